"""Ditches and culverts."""

from .records import Finding as F

# fmt: off
DITCHES = (
    F("channel_freeboard", "error", "Channel too full", "its freeboard is {value:length}, under {limit:length}",
      "Deepen or widen it."),
    F("min_channel_depth", "error", "Ditch too shallow", "it is {value:length} deep, under {limit:length}",
      "Deepen it."),
    F("max_channel_depth", "warning", "Ditch too deep", "it is {value:length} deep, over {limit:length}",
      "Give it a wider bed, fence it, or pipe it."),
    F("min_channel_slope", "error", "Ditch too flat", "its grade is {value:}, under {limit:}", "Steepen it."),
    F("min_side_slope", "error", "Side too steep", "its side slopes at {value:} to 1, steeper than {limit:} to 1",
      "Raise its `side_slope`."),
    F("min_far_slope", "error", "Far side too steep",
      "its far side slopes at {value:} to 1, steeper than {limit:} to 1", "Raise its `far_slope`."),
    F("raised_bank", "warning", "Bank above the ground", "its bank stands {value:length} above the ground",
      "Build the bank up, widen the bed, or lower the fixed level below it."),
    F("below_stream", "error", "Bed below the stream's", "it ends {value:length} below the invert of its outfall",
      "Raise its bed, or take it to a lower outfall."),
    F("lining", "warning", "Ditch needs a lining", "it runs at {value:velocity}, which needs {lining}",
      "Line it and fill `material`, or flatten or widen it."),
    F("min_culvert", "error", "Culvert too small", "it is {value:size}, under {limit:size}", "Enlarge it."),
    F("max_headwater", "error", "Headwater too deep", "its headwater is {value:} times its rise, over {limit:}",
      "Enlarge it, add a barrel, or lower the water below it."),
    F("entrance_shape", "warning", "Entrance of another shape",
      "its headwater rests on the constants of a {shape} culvert, which it is not", "Check `entrance` and `shape`."),
)
# fmt: on
