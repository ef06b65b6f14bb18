"""Sanitary and combined sewers."""

from .records import Finding as F

# fmt: off
SEWERS = (
    F("storm_limits", "warning", "Limits for storm sewers",
      "The standard {standard} has no limits for a {system} system, so these, which may be for storm sewers, are used: "
      "{limits}", "Set each of these, move them to a table for this system, or choose another standard.", True),
    F("generic_criteria", "warning", "Criteria from `generic`",
      "The standard {standard} has no criteria for a {system} system, so those of `generic` are used, such as {limits}",
      "Check them against your own, or choose a standard for this system.", True),
    F("cleansing", "error", "Not self-cleansing", "its slope is {value}, and it needs {limit} at its daily flow",
      "Steepen it, or use a smaller pipe."),
    F("daily_velocity", "warning", "Slow at the daily flow", "it runs at {value:velocity}, under {limit:velocity}",
      "Steepen it, or plan to flush it."),
    F("peak_velocity", "warning", "Slow at peak flow", "it runs at {value:velocity}, under {limit:velocity}",
      "Steepen it, or plan to flush it."),
    F("lamp_holes", "info", "Lamp holes proposed",
      "it is straight, so {number} [lamp hole|lamp holes] would bring its openings within {limit:length} of each other",
      "Divide it at structures of the `kind` lamp_hole."),
    F("lamp_hole_site", "error", "Lamp hole needs to be a manhole", "it is a lamp hole, but {fault}",
      "Make it a manhole."),
    F("flushing", "info", "Flushing manhole", "it heads a pipe whose own flow does not cleanse it",
      "Detail it as a flushing manhole."),
    F("basement", "error", "Too high for basements", "its crown is {value:length} too high to serve them",
      "Lower the pipe, or pump those basements."),
    F("siphon_velocity", "warning", "Siphon too slow", "one barrel runs at {value:velocity}, under {limit:velocity}",
      "Use a smaller first barrel, or plan to flush it."),
    F("min_main_velocity", "warning", "Force main too slow", "it runs at {value:velocity}, under {limit:velocity}",
      "Raise `pump_rate`, or use a smaller main."),
    F("max_main_velocity", "error", "Force main too fast", "it runs at {value:velocity}, over {limit:velocity}",
      "Use a larger main."),
    F("lift_station", "warning", "Lift station placed", "it pumps {flow:flow} up {lift:length}",
      "Its pumps are not checked. Choose them with the calculators `pump_duty` and `wet_well`, or raise `max_depth`."),
    F("pump_rate", "error", "Pump too small", "it pumps {limit:flow}, and {value:flow} arrives at the peak",
      "Raise `pump_rate`."),
    F("stale_duty", "unchecked", "Duty point out of date",
      "its `duty_flow` of {flow:flow} was found before its pumps, main or wet well changed", "Run `pump` again."),
    F("below_stale_duty", "unchecked", "Pumped flow out of date",
      "{count} [pipe carries|pipes carry] the flow of a pump station that has changed", "Run `pump` again.", True),
    F("missing_main", "unchecked", "Flow of a force main missing", "a force main that is left out discharges here",
      "Fill `inflow` with its flow, or set the `kind` of the structure that it starts at to pump."),
    F("below_missing_main", "unchecked", "Pumped flow missing",
      "{count} [pipe lacks|pipes lack] the flow of a force main that is left out",
      "Give that flow as the `inflow` of the structure that the main discharges to.", True),
)
# fmt: on
