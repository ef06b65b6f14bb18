"""Other sizes, tried on a part of a design without laying it again."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..analysis.grade import Grade
from ..analysis.solve import Solution
from ..analysis.stream import Stream, System
from ..arrays import Array
from ..network.graph import reachable
from .laying import Laying
from .needs import Needs


class Trial:
    """The pipes below some structures, and those that join them. A pipe keeps its flow and, if it can, its crown.

    `pipes` and `nodes` are positions in the whole network. `row`, a size for each pipe, is given for the whole;
    all that is returned is for the part. Nothing spills, so that a level shows all the head that is lacking.
    """

    def __init__(self, laying: Laying, solution: Solution, bound: Needs | None, structures: Array) -> None:
        self._laying, self._solution, self._bound = laying, solution, bound
        whole = laying.brief.network
        below = reachable(whole.pipes.up, whole.pipes.dn, structures)
        self.pipes = np.flatnonzero(below[whole.pipes.dn])
        self.network, self.nodes = whole.part(self.pipes)
        inside = below[whole.pipes.up]
        self._inside = np.flatnonzero(inside[self.pipes])
        place = np.cumsum(below[whole.pipes.dn]) - 1
        self.order = [place[wave] for wave in (wave[inside[wave]] for wave in whole.order) if len(wave)]
        self._headroom = np.zeros(len(self.pipes))  # how far a culvert can grow before it must leave the bed
        if laying.brief.culvert.any():
            highest = laying.brief.roof.start(laying.slope)
            spare = np.maximum(highest - laying.invert_up - laying.diameter, 0)
            self._headroom = (spare * laying.brief.culvert)[self.pipes]
        self._system = replace(
            System.of(self.network, laying.brief.settings),
            varied=solution.system.varied[self.pipes],
            spill=np.full(len(self.nodes), np.nan),
        )

    def grades(self, row: Array) -> list[Grade]:
        """One for each storm that levels are checked in."""
        return [Grade(stream, self.order) for stream in self._streams(row)]

    def gains(self, grades: list[Grade], row: Array, larger: Array) -> tuple[Array, Array]:
        """How far the head above each pipe would fall, with the same water below it: if it had its larger size, and
        if the pipes that enter above it had theirs. Every other pipe down each line is tried at a time."""
        own, by_inflows = np.zeros((2, len(self.pipes)))
        for turn in (self._odd, ~self._odd):
            tried = row.copy()
            tried[self.pipes[turn]] = larger[self.pipes[turn]]
            gain = self._gain(grades, tried)
            own[turn], by_inflows[~turn] = gain[turn], gain[~turn]
        return own, by_inflows

    @cached_property
    def _odd(self) -> Array:
        """The pipes that are an odd number of pipes from the outfall."""
        pipes, steps = self.network.pipes, np.zeros(len(self.nodes), int)
        for wave in reversed(self.order):
            np.maximum.at(steps, pipes.up[wave], steps[pipes.dn[wave]] + 1)
        return np.asarray(steps[pipes.dn] % 2 == 1)

    def _gain(self, grades: list[Grade], row: Array) -> Array:
        gain, which = np.zeros(len(self.pipes)), self._inside[self._system.sound[self._inside]]
        for grade, stream in zip(grades, self._streams(row)):
            tail = np.where(stream.at_outfall, stream.outlet, np.where(grade.held, grade.tail, -np.inf))
            water, _ = stream.through_pipe(which, tail[which], grade.exit_k[which])
            for part, _, _, loss in stream.through_structure(which, water):
                out = which[part]
                gain[out] = np.fmax(gain[out], grade.needs[out] - stream.invert_in[out] - loss.head)
        return gain

    def slack(self, grades: list[Grade]) -> Array:
        """How far the water below each pipe can fall before that stops lowering the water above it."""
        slack = np.zeros(len(self.pipes))
        for grade in grades:
            reach, water = grade.stream.reach, grade.water
            free = np.maximum(np.fmin(reach.normal, reach.conduit.rise), reach.critical)
            backed_up = np.where(np.isnan(reach.normal), water.depth_out - reach.critical, water.depth_in - free)
            slack = np.fmax(slack, backed_up * grade.held)
        return slack

    def crown_rise(self, row: Array, larger: Array) -> Array:
        """How far each pipe's crown would rise at a larger size, where a fixed level keeps it from sinking."""
        now, then = (size + np.array(inverts) for size, *inverts in (self._laid(row), self._laid(larger)))
        return np.asarray(np.maximum(then - now, 0).max(0))

    def _laid(self, row: Array) -> tuple[Array, Array, Array]:
        """The size and both inverts of each pipe."""
        laying, brief, which = self._laying, self._laying.brief, self.pipes
        size = np.where(np.isnan(brief.size[which]), brief.catalogue.size(which, row[which]), brief.size[which])
        growth = size - laying.diameter[which]

        def invert(name: str, limit: str, fixed: Array) -> Array:
            now = getattr(laying, name)[which]
            lowest = getattr(self._bound, limit)[row[which], which] if self._bound else -np.inf
            sunk = np.maximum(now - growth + np.clip(growth, 0, self._headroom), np.minimum(now, lowest))
            return np.asarray(np.where(np.isnan(fixed[which]), sunk, now))

        return size, invert("invert_up", "start", brief.start), invert("invert_dn", "end", brief.end)

    def _streams(self, row: Array) -> list[Stream]:
        laying, brief, which, pipes = self._laying, self._laying.brief, self.pipes, self.network.pipes
        size, start, end = self._laid(row)
        pipes.invert_up, pipes.invert_dn = start, end
        system = replace(self._system, conduit=brief.conduit_at(which, size, laying.barrels[which]))
        forwards = np.zeros(len(which), bool)
        return [
            Stream(
                system,
                s.flow[which],
                forwards,
                s.tailwater[self.nodes],
                s.entering and s.entering.take(self.nodes, which),
            )
            for s in (state.grade.stream for state in self._solution.checks)
        ]
