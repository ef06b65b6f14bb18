"""The large storm, shared between the streets and the pipes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Groups, total
from ..hydraulics.friction import velocity_head
from ..hydraulics.roads import Road
from ..hydrology.rainfall import Storm
from ..hydrology.runoff import rational_factor
from ..network.graph import pieces
from ..network.model import Network, waves
from ..spec.resolved import Settings
from .bypass import Streets
from .flows import Case, Routing, Runoff
from .grade import Grade
from .pumped import fixed_rate
from .solve import Solution, State
from .stream import Stream, System

CIRCUITS = 500  # for water that a street takes back up the pipe that it came from


def increments(
    network: Network, streets: Streets, road: Road, length: Array, storm: Storm, settings: Settings
) -> Array:
    """What each structure adds to the rational peak of its street, as in the steel pipe chapter's Table 5.9.

    These add up, which the peaks of the single catchments do not. `length` is NaN where travel takes no known time.
    Records the ΣCA, time and intensity of each peak.
    """
    nodes, factor = network.nodes, rational_factor(settings.units, settings.exact_rational)
    raised = np.maximum(np.minimum(nodes.runoff_c * settings.major_c_factor, settings.major_c_max), nodes.runoff_c)
    sum_ca = np.append(np.nan_to_num(raised * nodes.area), 0.0)
    time = np.append(np.nan_to_num(nodes.inlet_time), 0.0) * (sum_ca > 0)
    arrived, added = np.zeros(len(time)), np.zeros(len(nodes))
    for wave in streets.order:
        peak = factor * sum_ca[wave] * storm.intensity(np.maximum(time[wave], settings.min_tc))
        peak = np.maximum(peak, arrived[wave])
        added[wave], reached = peak - arrived[wave], time[wave]
        if (runs := (peak > 0) & ~np.isnan(length[wave])).any():
            part = road.take(wave[runs])
            reached[runs] += length[wave[runs]] * part.area(part.depth(peak[runs])) / peak[runs]
        np.maximum.at(time, streets.to[wave], reached)
        np.add.at(sum_ca, streets.to[wave], sum_ca[wave])
        np.add.at(arrived, streets.to[wave], peak)
    tc = np.maximum(time[:-1], settings.min_tc)
    nodes.ca_major, nodes.tc_major, nodes.i_major = np.where(
        sum_ca[:-1] > 0, [sum_ca[:-1], tc, storm.intensity(tc)], np.nan
    )
    return added


@dataclass(frozen=True)
class Sharing:
    """By structure: what its inlet `captured`, what its pipes have `taken`, the `excess` that they turned back,
    and what goes on down the `street`. `flow` is by pipe, and `settled` is false where no balance was found."""

    captured: Array
    taken: Array
    excess: Array
    street: Array
    flow: Array
    settled: Array


class Dual:
    """Streets and pipes as one graph.

    A pipe's `resistance` is the head that it loses when full, with the exit, over the square of the flow.
    """

    def __init__(self, system: System, streets: Streets, runoff: Array) -> None:
        network, size = system.network, len(runoff)
        self.system, self._streets, self._runoff = system, streets, runoff
        pipes, nodes, every = network.pipes, network.nodes, np.arange(size)
        self._pump_rate = np.where(network.is_pump, fixed_rate(network), np.nan)
        conduit, unit = system.conduit, np.ones(len(pipes))
        friction = conduit.friction_slope(unit, conduit.rise) * pipes.length
        self.resistance = friction + velocity_head(1 / conduit.full.area)
        self._leaving = Groups(pipes.up, size)
        # An inlet with no pipe has a lead to the structure that it drains to.
        self._lead = np.where(nodes.drains_to == every, -1, nodes.drains_to)
        leads, links = np.flatnonzero(self._lead >= 0), np.flatnonzero(streets.to >= 0)
        a, b = np.r_[pipes.up, leads], np.r_[pipes.dn, self._lead[leads]]
        ring = pieces(np.r_[a, links], np.r_[b, streets.to[links]], size, strong=True)
        self._late = (streets.to >= 0) & (ring == ring[streets.to])
        links = links[~self._late[links]]
        a, b = np.r_[a, links, every], np.r_[b, streets.to[links], np.full(size, size)]
        self._order = [np.unique(a[wave]) for wave in waves(a, b, size + 1)]
        self._carried = np.zeros(size)

    def divide(self, room: Array, share: Array, side: Array) -> Sharing:
        """With pipes that take no more than `room` at each structure.

        A pipe carries its own `side` flow, and its `share` of the rest that its structure sends on.
        """
        room = np.fmin(room, self._pump_rate)
        for _ in range(CIRCUITS):
            sharing = self._pass(room, share, side)
            self._carried = sharing.street * self._late
            if sharing.settled.all():
                break
        return sharing

    def _pass(self, room: Array, share: Array, side: Array) -> Sharing:
        streets, pipes, size = self._streets, self.system.network.pipes, len(room)
        surface = np.append(self._runoff * streets.is_inlet, 0.0)
        np.add.at(surface, streets.to, self._carried)
        piped = np.append(self._runoff * ~streets.is_inlet, 0.0)
        (captured, taken, street), flow = np.zeros((3, size)), np.zeros(len(pipes))
        for at in self._order:
            captured[at] = streets.capture(at, surface[at])
            taken[at] = np.minimum(piped[at] + captured[at], room[at])
            street[at] = np.maximum(surface[at] + piped[at] - taken[at], 0)
            owner, out = self._leaving.of(at)
            flow[out] = (taken[at] - total(owner, side[out], len(at)))[owner] * share[out] + side[out]
            np.add.at(piped, np.r_[pipes.dn[out], self._lead[at]], np.r_[flow[out], taken[at]])
            np.add.at(surface, streets.to[at], street[at] * ~self._late[at])
        settled = np.isclose(street * self._late, self._carried, rtol=1e-9, atol=1e-12)
        return Sharing(captured, taken, piped[:-1] + captured - taken, street, flow, settled)

    def solution(self, sharing: Sharing, tailwater: Array) -> Solution:
        """The pipes with these flows in them."""
        network = self.system.network
        runoff = Runoff(network, Routing.as_drawn(network), Case(None, tailwater), self.system.settings)
        runoff.flow, runoff.travel = sharing.flow, np.full(len(network.pipes), np.nan)
        state = State(runoff, self.grade(sharing, tailwater))
        return Solution(self.system, state, (state,), tailwater, False)

    def grade(self, sharing: Sharing, tailwater: Array, earlier: Grade | None = None) -> Grade:
        """A pipe that runs backwards is still water, which stands lower by what the pipe loses when full."""
        stream = Stream(self.system, np.maximum(sharing.flow, 0), np.zeros(len(sharing.flow), bool), tailwater)
        return Grade(stream, self.system.network.order, earlier, self.resistance * np.minimum(sharing.flow, 0) ** 2)


def just_full(dual: Dual) -> Sharing:
    """Each pipe takes its capacity, and one that lacks data takes all."""
    system, network, up = dual.system, dual.system.network, dual.system.network.pipes.up
    capacity = np.where(system.sound, system.capacity, np.inf)
    room = total(up, capacity, len(network.nodes))
    by_capacity = (room > 0) & np.isfinite(room)
    share = np.where(by_capacity[up], capacity / np.where(by_capacity, room, 1)[up], Routing.as_drawn(network).share)
    room[(network.leaving == 0) | (network.nodes.kind == "junction")] = np.inf
    return dual.divide(room, share, np.zeros(len(up)))
