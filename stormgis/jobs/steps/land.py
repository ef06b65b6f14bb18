"""The land of the structures that have no area of their own: by routing the DEM, or by nearness."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...arrays import Array, mask_of
from ...files.layers import Source, read_layer
from ...network.table import Table
from ...spec.errors import InputError
from ...spec.fields import CATCHMENTS
from ...terrain.polygons import areas_only, without
from ...terrain.sharing import nearest_land
from .run import SURROUNDINGS, Run, progress
from .sewer_run import SewerRun

if TYPE_CHECKING:
    from ...terrain.town import Town

# The inputs that shape the catchments of each method.
SHAPED_BY = {"dem": ("buildings", "streets", "curbs"), "nearest": ("boundary",)}
MARGIN = 30.0  # m around the structures, where there is no boundary: about a house plot. Our own choice
LOST = 0.01  # of the land: less than this is ragged edges


def read_surroundings(job: Run, role: str, nodes: Table) -> tuple[Source, Array]:
    """A layer, and its geometry on the plane. Some of it must lie near these nodes. Polygons are made valid."""
    source = read_layer(job.request.inputs[role], role, SURROUNDINGS[role])
    shapes = job.plane.shapes_from(source.crs or job.crs, source.shapes)
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1) | ~np.isfinite(shapely.length(shapes))] = None
    if SURROUNDINGS[role] == "polygon":
        shapes = areas_only(shapes)
    west, south, east, north = shapely.total_bounds(nodes.geometry)
    if not shapely.dwithin(shapely.envelope(shapes), shapely.box(west, south, east, north), 1000).any():
        raise InputError(
            f"No feature of {source.label}, given as {role}, lies near the network. Check its CRS and its filter, "
            "or leave it out."
        )
    return source, shapes


def _shapes(job: SewerRun, role: str) -> Array:
    shapes = read_surroundings(job, role, job.network.nodes)[1] if role in job.request.inputs else np.empty(0, object)
    return np.asarray(shapes[~shapely.is_missing(shapes)])


def town_of(job: SewerRun) -> Town:
    from ...terrain.town import Town  # rasterio is slow to import

    buildings, streets, curbs = (_shapes(job, role) for role in SHAPED_BY["dem"])
    if job.settings.along_pipes and not len(streets):
        streets = job.network.pipes.geometry
    return Town(buildings, streets, curbs, job.settings.street_width)


def no_land() -> Table:
    return _table(np.empty(0, object), np.empty(0), np.empty(0, object), "")


def route_land(job: SewerRun, wanting: Array, served: Array, drawn: Array, town: Town) -> tuple[Table, float]:
    """The catchments, with their `path`, and the side of the cells. A structure that is `served` still captures."""
    from ...terrain.catchments import delineate
    from ...terrain.extent import DEEPEST_HOLLOW

    nodes, boundary = job.network.nodes, _shapes(job, "boundary")
    xy = np.column_stack([nodes.x, nodes.y])
    say = cache(lambda percent: progress(0.3 + percent / 100, "Routing flow over the DEM"))  # once for each
    basins = delineate(
        job.needed_dem,
        xy[wanting],
        radius=job.settings.capture_radius,
        outlets_xy=xy[job.network.is_outfall & ~wanting & ~served],
        served_xy=xy[served],
        taken=drawn,
        boundary=shapely.union_all(boundary) if len(boundary) else None,
        town=town,
        cell_size=job.settings.cell_size,
        progress=lambda share: say(int(22 * share)),
    )
    job.findings.add("cut_off", nodes, _of_all(wanting, basins.cut_off))
    job.findings.add("far_hollow", nodes, _of_all(wanting, basins.unsure), depth=DEEPEST_HOLLOW)
    if basins.lost_at is not None and basins.lost_area > LOST * np.nansum(basins.area):
        nearest = np.nanargmin(np.where(wanting, np.hypot(*(xy - basins.lost_at).T), np.nan))
        place = "inside the boundary" if len(boundary) else "among the inlets"
        job.findings.add("lost_land", nodes, np.arange(len(nodes)) == nearest, area=basins.lost_area, place=place)
    land = _give(job, wanting, basins.area, basins.polygon, "dem")
    land.path = basins.path[basins.area > 0]
    return land, basins.cell


def share_land(job: SewerRun, wanting: Array, served: Array, drawn: Array) -> Table:
    """The land inside the boundary goes to the nearest structure, whether that wants it or is `served`."""
    nodes, boundary = job.network.nodes, _shapes(job, "boundary")
    wanting = wanting & ~np.isnan(nodes.x)
    sharing = wanting | served
    xy = np.column_stack([nodes.x, nodes.y])[sharing]
    if not len(boundary):
        boundary = shapely.buffer([shapely.convex_hull(shapely.multipoints(xy))], MARGIN)
        job.findings.add("assumed_boundary", nodes, wanting, margin=MARGIN)
    polygons = without(nearest_land(xy, shapely.union_all(boundary))[wanting[sharing]], drawn)
    return _give(job, wanting, np.nan_to_num(shapely.area(polygons)), polygons, "nearest")


def _of_all(some: Array, marked: Array) -> Array:
    """A mask of some structures, as a mask of all."""
    return mask_of(np.flatnonzero(some)[marked], len(some))


def _give(job: SewerRun, wanting: Array, area: Array, polygons: Array, source: str) -> Table:
    nodes = job.network.nodes
    areas = np.full(len(nodes), np.nan)
    areas[wanting] = area
    nodes.complete("area", areas)
    job.findings.add("no_land", nodes, areas == 0)
    return _table(nodes.id[wanting][area > 0], area[area > 0], polygons[area > 0], source)


def _table(outlet: Array, area: Array, polygons: Array, source: str) -> Table:
    land = Table(CATCHMENTS, len(outlet), "catchments")
    land.key = -1 - land.key
    land.geometry, land.outline = polygons, shapely.area(polygons)
    land.put("area", area)
    land.id = land.outlet = outlet
    land.source[:] = source
    return land
