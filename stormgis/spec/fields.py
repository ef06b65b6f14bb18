"""Every field of every layer. Names have at most ten characters, for shapefiles."""

from __future__ import annotations

from dataclasses import dataclass

from .settings import BENCHES, CURBS, GUTTERS, LOSS_METHODS, ROAD_CLASSES
from .units import Units

KINDS = ("manhole", "inlet", "outfall", "junction", "pump", "storage")
CHANNELS = ("rectangular", "trapezoidal", "triangular")
SHAPES = ("circular", "box", "elliptical", "arch", "egg", *CHANNELS)
ENTRANCES = (
    "square_headwall", "groove_headwall", "groove_projecting", "beveled", "metal_headwall", "metal_mitered",
    "metal_projecting", "box_flared", "box_headwall", "box_parallel",
)  # fmt: skip
LININGS = ("grass", "matting", "concrete")
LEFT_OUT = ("abandoned", "force_main", "copy")
DEVICES = ("pump", "check_valve", "prv", "altitude_valve")  # of a water network: each may be a point or a line
NODE_KINDS = ("junction", "reservoir", "tank", "hydrant", "valve", *DEVICES)
LINK_KINDS = ("pipe", *DEVICES, "psv", "pbv", "fcv", "tcv", "gpv")
STREET_INLET = "street inlet"  # in `stands_for`
STATUSES = ("ok", "warning", "fail", "no_data")
SEVERITIES = ("error", "warning", "info")


@dataclass(frozen=True)
class Field:
    """One column. `kind` is `real`, `integer`, `text`, `switch`, or `maybe` for a switch that can be empty.

    An `input` is read from the user's layer. A `rare` field is written only where some feature has a value.
    """

    name: str
    label: str
    help: str
    kind: str = "real"
    quantity: str = ""
    input: bool = False
    rare: bool = False
    choices: tuple[str, ...] = ()

    def alias(self, units: Units) -> str:
        unit = units.label(self.quantity)
        return f"{self.label} ({unit})" if unit else self.label


def _in(name: str, label: str, help: str, quantity: str = "", kind: str = "real", rare: bool = False) -> Field:
    return Field(name, label, help, kind, quantity, input=True, rare=rare)


def _one_of(name: str, label: str, help: str, choices: tuple[str, ...], rare: bool = False) -> Field:
    return Field(name, label, help, "text", input=True, rare=rare, choices=choices)


def _out(name: str, label: str, help: str, quantity: str = "", rare: bool = False) -> Field:
    return Field(name, label, help, quantity=quantity, rare=rare)


# fmt: off
_VERDICT = (
    Field("status", "Status", "The worst of this feature's findings.", "text", choices=STATUSES),
    Field("flags", "Flags", "The code of each warning and broken criterion, separated by commas.", "text"),
    Field("derived", "Filled in", "The values that StormGIS filled in, and the units, as JSON.", "text"),
)

_STANDS_FOR = _in("stands_for", "Stands in for", "What it was in an imported model, if the analysis has no such thing.",
                  kind="text", rare=True)

PIPES = (
    _in("id", "Id", "The pipe's name.", kind="text"),
    _in("from_id", "From", "The upstream structure. From the geometry where empty.", kind="text"),
    _in("to_id", "To", "The downstream structure. From the geometry where empty.", kind="text"),
    _in("length", "Length", "True plan length of the geometry where empty.", "length"),
    _one_of("shape", "Shape", "The last three are open channels.", SHAPES),
    _in("diameter", "Diameter", "Inside diameter, or the rise of another shape.", "size"),
    _in("width", "Width", "The span, or the bed of an open channel.", "size"),
    _in("side_slope", "Side slope", "Horizontal over vertical, of an open channel."),
    _in("far_slope", "Far side slope", "Of the side away from the road, where it differs.", rare=True),
    _one_of("entrance", "Culvert entrance", "Makes a closed conduit a culvert.", ENTRANCES, rare=True),
    _in("barrels", "Barrels", "Equal conduits side by side.", kind="integer"),
    _in("material", "Material", "Gives n and the scouring velocity.", kind="text"),
    _in("n", "Manning's n", "At full bore."),
    _in("roughness", "Roughness", "The coefficient of a friction law that does not use n.", rare=True),
    _in("hw_c", "Hazen-Williams C", "Of a force main, in `pump`.", rare=True),
    _in("wall", "Wall", "Its thickness.", "size"),
    _one_of("flow_type", "Flow type", "Where empty, a pipe that leaves a `pump` is a force main.",
            ("gravity", "force_main", "siphon"), rare=True),
    _in("split", "Split", "The share of its upstream structure's flow that `design` gives this pipe."),
    _in("invert_up", "Invert up", "Elevation at the upstream end.", "length"),
    _in("invert_dn", "Invert down", "Elevation at the downstream end.", "length"),
    _in("depth_up", "Depth up", "From the rim down to the invert, in place of `invert_up`.", "length", rare=True),
    _in("depth_dn", "Depth down", "From the rim down to the invert, in place of `invert_dn`.", "length", rare=True),
    _in("rec_slope", "Recorded slope", "Serves to infer a missing invert.", rare=True),
    _one_of("left_out", "Left out", "Why the pipe is no part of the network.", LEFT_OUT, rare=True),
    _in("locked", "Locked", "`design` keeps this pipe's size and inverts.", kind="switch"),
    _STANDS_FOR,
    _out("slope", "Slope", "Fall over length."),
    _out("cover", "Least cover", "The least along the pipe, down to its crown plus `wall`.", "length"),
    _out("sum_ca", "ΣCA", "At the upstream end.", "area"),
    _out("tc", "Time of concentration", "At the upstream end, and no less than `min_tc`.", "time"),
    _out("intensity", "Intensity", "At `tc`.", "intensity"),
    _out("sum_pop", "Population served", "In the design year.", rare=True),
    _out("peaking", "Peaking factor", "Of the sewage from people and trade.", rare=True),
    _out("q_infil", "Infiltration", "Of this pipe and all above it.", "flow", rare=True),
    _out("q_min", "Minimum flow", "In dry weather.", "flow", rare=True),
    _out("q_average", "Average flow", "In dry weather.", "flow", rare=True),
    _out("q_peak", "Peak dry-weather flow", "All of `q_design` in a sanitary system.", "flow", rare=True),
    _out("q_design", "Design flow", "Negative where it runs from `to_id` to `from_id`.", "flow"),
    _out("q_check", "Check flow", "The flow that the levels belong to, where it is another storm's.", "flow",
         rare=True),
    _out("q_major", "Large storm", "What the pipe takes in `major_period`.", "flow", rare=True),
    _out("q_sim", "Simulated peak flow", "In either direction, from `simulate`.", "flow", rare=True),
    _out("v_sim", "Simulated peak velocity", "From `simulate`.", "velocity", rare=True),
    _out("q_full", "Capacity", "Of all barrels, just full, at the pipe's slope.", "flow"),
    _out("fill", "Fill", "Normal depth over diameter; 1 where there is no normal depth."),
    _out("velocity", "Velocity", "At normal depth, or full bore where there is none.", "velocity"),
    _out("v_cleanse", "Daily velocity", "At the `cleansing_flow`.", "velocity", rare=True),
    _out("travel", "Travel time", "Through this pipe.", "time", rare=True),
    _out("d_critical", "Critical depth", "Of the flow that the levels belong to.", "length", rare=True),
    _out("hgl_up", "HGL up", "Water level inside the upstream end.", "length"),
    _out("hgl_dn", "HGL down", "Water level inside the downstream end.", "length"),
    _out("egl_up", "EGL up", "Energy level inside the upstream end.", "length"),
    _out("egl_dn", "EGL down", "Energy level inside the downstream end.", "length"),
    _out("headloss", "Head loss", "Friction and minor losses in a force main.", "length", rare=True),
    _out("headwater", "Headwater", "Depth over a culvert's entrance, by the control that governs.", "length",
         rare=True),
    Field("lining", "Least lining", "What an open channel needs at its `velocity`.", "text", rare=True,
          choices=LININGS),
    Field("regime", "Flow regime", "How the water runs.", "text", rare=True,
          choices=("dry", "subcritical", "supercritical", "jump", "part_surcharged", "surcharged")),
    _out("jump", "Jump at", "Distance of a hydraulic jump from where the flow enters.", "length", rare=True),
    Field("terms", "Loss terms", "Losses along the pipe and at its outlet, as JSON.", "text", rare=True),
    Field("governs", "Governed by", "The constraint that set its size, then the one that set its slope.",
          "text"),
    _in("old_size", "Old diameter", "Of a pipe that `renewal` has enlarged.", "size", rare=True),
    _out("trench_w", "Trench width", "At its floor.", "length", rare=True),
    _out("test_loss", "Allowed loss", "In 30 minutes of the water test.", "liquid", rare=True),
    _out("cost", "Cost", "With its trench, in the currency of the prices. 0 for what exists.", rare=True),
    *_VERDICT,
)

_STREET = (
    _in("inlet_type", "Inlet type", "An entry of the catalogue `inlet_types`.", kind="text", rare=True),
    _in("grate_k", "Grate coefficient", "K of Q = K·D^(5/3), for feet and ft³/s, as published.", rare=True),
    _in("clogging", "Clogging", "The share of a sag inlet that is blocked.", rare=True),
    _in("sides", "Gutters", "2 where it stands for a pair of inlets, which share its flow.", kind="integer", rare=True),
    _in("long_slope", "Gutter grade", "Along the street, as a ratio.", rare=True),
    _in("x_slope", "Cross slope", "Of the pavement, as a ratio.", rare=True),
    _in("sag", "In a sag", "Where empty, a `long_slope` above zero means on grade.", kind="maybe", rare=True),
    _in("spill", "Spill depth", "The depth at which a sag overflows.", "length", rare=True),
    _in("curve_k", "Vertical curve K", "Length for each percent of change in grade, at a sag.", "length", rare=True),
    _in("bypass_to", "Bypass to", "The next structure down the street, or `none`.", kind="text", rare=True),
    _one_of("road_class", "Road class", "Chooses the limits.", ROAD_CLASSES, rare=True),
    _in("bridge", "On a bridge", "A deck has its own least grade.", kind="maybe", rare=True),
    _in("street_w", "Street width", "From curb to curb.", "length", rare=True),
    _one_of("curb", "Curb and gutter", "Chooses `curb_spread`.", CURBS, rare=True),
    _one_of("gutter", "Gutter section", "Composite where empty, if there is a `gutter_a`.", GUTTERS, rare=True),
    _in("gutter_w", "Gutter width", "Of a composite gutter; the diameter of a circular one.", "length", rare=True),
    _in("gutter_a", "Gutter depression", "Below the line of the pavement, at the curb.", "size", rare=True),
    _in("gutter_n", "Gutter n", "Manning's n.", rare=True),
    _in("back_slope", "Back slope", "Of the other side of a V gutter, as a ratio.", rare=True),
    _out("q_runoff", "Runoff", "That which first reaches the street here.", "flow", rare=True),
    _out("q_gutter", "Gutter flow", "Runoff, and the bypass from above.", "flow", rare=True),
    _out("spread", "Spread", "Width of the water, from the curb.", "length", rare=True),
    _out("spread_max", "Greatest spread", "The limit here.", "length", rare=True),
    _out("gutter_d", "Gutter depth", "At the curb, or of the pond in a sag.", "length", rare=True),
    _out("gutter_v", "Gutter velocity", "On grade.", "velocity", rare=True),
    _out("q_capture", "Captured", "What the inlet takes.", "flow", rare=True),
    _out("q_bypass", "Bypass", "What passes the inlet.", "flow", rare=True),
    Field("best_type", "Smallest type that passes", "From the catalogue.", "text", rare=True),
    _out("spacing", "Greatest spacing", "Of such inlets on this grade, with runoff as here.", "length", rare=True),
    _out("flank_at", "Flanking inlets within", "From the low point.", "length", rare=True),
    _out("q_major", "Large storm: runoff", "What this catchment adds to the peak.", "flow", rare=True),
    _out("ca_major", "Large storm: ΣCA", "Summed down the street.", "area", rare=True),
    _out("tc_major", "Large storm: time", "Of concentration, down the street.", "time", rare=True),
    _out("i_major", "Large storm: intensity", "At `tc_major`.", "intensity", rare=True),
    _out("q_enters", "Large storm: enters", "What goes into the pipes here.", "flow", rare=True),
    _out("q_overflow", "Large storm: overflow", "What comes out of the pipes here.", "flow", rare=True),
    _out("q_street", "Large storm: street", "What goes on down the street.", "flow", rare=True),
)

_STATION = (
    _in("level_off", "Pump-off level", "The wet well's low level.", "length", rare=True),
    _in("level_on", "Pump-on level", "The wet well's high level.", "length", rare=True),
    _in("pump_level", "Impeller level", "For NPSH.", "length", rare=True),
    _in("pump_curve", "Pump curve", "A name in `curves`, or several with commas.", kind="text", rare=True),
    _in("duty_pumps", "Duty pumps", "How many run at the peak, standby aside.", kind="integer", rare=True),
    _out("q_pump", "Station flow", "With every duty pump, at `level_off`.", "flow", rare=True),
    _out("tdh", "Total dynamic head", "At `q_pump`.", "length", rare=True),
    _out("static_min", "Least static head", "From `level_on` to the outlet.", "length", rare=True),
    _out("static_max", "Greatest static head", "From `level_off` to the outlet.", "length", rare=True),
    _out("efficiency", "Efficiency", "Of the pumps together, at `q_pump`, from 0 to 1.", rare=True),
    _out("power", "Shaft power", "Of the pumps together: the most at any duty point.", "power", rare=True),
    _out("npsh_a", "NPSH available", "At the duty point with the least margin.", "length", rare=True),
    _out("npsh_r", "NPSH required", "At that duty point.", "length", rare=True),
    _out("well_vol", "Wet-well volume", "Needed between off and on, for `max_starts`.", "volume", rare=True),
)

MANHOLES = (
    _in("id", "Id", "The structure's name.", kind="text"),
    _one_of("kind", "Kind", "A `junction` has no structure.", KINDS),
    _in("rim", "Rim", "Elevation. Interpolated bilinearly from the DEM where empty.", "length"),
    _in("invert", "Invert", "Elevation. `design` keeps it at an outfall, or where `locked`.", "length"),
    _in("rec_depth", "Recorded depth", "From rim to invert: gives either from the other.", "length", rare=True),
    _one_of("left_out", "Left out", "Counts only where no pipe in use reaches it.", ("abandoned",), rare=True),
    _in("locked", "Locked", "`design` keeps this structure's invert.", kind="switch"),
    _in("area", "Area", "Of the structure's own catchment.", "area"),
    _in("runoff_c", "Runoff coefficient", "Of the structure's own catchment."),
    _in("imperv", "Impervious share", "From 0 to 1, for `varying_c`.", rare=True),
    _in("inlet_time", "Inlet time", "Of the structure's own catchment.", "time"),
    _in("inflow", "Inflow", "A known flow that is added here, and does not attenuate.", "flow"),
    _in("population", "Population", "People who connect here today.", rare=True),
    _in("sewer_area", "Sewered area", "For `density` and `area_infiltration`. `area` serves where it is empty.", "area",
        rare=True),
    _in("trade_flow", "Trade sewage", "The average from commerce and industry. It is peaked.", "flow", rare=True),
    _in("trade_area", "Trade area", "Commercial and industrial land, which gives `trade_rate`.", "area", rare=True),
    _in("basements", "Basements", "How many drain here, in a `foundation` system.", rare=True),
    _in("basement", "Lowest basement", "The level of the lowest floor that drains here.", "length", rare=True),
    _in("pump_rate", "Pump rate", "What a `pump` sends on. The peak inflow where empty.", "flow", rare=True),
    _in("tailwater", "Tailwater", "Water elevation at an outfall.", "length"),
    _in("mh_size", "Chamber diameter", "For the `conndot` loss method.", "size", rare=True),
    _one_of("bench", "Benching", "The shape of the floor.", BENCHES, rare=True),
    _one_of("loss_type", "Loss method", "This structure's own loss method.", LOSS_METHODS, rare=True),
    _in("loss_k", "Loss coefficient", "A fixed K, on the outgoing velocity head."),
    _in("fixed_loss", "Fixed loss", "A fixed head loss.", "length", rare=True),
    _STANDS_FOR,
    _out("depth", "Depth", "From rim to invert.", "length"),
    _out("drop", "Drop", "From the highest incoming invert to the outgoing one.", "length", rare=True),
    _out("hgl", "HGL", "Water level. Above the rim, it is the level that the flow would need.", "length"),
    _out("egl", "EGL", "Energy level.", "length"),
    _out("freeboard", "Freeboard", "Rim less water level.", "length"),
    _out("hgl_sim", "Simulated peak level", "From `simulate`.", "length", rare=True),
    _out("flood_vol", "Flood volume", "What leaves over the rim in `simulate`.", "volume", rare=True),
    _out("q_flood", "Peak flooding", "The greatest flow over the rim in `simulate`.", "flow", rare=True),
    _out("flood_time", "Time flooded", "In `simulate`.", "time", rare=True),
    _out("loss", "Loss", "Head lost in the structure.", "length", rare=True),
    Field("terms", "Loss terms", "The loss method and each of its terms, as JSON.", "text", rare=True),
    *_STREET,
    *_STATION,
    _out("cost", "Cost", "With its drops, in the currency of the prices. 0 for what exists.", rare=True),
    *_VERDICT,
)

_DEVICE = (
    _in("closed", "Closed", "No water passes.", kind="maybe", rare=True),
    _in("loss_k", "Loss coefficient", "Of fittings or a valve, on the velocity head.", rare=True),
    _in("pump_curve", "Pump curve", "A name in `curves`.", kind="text", rare=True),
    _in("curve", "Curve", "Flows and heads, as `0 50; 60 40; 90 25`. One pair is a pump's duty point.", kind="text",
        rare=True),
    _in("hyd_power", "Water power", "Of a pump that has no curve.", "power", rare=True),
    _in("p_set", "Set pressure", "What a `prv` holds below it, a `psv` holds above it, or a `pbv` takes off.",
        "pressure", rare=True),
    _in("level_max", "Highest level", "At which a tank is full, or an altitude valve shuts.", "length", rare=True),
    _one_of("left_out", "Left out", "Why it is no part of the network.", ("abandoned", "copy"), rare=True),
)

MAINS = (
    PIPES[0],
    _in("from_id", "From", "The node at its start. From the geometry where empty.", kind="text"),
    _in("to_id", "To", "The node at its end. From the geometry where empty.", kind="text"),
    _one_of("kind", "Kind", "A pump or valve passes water from `from_id` to `to_id`. The last five are EPANET's.",
            LINK_KINDS),
    PIPES[3],
    _in("diameter", "Diameter", "Inside diameter.", "size"),
    _in("material", "Material", "Gives the Hazen-Williams C.", kind="text", rare=True),
    _in("hw_c", "Hazen-Williams C", "From the material where empty."),
    _in("roughness", "Roughness", "Where `friction` is `colebrook`, the roughness height in mm.", rare=True),
    _in("n", "Manning's n", "Where `friction` is `manning`.", rare=True),
    _one_of("main_class", "Class", "Chooses the least size. `distribution` where empty.",
            ("distribution", "domestic", "major"), rare=True),
    _in("cover", "Cover", "From the ground to the top of the pipe, as recorded.", "length", rare=True),
    _in("locked", "Locked", "It keeps its size.", kind="switch"),
    *_DEVICE,
    _in("q_set", "Set flow", "The most that an `fcv` passes.", "flow", rare=True),
    _out("flow", "Flow", "With demands as given. Negative where it runs from `to_id` to `from_id`.", "flow"),
    _out("velocity", "Velocity", "With demands as given.", "velocity"),
    _out("headloss", "Head loss", "Over its whole length, with demands as given. Negative in a pump.", "length"),
    _out("q_peak", "Peak-hour flow", "Signed as `flow`.", "flow"),
    _out("v_peak", "Peak-hour velocity", "At `q_peak`.", "velocity"),
    _out("v_fire", "Velocity in a fire", "The greatest, of the fires that were tried.", "velocity", rare=True),
    _out("dead_end", "Dead end", "From its fed end to the farthest tip beyond. Empty in a loop.", "length", rare=True),
    _out("valve_gap", "Valve spacing", "The longest way through the mains that shut off with it.", "length", rare=True),
    Field("governs", "Governed by", "The criterion that set its size.", "text", rare=True),
    *_VERDICT,
)

NODES = (
    _in("id", "Id", "The node's name.", kind="text"),
    _one_of("kind", "Kind", "A pump, `check_valve` or `prv` passes water the way that its pipes are drawn.",
            NODE_KINDS),
    _in("elevation", "Elevation", "That pressure is measured from. From the DEM where empty.", "length"),
    _in("demand", "Demand", "Negative for a supply. From people and trade where empty.", "flow"),
    _in("head", "Head", "An input at a reservoir or tank: its water level. Elsewhere, with demands as given.",
        "length"),
    _in("q_average", "Average demand", "Where `demand` is that of some other moment. Peaks are taken on it.", "flow",
        rare=True),
    _in("population", "Population", "People who draw here today.", rare=True),
    _in("per_capita", "Use per head", "Here, in place of the setting.", "per_capita", rare=True),
    _in("trade_flow", "Trade demand", "The average, of commerce and industry.", "flow", rare=True),
    _in("trade_area", "Trade area", "Land that draws `trade_rate`.", "area", rare=True),
    _in("fire_flow", "Fire flow needed", "From `floor_area`, the setting or the population where empty.", "flow",
        rare=True),
    _in("floor_area", "Floor area", "Of all storeys of the building that sets the fire flow.", "section", rare=True),
    _in("storeys", "Storeys", "Of that building. One has a lower cap.", kind="integer", rare=True),
    _in("fire_c", "Construction coefficient", "Of that building.", rare=True),
    _in("level_min", "Lowest level", "At which a tank is empty.", "length", rare=True),
    _in("volume", "Volume", "Of a tank, from `level_min` to `level_max`.", "water_volume", rare=True),
    *_DEVICE,
    _out("pressure", "Pressure", "With demands as given.", "pressure"),
    _out("q_supply", "Supply", "What a source gives, or a pump or valve passes, with demands as given.", "flow",
         rare=True),
    _out("head_in", "Head before", "On the inlet side of a pump or valve.", "length", rare=True),
    _out("p_average", "Average-day pressure", "Where that day is not the demands as given.", "pressure", rare=True),
    _out("p_day", "Maximum-day pressure", "With no fire.", "pressure"),
    _out("h_peak", "Peak-hour head", "The water level.", "length"),
    _out("p_peak", "Peak-hour pressure", "At `h_peak`.", "pressure"),
    _out("p_fire", "Pressure in a fire", "The least, of the fires that were tried.", "pressure", rare=True),
    Field("fire_at", "Worst fire", "The node whose fire gives `p_fire`.", "text", rare=True),
    _out("q_fire", "Fire flow available", "On the maximum day, with `fire_pressure` left here.", "flow", rare=True),
    *_VERDICT,
)

STORAGE = (
    Field("item", "Item", "A part of the storage.", "text",
          choices=("operating", "fire", "emergency", "needed", "provided")),
    _out("volume", "Volume", "Empty where it is unknown.", "water_volume"),
    Field("note", "Note", "What it rests on.", "text"),
)

CATCHMENTS = (
    _in("id", "Id", "The catchment's name.", kind="text"),
    _in("outlet", "Outlet", "The structure that it drains to. By position where empty.", kind="text"),
    _in("area", "Area", "True area of the polygon where empty.", "area"),
    _in("runoff_c", "Runoff coefficient", "Weighted by area where several share an outlet."),
    _in("inlet_time", "Inlet time", "The longest counts where several share an outlet.", "time"),
    _STANDS_FOR,
    Field("source", "Source", "Where the polygon came from.", "text", choices=("dem", "nearest", "user")),
    _in("made_with", "Made with", "The optional inputs and the `time_method` that its values rest on.", kind="text",
        rare=True),
    _VERDICT[-1],
)

FLOW_PATHS = (
    Field("outlet", "Outlet", "The structure that it leads to.", "text"),
    Field("source", "Source", "Routed over the DEM, or straight from a far corner of the catchment.", "text",
          choices=("dem", "straight")),
    _out("length", "Length", "In plan.", "length"),
    _out("slope", "Slope", "Fall over length."),
    _out("inlet_time", "Inlet time", "By the `time_method`.", "time"),
    *(field for part in ("sheet", "shallow", "gutter") for field in (
        _out(f"l_{part}", f"Length of {part} flow", "Under `hec22`.", "length", rare=True),
        _out(f"s_{part}", f"Slope of {part} flow", "As used, so no less than 0.005.", rare=True),
        _out(f"t_{part}", f"Time of {part} flow", "Under `hec22`.", "time", rare=True),
    )),
)

_ROUTE = (
    Field("from_id", "From", "The structure that the water passes.", "text"),
    Field("to_id", "To", "The next structure. Empty where the water leaves the system.", "text"),
    Field("source", "Source", "Where the route came from.", "text", choices=("user", "dem", "pipe")),
)

BYPASS = (*_ROUTE, _out("q_bypass", "Bypass", "What the inlet above lets past.", "flow"))

NEW_INLETS = (
    Field("above", "Relieves", "The inlet whose spread is too wide.", "text"),
    Field("inlet_type", "Inlet type", "That of the inlet that it relieves, if that works on grade.", "text"),
    _out("distance", "Distance", "Up the street from that inlet.", "length"),
)

OVERLAND = (
    *_ROUTE,
    _out("q_street", "Street flow", "In the large storm.", "flow"),
    _out("slope", "Grade", "Of the street."),
    _out("depth", "Depth", "At the curb.", "length"),
    _out("velocity", "Velocity", "The mean, over the whole street.", "velocity"),
    _out("hazard", "Depth × velocity", "With the depth at the curb.", "hazard"),
    _out("depth_max", "Greatest depth", "The limit at the curb.", "length"),
    _out("capacity", "Street capacity", "Within the limits of depth and of depth × velocity.", "flow"),
    _out("q_extra", "More for the pipe", "What the pipes must also take, for the street to cope.", "flow"),
    _VERDICT[0],
)

PONDS = (
    Field("id", "Id", "The low point's name.", "text"),
    Field("inlet", "Inlet", "The lowest structure in it, if there is one.", "text"),
    _out("spill", "Spill level", "The level at which it overflows.", "length"),
    _out("depth", "Ponding depth", "At its lowest point, when it overflows.", "length"),
    _out("area", "Area", "When it overflows.", "area"),
    _out("volume", "Volume", "When it overflows.", "volume"),
)

OVERFLOWS = (Field("pond", "Pond", "The low point that overflows this way.", "text"), _ROUTE[1])

DUTY_POINTS = (
    Field("pump", "Station", "The pump's structure.", "text"),
    Field("running", "Pumps running", "How many.", "integer"),
    _out("well_level", "Wet-well level", "`level_off` or `level_on`.", "length"),
    _out("static", "Static head", "From that level to the outlet.", "length"),
    _out("q_total", "Station flow", "Of all that run.", "flow"),
    _out("tdh", "Total dynamic head", "Of all that run.", "length"),
    Field("curve", "Pump curve", "The pump that the next fields are of.", "text"),
    _out("flow", "Flow", "Of one pump.", "flow"),
    _out("head", "Head", "Of one pump.", "length"),
    _out("efficiency", "Efficiency", "From 0 to 1."),
    _out("power", "Shaft power", "Of one pump.", "power"),
    _out("bep_share", "Share of the best flow", "Its flow over its best-efficiency flow."),
    _out("npsh_a", "NPSH available", "At its impeller.", "length"),
    _out("npsh_r", "NPSH required", "From its curve.", "length"),
)

HIGH_POINTS = (
    DUTY_POINTS[0],
    Field("pipe", "Pipe", "The pipe that it is on.", "text"),
    _out("station", "Distance", "Along the main, from the pump.", "length"),
    _out("level", "Crown level", "Elevation.", "length"),
    _out("head", "Pressure head", "Over the crown, at the least flow of any duty point.", "length"),
)

CROSSINGS = (
    Field("pipe", "Pipe", "The pipe that is crossed.", "text"),
    Field("utility", "Utility", "Its id, or its place in its layer.", "text"),
    Field("kind", "Kind", "As the layer of utilities gives it.", "text"),
    _out("station", "Distance", "From the pipe's upstream end.", "length"),
    _out("size", "Size", "The utility's outside height.", "size"),
    _out("top", "Top", "Elevation of the utility.", "length"),
    _out("bottom", "Bottom", "Elevation of the utility.", "length"),
    Field("source", "Source", "What the utility's level came from.", "text",
          choices=("top", "centre", "invert", "cover", "z", "assumed")),
    _out("ground", "Ground", "Elevation.", "length"),
    _out("invert", "Invert", "Elevation of the pipe.", "length"),
    Field("passes", "Pipe passes", "Where the pipe lies.", "text", choices=("over", "under", "through")),
    _out("gap", "Clear gap", "From outside to outside. Negative where they overlap.", "length"),
    _out("clearance", "Least gap", "The limit here.", "length"),
    _out("own_clear", "Own clearance", "The utility's, in place of `utility_clearance`.", "length", rare=True),
    _VERDICT[0],
    Field("units", "Units", "Of these fields, for a job that reads them back.", "text", choices=("si", "us")),
)

BILL = (
    Field("item", "Item", "Its name in the price table.", "text"),
    Field("label", "Description", "The item in words.", "text"),
    Field("material", "Material", "Of a pipe or a lining.", "text"),
    _out("size", "Size", "The diameter, or the mean of rise and span. For a structure, that of its pipe.", "size"),
    _out("depth_from", "Deeper than", "To the invert: the mean along a pipe.", "length"),
    _out("depth_to", "Depth up to", "Empty where the band has no end.", "length"),
    _out("quantity", "Quantity", "In `unit`."),
    Field("unit", "Unit", "Of the quantity and the price.", "text"),
    _out("price", "Unit price", "In the currency of the prices."),
    _out("cost", "Cost", "Quantity times price."),
    Field("note", "Note", "What the price rests on, or why there is none.", "text"),
)

ISSUES = (
    Field("severity", "Severity", "An error is a failure under `--strict`.", "text", choices=SEVERITIES),
    Field("code", "Code", "The kind of finding.", "text"),
    Field("layer", "Layer", "The layer of the feature.", "text"),
    Field("feature", "Feature", "The feature's id.", "text"),
    Field("message", "Message", "The cause and the remedy.", "text"),
)

PROFILE_LINES = (
    Field("run", "Run", "The profile that the line belongs to.", "text"),
    Field("kind", "Kind", "What the line shows.", "text"),
    Field("feature", "Feature", "The pipe or structure, where there is one.", "text"),
    Field("label", "Label", "Text drawn with the line.", "text"),
)

PROFILE_POINTS = (
    Field("run", "Run", "The profile that the point belongs to.", "text"),
    Field("kind", "Kind", "What the point marks.", "text"),
    Field("feature", "Feature", "The pipe or structure, where there is one.", "text"),
    _out("station", "Station", "Distance from the head of the run.", "length"),
    _out("level", "Level", "True elevation.", "length"),
    Field("label", "Label", "Text drawn at the point.", "text"),
)
# fmt: on


@dataclass(frozen=True)
class Layer:
    """One layer of a result. `geometry` is `point`, `line`, `polygon`, or `table` for none.

    `public` is the name that users know it by, where two kinds of result share that name.
    """

    name: str
    label: str
    geometry: str
    fields: tuple[Field, ...]
    public: str = ""

    @property
    def stored(self) -> str:
        """Its name in a result."""
        return self.public or self.name


LAYERS = {
    layer.name: layer
    for layer in (
        Layer("pipes", "Pipes", "line", PIPES),
        Layer("manholes", "Manholes", "point", MANHOLES),
        Layer("mains", "Water mains", "line", MAINS, "pipes"),
        Layer("nodes", "Water nodes", "point", NODES),
        Layer("storage", "Water storage", "table", STORAGE),
        Layer("catchments", "Catchments", "polygon", CATCHMENTS),
        Layer("flow_paths", "Flow paths", "line", FLOW_PATHS),
        Layer("bypass", "Bypass routes", "line", BYPASS),
        Layer("new_inlets", "Proposed inlets", "point", NEW_INLETS),
        Layer("overland", "Street flow", "line", OVERLAND),
        Layer("ponds", "Trapped low points", "polygon", PONDS),
        Layer("overflows", "Overflow routes", "line", OVERFLOWS),
        Layer("duty_points", "Duty points", "point", DUTY_POINTS),
        Layer("high_points", "High points", "point", HIGH_POINTS),
        Layer("crossings", "Utility crossings", "point", CROSSINGS),
        Layer("profile_lines", "Profile lines", "line", PROFILE_LINES),
        Layer("grade_lines", "Water profile lines", "line", PROFILE_LINES, "profile_lines"),
        Layer("profile_points", "Profile points", "point", PROFILE_POINTS),
        Layer("bill", "Bill of quantities", "table", BILL),
        Layer("issues", "Issues", "point", ISSUES),
    )
}
