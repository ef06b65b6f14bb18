"""What each feature of a layer of buildings, parcels, census areas or zones adds to a sewer or draws from a main."""

from __future__ import annotations

import logging
from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..spec.errors import InputError, suggestion
from ..spec.fields import MANHOLES, NODES
from ..spec.resolved import Settings
from .layers import Source
from .matching import first_named
from .values import is_nines, limits, numbers, texts
from .vocabulary import COLUMNS, NOTHING, plain

log = logging.getLogger("stormgis")

AMOUNTS = ("population", "sewer_area", "trade_flow", "trade_area", "basements")
_QUANTITIES = {field.name: field.quantity for field in (*MANHOLES, *NODES)}
_QUANTITIES |= {"density": "density", "trade_rate": "per_area"}
# A density under another name is mostly for a square kilometre or mile, so no other is recognised.
_NAMES = {role: COLUMNS["manholes"][role][0] for role in AMOUNTS} | {
    "density": ["density"],
    "trade_rate": ["traderate"],
    "per_capita": ["percapita"],
    "demand": ["demand"],
    "dwellings": ["dwellings", "households", "dwellingunits", "housingunits"],
}
_MOST = {"density": 1.0, "trade_rate": 1.2e-5, "dwellings": 1e7}  # in SI, and as for the settings of those names


def read_column(source: Source, role: str, settings: Settings, chosen: str | None = None) -> Array:
    """In SI, with NaN where the value or the whole column is missing."""
    column = first_named(source.attributes, [plain(chosen)] if chosen else _NAMES[role])
    if column is None:
        if chosen:
            raise InputError(f"{source.label} has no column '{chosen}'. {suggestion(chosen, list(source.attributes))}")
        return np.full(len(source.shapes), np.nan)
    quantity, typed = _QUANTITIES.get(role, ""), numbers(source.attributes[column])
    unknown, words = is_nines(typed) & (typed < 0), texts(source.attributes[column])
    unknown[np.isnan(typed)] = [word.lower().replace("/", "") in NOTHING for word in words[np.isnan(typed)]]
    values, most = typed * settings.units.factor(quantity), _MOST.get(role) or limits(role)[1]
    if (bad := ~unknown & ~((values >= 0) & (values <= most))).any():
        raise InputError(
            f"{source.label}, feature {bad.argmax() + 1}: {column} is {words[bad][0][:60]}. Give a number from 0 to "
            f"{settings.units.show(most, quantity)}, with no separator of thousands, or leave it empty."
        )
    unit = settings.units.label(quantity)
    log.info("%s: %s is read as `%s`%s.", source.label, column, role, unit and f", in {unit}")
    return np.where(unknown, np.nan, values)


def read_loads(source: Source, area: Array, settings: Settings) -> dict[str, Array]:
    """Those of AMOUNTS that the layer gives, for each feature. `area` is that of its shape."""

    def read(role: str) -> Array:
        return read_column(source, role, settings, settings.population_column if role == "population" else None)

    stated = read("sewer_area")
    land = np.where(np.isnan(stated) & (area > 0), area, stated)
    if settings.system == "foundation":
        basements = read("basements")
        if np.isnan(basements).all():
            log.info("%s has no `basements`, so each feature counts as one.", source.label)
            basements[:] = 1
        loads = {"basements": basements}
    else:
        loads = _sewage(read, land, settings)
        if not loads:
            raise InputError(
                f"Nothing gives the features of {source.label} a load. Add a `population` or `trade_flow`, or to "
                "polygons a `density`; or set `occupancy` or `population_column`. "
                f"Its columns: {', '.join(list(source.attributes)[:30]) or 'none'}."
            )
    if settings.system != "water" and settings.area_infiltration and np.isfinite(land).any():
        log.info(
            "Infiltration is from the %s that %s covers.", settings.units.show(np.nansum(land), "area"), source.label
        )
        loads["sewer_area"] = land
    return loads


def _sewage(read: Callable[[str], Array], land: Array, settings: Settings) -> dict[str, Array]:
    """A count wins over a density, and either over the settings, which fill only features that have no load."""
    people, density, dwellings = map(read, ("population", "density", "dwellings"))
    flow, trade_area, rate = map(read, ("trade_flow", "trade_area", "trade_rate"))
    people = _first(people, density * land, dwellings * (settings.occupancy or np.nan))
    flow = _first(flow, read("demand")) if settings.system == "water" else flow
    flow = _first(flow, rate * _first(trade_area, land))
    trade_area = np.where(np.isnan(flow), trade_area, np.nan)
    blank = np.isnan([people, flow, trade_area]).all(0)
    each = np.where(np.isnan(dwellings), settings.occupancy or np.nan, np.nan)
    people = np.where(blank, _first(each, land * (np.nan if settings.density is None else settings.density)), people)
    loads = {"population": people, "trade_flow": flow, "trade_area": trade_area}
    return {name: values for name, values in loads.items() if not np.isnan(values).all()}


def _first(*choices: Array) -> Array:
    """The first that is known."""
    return np.select([~np.isnan(values) for values in choices], choices, np.nan)
