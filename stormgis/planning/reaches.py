"""Where manholes stand, and the straight reaches between them, before any has a direction."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..arrays import Array, leader, numbered, ratio, spans

# Lengths in metres. All are our own choices.
OFF_CENTRE = 1.5  # how far a straight pipe may stray from a curved centreline
STEP = 2.5  # between samples of the ground
SHORTEST = 10.0  # no sag or crest gets a manhole nearer than this to another
SAG, CREST, BREAK = 0.2, 0.5, 1.0  # the depth, the height and the change of grade that call for a manhole
CLEAR = 4.0  # between a manhole and a street that passes over or under
LONGEST_OUTLET = 1000.0  # an outfall further from every street belongs to none

Sampler = Callable[[Array], Array]


@dataclass(frozen=True)
class Reaches:
    """Manholes at `xy`, and reaches from `a` to `b`. One that is not in a `street` leads to an outfall."""

    xy: Array
    a: Array
    b: Array
    street: Array

    @classmethod
    def along(cls, lines: Array) -> Reaches:
        """With a manhole at each junction, end and bend."""
        xy, line = shapely.get_coordinates(shapely.simplify(lines, OFF_CENTRE), return_index=True)
        joined = np.diff(line) == 0
        own = np.where(np.r_[False, joined] & np.r_[joined, False], line, -1)  # only ends are shared
        places, node = np.unique(np.column_stack([xy, own]), axis=0, return_inverse=True)
        node = node.ravel()
        a, b = np.unique(np.sort([node[:-1][joined], node[1:][joined]], axis=0), axis=1)
        return cls(places[:, :2], a[a != b], b[a != b], np.ones((a != b).sum(), bool))

    @property
    def length(self) -> Array:
        return np.asarray(np.hypot(*(self.xy[self.b] - self.xy[self.a]).T))

    def at(self, reach: Array, share: Array) -> Array:
        start = self.xy[self.a[reach]]
        return np.asarray(start + (self.xy[self.b[reach]] - start) * share[:, None])

    def split(self, reach: Array, share: Array) -> Reaches:
        """With new manholes, numbered after the others. They come in order of reach, and then of share."""
        if not len(reach):
            return self
        new, b = len(self.xy) + np.arange(len(reach)), self.b.copy()
        same = np.diff(reach) == 0
        onward = np.where(np.r_[same, False], new + 1, b[reach])
        b[reach[np.r_[True, ~same]]] = new[np.r_[True, ~same]]
        xy = np.vstack([self.xy, self.at(reach, share)])
        return Reaches(xy, np.r_[self.a, new], np.r_[b, onward], np.r_[self.street, self.street[reach]])

    def samples(self) -> tuple[Array, Array]:
        """The reach and the share of points along all, ends included."""
        count = np.ceil(self.length / STEP).astype(int) + 1
        reach, step = numbered(count)
        return reach, ratio(step, count[reach] - 1.0)


def join_outfalls(reaches: Reaches, outfalls: Array, within: float) -> tuple[Reaches, Array]:
    """The reaches with a way to each outfall, and the manhole that each is: −1 for one out of reach."""
    nodes = np.full(len(outfalls), -1)
    for at in np.lexsort(outfalls.T):
        start, length = reaches.xy[reaches.a], reaches.length
        step = reaches.xy[reaches.b] - start
        share = np.clip(ratio(((outfalls[at] - start) * step).sum(1), length**2), 0, 1)
        gaps = np.where(reaches.street, np.hypot(*(start + step * share[:, None] - outfalls[at]).T), np.inf)
        reach = int(gaps.argmin())
        if not gaps[reach] <= LONGEST_OUTLET:
            continue
        if min(share[reach], 1 - share[reach]) * length[reach] < SHORTEST / 2:
            node = (reaches.a if share[reach] < 0.5 else reaches.b)[reach]
        else:
            node, reaches = len(reaches.xy), reaches.split(np.array([reach]), share[[reach]])
        xy, gap = reaches.xy.copy(), np.hypot(*(reaches.xy[node] - outfalls[at]))
        if gap > within:
            a, b = np.r_[reaches.a, node], np.r_[reaches.b, len(xy)]
            nodes[at], reaches = len(xy), Reaches(np.vstack([xy, outfalls[at]]), a, b, np.r_[reaches.street, False])
        elif node not in nodes:
            xy[node] = outfalls[at]
            nodes[at], reaches = node, replace(reaches, xy=xy)
    return reaches, nodes


def follow_ground(reaches: Reaches, ground: Sampler, passing: Array) -> Reaches:
    """With manholes at sags, then at crests, then where the grade changes. None is at a point of `passing`."""
    for measure, limit in ((_hollow, SAG), (lambda r, s, z: _hollow(r, s, -z), CREST), (_off_grade, BREAK)):
        while True:
            reach, share = reaches.samples()
            xy = reaches.at(reach, share)
            free = (np.minimum(share, 1 - share) * reaches.length[reach] >= SHORTEST) & ~_near(xy, passing, CLEAR)
            size = measure(reach, share, ground(xy))
            best = leader(reach, np.where(free & (size > limit), size.round(6), np.nan), len(reaches.a))
            if (best < 0).all():
                break
            reaches = reaches.split(reach[best[best >= 0]], share[best[best >= 0]])
    return reaches


def _hollow(reach: Array, share: Array, level: Array) -> Array:
    """At each low point, how deep water would stand in its reach."""
    low = np.nan_to_num(level, nan=-1e4)
    lift = reach * 3e4  # more than any difference of level, so that each reach starts afresh
    behind = np.maximum.accumulate(low + lift) - lift
    ahead = np.maximum.accumulate((low - lift)[::-1])[::-1] + lift
    lowest = (level <= np.roll(level, 1)) & (level <= np.roll(level, -1))
    return np.where(lowest, np.minimum(behind, ahead) - level, 0)


def _off_grade(reach: Array, share: Array, level: Array) -> Array:
    start, end = level[share == 0][reach], level[share == 1][reach]
    return np.asarray(np.abs(level - start - (end - start) * share))


def _near(xy: Array, points: Array, within: float) -> Array:
    return np.asarray(KDTree(points).query(xy, distance_upper_bound=within)[0] < within)


def space_out(reaches: Reaches, spacing: float, passing: Array) -> Reaches:
    """With each long reach in equal parts. A manhole that falls on a point of `passing` moves back from it."""
    length = reaches.length
    parts = np.ceil(length / spacing - 1e-9).astype(int)
    reach, step = spans(np.ones(len(parts), int), np.maximum(parts - 1, 0))
    share = step / parts[reach]
    if not len(reach):
        return reaches
    moved = _near(reaches.at(reach, share), passing, CLEAR) & (length[reach] / parts[reach] > 4 * CLEAR)
    reaches = reaches.split(reach, share - moved * 2 * CLEAR / length[reach])
    return space_out(reaches, spacing, passing) if moved.any() else reaches
