"""Settings of what sanitary and combined sewers must also meet."""

from .records import Setting, choice, length, switch

# fmt: off
SEWER = (
    choice("cleansing", "Self-cleansing", "`min_velocity` at full bore, or at the daily flow; the shear of that "
           "full-bore velocity at the daily flow; or `min_shear` there.", "full", "velocity", "equal", "tractive"),
    choice("cleansing_flow", "Daily flow", "The dry-weather flow that must cleanse a pipe.",
           "peak", "average", "minimum"),
    Setting("min_shear", "Least tractive stress", "For `tractive`.", quantity="shear", low=0.01, high=100),
    Setting("daily_velocity", "Daily velocity", "A pipe that is slower at the daily flow gets a warning.",
            quantity="velocity", high=10),
    Setting("peak_velocity", "Velocity at peak flow", "A pipe that is slower at its design flow gets a warning. "
            "`design` steepens those whose flow is more than a trickle.", quantity="velocity", high=10),
    switch("lamp_holes", "Propose lamp holes", "On straight pipes that are longer than `max_spacing`."),
    length("basement_depth", "Depth of basements", "From the ground to the floors that every pipe must serve.", 30),
    length("basement_drop", "Drop from a basement", "From its floor to the sewer's crown.", 10),
)
# fmt: on
