"""The cheapest sizes and levels of a tree of pipes, by dynamic programming.

Going down the tree, each pipe keeps a front: the ways of laying it and all above it that no other way beats in
size, level and cost together. Levels are crowns and are exact, so no fall is rounded to a grid.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Groups, greatest, leader, least, spans, total

FINEST, MOST = 0.001, 60  # a front keeps one way in each step of level, in m, and about this many for each size
BATCH = 1500  # pipes at a time


class Ways(NamedTuple):
    """Pipes, each laid in one way: its `row` among its sizes, and its crown at both ends."""

    pipe: Array
    row: Array
    start: Array
    end: Array

    def take(self, which: Array) -> Ways:
        return Ways._make(column[which] for column in self)


@dataclass(frozen=True)
class Tree:
    """`rise` has each size (rows) of each pipe (columns), and is NaN for one that cannot be used.

    Each pipe drains to the pipe `onward`, or at −1 to a structure with a `floor`, which may be NaN. The next pipe
    is no smaller, its crown is at least `step` lower, and its invert at least `drop` lower.

    `lay` gives the ways worth trying under ceilings (the `start` and `end` of what it is given), with the position
    that each came from. `price` is inf for a way that breaks a criterion. A fall of more than `drop_height` into a
    structure costs the pipe's `drop_price`.
    """

    order: list[Array]
    onward: Array
    floor: Array
    rise: Array
    step: Array
    drop: Array
    lay: Callable[[Ways], tuple[Array, Ways]]
    price: Callable[[Ways], Array]
    drop_height: float = np.inf
    drop_price: Array | float = 0.0


class _Links(NamedTuple):
    """Ways, each with one of the ways that drain to it, and the end that this is given."""

    way: Array
    feeder: Array
    end: Array


def cheapest(tree: Tree) -> Ways:
    """One way for each pipe of the tree. Those above and below a pipe that cannot be laid at all are left out."""
    fronts, links = _Fronts(tree), []
    for wave in tree.order:
        links += [fronts.extend(wave[at : at + BATCH]) for at in range(0, len(wave), BATCH)]
    ways, cost = fronts.ways.take(np.arange(fronts.size)), fronts.cost[: fronts.size]
    last = np.flatnonzero(tree.onward[ways.pipe] < 0)
    extra, end = fronts.falling_to(last, tree.floor[ways.pipe[last]])
    best = leader(ways.pipe[last], -(cost[last] + extra), len(tree.onward))
    best, chosen = best[best >= 0], np.zeros(len(cost), bool)
    chosen[last[best]], ways.end[last[best]] = True, end[best]
    for way, feeder, end in reversed(links):
        used = chosen[way]
        chosen[feeder[used]], ways.end[feeder[used]] = True, end[used]
    return ways.take(chosen)


class _Fronts:
    """The fronts so far, end to end, with the `cost` of each way and all above it."""

    def __init__(self, tree: Tree) -> None:
        self._tree, pipes = tree, len(tree.onward)
        self._feeders = Groups(np.where(tree.onward < 0, pipes, tree.onward), pipes + 1)
        self._first, self._count = np.zeros((2, pipes), int)
        self.ways, self.size = Ways(*np.zeros((2, 0), int), *np.zeros((2, 0))), 0
        self.cost, self._own = np.zeros((2, 0))

    def extend(self, wave: Array) -> _Links:
        tree = self._tree
        row, place = np.nonzero(~np.isnan(tree.rise[:, wave]))
        pipe = wave[place]
        offers = _Offers(self, pipe, row)
        origin, ways = tree.lay(Ways(pipe[offers.slot], row[offers.slot], offers.ceiling, offers.ceiling))
        own = tree.price(ways)
        sound = np.flatnonzero(np.isfinite(own))
        origin, ways, own = origin[sound], ways.take(sound), own[sound]

        # A way that starts below its ceiling can have cheaper pipes above it than that ceiling's.
        way, feeder = offers.under(offers.slot[origin], ways.start)
        extra, end = self.falling_to(feeder, (ways.start - tree.rise[ways.row, ways.pipe])[way])
        cost = own + total(way, self.cost[feeder] + extra, len(own))
        cost = cost.round(6)  # so that the order in which branches are added settles no tie
        kept = _unbeaten(offers.slot[origin], ways.end, cost)
        kept = kept[np.argsort(ways.pipe[kept], kind="stable")]
        number = np.full(len(own), -1)
        number[kept] = self._append(ways.take(kept), cost[kept], own[kept])
        used = number[way] >= 0
        return _Links(number[way[used]], feeder[used], end[used])

    def feeding(self, pipe: Array) -> tuple[Array, Array, Array]:
        """For each pipe that enters these: the position of that one; then for each of its ways, its own and the way."""
        owner, feeder = self._feeders.of(pipe)
        return owner, *spans(self._first[feeder], self._count[feeder])

    def ceiling(self, way: Array, rise: Array) -> Array:
        """The highest crown that these ways leave a pipe of this size, or NaN if that is smaller than they are."""
        tree, (pipe, row, _, end) = self._tree, self.ways.take(way)
        growth = rise - tree.rise[row, pipe]
        return np.where(growth < -1e-9, np.nan, end + np.minimum(-tree.step[pipe], growth - tree.drop[pipe]))

    def falling_to(self, way: Array, floor: Array) -> tuple[Array, Array]:
        """What a fall to this floor adds to each way, and its end, which is lowered if that is cheaper than a drop."""
        tree, ways = self._tree, self.ways.take(way)
        lower = floor + tree.rise[ways.row, ways.pipe] + tree.drop_height - 1e-9
        fee = np.broadcast_to(tree.drop_price, tree.onward.shape)[ways.pipe]
        extra, high = np.zeros(len(way)), np.flatnonzero((ways.end > lower + 2e-9) & (fee > 0))
        if len(high):
            steeper = ways._replace(end=lower).take(high)
            more = tree.price(steeper) - self._own[way[high]]
            more[np.maximum(tree.step, tree.drop)[steeper.pipe] > tree.drop_height - 1e-6] = np.inf
            extra[high] = np.minimum(more, fee[high])
            ways.end[high] = np.where(more < fee[high], steeper.end, ways.end[high])
        return extra, ways.end

    def _append(self, ways: Ways, cost: Array, own: Array) -> Array:
        numbers = np.arange(self.size, self.size + len(cost))
        self.size += len(cost)
        if self.size > len(self.cost):
            *columns, self.cost, self._own = (np.resize(c, 2 * self.size) for c in (*self.ways, self.cost, self._own))
            self.ways = Ways._make(columns)
        for column, values in zip((*self.ways, self.cost, self._own), (*ways, cost, own)):
            column[numbers] = values
        pipes, first, count = np.unique(ways.pipe, return_index=True, return_counts=True)
        self._first[pipes], self._count[pipes] = numbers[first], count
        return numbers


class _Offers:
    """What the pipes above offer to each slot, which is one size of one pipe: the `ceiling`s worth trying."""

    def __init__(self, fronts: _Fronts, pipe: Array, row: Array) -> None:
        self._slot_of, branch, way = fronts.feeding(pipe)
        ceiling = fronts.ceiling(way, fronts._tree.rise[row, pipe][self._slot_of[branch]])
        fits = np.flatnonzero(~np.isnan(ceiling))
        kept = fits[_unbeaten(branch[fits], ceiling[fits], fronts.cost[way[fits]], thin=False)]
        branch, self._way, ceiling = branch[kept], way[kept], ceiling[kept]
        self._keys, self._branches = branch - 1j * ceiling, Groups(self._slot_of, len(pipe))

        # No ceiling is higher than the best of the lowest branch.
        tops = greatest(branch, ceiling, len(self._slot_of), -np.inf)
        top, slot = least(self._slot_of, tops, len(pipe), np.inf), self._slot_of[branch]
        heads, below = np.flatnonzero(self._branches.count == 0), ceiling <= top[slot]
        self.slot, self.ceiling = np.r_[heads, slot[below]], np.r_[np.full(len(heads), np.inf), ceiling[below]]

    def under(self, slot: Array, start: Array) -> tuple[Array, Array]:
        """For pipes that start at these crowns: each one's position, with the cheapest way of each branch above it."""
        owner, branch = self._branches.of(slot)
        return owner, self._way[np.searchsorted(self._keys, branch - 1j * (start[owner] - 1e-9), "right") - 1]


def _unbeaten(group: Array, level: Array, cost: Array, thin: bool = True) -> Array:
    """The positions, by group and from the highest down, of those that are cheaper than all higher in their group."""
    order = np.lexsort((cost, -level, group))
    if not len(order):
        return order
    # The groups run downward, so that a running minimum starts afresh in each.
    key = -group[order] + 1j * cost[order]
    order = order[np.r_[True, key[1:] < np.minimum.accumulate(key)[:-1]]]
    if not thin:
        return order
    group, level, size = group[order], level[order], group.max() + 1
    top = greatest(group, level, size)
    width = np.maximum((top - least(group, level, size)) / MOST, FINEST)
    step = np.ceil((top[group] - level) / width[group])
    return order[np.r_[(group[1:] != group[:-1]) | (step[1:] != step[:-1]), True]]
