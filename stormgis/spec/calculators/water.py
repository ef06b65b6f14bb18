"""Water supply: demand, storage and the hand methods for pressure pipes."""

from __future__ import annotations

from dataclasses import replace

from ..settings import GROWTH
from .records import (
    DIAMETER,
    LENGTH,
    PEOPLE,
    VELOCITY,
    Value,
    calculator,
    choice,
    echo,
    list_of,
    needed,
    number,
    out,
    setting,
    table,
)

# fmt: off
_FLOW = number("flow", "Flow", "In the pipe.", "water_flow", 1e-4, 1e7)
_PER_CAPITA = number("per_capita", "Water use per head", "The average.", "per_capita", 1, 10000)
_DAY_PEAK = number("day_peak", "Maximum day", "Its demand, over the average day's.", "", 1, 20, default=1.8)
_HOUR_PEAK = number("hour_peak", "Peak hour", "Its demand, over the average day's.", "", 1, 50, default=2.7)
_FIRE_FLOW = number("fire_flow", "Fire flow", "As from the calculator of that name.", "water_flow", 0, 1e4)
_DURATION = number("fire_duration", "Fire duration", "The notes give 4 to 10 hours.", "time", 15, 1440, default=600)
_RATES = {"average": "Average day", "month": "Maximum month", "day": "Maximum day", "hour": "Peak hour"}
_PEAKS = tuple(out(f"q_{name}", label, "water_flow") for name, label in _RATES.items())

_HW_C = number("hw_c", "Hazen-Williams C", "From 90 for old cast iron to 150 for plastic.", "", 40, 160)
_FORM = choice("hw_form", "Constants", "`textbook` has 10.7, 1.85 and 4.87; `epanet` 10.667, 1.852 and 4.871.",
               "textbook", "epanet")
_LOSS = number("headloss", "Head loss", "By friction, over the length.", "length", 1e-6, 1e4)
_BORE = replace(DIAMETER, help="Inside the pipe.")
_ENDS = Value("pipes", "Pipes", "Each by the nodes at its ends, such as A-B,B-C,C-A.", "text")
_PIPES = (
    *needed(list_of(LENGTH, "length", "Lengths", "One for each pipe, such as [400, 1000], or one for all."),
            list_of(DIAMETER, "diameter", "Diameters", "One for each pipe, or one for all.")),
    replace(_HW_C, kind="numbers", help="One for each pipe, or one for all.", default=100),
)
_PIPE = out("pipe", "Pipe", kind="text")

CALCULATORS = (
    calculator(
        "zone_demand", "Water demand by zone", "demand",
        "The average demand of several zones, each by its people, by its area or by both. Lists have a value for each "
        "zone, with 0 where it does not apply.",
        (Value("zones", "Zones", "Their names, separated by commas.", "text"),
         list_of(replace(PEOPLE, low=0), "population", "Populations", "People, beds or pupils, such as [2000, 0]."),
         number("area", "Areas", "For `density` and `per_area`.", "area", 0, 1e6, kind="numbers"),
         number("density", "Densities", "In place of a population.", "density", 0, 1e4, kind="numbers"),
         replace(_PER_CAPITA, kind="numbers", help="For each zone, or one for all.", low=0),
         number("per_area", "Water use by area", "For each zone, or one for all.", "per_area", 0, 1e7, kind="numbers")),
        (table("zones", "Zones", "A row for each.", out("zone", "Zone", kind="text"), out("population", "People"),
               out("flow", "Demand", "water_flow"), out("volume", "In a day", "water_volume")),
         _PEAKS[0], out("volume", "In a day", "water_volume"), *echo(PEOPLE),
         out("per_capita", "Use per head", "per_capita", "All the demand, over all the people."))),
    calculator(
        "water_demand", "Water demand and its peaks", "demand",
        "The average demand and that of the greatest month, day and hour. With growth, these are for the design year, "
        "and today's are given too.",
        (*needed(PEOPLE, replace(_PER_CAPITA, help="The average, today.")),
         number("month_peak", "Maximum month", "Its demand, over the year's average.", "", 1, 20, default=1.4),
         _DAY_PEAK, _HOUR_PEAK,
         number("min_factor", "Minimum rate", "Over the average. The notes give 0.2 to 0.5.", "", 0, 1, default=0.2),
         number("peak_days", "Period for Goodrich", "In days, for the greatest mean demand over it.", "", 1 / 24, 365),
         setting("growth", default="none", advanced=False),
         *(setting(each.name, advanced=each.name not in ("growth_years", "growth_rate")) for each in GROWTH[1:]),
         number("use_growth", "Growth in use, as a share", "Of the population's yearly rate, in place of "
                "`per_capita_growth`. The notes take 0.1.", "", 0, 2, advanced=True)),
        (*_PEAKS, out("q_min", "Minimum rate", "water_flow"), out("q_goodrich", "By Goodrich", "water_flow"),
         out("goodrich", "Goodrich's factor"), out("population", "Population then"),
         out("per_capita", "Water use per head then", "per_capita"),
         *(out(f"now_{name}", f"{label} today", "water_flow") for name, label in _RATES.items()))),
    calculator(
        "fire_flow", "Fire flow", "demand",
        "The flow that a building or a town needs for a fire. Given both, the greater governs.",
        (number("floor_area", "Total floor area", "Of all storeys together, without the basement.", "section", 1, 1e7),
         number("fire_c", "Construction coefficient", "1.5 for wood frame, 1 for ordinary and 0.8 for noncombustible "
                "construction. Blank: 1.", "", 0.1, 5),
         number("storeys", "Storeys", "Only for the cap, which is lower for one storey.", "", 1, 200),
         replace(PEOPLE, help="Of the town."),
         Value("capped", "Apply the caps", "32 m³/min (8000 gpm) for a building, or 23 (6000) if of one storey; "
               "1500 m³/h for a town.", "switch", default=True),
         replace(_DURATION, help="Blank: 10 hours, or 4 for a town of up to 2500.", default=None)),
        (*echo(_FIRE_FLOW), out("uncapped", "Before the cap", "water_flow"),
         out("by_building", "By the building", "water_flow"), out("by_population", "By the population", "water_flow"),
         *echo(_DURATION), out("volume", "Volume", "water_volume"))),
    calculator(
        "design_flow", "Design flow of water mains", "demand",
        "The greater of the peak hour and the maximum day with a fire. Give the average, or people and their use.",
        (replace(_FLOW, name="q_average", label="Average demand", help="Over the year."),
         replace(PEOPLE, help="In the design year."), _PER_CAPITA, *needed(_FIRE_FLOW), _DURATION, _DAY_PEAK,
         _HOUR_PEAK),
        (out("q_design", "Design flow", "water_flow"), out("governs", "Governed by", kind="text"), _PEAKS[0],
         *_PEAKS[2:], out("q_fire", "Maximum day with fire", "water_flow", "The rate while it burns."),
         out("volume", "Drawn on that day", "water_volume"),
         out("q_fire_mean", "That day's mean", "water_flow", "For sources and storage, not for pipes."))),
    calculator(
        "storage", "Water storage", "storage",
        "Operating storage by the mass curve, or as a share of the maximum day, with fire and emergency storage.",
        (list_of(replace(_FLOW, low=0), "hourly_demand", "Demand by the hour",
                 "24 rates of the maximum day, from midnight. With `q_day`, only their pattern counts."),
         replace(_FLOW, name="q_day", label="Maximum day", help="Its mean demand."),
         number("pump_start", "Pumping starts", "The hour of the day. Blank: midnight.", "", 0, 24),
         number("pump_hours", "Pumping hours", "In a day, at one rate. Blank: 24.", "", 0.5, 24),
         number("operating_share", "Operating share", "Of the maximum day, without `hourly_demand`. The notes give "
                "0.15 to 0.25. Blank: 0.25.", "", 0, 1),
         _FIRE_FLOW, _DURATION,
         number("emergency_share", "Emergency share", "Of operating and fire storage. The notes give 0.25 to 0.3.", "",
                0, 10, default=0.25),
         Value("chart", "Chart", "A file for the mass curve. It needs matplotlib.", "file",
               choices=(".png", ".svg", ".pdf"))),
        (table("mass_curve", "Mass curve", "Volumes since midnight.", out("hour", "Hour"),
               out("drawn", "Drawn", "water_volume"), out("pumped", "Pumped", "water_volume"),
               out("stored", "In store", "water_volume")),
         *(out(part, f"{part.capitalize()} storage", "water_volume")
           for part in ("operating", "fire", "emergency", "total")),
         out("day_volume", "Drawn in the day", "water_volume"), out("operating_share", "Operating over the day's"),
         out("pump_rate", "Pumping rate", "water_flow"), out("full_at", "Hour when fullest"),
         out("empty_at", "Hour when lowest"))),
    calculator(
        "hazen_williams", "Hazen-Williams", "mains",
        "One full pipe, solved for what you leave out. Give three of: flow, diameter, velocity, C and slope. Head loss "
        "with length stands for the slope; either alone gives the other.",
        (_FLOW, _BORE, VELOCITY, _HW_C, number("slope", "Friction slope", "Head loss over length.", "", 1e-9, 100),
         _LOSS, LENGTH, _FORM),
        (*echo(_FLOW, _BORE, VELOCITY, _HW_C), out("slope", "Friction slope"), *echo(_LOSS, LENGTH))),
    calculator(
        "equivalent_pipe", "Equivalent pipe", "mains",
        "The one pipe that loses the same head as several: in series, in parallel, or joined as `pipes` says.",
        (*_PIPES, Value("arrangement", "Arrangement", "In place of `pipes`.", "choice", choices=("series", "parallel"),
                        advanced=False),
         replace(_ENDS, help="Each by the nodes at its ends, such as A-B,B-C,B-C,C-D."),
         Value("between", "Between", "Two nodes, such as A-D. Blank: the first and the last in `pipes`.", "text"),
         replace(LENGTH, name="other_length", label="Equivalent length", help="To find the diameter for.", high=1e7),
         replace(DIAMETER, name="other_diameter", label="Equivalent diameter", help="To find the length for."),
         replace(_HW_C, name="other_c", label="Equivalent pipe's C", help="Blank: that of the pipes, if they agree."),
         replace(_FLOW, help="Through them all, for the head loss."), _FORM),
        (table("pipes", "Pipes", "How they share the flow.", _PIPE, out("share", "Share of the flow"),
               *echo(_FLOW, _LOSS)),
         out("other_diameter", "Equivalent diameter", "size"), out("other_length", "Equivalent length", "length"),
         out("other_c", "Equivalent pipe's C"), out("k", "K, for m and m³/s", help="In h = K Q^1.85, or Q^1.852."),
         *echo(_LOSS))),
    calculator(
        "hardy_cross", "Hardy Cross", "mains",
        "The flows in a looped network, with the table of each trial. It finds the loops, and first flows if you "
        "give none.",
        (*needed(_ENDS), *_PIPES,
         replace(_FLOW, name="demand", label="Demands", kind="named", low=-1e7,
                 help="By node, such as A:-300,B:70,C:230. A supply is negative. Blank: what `first_flows` imply."),
         number("head", "Fixed heads", "Of reservoirs and tanks by node, such as A:100. They supply what is needed.",
                "length", -1000, 10000, kind="named"),
         list_of(replace(_FLOW, low=-1e7), "first_flows", "First flows", "One for each pipe, along it as it is named."),
         number("tolerance", "Tolerance", "Trials end when each correction is within this share of every flow in its "
                "loop.", "", 1e-6, 0.5, default=0.05),
         number("max_trials", "Most trials", "To tabulate.", "", 1, 100, default=20, advanced=True), _FORM),
        (table("trials", "Trials", "A table for each loop in each trial. Signs follow the loop.",
               out("trial", "Trial", kind="integer"), out("loop", "loop", kind="integer"),
               out("sum_loss", "Σh", "length"), out("fall", "fall between the sources", "length"),
               out("sum_ratio", "Σh/Q"), out("correction", "ΔQ", "water_flow"),
               table("pipes", "Pipes", "", _PIPE, out("flow", "Q", "water_flow"), out("diameter", "D", "size"),
                     out("length", "L", "length"), out("headloss", "h", "length"), out("ratio", "h/Q"),
                     out("corrected", "Q + ΔQ", "water_flow"))),
         table("pipes", "Balanced flows", "Signs follow each pipe as it is named.", _PIPE,
               *echo(_FLOW, VELOCITY, _LOSS)),
         table("nodes", "Nodes", "With no fixed head, the highest is at zero.", out("node", "Node", kind="text"),
               out("demand", "Demand", "water_flow"), out("head", "Head", "length")),
         out("loop_count", "Loops"), out("trial_count", "Trials"),
         out("error", "Last trial's error", "water_flow", "Its greatest difference from the balanced flows."))),
)
# fmt: on
