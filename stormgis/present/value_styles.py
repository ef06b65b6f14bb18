"""The styles to switch to, each of which colours a layer by one value.

The steps between colours are round numbers of our own, and no criteria: the default style shows what fails those.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..spec.fields import LAYERS
from ..spec.units import WATER_FLOWS, Units
from .looks import STREET, Look
from .motifs import line, mark
from .qml import Element, label, rules, symbol
from .symbols import BLUE, GREY, INK, SKY, VERMILION, WHITE
from .water_styles import PRESSURES, SHADES

# They darken steadily, so their order holds under any colour blindness, and none is like the alarm's colour.
_BLUES = ("#d3ecf9", SKY, BLUE, "#0a2a55")


@dataclass(frozen=True)
class Scale:
    """`value` is an expression in the fields that it `needs`, and `steps` part its five classes.

    `alarm` is the end, `low` or `high`, whose class is wrong by any standard. A value on that step is not in it.
    """

    name: str
    needs: tuple[str, ...]
    value: str
    unit: str
    steps: Sequence[float]
    alarm: str = ""
    decimals: int = 2


def scales(layer: str, units: Units) -> list[Scale]:
    us = units.system == "us"
    length, speed, flow = (units.label(quantity) for quantity in ("length", "velocity", "flow"))
    # A level or adverse pipe has no capacity, so any flow is too much.
    used = 'if("q_full" <= 0 AND "q_design" <> 0, 999, 100 * abs("q_design") / "q_full")'
    usual = Units(units.system, WATER_FLOWS[units.system]).factor("flow") / units.factor("flow")
    fires = [float(f"{step * usual:.2g}") for step in ((250, 500, 1000, 2000) if us else (15, 30, 60, 120))]

    def of(name: str, field: str, unit: str, steps: Sequence[float], alarm: str = "", decimals: int = 2) -> Scale:
        return Scale(name, (field,), f'"{field}"', unit, steps, alarm, decimals)

    mains = (1, 2, 5, 8) if us else (0.3, 0.6, 1.5, 2.5)
    return {
        "pipes": [
            Scale("Capacity", ("q_design", "q_full"), used, "% of capacity", (25, 50, 75, 100), "high", 0),
            of("Velocity", "velocity", speed, (2, 3, 6, 10) if us else (0.6, 1, 2, 3)),
            of("Cover", "cover", length, (0, 3, 6, 10) if us else (0, 1, 2, 3), "low"),
        ],
        "manholes": [of("Freeboard", "freeboard", length, (0, 1, 3, 6) if us else (0, 0.3, 1, 2), "low")],
        "mains": [
            of("Velocity", "velocity", speed, mains),
            of("Peak-hour velocity", "v_peak", speed, mains),
            Scale("Head loss", ("headloss", "length", "kind"),
                  """if(coalesce("kind", 'pipe') = 'pipe', 1000 * abs("headloss") / "length", NULL)""",
                  "ft/1000 ft" if us else "m/km", (1, 2, 5, 10)),
        ],
        "nodes": [
            Scale("Peak-hour pressure", ("p_peak", "kind"), """if("kind" IN ('reservoir', 'tank'), NULL, "p_peak")""",
                  units.label("pressure"), PRESSURES[units.system], decimals=0),
            of("Fire flow available", "q_fire", flow, fires, decimals=0 if fires[0] >= 10 else 3),
        ],
    }.get(layer, [])  # fmt: skip


def by_value(layer: str, scale: Scale) -> Look:
    geometry = LAYERS[layer].geometry
    unit = scale.unit if scale.unit.startswith("%") else f" {scale.unit}"
    colours = {"low": (VERMILION, *_BLUES), "high": (*_BLUES, VERMILION), "": SHADES}[scale.alarm]
    classes = [(where, text, _symbol(geometry, colour)) for (where, text), colour in zip(_bands(scale, unit), colours)]
    unknown = line(GREY, 0.4, 0, "dot") if geometry == "line" else mark("circle", 1.4, WHITE, GREY, 0.2, 0)
    classes.append((f"{scale.value} IS NULL", "No value", symbol("line" if geometry == "line" else "marker", unknown)))
    text = f"round({scale.value}, {scale.decimals}) || '{'%' if unit.startswith('%') else unit}'"
    if "q_full" in scale.needs:
        text = f"""if("q_full" <= 0, 'No capacity', {text})"""
    place = "along" if geometry == "line" else "around"
    return rules(classes), [label(scale.name, text, place, (0, STREET), INK, points=7.5, gap=2.2)]


def _bands(scale: Scale, unit: str) -> list[tuple[str, str]]:
    # Rounded, or a pipe that was laid at exactly a step would fall on either side of it.
    value, first, last = f"round({scale.value}, 4)", scale.steps[0], scale.steps[-1]
    under, over = ("<=", ">") if scale.alarm == "high" else ("<", ">=")
    return [
        (f"{value} {under} {first}", f"{'Up to' if scale.alarm == 'high' else 'Under'} {first:g}{unit}"),
        *((f"{value} {over} {a} AND {value} {under} {b}", f"{a:g} to {b:g}{unit}") for a, b in pairwise(scale.steps)),
        (f"{value} {over} {last}", f"Over {last:g}{unit}" if scale.alarm == "high" else f"{last:g}{unit} or more"),
    ]


def _symbol(geometry: str, colour: str) -> Element:
    """The alarm is also larger, so that it does not rest on colour alone."""
    grown = 1.6 if colour == VERMILION else 1.0
    if geometry == "line":
        return symbol("line", line(INK, 1.1 * grown + 0.3, 0), line(colour, 1.1 * grown, 0))
    return symbol("marker", mark("circle", 3.0 * grown, colour, INK, 0.2, 0))
