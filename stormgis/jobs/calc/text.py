"""Calculators and their results, as lines for a terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...spec.calculators import CALCULATORS, Calculator, Table
from ...spec.units import Units, both_labels


def catalogue() -> Iterator[str]:
    yield from (f"{calculator.name:18}{calculator.title}" for calculator in CALCULATORS.values())
    yield "Run `stormgis calc NAME --help` for the inputs of one."


def explanation(calculator: Calculator) -> Iterator[str]:
    yield f"usage: stormgis calc {calculator.name} KEY=VALUE... [--json]"
    yield from ("", *textwrap.wrap(calculator.help, 79), "", "inputs:")
    for value in calculator.inputs:
        kind = both_labels(value.quantity) or ", ".join(("true", "false") if value.kind == "switch" else value.choices)
        yield from _entry(value.name, value.label, kind, value.explained + " Required." * value.required)
    yield from ("", "results:")
    for output in calculator.outputs:
        yield from _entry(output.name, output.label, both_labels(output.quantity), output.help)


def _entry(name: str, label: str, kind: str, help: str) -> list[str]:
    text = f"{label}{f' ({kind})' if kind else ''}. {help}"
    return textwrap.wrap(text, 79, initial_indent=f"  {name:18}", subsequent_indent=" " * 20)


def sheet(calculator: Calculator, results: Mapping[str, Any], units: Units) -> Iterator[str]:
    """A line for each result that applies."""
    for output in calculator.outputs:
        value = results[output.name]
        if isinstance(output, Table):
            yield from _table(output, value, units) if value else ()
        elif isinstance(value, dict):
            yield from (
                _line(f"  {name}", term, units.label("length") * (name[0] in "HE")) for name, term in value.items()
            )
        elif isinstance(value, str):
            yield f"{output.name:18}{value}"
        elif value is not None:
            yield f"{_line(output.name, value, units.label(output.quantity)):35} {output.label}"


def _table(table: Table, rows: Sequence[Mapping[str, Any]], units: Units) -> Iterator[str]:
    *outer, inner = table.columns
    if not isinstance(inner, Table):
        yield from (table.label, *_grid(table, rows, units), "")
        return
    for row in rows:  # whole numbers name the inner table, and the rest sum it up
        yield ", ".join(f"{each.label} {row[each.name]}" for each in outer if each.kind == "integer")
        yield from _grid(inner, row[inner.name], units)
        sums = (each for each in outer if each.kind == "real" and row[each.name] is not None)
        said = (f"{each.label} = {_digits(row[each.name])} {units.label(each.quantity)}".strip() for each in sums)
        yield from (f"  {', '.join(said)}", "")


def _grid(table: Table, rows: Sequence[Mapping[str, Any]], units: Units) -> Iterator[str]:
    columns = []
    for column in table.columns:
        cells = [row[column.name] for row in rows]
        if any(cell is not None for cell in cells):
            texts = [column.alias(units), *(cells if column.kind == "text" else _aligned(cells))]
            width, justify = max(map(len, texts)), str.ljust if column.kind == "text" else str.rjust
            columns.append([justify(text, width) for text in texts])
    return (f"  {'  '.join(line)}".rstrip() for line in zip(*columns))


def _aligned(numbers: Sequence[float | None]) -> list[str]:
    """With the same decimals: enough for five figures of the greatest, and none that all would leave as zeros.

    >>> _aligned([195.4321, -0.001, None]), _aligned([200.0, 30.0])
    (['195.43', '0.00', ''], ['200', '30'])
    """
    known = [number for number in numbers if number is not None]
    places = min(max(4 - math.floor(math.log10(max(map(abs, known)) or 1)), 0), 8)
    while places and all(round(number, places) == round(number, places - 1) for number in known):
        places -= 1
    return ["" if number is None else f"{round(number, places) + 0.0:.{places}f}" for number in numbers]


def _line(name: str, value: float, unit: str) -> str:
    return f"{name:18}{_digits(value)} {unit}".rstrip()


def _digits(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.4g}"  # levels keep their mm
