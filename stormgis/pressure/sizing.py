"""Sizes from a catalogue that meet every case: grow from the least allowed, then take back what is not needed.

It is a local search, and no proof of least cost. A pipe is taken to cost its length times its diameter to the 1.5.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import spsolve

from ..arrays import Array, ratio, stepped, total
from ..hydraulics.friction import bore_velocity
from ..network.table import Table
from ..spec.errors import InputError
from .cases import Case, Cases
from .criteria import HAIR, Shape, least_size
from .solver import Solver, State

EFFORT = 5_000_000  # links times solutions, spent on taking back


class Sizer:
    """`step` is the place in the catalogue of each of the `free` pipes, and `governs` what put it there."""

    def __init__(self, solver: Solver, pipes: Table, free: Array, shape: Shape) -> None:
        self._solver, self._links, self.free = solver, solver.circuit.links, np.flatnonzero(free)
        settings = solver.settings
        self._sizes = np.unique(settings.diameters)
        rules = {
            "min_diameter": least_size(pipes, settings)[:, None] <= self._sizes + HAIR,
            "max_dead_end": ~(shape.dead_ends[:, None] > stepped(settings.max_dead_end, self._sizes)),
            "max_run": ~(shape.runs(np.ones(len(pipes), bool))[:, None] > stepped(settings.max_run, self._sizes)),
        }
        if not rules["min_diameter"][self.free, -1].all():
            raise InputError("No size in `diameters` is as large as the least allowed. Add one, or lower that limit.")
        steps = np.array([np.where(fits.any(1), fits.argmax(1), 0)[self.free] for fits in rules.values()])
        self._least, self.step = steps.max(0), steps.max(0)
        self.governs = np.array(list(rules), object)[steps.argmax(0)]
        self._rule = self.governs.copy()
        self._excused: dict[int, tuple[Array, Array]] = {}
        self._solved = 0
        self.apply()

    def apply(self, step: Array | None = None) -> Array:
        diameter = self._solver.diameter.copy()
        diameter[self.free] = self._sizes[self.step if step is None else step]
        self._solver.resize(diameter)
        return diameter

    def size(self, cases: Cases) -> bool:
        """Whether the search ran to its end."""
        self._excuse(cases)
        grew = True
        while grew:
            grew = False
            for at in range(len(cases)):
                while self._grow(at, cases[at]):
                    grew = True
        finished = self._take_back(cases)
        self.governs = np.where(self.step == self._least, self._rule, self.governs)
        self.apply()
        return finished

    def _excuse(self, cases: Cases) -> None:
        """What the largest pipes do not cure, such as a hill above the source, is not to make any pipe larger."""
        self.apply(np.full(len(self.free), len(self._sizes) - 1))
        for at in range(len(cases)):
            _, short, fast = self._try(at, cases[at])
            flow_grows = self._solver.circuit.is_source.sum() > 1  # between two levels, a larger pipe is faster
            self._excused[at] = np.flatnonzero(short > 0), np.flatnonzero((fast > 1) & (not flow_grows))
        self.apply()

    def beyond_cure(self) -> tuple[Array, Array]:
        """The nodes that lack head, and the pipes that are too fast, in some case with the largest size."""
        nodes, pipes = (np.concatenate(each) for each in zip(*self._excused.values()))
        return nodes, self.free[pipes]

    def _try(self, at: int, case: Case) -> tuple[State, Array, Array]:
        """The head that each node lacks, and the velocity of each free pipe over its limit."""
        state = self._solver.state(case.demand)
        self._solved += 1
        short = np.nan_to_num(case.least - state.head).clip(0)
        fast = np.nan_to_num(bore_velocity(state.flow, self._solver.diameter)[self.free]) / case.fastest
        nodes, pipes = self._excused.get(at, (slice(0), slice(0)))
        short[nodes], fast[pipes] = 0, 0
        return state, short, fast

    def _grow(self, at: int, case: Case) -> bool:
        state, short, fast = self._try(at, case)
        fast[self.step == len(self._sizes) - 1] = 0
        if fast.max() > 1:
            chosen = np.flatnonzero(fast > max(1, 0.7 * fast.max()))
            why = "max_velocity" if case.fire < 0 else "fire_velocity"
        else:
            chosen, why = self._most_useful(state, short), "min_pressure" if case.fire < 0 else "fire_pressure"
        self.step[chosen] += 1
        self.governs[chosen] = why
        self.apply()
        return len(chosen) > 0

    def _cost(self, step: Array) -> Array:
        return np.asarray(self._links.length[self.free] * self._sizes[step.clip(0, len(self._sizes) - 1)] ** 1.5)

    def _most_useful(self, state: State, short: Array) -> Array:
        """The pipes whose next size gives the nodes that lack head the most for the money: enough for half the lack."""
        if not short.any():
            return np.zeros(0, int)
        links, sizes, weight = self._links, self._sizes, short / short.sum()
        loss = np.nan_to_num(np.abs(state.head[links.up] - state.head[links.dn]))
        eased = 1 - (sizes[self.step] / sizes[np.minimum(self.step + 1, len(sizes) - 1)]) ** 4.87
        gain = (_supplies(links, np.nan_to_num(state.flow), weight) * loss)[self.free] * eased
        worth = ratio(gain, self._cost(self.step + 1) - self._cost(self.step))
        order = np.argsort(-worth, kind="stable")
        order = order[(worth[order] >= 0.5 * worth.max()) & (gain[order] > 0)]
        return np.asarray(order[: np.searchsorted(np.cumsum(gain[order]), (weight * short).sum() / 2) + 1])

    def _take_back(self, cases: Cases) -> bool:
        """Try each pipe one size smaller, the greatest saving first. Nothing that fails already may get worse."""
        now = [self._try(at, cases[at])[1:] for at in range(len(cases))]
        bounds = [(short.sum(), np.maximum(fast - 1, 0).sum()) for short, fast in now]
        order, budget = list(range(len(cases))), self._solved + EFFORT // len(self._links)

        def holds(at: int) -> bool:
            state, short, fast = self._try(at, cases[at])
            worse = short.sum() > bounds[at][0] or np.maximum(fast - 1, 0).sum() > bounds[at][1]
            return not worse and not np.isnan(state.head).all()

        shrank = True
        while shrank:
            shrank = False
            for pipe in np.argsort(self._cost(self.step - 1) - self._cost(self.step), kind="stable"):
                if self.step[pipe] == self._least[pipe]:
                    continue
                if self._solved > budget:
                    return False
                self.step[pipe] -= 1
                self.apply()
                failed = next((at for at in order if not holds(at)), None)
                if failed is None:
                    shrank = True
                else:
                    self.step[pipe] += 1
                    order.insert(0, order.pop(order.index(failed)))
        return True


def _supplies(links: Table, flow: Array, weight: Array) -> Array:
    """The share of the weighted nodes' water that comes through each link."""
    size = len(weight)
    start, end = np.where(flow >= 0, [links.up, links.dn], [links.dn, links.up])
    share = ratio(np.abs(flow), total(end, np.abs(flow), size)[end]) * (1 - 1e-9)  # a pump may drive a circle
    passing = spsolve((identity(size) - csr_matrix((share, (start, end)), (size, size))).tocsc(), weight)
    return np.asarray(passing[end] * share)
