"""The column that each chosen field goes to, and the unit that it must be in there."""

from __future__ import annotations

import re
from dataclasses import dataclass
from statistics import median

from qgis.core import QgsFeature, QgsField, QgsFields, QgsProcessingException, QgsVectorLayer

from ...stormgis.spec.fields import Field
from ...stormgis.spec.units import COLUMN_UNITS, QUANTITIES, Units
from ..call import split_pairs
from ..cells import as_number, as_text, plain, record_of, units_in
from ..translation import tr
from .columns import alias, is_shapefile, new_column
from .matching import Pair, cell

_AGREE = 1.25  # our own limit. No two units that a column might be in are closer than mgd and ft³/s, at 1.55
_PERCENT = 0.1  # a ratio that is less than this of the column's may meet percentages there


@dataclass(frozen=True)
class Target:
    """`factor` takes a result's value to the column's `unit`."""

    field: Field
    column: QgsField
    is_new: bool
    unit: str
    factor: float


def recorded_units(features: list[QgsFeature], name: str) -> Units | None:
    """The units that a layer's features state in `derived`, if any do."""
    found = {units_in(record) for feature in features if (record := record_of(cell(feature, "derived")))}
    if len(found) > 1:
        raise QgsProcessingException(
            tr("'{name}' holds features of results in different units. Keep them in separate layers.").format(name=name)
        )
    return found.pop() if found else None


def chosen_columns(text: str, fields: list[Field]) -> dict[str, str]:
    """FIELD=COLUMN pairs."""
    chosen = {}
    for pair in split_pairs(text):
        name, _, column = (part.strip() for part in pair.partition("="))
        if not column or name.lower() not in (field.name for field in fields):
            raise QgsProcessingException(
                tr("'{pair}' is not a field to write and its column. Give pairs such as diameter=DIA:in.").format(
                    pair=pair
                )
            )
        chosen[name.lower()] = column
    return chosen


def target_of(
    layer: QgsVectorLayer, field: Field, choice: str, pairs: list[Pair], given: Units, own: Units | None
) -> Target:
    """`given` are the result's units, and `own` those that the layer states."""
    columns = {column.name().lower(): column for column in layer.fields()}
    name, colon, unit = (part.strip() for part in choice.rpartition(":"))
    if not colon or choice.lower() in columns:
        name, unit = choice or field.name, ""
    is_new, is_ours = name.lower() not in columns, name.lower() == field.name
    column = new_column(name, field, layer) if is_new else columns[name.lower()]
    _check_column(layer, column, is_new)
    if field.choices and not (is_new or choice):
        _check_words(field, column.name(), pairs)

    if unit:
        size = _size_of(unit, field)
    else:
        units = own if own and (is_new or is_ours) else given
        if field.kind == "real" and not (is_new or (own and is_ours) or column.alias() == alias(field, given)):
            _check_unit(field, column.name(), pairs, given)
        unit, size = units.label(field.quantity), units.factor(field.quantity)
    # A later job reads a column of our name in the layer's units, whatever is said here.
    if is_ours and (own or is_new) and size != (own or given).factor(field.quantity):
        raise QgsProcessingException(
            tr("The column {column} would be read in {unit}. For another unit, give the column another name.").format(
                column=name, unit=(own or given).label(field.quantity)
            )
        )
    return Target(field, column, is_new, unit, given.factor(field.quantity) / size)


def _sizes(field: Field) -> dict[str, float]:
    usual = {label.lower(): size for label, size in QUANTITIES[field.quantity]}
    return COLUMN_UNITS.get(field.quantity, usual) if field.kind == "real" else {}


def _size_of(unit: str, field: Field) -> float:
    sizes = _sizes(field)
    if unit.lower() not in sizes:
        raise QgsProcessingException(
            tr("'{unit}' is not a unit of {field}. Its units are: {units}.").format(
                unit=unit, field=field.name, units=", ".join(sizes) or tr("none")
            )
        )
    return sizes[unit.lower()]


def _check_column(layer: QgsVectorLayer, column: QgsField, is_new: bool) -> None:
    name, at = column.name(), layer.fields().indexOf(column.name())
    longest = 10 if is_shapefile(layer) else 63  # PostgreSQL's
    if is_new and not re.fullmatch(rf"[A-Za-z_][A-Za-z0-9_]{{0,{longest - 1}}}", name):
        fault = tr("A new column cannot be named '{column}'. Use up to {longest} plain letters, digits and _.")
    elif not is_new and (
        layer.fields().fieldOrigin(at) not in (QgsFields.FieldOrigin.OriginProvider, QgsFields.FieldOrigin.OriginEdit)
        or column.isReadOnly()
        or at in layer.primaryKeyAttributes()
        or name.lower() == "derived"
    ):
        fault = tr("The column {column} is a key, or is joined or computed. Name another, as in FIELD=COLUMN.")
    else:
        return
    raise QgsProcessingException(fault.format(column=name, longest=longest))


def _check_words(field: Field, name: str, pairs: list[Pair]) -> None:
    """A town's STATUS says whether a pipe is in use, and ours whether it passes."""
    if others := {as_text(pair.own[name]) for pair in pairs} - {"", *field.choices}:
        raise QgsProcessingException(
            tr(
                "Your column {column} holds other words than {field} does, such as '{word}'. Under 'Your column "
                "names', give {field}= and a new name, or {field}={column} to use it anyway."
            ).format(column=name, field=field.name, word=min(others))
        )


def _check_unit(field: Field, name: str, pairs: list[Pair], given: Units) -> None:
    """A column that states no unit is taken to be in the result's only where its values show that it is."""
    both = [(as_number(pair.own[name]), as_number(cell(pair.result, field.name))) for pair in pairs]
    ratios = [abs(new / old) for old, new in both if old and new]
    if ratios:
        is_shown = 1 / _AGREE < median(ratios) < _AGREE if field.quantity else median(ratios) > _PERCENT
    else:
        is_empty = all(plain(pair.own[name]) is None for pair in pairs)
        is_shown = (is_empty and name.lower() == field.name) or not field.quantity
    if not is_shown:
        sizes = _sizes(field)
        raise QgsProcessingException(
            tr(
                "The unit of your column {column} is not known, and its values do not show it to be {unit}. "
                "State it under 'Your column names', as in {field}={column}:{example}. The units are: {units}."
            ).format(
                column=name,
                unit=given.label(field.quantity) or tr("a ratio"),
                field=field.name,
                example=next(unit for unit, size in sizes.items() if size == given.factor(field.quantity)),
                units=", ".join(sizes),
            )
        )
