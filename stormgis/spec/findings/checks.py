"""Why a criterion was not checked, and what the audit of a run finds."""

from .records import Finding as F

# fmt: off
CRITERIA = (
    F("min_force_main", "error", "Force main below minimum size", "it is {value:size}, under {limit:size}",
      "Enlarge it, or lower `min_force_main` for a grinder pump."),
    F("min_drop", "error", "Drop below minimum", "pipe {pipe} enters {value:length} above the way out, under "
      "{limit:length}", "Lower the pipe that leaves, or raise the one that enters."),
)

UNCHECKED = (
    F("unchecked_data", "unchecked", "Not checked: no size or inverts",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since a pipe at or below [it|them] lacks a size or "
      "an invert", "Fill `diameter`, `invert_up` and `invert_dn`, or run `design`.", True),
    F("unchecked_ground", "unchecked", "Not checked: no ground elevation",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since the ground there is unknown",
      "Fill `rim`, or give a DEM that covers the network.", True),
    F("unchecked_flow", "unchecked", "Not checked: no flow",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since no flow was computed",
      "Give rainfall and areas, an `inflow`, or a `population`.", True),
    F("unchecked_load", "unchecked", "Not checked: a load is unknown",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since a load above [it|them] is unknown",
      "Fill `area` or the load where that is reported. Type 0 where there is none.", True),
    F("unknown_load", "unchecked", "Load unknown", "its load could not be read, so the flows below it are too low",
      "Correct the value."),
    F("unknown_tailwater", "unchecked", "Tailwater unknown",
      "its tailwater could not be read, so the grade lines above it rest on a free outlet", "Correct `tailwater`."),
    F("stray_tailwater", "warning", "Tailwater not at an outfall",
      "it is no outfall, so its tailwater of {value:length} is not used", "Move that value to the outfall."),
    F("unchecked_lead", "unchecked", "Not checked: no pipe",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since no pipe leaves [it|them]",
      "Draw each lead, with its size and inverts.", True),
    F("unchecked_well", "unchecked", "Not checked: no wet-well elevation",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since the water in a wet well is unknown",
      "Fill `level_on`.", True),
    F("unchecked_withheld", "unchecked", "Not checked: numbers withheld",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since [its|their] numbers failed the audit",
      "See the findings whose codes begin with `audit`.", True),
    F("unchecked_value", "unchecked", "Not checked: a value is unknown",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since a value could not be computed",
      "Fill the empty fields, and see the other findings there.", True),
    F("unchecked_cover", "unchecked", "Not checked: no cover",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since [its|their] cover is not recorded",
      "Fill `cover`.", True),
    F("unchecked_valves", "unchecked", "Not checked: no valves",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since the network has no valves",
      "Give `valves`, or set the `kind` of those nodes.", True),
    F("unchecked_volume", "unchecked", "Not checked: no tank volume",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since a tank has no volume", "Fill `volume`.", True),
    F("unchecked_fire", "unchecked", "Not checked: no fire",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since no fire was solved",
      "Set `fire_flow`, or fill `population` or `floor_area`. Where none is needed, set fire_nodes=none.", True),
    F("unchecked_solution", "unchecked", "Not checked: no pressure",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since a case has no result there",
      "Fill `elevation`, and join all that is cut off to a source.", True),
    F("not_analyzed", "unchecked", "Not checked: the pipes were not analyzed",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since {why}", "Run `analyze` on this result.", True),
    F("outdated_check", "unchecked", "Not checked since a change",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since the results of `{job}` no longer "
      "apply", "Run that job on this result.", True),
    F("unchecked_earlier", "unchecked", "Not checked by an earlier job",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since `{job}` lacked a value there",
      "Run that job on this result, to learn what it lacks.", True),
    F("outdated", "info", "Earlier results removed",
      "The results of `{job}` for {results} are removed, since {why}",
      "Run that job on this result to have them again.", True),
)

AUDIT = (
    F("audit_balance", "error", "Flow is not conserved",
      "{enters:flow} enters it and {leaves:flow} leaves, so the flows and grade lines of its network are withheld",
      "Look for a loop, or a pipe without a size or inverts, here. If the data are sound, report it to StormGIS."),
    F("audit_flow", "error", "More flow than the load above",
      "it would carry more than the {limit:flow} that enters above it, so the flows and grade lines of its network are "
      "withheld",
      "Look for a loop, or a pipe without a size or inverts, here. If the data are sound, report it to StormGIS."),
    F("audit_major", "error", "Large storm: more flow than the runoff above",
      "it would pass more than the {limit:flow} that runs off above it, so the large storm is withheld in its network "
      "and below",
      "Fill in the sizes and inverts of the pipes near it, and check where its street leads in `bypass_to`."),
    F("audit_major_balance", "error", "Large storm: flow is not conserved",
      "{enters:flow} enters it and {leaves:flow} leaves, so the large storm is withheld in its network and below",
      "Fill in the sizes and inverts of the pipes near it, and check where its street leads in `bypass_to`."),
    F("audit_level", "error", "Impossible water elevation",
      "the water would stand {place}, so that HGL is withheld",
      "Enlarge the pipes below it. Check their sizes and inverts, the loads, and the datum of the tailwater."),
    F("audit_demand", "error", "Demand is not met by the flows",
      "The flows at {count} [node|nodes] do not add up to the demand {case}, so that case is withheld",
      "Look for valves or pumps that work against each other.", True),
    F("audit_head", "error", "Impossible head",
      "its head would be more than {limit:length} below it {case}, so its pressure is withheld",
      "Check the sizes of the mains to it, and the units of sizes and demands."),
    F("audit_invert", "error", "Impossible depth",
      "an invert would lie more than {limit:length} below the ground, so its grade lines are withheld",
      "Check the rims and the fixed inverts at and above it, and their datum and unit."),
)
# fmt: on
