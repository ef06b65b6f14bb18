"""Settings of gravity pipes and ditches: friction, criteria, sizing, grade lines and cost."""

from .records import BENCHES, FRICTION_LAWS, LOSS_METHODS, Setting, choice, length, switch

# fmt: off
FRICTION = (
    Setting("manning_n", "Manning's n", "Fills empty `n` fields, whatever the material.", low=0.005, high=0.5),
    Setting("material", "Material", "The material of pipes that name none.", "text"),
    Setting("materials", "Materials",
            "Adds to or changes the materials table, such as {pvc = {n = 0.011, max_velocity = 5}}.",
            "entries"),
    switch("variable_n", "Let n vary with depth", "n is greater in a part-full circular pipe."),
    choice("friction", "Friction law", "Manning and Kutter use `n`; the others use `roughness`.",
           *FRICTION_LAWS),
    Setting("roughness", "Roughness",
            "Fills empty `roughness` fields: Chezy's C (SI), Bazin's K, the Hazen-Williams C, or for "
            "Colebrook-White the roughness height in mm.", high=1000),
    Setting("wall", "Wall thickness", "Fills empty `wall` fields.", quantity="size", high=1000),
)

CRITERIA = (
    Setting("min_diameter", "Least diameter", "The smallest pipe allowed.", quantity="size", high=10000,
            advanced=False),
    length("min_cover", "Least cover", "From the ground to the top of the pipe, along its whole length.", 30,
           advanced=False),
    length("max_depth", "Greatest depth", "From the ground to the invert.", 500, low=0.1),
    length("utility_clearance", "Clearance from utilities",
           "From outside to outside, over or under, where a utility has none of its own.", 30),
    length("utility_cover", "Usual cover of utilities",
           "For those with no level or depth. Unless set, they are reported and not avoided.", 30),
    choice("utility_z", "Z of utilities", "What the Z of a utility's geometry is the level of.",
           "top", "centre", "invert"),
    Setting("min_slope", "Least slope", "As a ratio: 0.005 is 0.5%.", high=0.3),
    Setting("max_fill", "Greatest fill",
            "Normal depth over diameter. A number, or pairs of [from this diameter, fill].",
            "steps", low=0.05, high=1, by="size"),
    Setting("min_velocity", "Least velocity", "For self-cleansing, at full bore.", quantity="velocity", high=10),
    Setting("max_velocity", "Greatest velocity",
            "At the design flow. A material's own scouring velocity applies where it is lower.",
            quantity="velocity", low=0.1, high=100),
    Setting("outlet_velocity", "Greatest velocity at an outfall",
            "A number, or pairs of [from this diameter, velocity], where inf is no limit.",
            "steps", "velocity", low=0.1, high=float("inf"), by="size"),
    Setting("max_spacing", "Greatest manhole spacing", "A number, or pairs of [from this diameter, spacing].",
            "steps", "length", low=1, high=float("inf"), by="size"),
    length("drop_manhole", "Drop manhole above", "A greater fall from a pipe to the floor is noted.", 100),
    length("freeboard", "Freeboard", "The least allowed, from the water in a structure up to its rim.", 30),
    length("freeboard_no_losses", "Freeboard without losses",
           "Takes the place of `freeboard` where the loss method is `none`.", 30),
    length("channel_freeboard", "Freeboard of open channels", "From the water up to the bank.", 30),
    Setting("loss_velocity", "Losses matter above",
            "A faster pipe gets a warning where the loss method is `none`.", quantity="velocity", high=100),
)

SEWER = (
    choice("cleansing", "Self-cleansing", "`min_velocity` at full bore, or at the daily flow; the shear of that "
           "full-bore velocity at the daily flow; or `min_shear` there.", "full", "velocity", "equal", "tractive"),
    choice("cleansing_flow", "Daily flow", "The dry-weather flow that must cleanse a pipe.",
           "peak", "average", "minimum"),
    Setting("min_shear", "Least tractive stress", "For `tractive`.", quantity="shear", low=0.01, high=100),
    Setting("daily_velocity", "Daily velocity", "A pipe that is slower at the daily flow gets a warning.",
            quantity="velocity", high=10),
    length("basement_depth", "Depth of basements", "From the ground to the floors that every pipe must serve.", 30),
    length("basement_drop", "Drop from a basement", "From its floor to the sewer's crown.", 10),
)

SIZING = (
    Setting("objective", "Objective", "`rules` sizes pipe by pipe, and `cost` finds the cheapest design of the whole.",
            "choice", choices=("rules", "cost"), advanced=False),
    Setting("diameters", "Pipe catalogue", "The inside diameters on offer, such as [300, 375, 450].",
            "numbers", "size", low=25, high=10000),
    Setting("min_drop", "Least drop at a manhole",
            "From invert to invert, where matching crowns gives less. A number, or pairs of "
            "[from this deflection, drop].", "steps", "length", high=5, by="angle"),
    choice("drop_method", "Drops from losses", "Also lower each outgoing crown by this method's loss.",
           "none", "hec22_approx", "steel_pipe"),
)

DITCHES = (
    Setting("channel_material", "Material of ditches", "Of open channels with sloping sides that name none.", "text"),
    Setting("side_slope", "Side slope", "Horizontal over vertical. `design` fills empty `side_slope` fields.",
            low=0.01, high=200),
    Setting("min_side_slope", "Steepest side", "Of an open channel, as horizontal over vertical.", high=200),
    Setting("min_far_slope", "Steepest far side", "The same, for the side away from the road.", high=200),
    length("channel_step", "Step of ditch sizes", "`design` gives depths and beds in whole steps.", 1, low=0.01),
    length("min_bed", "Least bed width", "Of a bed that `design` chooses.", 30, low=0.01),
    length("min_channel_depth", "Least depth of a ditch", "From bed to bank.", 5),
    length("max_channel_depth", "Greatest depth of a ditch", "A deeper one gets a warning.", 100, low=0.1),
    Setting("min_channel_slope", "Least grade of a ditch", "As a ratio. `min_slope` holds too.", high=0.3),
    Setting("grass_velocity", "Greatest velocity on grass", "A faster ditch needs matting.", quantity="velocity",
            high=100),
    Setting("matting_velocity", "Greatest velocity on matting", "A faster ditch needs concrete.",
            quantity="velocity", high=100),
    Setting("min_culvert", "Least culvert", "Takes the place of `min_diameter`.", quantity="size", high=10000),
    length("culvert_cover", "Least cover of a culvert", "Takes the place of `min_cover`.", 30),
    Setting("max_headwater", "Greatest HW/D", "A culvert's headwater over its rise.", low=0.5, high=100),
)

GRADE = (
    choice("profile_method", "Water surface in pipes",
           "Gradually varied flow, or a manual's shortcut.", "gvf", "hec22", "full_flow"),
    choice("loss_method", "Structure losses", "How head is lost in manholes. Their own fields override it.",
           *LOSS_METHODS),
    Setting("loss_k", "Loss coefficient", "For `fixed_k`, where the field is empty.", high=100),
    length("fixed_loss", "Fixed loss", "For `fixed_loss`, where the field is empty.", 10),
    Setting("mh_size", "Chamber diameter", "Of manholes, where the field is empty.", quantity="size",
            low=100, high=30000),
    choice("bench", "Benching", "The shape of a manhole's floor, where the field is empty.", *BENCHES),
    switch("inlet_control", "Inlet control",
           "Apply HEC-22's inlet-control levels under every loss method, not only under `hec22`."),
    choice("tailwater_rule", "Outlet level", "The outlet level is the higher of this and the tailwater.",
           "critical", "normal", "crown", "0.8d", "mean"),
    Setting("tailwater", "Tailwater",
            "Levels by outfall id, and optionally by return period, such as {OUT1 = {10 = 31.2, 100 = 32.0}}. "
            "One number applies to every outfall. It wins over the field.",
            "levels", "length", low=-1000, high=10000),
)

AGREEMENT = (
    Setting("flow_tolerance", "Flow tolerance", "The share by which a simulated peak may differ from the steady flow.",
            high=10),
    length("level_tolerance", "Level tolerance", "By which a simulated peak may differ from the steady level.", 100),
)

COST = (
    length("trench_clearance", "Trench clearance", "On each side of the pipe, and between barrels.", 5),
    length("min_trench", "Least trench width", "At its floor.", 10),
    length("bedding", "Bedding", "Its thickness under the pipe.", 2),
    Setting("paved", "Paved share", "Of the trenches, from 0 to 1.", high=1),
)

RENEWAL = (
    choice("renewal", "Renew to clear", "Keep every invert, and enlarge as little as will clear this.",
           "none", "surcharge", "flooding", "freeboard"),
)

LAYOUT = (
    length("street_snap", "Street snapping distance", "The end of a street joins another this close to it.", 20),
)
# fmt: on
