"""Every setting. Its default value is in `standards/generic.toml`, with the source of that value."""

from __future__ import annotations

from dataclasses import dataclass

from .units import FLOW_UNITS

STANDARDS = ("generic", "hec22", "charlotte", "conndot", "steel_pipe", "india", "textbook")
SYSTEMS = ("storm", "sanitary", "combined", "foundation", "water")
PEAKING = ("harmon", "babbitt", "babbitt_industrial")
LOSS_METHODS = (
    "none", "fixed_k", "fixed_loss", "hec22", "hec22_approx", "conndot", "charlotte", "charlotte_junction",
    "steel_pipe", "pipe_junction",
)  # fmt: skip
FRICTION_LAWS = ("manning", "chezy", "bazin", "kutter", "hazen_williams", "crimp_burges", "colebrook")
ROAD_CLASSES = ("local", "collector", "arterial", "yard")
GUTTERS = ("uniform", "composite", "v", "circular", "parabolic")
CURBS = ("none", "valley", "standard")
BENCHES = ("flat", "depressed", "half", "full", "improved")


@dataclass(frozen=True)
class Setting:
    """One setting.

    `kind` is `number`, `switch`, `choice` or `text`; or one of these, which are typed as TOML:
    `factor` (a number, or one of `choices`),
    `numbers` (a list), `steps` (a number, or a list of [from this `by`, value] pairs), `formula`,
    `levels`, `entries` (a table that each standard adds to) and `classes` (steps, or a table of them by `choices`).
    `low` and `high` are in the `si` system's units (mm for a size).
    """

    name: str
    label: str
    help: str
    kind: str = "number"
    quantity: str = ""
    low: float = 0.0
    high: float = 1e6
    choices: tuple[str, ...] = ()
    by: str = ""
    advanced: bool = True


def _choice(name: str, label: str, help: str, *choices: str) -> Setting:
    return Setting(name, label, help, "choice", choices=choices)


def _switch(name: str, label: str, help: str) -> Setting:
    return Setting(name, label, help, "switch")


def _length(name: str, label: str, help: str, high: float, low: float = 0.0, advanced: bool = True) -> Setting:
    return Setting(name, label, help, quantity="length", low=low, high=high, advanced=advanced)


def _by_class(name: str, label: str, help: str, quantity: str = "length", low: float = 0.0) -> Setting:
    help += " A number, pairs of [from this return period, value], or a table of either by road class."
    return Setting(name, label, help, "classes", quantity, low, float("inf"), ROAD_CLASSES, "years")


def _period(name: str, label: str, help: str, advanced: bool = True) -> Setting:
    return Setting(name, label, help, quantity="years", low=0.01, high=10000, advanced=advanced)


# fmt: off
DATA = (
    _choice("units", "Units", "The units of fields and settings. Unless set, they follow the CRS.", "si", "us"),
    _choice("flow_unit", "Flow unit", "Another unit for flows.", *FLOW_UNITS),
    Setting("crs", "CRS of input that has none", "For example EPSG:26917.", "text"),
    _choice("dem_unit", "Unit of the DEM's heights",
            "Unless set, the unit that the DEM states, or else that of its CRS.", "m", "ft"),
    _length("snap", "Snapping distance", "A pipe end joins a structure this close to it.", 100),
)

RUNOFF = (
    _choice("catchment_method", "Catchment method",
            "Route flow over the DEM, or give land to the nearest inlet.", "dem", "nearest"),
    _length("cell_size", "Cell size", "Route a fine DEM in larger cells, each a whole number of its own.", 1000),
    _length("street_width", "Street width", "From kerb to kerb, about the centrelines in `streets`.", 100, low=1),
    _length("capture_radius", "Capture radius", "An inlet takes the water that passes this close to it.", 100),
    Setting("runoff_c", "Runoff coefficient", "Fills empty `runoff_c` fields.", high=1, advanced=False),
    Setting("default_c", "Assumed runoff coefficient",
            "Used, with a warning, where nothing else gives a runoff coefficient.", high=1),
    Setting("land_use_column", "Column of land uses", "In `land_use`, where its name is not a usual one.", "text"),
    _choice("runoff_table", "Runoff table", "Where land uses are looked up.", "hec22", "textbook"),
    _choice("runoff_range", "Part of the range", "The table gives a range for each land use.", "high", "middle", "low"),
    Setting("impervious_c", "C of impervious ground", "For `imperviousness`.", high=1),
    Setting("pervious_c", "C of pervious ground", "For `imperviousness`.", high=1),
    _choice("time_method", "Inlet time method",
            "Computes empty inlet times along the longest flow path. `hec22` adds sheet, shallow and gutter flow.",
            "none", "hec22", "kirpich", "faa"),
    Setting("two_year_rain", "2-year, 24-hour rain", "Its depth, for sheet flow.", quantity="size", low=5, high=1000),
    _length("sheet_length", "Length of sheet flow", "The most, at the head of a path.", 150),
    Setting("sheet_n", "Roughness for sheet flow", "HEC-22 Table 4.2: 0.011 for asphalt, 0.24 for dense grass.",
            low=0.005, high=1),
    Setting("shallow_k", "Intercept for shallow flow",
            "HEC-22 Table 4.3: 0.619 if paved, 0.491 if unpaved, 0.213 for short pasture.", low=0.01, high=1),
    Setting("gutter_n", "Manning's n of gutters", "HEC-22 Table 5.3: from 0.012 to 0.016.", low=0.005, high=0.5),
    Setting("x_slope", "Cross slope", "Of the street, as a ratio. Fills empty `x_slope` fields.", low=0.001, high=0.5),
    _length("gutter_spread", "Spread at the inlet", "For the time of gutter flow.", 30, low=0.1),
    Setting("kirpich_factor", "Kirpich factor", "Multiplies Kirpich's time, which is for bare earth.",
            low=0.1, high=10),
    Setting("inlet_time", "Inlet time", "Fills empty `inlet_time` fields.", quantity="time", high=1440),
    Setting("min_tc", "Least time of concentration",
            "Intensity is never read at a shorter duration. Also the inlet time where none is known.",
            quantity="time", high=1440),
    _switch("along_pipes", "Streets follow the pipes",
            "With no `streets`, the pipes' lines stand for them in finding catchments. `layout` sets it."),
)

RAIN = (
    _choice("system", "System", "What the pipes carry. A `foundation` system drains basements.", *SYSTEMS),
    _period("return_period", "Return period", "The storm to size for.", advanced=False),
    _period("check_period", "Check storm", "Another storm, in which the levels are computed and checked."),
    _period("joint_period", "Joint return period",
            "Paired with the storm that levels are checked in: each is applied to the drain with the other's "
            "`tailwater` in the stream, and the worse level is reported."),
    Setting("idf_formula", "Rainfall formula",
            "[a, b, c] for i = a/(t + b)^c, with t in minutes; or a table of these by return period, "
            "such as {10 = [1200, 10, 0.8]}.", "formula", "intensity", advanced=False),
    _choice("idf_unit", "Unit of the rainfall table", "For a table that does not say. The last three are depths.",
            "mm/h", "in/h", "cm/h", "mm/min", "L/s/ha", "mm", "in", "cm"),
    _choice("idf_time_unit", "Unit of the rainfall table's durations", "For a table that does not say.", "min", "h"),
    Setting("idf_cell", "KOSTRA grid cell", "The INDEX_RC of the site, for DWD's own rainfall files."),
    Setting("idf_sheet", "Sheet of the rainfall workbook", "Needed where several sheets hold numbers.", "text"),
    _switch("idf_constant", "Allow a single duration",
            "Use a rainfall table that has one duration: its intensity holds whatever the time of concentration."),
    Setting("rain_factor", "Rainfall uplift", "Multiplies every intensity, as for climate change.",
            low=0.1, high=10),
    _switch("exact_rational", "Exact rational formula",
            "In US units, Q = 1.008 CiA, which agrees with SI. The manuals leave the 1.008 out."),
    Setting("frequency_factor", "Frequency factor",
            "Multiplies C, up to C = 1. A number, or pairs of [from this return period, factor].",
            "steps", low=0.1, high=10, by="years"),
    _switch("partial_area", "Partial-area check",
            "Also try the shorter storm of each part that joins at a structure, and keep the greater flow."),
    _choice("varying_c", "Runoff that grows with time",
            "For structures with an `imperv` share, C follows the storm's duration.",
            "none", "cube_root", "hyperbolic"),
    _choice("travel_velocity", "Velocity for travel time", "At normal depth, or at full bore.",
            "normal", "full"),
)

SEWAGE = (
    Setting("per_capita", "Water use per head", "The average, today.", quantity="per_capita", low=1, high=10000),
    Setting("return_factor", "Return factor", "The share of that water that reaches the sewer.", low=0.05, high=2),
    Setting("peaking", "Peaking factor", "A number, or harmon, babbitt or babbitt_industrial on the population "
            "summed upstream.", "factor", low=1, high=50, choices=PEAKING),
    Setting("infiltration", "Infiltration per length", "Of pipe. It is not peaked.", quantity="per_length", high=1e7),
)

LOADS = (
    Setting("max_peaking", "Greatest peaking factor", "Unless set, there is no cap.", low=1, high=50),
    Setting("min_factor", "Minimum over average", "Of the sewage from people and trade.", low=0.01, high=1),
    Setting("min_flow", "Least flow for self-cleansing", "A pipe that carries less is judged at this flow, as from "
            "one flush. It never changes `q_design`.", quantity="flow", high=1),
    Setting("density", "Population density", "Times `sewer_area`, fills empty `population` fields.",
            quantity="density", high=1e4),
    Setting("occupancy", "People per dwelling", "For features of `loads` that have no population. Each is one "
            "dwelling, unless it has a count of `dwellings`.", low=0.1, high=1000),
    Setting("population_column", "Column of population", "In `loads`, where its name is not a usual one.", "text"),
    Setting("trade_rate", "Trade sewage per area", "The average, from `trade_area`.", quantity="per_area", high=1e7),
    Setting("trade_peaking", "Peaking factor of trade", "As `peaking`. Unless set, trade is peaked with the people, "
            "as so many more of them.", "factor", low=1, high=50, choices=PEAKING),
    Setting("area_infiltration", "Infiltration per area", "Of `sewer_area`.", quantity="per_area", high=1e7),
    Setting("size_infiltration", "Infiltration per diameter and length", "Of pipe.", quantity="per_size", high=1e4),
    Setting("basement_flow", "Flow per basement", "In a `foundation` system.", quantity="flow", high=0.1),
)

GROWTH = (
    _choice("growth", "Population growth", "From today's `population` to the design year.",
            "none", "arithmetic", "geometric", "compound", "logistic"),
    Setting("growth_years", "Years to the design year", "From today, or from the last `census`.", quantity="years",
            high=200),
    Setting("growth_rate", "Growth rate", "For a year, as a ratio: 0.02 is 2%.", low=-0.2, high=0.3),
    Setting("census", "Census", "Pairs of [year, people], to fit the growth to in place of a rate.", "steps",
            low=1, high=1e10),
    Setting("saturation", "Saturation", "For logistic growth from a rate: the limit, over today's population.",
            low=1, high=1000),
    Setting("per_capita_growth", "Growth in use per head", "Added to `per_capita` each year.", quantity="per_capita",
            low=-100, high=100),
)

FRICTION = (
    Setting("manning_n", "Manning's n", "Fills empty `n` fields, whatever the material.", low=0.005, high=0.5),
    Setting("material", "Material", "The material of pipes that name none.", "text"),
    Setting("materials", "Materials",
            "Adds to or changes the materials table, such as {pvc = {n = 0.011, max_velocity = 5}}.",
            "entries"),
    _switch("variable_n", "Let n vary with depth", "n is greater in a part-full circular pipe."),
    _choice("friction", "Friction law", "Manning and Kutter use `n`; the others use `roughness`.",
            *FRICTION_LAWS),
    Setting("roughness", "Roughness",
            "Fills empty `roughness` fields: Chezy's C (SI), Bazin's K, the Hazen-Williams C, or for "
            "Colebrook-White the roughness height in mm.", high=1000),
    Setting("wall", "Wall thickness", "Fills empty `wall` fields.", quantity="size", high=1000),
)

CRITERIA = (
    Setting("min_diameter", "Least diameter", "The smallest pipe allowed.", quantity="size", high=10000,
            advanced=False),
    _length("min_cover", "Least cover", "From the ground to the top of the pipe, along its whole length.", 30,
            advanced=False),
    _length("max_depth", "Greatest depth", "From the ground to the invert.", 500, low=0.1),
    _length("utility_clearance", "Clearance from utilities",
            "From outside to outside, over or under, where a utility has none of its own.", 30),
    _length("utility_cover", "Usual cover of utilities",
            "For those with no level or depth. Unless set, they are reported and not avoided.", 30),
    _choice("utility_z", "Z of utilities", "What the Z of a utility's geometry is the level of.",
            "top", "centre", "invert"),
    Setting("min_slope", "Least slope", "As a ratio: 0.005 is 0.5%.", high=0.3),
    Setting("max_fill", "Greatest fill",
            "Normal depth over diameter. A number, or pairs of [from this diameter, fill].",
            "steps", low=0.05, high=1, by="size"),
    Setting("min_velocity", "Least velocity", "At full bore.", quantity="velocity", high=10),
    Setting("max_velocity", "Greatest velocity",
            "At the design flow. A material's own scouring velocity applies where it is lower.",
            quantity="velocity", low=0.1, high=100),
    Setting("outlet_velocity", "Greatest velocity at an outfall",
            "A number, or pairs of [from this diameter, velocity], where inf is no limit.",
            "steps", "velocity", low=0.1, high=float("inf"), by="size"),
    Setting("max_spacing", "Greatest manhole spacing", "A number, or pairs of [from this diameter, spacing].",
            "steps", "length", low=1, high=float("inf"), by="size"),
    _length("drop_manhole", "Drop manhole above", "A greater fall from a pipe to the floor is noted.", 100),
    _length("freeboard", "Freeboard", "From the water in a structure up to its rim.", 30),
    _length("freeboard_no_losses", "Freeboard without losses",
            "Takes the place of `freeboard` where the loss method is `none`.", 30),
    _length("channel_freeboard", "Freeboard of open channels", "From the water up to the bank.", 30),
    Setting("loss_velocity", "Losses matter above",
            "A faster pipe gets a warning where the loss method is `none`.", quantity="velocity", high=100),
)

SEWER = (
    _choice("cleansing", "Self-cleansing", "`min_velocity` at full bore, or at the daily flow; the shear of that "
            "full-bore velocity at the daily flow; or `min_shear` there.", "full", "velocity", "equal", "tractive"),
    _choice("cleansing_flow", "Daily flow", "The dry-weather flow that must cleanse a pipe.",
            "peak", "average", "minimum"),
    Setting("min_shear", "Least tractive stress", "For `tractive`.", quantity="shear", low=0.01, high=100),
    Setting("daily_velocity", "Daily velocity", "A pipe that is slower at the daily flow gets a warning.",
            quantity="velocity", high=10),
    _length("basement_depth", "Depth of basements", "From the ground to the floors that every pipe must serve.", 30),
    _length("basement_drop", "Drop from a basement", "From its floor to the sewer's crown.", 10),
)

PRESSED = (
    _switch("lift_stations", "Place lift stations", "Where a pipe would pass `max_depth`, pump up to least cover."),
    Setting("min_force_main", "Least force main", "Its diameter.", quantity="size", high=10000),
    Setting("min_main_velocity", "Least velocity in a force main", "At the pump's rate.", quantity="velocity", high=10),
    Setting("max_main_velocity", "Greatest velocity in a force main", "It sets the size.", quantity="velocity",
            low=0.1, high=100),
    Setting("siphon_velocity", "Least velocity in a siphon", "In one barrel, at the daily flow.",
            quantity="velocity", high=10),
    Setting("siphon_k", "Loss coefficient of a siphon", "For its entry, bends and exit together.", high=100),
)

SIZING = (
    Setting("objective", "Objective", "Size pipe by pipe by the rules, or find the cheapest design of the whole.",
            "choice", choices=("rules", "cost"), advanced=False),
    Setting("diameters", "Pipe catalogue", "The inside diameters on offer, such as [300, 375, 450].",
            "numbers", "size", low=25, high=10000),
    Setting("min_drop", "Least drop at a manhole",
            "From invert to invert, where matching crowns gives less. A number, or pairs of "
            "[from this deflection, drop].", "steps", "length", high=5, by="angle"),
    _choice("drop_method", "Drops from losses", "Also lower each outgoing crown by this method's loss.",
            "none", "hec22_approx", "steel_pipe"),
)

DITCHES = (
    Setting("channel_material", "Material of ditches", "Of open channels with sloping sides that name none.", "text"),
    Setting("side_slope", "Side slope", "Horizontal over vertical. `design` fills empty `side_slope` fields.",
            low=0.01, high=200),
    Setting("min_side_slope", "Steepest side", "Of an open channel, as horizontal over vertical.", high=200),
    Setting("min_far_slope", "Steepest far side", "The same, for the side away from the road.", high=200),
    _length("channel_step", "Step of ditch sizes", "`design` gives depths and beds in whole steps.", 1, low=0.01),
    _length("min_bed", "Least bed width", "Of a bed that `design` chooses.", 30, low=0.01),
    _length("min_channel_depth", "Least depth of a ditch", "From bed to bank.", 5),
    _length("max_channel_depth", "Greatest depth of a ditch", "A deeper one gets a warning.", 100, low=0.1),
    Setting("min_channel_slope", "Least grade of a ditch", "As a ratio. `min_slope` holds too.", high=0.3),
    Setting("grass_velocity", "Greatest velocity on grass", "A faster ditch needs matting.", quantity="velocity",
            high=100),
    Setting("matting_velocity", "Greatest velocity on matting", "A faster ditch needs concrete.",
            quantity="velocity", high=100),
    Setting("min_culvert", "Least culvert", "Takes the place of `min_diameter`.", quantity="size", high=10000),
    _length("culvert_cover", "Least cover of a culvert", "Takes the place of `min_cover`.", 30),
    Setting("max_headwater", "Greatest HW/D", "A culvert's headwater over its rise.", low=0.5, high=100),
)

GRADE = (
    _choice("profile_method", "Water surface in pipes",
            "Gradually varied flow, or a manual's shortcut.", "gvf", "hec22", "full_flow"),
    _choice("loss_method", "Structure losses", "A structure's own fields override it.", *LOSS_METHODS),
    Setting("loss_k", "Loss coefficient", "For `fixed_k`, where the field is empty.", high=100),
    _length("fixed_loss", "Fixed loss", "For `fixed_loss`, where the field is empty.", 10),
    Setting("mh_size", "Chamber diameter", "Where the field is empty.", quantity="size", low=100, high=30000),
    _choice("bench", "Benching", "Where the field is empty.", *BENCHES),
    _switch("inlet_control", "Inlet control",
            "Apply HEC-22's inlet-control levels under every loss method, not only under `hec22`."),
    _choice("tailwater_rule", "Outlet level", "The outlet level is the higher of this and the tailwater.",
            "critical", "normal", "crown", "0.8d", "mean"),
    Setting("tailwater", "Tailwater",
            "Levels by outfall id, and optionally by return period, such as {OUT1 = {10 = 31.2, 100 = 32.0}}. "
            "One number applies to every outfall. It wins over the field.",
            "levels", "length", low=-1000, high=10000),
)

STREET = (
    _choice("road_class", "Road class", "Where the field is empty. A `yard` is off the road.", *ROAD_CLASSES),
    _choice("gutter", "Gutter section", "Where the field is empty.", *GUTTERS),
    _length("gutter_w", "Gutter width", "Where the field is empty. The diameter of a circular gutter.", 30),
    Setting("gutter_a", "Gutter depression", "Of a composite gutter, where the field is empty.", quantity="size",
            high=1000),
    _length("curb_height", "Curb height", "Deeper water leaves the gutter, and spills from a sag.", 3, low=0.01),
    Setting("inlet_types", "Inlet catalogue",
            'Adds to or changes the built-in types, such as {ours = {kind = "rated", grate_k = 25}}.', "entries"),
    Setting("inlet_type", "Inlet type", "For inlets whose field is empty, or not in the catalogue.", "text"),
    Setting("default_inlet", "Assumed inlet type", "Used by `inlets`, with a warning, where nothing gives a type.",
            "text"),
    Setting("grate_k", "Grate coefficient", "Fills empty `grate_k` fields.", low=0.1, high=1000),
    Setting("clogging", "Clogging", "The share of a sag inlet that is blocked, where the field is empty.", high=1),
)

SPREAD = (
    Setting("gutter_rain", "Intensity for spread", "Takes the place of the storm, for spread and capture.",
            quantity="intensity", low=0.1, high=2000),
    _by_class("max_spread", "Greatest spread", "From the curb, before `curb_spread` is added."),
    _choice("curb", "Curb and gutter", "Where the field is empty.", *CURBS),
    Setting("curb_spread", "Spread allowed for the gutter", "By `curb`, such as {valley = 0.3, standard = 0.6}.",
            "classes", "length", high=10, choices=CURBS, by="years"),
    Setting("min_gutter_slope", "Least gutter grade", "As a ratio.", high=0.3),
    Setting("min_deck_slope", "Least grade on a bridge", "As a ratio.", high=0.3),
    Setting("approach_slope", "Grade just above a sag", "Spread is also checked there.", low=0.0001, high=0.3),
    _by_class("sag_period", "Storm for sags", "In which `dry_width` and `max_ponding` hold; 0 is the design storm.",
              "years"),
    _by_class("dry_width", "Dry width at a sag", "Of the street, with both gutters alike."),
    _by_class("max_ponding", "Greatest ponding", "Over an inlet in a sag."),
)

CAPTURE = (
    _switch("inlet_capture", "Load pipes with what is captured",
            "Runoff that an inlet does not capture goes on to the next, and not into the pipe here."),
)

MAJOR = (
    _period("major_period", "Large storm", "The storm that streets and pipes carry together.", advanced=False),
    Setting("major_c_factor", "Rise of C in the large storm", "Multiplies C, in place of `frequency_factor`.",
            low=1, high=10),
    Setting("major_c_max", "Greatest raised C", "A C that is higher to begin with stays.", high=1),
    _choice("major_pipes", "What the pipes take",
            "All that passes before the water reaches a rim, or their capacity just full.", "surcharged", "full"),
    Setting("verge_slope", "Slope behind the curb", "As a ratio, rising away from the street.", low=0.001, high=10),
    _by_class("over_crown", "Greatest depth over the crown", "In the large storm."),
    _by_class("street_depth", "Greatest depth at the curb", "In the large storm."),
    _by_class("clear_width", "Width to keep clear", "Of the street, in the large storm."),
    Setting("max_hazard", "Greatest depth × velocity", "In a street.", quantity="hazard", low=0.01, high=100),
    _length("min_pond", "Least pond", "A shallower hollow in the DEM is not a low point.", 10, low=0.01),
)

PUMP = (
    Setting("station", "Station", "The id of the one pump to solve. Unless set, all are.", "text"),
    _length("level_off", "Pump-off level", "The wet well's low level. Fills empty fields.", 9000, -2000, False),
    _length("level_on", "Pump-on level", "The wet well's high level. Fills empty fields.", 9000, -2000, False),
    _length("outlet_level", "Outlet level", "The water that a main discharges into, where no `tailwater` is filled. "
            "The main's crown counts where it is higher.", 9000, -2000, False),
    _length("pump_level", "Impeller level", "For NPSH. Fills empty fields.", 9000, -2000),
    Setting("pump_rate", "Pump rate", "The flow that a station must deliver. Fills empty fields.", quantity="flow",
            low=1e-6, high=1000, advanced=False),
    Setting("pump_curve", "Pump curve", "A name in `curves`, or several with commas. Fills empty fields.", "text"),
    Setting("duty_pumps", "Duty pumps", "How many run at the peak, standby aside. Fills empty fields.", low=1, high=20,
            advanced=False),
    _choice("arrangement", "Arrangement", "Of several pumps.", "parallel", "series"),
    Setting("speed_ratio", "Speed ratio", "The speed, over that of the curve.", low=0.1, high=3),
    Setting("impeller_ratio", "Impeller ratio", "The impeller's diameter, over that of the curve.", low=0.5, high=2),
    Setting("hw_c", "Hazen-Williams C", "Fills empty `hw_c` fields.", low=40, high=160),
    Setting("station_k", "Loss coefficient of a station", "Its valves and bends, on the main's velocity head, where "
            "the pump's `loss_k` is empty.", high=1000),
    Setting("pump_efficiency", "Assumed efficiency", "Used, with a warning, where no curve gives one.",
            low=0.05, high=1),
    Setting("min_bep", "Least share of the best flow", "A pump's flow over its best-efficiency flow.", high=1),
    Setting("max_bep", "Greatest share of the best flow", "A pump's flow over its best-efficiency flow.",
            low=1, high=5),
    _length("suction_loss", "Suction loss", "From the wet well to the impeller, for NPSH.", 20),
    _length("npsh_margin", "NPSH margin", "By which the available must pass the required.", 20),
    Setting("water_temp", "Water temperature", "For its vapour pressure.", quantity="celsius", high=100),
    Setting("max_starts", "Starts per hour", "The most for one pump, which sets the wet well.", low=0.1, high=100),
    _length("min_high_point", "Least high point", "The fall on both sides that makes a high point.", 100, 0.01),
)

DEMAND = (
    Setting("day_peak", "Maximum day", "Its demand, over the average day's.", low=1, high=20),
    Setting("hour_peak", "Peak hour", "Its demand, over the average day's.", low=1, high=50),
    Setting("fire_flow", "Fire flow", "Needed at each hydrant that has no `fire_flow` or `floor_area`. Unless set, it "
            "is by the population. 0 asks for none.", quantity="flow", high=10, advanced=False),
    Setting("fire_c", "Construction coefficient", "Fills empty `fire_c` fields: 1.5 for wood frame, 1 for ordinary and "
            "0.8 for noncombustible construction.", low=0.1, high=5),
    Setting("fire_nodes", "Nodes to try a fire at", "Ids with commas between, or `all` or `none`. Unless set, the "
            "hydrants; with none marked, the junctions of least pressure.", "text"),
    Setting("fire_duration", "Fire duration", "For fire storage.", quantity="time", high=2880),
    Setting("hourly_demand", "Demand by the hour", "24 numbers from midnight, in any unit, for the mass curve.",
            "numbers", high=1e9),
    Setting("pump_start", "Pumping starts", "The hour of the day, with `hourly_demand`.", high=24),
    Setting("pump_hours", "Pumping hours", "In a day, with `hourly_demand`.", low=0.5, high=24),
    Setting("operating_share", "Operating storage", "As a share of the maximum day, without `hourly_demand`.", high=1),
    Setting("emergency_share", "Emergency storage", "As a share of operating and fire storage.", high=10),
)

SUPPLY = (
    Setting("size_pipes", "Size the pipes", "Choose the size of every pipe that is not locked. Unless set, only of "
            "those that have none of their own.", "switch", advanced=False),
    Setting("min_pressure", "Least pressure", "Where water is drawn, in the peak hour.", quantity="pressure", high=5000,
            advanced=False),
    Setting("max_pressure", "Greatest pressure", "Where water is drawn.", quantity="pressure", low=1, high=50000),
    Setting("fire_pressure", "Residual pressure", "The least, on the maximum day with a fire.", quantity="pressure",
            high=5000, advanced=False),
    Setting("fire_velocity", "Greatest velocity in a fire", "Unless set, `max_velocity`.", quantity="velocity",
            low=0.1, high=100),
    Setting("min_domestic", "Least domestic line", "For pipes whose `main_class` is `domestic`.", quantity="size",
            high=10000),
    Setting("min_major", "Least main in a major street", "For pipes whose `main_class` is `major`.", quantity="size",
            high=10000),
    Setting("max_dead_end", "Longest dead end", "A number, or pairs of [from this diameter, length], where inf is no "
            "limit.", "steps", "length", high=float("inf"), by="size"),
    Setting("max_run", "Longest run between branches", "Of a line that is fed from both ends. As `max_dead_end`.",
            "steps", "length", high=float("inf"), by="size"),
    _length("max_cover", "Greatest cover", "Of a water main.", 100),
    _length("valve_spacing", "Greatest valve spacing", "Checked where there are nodes of the kind `valve`.", 1e5, 1),
    Setting("viscosity", "Viscosity", "Over that of water at 20 °C, for `colebrook`.", low=0.01, high=1000),
    Setting("profile_path", "Path of the profile", "Node ids with commas between, joined by the shortest ways. Unless "
            "set, from a source to the node of least pressure.", "text", advanced=False),
)

COST = (
    _length("trench_clearance", "Trench clearance", "On each side of the pipe, and between barrels.", 5),
    _length("min_trench", "Least trench width", "At its floor.", 10),
    _length("bedding", "Bedding", "Its thickness under the pipe.", 2),
    Setting("paved", "Paved share", "Of the trenches, from 0 to 1.", high=1),
)
RENEWAL = (
    _choice("renewal", "Renew to clear", "Keep every invert, and enlarge as little as will clear this.",
            "none", "surcharge", "flooding", "freeboard"),
)

LAYOUT = (
    _length("street_snap", "Street snapping distance", "The end of a street joins another this close to it.", 20),
)

STORM = (
    Setting("storm_shape", "Design storm", "How the rainfall curve is laid out in time.", "choice",
            choices=("alternating_block", "chicago"), advanced=False),
    Setting("storm_duration", "Storm duration", "Unless set, twice the longest time of concentration, and at least an "
            "hour, as far as the rainfall table goes.", quantity="time", low=5, high=4320, advanced=False),
    Setting("storm_step", "Storm step", "The length of each block of rain.", quantity="time", low=1, high=60),
    Setting("storm_peak", "Position of the peak", "The share of the storm that comes before it.", low=0.05, high=0.95),
)
AGREEMENT = (
    Setting("flow_tolerance", "Flow tolerance", "The share by which a simulated peak may differ from the steady flow.",
            high=10),
    _length("level_tolerance", "Level tolerance", "By which a simulated peak may differ from the steady level.", 100),
)

DRAWING = (
    Setting("from_manhole", "From manhole", "The upper end of the run to draw, or several with commas between. Alone, "
            "the run goes down to the outfall.", "text", advanced=False),
    Setting("to_manhole", "To manhole", "The lower end, or one for each upper end. Alone, the run comes from the "
            "farthest head.", "text", advanced=False),
    Setting("paper", "Paper", "ISO or ANSI, in landscape.", "choice", advanced=False,
            choices=("a3", "a2", "a1", "a0", "ansi_b", "ansi_c", "ansi_d", "ansi_e")),
    Setting("horizontal_scale", "Horizontal scale", "1000 is 1:1000, and 600 is 50 feet to the inch.",
            low=50, high=50000, advanced=False),
    Setting("vertical_scale", "Vertical scale", "100 is 1:100, and 60 is 5 feet to the inch.",
            low=10, high=5000, advanced=False),
    Setting("title", "Drawing title", "For the title block.", "text", advanced=False),
)
REPORT = (
    Setting("forms", "Forms", "Whose calculation sheets a report uses.", "choice", advanced=False,
            choices=("hec22", "charlotte", "conndot", "steel_pipe")),
)
TITLES = (
    Setting("project", "Project", "Its name. Unless set, that of the file.", "text", advanced=False),
    Setting("author", "Author", "Who prepared the work.", "text"),
    Setting("date", "Date", "As it is to be printed. Unless set, today's.", "text"),
)

OUTPUT = (_switch("profiles", "Draw profiles", "`false` leaves out the profile layers."),)
# fmt: on

_GROUPS = (DATA, RUNOFF, RAIN, FRICTION, CRITERIA, SIZING, DITCHES, GRADE, STREET, SPREAD, CAPTURE, MAJOR, OUTPUT)
_ALL = (*_GROUPS, LAYOUT, SEWAGE, LOADS, GROWTH, SEWER, PRESSED, COST, RENEWAL, PUMP, STORM, AGREEMENT, DRAWING, TITLES)
SETTINGS = {setting.name: setting for group in (*_ALL, REPORT, DEMAND, SUPPLY) for setting in group}
