"""Settings of what the pipes carry: runoff, rainfall and sewage."""

from .records import PEAKING, SYSTEMS, Setting, choice, length, period, switch

LAND_CLASSES = ("residential", "business", "high_value")  # from the most frequent design storm to the rarest

# fmt: off
RUNOFF = (
    choice("catchment_method", "Catchment method",
           "Route flow over the DEM, or give land to the nearest inlet.", "dem", "nearest"),
    length("cell_size", "Cell size", "Route a fine DEM in larger cells, each a whole number of its own.", 1000),
    length("street_width", "Street width", "From curb to curb, about the centrelines in `streets`.", 100, low=1),
    length("capture_radius", "Capture radius", "An inlet takes the water that passes this close to it.", 100),
    Setting("runoff_c", "Runoff coefficient", "C of the rational method, from 0 to 1. Fills empty `runoff_c` fields.",
            high=1, advanced=False),
    Setting("default_c", "Assumed runoff coefficient",
            "Used, with a warning, where nothing else gives a runoff coefficient.", high=1),
    Setting("land_use_column", "Column of land uses", "In `land_use`, where its name is not a usual one.", "text"),
    choice("runoff_table", "Runoff table", "Where land uses are looked up.", "hec22", "textbook"),
    choice("runoff_range", "Part of the runoff range", "The table gives a range for each land use.", "high", "middle",
           "low"),
    Setting("impervious_c", "C of impervious ground", "Its runoff coefficient, with `imperviousness`.", high=1),
    Setting("pervious_c", "C of pervious ground", "Its runoff coefficient, with `imperviousness`.", high=1),
    choice("time_method", "Inlet time method",
           "Computes empty inlet times along the longest flow path. `hec22` adds sheet, shallow and gutter flow.",
           "none", "hec22", "kirpich", "faa"),
    Setting("two_year_rain", "2-year, 24-hour rain", "Its depth, for sheet flow.", quantity="size", low=5, high=1000),
    length("sheet_length", "Length of sheet flow", "The most, at the head of a path.", 150),
    Setting("sheet_n", "Roughness for sheet flow", "HEC-22 Table 4.2: 0.011 for asphalt, 0.24 for dense grass.",
            low=0.005, high=1),
    Setting("shallow_k", "Intercept for shallow flow",
            "HEC-22 Table 4.3: 0.619 if paved, 0.491 if unpaved, 0.213 for short pasture.", low=0.01, high=1),
    Setting("gutter_n", "Manning's n of gutters", "HEC-22 Table 5.3: from 0.012 to 0.016.", low=0.005, high=0.5),
    Setting("x_slope", "Cross slope", "Of the street, as a ratio. Fills empty `x_slope` fields.", low=0.001, high=0.5),
    length("gutter_spread", "Spread at the inlet", "For the time of gutter flow.", 30, low=0.1),
    Setting("kirpich_factor", "Kirpich factor", "Multiplies Kirpich's time, which is for bare earth.",
            low=0.1, high=10),
    Setting("inlet_time", "Inlet time", "For runoff to reach an inlet. Fills empty `inlet_time` fields.",
            quantity="time", high=1440),
    Setting("min_tc", "Least time of concentration",
            "Intensity is never read at a shorter duration. Also the inlet time where none is known.",
            quantity="time", high=1440),
    switch("along_pipes", "Streets follow the pipes",
           "With no `streets`, the pipes' lines stand for them in finding catchments. `layout` sets it."),
)

RAIN = (
    choice("system", "System", "What the pipes carry. A `foundation` system drains basements.", *SYSTEMS),
    period("return_period", "Return period", "The storm to size for. Needed where the rainfall has several.",
           advanced=False),
    Setting("land_period", "Return period by land use", "By `land_class`, such as {business = 10}. A pipe is sized for "
            "the rarest storm of any land that drains to it, and for no less than `return_period`.", "classes", "years",
            high=10000, choices=LAND_CLASSES, by="years"),
    period("check_period", "Check storm", "Another storm, in which the levels are computed and checked."),
    period("joint_period", "Joint return period",
           "Paired with the storm that levels are checked in: each is applied to the drain with the other's "
           "`tailwater` in the stream, and the worse level is reported."),
    Setting("idf_formula", "Rainfall formula",
            "[a, b, c] for i = a/(t + b)^c, with t in minutes; or a table of these by return period, "
            "such as {10 = [1200, 10, 0.8]}.", "formula", "intensity", advanced=False),
    choice("idf_unit", "Unit of the rainfall table", "For a table that does not say. The last three are depths.",
           "mm/h", "in/h", "cm/h", "mm/min", "L/s/ha", "mm", "in", "cm"),
    choice("idf_time_unit", "Unit of the rainfall table's durations", "For a table that does not say.", "min", "h"),
    Setting("idf_cell", "KOSTRA grid cell", "The INDEX_RC of the site, for DWD's own rainfall files."),
    Setting("idf_sheet", "Sheet of the rainfall workbook", "Needed where several sheets hold numbers.", "text"),
    switch("idf_constant", "Allow a single duration",
           "Use a rainfall table that has one duration: its intensity holds whatever the time of concentration."),
    Setting("rain_factor", "Rainfall uplift", "Multiplies every intensity, as for climate change.",
            low=0.1, high=10),
    switch("exact_rational", "Exact rational formula",
           "In US units, Q = 1.008 CiA, which agrees with SI. The manuals leave the 1.008 out."),
    Setting("frequency_factor", "Frequency factor",
            "Multiplies C, up to C = 1. A number, or pairs of [from this return period, factor].",
            "steps", low=0.1, high=10, by="years"),
    switch("partial_area", "Partial-area check",
           "Also try the shorter storm of each catchment upstream, and keep the greatest flow. "
           "When off, a greater flow is a warning."),
    choice("varying_c", "Runoff that grows with time",
           "For structures with an `imperv` share, C follows the storm's duration.",
           "none", "cube_root", "hyperbolic"),
    choice("travel_velocity", "Velocity for travel time", "At normal depth, or at full bore.",
           "normal", "full"),
)

STORM = (
    Setting("storm_shape", "Design storm", "How the rainfall curve is laid out in time.", "choice",
            choices=("alternating_block", "chicago"), advanced=False),
    Setting("storm_duration", "Storm duration", "Unless set, twice the longest time of concentration, and at least an "
            "hour, as far as the rainfall table goes.", quantity="time", low=5, high=4320, advanced=False),
    Setting("storm_step", "Storm step", "The length of each block of rain.", quantity="time", low=1, high=60),
    Setting("storm_peak", "Position of the peak", "The share of the storm that comes before it.", low=0.05, high=0.95),
)

SEWAGE = (
    Setting("per_capita", "Water use per head", "What one person uses on an average day, today.", quantity="per_capita",
            low=1, high=10000),
    Setting("return_factor", "Return factor", "The share of that water that reaches the sewer.", low=0.05, high=2),
    Setting("peaking", "Peaking factor", "A number, or harmon, babbitt or babbitt_industrial on the population "
            "summed upstream.", "factor", low=1, high=50, choices=PEAKING),
    Setting("infiltration", "Infiltration per length", "Groundwater that enters the pipes. It is not peaked.",
            quantity="per_length", high=1e7),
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
    Setting("area_infiltration", "Infiltration per area", "Groundwater, from each `sewer_area`.", quantity="per_area",
            high=1e7),
    Setting("size_infiltration", "Infiltration per diameter and length", "Groundwater that enters the pipes.",
            quantity="per_size", high=1e4),
    Setting("basement_flow", "Flow per basement", "In a `foundation` system.", quantity="flow", high=0.1),
)

GROWTH = (
    choice("growth", "Population growth", "From today's `population` to the design year.",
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
# fmt: on
