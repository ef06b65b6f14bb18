"""How the layers of gutters and of the large storm look in QGIS."""

from __future__ import annotations

from typing import Any

from .looks import BLOCK, DETAIL, DISTRICT, STREET, ZOOM, Columns, Look, class_of, parts
from .qml import Element, categories, label, rules, single, symbol
from .symbols import BLUE, GREY, INK, PURPLE, SKY, VERMILION, WHITE, along, fill, marker, stroke

_NEAR = f"coalesce(@map_scale, 0) < {DISTRICT}"


def _arrowed(colour: str, width: str, dash: str = "solid", opacity: float = 1.0, **by: Any) -> Element:
    head = marker("arrowhead", 2.2, None, colour, 0.35, size=f"2.2 * {ZOOM}")
    line = stroke(colour, 0.4, dash, opacity=opacity, outlineWidth=f"{width} * {ZOOM}", **by)
    return symbol("line", line, along(head, "centralpoint", level=0, enabled=_NEAR, **by))


def bypass(column: Columns) -> Look:
    runs = f"coalesce({column['q_bypass']}, 0) > 0"
    aside = f"1.5 * {ZOOM}"  # or the pipe in the same street would hide it
    classes = [
        (runs, "Bypass", _arrowed(PURPLE, "0.55", offset=aside)),
        (f"NOT ({runs})", "No bypass", _arrowed(GREY, "0.25", "dot", offset=aside)),
    ]
    flow = column.flow(column["q_bypass"])
    return rules(classes), [label("Bypass", flow, "along", (0, DETAIL), PURPLE, where=runs, points=7.5, priority=3)]


def new_inlets(column: Columns) -> Look:
    size = f"3 * {ZOOM}"
    mark = symbol(
        "marker", marker("square", 3, WHITE, PURPLE, 0.4, size=size), marker("cross", 3, None, PURPLE, 0.4, size=size)
    )
    return single(mark), [label("Type", column["inlet_type"], "around", (0, DETAIL), PURPLE, points=7.5, gap=2.4)]


def overland(column: Columns) -> Look:
    """Broad and pale, so that the pipe under the street shows through."""
    width = f"clamp(0.8, 4.5 * sqrt(coalesce({column['q_street']}, 0) * {column.units.factor('flow')}), 7)"

    def band(colour: str, opacity: float, dash: str = "solid") -> Element:
        return symbol("line", stroke(colour, 2.5, dash, opacity=opacity, outlineWidth=f"{width} * {ZOOM}"))

    classes = [
        ("fail", "Street cannot cope", band(VERMILION, 0.55)),
        ("no_data", "No street data", band(GREY, 0.5, "dot")),
        ("", "Street copes", band(SKY, 0.55)),
    ]
    text = parts(" · ", column.flow(column["q_street"]), column.amount(column["depth"], "length", 2))
    wet = f"{column['q_street']} > 0"
    return categories(class_of(column, "status"), classes), [
        label("Flow and depth", text, "along", (0, BLOCK), BLUE, where=wet, points=7.5, gap=2.4, priority=4)
    ]


def ponds(column: Columns) -> Look:
    text = parts("\\n", column["id"], f"({column.amount(column['depth'], 'length', 2)} || ' deep')")
    return single(symbol("fill", fill(BLUE, 0.35, BLUE, 0.25))), [
        label("Depth", text, "inside", (0, STREET), INK, points=7.5, priority=4)
    ]


def overflows(column: Columns) -> Look:
    return single(_arrowed(BLUE, "0.4", "dash dot")), []
