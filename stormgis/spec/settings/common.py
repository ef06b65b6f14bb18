"""Settings of the input data, and of drawings and reports."""

from ..units import FLOW_UNITS
from .records import Setting, choice, length, switch

# fmt: off
DATA = (
    choice("units", "Units", "`si` is metric and `us` is US customary. Unless set, they follow the CRS.", "si", "us"),
    choice("flow_unit", "Flow unit", "For every flow, in fields and settings, in place of the usual unit.",
           *FLOW_UNITS),
    Setting("crs", "CRS of input that has none", "For example EPSG:26917.", "text"),
    choice("dem_unit", "Unit of the DEM's heights",
           "Unless set, the unit that the DEM states, or else that of its CRS.", "m", "ft"),
    length("snap", "Snapping distance", "A pipe end joins a structure this close to it.", 100),
)

DRAWING = (
    Setting("from_manhole", "From manhole", "The upper end of the run to draw, or several with commas between. Alone, "
            "the run goes down to the outfall.", "text", advanced=False),
    Setting("to_manhole", "To manhole", "The lower end, or one for each upper end. Alone, the run comes from the "
            "farthest head.", "text", advanced=False),
    Setting("paper", "Paper", "ISO or ANSI, in landscape.", "choice", advanced=False,
            choices=("a3", "a2", "a1", "a0", "ansi_b", "ansi_c", "ansi_d", "ansi_e")),
    Setting("horizontal_scale", "Horizontal scale", "1000 is 1:1000, and 600 is 50 feet to the inch.",
            low=50, high=50000, advanced=False),
    Setting("vertical_scale", "Vertical scale", "100 is 1:100, and 60 is 5 feet to the inch.",
            low=10, high=5000, advanced=False),
    Setting("title", "Drawing title", "For the title block.", "text", advanced=False),
)

REPORT = (
    Setting("forms", "Forms", "Whose calculation sheets a report uses.", "choice", advanced=False,
            choices=("hec22", "charlotte", "conndot", "steel_pipe")),
)

TITLES = (
    Setting("project", "Project", "Its name. Unless set, that of the file.", "text", advanced=False),
    Setting("author", "Author", "Who prepared the work.", "text"),
    Setting("date", "Date", "As it is to be printed. Unless set, today's.", "text"),
)

OUTPUT = (switch("profiles", "Draw profiles", "Without them, the result has no profile layers."),)
# fmt: on
