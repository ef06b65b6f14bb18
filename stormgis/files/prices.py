"""A table of unit prices, from CSV."""

from __future__ import annotations

import csv
import io
import logging
import math
import re
from typing import Any

from ..analysis.conduits import material_named
from ..sizing.prices import Price, Prices
from ..spec.errors import InputError, suggestion
from ..spec.prices import ILLUSTRATIVE, ITEMS, MEASURES, YARD
from ..spec.units import COLUMN_UNITS, FOOT, Units
from .notation import spelled

log = logging.getLogger("stormgis")

_UNITS = {
    "length": {"m": 1.0, "lm": 1.0, "km": 1000.0, "ft": FOOT, "lf": FOOT, "yd": YARD},
    "area": {"m2": 1.0, "sqm": 1.0, "ft2": FOOT**2, "sf": FOOT**2, "yd2": YARD**2, "sy": YARD**2},
    "volume": {"m3": 1.0, "cum": 1.0, "ft3": FOOT**3, "cf": FOOT**3, "yd3": YARD**3, "cy": YARD**3},
    "each": {"each": 1.0, "ea": 1.0, "no": 1.0, "nr": 1.0},
}
_COLUMNS = ("item", "material", "size", "depth", "unit", "price", "note")
_OTHER_NAMES = {"diameter": "size", "rate": "price", "cost": "price", "units": "unit", "notes": "note"}
_PLAUSIBLE = {"size": (0.02, 20.0), "depth": (0.1, 500.0)}  # m


def parse_prices(text: str, name: str, units: Units, materials: dict[str, dict[str, Any]]) -> Prices:
    """`units` serve where the table states none."""
    lines = ["" if line.lstrip('" ').startswith("#") else line for line in text.split("\n")]
    header = next((at for at, line in enumerate(lines) if re.search(r"(?i)\bitem\b", line)), 0)
    lines[:header] = [""] * header  # a title
    delimiter = max(",;\t", key=lines[header].count)
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True, strict=True)
    found: dict[tuple[str, str, float, float], Price] = {}
    columns, illustrative = None, False
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if not any(cells):
                continue
            if columns is None:
                columns, scales = _header(cells, units)
                continue
            if any(cells[len(columns) :]):
                raise InputError("it has more cells than the header. Write numbers without commas")
            given = dict.fromkeys(_COLUMNS, "") | dict(zip(columns, cells))
            row = _row(given, scales, units, materials, delimiter == ";")
            if found.setdefault(row[:4], row) != row:
                raise InputError(f"this {row.item} already has another price. Keep one of them")
            illustrative |= given["note"].lower() == ILLUSTRATIVE
    except (InputError, csv.Error) as error:
        cause = error if isinstance(error, InputError) else f"it is not CSV ({error}). Save it as CSV"
        raise InputError(f"The price table {name}, line {reader.line_num}: {str(cause).rstrip('.')}.") from None
    if not found:
        raise InputError(f"The price table {name} has no prices. Write one out as `price_table`, and edit that.")
    return Prices(tuple(found.values()), name, illustrative)


def _header(cells: list[str], units: Units) -> tuple[list[str], dict[str, float]]:
    """What each column holds, and the size in metres of the units of `size` and `depth`."""
    columns, scales = [], {"size": units.factor("size"), "depth": units.factor("length")}
    for cell in cells:
        words = re.findall(r"[a-z]+", cell.lower().replace("unit price", "price").replace("unit_price", "price"))
        words = [word for word in words if word not in ("max", "up", "to", "pipe")] or [""]
        column = _OTHER_NAMES.get(words[0], words[0])
        if column in _COLUMNS and column in columns:
            raise InputError(f"two columns hold the {column}. Keep one")
        if column in scales and len(words) > 1:
            if (unit := spelled(words[-1])) not in COLUMN_UNITS["length"]:
                raise InputError(f"the unit of '{cell}' is not known. Use mm, cm, m, in or ft")
            scales[column] = COLUMN_UNITS["length"][unit]
        columns.append(column if column in _COLUMNS else "")
    if not {"item", "price"} <= set(columns):
        raise InputError(f"the header needs `item` and `price`. The columns of this CSV are {', '.join(_COLUMNS)}")
    if unread := [cell for cell, column in zip(cells, columns) if cell and not column]:
        log.warning("The price table's columns %s are not read. Its columns are %s.", unread, ", ".join(_COLUMNS))
    return columns, scales


def _row(
    given: dict[str, str], scales: dict[str, float], units: Units, materials: dict[str, dict[str, Any]], commas: bool
) -> Price:
    name = re.sub(r"[\s-]+", "_", given["item"].lower())
    if name not in ITEMS:
        raise InputError(f"'{given['item']}' is not an item. {suggestion(name, ITEMS)}")
    material = material_named(given["material"], materials)
    if given["material"] and not material:
        hint = suggestion(given["material"], materials)
        raise InputError(f"'{given['material']}' is not in the materials table. {hint}")
    if material and not (name in ("pipe", "lining") or ITEMS[name].like):
        raise InputError(f"{name} is not priced by material. Leave that cell empty")
    if name == "drop" and (given["size"] or given["depth"]):
        raise InputError("a drop has one price. Leave its size and depth empty")
    limits = []
    for column, scale in scales.items():
        limits.append(round(_number(given, column, commas) * scale, 9) if given[column] else math.inf)
        if given[column] and not _PLAUSIBLE[column][0] <= limits[-1] <= _PLAUSIBLE[column][1]:
            raise InputError(
                f"a {column} of {given[column]} would be {limits[-1]:g} m. "
                "State the unit in the header, as in size_mm or depth_ft"
            )
    return Price(name, material, limits[0], limits[1], _number(given, "price", commas) / _unit(given, name, units))


def _unit(given: dict[str, str], item: str, units: Units) -> float:
    measure = ITEMS[item].measure
    word = re.sub(r"^per\s|[\s./^]", "", given["unit"].lower()).replace("²", "2").replace("³", "3")
    # US prices of areas and volumes are by the yard as often as by the foot.
    if not word and (units.system == "si" or measure in ("length", "each")):
        return MEASURES[measure][units.system == "us"][1]
    if word not in _UNITS[measure]:
        fault = f"cannot be priced by '{given['unit']}'" if word else "needs a unit"
        raise InputError(f"{item} {fault}. Give one of {', '.join(_UNITS[measure])}")
    return _UNITS[measure][word]


def _number(given: dict[str, str], column: str, commas: bool) -> float:
    """With semicolons between cells, a comma is the decimal mark. What might be either mark is refused."""
    text = re.sub(r"[\s$€£₹¥]", "", given[column])
    if commas and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise InputError(f"the {column} '{given[column]}' may be in thousands or not. Write it without grouping")
    if commas and re.fullmatch(r"(\d+|\d{1,3}(\.\d{3})+),\d+", text):
        text = text.replace(".", "").replace(",", ".")
    elif re.fullmatch(r"[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?", text):
        text = text.replace(",", "")
    if not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", text):
        raise InputError(f"the {column} '{given[column]}' is not a number of 0 or more. Correct it, or delete the row")
    return float(text)
