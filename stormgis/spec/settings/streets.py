"""Settings of gutters, inlets and the large storm."""

from .records import CURBS, GUTTERS, ROAD_CLASSES, Setting, by_class, choice, length, period, switch

# fmt: off
STREET = (
    choice("road_class", "Road class", "Chooses the limits, where the field is empty. A `yard` is off the road.",
           *ROAD_CLASSES),
    choice("gutter", "Gutter section", "Its shape, where the field is empty.", *GUTTERS),
    length("gutter_w", "Gutter width", "Where the field is empty. The diameter of a circular gutter.", 30),
    Setting("gutter_a", "Gutter depression", "Of a composite gutter, where the field is empty.", quantity="size",
            high=1000),
    length("curb_height", "Curb height", "Deeper water leaves the gutter, and spills from a sag.", 3, low=0.01),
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
    by_class("max_spread", "Greatest spread", "From the curb, before `curb_spread` is added."),
    choice("curb", "Curb and gutter", "Chooses `curb_spread`, where the field is empty.", *CURBS),
    Setting("curb_spread", "Spread allowed for the gutter", "By `curb`, such as {valley = 0.3, standard = 0.6}.",
            "classes", "length", high=10, choices=CURBS, by="years"),
    Setting("min_gutter_slope", "Least gutter grade", "As a ratio.", high=0.3),
    Setting("min_deck_slope", "Least grade on a bridge", "As a ratio.", high=0.3),
    Setting("approach_slope", "Grade just above a sag", "Spread is also checked there.", low=0.0001, high=0.3),
    by_class("sag_period", "Storm for sags", "In which `dry_width`, `max_ponding` and `sag_freeboard` hold; 0 is the "
             "design storm.", "years"),
    by_class("dry_width", "Dry width at a sag", "Of the street, with both gutters alike."),
    by_class("max_ponding", "Greatest ponding", "Over an inlet in a sag."),
    length("max_inlet_spacing", "Maximum spacing of inlets", "Along the street. Unless set, there is no limit.", 1e5,
           low=1),
)

CAPTURE = (
    switch("inlet_capture", "Load pipes with what is captured",
           "Runoff that an inlet does not capture goes on to the next, and not into the pipe here."),
    by_class("sag_freeboard", "Freeboard at a sag", "From the HGL up to the rim of a sag inlet, in `sag_period`."),
)

MAJOR = (
    period("major_period", "Large storm", "The storm that streets and pipes carry together.", advanced=False),
    Setting("major_c_factor", "Rise of C in the large storm", "Multiplies C, in place of `frequency_factor`.",
            low=1, high=10),
    Setting("major_c_max", "Greatest raised C", "A C that is higher to begin with stays.", high=1),
    choice("major_pipes", "What the pipes take",
           "All that passes before the water reaches a rim, or their capacity just full.", "surcharged", "full"),
    Setting("verge_slope", "Slope behind the curb", "As a ratio, rising away from the street.", low=0.001, high=10),
    by_class("over_crown", "Greatest depth over the crown", "In the large storm."),
    by_class("street_depth", "Greatest depth at the curb", "In the large storm."),
    by_class("clear_width", "Width to keep clear", "Of the street, in the large storm."),
    Setting("max_hazard", "Greatest depth × velocity", "In a street.", quantity="hazard", low=0.01, high=100),
    length("min_pond", "Least pond", "A shallower hollow in the DEM is not a low point.", 10, low=0.01),
)
# fmt: on
