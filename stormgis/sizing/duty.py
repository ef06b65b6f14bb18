"""The duty point that `pump` found, against the station as it now is."""

from __future__ import annotations

import numpy as np

from ..analysis.pumped import has_duty, system_head
from ..arrays import Array
from ..network.findings import Findings
from ..network.graph import reachable
from ..network.limits import Limits
from ..network.model import Network

SAME_HEAD = 0.01  # m: a smaller change of the system's head leaves the duty point as it is


def _is_current(network: Network) -> Array:
    """The pumps whose duty point was found on a curve, with the main and the wet well that they still have."""
    return np.asarray(has_duty(network) & (np.abs(system_head(network) - network.nodes.duty_head) <= SAME_HEAD))


def mains_at_duty(network: Network) -> Array:
    """The force mains that `design` leaves as they are, since their pump's duty point rests on them."""
    pipes = network.pipes
    if not has_duty(network).any():
        return np.zeros(len(pipes), bool)
    onward = network.pumped & ~network.is_pump[pipes.dn]
    return np.asarray(network.pumped & reachable(pipes.up[onward], pipes.dn[onward], _is_current(network))[pipes.up])


def check_duty(network: Network, findings: Findings) -> None:
    """A duty point holds only for the main and the wet well that it was found with."""
    pipes, nodes = network.pipes, network.nodes
    solved = has_duty(network)
    if not solved.any():
        return
    stale = solved & ~np.isnan(nodes.duty_head) & ~_is_current(network)
    is_peak_inflow = nodes.is_filled("pump_rate")  # a typed rate is checked against both flows elsewhere
    Limits(nodes, findings).over("pump_rate", nodes.pump_rate, nodes.duty_flow, applies=solved & is_peak_inflow)
    findings.not_checked("pump_rate", nodes, stale, "stale_duty", flow=nodes.duty_flow)
    below = reachable(pipes.up, pipes.dn, stale)[pipes.up]
    findings.not_checked("capacity", pipes, below & ~network.pumped, "below_stale_duty")
    for code in ("min_main_velocity", "max_main_velocity"):
        findings.not_checked(code, pipes, below & network.pumped, "below_stale_duty", quiet=True)
