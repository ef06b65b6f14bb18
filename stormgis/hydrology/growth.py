"""Forecasts of population, for sewage and for water demand. Water and sewerage notes, Population Estimation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..spec.errors import InputError

MOST = 1000.0  # times today's population: more is a mistake, such as a percentage typed as a ratio


@dataclass(frozen=True)
class Growth:
    """A law of growth from today. `rate` is for a year, and it and `saturation` are shares of today's population.

    >>> round(150_000 * Growth("geometric", 0.02).factor(10))
    183210
    """

    method: str
    rate: float
    saturation: float | None = None  # of logistic growth alone

    def factor(self, years: float) -> float:
        """The population after so many years, over today's."""
        with np.errstate(over="ignore"):
            if self.saturation is not None:
                factor = self.saturation / (1 + (self.saturation - 1) * np.exp(-self.rate * years))
            elif self.method == "arithmetic":
                factor = 1 + self.rate * years
            else:
                factor = np.exp(years * (math.log1p(self.rate) if self.method == "compound" else self.rate))
        if not 0 < factor <= MOST:
            raise InputError(
                f"In {years:g} years, {self.method} growth multiplies the population by {factor:.3g}. "
                "Check the years, and the rate: 0.02 is 2% a year."
            )
        return float(factor)


def design_year(settings: Any) -> tuple[float, float]:
    """What multiplies today's population, and the water that each person will use.

    `settings` are a run's or a calculator's: `per_capita`, and those of growth.
    """
    years, grows = settings.growth_years, settings.growth != "none"
    if years is None and (grows or settings.per_capita_growth):
        raise InputError("Growth needs the time to the design year. Set `growth_years`.")
    law = growth_of(settings.growth, settings.growth_rate, settings.saturation, settings.census) if grows else None
    use = settings.per_capita + (settings.per_capita_growth or 0) * (years or 0)
    if use <= 0:
        raise InputError(f"Nobody uses any water after {years:g} years. Check `per_capita_growth`.")
    return law.factor(years) if law else 1.0, use


def growth_of(
    method: str, rate: float | None, saturation: float | None, census: Sequence[Sequence[float]] | None
) -> Growth:
    """From a rate, or fitted to a census of (year, people) in order, whose last year is today."""
    if rate is None and census is not None:
        return _fitted(method, census)
    if rate is None or census is not None:
        raise InputError(f"{method.capitalize()} growth needs either `growth_rate` or `census`. Give one of them.")
    if method == "logistic" and saturation is None:
        raise InputError("Logistic growth from a rate needs `saturation`. Give it, or give a `census` instead.")
    return Growth(method, rate, saturation if method == "logistic" else None)


def _fitted(method: str, census: Sequence[Sequence[float]]) -> Growth:
    """The rate is the mean of those between the censuses."""
    years, people = np.array(census, float).T
    if len(years) < 2 or not np.diff(years).all():
        raise InputError("`census` needs two years or more, each once, as in [[2000, 9500], [2010, 11000]].")
    if method == "logistic":
        return _logistic(years, people)
    if method == "arithmetic":
        return Growth(method, float(np.mean(np.diff(people) / np.diff(years)) / people[-1]))
    rate = float(np.mean(np.diff(np.log(people)) / np.diff(years)))
    return Growth(method, math.expm1(rate) if method == "compound" else rate)


def _logistic(years: Array, people: Array) -> Growth:
    """The curve through the first census, the last, and the one halfway between them."""
    half = (years[-1] - years[0]) / 2
    middle = np.flatnonzero(np.isclose(years, years[0] + half, rtol=0, atol=1e-6))
    if not len(middle):
        raise InputError(f"A logistic forecast needs a `census` halfway through the record, in {years[0] + half:g}.")
    p0, p1, p2 = people[0], people[middle[0]], people[-1]
    if not (p0 < p1 < p2 and p0 * p2 < p1**2):
        raise InputError(
            "No logistic curve fits this `census`: the population must rise, and by a smaller share in the second "
            "half of the record than in the first. Choose another kind of `growth`."
        )
    limit = (2 * p0 * p1 * p2 - p1**2 * (p0 + p2)) / (p0 * p2 - p1**2)
    return Growth("logistic", -math.log(p0 * (limit - p1) / (p1 * (limit - p0))) / half, float(limit / p2))
