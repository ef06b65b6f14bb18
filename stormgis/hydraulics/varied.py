"""Gradually varied flow: dE/dx = S₀ − Sf, integrated by the direct step method."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, ratio
from .conduit import BELOW_CROWN, Conduit
from .friction import velocity_head

# The share of the way from the first depth to the limiting one. The steps are closest at both ends, where the
# curve bends most, and stop just short of the limit, which normal depth reaches only at infinity.
_STEPS = np.minimum(np.sin(np.linspace(0, np.pi / 2, 25)) ** 2, 1 - 1e-5)[:, None]


@dataclass(frozen=True)
class Reach:
    """Conduits with their flows. `slope` falls in the direction of flow; `normal` is NaN where there is none."""

    conduit: Conduit
    flow: Array
    length: Array
    slope: Array
    normal: Array
    critical: Array

    @classmethod
    def of(cls, conduit: Conduit, flow: Array, length: Array, slope: Array) -> Reach:
        return cls(conduit, flow, length, slope, conduit.normal_depth(flow, slope), conduit.critical_depth(flow))

    def take(self, which: Array) -> Reach:
        columns = (self.flow, self.length, self.slope, self.normal, self.critical)
        return Reach(self.conduit.take(which), *(column[which] for column in columns))

    @property
    def steep(self) -> Array:
        return self.normal < self.critical

    @property
    def uniform(self) -> Array:
        """Normal depth, or the rise where there is none."""
        return np.where(np.isnan(self.normal), self.conduit.rise, self.normal)

    @cached_property
    def full_friction(self) -> Array:
        return self.conduit.friction_slope(self.flow, self.conduit.rise, self.conduit.full)

    def velocity(self, depth: Array) -> Array:
        return np.asarray(self.flow / self.conduit.wet(depth).area)


class _Curve:
    """A free surface from one depth toward its limit, worked upstream (`sign` 1) or downstream (−1).

    Between steps the energy gained per unit length is taken as linear in depth. That is exact as the curve
    nears normal depth, where the usual mean of the friction slopes is at its worst.
    """

    def __init__(self, reach: Reach, start: Array, limit: Array, sign: int) -> None:
        self.depths = start + (limit - start) * _STEPS
        wet = reach.conduit.wet(self.depths)
        energy = self.depths + velocity_head(reach.flow / wet.area)
        gain = sign * (reach.conduit.friction_slope(reach.flow, self.depths, wet) - reach.slope)
        with np.errstate(all="ignore"):
            growth = np.log(gain[1:] / gain[:-1])
            self._growth = np.where(np.abs(growth) > 1e-9, growth, 1e-9)
            steps = np.abs((energy[1:] - energy[:-1]) / gain[:-1] * self._growth / np.expm1(self._growth))
        # Where the gain has reached zero the flow is uniform from there on.
        self._steps = np.where(np.isfinite(growth), steps, 1e30)
        self._ends = np.cumsum(self._steps, axis=0)
        self._starts = np.vstack([np.zeros_like(start), self._ends[:-1]])
        self._columns = np.arange(len(start))

    @property
    def reach(self) -> Array:
        """The distance at which the limit is reached."""
        return np.asarray(self._ends[-1])

    def depth(self, distance: Array) -> Array:
        step = np.minimum((self._ends < distance).sum(0), len(self._ends) - 1)
        at = step, self._columns
        share = np.minimum(np.maximum(ratio(distance - self._starts[at], self._steps[at], 1.0), 0), 1)
        growth = np.where(np.isfinite(self._growth[at]), self._growth[at], 1e-9)
        first = self.depths[at]
        change = self.depths[step + 1, self._columns] - first
        return np.asarray(first + change * np.expm1(share * growth) / np.expm1(growth))


class Backwater:
    """Subcritical and pressure flow, worked upstream from the depth at the outlet.

    The pipe may be full at first, then open, then full again. On a steep slope the depth falls to critical and
    stays there, which means that the outlet has no hold on that part.
    """

    def __init__(self, reach: Reach, outlet: Array) -> None:
        conduit = reach.conduit
        self._outlet, self._roof = np.maximum(outlet, reach.critical), conduit.roof
        self._grade = reach.full_friction - reach.slope
        surcharge = self._outlet - conduit.roof
        emerges = ratio(np.maximum(surcharge, 0), -self._grade)
        self._full_for = np.where(surcharge < 0, -1e-12, np.where(self._grade < 0, emerges, np.inf))

        crown = conduit.roof * BELOW_CROWN
        start = np.minimum(self._outlet, crown)
        gain = conduit.friction_slope(reach.flow, start) - reach.slope
        endless = (gain > 0) & ~(start <= reach.normal * (1 + 1e-6) + 1e-6)
        self._fills = endless & ~conduit.is_open
        if not conduit.all_circles:
            crown = np.where(conduit.is_open, conduit.energy(reach.flow, start) + gain * reach.length, crown)
        limit = np.where(endless, crown, np.fmax(reach.normal, reach.critical))
        self._curve = _Curve(reach, start, limit, 1)

    def is_full(self, distance: Array) -> Array:
        """Whether the pipe is full all the way from the outlet to this distance."""
        return np.asarray(distance <= self._full_for)

    def depth(self, distance: Array) -> Array:
        """Depth, or pressure head, at this distance from the outlet."""
        beyond = np.maximum(distance - self._full_for, 0)
        past_crown = beyond - self._curve.reach
        refilled = self._roof + np.maximum(self._grade, 0) * past_crown
        free = np.where(self._fills & (past_crown > 0), refilled, self._curve.depth(beyond))
        return np.where(distance <= self._full_for, self._outlet + self._grade * distance, free)


class Profile:
    """The whole water surface: supercritical from the inlet as far as its momentum holds, then the backwater.

    `inlet` is the depth at which supercritical flow arrives, or NaN. Without one, a steep pipe that is not
    drowned begins at critical depth.
    """

    def __init__(self, reach: Reach, outlet: Array, inlet: Array) -> None:
        self._reach, self._back = reach, Backwater(reach, outlet)
        held = self._back.depth(reach.length)
        start = np.fmin(inlet, reach.critical)
        free = reach.steep & (held <= reach.critical + 1e-4 * reach.conduit.rise)
        self.fast = (free | (~np.isnan(inlet) & self._outruns(start, held))) & (reach.flow > 0)
        self._front = _Curve(reach, start, np.fmin(reach.normal, reach.critical), -1)

    def _outruns(self, fast: Array, slow: Array) -> Array:
        conduit, flow = self._reach.conduit, self._reach.flow
        return conduit.momentum(flow, fast) > conduit.momentum(flow, slow) * (1 + 1e-9)

    def _fast_at(self, station: Array) -> Array:
        reach = self._reach
        slow = self._back.depth(reach.length - station)
        no_hold = reach.steep & (slow <= reach.critical + 1e-4 * reach.conduit.rise)
        return np.asarray(no_hold | self._outruns(self._front.depth(station), slow))

    @cached_property
    def swept(self) -> Array:
        """Where the flow is supercritical all the way."""
        return np.asarray(self.fast & self._fast_at(self._reach.length))

    @cached_property
    def jump(self) -> Array:
        """The distance from the inlet at which the flow jumps, or NaN."""
        jumps = self.fast & ~self.swept
        low, high = 0 * self._reach.length, self._reach.length
        for _ in range(14 if jumps.any() else 0):
            middle = (low + high) / 2
            fast = self._fast_at(middle)
            low, high = np.where(fast, middle, low), np.where(fast, high, middle)
        return np.where(jumps, (low + high) / 2, np.nan)

    def depth(self, station: Array, fast: Array) -> Array:
        """Depth at this distance from the inlet, on the supercritical curve where `fast`."""
        return np.where(fast, self._front.depth(station), self._back.depth(self._reach.length - station))
