"""From a table's cells to curves that make physical sense."""

from __future__ import annotations

import logging
from itertools import pairwise

from ...hydrology.rainfall import Curve
from ...spec.errors import InputError
from ...spec.resolved import Settings
from ...spec.units import MINUTE
from ...spec.wording import counted
from .axes import durations_of, periods_of
from .block import Block, trend_of
from .cells import Grid
from .layout import find_block
from .measure import Reading, rain_unit
from .numbers import Numbers
from .words import FORM, RATES, is_gap, is_number

log = logging.getLogger("stormgis")

Columns = dict[float | None, list[Reading]]


def curves_of(grid: Grid, settings: Settings) -> tuple[dict[float | None, Curve], str]:
    """A curve for each return period, and how the table was read."""
    numbers = Numbers(cell for row in grid for cell in row)
    block = find_block(grid, numbers)
    durations, timing = durations_of(block, numbers, settings.idf_time_unit)
    rows = sorted(zip(durations, block.values))
    columns = _columns(block, rows, numbers)
    least = 1 if len(rows) == 1 else 2
    columns = {period: column for period, column in columns.items() if len(column) >= least}
    readings = [reading for column in columns.values() for reading in column]
    if not readings:
        raise InputError(f"no column has values for two durations. {FORM}")
    trend = trend_of([row for _, row in rows], numbers)
    unit, reason = rain_unit(block, readings, trend, settings.idf_unit, settings.units)
    _require_order(columns, unit)
    first, last = (f"{row[0] / MINUTE:g}" for row in (rows[0], rows[-1]))
    if least == 1:
        _allow_constant(first, settings)
    _warn_of_holes(columns, durations)
    gaps = len(rows) * len(block.headings) - len(readings)
    periods = [f"{period:.4g}" for period in columns if period]
    told = [
        f"{'intensities' if unit in RATES else 'depths'} in {unit} ({reason})",
        timing,
        f"{first} to {last} min, {'across' if block.turned else 'down'} the table" if least > 1 else f"{first} min",
        f"return periods of {', '.join(periods)} years" if periods else "one storm, of no stated return period",
        counted(gaps, "empty or zero [value|values] left out") if gaps else "",
    ]
    return {period: _curve(column, unit) for period, column in columns.items()}, "; ".join(filter(None, told))


def _columns(block: Block, rows: list[tuple[float, list[str]]], numbers: Numbers) -> Columns:
    """In order of return period, then of duration. A zero is a gap, or rain that was rounded away."""
    columns: Columns = {}
    for at, (heading, period) in enumerate(zip(block.headings, periods_of(block, numbers))):
        columns[period] = []
        for duration, row in rows:
            text = row[at]
            name = f"'{text[:40]}' at {duration / MINUTE:g} min" + (f" under '{heading[:40]}'" if heading else "")
            if is_gap(text):
                continue
            if not is_number(text):
                raise InputError(f"{name} is not a number above zero. {FORM}")
            if value := numbers.value(text):
                columns[period].append(Reading(duration, value, numbers.rounding(text), name))
    return dict(sorted(columns.items(), key=lambda item: item[0] or 0))


def _require_order(columns: Columns, unit: str) -> None:
    lighter: dict[float, Reading] = {}
    shrinking = []
    for column in columns.values():
        for short, long in pairwise(column):
            if long.rate(unit, -1) > short.rate(unit, 1):
                raise InputError(
                    f"in {unit}, {long.name} is more intense than {short.name}, but intensity cannot grow with "
                    "duration. Correct one of them, or the units."
                )
            if long.rate(unit, 1) * long.duration < 0.9 * short.rate(unit, -1) * short.duration:
                shrinking.append((long.name, short.name))
        for rare in column:
            common = lighter.get(rare.duration)
            if common and rare.rate(unit, 1) < common.rate(unit, -1):
                raise InputError(
                    f"{rare.name} is less than {common.name}, but a rarer storm cannot be lighter. "
                    "Correct one of them, or the headings."
                )
            lighter[rare.duration] = rare
    if shrinking:
        log.warning("In the rainfall table, %s is less rain in all than %s. Check both.", *shrinking[0])


def _warn_of_holes(columns: Columns, durations: list[float]) -> None:
    """A column may end early, where its rain rounds to zero. Any other gap bends the curve where it is used."""
    for column in columns.values():
        if holes := {t for t in durations if t < column[-1].duration} - {reading.duration for reading in column}:
            after = next(reading for reading in column if reading.duration > min(holes))
            log.warning(
                "The rainfall table has no value at %g min, before %s. It is estimated from the others: fill it in.",
                min(holes) / MINUTE,
                after.name,
            )
            return


def _allow_constant(minutes: str, settings: Settings) -> None:
    if not settings.idf_constant:
        raise InputError(
            f"it has only one duration, {minutes} min. Give the others too (KOSTRA's files go in one folder or zip), "
            "or set `idf_constant` to true to use this intensity whatever the time of concentration."
        )
    log.warning("The %s-minute intensity is used for every pipe. It is too low where tc is shorter.", minutes)


def _curve(column: list[Reading], unit: str) -> Curve:
    points = [(reading.duration, reading.rate(unit)) for reading in column]
    if len(points) == 1:  # a level line, too short to hide that other durations are beyond the table
        points.append((points[0][0] * (1 + 1e-6), points[0][1]))
    return Curve(*zip(*points))
