"""The values to write on each feature, and writing them as one step of the layer's undo history."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsField, QgsProcessingException, QgsVectorLayer

from ...stormgis.spec.units import Units
from ..cells import as_number, as_text, plain, record_of, record_text, stamp
from ..layers import one_edit, read_only
from ..translation import labelled, tr
from .columns import fitted, is_same
from .matching import Notes, Pair, cell
from .targets import Target

LAID = ("diameter", "invert_up", "invert_dn")  # filled in without `governs`, the engine takes these as inferred
_WITHHELD = object()
_TWO_ENDED = ("from_id", "to_id", "jump")  # and all that end in _up or _dn


class Changes:
    """`values` are by feature and column. `unmarked` are the inputs that a later job will take as typed.

    Any `governs` is written wherever a size or an invert is, so that later jobs know these as designed.
    """

    def __init__(
        self, layer: QgsVectorLayer, targets: list[Target], replace: bool, units: Units | None, notes: Notes
    ) -> None:
        self.layer, self.targets, self.replace, self.units, self.notes = layer, targets, replace, units, notes
        self.governs: Target | None = None
        self.values: dict[int, dict[str, Any]] = {}
        self.counts: Counter[str] = Counter()
        self.unmarked: set[str] = set()

    def add(self, pair: Pair) -> None:
        ends = [target for target in self.targets if _is_two_ended(target.field.name)]
        if pair.turned and ends:
            reason = tr("Values at its ends left alone: its line or its end ids run against the flow. Reverse them")
            self.notes.add(reason, pair.own)
        found = [(one, self._value(pair, one)) for one in self.targets if not (pair.turned and one in ends)]
        # One new invert beside one old one would be a slope that nobody designed.
        if any(value is _WITHHELD for target, value in found if target in ends):
            if any(value not in (None, _WITHHELD) for target, value in found if target in ends):
                self.notes.add(tr("Values at its ends left alone: one of them could not be written"), pair.own)
            found = [(target, value) for target, value in found if target not in ends]
        written = [(target, value) for target, value in found if value not in (None, _WITHHELD)]
        if self.governs and any(target.field.name in LAID for target, _ in written):
            why = fitted(as_text(cell(pair.result, "governs")), self.governs.column)
            written += [(self.governs, why)] if why else []
        if written:
            values = {target.column.name(): value for target, value in written}
            self.counts.update(list(values))
            self.values[pair.own.id()] = {**values, **self._record(pair, written)}

    def _value(self, pair: Pair, target: Target) -> Any:
        """What to write: None where there is nothing new."""
        name = target.column.name()
        old, new = None if target.is_new else plain(pair.own[name]), plain(cell(pair.result, target.field.name))
        if target.field.kind == "real" and (number := as_number(new)) is not None:
            new = number if target.factor == 1 else float(f"{number * target.factor:.12g}")
        value = None if new is None else fitted(new, target.column)
        if value is not None and is_same(old, value):
            return None
        if new is None:
            reason = "" if old is None else tr("{column} keeps its old value: the result has none")
        elif old is not None and not self.replace:
            reason = tr("{column} keeps its value, which is not the result's. Tick 'Replace' to change it")
        elif value is None:
            reason = tr("{column} left alone: its type or width cannot hold the value. Name a new column")
        else:
            if isinstance(new, float) and isinstance(value, float) and not is_same(value, new):
                self.notes.add(tr("{column} is rounded to the decimals that it has").format(column=name), pair.own)
            return value
        if not reason:
            return None
        self.notes.add(reason.format(column=name), pair.own)
        return _WITHHELD

    def _record(self, pair: Pair, written: list[tuple[Target, Any]]) -> dict[str, str]:
        """The feature's `derived`, with what StormGIS filled in marked as that.

        It is not added to a layer that has none: the engine would then stop recognising the user's own columns.
        """
        theirs, old = record_of(cell(pair.result, "derived")), record_of(cell(pair.own, "derived"))
        record, filled = dict(old or stamp(self.units or Units())), set()
        for target, value in written:
            name, column = target.field.name, target.column.name()
            is_filled = target.field.input and _is_as_recorded(cell(pair.result, name), theirs.get(name))
            if self.units is None or column.lower() != name:
                self.unmarked.update([column] if is_filled else [])
                continue
            for key, mark in ((name, value), (f"{name}_drawn", 1)):
                record.pop(key, None)
                if is_filled and key in theirs:
                    record[key] = mark if target.field.kind == "text" else as_number(mark)
                    filled.add(column)
            record.pop(f"{name}_typed", None)
            if _was_typed(cell(pair.result, name), theirs, name):
                record[f"{name}_typed"] = 1
        if self.units is None or record == old:
            return {}
        holder: QgsField = self.layer.fields().at(self.layer.fields().lookupField("derived"))
        if (text := fitted(record_text(record), holder)) is None:
            self.unmarked |= filled
            return {}
        return {holder.name(): text}

    def write(self) -> None:
        with one_edit(self.layer, tr("Write StormGIS results")):
            self._edit()

    def _edit(self) -> None:
        layer = self.layer
        for target in filter(None, (*self.targets, self.governs)):
            name = target.column.name()
            if self.counts[name] and name not in layer.fields().names():
                if not layer.addAttribute(target.column):
                    fault = tr("The column {column} cannot be added to '{name}'. Name one that it has.")
                    raise QgsProcessingException(fault.format(column=name, name=layer.name()))
                layer.setFieldAlias(layer.fields().indexOf(name), labelled(target.field.label, target.unit))
        index = {name: at for at, name in enumerate(layer.fields().names())}
        for feature, values in self.values.items():
            if not layer.changeAttributeValues(feature, {index[name]: value for name, value in values.items()}):
                raise read_only(layer)
        self._renew_unsaved()

    def _renew_unsaved(self) -> None:
        """QGIS 3.22 saves a new feature with only the columns that it was drawn with, so it is added again."""
        buffer = self.layer.editBuffer()
        for key, drawn in sorted(buffer.addedFeatures().items(), reverse=True):
            if key < 0 and set(self.values.get(key, ())) - set(drawn.fields().names()):
                feature = self.layer.getFeature(key)
                feature.setFields(self.layer.fields(), False)
                if not (buffer.deleteFeature(key) and buffer.addFeature(feature)):
                    raise read_only(self.layer)


def _is_two_ended(name: str) -> bool:
    return name in _TWO_ENDED or name.endswith(("_up", "_dn"))


def _was_typed(value: Any, record: dict[str, Any], name: str) -> bool:
    """Whether a size or an invert was typed over a design's, before the run or since. A design keeps such a one."""
    is_edited = name in record and not _is_as_recorded(value, record[name])
    return f"{name}_typed" in record or (is_edited and name in (*LAID, "width", "invert"))


def _is_as_recorded(value: Any, recorded: Any) -> bool:
    """A record has eight digits. A value that differs within them was typed into the result."""
    if isinstance(recorded, (int, float)) and (number := as_number(value)) is not None:
        return abs(number - recorded) <= 1e-7 * abs(recorded) + 1e-10
    return recorded is not None and as_text(value) == as_text(recorded)
