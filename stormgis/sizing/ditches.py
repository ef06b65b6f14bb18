"""What the design of ditches and culverts adds to that of pipes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.conduits import is_ditch
from ..analysis.solve import Solution
from ..arrays import Array, greatest, least
from ..hydraulics.culvert import inlet_control
from ..network.graph import reachable
from ..network.limits import SLACK
from ..network.table import Table
from ..spec.resolved import Settings
from .brief import Brief, Options
from .criteria import SURVEY
from .kept import is_asked
from .roads import road_excess
from .water_limits import WaterLimits

if TYPE_CHECKING:
    from .laying import Laying

# The name that each reason for a pipe's size or slope has for a ditch, and for a culvert.
DITCH_WORDS = {
    "min_diameter": "min_channel_depth", "max_fill": "channel_freeboard", "freeboard": "channel_freeboard",
    "min_cover": "ground", "min_slope": "min_channel_slope",
}  # fmt: skip
CULVERT_WORDS = {
    "min_diameter": "min_culvert",
    "capacity": "headwater",
    "freeboard": "headwater",
    "min_cover": "ground",
}


def open_sections(pipes: Table, settings: Settings) -> None:
    """Free the beds that an earlier design chose, and give sloping sides to the ditches that lack them."""
    ditch = is_ditch(pipes)
    if ditch.any():
        pipes.forget("width", ditch & ~is_asked(pipes, "width"))
        sloping = ditch & (pipes.shape != "rectangular") & ~(is_asked(pipes, "width") & (pipes.side_slope > 0))
        pipes.derive("side_slope", max(settings.side_slope, settings.min_side_slope, settings.min_far_slope), sloping)


def fitting(brief: Brief, wave: Array, options: Options, flow: Array, ceiling: Array) -> tuple[Array, Array]:
    """The sizes that hold the water at their entrance, and the culverts that need more barrels.

    A steep ditch is entered at critical depth. A culvert is tried under inlet control, since the water below it
    is not yet known: no smaller one can do, and `freeboard.enlarged` finds whether a larger is needed. One
    that water may pass over starts from the smallest size.
    """
    settings, conduit, rise = brief.settings, options.conduit, options.conduit.rise
    holds = conduit.critical_depth(flow) <= rise - settings.channel_freeboard
    slope = np.maximum(np.minimum(brief.ground_slope[wave], options.steepest), options.flattest)
    headwater = inlet_control(conduit, flow, slope, brief.entrance[wave])
    invert = np.fmax(np.minimum(ceiling, brief.roof.take(wave).start(slope)) - rise, brief.floor[wave])
    invert = np.where(np.isnan(brief.start[wave]), invert, brief.start[wave])
    passes = (headwater <= settings.max_headwater * rise) & (options.steepest > 0)
    low = passes & ~(invert + headwater > brief.highest_water[brief.network.pipes.up[wave]])
    # Where no size keeps the water low enough, a fixed level is at fault, and a clear entrance is all that helps.
    clear = passes & (headwater <= rise)
    passes = np.where(low.any(0), low, np.where(clear.any(0), clear, passes))
    passes = np.where(brief.culvert[wave] & ~np.isnan(brief.network.pipes.crest[wave]), options.steepest > 0, passes)

    culvert, free = brief.culvert[wave], np.isnan(brief.size[wave])
    level = inlet_control(conduit, flow, 0 * slope, brief.entrance[wave])[-1]
    too_small = (level > settings.max_headwater * rise[-1]) | (options.steepest[-1] <= 0)
    return np.where(culvert, passes, holds | ~brief.ditch[wave]), culvert & free & too_small


def relieved(laying: Laying, solution: Solution, frozen: Array) -> Array:
    """The next size of each culvert whose HW/D is too great, or 0."""
    brief, row = laying.brief, laying.row
    if not brief.culvert.any():
        return 0 * row
    limit = brief.settings.max_headwater * laying.diameter
    grades = [state.grade for state in solution.checks]
    headwater = np.fmax.reduce([grade.needs for grade in grades]) - laying.invert_up
    tailwater = np.fmax.reduce([grade.tail for grade in grades]) - laying.invert_up
    # No size cures a culvert that its tailwater alone drowns.
    grows = brief.culvert & (headwater > limit * (1 + SLACK)) & ~(tailwater > limit)
    return np.where(grows & np.isnan(brief.size) & ~frozen, np.minimum(row + 1, len(brief.catalogue) - 1), 0)


def regraded(laying: Laying, frozen: Array) -> Array:
    """The depth at which each ditch's bed would meet the culvert below it, as a row of the catalogue, or 0."""
    brief, pipes, size = laying.brief, laying.brief.network.pipes, len(laying.brief.network.nodes)
    if not brief.culvert.any():
        return np.zeros(len(pipes), int)
    # A culvert that lies on the lowest of several beds leaves the others as they are.
    entrance = greatest(pipes.up, np.where(brief.culvert & np.isnan(brief.start), laying.invert_up, np.nan), size)
    step = (least(pipes.dn, laying.invert_dn, size) - entrance)[pipes.dn]
    deeper = brief.catalogue.row_of(slice(None), laying.diameter + np.nan_to_num(step))
    room = np.nan_to_num(laying.invert_dn - brief.floor, nan=np.inf) > step
    sinks = brief.ditch & (step > SURVEY) & room & np.isnan(brief.start) & np.isnan(brief.end)
    return np.where(sinks & np.isnan(brief.size) & ~frozen, deeper, 0)


def trimmed(
    laying: Laying, solution: Solution, at_least: Array, attempt: Callable[[Array, Solution], tuple[Laying, Solution]]
) -> tuple[Laying, Solution]:
    """Growth overshoots, so each culvert gives back the sizes that the water above it does not need."""
    brief, pipes = laying.brief, laying.brief.network.pipes
    limits = WaterLimits(brief)

    def too_high() -> Array:
        return np.asarray(_too_high(laying, solution) | limits.structures(limits.of(solution) > SLACK))

    floods, tried = too_high(), ~brief.culvert
    while (shrinks := ~tried & (at_least == laying.row) & (at_least > 0) & ~floods[pipes.up]).any():
        laying, solution = attempt(at_least - shrinks, solution)
        spoilt = too_high() & ~floods
        # A culvert that fails is at fault itself. Otherwise, so is any below a structure that does, or else any.
        undone = brief.anywhere(spoilt[pipes.up])
        needed = shrinks & spoilt[pipes.up]
        for suspects in (reachable(pipes.up, pipes.dn, spoilt)[pipes.up], undone):
            needed |= shrinks & suspects & ~brief.anywhere(needed)
        tried |= needed
        at_least = at_least - (shrinks & ~undone)
        if undone.any():
            laying, solution = attempt(at_least, solution)
    return laying, solution


def _too_high(laying: Laying, solution: Solution) -> Array:
    """The structures that lack their freeboard, fail in a road storm, or whose culvert has too great an HW/D."""
    brief = laying.brief
    limit = np.where(brief.culvert, laying.invert_up + brief.settings.max_headwater * laying.diameter, np.nan)
    limit = np.fmin(brief.highest_water, least(brief.network.pipes.up, limit, len(brief.network.nodes)))
    return np.asarray((solution.level > limit + SLACK) | (road_excess(solution) > SLACK))
