"""Runoff coefficients, peak flows and detention."""

from __future__ import annotations

import numpy as np

from ...files.land_use import runoff_range
from ...hydrology.hydrographs import storage, time_to_peak, unit_peak
from ...hydrology.rainfall import Curve, Formula
from ...hydrology.runoff import IMPERVIOUS, LARGEST_AREA, pervious, rational_factor
from ...spec.errors import InputError
from ...spec.units import HOUR, MINUTE
from .given import Given, Results

_LONGEST_STORM = 72 * HOUR  # our own limit for a rainfall formula


def composite_c(given: Given) -> Results:
    """HEC-22 eq. 4.2."""
    ends = {}
    if given.one_of("runoff_c", "land_use") == "land_use":
        ranges = [runoff_range(given.runoff_table, use) for use in given.land_use.split(",")]
        given.but(land_use=ranges).same_length("area", "land_use")
        low, high = np.average(ranges, axis=0, weights=given.area)
        c = {"low": low, "middle": (low + high) / 2, "high": high}[given.runoff_range]
        ends = {"c_low": low, "c_high": high}
    else:
        given.same_length("area", "runoff_c")
        c = np.average(given.runoff_c, weights=given.area)
    return {"runoff_c": c, **ends, "area": sum(given.area), "sum_ca": c * sum(given.area)}


def varying_c(given: Given) -> Results:
    paved, green = IMPERVIOUS[given.varying_c](given.duration), pervious(given.duration)
    return {"runoff_c": given.imperv * paved + (1 - given.imperv) * green, "c_impervious": paved, "c_pervious": green}


def rational(given: Given) -> Results:
    """HEC-22 eq. 4.1."""
    if given.one_of("intensity", "idf_formula", "intensities") == "intensity":
        given.refuse("tc", "durations", by="A given intensity")
        rain, intensity = None, given.intensity
    else:
        given.require("tc", by="A rainfall formula or table")
        rain = _rain(given)
        intensity = rain.intensity(given.tc)
    return {
        "flow": rational_factor(given.units, given.exact_rational) * _sum_ca(given) * intensity,
        "intensity": intensity,
        "sum_ca": _sum_ca(given),
        "note": _cautions(given, rain),
    }


def nrcs_peak(given: Given) -> Results:
    flow = unit_peak(given.area, given.runoff, given.tc, given.peak_factor)
    return {"flow": flow, "time_to_peak": time_to_peak(given.tc)}


def detention(given: Given) -> Results:
    rain, show = _rain(given), given.units.show
    longest = min(rain.span[1], _LONGEST_STORM)
    durations = np.geomspace(given.tc, max(longest, given.tc), 20001)
    durations = np.union1d(durations, [t for t in given.durations or () if given.tc < t < longest])
    intensity = rain.intensity(durations)
    inflow = rational_factor(given.units, given.exact_rational) * _sum_ca(given) * intensity
    volume = storage(inflow, durations, given.tc, given.release, given.outflow == "rising")
    worst = volume.argmax()
    if not volume[worst]:
        return {"volume": 0.0, "q_peak": inflow[0], "note": "The peak inflow is within the release."}
    if durations[worst] >= longest * (1 - 1e-9):
        remedy = "Add longer durations to the table" if longest < _LONGEST_STORM else "Route a long storm instead"
        raise InputError(
            f"The volume is {show(volume[worst], 'volume')} and still growing in a storm of "
            f"{show(durations[worst], 'time')}, the longest tried. {remedy}, or allow a greater release."
        )
    return {
        "volume": volume[worst],
        "duration": durations[worst],
        "intensity": intensity[worst],
        "inflow": inflow[worst],
        "q_peak": inflow[0],
        "note": _cautions(given, rain),
    }


def _sum_ca(given: Given) -> float:
    return float(min(given.runoff_c * given.frequency_factor, 1.0) * given.area)


def _rain(given: Given) -> Formula | Curve:
    if given.one_of("idf_formula", "intensities") == "idf_formula":
        given.refuse("durations", by="A rainfall formula")
        if isinstance(given.idf_formula, dict):
            raise InputError("Input idf_formula is a table by return period. Give the [a, b, c] of one storm.")
        if given.tc / MINUTE + given.idf_formula[1] <= 0:
            raise InputError("The rainfall formula has no value at tc, where t + b is not above zero. Check both.")
        return Formula(*given.idf_formula)
    given.require("durations", by="A rainfall table")
    given.same_length("durations", "intensities")
    if len(given.durations) < 2 or min(np.diff(given.durations)) <= 0 or max(np.diff(given.intensities)) > 0:
        raise InputError(
            "The rainfall table is not a curve of intensities. Give two or more rising durations, with intensities "
            "(not depths) that fall."
        )
    return Curve(tuple(given.durations), tuple(given.intensities))


def _cautions(given: Given, rain: Formula | Curve | None) -> str:
    notes = []
    if given.area > LARGEST_AREA:
        notes.append(f"The rational method is meant for areas under {given.units.show(LARGEST_AREA, 'area')}.")
    if rain and not rain.span[0] <= given.tc <= rain.span[1]:
        notes.append("tc is outside the rainfall table, so its intensity is extrapolated.")
    return " ".join(notes)
