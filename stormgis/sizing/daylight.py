"""Outlets that come out of the ground at an outfall, and so need no cover on their last stretch."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import entrances, is_ditch
from ..arrays import Array, greatest, mask_of
from ..network.findings import Findings
from ..network.ground import Ground
from ..network.model import Network
from ..spec.resolved import Settings

# All of these are our own limits.
TOE = 0.3  # m: an invert no deeper than this lies at the ground, as far as a DEM can tell
GROWTH = 0.01  # along the last stretch the cover grows at least at this rate, going upstream
ROUGHNESS = 0.05  # m: a smaller dip in the ground does not end the stretch
BANK = 1 / 8  # ground that climbs from an outfall as steeply as this is a bank


def outlets(network: Network) -> Array:
    """The buried gravity pipes that end at an outfall."""
    pipes = network.pipes
    buried = ~is_ditch(pipes) & (entrances(pipes) < 0) & ~network.pumped & ~network.siphon
    return np.asarray(buried & network.is_outfall[pipes.dn])


def emerges(depth: Array, height: Array) -> Array:
    """Whether an outlet of this outside height, with its invert at this depth, reaches the surface."""
    return np.asarray(depth <= np.maximum(height, TOE) + 1e-6)


def last_stretch(ground: Ground, length: Array, start: Array, end: Array, enough: Array) -> Array:
    """The samples of the ground under which pipes with these inverts are coming out of it.

    Going upstream from the outlet, the stretch lasts while the ground keeps climbing and the pipe keeps getting
    deeper, until its invert is `enough` below the ground. It never includes the upstream structure.
    """
    pipe = ground.pipe
    distance = (1 - ground.along) * length[pipe]
    depth = _depth(ground, start, end)
    over = (depth >= enough[pipe]) | _levels_off(ground, depth, distance)
    over |= _levels_off(ground, ground.level - end[pipe], distance)
    over[ground.first] = True
    position = np.arange(len(pipe))
    return np.asarray(position > greatest(pipe[over], position[over], len(length))[pipe])


def _depth(ground: Ground, start: Array, end: Array) -> Array:
    """From each sample of the ground down to the invert."""
    return np.asarray(ground.level - start[ground.pipe] - (end - start)[ground.pipe] * ground.along)


def _levels_off(ground: Ground, height: Array, distance: Array) -> Array:
    """The samples at which a height has stopped growing with the distance from the outlet."""
    gained = np.where(height > TOE, height - GROWTH * distance, -np.inf)
    # Complex numbers sort by their real parts first, so the running maximum starts afresh in each pipe.
    keys = np.empty(len(gained), complex)
    keys.real, keys.imag = -ground.pipe, gained
    most = np.maximum.accumulate(keys[::-1]).imag[::-1]
    return np.asarray(height - GROWTH * distance < most - ROUGHNESS)


def cover_beyond(ground: Ground, length: Array, start: Array, end: Array, height: Array, required: Array) -> Array:
    """The minimum cover over pipes of this outside height that daylight, without their last stretch."""
    depth = _depth(ground, start, end)
    exempt = last_stretch(ground, length, start, end, height + required)
    return np.asarray(np.fmin.reduceat(np.where(exempt, np.nan, depth), ground.first) - height)


def daylighted(network: Network) -> Array:
    """The pipes that reach the surface at an outfall."""
    pipes = network.pipes
    return outlets(network) & emerges(network.nodes.rim[pipes.dn] - pipes.invert_dn, pipes.diameter + pipes.wall)


def minimum_cover(network: Network, required: Array) -> Array:
    """The minimum cover along each pipe, but for the last stretch of one that daylights."""
    pipes, ground = network.pipes, network.ground
    height = pipes.diameter + pipes.wall
    cover = ground.height_over(pipes.invert_up, pipes.invert_dn)[0] - height
    if len(at := np.flatnonzero(daylighted(network))):
        laid = pipes.length[at], pipes.invert_up[at], pipes.invert_dn[at], height[at], required[at]
        cover[at] = cover_beyond(ground.take(at), *laid)
    return np.asarray(cover)


def on_bank(ground: Ground, length: Array, height: Array) -> Array:
    """The pipes at whose end a DEM shows the foot of a bank that is at least this high."""
    pipe = ground.pipe
    climb = ground.level - ground.level[ground.last][pipe]
    steep = (climb >= height[pipe]) & (climb >= BANK * (1 - ground.along) * length[pipe])
    return np.asarray(mask_of(pipe[steep], len(length)) & (ground.count > 2))


def check_outlets(network: Network, settings: Settings, findings: Findings) -> None:
    """Report the storm outlets that lie under the ground at an open outfall.

    A typed rim may be the top of a headwall or a manhole, and a typed invert below it says that it is. So an outfall
    counts as open at the foot of a bank, and else where its invert is not typed and its rim is known to be the ground.
    """
    pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
    if settings.system != "storm":
        return
    depth, height = nodes.rim[pipes.dn] - pipes.invert_dn, pipes.diameter + pipes.wall
    buried = outlets(network) & (depth > TOE)
    if not buried.any():
        return
    unfixed = (nodes.is_given("kind") & ~nodes.is_given("invert"))[pipes.dn]
    designed = unfixed & (pipes.governs != "") & pipes.is_filled("invert_dn")
    is_open = on_bank(network.ground, pipes.length, height + settings.min_cover)
    is_open |= unfixed & nodes.is_filled("rim")[pipes.dn]
    is_open |= designed & (nodes.rim[pipes.dn] < pipes.invert_up)
    for code, where in (("buried_outlet", buried & is_open), ("outlet_below_rim", buried & designed & ~is_open)):
        deepest = greatest(pipes.dn[where], depth[where], size)
        findings.add(code, nodes, ~np.isnan(deepest), value=deepest)
