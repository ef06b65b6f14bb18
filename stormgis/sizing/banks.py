"""The criteria for ditches and culverts."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import Materials, entrances, is_ditch
from ..arrays import Array
from ..hydraulics.channel import least_lining
from ..network.findings import Findings
from ..network.limits import Limits
from ..network.model import Network
from ..spec.fields import LININGS
from ..spec.resolved import Settings
from .criteria import SURVEY


def check_ditches(network: Network, settings: Settings, findings: Findings) -> None:
    """Sections, beds, freeboard and linings; and each culvert's size and headwater."""
    ditch, culvert = is_ditch(network.pipes), entrances(network.pipes) >= 0
    if ditch.any():
        _check_sections(network, ditch, settings, findings)
        _check_water(network, ditch, settings, findings)
    if culvert.any():
        _check_culverts(network, culvert, settings, findings)


def _check_sections(network: Network, ditch: Array, settings: Settings, findings: Findings) -> None:
    pipes, nodes, limits = network.pipes, network.nodes, Limits(network.pipes, findings)
    depth, slope = np.where(ditch, [pipes.diameter, pipes.slope], np.nan)
    shallowest, deepest = network.ground.height_over(pipes.invert_up, pipes.invert_dn)
    dug = ditch & pipes.is_filled("diameter")
    limits.under("min_channel_depth", depth, settings.min_channel_depth)
    limits.over("max_channel_depth", np.where(dug, np.fmax(depth, deepest), depth), settings.max_channel_depth)
    limits.over("raised_bank", np.where(dug, depth - shallowest, np.nan), SURVEY)
    limits.under("min_channel_slope", slope, settings.min_channel_slope, slope <= 0)

    near = np.where(ditch, np.where(pipes.shape == "rectangular", 0.0, pipes.side_slope), np.nan)
    far = np.where((near > 0) & ~np.isnan(pipes.far_slope), pipes.far_slope, near)
    limits.under("min_side_slope", near, settings.min_side_slope)
    limits.under("min_far_slope", far, settings.min_far_slope, (far == near) & (near < settings.min_side_slope))

    stream_bed = np.where(network.is_outfall & nodes.is_given("invert"), nodes.invert, np.nan)[pipes.dn]
    limits.over("below_stream", np.where(ditch, stream_bed - pipes.invert_dn, np.nan), SURVEY)


def _check_water(network: Network, ditch: Array, settings: Settings, findings: Findings) -> None:
    pipes, limits = network.pipes, Limits(network.pipes, findings)
    bank = np.array([pipes.invert_up, pipes.invert_dn]) + pipes.diameter
    # Where a designed ditch lies in a cutting, its sides go on up to the ground.
    bank = np.where(pipes.is_filled("diameter"), np.fmax(bank, network.nodes.rim[[pipes.up, pipes.dn]]), bank)
    freeboard = np.fmin.reduce(bank - np.array([pipes.hgl_up, pipes.hgl_dn]))
    limits.under("channel_freeboard", np.where(ditch, freeboard, np.nan), settings.channel_freeboard)

    speed = np.abs(pipes.velocity)
    needed = least_lining(speed, settings.grass_velocity, settings.matting_velocity)
    pipes.lining = np.where(ditch & ~np.isnan(speed), np.array(LININGS, object)[needed], "")
    material = Materials(pipes, settings).names
    has = np.select([np.isin(material, ("earth", "grass")), material == "matting"], [0, 1], 2)
    findings.add("lining", pipes, (pipes.lining != "") & (needed > has), value=speed, lining=pipes.lining)


def _check_culverts(network: Network, culvert: Array, settings: Settings, findings: Findings) -> None:
    pipes, limits = network.pipes, Limits(network.pipes, findings)
    limits.under("min_culvert", np.where(culvert, pipes.diameter, np.nan), settings.min_culvert)
    limits.over("max_headwater", pipes.headwater / pipes.diameter, settings.max_headwater)
    made_for = np.where(np.char.startswith(pipes.entrance.astype(str), "box"), "box", "circular")
    findings.add("entrance_shape", pipes, culvert & (pipes.shape != made_for), shape=made_for)
