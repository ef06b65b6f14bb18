"""What every layer's style is built from.

Sizes are on the screen and limits are map scales, so nothing depends on the unit of the CRS.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..spec.units import Units
from .qml import Element

# Scale denominators: the map shows more as it is zoomed in past each.
DETAIL, BLOCK, STREET, DISTRICT, TOWN = 1500, 2500, 4000, 10_000, 40_000

# Symbols shrink as the map is zoomed out, or a city would be a blot.
ZOOM = f"clamp(0.3, sqrt({STREET} / coalesce(@map_scale, 1)), 1)"

Look = tuple[Element, list[Element]]


@dataclass(frozen=True)
class Columns:
    """The columns of a written layer, as terms of an expression. One that is absent is NULL."""

    names: Sequence[str]
    units: Units

    def __getitem__(self, name: str) -> str:
        return f'"{name}"' if name in self.names else "NULL"

    def amount(self, term: str, quantity: str, decimals: int | str) -> str:
        return f"(round({term}, {decimals}) || ' {self.units.label(quantity)}')"

    def flow(self, term: str) -> str:
        """To three figures."""
        figures = f"clamp(0, 2 - floor(log10(max(abs({term}), 0.0001))), 4)"
        return self.amount(f"abs({term})", "flow", f"coalesce({figures}, 0)")


def class_of(column: Columns, name: str) -> str:
    """A bare name, which QGIS's symbology panel shows as a field rather than an expression."""
    return column[name].strip('"')


def parts(separator: str, *terms: str) -> str:
    """An expression that joins the terms that have a value."""
    known = ", ".join(f"coalesce(to_string({term}), '')" for term in terms)
    return f"array_to_string(array_remove_all(array({known}), ''), '{separator}')"
