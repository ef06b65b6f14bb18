"""When the runoff of each catchment arrives, and so what a shorter storm draws on (HEC-22 eq. 9.32)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Groups, numbered, total
from ..network.table import Table

MOST_TIMES = 16  # of arrival that a pipe carries, so that work and memory grow only as the pipes do
SOONEST = 1e-3  # s: a time of zero counts as this
_SAME = 1e-9  # times that differ by a smaller share are one


class Arrivals(NamedTuple):
    """Parts of the land: the `place` that each drains to, the `time` that it takes, and its row of `load`."""

    place: Array
    time: Array
    load: Array

    def take(self, which: Array) -> Arrivals:
        return Arrivals(self.place[which], self.time[which], self.load[which])

    def at(self, places: Array, groups: Groups) -> Arrivals:
        """The parts of these places, which may repeat, placed by position in `places`. `groups` is of `place`."""
        place, which = groups.of(places)
        return Arrivals(place, self.time[which], self.load[which])

    def joined(self, other: Arrivals) -> Arrivals:
        return Arrivals(*(np.concatenate(pair) for pair in zip(self, other)))

    def drawn_on(self, duration: Array) -> Array:
        """The load of each place in a storm of its `duration`: all that has arrived, and the share t/tc of the rest.

        >>> Arrivals(np.array([0, 0]), np.array([5.0, 20.0]), np.ones((2, 1))).drawn_on(np.array([5.0]))
        array([[1.25]])
        """
        share = np.minimum(duration[self.place] / self.time, 1)
        return np.array([total(self.place, column * share, len(duration)) for column in self.load.T]).T

    def condensed(self, most: int = MOST_TIMES) -> Arrivals:
        """In order of place and time, with no more than `most` parts at a place. Every part must have some load.

        Parts of the same time become one. Where too many remain, so do the neighbors in time that it changes least.

        >>> Arrivals(np.zeros(3, int), np.array([30.0, 6.0, 4.0]), np.ones((3, 1))).condensed(2).time
        array([ 4.8, 30. ])
        """
        parts = self.take(np.lexsort((self.time, self.place)))
        same = (parts.place[1:] == parts.place[:-1]) & (parts.time[1:] <= parts.time[:-1] * (1 + _SAME))
        if same.any():
            parts = parts._merged(same)
        while len(parts.place) > most and (count := np.bincount(parts.place)).max() > most:
            parts = parts._merged(parts._closest(count, most))
        return parts

    def _closest(self, count: Array, most: int) -> Array:
        """Whether each part but the last is to merge with the next. None merges with both its neighbors at once."""
        weight = self.load.sum(1)
        rate = weight / self.time
        # The most that a merger adds to the load. Rounded, since the last digits of a sum depend on order.
        error = np.full(len(weight), np.inf, np.float32)
        added = rate[:-1] * rate[1:] * (self.time[1:] - self.time[:-1]) / (rate[:-1] + rate[1:])
        error[:-1] = np.where(self.place[1:] == self.place[:-1], added, np.inf)
        rank = np.empty(len(weight), int)
        rank[np.lexsort((error, self.place))] = numbered(count)[1]
        chosen = rank < (count - most)[self.place]
        chosen[1:] &= error[1:] < error[:-1]
        return np.asarray(chosen[:-1] & (error[:-1] <= error[1:]))

    def _merged(self, with_next: Array) -> Arrivals:
        """A merged part takes the harmonic mean of the times.

        A storm that is shorter or longer than them all then draws on the same load, and any other on a little more.
        """
        first = np.flatnonzero(np.concatenate([[True], ~with_next]))
        load = np.add.reduceat(self.load, first)
        return Arrivals(self.place[first], load.sum(1) / np.add.reduceat(self.load.sum(1) / self.time, first), load)


class Carried:
    """The arrivals at the upper end of each pipe."""

    def __init__(self, pipes: int, columns: int) -> None:
        self.count = np.zeros(pipes, int)
        self._time, self._load = np.zeros((MOST_TIMES, pipes)), np.zeros((MOST_TIMES, pipes, columns))

    def put(self, pipes: Array, parts: Arrivals, share: Array) -> None:
        """Give each pipe its share of some condensed parts, whose places are positions in `pipes`."""
        self.count[pipes] = count = np.bincount(parts.place, minlength=len(pipes))
        at = numbered(count)[1], pipes[parts.place]
        self._time[at], self._load[at] = parts.time, parts.load * share[parts.place, None]

    def of(self, pipes: Array) -> Arrivals:
        """The parts in these pipes, whose places are positions in `pipes`."""
        place, slot = numbered(self.count[pipes])
        at = slot, pipes[place]
        return Arrivals(place, self._time[at], self._load[at])


def keep_quick_parts(nodes: Table, parts: Arrivals) -> None:
    """Note the parts of each structure's land that arrive before its inlet time. A load is a share of its C·A."""
    parts = parts.condensed(MOST_TIMES - 1)
    slot = numbered(np.bincount(parts.place, minlength=len(nodes)))[1]
    for at in range(MOST_TIMES - 1):
        here = parts.take(slot == at)
        for name, values in ((f"quick_time_{at}", here.time), (f"quick_share_{at}", here.load[:, 0])):
            nodes.columns.pop(name, None)
            if len(values):
                nodes.columns[name] = total(here.place, values, len(nodes))


def quick_parts(nodes: Table) -> tuple[Array, Array]:
    """The times and shares that were noted, with a column for each structure. Where there is none, the share is 0."""
    slots = [at for at in range(MOST_TIMES - 1) if f"quick_time_{at}" in nodes.columns]
    time, share = (
        np.array([nodes.columns[f"quick_{name}_{at}"] for at in slots]).reshape(len(slots), len(nodes))
        for name in ("time", "share")
    )
    return np.fmax(time, SOONEST), np.where(time < nodes.inlet_time, share, 0.0)
