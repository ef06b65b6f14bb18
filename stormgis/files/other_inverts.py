"""Inverts that no column gives outright: offsets, the geometry's Z, and slopes. All thresholds are our own."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ..arrays import Array, ratio
from ..network.infer import STEEPEST
from ..network.lines import ends, single_lines
from ..network.table import INVERTS, known
from ..spec.units import COLUMN_UNITS
from ..spec.wording import counted
from .draft import Draft
from .neighbours import Levels
from .values import is_nines, middle, mostly


def read_offsets(pipes: Draft, structures: Sequence[Draft]) -> None:
    """SWMM's offsets are levels or heights above a structure's floor, by an option that the layers do not hold."""
    roles = [role for role in ("offset_up", "offset_dn") if role in pipes.used]
    if not roles:
        return
    ids, inverts = ([np.empty(0), *(draft.table.columns[name] for draft in structures)] for name in ("id", "invert"))
    by_id = pd.Series(np.concatenate(inverts), np.concatenate(ids)).groupby(level=0).first().drop("", errors="ignore")
    by_place = Levels.of((draft.places[0], draft.table.invert) for draft in structures)
    offsets, floors = [], []
    for role in roles:
        end, match = int(role == "offset_dn"), pipes.used[role]
        named = by_id.reindex((pipes.table.from_id, pipes.table.to_id)[end]).to_numpy(float)
        floors.append(np.where(known(named), named, by_place.lowest(pipes.places[end])))
        offsets.append(pipes.checked(role, pipes.numbers(role, match), is_nines(pipes.amounts(role, match).value)))
    offset, floor = np.array(offsets), np.array(floors)
    names = " and ".join(pipes.used[role].column for role in roles)
    if not known(floor).any():
        remedy = pipes.remedy("invert_up", pipes.used[roles[0]].column)
        pipes.note(
            f"{names} may be levels or offsets, and are not read. Give structures with inverts, or {remedy}.",
            logging.WARNING,
        )
        return
    # No pipe lies below its structure's floor, and most lie on it.
    are_levels = mostly((np.abs(offset - floor) < np.abs(offset))[known(offset - floor)])
    pipes.note(f"{names} are read as {'levels' if are_levels else 'heights above the floors of the structures'}.")
    for role, level in zip(roles, offset if are_levels else floor + offset):
        pipes.table.columns[role.replace("offset", "invert")] = level


def read_z(pipes: Draft, rims: Levels) -> None:
    """Fill inverts from Z, unless it is a placeholder, the ground, or at odds with the inverts that are given."""
    table = pipes.table
    table.by_z = np.zeros(len(table), bool)
    given = np.array([table.invert_up, table.invert_dn])
    ignored = any(role in pipes.chosen and role not in pipes.used for role in INVERTS)
    if pipes.is_result or ignored or known(given).all() or not shapely.has_z(pipes.source.shapes).any():
        return
    z = _z_of_ends(pipes.source.shapes) * pipes.units.factor("length")
    z[is_nines(z / pipes.units.factor("length")) | ~(np.abs(z) < 9000)] = np.nan
    others = Levels.of((xy, np.where(level == 0, np.nan, level)) for xy, level in zip(pipes.places, z))
    real = others.reach(pipes.places[z == 0], z[z == 0], 0.5, 0.03) & (z != 0).any(0)[np.nonzero(z == 0)[1]]
    z[z == 0] = np.where(real, 0.0, np.nan)
    if len(np.unique(z[known(z)])) < 2:
        return
    misfit = np.abs(np.sort(z, axis=0) - np.sort(given, axis=0)).max(0)
    cover = middle(np.array([rims.lowest(xy) for xy in pipes.places]) - z)
    if known(misfit).any() and not mostly(misfit[known(misfit)] < 0.05, 0.8):
        pipes.note("The geometry's Z is not read, since it differs from the inverts that are given.")
    elif cover < 0.3 or cover > 30:
        pipes.note("The geometry's Z is not read, since it does not lie at a pipe's depth below the rims.")
    else:
        table.by_z = np.isnan(given).all(0) & known(z).all(0) & np.isnan(np.fmax(table.depth_up, table.depth_dn))
        # A pipe with one invert takes the other from Z, from the end that is not the given one's.
        flipped = np.nansum(np.abs(z[::-1] - given), 0) < np.nansum(np.abs(z - given), 0)
        z = np.where(flipped, z[::-1], z)
        taken = np.isnan(given) & (table.by_z | (np.abs(z - given) < 0.05).any(0))
        table.invert_up, table.invert_dn = np.where(taken, z, given)
        if taken.any():
            some = counted(taken.any(0).sum(), "[pipe|pipes]")
            pipes.note(f"The inverts of {some} are read from the geometry's Z.", logging.WARNING)


def _z_of_ends(shapes: Array) -> Array:
    """As (2, pipes), at the ends that each line has once its parts are joined."""
    xyz, line = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    z = np.full((2, len(shapes)), np.nan)
    for end, tips in enumerate(ends(single_lines(shapes)[0])):
        at = np.flatnonzero((xyz[:, :2] == tips[line]).all(1))[:: 1 if end else -1]
        z[end, line[at]] = xyz[at, 2]
    return z


def read_slopes(pipes: Draft) -> None:
    """Recorded slopes serve only to infer inverts. Their unit is the one in which they agree with known inverts."""
    if not (match := pipes.pick("rec_slope")):
        return
    table, read = pipes.table, pipes.amounts("rec_slope", match)
    bare = np.where((read.bare > 0) & ~is_nines(read.bare), read.bare, np.nan)
    slopes = read.in_si(pipes.unit("rec_slope", match))
    if not (match.unit or pipes.is_result) and known(bare).any():
        length = np.where(known(table.length), table.length, shapely.length(table.geometry))
        unit, mixed = _slope_unit(bare, ratio(np.abs(table.invert_up - table.invert_dn), length, np.nan))
        slopes = np.where(known(read.unit), slopes, bare * COLUMN_UNITS[""].get(unit, np.nan))
        if not unit:
            remedy = pipes.remedy("slope", f"{match.column}:%")
            pipes.note(f"{match.column} is not read, since its unit is not clear. State it, as in {remedy}.")
        elif mixed:
            doubtful = bare < STEEPEST if unit == "%" else bare > 0.05
            slopes[doubtful] = np.nan
            some = counted(doubtful.sum(), "doubtful [value is|values are]")
            pipes.note(f"{match.column} mixes percentages and ratios, so {some} unread.")
        else:
            pipes.used["rec_slope"] = replace(match, unit=unit)
    table.rec_slope = np.where((slopes > 0) & (slopes < 1) & ~is_nines(read.value), slopes, np.nan)
    if not pipes.is_result:  # a slope is kept with the result only where it may be needed
        table.rec_slope[known(table.invert_up + table.invert_dn)] = np.nan


def _slope_unit(slopes: Array, measured: Array) -> tuple[str, bool]:
    """The unit, or "" if it is not clear; and whether some of the values are in another."""
    both = known(slopes) & (measured > 0)
    if both.sum() < 3:
        usual = middle(slopes)
        if usual < 0.05:
            return "ratio", False
        return ("%" if STEEPEST <= usual <= 3 else ""), False
    agree = {
        unit: np.mean(np.abs(np.log(slopes[both] * size / measured[both])) < 0.4)
        for unit, size in COLUMN_UNITS[""].items()
    }
    best = max(agree, key=agree.__getitem__)
    other = agree["ratio" if best == "%" else "%"]
    return best if agree[best] >= 0.5 else "", best != "‰" and bool(other > 0.03)
