"""Gutters and inlets."""

from __future__ import annotations

from dataclasses import replace

from ..inlets import KEYS
from ..settings import GUTTERS
from .records import (
    DEPTH,
    FLOW,
    INTENSITY,
    LENGTH,
    SIDES,
    SLOPE,
    VELOCITY,
    C,
    N,
    Value,
    calculator,
    echo,
    needed,
    number,
    out,
    setting,
)

# fmt: off
_GRADE = replace(SLOPE, name="long_slope", label="Grade", help="Along the flow, as a ratio.", high=0.35, required=True)
_X_SLOPE = setting("x_slope", help="Of the pavement, as a ratio.", advanced=False)
_SPREAD = number("spread", "Spread", "The width of the water.", "length", 0.01, 100)
_STREET_FLOW = replace(FLOW, help="That reaches it.", high=1000)
_CURB_DEPTH = replace(DEPTH, help="At the curb, outside any local depression.", high=10)
_STREET_W = number("street_w", "Street width", "From curb to curb. A parabolic section needs it.", "length", 1, 100)
_GUTTER = (
    setting("gutter", help="Blank: composite with `gutter_a`, a V with `back_slope`, and otherwise uniform."),
    setting("gutter_w", help="Of a composite gutter, or the diameter of a circular one.", low=0.01),
    setting("gutter_a", help="Of a composite gutter, below the line of the pavement."),
    number("back_slope", "Back slope", "Of the other side of a V, as a ratio.", "", 0.001, 10, advanced=True),
)
_ON_GRADE = (_GRADE, setting("gutter_n", default=0.016, advanced=False))
_TYPE = setting("inlet_type", help="From the built-in catalogue. Dimensions that you give win.", advanced=False)
_DIMENSIONS = {name: Value(**vars(key)) for name, key in KEYS.items() if name != "size"}
_INLET = (_TYPE, *_DIMENSIONS.values())
_CLOGGING = setting("clogging", help="The share that is blocked.", default=0, advanced=False)
_WATER = (*echo(FLOW, _SPREAD, DEPTH, VELOCITY), out("flow_area", "Flow area", "section"))
_DIVISION = (
    out("q_capture", "Captured", "flow"), out("q_bypass", "Bypass", "flow"), out("efficiency", "Efficiency"),
)
_SHARES = (
    out("frontal", "Frontal share", help="Eo, of the flow that reaches the grate."),
    out("rf", "Frontal flow captured"), out("rs", "Side flow captured"), *echo(_DIMENSIONS["splash_velocity"]),
)

CALCULATORS = (
    calculator(
        "gutter", "Gutter flow", "gutters",
        "The spread of a flow, or the flow at a spread. A V with `gutter_w` spills on to the pavement beyond that "
        "width, and a `median` is two composite gutters back to back.",
        (_STREET_FLOW, _SPREAD, _X_SLOPE, *_ON_GRADE, replace(_GUTTER[0], choices=(*GUTTERS, "median")), *_GUTTER[1:],
         number("inner_slope", "Slope within the gutter", "In place of `gutter_a`.", "", 0.001, 10, advanced=True),
         _STREET_W),
        (*_WATER, out("frontal", "Share within the gutter", help="Eo, of a composite gutter."),
         out("road_spread", "Spread from the low point", "length", "Of a V that spills, or a median."))),
    calculator(
        "inlet_on_grade", "Inlet on grade", "inlets",
        "What an inlet captures of a gutter's flow or spread. Give a type, or a kind with its dimensions. A curb "
        "opening or slot with no length takes that which captures all.",
        (_STREET_FLOW, _SPREAD, _X_SLOPE, *_ON_GRADE, *_GUTTER, _STREET_W, *_INLET),
        (*_DIVISION, *_WATER, *_SHARES, out("q_opening", "Captured above the grate", "flow"),
         out("total_length", "Length for total capture", "length", "Of a curb opening or slot."))),
    calculator(
        "inlet_in_sag", "Inlet in a sag", "inlets",
        "The depth at which an inlet takes a flow, or the flow at a depth or spread. Give a type, or a kind with its "
        "dimensions. With no `x_slope` it stands in the open.",
        (_STREET_FLOW, _CURB_DEPTH, _SPREAD, _X_SLOPE, _CLOGGING, *_GUTTER, _STREET_W, *_INLET),
        (*echo(FLOW, DEPTH, _SPREAD), out("mean_depth", "Mean depth over the grate", "length"),
         out("q_weir", "Flow as a weir", "flow", "Of a combination, that of its grate unless it is wholly blocked."),
         out("q_orifice", "Flow as an orifice", "flow", "Likewise. For an opening, no less than when just full."),
         out("q_opening", "Flow of the opening alone", "flow", "In a combination."),
         out("regime", "Regime", help="The lesser of `q_weir` and `q_orifice`.", kind="text"))),
    calculator(
        "inlet_spacing", "Inlet spacing on grade", "inlets",
        "How far apart like inlets may stand on an even grade, each where the spread reaches its limit.",
        (*needed(replace(_SPREAD, help="The greatest that is allowed."), replace(C, low=0.01),
                 replace(INTENSITY, help="For the inlet time."),
                 number("drained_width", "Drained width", "Of the strip that drains to the gutter.", "length", 0.1,
                        1000)),
         _X_SLOPE, *_ON_GRADE, number("max_spacing", "Greatest spacing", "For maintenance.", "length", 1, 1e4),
         *_GUTTER, _STREET_W, *_INLET, setting("exact_rational")),
        (out("first", "From the crest to the first", "length"), out("spacing", "Spacing", "length"),
         out("governs", "Governed by", kind="text"), out("flow", "Flow at the greatest spread", "flow"),
         *_DIVISION)),
    calculator(
        "flanking_inlets", "Flanking inlets", "gutters",
        "Where two inlets like that of a sag take its flow, within the depth allowed, if it is blocked.",
        (replace(_CURB_DEPTH, help="That is allowed at the low point."),
         replace(_SPREAD, help="That is allowed, in place of `depth`."), _X_SLOPE,
         number("curve_k", "Vertical curve K", "Length for each percent of change in grade.", "length", 0.1, 1e4),
         replace(LENGTH, name="curve_length", label="Length of the curve", help="In place of `curve_k`."),
         number("grade_change", "Change of grade", "As a ratio: 0.05 from −2.5% to 2.5%.", "", 1e-4, 0.7)),
        (out("distance", "From the low point", "length"), *echo(DEPTH),
         out("curve_k", "Vertical curve K", "length"))),
    calculator(
        "ditch_inlet", "Grate in a ditch", "inlets",
        "What a grate in the bed of a ditch captures, and the berm below it that makes it take all.",
        (*needed(_STREET_FLOW, number("bed_width", "Bed width", "0 for a V.", "length", 0, 100), SIDES,
                 replace(N, help="Of the ditch.")), _GRADE, _TYPE,
         *(replace(_DIMENSIONS[name], advanced=False) for name in ("grate", "length", "width")),
         _DIMENSIONS["open_ratio"], _DIMENSIONS["splash_velocity"],
         replace(_CLOGGING, help="The share that is blocked, for the berm.", high=0.99),
         setting("freeboard", help="Of the berm. HEC-22 starts from 0.5 ft.", default=0.1524)),
        (*_DIVISION, *echo(DEPTH, VELOCITY), *_SHARES, out("pond_depth", "Depth behind a berm", "length"),
         out("berm_height", "Berm height", "length"))),
    calculator(
        "street_capacity", "Street capacity", "gutters",
        "The flow of a whole crowned street at a depth, or the depth of a flow, with depth × velocity.",
        (replace(_STREET_FLOW, help="Of both sides together."), replace(_CURB_DEPTH, help="At the curb."),
         *needed(replace(_STREET_W, help="From curb to curb."), _X_SLOPE), *_ON_GRADE,
         setting("curb_height", help="The verge rises from its top.", default=0.15),
         setting("verge_slope", default=0.02), *_GUTTER),
        (*echo(FLOW, DEPTH, VELOCITY), out("hazard", "Depth × velocity", "hazard"),
         out("over_crown", "Depth over the crown", "length", "Negative while the crown is dry."),
         out("flow_area", "Flow area", "section"))),
)
# fmt: on
