"""Runoff and sewage."""

from __future__ import annotations

from dataclasses import replace

from ..settings import GROWTH
from .records import (
    FLOW,
    INTENSITY,
    LENGTH,
    PEOPLE,
    SLOPE,
    C,
    Value,
    calculator,
    choice,
    echo,
    list_of,
    needed,
    number,
    out,
    setting,
)

# fmt: off
_AREA = number("area", "Area", "Of the catchment.", "area", 1e-5, 1e6)
_TC = number("tc", "Time of concentration", "Used as given, with no minimum.", "time", 0.1, 1440)
_PEAKING = (setting("peaking", default="harmon", advanced=False), setting("max_peaking"))
_RAIN = (
    setting("idf_formula", help="[a, b, c] for i = a/(t + b)^c, with t in minutes."),
    list_of(replace(_TC, high=14400), "durations", "Durations", "Of a rainfall table, such as [5, 10, 30, 60]."),
    list_of(INTENSITY, "intensities", "Intensities", "One for each of `durations`."),
    number("frequency_factor", "Frequency factor", "Multiplies C, up to C = 1.", "", 0.1, 10, default=1,
           advanced=True),
    setting("exact_rational"),
)

CALCULATORS = (
    calculator(
        "composite_c", "Composite runoff coefficient", "runoff",
        "The area-weighted C of several surfaces. Give a coefficient or a land use for each.",
        (*needed(list_of(_AREA, "area", "Areas", "One for each surface, such as [1.2, 0.4].")),
         list_of(C, "runoff_c", "Runoff coefficients", "One for each surface."),
         Value("land_use", "Land uses", "Names from the table, separated by commas, such as `roof, park`.", "text"),
         choice("runoff_table", "Runoff table", "Where land uses are looked up.", "hec22", "textbook"),
         choice("runoff_range", "Part of the range", "The table gives a range for each.", "high", "middle", "low")),
        (*echo(C), out("c_low", "C at the low end"), out("c_high", "C at the high end"), *echo(_AREA),
         out("sum_ca", "ΣCA", "area"))),
    calculator(
        "inlet_time", "Inlet time", "travel",
        "The time that runoff takes to reach an inlet: by HEC-22's segments, by Kirpich or by the FAA's formula.",
        (choice("time_method", "Method", "`hec22` adds the segments that are given.", "hec22", "kirpich", "faa"),
         replace(LENGTH, help="Of the flow path, for `kirpich` and `faa`."), SLOPE, replace(C, help="For `faa`."),
         setting("kirpich_factor"),
         *(value for part in ("sheet", "shallow", "gutter") for value in (
             replace(LENGTH, name=f"{part}_length", label=f"Length of {part} flow", help="For `hec22`."),
             replace(SLOPE, name=f"{part}_slope", label=f"Slope of {part} flow"))),
         *map(setting, ("two_year_rain", "sheet_n", "shallow_k", "gutter_n", "gutter_spread")),
         setting("x_slope", help="Of the street, as a ratio."),
         number("spread_up", "Spread upstream", "At the head of the gutter; 0 if left out.", "length", 0, 30)),
        (out("inlet_time", "Inlet time", "time"),
         *(out(f"t_{part}", f"Time of {part} flow", "time") for part in ("sheet", "shallow", "gutter")),
         *(out(f"v_{part}", f"Velocity of {part} flow", "velocity") for part in ("shallow", "gutter")))),
    calculator(
        "varying_c", "Runoff coefficient by duration", "runoff",
        "C as it grows while the ground wets.",
        (*needed(replace(_TC, name="duration", label="Duration", help="Of the storm."),
                 number("imperv", "Impervious share", "From 0 to 1.", "", 0, 1)),
         choice("varying_c", "Formula", "For impervious ground.", "cube_root", "hyperbolic")),
        (*echo(C), out("c_impervious", "C of impervious ground"), out("c_pervious", "C of pervious ground"))),
    calculator(
        "rational", "Rational peak flow", "runoff",
        "Q = CiA. Give the intensity, or the time of concentration with a rainfall formula or table.",
        (*needed(_AREA, C), INTENSITY, _TC, *_RAIN),
        (*echo(FLOW), *echo(INTENSITY), out("sum_ca", "ΣCA", "area"))),
    calculator(
        "nrcs_peak", "NRCS peak flow", "runoff",
        "The peak of the NRCS unit hydrograph, for a depth of runoff in one short burst.",
        (*needed(_AREA, _TC, number("runoff", "Runoff depth", "The rain that runs off.", "size", 0.01, 2000)),
         number("peak_factor", "Peak rate factor", "In its US form: about 300 for flat, swampy land and 600 for "
                "mountains.", "", 50, 1000, default=484)),
        (*echo(FLOW), out("time_to_peak", "Time to peak", "time"))),
    calculator(
        "forecast", "Population forecast", "sewage",
        "The population of the design year: from today's and a rate, or from a census.",
        (choice("growth", "Method", "`geometric` is continuous, and `compound` yearly.", *GROWTH[0].choices[1:]),
         setting("growth_years", required=True, advanced=False), PEOPLE,
         *(setting(name, advanced=False) for name in ("growth_rate", "census", "saturation"))),
        (out("population", "Population then"), out("factor", "Over today's"), out("growth_rate", "Growth rate"),
         out("limit", "Population at saturation"))),
    calculator(
        "peaking", "Peaking factor", "sewage",
        "Peak over average sewage flow, by Harmon or Babbitt.",
        (*needed(replace(PEOPLE, help="All who are served.")), *_PEAKING), (out("factor", "Peaking factor"),)),
    calculator(
        "sewage", "Sewage flow", "sewage",
        "Minimum, average and peak dry-weather flow, today or in the design year.",
        (*needed(PEOPLE), setting("per_capita", required=True, advanced=False),
         setting("return_factor", default=0.8, advanced=False), *_PEAKING, setting("min_factor", default=0.5),
         number("trade_flow", "Trade sewage", "The average from commerce and industry.", "flow", 0, 1e3),
         setting("trade_peaking"), number("q_infil", "Infiltration", "It is not peaked.", "flow", 0, 1e3),
         setting("growth", default="none"), *(setting(each.name) for each in GROWTH[1:])),
        (out("q_peak", "Peak flow", "flow"), out("q_average", "Average flow", "flow"),
         out("q_min", "Minimum flow", "flow"), out("peaking", "Peaking factor"),
         out("population", "Population then"), out("per_capita", "Water use per head then", "per_capita"))),
    calculator(
        "detention", "Detention volume", "runoff",
        "The storage that holds the outflow to an allowable release, by the modified rational method.",
        (*needed(_AREA, C, _TC, replace(FLOW, name="release", label="Allowable release", help="The peak outflow.")),
         *_RAIN,
         choice("outflow", "Outflow", "Rising from zero to the release, or constant as from a pump.",
                "rising", "constant")),
        (out("volume", "Volume", "volume"), out("duration", "Critical duration", "time"), *echo(INTENSITY),
         out("inflow", "Inflow in that storm", "flow"), out("q_peak", "Peak inflow", "flow", "At `tc`."))),
)
# fmt: on
