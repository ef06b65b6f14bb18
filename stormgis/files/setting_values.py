"""Check a setting's value, and convert it between the user's units and SI."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

from ..spec.errors import InputError, suggestion
from ..spec.inlets import KEYS as INLET_KEYS
from ..spec.settings import SETTINGS, Setting
from ..spec.units import Units

_SWITCHES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_MOST = 500  # items in a list
_MATERIAL = {
    "n": replace(SETTINGS["manning_n"], kind="steps", by="size"),
    "max_velocity": SETTINGS["max_velocity"],
    "hw_c": SETTINGS["hw_c"],
    "codes": replace(SETTINGS["material"], kind="codes"),
}
# For each setting that is a table of entries: their keys, and an example.
_ENTRIES = {
    "materials": (_MATERIAL, "{pvc = {n = 0.011}}"),
    "inlet_types": (INLET_KEYS, '{ours = {kind = "rated", grate_k = 25}}'),
}


def to_si(setting: Setting, value: Any, units: Units) -> Any:
    """The checked value, in SI. An InputError says what is wrong with it, but not where it came from."""
    return _KINDS[setting.kind](setting, value, _Scale(units, checks=True))


def from_si(setting: Setting, value: Any, units: Units) -> Any:
    """The value as the user would type it."""
    return _KINDS[setting.kind](setting, value, _Scale(units, checks=False))


class _Scale:
    def __init__(self, units: Units, checks: bool) -> None:
        self.units, self.checks = units, checks

    def __call__(self, value: Any, quantity: str, low: float, high: float) -> float:
        """`low` and `high` are in the `si` system's units."""
        factor = self.units.factor(quantity)
        if not self.checks:
            return float(f"{value / factor:.14g}")
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{_brief(value)} is not a number. Give one with a decimal point and no unit or quotes.")
        low, high = (limit * Units().factor(quantity) for limit in (low, high))
        try:
            number = float(value) * factor
        except OverflowError:
            number = math.nan
        slack = min(1e-12, 1e-6 * factor)  # a litre a day from a hectare is itself 1e-12 m/s
        if not low - slack <= number <= high + slack:
            span = f"{self.units.show(low, quantity)} to {self.units.show(high, quantity)}"
            raise InputError(f"{_brief(value)} is out of range. Give a value from {span}.")
        return number


def _brief(value: Any) -> str:
    text = repr(value) if not isinstance(value, int) or value.bit_length() < 200 else "a huge number"
    return text if len(text) < 60 else f"{text[:57]}..."


def _list(value: Any, example: str, length: int | None = None) -> list[Any]:
    items = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(items, (list, tuple)) or not 0 < len(items) <= _MOST or len(items) != (length or len(items)):
        raise InputError(f"{_brief(value)} is not of the form {example}.")
    return list(items)


def _number(setting: Setting, value: Any, scale: _Scale) -> float:
    return scale(value, setting.quantity, setting.low, setting.high)


def _switch(setting: Setting, value: Any, scale: _Scale) -> bool:
    if _brief(value).strip("'").lower() not in _SWITCHES:
        raise InputError(f"{_brief(value)} is neither true nor false. Give one of those.")
    return _SWITCHES[str(value).lower()]


def _text(setting: Setting, value: Any, scale: _Scale) -> str:
    if isinstance(value, (list, dict, bool)):
        raise InputError(f"{_brief(value)} is not text.")
    return _brief(value) if isinstance(value, int) else str(value).strip()


def _choice(setting: Setting, value: Any, scale: _Scale) -> str:
    word = _text(setting, value, scale)
    for choice in setting.choices:
        if _spelling(choice) == _spelling(word):
            return choice
    raise InputError(f"{_brief(value)} is not a choice. {suggestion(word, setting.choices)}")


def _factor(setting: Setting, value: Any, scale: _Scale) -> str | float:
    return _choice(setting, value, scale) if isinstance(value, str) else _number(setting, value, scale)


def _spelling(word: str) -> str:
    """One spelling for the ways that a unit is written.

    >>> _spelling("l/(s·ha)") == _spelling("L/s/ha"), _spelling("in/hr"), _spelling("hours")
    (True, 'in/h', 'h')
    """
    word = re.sub(r"\(?s[ ·*.]ha\)?$", "s/ha", word.lower().replace("³", "3"))
    return re.sub(r"\bminutes?$", "min", re.sub(r"\b(?:hr|hour)s?$", "h", word))


def _numbers(setting: Setting, value: Any, scale: _Scale) -> list[float]:
    return [_number(setting, item, scale) for item in _list([value] if isinstance(value, Real) else value, "[1, 2]")]


def _steps(setting: Setting, value: Any, scale: _Scale) -> list[list[float]]:
    if not isinstance(value, (list, tuple)):
        return [[0.0, _number(setting, value, scale)]]
    pairs = [_list(pair, "[from, value]", 2) for pair in _list(value, "[[from, value], ...]")]
    return sorted([scale(start, setting.by, 0, 1e6), _number(setting, item, scale)] for start, item in pairs)


def _classes(setting: Setting, value: Any, scale: _Scale) -> dict[str, list[list[float]]]:
    table = value if isinstance(value, dict) else dict.fromkeys(setting.choices, value)
    return {_choice(setting, name, scale): _steps(setting, steps, scale) for name, steps in table.items()}


def _by_period(value: Any, scale: _Scale, convert: Callable[[Any], Any]) -> Any:
    """One value, or a table of them by return period."""
    if not isinstance(value, dict):
        return convert(value)
    value = dict(_undotted(value))
    try:
        periods = [scale(float(period), "years", 0.01, 1e4) for period in value]
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{_brief(list(value))} are not return periods. Give years, such as {{10 = ...}}.") from None
    if not periods:
        raise InputError("the table is empty. Give a value for each return period.")
    if len({*periods}) < len(periods):
        raise InputError(f"{_brief(list(value))} has one return period twice. Give each once.")
    return dict(zip(periods, map(convert, value.values())))


def _undotted(table: dict[Any, Any]) -> Iterator[tuple[Any, Any]]:
    """TOML reads the key 2.33 as a table 2 that holds 33."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from ((f"{key}.{decimals}", item) for decimals, item in value.items())
        else:
            yield key, value


def _formula(setting: Setting, value: Any, scale: _Scale) -> Any:
    def convert(terms: Any) -> list[float]:
        a, b, c = _list(terms, "[a, b, c]", 3)
        return [scale(a, "intensity", 1e-3, 1e7), scale(b, "", -4, 1000), scale(c, "", 0, 3)]

    return _by_period(value, scale, convert)


def _levels(setting: Setting, value: Any, scale: _Scale) -> Any:
    if not isinstance(value, dict):
        return _number(setting, value, scale)
    return {
        str(name): _by_period(levels, scale, lambda level: _number(setting, level, scale))
        for name, levels in value.items()
    }


def _codes(setting: Setting, value: Any, scale: _Scale) -> list[str]:
    return [_text(setting, code, scale) for code in (value and _list(value, '["rcp"]')) or ()]


def _entries(setting: Setting, value: Any, scale: _Scale) -> dict[str, dict[str, Any]]:
    keys, example = _ENTRIES[setting.name]
    if not isinstance(value, dict) or not all(isinstance(entry, dict) for entry in value.values()):
        raise InputError(f"{_brief(value)} is not of the form {example}.")
    table: dict[str, dict[str, Any]] = {str(name).strip().lower(): {} for name in value}
    if "" in table:
        raise InputError("an entry has no name. Give it one.")
    for name, entry in value.items():
        for key, item in entry.items():
            if key not in keys:
                raise InputError(f"{name} has an unknown key '{key}'. {suggestion(str(key), keys)}")
            try:
                table[str(name).strip().lower()][key] = _KINDS[keys[key].kind](keys[key], item, scale)
            except InputError as error:
                raise InputError(f"{key} of {name}: {error}") from None
    return table


_KINDS: dict[str, Callable[[Setting, Any, _Scale], Any]] = {
    "number": _number, "switch": _switch, "text": _text, "choice": _choice, "numbers": _numbers, "steps": _steps,
    "formula": _formula, "levels": _levels, "entries": _entries, "codes": _codes, "classes": _classes,
    "factor": _factor,
}  # fmt: skip
