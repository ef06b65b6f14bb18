"""Pipes that run full by design: force mains and inverted siphons."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array, ratio
from ..hydraulics.siphon import head_needed
from .kept import keeps

if TYPE_CHECKING:
    from .brief import Brief

MOST_BARRELS = 3  # of a siphon, as long as its velocity allows: our own limit


class Pressed(NamedTuple):
    diameter: Array
    barrels: Array
    invert_up: Array
    invert_dn: Array


def pressed(brief: Brief, which: Array, flow: Array, daily: Array, arriving: Array) -> Pressed:
    """`daily` is the flow that must cleanse a siphon, and `arriving` the lowest invert that enters above each pipe.

    A force main is the smallest size within its greatest velocity, and follows the ground at least cover. A siphon's
    size is the largest that one barrel keeps clean, and its outlet lies lower by the head that it needs.
    """
    settings, pipes, siphon = brief.settings, brief.network.pipes, brief.siphon[which]
    sizes = brief.catalogue.sizes(which) + np.zeros(len(which))
    areas = brief.conduit_at(which, sizes, np.ones(len(which))).full.area
    fast_enough = np.maximum((areas * settings.siphon_velocity <= daily).sum(0) - 1, 0)
    slow_enough = np.minimum((areas * pipes.barrels[which] * settings.max_main_velocity < flow).sum(0), len(sizes) - 1)
    size = sizes[np.where(siphon, fast_enough, slow_enough), np.arange(len(which))]
    size = np.where(np.isnan(brief.size[which]), size, brief.size[which])

    area = brief.conduit_at(which, size, np.ones(len(which))).full.area
    cleansed = np.clip(np.floor(ratio(flow, area * settings.siphon_velocity, 1.0)), 1, MOST_BARRELS)
    needed = np.maximum(cleansed, np.ceil(flow / (area * brief.scour[which])))
    barrels = np.where(
        siphon & ~pipes.is_given("barrels")[which] & ~keeps(pipes, "diameter")[which], needed, pipes.barrels[which]
    )

    ground, depth = brief.ground, brief.crown_depth[which] + size
    start, end = ground.level[ground.first[which]] - depth, ground.level[ground.last[which]] - depth
    head = head_needed(brief.conduit_at(which, size, barrels), flow, pipes.length[which], settings.siphon_k)
    start = np.where(siphon, np.minimum(start, arriving), start)
    start = np.where(np.isnan(brief.start[which]), start, brief.start[which])
    end = np.where(siphon, np.minimum(end, start - head), end)
    return Pressed(size, barrels, start, np.where(np.isnan(brief.end[which]), end, brief.end[which]))
