"""Lift stations, where a sewer would lie too deep."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import total
from ..network.graph import reachable
from ..network.model import Network
from .laying import Laying

LEAST_LIFT = 1.0  # m: a station that gains less is not worth building. Our own limit


def remove_lifts(network: Network) -> None:
    """Those of an earlier design."""
    nodes, pipes = network.nodes, network.pipes
    ours = (nodes.kind == "pump") & nodes.is_filled("kind")
    nodes.put("kind", "manhole", ours)
    pipes.forget("flow_type", ours[pipes.up])


def place_lifts(network: Network, lay: Callable[[], Laying]) -> None:
    """Put one at the head of the first pipe on each way down that is too deep, and lay again from there."""
    nodes, pipes = network.nodes, network.pipes
    while True:
        laying = lay()
        brief = laying.brief
        deep = laying.depth > brief.settings.max_depth + 1e-6
        gain = laying.roof.start(laying.slope) - laying.diameter - laying.invert_up
        wanted = deep & (gain > LEAST_LIFT) & brief.buried & brief.layable & np.isnan(brief.start)
        at = (total(pipes.up, wanted, len(nodes)) > 0) & (nodes.kind != "pump")
        if not at.any():
            return
        at &= ~reachable(pipes.up, pipes.dn, total(pipes.dn, at[pipes.up], len(nodes)) > 0)
        nodes.put("kind", "pump", at)
        pipes.complete("flow_type", "gravity", at[pipes.up])
