"""Pump curves, from a CSV with a row for each point."""

from __future__ import annotations

import logging
import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..hydraulics.friction import WATER_WEIGHT
from ..hydraulics.pumps import Pump, fault_of
from ..spec.errors import InputError
from ..spec.units import DAY, FLOW_UNITS, FOOT, HORSEPOWER, PSI, Units
from .rainfall import words
from .rainfall.cells import Grid, text_grid
from .rainfall.numbers import Numbers
from .text import decode, read_bytes

log = logging.getLogger("stormgis")

FORM = "Give a CSV with headings such as: flow (L/s), head (m), efficiency (%), power (kW), NPSHr (m)."
# A heading takes the first role that it matches.
_HEADINGS = {
    "npsh": r"npsh(?! ?a)",
    "efficiency": r"\beff|\beta\b|η|wirkungsgrad|rendement|rendimiento",
    "power": r"power|^p2?\b|^b?hp\b|^kw\b|leistung|puissance|potencia",
    "flow": r"flow|^q\b|capacity|discharge(?! (?:head|pressure))|debit|caudal|forder(?:strom|menge)|^(?:gpm|l/s)$",
    "head": r"^(?!.*(?:static|system|loss|suction|npsh)).*(?:head|^h\b|\btdh\b|pressure|hohe|hauteur|altura|\bhmt\b)",
    "name": r"pump|curve|model|name|^id$",
}
_FLOW = {name: size for name, (_, size) in FLOW_UNITS.items()}
_PER, _CUBE, _LITRE = r" ?(?:/|per| ) ?", r"(?:m\^?3|cu\.? ?m)", r"(?:l|lit(?:er|re)s?)"
_HEAD = {
    r"m|met(?:er|re)s?|mwc|mce|mca|mh2o": 1.0, r"ft|feet|foot": FOOT, "kpa": 1e3 / WATER_WEIGHT,
    "bar": 1e5 / WATER_WEIGHT, "psi": PSI / WATER_WEIGHT,
}  # fmt: skip
_UNITS = {
    "flow": {
        rf"{_CUBE}{_PER}s(?:ec)?|cms|cumecs?": 1.0, rf"{_CUBE}{_PER}min": _FLOW["m3/min"],
        rf"{_CUBE}{_PER}?(?:h|hr|hour)|m3h|cmh": _FLOW["m3/h"], rf"{_CUBE}{_PER}d(?:ay)?": 1 / DAY,
        rf"{_LITRE}{_PER}s(?:ec|econd)?|lps|ls": 1e-3, rf"{_LITRE}{_PER}min(?:ute)?|lpm": 1e-3 / 60,
        rf"{_LITRE}{_PER}hr?|lph": 1e-3 / 3600, r"ml/d(?:ay)?|mld": _FLOW["ML/d"],
        r"(?:us ?)?(?:gpm|gal/min)": _FLOW["gpm"], r"igpm|(?:imp|uk)\.? ?(?:gpm|gal/min)": 4.54609e-3 / 60,
        r"cfs|ft\^?3/s": _FLOW["cfs"], "mgd": _FLOW["mgd"],
    },
    "head": _HEAD,
    "npsh": _HEAD,
    "power": {"k ?w|kilowatts?": 1e3, "w|watts?": 1.0, "b?hp": HORSEPOWER},
    "efficiency": {"%|percent|pct": 0.01},
}  # fmt: skip
_QUANTITIES = {"flow": "flow", "head": "length", "npsh": "length", "power": "power"}
_ROLES = ("flow", "head", "efficiency", "power", "npsh")


@dataclass(frozen=True)
class Curves:
    """`pumps` are by name, as `key` gives it. `assumed` names the units that the file did not state."""

    pumps: dict[str, Pump]
    assumed: str


def key(name: str) -> str:
    return words.tidy(name)


def read_curves(path: str, units: Units, text: str | None = None) -> Curves:
    """From the file, or from its `text` where that is at hand."""
    text = decode(read_bytes(path, "pump curves")) if text is None else text
    try:
        return _curves(text, units)
    except InputError as error:
        raise InputError(f"Pump curves {path}: {str(error).replace(words.FORM, FORM)}") from None


def _curves(text: str, units: Units) -> Curves:
    columns, headings, rows = _table(text_grid(text))
    numbers = Numbers(_digits(cell) for row in rows for cell in row)
    values, assumed = {role: np.full(len(rows), np.nan) for role in _ROLES}, []
    for role in (role for role in _ROLES if role in columns):
        column = np.array([_number(row[columns[role]], role, numbers) for row in rows])
        size = _unit(role, headings[columns[role]])
        if role == "efficiency":
            size = size if size and np.nanmax(column, initial=0) > 1 else 0.01 if (column > 1).any() else 1.0
        elif size is None:
            size = units.factor(_QUANTITIES[role])
            assumed.append(f"{role} in {units.label(_QUANTITIES[role])}")
        values[role] = column * size
    names, name = [], ""
    for row in rows:  # a name holds until the next, as under a merged cell
        names.append(name := (row[columns["name"]] if "name" in columns else "") or name)
    pumps = {}
    for name in dict.fromkeys(names):
        typed = re.search(rf"(?<!\w){'[ _]+'.join(map(re.escape, name.split()))}(?!\w)", text, re.IGNORECASE)
        own = np.array(names) == name
        pumps[name] = _pump(typed[0] if name and typed else name, {role: v[own] for role, v in values.items()})
    return Curves(pumps, ", ".join(assumed))


def _table(grid: Grid) -> tuple[dict[str, int], list[str], Grid]:
    """The column of each role, the headings with any row of units under them, and the rows of points."""
    for at, row in enumerate(grid):
        roles = [next((role for role, form in _HEADINGS.items() if re.search(form, cell)), "") for cell in row]
        if "flow" in roles and "head" in roles:
            for role in _ROLES:
                if roles.count(role) > 1:
                    raise InputError(
                        f"{roles.count(role)} columns hold {role}. Keep one. For several pumps, put their rows "
                        "under each other, with a column `pump` of names."
                    )
            headings, rows = row, [other for other in grid[at + 1 :] if other != row]
            if rows and not any(words.is_number(_digits(cell)) for cell in rows[0]):
                headings = [f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(row, rows.pop(0))]
            columns = {role: roles.index(role) for role in roles if role}
            rows = [row for row in rows if sum(map(bool, row)) > 1 or row[columns["flow"]][:1].isdigit()]
            if not rows:
                break
            return columns, headings, rows
    if grid and len(grid[0]) == 2 and all(map(words.is_number, grid[0])):
        return {"flow": 0, "head": 1}, ["", ""], grid
    raise InputError(f"it has no rows under headings for flow and head. {FORM}")


def _unit(role: str, heading: str) -> float | None:
    found = [
        (len(match[0]), size)
        for form, size in _UNITS[role].items()
        if (match := re.search(rf"(?<![a-z/])(?:{form})(?![a-z/])", heading))
    ]
    scaled = re.search(r"(?<![a-z])x ?10|\b10+\b", heading)
    if scaled or (not found and re.search(r"[(\[](?![qhpη-]?[)\]])|/|\bin \w", heading) and role != "efficiency"):
        raise InputError(f"the unit of '{heading}' is not known. {FORM}")
    return max(found)[1] if found else None


def _digits(cell: str) -> str:
    return cell.removesuffix("%").strip()


def _number(cell: str, role: str, numbers: Numbers) -> float:
    if words.is_gap(cell):
        return np.nan
    if not words.is_number(digits := _digits(cell)) or not 0 <= numbers.value(digits) < 1e9:
        raise InputError(f"the {role} '{cell}' is not a number of zero or more. Correct it, with units in the heading.")
    return numbers.value(digits)


def _pump(name: str, values: dict[str, Array]) -> Pump:
    points = np.column_stack([values[role] for role in _ROLES])
    points = points[~np.isnan(points[:, 0])]
    _, first = np.unique(np.nan_to_num(points, nan=-1), axis=0, return_index=True)  # in order, and each row once
    flow, head, efficiency, power, npsh = points[first].T
    # A zero is how a sheet says that nothing was measured.
    power, npsh = np.where(power > 0, power, np.nan), np.where(npsh > 0, npsh, np.nan)
    has_head, which = ~np.isnan(head), f"the curve {name}".strip()
    if fault := "a flow is given twice" if (np.diff(flow) == 0).any() else fault_of(flow[has_head], head[has_head]):
        raise InputError(f"in {which}, {fault}. Check its points. Several pumps need a column `pump` of names.")
    implied = WATER_WEIGHT * flow * head / power
    if (efficiency > 1).any() or (implied > 1).any():
        raise InputError(f"{which} is over 100% efficient. Check the units of its flow, head and power.")
    if (np.abs(implied - efficiency) > 0.15).any():
        log.warning("In %s, power and efficiency disagree. Check their units, and that both are the shaft's.", which)
    inside = (flow >= flow[has_head][0]) & (flow <= flow[has_head][-1])
    return Pump.through(name, *(column[inside] for column in (flow, head, efficiency, power, npsh)))
