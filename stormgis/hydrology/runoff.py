"""The rational formula, and the textbook's runoff coefficients that grow as the ground wets."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..spec.units import ACRE, MINUTE, Units

LARGEST_AREA = 200 * ACRE  # for the rational method: HEC-22 chapter 4


def rational_factor(units: Units, exact: bool = False) -> float:
    """What CiA in SI is multiplied by. US manuals take an acre-inch per hour as one ft³/s (HEC-22 eq. 4.1).

    >>> round(1 / rational_factor(Units("us")), 4), rational_factor(Units("si"))
    (1.0083, 1.0)
    """
    return 1.0 if exact or units.system == "si" else 12 * 3600 / 43560


def cube_root(duration: Array) -> Array:
    """Impervious ground: C = 0.175 t^(1/3), with t in minutes, and no more than 1.

    >>> round(float(cube_root(8 * 60.0)), 2)
    0.35
    """
    return np.asarray(np.minimum(0.175 * np.cbrt(duration / MINUTE), 1.0))


def hyperbolic(duration: Array) -> Array:
    """Impervious ground: C = t / (8 + t)."""
    return duration / (8 * MINUTE + duration)


def pervious(duration: Array) -> Array:
    """Improved pervious ground: C = 0.3 t / (20 + t)."""
    return 0.3 * duration / (20 * MINUTE + duration)


IMPERVIOUS = {"cube_root": cube_root, "hyperbolic": hyperbolic}
