"""The audit of a solution: flow is conserved, no link carries more than the load above it, and no elevation is absurd.

It adds the loads up by itself, and uses nothing of the solver's but the answer.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, greatest, least, mask_of, total
from ..hydraulics.friction import GRAVITY
from ..network.graph import pieces
from ..network.model import Network, waves
from ..spec.resolved import Settings
from .flows import Case, own_peaks
from .pumped import fixed_rate
from .solve import State

# These limits are our own.
FLOW_SHARE = 0.01  # by which flows that should agree may differ
LEAST_FLOW = 1e-4  # m³/s: a smaller difference is the rounding of a solver
HIGHEST_HEAD = 20.0  # m above a rim. A lower head is shown, since it tells how badly a structure floods
DEEPEST = 100.0  # m below the ground, for an invert
BELOW_FLOOR = 0.01  # m by which water may stand below the floor of its structure


@dataclass(frozen=True)
class Links:
    """Flows in m³/s, none negative, each from the structure `source` to the structure `target`."""

    source: Array
    target: Array
    flow: Array

    @classmethod
    def of_pipes(cls, network: Network, signed_flow: Array) -> Links:
        pipes, backwards = network.pipes, signed_flow < 0
        source = np.where(backwards, pipes.dn, pipes.up)
        target = np.where(backwards, pipes.up, pipes.dn)
        return cls(source, target, np.abs(signed_flow))


@dataclass(frozen=True)
class FlowAudit:
    """By structure, what `enters` and `leaves` it. By pipe, the `load_above` it. All are in m³/s."""

    enters: Array
    leaves: Array
    unbalanced: Array
    load_above: Array
    overloaded: Array


def exceeds(flow: Array, limit: Array) -> Array:
    """Where a flow is beyond its limit by more than rounding, or is no number at all."""
    return np.asarray(~(flow <= limit * (1 + FLOW_SHARE) + LEAST_FLOW))


def load_above(links: Links, load: Array) -> Array:
    """The most that can leave each structure: its own `load`, and that of every structure above it.

    Where paths part and meet again a load counts twice, so the sum is held to that of the whole network.
    """
    size = len(load)
    network = pieces(links.source, links.target, size)
    whole = total(network, load, size)[network]
    above, waiting = load.copy(), np.bincount(links.target, minlength=size)
    for wave in waves(links.source, links.target, size):
        source, target = links.source[wave], links.target[wave]
        np.add.at(above, target, np.minimum(above[source], whole[source]))
        np.subtract.at(waiting, target, 1)
    return np.where(waiting > 0, whole, np.minimum(above, whole))  # those in or below a cycle are still waiting


def audit_flows(network: Network, case: Case, state: State, settings: Settings) -> FlowAudit:
    """Peaks do not add, so a peak need only not fall at a structure. Steady and average flows must add up."""
    nodes, size, links = network.nodes, len(network.nodes), Links.of_pipes(network, state.flow)
    leaves = total(links.source, links.flow, size)
    steady = _entering(network, case.intake(np.nan_to_num(nodes.inflow)[None])[0])
    peak = steady + _entering(network, _highest_runoff(network, case, settings))
    passes_on = ~network.is_outfall
    if case.sewage is not None:
        sewage = case.sewage
        varying = _entering(network, sewage.people * sewage.per_head + sewage.trade)
        constant = _entering(network, sewage.steady) + total(links.source, sewage.seepage, size)
        peaking = state.runoff.dry.peaking if state.runoff.dry else np.ones(1)
        peak += varying * np.fmax.reduce(peaking, initial=1.0) + constant
        leaves = total(links.source, state.runoff.average, size)
        enters = total(links.target, state.runoff.average, size) + steady + varying + constant
        unbalanced = exceeds(enters, leaves) | exceeds(leaves, enters)
    elif case.storm:
        enters = np.maximum(greatest(links.target, links.flow, size, 0.0), steady)
        unbalanced = exceeds(enters, leaves) & ~network.is_pump
    else:
        enters = total(links.target, links.flow, size) + steady
        unbalanced = (exceeds(enters, leaves) | exceeds(leaves, enters)) & ~network.is_pump

    # A pump sends its own rate, and a high tailwater may flow back in.
    supplied = backflow(network, state.flow, case.tailwater)
    pumped = np.where(network.is_pump, np.nan_to_num(fixed_rate(network)), 0.0)
    limit = load_above(links, peak + supplied + pumped)[links.source]
    return FlowAudit(enters, leaves, unbalanced & passes_on, limit, exceeds(links.flow, limit))


def backflow(network: Network, signed_flow: Array, tailwater: Array) -> Array:
    """What each outfall sends back into the network, as far as its tailwater could drive that with no loss at all."""
    pipes = network.pipes
    head = np.maximum(tailwater[pipes.dn] - np.minimum(pipes.invert_up, pipes.invert_dn), 0)
    span = np.fmax(pipes.width, pipes.diameter) + 2 * np.nan_to_num(pipes.side_slope) * pipes.diameter
    most = np.nan_to_num(pipes.barrels * span * pipes.diameter * np.sqrt(2 * GRAVITY * head))
    return total(pipes.dn, np.clip(-signed_flow, 0, most) * network.is_outfall[pipes.dn], len(network.nodes))


def _entering(network: Network, load: Array) -> Array:
    """Each structure's load, at the structure where it enters the pipes."""
    drains_to = network.nodes.drains_to
    return total(drains_to[drains_to >= 0], load[drains_to >= 0], len(load))


def _highest_runoff(network: Network, case: Case, settings: Settings) -> Array:
    """Each structure's runoff in the shortest storm, with a C of 1 where C varies."""
    nodes = network.nodes.copied(network.nodes.columns)
    if settings.varying_c != "none":
        nodes.runoff_c[~np.isnan(nodes.imperv)] = 1.0
    nodes.imperv[:] = nodes.inlet_time[:] = nodes.inflow[:] = np.nan
    rarest = case.storm and replace(case.storm, zones=())
    return np.asarray(case.intake(own_peaks(nodes, rarest, settings)[None])[0])


def absurd_water(network: Network, settings: Settings) -> tuple[Array, Array]:
    """The structures whose water is too high to be true, and those whose water is below their floor.

    Where the rim is unknown, it is taken as `max_depth` above the invert. Water under pressure by design is exempt.
    """
    nodes, pipes = network.nodes, network.pipes
    pressed = network.pumped | network.siphon
    by_gravity = mask_of(np.r_[pipes.up[~pressed], pipes.dn[~pressed]], len(nodes))
    floor = least(np.r_[pipes.up, pipes.dn], np.r_[pipes.invert_up, pipes.invert_dn], len(nodes))
    rim = np.fmax(np.where(np.isnan(nodes.rim), floor + settings.max_depth, nodes.rim), floor)
    too_high = by_gravity & ~network.is_outfall & (nodes.hgl > rim + HIGHEST_HEAD)
    too_low = by_gravity & ~network.is_outfall & ~network.is_pump & (nodes.hgl < floor - BELOW_FLOOR)
    return too_high | np.isinf(nodes.hgl), too_low


def absurd_inverts(network: Network, settings: Settings) -> Array:
    """The pipes that lie too deep to be true."""
    deepest = network.ground.height_over(network.pipes.invert_up, network.pipes.invert_dn)[1]
    return np.asarray(deepest > max(DEEPEST, settings.max_depth))
