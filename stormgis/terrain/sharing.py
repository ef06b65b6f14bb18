"""Dividing land between inlets by where they stand."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, greatest, least
from .polygons import areas_only

SAME_PLACE = 0.01  # m


def nearest_land(xy: Array, land: shapely.Geometry) -> Array:
    """The part of the land that is nearer to each point than to any other, or None. Those in one place share it."""
    _, first, site = np.unique((xy / SAME_PLACE).round(), axis=0, return_index=True, return_inverse=True)
    cells = np.array([land])
    if len(first) > 1:
        # Far from the origin, the corners where cells meet are computed badly.
        middle = xy[first].mean(axis=0)
        frame = shapely.transform(shapely.envelope(land), lambda corners: corners - middle)
        diagram = shapely.voronoi_polygons(shapely.multipoints(xy[first] - middle), extend_to=frame, ordered=True)
        cells = shapely.transform(shapely.get_parts(diagram), lambda corners: corners + middle)
        cells = shapely.make_valid(cells, method="structure", keep_collapsed=False)
        shapely.prepare(land)
        crossed = ~shapely.contains_properly(land, cells)
        cells[crossed] = shapely.intersection(cells[crossed], land)
    return share(areas_only(cells), site.ravel(), xy)


def share(polygons: Array, site: Array, xy: Array) -> Array:
    """Each inlet's part of its site's polygon: all of it, or a strip on its own side."""
    count = np.bincount(site)
    spread = [greatest(site, values, len(count)) - least(site, values, len(count)) for values in xy.T]
    axis = np.argmax(spread, axis=0)[site]
    order = np.lexsort((xy[np.arange(len(xy)), axis], site))
    rank = np.argsort(order) - (np.cumsum(count) - count)[site]
    result = polygons[site]
    shared = (count[site] > 1) & ~shapely.is_missing(result)
    result[shared] = _strips(result[shared], axis[shared], rank[shared], count[site][shared])
    return np.asarray(result)


def _strips(polygons: Array, axis: Array, rank: Array, count: Array) -> Array:
    """Strip number `rank` of `count` equal in area, in order of x where `axis` is 0, or else of y."""
    bounds = shapely.bounds(polygons)
    row = np.arange(len(polygons))
    first, last = bounds[row, axis], bounds[row, axis + 2]

    def between(low: Array, high: Array) -> Array:
        box = bounds + np.array([-1, -1, 1, 1])
        box[row, axis], box[row, axis + 2] = low, high
        return np.asarray(shapely.intersection(polygons, shapely.box(*box.T)))

    def cut(share: Array) -> Array:
        low, high, wanted = first, last, share * shapely.area(polygons)
        for _ in range(16):
            middle = (low + high) / 2
            short = shapely.area(between(first - 1, middle)) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.asarray(np.select([share == 0, share == 1], [first - 1, last + 1], high))

    # A cut along an edge leaves stray lines, which a buffer of nothing drops.
    return np.asarray(shapely.buffer(between(cut(rank / count), cut((rank + 1) / count)), 0))
