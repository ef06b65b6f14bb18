"""Friction laws, in SI. Each gives velocity from (radius, slope, roughness), and slope from velocity."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio

GRAVITY = 9.81
WATER_WEIGHT = 1000 * GRAVITY  # N/m³
VISCOSITY = 1.14e-6  # water at 15 °C, m²/s

Formula = Callable[[Array, Array, Array], Array]


def bore_velocity(flow: Array, diameter: Array) -> Array:
    """Of a round pipe that runs full, in either direction."""
    return np.asarray(np.abs(flow) / (np.pi / 4 * diameter**2))


def velocity_head(velocity: Array) -> Array:
    return np.asarray(velocity * velocity / (2 * GRAVITY))


def manning(radius: Array, slope: Array, n: Array) -> Array:
    """V = R^(2/3) S^(1/2) / n. Sewer lectures, eq. 8.4.

    >>> round(float(manning(0.075, 0.00433, 0.013)), 2)
    0.9
    """
    return np.asarray(np.cbrt(radius * radius) * np.sqrt(slope) / n)


def chezy(radius: Array, slope: Array, c: Array) -> Array:
    """V = C √(RS)."""
    return np.asarray(c * np.sqrt(radius * slope))


def bazin(radius: Array, slope: Array, k: Array) -> Array:
    """Chezy with C = 157.6 / (1.81 + K/√R). Sewer lectures, eq. 8.3."""
    return chezy(radius, slope, 157.6 / (1.81 + k / np.sqrt(radius)))


def kutter(radius: Array, slope: Array, n: Array) -> Array:
    """Chezy with C = (k + 1/n) / (1 + kn/√R), where k = 23 + 0.00155/S."""
    k = 23 + 0.00155 / np.maximum(slope, 1e-12)
    return chezy(radius, slope, (k + 1 / n) / (1 + k * n / np.sqrt(radius)))


def hazen_williams(radius: Array, slope: Array, c: Array) -> Array:
    """V = 0.849 C R^0.63 S^0.54."""
    return np.asarray(0.849 * c * radius**0.63 * slope**0.54)


def crimp_burges(radius: Array, slope: Array, unused: Array) -> Array:
    """V = 83.47 R^(2/3) S^(1/2). Sewer lectures, eq. 8.5."""
    return manning(radius, slope, np.asarray(1 / 83.47))


def colebrook(radius: Array, slope: Array, height_mm: Array) -> Array:
    """Darcy-Weisbach with Colebrook-White, for D = 4R: V = −2u log₁₀(k/3.7D + 2.51ν/Du), u = √(2gDS).

    The friction factor is held at 1 in a trickle, where the formula would turn negative.
    """
    u = np.sqrt(8 * GRAVITY * radius * slope)
    inner = height_mm / (14800 * radius) + ratio(2.51 * VISCOSITY, 4 * radius * u, 1.0)
    return np.asarray(u * np.maximum(-2 * np.log10(inner), 1.0))


class Law(NamedTuple):
    """`power` is the exponent of slope in the velocity; `exact` says that slope enters in no other way."""

    velocity: Formula
    field: str
    power: float = 0.5
    exact: bool = True

    def slope(self, radius: Array, velocity: Array, roughness: Array) -> Array:
        """The friction slope at this velocity."""
        slope = np.asarray(0.01)
        for _ in range(1 if self.exact else 14):
            slope = slope * ratio(velocity, self.velocity(radius, slope, roughness)) ** (1 / self.power)
        return slope


LAWS = {
    "manning": Law(manning, "n"),
    "chezy": Law(chezy, "roughness"),
    "bazin": Law(bazin, "roughness"),
    "kutter": Law(kutter, "n", exact=False),
    "hazen_williams": Law(hazen_williams, "roughness", power=0.54),
    "crimp_burges": Law(crimp_burges, "n"),
    "colebrook": Law(colebrook, "roughness", exact=False),
}
