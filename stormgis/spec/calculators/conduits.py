"""Pipes, channels, culverts and their losses."""

from __future__ import annotations

from dataclasses import replace

from ..fields import CHANNELS, ENTRANCES, SHAPES
from .records import (
    DEPTH,
    DIAMETER,
    FLOW,
    LENGTH,
    LOSS_K,
    SIDES,
    SLOPE,
    VELOCITY,
    WIDTH,
    N,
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
_ROUGHNESS = number("roughness", "Roughness", "For a law that does not use n: Chezy's C (SI), Bazin's K, the "
                    "Hazen-Williams C, or for Colebrook-White the roughness height in mm.", "", 0, 1000)
_VARIABLE_N = setting("variable_n")
_FILL = number("fill", "Fill", "Depth over diameter.", "", 0.001, 1)
_ANGLE = number("angle", "Angle", "The deflection: 0° is straight on.", "angle", 0, 180)
_SECTION = (
    choice("shape", "Shape", "The last three are open channels.", *SHAPES), DIAMETER, WIDTH, SIDES,
    number("barrels", "Barrels", "Equal conduits side by side.", "", 1, 100, default=1, advanced=True),
)
_FRICTION = (N, setting("friction", default="manning"), replace(_ROUGHNESS, advanced=True), _VARIABLE_N)
_Q_FULL = out("q_full", "Capacity", "flow", "Just full.")
_CRITICAL = out("d_critical", "Critical depth", "length")
_CHANNEL = (
    *needed(replace(FLOW, help="The design flow."), SLOPE, replace(N, help="Of the lining.")),
    choice("shape", "Shape", "An open channel.", *CHANNELS[1:], CHANNELS[0]), SIDES,
)
_IN_CHANNEL = (
    out("depth", "Normal depth", "length"), *echo(VELOCITY), out("top_width", "Top width", "length"),
    out("froude", "Froude number"),
)
_HEAD = out("velocity_head", "Velocity head", "length")

CALCULATORS = (
    calculator(
        "pipe", "Pipe or channel", "uniform",
        "Uniform flow, solved for what you leave out. Give all but two of: the section's dimensions, slope, n or "
        "roughness, depth or fill, flow and velocity. If three are left out and one is the depth, it runs full.",
        (*_SECTION, SLOPE, *_FRICTION, FLOW, VELOCITY, DEPTH, _FILL),
        (*echo(FLOW, VELOCITY, DEPTH, _FILL, DIAMETER, WIDTH, SIDES, SLOPE, N, _ROUGHNESS),
         out("upper_depth", "Upper normal depth", "length", "Near the crown, where two depths fit."),
         out("flow_area", "Flow area", "section"), out("perimeter", "Wetted perimeter", "length"),
         out("radius", "Hydraulic radius", "length"), out("top_width", "Top width", "length"),
         out("froude", "Froude number"), _CRITICAL, _Q_FULL, out("v_full", "Velocity when full", "velocity"))),
    calculator(
        "part_full", "Part-full ratios", "uniform",
        "A part-full pipe against the same pipe just full, by Manning. Give the fill or the flow ratio.",
        (_FILL, number("flow_ratio", "Flow ratio", "Flow over capacity, q/Q.", "", 1e-5, 2), _VARIABLE_N,
         choice("shape", "Shape", "A closed shape.", *SHAPES[:5]),
         number("span_ratio", "Span over rise", "Of a box, ellipse or arch.", "", 0.1, 20, advanced=True)),
        (*echo(_FILL), out("upper_fill", "Upper fill", help="Near the crown, where two fills carry the flow."),
         out("area_ratio", "Area ratio"), out("perimeter_ratio", "Perimeter ratio"),
         out("radius_ratio", "Hydraulic radius ratio"), out("velocity_ratio", "Velocity ratio"),
         out("flow_ratio", "Flow ratio"))),
    calculator(
        "critical_depth", "Critical depth", "surface",
        "The depth of least specific energy. With n or a roughness, also the slope whose normal depth it is.",
        (*needed(FLOW), *_SECTION, *_FRICTION),
        (_CRITICAL, *echo(_FILL, VELOCITY), out("energy", "Specific energy", "length"),
         out("slope", "Critical slope"))),
    calculator(
        "backwater", "Backwater of one pipe", "surface",
        "Gradually varied flow from the tailwater up one pipe or channel, with any hydraulic jump. Levels are "
        "inside its ends, with no entrance loss.",
        (*needed(FLOW, LENGTH, replace(SLOPE, low=-1, help="As a ratio: negative if adverse.")), *_SECTION,
         *_FRICTION,
         number("invert_dn", "Invert down", "Elevation at the outlet.", "length", -1000, 10000, default=0),
         number("tailwater", "Tailwater", "Water elevation at the outlet.", "length", -1000, 10000),
         setting("tailwater_rule", default="critical"),
         replace(DEPTH, name="inlet_depth", label="Inlet depth", advanced=True,
                 help="Of flow that arrives supercritical, as from a steeper pipe.")),
        (out("hgl_up", "HGL up", "length"), out("hgl_dn", "HGL down", "length"),
         out("egl_up", "EGL up", "length"), out("egl_dn", "EGL down", "length"),
         out("depth_up", "Depth up", "length", "Or pressure head, over the invert."),
         out("depth_dn", "Depth down", "length", "Or pressure head, over the invert."),
         out("d_normal", "Normal depth", "length"), _CRITICAL,
         out("jump", "Jump at", "length", "From the inlet."), out("regime", "Flow regime", kind="text"))),
    calculator(
        "ditch", "Ditch or open drain", "ditch",
        "The section that carries a flow with its freeboard, and the lining that it needs.",
        (*_CHANNEL, replace(WIDTH, help="Of the bed. Blank: the economical one."),
         setting("channel_freeboard", default=0.3, advanced=False), setting("min_channel_depth", default=0),
         setting("grass_velocity", default=1.2192), setting("matting_velocity", default=2.1336)),
        (*echo(WIDTH), out("bank_depth", "Depth to the bank", "length"),
         out("bank_width", "Width at the bank", "length"), *_IN_CHANNEL, _CRITICAL,
         out("lining", "Least lining", kind="text"))),
    calculator(
        "channel_shear", "Shear on a channel lining", "ditch",
        "The shear of uniform flow on the bed, on the sides and in a bend, and whether a lining stands it.",
        (*_CHANNEL, replace(WIDTH, help="Of the bed."),
         number("bend_radius", "Bend radius", "Of the centreline. Blank: straight.", "length", 0.1, 1e5),
         number("permissible_shear", "Permissible shear", "Of the lining.", "shear", 0.01, 1e4),
         number("safety_factor", "Safety factor", "HEC-22 gives 1 to 1.5.", "", 1, 10, default=1)),
        (*_IN_CHANNEL, out("mean_shear", "Mean shear", "shear"), out("bed_shear", "Shear on the bed", "shear"),
         out("side_shear", "Shear on the sides", "shear"), out("bend_k", "Bend factor"),
         out("bend_shear", "Shear in the bend", "shear"),
         out("design_shear", "Design shear", "shear", "The greatest, times the safety factor."),
         out("protect", "Length to protect", "length", "Past the bend."),
         out("superelevation", "Superelevation", "length", "From the inner bank to the outer."),
         out("verdict", "Verdict", kind="text"))),
    calculator(
        "culvert", "Culvert", "ditch",
        "The headwater by inlet and outlet control (HDS-5). Give the diameter, or the headwater to find one for.",
        (*needed(FLOW, LENGTH, replace(SLOPE, low=-0.3, high=0.3, help="As a ratio: negative if adverse."), N),
         choice("entrance", "Entrance", "The last three are boxes, and the rest circular.", *ENTRANCES), DIAMETER,
         replace(DEPTH, name="allowed_headwater", label="Allowed headwater", help="Over the inlet's invert."),
         replace(WIDTH, help="The span of a box."), _SECTION[-1],
         number("tailwater_depth", "Tailwater depth", "Over the outlet's invert.", "length", 0, 100, default=0),
         replace(LOSS_K, help="In place of the entrance's own Ke.", advanced=True),
         setting("diameters", help="The sizes on offer. Blank: those of `generic`, from its least culvert.")),
        (*echo(DIAMETER), out("headwater", "Headwater", "length", "Over the inlet's invert."),
         out("control", "Control", kind="text"), out("hw_inlet", "By inlet control", "length"),
         out("hw_outlet", "By outlet control", "length"), out("hw_ratio", "HW/D"),
         out("loss_k", "Entrance loss coefficient"), _CRITICAL, out("v_outlet", "Outlet velocity", "velocity"))),
    calculator(
        "self_cleansing", "Self-cleansing velocity", "cleansing",
        "The velocity that moves a grain. With a diameter and n, also the slope that gives it at full bore.",
        (number("grain_size", "Grain size", "The grain's diameter.", "size", 0.01, 200, default=1),
         number("specific_gravity", "Specific gravity", "Sand 2.65; organic matter 1.2.", "", 1.001, 20,
                default=2.65),
         number("sediment_k", "Sediment constant", "Clean grit 0.04; organic matter 0.06.", "", 0.001, 1,
                default=0.04),
         number("darcy_f", "Darcy friction factor", "Of the sewer.", "", 0.005, 0.2, default=0.03), DIAMETER, N),
        echo(VELOCITY, SLOPE)),
    calculator(
        "equal_cleansing", "Equal-cleansing slope", "cleansing",
        "The slope at which a part-full circular pipe has the bed shear that it has when full at a given velocity.",
        (*needed(DIAMETER, N, _FILL, replace(VELOCITY, name="v_full", label="Velocity when full",
                                             help="The velocity that cleans the full pipe.")), _VARIABLE_N),
        (*echo(SLOPE, VELOCITY, FLOW), out("slope_full", "Slope when full"),
         out("q_full", "Flow when full", "flow", "At `slope_full`."))),
    calculator(
        "structure_loss", "Loss in a structure", "losses",
        "The head lost where circular pipes meet, with every term. Heights are over the outgoing invert. Flow that "
        "the incoming pipes do not bring falls in from the rim.",
        (setting("loss_method", help="The manual's method.", default="hec22", advanced=False),
         *needed(replace(FLOW, help="In the outgoing pipe."), replace(DIAMETER, help="Of the outgoing pipe.")),
         replace(DEPTH, high=200, help="Or pressure head, just inside the outgoing pipe. Blank: every pipe is full."),
         list_of(FLOW, "in_flow", "Incoming flows", "One for each incoming pipe, such as [0.3, 0.1]."),
         list_of(DIAMETER, "in_diameter", "Incoming diameters", "One for each incoming pipe."),
         list_of(replace(_ANGLE, low=-180), "in_angle", "Incoming angles",
                 "Deflections: 0° is straight through, and the sign tells the side."),
         list_of(replace(DEPTH, low=-30, high=200), "in_height", "Incoming invert heights", "Blank: crowns match."),
         list_of(VELOCITY, "in_velocity", "Incoming velocities",
                 "Blank: at the outgoing water level, and no shallower than critical depth."),
         number("rim_height", "Rim height", "From which surface flow falls.", "length", 0, 200),
         choice("kind", "Kind", "For `hec22_approx`.", "manhole", "inlet"),
         setting("mh_size", help="For `conndot`.", default=1200),
         setting("bench", help="The shape of the floor.", default="flat"),
         replace(LOSS_K, advanced=True), setting("fixed_loss", help="For `fixed_loss`.")),
        (out("loss", "Loss", "length"), out("k", "Loss over velocity head"),
         out("hgl", "Water level", "length"), out("egl", "Energy level", "length"), *echo(VELOCITY), _HEAD,
         out("terms", "Loss terms", help="Those that begin with H or E are lengths.", kind="terms"))),
    calculator(
        "bend_loss", "Loss in a curved pipe", "losses",
        "The head lost where a full circular pipe curves between structures.",
        (choice("loss_method", "Method", "The manual's method.", "hec22", "conndot", "steel_pipe"),
         *needed(FLOW, DIAMETER, _ANGLE)),
        (out("loss", "Loss", "length"), out("k", "Loss over velocity head"), _HEAD)),
    calculator(
        "equivalent_size", "Equivalent size", "losses",
        "The diameter in another material that loses the same head, flowing full. Give each pipe's n or material.",
        (*needed(DIAMETER), N, setting("material", help="A name from the materials table.", advanced=False),
         replace(N, name="other_n", label="Other pipe's n"),
         Value("other_material", "Other material", "A name from the materials table.", "text"),
         replace(LOSS_K, help="Of each structure. With 0, friction alone counts.", default=0),
         replace(LENGTH, help="Between structures. Needed with `loss_k`.")),
        (out("other_diameter", "Equivalent diameter", "size"), *echo(N), out("other_n", "Other pipe's n"))),
    calculator(
        "siphon", "Inverted siphon", "siphon",
        "Barrels that come into use one after another, each with its velocity and the head that it needs.",
        (*needed(list_of(FLOW, "flows", "Flows", "Rising, such as the minimum, average and peak. Each gets a barrel."),
                 number("length", "Length", "Of each barrel.", "length", 0.1, 1e4)),
         number("n", "Manning's n", "Of the barrels.", "", 0.005, 0.1, default=0.013),
         setting("siphon_velocity", default=1.0, low=0.1), setting("siphon_k", default=2.0),
         setting("diameters", default=(100, 150, 200, 250, 300, 375, 450, 525, 600, 750, 900, 1050, 1200, 1500))),
        (out("head", "Head needed", "length", "By the barrel that needs most."),
         out("velocity", "Least velocity", "velocity"), out("barrels", "Barrels", kind="text"))),
)
# fmt: on
