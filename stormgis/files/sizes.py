"""Pipe sizes: their unit, and the section that they describe. All thresholds are our own."""

from __future__ import annotations

import logging
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..network.table import known
from ..spec.errors import InputError
from ..spec.fields import CHANNELS
from ..spec.units import COLUMN_UNITS, INCH
from ..spec.wording import counted
from .draft import Draft
from .matching import Match
from .values import is_nines, middle, mostly

SIZE_ROLES = ("diameter", "height", "width")
USUAL = (0.07, 3.7)  # m: where most of a layer's sizes lie
OF_WATER = (0.02, 2.0)
POSSIBLE = (0.04, 6.0)  # m: a pipe beyond these is more likely in another unit
_SIZES = COLUMN_UNITS["size"]
_SYSTEMS = {"si": ("mm", "m", "cm"), "us": ("in", "ft")}
_INCHES = np.array([4, 6, 8, 10, 12, 14, 15, 16, 18, 20, 21, 24, 27, 30, 33, *range(36, 145, 6)]) * INCH
_MILLIMETRES = np.array([100, 110, 125, 150, 160, 200, 225, 250, 315, 375, 525, 675, 825, *range(300, 3701, 50)]) / 1000


def _is_made(sizes: Array, unit: str) -> Array:
    """Whether pipes are made in these sizes, in the system of this unit."""
    made = _INCHES if unit in _SYSTEMS["us"] else _MILLIMETRES
    distinct, code = np.unique(sizes, return_inverse=True)
    return np.asarray((np.abs(distinct[:, None] * _SIZES[unit] / made - 1) < 0.011).any(1)[code])


def likely_units(sizes: Array, expected: str, usual: tuple[float, float] = USUAL) -> list[str]:
    """The units that bare sizes may be in: the expected one if it is plausible, else those that give real pipes.

    >>> [likely_units(np.array(sizes), "mm") for sizes in ([300, 450], [0.3, 0.45], [12, 18], [25, 40], [30, 60])]
    [['mm'], ['m'], ['in'], ['cm'], ['cm', 'in']]
    """
    ranges = {**dict.fromkeys(_SIZES, USUAL), expected: usual}
    share = {unit: np.mean(np.clip(sizes * _SIZES[unit], *ranges[unit]) == sizes * _SIZES[unit]) for unit in _SIZES}
    plausible = [unit for unit in _SIZES if share[unit] >= max(0.5, max(share.values()) - 0.2)]
    if expected in plausible or not plausible:
        return [expected]
    made = [unit for unit in plausible if mostly(_is_made(sizes, unit), 0.8)] or plausible
    larger = {"mm": "m", "in": "ft"}.get(expected, "")
    return [larger] if larger in made else made


def read_sizes(draft: Draft) -> None:
    """Fill `diameter` and `width`, and `shape` where the sizes tell it. The shape is read first."""
    table, blank = draft.table, np.full(len(draft.table), np.nan)
    expected = draft.units.label("size")
    sizes, pairs = dict.fromkeys(SIZE_ROLES, blank), np.array([blank, blank])
    for role in SIZE_ROLES:
        if match := draft.pick(role, partial(_fault, draft, role)):
            is_bed = role == "width" and np.isin(table.shape, CHANNELS).any()
            expected = _unit(draft, role, match, expected, (USUAL[0], 60.0) if is_bed else USUAL)
            sizes[role], second = _sizes(draft, role, draft.used[role], expected)
            pairs = np.where(known(second), [sizes[role], second], pairs)
    diameter, height, width = (sizes[role] for role in SIZE_ROLES)
    is_round = np.isin(table.shape, ("", "circular"))
    rise = np.where(known(diameter) & (is_round | np.isnan(height)), diameter, height)
    table.width, table.diameter = np.where(known(pairs[1]), pairs, [width, rise])
    if not draft.is_result:
        _report_other_system(draft)
        _settle_shapes(draft, two_sizes=known(pairs[1]) | np.isnan(diameter))


def read_bores(draft: Draft) -> None:
    """Fill the `diameter` of water mains."""
    if match := draft.pick("diameter", partial(_fault, draft, "diameter")):
        unit = _unit(draft, "diameter", match, draft.units.label("size"), OF_WATER)
        read = draft.amounts("diameter", draft.used["diameter"])
        missing = (is_nines(read.value) | (read.value == -1)) & ~draft.record.ours
        draft.table.diameter = draft.checked("diameter", read.in_si(_SIZES[unit]).round(12), missing)
        if not draft.is_result:
            _report_other_system(draft)


def _fault(draft: Draft, role: str, match: Match) -> str:
    read = draft.amounts(role, match)
    readable = known(read.value)[known(read.value) | known(read.fault)]
    return "" if match.column == role or mostly(readable) or not len(readable) else "it does not hold sizes"


def _unit(draft: Draft, role: str, match: Match, expected: str, usual: tuple[float, float]) -> str:
    bare = draft.amounts(role, match).bare
    bare = bare[(bare > 0) & ~is_nines(bare)]
    if match.unit or draft.is_result or not len(bare):
        return match.unit or expected
    first, *others = likely_units(bare, expected, usual)
    if others:
        raise InputError(
            f"{draft.source.label}: the sizes in {match.column}, such as {middle(bare):g}, may be in {first} or "
            f"{' or '.join(others)}. State the unit, as in {draft.remedy(role, f'{match.column}:{first}')}."
        )
    if first != draft.units.label("size"):
        draft.used[role] = replace(match, unit=first)
    if first != expected:
        draft.note(f"{match.column} is read in {first}, since {middle(bare):g} {expected} is no usual size.")
    return first


def _report_other_system(draft: Draft) -> None:
    """Sizes in inches suggest levels in feet, which nothing else shows where the CRS is in degrees."""
    for role in (role for role in SIZE_ROLES if role in draft.used):
        match = draft.used[role]
        if role in draft.chosen and draft.chosen[role].unit:
            return
        read = draft.amounts(role, match)
        factors = np.where(known(read.unit), read.unit, draft.unit(role, match))[read.value > 0]
        for unit in set(_SIZES) - set(_SYSTEMS[draft.units.system]):
            if mostly(factors == _SIZES[unit], 0.6):
                level, every = draft.units.label("length"), np.ones(len(draft.table), bool)
                draft.findings.add("mixed_units", draft.table, every, column=match.column, unit=unit, level=level)
                return


def _sizes(draft: Draft, role: str, match: Match, unit: str) -> tuple[Array, Array]:
    """In SI: each size, and the second of a pair."""
    read, table = draft.amounts(role, match), draft.table
    factor = np.where(known(read.unit), read.unit, _SIZES[unit])
    missing = (is_nines(read.value) | (read.value == -1) | ((read.value == 99) & (unit != "mm"))) & ~draft.record.ours
    if role != "width" and not draft.is_result:
        sizes = read.bare * factor
        odd = (sizes > 0) & ((sizes < POSSIBLE[0]) | (sizes > POSSIBLE[1])) & ~missing & ~np.isin(table.shape, CHANNELS)
        other = np.full(len(table), "", object)
        for size in np.unique(read.value[odd])[:100]:
            units = likely_units(np.array([size]), unit)
            if len(units) == 1 and units[0] != unit and _is_made(np.array([size]), units[0])[0]:
                other[odd & (read.value == size)], factor[odd & (read.value == size)] = units[0], _SIZES[units[0]]
        draft.report("reread", role, known(other), "a size in " + other)
        tiny = odd & ~known(other) & (sizes < POSSIBLE[0])
        draft.reject(role, tiny, f"is too small for a pipe in {unit}")
        factor[tiny] = np.nan
    sizes = draft.checked(role, np.clip(read.value * factor, -1e9, 1e9).round(12), missing)
    return sizes, np.where(known(sizes) & (read.second > 0), read.second * factor, np.nan)


def _settle_shapes(draft: Draft, two_sizes: Array) -> None:
    """A pipe with one size is circular, and one with a span and another rise is not.

    A shape in a column of our own name stands, since `design` chooses the size that it lacks.
    """
    table = draft.table
    shape, rise, span = table.shape, table.diameter, table.width
    stated = "shape" in draft.used and draft.used["shape"].column == "shape"
    is_round, one = np.isin(shape, ("", "circular")), known(rise) != known(span)
    rounded = one & np.isin(shape, ("box", "elliptical", "arch")) & (not stated)
    unequal = is_round & two_sizes & (np.abs(span - rise) > 0.02 * rise)
    boxed = unequal & (shape == "")
    circular = (is_round & ~boxed) | rounded
    table.diameter = np.where(circular & (two_sizes | rounded), np.fmin(rise, span), rise)
    table.width = np.where(circular, np.nan, span)
    table.shape = np.where(boxed, "box", np.where(rounded, "circular", shape)).astype(object)
    live = ~table.aside
    draft.findings.add("assumed_shape", table, rounded & live, why="it is not round but has one size", shape="circular")
    draft.findings.add("assumed_shape", table, boxed & live, why="it has two sizes and no shape", shape="a box")
    draft.findings.add(
        "assumed_shape", table, unequal & ~boxed & live, why="it is round but has two sizes", shape="the smaller circle"
    )
    if (pairs := boxed | (two_sizes & ~circular & known(rise + span))).any() and "width" not in draft.used:
        draft.note(counted(pairs.sum(), "[size|sizes] such as 600x900 [is|are] read as span by rise."), logging.WARNING)
