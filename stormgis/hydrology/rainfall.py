"""Rainfall intensity by duration, in m/s and seconds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..spec.units import MINUTE


@dataclass(frozen=True)
class Formula:
    """i = a / (t + b)^c, with t and b in minutes.

    >>> round(float(Formula(30, 5, 0.7).intensity(12 * 60.0)), 2)
    4.13
    """

    a: float
    b: float
    c: float
    span = (0.0, np.inf)

    def intensity(self, duration: Array) -> Array:
        return np.asarray(self.a / np.maximum(duration / MINUTE + self.b, 1e-3) ** self.c)


@dataclass(frozen=True)
class Curve:
    """A table, read along straight lines on log-log paper. Beyond `span` the nearest line goes on.

    >>> round(float(Curve((10, 40), (100, 25)).intensity(20.0)), 6)
    50.0
    """

    durations: tuple[float, ...]
    intensities: tuple[float, ...]

    @property
    def span(self) -> tuple[float, float]:
        return self.durations[0], self.durations[-1]

    def intensity(self, duration: Array) -> Array:
        x, y, at = np.log(self.durations), np.log(self.intensities), np.log(np.maximum(duration, 1.0))
        row = np.searchsorted(x[1:-1], at)
        return np.asarray(np.exp(y[row] + (at - x[row]) * (np.diff(y) / np.diff(x))[row]))


@dataclass(frozen=True)
class Storm:
    """The rain of one return period, with its uplift. `period` is None if the rainfall does not say.

    Where the design storm depends on the land, `zones` holds masks of structures, each with the storm that takes the
    place of this one there. A later zone wins over an earlier one. This one is then the rarest of them.
    """

    curve: Formula | Curve
    period: float | None = None
    factor: float = 1.0
    zones: tuple[tuple[Array, Storm], ...] = ()

    def intensity(self, duration: Array, at: Array | slice = slice(None)) -> Array:
        """`at` is the structure of each duration. Without it, there is one duration for each structure."""
        intensity = self.factor * self.curve.intensity(duration)
        for where, storm in self.zones:
            intensity = np.where(where[at], storm.intensity(duration), intensity)
        return intensity

    @property
    def periods(self) -> Array | float:
        """The return period, or that of each structure. It is 0 if the rainfall does not say."""
        periods: Array | float = self.period or 0.0
        for where, storm in self.zones:
            periods = np.where(where, storm.period or 0.0, periods)
        return periods
