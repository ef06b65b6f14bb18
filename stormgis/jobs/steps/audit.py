"""A run audits its numbers before it checks or writes them. Those that fail are withheld and reported."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...analysis.audit import (
    DEEPEST,
    HIGHEST_HEAD,
    Links,
    absurd_inverts,
    absurd_water,
    audit_flows,
    backflow,
    exceeds,
    load_above,
)
from ...analysis.major import Sharing
from ...analysis.solve import Solution, Storms
from ...analysis.surface import Surface
from ...arrays import Array, mask_of, total
from ...network.graph import pieces, reachable
from ...network.table import INVERTS, Table, known, withheld
from ...sizing.criteria import SURVEY
from .sewer_run import SewerRun

_FLOWS = (
    "q_design", "q_check", "q_min", "q_average", "q_peak", "fill", "velocity", "travel", "d_critical",
)  # fmt: skip
_PIPE_LEVELS = ("hgl_up", "hgl_dn", "egl_up", "egl_dn", "headwater", "jump", "regime")
_NODE_LEVELS = ("hgl", "egl", "freeboard", "loss")


def audit_solution(job: SewerRun, solution: Solution, storms: Storms) -> None:
    """Audit every storm's flows, and then the elevations, as they are recorded in the fields."""
    network, findings = job.network, job.findings
    pipes, nodes = network.pipes, network.nodes
    faulty = np.zeros(len(nodes), bool)
    further = [(case, state) for case, state in zip(storms.checks, solution.checks) if state is not solution.sizing]
    for case, state in [(storms.sizing, solution.sizing), *further]:
        audit = audit_flows(network, case, state, job.settings)
        findings.add("audit_balance", nodes, audit.unbalanced & ~faulty, enters=audit.enters, leaves=audit.leaves)
        findings.add("audit_flow", pipes, audit.overloaded & ~faulty[pipes.up], limit=audit.load_above)
        faulty |= audit.unbalanced | mask_of(pipes.up[audit.overloaded], len(nodes))
    if faulty.any():
        piece = pieces(pipes.up, pipes.dn, len(nodes))
        withhold_flows(job, np.isin(piece, piece[faulty]))
    audit_elevations(job)


def audit_major(job: SewerRun, street_to: Array, runoff: Array, tailwater: Array, sharing: Sharing) -> Array:
    """Audit the large storm. Returns the structures whose flows are to be withheld: those of each network of pipes
    that has a fault, and all that its streets lead to."""
    network, findings = job.network, job.findings
    pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
    piped = Links.of_pipes(network, sharing.flow)
    streets = np.flatnonzero(street_to >= 0)
    leads = np.flatnonzero((nodes.drains_to >= 0) & (nodes.drains_to != np.arange(size)))
    links = Links(
        np.r_[piped.source, streets, leads],
        np.r_[piped.target, street_to[streets], nodes.drains_to[leads]],
        np.r_[piped.flow, sharing.street[streets], sharing.taken[leads]],
    )
    supplied = backflow(network, sharing.flow, tailwater)
    limit = load_above(links, runoff + supplied)
    enters = total(links.target, links.flow, size) + runoff
    leaves = total(links.source, links.flow, size) + sharing.street * (street_to < 0)
    unbalanced = (network.leaving > 0) & sharing.settled & (exceeds(enters, leaves) | exceeds(leaves, enters))
    in_pipe, in_street = exceeds(piped.flow, limit[piped.source]), exceeds(sharing.street, limit)
    findings.add("audit_major", pipes, in_pipe, limit=limit[piped.source])
    findings.add("audit_major", nodes, in_street, limit=limit)
    findings.add("audit_major_balance", nodes, unbalanced, enters=enters, leaves=leaves)

    faulty = unbalanced | in_street | mask_of(pipes.up[in_pipe], size)
    along_pipes_and_down_streets = np.r_[links.source, piped.target], np.r_[links.target, piped.source]
    return reachable(*along_pipes_and_down_streets, faulty)


def withhold_flows(job: SewerRun, structures: Array) -> None:
    """Blank the flows and grade lines at these structures, and in the pipes that leave them."""
    pipes = job.network.pipes
    _blank(pipes, _FLOWS, structures[pipes.up])
    _withhold_levels(job, structures[pipes.up], structures)


def audit_elevations(job: SewerRun) -> None:
    network, settings, findings = job.network, job.settings, job.findings
    pipes, nodes = network.pipes, network.nodes
    too_high, too_low = absurd_water(network, settings)
    above = f"more than {settings.units.show(HIGHEST_HEAD, 'length')} above the ground"
    findings.add("audit_level", nodes, too_high | too_low, place=np.where(too_low, "below its floor", above))
    findings.add("flooding", nodes, too_high & (nodes.kind != "junction"), quiet=True, value=np.nan)

    too_deep = absurd_inverts(network, settings)
    findings.add("audit_invert", pipes, too_deep, limit=max(DEEPEST, settings.max_depth))
    findings.add("max_depth", pipes, too_deep, quiet=True, value=np.nan, limit=settings.max_depth)
    for name in INVERTS:
        pipes.forget(name, too_deep)

    absurd = too_high | too_low
    structures = absurd | mask_of(np.r_[pipes.up[too_deep], pipes.dn[too_deep]], len(nodes))
    # Above a flooded structure the grade line goes on from its rim, and is sound.
    backed_up = absurd[pipes.dn] & ~(pipes.hgl_dn <= nodes.rim[pipes.dn] + SURVEY)
    _withhold_levels(job, absurd[pipes.up] | backed_up | too_deep, structures)


def _withhold_levels(job: SewerRun, pipes: Array, structures: Array) -> None:
    for table, names, where in (
        (job.network.pipes, _PIPE_LEVELS, pipes),
        (job.network.nodes, _NODE_LEVELS, structures),
    ):
        if where.any():
            _blank(table, names, where)
            table.details.update({name: _blanked(values, where) for name, values in table.details.items()})
            table.withheld = withheld(table) | where


def _blank(table: Table, names: tuple[str, ...], where: Array) -> None:
    table.computed.update(name for name in names if known(table.columns[name]).any())
    table.columns.update({name: _blanked(table.columns[name], where) for name in names})


def _blanked(values: Array, where: Array) -> Array:
    return np.where(where, "" if values.dtype == object else np.nan, values).astype(values.dtype)


def without_withheld(surface: Surface, pipes: Table) -> Surface:
    """The water for the profiles, less the grade lines that were withheld."""
    hidden = withheld(pipes)[:, None]
    return replace(surface, hgl=np.where(hidden, np.nan, surface.hgl), egl=np.where(hidden, np.nan, surface.egl))
