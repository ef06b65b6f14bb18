"""Settings of ditches and culverts."""

from .records import Setting, by_class, length

# fmt: off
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
    by_class("dry_pavement", "Storm kept off the pavement", "The return period in which ditches and culverts must keep "
             "the water below `pavement`; 0 is none.", "years"),
)
# fmt: on
