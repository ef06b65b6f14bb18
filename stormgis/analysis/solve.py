"""Flows and grade lines of a network in each of a run's storms, and the worst of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..hydrology.rainfall import Storm
from ..network.model import Network
from ..spec.resolved import Settings
from .driveways import with_overtopping
from .flows import Case, Routing, Runoff, route
from .grade import Grade
from .stream import Stream, System

ROUNDS = 16  # for the rational flows and their division to agree
FREE_ROUNDS = 4  # after these the times are held, since the longest path can flip back and forth for ever


@dataclass(frozen=True)
class Storms:
    """The case that `q_design` belongs to, and those that the levels are checked in.

    `roads` are the cases, by return period, in which only pavements and sags are checked.
    """

    sizing: Case
    checks: tuple[Case, ...]
    roads: dict[float, Case] = field(default_factory=dict)

    @property
    def design(self) -> Storm | None:
        return self.sizing.storm

    def each(self, change: Callable[[Case], Case]) -> Storms:
        """With every case changed. A check that is the sizing case stays so, and is solved only once."""
        sizing = change(self.sizing)
        checks = tuple(sizing if case is self.sizing else change(case) for case in self.checks)
        roads = {period: sizing if case is self.sizing else change(case) for period, case in self.roads.items()}
        return Storms(sizing, checks, roads)


@dataclass(frozen=True)
class State:
    """One case, solved."""

    runoff: Runoff
    grade: Grade

    @property
    def flow(self) -> Array:
        """Signed flow."""
        return np.where(self.grade.stream.backwards, -self.runoff.flow, self.runoff.flow)


@dataclass(frozen=True)
class Solution:
    """`balanced` says that splits were divided by their levels, and not by the user's shares."""

    system: System
    sizing: State
    checks: tuple[State, ...]
    tailwater: Array
    balanced: bool
    roads: dict[float, State] = field(default_factory=dict)

    @cached_property
    def level(self) -> Array:
        return np.asarray(np.fmax.reduce([state.grade.level for state in self.checks]))

    @property
    def held(self) -> Array:
        return np.asarray(np.any([state.grade.held for state in self.checks], axis=0))


def solve(
    network: Network,
    storms: Storms,
    settings: Settings,
    fixed: tuple[Routing, Runoff] | None = None,
    earlier: Solution | None = None,
) -> Solution:
    """With `fixed`, the routing and runoff of a design, splits keep its shares.

    An `earlier` solution of the same design saves computing again the levels that a change of sizes leaves alone.
    """
    system = System.of(network, settings)
    drawn = fixed[0] if fixed else Routing.as_drawn(network)
    before = (
        [state.grade for state in (earlier.sizing, *earlier.checks)] if earlier else [None] * (1 + len(storms.checks))
    )
    sizing = _solve(system, storms.sizing, drawn, not fixed, before[0], fixed[1] if fixed else None)
    checks = tuple(
        sizing if case is storms.sizing else _solve(system, case, drawn, not fixed, grade)
        for case, grade in zip(storms.checks, before[1:])
    )
    tailwater = np.fmax.reduce([case.tailwater for case in storms.checks])
    roads = {}
    for period, case in storms.roads.items():
        grade = earlier.roads[period].grade if earlier else None
        roads[period] = sizing if case is storms.sizing else _solve(system, case, drawn, not fixed, grade)
    return Solution(system, sizing, checks, tailwater, not fixed, roads)


def _solve(
    system: System, case: Case, drawn: Routing, balanced: bool, earlier: Grade | None, runoff: Runoff | None = None
) -> State:
    network, pipes = system.network, system.network.pipes
    slope = np.where(system.sound, network.slope, np.nan)

    def flows(routing: Routing, backwards: Array, supply: Array | float = 0, time: Array | None = None) -> Runoff:
        fresh = Runoff(network, routing, case, system.settings, supply)
        if time is not None:
            fresh.hold(time)
        return route(fresh, routing, system.conduit, np.where(backwards, -slope, slope))

    routing, backwards = drawn, np.zeros(len(pipes), bool)
    runoff = runoff or flows(routing, backwards)
    grade = Grade(Stream(system, runoff.flow, backwards, case.tailwater, runoff.entering()), routing.order, earlier)
    if balanced and (network.leaving > 1).any():
        from .balance import Balance, core_of  # its sparse solver is slow to import, and trees need none

        core = core_of(system)
        if core.any():
            balance, flow = Balance(system, core, case.tailwater, grade), runoff.flow
            settled, unsettled = flow, core
            for done in range(ROUNDS):
                settled = np.where(unsettled, balance.settle(flow, runoff.entering(), unsettled), settled)
                routing, backwards, supply = balance.routing(settled, drawn)
                runoff = flows(routing, backwards, supply, runoff.time if done >= FREE_ROUNDS else None)
                flow = np.where(backwards, -runoff.flow, runoff.flow)
                unsettled = unsettled & balance.in_pieces_with(~np.isclose(flow, settled, rtol=2e-4, atol=1e-5))
                if not unsettled.any():
                    break
            grade = Grade(Stream(system, runoff.flow, backwards, case.tailwater, runoff.entering()), routing.order)
    return State(runoff, with_overtopping(grade, routing.order))
