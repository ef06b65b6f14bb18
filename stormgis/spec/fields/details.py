"""The layers that detail a design: pumps, crossings, the bill, issues and profiles."""

from .choices import SEVERITIES
from .records import VERDICT, Field, computed

# fmt: off
DUTY_POINTS = (
    Field("pump", "Station", "The pump's structure.", "text"),
    Field("running", "Pumps running", "How many.", "integer"),
    computed("well_level", "Wet-well level", "`level_off` or `level_on`.", "length"),
    computed("static", "Static head", "From that level to the outlet.", "length"),
    computed("q_total", "Station flow", "Of all that run.", "flow"),
    computed("tdh", "Total dynamic head", "Of all that run.", "length"),
    Field("curve", "Pump curve", "The pump that the next fields are of.", "text"),
    computed("flow", "Flow", "Of one pump.", "flow"),
    computed("head", "Head", "Of one pump.", "length"),
    computed("efficiency", "Efficiency", "From 0 to 1."),
    computed("power", "Shaft power", "Of one pump.", "power"),
    computed("bep_share", "Share of the best flow", "Its flow over its best-efficiency flow."),
    computed("npsh_a", "NPSH available", "At its impeller.", "length"),
    computed("npsh_r", "NPSH required", "From its curve.", "length"),
)

HIGH_POINTS = (
    DUTY_POINTS[0],
    Field("pipe", "Pipe", "The pipe that it is on.", "text"),
    computed("station", "Distance", "Along the main, from the pump.", "length"),
    computed("level", "Crown level", "Elevation.", "length"),
    computed("head", "Pressure head", "Over the crown, at the least flow of any duty point.", "length"),
)

CROSSINGS = (
    Field("pipe", "Pipe", "The pipe that is crossed.", "text"),
    Field("utility", "Utility", "Its id, or its place in its layer.", "text"),
    Field("kind", "Kind", "As the layer of utilities gives it.", "text"),
    computed("station", "Distance", "From the pipe's upstream end.", "length"),
    computed("size", "Size", "The utility's outside height.", "size"),
    computed("top", "Top", "Elevation of the utility.", "length"),
    computed("bottom", "Bottom", "Elevation of the utility.", "length"),
    Field("source", "Source", "What the utility's level came from.", "text",
          choices=("top", "centre", "invert", "cover", "z", "assumed")),
    computed("ground", "Ground", "Elevation.", "length"),
    computed("invert", "Invert", "Elevation of the pipe.", "length"),
    Field("passes", "Pipe passes", "Where the pipe lies.", "text", choices=("over", "under", "through")),
    computed("gap", "Clear gap", "From outside to outside. Negative where they overlap.", "length"),
    computed("clearance", "Least gap", "The limit here.", "length"),
    computed("own_clear", "Own clearance", "The utility's, in place of `utility_clearance`.", "length", rare=True),
    VERDICT[0],
    Field("units", "Units", "Of these fields, for a job that reads them back.", "text", choices=("si", "us")),
)

BILL = (
    Field("item", "Item", "Its name in the price table.", "text"),
    Field("label", "Description", "The item in words.", "text"),
    Field("material", "Material", "Of a pipe or a lining.", "text"),
    computed("size", "Size", "The diameter, or the mean of rise and span. For a structure, that of its pipe.", "size"),
    computed("depth_from", "Deeper than", "To the invert: the mean along a pipe.", "length"),
    computed("depth_to", "Depth up to", "Empty where the band has no end.", "length"),
    computed("quantity", "Quantity", "In `unit`."),
    Field("unit", "Unit", "Of the quantity and the price.", "text"),
    computed("price", "Unit price", "In the currency of the prices."),
    computed("cost", "Cost", "Quantity times price."),
    Field("note", "Note", "What the price rests on, or why there is none.", "text"),
)

ISSUES = (
    Field("severity", "Severity", "An error is a failure under `--strict`.", "text", choices=SEVERITIES),
    Field("code", "Code", "The kind of finding.", "text"),
    Field("layer", "Layer", "The layer of the feature.", "text"),
    Field("feature", "Feature", "The feature's id.", "text"),
    Field("message", "Message", "The cause and the remedy.", "text"),
)

PROFILE_LINES = (
    Field("run", "Run", "The profile that the line belongs to.", "text"),
    Field("kind", "Kind", "What the line shows.", "text"),
    Field("feature", "Feature", "The pipe or structure, where there is one.", "text"),
    Field("label", "Label", "Text drawn with the line.", "text"),
)

PROFILE_POINTS = (
    Field("run", "Run", "The profile that the point belongs to.", "text"),
    Field("kind", "Kind", "What the point marks.", "text"),
    Field("feature", "Feature", "The pipe or structure, where there is one.", "text"),
    computed("station", "Station", "Distance from the head of the run.", "length"),
    computed("level", "Level", "True elevation.", "length"),
    Field("label", "Label", "Text drawn at the point.", "text"),
)
# fmt: on
