"""Changes to a pipe, through its layer's edit buffer, so that each is one step to undo."""

from __future__ import annotations

from math import isnan

from qgis.core import NULL, QgsProcessingException, QgsVectorLayer

from ...stormgis.spec.units import Units
from ..layers import one_edit, read_only
from ..translation import tr
from .section import Pipe
from .values import parsed, written

# In metres. The engine reads nothing beyond the first two, and no ground lies beyond the last.
SIZES, DEEPEST, FARTHEST = (0.01, 30.0), 100.0, 9000.0


def enter(layer: QgsVectorLayer, pipe: Pipe, name: str, entry: str, units: Units) -> None:
    """Set a size or an invert. A blank leaves that one value to the design.

    A design keeps what is typed over its own values. Any other pipe is locked, or a design would replace it.
    """
    value = parsed(entry)
    if entry.strip() and (fault := _fault(pipe, name, value, units)):
        message = tr("Pipe {pipe}: '{entry}' was not accepted. {fault}")
        raise QgsProcessingException(message.format(pipe=pipe.word("id"), entry=entry.strip(), fault=fault))
    locking = {} if pipe.word("governs") else {"locked": True}
    _change(layer, pipe, {name: NULL if isnan(value) else value, **locking}, tr("Change pipe {pipe}"))


def lock(layer: QgsVectorLayer, pipe: Pipe, is_locked: bool) -> None:
    _change(layer, pipe, {"locked": is_locked}, tr("Lock pipe {pipe}") if is_locked else tr("Unlock pipe {pipe}"))


def _fault(pipe: Pipe, name: str, value: float, units: Units) -> str:
    if isnan(value):
        return tr("Type a number, such as {example}.").format(example=written(1234.5, 1))
    if name == "diameter":
        low, high = (limit / units.factor("size") for limit in SIZES)
        limits = {"low": written(low, 1, trim=True), "high": written(high, 0), "unit": units.label("size")}
        return "" if low <= value <= high else tr("Give a size from {low} to {high} {unit}.").format(**limits)
    node, metre = pipe.up if name == "invert_up" else pipe.dn, 1 / units.factor("length")
    rim = {"node": node.word("id"), "rim": written(node["rim"], 3), "unit": units.label("length")}
    if value > node["rim"] and node.word("kind") in ("manhole", "inlet"):
        return tr("Give an elevation below the rim of {node}, which is {rim} {unit}.").format(**rim)
    if abs(value - node["rim"]) > DEEPEST * metre:
        return tr("Give an elevation near the rim of {node}, which is {rim} {unit}.").format(**rim)
    return tr("Give an elevation in {unit}.").format(**rim) if abs(value) > FARTHEST * metre else ""


def _change(layer: QgsVectorLayer, pipe: Pipe, values: dict[str, object], title: str) -> None:
    with one_edit(layer, title.format(pipe=pipe.word("id"))):
        for name, value in values.items():
            if not layer.changeAttributeValue(pipe.fid, layer.fields().lookupField(name), value):
                raise read_only(layer)
