"""Settings of gravity pipes: friction, criteria, sizing and cost."""

from .records import FRICTION_LAWS, Setting, choice, length, switch

# fmt: off
FRICTION = (
    Setting("manning_n", "Manning's n", "Fills empty `n` fields, whatever the material.", low=0.005, high=0.5),
    Setting("material", "Material", "The material of pipes that name none.", "text"),
    Setting("other_material", "Equivalent sizes in",
            "A name from the materials table. Each pipe gets the size that would lose no more head in it.", "text"),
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
           "Takes the place of a smaller `freeboard` where the loss method is `none`.", 30),
    length("max_surcharge", "Maximum surcharge",
           "The height of the HGL over a pipe's crown. Unless set, surcharge is only noted.", 100),
    length("channel_freeboard", "Freeboard of open channels", "From the water up to the bank.", 30),
    Setting("loss_velocity", "Losses matter above",
            "A faster pipe gets a warning where the loss method is `none`.", quantity="velocity", high=100),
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
