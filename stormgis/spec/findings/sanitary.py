"""Sanitary and combined sewers."""

from .records import Finding as F

# fmt: off
SEWERS = (
    F("storm_limits", "warning", "Limits for storm sewers",
      "The standard {standard} has no limits for a {system} system, so those for storm sewers are used: {limits}",
      "Set each of these, or choose `generic` or a standard for this system.", True),
    F("cleansing", "error", "Not self-cleansing", "its slope is {value}, and it needs {limit} at its daily flow",
      "Steepen it, or use a smaller pipe."),
    F("daily_velocity", "warning", "Slow at the daily flow", "it runs at {value:velocity}, under {limit:velocity}",
      "Steepen it, or plan to flush it."),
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
      "Detail the station, or raise `max_depth`."),
    F("pump_rate", "error", "Pump too small", "it pumps {limit:flow}, and {value:flow} arrives at the peak",
      "Raise `pump_rate`."),
)
# fmt: on
