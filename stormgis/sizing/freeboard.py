"""Enlarge pipes until the water in each structure is low enough. Sizes are rows of the catalogue."""

from __future__ import annotations

import numpy as np

from ..analysis.solve import Solution
from ..arrays import Array
from ..network.limits import SLACK
from .laying import Laying
from .needs import Needs, needs
from .passing import room_to_grow
from .trial import Trial

ROUNDS = 60
SPARE = 0.01  # m: aimed for, since larger pipes change the flows a little
WORTHWHILE = 1e-4  # m: a smaller gain is none


def enlarged(laying: Laying, solution: Solution, frozen: Array) -> Array:
    """The size that each pipe needs, or 0 if it may stay. None grows for a structure that no size cures."""
    brief = laying.brief
    allowed = brief.highest_water
    failing, row = solution.level > allowed + SLACK, laying.row
    if not failing.any():
        return 0 * row
    bound = None
    if not np.isnan(brief.floor).all():
        bound = needs(brief, laying.runoff.flow, laying.barrels, laying.step, laying.least_row, roof=laying.roof)
    largest = np.where(frozen, row, _largest(laying, bound))
    trial = Trial(laying, solution, bound, failing)
    failing[trial.nodes] &= trial.level(trial.grades(largest)) <= allowed[trial.nodes] + SLACK

    follows = np.isnan(brief.size) & brief.buried
    for _ in range(ROUNDS):
        if not failing.any():
            break
        trial = Trial(laying, solution, bound, failing)
        grades = trial.grades(row)
        excess = trial.level(grades) - allowed[trial.nodes] + SPARE
        failing[trial.nodes] &= excess > 0
        gain = trial.gain(grades, np.minimum(row + 1, largest)) * (row < largest)[trial.pipes]
        chosen = _choose(trial, np.where(failing[trial.nodes], excess, np.nan), gain, trial.slack(grades))
        if not chosen.any():
            break
        row[trial.pipes] = _never_shrinking(trial, row[trial.pipes] + chosen, follows[trial.pipes])
    return np.where(row > laying.row, row, 0)


def _largest(laying: Laying, bound: Needs | None) -> Array:
    """The largest size that breaks neither a fixed level nor the greatest depth, here or downstream."""
    brief, pipes, row = laying.brief, laying.brief.network.pipes, laying.row
    room = brief.settings.max_depth - laying.depth
    room = np.where(room < -SLACK, np.inf, room)
    if len(brief.network.crossings):
        room = np.minimum(room, room_to_grow(laying))
    largest = brief.catalogue.row_under(laying.diameter + room)
    if bound:
        fits = bound.lack <= bound.lack[row, np.arange(len(row))] + 1e-6
        largest = np.minimum(largest, len(fits) - 1 - fits[::-1].argmax(0))
    free = np.isnan(brief.size) & ~brief.pressed
    below = np.full(len(brief.network.nodes), len(brief.catalogue))
    for wave in reversed(brief.network.order):
        wave = wave[free[wave] & brief.buried[wave]]
        largest[wave] = np.maximum(np.minimum(largest[wave], below[pipes.dn[wave]]), row[wave])
        np.minimum.at(below, pipes.up[wave], largest[wave])
    return np.where(free, np.maximum(largest, row), row)


def _choose(trial: Trial, excess: Array, gain: Array, slack: Array) -> Array:
    """For each structure with an `excess`, the pipe below it that gains most by growing a size.

    Where that one is far from enough, so do those that gain at least half as much.
    """
    up, dn = trial.network.pipes.up, trial.network.pipes.dn
    best = np.zeros(len(excess))
    for wave in reversed(trial.order):
        np.maximum.at(best, up[wave], np.maximum(gain[wave], np.minimum(best[dn[wave]], slack[wave])))
    share = np.clip(3 * best / excess, 0.5, 1)
    wanted = np.where(np.isnan(excess) | (best < WORTHWHILE), np.inf, best * share)
    for wave in trial.order:
        asked = wanted[up[wave]]
        np.minimum.at(wanted, dn[wave], np.where(slack[wave] >= asked, asked, np.inf))
    return np.asarray(gain >= wanted[up])


def _never_shrinking(trial: Trial, row: Array, free: Array) -> Array:
    up, dn = trial.network.pipes.up, trial.network.pipes.dn
    entering = np.zeros(len(trial.nodes), int)
    for wave in trial.order:
        wave = wave[free[wave]]
        row[wave] = np.maximum(row[wave], entering[up[wave]])
        np.maximum.at(entering, dn[wave], row[wave])
    return row
