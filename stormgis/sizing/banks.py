"""The criteria for ditches and culverts."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import Materials, entrances, is_ditch
from ..analysis.driveways import has_crest
from ..arrays import Array
from ..hydraulics.channel import least_lining
from ..network.findings import Findings
from ..network.limits import SLACK, Limits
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
    findings.add("stray_crest", network.pipes, ~culvert & ~np.isnan(network.pipes.crest))


def _check_sections(network: Network, ditch: Array, settings: Settings, findings: Findings) -> None:
    pipes, nodes, limits = network.pipes, network.nodes, Limits(network.pipes, findings)
    depth, slope = pipes.diameter, pipes.slope
    shallowest, deepest = network.ground.height_over(pipes.invert_up, pipes.invert_dn)
    dug = ditch & pipes.is_filled("diameter")

    def at_least(code: str, value: Array, quiet: Array | bool = False) -> None:
        limit = settings.values[code]
        limits.under(code, value, limit, quiet, applies=ditch & (limit > 0))

    at_least("min_channel_depth", depth)
    below_ground = np.where(dug, np.fmax(depth, deepest), depth)
    limits.over("max_channel_depth", below_ground, settings.max_channel_depth, applies=ditch)
    limits.over("raised_bank", depth - shallowest, SURVEY, applies=dug)
    at_least("min_channel_slope", slope, slope <= 0)

    near = np.where(pipes.shape == "rectangular", 0.0, pipes.side_slope)
    far = np.where((near > 0) & ~np.isnan(pipes.far_slope), pipes.far_slope, near)
    at_least("min_side_slope", near)
    at_least("min_far_slope", far, (far == near) & (near < settings.min_side_slope))

    at_stream = (network.is_outfall & nodes.is_given("invert"))[pipes.dn]
    limits.over("below_stream", nodes.invert[pipes.dn] - pipes.invert_dn, SURVEY, applies=ditch & at_stream)


def _check_water(network: Network, ditch: Array, settings: Settings, findings: Findings) -> None:
    pipes, limits = network.pipes, Limits(network.pipes, findings)
    bank = np.array([pipes.invert_up, pipes.invert_dn]) + pipes.diameter
    # Where a designed ditch lies in a cutting, its sides go on up to the ground.
    bank = np.where(pipes.is_filled("diameter"), np.fmax(bank, network.nodes.rim[[pipes.up, pipes.dn]]), bank)
    freeboard = np.minimum.reduce(bank - np.array([pipes.hgl_up, pipes.hgl_dn]))
    limits.under("channel_freeboard", freeboard, settings.channel_freeboard, applies=ditch)

    speed = np.abs(pipes.velocity)
    needed = least_lining(speed, settings.grass_velocity, settings.matting_velocity)
    pipes.lining = np.where(ditch & ~np.isnan(speed), np.array(LININGS, object)[needed], "")
    material = Materials(pipes, settings).names
    has = np.select([np.isin(material, ("earth", "grass")), material == "matting"], [0, 1], 2)
    findings.add("lining", pipes, (pipes.lining != "") & (needed > has), value=speed, lining=pipes.lining)
    findings.not_checked("lining", pipes, ditch & np.isnan(speed) & (has < 2))


def _check_culverts(network: Network, culvert: Array, settings: Settings, findings: Findings) -> None:
    pipes, limits = network.pipes, Limits(network.pipes, findings)
    limits.under("min_culvert", pipes.diameter, settings.min_culvert, applies=culvert)
    limits.over("max_headwater", pipes.headwater / pipes.diameter, settings.max_headwater, applies=culvert)
    cover = pipes.crest - np.maximum(pipes.invert_up, pipes.invert_dn) - pipes.diameter - pipes.wall
    limits.under("culvert_cover", cover + SLACK, settings.culvert_cover, applies=has_crest(network))
    made_for = np.where(np.char.startswith(pipes.entrance.astype(str), "box"), "box", "circular")
    findings.add("entrance_shape", pipes, culvert & (pipes.shape != made_for), shape=made_for)
