"""Dry-weather flow, carried down a network: loads are summed first, and peaked afterwards."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, ratio, total
from ..hydrology.sewage import peak_flow
from ..spec.resolved import Settings


@dataclass(frozen=True)
class Sewage:
    """The loads of the design year. `seepage` enters along each pipe, and the other arrays at each structure.

    `per_head` is the average sewage of one of the `people`, and `trade` an average flow. `steady` has no peak.
    """

    people: Array
    trade: Array
    steady: Array
    seepage: Array
    per_head: float

    def __bool__(self) -> bool:
        return bool(self.people.any() or self.trade.any() or self.steady.any() or self.seepage.any())


class DryWeather:
    """By pipe, the `population` that it serves, its `peaking` factor and its `infiltration`, its own included."""

    def __init__(self, sewage: Sewage, host: Array, passes_on: Array, settings: Settings) -> None:
        """`host` is the structure where each one's load enters the pipes."""
        self._sewage, self._settings = sewage, settings
        own = (sewage.people, sewage.trade, sewage.steady)
        self._load = np.column_stack([total(host, row, len(host)) * passes_on for row in own])
        self._carried = np.zeros((len(sewage.seepage), 3))
        self.population, self.trade, self.infiltration = self._carried.T
        self.peaking = np.zeros(len(sewage.seepage))

    def enters(self, wave: Array, at: Array, share: Array) -> tuple[Array, Array, Array]:
        """The minimum, average and peak flow in pipes that take a `share` of what reaches the structures `at`."""
        settings, per_head, load = self._settings, self._sewage.per_head, self._load[at]
        people, trade, steady = load.T
        average = people * per_head + trade
        peak = peak_flow(people, trade, per_head, settings.peaking, settings.trade_peaking, settings.max_peaking)
        self.peaking[wave] = ratio(peak, average, np.nan)
        steady = steady * share + self._sewage.seepage[wave]
        self._carried[wave] = np.column_stack([people * share, trade * share, steady])
        return settings.min_factor * average * share + steady, average * share + steady, peak * share + steady

    def stop(self, pipes: Array) -> None:
        self._carried[pipes] = 0

    def resume(self, earlier: DryWeather, kept: Array) -> None:
        self._carried[kept], self.peaking[kept] = earlier._carried[kept], earlier.peaking[kept]

    def hand_on(self, wave: Array, to: Array) -> None:
        np.add.at(self._load, to, self._carried[wave])
