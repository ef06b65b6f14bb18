"""The longest flow path of each catchment, and its parts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, leader, least, numbered, ratio, spans, total
from .dem import Dem
from .extent import Routed
from .grids import tiles
from .town import ROOF, Town

ABOVE = 0.01  # m: less is level
STEP = 2.0  # m: the parts of a path begin and end to within this
PARTS = ("sheet", "shallow", "gutter")
SHEET, SHALLOW, GUTTER = range(3)


def longest(routed: Routed, counted: Array, xy: Array) -> Array:
    """For each label from 1 up, a line from its remotest cell on the ground to its point in `xy`, or None.

    `counted` is the grid of labels, with 0 on land that counts for nobody.
    """
    window, drainage, level = routed.window, routed.drainage, routed.level.ravel()
    best = np.zeros(len(xy) + 1, np.int64)
    for tile in tiles(counted):  # a length in the high bits and its cell in the low, so that one maximum finds both
        length = drainage.length.ravel()[tile] * (level[tile] < ROOF)
        np.maximum.at(best, counted.ravel()[tile], length.astype(np.int64) << 32 | np.arange(tile.start, tile.stop))
    owner = np.flatnonzero(best[1:])
    cell, steps = best[1:][owner] & 0xFFFFFFFF, []
    lines = np.full(len(xy), None)
    if not len(cell):
        return lines
    while len(cell):
        steps.append((owner, cell))
        below = drainage.below(cell)
        owner, cell = owner[below != cell], below[below != cell]
    owner, cell = (np.concatenate(column) for column in zip(*steps))
    order = np.argsort(owner, kind="stable")
    owner, cell = owner[order], cell[order]
    kept = ~_under_ponds(routed, owner, cell)
    owner, points = owner[kept], window.centres(cell[kept])

    after = np.flatnonzero(np.diff(owner, append=-1)) + 1
    last = owner[after - 1]
    shapely.linestrings(np.insert(points, after, xy[last], axis=0), indices=np.insert(owner, after, last), out=lines)
    return window.smoothed(lines)


def _under_ponds(routed: Routed, owner: Array, cell: Array) -> Array:
    """The cells of paths that a straight line across a full pit leaves out, where walls and divides allow it."""
    level = routed.level.ravel()[cell].astype(float) - 3 * ROOF * owner  # so that each path starts afresh
    under = level < np.maximum.accumulate(level[::-1])[::-1]
    under[np.diff(owner, prepend=-1) != 0] = False
    shore, outlet = np.flatnonzero(~under[:-1] & under[1:]), np.flatnonzero(under[:-1] & ~under[1:]) + 1
    here, there = routed.window.places(cell[shore]), routed.window.places(cell[outlet])
    count = np.abs(there - here).max(axis=1)
    pond, step = numbered(count)
    column, row = (here[pond] + ((there - here)[pond] * (step / count[pond])[:, None]).round()).astype(int).T
    clear = (routed.drainage.label[row, column] == owner[shore][pond] + 1) & (routed.level[row, column] < ROOF)
    blocked = total(pond, ~clear, len(shore)) > 0
    under[spans(shore[blocked], (outlet - shore)[blocked])[1]] = False
    return np.asarray(under)


def straight(polygons: Array, outlet: Array, xy: Array, dem: Dem | None) -> Array:
    """For each point in `xy`, a line from the farthest corner of the polygons whose `outlet` it is, or None.

    Corners that stand above the point come before all others.
    """
    corners, polygon = shapely.get_coordinates(polygons, return_index=True)
    point = outlet[polygon]
    distance = np.hypot(*(corners - xy[point]).T)
    if dem and len(corners):
        distance += distance.max() * (dem.sample(corners) > dem.sample(xy)[point] + ABOVE)
    farthest = leader(point, distance, len(xy))
    lines, has = np.full(len(xy), None), farthest >= 0
    lines[has] = shapely.linestrings(np.stack([corners[farthest[has]], xy[has]], axis=1))
    return lines


@dataclass(frozen=True)
class Parts:
    """The `length` and `fall` of paths, with a row for each of the PARTS. A fall is NaN without levels."""

    length: Array
    fall: Array


def parts_of(lines: Array, dem: Dem | None, town: Town, sheet_length: float, cell: float) -> Parts:
    """Flow is in a gutter along streets and curbs, a sheet until it first meets one, and otherwise shallow.

    The sheet is no longer than `sheet_length`.
    """
    size, whole = len(lines), shapely.length(lines)
    line, at, wet = np.arange(size), np.zeros(size), np.zeros(size, bool)
    if len(town.streets) or len(town.curbs):
        count = np.maximum(np.ceil(whole / STEP), 1).astype(int)
        line, step = numbered(count)
        at = step * (whole / count)[line]
        wet = town.in_gutter(_points(lines[line], at + (whole / count)[line] / 2), cell)
        turns = (step == 0) | (wet != np.roll(wet, 1))
        line, at, wet = line[turns], at[turns], wet[turns]
    sheet = np.minimum(least(line[wet], at[wet], size, sheet_length), whole)

    # Each stretch runs from one station to the next. Those that begin before the sheet's end are the sheet.
    every, dry = np.arange(size), np.zeros(size, bool)
    line, at, wet = np.r_[every, line, every], np.r_[sheet, at, whole], np.r_[dry, wet, dry]
    order = np.lexsort((at, line))
    line, at, wet = line[order], at[order], wet[order]
    level = _levels(dem, _points(lines[line], at), line, at) if dem else np.full(len(at), np.nan)
    part = np.where(at < sheet[line], SHEET, np.where(wet, GUTTER, SHALLOW))
    start = np.flatnonzero(line[1:] == line[:-1])
    group = (part * size + line)[start]
    length, fall = (total(group, values[start], 3 * size) for values in (np.diff(at), -np.diff(level)))
    return Parts(length.reshape(3, size), fall.reshape(3, size))


def _points(lines: Array, distance: Array) -> Array:
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(lines, distance)))


def _levels(dem: Dem, xy: Array, line: Array, at: Array) -> Array:
    """Levels at stations. One that the DEM lacks, as on its very edge, is in line with the two nearest it has."""
    level = dem.sample(xy)
    gap, has = np.flatnonzero(np.isnan(level)), np.flatnonzero(~np.isnan(level))
    if len(gap) and len(has):
        first, last = np.searchsorted(line[has], line[gap]), np.searchsorted(line[has], line[gap], "right") - 1
        gap, first, last = (values[last > first] for values in (gap, first, last))
        after = np.clip(np.searchsorted(has, gap), first + 1, last)
        one, other = has[after - 1], has[after]
        slope = ratio(level[other] - level[one], at[other] - at[one], np.nan)
        level[gap] = level[one] + slope * (at[gap] - at[one])
    return level
