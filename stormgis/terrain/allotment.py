"""Amounts that belong to points, lines or polygons, handed to the nearest links or points. None is lost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, numbered, ratio, total

STEP = 10.0  # m between the samples of a shape, so that a house is one sample. Our own choice
MOST_SAMPLES = 400_000  # beyond one for each shape; the step grows to keep within them
ACROSS = 500  # the most samples along one side of a shape


@dataclass(frozen=True)
class Allotment:
    """Pieces: each is a `share` of one `source`, and goes to a `target` at a `distance`."""

    source: Array
    target: Array
    share: Array
    distance: Array
    targets: int

    def of(self, amounts: Array, where: Array | bool = True) -> Array:
        """What each target gets of the sources' amounts, counting only some pieces if need be."""
        return total(self.target, np.nan_to_num(amounts)[self.source] * self.share * where, self.targets)


def allot(sources: Array, targets: Array) -> Allotment:
    """Spread each source evenly over its shape, and give each part to the nearest target. Ties share alike.

    Both are geometries in metres. A missing one takes no part.

    >>> street = shapely.linestrings([[(0, 0), (100, 0)], [(0, 80), (100, 80)]])
    >>> allot(np.array([shapely.box(0, 10, 100, 50)]), street).of(np.array([200.0])).round(6)
    array([150.,  50.])
    """
    owner, points = _samples(sources)
    (sample, target), distance = shapely.STRtree(targets).query_nearest(points, return_distance=True)
    share = 1 / (np.bincount(owner)[owner][sample] * np.bincount(sample)[sample])
    return Allotment(owner[sample], target, share, distance, len(targets))


def _samples(shapes: Array) -> tuple[Array, Array]:
    """Points that each stand for an equal part of their shape, and the shape that each belongs to."""
    dimension = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    parts = []
    for kind, sample in enumerate((_of_points, _along, _inside)):
        at = np.flatnonzero(dimension == kind)
        owner, points = sample(shapes[at])
        parts.append((at[owner], points))
    missed = np.setdiff1d(np.flatnonzero(dimension >= 0), np.concatenate([owner for owner, _ in parts]))
    parts.append((missed, shapely.point_on_surface(shapes[missed])))
    owner, points = map(np.concatenate, zip(*parts))
    return owner, points


def _of_points(shapes: Array) -> tuple[Array, Array]:
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    return owner, shapely.points(xy)


def _along(lines: Array) -> tuple[Array, Array]:
    length = shapely.length(lines)
    count = np.maximum(np.round(length / max(STEP, length.sum() / MOST_SAMPLES)), 1).astype(int)
    owner, place = numbered(count)
    return owner, shapely.line_interpolate_point(lines[owner], (place + 0.5) / count[owner], normalized=True)


def _inside(polygons: Array) -> tuple[Array, Array]:
    """The centres of a grid over each one's bounds, where they fall in it."""
    bounds = shapely.bounds(polygons)
    corner, size = bounds[:, :2], bounds[:, 2:] - bounds[:, :2]
    # One vast polygon, such as the countryside of a census, must not coarsen the rest.
    step = max(STEP, np.sqrt(np.minimum(size, STEP * ACROSS).prod(1).sum() / MOST_SAMPLES))
    cells = np.clip(np.round(size / step), 1, max(ACROSS * STEP // step, 1)).astype(int)
    owner, place = numbered(cells.prod(1))
    cell = np.column_stack(np.divmod(place, cells[owner, 1]))
    xy = corner[owner] + (cell + 0.5) * ratio(size, cells)[owner]
    shapely.prepare(polygons[cells.prod(1) > 16])
    within = shapely.contains_xy(polygons[owner], *xy.T)
    return owner[within], shapely.points(xy[within])
