"""Keep a network's inverts, and enlarge as little of it as will clear surcharge or flooding."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..analysis.conduits import complete_roughness, is_ditch
from ..analysis.grade import Grade
from ..analysis.solve import Solution, Storms, solve
from ..analysis.stream import Stream, System
from ..arrays import Array, greatest, mask_of, ratio
from ..hydraulics.friction import velocity_head
from ..network.findings import Findings
from ..network.graph import pieces
from ..network.model import Network, waves
from ..network.table import Table, known
from ..spec.resolved import Settings
from .costs import Costing
from .criteria import required_freeboard
from .enlarging import CLEAR, Outcome, Search
from .kept import keeps
from .prices import NOMINAL, Prices

ROUNDS = 12  # for sizes and flows to agree
FREE_ROUNDS = 2  # after these no pipe shrinks until the end, so that the two cannot swing for ever
EXCHANGE_TRIALS = 300  # in each network
SMALL = 60  # pipes: in a network of up to this many, the last trials each solve the flows again


def restore(pipes: Table) -> None:
    """Undo an earlier renewal, but for the sizes that the user has since typed."""
    pipes.old_size = np.where(pipes.is_filled("old_size"), pipes.old_size, np.nan)
    ours = known(pipes.old_size) & pipes.is_filled("diameter") & ~keeps(pipes, "diameter")
    pipes.put("width", pipes.width * pipes.old_size / pipes.diameter, ours & pipes.is_filled("width"))
    pipes.put("diameter", pipes.old_size, ours)
    pipes.governs[ours] = "existing"


def renew(
    network: Network, storms: Storms, settings: Settings, prices: Prices, findings: Findings,
    progress: Callable[[float], None],
) -> Solution:  # fmt: skip
    """Set `diameter` and `old_size` of the pipes to be renewed. Returns the flows and levels after that.

    Sizes are sought with the flows held, and the flows are then solved again, until the two agree.
    """
    pipes, trials = network.pipes, _Trials(network, storms, settings)
    row = lowest = np.zeros(len(network.pipes), int)
    cost, largest = trials.costs(prices), trials.largest
    now = trials.solved(row)
    best = trials.held(largest).excess
    wanted = (now.excess <= CLEAR) | (best <= CLEAR)
    search, working = Search(network, trials.held, cost, lowest, wanted), np.ones(len(row), bool)
    for done in range(ROUNDS):
        progress(1 - 0.6**done)
        cap = np.where(working, largest, row)
        other, stuck = search.grown(row, cap)
        if stuck.any():  # no pipe stays enlarged for a fault that it did not clear
            wanted &= ~(stuck & mask_of(np.r_[pipes.up[working], pipes.dn[working]], len(network.nodes))[now.at])
            other, stuck = search.grown(row, cap)
        if done < FREE_ROUNDS:
            other = search.shrunk(other, stuck, _trials(working))
        if done == 0:
            other = search.exchanged(other, largest, stuck, _trials(working, EXCHANGE_TRIALS))
        if (other == row).all():
            break
        working &= search.anywhere(other != row)
        flows, row = trials.flows, other
        now = trials.solved(row)
        working &= search.anywhere(np.asarray(~np.isclose(flows, trials.flows, rtol=1e-9, atol=0).all(0)))
        if not working.any():
            break
    exact, excused = Search(network, trials.solved, cost, lowest, wanted), now.excess > CLEAR
    small = np.bincount(trials.piece)[trials.piece] <= SMALL
    other = search.shrunk(row, excused, _trials(~small))
    row = np.where(exact.harmless(row, other, other < row, excused), other, row)
    small &= search.anywhere(row > 0)
    trials.leave_out(~small)
    row = exact.shrunk(row, excused, _trials(small))
    if (looped := small & search.anywhere(network.on_loop)).any():
        trials.leave_out(~looped)
        # There a larger pipe draws flow from others, which held flows miss.
        row = exact.exchanged(row, largest, excused, _trials(looped, EXCHANGE_TRIALS / 5))
    trials.leave_out(np.zeros(len(row), bool))
    now = trials.solved(row)
    trials.adopt(row)
    judged = network.pipes if settings.renewal == "surcharge" else network.nodes
    findings.add("not_cleared", judged, now.excess > CLEAR, value=now.excess, fault=_FAULTS[settings.renewal])
    return trials.solution


def _trials(where: Array, limit: float = np.inf) -> Array:
    """A limit on the trials of these pipes' networks, and none for the rest."""
    return np.where(where, limit, 0.0)


_FAULTS = {"surcharge": "its crown", "flooding": "its rim", "freeboard": "what its freeboard allows"}


class _Trials:
    """The network at other sizes. `sizes` has a column for each pipe, which starts with the size that it has."""

    solution: Solution

    def __init__(self, network: Network, storms: Storms, settings: Settings) -> None:
        self._network, self._storms, self._settings = network, storms, settings
        pipes = network.pipes
        self._rise, self._width, self._every = pipes.diameter, pipes.width, np.arange(len(pipes))
        self._closed = System.of(network, settings).sound & ~is_ditch(pipes) & ~network.siphon
        self.piece = pieces(pipes.up, pipes.dn, len(network.nodes))[pipes.up]
        self._scaled = np.isin(pipes.shape, ("box", "elliptical", "arch"))
        needed = required_freeboard(network, settings)
        self._allowed = network.nodes.rim - needed * (settings.renewal == "freeboard")

        offered = np.unique(settings.diameters)
        first = np.searchsorted(offered, np.fmax(self._rise * (1 + NOMINAL), settings.min_diameter * (1 - 1e-6)))
        rows = np.minimum(first + np.arange(len(offered))[:, None], len(offered) - 1)
        self.sizes = np.vstack([self._rise, offered[rows]])
        # A pipe may lose cover, which is reported, but it stays in the ground. An outlet may stand proud.
        room = network.ground.height_over(pipes.invert_up, pipes.invert_dn)[0]
        room = np.where(network.is_outfall[pipes.dn], network.nodes.rim[pipes.up] - pipes.invert_up, room)
        fitting = np.searchsorted(offered, np.where(known(room), room - pipes.wall + 1e-6, np.inf))
        self.largest = np.maximum(fitting - first, 0) * (self._closed & ~keeps(pipes, "diameter"))
        self._solved_at, self._left_out = np.full(len(pipes), -1), np.zeros(len(pipes), bool)

    def leave_out(self, pipes: Array) -> None:
        """From now on these pipes are tried with no size, so that no time goes into solving their networks."""
        if (pipes != self._left_out).any():
            self._solved_at, self._left_out = np.full(len(pipes), -1), pipes

    def costs(self, prices: Prices) -> Array:
        """A size without a price is dearer than any with one, so that it is the last resort."""
        pipes, count = self._network.pipes, len(self.sizes)
        part = np.flatnonzero(self.largest)
        old, pipes.old_size = pipes.old_size, np.where(known(pipes.old_size), pipes.old_size, self._rise)
        costing = Costing(self._network, prices, self._settings, self.largest > 0)
        pipes.old_size = old
        which, rise = np.tile(part, count - 1), self.sizes[1:, part].ravel()
        width = self._width[which] * rise / self._rise[which]
        priced = costing.pipes(which, rise, width, pipes.barrels[which], pipes.invert_up[which], pipes.invert_dn[which])
        bulk = pipes.length[which] * pipes.barrels[which] * (1 + rise)
        dearest = greatest(self.piece[which], priced / bulk, len(self._network.nodes), 1.0)[self.piece[which]]
        cost = np.zeros(self.sizes.shape)
        cost[1:, part] = np.where(known(priced), priced, 2 * dearest * bulk).reshape(count - 1, -1)
        return cost

    def _lay(self, row: Array) -> None:
        pipes = self._network.pipes
        pipes.diameter = np.where(self._left_out, np.nan, self.sizes[row, self._every])
        pipes.width = np.where(self._scaled & (row > 0), self._width * pipes.diameter / self._rise, self._width)
        complete_roughness(pipes, self._settings)

    def adopt(self, row: Array) -> None:
        pipes = self._network.pipes
        old = np.where(known(pipes.old_size), pipes.old_size, self._rise)
        pipes.put("diameter", pipes.diameter, row > 0)
        pipes.put("width", pipes.width, self._scaled & (row > 0))
        pipes.put("old_size", np.where(pipes.diameter > old * (1 + 1e-9), old, np.nan))
        pipes.governs[row > 0] = "renewal"

    @property
    def flows(self) -> Array:
        return np.array([state.flow for state in self.solution.checks])

    def solved(self, row: Array) -> Outcome:
        """With the flows that these sizes give."""
        self._lay(row)
        if (row != self._solved_at).any():
            self.solution, self._solved_at = solve(self._network, self._storms, self._settings), row
            streams = [state.grade.stream for state in self.solution.checks]
            self._orders = [waves(stream.src, stream.dst, len(self._network.nodes)) for stream in streams]
        self._grades = [state.grade for state in self.solution.checks]
        return self._outcome(row)

    def held(self, row: Array) -> Outcome:
        """With the flows that were last solved."""
        self._lay(row)
        system = System.of(self._network, self._settings)
        self._grades = [
            Grade(Stream(system, s.flow, s.backwards, s.tailwater, s.entering), order, last)
            for s, last, order in zip((grade.stream for grade in self._grades), self._grades, self._orders)
        ]
        return self._outcome(row)

    def _outcome(self, row: Array) -> Outcome:
        pipes, grades, nodes = self._network.pipes, self._grades, len(self._network.nodes)
        stream = max((grade.stream for grade in grades), key=lambda stream: np.nansum(stream.flow))
        conduit, larger = stream.system.conduit, self.sizes[np.minimum(row + 1, len(self.sizes) - 1), self._every]
        # Friction, and about a velocity head at the structures, as if it ran full.
        friction = 0.01 * ratio(stream.flow, conduit.capacity(np.full(len(row), 0.01))) ** 2 * pipes.length
        shrink = pipes.diameter / larger
        gain = friction * (1 - shrink ** (16 / 3)) + velocity_head(stream.flow / conduit.full.area) * (1 - shrink**4)
        if self._settings.renewal == "surcharge":
            depth = np.max([np.maximum(grade.water.depth_in, grade.water.depth_out) for grade in grades], axis=0)
            excess, at = np.where(self._closed, depth - pipes.diameter, np.nan), stream.src
            gain += np.clip(np.nan_to_num(excess), 0, np.abs(larger - pipes.diameter))
        else:
            excess, at = np.fmax.reduce([grade.level for grade in grades]) - self._allowed, np.arange(nodes)
            wet = np.zeros(nodes, bool)  # a level that is only the floor of a dry pipe is no water
            for grade in grades:
                wet[grade.stream.src[(grade.water.depth_in > 1e-6) & grade.stream.system.sound]] = True
            excess[~wet] = np.nan
        held = np.any([grade.held for grade in grades], axis=0) & stream.system.sound
        return Outcome(excess, at, stream.src, stream.dst, held, gain, nodes)
