"""Flows and grade lines."""

from .records import Finding as F

# fmt: off
FLOW = (
    F("partial_area", "info", "Part of the area governs",
      "a shorter storm on part of its area gives the greater flow, {flow:flow}", "No action is needed."),
    F("partial_area_greater", "warning", "Part of the area gives more flow",
      "a shorter storm on part of its area gives {flow:flow}, against the {used:flow} of the longest time of "
      "concentration, which was used", "Set `partial_area = true` to use the greater flow."),
    F("inlet_control", "info", "Inlet control governs",
      "inlet control sets the HGL in {count} [structure|structures], by HEC-22 eq. 9.17 and 9.18",
      "To lower it, enlarge the outgoing pipe. A steeper one does not help.", True),
    F("inlet_control_off", "warning", "Inlet control is turned off",
      "inlet control (HEC-22 eq. 9.17 and 9.18) would raise its HGL from {used:length} to {level:length}",
      "Set `inlet_control = true`. It is off in results that were first computed when that was the default."),
    F("no_data", "no_data", "Size or inverts missing",
      "it has no {missing}. Flow passes through it, and levels above it assume a free outlet",
      "Fill the missing fields."),
    F("undesigned", "no_data", "No sizes or inverts",
      "[The pipe has neither a size nor|None of the {count} pipes has a size or] an invert",
      "Run `design`, or name their columns with `--field`.", True),
    F("assumed_level", "warning", "Level rests on an assumption",
      "the levels of {count} [pipe|pipes] assume a free outlet into a pipe that lacks data",
      "Fill in the `no_data` pipes downstream.", True),
    F("reversed_flow", "warning", "Flow runs backwards", "{flow:flow} runs from its `to_id` to its `from_id`",
      "Check the levels at both ends."),
    F("unbalanced", "error", "Flow split not solved",
      "the levels that its outgoing pipes need differ by {gap:length}, so the flows below it are approximate",
      "Check the inverts here, or try `profile_method = gvf` with another `loss_method`."),
)
# fmt: on
