"""Models that are imported, exported and simulated."""

from .records import Finding as F

# fmt: off
MODEL = (
    F("model_gap", "warning", "Not a conduit in the model",
      "it lacks a size or an invert, so the model passes its water on at once, by an ideal pump or another pipe",
      "Fill them in: levels above it may be too low."),
    F("model_pump", "info", "Pump of constant rate",
      "the model pumps {rate:flow}, from a level of {on:length} down to {off:length}, in a well of {area:section}",
      "Fill `pump_rate`, `level_on` and `level_off` where you know better."),
    F("model_street", "warning", "No street in the model", "it lacks a rim or a street, so it takes all its runoff",
      "Fill `rim` and the street's fields."),
    F("model_ellipse", "warning", "Ellipse of unusual proportions",
      "SWMM takes an ellipse's area from its shorter axis alone, which gives {share}% of the true one",
      "Give it a custom section in SWMM."),
    F("model_mitered", "warning", "Mitered culvert on a slope",
      "SWMM corrects a mitered entrance for slope by ten times the factor of HDS-5, so its headwater may be up to "
      "{excess:length} too high", "Rely on the steady `headwater`."),
    F("sim_flooding", "error", "Floods in the simulation", "{volume:volume} leaves over its rim, for {time:time}",
      "Enlarge the pipes below it, or check where that water goes."),
    F("no_sim_flooding", "info", "Floods only in the steady analysis", "its simulated level peaks at {value:length}",
      "Storage, or flooding elsewhere, relieves it."),
    F("higher_flow", "warning", "Simulated flow is higher",
      "its simulated flow peaks at {value:flow}, against a steady {steady:flow}",
      "Look for a quick catchment, a loop or a surge in the model."),
    F("lower_flow", "warning", "Simulated flow is lower",
      "its simulated flow peaks at {value:flow}, against a steady {steady:flow}",
      "Look for storage or flooding above it, or for a loop."),
    F("higher_level", "warning", "Simulated level is higher",
      "its simulated level peaks at {value:length}, against a steady {steady:length}",
      "Look for backwater or a surge in the model, and check the freeboard at that level."),
    F("lower_level", "warning", "Simulated level is lower",
      "its simulated level peaks at {value:length}, against a steady {steady:length}",
      "The steady level is the safer: it counts no storage."),
    F("own_rain", "info", "The model's own rain", "The model ran its own rain, which the steady results do not have",
      "To compare them, give `idf` or `idf_formula`.", True),
    F("continuity", "info", "Continuity error", "The simulation's continuity error is {error}",
      "Under 2% is acceptable.", True),
    F("poor_continuity", "error", "Simulation loses or gains water", "The simulation's continuity error is {error}",
      "Do not rely on it. The `engine_report` names the nodes at fault: look for very short or steep pipes.", True),
)

IMPORTED = (
    F("stand_in", "warning", "Stands in for a model's object",
      "it stands in for the model's {what}, so its flows and levels here are only approximate",
      "`simulate` computes the real thing."),
    F("model_inlet", "warning", "Inlet of a model",
      "the model's street inlets drain to it, but the steady analysis leaves their flow in the street, so the pipes "
      "below may carry too little", "Run `simulate`, or make it the `outlet` of the catchments that it serves."),
    F("stand_in_land", "info", "Subcatchments of a model",
      "{count} [subcatchment runs|subcatchments run] off by the rational method, with `runoff_c` in place of "
      "infiltration and storage",
      "Check `runoff_c`, which `import` takes from the impervious share, and give `inlet_time`.", True),
    F("swmm_kept", "info", "Kept for export",
      "these lines of the model say more than the steady analysis uses: {sections}",
      "They are in the table `swmm_kept`, and go back into a SWMM export.", True),
    F("peak_inflow", "info", "Inflows taken at their peaks",
      "the inflows at {names} vary with time, and all are taken at their peaks at once",
      "Edit `inflow` for another case.", True),
    F("not_imported", "warning", "Not imported", "the layers do not hold {what}", "Add what matters by hand.", True),
    F("not_drawn", "info", "Drawn as a diagram",
      "the model has no coordinates for {names}, so they are drawn as a diagram, and lengths are the model's",
      "Add [COORDINATES] for a true map.", True),
    F("local_crs", "info", "No CRS", "the file names no CRS that can be used, so it is on a local grid, by the {unit}",
      "To use it with a DEM or a base map, read it again with `crs` set.", True),
    F("assumed_diameter_unit", "warning", "Unit of diameters assumed",
      "the file has no diameterUnit, and diameters are read as {unit}", "Check them, or add it to <Units>.", True),
)
# fmt: on
