"""The rational method and any sewage, carried down a network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Groups, greatest, least, ratio, stepped, total
from ..hydraulics.conduit import Conduit
from ..hydraulics.ties import foremost
from ..hydrology.rainfall import Storm
from ..hydrology.runoff import IMPERVIOUS, pervious, rational_factor
from ..network.findings import Findings
from ..network.model import Network
from ..network.table import Table
from ..spec.resolved import Settings
from .arrival import Arrival
from .pumped import Pumps
from .sewage import DryWeather, Sewage

TRICKLE = 0.1  # a branch with less than this share of one catchment passes its time on in proportion: our own rule
# Where a shorter storm gives this much more than the whole area, it is tried downstream too: our own rule. The share
# t/tc is generous, so to carry every such storm would shorten the time of an ordinary trunk at each structure.
NOTABLE_FLOW = 0.05
# The columns of a load: ΣCA, the impervious and pervious areas whose C varies, and then these.
_KNOWN, _AREA, _CATCHMENTS = 3, 4, 5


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
        self._length, self._passes_on = network.pipes.length, ~network.is_outfall
        host = np.where(nodes.drains_to < 0, np.arange(len(nodes)), nodes.drains_to)
        own = case.intake(_loads(nodes, case.storm, settings))
        self._own = np.array([total(host, row, len(nodes)) for row in own]) * self._passes_on
        self._own[_KNOWN] += supply
        self._own = np.vstack([self._own, self._own[:3].any(0)])
        self._own_time = greatest(host, np.where(own[:3].any(0), nodes.inlet_time, 0), len(nodes), 0.0)
        self._own_arrival = _gathered(nodes, own[:3].sum(0), host, self._own_time, settings.min_tc)
        self._load, self.time = self._own.T.copy(), self._own_time.copy()
        self._least, self._least_partial = np.zeros((2, len(nodes)))
        self._held = False
        self._inflows = Groups(routing.dst, len(nodes))
        self._carried = np.zeros((count, len(self._own)))
        self._rational, self._rational_partial, self.kept = np.zeros((3, count))
        self._arrival = Arrival(np.zeros(count), np.zeros(count), np.ones(count))
        self.flow, self.sum_ca, self.sum_area, self.tc, self.intensity, self.travel = np.zeros((6, count))
        self.part_ca, self.part_time = np.full((2, count), np.nan)
        self._base, self._pumped, self._pumped_peak, self._speed = np.zeros((4, count))
        self.partial, self._notable = np.zeros((2, count), bool)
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
        part, part_ca, part_time = self._shorter_storm(at, tc, storm)
        self.partial[wave] = partial = part > whole * (1 + 1e-6)
        self._notable[wave] = part > whole * (1 + NOTABLE_FLOW)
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
        arrival, early = self._arrival, self._notable[wave]
        arrival.time[wave] = time = (self.time[self._routing.src[wave]] + travel) * weight
        arrival.early_time[wave] = np.where(early, np.minimum(self.part_time[wave] + travel, time), time)
        arrival.early_share[wave] = np.where(early, np.minimum(ratio(self.part_ca[wave], self.sum_ca[wave]), 1), 1)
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
            "_notable",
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
        for ours, theirs in zip(self._arrival, earlier._arrival):
            ours[kept] = theirs[kept]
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
            np.maximum.at(self.time, to, self._arrival.time[wave])
        np.maximum.at(self._least, to, self._rational[wave])
        np.maximum.at(self._least_partial, to, self._rational_partial[wave])

    def _parts(self, at: Array) -> tuple[Array, Array, Array, Arrival]:
        """What joins at these structures: first their own catchments, then the pipes that enter.

        Returns each part's position in `at`, those pipes, and each part's load and arrival.
        """
        owner, pipe = self._inflows.of(at)
        own = self._own_arrival.take(at)
        time, early_time, early_share = (np.concatenate(pair) for pair in zip(own, self._arrival.take(pipe)))
        min_tc = self._settings.min_tc
        arrival = Arrival(np.maximum(time, min_tc), np.maximum(early_time, min_tc), early_share)
        load = np.vstack([self._own[:, at].T, self._carried[pipe]])
        return np.concatenate([np.arange(len(at)), owner]), pipe, load, arrival

    def _shorter_storm(self, at: Array, tc: Array, storm: Storm) -> Array:
        """The peak, ΣCA and duration of the worst storm that is shorter than `tc`, or NaN where there is none.

        HEC-22 eq. 9.32: in the storm of each part's own time, a slower part gives the share t/tc of its area.
        """
        owner, _, load, arrival = self._parts(at)
        drains = load[:, :3].any(1)
        tried = np.concatenate([drains, drains & (arrival.early_share < 1)])
        duration, where = np.concatenate([arrival.time, arrival.early_time]), np.concatenate([owner, owner])
        tried &= duration < tc[where]
        if not tried.any():
            return np.full((3, len(at)), np.nan)
        duration, where = duration[tried], where[tried]
        trial, part = Groups(owner, len(at)).of(where)
        parts = _sum_ca(load[part], duration[trial], self._settings) * arrival.take(part).share_by(duration[trial])
        sum_ca = total(trial, parts, len(where))
        peaks = self._factor * sum_ca * storm.intensity(duration, at[where])
        worst = foremost(where, len(at), peaks, duration)
        return np.array([np.append(values, np.nan)[worst] for values in (peaks, sum_ca, duration)])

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
            owner, pipe, load, arrival = self._parts(np.arange(size))
            early = greatest(src, self.part_time, size) if self._settings.partial_area else np.full(size, np.nan)
            duration = np.fmin(early, np.maximum(self.time, self._settings.min_tc))[owner]
            drawn_on = np.where(np.isnan(early[owner]), 1.0, arrival.share_by(duration))
            sum_ca = _sum_ca(load, duration, self._settings) * drawn_on
            runoff = sum_ca * ratio(total(src, self._rational, size), total(owner, sum_ca, size))[owner]
            surface = surface + runoff[:size]
            adjusted = known + total(pipe, runoff[size:], len(known))
        return Entering(surface, ratio(adjusted, self.flow, 1.0))


def _own_arrivals(nodes: Table, min_tc: float) -> Arrival:
    """Of each structure's own catchment. One that is made of several polygons may have a quicker part."""
    time = np.fmax(nodes.inlet_time, min_tc)
    quick = np.maximum(nodes.columns.get("quick_time", np.nan), min_tc)
    earlier = quick < time
    return Arrival(time, np.where(earlier, quick, time), np.where(earlier, nodes.columns.get("quick_share", 1.0), 1.0))


def _gathered(nodes: Table, weight: Array, host: Array, time: Array, min_tc: float) -> Arrival:
    """Of all the catchments that enter the pipes at each structure, of which the slowest takes `time`."""
    each, size = _own_arrivals(nodes, min_tc), len(nodes)
    earliest = np.fmin(least(host, np.where(weight > 0, each.early_time, np.nan), size), np.maximum(time, min_tc))
    share = ratio(total(host, weight * each.share_by(earliest[host]), size), total(host, weight, size), 1.0)
    return Arrival(time, earliest, np.minimum(share, 1))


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

    With `partial_area`, the storm of the catchment's quicker part counts where it gives more.
    """
    if storm is None:
        return np.full((2, len(nodes)), np.nan)
    load, arrival = _loads(nodes, storm, settings).T, _own_arrivals(nodes, settings.min_tc)
    durations = (arrival.time, arrival.early_time) if settings.partial_area else (arrival.time,)
    trials = np.array([[_sum_ca(load, t, settings) * arrival.share_by(t), storm.intensity(t)] for t in durations])
    operands = np.choose(trials.prod(1).argmax(0), trials)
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
