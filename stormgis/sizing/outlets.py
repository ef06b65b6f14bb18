"""Which outlets a design lets daylight, and how high those may start."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array, least
from .daylight import cover_beyond, emerges, on_bank, outlets

if TYPE_CHECKING:
    from .brief import Brief
    from .laying import Laying

HALVINGS = 16
FLOW_MARGIN = 1.05  # on the least slope, since the flow changes a little with the design
SPARE = 0.001  # m: kept below the highest start, so that rounding does not end the last stretch early


def daylight_fixed_outlets(brief: Brief, lay: Callable[[], Laying]) -> None:
    """Let those daylight whose fixed end is so high that the pipe reaches the surface. `lay` tells their sizes."""
    network, pipes = brief.network, brief.network.pipes
    depth = np.where(outlets(network), network.nodes.rim[pipes.dn] - brief.end, np.nan)
    sizes = np.where(np.isnan(brief.size), brief.catalogue.sizes(np.arange(len(pipes)))[[0, -1]], brief.size)
    surely, perhaps = emerges(depth, sizes + pipes.wall)
    if perhaps.any():
        brief.let_daylight(perhaps, brief.end)
    if (perhaps & ~surely).any():
        brief.let_daylight(emerges(depth, lay().diameter + pipes.wall) & perhaps, brief.end)


def daylight_free_outlets(brief: Brief, lay: Callable[[], Laying], harm: Callable[[Laying], Array]) -> None:
    """End a storm sewer on the ground at the foot of a bank or, if the pipes cannot stay so high, as near as may be."""
    network, pipes = brief.network, brief.network.pipes
    wanted = outlets(network) & np.isnan(brief.end) & ~np.isnan(network.nodes.rim[pipes.dn])
    if brief.settings.system != "storm" or not wanted.any():
        return
    smallest = np.where(np.isnan(brief.size), brief.catalogue.sizes(np.arange(len(pipes)))[0], brief.size)
    wanted &= on_bank(brief.ground, pipes.length, brief.crown_depth + smallest)
    if not wanted.any():
        return
    buried, daylights, end = lay(), brief.daylights, brief.end
    ground, before = network.nodes.rim[pipes.dn], harm(buried) + _lost_drop(buried)
    brief.let_daylight(daylights | wanted, np.where(wanted, ground, end))
    highest = np.minimum(_highest_end(buried), ground) - SPARE
    for level in (ground, highest):
        tried = wanted & emerges(ground - level, buried.diameter + pipes.wall)
        if not tried.any():
            continue
        brief.let_daylight(daylights | tried, np.where(tried, level, end))
        trial, at = lay(), np.flatnonzero(tried)
        good = tried & (brief.summed(harm(trial) + _lost_drop(trial) - before) <= 1e-6)
        good[at] &= _is_covered(brief, at, trial.invert_up[at], trial.diameter[at])
        good &= emerges(ground - level, trial.diameter + pipes.wall)
        daylights, end, wanted = daylights | good, np.where(good, level, end), wanted & ~good
    brief.let_daylight(daylights, end)


def _ceiling(laying: Laying) -> Array:
    """The highest invert at which the pipes that enter let each pipe start."""
    brief, pipes, size = laying.brief, laying.brief.network.pipes, len(laying.brief.network.nodes)
    crown = np.where(brief.buried, laying.invert_dn + laying.diameter - laying.step, np.inf)
    by_crown = least(pipes.dn, crown, size, np.inf)[pipes.up] - laying.diameter
    by_invert = least(pipes.dn, laying.invert_dn - brief.drop, size, np.inf)[pipes.up]
    return np.where(brief.buried & ~brief.unbound, np.minimum(by_crown, by_invert), np.inf)


def _lost_drop(laying: Laying) -> Array:
    """How much of the drop above each pipe has been given up for a fixed level."""
    return np.asarray(np.maximum(laying.invert_up - _ceiling(laying) - 1e-6, 0))


def _highest_end(laying: Laying) -> Array:
    """How high each outlet could end at its size, with the pipes above it as they lie."""
    brief, pipes = laying.brief, laying.brief.network.pipes
    which, end = np.flatnonzero(outlets(brief.network)), np.full(len(pipes), np.nan)
    options = brief.options(which, laying.runoff.flow[which], laying.barrels[which])
    slope = options.flattest[laying.row[which], np.arange(len(which))] * FLOW_MARGIN
    start = np.minimum(_ceiling(laying)[which], brief.roof.take(which).start(slope) - laying.diameter[which])
    end[which] = np.where(np.isnan(brief.start[which]), start, brief.start[which]) - slope * pipes.length[which]
    return end


def _is_covered(brief: Brief, which: Array, start: Array, size: Array) -> Array:
    """Whether these pipes, which daylight, have their cover everywhere but on the last stretch."""
    pipes = brief.network.pipes
    wall = pipes.wall[which]
    required = brief.crown_depth[which] - wall - 1e-8
    ground, length = brief.ground.take(which), pipes.length[which]
    return np.asarray(cover_beyond(ground, length, start, brief.end[which], size + wall, required) >= required)


def lower_start(brief: Brief, which: Array, start: Array, size: Array) -> Array:
    """The crown at which each of these pipes must start to have its cover. NaN if it has, or if none gives it."""
    low, high = brief.end[which] + brief.least_slope[which] * brief.network.pipes.length[which], start
    cured = ~_is_covered(brief, which, high, size) & _is_covered(brief, which, low, size) & (low < high)
    for _ in range(HALVINGS if cured.any() else 0):
        middle = (low + high) / 2
        covered = _is_covered(brief, which, middle, size)
        low, high = np.where(covered, middle, low), np.where(covered, high, middle)
    return np.where(cured, low + size - SPARE, np.nan)
