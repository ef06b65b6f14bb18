"""What a bare-earth DEM does not show: walls, streets and curbs. How each acts on it is our own choice."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..arrays import Array, only, spans
from . import grids
from .window import Window

ROOF = 10_000.0  # m: above all land, and level, so that a roof sheds to its nearest eave
CURB = 0.15  # m: how far streets and gutters are sunk
UNBROKEN = 0.75  # cells either side of a line: within this, they join side to side at any angle


def _nothing() -> Array:
    return np.empty(0, object)


@dataclass(frozen=True)
class Town:
    """Footprints, centrelines and curb lines on the plane."""

    buildings: Array = field(default_factory=_nothing)
    streets: Array = field(default_factory=_nothing)
    curbs: Array = field(default_factory=_nothing)
    street_width: float = 0.0

    def _half_width(self, cell: float) -> float:
        return max(self.street_width / 2, UNBROKEN * cell)

    def roadways(self, cell: float) -> Array:
        return _strips(self.streets, self._half_width(cell))

    def gutters(self, cell: float) -> Array:
        return _strips(self.curbs, UNBROKEN * cell)

    def in_gutter(self, xy: Array, cell: float) -> Array:
        """Whether each point is in a street or at a curb, give or take a cell."""
        result = np.zeros(len(xy), bool)
        for lines, reach in ((self.streets, self.street_width / 2 + cell), (self.curbs, 2 * cell)):
            if len(lines):
                result[shapely.STRtree(lines).query(shapely.points(xy), "dwithin", reach)[0]] = True
        return result

    def build(self, window: Window, level: Array) -> None:
        """Sink the streets and the gutters by the height of a curb, and raise the buildings."""
        roadways, gutters = self.roadways(window.side), self.gutters(window.side)
        # A gutter sinks with its street, all across, and then again.
        for strips in (np.append(roadways, gutters), gutters) if len(roadways) else (gutters,):
            for rows, inside in window.inside(strips):
                level[rows][inside] -= CURB
        for rows, inside in window.inside(self.buildings):
            level[rows][inside] = ROOF
        level[[0, -1]] = level[:, [0, -1]] = np.nan

    def capture(self, window: Window, level: Array, xy: Array, number: Array, radius: float) -> Array:
        """A grid with each point's number in its own cell, and on the ground nearest to it within the radius.

        A centreline does not place the gutters, so a point in a street reaches across it, unless it is at a curb.
        """
        sink = grids.zeros(window.shape, np.int32)
        if len(self.streets):
            half = self._half_width(window.side)
            (point, _), offset = shapely.STRtree(self.streets).query_nearest(
                shapely.points(xy), max_distance=half + radius, return_distance=True, all_matches=False
            )
            free = ~np.isin(point, shapely.STRtree(self.curbs).query(shapely.points(xy), "dwithin", radius)[0])
            point, offset = point[free], offset[free]
            cell, nearest = _within(window, xy[point], offset + half + window.side)
            paved = shapely.STRtree(self.streets).query(
                shapely.points(window.centres(cell)), "dwithin", half + window.side / 2
            )[0]
            sink.ravel()[cell[paved]] = number[point[nearest[paved]]]
            sink.ravel()[cell[~(level.ravel()[cell] < ROOF)]] = 0
        cell, nearest = _within(window, xy, np.full(len(xy), radius))
        ground = level.ravel()[cell] < ROOF
        sink.ravel()[cell[ground]] = number[nearest[ground]]
        own = window.own_cells(xy)
        within = np.all((own > 0) & (own < np.subtract(window.shape[::-1], 1)), axis=1)
        sink[own[within, 1], own[within, 0]] = number[within]
        return sink


def _strips(lines: Array, half: float) -> Array:
    return np.asarray(shapely.buffer(only(shapely.length(lines) > 0, lines), half, quad_segs=4))


def _within(window: Window, xy: Array, radius: Array) -> tuple[Array, Array]:
    """The cells whose centres are within the radius of their nearest point, and that point."""
    if not len(xy):
        return np.zeros(0, int), np.zeros(0, int)
    own, reach, size = window.own_cells(xy), window.cells_in(radius.max()), window.shape[::-1]
    first, stop = np.clip(own - reach, 0, size), np.clip(own + reach + 1, 0, size)
    point, row = spans(first[:, 1], (stop - first)[:, 1])
    # Runs of cells are cut short where they overlap, so that wide radii cost no more than the land they cover.
    start, end = (np.sort(row * size[0] + columns[point, 0]) for columns in (first, stop))
    start = np.maximum(start, np.r_[0, end[:-1]])
    _, cell = spans(start, end - start)
    distance, nearest = KDTree(xy).query(window.centres(cell))
    near = distance <= radius[nearest] + 1e-6
    return cell[near], nearest[near]
