"""The settings, rainfall, prices, SWMM lines and ground that a result carries, so that jobs chain."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..hydrology.rainfall import Curve
from ..spec.errors import InputError
from ..spec.resolved import Settings
from ..spec.settings import SETTINGS
from ..spec.units import MINUTE, Units
from .datasets import read_only
from .setting_values import from_si
from .standards import Sheet
from .swmm.kept import Kept, read_kept

TABLE = "stormgis_settings"
FORMAT = 1
HELD = "held."  # begins the name of a row that is no setting
ATTRIBUTE = "stormgis"  # in the `attrs` of a result's pipes in memory


@dataclass(frozen=True)
class PriceText:
    """A price table as it was written, and the system of units that serves where it states none."""

    text: str
    units: str
    name: str


@dataclass(frozen=True)
class Carried:
    """`held` has what else the result was computed from, such as the ground and where each input was, as JSON."""

    sheet: Sheet | None = None
    standard: str = "generic"
    rainfall: dict[float | None, Curve] = field(default_factory=dict)
    rainfall_source: str = ""
    prices: PriceText | None = None
    swmm_kept: tuple[Kept, ...] = ()
    held: Mapping[str, Any] = field(default_factory=dict)


def damaged() -> InputError:
    return InputError(
        f"The table {TABLE} of the result is damaged. Delete its rows whose names begin with `{HELD}`, and give the "
        "DEM and the other inputs again."
    )


def carried_by(pipes: pd.DataFrame) -> Carried:
    """What a result's pipes hold in memory. They have no settings."""
    return Carried(held=json.loads(pipes.attrs.get(ATTRIBUTE, "{}")))


def read_carried(path: str) -> Carried:
    """Nothing, unless the file is a result."""
    try:
        with read_only(path) as database:
            rows = database.execute("SELECT name, value, source FROM stormgis_settings").fetchall()
    except (sqlite3.Error, OSError, ValueError):
        return Carried()
    try:
        values = {name: json.loads(value) for name, value, _ in rows}
        sources = {name: source or "" for name, _, source in rows}
        held = {name.removeprefix(HELD): values.pop(name) for name in list(values) if name.startswith(HELD)}
        if values.pop("format") > FORMAT:
            raise InputError(f"{path} was written by a later StormGIS. Upgrade to open it.")
        units = Units.of(values["units"], values.get("flow_unit"), values.get("system"))
        factor = units.factor("intensity")
        rainfall = {
            curve["period"]: Curve(
                tuple(t * MINUTE for t in curve["minutes"]), tuple(i * factor for i in curve["intensities"])
            )
            for curve in values.pop("rainfall", [])
        }
        standard = str(values.pop("standard"))
        table = values.pop("prices", None)
        prices = PriceText(str(table["text"]), str(table["units"]), sources["prices"]) if table else None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"The table {TABLE} in {path} is damaged. Delete it, and give the settings again.") from None
    sheet = Sheet(path, values, sources, units)
    return Carried(sheet, standard, rainfall, sources.get("rainfall", ""), prices, read_kept(path), held)


def carried_frame(settings: Settings, sources: dict[str, str], carried: Carried, version: str) -> pd.DataFrame:
    """One row for each setting: its name, its value as JSON in the result's units, and its source."""
    units = settings.units
    rows = [("format", FORMAT, f"StormGIS {version}"), ("standard", carried.standard, "")]
    for name, value in settings.values.items():
        rows.append((name, from_si(SETTINGS[name], value, units), sources.get(name, "The data's CRS")))
    curves = [
        {
            "period": period,
            "minutes": [t / MINUTE for t in curve.durations],
            "intensities": [float(f"{i / units.factor('intensity'):.14g}") for i in curve.intensities],
        }
        for period, curve in carried.rainfall.items()
    ]
    if curves:
        rows.append(("rainfall", curves, carried.rainfall_source))
    if carried.prices:
        rows.append(("prices", {"text": carried.prices.text, "units": carried.prices.units}, carried.prices.name))
    rows += [(HELD + name, value, "") for name, value in carried.held.items()]
    return pd.DataFrame(
        [(name, json.dumps(value), source) for name, value, source in rows],
        columns=["name", "value", "source"],
    )
