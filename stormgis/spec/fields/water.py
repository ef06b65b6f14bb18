"""The layers of a water network."""

from .choices import LINK_KINDS, NODE_KINDS
from .pipes import PIPES
from .records import VERDICT, Field, computed, given, one_of

# fmt: off
_DEVICE = (
    given("closed", "Closed", "No water passes.", kind="maybe", rare=True),
    given("loss_k", "Loss coefficient", "Of fittings or a valve, on the velocity head.", rare=True),
    given("pump_curve", "Pump curve", "A name in `curves`.", kind="text", rare=True),
    given("curve", "Curve", "Flows and heads, as `0 50; 60 40; 90 25`. One pair is a pump's duty point.", kind="text",
          rare=True),
    given("hyd_power", "Water power", "Of a pump that has no curve.", "power", rare=True),
    given("p_set", "Set pressure", "What a `prv` holds below it, a `psv` holds above it, or a `pbv` takes off.",
          "pressure", rare=True),
    given("level_max", "Highest level", "At which a tank is full, or an altitude valve shuts.", "length", rare=True),
    one_of("left_out", "Left out", "Why it is no part of the network.", ("abandoned", "copy"), rare=True),
)

MAINS = (
    PIPES[0],
    given("from_id", "From", "The node at its start. From the geometry where empty.", kind="text"),
    given("to_id", "To", "The node at its end. From the geometry where empty.", kind="text"),
    one_of("kind", "Kind", "A pump or valve passes water from `from_id` to `to_id`. The last five are EPANET's.",
           LINK_KINDS),
    PIPES[3],
    given("diameter", "Diameter", "Inside diameter.", "size"),
    given("material", "Material", "Gives the Hazen-Williams C.", kind="text", rare=True),
    given("hw_c", "Hazen-Williams C", "From the material where empty."),
    given("roughness", "Roughness", "Where `friction` is `colebrook`, the roughness height in mm.", rare=True),
    given("n", "Manning's n", "Where `friction` is `manning`.", rare=True),
    one_of("main_class", "Class", "Chooses the least size. `distribution` where empty.",
           ("distribution", "domestic", "major"), rare=True),
    given("cover", "Cover", "From the ground to the top of the pipe, as recorded.", "length", rare=True),
    given("locked", "Locked", "It keeps its size.", kind="switch"),
    *_DEVICE,
    given("q_set", "Set flow", "The most that an `fcv` passes.", "flow", rare=True),
    computed("flow", "Flow", "With demands as given. Negative where it runs from `to_id` to `from_id`.", "flow"),
    computed("velocity", "Velocity", "With demands as given.", "velocity"),
    computed("headloss", "Head loss", "Over its whole length, with demands as given. Negative in a pump.", "length"),
    computed("q_peak", "Peak-hour flow", "Signed as `flow`.", "flow"),
    computed("v_peak", "Peak-hour velocity", "At `q_peak`.", "velocity"),
    computed("v_fire", "Velocity in a fire", "The greatest, of the fires that were tried.", "velocity", rare=True),
    computed("dead_end", "Dead end", "From its fed end to the farthest tip beyond. Empty in a loop.", "length",
             rare=True),
    computed("valve_gap", "Valve spacing", "The longest way through the mains that shut off with it.", "length",
             rare=True),
    Field("governs", "Governed by", "The criterion that set its size.", "text", rare=True),
    *VERDICT,
)

NODES = (
    given("id", "Id", "The node's name.", kind="text"),
    one_of("kind", "Kind", "A pump, `check_valve` or `prv` passes water the way that its pipes are drawn.", NODE_KINDS),
    given("elevation", "Elevation", "That pressure is measured from. From the DEM where empty.", "length"),
    given("demand", "Demand", "Negative for a supply. From people and trade where empty.", "flow"),
    given("head", "Head", "An input at a reservoir or tank: its water level. Elsewhere, with demands as given.",
          "length"),
    given("q_average", "Average demand", "Where `demand` is that of some other moment. Peaks are taken on it.", "flow",
          rare=True),
    given("population", "Population", "People who draw here today.", rare=True),
    given("per_capita", "Use per head", "Here, in place of the setting.", "per_capita", rare=True),
    given("trade_flow", "Trade demand", "The average, of commerce and industry.", "flow", rare=True),
    given("trade_area", "Trade area", "Land that draws `trade_rate`.", "area", rare=True),
    given("fire_flow", "Fire flow needed", "From `floor_area`, the setting or the population where empty.", "flow",
          rare=True),
    given("floor_area", "Floor area", "Of all storeys of the building that sets the fire flow.", "section", rare=True),
    given("storeys", "Storeys", "Of that building. One has a lower cap.", kind="integer", rare=True),
    given("fire_c", "Construction coefficient", "Of that building.", rare=True),
    given("level_min", "Lowest level", "At which a tank is empty.", "length", rare=True),
    given("volume", "Volume", "Of a tank, from `level_min` to `level_max`.", "water_volume", rare=True),
    *_DEVICE,
    computed("pressure", "Pressure", "With demands as given.", "pressure"),
    computed("q_supply", "Supply", "What a source gives, or a pump or valve passes, with demands as given.", "flow",
             rare=True),
    computed("head_in", "Head before", "On the inlet side of a pump or valve.", "length", rare=True),
    computed("p_average", "Average-day pressure", "Where that day is not the demands as given.", "pressure", rare=True),
    computed("p_day", "Maximum-day pressure", "With no fire.", "pressure"),
    computed("h_peak", "Peak-hour head", "The water level.", "length"),
    computed("p_peak", "Peak-hour pressure", "At `h_peak`.", "pressure"),
    computed("p_fire", "Pressure in a fire", "The least, of the fires that were tried.", "pressure", rare=True),
    Field("fire_at", "Worst fire", "The node whose fire gives `p_fire`.", "text", rare=True),
    computed("q_fire", "Fire flow available", "On the maximum day, with `fire_pressure` left here.", "flow", rare=True),
    *VERDICT,
)

STORAGE = (
    Field("item", "Item", "A part of the storage.", "text",
          choices=("operating", "fire", "emergency", "needed", "provided")),
    computed("volume", "Volume", "Empty where it is unknown.", "water_volume"),
    Field("note", "Note", "What it rests on.", "text"),
)
# fmt: on
