"""The places where a design must keep the water low enough: for freeboard, and for `max_surcharge`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.grade import Grade
from ..analysis.solve import Solution
from ..analysis.stream import Stream
from ..arrays import Array, greatest, least, mask_of
from ..network.findings import Findings
from ..network.graph import reachable
from ..network.limits import SLACK
from .brief import Brief

_ALL = slice(None)


class WaterLimits:
    """A place is a structure, the upstream end of a pipe or its downstream end, in that order.

    Larger pipes below the structure `at` a place can lower its water. Those below its `head` must be computed to know
    that water. `freeboard` is from the limit in a structure up to its rim.
    `allowed` gives other limits on the structures' levels, in place of the standard's two.
    """

    def __init__(self, brief: Brief, allowed: Array | None = None) -> None:
        self._brief, pipes, every = brief, brief.network.pipes, np.arange(len(brief.network.nodes))
        limit = brief.settings.max_surcharge if allowed is None else None
        self._highest = brief.highest_water if allowed is None else allowed
        self._surcharge = np.where(brief.buried, np.nan if limit is None else limit, np.nan)
        # A pipe grows upward from a fixed end, and so lifts its own crown there.
        lifts = np.isnan(brief.size) & (~np.isnan(brief.end) | brief.network.is_outfall[pipes.dn])
        self.at = np.r_[every, pipes.up, np.where(lifts, pipes.up, pipes.dn)]
        self.freeboard = np.r_[brief.network.nodes.rim - self._highest, np.full(2 * len(pipes), np.nan)]
        self.head = np.r_[every, pipes.up, pipes.up]

    def excess(self, grades: Sequence[Grade], nodes: Array | slice = _ALL, pipes: Array | slice = _ALL) -> Array:
        """How far the water is too high at each place, or NaN. The grades may be of some nodes and pipes only."""
        network, system = self._brief.network, grades[0].stream.system
        level, over = np.full(len(network.nodes), np.nan), np.full((2, len(network.pipes)), np.nan)
        level[nodes] = np.fmax.reduce([grade.level for grade in grades])
        depth = np.fmax.reduce([[grade.water.depth_in, grade.water.depth_out] for grade in grades])
        over[:, pipes] = np.where(system.sound, depth - system.conduit.rise, np.nan)
        return np.concatenate([level - self._highest, *(over - self._surcharge)])

    def of(self, solution: Solution) -> Array:
        """The excess in a whole design."""
        return self.excess([state.grade for state in solution.checks])

    def structures(self, places: Array) -> Array:
        """The structures from which down the pipes bear on these places."""
        return mask_of(self.head[places], len(self._brief.network.nodes))

    def pipes(self, places: Array) -> Array:
        """The pipes that have one of these places at an end."""
        return np.asarray(places[len(self._brief.network.nodes) :].reshape(2, -1).any(0))


def explain_high_water(brief: Brief, solution: Solution, findings: Findings) -> None:
    """Say why the design leaves water too high: for the tailwater, or for want of a larger pipe that helps."""
    network, pipes, nodes, limits = brief.network, brief.network.pipes, brief.network.nodes, WaterLimits(brief)
    size, excess = len(nodes), limits.of(solution)
    failing = excess > SLACK
    failing[:size] &= solution.level > least(pipes.up, pipes.invert_up, size) + SLACK  # else it is dry
    if not failing.any():
        return

    by_tailwater = np.zeros(len(excess), bool)
    tailwater = np.where(network.is_outfall, solution.tailwater, solution.system.well)
    if not np.isnan(tailwater).all():
        none = np.full(size, np.nan)
        streams = (state.grade.stream for state in solution.checks)
        free = [Stream(replace(solution.system, well=none), s.flow, s.backwards, none, s.entering) for s in streams]
        without = limits.excess([Grade(stream, network.order) for stream in free])
        by_tailwater = failing & (without < excess / 2)  # it makes most of the excess
        miss = greatest(limits.head[by_tailwater], excess[by_tailwater], size)
        for wave in (wave[~network.is_pump[pipes.up[wave]]] for wave in network.order):
            np.fmax.at(miss, pipes.dn[wave], miss[pipes.up[wave]])
        findings.add("tailwater_governs", nodes, ~np.isnan(miss + tailwater), level=tailwater, miss=miss)

    designed = reachable(pipes.dn, pipes.up, mask_of(pipes.up[np.isnan(brief.size) & ~brief.pressed], size))
    others = failing & ~by_tailwater
    miss = greatest(limits.at[others], excess[others], size)
    findings.add("not_enlarged", nodes, designed & ~np.isnan(miss), miss=miss)
