"""Peaks of water demand, fire flow and storage. Water and sewerage notes, Variations, Fire Demand and Storage."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..spec.errors import InputError
from ..spec.units import DAY, FOOT, GALLON, HOUR, MINUTE

_GPM = GALLON / MINUTE
_BUILDING, _BUILDING_US = (320 / DAY, 32 / MINUTE, 23 / MINUTE), (18 * _GPM / FOOT, 8000 * _GPM, 6000 * _GPM)
POPULATION_CAP = 1500 / HOUR
CREST = 2.5e6  # people: past it the formula by population falls, and at ten million it reaches zero


def goodrich(duration: ArrayLike) -> Array:
    """The greatest mean demand over a duration (s), over the year's average: 1.8 t^-0.1, with t in days.

    >>> round(float(goodrich(7 * DAY)), 2)
    1.48
    """
    return np.asarray(1.8 * (np.asarray(duration, float) / DAY) ** -0.1)


def fire_by_building(
    floor_area: ArrayLike, coefficient: ArrayLike, storeys: ArrayLike, capped: bool = True, us: bool = False
) -> Array:
    """320 C √A m³/day, where A is the area of all floors. At most 32 m³/min, or 23 for one storey.

    With `us`, the form that those figures are rounded from: 18 C √A gpm with A in ft², at most 8000 or 6000 gpm.

    >>> round(float(fire_by_building(6000, 1.0, 6)) * DAY)
    24787
    """
    factor, most, most_if_low = _BUILDING_US if us else _BUILDING
    flow = factor * np.asarray(coefficient, float) * np.sqrt(np.asarray(floor_area, float))
    cap = np.where(np.asarray(storeys, float) <= 1, most_if_low, most)
    return np.asarray(np.minimum(flow, cap) if capped else flow)


def fire_by_population(people: ArrayLike, capped: bool = True) -> Array:
    """231.6 √P (1 - 0.01 √P) m³/h, with P in thousands. At most 1500 m³/h; uncapped, it is held at its crest.

    >>> round(float(fire_by_population(225_000, capped=False)) * HOUR, 1)
    2952.9
    """
    root = np.sqrt(np.minimum(np.asarray(people, float), CREST) / 1000)
    flow = 231.6 / HOUR * root * (1 - 0.01 * root)
    return np.asarray(np.minimum(flow, POPULATION_CAP) if capped else flow)


def mass_curves(hourly: Sequence[float], pump_start: float, pump_hours: float) -> tuple[Array, Array, Array]:
    """The hours at which either curve bends, and the volumes drawn and pumped by then, from midnight.

    The pumps deliver the day's demand at one rate, and may run past midnight.
    """
    if len(hourly) != 24:
        raise InputError(f"`hourly_demand` needs 24 values, one for each hour from midnight. It has {len(hourly)}.")
    if not 0 < pump_hours <= 24:
        raise InputError(f"`pump_hours` must be above 0 and at most 24, not {pump_hours:g}.")
    start = pump_start % 24
    hours = np.union1d(np.arange(25.0), [start, (start + pump_hours) % 24])
    drawn = np.interp(hours, np.arange(25), np.cumsum([0.0, *hourly]) * HOUR)
    run = np.clip(hours - start, 0, pump_hours) + np.clip(hours, 0, max(start + pump_hours - 24, 0))
    return hours, drawn, drawn[-1] * run / pump_hours


def operating_storage(hourly: Sequence[float], pump_start: float, pump_hours: float) -> float:
    """The greatest surplus of pumping over demand plus the greatest shortfall, from 24 hourly rates.

    >>> operating_storage([1.0] * 24, 18, 12) / HOUR
    12.0
    """
    _, drawn, pumped = mass_curves(hourly, pump_start, pump_hours)
    return float(np.ptp(pumped - drawn))


def storage_needed(
    operating: float, fire_flow: float, fire_duration: float, emergency_share: float
) -> tuple[float, float, float]:
    """Fire, emergency and total storage. The emergency's is a share of the operating and fire storage together.

    >>> storage_needed(1000.0, 0.25, 4 * HOUR, 0.25)
    (3600.0, 1150.0, 5750.0)
    """
    fire = fire_flow * fire_duration
    emergency = emergency_share * (operating + fire)
    return fire, emergency, operating + fire + emergency
