"""Water demand, fire flow and the flow that mains are designed for."""

from __future__ import annotations

import numpy as np

from ...arrays import ratio
from ...hydrology.demand import CREST, fire_by_building, fire_by_population, goodrich
from ...hydrology.growth import design_year
from ...spec.errors import InputError
from ...spec.units import DAY, HOUR
from .given import Given, Results, sentences

SMALL_TOWN = 2500  # people: above it the notes ask for a fire of ten hours


def zone_demand(given: Given) -> Results:
    lists = "population", "area", "density", "per_capita", "per_area"
    if given.missing("per_capita") and given.missing("per_area"):
        raise InputError("The zones need a rate of use. Give `per_capita`, `per_area` or both.")
    if given.density or given.per_area:
        given.require("area", by="A density or a use by area")
    named = [name.strip() for name in given.zones.split(",")] if given.zones else []
    count = len(named) or max(len(given.values[name] or ()) for name in lists)
    names = np.array([name or str(at) for at, name in enumerate(named or [""] * count, 1)], object)
    counted, area, density, per_capita, per_area = (
        given.each(name, count, "zone", shared=name not in lists[:2]) for name in lists
    )
    people = counted + area * density
    for fault, cause in (
        ((counted > 0) & (density > 0), "both a population and a density. Make one of them 0"),
        ((area == 0) & (density > 0), "a density but no area. Give its area"),
        ((area == 0) & (per_area > 0), "a use by area but no area. Give its area, or make that use 0"),
    ):
        if fault.any():
            raise InputError(f"Zone {names[fault][0][:60]} has {cause}.")
    flow = people * per_capita + area * per_area
    dry, twice = names[flow == 0], names[(people * per_capita > 0) & (per_area > 0)]
    notes = (
        len(dry) and f"No demand in: {', '.join(dry)}.",
        len(twice) and f"Use by head and by area are added in: {', '.join(twice)}.",
    )
    return {
        "zones": {"zone": names, "population": people, "flow": flow, "volume": flow * DAY},
        "q_average": flow.sum(),
        "volume": flow.sum() * DAY,
        "population": people.sum(),
        "per_capita": ratio(flow.sum(), people.sum(), np.nan),
        "note": sentences(*notes),
    }


def water_demand(given: Given) -> Results:
    _require_rising(given, "month_peak", "day_peak", "hour_peak")
    if given.growth == "none":
        given.refuse("growth_rate", "census", "saturation", "use_growth", by="A population with no `growth`")
        if given.per_capita_growth is None:
            given.refuse("growth_years", by="A demand with no `growth`")
    factor, use = design_year(given)
    if given.use_growth is not None:
        given.refuse("per_capita_growth", by="A forecast with `use_growth`")
        if years := given.growth_years:
            use *= max(1 + given.use_growth * (factor ** (1 / years) - 1), 0) ** years
    today, then = given.population * given.per_capita, given.population * factor * use
    peaks = {"average": 1, "month": given.month_peak, "day": given.day_peak, "hour": given.hour_peak}
    by_goodrich = goodrich((given.peak_days or np.nan) * DAY)
    return {
        **{f"q_{name}": then * peak for name, peak in peaks.items()},
        **{f"now_{name}": today * peak for name, peak in peaks.items() if given.growth_years is not None},
        "q_min": then * given.min_factor,
        "q_goodrich": then * by_goodrich,
        "goodrich": by_goodrich,
        "population": given.population * factor,
        "per_capita": use,
    }


def _require_rising(given: Given, *peaks: str) -> None:
    for longer, shorter in zip(peaks, peaks[1:]):
        if given.values[shorter] < given.values[longer]:
            raise InputError(
                f"`{shorter}` ({given.values[shorter]:g}) is below `{longer}` ({given.values[longer]:g}). "
                "Give each over the average demand, so that the shorter period has the greater peak."
            )


def fire_flow(given: Given) -> Results:
    if given.floor_area is None:
        given.require("population", by="A fire flow without `floor_area`")
        given.refuse("fire_c", "storeys", by="A fire flow without `floor_area`")
    people, building = given.population or np.nan, (given.floor_area or np.nan, given.fire_c or 1, given.storeys or 2)
    used, raw, capped = (
        np.array([fire_by_building(*building, cap, given.units.system == "us"), fire_by_population(people, cap)])
        for cap in (given.capped, False, True)
    )
    flow, uncapped, cap = np.nanmax(used), np.nanmax(raw), np.nanmax(capped)
    duration = given.fire_duration or (4 if people <= SMALL_TOWN else 10) * HOUR
    formula, limit = (given.units.show(each, "water_flow") for each in (uncapped, cap))
    notes = (
        flow < uncapped and f"Capped at {limit}: the formula gives {formula}. `capped=false` lifts the caps.",
        flow > cap and f"This is above the cap of {limit}.",
        people > CREST and f"The formula by population falls past {CREST:,.0f} people, so it is held there.",
        given.floor_area and not given.fire_c and "Ordinary construction is assumed.",
        (given.storeys or 1) > 1 and "`floor_area` is taken as that of all storeys together.",
    )
    return {
        "fire_flow": flow,
        "uncapped": uncapped,
        "by_building": used[0],
        "by_population": used[1],
        "fire_duration": duration,
        "volume": flow * duration,
        "note": sentences(*notes),
    }


def design_flow(given: Given) -> Results:
    _require_rising(given, "day_peak", "hour_peak")
    if given.one_of("q_average", "population") == "population":
        given.require("per_capita", by="A population")
    else:
        given.refuse("per_capita", by="An average demand")
    average = given.q_average or given.population * given.per_capita
    day, hour = average * given.day_peak, average * given.hour_peak
    fire, volume = day + given.fire_flow, day * DAY + given.fire_flow * given.fire_duration
    averaged = given.units.show(max(hour, volume / DAY), "water_flow")
    return {
        "q_design": max(hour, fire),
        "governs": "maximum day with fire" if fire > hour else "peak hour",
        "q_average": average,
        "q_day": day,
        "q_hour": hour,
        "q_fire": fire,
        "volume": volume,
        "q_fire_mean": volume / DAY,
        "note": fire > max(hour, volume / DAY * (1 + 1e-9))
        and f"Spreading the fire over the day would give {averaged}, but pipes carry its full rate.",
    }
