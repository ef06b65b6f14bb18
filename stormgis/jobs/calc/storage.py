"""The storage of a water supply: operating, fire and emergency."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...arrays import Array
from ...hydrology.demand import mass_curves, storage_needed
from ...spec.errors import InputError
from ...spec.jobs import Output
from ...spec.units import DAY, HOUR, Units
from .given import Given, Results, sentences

SHARE = 0.25  # of the maximum day: the top of the range in the water and sewerage notes


def storage(given: Given) -> Results:
    results = _by_share(given) if given.hourly_demand is None else _by_mass_curve(given)
    operating = results["operating"]
    fire, emergency, total = storage_needed(operating, given.fire_flow or 0, given.fire_duration, given.emergency_share)
    no_fire = given.fire_flow is None and "No `fire_flow` is given, so the total holds no water for a fire."
    return {
        **results,
        "fire": None if no_fire else fire,
        "emergency": emergency,
        "total": total,
        "operating_share": operating / results["day_volume"],
        "note": sentences(results.get("note"), no_fire),
    }


def _by_share(given: Given) -> Results:
    given.require("q_day", by="Storage without `hourly_demand`")
    given.refuse("pump_start", "pump_hours", "chart", by="Storage without `hourly_demand`")
    share = SHARE if given.operating_share is None else given.operating_share
    return {
        "operating": share * given.q_day * DAY,
        "day_volume": given.q_day * DAY,
        "note": given.operating_share is None and f"Operating storage is assumed to be {SHARE:.0%} of the day's.",
    }


def _by_mass_curve(given: Given) -> Results:
    given.refuse("operating_share", by="The mass curve")
    hourly, pump_hours = np.array(given.hourly_demand), given.pump_hours or 24
    if not hourly.any():
        raise InputError("Input hourly_demand: every value is zero. Give the demand of each hour.")
    if given.q_day:
        hourly *= given.q_day / hourly.mean()
    hours, drawn, pumped = mass_curves(hourly.tolist(), given.pump_start or 0, pump_hours)
    surplus = np.round((pumped - drawn) / drawn[-1], 12) * drawn[-1]  # so that a steady day needs exactly none
    stored = surplus - surplus.min()
    if given.chart:
        _write_chart(given.chart, hours, drawn, pumped, given.units)
    return {
        "mass_curve": {"hour": hours, "drawn": drawn, "pumped": pumped, "stored": stored},
        "operating": stored.max(),
        "day_volume": drawn[-1],
        "pump_rate": drawn[-1] / pump_hours / HOUR,
        "full_at": hours[stored.argmax()],
        "empty_at": hours[stored.argmin()],
        "note": given.pump_start is None and pump_hours < 24 and "Pumping is assumed to start at midnight.",
    }


def _write_chart(path: Path, hours: Array, drawn: Array, pumped: Array, units: Units) -> None:
    # Imported here, because they load the GIS libraries, which a calculation does without.
    from ...files.output import check_output, staged
    from ...present.mass_chart import mass_chart

    check_output(path, (), Output("chart", "Chart", "", (path.suffix.lower(),)))
    image = mass_chart(hours, drawn, pumped, units, path.suffix[1:].lower())
    with staged(path) as draft:
        draft.write_bytes(image)
