"""A SWMM 5 model as pipes, structures and catchments, and the lines that those do not represent."""

from __future__ import annotations

import math
import statistics
from collections import Counter

import shapely
from pyproj import CRS

from ...spec.fields import STREET_INLET
from ...spec.units import FOOT
from ...spec.wording import first_few
from ..imported import Feature, Imported
from ..placing import Point, place_rest
from ..values import limits
from .cross_sections import Sections
from .kept import Kept
from .parsing import Model, Row
from .varying import Highest
from .writing import LINKS, NODES

STUB = 1.0  # m, and our own choice: the length of the conduit that stands in for a weir, an orifice or an outlet
_NOUNS = {
    "STORAGE": "storage unit", "DIVIDERS": "divider", "PUMPS": "pump", "ORIFICES": "orifice", "WEIRS": "weir",
    "OUTLETS": "outlet",
}  # fmt: skip
# Sections that change no flow or level, and so are kept without a word.
_QUIET = ("TITLE", "OPTIONS", "REPORT", "TAGS", "MAP", "SYMBOLS", "LABELS", "BACKDROP", "PROFILES", "COORDINATES",
          "VERTICES", "POLYGONS")  # fmt: skip


def read_swmm(path: str) -> Imported:
    model = Model(path)
    map_units = model.option("UNITS", ("NONE", "FEET", "METERS", "DEGREES"), "MAP")
    imported = Imported(path, model.units, {"FEET": FOOT, "METERS": 1.0}.get(map_units, model.length))
    node_rows, link_rows, highest = model.objects(NODES), model.objects(LINKS), Highest(model)
    nodes = {key: _node(model, row, highest) for key, row in node_rows.items()}
    for row in link_rows.values():
        for place, end in ((1, "upstream node"), (2, "downstream node")):
            if row.key(place, end) not in nodes:
                raise row.fault(f"has the {end} {row.words[place][:60]}, which is not in the model")
    for key, flow in highest.inflows(imported).items():
        if key not in nodes:
            raise (model.groups("DWF").get(key) or model.groups("INFLOWS")[key])[0].fault("is not a node of the model")
        nodes[key]["inflow"] = flow

    for row in model.sections["INLET_USAGE"]:
        if row.key(2, "node") not in nodes:
            raise row.fault(f"has the node {row.words[2][:60]}, which is not in the model")
        nodes[row.key(2)]["stands_for"] = STREET_INLET
    for key in nodes.keys() - {row.key(1) for row in link_rows.values()}:
        node_rows[key].represented &= node_rows[key].section == "OUTFALLS"  # we take any dead end for an outfall

    sections = Sections(model)
    pipes = [_link(model, row, nodes, sections) for row in link_rows.values()]
    _mark_ways_out(pipes, {node["id"]: node for node in nodes.values()})
    places = _places(model, nodes, list(link_rows.values()), imported)
    if map_units == "DEGREES" and all(abs(x) <= 180 and abs(y) <= 90 for x, y in places.values()):
        imported.crs = CRS.from_epsg(4326)
    for node, point in zip(nodes.values(), shapely.points([places[key] for key in nodes])):
        node["geometry"] = point
    for pipe, (key, row) in zip(pipes, link_rows.items()):
        line = [places[row.key(1)], *model.points("VERTICES", key), places[row.key(2)]]
        if len(set(line)) == 1:  # a line needs some length to be drawn
            line.insert(1, (line[0][0] + (1e-6 if imported.crs else 0.1), line[0][1]))
        pipe["geometry"] = shapely.linestrings(line)

    imported.features = {"pipes": pipes, "manholes": list(nodes.values()), "catchments": _catchments(model, nodes)}
    imported.settings["snap"] = 0  # a model joins by names alone, and often draws a street on top of its sewer
    _keep(model, imported, nodes, dict(zip(link_rows, pipes)))
    return imported


def _node(model: Model, row: Row, highest: Highest) -> Feature:
    invert = row.number(1, "invert") * model.length
    node: Feature = {"id": model.name(row), "invert": invert, "stands_for": _NOUNS.get(row.section)}
    if row.section == "OUTFALLS":
        kind = row.key(2, "type")
        if kind == "FIXED":
            node["tailwater"] = row.number(3, "stage") * model.length
        elif kind in ("TIDAL", "TIMESERIES"):
            node["tailwater"] = (
                max(model.curve(row, 3)[1]) if kind == "TIDAL" else highest.series(row, 3)
            ) * model.length
            node["stands_for"] = "varying outfall"
        elif kind not in ("FREE", "NORMAL"):
            raise row.fault(f"has the type {row.words[2][:40]!r}, which SWMM 5.2 does not know")
        rest = [word.upper() for word in row.words[3 + (kind == "FIXED") :]]
        row.represented = kind in ("FREE", "FIXED") and rest in ([], ["NO"])
        return {**node, "kind": "outfall"}
    place = 2
    if row.section == "DIVIDERS":
        place = 4 + {"CUTOFF": 1, "TABULAR": 1, "WEIR": 3}.get(row.key(3, "type"), 0)
    if (depth := row.number(place, "depth", 0)) > 0:  # zero leaves it to the highest crown, which is no ground level
        node["rim"] = invert + depth * model.length
    if row.section == "STORAGE":
        node["kind"] = "storage"
    row.represented = row.section == "JUNCTIONS" and not any(row.numbers(3, "depth or area"))
    return node


def _link(model: Model, row: Row, nodes: dict[str, Feature], sections: Sections) -> Feature:
    up, down = nodes[row.key(1)], nodes[row.key(2)]
    pipe: Feature = {"id": model.name(row), "from_id": up["id"], "to_id": down["id"]}

    def level(node: Feature, place: int) -> float:
        """SWMM ignores an offset that would put a link below its node."""
        floor: float = node["invert"]
        if row.word(place, "offset") == "*":
            return floor
        return max(floor, row.number(place, "offset") * model.length + (0 if model.by_elevation else floor))

    if row.section == "CONDUITS":
        pipe.update(length=row.number(3, "length") * model.length, n=row.number(4, "roughness"))
        ends = level(up, 5), level(down, 6)
        pipe.update(sections.of(row))
        silt = pipe.pop("silt", 0) * model.length
        row.represented = not silt and not any(row.numbers(7, "flow"))
        return {**pipe, "invert_up": ends[0] + silt, "invert_dn": ends[1] + silt}
    if row.section == "PUMPS":
        up["kind"] = "pump"
        pipe.update(flow_type="force_main", invert_up=up["invert"], invert_dn=down["invert"])
    else:
        crest = level(up, 3 if row.section == "OUTLETS" else 4)
        pipe.update({} if row.section == "OUTLETS" else sections.of(row), invert_up=crest, invert_dn=crest)
        if "diameter" in pipe:  # a weir with no top is often given as 99 ft high
            pipe["diameter"] = min(pipe["diameter"], limits("diameter")[1] / 2)
    return {**pipe, "length": STUB, "stands_for": _NOUNS[row.section]}


def _mark_ways_out(pipes: list[Feature], nodes: dict[str, Feature]) -> None:
    """Pumps share all that reaches their well, so its overflow is dry. Twin links are not one link drawn twice."""
    ways = Counter(pipe["from_id"] for pipe in pipes)
    pumps = Counter(pipe["from_id"] for pipe in pipes if "flow_type" in pipe)
    twins = Counter(map(_likeness, pipes))
    for pipe in pipes:
        if nodes[pipe["from_id"]].get("kind") == "pump":
            pipe["split"] = (pipe.setdefault("flow_type", "gravity") != "gravity") / pumps[pipe["from_id"]]
        elif twins[_likeness(pipe)] > 1:
            pipe["split"] = 1 / ways[pipe["from_id"]]


def _likeness(pipe: Feature) -> tuple[object, ...]:
    ends = frozenset((pipe["from_id"], pipe["to_id"]))
    return ends, pipe.get("diameter"), *sorted((pipe["invert_up"], pipe["invert_dn"]))


def _places(model: Model, nodes: dict[str, Feature], links: list[Row], imported: Imported) -> dict[str, Point]:
    places = {key: found[-1] for key in nodes if (found := model.points("COORDINATES", key))}
    if lost := [node["id"] for key, node in nodes.items() if key not in places]:
        ends = [(row.key(1), row.key(2)) for row in links]
        spans = [math.dist(places[up], places[down]) for up, down in ends if up in places and down in places]
        outfalls_first = sorted(nodes, key=lambda key: nodes[key].get("kind") != "outfall")
        place_rest(places, outfalls_first, ends, statistics.median(spans or [0]) / 2 or 50 / imported.map_unit)
        imported.note("not_drawn", names=first_few(lost))
    return places


def _catchments(model: Model, nodes: dict[str, Feature]) -> list[Feature]:
    """One that runs onto another drains to that one's node."""
    rows, catchments = model.objects(("SUBCATCHMENTS",)), []
    outlets = {key: node["id"] for key, node in nodes.items()}
    for key, row in rows.items():
        way, passed = row, {key}
        while (onto := way.key(2, "outlet")) not in outlets:
            if onto not in rows:
                raise way.fault(f"has the outlet {way.words[2][:60]}, which is not in the model")
            if onto in passed:
                break
            passed.add(onto)
            way = rows[onto]
        outlet = outlets.get(onto, model.name(way))
        outlets.setdefault(key, outlet)
        ring = model.points("POLYGONS", key)
        catchments.append({
            "id": model.name(row), "outlet": outlet, "area": row.number(3, "area") * model.units.factor("area"),
            "imperv": min(row.number(4, "percent impervious") / 100, 1), "stands_for": "subcatchment",
            "geometry": shapely.Polygon(ring) if len(set(ring)) > 2 else None,
        })  # fmt: skip
    return catchments


def _keep(model: Model, imported: Imported, nodes: dict[str, Feature], links: dict[str, Feature]) -> None:
    owners = {"XSECTIONS": links, "LOSSES": links, "INFLOWS": nodes, "DWF": nodes}
    rows = [row for row in model.rows if not row.represented]
    imported.kept = tuple(
        Kept(row.section, owners.get(row.section, {}).get(row.key(0), {}).get("id") or model.name(row), row.line)
        for row in rows
    )
    if counts := Counter(row.section for row in rows if row.section not in _QUIET):
        imported.note("swmm_kept", sections=", ".join(f"[{name}] {count}" for name, count in counts.items()))
