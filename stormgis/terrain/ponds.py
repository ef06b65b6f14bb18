"""Trapped low points: how deep they fill, and where they overflow to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Array, leader, total
from . import grids
from .outlines import outlines
from .town import ROOF
from .trails import Catchers, walk

# Our own limits.
AROUND = 30.0  # m: structures serve the land this far outside their convex hull
TINY_AREA, TINY_CELLS = 10.0, 3  # a pond has this many m² deeper than half the least depth, and this many cells


@dataclass(frozen=True)
class Ponds:
    """Each pond's `polygon`, greatest `depth`, `area` and `volume` at the level where it will `spill`.

    `point` is the lowest structure in it. The `route` of its overflow ends at the stop `next`, or else at another
    pond or on the way to the edge. A structure is -1 where there is none.
    """

    polygon: Array
    spill: Array
    depth: Array
    area: Array
    volume: Array
    point: Array
    route: Array
    next: Array


def no_ponds() -> Ponds:
    return Ponds(*(np.empty(0, kind) for kind in (object, float, float, float, float, int, object, int)))


def find_ponds(catchers: Catchers, way: Array, full: Array, gutter: Array, names: Array, least_depth: float) -> Ponds:
    """`way` and `full` are the flooded ground's. `gutter` is each structure's cell, and `names` its position."""
    window, ground, brim = catchers.window, catchers.ground.ravel(), full.ravel()
    label, bottom, area, volume = _hollows(catchers, full, least_depth)
    size, pond = len(bottom), np.arange(len(bottom))
    if not size:
        return no_ponds()
    spill, inside, names = brim[bottom], label.ravel()[gutter] - 1, np.append(names, -1)
    point = leader(inside + 1, -ground[gutter], size + 1)[1:]

    trails = walk(way, pond, bottom, lambda pond, cell: ~(ground[cell] < spill[pond]))
    outlet = trails.cell[trails.last]

    def in_another(pond: Array, cell: Array) -> Array:
        return np.asarray((label.ravel()[cell] > 0) & (label.ravel()[cell] != pond + 1))

    trails, to = catchers.follow(way, pond, outlet, lambda pond, stop: inside[stop] == pond, in_another)
    loose = (to < 0) & ~in_another(pond, trails.cell[trails.last])
    route = catchers.lines(trails, window.centres(outlet), to, loose)
    polygon = shapely.transform(outlines(label, size)[1], window.to_plane)
    spill = spill.astype(float)
    return Ponds(polygon, spill, spill - ground[bottom], area, volume, names[point], route, names[to])


def _hollows(catchers: Catchers, full: Array, least_depth: float) -> tuple[Array, Array, Array, Array]:
    """A grid that numbers the ponds from 1, deepest first; and the lowest cell, the area and the volume of each."""
    window, ground, brim = catchers.window, catchers.ground.ravel(), full.ravel()
    wet, label = grids.zeros(full.shape, bool), grids.zeros(full.shape, np.int32)
    for tile in grids.tiles(full):
        wet.ravel()[tile] = (ground[tile] < brim[tile]) & (brim[tile] < ROOF)
    size = ndimage.label(wet, np.ones((3, 3)), label) + 1  # wet cells that touch fill to one level
    served = np.zeros(size, bool)
    hull = shapely.buffer(shapely.convex_hull(shapely.multipoints(catchers.xy)), max(AROUND, window.side))
    for rows, inside in window.inside(np.array([hull])):
        served[label[rows][inside]] = True
    served[0] = False

    cell = np.concatenate([grids.cells_where(tile, served[label.ravel()[tile]]) for tile in grids.tiles(full)])
    hollow, depth = label.ravel()[cell], brim[cell].astype(float) - ground[cell]
    count, deepest = np.bincount(hollow, minlength=size), leader(hollow, depth, size)
    core = total(hollow, depth >= least_depth / 2, size) * window.cell_area
    kept = np.flatnonzero((count >= TINY_CELLS) & (core >= TINY_AREA))
    kept = kept[depth[deepest[kept]] >= least_depth]
    kept = kept[np.argsort(-depth[deepest[kept]], kind="stable")]
    number = np.zeros(size, np.int32)
    number[kept] = np.arange(1, len(kept) + 1)
    for tile in grids.tiles(full):
        label.ravel()[tile] = number[label.ravel()[tile]]
    area, volume = count * window.cell_area, total(hollow, depth, size) * window.cell_area
    return label, cell[deepest[kept]], area[kept], volume[kept]
