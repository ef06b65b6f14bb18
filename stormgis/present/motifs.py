"""What the styles of sewers and of water networks share, so that a status looks the same in both."""

from __future__ import annotations

from .looks import DISTRICT, ZOOM, Columns
from .qml import Element, symbol
from .symbols import BLUE, GREY, INK, MIST, ORANGE, SLATE, VERMILION, WHITE, along, enclosed, marker, stroke

Classes = list[tuple[str, str, Element]]
WARNING = "Warning or unchecked"


def mark(shape: str, size: float, inside: str | None, edge: str, width: float, level: int, **by: str) -> Element:
    """A marker that shrinks as the map is zoomed out."""
    zoomed = {"size": f"{size} * {ZOOM}", "outlineWidth": f"{width} * {ZOOM}"}
    return marker(shape, size, inside, edge, width, level=level, **zoomed, **by)


def line(colour: str, width: float, level: int, dash: str = "solid") -> Element:
    """A stroke that thins as the map is zoomed out."""
    return stroke(colour, width, dash, level=level, outlineWidth=f"{width} * {ZOOM}")


def pipe_classes(column: Columns, flow: str, widths: tuple[float, float] = (0.25, 1.05), arrows: str = "") -> Classes:
    """By status. `widths` are millimetres at no size, and for each metre more. `arrows` limits which pipes have one."""
    metres = f"coalesce({column['diameter']} * {column.units.factor('size')}, 0)"
    width = f"clamp(0.5, {widths[0]} + {widths[1]} * {metres}, 1.8) * {ZOOM}"
    # An arrow needs 7 mm of pipe on the screen, or it hides the pipe and the structures at its ends.
    farthest = f"{column['length']} * {column.units.factor('length')} / 0.007"
    has_room = f"coalesce(@map_scale, 0) < min({DISTRICT}, coalesce({farthest}, {DISTRICT}))"
    has_room += f" AND {arrows}" if arrows else ""

    def pipe(colour: str, level: int, dash: str = "solid", barred: bool = False) -> Element:
        turn = f"if({flow} < 0, 180, 0)"
        head = f"2.2 * {ZOOM} + 2.4 * {width}"
        arrow = marker("filled_arrowhead", 4, colour, colour, 0.1, angle=turn, size=head)
        bar = marker("line", 2.4, None, colour, 0.35, size=f"1.6 * {ZOOM} + {width}")
        return symbol(
            "line",
            stroke(WHITE, 1.4, opacity=0.8, outlineWidth=f"{width} + 0.5 * {ZOOM}"),
            stroke(colour, 0.9, dash, level=level, outlineWidth=width),
            *([along(bar, "interval", level=level, interval=1.8)] if barred else []),
            along(arrow, "centralpoint", level=4, enabled=has_room),
        )

    return [
        ("ok", "OK", pipe(BLUE, 1)),
        ("warning", WARNING, pipe(ORANGE, 2, "dash")),
        ("fail", "Fails", pipe(VERMILION, 3, barred=True)),
        ("no_data", "No data", pipe(GREY, 1, "dot")),
        ("", "No status yet", pipe(SLATE, 1)),
    ]


def status_rules(column: Columns, grown: float = 1.0) -> Classes:
    """Marks behind a point, at levels 0 and 1."""
    status = f"coalesce({column['status']}, '')"
    crossed = mark("circle", 3.8 * grown, VERMILION, WHITE, 0.2, 1), mark("cross2", 3.8 * grown, None, INK, 0.4, 1)
    return [
        (f"{status} = 'warning'", WARNING, symbol("marker", mark("diamond", 4.6 * grown, ORANGE, WHITE, 0.2, 0))),
        (f"{status} = 'fail'", "Fails", symbol("marker", *crossed)),
        (f"{status} = 'no_data'", "No data", symbol("marker", mark("circle", 3.4 * grown, None, GREY, 0.3, 0))),
    ]


def paper_classes() -> Classes:
    """A profile's grid and frame, at levels 0 to 2. The paper keeps it readable over an aerial photograph."""
    grid = stroke(MIST, 0.15, level=1, enabled=f"coalesce(@map_scale, 0) < {DISTRICT}")
    return [
        ("grid", "Grid", symbol("line", grid)),
        ("frame", "Frame", symbol("line", enclosed(WHITE, 0), line(GREY, 0.2, 2))),
    ]
