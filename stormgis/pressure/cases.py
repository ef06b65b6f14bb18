"""The demands that a water network must meet, and the fire flow that it can give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network.table import known
from .circuit import Circuit
from .epanet import weight
from .solver import Solver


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


class Cases:
    """The peak hour, then the maximum day with each of the fires."""

    def __init__(self, solver: Solver, fires: Array, needed: Array) -> None:
        """`fires` are nodes, and `needed` their flows."""
        self._solver, self.fires, self._needed = solver, fires, needed
        self._day = peaked(solver.circuit, solver.settings.day_peak)
        self._served = solver.circuit.is_served

    def __len__(self) -> int:
        return 1 + len(self.fires)

    def __getitem__(self, at: int) -> Case:
        circuit, settings = self._solver.circuit, self._solver.settings
        floor = np.where(circuit.is_source, np.nan, circuit.nodes.elevation)
        if at == 0:
            least = floor + self._served * settings.min_pressure / weight(settings)
            return Case(peaked(circuit, settings.hour_peak), least, settings.max_velocity)
        node, demand = self.fires[at - 1], self._day.copy()
        demand[node] += self._needed[at - 1]
        least = floor + (self._served | (np.arange(len(floor)) == node)) * settings.fire_pressure / weight(settings)
        return Case(demand, least, settings.fire_velocity or settings.max_velocity, node)


def available(solver: Solver, nodes: Array, heads: Array) -> Array:
    """What more each node gives on the maximum day, with the residual pressure left. `heads` are those with no fire."""
    day = peaked(solver.circuit, solver.settings.day_peak)
    residual = solver.circuit.nodes.elevation + solver.settings.fire_pressure / weight(solver.settings)
    flows = np.where(known(heads - residual)[nodes], 0.0, np.nan)
    for at in np.flatnonzero((heads > residual)[nodes]):
        flows[at] = solver.spill(nodes[at], day, solver.settings.fire_pressure)
    return flows
