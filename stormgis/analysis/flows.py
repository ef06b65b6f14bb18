"""The rational method and any sewage, carried down a network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Groups, greatest, least, ratio, stepped, total
from ..hydraulics.conduit import Conduit
from ..hydraulics.ties import foremost
from ..hydrology.rainfall import Curve, Storm
from ..hydrology.runoff import IMPERVIOUS, pervious, rational_factor
from ..network.findings import Findings
from ..network.model import Network
from ..network.table import Table
from ..spec.resolved import Settings
from .arrival import SOONEST, Arrivals, Carried, quick_parts
from .pumped import Pumps
from .sewage import DryWeather, Sewage

TRICKLE = 0.1  # a branch with less than this share of one catchment passes its time on in proportion: our own rule
NOTABLE_FLOW = 0.05  # a shorter storm that is not used is reported where it gives this much more: our own rule
# The columns of a load: ΣCA, the impervious and pervious areas whose C varies, and then these.
_KNOWN, _AREA, _CATCHMENTS = 3, 4, 5
_NO_LAND = 1e-9  # m²: less is what rounding leaves of a share


@dataclass(frozen=True)
class Case:
    """A storm on the drain, or None for known inflows alone, with the tailwater at each structure.

    `intake` moves rows of loads from the structures where they arise to those where they enter the pipes.
    """

    storm: Storm | None
    tailwater: Array
    intake: Callable[[Array], Array] = np.asarray
    sewage: Sewage | None = None


@dataclass(frozen=True)
class Routing:
    """Each pipe's `share` of the flow at the structure `src`, taken to `dst`. `order` is its waves."""

    src: Array
    dst: Array
    share: Array
    order: list[Array]

    @classmethod
    def as_drawn(cls, network: Network) -> Routing:
        """By the `split` field. Pipes without one share what is left equally."""
        pipes, size = network.pipes, len(network.nodes)
        blank = _unshared(network)
        rest = np.maximum(1 - total(pipes.up, np.nan_to_num(pipes.split), size), 0)
        share = np.where(blank, ratio(rest, total(pipes.up, blank, size))[pipes.up], np.nan_to_num(pipes.split))
        whole = total(pipes.up, share, size)[pipes.up]
        share = np.where(whole > 0, ratio(share, whole), 1 / network.leaving[pipes.up])
        return cls(pipes.up, pipes.dn, share, network.order)


class Entering(NamedTuple):
    """What makes up the outflow of each structure. Rational peaks do not add, so each is taken in the outflow's storm.

    `surface` is the flow that enters each structure from above. `adjustment` is, for each pipe, its flow in the storm
    of the structure that it enters, over its own peak (Charlotte 4.7.4.1, steps 10 and 17).
    """

    surface: Array
    adjustment: Array

    def take(self, nodes: Array, pipes: Array) -> Entering:
        return Entering(self.surface[nodes], self.adjustment[pipes])


def _unshared(network: Network) -> Array:
    """The pipes that have no `split`, but for a wet well's overflow, which stays dry without one."""
    pipes = network.pipes
    overflow = ~network.pumped & (total(pipes.up, network.pumped, len(network.nodes)) > 0)[pipes.up]
    return np.asarray(np.isnan(pipes.split) & ~overflow)


def report_splits(network: Network, assumed: Array, why: str, findings: Findings) -> None:
    """Say where the structures of the mask `assumed` divide their flow by a guess, or by faulty shares."""
    pipes, nodes = network.pipes, network.nodes
    splits = assumed & (network.leaving > 1)
    blanks = total(pipes.up, _unshared(network), len(nodes))
    whole = total(pipes.up, np.nan_to_num(pipes.split), len(nodes))
    findings.add("assumed_split", nodes, splits & (blanks > 1) & (whole < 1), why=why)
    findings.add("split_sum", nodes, splits & ((whole > 1.011) | ((blanks == 0) & (whole < 0.989))), total=whole)


class Runoff:
    """Peak flows, found a wave at a time: ask what `enters` some pipes, then say how fast it `travels` there.

    Times are carried as they are, and `min_tc` applies only where intensity is read, as in HEC-22 example 9.2.
    `flow` is the design flow. `minimum`, `average` and `peak` are those of dry weather, known inflows included, and
    zero in a storm system.

    `flow` is `known` plus the greatest of three peaks: that of the whole area, the one `kept` from upstream, and that
    of a shorter storm on part of the area, which has `part_ca` and `part_time`. `partial` marks where the last is the
    greatest, and `with_partial` is the flow that it gives, whether or not the setting `partial_area` lets it count.
    """

    def __init__(
        self, network: Network, routing: Routing, case: Case, settings: Settings, supply: Array | float = 0
    ) -> None:
        """`supply` is a known flow from each outfall back into the network."""
        nodes, count = network.nodes, len(network.pipes)
        self._routing, self._storm, self._settings = routing, case.storm, settings
        self._factor = rational_factor(settings.units, settings.exact_rational)
        self._bends = _bends(case.storm)
        self._length, self._passes_on = network.pipes.length, ~network.is_outfall
        host = np.where(nodes.drains_to < 0, np.arange(len(nodes)), nodes.drains_to)
        own = case.intake(_loads(nodes, case.storm, settings))
        self._own = np.array([total(host, row, len(nodes)) for row in own]) * self._passes_on
        self._own[_KNOWN] += supply
        self._own = np.vstack([self._own, self._own[:3].any(0)])
        self._own_time = greatest(host, np.where(own[:3].any(0), nodes.inlet_time, 0), len(nodes), 0.0)
        parts = _own_arrivals(nodes, own.T, settings)
        parts = parts._replace(place=host[parts.place])
        self._own_parts = parts.take(self._passes_on[parts.place]).condensed()
        self._own_groups = Groups(self._own_parts.place, len(nodes))
        self._load, self.time = self._own.T.copy(), self._own_time.copy()
        self._least, self._least_partial = np.zeros((2, len(nodes)))
        self._held = False
        self._inflows = Groups(routing.dst, len(nodes))
        self._carried = np.zeros((count, len(self._own)))
        self._rational, self._rational_partial, self.kept = np.zeros((3, count))
        self._arrival, self._parts = np.zeros(count), Carried(count, parts.load.shape[1])
        self.flow, self.sum_ca, self.sum_area, self.tc, self.intensity, self.travel = np.zeros((6, count))
        self.part_ca, self.part_time = np.full((2, count), np.nan)
        self._base, self._pumped, self._pumped_peak, self._speed = np.zeros((4, count))
        self.partial = np.zeros(count, bool)
        self._sewage, self._host = case.sewage, host
        self.pumps = Pumps(network) if network.is_pump.any() else None
        self.minimum, self.average, self.peak = np.zeros((3, count))
        self.dry = None if case.sewage is None else DryWeather(case.sewage, host, self._passes_on, settings)

    def hold(self, time: Array) -> None:
        """Use these times of concentration, whatever the travel times turn out to be."""
        self.time, self._held = time, True

    def enters(self, wave: Array) -> Array:
        """The flow into each pipe of a wave."""
        at, share = self._routing.src[wave], self._routing.share[wave]
        load = self._load[at]
        self._carried[wave] = load * share[:, None]
        self.sum_area[wave] = self._carried[wave, _AREA]
        if self._storm:
            self._rain(wave, self._storm)
        base = load[:, _KNOWN] * share
        if self.dry:
            flows = base + np.array(self.dry.enters(wave, at, share))
            self.minimum[wave], self.average[wave], self.peak[wave] = flows
            base = flows[-1]
        self._base[wave] = base
        self.flow[wave] = self._rational[wave] + base
        if self.pumps:
            self._pump(self.pumps, wave)
        return np.asarray(self.flow[wave])

    def _rain(self, wave: Array, storm: Storm) -> None:
        at, share = self._routing.src[wave], self._routing.share[wave]
        tc = np.maximum(self.time[at], self._settings.min_tc)
        sum_ca, intensity = _sum_ca(self._load[at], tc, self._settings), storm.intensity(tc, at)
        self.sum_ca[wave], self.tc[wave], self.intensity[wave] = sum_ca * share, tc, intensity
        whole = self._factor * sum_ca * intensity
        parts = self._arriving(at)
        self._parts.put(wave, parts, share)
        part, part_ca, part_time = self._shorter_storm(parts, at, tc, storm)
        self.partial[wave] = partial = part > whole * (1 + 1e-6)
        self.part_ca[wave], self.part_time[wave] = np.where(partial, [part_ca * share, part_time], np.nan)
        # Intensity falls faster than area grows at times, but a peak that has arrived does not vanish.
        self.kept[wave] = self._least[at] * share
        self._rational_partial[wave] = np.maximum(np.where(partial, part, whole), self._least_partial[at]) * share
        counted = self._rational_partial[wave] if self._settings.partial_area else whole * share
        self._rational[wave] = np.maximum(counted, self.kept[wave])

    def _pump(self, pumps: Pumps, wave: Array) -> None:
        """Add what pumps above send. Past a pump nothing else goes on, since its rate does not depend on the load."""
        columns, at = (self.minimum, self.average, self.peak, self.flow), self._routing.src[wave]
        flows = pumps.enters(wave, at, self._routing.share[wave], np.array([column[wave] for column in columns]))
        self._pumped_peak[wave], self._pumped[wave] = flows[2] - self.peak[wave], flows[3] - self.flow[wave]
        for column, values in zip(columns, flows):
            column[wave] = values
        lifted = wave[pumps.is_pump[at]]
        self._carried[lifted] = self._rational[lifted] = self._rational_partial[lifted] = self.kept[lifted] = 0
        self._parts.count[lifted] = 0
        if self.dry:
            self.dry.stop(lifted)

    def travels(self, wave: Array, conduit: Conduit, slope: Array) -> None:
        """Take the flow through these conduits. One whose slope is NaN takes no time, which is the safe side."""
        flow = self.flow[wave]
        velocity = conduit.uniform(flow, np.nan_to_num(slope))[1]
        if self._settings.travel_velocity == "full":
            velocity = np.maximum(conduit.capacity(np.nan_to_num(slope)), flow) / conduit.full.area
        self._speed[wave] = np.where(np.isnan(slope), np.nan, velocity)
        self.travel[wave] = travel = ratio(self._length[wave], velocity) * ~np.isnan(slope)
        # A trickle through a cross-connection is slow, and must not lengthen the time of all that it joins.
        weight = np.minimum(self._carried[wave, _CATCHMENTS] / TRICKLE, 1)
        self._arrival[wave] = (self.time[self._routing.src[wave]] + travel) * weight
        self._hand_on(wave)

    def resume(self, earlier: Runoff, kept: Array) -> None:
        """Take over these pipes, and so all above them, from an earlier pass."""
        peaks = (
            "_carried",
            "_rational",
            "_rational_partial",
            "kept",
            "flow",
            "partial",
            "_arrival",
            "part_ca",
            "part_time",
        )
        for name in (
            *peaks,
            "_base",
            "_pumped",
            "_pumped_peak",
            "_speed",
            "sum_ca",
            "sum_area",
            "tc",
            "intensity",
            "travel",
        ):
            getattr(self, name)[kept] = getattr(earlier, name)[kept]
        self._parts.put(kept, earlier._parts.of(kept), np.ones(len(kept)))
        if self.pumps and earlier.pumps:
            self.pumps.resume(earlier.pumps, kept)
        if self.dry and earlier.dry:
            self.dry.resume(earlier.dry, kept)
            for name in ("minimum", "average", "peak"):
                getattr(self, name)[kept] = getattr(earlier, name)[kept]
        self._hand_on(kept)

    def _hand_on(self, wave: Array) -> None:
        wave = wave[self._passes_on[self._routing.dst[wave]]]
        to = self._routing.dst[wave]
        np.add.at(self._load, to, self._carried[wave])
        if self.dry:
            self.dry.hand_on(wave, to)
        if self.pumps:
            self.pumps.hand_on(wave, to)
        if not self._held:
            np.maximum.at(self.time, to, self._arrival[wave])
        np.maximum.at(self._least, to, self._rational[wave])
        np.maximum.at(self._least_partial, to, self._rational_partial[wave])

    def _delivered(self, pipes: Array) -> Arrivals:
        """The arrivals at the lower ends of these pipes. Not even a trickle is later than the structure's time."""
        place, time, load = self._parts.of(pipes)
        latest = np.maximum(self.time[self._routing.dst[pipes]], SOONEST)
        return Arrivals(place, np.minimum(time + self.travel[pipes][place], latest[place]), load)

    def _arriving(self, at: Array) -> Arrivals:
        """From the catchments of these structures and all above them, placed by position in `at`."""
        owner, pipes = self._inflows.of(at)
        above = self._delivered(pipes)
        parts = self._own_parts.at(at, self._own_groups).joined(above._replace(place=owner[above.place]))
        return parts.take(self._passes_on[at][parts.place] & (parts.load.sum(1) > _NO_LAND)).condensed()

    def _shorter_storm(self, parts: Arrivals, at: Array, tc: Array, storm: Storm) -> Array:
        """The peak, ΣCA and duration of the worst storm that is shorter than `tc`, or NaN where there is none.

        HEC-22 eq. 9.32: a part that is slower than the storm gives the share t/tc of its area. The peak is greatest
        just as some part has arrived, or where the rainfall curve bends.
        """
        where, duration = parts.place, parts.time
        if len(self._bends):
            place, bend = np.nonzero(self._bends > least(where, duration, len(at))[:, None])
            where, duration = np.concatenate([where, place]), np.concatenate([duration, self._bends[bend]])
        duration = np.maximum(duration, self._settings.min_tc)
        tried = duration < tc[where] * (1 - 1e-9)
        if not tried.any():
            return np.full((3, len(at)), np.nan)
        duration, where = duration[tried], where[tried]
        drawn_on = parts.at(where, Groups(parts.place, len(at))).drawn_on(duration)
        sum_ca = _sum_ca(drawn_on, duration, self._settings)
        peaks = self._factor * sum_ca * storm.intensity(duration, at[where])
        worst = foremost(where, len(at), peaks, duration)
        return np.where(worst >= 0, np.array([peaks, sum_ca, duration])[:, worst], np.nan)

    @property
    def by_part(self) -> Array:
        """Where the shorter storm sets the flow."""
        return np.asarray(self.partial & (self._rational > self.kept * (1 + 1e-9)) & bool(self._settings.partial_area))

    def operands(self) -> dict[str, Array]:
        """What each pipe's flow was computed from, named as `spec.terms` says. `q_rate` is that of a pump."""
        at, share = self._routing.src, self._routing.share
        lifted = self.pumps.is_pump[at] if self.pumps else np.zeros(len(at), bool)

        def some(values: Array) -> Array:
            return np.where((values > 0) & ~lifted, values, np.nan)

        found = {"q_rate": np.where(lifted, self.flow, np.nan), "q_other": some(self._base + self._pumped)}
        if self.dry and (sewage := self._sewage) is not None:
            found["people_own"] = some(total(self._host, sewage.people, len(self.time))[at] * share)
            found["use_each"] = np.where(self.dry.population > 0, sewage.per_head, np.nan)
            found["q_seepage"] = some(sewage.seepage)
            found["q_trade"] = some(self.dry.trade)
            found["q_known"] = some(self._carried[:, _KNOWN] + self._pumped_peak)
        if self._storm:
            if self._settings.travel_velocity == "full":
                found["v_travel"] = np.where(self.flow > 0, self._speed, np.nan)
            own = self._own.T[at]
            found["ca_own"] = _sum_ca(own, self.tc, self._settings) * share
            found["ca_above"] = _sum_ca(self._load[at] - own, self.tc, self._settings) * share
            part, whole = self.by_part, self._factor * self.sum_ca * self.intensity
            intensity = self._storm.intensity(np.where(part, self.part_time, self.tc), at)
            found["ca_part"], found["t_part"], found["i_part"] = np.where(
                part, [self.part_ca, self.part_time, intensity], np.nan
            )
            found["q_kept"] = some(self.kept * (~part & (self.kept > whole * (1 + 1e-9))))
        return found

    @property
    def known(self) -> Array:
        """The flow that is not runoff: known inflows, sewage and what pumps send."""
        return np.asarray(self.flow - self._rational)

    @property
    def with_partial(self) -> Array:
        return np.asarray(self.known + self._rational_partial)

    def entering(self) -> Entering:
        """Once every pipe has its flow. Runoff divides among the parts that join as the ΣCA of its storm does."""
        src, dst, size = self._routing.src, self._routing.dst, len(self.time)
        known = self.known
        surface = np.maximum(total(src, known, size) - total(dst, known, size), 0)
        adjusted = known
        if self._storm:
            early = greatest(src, self.part_time, size) if self._settings.partial_area else np.full(size, np.nan)
            duration = np.fmin(early, np.maximum(self.time, self._settings.min_tc))
            owner, load = np.concatenate([np.arange(size), dst]), np.vstack([self._own.T, self._carried])
            nodes, pipes = np.flatnonzero(~np.isnan(early)), np.flatnonzero(~np.isnan(early[dst]))
            own = self._own_parts.at(nodes, self._own_groups).drawn_on(duration[nodes])
            load[nodes, : own.shape[1]] = own
            load[size + pipes, : own.shape[1]] = self._delivered(pipes).drawn_on(duration[dst[pipes]])
            sum_ca = _sum_ca(load, duration[owner], self._settings)
            runoff = sum_ca * ratio(total(src, self._rational, size), total(owner, sum_ca, size))[owner]
            surface = surface + runoff[:size]
            adjusted = known + runoff[size:]
        return Entering(surface, ratio(adjusted, self.flow, 1.0))


def _bends(storm: Storm | None) -> Array:
    """The durations at which the rainfall's tables change slope."""
    storms = [storm, *(zone for _, zone in storm.zones)] if storm else []
    return np.unique([time for each in storms if isinstance(each.curve, Curve) for time in each.curve.durations[1:-1]])


def _own_arrivals(nodes: Table, load: Array, settings: Settings) -> Arrivals:
    """Of each structure's own catchment, with its row of `load`. One of several polygons may have quicker parts."""
    load = load[:, : 1 if settings.varying_c == "none" else 3]
    time, share = quick_parts(nodes)
    time, share = np.vstack([time, np.fmax(nodes.inlet_time, SOONEST)]), np.vstack([share, 1 - share.sum(0)])
    slot, place = np.nonzero(share)
    parts = Arrivals(place, time[slot, place], load[place] * share[slot, place, None])
    return parts.take(parts.load.sum(1) > _NO_LAND)


def _sum_ca(load: Array, duration: Array, settings: Settings) -> Array:
    if settings.varying_c == "none":
        return load[:, 0]
    paved = IMPERVIOUS[settings.varying_c](duration)
    return np.asarray(load[:, 0] + load[:, 1] * paved + load[:, 2] * pervious(duration))


def own_peaks(nodes: Table, storm: Storm | None, settings: Settings) -> Array:
    """The peak of each structure's own catchment, at its own inlet time, with its known inflow."""
    sum_ca, intensity = np.nan_to_num(own_operands(nodes, storm, settings))
    factor = rational_factor(settings.units, settings.exact_rational)
    return np.asarray(factor * sum_ca * intensity + np.nan_to_num(nodes.inflow))


def own_operands(nodes: Table, storm: Storm | None, settings: Settings) -> Array:
    """The C × A and the intensity of each structure's own peak, or NaN where it has no runoff.

    With `partial_area`, the storm of a quicker part of the catchment counts where it gives more.
    """
    if storm is None:
        return np.full((2, len(nodes)), np.nan)
    load, time = _loads(nodes, storm, settings).T, np.fmax(nodes.inlet_time, settings.min_tc)
    operands = np.array([_sum_ca(load, time, settings), storm.intensity(time)])
    if settings.partial_area and len(quick := quick_parts(nodes)[0]):
        parts, earliest = _own_arrivals(nodes, load, settings), np.where(quick[0] > SOONEST, quick[0], time)
        for tried in (*quick, *_bends(storm)):
            duration = np.clip(tried, np.clip(earliest, settings.min_tc, time), time)
            trial = np.array([_sum_ca(parts.drawn_on(duration), duration, settings), storm.intensity(duration)])
            operands = np.where(trial.prod(0) > operands.prod(0), trial, operands)
    return np.where(operands[0] > 0, operands, np.nan)


def _loads(nodes: Table, storm: Storm | None, settings: Settings) -> Array:
    area = np.nan_to_num(nodes.area) * (storm is not None)
    factor = stepped(settings.frequency_factor, storm.periods if storm else 0.0)
    varies = ~np.isnan(nodes.imperv) & (settings.varying_c != "none")
    paved = np.nan_to_num(nodes.imperv)
    fixed = np.minimum(np.nan_to_num(nodes.runoff_c) * factor, 1) * area * ~varies
    sewered = ~np.isnan(nodes.sewer_area) & (settings.system in ("sanitary", "foundation"))
    served = np.nan_to_num(np.where(sewered, nodes.sewer_area, nodes.area))
    return np.array([fixed, area * varies * paved, area * varies * (1 - paved), np.nan_to_num(nodes.inflow), served])


def route(runoff: Runoff, routing: Routing, conduit: Conduit, slope: Array) -> Runoff:
    """Take the runoff through pipes whose sizes are known."""
    for wave in routing.order:
        runoff.enters(wave)
        runoff.travels(wave, conduit.take(wave), slope[wave])
    return runoff
