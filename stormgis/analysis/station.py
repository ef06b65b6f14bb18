"""One pump station: its force main laid along the ground, its duty points and its grade line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..hydraulics.friction import velocity_head
from ..hydraulics.pumps import Duty, Main, Pump, operate
from ..network.ground import Ground


@dataclass(frozen=True)
class Route:
    """Where a main lies. Inverts are the user's, or NaN. Where they are NaN, its `wall` has `cover` over it."""

    ground: Ground
    invert_up: Array
    invert_dn: Array
    straight: Array
    cover: float
    wall: Array

    def inverts(self, diameter: Array) -> Array:
        """At each sample of the ground. The depth changes evenly along a pipe, unless it is straight."""
        ground, at, along = self.ground, self.ground.pipe, self.ground.along
        up = np.where(np.isnan(self.invert_up), np.append(np.nan, self.invert_dn[:-1]), self.invert_up)
        dn = np.where(np.isnan(self.invert_dn), np.append(self.invert_up[1:], np.nan), self.invert_dn)
        top_up, top_dn = ground.level[ground.first], ground.level[ground.last]
        depth = self.cover + self.wall + diameter
        up = np.where(np.isnan(up), top_up - depth, up)
        dn = np.where(np.isnan(dn), top_dn - depth, dn)
        follows = ground.level - (top_up - up)[at] * (1 - along) - (top_dn - dn)[at] * along
        level = np.where((self.straight | np.isnan(top_up + top_dn))[at], up[at] + (dn - up)[at] * along, follows)
        level[ground.first], level[ground.last] = up, dn
        return np.asarray(level)


@dataclass(frozen=True)
class Station:
    """`pumps` all run at the peak, and are none if there is only a `rate`. `levels` are the wet well's: off, on."""

    name: str
    pumps: Sequence[Pump]
    series: bool
    rate: float
    levels: tuple[float, float]
    tailwater: float
    main: Main
    route: Route

    @cached_property
    def invert(self) -> Array:
        return self.route.inverts(self.main.diameter)

    @cached_property
    def crown(self) -> Array:
        return np.asarray(self.invert + self.main.diameter[self.route.ground.pipe])

    @cached_property
    def chainage(self) -> Array:
        ground, length = self.route.ground, self.main.length
        return np.asarray((np.cumsum(length) - length)[ground.pipe] + ground.along * length[ground.pipe])

    @property
    def outlet(self) -> float:
        """The level that the main discharges against."""
        return float(np.fmax(self.tailwater, self.crown[-1]))

    @property
    def statics(self) -> list[float]:
        """The greatest static head, then any other."""
        return [self.outlet - level for level in dict.fromkeys(self.levels)]

    @property
    def groups(self) -> list[Sequence[Pump]]:
        """The pumps that may run together: all of them, then fewer, then each alone."""
        if self.series:
            return [self.pumps] if self.pumps else []
        alone = {pump.name: [pump] for pump in self.pumps}
        return [*(self.pumps[:count] for count in range(len(self.pumps), 1, -1)), *alone.values()]

    @cached_property
    def duties(self) -> list[Duty]:
        """The first is the design point: every pump, against the greatest static head."""
        if self.pumps:
            return [operate(g, self.series, static, self.main.loss) for g in self.groups for static in self.statics]
        loss, none = self.main.loss(self.rate).item(), np.zeros(0)
        return [Duty((), static, np.nan, "ok", self.rate, static + loss, none, none) for static in self.statics]

    @property
    def flows(self) -> Array:
        return np.array([duty.flow for duty in self.duties])

    def grade(self, flow: float) -> tuple[Array, Array]:
        """The HGL inside each pipe's two ends, up from the outlet. A pipe's fittings stand at its upstream end."""
        main, head = self.main, velocity_head(self.main.velocity(flow))
        friction, minor = main.friction(flow), main.minor(flow)
        minor[-1] -= head[-1]  # the exit's share
        below = np.cumsum((friction + minor)[::-1])[::-1] - friction - minor
        down = self.outlet + head[-1] + below - head
        return down + friction, down

    def pressure_head(self, flow: float) -> Array:
        """The HGL's height over the crown, at each sample."""
        (up, down), ground = self.grade(flow), self.route.ground
        return np.asarray(up[ground.pipe] + (down - up)[ground.pipe] * ground.along - self.crown)

    def high_points(self, prominence: float) -> Array:
        """The samples from which the main falls by at least this much on both sides."""
        from scipy.signal import find_peaks  # slow to import

        known = np.flatnonzero(~np.isnan(self.crown))
        return np.asarray(known[find_peaks(self.crown[known], prominence=prominence)[0]])

    def sized(self, sizes: Sequence[float], velocities: tuple[float, float], shares: tuple[float, float]) -> Station:
        """With one size for the pipes that have none, given the limits of velocity and of `Duty.best_share`.

        Of the sizes that break the fewest, pumps get the largest, which throttles them least. A bare rate gets
        that whose velocity is nearest the middle of the range.
        """
        free, (slowest, fastest) = np.isnan(self.main.diameter), velocities

        def rank(trial: Station) -> tuple[int, int, int, float]:
            speeds = trial.main.velocity(trial.flows)[:, free]
            share = np.concatenate([duty.best_share for duty in trial.duties])
            broken = sum([(speeds < slowest).any(), (speeds > fastest).any(), trial.flows[0] < self.rate])
            off_best = ((share < shares[0]) | (share > shares[1])).sum()
            last = -trial.main.diameter[free][0] if self.pumps else abs(speeds[0, 0] - (slowest + fastest) / 2)
            if np.isnan(trial.flows).all():  # no size is better than another, so the smallest stands in
                last = trial.main.diameter[free][0]
            return int(np.isnan(trial.flows).sum()), int(broken), int(off_best), float(last)

        if not free.any():
            return self
        mains = (replace(self.main, diameter=np.where(free, size, self.main.diameter)) for size in sizes)
        return min((replace(self, main=main) for main in mains), key=rank)
