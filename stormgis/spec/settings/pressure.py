"""Settings of force mains, pump stations and water networks."""

from .records import Setting, choice, length, switch

# fmt: off
PRESSED = (
    switch("lift_stations", "Place lift stations", "Where a pipe would pass `max_depth`, pump up to least cover."),
    Setting("min_force_main", "Least force main", "The smallest inside diameter allowed.", quantity="size", high=10000),
    Setting("min_main_velocity", "Least velocity in a force main", "At the pump's rate.", quantity="velocity", high=10),
    Setting("max_main_velocity", "Greatest velocity in a force main", "It sets the size.", quantity="velocity",
            low=0.1, high=100),
    Setting("siphon_velocity", "Least velocity in a siphon", "In one barrel, at the daily flow.",
            quantity="velocity", high=10),
    Setting("siphon_k", "Loss coefficient of a siphon", "For its entry, bends and exit together.", high=100),
)

PUMP = (
    Setting("station", "Station", "The id of the one pump to solve in this run. Unless set, all are.", "text"),
    length("level_off", "Pump-off level", "The wet well's low level. Fills empty fields.", 9000, -2000, False),
    length("level_on", "Pump-on level", "The wet well's high level. Fills empty fields.", 9000, -2000, False),
    length("outlet_level", "Outlet level", "The water that a main discharges into, where no `tailwater` is filled. "
           "The main's crown counts where it is higher.", 9000, -2000, False),
    length("pump_level", "Impeller level", "For NPSH. Fills empty fields.", 9000, -2000),
    Setting("pump_rate", "Pump rate", "The flow that a station must deliver. Fills empty fields.", quantity="flow",
            low=1e-6, high=1000, advanced=False),
    Setting("pump_curve", "Pump curve", "A name in `curves`, or several with commas. Fills empty fields.", "text"),
    Setting("duty_pumps", "Duty pumps", "How many run at the peak, standby aside. Fills empty fields.", low=1, high=20,
            advanced=False),
    choice("arrangement", "Arrangement", "How the pumps of one station are connected.", "parallel", "series"),
    Setting("speed_ratio", "Speed ratio", "The speed, over that of the curve.", low=0.1, high=3),
    Setting("impeller_ratio", "Impeller ratio", "The impeller's diameter, over that of the curve.", low=0.5, high=2),
    Setting("hw_c", "Hazen-Williams C", "Fills empty `hw_c` fields. Unless set, a material's own comes first.",
            low=40, high=160),
    Setting("station_k", "Loss coefficient of a station", "Its valves and bends, on the main's velocity head, where "
            "the pump's `loss_k` is empty.", high=1000),
    Setting("pump_efficiency", "Assumed efficiency", "Used, with a warning, where no curve gives one.",
            low=0.05, high=1),
    Setting("min_bep", "Least share of the best flow", "A pump's flow over its best-efficiency flow.", high=1),
    Setting("max_bep", "Greatest share of the best flow", "A pump's flow over its best-efficiency flow.",
            low=1, high=5),
    length("suction_loss", "Suction loss", "From the wet well to the impeller, for NPSH.", 20),
    length("npsh_margin", "NPSH margin", "By which the available must pass the required.", 20),
    Setting("water_temp", "Water temperature", "For its vapour pressure.", quantity="celsius", high=100),
    Setting("max_starts", "Starts per hour", "The most for one pump, which sets the wet well.", low=0.1, high=100),
    length("min_high_point", "Least high point", "The fall on both sides that makes a high point.", 100, 0.01),
)

DEMAND = (
    Setting("day_peak", "Maximum day", "Its demand, over the average day's.", low=1, high=20),
    Setting("hour_peak", "Peak hour", "Its demand, over the average day's.", low=1, high=50),
    Setting("fire_flow", "Fire flow", "Needed at each hydrant that has no `fire_flow` or `floor_area`. Unless set, it "
            "is by the population. 0 asks for none.", quantity="water_flow", high=10000, advanced=False),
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
    Setting("max_pressure", "Greatest pressure", "The most allowed where water is drawn.", quantity="pressure",
            low=1, high=50000),
    Setting("fire_pressure", "Residual pressure", "The least allowed, on the maximum day with a fire.",
            quantity="pressure",
            high=5000, advanced=False),
    Setting("fire_velocity", "Greatest velocity in a fire", "Unless set, `max_velocity`.", quantity="velocity",
            low=0.1, high=100),
    Setting("min_domestic_main", "Least domestic line", "For pipes whose `main_class` is `domestic`.", quantity="size",
            high=10000),
    Setting("min_major_main", "Least main in a major street", "For pipes whose `main_class` is `major`.",
            quantity="size", high=10000),
    Setting("max_dead_end", "Longest dead end", "A number, or pairs of [from this diameter, length], where inf is no "
            "limit.", "steps", "length", high=float("inf"), by="size"),
    Setting("max_run", "Longest run between branches", "Of a line that is fed from both ends. As `max_dead_end`.",
            "steps", "length", high=float("inf"), by="size"),
    length("max_cover", "Greatest cover", "From the ground to the top of a water main.", 100),
    length("valve_spacing", "Greatest valve spacing", "Checked where there are nodes of the kind `valve`.", 1e5, 1),
    Setting("viscosity", "Viscosity", "Over that of water at 20 °C, for `colebrook`.", low=0.01, high=1000),
    Setting("specific_gravity", "Specific gravity", "Of the water. It turns head into pressure.", low=0.1, high=20),
    Setting("profile_path", "Path of the profile", "Node ids with commas between, joined by the shortest ways. Unless "
            "set, from a source to the node of least pressure.", "text"),
)
# fmt: on
