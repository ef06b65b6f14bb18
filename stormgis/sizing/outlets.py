"""Which outlets a design lets daylight, and how high those may start."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from .daylight import cover_beyond, emerges, on_bank, outlets

if TYPE_CHECKING:
    from .brief import Brief
    from .laying import Laying

HALVINGS = 16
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
    """End a storm sewer on the ground at the foot of a bank, unless the pipes above it cannot stay so high."""
    network, pipes = brief.network, brief.network.pipes
    wanted = outlets(network) & np.isnan(brief.end) & ~np.isnan(network.nodes.rim[pipes.dn])
    if brief.settings.system != "storm" or not wanted.any():
        return
    smallest = np.where(np.isnan(brief.size), brief.catalogue.sizes(np.arange(len(pipes)))[0], brief.size)
    wanted &= on_bank(brief.ground, pipes.length, brief.crown_depth + smallest)
    if not wanted.any():
        return
    daylights, end, before = brief.daylights, brief.end, harm(lay())

    def let(chosen: Array) -> None:
        brief.let_daylight(daylights | chosen, np.where(chosen, network.nodes.rim[pipes.dn], end))

    let(wanted)
    trial, at = lay(), np.flatnonzero(wanted)
    worse = brief.summed(harm(trial) - before) > 1e-6
    worse[at] |= ~_is_covered(brief, at, trial.invert_up[at], trial.diameter[at])
    let(wanted & ~worse)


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
