"""A result as a LandXML 1.2 pipe network, laid out as Civil 3D writes one."""

from __future__ import annotations

import logging
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring  # nosec B405 # XML is only written

import geopandas as gpd
import shapely
from pyproj import CRS

from ...network.plane import unit_of
from ...spec.errors import InputError
from ...spec.fields import CHANNELS
from ...spec.units import Units
from ...spec.wording import first_few
from ..imported import Feature
from .reading import OURS

log = logging.getLogger("stormgis")

NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"
_UNITS = {
    "si": ("Metric", "squareMeter", "meter", "cubicMeter", "celsius", "milliBars", "millimeter"),
    "us": ("Imperial", "squareFoot", "foot", "cubicYard", "fahrenheit", "inchHG", "inch"),
}
_MEASURES = ("areaUnit", "linearUnit", "volumeUnit", "temperatureUnit", "pressureUnit", "diameterUnit")
_CHAMBER = {"si": 1200, "us": 48}  # our own choice, where `mh_size` is empty: LandXML needs a size
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def landxml(layers: Mapping[str, gpd.GeoDataFrame], units: Units, name: str, system: str, version: str) -> str:
    """`layers` hold the connected network, in `units`."""
    crs = layers["pipes"].crs
    crs = layers["manholes"].estimate_utm_crs() if crs.is_geographic else crs
    scale = unit_of(crs) / units.factor("length")
    nodes = [node for node in _features(layers["manholes"], crs, scale) if node["places"]]
    pipes = _usable(_features(layers["pipes"], crs, scale))

    now = datetime.now().astimezone()
    root = Element("LandXML", xmlns=NAMESPACE, date=f"{now:%Y-%m-%d}", time=f"{now:%H:%M:%S}", version="1.2")
    tag, *words = _UNITS[units.system]
    measures = dict(zip(_MEASURES, words))
    if units.system == "us" and "survey" in crs.axis_info[0].unit_name.lower():
        measures["linearUnit"] = "USSurveyFoot"
    _add(_add(root, "Units"), tag, **measures)
    if crs.is_projected:
        _add(root, "CoordinateSystem", desc=crs.name, epsgCode=crs.to_epsg(), ogcWktCode=crs.to_wkt("WKT1_GDAL"))
    _add(root, "Project", name=name)
    _add(root, "Application", name="StormGIS", version=version)
    kind = system if system in ("storm", "sanitary") else "other"
    network = _add(_add(root, "PipeNetworks"), "PipeNetwork", name=name, pipeNetType=kind)

    inverts = defaultdict(list)
    for pipe in pipes:
        for end, level, way in (("from_id", "invert_up", "out"), ("to_id", "invert_dn", "in")):
            if level in pipe:
                inverts[pipe[end]].append({"elev": pipe[level], "flowDir": way, "refPipe": pipe["id"]})
    structs, links = _add(network, "Structs"), _add(network, "Pipes")
    for node in nodes:
        _structure(structs, node, inverts[node["id"]], units)
    for pipe in pipes:
        _pipe(links, pipe, units.factor("size") / units.factor("length"))
    _tell(pipes, nodes, units)
    indent(root, "\t")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _features(layer: gpd.GeoDataFrame, crs: CRS, scale: float) -> list[Feature]:
    """Each feature's known values, and its `places` as northing and easting."""
    shapes = (layer if layer.crs == crs else layer.to_crs(crs)).geometry.to_numpy()
    rows = layer.drop(columns=layer.geometry.name)
    return [
        {name: value for (name, value), has in zip(row.items(), filled) if has}
        | {"places": [f"{y:.6f} {x:.6f}" for x, y in shapely.get_coordinates(shape) * scale]}
        for row, filled, shape in zip(rows.to_dict("records"), rows.notna().to_numpy(), shapes)
    ]


def _usable(pipes: list[Feature]) -> list[Feature]:
    usable, rest = [], []
    for pipe in pipes:
        sized = "diameter" in pipe and ("width" in pipe or pipe.get("shape") not in ("box", "elliptical", "arch"))
        if sized:
            usable.append(pipe)
        else:
            rest.append(pipe["id"])
    if not usable:
        raise InputError("No pipe has a size, which LandXML needs. Run `design`, and export its result.")
    if rest:
        log.warning("Pipes with no size are not exported: %s.", first_few(rest))
    return usable


def _add(parent: Element, tag: str, /, **attributes: Any) -> Element:
    texts = {n: f"{v:.12g}" if isinstance(v, float) else str(v) for n, v in attributes.items() if v is not None}
    return SubElement(parent, tag, {name: _NOT_XML.sub("\ufffd", text) for name, text in texts.items()})


def _add_ours(parent: Element, **values: Any) -> None:
    if values := {label: value for label, value in values.items() if value is not None}:
        feature = _add(parent, "Feature", code=OURS)
        for label, value in values.items():
            _add(feature, "Property", label=label, value=value)


def _has_chamber(node: Feature) -> bool:
    return node.get("kind") not in ("outfall", "junction")


def _structure(parent: Element, node: Feature, inverts: list[Feature], units: Units) -> None:
    levels = {"elevRim": node.get("rim"), "elevSump": node.get("elev_sump", node.get("invert"))}
    struct = _add(parent, "Struct", name=node["id"], desc=node.get("descr", node.get("kind")), **levels)
    _add(struct, "Center").text = node["places"][0]
    if _has_chamber(node):
        _add(struct, "CircStruct", diameter=node.get("mh_size", _CHAMBER[units.system]))
    else:
        _add(struct, "OutletStruct" if node["kind"] == "outfall" else "Connection")
    for invert in inverts:
        _add(struct, "Invert", **invert)
    assumed = "true" if _has_chamber(node) and "mh_size" not in node else None
    _add_ours(struct, **{name: node.get(name) for name in ("kind", "invert", "tailwater")}, assumedSize=assumed)


def _pipe(parent: Element, pipe: Feature, per_size: float) -> None:
    """`per_size` turns a size into the unit of length, which Civil 3D uses for all but a circle's diameter."""
    fall = pipe["invert_up"] - pipe["invert_dn"] if "invert_up" in pipe and "invert_dn" in pipe else None
    length, shape = pipe.get("length"), pipe.get("shape", "circular")
    element = _add(
        parent, "Pipe", name=pipe["id"], refEnd=pipe["to_id"], refStart=pipe["from_id"], desc=pipe.get("descr"),
        length=length and math.hypot(length, fall or 0), slope=fall / length if length and fall is not None else None,
    )  # fmt: skip
    rise, width, near = pipe["diameter"] * per_size, pipe.get("width", 0) * per_size, pipe.get("side_slope", 0)
    if shape in CHANNELS:
        bed, spread = width * (shape != "triangular"), (near + pipe.get("far_slope", near)) * (shape != "rectangular")
        tag, sizes = "Channel", {"height": rise, "widthTop": bed + rise * spread, "widthBottom": bed}
    else:
        tag, sizes = {
            "circular": ("CircPipe", {"diameter": pipe["diameter"]}),
            "box": ("RectPipe", {"height": rise, "width": width}),
            "egg": ("EggPipe", {"height": rise, "span": rise * 2 / 3}),
        }.get(shape, ("ElliPipe", {"height": rise, "span": width}))
    wall = pipe["wall"] * per_size if "wall" in pipe else None
    _add(element, tag, **sizes, material=pipe.get("material"), mannings=pipe.get("n"), thickness=wall)
    _add_ours(
        element, shape=shape if shape == "arch" else None, barrels=b if (b := pipe.get("barrels", 1)) > 1 else None,
        vertices=" ".join(pipe["places"][1:-1]) or None,
        **{name: pipe.get(name) for name in ("side_slope", "far_slope", "flow_type", "entrance")},
    )  # fmt: skip


def _tell(pipes: list[Feature], nodes: list[Feature], units: Units) -> None:
    """What another program will not see as it is."""
    chamber = f"{_CHAMBER[units.system]} {units.label('size')}"
    for text, features in (
        ("Arches are written as ellipses", [p for p in pipes if p.get("shape") == "arch"]),
        ("Other programs will see one barrel", [p for p in pipes if p.get("barrels", 1) > 1]),
        ("Other programs will draw bent pipes straight", [p for p in pipes if len(p["places"]) > 2]),
        ("Inverts are missing", [p for p in pipes if "invert_up" not in p or "invert_dn" not in p]),
        (f"Chambers with no mh_size are {chamber}", [n for n in nodes if _has_chamber(n) and "mh_size" not in n]),
    ):
        if features:
            log.warning("%s: %s.", text, first_few([feature["id"] for feature in features], 4))
