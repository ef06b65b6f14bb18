"""What keeps a sewer free of deposits."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, root
from .conduit import Conduit
from .friction import GRAVITY, WATER_WEIGHT


def cleansing_velocity(grain: Array, specific_gravity: Array, k: Array, darcy_f: Array) -> Array:
    """The velocity that moves a grain of this diameter: √(8k (s − 1) g d / f). Sewer lectures, section 7.6.

    >>> round(float(cleansing_velocity(0.001, 2.65, 0.04, 0.03)), 4)
    0.4155
    """
    return np.asarray(np.sqrt(8 * k / darcy_f * (specific_gravity - 1) * GRAVITY * grain))


def slope_for_velocity(conduit: Conduit, flow: Array, velocity: float) -> Array:
    """The slope at which this flow runs uniformly at this velocity. It is zero where the flow is that fast even in the
    full conduit, and so at any slope."""
    area = flow / max(velocity, 1e-9)
    return np.asarray(conduit.friction_slope(flow, conduit.depth_of_area(area)) * (area < conduit.full.area))


def slope_for_shear(conduit: Conduit, flow: Array, shear: Array | float) -> Array:
    """The slope at which this flow drags on the wall with the stress γRS, in Pa. Sewer lectures, 7.9.

    It is zero where the flow drags that hard even in the full conduit, with S its friction slope, and so at any slope.
    """

    def lacking(depth: Array) -> Array:
        wet = conduit.wet(depth)
        drag = WATER_WEIGHT * wet.radius * conduit.friction_slope(flow, depth, wet)
        return np.asarray((shear / np.maximum(drag, 1e-12)) ** 0.3 - 1)

    slope = conduit.friction_slope(flow, root(lacking, 1e-6 * conduit.rise, 0.9 * conduit.rise))
    return np.asarray(slope * (lacking(conduit.rise) > 0))


def equal_shear_slope(slope: Array, radius: Array, other_radius: Array) -> Array:
    """The slope that gives the same bed shear γRS at another hydraulic radius. Sewer lectures, 7.9, eq. 14.

    >>> round(float(equal_shear_slope(0.00433, 1.0, 0.684)), 5)
    0.00633
    """
    return np.asarray(slope * radius / other_radius)
