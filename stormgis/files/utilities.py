"""A layer of other utilities: their names, sizes, and levels or depths."""

from __future__ import annotations

import logging
from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from ..network.table import Table
from ..spec.errors import InputError, suggestion
from ..spec.units import COLUMN_UNITS, Units
from ..spec.wording import counted
from .layers import Source
from .mapping import chosen_match
from .matching import Match
from .notation import amounts, name_and_unit
from .values import ON_EARTH, is_nines, middle, texts
from .vocabulary import plain

log = logging.getLogger("stormgis")

# How far below the top each kind of level lies, as a share of the size.
BELOW_TOP = {"top": 0.0, "centre": 0.5, "invert": 1.0}
_HEIGHTS = {
    "top": "top toplevel topelev topelevation topofpipe crown crownlevel crownelev obvert",
    "centre": "centre center centrelevel centerlevel centreelev centerelev clelev axis",
    "invert": "invert inv invertlevel invertelev invelev il bottom bottomlevel bottomelev",
    "cover": "cover coverdepth depthofcover depthcover burialdepth depth",
}
_SIDES = {"up": "up us upstream start from 1", "dn": "dn ds down downstream end to 2"}
NAMES = {
    "id": ["id", "facilityid", "assetid", "name", "label", "objectid"],
    "kind": ["kind", "utility", "utilitytype", "utiltype", "service", "type"],
    "size": ["size", "od", "outsidediameter", "height", "diameter", "diam", "dia", "pipesize", "dn"],
    "clearance": ["clearance", "clear", "separation"],
    **{role: words.split() for role, words in _HEIGHTS.items()},
    **{
        f"{role}_{end}": [name for word in words.split() for s in sides.split() for name in (word + s, s + word)]
        for role, words in _HEIGHTS.items()
        for end, sides in _SIDES.items()
    },
}
_RANGES = {"size": (0.005, 30.0), "clearance": (0.0, 30.0), "cover": (0.01, 100.0)}  # m, and our own


def read_utilities(source: Source, chosen: Mapping[str, str], units: Units) -> tuple[Table, dict[str, str]]:
    """A column in SI for each of NAMES, and the user's column for each role that has one."""
    for role in chosen.keys() - NAMES.keys():
        raise InputError(f"There is no field 'utilities.{role}' to map a column to. {suggestion(role, NAMES)}")
    table, used = Table(size=len(source.shapes)), {}
    for role in NAMES:
        match = _chosen(source, role, chosen[role]) if role in chosen else _recognised(source, role)
        column, unit = match.column, match.unit
        if role in ("id", "kind"):
            values = texts(source.attributes[column]) if column else np.full(len(table), "", object)
        elif column:
            values, unit = _lengths(source, role, column, unit, units)
        else:
            values = np.full(len(table), np.nan)
        table.columns[role] = values
        if column:
            used[role] = str(Match(column, unit))
    table.id = np.where(table.id == "", (np.arange(len(table)) + 1).astype(str).astype(object), table.id)
    if used:
        log.info("Fields of %s: %s", source.label, ", ".join(f"{role} = {column}" for role, column in used.items()))
    return table, used


def _recognised(source: Source, role: str) -> Match:
    """The column and any unit in its name. `INVERT_IN` is not in inches."""
    found = {plain(column): Match(column) for column in source.attributes}
    for column in source.attributes:
        name, unit = name_and_unit(column)
        if unit in COLUMN_UNITS["length"] and (unit != "in" or not role.startswith(tuple(BELOW_TOP))):
            found.setdefault(name, Match(column, unit))
    return next((found[name] for name in NAMES[role] if name in found), Match(""))


def _chosen(source: Source, role: str, text: str) -> Match:
    if match := chosen_match(source, f"utilities.{role}", COLUMN_UNITS["length"], text):
        return match
    hint = suggestion(text, list(source.attributes))
    raise InputError(f"{source.label} has no column '{text}', which was chosen for utilities.{role}. {hint}")


def _lengths(source: Source, role: str, column: str, unit: str, units: Units) -> tuple[Array, str]:
    """The values, with NaN for those that cannot be used, and the unit of the bare ones."""
    quantity = "size" if role == "size" else "length"
    low, high = _RANGES.get(role.partition("_")[0], ON_EARTH)
    read = amounts(source.attributes[column], quantity, high / units.factor(quantity))
    if not unit:
        unit = units.label(quantity)
        if unit == "mm" and middle(read.bare[read.bare > 0]) < 5:
            unit = "m"
    values = read.in_si(COLUMN_UNITS["length"][unit])
    # Of a duct bank such as 600x900, either may be the height.
    values = np.fmax(values, read.second * np.where(np.isnan(read.unit), COLUMN_UNITS["length"][unit], read.unit))
    blank = is_nines(read.value) | ((read.value == 0) & (low > 0))
    bad = (read.fault != "") | (((values < low) | (values > high)) & ~blank)
    if bad.any():
        first = texts(source.attributes[column])[bad][0][:60]
        log.warning(
            "%s: %s cannot be a `%s` in %s, and is taken as unknown, on %s. The first is '%s', in feature %d.",
            source.label, column, role, unit, counted(bad.sum(), "[feature|features]"), first, bad.argmax() + 1,
        )  # fmt: skip
    return np.where(blank | bad, np.nan, values), unit
