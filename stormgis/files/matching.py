"""Which columns may hold a field, by their names. Their values decide, elsewhere."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..spec.fields import LAYERS, Field
from ..spec.units import COLUMN_UNITS
from .notation import name_and_unit
from .vocabulary import COLUMNS, plain

LAYER_OF = {
    "pipes": "pipes",
    "manholes": "manholes",
    "inlets": "manholes",
    "outfalls": "manholes",
    "catchments": "catchments",
}
WATER_LAYER_OF = {"pipes": "mains", "nodes": "nodes", "hydrants": "nodes", "valves": "nodes"}
# Roles that only serve to fill fields.
_HELPERS = {
    "height": Field("height", "Height", "The rise of a pipe that is not round.", quantity="size"),
    "offset_up": Field("offset_up", "Offset up", "As in SWMM: a level, or above the floor.", quantity="length"),
    "offset_dn": Field("offset_dn", "Offset down", "As in SWMM: a level, or above the floor.", quantity="length"),
    "status": Field("status", "Status", "Says which features are abandoned.", "text"),
    "type": Field("type", "Type", "Says which pipes are force mains.", "text"),
}
ROLES = {
    layer: {f.name: f for f in LAYERS[layer].fields if f.input} | {r: f for r, f in _HELPERS.items() if r in names}
    for layer, names in COLUMNS.items()
}
# Their values tell these apart, however little of the name a shapefile leaves.
_TOLD_BY_VALUES = ("from_id", "to_id", "invert_up", "invert_dn")


@dataclass(frozen=True)
class Match:
    """A column for a role, and its unit if that is stated. A `weak` one counts only where no other fits."""

    column: str
    unit: str = ""
    weak: bool = False

    def __str__(self) -> str:
        return f"{self.column}:{self.unit}" if self.unit else self.column


def units_of(field: Field) -> Collection[str]:
    """Those that a column of this field may be in."""
    return COLUMN_UNITS.get(field.quantity, {}) if field.kind == "real" else {}


def candidates(layer: str, role: str, columns: Iterable[str]) -> list[Match]:
    """The best first: a column spelled exactly as the role, and then in the order of the vocabulary.

    >>> [str(match) for match in candidates("pipes", "diameter", ["SIZE", "Dia_in", "OUTSIDEDIAMETER"])]
    ['Dia_in:in', 'SIZE']
    """
    field = ROLES[layer][role]
    usual, weak = COLUMNS[layer].get(role, ([plain(role)], []))
    names = [*usual, *weak]
    units = units_of(field)
    found = []
    for column in columns:
        rank, unit = _rank(column, names, role in _TOLD_BY_VALUES), ""
        if rank is None:
            name, unit = name_and_unit(column)
            is_unit = unit in units and (unit != "in" or field.quantity == "size")  # INVERT_IN is not in inches
            rank = names.index(name) if is_unit and name in names else None
        elif column.rstrip(")] ").endswith("%") and "%" in units:
            unit = "%"
        if rank is not None:
            found.append((column != role, rank, column, Match(column, unit, rank >= len(usual))))
    return [match for *_, match in sorted(found)]


def first_named(columns: Iterable[str], names: Iterable[str]) -> str | None:
    """The column with the first of these names, as `plain` spells them."""
    found = {plain(column): column for column in columns}
    return next((found[name] for name in names if name in found), None)


def _rank(column: str, names: list[str], any_cut: bool) -> int | None:
    if (word := plain(column)) in names:
        return names.index(word)
    if len(column) != 10 or len(word := plain(re.sub(r"_\d$", "", column))) < 7:
        return None
    cut_short = (at for at, name in enumerate(names) if name.startswith(word) and len(name) > len(word))
    return next((at for at in cut_short if any_cut or len(names[at]) <= len(word) + 5), None)
