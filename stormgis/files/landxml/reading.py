"""LandXML pipe networks as pipes and structures. Coordinates are northing, then easting."""

from __future__ import annotations

import math
import statistics
from contextlib import suppress

import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...network.plane import unit_of
from ...spec.units import FOOT, INCH, MILE, Units
from ...spec.wording import first_few
from ..imported import Feature, Imported, number
from .parsing import Element, parse

OURS = "StormGIS"  # the code of the <Feature> that holds what LandXML has no attribute for
_METRES = {
    "millimeter": 0.001, "centimeter": 0.01, "meter": 1.0, "kilometer": 1000.0,
    "inch": INCH, "foot": FOOT, "feet": FOOT, "ussurveyfoot": FOOT, "mile": MILE, "miles": MILE,
}  # fmt: skip
_SHAPES = {"CircPipe": "circular", "RectPipe": "box", "ElliPipe": "elliptical", "EggPipe": "egg", "Channel": ""}
_KINDS = {"InletStruct": "inlet", "OutletStruct": "outfall", "Connection": "junction"}
_SAME = 0.01  # m: a smaller difference is rounding


def read_landxml(path: str) -> Imported:
    root = parse(path)
    networks = [network for network in root.all("PipeNetworks", "PipeNetwork") if network.all("Pipes", "Pipe")]
    water = [network.get("name") for network in networks if network.get("pipeNetType") == "water"]
    networks = [network for network in networks if network.get("pipeNetType") != "water"]
    if not networks:
        raise root.fault("holds no drainage pipes", "Export it again with its pipe networks ticked.")
    reader = _Reader(root)
    for network in networks:
        reader.add(network)
    imported = reader.imported
    if water:
        imported.note("not_imported", what=f"the water network {first_few(water)}")
    flows = [flow for network in networks for flow in network.all("Pipes", "Pipe", "PipeFlow")]
    if any(flow.number("flowIn") or flow.number("areaCatchment") for flow in flows):
        imported.note("not_imported", what="the flows and areas in <PipeFlow>")
    if {network.get("pipeNetType") for network in networks} == {"sanitary"}:
        imported.settings["system"] = "sanitary"
    return imported


class _Reader:
    def __init__(self, root: Element) -> None:
        stated = root.all("Units", "Metric") + root.all("Units", "Imperial")
        if not stated:
            raise root.fault("has no <Units>, so its sizes are unknown")
        self.units = stated[0]
        self.linear = self._unit("linearUnit")
        self.width, self.height, self.level = (
            self._unit(f"{name}Unit", self.linear) for name in ("width", "height", "elevation")
        )
        system = Units("us" if self.units.tag == "Imperial" else "si")
        self.imported = Imported(root.path, system, self.linear, _crs(root), {"pipes": [], "manholes": []})
        self.diameter = self._unit("diameterUnit") if self.units.get("diameterUnit") else self._guess_diameter(root)
        self.scale = self.linear / unit_of(self.imported.crs) if self.imported.crs else 1.0
        groups = root.all("CgPoints") + root.all("CgPoints", "CgPoints")
        self.points = {point.get("name"): point for group in groups for point in group.all("CgPoint")}
        self.taken: dict[str, set[str]] = {"Struct": set(), "Pipe": set()}

    def _unit(self, name: str, default: float | None = None) -> float:
        word = self.units.get(name)
        if factor := _METRES.get(word.lower()) if word else default:
            return factor
        raise self.units.fault(f"has the {name} {word[:40]!r}", "Give meter, millimeter, foot or inch.")

    def _guess_diameter(self, root: Element) -> float:
        sections = root.all("PipeNetworks", "PipeNetwork", "Pipes", "Pipe", "CircPipe")
        usual = statistics.median([section.number("diameter") or 0 for section in sections] or [0])
        word = self.imported.units.label("size" if usual >= 6 else "length")
        self.imported.note("assumed_diameter_unit", unit=word)
        return self.imported.units.factor("size" if usual >= 6 else "length")

    def add(self, network: Element) -> None:
        nodes: dict[str, Feature] = {}
        inverts: dict[tuple[str, str], Element] = {}
        dummies: dict[tuple[float, float], Feature] = {}
        for struct in network.all("Structs", "Struct"):
            name, node = struct.get("name"), self._structure(struct, network)
            if name in nodes:
                raise struct.fault("has the name of another in its network", "Make the names unique.")
            nodes[name] = node
            if struct.get("desc").startswith("Dummy Null"):  # Civil 3D gives each free pipe end one of its own
                nodes[name] = dummies.setdefault((round(node["geometry"].x, 3), round(node["geometry"].y, 3)), node)
            if nodes[name] is node:
                self.imported.features["manholes"].append(node)
            inverts.update({(name, invert.get("refPipe")): invert for invert in struct.all("Invert")})
        for pipe in network.all("Pipes", "Pipe"):
            ends = [pipe.get("refStart"), pipe.get("refEnd")]
            if lacking := [end for end in ends if end not in nodes]:
                raise pipe.fault(f"ends at the structure {lacking[0][:80]!r}, which is not in its network")
            at_ends = [inverts.get((end, pipe.get("name"))) for end in ends]
            feature = self._pipe(pipe, network, [nodes[end] for end in ends], at_ends)
            self.imported.features["pipes"].append(feature)

    def _identity(self, element: Element, network: Element) -> Feature:
        """A name need only be unique within its network."""
        name, taken = element.get("name"), self.taken[element.tag]
        name = f"{name} ({network.get('name')})" if name in taken else name
        taken.add(name)
        return {"id": name, "network": network.get("name") or None, "descr": element.get("desc") or None}

    def _places(self, text: str, element: Element) -> list[tuple[float, float]]:
        values = [number(word, element.path, element.at, "a coordinate") * self.scale for word in text.split()]
        return list(zip(values[1::2], values[::2]))

    def _structure(self, struct: Element, network: Element) -> Feature:
        centre, body, ours = struct.first("Center"), struct.first("CircStruct", *_KINDS), _properties(struct)
        centre = centre and (centre if centre.text else self.points.get(centre.get("pntRef")))
        if not centre or not (places := self._places("".join(centre.text), centre)):
            raise struct.fault("has no <Center> with a northing and an easting")
        kind = ours.get("kind") or _KINDS.get(body.tag if body else "")
        # A null structure's rim is zero, or the top of its pipe.
        is_null = body and body.tag == "Connection" and not ours.attributes
        sump = struct.number("elevSump", self.level / self.imported.units.factor("length"))
        return {
            **self._identity(struct, network), "kind": kind, "geometry": shapely.Point(places[0]),
            "rim": None if is_null else struct.number("elevRim", self.level),
            "invert": ours.number("invert", self.level), "tailwater": ours.number("tailwater", self.level),
            "mh_size": body.number("diameter", self.diameter) if body and not ours.get("assumedSize") else None,
            "elev_sump": None if sump == ours.number("invert") else sump,
        }  # fmt: skip

    def _pipe(self, pipe: Element, network: Element, ends: list[Feature], inverts: list[Element | None]) -> Feature:
        ours = _properties(pipe)
        line = [ends[0]["geometry"].coords[0], *self._places(ours.get("vertices"), pipe), ends[1]["geometry"].coords[0]]
        if [invert and invert.get("flowDir") for invert in inverts] == ["in", "out"]:
            ends, inverts, line = ends[::-1], inverts[::-1], line[::-1]
        section = self._section(pipe, ours)
        levels = (invert.number("elev", self.level) if invert else None for invert in inverts)
        up, down = (None if level is None else level - _above_invert(pipe, section) for level in levels)
        feature = {**self._identity(pipe, network), "from_id": ends[0]["id"], "to_id": ends[1]["id"]}
        feature.update(section, invert_up=up, invert_dn=down, geometry=shapely.LineString(line))
        # The length is along the slope, in Civil 3D. It counts only where the pipe is not as it is drawn.
        stated, drawn = pipe.number("length", self.linear) or 0, feature["geometry"].length * self.linear / self.scale
        plan = math.sqrt(max(stated**2 - (0 if up is None or down is None else up - down) ** 2, 0))
        if plan and min(abs(plan - drawn), abs(stated - drawn)) > _SAME:
            feature["length"] = plan
        return feature

    def _section(self, pipe: Element, ours: Element) -> Feature:
        """Civil 3D gives only circles in the unit of diameters."""
        if not (section := pipe.first(*_SHAPES)):
            return {}
        rise = section.number("diameter", self.diameter) or section.number("height", self.height)
        width = section.number("width", self.width) or section.number("span", self.width)
        shape, sides = _SHAPES[section.tag], None
        if section.tag == "Channel":
            width, top = section.number("widthBottom", self.width) or None, section.number("widthTop", self.width)
            sides = (top - (width or 0)) / rise / 2 or None if top and rise else None
            shape = "triangular" if not width else "trapezoidal" if sides else "rectangular"
        return {
            "shape": ours.get("shape") or shape, "diameter": rise, "width": None if shape == "egg" else width,
            "side_slope": ours.number("side_slope") or sides, "far_slope": ours.number("far_slope"),
            "barrels": ours.number("barrels"), "flow_type": ours.get("flow_type") or None,
            "entrance": ours.get("entrance") or None, "material": section.get("material") or None,
            "n": section.number("mannings") or None, "wall": section.number("thickness", self.linear),
        }  # fmt: skip


def _above_invert(pipe: Element, section: Feature) -> float:
    """Inframodel may give another level of the pipe in place of its invert."""
    rise, wall = section.get("diameter") or math.nan, section.get("wall") or 0
    heights = {"crown level": rise, "center level": rise / 2, "bottom level": -wall}
    return float(heights.get(_properties(pipe, "IM_pipe").get("elevType"), 0))


def _properties(element: Element, code: str = OURS) -> Element:
    """The properties of a <Feature>, as the attributes of an element."""
    features = [feature for feature in element.all("Feature") if feature.get("code").lower() == code.lower()]
    values = {p.get("label"): p.get("value") for feature in features for p in feature.all("Property")}
    return Element(element.path, element.at, element.tag, values)


def _crs(root: Element) -> CRS | None:
    """Only a projected one: the coordinates are lengths."""
    for system in root.all("CoordinateSystem"):
        for read, text in ((CRS.from_epsg, system.get("epsgCode")), (CRS.from_wkt, system.get("ogcWktCode"))):
            with suppress(CRSError, ValueError):
                if text and (crs := read(text)).is_projected:
                    return crs
    return None
