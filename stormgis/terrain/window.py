"""The part of a DEM that is routed."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from affine import Affine
from rasterio.features import rasterize

from ..arrays import Array, ratio
from ..spec.errors import InputError
from . import grids
from .dem import Dem

SMALL = 10_000_000  # cells: routing all of such a DEM takes seconds, and leaves nothing to chance
LARGEST = 2_000_000_000  # cells: their names must fit in 32 bits
BYTES = 24  # of all the grids, for one cell
SLAB = 1 << 22  # cells read, or drawn on, at a time
# The window keeps clear of every catchment by the greater of these.
CLEAR_METRES, CLEAR_CELLS = 500.0, 500
# Zigzags within these cells or metres are the grid's and the survey's, not the water's, and would add to a length.
WOBBLE_CELLS, WOBBLE_METRES = 1.5, 3.0


@dataclass(frozen=True)
class Window:
    """The cells from the column and row `start` up to `stop`, where a cell is `block` columns and rows of `dem`.

    Its grids have a border of one empty cell. `axes` holds the x and y on the plane of a step of one column
    and of one row.
    """

    dem: Dem
    block: Array
    start: Array
    stop: Array
    axes: Array

    @classmethod
    def around(cls, dem: Dem, xy: Array, radius: float, cell_size: float | None = None) -> Window:
        """A first window for the land that drains to within `radius` of these points on the DEM."""
        cells = dem.to_cells(xy)
        low, high = cells.min(axis=0), cells.max(axis=0)
        steps = np.eye(2) / 2
        axes = dem.to_plane((low + high) / 2 + steps) - dem.to_plane((low + high) / 2 - steps)
        block = np.clip(((cell_size or 0) / np.hypot(*axes.T)).round(), 1, dem.size).astype(int)
        # Rounded, so that noise from the projection does not decide between equal slopes.
        window = cls(dem, block, low.astype(int) // block, high.astype(int) // block, (axes.T * block).T.round(7))
        margin = window.cells_in(radius) + 2 * window.clearance
        return window.widened(margin, margin)

    @property
    def shape(self) -> tuple[int, int]:
        columns, rows = (self.stop - self.start + 2).tolist()
        return rows, columns

    @property
    def cells(self) -> int:
        return int(np.prod(self.stop - self.start, dtype=np.int64))

    @property
    def cell_area(self) -> float:
        return abs(float(np.linalg.det(self.axes)))

    @property
    def side(self) -> float:
        """The longer side of a cell."""
        return float(np.hypot(*self.axes.T).max())

    @property
    def clearance(self) -> Array:
        return np.asarray(np.maximum(self.cells_in(CLEAR_METRES), CLEAR_CELLS // self.block))

    @property
    def open_sides(self) -> Array:
        """Whether there is more DEM before the first column and row, and after the last."""
        return np.array([self.start > 0, self.stop * self.block < self.dem.size])

    def cells_in(self, metres: float) -> Array:
        """Enough columns and rows to reach this far in any direction."""
        return np.asarray(np.ceil(metres * np.hypot(*np.linalg.inv(self.axes))).astype(int) + 1)

    def to_cells(self, xy: Array) -> Array:
        return np.asarray(self.dem.to_cells(xy) / self.block - (self.start - 1))

    def to_plane(self, cells: Array) -> Array:
        return self.dem.to_plane((cells + (self.start - 1)) * self.block)

    def own_cells(self, xy: Array) -> Array:
        """The column and row of each point on the DEM, which may be outside the window."""
        cells = np.minimum(self.dem.to_cells(xy).astype(int), np.subtract(self.dem.size, 1))
        return np.asarray(cells // self.block - (self.start - 1))

    def places(self, cells: Array) -> Array:
        """The column and row of named cells."""
        return np.column_stack(np.divmod(cells, self.shape[1])[::-1])

    def centres(self, cells: Array) -> Array:
        """The x and y of named cells on the plane."""
        return self.to_plane(self.places(cells) + 0.5)

    def smoothed(self, lines: Array) -> Array:
        """Lines that were traced from cell to cell, without their zigzags."""
        wobble = max(WOBBLE_CELLS * self.side, WOBBLE_METRES)
        return np.asarray(shapely.simplify(lines, wobble, preserve_topology=False))

    def read(self, report: grids.Report = grids.silent) -> Array:
        """The grid of levels. A block has the mean of those of its cells that have one."""
        self._check_room()
        level = grids.zeros(self.shape, self.dem.precision)
        level[[0, -1]] = level[:, [0, -1]] = np.nan
        inner, (wide, high) = level[1:-1, 1:-1], self.block
        step = max(SLAB // (inner.shape[1] * wide * high), 1)
        for top in range(0, len(inner), step):
            report(top / len(inner))
            rows = inner[top : top + step]
            start = self.start + np.array([0, top])
            fine = self.dem.read(start * self.block, (start + rows.shape[::-1]) * self.block)
            if wide * high > 1:
                fine = fine.reshape(len(rows), high, -1, wide)
                fine = ratio(np.nansum(fine, axis=(1, 3)), np.sum(~np.isnan(fine), axis=(1, 3)), np.nan)
            rows[:] = fine
        return level

    def _check_room(self) -> None:
        span = f"The catchments span {self.cells / 1e6:,.0f} million cells of the DEM '{self.dem.path}'"
        remedy = "Resample it to larger cells by setting `cell_size`, or clip it."
        if self.cells > LARGEST:
            raise InputError(f"{span}, and {LARGEST / 1e6:,.0f} million can be routed. {remedy}")
        folder, needed = tempfile.gettempdir(), self.cells * BYTES
        if self.cells > grids.IN_MEMORY and shutil.disk_usage(folder).free < needed:
            raise InputError(f"{span}, which need {needed / 1e9:.0f} GB free in {folder}. {remedy}")

    def inside(self, polygons: Array) -> Iterator[tuple[slice, Array]]:
        """Runs of rows, with whether each cell's centre lies in any of these polygons on the plane."""
        polygons = shapely.transform(polygons[shapely.area(polygons) > 0], self.to_cells)
        left, top, right, bottom = shapely.bounds(polygons).T
        height, width = self.shape
        step = max(SLAB // width, 1)
        for first in range(0, height, step):
            last = min(first + step, height)
            near = polygons[(top < last) & (bottom > first) & (left < width) & (right > 0)]
            if len(near):
                drawn = rasterize(near, (last - first, width), transform=Affine.translation(0, first), dtype="uint8")
                yield slice(first, last), drawn.view(bool)

    def widened(self, before: Array, after: Array) -> Window:
        size = -(-np.array(self.dem.size, np.int64) // self.block)
        if np.prod(self.dem.size, dtype=np.int64) <= SMALL:
            return replace(self, start=np.zeros_like(size), stop=size)
        return replace(self, start=np.maximum(self.start - before, 0), stop=np.minimum(self.stop + after, size))
