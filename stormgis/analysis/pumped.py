"""What pumps send down a network."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..hydraulics.friction import LAWS
from ..network.model import Network


def high_water(network: Network) -> Array:
    """The highest level that its pumps allow in each wet well, or NaN."""
    nodes = network.nodes
    return np.where(nodes.kind == "pump", np.fmax(nodes.level_on, nodes.level_off), np.nan)


def has_duty(network: Network) -> Array:
    """The pumps that send their `duty_flow`. One that rests on no curve gives way to a typed `pump_rate`."""
    nodes = network.nodes
    return np.asarray(
        network.is_pump & (nodes.duty_flow > 0) & ~(np.isnan(nodes.duty_head) & nodes.is_given("pump_rate"))
    )


def fixed_rate(network: Network) -> Array:
    """What each pump sends whatever reaches it, or NaN."""
    return np.where(has_duty(network), network.nodes.duty_flow, network.nodes.given("pump_rate"))


def system_head(network: Network) -> Array:
    """For each pump, the lift from `level_off` to the crown of its outlet, and its main's friction at `duty_flow`."""
    pipes, nodes = network.pipes, network.nodes
    law, outlet, resistance = LAWS["hazen_williams"], np.full(len(nodes), np.nan), np.zeros(len(nodes))
    for wave in (wave[network.pumped[wave]] for wave in reversed(network.order)):
        up, dn = pipes.up[wave], pipes.dn[wave]
        diameter, barrels = pipes.diameter[wave], np.nan_to_num(pipes.barrels[wave], nan=1)
        at_unit_flow = law.slope(diameter / 4, 1 / (barrels * np.pi / 4 * diameter**2), pipes.hw_c[wave])
        goes_on = ~network.is_pump[dn] & (resistance[dn] != 0)
        resistance[up] = at_unit_flow * pipes.length[wave] + np.where(goes_on, resistance[dn], 0)
        outlet[up] = np.where(goes_on, outlet[dn], np.fmax(pipes.invert_dn[wave] + diameter, nodes.tailwater[dn]))
    return np.asarray(outlet + resistance * np.abs(nodes.duty_flow) ** (1 / law.power) - nodes.level_off)


class Pumps:
    """Flows are rows of the minimum, average and peak in dry weather, and the design flow.

    A pump keeps the first two, and sends its rate as the others. `arriving` is each pipe's part of the design flow
    that reaches a pump.
    """

    def __init__(self, network: Network) -> None:
        nodes = network.nodes
        self.is_pump, self._rate = network.is_pump, fixed_rate(network)
        self._at_nodes, self._carried = np.zeros((len(nodes), 4)), np.zeros((len(network.pipes), 4))
        self.arriving = np.zeros(len(network.pipes))

    def enters(self, wave: Array, at: Array, share: Array, unpumped: Array) -> Array:
        """The flows of pipes that take a `share` of what reaches the structures `at`."""
        sent, lifts = self._at_nodes[at].T * share, self.is_pump[at]
        flows = unpumped + sent
        self.arriving[wave] = flows[3] * lifts
        rate = np.where(np.isnan(self._rate[at]), flows[3], self._rate[at] * share)
        flows[2:] = np.where(lifts, [rate * (flows[2] > 0), rate], flows[2:])
        self._carried[wave] = np.where(lifts, flows, sent).T
        return np.asarray(flows)

    def resume(self, earlier: Pumps, kept: Array) -> None:
        self._carried[kept], self.arriving[kept] = earlier._carried[kept], earlier.arriving[kept]

    def hand_on(self, wave: Array, to: Array) -> None:
        np.add.at(self._at_nodes, to, self._carried[wave])
