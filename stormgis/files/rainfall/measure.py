"""The unit of a table's values."""

from __future__ import annotations

import logging
import re
from dataclasses import dataclass

from ...spec.errors import InputError
from ...spec.units import HOUR, Units
from .block import Block
from .words import DEPTHS, OTHER_UNIT, PERIOD_WORD, RATES, units_in

log = logging.getLogger("stormgis")

# Our own bounds on a table's heaviest rain, as the depth of a like storm of one hour, in m.
_POSSIBLE = (0.0005, 0.6)
_CREDIBLE = (0.005, 0.3)
_USUAL = (0.007, 0.2)  # narrow enough that inches and millimetres are not taken for each other
_RATIO = re.compile(r"[(\[][^()\[\]\d/]{1,10}/[^()\[\]]{1,12}[)\]]")  # such as (gal/acre)


@dataclass(frozen=True)
class Reading:
    """One value as printed, with half its last digit, and its duration in seconds."""

    duration: float
    value: float
    rounding: float
    name: str

    def rate(self, unit: str, slack: int = 0) -> float:
        """In m/s. `slack` is -1 for the least that would print the same, and 1 for the most."""
        value = self.value + slack * (self.rounding + 0.002 * self.value)
        return value * (RATES[unit] if unit in RATES else DEPTHS[unit] / self.duration)

    def hourly(self, unit: str) -> float:
        """Depth grows about as duration to the power 0.4."""
        return float(self.rate(unit) * self.duration / (self.duration / HOUR) ** 0.4)


def rain_unit(block: Block, readings: list[Reading], trend: int, given: str | None, units: Units) -> tuple[str, str]:
    """The unit, and the reason for it. `trend` is 1 where the values grow with duration, and -1 where they fall."""
    unit, reason = _choose(block, readings, trend, given, units)
    heaviest = _heaviest(readings, unit)
    if not _POSSIBLE[0] <= heaviest.hourly(unit) <= _POSSIBLE[1]:
        raise InputError(
            f"{heaviest.name} is not a possible design storm in {unit}. Check the value, and the units of the rain "
            "and of the durations."
        )
    if not _is_usual(heaviest, unit):
        log.warning(
            "In the rainfall table, %s is unusual for a design storm in %s. Check the units of the rain and of the "
            "durations.", heaviest.name, unit,
        )  # fmt: skip
    return unit, reason


def _heaviest(readings: list[Reading], unit: str) -> Reading:
    """Of the storms up to two hours, or else the shortest: they are the ones that size drains."""
    longest = max(2 * HOUR, min(reading.duration for reading in readings))
    return max((r for r in readings if r.duration <= longest), key=lambda reading: reading.hourly(unit))


def _is_usual(heaviest: Reading, unit: str) -> bool:
    return _USUAL[0] <= heaviest.hourly(unit) <= _USUAL[1]


def _choose(block: Block, readings: list[Reading], trend: int, given: str | None, units: Units) -> tuple[str, str]:
    fitting = [*(RATES if trend <= 0 else ()), *(DEPTHS if trend >= 0 else ())]
    ask = f"Set `idf_unit` to one of {', '.join(fitting)}."
    over = units_in([*block.over, *block.headings])
    if len(over - {OTHER_UNIT}) > 1:
        raise InputError(f"its columns are in different units ({', '.join(sorted(over))}). Keep those of one unit.")
    named = over or units_in(block.corner) or units_in(block.notes)
    stated = sorted(named & {*fitting})
    if OTHER_UNIT in named and not (given and named is not over):
        raise InputError(f"it names a unit that is not one of {', '.join([*RATES, *DEPTHS])}. Convert its values.")
    if given:
        if stated and given not in stated:
            raise InputError(f"it says that it is in {stated[0]}, but `idf_unit` is {given}. Correct one of them.")
        return given, "as set"
    if len(stated) == 1:
        return stated[0], "as it says"
    if stated:
        raise InputError(f"it names several units ({', '.join(stated)}). {ask}")
    text = " ".join([*block.corner, *block.over, *block.headings])
    if named or (trend > 0 and "intensit" in text) or (trend < 0 and re.search("depth|amount", text)):
        raise InputError(
            f"its values {'grow' if trend > 0 else 'fall'} with duration, from {readings[0].name}, so they cannot be "
            f"{'intensities' if trend > 0 else 'depths'} as it says. Correct the table. Or: {ask}"
        )
    if re.search(r"\bhn\b", text):
        return _german(readings, trend, ask)
    for caption in {*block.over, *block.headings, *block.notes}:
        if (unknown := _RATIO.search(caption)) and not PERIOD_WORD.search(unknown[0]):
            raise InputError(f"the unit {unknown[0][:40]} is not one that is known. {ask}")
    return _of_the_run(readings, trend > 0 or bool(re.search("depth|amount", text)), units, ask)


def _of_the_run(readings: list[Reading], is_depth: bool, units: Units, ask: str) -> tuple[str, str]:
    """The run's unit, unless the values look like those of the other system."""
    quantity = "size" if is_depth else "intensity"
    unit, other = units.label(quantity), Units("us" if units.system == "si" else "si").label(quantity)
    heaviest = _heaviest(readings, unit)
    if not _is_usual(heaviest, unit) and (_is_usual(heaviest, other) or heaviest.hourly(unit) > _POSSIBLE[1]):
        raise InputError(f"it names no unit, and {heaviest.name} is unlikely in {unit}, the unit of this run. {ask}")
    if _CREDIBLE[0] <= heaviest.hourly(other) <= _CREDIBLE[1]:
        if is_depth:
            raise InputError(f"it names no unit, and {heaviest.name} could be {unit} or {other}. {ask}")
        log.warning("The rainfall table names no unit, and is read in %s. If it is in %s, set `idf_unit`.", unit, other)
    if is_depth:
        log.warning("The rainfall table names no unit, and is read as depths in %s. If not, set `idf_unit`.", unit)
    return unit, "the run's unit, as it names none"


def _german(readings: list[Reading], trend: int, ask: str) -> tuple[str, str]:
    """DWD's depths are in tenths of a millimetre, which shows through when they have been converted."""
    if trend >= 0:
        return "mm", "as DWD's HN columns are"
    found = [unit for unit in ("L/s/ha", "mm/h") if _gives_tenths(readings, unit)]
    if len(found) != 1:
        raise InputError(f"its columns are named as DWD's depths, but fall with duration, and it names no unit. {ask}")
    return found[0], "since they fall with duration, and only that unit gives DWD's depths in whole tenths of a mm"


def _gives_tenths(readings: list[Reading], unit: str) -> bool:
    tenths = [(r.value * (size := RATES[unit] * r.duration * 1e4), r.rounding * size) for r in readings]
    telling = [abs(depth - round(depth)) <= doubt * 1.01 for depth, doubt in tenths if doubt < 0.2]
    return len(telling) >= 8 and all(telling)
