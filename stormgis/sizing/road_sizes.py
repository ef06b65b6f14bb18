"""The sizes that the road storms ask for. Sizes are rows of the catalogue."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..analysis.solve import Solution
from ..arrays import Array
from ..network.limits import SLACK
from .freeboard import enlarged
from .laying import Laying
from .roads import RoadRules


def enlarged_for_roads(laying: Laying, solution: Solution, frozen: Array) -> Array:
    """The size at which each pipe keeps the pavements dry and the sags draining, or 0 if it may stay."""
    brief, needed = laying.brief, 0 * laying.row
    if not solution.roads:
        return needed
    rules = RoadRules(brief.network, brief.settings)
    for period, state in solution.roads.items():
        in_storm = replace(solution, checks=(state,), roads={})
        needed = np.maximum(needed, enlarged(laying, in_storm, frozen, rules.highest_water(period)))
        # Where a ditch ends freely, only its own depth lowers the water there.
        excess = np.where(rules.pavement_period == period, rules.over_pavement(state)[1], np.nan)
        stream = state.grade.stream
        ends_freely = ~state.grade.held | (stream.at_outfall & np.isnan(stream.tailwater[stream.dst]))
        deepens = (excess > SLACK) & ends_freely & np.isnan(brief.size) & np.isnan(brief.floor) & ~frozen
        deeper = brief.catalogue.row_of(slice(None), laying.diameter + np.where(deepens, excess, 0))
        needed = np.maximum(needed, np.where(deepens, deeper, 0))
    return needed
