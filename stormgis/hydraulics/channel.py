"""Open channels: the economical section, the lining, and the shear on it."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..spec.units import FOOT
from .friction import GRAVITY, WATER_WEIGHT


def economical_bed(depth: Array, side_slope: Array) -> Array:
    """B = 2y(√(1 + z²) − z): the least wetted perimeter for the area, at which R = y/2.

    >>> economical_bed(1.0, np.array([0.0, 0.75]))
    array([2., 1.])
    """
    return np.asarray(2 * depth * (np.sqrt(1 + side_slope**2) - side_slope))


def least_lining(velocity: Array, grass: float, matting: float) -> Array:
    """A position in `LININGS`, from the greatest velocities on grass and on matting. Charlotte 4.2.8."""
    return np.where(velocity <= grass, 0, np.where(velocity <= matting, 1, 2))


def bed_shear(depth: Array, slope: Array) -> Array:
    """τ = γ d S: the greatest in a straight channel, or with the hydraulic radius the mean. HEC-22 eq. 6.10, 6.11."""
    return np.asarray(WATER_WEIGHT * depth * slope)


def side_factor(side_slope: Array) -> Array:
    """Shear on the sides over that on the bed. HEC-22 eq. 6.13."""
    return np.where(side_slope <= 1.5, 0.77, np.where(side_slope < 5, 0.066 * side_slope + 0.67, 1.0))


def bend_factor(radius: Array, top_width: Array) -> Array:
    """Shear in a bend over that in a straight channel. HEC-22 eq. 6.17."""
    r = radius / top_width
    return np.where(r <= 2, 2.0, np.where(r < 10, 2.38 - 0.206 * r + 0.0073 * r**2, 1.05))


def protected_length(hydraulic_radius: Array, n: Array) -> Array:
    """How far past a bend its shear lasts: 0.604 R^(7/6)/n, in feet. HEC-22 eq. 6.18."""
    return np.asarray(0.604 * (hydraulic_radius / FOOT) ** (7 / 6) / n * FOOT)


def superelevation(velocity: Array, top_width: Array, radius: Array) -> Array:
    """V²T/(g Rc), from the inner bank to the outer in subcritical flow. HEC-22 eq. 6.6."""
    return np.asarray(velocity**2 * top_width / (GRAVITY * radius))
