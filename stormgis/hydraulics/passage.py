"""From the water at a pipe's outlet to the water at its inlet, by each `profile_method`.

Heights are above the invert at the same end. Water leaves into a `tail` with an exit coefficient k, so that
the pipe's energy is tail + k V²/2g: with k = 1 the tail is a water level, and with k = 0 an energy level.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .conduit import BELOW_CROWN
from .friction import velocity_head
from .varied import Backwater, Reach

OUTLET_RULES: dict[str, Callable[[Reach], Array]] = {
    "critical": lambda reach: reach.critical,
    "normal": lambda reach: reach.uniform,
    "crown": lambda reach: reach.conduit.rise,
    "0.8d": lambda reach: 0.8 * reach.conduit.rise,
    "mean": lambda reach: (reach.critical + reach.conduit.rise) / 2,
}


class Passage(NamedTuple):
    """The water at both ends. `fast` is supercritical flow at the inlet, where the outlet has no hold.

    `by_friction` marks where the inlet's level is the outlet's plus friction at full bore. Elsewhere a depth sets it.
    `by_tail` marks where the tail sets the outlet's level.
    """

    depth_in: Array
    velocity_in: Array
    depth_out: Array
    velocity_out: Array
    fast: Array
    by_friction: Array
    by_tail: Array


def outlet_depth(reach: Reach, tail: Array, exit_k: Array) -> Array:
    """The subcritical depth y at which y + (1 − k) V²/2g = tail, or critical depth if the tail is too low."""
    depth = np.maximum(tail, reach.critical)
    kept = 1 - exit_k
    moving = kept != 0
    for _ in range(30):  # Newton's method. Each pipe stops when it has converged, whatever the others do.
        if not moving.any():
            break
        wet = reach.conduit.wet(depth)
        head = kept * velocity_head(reach.flow / wet.area)
        step = (depth + head - tail) / np.maximum(1 - 2 * head * wet.top / wet.area, 0.05)
        last, depth = depth, np.where(moving, np.maximum(depth - step, reach.critical), depth)
        moving = np.abs(depth - last) > 1e-6
    return depth


def gradually_varied(reach: Reach, tail: Array, exit_k: Array, rule: str) -> Passage:
    """The backwater curve. `varied.Profile` adds the supercritical part, which has no effect upstream."""
    outlet = outlet_depth(reach, tail, exit_k)
    backwater = Backwater(reach, outlet)
    inlet = backwater.depth(reach.length)
    fast = reach.steep & (inlet <= reach.critical + 1e-4 * reach.conduit.rise)
    inlet = np.where(fast, reach.critical * BELOW_CROWN, inlet)
    velocity_in, velocity_out = reach.velocity(np.array([inlet, outlet]))
    by_friction = backwater.is_full(reach.length) & ~fast
    return Passage(inlet, velocity_in, outlet, velocity_out, fast, by_friction, outlet > reach.critical + 1e-6)


def hec22(reach: Reach, tail: Array, exit_k: Array, rule: str) -> Passage:
    """HEC-22 Tables 9.6 and 9.7: full-flow friction under a drowned outlet, and the pipe's slope otherwise.

    The result is never below uniform flow on a mild slope, and energy never falls going upstream.
    """
    normal, fall = reach.uniform, reach.slope * reach.length
    normal_velocity = reach.velocity(normal)
    normal_energy = normal + velocity_head(normal_velocity)

    velocity = reach.velocity(np.maximum(tail, np.minimum(normal, reach.critical)))
    depth = tail - (1 - exit_k) * velocity_head(velocity)
    case_c = (tail > reach.critical) & (depth + velocity_head(velocity) > normal_energy)
    held = np.where(tail > normal, (depth >= normal) | ~reach.steep, case_c)
    depth_out, velocity_out = np.where(held, depth, normal), np.where(held, velocity, normal_velocity)

    as_full = (tail >= reach.conduit.roof) | np.isnan(reach.normal) | reach.steep
    trial = depth_out + np.where(as_full, reach.full_friction * reach.length - fall, 0.0)
    fast = reach.steep & (trial <= reach.critical)
    fast &= fall + normal_energy >= depth_out + velocity_head(velocity_out)
    uniform = fast | (~reach.steep & (trial + velocity_head(velocity_out) < normal_energy))
    depth_in, velocity_in = np.where(uniform, normal, trial), np.where(uniform, normal_velocity, velocity_out)
    return Passage(depth_in, velocity_in, depth_out, velocity_out, fast, as_full & ~uniform, held)


def full_flow(reach: Reach, tail: Array, exit_k: Array, rule: str) -> Passage:
    """The calculation forms of Charlotte, ConnDOT and the steel pipe chapter: every pipe as if full.

    Each pipe starts no lower than the outlet rule. Where friction alone would leave the water below normal
    depth at the inlet, or below the invert, the flow there is uniform.
    """
    start = OUTLET_RULES[rule](reach)
    velocity = reach.flow / reach.conduit.full.area
    held = tail - (1 - exit_k) * velocity_head(velocity)
    depth_out = np.maximum(held, start * (reach.flow > 0))
    trial = depth_out + (reach.full_friction - reach.slope) * reach.length
    floor = np.minimum(reach.uniform, start)
    low = trial < floor
    velocity_in = np.where(low, reach.velocity(reach.uniform), velocity)
    return Passage(
        np.maximum(trial, floor), velocity_in, depth_out, velocity, low & reach.steep, ~low, held > start - 1e-9
    )


PROFILE_METHODS = {"gvf": gradually_varied, "hec22": hec22, "full_flow": full_flow}
