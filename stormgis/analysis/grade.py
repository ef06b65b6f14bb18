"""Grade lines, worked upstream from the tailwater."""

from __future__ import annotations

from collections import defaultdict
from copy import deepcopy

import numpy as np

from ..arrays import Array, greatest, leader, total
from ..hydraulics.friction import velocity_head
from ..hydraulics.passage import Passage
from ..hydraulics.varied import Profile
from ..network.bearings import turn
from .stream import METHOD_NAMES, Step, Stream
from .surface import Surface

BATCH = 8000  # pipes at a time, so that the steps of their curves stay in the processor's cache
WAVE = 200  # pipes that cost as much as the overhead of one wave
_ALONG = np.sin(np.linspace(0, np.pi / 2, 15)) ** 2


def batches(pipes: Array) -> list[Array]:
    return [pipes[start : start + BATCH] for start in range(0, len(pipes), BATCH)]


class Grade:
    """The water in every pipe and structure. Pipes are seen in the direction of flow.

    `needs` is the `head` that each pipe needs in the structure above it; at a split the highest counts.
    `terms` and their `operands` are by outgoing pipe, and `inflow_terms` by incoming pipe. `lead` is the outgoing
    pipe that sets what each structure's inflows meet, or −1.
    """

    def __init__(
        self, stream: Stream, order: list[Array], earlier: Grade | None = None, lower: Array | float = 0.0
    ) -> None:
        """`earlier` is the same network with some other sizes, inverts or flows. `lower` sinks each tail."""
        self.stream = stream
        pipes, nodes = len(stream.flow), len(stream.system.is_outfall)
        self.tail, self.exit_k = stream.outlet.copy(), stream.outlet_k.copy()
        self.water = Passage._make([*np.zeros((4, pipes)), *np.zeros((3, pipes), bool)])
        self.bend, self.needs, self._energy, self.jump = np.full((4, pipes), np.nan)
        self.terms: dict[str, Array] = defaultdict(lambda: np.full(pipes, np.nan))
        self.operands: dict[str, Array] = defaultdict(lambda: np.full(pipes, np.nan))
        self.inflow_terms: dict[str, Array] = defaultdict(lambda: np.full(pipes, np.nan))
        self._arriving = np.full(pipes, np.nan)
        self.level, self.head = np.full((2, nodes), np.nan)
        self.lead = np.full(nodes, -1)
        self._sunk, self.offset = np.zeros((2, pipes))
        self.swept, self.carried = np.zeros((2, pipes), bool)
        self._used = np.full((2, pipes), np.nan)
        if earlier:
            self._resume(earlier)
        self._lower = lower + np.zeros(pipes)
        self._pumped_away = stream.system.network.is_pump[stream.dst]
        self._settle([wave[stream.system.sound[wave]] for wave in reversed(order)])
        self.energy = np.fmax(np.append(self._energy, np.nan)[self.lead], self.head)
        outlets = np.where(stream.at_outfall & stream.system.sound, stream.outlet, np.nan)
        outlets, is_outfall = np.fmax(greatest(stream.dst, outlets, nodes), stream.tailwater), stream.system.is_outfall
        self.level[is_outfall] = self.energy[is_outfall] = outlets[is_outfall]

    def _resume(self, earlier: Grade) -> None:
        self.__dict__.update(deepcopy({name: value for name, value in vars(earlier).items() if name != "stream"}))
        stream, changed = self.stream, (self.stream.signature != earlier.stream.signature).any(0)
        touched = np.zeros(len(self.level), bool)
        touched[stream.src[changed]] = touched[stream.dst[changed]] = True
        self._used[:, touched[stream.src]] = np.nan
        self.level[stream.system.is_outfall] = np.nan

    def _settle(self, waves: list[Array]) -> None:
        """A long trunk has many small waves. There it is quicker to compute all pipes at once, and again where
        the water below has changed, since a level is seldom felt far upstream."""
        every = np.concatenate([np.zeros(0, int), *waves])
        budget = WAVE * len(waves) / 2
        todo = every if 8 * len(every) < budget else every[:0]
        while len(todo) and budget > 0:
            self._compute(todo)
            budget -= len(todo) + WAVE
            todo = self._stale(every)
        for wave in waves if len(self._stale(every)) else ():
            self._compute(self._stale(wave))

    def _tail_of(self, which: Array) -> Array:
        stream = self.stream
        level, spill = self.level[stream.dst[which]], stream.system.spill[stream.dst[which]]
        # Above a flooding structure the levels go on from its rim.
        below = np.where(level > spill, spill, level) + self.offset[which]
        # A pipe that enters a wet well meets the well's own water, and not that of the pipes that leave it.
        tail = np.fmax(stream.outlet[which], np.where(self._pumped_away[which], np.nan, below))
        return np.asarray(tail - self._lower[which])

    def _stale(self, which: Array) -> Array:
        """Those that have not been computed with the water now below them, and the others that start with them."""
        tail, exit_k = self._used[:, which]
        stale = ~(np.abs(np.maximum(self._tail_of(which), -1e9) - tail) < 1e-9) | (self.exit_k[which] != exit_k)
        if stale.any() and not stale.all():
            stale = np.isin(self.stream.src[which], self.stream.src[which[stale]])
        return np.asarray(which[stale])

    def _compute(self, which: Array) -> None:
        self.tail[which] = self._tail_of(which)
        self._used[:, which] = np.maximum(self.tail[which], -1e9), self.exit_k[which]
        steps = [(batch, step) for batch in batches(which) for step in self._step(batch)]
        if steps:
            self._join(steps)

    def _step(self, wave: Array) -> list[Step]:
        """Up through these pipes, and through the structure above each as if it were the only way out."""
        stream = self.stream
        water, self.bend[wave] = stream.through_pipe(wave, self.tail[wave], self.exit_k[wave])
        for column, values in zip(self.water, water):
            column[wave] = values
        steps = list(stream.through_structure(wave, water))
        for part, _, _, loss in steps:
            out = wave[part]
            floor = stream.invert_in[out]
            self.needs[out], self._energy[out] = floor + loss.head, floor + loss.energy
            self._sunk[out] = loss.head - loss.level
            for stored, found in ((self.terms, loss.terms), (self.operands, loss.operands)):
                for name in {**stored, **found}:
                    stored[name][out] = found.get(name, np.nan)
        return steps

    def _join(self, steps: list[tuple[Array, Step]]) -> None:
        """Set the levels of the structures above, and what their inflows meet.

        A dry pipe beside a running one may be computed apart from it, and leaves the structure as it is.
        """
        stream = self.stream
        out = np.concatenate([wave[step.part] for wave, step in steps])
        offers = np.concatenate([step.offers for _, step in steps])
        leads = stream.leads(out, self.needs[out], offers)
        lead, at = out[leads], stream.src[out[leads]]
        self.lead[at], self.head[at] = lead, self.needs[lead]
        beside = out[~leads & (stream.flow[out] > 0) & ~stream.system.is_outfall[stream.src[out]]]
        np.fmax.at(self.head, stream.src[beside], self.needs[beside])
        self.level[at] = self.head[at] - self._sunk[lead]
        for wave, (part, owner, inflows, loss) in steps:
            met = (self.lead[stream.src[wave[part]]] == wave[part])[owner]
            self.offset[inflows[met]], self.exit_k[inflows[met]] = (loss.tail - loss.level[owner])[met], loss.exit_k
            for name, values in {**loss.inflow_terms, **loss.inflow_operands}.items():
                self.inflow_terms[name][inflows[met]] = values[met]

    @property
    def held(self) -> Array:
        """The pipes whose outlet is under the water of the structure below."""
        return np.asarray(self.tail > self.stream.invert_out + self.stream.reach.critical + 1e-6)

    def add_supercritical(self) -> None:
        """Work supercritical flow downstream, as far as a jump. No structure's level rises by it.

        `carried` then marks the pipes that it enters undisturbed from the pipe above.
        """
        stream, water = self.stream, self.water
        self.swept = water.fast & (water.depth_out < stream.reach.critical) & ~stream.system.varied
        self._outlet = water.depth_out.copy()
        onward = self._onward()
        todo = np.flatnonzero(water.fast & stream.system.varied)
        while len(todo):
            for batch in batches(todo):
                self._sweep(batch)
            todo = todo[(onward[todo] >= 0) & self.swept[todo]]
            todo = todo[~(np.abs(self._arriving[onward[todo]] - water.depth_out[todo]) < 1e-4)]
            self._arriving[onward[todo]] = water.depth_out[todo]
            todo = onward[todo]
        self.carried = ~np.isnan(self._arriving) & water.fast
        carried = np.flatnonzero(self.carried)
        at = stream.src[carried]
        self.level[at] = stream.invert_in[carried] + water.depth_in[carried]
        self.energy[at] = self.level[at] + velocity_head(water.velocity_in[carried])

    def _profile(self, which: Array) -> Profile:
        return Profile(self.stream.reach.take(which), self._outlet[which], self._arriving[which])

    def _sweep(self, which: Array) -> None:
        reach, water, profile = self.stream.reach.take(which), self.water, self._profile(which)
        water.fast[which], self.swept[which], self.jump[which] = profile.fast, profile.swept, profile.jump
        water.by_friction[which] &= ~profile.fast
        water.depth_in[which] = np.where(
            profile.fast, profile.depth(0 * reach.length, profile.fast), water.depth_in[which]
        )
        water.depth_out[which] = profile.depth(reach.length, profile.swept)
        water.velocity_in[which] = reach.velocity(water.depth_in[which])
        water.velocity_out[which] = reach.velocity(water.depth_out[which])

    def _onward(self) -> Array:
        """The pipe that takes each one's supercritical flow undisturbed, or −1.

        Anywhere else the flow is taken to jump in the structure, and to leave it at critical depth or above.
        """
        stream, system = self.stream, self.stream.system
        size, conduit, bearings = len(self.level), system.conduit, system.network.bearings
        wet = stream.flow > 0
        plain = np.isin(system.method, [METHOD_NAMES.index("none"), METHOD_NAMES.index("pipe_junction")])
        plain &= (total(stream.src, wet, size) == 1) & (total(stream.dst, wet, size) == 1) & ~system.is_outfall
        after = leader(stream.src, stream.flow, size)[stream.dst]
        sections = np.array([conduit.shape, conduit.rise, conduit.width, conduit.side_slope, conduit.barrels])
        smooth = (
            plain[stream.dst]
            & (system.sound & system.varied & (system.entrance < 0))[after]
            & (sections == sections[:, after]).all(0)
            & (np.abs(stream.invert_out - stream.invert_in[after]) < 1e-3)
            & (np.abs(turn(bearings.end, bearings.start[after])) < 15)
            & (np.abs(stream.flow[after] - stream.flow) < 1e-3 * stream.flow)
        )
        return np.where(smooth & ~system.inlet_control[stream.dst], after, -1)

    def surface(self) -> Surface:
        """The grade lines along each pipe, from its `up` end. A shortcut's are straight."""
        stream, water = self.stream, self.water
        along = np.tile(np.append(_ALONG, [1.0, 1.0]), (len(stream.flow), 1))
        jumps = ~np.isnan(self.jump)
        along[jumps, -2:] = (self.jump / stream.reach.length)[jumps, None]
        along.sort(axis=1)

        def between(inlet: Array, outlet: Array) -> Array:
            return np.asarray(inlet[:, None] + (outlet - inlet)[:, None] * along)

        depth = between(water.depth_in, water.depth_out)
        head = between(velocity_head(water.velocity_in), velocity_head(water.velocity_out))
        for batch in batches(np.flatnonzero(stream.system.sound & stream.system.varied)):
            profile, reach, at = self._profile(batch), stream.reach.take(batch), along[batch].T
            jump = self.jump[batch] / reach.length
            before = np.vstack([-np.ones(len(batch)), at[:-1]])
            fast = self.swept[batch] | ((at <= jump) & (before < jump))
            curve = np.array([profile.depth(x * reach.length, on) for x, on in zip(at, fast)])
            curve += self.bend[batch] * (1 - at) * ~water.fast[batch]
            depth[batch], head[batch] = curve.T, velocity_head(reach.velocity(curve)).T
        hgl = np.where(stream.system.sound[:, None], between(stream.invert_in, stream.invert_out) + depth, np.nan)
        back = stream.backwards[:, None]
        lines = (np.where(back, line[:, ::-1], line) for line in (hgl, hgl + head))
        return Surface(np.where(back, 1 - along[:, ::-1], along), *lines)
