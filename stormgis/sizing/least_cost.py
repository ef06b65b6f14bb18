"""The cheapest design that meets all that the rule design meets."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy

import numpy as np

from ..analysis.conduits import conduit_of
from ..analysis.flows import Routing, Runoff, route
from ..analysis.solve import Solution, Storms, solve
from ..arrays import Array, ratio, total
from ..hydraulics.friction import velocity_head
from ..network.graph import pieces, reachable
from ..network.limits import SLACK
from .costs import Costing
from .design import adopt
from .drops import loss_drops
from .freeboard import SPARE, enlarged
from .fronts import cheapest
from .laying import Laying
from .road_sizes import enlarged_for_roads
from .roads import road_excess
from .search import Search, slopes_at
from .water_limits import WaterLimits

# After so many rounds, the pipes below a fault go back to the rule design; after more, those above it too.
PATIENCE, LAST_RESORT, ROUNDS = 7, 9, 11
SHARES = (0.5, 1.0)  # of its structures' losses, that a pipe's own fall must cover in the first rounds
SPARE_FLOW = 1.002  # laid for, so that the flows and the design come to agree
_COMPARED = ("diameter", "invert_up", "invert_dn")  # the width follows the diameter
_LAID = (*_COMPARED, "width")


def least_cost(
    rule: Laying, solution: Solution, storms: Storms, costing: Costing, progress: Callable[[float], None]
) -> Solution:
    """Lay the pipes anew wherever that is cheaper. Each piece of the network keeps the best design that passes.

    Flows depend on the design, through its travel times. So each round lays for the flows of the last, and then
    checks its own flows and grade line. Water that stands too high is met at first by fall to spare for the losses,
    and then by larger pipes.
    """
    network, pipes, size = rule.brief.network, rule.brief.network.pipes, len(rule.brief.network.nodes)
    search, routing, piece = Search(rule, costing), Routing.as_drawn(network), pieces(pipes.up, pipes.dn, size)
    limits = WaterLimits(rule.brief)
    allowed = np.fmax(limits.of(solution), 0) + SLACK
    on_road = road_excess(solution) + SLACK
    governs, carried, best, lowest = pipes.governs, _carries(rule), rule, _cost(costing, piece, pipes.up)
    free, flow, step, spare_k = search.free.copy(), rule.runoff.flow, rule.step, np.zeros(len(pipes))
    unsettled, at_least = total(piece[pipes.up], free, size) > 0, np.zeros(len(pipes), int)
    for done in range(ROUNDS):
        if not unsettled.any():
            break
        progress(1 - 0.7**done)
        working = unsettled[piece[pipes.up]]
        trial = _mixed(best, rule, working)
        search.apply(cheapest(search.tree(free & working, flow, step, at_least, spare_k)), trial)
        solution = _tried(trial, routing, storms, solution)
        drops = loss_drops(network, trial.runoff.flow, rule.brief.settings)
        broken = carried & ~_carries(trial) | (drops > step + 1e-4)
        too_high = limits.structures(limits.of(solution) > allowed)
        faults = too_high | (road_excess(solution) > on_road) | (total(pipes.up, broken, size) > 0)
        passes, cost = total(piece, faults, size) == 0, _cost(costing, piece, pipes.up)
        cheaper = cost < lowest * (1 - 1e-9)
        better = unsettled & passes & cheaper
        best, lowest = _mixed(best, trial, better[piece[pipes.up]]), np.where(better, cost, lowest)

        # The first round's flows were the rule design's, and may have been higher than they need be.
        spare = (total(piece[pipes.up], flow > trial.runoff.flow * SPARE_FLOW**2, size) > 0) & (done == 0)
        unsettled &= spare | (~passes & cheaper)
        flow = np.maximum(flow * (done > 0), trial.runoff.flow * np.where(trial.runoff.sum_ca > 0, SPARE_FLOW, 1))
        trial.step = step = np.maximum(step, drops)
        if done < len(SHARES):
            spare_k = np.maximum(spare_k, SHARES[done] * _losses_below(solution, too_high))
        elif unsettled.any():
            at_least = np.maximum(at_least, enlarged(trial, solution, ~free))
            at_least = np.maximum(at_least, enlarged_for_roads(trial, solution, ~free))
        if done >= PATIENCE:
            free &= ~reachable(pipes.up, pipes.dn, faults)[pipes.up]
        if done >= LAST_RESORT:
            free &= ~reachable(pipes.dn, pipes.up, faults)[pipes.dn]

    solution = _tried(best, routing, storms, solution)
    same = np.all([np.abs(getattr(best, name) - getattr(rule, name)) < 1e-4 for name in _COMPARED], axis=0)
    pipes.governs = np.where(same, governs, "least_cost")
    return solution


def _tried(laying: Laying, routing: Routing, storms: Storms, earlier: Solution) -> Solution:
    """Write a design into the pipes, give it its own flows, and solve it."""
    network, settings = laying.brief.network, laying.brief.settings
    adopt(laying)
    fresh, slope = Runoff(network, routing, storms.sizing, settings), np.where(laying.brief.pressed, 0, network.slope)
    laying.runoff = route(fresh, routing, conduit_of(network.pipes, settings), slope)
    return solve(network, storms, settings, (routing, laying.runoff), earlier)


def _cost(costing: Costing, piece: Array, up: Array) -> Array:
    """Of each piece of the network, as its pipes now are."""
    by_pipe, by_structure = map(np.nan_to_num, costing.of_design())
    return np.asarray(total(piece[up], by_pipe, len(piece)) + total(piece, by_structure, len(piece)))


def _losses_below(solution: Solution, too_high: Array) -> Array:
    """What each pipe loses in its structures, in velocity heads when full, if it backs water up to these. Else 0."""
    network, coefficient = solution.system.network, np.zeros(len(solution.system.sound))
    up, dn = network.pipes.up, network.pipes.dn
    for grade in (state.grade for state in solution.checks if too_high.any()):
        reach = grade.stream.reach
        felt = grade.held & (grade.water.depth_in > np.maximum(reach.uniform, reach.critical) + SPARE)
        backs_up = reachable(up[felt], dn[felt], too_high)[up]
        lost = ratio(np.nan_to_num(grade.terms["H"]), velocity_head(grade.water.velocity_in))
        coefficient = np.maximum(coefficient, backs_up * np.clip(lost + grade.exit_k * (grade.exit_k != 1), 0, 3))
    return coefficient


def _mixed(one: Laying, other: Laying, where: Array) -> Laying:
    """A copy of one design, with some pipes as in another."""
    mixed = copy(one)
    for name in _LAID:
        setattr(mixed, name, np.where(where, getattr(other, name), getattr(one, name)))
    return mixed


def _carries(laying: Laying) -> Array:
    """The pipes whose slopes suit their own flows."""
    brief, slope = laying.brief, laying.slope
    flattest, steepest = (
        limit[laying.row, np.arange(len(laying.row))] for limit in slopes_at(brief, laying.runoff.flow, laying.barrels)
    )
    return np.asarray((slope >= flattest * (1 - 5e-7)) & (slope <= steepest * (1 + 5e-7)) & ~brief.pressed)
