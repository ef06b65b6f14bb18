"""Enlarge pipes until the water is low enough for freeboard and `max_surcharge`. Sizes are rows of the catalogue."""

from __future__ import annotations

import numpy as np

from ..analysis.grade import Grade
from ..analysis.solve import Solution
from ..arrays import Array, greatest, mask_of
from ..network.limits import SLACK
from .laying import Laying
from .needs import Needs, needs
from .passing import room_to_grow
from .trial import Trial
from .water_limits import WaterLimits

ROUNDS = 60
SPARE = 0.01  # m: aimed for, since larger pipes change the flows a little
NO_GAIN = 1e-4  # m: a smaller gain is none
# A pipe whose flow would fill it at under `SLUGGISH` is large already. It grows another size only to gain
# `WORTHWHILE`, or else all that is lacking. Both are our own limits.
SLUGGISH = 0.6  # m/s
WORTHWHILE = 0.03  # m


def enlarged(laying: Laying, solution: Solution, frozen: Array, allowed: Array | None = None) -> Array:
    """The size that each pipe needs, or 0 if it may stay. None grows for a place that no size cures.

    `allowed` gives other limits on the levels in the structures, in place of freeboard and surcharge.
    """
    brief, limits, row = laying.brief, WaterLimits(laying.brief, allowed), laying.row
    excess = limits.of(solution)
    failing = excess > SLACK
    if not failing.any():
        return 0 * row
    bound = None
    if not np.isnan(brief.floor).all():
        bound = needs(brief, laying.runoff.flow, laying.barrels, laying.step, laying.least_row, roof=laying.roof)
    largest = np.where(frozen, row, _largest(laying, bound))
    trial = Trial(laying, solution, bound, limits.structures(failing))
    at_best = limits.excess(trial.grades(largest), trial.nodes, trial.pipes)
    # A structure that cannot have its freeboard may still be kept from flooding.
    waived = np.where((at_best > SLACK) & (excess > limits.freeboard + SLACK), limits.freeboard, 0)
    failing &= at_best - waived <= SLACK
    spare = np.clip((waived - at_best) / 2, 0, SPARE)

    follows = np.isnan(brief.size) & brief.buried
    for _ in range(ROUNDS):
        if not failing.any():
            break
        trial = Trial(laying, solution, bound, limits.structures(failing))
        grades, larger = trial.grades(row), np.minimum(row + 1, largest)
        excess = limits.excess(grades, trial.nodes, trial.pipes) - waived
        failing &= excess + spare > SLACK
        own, by_inflows = trial.gains(grades, row, larger)
        own += trial.crown_rise(row, larger) * limits.pipes(failing)[trial.pipes]
        lacking, wanted = (
            greatest(limits.at[failing], values[failing], len(brief.network.nodes))[trial.nodes]
            for values in (excess, excess + spare)
        )
        chosen = _to_grow(trial, grades, (row < largest)[trial.pipes], (own, by_inflows), lacking, wanted)
        if not chosen.any():
            break
        row[trial.pipes] = _never_shrinking(trial, row[trial.pipes] + chosen, follows[trial.pipes])
    return np.where(row > laying.row, row, 0)


def _to_grow(
    trial: Trial, grades: list[Grade], able: Array, gains: tuple[Array, Array], lacking: Array, wanted: Array
) -> Array:
    """The pipes to grow by a size, where the water at each structure is `lacking` too high and should fall `wanted`.

    Some methods take a structure's loss from the pipes that enter it, so those that bring in most energy may grow in
    place of the one that leaves.
    """
    up, dn, size = trial.network.pipes.up, trial.network.pipes.dn, len(trial.nodes)
    flow = np.fmax.reduce([grade.stream.flow for grade in grades])
    system = grades[0].stream.system
    speed = flow / system.conduit.full.area
    energy = np.where(able & (flow > 0), flow * speed**2, np.nan)
    main = energy >= greatest(dn, energy, size)[dn] / 2
    inflow_speed = greatest(dn[main], speed[main], size)[up]
    own, by_inflows = gains[0] * able, gains[1] * ~np.isnan(inflow_speed)
    instead = by_inflows > own
    gain, speed = np.where(instead, [by_inflows, inflow_speed], [own, speed])
    speed[system.conduit.is_open | (system.entrance >= 0)] = np.inf  # ditches and culverts are slow by nature
    chosen = _worth_growing(trial, gain, speed, trial.slack(grades), lacking, wanted)
    return np.asarray((chosen & ~instead) | (main & mask_of(up[chosen & instead], size)[dn]))


def _worth_growing(trial: Trial, gain: Array, speed: Array, slack: Array, lacking: Array, wanted: Array) -> Array:
    """The gains to take. That of a pipe which is ample already counts only where it cures a structure."""
    ample = (speed < SLUGGISH) & (gain < WORTHWHILE)
    best = _best_below(trial, gain * ~ample, slack)
    slight = _best_below(trial, gain * ample, slack)
    decides = (lacking > SLACK) & (slight >= lacking) & (slight > best)
    chosen = _choose(trial, np.where(decides, np.nan, wanted), gain * ~ample, slack, best)
    return np.asarray(chosen | _choose(trial, np.where(decides, wanted, np.nan), gain * ample, slack, slight))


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
        largest = np.minimum(largest, len(fits) - 1 - fits[::-1].argmax(0) * ~np.isnan(brief.floor))
    free = np.isnan(brief.size) & ~brief.pressed
    below = np.full(len(brief.network.nodes), len(brief.catalogue))
    for wave in reversed(brief.network.order):
        wave = wave[free[wave] & brief.buried[wave]]
        largest[wave] = np.maximum(np.minimum(largest[wave], below[pipes.dn[wave]]), row[wave])
        np.minimum.at(below, pipes.up[wave], largest[wave])
    return np.where(free, np.maximum(largest, row), row)


def _best_below(trial: Trial, gain: Array, slack: Array) -> Array:
    """The most that the water in each structure falls when one pipe below it grows a size."""
    up, dn = trial.network.pipes.up, trial.network.pipes.dn
    best = np.zeros(len(trial.nodes))
    for wave in reversed(trial.order):
        np.maximum.at(best, up[wave], np.maximum(gain[wave], np.minimum(best[dn[wave]], slack[wave])))
    return best


def _choose(trial: Trial, excess: Array, gain: Array, slack: Array, best: Array) -> Array:
    """For each structure with an `excess`, the pipe below it that gains most by growing a size.

    Where that one is far from enough, so do those that gain at least half as much.
    """
    up, dn = trial.network.pipes.up, trial.network.pipes.dn
    share = np.clip(3 * best / excess, 0.5, 1)
    wanted = np.where(np.isnan(excess) | (best < NO_GAIN), np.inf, best * share * (1 - 1e-9))
    for wave in trial.order:
        asked = wanted[up[wave]]
        np.minimum.at(wanted, dn[wave], np.where(slack[wave] >= asked, asked, np.inf))
    return np.asarray(gain >= wanted[up])


def _never_shrinking(trial: Trial, row: Array, free: Array) -> Array:
    up, dn = trial.network.pipes.up, trial.network.pipes.dn
    joins = free & ~np.isin(up, up[np.concatenate(trial.order)])
    entering = greatest(dn[joins], row[joins], len(trial.nodes), 0).astype(int)
    for wave in trial.order:
        wave = wave[free[wave]]
        row[wave] = np.maximum(row[wave], entering[up[wave]])
        np.maximum.at(entering, dn[wave], row[wave])
    return row
