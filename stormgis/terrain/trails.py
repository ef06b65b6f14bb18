"""Following water from many cells at once, to the first stop that it passes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, leader, ratio
from .routing import moves_of
from .window import Window

CROWN = 0.04  # m: a ridge this high between the water and an inlet keeps them apart
LOOSE_END = 150.0  # m: a route that reaches nothing is drawn this far

# Whether each of these walkers halts, at its cell or at its stop.
Test = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Trails:
    """The cells that walkers pass, one walker after another."""

    walker: Array
    cell: Array

    @classmethod
    def of(cls, parts: list[tuple[Array, Array]]) -> Trails:
        walker, cell = (np.concatenate(column) for column in zip(*parts))
        order = np.argsort(walker, kind="stable")
        return cls(walker[order], cell[order])

    @property
    def last(self) -> Array:
        """The position of each walker's last cell."""
        return np.flatnonzero(np.diff(self.walker, append=-1))


def walk(way: Array, walker: Array, cell: Array, halts: Test) -> Trails:
    """From each cell, up to and with the one where its walker `halts` or its way ends."""
    moves, parts = moves_of(way), [(walker, cell)]
    while len(cell):
        move = moves[way.ravel()[cell]]
        on = (move != 0) & ~halts(walker, cell)
        walker, cell = walker[on], (cell + move)[on]
        parts.append((walker, cell))
    return Trails.of(parts)


@dataclass(frozen=True)
class Catchers:
    """Structures at `xy`. The grid `zone` has the position, plus one, of the stop that captures each cell.

    `ground` is the grid of true levels, and `noise` is theirs about each structure.
    """

    window: Window
    ground: Array
    zone: Array
    xy: Array
    noise: Array

    def follow(self, way: Array, walker: Array, cell: Array, skips: Test, halts: Test) -> tuple[Trails, Array]:
        """Walk to the nearest approach to the first stop that is in reach and that `skips` allows.

        Gives the trails, and each walker's stop or -1. Walkers must be in rising order.
        """
        zone, size = self.zone.ravel(), int(walker.max(initial=-1)) + 1
        everyone, parts, found = walker, [(walker, cell)], np.full(size, -1)

        def meets(walker: Array, cell: Array) -> Array:
            stop = zone[cell] - 1
            return np.asarray((stop >= 0) & (stop != found[walker]) & ~skips(walker, stop))

        while len(walker):
            trails = walk(way, walker, cell, lambda walker, cell: meets(walker, cell) | halts(walker, cell))
            parts.append((trails.walker, trails.cell))
            cell = trails.cell[trails.last]
            met = meets(walker, cell)
            found[walker] = np.where(met, zone[cell] - 1, -1)
            walker, cell = walker[met], cell[met]

            trails = walk(way, walker, cell, lambda walker, cell: zone[cell] - 1 != found[walker])
            away = np.hypot(*(self.window.centres(trails.cell) - self.xy[found[trails.walker]]).T)
            nearest = leader(trails.walker, -away, size)
            before = np.arange(len(away)) <= nearest[trails.walker]
            parts.append((trails.walker[before], trails.cell[before]))
            cell = trails.cell[nearest[walker]]
            apart = self._parted(cell, found[walker])
            walker, cell = walker[apart], cell[apart]
        return Trails.of(parts), found[everyone]

    def _parted(self, cell: Array, stop: Array) -> Array:
        """Whether a ridge lies between each cell and its stop, in the mean of a few lines side by side."""
        window, (rows, columns) = self.window, self.ground.shape
        here = window.places(cell) + 0.5
        run = window.to_cells(self.xy[stop]) - here
        aside = ratio(run[:, ::-1] * [1, -1], np.hypot(*run.T)[:, None])
        along, lines = np.linspace(0, 1, 17)[:, None, None], np.arange(-2, 3)[:, None, None, None]
        column, row = np.moveaxis((here + along * run + lines * aside).astype(int), -1, 0)
        level = self.ground[np.clip(row, 0, rows - 1), np.clip(column, 0, columns - 1)].mean(axis=0, dtype=float)
        low = np.maximum(np.fmin.accumulate(level), np.fmin.accumulate(level[::-1])[::-1])
        return np.asarray((level - low > np.maximum(CROWN, 2 * self.noise[stop])).any(axis=0))

    def lines(self, trails: Trails, start: Array, to: Array, loose: Array) -> Array:
        """For each walker, a tidy line from its `start` to the stop `to`, or None. `loose` ends are cut short."""
        walker, points = trails.walker, self.window.centres(trails.cell)
        first = np.searchsorted(walker, walker)
        covered = np.cumsum(np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T))
        kept = ~loose[walker] | (covered - covered[first] <= LOOSE_END)
        begins, ends = np.unique(walker), np.flatnonzero(to >= 0)
        walker, points = np.r_[begins, walker[kept], ends], np.vstack([start[begins], points[kept], self.xy[to[ends]]])
        order, lines = np.argsort(walker, kind="stable"), np.full(len(start), None)
        if len(order):
            shapely.linestrings(points[order], indices=walker[order], out=lines)
        return self.window.smoothed(lines)
