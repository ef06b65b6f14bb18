"""Centrifugal pumps and the mains that they feed, in SI. Water and sewerage notes, Pumps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, ratio, root
from .friction import LAWS, WATER_WEIGHT, velocity_head

SAMPLES = 400


def input_power(flow: Array | float, head: Array | float, efficiency: Array | float) -> Array:
    """P = γQH/e.

    >>> round(float(input_power(0.06, 40, 0.8)))
    29430
    """
    return ratio(WATER_WEIGHT * flow * head, np.asarray(efficiency), np.nan)


def affinity(scale: float) -> tuple[float, float, float]:
    """The factors on flow, head and power, for a ratio of speeds or of impeller diameters."""
    return scale, scale**2, scale**3


def air_pressure(elevation: float) -> float:
    """Of the standard atmosphere, in Pa."""
    return float(101325 * (1 - 2.25577e-5 * elevation) ** 5.25588)


def vapour_pressure(celsius: float) -> float:
    """Of water, in Pa, by Buck's equation.

    >>> round(vapour_pressure(20), -1), round(vapour_pressure(100), -2)
    (2340.0, 101300.0)
    """
    return float(611.21 * np.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)))


def npsh_available(submergence: float, loss: float, air: float, vapour: float) -> float:
    """h_s − h_fs + (p_atm − p_vapour)/γ, where h_s is negative for a suction lift."""
    return submergence - loss + (air - vapour) / WATER_WEIGHT


def well_volume(flow: float, starts: float) -> float:
    """V = QT/4 between start and stop, at `starts` an hour. The cycle T is shortest when the inflow is Q/2."""
    return flow * 3600 / starts / 4


@dataclass(frozen=True)
class Main:
    """Full pipes in a row. `loss_k` is the fittings' coefficient on each pipe's own velocity head."""

    length: Array
    diameter: Array
    hw_c: Array
    loss_k: Array
    barrels: Array | float = 1.0

    def velocity(self, flow: Array | float) -> Array:
        """The last axis, here and below, is the pipe."""
        return np.asarray(np.asarray(flow)[..., None] / (self.barrels * np.pi / 4 * self.diameter**2))

    def friction(self, flow: Array | float) -> Array:
        return np.asarray(LAWS["hazen_williams"].slope(self.diameter / 4, self.velocity(flow), self.hw_c) * self.length)

    def minor(self, flow: Array | float) -> Array:
        return np.asarray(self.loss_k * velocity_head(self.velocity(flow)))

    def loss(self, flow: Array | float) -> Array:
        """Of the whole main."""
        return np.asarray((self.friction(flow) + self.minor(flow)).sum(-1))


@dataclass(frozen=True)
class Pump:
    """A pump's curves at many rising flows. A value that is unknown is NaN, and so is all beyond the last flow."""

    name: str
    flow: Array
    head: Array
    efficiency: Array
    power: Array
    npsh: Array

    @classmethod
    def through(cls, name: str, flow: Array, head: Array, efficiency: Array, power: Array, npsh: Array) -> Pump:
        """Smooth curves through a maker's points, which never overshoot them. Efficiency and power give each other."""
        from scipy.interpolate import PchipInterpolator  # slow to import

        flows = np.union1d(flow, np.linspace(flow[0], flow[-1], SAMPLES))

        def smooth(values: Array) -> Array:
            has = ~np.isnan(values)
            if has.sum() < 2:
                return np.full(len(flows), np.nan)
            return np.asarray(PchipInterpolator(flow[has], values[has], extrapolate=False)(flows))

        heads, shares, powers = smooth(head), smooth(efficiency), smooth(power)
        shares = np.where(np.isnan(shares), ratio(WATER_WEIGHT * flows * heads, powers, np.nan), shares)
        powers = np.where(np.isnan(powers), input_power(flows, heads, shares), powers)
        return cls(name, flows, heads, shares, powers, smooth(npsh))

    def at(self, curve: str, flow: Array | float) -> Array:
        return np.asarray(np.interp(flow, self.flow, getattr(self, curve), np.nan, np.nan))

    def flow_at(self, head: Array | float) -> Array:
        """On the falling part of the curve. Against more than its highest head, a pump's check valve stays shut."""
        peak = int(np.argmax(self.head))
        falling = self.head[peak:] - 1e-12 * np.arange(len(self.head) - peak)  # so that a level stretch has an inverse
        shut = 0.0 if self.flow[0] == 0 else np.nan
        return np.asarray(np.interp(head, falling[::-1], self.flow[peak:][::-1], np.nan, shut))

    @property
    def best_flow(self) -> float:
        """Unknown where the efficiency is still rising at an end of the data."""
        known = np.flatnonzero(~np.isnan(self.efficiency))
        best = known[self.efficiency[known] >= self.efficiency[known].max(initial=0) - 1e-12]
        inside = len(best) and known[0] < best[0] and best[-1] < known[-1]
        return float(self.flow[best].mean()) if inside else np.nan

    def changed(self, speed: float = 1.0, impeller: float = 1.0) -> Pump:
        """By the affinity laws. Trimming leaves the impeller's eye as it is, so NPSH follows the speed alone."""
        by_flow, by_head, by_power = affinity(speed * impeller)
        npsh = self.at("npsh", self.flow * impeller) * speed**2
        return replace(self, flow=self.flow * by_flow, head=self.head * by_head, power=self.power * by_power, npsh=npsh)


def fault_of(flow: Array, head: Array) -> str:
    """Why points, in order of flow, are no pump's curve. Empty if they are one."""
    if len(flow) < 2:
        return "it has fewer than two points with a flow and a head"
    if (np.diff(flow) <= 0).any():
        return "a flow is given twice"
    if head[-1] >= head[0] or (np.diff(head[np.argmax(head) :]) > 0).any():
        return "its head does not fall as the flow rises"
    return ""


def combined(pumps: Sequence[Pump], series: bool) -> tuple[Array, Array]:
    """Flows and heads, as far as every pump's data go. Heads add in series, and flows in parallel."""
    if series or len(pumps) == 1:
        flow = np.unique(np.concatenate([pump.flow for pump in pumps]))
        head = np.sum([pump.at("head", flow) for pump in pumps], 0)
    else:
        head = np.unique(np.concatenate([pump.head[np.argmax(pump.head) :] for pump in pumps]))[::-1]
        flow = np.sum([pump.flow_at(head) for pump in pumps], 0)
    known = ~np.isnan(flow + head)
    return flow[known], head[known]


@dataclass(frozen=True)
class Duty:
    """Where some pumps run together. `flows` and `heads` are each pump's own. All are NaN unless `state` is `ok`.

    The other states are `cannot_lift`, and `left` or `right` of the curve's data. `shutoff` is the head at the least
    flow of that data.
    """

    pumps: Sequence[Pump]
    static: float
    shutoff: float
    state: str
    flow: float
    head: float
    flows: Array
    heads: Array

    def each(self, curve: str) -> Array:
        return np.array([pump.at(curve, flow) for pump, flow in zip(self.pumps, self.flows)])

    @property
    def best_share(self) -> Array:
        """Each pump's flow over its best-efficiency flow."""
        return np.asarray(self.flows / [pump.best_flow for pump in self.pumps])


def operate(pumps: Sequence[Pump], series: bool, static: float, loss: Callable[[Array], Array]) -> Duty:
    """The first flow, from rest, at which the pumps' head meets the static head and the losses."""
    flows, heads = combined(pumps, series)
    shutoff = float((np.sum if series else np.max)([pump.head[0] for pump in pumps]))
    short = static + loss(flows) >= heads
    state = "cannot_lift" if static >= shutoff else "left" if short[:1].all() else "ok" if short.any() else "right"
    flow = head = np.nan
    if state == "ok":
        at = int(np.argmax(short))
        flow = root(lambda q: static + loss(q) - np.interp(q, flows, heads), flows[at - 1], flows[at]).item()
        head = static + loss(np.asarray(flow)).item()
    if series or len(pumps) == 1:
        own = np.full(len(pumps), flow), np.array([pump.at("head", flow) for pump in pumps])
    else:
        shares = np.array([pump.flow_at(head) for pump in pumps])
        flows = shares * ratio(flow, shares.sum())  # on a level stretch, head does not fix flow
        own = flows, np.full(len(pumps), head)
    return Duty(pumps, static, shutoff, state, flow, head, *own)
