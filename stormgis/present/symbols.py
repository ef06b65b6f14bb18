"""The palette, and the strokes, markers and fills that the styles share."""

from __future__ import annotations

from .qml import Element, layer, rgba, symbol

# Okabe and Ito's colours, which stay distinct under each kind of colour blindness, and neutral greys.
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
YELLOW = "#f0e442"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
INK = "#26323c"
SLATE = "#5b6770"
GREY = "#9aa3aa"
MIST = "#e4e8eb"
WHITE = "#ffffff"


def stroke(
    colour: str, width: float, dash: str = "solid", *, level: int = 0, opacity: float = 1.0, **by: str
) -> Element:
    """A line, which is `solid`, `dash`, `dot` or `dash dot`."""
    return layer(
        "SimpleLine",
        level=level,
        by=by,
        line_color=rgba(colour, opacity),
        line_width=width,
        line_style=dash,
        capstyle="flat",
        joinstyle="round",
    )


def marker(
    shape: str,
    size: float,
    inside: str | None,
    edge: str,
    width: float = 0.3,
    /,
    *,
    level: int = 0,
    **by: str,
) -> Element:
    """A shape, which is hollow where `inside` is None."""
    return layer(
        "SimpleMarker",
        level=level,
        by=by,
        name=shape,
        size=size,
        color=rgba(inside or WHITE, opacity=inside is not None),
        outline_color=rgba(edge),
        outline_width=width,
        joinstyle="miter",
    )


def fill(colour: str, opacity: float, edge: str, width: float, **by: str) -> Element:
    return layer("SimpleFill", by=by, color=rgba(colour, opacity), outline_color=rgba(edge), outline_width=width)


def along(mark: Element, placement: str, *, level: int, interval: float = 0, **by: str) -> Element:
    """A marker that turns with the line, at its `centralpoint` or at each `interval`."""
    inner = symbol("marker", mark)
    return layer("MarkerLine", inner, level=level, by=by, placement=placement, interval=interval, rotate=1)


def enclosed(colour: str, level: int) -> Element:
    """The inside of a closed line."""
    inner = symbol("fill", layer("SimpleFill", color=rgba(colour), outline_style="no"))
    shape = "make_polygon($geometry)"
    return layer("GeometryGenerator", inner, level=level, SymbolType="Fill", geometryModifier=shape)
