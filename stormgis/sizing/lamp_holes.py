"""Lamp holes: shafts on a long straight sewer, whose lamp is seen from the next manhole."""

from __future__ import annotations

import numpy as np
import shapely

from ..analysis.conduits import entrances, is_ditch
from ..arrays import Array, leader, ratio, stepped
from ..network.bearings import turn
from ..network.findings import Findings
from ..network.limits import SLACK
from ..network.model import Network
from ..spec.resolved import Settings

STRAIGHT = 2.0  # degrees: our own allowance for the drawing of a straight line
STEP = 0.01  # m: our own allowance for a survey, between inverts or sizes that are meant to be equal


def check_lamp_holes(network: Network, settings: Settings, findings: Findings) -> None:
    if settings.lamp_holes:
        _propose(network, settings, findings)
    if (network.nodes.kind == "lamp_hole").any():
        _check_sites(network, findings)


def _is_straight(network: Network) -> Array:
    """The pipes whose line is no longer, to within STRAIGHT, than the distance between its ends."""
    lines = network.pipes.geometry
    chord = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return np.asarray(ratio(chord, shapely.length(lines), 1.0) >= np.cos(np.radians(STRAIGHT / 2)))


def _propose(network: Network, settings: Settings, findings: Findings) -> None:
    pipes = network.pipes
    limit = stepped(settings.max_spacing, np.nan_to_num(pipes.diameter))
    sewer = ~(is_ditch(pipes) | (entrances(pipes) >= 0) | network.pumped | network.siphon)
    number = np.nan_to_num(np.ceil(pipes.length / limit - SLACK) - 1).astype(int)
    findings.add("lamp_holes", pipes, sewer & (number > 0) & _is_straight(network), number=number, limit=limit)


def _check_sites(network: Network, findings: Findings) -> None:
    """A lamp hole has no chamber, so the sewer must pass it unchanged."""
    pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
    is_lamp_hole = (nodes.kind == "lamp_hole") & network.has_pipe
    if not is_lamp_hole.any():
        return
    above, below = (leader(end, np.zeros(len(pipes)), size) for end in (pipes.dn, pipes.up))
    bend = np.abs(turn(network.bearings.end[above], network.bearings.start[below]))
    growth = np.abs(pipes.diameter[above] - pipes.diameter[below])
    drop = np.abs(pipes.invert_dn[above] - pipes.invert_up[below])
    faults = {
        "the sewer starts, ends or branches there": (np.bincount(pipes.dn, minlength=size) != 1)
        | (network.leaving != 1),
        "the sewer turns there": bend > STRAIGHT,
        "the sewer changes size there": growth > STEP,
        "the sewer drops there": drop > STEP,
    }
    fault = np.select(list(faults.values()), list(faults), "")
    findings.add("lamp_hole_site", nodes, is_lamp_hole & (fault != ""), fault=fault)
    findings.not_checked("lamp_hole_site", nodes, is_lamp_hole & (fault == "") & np.isnan(growth + drop))
