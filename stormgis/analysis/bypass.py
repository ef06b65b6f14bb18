"""Water in the gutters: what each inlet captures, and what goes on to the next."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, ratio, total
from ..hydraulics.gutters import Gutter
from ..hydraulics.inlets import Inlets
from ..network.model import waves
from .ponds import Ponds

ROUNDS = 50  # for the ponds and the gutters between them to agree; one or two are usual
SETTLED = 1e-9  # m³/s


@dataclass(frozen=True)
class Streets:
    """The surface at each structure. Water that passes one goes `to` another, or leaves the system at −1.

    An inlet that is not `known` lacks data, and is taken to capture everything, which is the safe side for the
    pipes. `sides` gutters share its flow equally. `spill` is the depth at which a sag overflows, or NaN. Sags whose
    `rim` is known share a pond where the water of one backs up over the sill of another.
    """

    to: Array
    is_inlet: Array
    known: Array
    sag: Array
    spill: Array
    sides: Array
    gutter: Gutter
    inlets: Inlets
    rim: Array

    @cached_property
    def order(self) -> list[Array]:
        """The structures in waves, from the top of each street down."""
        size = len(self.to)
        return waves(np.arange(size), np.where(self.to < 0, size, self.to), size + 1)

    @cached_property
    def on_grade(self) -> Array:
        return np.asarray(self.known & ~self.sag)

    @cached_property
    def _most(self) -> Array:
        """What a structure takes whatever the gutter does: a sag, all until it spills."""
        most, spills = np.where(self.is_inlet, np.inf, 0.0), np.flatnonzero(self.known & self.sag & (self.spill >= 0))
        most[spills] = self.inlets.take(spills).swallow(self.gutter.take(spills), self.spill[spills])
        return np.asarray(most * self.sides)

    def capture(self, at: Array, flow: Array) -> Array:
        """What these structures take of the flow that reaches them."""
        captured = np.minimum(flow, self._most[at])
        if (passing := self.on_grade[at] & (flow > 0)).any():
            at = at[passing]
            each = self.inlets.take(at).on_grade(self.gutter.take(at), flow[passing] / self.sides[at])
            captured[passing] = np.minimum(each * self.sides[at], flow[passing])
        return np.asarray(captured)

    @cached_property
    def _pond_below(self) -> Array:
        """For each sag that overflows, the next sag down the street if its pond can rise above that sill; else −1."""
        size, sags = len(self.to), self.known & self.sag
        below, highest = np.full(size + 1, -1), np.where(np.isnan(self.spill), np.inf, self.rim + self.spill)
        for wave in reversed(self.order):
            to = self.to[wave]
            takes_all = (self.is_inlet & ~self.known)[to]
            below[wave] = np.where((to < 0) | takes_all, -1, np.where(sags[to], to, below[to]))
            wave = wave[sags[wave] & (below[wave] >= 0)]
            sill = self.rim[wave] + self.spill[wave]
            backs_up = (self.rim[below[wave]] <= sill) & (sill < highest[below[wave]])
            below[wave[~backs_up]] = -1
            wave = wave[below[wave] >= 0]
            highest[wave] = highest[below[wave]]
        return np.where(sags, below[:-1], -1)

    @cached_property
    def _ponds(self) -> tuple[Array, Ponds]:
        """The sags that may share a pond, and their trees."""
        below = self._pond_below
        at = np.union1d(np.flatnonzero(below >= 0), below[below >= 0])
        inlets, gutter = self.inlets.take(at), self.gutter.take(at)
        into = np.where(below[at] < 0, -1, np.searchsorted(at, below[at]))
        rim, sill, sides = self.rim[at], (self.rim + self.spill)[at], self.sides[at]
        return at, Ponds(into, rim, sill, lambda depth: inlets.swallow(gutter, depth) * sides)

    def route(self, runoff: Array) -> Routed:
        """Only an inlet's runoff is in the street."""
        size, (at, ponds) = len(runoff), self._ponds
        depth, spilling = np.full((2, size), np.nan)
        flow, held = self._forward(runoff, spilling)
        over = np.zeros(size)
        for _ in range(ROUNDS if len(at) else 0):
            upper = at[ponds.into >= 0]
            own = flow - total(self._pond_below[upper], (flow - held)[upper], size)
            depth[at], over[at] = ponds.settle(own[at])
            spilling[at] = np.maximum(over[at], 0)
            before, (flow, held) = flow, self._forward(runoff, spilling)
            if (np.abs(flow - before) <= SETTLED).all():
                break
        return Routed(flow, held, np.maximum(-over, 0), self._pond_below, depth)

    def _forward(self, runoff: Array, spilling: Array) -> tuple[Array, Array]:
        """The flow that comes down to each structure, and what stays there. A sag's `spilling` is used where known."""
        flow, held = np.append(runoff * self.is_inlet, 0.0), np.zeros(len(runoff))
        for wave in self.order:
            pooled = np.maximum(flow[wave] - spilling[wave], 0)
            held[wave] = np.where(np.isnan(pooled), self.capture(wave, flow[wave]), pooled)
            np.add.at(flow, self.to[wave], flow[wave] - held[wave])
        return flow[:-1], held

    def backed_up(self, runoff: Array) -> Streets:
        """These streets, with each sag that the pond below drowns in this storm overflowing only at that pond's depth.

        It serves a routing that only goes downhill, and so lets no water flow back.
        """
        depth = self.route(runoff).depth
        return replace(self, spill=np.where(depth > self.spill, depth, self.spill))

    def intake(self, runoff: Array) -> Intake:
        routed = self.route(runoff)
        share = np.where(routed.down > 0, ratio(routed.held, routed.down), self.is_inlet)
        return Intake(self, share, ratio(routed.back, (routed.held + routed.back)[routed.below]), routed.below)


@dataclass(frozen=True)
class Routed:
    """The flow that comes `down` the street to each structure, and the part that is `held` there.

    A sag also gets the flow that comes `back` from the pond of the sag `below`. `depth` is that of a sag that may
    share its pond, and NaN elsewhere.
    """

    down: Array
    held: Array
    back: Array
    below: Array
    depth: Array

    @property
    def _sent_back(self) -> Array:
        return total(self.below + 1, self.back, len(self.back) + 1)[1:]

    @property
    def flow(self) -> Array:
        """Each structure's runoff and the bypass of those above it, where a flow back is a negative bypass."""
        return np.asarray(self.down - self._sent_back)

    @property
    def captured(self) -> Array:
        return np.asarray(self.held + self.back - self._sent_back)


@dataclass(frozen=True)
class Intake:
    """The `share` of the flow at each structure that stays there, and the share of the pond `below` it that comes
    `back`. Catchments divide as their flow does."""

    streets: Streets
    share: Array
    back: Array
    below: Array

    def __call__(self, loads: Array) -> Array:
        """Rows of loads by the structure that they arise at, as rows by the one where they enter the pipes."""
        streets = self.streets
        arriving = np.vstack([loads.T * streets.is_inlet[:, None], np.zeros(len(loads))])
        for wave in streets.order:
            np.add.at(arriving, streets.to[wave], arriving[wave] * (1 - self.share[wave, None]))
        held = arriving[:-1] * self.share[:, None]
        if self.back.any():
            returned = np.zeros_like(held)
            for wave in (wave[self.back[wave] > 0] for wave in reversed(streets.order)):
                returned[wave] = (held + returned)[self.below[wave]] * self.back[wave, None]
            held = held + returned
            np.subtract.at(held, self.below[self.back > 0], returned[self.back > 0])
        return np.asarray(loads * ~streets.is_inlet + np.maximum(held, 0).T)
