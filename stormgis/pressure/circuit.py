"""A water network as EPANET needs it: every pump and valve is a link, and every node can be fed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Array, greatest, least
from ..network.findings import Findings
from ..network.graph import pieces, reachable, spread
from ..network.table import Table, known
from ..spec.errors import InputError
from ..spec.fields import MAINS
from .network import SOURCES, Mains

IN_LINE = ("pump", "check_valve", "prv")
ONE_WAY = (*IN_LINE, "psv")
STUB = 0.01  # m: the length of a link that stands for a point
WIDE = 1.0  # m: the bore of one that is to lose no head


@dataclass(frozen=True)
class Circuit:
    """The network's own links and nodes come first. `owner` is the node that a further one stands for, or −1."""

    links: Table
    nodes: Table

    @cached_property
    def is_source(self) -> Array:
        return Mains(self.links, self.nodes).is_source

    @property
    def is_served(self) -> Array:
        return Mains(self.links, self.nodes).is_served

    def fed_through(self, is_open: Array) -> Array:
        """The nodes that water can reach along these links. A supply counts where a source takes up its surplus."""
        up, dn, both = self.links.up[is_open], self.links.dn[is_open], ~np.isin(self.links.kind[is_open], ONE_WAY)
        part = pieces(up, dn, len(self.nodes))
        start = self.is_source | ((self.nodes.demand < 0) & np.isin(part, part[self.is_source]))
        return reachable(np.concatenate([up, dn[both]]), np.concatenate([dn, up[both]]), start)

    @cached_property
    def fed(self) -> Array:
        return self.fed_through(self.links.closed != 1)

    @cached_property
    def joined(self) -> Array:
        """The links whose two ends are fed."""
        return np.asarray(self.fed[self.links.up] & self.fed[self.links.dn])


def find_sources(mains: Mains, findings: Findings) -> None:
    nodes = mains.nodes
    nodes.forget("head")
    assumed = (nodes.kind == "reservoir") & np.isnan(nodes.head) & nodes.is_given("elevation")
    nodes.put("head", nodes.elevation, assumed)
    findings.add("assumed_head", nodes, assumed)
    if not (mains.is_source & ((mains.degree > 0) | (nodes.lead >= 0))).any():
        marked = np.flatnonzero(np.isin(nodes.kind, SOURCES))
        fault = "is on no pipe" if mains.is_source.any() else "has no `head`"
        which = f": {nodes.kind[marked[0]]} {nodes.id[marked[0]]} {fault}" if len(marked) else ""
        raise InputError(
            f"The network has no fixed head{which}. Give a node at the end of a pipe the `kind` reservoir or tank, "
            "and its water level as `head`."
        )
    findings.add("no_head", nodes, np.isin(nodes.kind, SOURCES) & ~mains.is_source & ~nodes.aside, kind=nodes.kind)
    outside = (nodes.head < nodes.level_min - 1e-6) | (nodes.head > nodes.level_max + 1e-6)
    findings.add("tank_level", nodes, (nodes.kind == "tank") & outside)
    sunk = (nodes.kind == "tank") & nodes.is_given("elevation") & (nodes.head < nodes.elevation - 1e-6)
    findings.add("head_as_depth", nodes, sunk, value=nodes.head, limit=nodes.elevation)


def circuit_of(mains: Mains, findings: Findings) -> Circuit:
    links, nodes = (table.take(np.arange(len(table))) for table in (mains.pipes, mains.nodes))
    links.owner, nodes.owner = np.full(len(links), -1), np.full(len(nodes), -1)
    _shut_at_full(mains, nodes, findings)
    links, nodes = _with_devices(links, nodes, findings)
    links, nodes = _with_spacers(*_with_shut_valves(links, nodes))
    beside = np.flatnonzero(nodes.lead[: len(mains.nodes)] >= 0)
    leads = _stubs(nodes, beside, nodes.lead[beside], beside)
    leads.kind[:], leads.diameter[:] = "pipe", WIDE
    links = links.joined(leads)

    fault = _faults(links, nodes)
    links.closed = np.where(known(fault), 1.0, links.closed)
    links.kind = np.where(known(fault), "tcv", links.kind)
    own, of_nodes = len(mains.pipes), np.full(len(mains.nodes), "", object)
    of_nodes[links.owner[own:][known(fault[own:])]] = fault[own:][known(fault[own:])]
    findings.add("bad_device", mains.pipes, known(fault[:own]), why=fault[:own])
    findings.add("bad_device", mains.nodes, known(of_nodes), why=of_nodes)
    return Circuit(links, nodes)


def _stubs(nodes: Table, owners: Array, up: Array, dn: Array) -> Table:
    links = Table(MAINS, len(owners), "mains")
    links.owner, links.up, links.dn, links.id = owners, up, dn, nodes.id[owners]
    links.length[:], links.points = STUB, np.full(len(owners), None, object)
    return links


def _twins(nodes: Table, owners: Array) -> Table:
    """Plain junctions at the same places."""
    twins = nodes.take(owners)
    twins.owner, twins.id = np.where(twins.owner >= 0, twins.owner, owners), twins.id + "_in"
    twins.kind[:], twins.demand[:], twins.average[:] = "junction", 0, 0
    return twins


def _with_devices(links: Table, nodes: Table, findings: Findings) -> tuple[Table, Table]:
    """The pipes that end at a pump or valve get a node of their own, and a link leads from there to the device's."""
    entering, leaving = (np.bincount(end, minlength=len(nodes)) for end in (links.dn, links.up))
    is_device = np.isin(nodes.kind, IN_LINE) & (entering + leaving > 0)
    astray = is_device & ((entering == 0) | ((leaving == 0) & (entering > 1)))
    findings.add("bad_device", nodes, astray, why="its pipes are not drawn into it on one side and out on the other")
    nodes.closed = np.where(astray, 1.0, nodes.closed)
    at = np.flatnonzero(is_device & ~astray)
    inlet = np.arange(len(nodes))
    inlet[at] = len(nodes) + np.arange(len(at))
    devices = _stubs(nodes, at, inlet[at], at)
    for name in ("kind", "closed", "loss_k", "points", "hyd_power", "p_set"):
        devices.columns[name] = nodes.columns[name][at]
    devices.diameter = greatest(links.dn, links.diameter, len(nodes))[at]
    nodes.closed[at], links.dn = np.nan, inlet[links.dn]
    return links.joined(devices), nodes.joined(_twins(nodes, at))


def _with_shut_valves(links: Table, nodes: Table) -> tuple[Table, Table]:
    """A closed node becomes closed links, one for each of its pipes. Only a source does not keep its first pipe."""
    ends = np.concatenate([links.up, links.dn])
    shut = np.flatnonzero(nodes.closed[ends] == 1)
    first = np.unique(ends[shut], return_index=True)[1]
    shut = np.delete(shut, first[~np.isin(nodes.kind[ends[shut[first]]], SOURCES)])
    return _parted(links, nodes, shut, "tcv", closed=1)


def _with_spacers(links: Table, nodes: Table) -> tuple[Table, Table]:
    """EPANET wants a pipe between a control valve and a source or another such valve."""
    ends, controls = np.concatenate([links.up, links.dn]), np.tile(np.isin(links.kind, ("prv", "psv", "fcv")), 2)
    crowded = np.isin(nodes.kind, SOURCES) | (np.bincount(ends[controls], minlength=len(nodes)) > 1)
    return _parted(links, nodes, np.flatnonzero(controls & crowded[ends] & np.tile(links.owner < 0, 2)), "pipe")


def _parted(links: Table, nodes: Table, which: Array, kind: str, closed: float = np.nan) -> tuple[Table, Table]:
    """With a short link between some ends and their nodes. `which` counts all the starts, then all the ends."""
    ends = np.concatenate([links.up, links.dn])
    owners = ends[which]
    ends[which] = len(nodes) + np.arange(len(which))
    between = _stubs(nodes, owners, owners, ends[which])
    between.kind[:], between.closed[:], between.diameter[:] = kind, closed, WIDE
    links.up, links.dn = np.split(ends, 2)
    return links.joined(between), nodes.joined(_twins(nodes, owners))


def _shut_at_full(mains: Mains, nodes: Table, findings: Findings) -> None:
    """An altitude valve sets the level at which the nearest tank is full, and EPANET then shuts off its inflow."""
    pipes, tanks = mains.pipes, mains.is_source & (nodes.kind == "tank")
    if "altitude_valve" not in {*pipes.kind, *nodes.kind}:
        return
    both = np.concatenate([pipes.up, pipes.dn]), np.concatenate([pipes.dn, pipes.up])
    _, link = spread(*both, np.tile(shapely.length(pipes.geometry) + STUB, 2), tanks)
    nearest = np.where(link >= 0, both[0][link], np.arange(len(nodes)))
    while (nearest[nearest] != nearest).any():
        nearest = nearest[nearest]
    for table, tank in ((mains.nodes, nearest), (pipes, nearest[pipes.dn])):
        is_valve = (table.kind == "altitude_valve") & tanks[tank]
        nodes.level_max = np.fmin(nodes.level_max, least(tank[is_valve], table.level_max[is_valve], len(nodes)))
        findings.add("idle_valve", table, (table.kind == "altitude_valve") & ~(is_valve & known(nodes.level_max[tank])))


def _faults(links: Table, nodes: Table) -> Array:
    """Why a link cannot be solved, or nothing."""
    kind, has_curve = links.kind, np.array([points is not None for points in links.points], bool)
    falls = np.array([points is None or bool((np.diff(points[:, 1]) < 0).all()) for points in links.points], bool)
    held = np.where(kind == "prv", links.dn, links.up)
    faults = {
        "it has no `curve`, `pump_curve` or `hyd_power`": (kind == "pump") & ~has_curve & np.isnan(links.hyd_power),
        "its head does not fall as the flow rises": (kind == "pump") & ~falls,
        "it has no `curve`": (kind == "gpv") & ~has_curve,
        "it has no `p_set`": np.isin(kind, ("prv", "psv", "pbv")) & np.isnan(links.p_set),
        "it has no `q_set`": (kind == "fcv") & np.isnan(links.q_set),
        "its node has no elevation": np.isin(kind, ("prv", "psv")) & np.isnan(nodes.elevation[held]),
    }
    return np.select(list(faults.values()), list(faults), "").astype(object)
