"""From layers of mains and nodes to a connected water network. Its pipes are never turned."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, only
from ..network.connect import connect
from ..network.findings import Findings
from ..network.names import name_ends, name_network, unused
from ..network.repair import mark_copies, set_aside, split_at, unusable
from ..network.table import Table, known
from ..spec.errors import InputError
from ..spec.fields import NODES

SOURCES = ("reservoir", "tank")
PIPE_KINDS = ("pipe", "check_valve", "altitude_valve")  # the links that lose head along their length
LONGEST_LEAD = 30.0  # m: a hydrant or a demand further than this from every pipe is on none of them. Our own choice
LOADS = ("population", "trade_flow", "trade_area")


@dataclass(frozen=True)
class Mains:
    """Pipes and nodes, with the fields of the layers `mains` and `nodes` and these working columns.

    pipes: `up` and `dn` (positions in `nodes`), and `geometry` on the plane. A pump has `points` of flow and head.
    nodes: `x` and `y`, `points`, and `lead`: the node that one beside the main is joined to, or −1.
    """

    pipes: Table
    nodes: Table

    @property
    def degree(self) -> Array:
        return np.bincount(np.concatenate([self.pipes.up, self.pipes.dn]), minlength=len(self.nodes))

    @property
    def is_source(self) -> Array:
        return np.asarray(np.isin(self.nodes.kind, SOURCES) & known(self.nodes.head))

    @property
    def is_pipe(self) -> Array:
        return np.isin(self.pipes.kind, PIPE_KINDS)

    @property
    def is_served(self) -> Array:
        """Where the limits on pressure hold: not at a pump's suction or a tank's foot."""
        nodes = self.nodes
        return np.asarray(((nodes.average > 0) | (nodes.demand > 0) | (nodes.kind == "hydrant")) & ~self.is_source)


def build(pipes: Table, nodes: Table, snap: float, findings: Findings) -> tuple[Mains, Table]:
    """The network, and the pipes that are left out of it."""
    name_network(pipes, nodes, findings)
    for reason in ("abandoned", "copy"):
        findings.add(reason, pipes, pipes.left_out == reason, what="pipe")
    aside = set_aside(pipes, pipes.aside)
    if pipes.aside.all():
        raise InputError("Every pipe is abandoned or out of service. Check the pipe layer.")
    pipes, nodes = connect(pipes.take(~pipes.aside), nodes, snap, findings)
    pipes.complete("kind", "pipe")
    meant = (pipes.is_given("id") & pipes.by_ids) | (pipes.kind != "pipe")
    out = unusable(pipes, nodes, meant, ("length", "hw_c"), findings)
    left_out, mains = pipes.take(out).joined(aside), Mains(pipes.take(~out), nodes)

    beside = _may_lead(mains, snap)
    pipes, nodes = _split(Mains(mains.pipes, _with_taps(mains, beside, snap)), snap, findings)
    mark_copies(left_out, pipes)
    mains = Mains(pipes, nodes)
    nodes.complete("kind", "junction")
    name_ends(pipes, nodes)
    pipes.length = pipes.length * (pipes.end - pipes.start)
    pipes.derive("length", shapely.length(pipes.geometry), mains.is_pipe & (shapely.length(pipes.geometry) > 0))
    _lead(mains, snap, findings)
    alone = (mains.degree == 0) & (nodes.lead < 0) & ~np.isnan(nodes.x)
    findings.add("near_miss", nodes, known(nodes.missed), gap=nodes.columns.get("missed_by"), node=nodes.missed)
    findings.add("abandoned", nodes, alone & nodes.aside, what="node")
    return mains, left_out


def _may_lead(mains: Mains, snap: float) -> Array:
    """How far each node that has no pipe may be from the one that it is joined to. NaN for the others."""
    nodes = mains.nodes
    draws = (nodes.kind == "hydrant") | (nodes.is_given("demand") & (nodes.demand != 0))
    for name in LOADS:
        draws |= nodes.is_given(name) & (nodes.columns[name] > 0)
    reach = np.select([draws, np.isin(nodes.kind, SOURCES)], [LONGEST_LEAD, snap], np.nan)
    return np.where((mains.degree == 0) & ~nodes.aside & ~np.isnan(nodes.x), reach, np.nan)


def _nearest_pipes(mains: Mains, reach: Array) -> tuple[Array, Array, Array]:
    """The nodes that have a pipe within reach, that pipe, and how far it is."""
    asked = np.flatnonzero(known(reach))
    tree = shapely.STRtree(only(mains.pipes.kind == "pipe", mains.pipes.geometry))
    spots = shapely.points(mains.nodes.x[asked], mains.nodes.y[asked])
    (found, pipe), gap = tree.query_nearest(spots, return_distance=True, all_matches=False)
    near = gap <= reach[asked[found]]
    return asked[found][near], pipe[near], gap[near]


def _with_taps(mains: Mains, reach: Array, snap: float) -> Table:
    """The nodes, and a new junction on the main opposite each that stands beside it."""
    node, pipe, gap = _nearest_pipes(mains, reach)
    lines = mains.pipes.geometry[pipe]
    station = shapely.line_locate_point(lines, shapely.points(mains.nodes.x[node], mains.nodes.y[node]))
    needed = (gap > snap) & (station > snap) & (station < shapely.length(lines) - snap)
    order = np.flatnonzero(needed)[np.lexsort((station[needed], pipe[needed]))]
    needed[order[1:][(np.diff(pipe[order]) == 0) & (np.diff(station[order]) <= snap)]] = False  # they share a tap
    taps = Table(NODES, int(needed.sum()), "nodes")
    taps.geometry = shapely.line_interpolate_point(lines[needed], station[needed])
    taps.x, taps.y = shapely.get_x(taps.geometry), shapely.get_y(taps.geometry)
    taps.id[:] = [name for name, _ in zip(unused("T", set(mains.nodes.id)), range(len(taps)))]
    return mains.nodes.grown(taps)


def _split(mains: Mains, snap: float, findings: Findings) -> tuple[Table, Table]:
    """Split pipes at the nodes and loose ends that lie on them. An end that the user has named stays as it is."""
    pipes, nodes = mains.pipes, mains.nodes
    loose = (mains.degree <= 1) & ~nodes.aside & ~np.isnan(nodes.x)
    loose[pipes.up[pipes.by_ids]] = loose[pipes.dn[pipes.by_ids]] = False
    findings.excuse(["mid_pipe"], nodes, mains.degree == 0)  # hydrants and valves usually are
    whole = len(pipes)
    pipes, _ = split_at(pipes, nodes, np.flatnonzero(loose), snap, findings)
    pipes.loss_k[whole:], pipes.kind[whole:] = np.nan, "pipe"
    return pipes, nodes


def _lead(mains: Mains, snap: float, findings: Findings) -> None:
    pipes, nodes = mains.pipes, mains.nodes
    node, pipe, gap = _nearest_pipes(mains, _may_lead(mains, snap))
    ends = np.array([pipes.up[pipe], pipes.dn[pipe]])
    apart = np.hypot(nodes.x[ends] - nodes.x[node], nodes.y[ends] - nodes.y[node])
    nodes.lead, nearest, gaps = np.full(len(nodes), -1), np.zeros(len(nodes), int), np.zeros(len(nodes))
    nodes.lead[node], nearest[node], gaps[node] = np.where(apart[0] <= apart[1], *ends), pipe, gap
    findings.add("off_main", nodes, gaps > snap, gap=gaps, pipe=pipes.id[nearest])
