"""The land of the structures that have no area of their own: by routing the DEM, or by nearness."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...arrays import Array
from ...files.layers import Source, read_layer
from ...files.places import read_places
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


def lacking_inputs(job: SewerRun, earlier: Table, method: str) -> list[str]:
    """The inputs that shaped these earlier catchments by a method, and that this run has not."""
    used = set(" ".join(set(earlier.made_with[earlier.source == method])).split()) - job.recalled.forgotten
    return [role for role in SHAPED_BY[method] if role in used and role not in job.request.inputs]


def town_of(job: SewerRun) -> Town:
    from ...terrain.town import Town  # rasterio is slow to import

    buildings, streets, curbs = (_shapes(job, role) for role in SHAPED_BY["dem"])
    if job.settings.along_pipes and not len(streets):
        streets = job.network.pipes.geometry
    return Town(buildings, streets, curbs, job.settings.street_width)


@dataclass(frozen=True)
class Land:
    """For each structure: the `area`, `polygon` and flow `path` of its land that the user's polygons do not take, and
    its `whole` land. They are NaN or None where none was sought. `cell` is the side of the cells that were routed.

    `doubts` has the structures that each finding would concern, if their land counts.
    """

    area: Array
    polygon: Array
    path: Array
    whole: Array
    cell: float = 0.0
    doubts: Mapping[str, Array] = field(default_factory=dict)


def route_land(job: SewerRun, wanting: Array, served: Array, drawn: Array, town: Town) -> Land:
    """A structure that is `served` still captures, but leaves a cell that it shares to one that is `wanting`."""
    from ...terrain.catchments import delineate

    nodes, boundary, dem = job.network.nodes, _shapes(job, "boundary"), job.needed_dem
    xy = np.column_stack([nodes.x, nodes.y])
    block = np.floor(dem.to_cells(xy)) @ [1, dem.size[0]]
    sought = wanting | (served & ~np.isin(block, block[wanting]))
    say = cache(lambda percent: progress(0.3 + percent / 100, "Routing flow over the DEM"))  # once for each
    basins = delineate(
        dem,
        xy[sought],
        radius=job.settings.capture_radius,
        outlets_xy=xy[job.network.is_outfall & ~wanting & ~served],
        served_xy=xy[served & ~sought],
        taken=drawn,
        boundary=shapely.union_all(boundary) if len(boundary) else None,
        town=town,
        cell_size=job.settings.cell_size,
        progress=lambda share: say(int(22 * share)),
    )
    area = _of_all(sought, basins.area, np.nan)
    if wanting.any() and basins.lost_at is not None and basins.lost_area > LOST * np.nansum(area[wanting]):
        nearest = np.nanargmin(np.where(wanting, np.hypot(*(xy - basins.lost_at).T), np.nan))
        place = "inside the boundary" if len(boundary) else "among the inlets"
        job.findings.add("lost_land", nodes, np.arange(len(nodes)) == nearest, area=basins.lost_area, place=place)
    whole = basins.polygon if basins.whole is None else basins.whole
    polygon, path, whole = (_of_all(sought, shapes, None) for shapes in (basins.polygon, basins.path, whole))
    doubts = {"cut_off": _of_all(sought, basins.cut_off, False), "far_hollow": _of_all(sought, basins.unsure, False)}
    return Land(area, polygon, path, whole, basins.cell, doubts)


def share_land(job: SewerRun, wanting: Array, served: Array, drawn: Array) -> Land:
    """The land inside the boundary goes to the nearest structure, whether that wants it or is `served`."""
    nodes, boundary = job.network.nodes, _shapes(job, "boundary")
    sharing = (wanting | served) & ~np.isnan(nodes.x)
    xy = np.column_stack([nodes.x, nodes.y])[sharing]
    doubts = {} if len(boundary) else {"assumed_boundary": sharing}
    if not len(boundary):
        boundary = shapely.buffer([shapely.convex_hull(shapely.multipoints(xy))], MARGIN)
    whole = _of_all(sharing, nearest_land(xy, shapely.union_all(boundary)), None)
    polygon = without(whole, drawn)
    area = np.where(sharing, np.nan_to_num(shapely.area(polygon)), np.nan)
    return Land(area, polygon, np.full(len(nodes), None), whole, doubts=doubts)


def kept_land(job: SewerRun, found: Table, drawn: Array) -> Land:
    """The land that an earlier run `found`, less what the user has since drawn on."""
    nodes = job.network.nodes
    at = positions(nodes.id, found.outlet)
    whole, area = np.append(found.geometry, np.full(1, None))[at], np.append(found.area, np.nan)[at]
    held = read_places(job.carried.held.get("inlets"), job.plane)
    if held and "taken" in held.values:  # those polygons are out of the areas already, though outlines may overlap
        drawn = without(drawn, held.values["taken"])
    rest = without(whole, drawn)
    share = np.nan_to_num(shapely.area(rest)) / shapely.area(whole)
    is_cut = share < 1 - LOST
    return Land(np.where(is_cut, area * share, area), np.where(is_cut, rest, whole), np.full(len(nodes), None), whole)


def report_doubts(job: SewerRun, land: Land, counts: Array) -> None:
    """Of the land that was found in this run, for the structures whose land `counts`."""
    from ...terrain.extent import DEEPEST_HOLLOW  # rasterio is slow to import

    for code, where in land.doubts.items():
        job.findings.add(code, job.network.nodes, where & counts, depth=DEEPEST_HOLLOW, margin=MARGIN)


def positions(names: Array, among: Array) -> Array:
    """Where each name is among others, or −1."""
    place = {name: at for at, name in enumerate(among)} if len(names) else {}
    return np.array([place.get(name, -1) for name in names], int)


def _of_all(some: Array, values: Array, blank: object) -> Array:
    """The values of some structures, as those of all."""
    every = np.full(len(some), blank)
    every[some] = values
    return every


def land_table(nodes: Table, land: Land, counts: Array, earlier: Table, source: str) -> Table:
    """The catchments of the structures whose land `counts`. Each keeps what the user typed into its `earlier` self."""
    at = np.flatnonzero(counts & (land.area > 0))
    before = positions(nodes.id[at], earlier.outlet)
    table = Table(CATCHMENTS, len(at), "catchments")
    table.key = -1 - table.key
    table.row = np.append(earlier.row, -1)[before]
    table.geometry, table.path = land.polygon[at], land.path[at]
    table.outline = shapely.area(table.geometry)
    table.put("area", land.area[at])
    table.id = table.outlet = nodes.id[at]
    table.source[:] = source
    for name in ("runoff_c", "inlet_time"):
        table.columns[name] = np.append(earlier.given(name), np.nan)[before]
    return table
