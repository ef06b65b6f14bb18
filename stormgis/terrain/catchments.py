"""The land that drains to each inlet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, total
from . import grids
from .dem import Dem
from .extent import Routed, route
from .outlines import outlines
from .paths import longest
from .routing import NOWHERE
from .sharing import share
from .town import Town
from .window import Window


@dataclass
class Basins:
    """The catchment of each inlet.

    `area` is in m²: 0 for an inlet that gets no land, NaN for one off the DEM or on nodata. `polygon` and the
    longest flow `path` are on the plane, or None. `cut_off` marks those that touch the DEM's edge or nodata, and
    `unsure` those that a hollow beyond the routed window might spill into. Both may be larger.
    `lost_area` is the land that reaches no inlet and is not taken, and `lost_at` is a point on it.
    `cell` is the side of the cells that were routed. `whole` is the polygon with the land that is taken, if any is.
    """

    area: Array
    polygon: Array
    path: Array
    cut_off: Array
    unsure: Array
    lost_area: float = 0.0
    lost_at: Array | None = None
    cell: float = 0.0
    whole: Array | None = None


def delineate(
    dem: Dem,
    inlets_xy: Array,
    *,
    radius: float,
    outlets_xy: Array,
    served_xy: Array | None = None,
    taken: Array | None = None,
    boundary: shapely.Geometry | None = None,
    town: Town | None = None,
    cell_size: float | None = None,
    progress: grids.Report = grids.silent,
) -> Basins:
    """Route the DEM to the inlets, each of which captures the cells within `radius` metres.

    Outlets capture in the same way, and their land is lost. So do points that are `served`, whose land is known
    from elsewhere, as is that in the `taken` polygons, which water crosses. Inlets in one cell, which the DEM
    cannot tell apart, share their land equally. Lost land is sought in the `boundary`, or else among the inlets.
    """
    inlets, *others = (
        np.asarray(() if xy is None else xy, float).reshape(-1, 2) for xy in (inlets_xy, served_xy, outlets_xy)
    )
    area, polygon, path, cut_off, unsure = (np.full(len(inlets), blank) for blank in (np.nan, None, None, False, False))
    basins = Basins(area, polygon, path, cut_off, unsure)
    on = ~np.isnan(dem.sample(inlets))
    if not on.any():
        progress(1.0)
        return basins
    inlets, (served, outlets) = inlets[on], (xy[~np.isnan(dem.sample(xy))] for xy in others)
    # The window must hold all the land that is judged.
    corners = np.vstack([inlets, shapely.get_coordinates(shapely.convex_hull(boundary))])
    corners = dem.to_plane(np.clip(np.nan_to_num(dem.to_cells(corners)), 0, dem.size))
    window = Window.around(dem, corners, radius, cell_size)
    site, xy, number = _numbered(window, inlets, served, outlets)
    sites = int(site.max()) + 1
    routed = route(window, town or Town(), xy, number, sites, radius, grids.stage(progress, 0, 0.75))
    window = routed.window
    basins.cut_off[on], basins.unsure[on] = np.isin(site + 1, routed.cut_off), np.isin(site + 1, routed.unsure)

    # The grid of ends has done its work, and makes room for the labels of the land that counts.
    counted = routed.drainage.end
    if taken is not None and len(taken):
        counted[:] = routed.drainage.label
        basins.whole = np.full(len(on), None)
        basins.whole[on] = shapely.transform(outlines(_only_sites(counted, sites), sites)[1], window.to_plane)[site]
    counted[:] = routed.drainage.label
    for rows, inside in window.inside(np.asarray(() if taken is None else taken, object)):
        counted[rows][inside] = sites + 1
    judged = shapely.convex_hull(shapely.multipoints(inlets)) if boundary is None else boundary
    basins.lost_area, basins.lost_at = _lost(routed, counted, sites + 2, judged)
    _only_sites(counted, sites)
    count = np.bincount(site)
    middles = np.column_stack([total(site, values, sites) / count for values in inlets.T])
    basins.path[on] = longest(routed, counted, middles)[site]
    del routed
    progress(0.8)

    exact, simple = (shapely.transform(shapes, window.to_plane) for shapes in outlines(counted, sites))
    basins.area[on] = (np.nan_to_num(shapely.area(exact)) / count)[site]
    basins.polygon[on], basins.cell = share(simple, site, inlets), window.side
    progress(1.0)
    return basins


def _only_sites(label: Array, sites: int) -> Array:
    """Clear the border, and the land of all but the inlets, in place."""
    for tile in grids.tiles(label):
        label.ravel()[tile] *= label.ravel()[tile] <= sites
    label[[0, -1]] = label[:, [0, -1]] = NOWHERE
    return label


def _numbered(window: Window, inlets: Array, served: Array, outlets: Array) -> tuple[Array, Array, Array]:
    """Each inlet's site, from 0; and all points with their numbers: site + 1, then one each for the other kinds."""
    inlet_cells, *other_cells = (window.own_cells(xy) @ [1, window.dem.size[0]] for xy in (inlets, served, outlets))
    _, site = np.unique(inlet_cells, return_inverse=True)
    # An inlet keeps its cell and its surroundings from another kind of point in that same cell.
    served, outlets = (xy[~np.isin(cells, inlet_cells)] for xy, cells in zip((served, outlets), other_cells))
    xy = np.vstack([inlets, served, outlets])
    number = np.r_[site + 1, np.repeat(site.max() + np.array([2, 3]), [len(served), len(outlets)])]
    order = np.lexsort(xy.T)  # so that the order of the features settles no tie
    return site, xy[order], number[order]


def _lost(routed: Routed, label: Array, outlet: int, judged: shapely.Geometry) -> tuple[float, Array | None]:
    """The area within `judged` that drains nowhere or to an outlet, and a point in the row with the most of it."""
    window, count, most, place = routed.window, 0, 0, None
    for rows, inside in window.inside(np.array([judged])):
        lost = inside & ((label[rows] == NOWHERE) | (label[rows] == outlet)) & ~np.isnan(routed.level[rows])
        by_row = np.count_nonzero(lost, axis=1)
        count += int(by_row.sum())
        if by_row.max() > most:
            row, most = by_row.argmax(), by_row.max()
            place = window.to_plane(np.array([[np.flatnonzero(lost[row])[most // 2], rows.start + row]]) + 0.5)[0]
    return count * window.cell_area, place
