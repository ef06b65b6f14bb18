"""The layers of water on the ground: catchments, gutters and the large storm."""

from .records import STANDS_FOR, VERDICT, Field, computed, given

# fmt: off
CATCHMENTS = (
    given("id", "Id", "The catchment's name.", kind="text"),
    given("outlet", "Outlet", "The structure that it drains to. By position where empty.", kind="text"),
    given("area", "Area", "True area of the polygon where empty.", "area"),
    given("runoff_c", "Runoff coefficient", "Weighted by area where several share an outlet."),
    given("inlet_time", "Inlet time", "The longest counts where several share an outlet.", "time"),
    STANDS_FOR,
    Field("source", "Source", "Where the polygon came from.", "text", choices=("dem", "nearest", "user")),
    given("made_with", "Made with", "The optional inputs and the `time_method` that its values rest on.", kind="text",
          rare=True),
    VERDICT[-1],
)

FLOW_PATHS = (
    Field("outlet", "Outlet", "The structure that it leads to.", "text"),
    Field("source", "Source", "Routed over the DEM, or straight from a far corner of the catchment.", "text",
          choices=("dem", "straight")),
    computed("length", "Length", "In plan.", "length"),
    computed("slope", "Slope", "Fall over length."),
    computed("inlet_time", "Inlet time", "By the `time_method`.", "time"),
    *(field for part in ("sheet", "shallow", "gutter") for field in (
        computed(f"l_{part}", f"Length of {part} flow", "Under `hec22`.", "length", rare=True),
        computed(f"s_{part}", f"Slope of {part} flow", "As used, so no less than 0.005.", rare=True),
        computed(f"t_{part}", f"Time of {part} flow", "Under `hec22`.", "time", rare=True),
    )),
)

_ROUTE = (
    Field("from_id", "From", "The structure that the water passes.", "text"),
    Field("to_id", "To", "The next structure. Empty where the water leaves the system.", "text"),
    Field("source", "Source", "Where the route came from.", "text", choices=("user", "dem", "pipe")),
)

BYPASS = (*_ROUTE, computed("q_bypass", "Bypass", "What the inlet above lets past.", "flow"))

NEW_INLETS = (
    Field("above", "Relieves", "The inlet whose spread is too wide.", "text"),
    Field("inlet_type", "Inlet type", "That of the inlet that it relieves, if that works on grade.", "text"),
    computed("distance", "Distance", "Up the street from that inlet.", "length"),
)

OVERLAND = (
    *_ROUTE,
    computed("q_street", "Street flow", "In the large storm.", "flow"),
    computed("slope", "Grade", "Of the street."),
    computed("depth", "Depth", "At the curb.", "length"),
    computed("velocity", "Velocity", "The mean, over the whole street.", "velocity"),
    computed("hazard", "Depth × velocity", "With the depth at the curb.", "hazard"),
    computed("depth_max", "Greatest depth", "The limit at the curb.", "length"),
    computed("capacity", "Street capacity", "Within the limits of depth and of depth × velocity.", "flow"),
    computed("q_extra", "More for the pipe", "What the pipes must also take, for the street to cope.", "flow"),
    VERDICT[0],
)

PONDS = (
    Field("id", "Id", "The low point's name.", "text"),
    Field("inlet", "Inlet", "The lowest structure in it, if there is one.", "text"),
    computed("spill", "Spill level", "The level at which it overflows.", "length"),
    computed("depth", "Ponding depth", "At its lowest point, when it overflows.", "length"),
    computed("area", "Area", "When it overflows.", "area"),
    computed("volume", "Volume", "When it overflows.", "volume"),
)

OVERFLOWS = (Field("pond", "Pond", "The low point that overflows this way.", "text"), _ROUTE[1])
# fmt: on
