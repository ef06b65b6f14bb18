"""How each layer looks in QGIS."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from ..spec.fields import LAYERS
from ..spec.units import Units
from . import pump_styles, street_styles, water_styles
from .looks import BLOCK, DETAIL, DISTRICT, STREET, TOWN, ZOOM, Columns, Look, class_of, parts
from .motifs import line, mark, paper_classes, pipe_classes, status_rules
from .qml import Element, categories, document, label, no_symbols, rgba, rules, single, symbol
from .symbols import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MIST,
    ORANGE,
    PURPLE,
    SKY,
    SLATE,
    VERMILION,
    WHITE,
    YELLOW,
    along,
    enclosed,
    fill,
    marker,
    stroke,
)
from .tips import display_name, map_tip
from .value_styles import by_value, scales


def style(layer: str, units: Units, columns: Sequence[str]) -> str:
    """The QML for a layer that was written with these columns, in these units."""
    column = Columns(columns, units)
    return _document(layer, column, LOOKS[layer](column))


def other_styles(layer: str, units: Units, columns: Sequence[str], filled: Collection[str]) -> dict[str, str]:
    """The QML of each style to switch to, by its name. `filled` are the columns that hold a value."""
    offered = (scale for scale in scales(layer, units) if all(name in filled for name in scale.needs))
    return {scale.name: _document(layer, Columns(columns, units), by_value(layer, scale)) for scale in offered}


def _document(layer: str, column: Columns, look: Look) -> str:
    aliases = {field.name: field.alias(column.units) for field in LAYERS[layer].fields if field.name in column.names}
    return document(*look, aliases, display_name(layer, column), map_tip(layer, column))


def _pipes(column: Columns) -> Look:
    flow = column["q_design"]
    size = column.amount(column["diameter"], "size", 1)
    slope = f"(round(100 * {column['slope']}, 2) || '%')"
    detail = parts("\\n", parts(" · ", column["id"], size), parts(" · ", slope, column.flow(flow)))
    return categories(class_of(column, "status"), pipe_classes(column, flow)), [
        label("Size", size, "along", (DETAIL, STREET), INK, points=7.5, gap=1.9),
        label("Id, size, slope and flow", detail, "along", (0, DETAIL), INK, gap=2.2),
    ]


def _manholes(column: Columns) -> Look:
    kind = f"coalesce({column['kind']}, '')"
    kinds = {
        "inlet": mark("square", 1.8, WHITE, INK, 0.3, 2),
        "junction": mark("circle", 1.0, INK, INK, 0.2, 2),
        "lamp_hole": mark("circle", 1.2, WHITE, INK, 0.2, 2),
        "pump": mark("pentagon", 3.4, PURPLE, INK, 0.3, 2),
        "storage": mark("hexagon", 3.4, SKY, INK, 0.3, 2),
        "outfall": marker("equilateral_triangle", 4.6, GREEN, INK, level=3),
    }
    listed = ", ".join(f"'{name}'" for name in kinds)
    classes = [
        (f"{kind} NOT IN ({listed})", "Manhole", symbol("marker", mark("circle", 2.0, WHITE, INK, 0.3, 2))),
        *(
            (f"{kind} = '{name}'", name.capitalize().replace("_", " "), symbol("marker", shape))
            for name, shape in kinds.items()
        ),
        *status_rules(column),
    ]
    name, outfall = column["id"], f"{kind} = 'outfall'"
    levels = (f"('{text} ' || round({column[field]}, 2))" for text, field in (("Rim", "rim"), ("Inv", "invert")))
    return rules(classes), [
        label("Outfall", name, "around", (DETAIL, TOWN), INK, where=outfall, bold=True, gap=2.6, priority=9),
        label("Id", name, "around", (DETAIL, BLOCK), SLATE, where=f"NOT {outfall}", points=7.5, gap=1.8),
        label("Id and levels", parts("\\n", name, *levels), "around", (0, DETAIL), SLATE, gap=2.4, priority=6),
    ]


def _catchments(column: Columns) -> Look:
    # Tints only tell neighbours apart, so they keep clear of the colours that mean a warning or a failure.
    tints = ", ".join(f"'{rgba(colour, 0.13)}'" for colour in (SKY, GREEN, YELLOW, PURPLE, SLATE))
    paint = fill(SKY, 0.13, GREY, 0.12, fillColor=f"array_get(array({tints}), abs($id) % 5)")
    text = parts("\\n", column.amount(column["area"], "area", 2), f"('C ' || round({column['runoff_c']}, 2))")
    return single(symbol("fill", paint)), [
        label("Area and runoff coefficient", text, "inside", (0, DETAIL), SLATE, points=7.5, priority=1)
    ]


def _flow_paths(column: Columns) -> Look:
    visible = f"coalesce(@map_scale, 0) < {DISTRICT}"
    arrow = marker("arrowhead", 1.8, None, PURPLE, 0.3, size=f"1.8 * {ZOOM}")
    path = stroke(PURPLE, 0.3, "dash", outlineWidth=f"0.3 * {ZOOM}", enabled=visible)
    slope = f"(round(100 * {column['slope']}, 1) || '%')"
    length, time = column.amount(column["length"], "length", 0), column.amount(column["inlet_time"], "time", 1)
    return single(symbol("line", path, along(arrow, "centralpoint", level=0, enabled=visible))), [
        label("Length, slope and time", parts(" · ", length, slope, time), "along", (0, DETAIL), SLATE, priority=2)
    ]


def _issues(column: Columns) -> Look:
    # From afar, rings would bury a town, and its pipes and structures show their own status.
    shown = f"coalesce(@map_scale, 0) < {DETAIL} OR {column['layer']} NOT IN ('pipes', 'manholes', 'nodes')"

    # Hollow, so that the pipe or structure at fault shows through.
    def ring(shape: str, size: float, colour: str, width: float, level: int) -> Element:
        zoomed = {"size": f"{size} * {ZOOM}", "outlineWidth": f"{width} * {ZOOM}"}
        return symbol("marker", marker(shape, size, None, colour, width, level=level, enabled=shown, **zoomed))

    note = marker("circle", 3.6, None, GREY, 0.15, enabled=f"coalesce(@map_scale, 0) < {DETAIL}")
    classes = [
        ("error", "Error", ring("octagon", 4.8, VERMILION, 0.55, 2)),
        ("warning", "Warning", ring("diamond", 5.0, ORANGE, 0.35, 1)),
        ("", "Note", symbol("marker", note)),
    ]
    text, serious = f"replace({column['code']}, '_', ' ')", f"{column['severity']} IN ('error', 'warning')"
    return categories(class_of(column, "severity"), classes), [
        label("Code", text, "around", (0, DETAIL), VERMILION, where=serious, points=7.5, gap=3.6, priority=7)
    ]


def _crossings(column: Columns) -> Look:
    def cross(colour: str, across: float, level: int) -> Element:
        zoomed = f"{across} * {ZOOM}"
        return symbol("marker", marker("cross_fill", across, colour, WHITE, 0.15, level=level, size=zoomed))

    classes = [
        ("ok", "Clear", cross(PURPLE, 2.8, 0)),
        ("warning", "Clear, as assumed", cross(ORANGE, 3.2, 1)),
        ("fail", "Clash", cross(VERMILION, 4.4, 2)),
        ("", "Not checked", cross(GREY, 3.2, 1)),
    ]
    text = parts("\\n", column["utility"], parts(" ", column["passes"], column.amount(column["gap"], "length", 2)))
    return categories(class_of(column, "status"), classes), [
        label("Utility and gap", text, "around", (0, DETAIL), PURPLE, points=7.5, gap=2.4)
    ]


def _profile_lines(column: Columns) -> Look:
    classes = [
        ("ground", "Ground", symbol("line", line(GREEN, 0.5, 4))),
        ("manhole", "Manhole", symbol("line", line(SLATE, 1.4, 3), line(MIST, 0.9, 3))),
        ("crown", "Crown", symbol("line", line(INK, 0.25, 5))),
        ("invert", "Invert", symbol("line", line(INK, 0.45, 5))),
        ("hgl", "Hydraulic grade line", symbol("line", line(BLUE, 0.45, 7))),
        ("egl", "Energy grade line", symbol("line", line(VERMILION, 0.3, 6, "dash"))),
        ("utility", "Other utility", symbol("line", line(PURPLE, 1.3, 8))),
        ("clearance", "Its clearance", symbol("line", line(PURPLE, 0.25, 8))),
        ("barrel", "Pipe", symbol("line", enclosed(MIST, 2), line(MIST, 0.1, 2))),
        *paper_classes(),
    ]
    return categories(class_of(column, "kind"), classes), []


def _profile_points(column: Columns) -> Look:
    text = column["label"]
    first_line = f"regexp_substr({text}, '^([^\\\\n]*)')"
    named = parts("\\n", column["feature"], text)
    number = f"'Run ' || {column['run']}"
    title, utility, pipe, level, station = (
        f"{column['kind']} = '{kind}'" for kind in ("title", "utility", "pipe", "level", "station")
    )
    manhole, source = f"{column['kind']} IN ('manhole', 'node')", f"{column['kind']} = 'source'"
    near, far = (0, STREET), (STREET, DISTRICT)
    return no_symbols(), [
        label("Title", text, "above right", near, INK, where=title, points=9, bold=True, priority=10),
        label("Run", number, "above right", (STREET, TOWN), INK, where=title, bold=True, gap=0.4, priority=10),
        label("Manhole", text, "above", near, INK, where=manhole, points=7.5, gap=1.8, priority=8),
        label("Source", text, "above", (0, DISTRICT), INK, where=source, points=7.5, bold=True, gap=1.8, priority=9),
        label("Manhole id", first_line, "above", far, INK, where=manhole, points=7, priority=8),
        label("Pipe and id", named, "below", (0, BLOCK), INK, where=pipe, points=7.5, gap=2.2, priority=6),
        label("Pipe", text, "below", (BLOCK, STREET), INK, where=pipe, points=7.5, gap=2.2, priority=6),
        label("Pipe size", first_line, "below", far, INK, where=pipe, points=7, gap=1.5, priority=6),
        label("Utility", text, "around", near, PURPLE, where=utility, points=7, gap=2, priority=5),
        label("Level", text, "left", (0, 6000), SLATE, where=level, points=7, priority=3),
        label("Station", text, "below", (0, 6000), SLATE, where=station, points=7, priority=3),
    ]


LOOKS: dict[str, Callable[[Columns], Look]] = {
    "pipes": _pipes,
    "manholes": _manholes,
    "catchments": _catchments,
    "flow_paths": _flow_paths,
    "issues": _issues,
    "bypass": street_styles.bypass,
    "new_inlets": street_styles.new_inlets,
    "overland": street_styles.overland,
    "ponds": street_styles.ponds,
    "overflows": street_styles.overflows,
    "duty_points": pump_styles.duty_points,
    "high_points": pump_styles.high_points,
    "crossings": _crossings,
    "mains": water_styles.mains,
    "nodes": water_styles.nodes,
    "grade_lines": water_styles.grade_lines,
    "storage": lambda column: (no_symbols(), []),
    "bill": lambda column: (no_symbols(), []),
    "profile_lines": _profile_lines,
    "profile_points": _profile_points,
}
