"""The distance from each inlet to the next one down the street."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Array, numbered
from ...network.limits import SLACK, Limits
from .sewer_run import SewerRun
from .streets import StreetPlan


def check_spacing(job: SewerRun, plan: StreetPlan) -> Array:
    """Check `max_inlet_spacing`. Returns the structures whose route is part of too long a gap.

    It does not apply to an inlet whose street is known to lead to no other, or to a sag that nothing passes.
    """
    nodes, streets, limit = job.network.nodes, plan.streets, job.settings.max_inlet_spacing
    too_far = np.zeros(len(nodes), bool)
    if not limit:
        return too_far
    ends = np.where((plan.source != "") | job.network.is_outfall | streets.sag, np.inf, np.nan)
    gap, length = np.append(ends, np.nan), shapely.length(plan.route)
    for wave in reversed(streets.order):
        wave = wave[streets.to[wave] >= 0]
        to = streets.to[wave]
        gap[wave] = length[wave] + np.where(streets.is_inlet[to], 0, gap[to])
    gap = gap[:-1]
    Limits(nodes, job.findings).over("max_inlet_spacing", gap, limit, applies=streets.is_inlet & np.isfinite(gap))
    job.findings.not_checked("max_inlet_spacing", nodes, streets.is_inlet & np.isnan(gap), "no_next_inlet")
    too_far = streets.is_inlet & np.isfinite(gap) & (gap > limit * (1 + SLACK))
    for wave in streets.order:
        to = streets.to[wave[too_far[wave]]]
        too_far[to[~streets.is_inlet[to]]] = True
    return np.asarray(too_far)


def fill_gaps(plan: StreetPlan, too_far: Array, on: Array, distance: Array, limit: float) -> tuple[Array, Array]:
    """Evenly spaced inlets for the routes that are `too_far`: the structure that each one's route starts from, and its
    distance from that route's end.

    Those already proposed `on` a route (or −1), at a `distance` from its end, divide it first. Where a route ends at a
    structure that is no inlet, one is proposed there.
    """
    routes, kept = np.flatnonzero(too_far), (on >= 0) & too_far[on]
    route = np.concatenate([routes, routes, on[kept]])
    stop = np.concatenate([np.zeros(len(routes)), shapely.length(plan.route[routes]), distance[kept]])
    order = np.lexsort((stop, route))
    route, stop = route[order], stop[order]
    gap = np.diff(stop) * (np.diff(route) == 0)
    count = np.maximum(np.ceil(gap / limit - SLACK) - 1, 0).astype(int)
    at, place = numbered(count)
    between = stop[at] + gap[at] * (place + 1) / (count[at] + 1)
    bare = routes[~plan.streets.is_inlet[plan.streets.to[routes]]]
    return np.concatenate([route[at], bare]), np.concatenate([between, np.zeros(len(bare))])
