"""Rims, inverts and depths, without placeholders and strays. All thresholds are our own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..network.table import known
from ..spec.wording import counted
from .draft import Draft
from .level_columns import DEEPEST, LEVELS, LevelColumns, firm
from .neighbours import Levels
from .other_inverts import read_offsets, read_z
from .values import is_nines

Slot = tuple[Draft, str]


def read_levels(pipes: Draft, structures: Sequence[Draft]) -> None:
    LevelColumns(pipes, structures).pick()
    slots = [(draft, role) for draft in (pipes, *structures) for role in LEVELS if role in draft.used]
    inverts = Levels.of((_places(*slot), firm(*slot)) for slot in slots if slot[1] != "rim")
    rims = Levels.of((_places(*slot), firm(*slot)) for slot in slots if slot[1] == "rim")
    for draft, role in slots:
        levels = draft.numbers(role, draft.used[role])
        missing = _placeholders(draft, role, levels, inverts, rims) & ~draft.record.ours
        draft.table.columns[role] = draft.checked(role, levels, missing)
    _drop_strays([slot for slot in slots if not slot[0].is_result], slots)
    for draft in structures:
        _read_tailwater(draft, inverts)
        _read_depths(draft, "rec_depth")
        table = draft.table
        made = np.isnan(table.rim) & known(table.invert + table.rec_depth)
        if made.any() and not draft.is_result and ("rim" in draft.used or "rim" not in draft.chosen):
            table.rim = np.where(made, table.invert + table.rec_depth, table.rim)
            names = " plus ".join(draft.used[role].column for role in ("invert", "rec_depth") if role in draft.used)
            draft.note(f"The rim is {names} at {counted(made.sum(), '[structure|structures]')}.")
    for role in ("depth_up", "depth_dn"):
        _read_depths(pipes, role)
    read_offsets(pipes, structures)
    read_z(pipes, rims)


def _places(draft: Draft, role: str) -> Array:
    return np.asarray(draft.places[LEVELS[role][0]])


def _placeholders(draft: Draft, role: str, levels: Array, inverts: Levels, rims: Levels) -> Array:
    """Zeros and nines are missing, but where the levels around them are as low or as high."""
    typed = draft.amounts(role, draft.used[role]).value
    missing = is_nines(typed) | (typed == 0)
    if missing.any():
        at, xy = np.flatnonzero(is_nines(typed)), _places(draft, role)
        missing[at] = ~(rims if role == "rim" else inverts).reach(xy[at], levels[at], 0.5, 0.03)
        zeros = typed == 0
        real = _real_rims if role == "rim" else _real_inverts
        missing[zeros] = ~real(draft, role, zeros, inverts, rims)
    return np.asarray(missing)


def _real_rims(draft: Draft, role: str, zeros: Array, inverts: Levels, rims: Levels) -> Array:
    xy = _places(draft, role)[zeros]
    floor = np.fmin(inverts.lowest(xy), firm(draft, "invert")[zeros])
    is_low = rims.reach(xy, np.zeros(len(xy)), 0.3, 0.0 if _is_spike(zeros, rims) else 0.02)
    return np.asarray((floor < 0) & (floor > -DEEPEST) | (np.isnan(floor) & is_low))


def _real_inverts(draft: Draft, role: str, zeros: Array, inverts: Levels, rims: Levels) -> Array:
    xy, zero = _places(draft, role)[zeros], np.zeros(zeros.sum())
    is_level = inverts.reach(xy, zero, 0.3, 0.0)
    if role == "invert":
        is_last = (draft.table.kind == "outfall")[zeros]
        # An outfall at sea level may be the only invert that a new design is given.
        alone = np.isnan(inverts.lowest(xy, 500.0)) & ~(rims.lowest(xy, 500.0) > DEEPEST)
        is_near = inverts.reach(xy, zero, 0.5, 0.03) & ~(inverts.lowest(xy) > 0.3) | alone
        are_few = (zeros.sum() == 1) | (~alone & (not _is_spike(zeros, inverts)))
        return np.asarray(is_level | (is_near & (is_last | are_few)))
    other = firm(draft, "invert_dn" if role == "invert_up" else "invert_up")[zeros]
    if role == "invert_up":
        return np.asarray(np.where(known(other), (other < 0.1) & inverts.reach(xy, zero, 0.5, 0.1), is_level))
    # Water does not climb, so a pipe cannot end at zero where the next one starts above it.
    starts = Levels.of([(_places(draft, "invert_up"), firm(draft, "invert_up"))])
    falls = known(other) & (other < DEEPEST) & inverts.reach(xy, zero, 0.5, 0.05)
    return np.asarray(np.where(known(other), falls, is_level) & ~(starts.lowest(xy) > 0.3))


def _is_spike(zeros: Array, others: Levels) -> bool:
    """Whether there are more zeros than chance would put among the levels near zero."""
    return bool(zeros.sum() > max(1, (np.abs(others.level) < 0.5).sum()))


def _drop_strays(judged: Sequence[Slot], slots: Sequence[Slot]) -> None:
    every = Levels.of((_places(draft, role), draft.table.columns[role]) for draft, role in slots if judged)
    for draft, role in judged:
        levels = draft.table.columns[role]
        usual = every.strays(_places(draft, role), levels)
        why = np.full(len(levels), "", object)
        why[known(usual)] = [
            f"is far from the levels around it, of about {draft.units.show(round(level), 'length')}"
            for level in usual[known(usual)]
        ]
        draft.reject(role, known(usual), why)
        levels[known(usual)] = np.nan


def _read_tailwater(draft: Draft, inverts: Levels) -> None:
    if match := draft.pick("tailwater"):
        levels = draft.numbers("tailwater", match)
        missing = is_nines(draft.amounts("tailwater", match).value) & ~draft.record.ours
        missing[missing] = ~inverts.reach(draft.places[0][missing], levels[missing], DEEPEST, 0.0)
        draft.table.tailwater = draft.checked("tailwater", levels, missing)


def _read_depths(draft: Draft, role: str) -> None:
    if role not in draft.used:
        return
    table, match = draft.table, draft.used[role]
    depths, typed = draft.numbers(role, match), draft.amounts(role, match).value
    if role == "rec_depth" and not draft.is_result:
        floor = np.where(known(table.invert), table.invert, table.rim - DEEPEST / 2)
        is_level = (depths > 2 * DEEPEST) & (np.abs(depths - floor) < DEEPEST / 2)
        draft.report("reread", role, is_level & np.isnan(table.invert), "a level, and not a depth")
        table.invert = np.where(is_level & np.isnan(table.invert), depths, table.invert)
        depths = np.where(is_level, np.nan, depths)
    table.columns[role] = draft.checked(role, depths, (is_nines(typed) | (typed == 99)) & known(depths))
