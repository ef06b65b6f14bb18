"""Loads and tailwaters that are unknown. The solver takes them as none, so what rests on them is not checked."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, mask_of
from ...network.findings import Findings
from ...network.graph import reachable
from ...network.model import Network
from ...network.table import Table, known, rejected_mark
from .earlier import Earlier

_LOADS = ("area", "inflow", "population", "trade_flow", "trade_area", "basements")


def report_unknown_loads(network: Network, earlier: Earlier, findings: Findings) -> None:
    """An inlet with no area, or a load that could not be read, leaves the flow below it too low."""
    pipes, nodes = network.pipes, network.nodes
    unread = _unread(nodes, _LOADS, "unknown_load", earlier, findings)
    findings.add("unknown_load", nodes, unread)
    if (unknown := (unread | findings.found("no_area", nodes)) & (nodes.drains_to >= 0)).any():
        below = reachable(pipes.up, pipes.dn, mask_of(nodes.drains_to[unknown], len(nodes)))
        findings.none_checked("unchecked_load", pipes, {"capacity": below[pipes.up]})
        findings.not_checked("flooding", nodes, below & ~network.is_outfall, explained=True)


def report_tailwaters(network: Network, earlier: Earlier, findings: Findings) -> None:
    """A tailwater counts only at an outfall. One that could not be read may drown all that is above it."""
    pipes, nodes = network.pipes, network.nodes
    stray = nodes.is_given("tailwater") & ~network.is_outfall & ~mask_of(pipes.dn[network.pumped], len(nodes))
    findings.add("stray_tailwater", nodes, stray, value=nodes.tailwater)
    unread = _unread(nodes, ("tailwater",), "unknown_tailwater", earlier, findings) & network.is_outfall
    findings.add("unknown_tailwater", nodes, unread)
    if unread.any():
        above = reachable(pipes.dn, pipes.up, unread) & ~network.is_outfall
        for criterion in ("flooding", "freeboard"):
            findings.not_checked(criterion, nodes, above, explained=True)
        findings.not_checked("surcharge", pipes, above[pipes.up], explained=True)


def _unread(nodes: Table, fields: tuple[str, ...], code: str, earlier: Earlier, findings: Findings) -> Array:
    """Where one of these fields was unusable, in this run or an earlier one, and has not been corrected."""
    unread = earlier.listed(nodes, "flags", code) & findings.found("bad_value", nodes)
    for name in fields:
        unread |= nodes.columns.get(rejected_mark(name), False) & ~known(nodes.columns[name])
    return np.asarray(unread)
