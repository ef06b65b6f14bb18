"""Divide the flow at splits and around loops so that the water levels agree.

Newton's method on flows and levels together, as in the global gradient algorithm for pressure networks. Each
pipe's equation is the very step that the grade line takes through it and the structure above it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import spsolve

from ..arrays import Array, greatest, least, mask_of, ratio, total
from ..network.graph import pieces, reachable
from ..network.model import Network, waves
from .flows import Entering, Routing
from .grade import Grade
from .stream import Stream, System

ITERATIONS = 60
TRICKLE = 1e-6  # m³/s: less is no flow
_NUDGE = 1e-3  # m of level, and share of flow, for derivatives


def solvable(system: System) -> Array:
    """The structures whose outgoing pipes all have data."""
    pipes = system.network.pipes
    return np.asarray(total(pipes.up, ~system.sound, len(system.is_outfall)) == 0)


def core_of(system: System) -> Array:
    """The pipes at or below a split. Every loop is among them, and no other flow depends on levels."""
    network, able = system.network, solvable(system)
    pipes = network.pipes
    usable = able[pipes.up]
    below = reachable(pipes.up[usable], pipes.dn[usable], able & (network.leaving > 1))
    return np.asarray(below[pipes.up] & usable)


class Balance:
    """The signed flows of the core. Each call to `settle` goes on from the last.

    Each connected piece of the core stops when it has converged, so that it does not feel the others in the file.
    """

    def __init__(self, system: System, core: Array, tailwater: Array, start: Grade) -> None:
        pipes, size = system.network.pipes, len(system.is_outfall)
        self._system, self._core = system, core
        # The pipes that feed the core take part in its losses, so they come along, with their flows fixed.
        self._inside = total(pipes.up, core, size) > 0
        self._near = np.flatnonzero(core | self._inside[pipes.dn])
        part = Network(pipes.take(self._near), system.network.nodes)
        self._part = replace(
            system,
            network=part,
            conduit=system.conduit.take(self._near),
            sound=system.sound[self._near],
            varied=system.varied[self._near],
            entrance=system.entrance[self._near],
        )
        self._links, self._tailwater = np.flatnonzero(core[self._near]), tailwater
        self._level, self._spill = np.nan_to_num(start.head), system.spill.copy()
        self._spill[system.network.is_pump] = -np.inf  # only a wet well's own level backs up
        self._offset = np.zeros(len(self._near))
        self._exit_k = start.exit_k[self._near]
        self._up, self._dn = pipes.up[core], pipes.dn[core]
        self._sill = np.maximum(pipes.invert_up, pipes.invert_dn)[core]
        self._floor = np.nan_to_num(least(self._up, pipes.invert_up[core], size))
        self._piece_at = pieces(self._up, self._dn, size)
        self._piece = self._piece_at[self._up]
        self._source = np.where(system.is_outfall, tailwater, np.nan)

    def in_pieces_with(self, marked: Array) -> Array:
        """The core pipes of each piece that has one of these pipes."""
        found = self._core.copy()
        found[self._core] = total(self._piece, marked[self._core], len(self._inside))[self._piece] > 0
        return found

    def settle(self, flow: Array, entering: Entering, unsettled: Array) -> Array:
        """Balance these signed flows, keeping what each structure adds to them or takes from them.

        Only the pieces that have an `unsettled` pipe change.
        """
        pipes, size = self._system.network.pipes, len(self._inside)
        entering = entering.take(np.arange(size), self._near)
        active = total(self._piece, unsettled[self._core], size) > 0
        src, dst = np.where(flow < 0, [pipes.dn, pipes.up], [pipes.up, pipes.dn])
        arrives, leaves = total(dst, np.abs(flow), size), total(src, np.abs(flow), size)
        # Where the rational flow falls, it falls in proportion, so that a starved branch is not sucked dry.
        kept = np.minimum(ratio(leaves, arrives, 1.0), 1)
        added = np.maximum(leaves - arrives, 0) + kept * total(dst, np.abs(flow) * ~self._core, size)
        scale = greatest(self._piece, np.abs(flow[self._core]), size, TRICKLE)[self._piece]

        near = flow[self._near]
        before, pace = np.zeros(len(self._links)), np.ones(size)
        for _ in range(ITERATIONS):
            solved, level = self._newton(near, kept, added, entering, active[self._piece])
            change = np.where(active[self._piece], solved - near[self._links], 0.0)
            level = np.where(active[self._piece_at], level, self._level)
            # Slow a piece down when its steps swing back, as they do across a loss method's discontinuities.
            swings = total(self._piece, change * before, size) < -0.5 * total(self._piece, before**2, size)
            pace = np.where(swings, pace * 0.6, np.minimum(pace * 1.15, 1))
            # Far from the answer a full step can be wild. Any part of one still keeps continuity.
            wild = greatest(self._piece, np.abs(change) / scale, size, 0.0)
            near[self._links] += (pace / np.maximum(4 * wild, 1))[self._piece] * change
            moved = (np.abs(level - self._level) >= 1e-3) & self._inside
            self._level, before = level, change
            flows_moved = np.abs(change) * pace[self._piece] >= 2e-5 * scale
            active = total(self._piece, flows_moved, size) + total(self._piece_at, moved, size) > 0
            if not active.any():
                break
        result = flow.copy()
        result[self._near] = np.where(np.abs(near) < TRICKLE, 0.0, near)
        return result

    def _newton(self, flow: Array, kept: Array, added: Array, entering: Entering, active: Array) -> tuple[Array, Array]:
        """The flows and levels that satisfy continuity and every pipe's linearised equation."""
        links, level = self._links, self._level
        offered = np.where(self._inside, level, np.nan_to_num(self._source, nan=-np.inf))
        shut = np.abs(flow[links]) < TRICKLE
        below = np.fmin(offered, self._spill)
        backwards = np.zeros(len(flow), bool)
        backwards[links] = np.where(shut, below[self._dn] > offered[self._up], flow[links] < 0)
        trial = np.abs(flow)
        trial[links] = np.maximum(trial[links], 100 * TRICKLE)
        src, dst, needs, by_flow, by_level = self._linearise(trial, backwards, entering, active)

        size, inside = len(level), self._inside
        running = ~shut | (offered[src] > np.maximum(needs, self._sill) - 1e-4)
        fixed = np.where(inside, 0.0, np.nan_to_num(self._source))
        running |= self._last_way_out(src, running, needs)
        for _ in range(20):
            # q = base + gain (H at src − by_level H at dst)
            gain = running / by_flow
            base = running * trial[links] + gain * (by_level * level[dst] - needs + fixed[src])
            rows = np.concatenate([src, src, dst, dst])
            columns = np.concatenate([src, dst, src, dst])
            terms = np.concatenate([gain, -gain * by_level, -kept[dst] * gain, kept[dst] * gain * by_level])
            terms *= inside[rows] & inside[columns]
            every, anchor = np.arange(size), np.where(inside, 1e-9, 1.0)
            matrix = csc_matrix((np.r_[terms, anchor], (np.r_[rows, every], np.r_[columns, every])))
            surplus = added + kept * total(dst, base, size) - total(src, base, size)
            solved = spsolve(matrix, inside * (surplus + anchor * self._floor))
            q = base + gain * (solved[src] - by_level * solved[dst])
            # A pipe cannot run the other way unless the water at its far end stands above both its inverts.
            far = np.where(inside, np.fmin(solved, self._spill), offered)[dst]
            dry = running & (q < 0) & ~(far > self._sill)
            dry &= ~self._last_way_out(src, running & ~dry, np.where(running, -q, np.nan))
            if not dry.any():
                break
            running &= ~dry
        return np.where(backwards[links], -q, q), solved

    def _last_way_out(self, src: Array, running: Array, rank: Array) -> Array:
        """The pipe of least `rank` from each structure that has none running. Without it, water would vanish there."""
        size = len(self._inside)
        stuck = self._inside & (total(src, running, size) == 0)
        return np.asarray(stuck[src] & (rank == least(src, rank, size)[src]))

    def _linearise(self, flow: Array, backwards: Array, entering: Entering, active: Array) -> tuple[Array, ...]:
        """Each core pipe's ends, the level it needs above it, and how that grows with flow and the level below."""
        links, system = self._links, self._part
        stream = Stream(system, flow, backwards, self._tailwater, entering)
        src, dst = stream.src[links], stream.dst[links]
        inside = self._inside[dst]
        spills = self._level[dst] > self._spill[dst]
        below = np.fmin(self._level, self._spill)[dst] + self._offset[links]
        tail = np.where(inside, np.maximum(below, stream.in_well[links]), stream.outlet[links])
        exit_k = np.where(inside, self._exit_k[links], stream.outlet_k[links])

        water, _ = stream.through_pipe(links, tail, exit_k)
        steps = list(stream.through_structure(links, water))
        loss, offers = np.zeros((2, len(links)))
        for step in steps:
            loss[step.part], offers[step.part] = step.loss.head - water.depth_in[step.part], step.offers
        needs = stream.invert_in[links] + water.depth_in + loss
        leading = stream.leads(links, needs, offers) & active
        for part, owner, inflows, found in steps:
            leads = leading[part]
            self._spill[src[part[leads]]] = (system.spill[src[part]] + found.head - found.level)[leads]
            met = leads[owner]
            self._offset[inflows[met]] = (found.tail - found.head[owner])[met]
            self._exit_k[inflows[met]] = found.exit_k

        raised, _ = stream.through_pipe(links, tail + _NUDGE, exit_k)
        by_level = np.clip((raised.depth_in - water.depth_in) / _NUDGE, 0, 1) * (inside & ~spills)
        fuller = Stream(system, flow * (1 + _NUDGE), backwards, self._tailwater)
        more, _ = fuller.through_pipe(links, np.where(inside, tail, fuller.outlet[links]), exit_k)
        tangent = (more.depth_in - water.depth_in) / _NUDGE + 2 * np.maximum(loss, 0)
        # Depth grows as a root of flow, where the tangent overshoots. The chord from no flow does not.
        chord = needs - np.maximum(self._sill, tail)
        return src, dst, needs, np.maximum(np.maximum(tangent, chord) / flow[links], 1e-4), by_level

    def routing(self, flow: Array, drawn: Routing) -> tuple[Routing, Array, Array]:
        """The routing that these flows follow, which pipes run backwards, and what each outfall gives back.

        A piece whose flows run in a circle, or end at a structure, keeps the routing that was drawn.
        """
        size, backwards = len(self._inside), flow < 0
        routing, leaves = self._following(flow, drawn, self._core)
        swallows = self._inside & (np.bincount(routing.src, minlength=size) == 0)
        stuck = ~mask_of(np.concatenate(routing.order), len(flow)) | swallows[routing.dst]
        if stuck.any():
            solved = self._core & ~self.in_pieces_with(stuck)
            routing, leaves = self._following(flow, drawn, solved)
            backwards &= solved
        return routing, backwards, leaves * self._system.is_outfall

    def _following(self, flow: Array, drawn: Routing, solved: Array) -> tuple[Routing, Array]:
        """The routing in which the `solved` pipes follow their flows, and what leaves each structure by those."""
        size = len(self._inside)
        src, dst = np.where(solved & (flow < 0), [drawn.dst, drawn.src], [drawn.src, drawn.dst])
        leaves = total(src, np.abs(flow) * solved, size)
        divides = solved & (leaves[src] > 0)
        share = np.where(divides, ratio(np.abs(flow), leaves[src]), drawn.share)
        # A dry pipe beside a running one may close a circle, and nothing waits for it.
        idle = divides & (flow == 0)
        busy = np.flatnonzero(~idle)
        order = [busy[wave] for wave in waves(src[busy], dst[busy], size)]
        return Routing(src, dst, share, [np.flatnonzero(idle), *order]), leaves
