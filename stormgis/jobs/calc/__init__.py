"""Hand calculations. Each function takes its checked inputs in SI, and returns its outputs in SI."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ...files.setting_values import to_si
from ...spec.calculators import CALCULATORS, Calculator, Table, Value
from ...spec.errors import InputError, suggestion
from ...spec.fields import Field
from ...spec.units import Units
from .given import Given, listed


def find(name: str) -> Calculator:
    if name not in CALCULATORS:
        raise InputError(f"There is no calculator '{name[:60]}'. {suggestion(name, CALCULATORS)}")
    return CALCULATORS[name]


def run(name: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Every output, in the user's units, and None where it does not apply."""
    calculator = find(name)
    given = read(calculator, inputs)
    results = getattr(import_module(f".{calculator.module}", __name__), name)(given)
    return {output.name: _shown(output, results.get(output.name), given.units) for output in calculator.outputs}


def read(calculator: Calculator, inputs: Mapping[str, Any]) -> Given:
    known = {value.name: value for value in calculator.inputs}
    for name in inputs:
        if name not in known:
            raise InputError(f"The {calculator.name} calculator has no input '{name[:60]}'. {suggestion(name, known)}")

    def checked(name: str, units: Units) -> Any:
        value = known[name]
        if inputs.get(name) is not None:
            return _checked(value, inputs[name], units)
        return None if value.default is None else to_si(value, value.default, Units())

    units = Units(checked("units", Units()), checked("flow_unit", Units()))
    given = Given({name: checked(name, units) for name in known}, units)
    given.require(*(name for name, value in known.items() if value.required), by=f"The {calculator.name} calculator")
    return given


def _checked(value: Value, typed: Any, units: Units) -> Any:
    if value.kind == "text" and isinstance(typed, (list, tuple)):
        typed = ", ".join(map(str, typed))
    try:
        return {"named": _named, "file": _file}.get(value.kind, to_si)(value, typed, units)
    except InputError as error:
        raise InputError(f"Input {value.name}: {error}") from None


def _named(value: Value, typed: Any, units: Units) -> dict[str, float]:
    """From a table, or from text such as `A:1, B:2`."""
    try:
        pairs = typed.items() if isinstance(typed, Mapping) else [_pair(item) for item in typed.split(",")]
    except (ValueError, AttributeError):
        raise InputError("it is not of the form B:70,C:160. Give each name with a colon and a number.") from None
    numbers = {str(name).strip(): to_si(replace(value, kind="number"), number, units) for name, number in pairs}
    if len(numbers) < len(pairs):
        raise InputError("a name is given twice. Give each once.")
    return numbers


def _pair(text: str) -> tuple[str, float]:
    name, number = text.split(":")
    return name, float(number)


def _file(value: Value, typed: Any, units: Units) -> Path:
    if not isinstance(typed, (str, os.PathLike)) or Path(typed).suffix.lower() not in value.choices:
        raise InputError(f"give a file name that ends in {listed(list(value.choices), 'or')}.")
    return Path(typed)


def _shown(output: Field, value: Any, units: Units) -> Any:
    if value is None or output.kind == "text":
        return value or None
    if isinstance(output, Table):  # it comes as a column for each name
        columns = [[_shown(column, cell, units) for cell in value[column.name]] for column in output.columns]
        return [dict(zip((column.name for column in output.columns), row)) for row in zip(*columns)]
    if output.kind == "integer":
        return int(value)
    if output.kind == "terms":
        terms = {name: _number(term, "length" if name[0] in "HE" else "", units) for name, term in value.items()}
        return {name: term for name, term in terms.items() if term is not None}
    return _number(value, output.quantity, units)


def _number(value: Any, quantity: str, units: Units) -> float | None:
    number = np.asarray(value, float).item() / units.factor(quantity)
    return float(f"{number:.10g}") + 0.0 if math.isfinite(number) else None
