"""The few pieces of QGIS's style format that the styles are built from. Sizes are in millimetres."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element as Element  # nosec B405 # XML is only written
from xml.etree.ElementTree import indent, tostring  # nosec B405 # XML is only written

# QGIS's codes for where a label goes: its placement, and its quadrant about a point.
PLACES = {
    "around": (6, 4),
    "along": (2, 4),
    "inside": (4, 4),
    "above": (1, 1),
    "above right": (1, 2),
    "left": (1, 3),
    "below": (1, 7),
}


def element(tag: str, /, *children: Element, **attributes: object) -> Element:
    node = Element(tag, {name: str(value) for name, value in attributes.items()})
    node.extend(children)
    return node


def rgba(colour: str, opacity: float = 1.0) -> str:
    """A colour as QGIS stores it.

    >>> rgba("#0072b2", 0.2)
    '0,114,178,51'
    """
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), round(255 * opacity))))


def layer(
    kind: str, *inner: Element, level: int = 0, by: Mapping[str, str] | None = None, **properties: object
) -> Element:
    """One layer of a symbol. Higher levels are drawn on top, and `by` gives properties as expressions."""
    driven = {name: {"active": True, "expression": text, "type": 3} for name, text in (by or {}).items()}
    collection = element("data_defined_properties", _option({"properties": driven, "type": "collection"}))
    attributes = {"class": kind, "pass": level, "enabled": 1}
    return element("layer", _option(properties), collection, *inner, **attributes)


def symbol(kind: str, *layers: Element) -> Element:
    """A `marker`, `line` or `fill`."""
    # Clipping to the canvas would move a line's middle, and its arrow, as the map is panned.
    return element("symbol", *layers, type=kind, name="", alpha=1, clip_to_extent=int(kind == "fill"))


def categories(by: str, classes: Iterable[tuple[str, str, Element]]) -> Element:
    """A renderer from each class's value, legend text and symbol. The value "" takes all others, and null."""
    values, texts, symbols = zip(*classes)
    listed = [
        element("category", value=value, label=text, symbol=number, render="true")
        for number, (value, text) in enumerate(zip(values, texts))
    ]
    parts = element("categories", *listed), _symbols(symbols)
    return element("renderer-v2", *parts, type="categorizedSymbol", attr=by, symbollevels=1)


def single(only: Element) -> Element:
    return element("renderer-v2", _symbols([only]), type="singleSymbol")


def no_symbols() -> Element:
    return element("renderer-v2", type="nullSymbol")


def rules(classes: Iterable[tuple[str, str, Element]]) -> Element:
    """A renderer from each class's filter, legend text and symbol. Every class that matches is drawn."""
    filters, texts, symbols = zip(*classes)
    listed = [
        element("rule", filter=where, label=text, symbol=number)
        for number, (where, text) in enumerate(zip(filters, texts))
    ]
    return element("renderer-v2", element("rules", *listed), _symbols(symbols), type="RuleRenderer")


def label(
    name: str,
    text: str,
    place: str,
    scales: tuple[int, int],
    colour: str,
    *,
    where: str = "",
    points: float = 8,
    bold: bool = False,
    gap: float = 1.0,
    priority: int = 5,
) -> Element:
    """A rule that labels with the expression `text`, between two scale denominators (0 for no limit).

    No font is named, so that QGIS uses the system's own and never reports one missing.
    """
    placement, quadrant = PLACES[place]
    right, down = quadrant % 3 - 1, quadrant // 3 - 1
    halo = element(
        "text-buffer", bufferDraw=1, bufferSize=0.6, bufferSizeUnits="MM", bufferColor=rgba("#ffffff"),
        bufferOpacity=0.85, bufferJoinStyle=128,
    )  # fmt: skip
    font = element(
        "text-style", halo, fieldName=text, isExpression=1, allowHtml=0, textColor=rgba(colour),
        textOpacity=1, fontSize=points, fontSizeUnit="Point", fontWeight=75 if bold else 50,
        forcedBold=int(bold), multilineHeight=1,
    )  # fmt: skip
    position = element(
        "placement", placement=placement, placementFlags=14, quadOffset=quadrant, priority=priority,
        xOffset=0 if down else right * gap, yOffset=down * gap, offsetUnits="MM", dist=gap, distUnits="MM",
        fitInPolygonOnly=int(place == "inside"),
    )  # fmt: skip
    drawing = element("rendering", drawLabels=1, obstacle=int(place in ("around", "along")))
    settings = element("settings", font, element("text-format", multilineAlign=3), position, drawing)
    nearest, farthest = scales
    return element("rule", settings, description=name, filter=where, scalemindenom=nearest, scalemaxdenom=farthest)


def document(renderer: Element, labels: list[Element], aliases: Mapping[str, str], name: str, tip: str) -> str:
    """The text of a QML file. `name` is the expression that names a feature, and `tip` its map tip."""
    named = [element("alias", field=field, name=alias) for field, alias in aliases.items()]
    root = element(
        "qgis",
        renderer,
        *([element("labeling", element("rules", *labels), type="rule-based")] if labels else []),
        element("aliases", *named),
        _text("previewExpression", name),
        _text("mapTip", tip),
        version="3.22.0",
        styleCategories="LayerConfiguration|Symbology|Labeling|Fields|MapTips",
        labelsEnabled=int(bool(labels)),
    )
    indent(root, " ")
    return f"<!DOCTYPE qgis>\n{tostring(root, encoding='unicode')}\n"


def _text(tag: str, text: str) -> Element:
    node = Element(tag)
    node.text = text
    return node


def _symbols(symbols: Iterable[Element]) -> Element:
    result = element("symbols", *symbols)
    for number, outer in enumerate(result):
        outer.set("name", str(number))
        for place, part in enumerate(outer):
            for inner in part.findall("symbol"):
                inner.set("name", f"@{number}@{place}")
    return result


def _option(value: object, **name: str) -> Element:
    if isinstance(value, Mapping):
        return element("Option", *(_option(item, name=key) for key, item in value.items()), type="Map", **name)
    if isinstance(value, bool):
        return element("Option", type="bool", value=str(value).lower(), **name)
    return element("Option", type="QString", value=value, **name)
