"""Pumps and their mains."""

from __future__ import annotations

from dataclasses import replace

from .records import (
    DIAMETER,
    FLOW,
    LENGTH,
    LOSS_K,
    VELOCITY,
    calculator,
    echo,
    list_of,
    needed,
    number,
    out,
    setting,
)

# fmt: off
_TDH = number("head", "Head", "The pump's total dynamic head.", "length", 0.001, 5000)
_PUMPED = replace(FLOW, help="Of the pump.")
_BORE = replace(DIAMETER, help="Inside the main.")
_EFFICIENCY = number("efficiency", "Efficiency", "From 0 to 1.", "", 0.01, 1)
_POWER = out("power", "Shaft power", "power")
_SYSTEM = (
    *needed(number("static_head", "Static head", "From the suction level up to the outlet.", "length", -2000, 5000),
            LENGTH),
    setting("hw_c", help="Of the main.", default=100, advanced=False),
    replace(LOSS_K, help="The sum for all fittings, with 1 for the exit.", high=1000, default=1),
)
_SCALES = (setting("speed_ratio", default=1, advanced=False), setting("impeller_ratio", default=1, advanced=False))
_CURVE = (
    list_of(replace(FLOW, low=0), "flows", "Flows", "Of the pump's curve, such as [0, 0.04, 0.08]."),
    list_of(replace(_TDH, low=0), "heads", "Heads", "One for each flow."),
    list_of(replace(_EFFICIENCY, low=0), "efficiencies", "Efficiencies", "One for each flow, from 0 to 1."),
)

CALCULATORS = (
    calculator(
        "pump_main", "Head, flow or size of a pumped main", "pumps",
        "By Hazen-Williams. Give two of flow, diameter and head for the third, or all three for the pressure left.",
        (*_SYSTEM, _PUMPED, _BORE, replace(VELOCITY, help="In place of the diameter."), _TDH,
         number("pressure", "Pressure", "At the pump, in place of the head.", "pressure", 0.01, 5e4),
         number("end_pressure", "Pressure at the end", "That must be left.", "pressure", 0, 5e4), _EFFICIENCY),
        (*echo(FLOW, DIAMETER, _TDH, VELOCITY), out("friction", "Friction loss", "length"),
         out("minor", "Minor losses", "length"), out("end_head", "Head left at the end", "length"),
         out("end_pressure", "Pressure at the end", "pressure"), _POWER)),
    calculator(
        "pump_duty", "Operating point of pumps", "pumps",
        "Where a pump's curve, or that of several in parallel or in series, meets the system curve.",
        (*needed(*_CURVE[:2]), _CURVE[2], *needed(_BORE), *_SYSTEM,
         setting("duty_pumps", help="How many with this curve run.", default=1),
         setting("arrangement", default="parallel", advanced=False), *_SCALES,
         *(replace(value, name=f"{value.name}_b", label=f"{value.label} of pump B", advanced=True,
                   help="For one more pump, with another curve.") for value in _CURVE)),
        (*echo(FLOW, _TDH, VELOCITY), _POWER, *echo(_EFFICIENCY), out("pump_flow", "Flow of one pump", "flow"),
         out("pump_head", "Head of one pump", "length"), out("bep_share", "Share of its best flow"))),
    calculator(
        "pump_power", "Pump power", "pumps", "P = γQH/e.", needed(_PUMPED, _TDH, _EFFICIENCY),
        (_POWER, out("water_power", "Power to the water", "power"))),
    calculator(
        "pump_affinity", "Pump at another speed or impeller", "pumps",
        "Flow goes with the ratio of speeds or of impeller diameters, head with its square and power with its cube.",
        (_PUMPED, _TDH, number("power", "Shaft power", "Before the change.", "power", 0.001, 1e6), *_SCALES),
        (*echo(FLOW, _TDH), _POWER)),
    calculator(
        "npsh", "Net positive suction head", "pumps", "What is available at the impeller, against what it requires.",
        (*needed(number("suction_lift", "Suction lift", "From the water up to the impeller; negative where the "
                        "water is higher.", "length", -200, 20)),
         setting("suction_loss", default=0, advanced=False), setting("water_temp", default=20, advanced=False),
         number("elevation", "Elevation", "Over the sea, for the air's pressure.", "length", -500, 9000, default=0),
         number("npsh_r", "NPSH required", "From the pump's curve.", "length", 0, 200),
         number("air_pressure", "Air pressure", "Absolute, in place of the elevation.", "pressure", 1, 5000),
         number("vapour_pressure", "Vapour pressure", "In place of the temperature.", "pressure", 0.01, 5000)),
        (out("npsh_a", "NPSH available", "length"), out("margin", "Margin", "length"),
         out("air_pressure", "Air pressure", "pressure"), out("vapour_pressure", "Vapour pressure", "pressure"))),
    calculator(
        "wet_well", "Wet-well volume", "pumps", "Between the off and on levels, to limit a pump's starts.",
        (*needed(_PUMPED), setting("max_starts", default=10, advanced=False),
         replace(DIAMETER, help="Of a round well."),
         replace(FLOW, name="inflow", label="Inflow", help="A steady one.")),
        (out("volume", "Volume", "volume"), out("depth", "From off to on", "length"),
         out("cycle", "From start to start", "time", "At that inflow."))),
)
# fmt: on
