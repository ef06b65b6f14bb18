"""From lines and points in stations and levels to the two layers of a profile."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely

from ..arrays import Array, greatest, least
from ..network.table import Table
from ..spec.fields import PROFILE_LINES, PROFILE_POINTS
from ..spec.units import Units
from . import captions
from .sheet import Sheet

# How far, in metres of level, a thinned line may stray from the true one.
TOLERANCE = {"ground": 0.02, "hgl": 0.003, "egl": 0.003}


@dataclass(frozen=True)
class Lines:
    """Lines in stations and levels: `run` and `feature` for each line, and the `line` of each vertex."""

    kind: str
    run: Array
    feature: Array | str
    line: Array
    station: Array
    level: Array

    @classmethod
    def of_rows(cls, kind: str, run: Array, feature: Array | str, station: Array, level: Array) -> Lines:
        """From one row of vertices for each line."""
        line = np.repeat(np.arange(len(run)), station.shape[1])
        return cls(kind, run, feature, line, station.ravel(), level.ravel())


@dataclass(frozen=True)
class Points:
    kind: str
    run: Array
    feature: Array | str
    station: Array
    level: Array
    label: Array


def level_range(lines: list[Lines], runs: int) -> tuple[Array, Array]:
    """The lowest and the highest level of each run."""
    run = np.concatenate([part.run[part.line] for part in lines])
    level = np.concatenate([part.level for part in lines])
    return least(run, level, runs), greatest(run, level, runs)


def plot(
    sheet: Sheet, lines: list[Lines], points: list[Points], titles: Array, pipes: Array, units: Units
) -> tuple[Table, Table]:
    """With a frame, a grid and a title for each run. `pipes` is how many each has."""
    runs = np.arange(len(titles))
    names, has_levels = captions.run_names(len(runs)), ~np.isnan(level_range(lines, len(runs))[0])
    grid, grid_labels = _grid(sheet, pipes, has_levels, units)
    points = [Points("title", runs, "", np.full(len(runs), -sheet.margin), sheet.high, titles), *grid_labels, *points]
    return (
        reduce(Table.joined, [_draw_lines(part, sheet, names) for part in (*grid, *lines)]),
        reduce(Table.joined, [_draw_points(part, sheet, names, has_levels) for part in points]),
    )


def _grid(sheet: Sheet, pipes: Array, has_levels: Array, units: Units) -> tuple[list[Lines], list[Points]]:
    left, right, low, high = np.full(len(pipes), -sheet.margin), sheet.length + sheet.margin, sheet.low, sheet.high
    across, level = sheet.levels()
    across, level = across[has_levels[across]], level[has_levels[across]]
    upright, station = sheet.stations(pipes, units.factor("length"))

    def lines(kind: str, run: Array, stations: list[Array], levels: list[Array]) -> Lines:
        return Lines.of_rows(kind, run, "", np.column_stack(stations), np.column_stack(levels))

    return [
        lines("frame", np.arange(len(pipes)), [left, right, right, left, left], [low, low, high, high, low]),
        lines("grid", across, [left[across], right[across]], [level, level]),
        lines("grid", upright, [station, station], [low[upright], high[upright]]),
    ], [
        Points("level", across, "", left[across], level, captions.grid_captions(level, units)),
        Points("station", upright, "", station, low[upright], captions.grid_captions(station, units)),
    ]


def _draw_lines(lines: Lines, sheet: Sheet, names: Array) -> Table:
    """Each stretch of two or more known vertices, so that a gap in the data is a gap in the line."""
    is_known = ~np.isnan(lines.station + lines.level)
    linked = is_known[1:] & is_known[:-1] & (lines.line[1:] == lines.line[:-1])
    follows, leads = np.zeros((2, len(is_known)), bool)
    follows[1:] = leads[:-1] = linked
    kept, starts = follows | leads, leads & ~follows
    xy = sheet.place(lines.run[lines.line[kept]], lines.station[kept], lines.level[kept])
    line = lines.line[starts]

    table = Table(PROFILE_LINES, len(line))
    table.run, table.kind[:] = names[lines.run[line]], lines.kind
    table.feature[:] = lines.feature if isinstance(lines.feature, str) else lines.feature[line]
    table.geometry = shapely.linestrings(xy, indices=np.cumsum(starts)[kept] - 1, out=np.empty(len(line), object))
    if lines.kind in TOLERANCE:
        tolerance = TOLERANCE[lines.kind] * sheet.exaggeration[lines.run[line]]
        table.geometry = shapely.simplify(table.geometry, tolerance, preserve_topology=False)
    return table


def _draw_points(points: Points, sheet: Sheet, names: Array, has_levels: Array) -> Table:
    """A point whose level is unknown goes near the foot of its frame, so that its label is still shown."""
    run = points.run
    table = Table(PROFILE_POINTS, len(run))
    table.run, table.kind[:], table.feature[:] = names[run], points.kind, points.feature
    table.station, table.label = points.station, points.label
    table.level = np.where(has_levels[run], points.level, np.nan)
    drawn = np.where(np.isnan(points.level), sheet.floor[run], points.level)
    table.geometry = shapely.points(sheet.place(run, points.station, drawn))
    return table
