"""Hazen-Williams, and Hardy Cross's balancing of loops. Water and sewerage notes, Hydraulics and Method of Analysis.

These are for the small networks of hand calculation, so matrices are dense.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..spec.errors import InputError


@dataclass(frozen=True)
class HazenWilliams:
    """h = factor · L (Q/C)^power / D^size_power, in metres and seconds.

    >>> round(FORMS["textbook"].resistance(1000, 0.2, 100), 1)
    5412.1
    """

    factor: float
    power: float
    size_power: float

    def resistance(self, length: Array | float, diameter: Array | float, c: Array | float) -> Array | float:
        """K, in h = K Q^power."""
        return self.factor * length / c**self.power / diameter**self.size_power


FORMS = {"textbook": HazenWilliams(10.7, 1.85, 4.87), "epanet": HazenWilliams(10.667, 1.852, 4.871)}


@dataclass(frozen=True)
class Loop:
    """Pipes in order, each with 1 if the loop runs along it, and -1 if against. It may run between two fixed heads,
    whose difference is `fall`."""

    pipes: Array
    signs: Array
    fall: float | None


@dataclass(frozen=True)
class Step:
    """One loop's correction in one trial. Signs follow the loop."""

    loop: Loop
    flow: Array
    loss: Array
    ratio: Array
    correction: float


@dataclass(frozen=True)
class Mesh:
    """Pipes from `start` to `end`, and the head of each node, NaN unless it is fixed.

    Every part has a fixed head, and no pipe ends where it starts.
    """

    start: Array
    end: Array
    resistance: Array
    power: float
    head: Array

    def loss(self, flow: Array) -> Array:
        return np.asarray(self.resistance * flow * np.abs(flow) ** (self.power - 1))

    @cached_property
    def inflow(self) -> Array:
        """This matrix, times the flows, is the demand at each node."""
        nodes = np.arange(len(self.head))[:, None]
        return np.asarray((self.end == nodes) * 1.0 - (self.start == nodes))

    @cached_property
    def _free(self) -> Array:
        return np.asarray(np.isnan(self.head))

    @cached_property
    def _drive(self) -> Array:
        """The part of each pipe's fall that is fixed."""
        return np.asarray(-np.nan_to_num(self.head) @ self.inflow)

    def first_flows(self, demand: Array) -> Array:
        """Flows that meet the demands, shared between routes as if loss were linear."""
        weight, free = self.resistance ** (-0.5 / self.power), self.inflow[self._free]
        flow = weight * np.linalg.lstsq(free * weight, demand[self._free], rcond=None)[0]
        return np.where(np.abs(flow) > 1e-12 * np.abs(flow).max(), flow, 0.0)

    def heads(self, flow: Array) -> Array:
        """At every node, from balanced flows."""
        head = self.head.copy()
        head[self._free] = np.linalg.lstsq(self.inflow[self._free].T, self._drive - self.loss(flow), rcond=None)[0]
        return head

    @cached_property
    def loops(self) -> list[Loop]:
        """Independent loops with the fewest pipes, which in a street grid are its blocks.

        The fixed heads count as one node, so that a path between two of them is a loop.
        """
        merged = np.where(self._free, np.arange(len(self.head)), -1)
        ends = list(zip(merged[self.start].tolist(), merged[self.end].tolist()))
        loops: list[Loop] = []
        seen: set[int] = set()
        for pipes in sorted(_shortest_cycles(ends)):
            first = min(set(pipes) - seen or pipes)
            seen.update(pipes)
            order, signs, nodes = np.array(list(_walk(first, pipes, ends))).T
            fall = None
            if np.count_nonzero(self.inflow[~self._free][:, order] @ signs):  # it leaves one source for another
                order, signs = (np.roll(each, -nodes.argmin()) for each in (order, signs))
                fall = float(self._drive[order] @ signs)
            loops.append(Loop(order, signs, fall))
        return loops

    def trial(self, flow: Array) -> tuple[list[Step], Array]:
        """Correct each loop in turn by ΔQ = -Σh / (power · Σh/Q). Returns the steps, and the new flows."""
        flow, steps = flow.copy(), []
        for loop in self.loops:
            along, resistance = flow[loop.pipes] * loop.signs, self.resistance[loop.pipes]
            ratio = resistance * np.abs(along) ** (self.power - 1)
            excess, slope = float(ratio @ along) - (loop.fall or 0), self.power * ratio.sum()
            # In a nearly still loop the formula divides by nothing. No true correction is twice that from rest.
            from_rest = (abs(excess) / resistance.sum()) ** (1 / self.power)
            correction = -excess / slope if abs(excess) < 2 * from_rest * slope else -np.sign(excess) * from_rest
            flow[loop.pipes] += correction * loop.signs
            steps.append(Step(loop, along, ratio * along, ratio, float(correction)))
        return steps, flow

    def balanced(self, flow: Array) -> Array:
        """Where the trials lead. All loops are corrected at once, by Newton's method, as trials can be very slow."""
        signs = np.zeros((len(self.loops), len(flow)))
        for row, loop in zip(signs, self.loops):
            row[loop.pipes] = loop.signs
        flow = self.trial(flow)[1]
        for _ in range(200):
            most = np.abs(flow).max()
            if not most or not self.loops:
                return flow
            slope = self.power * self.resistance * np.maximum(np.abs(flow), 1e-9 * most) ** (self.power - 1)
            try:
                change = np.linalg.solve(signs * slope @ signs.T, signs @ (self._drive - self.loss(flow))) @ signs
            except np.linalg.LinAlgError:
                break
            flow = flow + change
            if np.abs(change).max() <= 1e-8 * most or most < 1e-12:
                return np.where(np.abs(flow) > max(1e-12 * most, 1e-12), flow, 0.0)
        raise InputError("The loops do not balance. Check for a diameter or a length that is far from the rest.")


def _shortest_cycles(ends: list[tuple[int, int]]) -> Iterator[list[int]]:
    """The pipes of each cycle in a least basis. A set of pipes is held as the bits of an integer.

    Each pipe closes a cycle in the tree of shortest paths from each node. The shortest independent ones are kept.
    """
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for pipe, (a, b) in enumerate(ends):
        neighbours.setdefault(a, []).append((b, pipe))
        neighbours.setdefault(b, []).append((a, pipe))
    cycles: set[int] = set()
    for root in neighbours:
        path, queue = {root: 0}, [root]
        for node in queue:
            for other, pipe in neighbours[node]:
                if other not in path:
                    path[other] = path[node] | 1 << pipe
                    queue.append(other)
        cycles.update(path[a] ^ path[b] ^ 1 << pipe for pipe, (a, b) in enumerate(ends))
    basis: dict[int, int] = {}
    for cycle in sorted(cycles, key=lambda bits: (bits.bit_count(), bits)):
        rest = cycle
        while rest.bit_length() in basis:
            rest ^= basis[rest.bit_length()]
        if rest:
            basis[rest.bit_length()] = rest
            yield [pipe for pipe in range(len(ends)) if cycle >> pipe & 1]


def _walk(first: int, pipes: list[int], ends: list[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """Round a cycle, along its first pipe: each pipe, its sign, and the node at which it is entered."""
    left, node = [first, *(pipe for pipe in pipes if pipe != first)], ends[first][0]
    while left:
        left.remove(pipe := next(pipe for pipe in left if node in ends[pipe]))
        along = ends[pipe][0] == node
        yield pipe, 1 if along else -1, node
        node = ends[pipe][along]
