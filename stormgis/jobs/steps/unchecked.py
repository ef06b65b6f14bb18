"""Why criteria could not be evaluated: one finding for each cause, which says what to supply."""

from __future__ import annotations

import numpy as np

from ...analysis.conduits import entrances, is_ditch, missing_size
from ...arrays import Array, mask_of
from ...network.findings import Findings
from ...network.model import Network
from ...network.table import Table, withheld
from ...sizing.criteria import lacks_ground

# The criteria that rest on the ground, and those that rest on sizes and inverts alone. The rest need a flow.
_OF_GROUND = ("min_cover", "main_cover", "max_depth", "basement", "raised_bank", "flooding", "freeboard")
_OF_GEOMETRY = (
    "min_cover", "max_depth", "basement", "raised_bank", "min_diameter", "max_spacing", "min_slope", "min_velocity",
    "min_drop", "min_force_main", "main_cover", "below_tie_in",
)  # fmt: skip


def explain_unchecked(network: Network, findings: Findings) -> None:
    """Find the cause of each criterion that was not checked."""
    pipes, nodes = network.pipes, network.nodes
    lacks_data = (missing_size(pipes) != "") | np.isnan(pipes.invert_up + pipes.invert_dn)
    doubtful = lacks_data | findings.found("assumed_level", pipes)
    no_flow = np.isnan(pipes.q_design)

    def at_ends(where: Array) -> Array:
        return mask_of(np.r_[pipes.up[where], pipes.dn[where]], len(nodes))

    of_pipes = {
        "unchecked_withheld": withheld(pipes),
        "unchecked_ground": lacks_ground(network) | np.isnan(nodes.rim[pipes.up]),
        "unchecked_flow": no_flow & ~withheld(pipes),
        "unchecked_data": doubtful,
    }
    of_nodes = {
        "unchecked_withheld": withheld(nodes),
        "unchecked_ground": np.isnan(nodes.rim) & ~network.is_outfall,
        "unchecked_flow": at_ends(no_flow) & ~withheld(nodes),
        "unchecked_data": at_ends(doubtful),
        "unchecked_well": network.is_pump & np.isnan(nodes.hgl) & ~withheld(nodes),
        "unchecked_lead": ~network.has_pipe,
    }
    for table, causes in ((pipes, of_pipes), (nodes, of_nodes)):
        unexplained = findings.unchecked(table, without_cause=True)
        unchecked = dict(unexplained)
        for cause, has_cause in causes.items():
            caused = {name: where & has_cause for name, where in unchecked.items() if _can_cause(cause, name)}
            findings.explain(cause, table, caused)
            unexplained |= {name: unexplained[name] & ~where for name, where in caused.items()}
        findings.explain("unchecked_value", table, unexplained)


def _can_cause(cause: str, criterion: str) -> bool:
    if cause == "unchecked_ground":
        return criterion in _OF_GROUND
    return cause != "unchecked_flow" or criterion not in _OF_GEOMETRY


def mark_not_analyzed(pipes: Table, nodes: Table, why: str, findings: Findings) -> None:
    """List the main criteria of every gravity pipe, and of the structures that those meet, as not checked."""
    by_gravity = (pipes.left_out == "") & (pipes.flow_type != "force_main")
    ditch, culvert = by_gravity & is_ditch(pipes), by_gravity & (entrances(pipes) >= 0)
    of_pipes = {
        "capacity": by_gravity & ~culvert,
        "channel_freeboard": ditch,
        "max_headwater": culvert,
        "max_velocity": by_gravity,
        "min_cover": by_gravity & ~ditch,
        "min_slope": by_gravity,
        "min_velocity": by_gravity,
    }
    findings.none_checked("not_analyzed", pipes, of_pipes, why=why)
    ends = np.r_[pipes.up[by_gravity], pipes.dn[by_gravity]] if by_gravity.any() else []
    piped = mask_of(ends, len(nodes))
    findings.none_checked("not_analyzed", nodes, {"flooding": piped, "freeboard": piped}, why=why)
