"""One plain line for each pipe."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import GeometryType

from ..arrays import Array, only
from .table import Table


def single_lines(shapes: Array) -> tuple[Array, Array]:
    """Each shape as one LineString, or None; and the widest gap between its parts that had to be bridged."""
    kind = shapely.get_type_id(shapes)
    usable = ~shapely.is_empty(shapes) & np.isfinite(shapely.length(shapes))
    lines, gaps = only(usable & (kind == GeometryType.LINESTRING), shapes), np.zeros(len(shapes))
    several = usable & np.isin(kind, (GeometryType.MULTILINESTRING, GeometryType.GEOMETRYCOLLECTION))
    whole = several & (kind == GeometryType.MULTILINESTRING) & (shapely.get_num_geometries(shapes) == 1)
    lines[whole] = shapely.get_geometry(shapes[whole], 0)
    for at in np.flatnonzero(several & ~whole):
        parts = shapely.get_parts(shapely.get_parts(shapes[at]))
        parts = parts[(shapely.get_type_id(parts) == GeometryType.LINESTRING) & ~shapely.is_empty(parts)]
        if len(parts):
            lines[at], gaps[at] = _chain([shapely.get_coordinates(part) for part in parts])
    return lines, gaps


def _chain(parts: list[Array]) -> tuple[shapely.LineString, float]:
    """Join parts at their nearest ends, keeping the direction of the first."""
    line, widest = parts.pop(0), 0.0
    while parts:
        tips = np.array([part[[0, -1]] for part in parts])
        gaps = np.linalg.norm(tips[:, :, None] - line[[0, -1]], axis=-1)
        part, its_end, at_end = np.unravel_index(gaps.argmin(), gaps.shape)
        piece = parts.pop(part)[:: -1 if its_end == at_end else 1]
        line = np.vstack([line, piece] if at_end else [piece, line])
        widest = max(widest, gaps.min())
    return shapely.remove_repeated_points(shapely.LineString(line)), widest


def reverse(pipes: Table, turned: Array, swap_inverts: Array) -> None:
    """Make these joined pipes run the other way. Inverts that belong to the ends of the line are swapped."""
    pipes.up, pipes.dn = np.where(turned, [pipes.dn, pipes.up], [pipes.up, pipes.dn])
    levels = np.array([pipes.invert_up, pipes.invert_dn])
    pipes.invert_up, pipes.invert_dn = np.where(turned & swap_inverts, levels[::-1], levels)
    pipes.geometry[turned] = shapely.reverse(pipes.geometry[turned])


def ends(lines: Array) -> Array:
    """x and y of each line's start and end, as (2, lines, 2). NaN for a missing line."""
    count = shapely.get_num_coordinates(lines)
    xy = np.vstack([shapely.get_coordinates(lines), [np.nan, np.nan]])
    last = np.cumsum(count) - 1
    return np.asarray(xy[np.where(count > 0, [last - count + 1, last], -1)])
