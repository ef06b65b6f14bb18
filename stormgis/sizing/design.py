"""Size and lay a network by rule, then mend what one pass downstream cannot foresee."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..analysis.conduits import complete_roughness
from ..analysis.flows import Routing, Runoff, report_splits
from ..analysis.grade import batches
from ..analysis.solve import Solution, Storms, solve
from ..arrays import Array, least, total
from ..network.findings import Findings
from ..network.graph import pieces, reachable
from ..network.model import Network
from ..spec.resolved import Settings
from .brief import Brief
from .conflicts import name_conflicts
from .ditches import CULVERT_WORDS, DITCH_WORDS, open_sections, regraded, relieved, trimmed
from .drops import loss_drops
from .freeboard import enlarged
from .laying import SIZE_REASONS, SLOPE_REASONS, Laying
from .lifts import place_lifts, remove_lifts
from .needs import needs
from .passing import clashes, laid_gaps

ROUNDS = 12  # for flows and drops to settle; two or three are usual


def design(
    network: Network, storms: Storms, settings: Settings, findings: Findings, progress: Callable[[float], None]
) -> tuple[Laying, Solution]:
    """Set the size and inverts of every pipe that is not locked. Returns them, and the flows and levels in them."""
    pipes = network.pipes
    pipes.forget("barrels", ~pipes.locked)
    pipes.complete("barrels", 1.0)
    open_sections(pipes, settings)
    complete_roughness(pipes, settings)
    routing, barrels = Routing.as_drawn(network), pipes.barrels
    report_splits(network, network.has_pipe, "its outgoing pipes have no `split`", findings)

    plain = None

    def runoff() -> Runoff:
        return Runoff(network, routing, storms.sizing, settings)

    def first_try() -> Laying:
        nothing, trial = np.zeros(len(pipes), int), Brief(network, settings, Findings(settings.units))
        return _mend(Laying(trial, runoff(), nothing, nothing * 0.0, None, None), runoff, nothing)

    remove_lifts(network)
    if settings.lift_stations:
        place_lifts(network, first_try)
    brief = Brief(network, settings, findings)

    def attempt(at_least: Array, earlier: Solution | None = None) -> tuple[Laying, Solution]:
        nonlocal plain
        step = np.zeros(len(pipes))
        for _ in range(ROUNDS):
            pipes.barrels = barrels
            plain = Laying(brief, runoff(), at_least, step, None, None, plain)
            laying = _mend(plain, runoff, at_least)
            adopt(laying)
            drops = loss_drops(network, laying.runoff.flow, settings)
            if (drops <= step + 1e-4).all():
                break
            step = np.maximum(step, drops)
        return laying, solve(network, storms, settings, (routing, laying.runoff), earlier)

    at_least, frozen = np.zeros(len(pipes), int), np.zeros(len(pipes), bool)
    laying, solution = attempt(at_least)
    for done in range(1, ROUNDS * (3 if brief.culvert.any() else 1) + 1):
        progress(1 - 0.7**done)
        before, short = at_least, _harm(laying)
        at_least = np.maximum(before, regraded(laying, frozen))
        if (at_least == before).all():
            at_least = np.max([before, enlarged(laying, solution, frozen), relieved(laying, solution, frozen)], axis=0)
        elif done <= 2 * ROUNDS:  # on a lower bed a smaller culvert may do
            at_least[brief.culvert & np.isin(pipes.up, pipes.dn[at_least > before])] = 0
        if (at_least == before).all():
            break
        laying, solution = attempt(at_least, solution)
        if (worse := _harm(laying) - short).any():  # fixed levels and utilities come before freeboard
            piece = pieces(pipes.up, pipes.dn, len(network.nodes))[pipes.up]
            spoilt = (total(piece, worse, len(network.nodes))[piece] > 1e-6) & (at_least > before)
            if spoilt.any():
                at_least, frozen = np.where(spoilt, before, at_least), frozen | spoilt
                laying, solution = attempt(at_least, solution)
    if brief.culvert.any():
        laying, solution = trimmed(laying, solution, at_least, attempt)
    added = laying.barrels > barrels
    pipes.put("barrels", laying.barrels, added)
    findings.add(
        "max_diameter", pipes, added & ~brief.siphon, flow=laying.runoff.flow, barrels=laying.barrels.astype(int)
    )
    complete_roughness(pipes, settings, findings)
    name_conflicts(laying, findings)
    return laying, solution


def _mend(plain: Laying, runoff: Callable[[], Runoff], at_least: Array) -> Laying:
    """The rule design, mended. Where going under a utility does harm, larger and flatter pipes may stay over it."""
    best = _look_ahead(plain, runoff, at_least)
    if not (plain.under.any() or best.under.any()):
        return best
    network = plain.brief.network
    pipes, pipe, size = network.pipes, network.crossings.pipe, len(network.nodes)
    harm, piece = _harm(best), pieces(pipes.up, pipes.dn, size)[pipes.up]
    # Lifting the pipes above a fixed level hides the harm that was done below them.
    harmed = (harm > 1e-6) | ((_harm(plain) > 1e-6) & (total(piece, harm, size)[piece] > 1e-6))
    above = reachable(pipes.dn, pipes.up, total(pipes.up, harmed, size) > 0)[pipes.dn] | harmed
    over = (plain.under | best.under) & above[pipe]
    for _ in range(3):  # each time without those that were not cleared, or that gained nothing
        if not over.any():
            break
        trial = _look_ahead(plain, runoff, at_least, over)
        gain = total(piece, harm - _harm(trial), size)[piece]
        kept = over & (laid_gaps(trial)[0] > -1e-7) & (gain[pipe] > 1e-6)
        if (gain > -1e-6).all() and (kept == over).all():
            return trial
        over = kept
    return best


def _look_ahead(plain: Laying, runoff: Callable[[], Runoff], at_least: Array, over: Array | None = None) -> Laying:
    """The rule design or, where that misses a fixed level or lies too deep, one that looks ahead."""
    brief, step, best = plain.brief, plain.step, plain
    roof = plain.roof if over is None else brief.roof
    flow, least_row, must = plain.runoff.flow, plain.least_row, None
    if _shortfall(plain).any() or (np.isnan(brief.start) & _proud(plain)).any():
        for _ in range(ROUNDS):
            must = needs(brief, flow, best.barrels, step, least_row, roof=roof)
            best = Laying(brief, runoff(), at_least, step, must, None)
            if (best.runoff.flow <= flow * (1 + 1e-9)).all() and (best.least_row <= least_row).all():
                break
            flow, least_row = np.maximum(flow, best.runoff.flow * 1.002), np.maximum(least_row, best.least_row)
    faults = _faults(best)
    if faults or over is not None:
        flow = flow * 1.02  # larger pipes change the times a little
        should = needs(brief, flow, best.barrels, step, least_row, best.diameter, roof, over)
        must = must and needs(brief, flow, best.barrels, step, least_row, roof=roof)
        trial = Laying(brief, runoff(), at_least, step, must, should)
        if over is not None or (_faults(trial) < faults and _shortfall(trial).sum() <= _shortfall(best).sum()):
            best = trial
    return best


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


def _faults(laying: Laying) -> int:
    """How many pipes lie too deep, or stand proud."""
    brief = laying.brief
    deep = laying.depth > brief.settings.max_depth + 1e-6
    return int(np.sum(deep & ~brief.whole & brief.layable & ~brief.pressed) + _proud(laying).sum())


def adopt(laying: Laying) -> None:
    """Write a design into the pipes."""
    brief, pipes = laying.brief, laying.brief.network.pipes
    for name, fixed in (("diameter", brief.size), ("invert_up", brief.start), ("invert_dn", brief.end)):
        values = np.where(brief.layable, getattr(laying, name), np.nan)
        pipes.put(name, values, ~(pipes.locked & (pipes.columns[name] == fixed)))
    scaled = ~brief.conduit.is_open & (pipes.shape != "circular") & (pipes.shape != "egg") & np.isnan(brief.size)
    pipes.put("width", laying.width, scaled | brief.free_bed)
    pipes.barrels = laying.barrels
    complete_roughness(pipes, brief.settings)

    size = np.where(np.isnan(brief.size), laying.size_reason, SIZE_REASONS.index("locked"))
    both = pipes.locked & ~np.isnan(brief.start + brief.end)
    slope = np.where(both, SLOPE_REASONS.index("locked"), laying.slope_reason)
    words = np.array([_reasons(names) for names in ({}, DITCH_WORDS, CULVERT_WORDS)], object)
    pipes.governs = np.where(brief.layable, words[brief.ditch + 2 * brief.culvert, size, slope], "")
    pipes.governs[brief.pressed & brief.layable & ~brief.whole] = "max_main_velocity, min_cover"
    pipes.governs[brief.siphon & brief.layable & ~brief.whole] = "siphon_velocity, siphon_k"
    if np.isfinite(brief.basements).any():
        ground = replace(brief.ground, level=brief.basements)
        served = ground.height_over(laying.invert_up, laying.invert_dn)[0] < laying.diameter + 1e-6
        pipes.governs[served] = [words.replace("min_cover", "basement") for words in pipes.governs[served]]


def _reasons(names: dict[str, str]) -> list[list[str]]:
    """`governs` for each reason for the size (rows) and for the slope, under these other names."""
    sizes, slopes = ([names.get(word, word) for word in words] for words in (SIZE_REASONS, SLOPE_REASONS))
    return [[a if a == b else f"{a}, {b}" for b in slopes] for a in sizes]
