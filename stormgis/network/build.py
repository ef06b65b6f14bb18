"""From two layers to a network that can be computed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..arrays import Array, mask_of, only
from ..spec.errors import InputError
from ..spec.fields import LEFT_OUT
from .connect import connect
from .findings import Findings
from .lines import ends
from .model import Network
from .names import name_ends, name_network
from .orient import orient
from .pumping import discharges, keep_fed_force_mains, mark_force_mains
from .repair import close_gaps, join_laterals, mark_copies, set_aside, share_out, unusable
from .table import INVERTS, Table, known

# What is no fault in a pipe that runs full by design, and in one that follows the ground.
OF_GRAVITY = (
    "adverse_slope", "min_slope", "min_velocity", "capacity", "max_fill", "size_shrinks", "min_diameter", "max_spacing",
    "min_cover", "max_depth", "basement",
)  # fmt: skip
OF_ITS_LINE = ("no_data", "near_vertical", "invert_rises", "ends_low", "max_velocity", "outlet_velocity")
LONGEST_LEAD = 100.0  # m: an inlet further than this from every pipe belongs to none of them


def build(
    pipes: Table, nodes: Table, snap: float, find_rims: Callable[[Table], None], findings: Findings
) -> tuple[Network, Table]:
    """The network, and the pipes that are left out of it. Rims help to tell the outfall, so come first."""
    nodes.was_outfall = nodes.kind == "outfall"
    nodes.forget("kind", nodes.kind != "pump")
    had_layer = len(nodes) > 0
    name_network(pipes, nodes, findings)
    if not len(pipes):
        return _without_pipes(pipes, nodes, find_rims), pipes
    keep_fed_force_mains(pipes, nodes, snap)
    if pipes.aside.all():
        raise InputError("Every pipe is abandoned, out of service or a force main. Check the pipe layer.")
    for reason in LEFT_OUT:
        findings.add(reason, pipes, pipes.left_out == reason, what="pipe")
    aside = set_aside(pipes, pipes.aside)
    pipes, nodes = connect(pipes.take(~pipes.aside), nodes, snap, findings)
    out = unusable(pipes, nodes, known(pipes.split), INVERTS, findings)
    usable = pipes.take(~out)
    close_gaps(usable, nodes, snap, findings)
    left_out = pipes.take(out).joined(aside)
    pipes, joints = join_laterals(usable, nodes, snap, findings)
    mark_copies(left_out, pipes)

    degree = np.bincount(np.concatenate([pipes.up, pipes.dn]), minlength=len(nodes))
    nodes.kind[nodes.added & (joints | (had_layer & (degree > 1)))] = "junction"
    find_rims(nodes)
    share_out(pipes, orient(pipes, nodes, findings))
    nodes.complete("kind", "manhole")
    mark_force_mains(pipes, nodes)
    _report_added(nodes, nodes.added & ~joints, had_layer, findings)

    name_ends(pipes, nodes)
    pipes.derive("length", shapely.length(pipes.geometry))
    findings.add("abandoned", nodes, nodes.aside & (degree == 0), what="structure")
    _drain_loose_inlets(pipes, nodes, degree == 0, aside, snap, findings)
    nodes.lacks_main = discharges(aside, pipes, nodes, snap)
    network = Network(pipes, nodes)
    findings.excuse(OF_GRAVITY, pipes, network.pumped | network.siphon)
    findings.excuse(OF_ITS_LINE, pipes, network.pumped)
    return network, left_out


def _without_pipes(pipes: Table, nodes: Table, find_rims: Callable[[Table], None]) -> Network:
    """Structures alone, which is all that gutters need."""
    pipes.up = pipes.dn = np.zeros(0, int)
    nodes.x, nodes.y = ends(shapely.centroid(nodes.geometry))[0].T
    nodes.added, nodes.drains_to = np.zeros(len(nodes), bool), np.arange(len(nodes))
    find_rims(nodes)
    nodes.complete("kind", "manhole")
    return Network(pipes, nodes)


def _report_added(nodes: Table, added: Array, had_layer: bool, findings: Findings) -> None:
    if not had_layer:
        findings.add("no_manholes", nodes, added)
    elif added.any():
        findings.add("near_miss", nodes, added & known(nodes.missed), gap=nodes.missed_by, node=nodes.missed)
        findings.add("added_node", nodes, added & ~known(nodes.missed), nodes.kind == "outfall")


def _drain_loose_inlets(
    pipes: Table, nodes: Table, alone: Array, aside: Table, snap: float, findings: Findings
) -> None:
    """Send the load of a structure with no pipe to the head of the nearest pipe, which then carries all of it."""
    nodes.drains_to = np.where(alone, -1, np.arange(len(nodes)))
    loaded = ((nodes.area > 0) & nodes.is_given("area")) | (nodes.inflow > 0)
    for name in ("population", "sewer_area", "trade_flow", "trade_area", "basements"):
        loaded |= (nodes.columns[name] > 0) & nodes.is_given(name)
    alone = alone & ~np.isnan(nodes.x) & ~nodes.aside
    inlets = np.flatnonzero(alone & (nodes.kind != "outfall") & ((nodes.kind == "inlet") | loaded))
    if len(inlets):
        (found, pipe), distance = shapely.STRtree(pipes.geometry).query_nearest(
            nodes.geometry[inlets], LONGEST_LEAD, return_distance=True, all_matches=False
        )
        nearest, gap = np.full(len(nodes), -1), np.zeros(len(nodes))
        nearest[inlets[found]], gap[inlets[found]] = pipe, distance
        nodes.drains_to[inlets[found]] = pipes.up[pipe]
        findings.add("no_lead", nodes, nearest >= 0, pipe=pipes.id[nearest], gap=gap)
    load = np.where(loaded, ", so its load is not counted", "")
    on_aside = mask_of(
        shapely.STRtree(aside.geometry).query(only(alone, nodes.geometry), "dwithin", snap)[0], len(nodes)
    )
    findings.add("unconnected", nodes, alone & (nodes.drains_to < 0), on_aside & ~loaded, load=load)
