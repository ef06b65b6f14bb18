"""The values of attributes, and what a feature records in `derived`."""

from __future__ import annotations

import json
import math
from typing import Any

from qgis.PyQt.QtCore import QVariant

from ..stormgis.spec.units import FLOW_UNITS, Units


def plain(value: Any) -> Any:
    """None for every kind of blank. On Qt 5, NULL is a QVariant."""
    is_blank = (
        (isinstance(value, QVariant) and value.isNull())
        or (isinstance(value, str) and not value.strip())
        or (isinstance(value, float) and not math.isfinite(value))
    )
    return None if is_blank else value


def as_text(value: Any) -> str:
    """7, 7.0 and " 7" are one id.

    >>> as_text(7.0), as_text(" 7"), as_text(True), as_text(None)
    ('7', '7', '1', '')
    """
    if plain(value) is None:
        return ""
    return f"{value:.15g}" if isinstance(value, (bool, float)) else str(value).strip()


def as_number(value: Any) -> float | None:
    try:
        number = float(as_text(value))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def json_object(value: Any) -> dict[str, Any]:
    """The JSON object in a field or a property, or else an empty one."""
    try:
        found = json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return {}
    return dict(found) if isinstance(found, dict) else {}


def record_of(cell: Any) -> dict[str, Any]:
    """What a `derived` cell says, read as the engine reads it. Empty where it is not ours."""
    # A shapefile cuts the text short, and then its last whole entry ends it.
    record = json_object(cell) or json_object(as_text(cell).rpartition(',"')[0] + "}")
    return record if record.get("units") in ("si", "us") else {}


def record_text(record: dict[str, Any]) -> str:
    return json.dumps(record, separators=(",", ":"), ensure_ascii=False)


def stamp(units: Units) -> dict[str, Any]:
    """The record of a feature on which nothing is filled in."""
    return {"units": units.system, **({"flow_unit": units.flow} if units.flow else {})}


def units_in(record: dict[str, Any]) -> Units:
    flow = record.get("flow_unit")
    return Units(record["units"], flow if flow in list(FLOW_UNITS) else None)
