"""Size and lay a network by rule, then mend what one pass downstream cannot foresee."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..analysis.conduits import complete_roughness
from ..analysis.flows import Routing, Runoff, report_splits
from ..analysis.grade import batches
from ..analysis.solve import Solution, Storms, solve
from ..arrays import Array, least, mask_of, total
from ..network.findings import Findings
from ..network.graph import reachable
from ..network.model import Network
from ..network.table import Table
from ..spec.resolved import Settings
from .brief import Brief
from .ditches import CULVERT_WORDS, DITCH_WORDS, open_sections, regraded, relieved, trimmed
from .drops import loss_drops
from .freeboard import enlarged
from .kept import keeps
from .laying import SIZE_REASONS, SLOPE_REASONS, Laying
from .lifts import place_lifts, remove_lifts
from .needs import needs
from .outlets import daylight_fixed_outlets, daylight_free_outlets
from .passing import clashes, laid_gaps
from .road_sizes import enlarged_for_roads

ROUNDS = 12  # for flows and drops to settle; two or three are usual


def design(
    network: Network, storms: Storms, settings: Settings, findings: Findings, progress: Callable[[float], None]
) -> tuple[Laying, Solution]:
    """Set the size and inverts of every pipe, unless kept. Returns them, and the flows and levels in them."""
    pipes = network.pipes
    pipes.forget("barrels", ~keeps(pipes, "diameter"))
    pipes.complete("barrels", 1.0)
    open_sections(pipes, settings)
    complete_roughness(pipes, settings)
    routing, barrels = Routing.as_drawn(network), pipes.barrels
    report_splits(network, network.has_pipe, "its outgoing pipes have no `split`", findings)

    plain = None

    def runoff() -> Runoff:
        return Runoff(network, routing, storms.sizing, settings)

    def one_pass(brief: Brief) -> Laying:
        return Laying(brief, runoff(), np.zeros(len(pipes), int), np.zeros(len(pipes)), None, None)

    def first_try(brief: Brief) -> Laying:
        return _mend(one_pass(brief), runoff, np.zeros(len(pipes), int))

    def briefed(findings: Findings) -> Brief:
        brief = Brief(network, settings, findings)
        daylight_fixed_outlets(brief, lambda: one_pass(brief))
        return brief

    remove_lifts(network)
    if settings.lift_stations:
        place_lifts(network, lambda: first_try(briefed(Findings(settings.units))))
    brief = briefed(findings)

    def attempt(at_least: Array, earlier: Solution | None = None) -> tuple[Laying, Solution]:
        nonlocal plain
        step = np.zeros(len(pipes))
        for _ in range(ROUNDS):
            pipes.barrels = barrels
            plain = Laying(brief, runoff(), at_least, step, None, None, plain)
            laying = _mend(plain, runoff, at_least)
            adopt(laying)
            drops = loss_drops(network, laying.runoff.flow, settings)
            unsettled = brief.anywhere(drops > step + 1e-4)
            if not unsettled.any():
                break
            step = np.where(unsettled, np.maximum(step, drops), step)
        return laying, solve(network, storms, settings, (routing, laying.runoff), earlier)

    def afresh() -> Laying:
        """For a brief that changes, so that no earlier design can be resumed."""
        nonlocal plain
        plain = None
        laying, plain = attempt(at_least)[0], None
        return laying

    at_least, frozen = np.zeros(len(pipes), int), np.zeros(len(pipes), bool)
    daylight_free_outlets(brief, afresh, _harm)
    laying, solution = attempt(at_least)
    for_levels = at_least.copy()  # the sizes that are needed without `max_surcharge`
    rounds = ROUNDS * np.where(brief.anywhere(brief.culvert), 3, 1)
    for done in range(1, rounds.max() + 1):
        progress(1 - 0.7**done)
        before, short = at_least, _harm(laying)
        at_least = np.maximum(before, regraded(laying, frozen))
        grows = ~brief.anywhere(at_least > before) & (done <= rounds)
        if done <= 2 * ROUNDS:  # on a lower bed a smaller culvert may do
            at_least[brief.culvert & np.isin(pipes.up, pipes.dn[at_least > before])] = 0
        if grows.any():
            if settings.max_surcharge is not None:
                for_levels = np.maximum(for_levels, enlarged(laying, solution, frozen, brief.highest_water) * grows)
            larger = np.maximum(enlarged(laying, solution, frozen), relieved(laying, solution, frozen))
            larger = np.maximum(larger, enlarged_for_roads(laying, solution, frozen))
            at_least = np.maximum(at_least, larger * grows)
        if (at_least == before).all():
            break
        laying, solution = attempt(at_least, solution)
        if (worse := _harm(laying) - short).any():  # fixed levels and utilities come before freeboard
            spoilt = (brief.summed(worse) > 1e-6) & (at_least > before)
            if spoilt.any():
                at_least, frozen = np.where(spoilt, before, at_least), frozen | spoilt
                laying, solution = attempt(at_least, solution)
    if brief.culvert.any():
        laying, solution = trimmed(laying, solution, at_least, attempt)
    if settings.max_surcharge is not None:
        _reword(pipes, brief.buried & (laying.row > for_levels), "freeboard", "max_surcharge")
    added = laying.barrels > barrels
    pipes.put("barrels", laying.barrels, added)
    findings.add(
        "max_diameter", pipes, added & ~brief.siphon, flow=laying.runoff.flow, barrels=laying.barrels.astype(int)
    )
    complete_roughness(pipes, settings, findings)
    return laying, solution


def _mend(plain: Laying, runoff: Callable[[], Runoff], at_least: Array) -> Laying:
    """The rule design, mended. Where going under a utility does harm, larger and flatter pipes may stay over it."""
    best = _look_ahead(plain, runoff, at_least)
    if not (plain.under.any() or best.under.any()):
        return best
    brief, network = plain.brief, plain.brief.network
    pipes, pipe, harm = network.pipes, network.crossings.pipe, _harm(best)
    # Lifting the pipes above a fixed level hides the harm that was done below them.
    harmed = (harm > 1e-6) | ((_harm(plain) > 1e-6) & (brief.summed(harm) > 1e-6))
    above = reachable(pipes.dn, pipes.up, total(pipes.up, harmed, len(network.nodes)) > 0)[pipes.dn] | harmed
    over = (plain.under | best.under) & above[pipe]
    for _ in range(3):  # each time without those that were not cleared, or that gained nothing
        if not over.any():
            return best
        trial = _look_ahead(plain, runoff, at_least, over)
        dropped = over & ~((laid_gaps(trial)[0] > -1e-7) & (brief.summed(harm - _harm(trial))[pipe] > 1e-6))
        if not dropped.any():
            return trial
        over = over & ~dropped
    over &= ~brief.anywhere(mask_of(pipe[dropped], len(pipes)))[pipe]
    return _look_ahead(plain, runoff, at_least, over) if over.any() else best


def _look_ahead(plain: Laying, runoff: Callable[[], Runoff], at_least: Array, over: Array | None = None) -> Laying:
    """The rule design or, in each network where that misses a fixed level or lies too deep, one that looks ahead."""
    brief, step, best, roof = plain.brief, plain.step, plain, plain.roof
    crossed, forced = brief.network.crossings.pipe, np.zeros(len(step), bool)
    if over is not None:
        forced = brief.anywhere(mask_of(crossed[over], len(step)))
        under = np.flatnonzero(plain.under & ~forced[crossed])
        roof = brief.roof_under(np.arange(len(step)), under, crossed[under])
    flow, least_row, barrels, must = plain.runoff.flow, plain.least_row, plain.barrels, None
    misses = brief.anywhere((_shortfall(plain) > 0) | (np.isnan(brief.start) & _proud(plain)))
    for _ in range(ROUNDS if misses.any() else 0):
        must = needs(brief, flow, barrels, step, least_row, roof=roof).only(misses)
        best = Laying(brief, runoff(), at_least, step, must, None)
        unsettled = brief.anywhere((best.runoff.flow > flow * (1 + 1e-9)) | (best.least_row > least_row))
        if not unsettled.any():
            break
        flow = np.where(unsettled, np.maximum(flow, best.runoff.flow * 1.002), flow)
        least_row = np.maximum(least_row, best.least_row)
        barrels = np.where(unsettled, best.barrels, barrels)

    faults = _faults(best)
    tried = (faults > 0) | forced
    if not tried.any():
        return best
    flow = flow * 1.02  # larger pipes change the times a little
    should = needs(brief, flow, best.barrels, step, least_row, best.diameter, roof, over)
    ample = must and needs(brief, flow, best.barrels, step, least_row, roof=roof).only(misses)

    def laid(where: Array) -> Laying:
        return Laying(brief, runoff(), at_least, step, must and ample and must.but(ample, where), should.only(where))

    trial = laid(tried)
    better = forced | ((_faults(trial) < faults) & (brief.summed(_shortfall(trial) - _shortfall(best)) <= 1e-9))
    if (better == tried).all():
        return trial
    return laid(better) if better.any() else best


def _harm(laying: Laying) -> Array:
    """The shortfall and, where there are utilities, the height by which each pipe clashes or lies too deep."""
    brief, short = laying.brief, _shortfall(laying)
    if not len(brief.network.crossings):
        return short
    excess = laying.depth - brief.settings.max_depth - 1e-6
    designed = brief.layable & ~brief.whole & ~brief.pressed
    pipes, crossed = brief.network.pipes, brief.network.crossings.pipe
    below = reachable(pipes.up, pipes.dn, np.bincount(pipes.up[crossed], minlength=len(brief.network.nodes)) > 0)
    return np.asarray(short + (clashes(laying) + np.maximum(excess, 0) * below[pipes.up]) * designed)


def _shortfall(laying: Laying) -> Array:
    """The height by which each pipe above a fixed level ends too low, lies too flat or lacks cover."""
    brief, length = laying.brief, laying.brief.network.pipes.length
    short = np.zeros(len(length))
    for part in batches(np.flatnonzero(~np.isnan(brief.floor) & ~brief.whole & ~brief.pressed)):
        start, end, size = laying.invert_up[part], laying.invert_dn[part], laying.diameter[part]
        options = brief.options(part, laying.runoff.flow[part], laying.barrels[part])
        flat = options.flattest[brief.catalogue.row_of(part, size), np.arange(len(part))] * length[part] - (start - end)
        shallow = start + size - laying.roof.take(part).start((start - end) / length[part])
        short[part] = np.maximum(np.array([flat, shallow, brief.floor[part] - end]) - 1e-9, 0).sum(0)
    return short


def _proud(laying: Laying) -> Array:
    """The pipes that start with their crown above that of a designed pipe that enters."""
    brief, pipes = laying.brief, laying.brief.network.pipes
    crown = np.where(brief.whole | ~brief.buried, np.nan, laying.invert_dn + laying.diameter)
    lowest = least(pipes.dn, crown, len(brief.network.nodes))[pipes.up]
    return np.asarray(brief.buried & ~brief.unbound & (laying.invert_up + laying.diameter > lowest + 1e-6))


def _faults(laying: Laying) -> Array:
    """How many pipes of each one's network lie too deep, stand proud, or lack `min_drop` at their end."""
    brief = laying.brief
    deep = laying.depth > brief.settings.max_depth + 1e-6
    deep &= ~brief.whole & brief.layable & ~brief.pressed
    pipes = brief.network.pipes
    drop = laying.invert_dn - least(pipes.up, laying.invert_up, len(brief.network.nodes))[pipes.dn]
    no_drop = (brief.drop > 0) & (drop < brief.drop - 1e-6) & np.isnan(brief.end)
    return brief.summed(np.sum([deep, _proud(laying), no_drop], axis=0))


def adopt(laying: Laying) -> None:
    """Write a design into the pipes."""
    brief, pipes = laying.brief, laying.brief.network.pipes
    for name, fixed in (("diameter", brief.size), ("invert_up", brief.start), ("invert_dn", brief.end)):
        values = np.where(brief.layable, getattr(laying, name), np.nan)
        pipes.put(name, values, ~(keeps(pipes, name) & (pipes.columns[name] == fixed)))
    scaled = ~brief.conduit.is_open & (pipes.shape != "circular") & (pipes.shape != "egg") & np.isnan(brief.size)
    pipes.put("width", laying.width, scaled | brief.free_bed)
    pipes.barrels = laying.barrels
    complete_roughness(pipes, brief.settings)

    size = np.where(np.isnan(brief.size), laying.size_reason, SIZE_REASONS.index("locked"))
    slope = np.where(brief.kept_slope, SLOPE_REASONS.index("locked"), laying.slope_reason)
    words = np.array([_reasons(names) for names in ({}, DITCH_WORDS, CULVERT_WORDS)], object)
    pipes.governs = np.where(brief.layable, words[brief.ditch + 2 * brief.culvert, size, slope], "")
    pipes.governs[brief.pressed & brief.layable & ~brief.whole] = "max_main_velocity, min_cover"
    pipes.governs[brief.siphon & brief.layable & ~brief.whole] = "siphon_velocity, siphon_k"
    pipes.governs[brief.at_duty] = "duty_flow"
    _reword(pipes, ~pipes.locked & (brief.kept_slope | ~np.isnan(brief.size)), "locked", "kept")
    at_ground = brief.daylights & ~brief.network.nodes.is_given("invert")[pipes.dn] & ~keeps(pipes, "invert_dn")
    _reword(pipes, at_ground, "fixed_level", "daylight")
    if np.isfinite(brief.basements).any():
        ground = replace(brief.ground, level=brief.basements)
        served = ground.height_over(laying.invert_up, laying.invert_dn)[0] < laying.diameter + 1e-6
        _reword(pipes, served, "min_cover", "basement")


def _reword(pipes: Table, where: Array, old: str, new: str) -> None:
    pipes.governs[where] = [words.replace(old, new) for words in pipes.governs[where]]


def _reasons(names: dict[str, str]) -> list[list[str]]:
    """`governs` for each reason for the size (rows) and for the slope, under these other names."""
    sizes, slopes = ([names.get(word, word) for word in words] for words in (SIZE_REASONS, SLOPE_REASONS))
    return [[a if a == b else f"{a}, {b}" for b in slopes] for a in sizes]
