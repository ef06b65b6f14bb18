"""Polygons from a grid of numbered cells, simplified together so that neighbours still meet."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.errors import NotGeoreferencedWarning
from rasterio.features import shapes

from ..arrays import Array, greatest, least, mask_of, numbered, spans, total
from . import grids

TOLERANCES = np.array([2.0, 1.4, 1.0, 0.75, 0.0])  # cells: a patch takes the first that does it no harm
SMALL = 16  # cells: a patch this small has no corner to spare
LINES = 2000  # simplified at a time, so that they stay in the processor's cache
DRIFT = 0.02  # the most that simplifying may change a polygon's area, as a share of it


def outlines(label: Array, size: int) -> tuple[Array, Array]:
    """For each label from 1 to `size`, the outline of its cells and that outline simplified, or None.

    Coordinates are columns and rows. The grid's border must have the label 0.
    """
    rings, patch = [], []
    owners: list[int] = []
    for shape, value in _traced(label):
        if value:
            rings += [np.array(ring, np.int32) for ring in shape["coordinates"]]
            patch += [len(owners)] * len(shape["coordinates"])
            owners.append(value)
    if not owners:
        return np.full(size, None), np.full(size, None)
    owner = np.array(owners, int)
    exact, simple = _simplify(*_vertices(rings, label), np.array(patch), owner)
    return _gather(exact, owner, size), _gather(simple, owner, size)


def _traced(label: Array) -> Iterator[Any]:
    if label.size <= grids.IN_MEMORY:
        yield from shapes(label)
        return
    # GDAL copies an array, but reads a file line by line.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        path, (height, width) = Path(folder) / "labels.tif", label.shape
        with rasterio.open(path, "w", "GTiff", width, height, 1, dtype="int32", compress="lzw", bigtiff="yes") as file:
            for top in range(0, height, 256):
                file.write(label[top : top + 256], 1, window=((top, min(top + 256, height)), (0, width)))
        with rasterio.open(path) as file:
            yield from shapes(rasterio.band(file, 1))


def _vertices(rings: list[Array], label: Array) -> tuple[Array, Array, Array, Array]:
    """The corners of closed rings, and the places between where the neighbour changes.

    For each: its x and y, its ring, whether it is fixed, and whether it touches land with the label 0.
    """
    corners = np.concatenate(rings)
    ring = np.repeat(np.arange(len(rings)), [len(points) for points in rings])
    run = np.diff(corners, axis=0, append=corners[-1:]) * (np.diff(ring, append=-1) == 0)[:, None]
    count = np.maximum(np.abs(run).sum(axis=1), 1)
    corner, step = numbered(count)
    x, y = (corners[corner, axis] + step * np.sign(run[corner, axis]) for axis in (0, 1))
    a, b, c, d = label[y - 1, x - 1], label[y - 1, x], label[y, x], label[y, x - 1]
    junction = (a != b).astype(np.uint8) + (b != c) + (c != d) + (d != a) > 2
    at = np.flatnonzero(junction | (step == 0))
    x, y, (height, width) = x[at], y[at], label.shape
    fixed = junction[at] | (x == 1) | (y == 1) | (x == width - 1) | (y == height - 1)
    return np.column_stack([x, y]), ring[corner[at]], fixed, np.min([a[at], b[at], c[at], d[at]], axis=0) == 0


def _simplify(
    xy: Array, ring: Array, fixed: Array, exposed: Array, patch_of: Array, owner: Array
) -> tuple[Array, Array]:
    """The patches, and the same simplified. One that would drift, twist or overlap another gets a finer tolerance."""
    _, place = np.unique(xy @ [1, xy[:, 0].max() + 1], return_inverse=True)
    places, patch = int(place.max()) + 1, patch_of[ring]
    weight = _weights(xy.astype(float), ring, place, fixed)

    def polygons(vertices: Array, out: Array) -> Array:
        if not len(vertices):
            return out
        numbers, compact = np.unique(ring[vertices], return_inverse=True)
        closed = shapely.linearrings(xy[vertices].astype(float), indices=compact)
        return np.asarray(shapely.polygons(closed, indices=patch_of[numbers], out=out))

    exact = polygons(np.arange(len(xy)), np.full(len(owner), None))
    area, simple, kept = shapely.area(exact), exact.copy(), np.ones(len(xy), bool)
    allowed = DRIFT * np.bincount(owner, area)
    exposed = total(patch, exposed, len(owner)) > 0
    finest = len(TOLERANCES) - 1
    rank = np.where(area > SMALL, 0, finest)
    while True:
        keep = weight >= least(place, TOLERANCES[rank][patch], places)[place]
        bad = total(patch_of, total(ring, keep, len(patch_of)) < 4, len(owner)) > 0
        if not bad.any():
            changed, kept = total(patch, keep != kept, len(owner)) > 0, keep
            simple = polygons(np.flatnonzero(keep & changed[patch]), simple)
            gain = shapely.area(simple) - area
            bad = (np.abs(np.bincount(owner, gain)) > allowed)[owner] & (gain != 0)
            bad[changed] |= ~shapely.is_valid(simple[changed])
            # Between neighbours, a line that crosses another makes one of them invalid. Across open land it need not.
            bad[exposed & ~bad] = _clashing(simple[exposed & ~bad], changed[exposed & ~bad])
            kept[bad[patch]] = ~keep[bad[patch]]  # so that these are tried again, even if no vertex changes
        if not (bad & (rank < finest)).any():
            return exact, simple
        rank = np.minimum(rank + bad, finest)


def _clashing(patches: Array, changed: Array) -> Array:
    """Which of the changed patches, and of those around them, overlap or touch another without sharing its line."""
    tree = shapely.STRtree(patches)
    near = np.unique(tree.query(patches[changed])[1])
    faults = shapely.coverage_invalid_edges(patches[near]) if len(near) else patches[near]
    return mask_of(tree.query(faults, "intersects")[1], len(patches))


def _weights(xy: Array, ring: Array, place: Array, fixed: Array) -> Array:
    """The greatest tolerance at which Douglas and Peucker keep each vertex.

    Ties go by place, not by order, so the two rings that share a line agree about it.
    """
    rings, places = int(ring[-1]) + 1, int(place.max()) + 1
    held = np.zeros(places, bool)
    held[place[fixed | (np.diff(ring, prepend=-1) != 0)]] = True
    lone = np.bincount(ring, held[place]) < 3
    held[greatest(ring, place.astype(float), rings)[lone].astype(int)] = True
    weight = np.where(held[place], np.inf, 0.0)
    ends = np.flatnonzero(held[place])
    for first in range(0, len(ends), LINES):
        some = ends[first : first + LINES + 1]
        _split(xy, place, some[:-1], some[1:], weight)
    return weight


def _split(xy: Array, place: Array, start: Array, stop: Array, weight: Array) -> None:
    """Weigh the vertices of lines: first the farthest from each line's chord, then the rest on each side of it."""
    limit = np.full(len(start), np.inf)
    while (wide := stop - start > 1).any():
        start, stop, limit = start[wide], stop[wide], limit[wide]
        span, at = spans(start + 1, stop - start - 1)
        one, other = np.where(place[start] < place[stop], [start, stop], [stop, start])
        (dx, dy), (x, y) = (xy[other] - xy[one]).T.take(span, 1), (xy.take(at, 0) - xy[one].take(span, 0)).T
        along = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1), 0, 1)
        away = np.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2)
        farthest = greatest(span, away, len(start))
        tied = away == farthest[span]
        span, at = span[tied], at[tied]
        middle = at[place[at] == least(span, place[at].astype(float), len(start))[span]]
        weight[middle] = limit = np.minimum(limit, farthest)
        on = np.tile(limit >= TOLERANCES[-2], 2)
        start, stop, limit = np.r_[start, middle][on], np.r_[middle, stop][on], np.tile(limit, 2)[on]


def _gather(patches: Array, owner: Array, size: int) -> Array:
    result = np.full(size + 1, None)
    order = np.argsort(owner, kind="stable")
    shapely.multipolygons(patches[order], indices=owner[order], out=result)
    single = shapely.get_num_geometries(result) == 1
    result[single] = shapely.get_geometry(result[single], 0)
    return result[1:]
