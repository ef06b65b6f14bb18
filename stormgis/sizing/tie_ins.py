"""Pipes against the inverts that the user has given their structures."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import is_ditch
from ..network.findings import Findings
from ..network.limits import Limits
from ..network.model import Network
from .criteria import SURVEY


def check_tie_ins(network: Network, findings: Findings) -> None:
    """No pipe may end below the given invert of its structure, and no designed pipe may start below one.

    A ditch at an outfall has `below_stream` instead.
    """
    pipes, nodes, limits = network.pipes, network.nodes, Limits(network.pipes, findings)
    floor = nodes.given("invert")
    ends = ~np.isnan(floor[pipes.dn]) & ~network.pumped & ~(is_ditch(pipes) & network.is_outfall[pipes.dn])
    limits.over("below_tie_in", floor[pipes.dn] - pipes.invert_dn, SURVEY, applies=ends, node=nodes.id[pipes.dn])
    starts = ~np.isnan(floor[pipes.up]) & ~network.pumped & (pipes.governs != "") & pipes.is_filled("invert_up")
    limits.over("below_tie_in", floor[pipes.up] - pipes.invert_up, SURVEY, applies=starts, node=nodes.id[pipes.up])
