"""The demands that a water network must meet, and the fire flow that it can give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network.table import known
from .circuit import Circuit
from .epanet import WEIGHT
from .solver import Solver

MOST_FIRE = 100.0  # m³/s: a hydrant that gives more is at the source
_CLOSE = 0.002  # m of head: where the search for a fire flow stops


@dataclass(frozen=True)
class Case:
    """`least` is the head that each node needs, or NaN. `fire` is the node that burns, or −1."""

    demand: Array
    least: Array
    fastest: float
    fire: int = -1


def peaked(circuit: Circuit, factor: float) -> Array:
    """The average day's demands times a factor. What is supplied stays as it is."""
    average = np.nan_to_num(circuit.nodes.average)
    return np.where(average > 0, factor * average, average)


def served(circuit: Circuit) -> Array:
    """Where the limits on pressure hold: not at a pump's suction or a tank's foot."""
    nodes = circuit.nodes
    return np.asarray(((nodes.average > 0) | (nodes.demand > 0) | (nodes.kind == "hydrant")) & ~circuit.is_source)


class Cases:
    """The peak hour, then the maximum day with each of the fires."""

    def __init__(self, solver: Solver, fires: Array, needed: Array) -> None:
        """`fires` are nodes, and `needed` their flows."""
        self._solver, self.fires, self._needed = solver, fires, needed
        self._day = peaked(solver.circuit, solver.settings.day_peak)
        self._served = served(solver.circuit)

    def __len__(self) -> int:
        return 1 + len(self.fires)

    def __getitem__(self, at: int) -> Case:
        circuit, settings = self._solver.circuit, self._solver.settings
        floor = np.where(circuit.is_source, np.nan, circuit.nodes.elevation)
        if at == 0:
            least = floor + self._served * settings.min_pressure / WEIGHT
            return Case(peaked(circuit, settings.hour_peak), least, settings.max_velocity)
        node, demand = self.fires[at - 1], self._day.copy()
        demand[node] += self._needed[at - 1]
        least = floor + (self._served | (np.arange(len(floor)) == node)) * settings.fire_pressure / WEIGHT
        return Case(demand, least, settings.fire_velocity or settings.max_velocity, node)


def available(solver: Solver, nodes: Array, heads: Array) -> Array:
    """What more each node gives on the maximum day, with the residual pressure left. `heads` are those with no fire."""
    day = peaked(solver.circuit, solver.settings.day_peak)
    residual = solver.circuit.nodes.elevation + solver.settings.fire_pressure / WEIGHT
    flows, guess = np.where(known(heads - residual)[nodes], 0.0, np.nan), 0.05
    for at in np.flatnonzero((heads > residual)[nodes]):
        flows[at] = _draw_down(solver, nodes[at], day, heads[nodes[at]], residual[nodes[at]], guess)
        guess = flows[at] if 0.001 < flows[at] < 1 else guess
    return flows


def _draw_down(solver: Solver, node: int, day: Array, still: float, residual: float, flow: float) -> float:
    """A hydrant test's extrapolation, Q (Δ/δ)^0.54, repeated with the exponent that the last two trials show."""
    low, high, last, demand = 0.0, np.inf, None, day.copy()
    for _ in range(60):
        demand[node] = day[node] + flow
        head = solver.head_at(node, demand)
        if np.isnan(head):
            return np.nan
        if abs(head - residual) < _CLOSE or (head > residual and flow >= MOST_FIRE):
            return flow
        low, high = (flow, high) if head > residual else (low, flow)
        if high - low < 1e-6:  # a valve shuts at this flow
            return low
        drop, power = max(still - head, 1e-9), 0.54
        if last and drop != last[1]:
            power = float(np.clip(np.log(flow / last[0]) / np.log(drop / last[1]), 0.1, 2))
        last, flow = (flow, drop), min(flow * min(((still - residual) / drop) ** power, 20), MOST_FIRE)
        if not low < flow < high:
            flow = (low + high) / 2
    return low
