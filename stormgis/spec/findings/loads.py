"""Runoff, sewage and the land that they come from."""

from .records import Finding as F

# fmt: off
RUNOFF = (
    F("assumed_use", "info", "Water use assumed", "Each person is taken to use {use:per_capita}",
      "Set `per_capita` from local records.", True),
    F("typed_load", "warning", "Typed load wins", "its own `{field}` takes the place of its share of `loads`",
      "Clear the field to use the layer, or make sure that it includes that share."),
    F("far_load", "warning", "Loads far from any pipe",
      "{count} [pipe takes|pipes take] loads from over {limit:length} away",
      "Clip `loads` to the land that the network serves.", True),
    F("load_at_outfall", "warning", "Load at an outfall", "its sewage enters no pipe",
      "Move the load to the structure where it connects."),
    F("assumed_c", "warning", "Runoff coefficient assumed",
      "{count} [structure has|structures have] no runoff coefficient, and {value:} is assumed",
      "Fill `runoff_c`, or set it for the run.", True),
    F("assumed_time", "info", "Inlet time assumed",
      "{count} [structure has|structures have] no inlet time, and `min_tc` ({value:time}) is used",
      "Fill `inlet_time`, or set it for the run.", True),
    F("no_area", "warning", "Inlet with no area", "it is an inlet, but nothing gives it an area",
      "Fill `area`, or give a DEM or catchments that cover it."),
    F("no_land", "info", "Inlet that gets no land", "no land drains to it",
      "Move it into the flow path, or fill `area`."),
    F("cut_off", "warning", "Catchment cut off", "its catchment reaches the DEM's edge, and may be larger",
      "Extend the DEM, or fill `area`."),
    F("far_hollow", "warning", "A far hollow may spill in",
      "Beside {count} [catchment|catchments], water leaves the part of the DEM that was routed less than "
      "{depth:length} lower. A hollow out there might fill and spill into [it|them]",
      "Clip the DEM to the watershed, or set `cell_size`.", True),
    F("lost_land", "warning", "Land that reaches no inlet",
      "{area:area} {place} drains to no inlet, some of it near here",
      "Look at the gaps between the catchments. Add inlets, give `streets` or `curbs`, or raise `capture_radius`.",
      True),
    F("large_area", "warning", "Too large for the rational method", "its catchment is {area:area}, over {limit:area}",
      "Divide it, or find its flow by another method and give that as `inflow`."),
    F("assumed_boundary", "warning", "Boundary assumed",
      "The land that {count} [structure takes|structures share] is taken to end {margin:length} beyond the outermost",
      "Give a `boundary`.", True),
    F("kept_catchments", "warning", "Earlier catchments kept",
      "{count} [catchment was|catchments were] made with an input that this run lacks ({inputs}), and "
      "[is kept as it is|are kept as they are]",
      "Give it again, or empty the `made_with` field to do without it.", True),
    F("overlap", "warning", "Catchments overlap", "it shares {area:area} with {other}, which counts twice",
      "Redraw one of them."),
    F("no_cover", "warning", "Land of unknown cover",
      "{area:area} in {count} [catchment|catchments] has no known land use or imperviousness, and takes a C of "
      "{value:}", "Fill the gaps, or set `runoff_c` for them.", True),
    F("unknown_land_use", "warning", "Unknown land use",
      "{layer} has land uses that are not in the {lookup} table: {names}",
      "Give those polygons a `runoff_c`, or use the table's names.", True),
    F("no_path", "warning", "Inlet time not computed",
      "{count} [structure has|structures have] no flow path with a slope, so the {method} method gives [it|them] no "
      "inlet time", "Give a DEM that covers the catchments, or fill `inlet_time`.", True),
    F("flat_path", "info", "Flow path nearly level",
      "{count} flow [path is|paths are] flatter than {slope:} in whole or in part, and [is|are] timed at that slope",
      "Fill `inlet_time` if that is too quick.", True),
    F("stray_catchment", "warning", "Catchment with no outlet", "{why}, so it adds no runoff",
      "Fill `outlet` with a structure's id."),
    F("nearest_outlet", "info", "Catchment holds no inlet",
      "it holds no inlet, and drains to the nearest, {node}", "Fill `outlet` if that is wrong."),
    F("idf_range", "warning", "Beyond the rainfall table",
      "{count} [pipe has|pipes have] a time of concentration outside the table's {low:time} to {high:time}, and "
      "[its|their] intensity is extrapolated", "Extend the table, or raise `min_tc`.", True),
)
# fmt: on
