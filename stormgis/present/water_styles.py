"""How the layers of a water network look in QGIS."""

from __future__ import annotations

from itertools import pairwise

from ..spec.fields import LINK_KINDS
from .looks import BLOCK, DETAIL, STREET, TOWN, ZOOM, Columns, Look, class_of, parts
from .motifs import Classes, line, mark, paper_classes, pipe_classes, status_rules
from .qml import Element, categories, label, rules, symbol
from .symbols import BLUE, GREEN, GREY, INK, PURPLE, SKY, SLATE, VERMILION, WHITE, along, marker

# Where the colour changes, in kPa and in psi. They are round numbers of our own, and no criteria.
PRESSURES = {"si": (150, 275, 400, 550), "us": (20, 40, 60, 80)}
# Steps of the viridis scale, which darken steadily and so keep their order under any colour blindness.
SHADES = ("#fde725", "#7ad151", "#22a884", "#355f8d", "#440154")
CONTROL_VALVES = tuple(kind for kind in LINK_KINDS if kind not in ("pipe", "pump", "check_valve"))


def _among(column: Columns, *kinds: str) -> str:
    listed = ", ".join(f"'{kind}'" for kind in kinds)
    return f"(coalesce({column['kind']}, '') IN ({listed}))"


def _bow_tie(size: float, inside: str, level: int) -> list[Element]:
    """Two triangles, tip to tip. A marker's offset turns with it."""
    offset = f"'0,' || ({size / 2} * {ZOOM})"
    return [mark("triangle", size, inside, INK, 0.2, level, angle=angle, offset=offset) for angle in ("90", "270")]


def _devices(column: Columns) -> list[tuple[str, str, list[Element]]]:
    """The same marks on a point and on a line. A pump keeps its size, to be found from afar."""
    nose = marker("equilateral_triangle", 3.2, WHITE, WHITE, 0.05, level=6, angle="90")
    flap = mark("triangle", 2.4, WHITE, INK, 0.3, 5, angle="90")
    bar = mark("line", 3.0, None, INK, 0.5, 5, offset=f"(1.3 * {ZOOM}) || ',0'")
    return [
        (_among(column, "pump"), "Pump", [marker("circle", 4.2, PURPLE, INK, level=5), nose]),
        (_among(column, *CONTROL_VALVES), "Control valve", _bow_tie(2.4, PURPLE, 5)),
        (_among(column, "check_valve"), "Check valve", [flap, bar]),
    ]


def _closed(column: Columns) -> tuple[str, str, list[Element]]:
    plug = [mark("square", 2.4, INK, WHITE, 0.2, 7), mark("cross2", 1.4, None, WHITE, 0.35, 7)]
    return f"coalesce({column['closed']}, false)", "Closed", plug


def mains(column: Columns) -> Look:
    flow, status = column["flow"], f"coalesce({column['status']}, '')"
    is_device = _among(column, *LINK_KINDS[1:])
    # A trickle is the solver's rounding, and has no direction.
    runs = f"abs(coalesce({flow}, 0)) * {column.units.factor('flow')} > 0.000001 AND NOT {is_device}"
    classes: Classes = [
        (f"{status} = '{value}'" if value else f"{status} NOT IN ('ok', 'warning', 'fail', 'no_data')", text, look)
        for value, text, look in pipe_classes(column, flow, (0.1, 3.0), runs)
    ]
    for where, text, marks in (*_devices(column), _closed(column)):
        on_line = (along(one, "centralpoint", level=int(one.get("pass", 0))) for one in marks)
        classes.append((where, text, symbol("line", *on_line)))
    size = column.amount(column["diameter"], "size", 1)
    speed = column.amount(column["velocity"], "velocity", 2)
    detail = parts("\\n", parts(" · ", column["id"], size), parts(" · ", column.flow(flow), speed))
    return rules(classes), [
        label("Size", size, "along", (DETAIL, STREET), INK, points=7.5, gap=1.9),
        label("Id, size, flow and velocity", detail, "along", (0, DETAIL), INK, gap=2.2),
    ]


def _by_pressure(column: Columns, among: str) -> Classes:
    pressure, unit, steps = column["pressure"], column.units.label("pressure"), PRESSURES[column.units.system]
    bands = [
        (f"{pressure} < {steps[0]}", f"Under {steps[0]} {unit}"),
        *((f"{pressure} >= {a} AND {pressure} < {b}", f"{a} to {b} {unit}") for a, b in pairwise(steps)),
        (f"{pressure} >= {steps[-1]}", f"{steps[-1]} {unit} or more"),
        (f"{pressure} IS NULL", "No pressure known"),
    ]
    return [
        (f"{among} AND {where}", text, symbol("marker", mark("circle", 2.3, shade, INK, 0.2, 3)))
        for (where, text), shade in zip(bands, (*SHADES, WHITE))
    ]


def nodes(column: Columns) -> Look:
    source, valve = _among(column, "reservoir", "tank"), _among(column, "valve")
    pond = marker("equilateral_triangle", 6.0, SKY, INK, level=4, angle="180")
    kinds = [
        (_among(column, "hydrant"), "Hydrant", [mark("cross_fill", 4.2, INK, WHITE, 0.1, 2)]),
        (_among(column, "reservoir"), "Reservoir", [pond]),
        (_among(column, "tank"), "Tank", [marker("square", 3.8, SKY, INK, level=4)]),
        (valve, "Valve", _bow_tie(1.7, WHITE, 2)),
        *_devices(column),
        _closed(column),
    ]
    plain = f"NOT {_among(column, 'reservoir', 'tank', 'valve', *LINK_KINDS[1:])}"
    classes = [
        *_by_pressure(column, plain),
        *((where, text, symbol("marker", *marks)) for where, text, marks in kinds),
        *status_rules(column, 1.4),
    ]
    name, pressure = column["id"], column.amount(column["pressure"], "pressure", 0)
    level = parts("\\n", name, column.amount(column["head"], "length", 2))
    fire = f"if({_among(column, 'hydrant')}, 'Fire ' || {column.flow(column['q_fire'])}, NULL)"
    detail = parts("\\n", name, pressure, fire)
    pump = _among(column, "pump")
    return rules(classes), [
        label("Source", level, "around", (0, TOWN), INK, where=source, bold=True, gap=3.2, priority=9),
        label("Pump", name, "around", (DETAIL, TOWN), INK, where=pump, bold=True, gap=3.0, priority=8),
        label("Pressure", pressure, "around", (DETAIL, BLOCK), SLATE, where=plain, points=7.5, gap=2.8),
        label("Id and pressure", detail, "around", (0, DETAIL), SLATE, where=f"NOT {source}", gap=2.6, priority=6),
    ]


def grade_lines(column: Columns) -> Look:
    classes = [
        ("hgl", "Grade line, as given", symbol("line", line(SKY, 0.7, 6))),
        ("peak", "Grade line, peak hour", symbol("line", line(BLUE, 0.4, 7))),
        ("least", "Least pressure allowed", symbol("line", line(VERMILION, 0.35, 5, "dash"))),
        ("ground", "Ground", symbol("line", line(GREEN, 0.5, 4))),
        ("source", "Reservoir or tank", symbol("line", line(SLATE, 1.6, 3), line(SKY, 1.1, 3))),
        ("node", "Node", symbol("line", line(GREY, 0.15, 3))),
        *paper_classes(),
    ]
    return categories(class_of(column, "kind"), classes), []
