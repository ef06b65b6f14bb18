"""Drops at structures: the minimum, and those that make up for the losses there."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import entrances, is_ditch
from ..analysis.stream import Stream, System
from ..arrays import Array, Groups, greatest, stepped
from ..hydraulics.losses import METHODS
from ..network.bearings import turn
from ..network.model import Network
from ..spec.resolved import Settings


def required_drop(network: Network, settings: Settings) -> Array:
    """How far each pipe must end above the pipes that leave its structure, by `min_drop`.

    The deflection is that into the pipe with the greatest `split`, and of several the one that asks for most. No drop
    is required at an outfall or a pump, or to or from a ditch, a culvert, a siphon or a force main.
    """
    pipes, size, bearings = network.pipes, len(network.nodes), network.bearings
    buried = ~is_ditch(pipes) & (entrances(pipes) < 0) & ~network.pumped & ~network.siphon
    share = np.nan_to_num(pipes.split)
    entering, leaving = Groups(pipes.up, size).of(pipes.dn)
    main = share[leaving] == greatest(pipes.up, share, size)[pipes.up[leaving]]
    deflection = np.abs(turn(bearings.end[entering], bearings.start[leaving])).round(3)
    counts = main & buried[entering] & buried[leaving] & ~network.is_pump[pipes.up[leaving]]
    return greatest(entering, stepped(settings.min_drop, deflection) * counts, len(pipes), 0.0)


def loss_drops(network: Network, flow: Array, settings: Settings) -> Array:
    """How far the crown must fall from each pipe to the next, by `drop_method`.

    The steel pipe chapter holds the grade line at the crown of full pipes; HEC-22 uses the design velocity.
    """
    drops = np.zeros(len(flow))
    if settings.drop_method == "none":
        return drops
    system = System.of(network, settings)
    stream = Stream(system, flow, np.zeros(len(flow), bool), network.nodes.tailwater)
    out = np.flatnonzero(system.sound)
    depth = stream.reach.uniform
    junction, inflows = stream.junction(
        out,
        depth[out],
        stream.reach.velocity(depth)[out],
        stream.reach.steep[out],
        np.full(len(out), settings.drop_method == "steel_pipe"),
    )
    loss = METHODS[settings.drop_method].structure(junction)
    before = junction.depth + (1 - loss.exit_k) * junction.head
    np.maximum.at(drops, inflows, loss.tail - before[junction.inflows.owner])
    return drops
