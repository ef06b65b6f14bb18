"""Sags that share one pond, once the water in one stands above the sill over which another spills into it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio, total
from ..network.model import waves

HALVINGS = 50
DEEPEST = 100.0  # m: a bound on the pond of a sag that has no overflow and is blocked
AT_SILL = 1e-9  # m


@dataclass(frozen=True)
class Ponds:
    """Trees of sags. Each spills at the elevation `sill` `into` another; or, at −1, out of its tree or never.

    `swallow` gives what each takes at a depth over its `rim`.
    """

    into: Array
    rim: Array
    sill: Array
    swallow: Callable[[Array], Array]

    def settle(self, inflow: Array) -> tuple[Array, Array]:
        """Each sag's depth, and the flow over its sill, which is negative where the pond below flows back.

        The lowest sag of each tree is solved together with those that it drowns. Each of the others is then the lowest
        of a tree of its own.
        """
        size, brim = len(inflow), np.fmin(self.sill, self.rim + DEEPEST)
        level, over = np.full(size, np.nan), np.zeros(size)
        while (unsolved := np.isnan(level)).any():
            lowest = unsolved & ~np.append(unsolved, False)[self.into]
            tree = _Tree(self, np.where(unsolved & ~lowest, self.into, -1), inflow - over)
            low, high = self.rim, brim
            for _ in range(HALVINGS):
                middle = (low + high) / 2
                rises = tree.balance(middle).surplus > 0
                low, high = np.where(rises, middle, low), np.where(rises, high, middle)
            under, above = tree.balance(low - AT_SILL), tree.balance(high + AT_SILL)
            solved = tree.joined(lowest, under.drowned)
            next_up = ~solved & np.append(solved, False)[tree.into]

            # A pond that stands just at a sill sends back over it what it cannot take, and no more.
            room = np.maximum(under.passing - above.passing, 0) * (next_up & above.drowned)
            left = np.maximum(under.surplus, 0) * lowest
            back = room * np.minimum(ratio(left, total(tree.lowest, room, size)), 1)[tree.lowest]
            spills = (self.into < 0) & (high >= self.sill)
            over = np.where(lowest & spills, left - total(tree.lowest, back, size), over)
            over = np.where((solved | next_up) & ~lowest, under.passing - back - tree.carried(back), over)
            level = np.where(solved, np.maximum(low[tree.lowest], self.rim), level)
        return np.where(level < self.rim + DEEPEST - AT_SILL, level - self.rim, np.inf), over


class _Balance(NamedTuple):
    """The `surplus` that each sag cannot take, and whether the pond below has `drowned` its sill."""

    surplus: Array
    drowned: Array

    @property
    def passing(self) -> Array:
        """The flow over each sill."""
        return np.where(self.drowned, self.surplus, np.maximum(self.surplus, 0))


class _Tree:
    """The sags that are still to solve. `into` is −1 at the lowest of each tree, and at those that are solved."""

    def __init__(self, ponds: Ponds, into: Array, inflow: Array) -> None:
        self._ponds, self.into, self._inflow = ponds, into, inflow
        links = np.flatnonzero(into >= 0)
        self._order = [links[wave] for wave in waves(links, into[links], len(into))]
        self.lowest = np.arange(len(into))
        for wave in reversed(self._order):
            self.lowest[wave] = self.lowest[into[wave]]

    def balance(self, level: Array) -> _Balance:
        """With the lowest sags at this `level`, and each other one full to its sill or drowned."""
        ponds, level = self._ponds, level.copy()
        for wave in reversed(self._order):
            level[wave] = np.maximum(level[self.into[wave]], ponds.sill[wave])
        drowned = np.append(level, np.nan)[self.into] > ponds.sill
        balance = _Balance(self._inflow - ponds.swallow(np.maximum(level - ponds.rim, 0)), drowned)
        for wave in self._order:
            np.add.at(balance.surplus, self.into[wave], balance.passing[wave])
        return balance

    def joined(self, lowest: Array, drowned: Array) -> Array:
        """The lowest sags, and those that share their ponds."""
        joined = lowest.copy()
        for wave in reversed(self._order):
            joined[wave] = drowned[wave] & joined[self.into[wave]]
        return joined

    def carried(self, back: Array) -> Array:
        """Of the flows that go `back` over some sills, what passes each sill below them."""
        passing = np.zeros(len(back))
        for wave in self._order:
            np.add.at(passing, self.into[wave], passing[wave] + back[wave])
        return passing
