"""What a design costs, or would cost."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from ..arrays import Array, greatest, least, total
from ..network.model import Network
from ..spec.resolved import Settings
from .prices import HAIR, Prices
from .quantities import Line, Quantities

BATCH = 16384  # ways that are priced at once, so that they stay in the processor's cache


class Costing:
    """A cost is NaN where the table has no price, or a level is unknown.

    What exists costs nothing: the pipes that are not `new`, and the structures that they touch.
    `drop_price` is paid for each pipe of `pays_drop` (a new gravity pipe into a manhole or an inlet) that enters more
    than `drop_manhole` above the floor.
    """

    def __init__(self, network: Network, prices: Prices, settings: Settings, new: Array | None = None) -> None:
        self.network, self.prices, self.settings = network, prices, settings
        self.new = ~network.pipes.locked | (network.pipes.proposed == 1) if new is None else new
        self.quantities = Quantities(network, settings, self.new)
        self.rate = cache(prices.rate)
        self.pays_drop = self.quantities.pays_drop
        self.drop_price = float(self.rate("drop", "")(np.zeros(1), np.zeros(1))[0])

    def pipes(
        self, which: Array, rise: Array, width: Array, barrels: Array, invert_up: Array, invert_dn: Array
    ) -> Array:
        """Of these pipes, laid in these ways, with their trenches. `width` counts only where the shape has one."""
        ways = np.broadcast_arrays(which, rise, width, barrels, invert_up, invert_dn)
        cost = np.zeros(len(which))
        for start in range(0, len(which), BATCH):
            part = slice(start, start + BATCH)
            self._add(self.quantities.pipes(*(values[part] for values in ways)), cost[part])
        return cost

    def structures(self, at: Array, size: Array, invert: Array) -> Array:
        """Of these structures, with that outgoing size (incoming, at an outfall) and floor, without any drop."""
        return self._add(self.quantities.structures(*np.broadcast_arrays(at, size, invert)), np.zeros(len(at)))

    def of_design(self, lines: tuple[list[Line], list[Line]] | None = None) -> tuple[Array, Array]:
        """By pipe and by structure, for the network as it stands."""
        pipes, structures = lines or self.lines()
        by_pipe, by_structure = np.zeros(len(self.network.pipes)), np.zeros(len(self.network.nodes))
        return self._add(pipes, by_pipe), self._add(structures, by_structure)

    def lines(self) -> tuple[list[Line], list[Line]]:
        """The quantities of the pipes and of the structures, as they stand. A floor is the lowest pipe end there."""
        pipes, count = self.network.pipes, len(self.network.nodes)
        laid = pipes.diameter, pipes.width, pipes.barrels, pipes.invert_up, pipes.invert_dn
        floor = np.fmin(least(pipes.up, pipes.invert_up, count), least(pipes.dn, pipes.invert_dn, count))
        leaving, entering = greatest(pipes.up, pipes.diameter, count), greatest(pipes.dn, pipes.diameter, count)
        size = np.where(self.network.leaving > 0, leaving, entering)
        structures = list(self.quantities.structures(np.arange(count), size, floor))
        falls = self.pays_drop & (pipes.invert_dn - floor[pipes.dn] > self.settings.drop_manhole + HAIR)
        if len(at := np.unique(pipes.dn[falls])):
            structures.append(Line("drop", "", at, total(pipes.dn, falls, count)[at], 0.0 * at, 0.0 * at))
        return list(self.quantities.pipes(np.arange(len(pipes)), *laid)), structures

    def _add(self, lines: Iterable[Line], cost: Array) -> Array:
        for line in lines:
            cost[line.at] += line.amount * self.rate(line.item, line.material)(line.size, line.depth)
        return cost
