"""The fields of driveways, and of the storms that a road or its land calls for."""

from .records import computed, given

# fmt: off
ROAD_PIPES = (
    given("crest", "Driveway crest", "Elevation at which water passes over a culvert. Where empty, none does.",
          "length", rare=True),
    given("crest_l", "Crest length", "Across the flow. Where empty, the width of the ditch at the crest.", "length",
          rare=True),
    computed("period", "Design storm", "Its return period, where that depends on the land upstream.", "years",
             rare=True),
    computed("q_over", "Flow over the driveway", "The part of `q_design` that passes over the `crest`.", "flow",
             rare=True),
    computed("q_road", "Road storm: flow", "In the `road_storm` of its upstream structure.", "flow", rare=True),
    computed("q_road_top", "Road storm: over the driveway", "The part of `q_road` that passes over the `crest`.",
             "flow", rare=True),
)

ROAD_STRUCTURES = (
    given("pavement", "Edge of pavement", "Its elevation beside a ditch. Where empty, the rim or the ditch's bank.",
          "length", rare=True),
    computed("road_storm", "Road storm", "The return period in which the pavement or the sag is checked.", "years",
             rare=True),
    computed("hgl_road", "Road storm: HGL", "Water elevation in that storm.", "length", rare=True),
)
# fmt: on
