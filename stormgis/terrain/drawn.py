"""Catchments that the user drew."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, leader, mask_of, only, total
from ..network.findings import Findings
from ..network.names import name_all
from ..network.table import Table
from .polygons import areas_only

RESHAPED = 2e-3  # a share of a polygon's area, above what a change of projection does to it
OVERLAP = 0.01  # of the smaller polygon: less is loose drawing
INSIDE = 0.5  # of the smaller of the two: a polygon that shares this with an inlet's land is a drawing of that land


def _as_routed(polygons: Table) -> Array:
    """Where a polygon is still as the DEM gave it.

    Those are simplified, so the area within each, its `outline` in m², is recorded beside the area that drains.
    """
    outline = polygons.columns.get("outline", np.nan)
    return np.asarray(np.isclose(shapely.area(polygons.geometry), outline, rtol=RESHAPED))


def is_ours(polygons: Table) -> Array:
    """Which polygons an earlier run found."""
    return np.asarray((polygons.source == "dem") | (polygons.source == "nearest"))


def is_edited(polygons: Table) -> Array:
    """Which of the polygons that an earlier run found the user has since made their own.

    One that is sent to another structure adds to that structure's own polygon, so both count as edited. A typed C or
    time leaves the land as it was found.
    """
    routed = is_ours(polygons)
    edited = routed & (polygons.is_given("area") | ~_as_routed(polygons) | (polygons.outlet != polygons.id))
    return np.asarray(routed & np.isin(polygons.outlet, polygons.outlet[edited]))


def outlets_of(polygons: Table, nodes: Table, takes: Array, findings: Findings) -> Array:
    """The structure that each polygon drains to, or −1. Fills in the polygons' `outlet` and `area`.

    That is the one it names; or else, of those that take runoff, the lowest inside it, or the nearest.
    """
    name_all(polygons, "C", findings)
    polygons.source[:] = "user"
    shapes = polygons.geometry = areas_only(polygons.geometry)
    polygons.derive("area", shapely.area(shapes), ~_as_routed(polygons) | np.isnan(polygons.area))
    polygons.forget("outlet")

    place = {name: at for at, name in enumerate(nodes.id)}
    outlet = np.array([place.get(name, -1) for name in polygons.outlet], int)
    unnamed, inlets = polygons.outlet == "", np.flatnonzero(takes)
    tree = shapely.STRtree(nodes.geometry[inlets])
    polygon, inside = tree.query(only(unnamed, shapes), "intersects")
    lowest = leader(polygon, -np.nan_to_num(nodes.rim[inlets[inside]], nan=1e9), len(polygons))
    outlet[lowest >= 0] = inlets[inside[lowest[lowest >= 0]]]
    polygon, nearest = tree.query_nearest(only(unnamed & (lowest < 0), shapes), all_matches=False)
    outlet[polygon] = inlets[nearest]

    ids = np.append(nodes.id, "")[outlet]
    findings.add("nearest_outlet", polygons, mask_of(polygon, len(polygons)), node=ids)
    polygons.complete("outlet", ids)
    why = np.where(
        unnamed, "it has neither an outlet nor a place", "its outlet " + polygons.outlet + " is no structure"
    )
    findings.add("stray_catchment", polygons, outlet < 0, why=why, area=np.nan_to_num(polygons.area))
    _report_overlaps(polygons, only(outlet >= 0, shapes), findings)
    return outlet


def redrawn(shapes: Array, outlet: Array, land: Array, points: Array, reach: float) -> Array:
    """The structures whose own `land` the user's polygons take the place of. Any other's polygons add to its land.

    A polygon is a structure's own if it comes within `reach` of the structure, or if the polygons lie on its land.
    """
    shapes, outlet = shapes[outlet >= 0], outlet[outlet >= 0]
    size = len(points)
    near = shapely.dwithin(shapes, points[outlet], reach) | shapely.is_missing(shapes)
    shared = np.nan_to_num(shapely.area(shapely.intersection(shapes, land[outlet])))
    inside = shared > INSIDE * shapely.area(shapes)
    covered = total(outlet, shared, size) > INSIDE * shapely.area(land)
    return np.asarray(mask_of(outlet[near | inside], size) | covered)


def _report_overlaps(polygons: Table, shapes: Array, findings: Findings) -> None:
    one, other = shapely.STRtree(shapes).query(shapes)
    one, other = one[one < other], other[one < other]
    real = shapely.relate_pattern(shapes[one], shapes[other], "T********")
    one, other = one[real], other[real]
    area = shapely.area(shapely.intersection(shapes[one], shapes[other]))
    real = area > OVERLAP * np.minimum(shapely.area(shapes[one]), shapely.area(shapes[other]))
    worst = leader(other[real], area[real], len(shapes))
    names, areas = np.append(polygons.id[one[real]], "")[worst], np.append(area[real], np.nan)[worst]
    findings.add("overlap", polygons, worst >= 0, other=names, area=areas)
