"""Numbers as people type them: `101,25`, `300mm`, `12"`, `600x900`, `1:200`."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array
from ..spec.units import COLUMN_UNITS, INCH
from .values import numbers, texts
from .vocabulary import NOTHING, plain

_SPELLINGS = {
    '"': "in", "''": "in", "inch": "in", "inches": "in", "'": "ft", "feet": "ft", "foot": "ft", "metres": "m",
    "meters": "m", "acre": "ac", "acres": "ac", "pct": "%", "percent": "%", "permille": "‰", "m/m": "ratio",
    "ft/ft": "ratio", "lps": "l/s", "ft3/s": "cfs",
}  # fmt: skip

_MARKS = str.maketrans({"−": "-", "×": "x", "”": '"', "“": '"', "″": '"', "’": "'", "′": "'", "⁄": "/"})
_LAST_WORD = re.compile(r"(.+?)[ _(\[]+([^ _()\[\]]+)[)\]]?")
_AMOUNT = re.compile(r"(?:dn|ø|⌀|φ)? ?([-+]?[.,]?\d(?:[\d.,]|[ '](?=\d{3}\b))*(?:e[-+]?\d+)?) ?(\D.*?)??(?: ?dia\.?)?")
_FEET_AND_INCHES = re.compile(r"(\d+) ?' ?-? ?(\d+(?:\.\d+)?) ?(?:\"|'')")
_ONE_IN = re.compile(r"1 ?(?::|/|in) ?(\d+(?:[.,]\d+)?)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_EITHER_WAY = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d.,])")
_DECIMAL_COMMA = re.compile(r"\d,(\d{1,2}|\d{4,})(?![\d,.])|(?<!\d)0,\d|\d{4},\d")
_LONGEST = 60  # characters
_NONE = (np.nan, np.nan)


@dataclass(frozen=True)
class Amounts:
    """A column's numbers. `unit` is the size in SI of a unit typed beside one, or NaN.

    `second` is the 900 of `600x900`. `fault` says why a cell that is not blank has no number.
    """

    value: Array
    unit: Array
    second: Array
    fault: Array

    def in_si(self, unit: float) -> Array:
        """The values, with this unit for those that have none."""
        return np.asarray(self.value * np.where(np.isnan(self.unit), unit, self.unit))

    @property
    def bare(self) -> Array:
        return np.where(np.isnan(self.unit), self.value, np.nan)


def spelled(unit: str) -> str:
    """A unit in lower case, as COLUMN_UNITS spells it."""
    return _SPELLINGS.get(unit, unit)


def name_and_unit(column: str) -> tuple[str, str]:
    """A column's name as `plain` spells it, without its last word; and that word, which may be a unit.

    >>> name_and_unit("Top_Elev (feet)"), name_and_unit("size")
    (('topelev', 'ft'), ('', ''))
    """
    parts = _LAST_WORD.fullmatch(column.lower())
    return (plain(parts[1]), spelled(parts[2])) if parts else ("", "")


def amounts(column: pd.Series, quantity: str, highest: float) -> Amounts:
    """`highest` is the most that a value can be, as typed. Each distinct text is parsed once.

    >>> amounts(pd.Series(["300 mm", '12"', "0,45", "n/a"]), "size", 3e4).in_si(1.0).round(4).tolist()
    [0.3, 0.3048, 0.45, nan]
    """
    if column.dtype.kind in "fiub":
        blank = np.full(len(column), np.nan)
        return Amounts(numbers(column), blank, blank, np.full(len(column), "", object))
    code, distinct = pd.factorize(texts(column))
    rows = np.full((len(distinct), 3), np.nan)
    rows[:, 0] = pd.to_numeric(distinct, errors="coerce")
    fault, rest = np.full(len(distinct), "", object), np.flatnonzero(np.isnan(rows[:, 0]))
    words = [" ".join(unicodedata.normalize("NFKC", text.translate(_MARKS)).lower().split()) for text in distinct[rest]]
    thousands = _comma_groups(words, rows[:, 0], highest)
    for at, word in zip(rest, words):
        if thousands is None and quantity != "size" and _EITHER_WAY.search(word):
            fault[at] = "may have a decimal comma or a thousands separator"
        elif plain(word) not in NOTHING:
            rows[at] = _cell(word, quantity, thousands is not False) if len(word) <= _LONGEST else np.nan
            fault[at] = "is not a number" if np.isnan(rows[at, 0]) else ""
            if thousands is None and _EITHER_WAY.search(word) and rows[at, 0] * np.nan_to_num(rows[at, 1]) > 30:
                rows[at] = _cell(word, quantity, False)  # 1,200 m
    return Amounts(rows[code, 0], rows[code, 1], rows[code, 2], fault[code])


def _comma_groups(words: list[str], others: Array, highest: float) -> bool | None:
    """Whether the comma of `1,200` separates thousands, as the rest of the column shows; None if it does not."""
    doubtful = [float(found[0].replace(",", "")) for word in words if (found := _EITHER_WAY.search(word))]
    if not doubtful or max(doubtful) > highest or any(_DECIMAL_COMMA.search(word) for word in words):
        return False
    others = np.abs(others[np.isfinite(others) & (others != 0)])
    if len(others):
        return bool(np.median(others) > np.median(doubtful) / 1000**0.5)
    return True if any(_GROUPED.fullmatch(word) and "." in word for word in words) else None


def _cell(word: str, quantity: str, thousands: bool) -> tuple[float, float, float]:
    units = COLUMN_UNITS.get(quantity, {})
    if not quantity and (found := _ONE_IN.fullmatch(word)):
        run = _number(found[1], True)
        return 1 / run if run else np.nan, 1.0, np.nan
    first, times, last = word.partition("x")
    value, unit = _amount(first.strip(), units, thousands)
    if not times:
        return value, unit, np.nan
    second, its_unit = _amount(last.strip(), units, thousands)
    if quantity != "size" or np.isnan(second):
        return *_NONE, np.nan
    if np.isnan(unit + its_unit):
        return value, float(np.fmax(unit, its_unit)), second
    return value, unit, second * its_unit / unit


def _amount(word: str, units: dict[str, float], thousands: bool) -> tuple[float, float]:
    if "in" in units and (found := _FEET_AND_INCHES.fullmatch(word)):
        return 12 * float(found[1]) + float(found[2]), INCH
    if not (found := _AMOUNT.fullmatch(word)):
        return _NONE
    unit = (found[2] or "").rstrip(".")
    size = units.get(spelled(unit), np.nan)
    return _NONE if unit and np.isnan(size) else (_number(found[1], thousands), size)


def _number(digits: str, thousands: bool) -> float:
    digits = digits.replace(" ", "").replace("'", "")
    if _GROUPED.fullmatch(digits) and (thousands or not _EITHER_WAY.search(digits)):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[-+]?\d{1,3}(\.\d{3})+,\d+", digits):
        digits = digits.replace(".", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        return np.nan
