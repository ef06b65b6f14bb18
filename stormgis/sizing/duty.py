"""The duty point that `pump` found, against the main and the wet well as they now are."""

from __future__ import annotations

import numpy as np

from ..analysis.pumped import has_duty, system_head
from ..arrays import Array
from ..network.graph import reachable
from ..network.model import Network

SAME_HEAD = 0.01  # m: a smaller change of the system's head leaves the duty point as it is


def has_same_head(network: Network) -> Array:
    """The pumps whose duty point was found on a curve, with the main and the wet well that they still have."""
    return np.asarray(has_duty(network) & (np.abs(system_head(network) - network.nodes.duty_head) <= SAME_HEAD))


def mains_at_duty(network: Network) -> Array:
    """The force mains that `design` leaves as they are, since their pump's duty point rests on them."""
    pipes = network.pipes
    if not has_duty(network).any():
        return np.zeros(len(pipes), bool)
    onward = network.pumped & ~network.is_pump[pipes.dn]
    from_pumps = reachable(pipes.up[onward], pipes.dn[onward], has_same_head(network))
    return np.asarray(network.pumped & from_pumps[pipes.up])
