"""The cheapest sizes that clear some faults, by local search. A size is a row of a table, and row 0 is what exists."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, greatest, mask_of, total
from ..hydraulics.ties import foremost
from ..network.graph import pieces, reachable
from ..network.model import Network
from .ties import pipe_ranks

CLEAR = 0.001  # m: a smaller excess is none
# In each zone, and for shrinking back after each. They bound the time for a file of many networks.
EXCHANGES, TRIALS_EACH = 16, 12


@dataclass(frozen=True)
class Outcome:
    """The `excess` of water at each place that is judged, and the structure that each of those is `at`.

    Each pipe runs from `src` to `dst`, and is `held` if the water below reaches into it. `gain` estimates the head
    that it would save at its next size.
    """

    excess: Array
    at: Array
    src: Array
    dst: Array
    held: Array
    gain: Array
    nodes: int

    def causes(self, faults: Array) -> Array:
        """The structures whose outgoing pipes bear on these faults."""
        return reachable(self.src[self.held], self.dst[self.held], total(self.at, faults, self.nodes) > 0)

    def zones(self, among: Array | None = None) -> Array:
        """A number for each structure, shared by those that backwater joins."""
        links = self.held if among is None else self.held & among[self.src]
        return pieces(self.src[links], self.dst[links], self.nodes)


class Search:
    """`cost` has a row for each size and a column for each pipe. `wanted` marks the places that must be clear.

    Zones do not feel each other, so one trial tests a move in each. So that no network in the file changes another's
    sizes, each has its own count of `trials` and its own `limit` on them, which are both given for every pipe.
    """

    def __init__(
        self, network: Network, outcome: Callable[[Array], Outcome], cost: Array, lowest: Array, wanted: Array
    ) -> None:
        self._outcome, self._cost, self._lowest, self.wanted = outcome, cost, lowest, wanted
        self._every, self._rank = np.arange(len(lowest)), pipe_ranks(network)
        self._up, self._piece = network.pipes.up, pieces(network.pipes.up, network.pipes.dn, len(network.nodes))
        self.trials = np.zeros(len(lowest))

    def cost(self, row: Array) -> Array:
        return np.asarray(self._cost[np.clip(row, 0, len(self._cost) - 1), self._every])

    def with_structure(self, structures: Array) -> Array:
        """The pipes of each network that has one of these structures, which are given by position."""
        return np.asarray(mask_of(self._piece[structures], len(self._piece))[self._piece[self._up]])

    def anywhere(self, pipes: Array) -> Array:
        """The pipes of each network that has one of these."""
        return self.with_structure(self._up[pipes])

    def _try(self, row: Array) -> tuple[Outcome, Array]:
        outcome = self._outcome(row)
        return outcome, self.wanted & (outcome.excess > CLEAR)

    def _leaders(self, zone: Array, values: Array) -> Array:
        """The pipe with the greatest value in each zone."""
        return mask_of(foremost(zone, len(self._piece), values, -self._rank), len(zone))

    def grown(self, row: Array, largest: Array) -> tuple[Array, Array]:
        """Below each fault, enlarge the pipes that gain most for their price. Also gives the faults that remain."""
        while True:
            now, faults = self._try(row)
            causes = now.causes(faults)
            able = causes[now.src] & (row < largest)
            if not able.any():
                return row, faults
            self.trials += self.anywhere(able)
            worth = np.where(able, now.gain / np.maximum(self.cost(row + 1) - self.cost(row), 1e-9), np.nan)
            zone = now.zones(causes)[now.src]
            row = row + (able & ~(worth < greatest(zone, worth, now.nodes)[zone] / 2))

    def shrunk(self, row: Array, excused: Array, limit: Array) -> Array:
        """Put back what can be, the dearest first, and then take off a size at a time, for up to `limit` trials."""
        limit = limit + self.trials
        for step in (len(self._cost), 1):
            untried = row > self._lowest + (step > 1)
            while (untried := untried & (self.trials < limit)).any():
                self.trials += self.anywhere(untried)
                smaller = np.where(untried, np.maximum(row - step, self._lowest), row)
                now, faults = self._try(smaller)
                causes = now.causes(faults & ~excused)
                saving = np.where(untried & causes[now.src], self.cost(row) - self.cost(smaller), np.nan)
                moves = untried & np.isnan(saving) | self._leaders(now.zones(causes)[now.src], saving)
                kept = self.harmless(row, smaller, moves, excused) if causes.any() else moves
                self.trials += self.anywhere(untried) & self.with_structure(np.flatnonzero(causes))
                row = np.where(kept, smaller, row)
                untried &= (kept | ~moves) & (row > self._lowest)
        return row

    def harmless(self, row: Array, other: Array, moves: Array, excused: Array) -> Array:
        """The moves to the other size that are left once those that cause a fault are taken back."""
        while moves.any():
            now, faults = self._try(np.where(moves, other, row))
            causes = now.causes(faults & ~excused)
            # A pipe that only enters a structure changes the loss there, and any pipe can change a flow.
            blamed = moves & causes[now.src]
            for suspects in (causes[now.dst], self.with_structure(np.flatnonzero(causes))):
                blamed |= moves & suspects & ~self.anywhere(blamed)
            if not blamed.any():
                break
            self.trials += self.anywhere(blamed)
            moves = moves & ~blamed
        return moves

    def exchanged(self, row: Array, largest: Array, excused: Array, limit: Array) -> Array:
        """Hold one pipe smaller and let others grow in its place, wherever that is cheaper."""
        limit = limit + self.trials
        start, _ = self._try(self._lowest)
        zones = start.zones()
        zone, size = zones[start.src], start.nodes
        left = np.where(row > self._lowest, 2, 0)  # tries for each pipe: as it was, then one size smaller
        for _ in range(EXCHANGES):
            left = left * (self.trials < limit)
            if not left.any():
                break
            working = self.anywhere(left > 0)
            self.trials += working
            picked = self._leaders(zone, np.where(left > 0, self.cost(row), np.nan))
            cap = np.where(picked, np.where(left == 2, self._lowest, row - 1), np.where(working, largest, row))
            left = np.where(picked & (row == self._lowest + 1), 0, left - picked)
            other, faults = self.grown(np.minimum(row, cap), cap)
            failed = total(zones[start.at], faults & ~excused, size) > 0
            other = np.where(failed[zone], row, other)
            other = self.shrunk(
                other, excused, np.minimum(limit - self.trials, TRIALS_EACH) * self.anywhere(other != row)
            )
            better = (total(zone, self.cost(other) - self.cost(row), size) < -1e-6)[zone]
            if better.any():
                now, faults = self._try(np.where(better, other, row))
                better &= ~self.with_structure(now.at[faults & ~excused])
                row, left = np.where(better, other, row), np.where(better, 2 * (other > self._lowest), left)
        return row
