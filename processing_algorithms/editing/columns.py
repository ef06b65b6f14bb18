"""Our fields as the columns of a layer, and what a column can hold."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import Qgis, QgsField, QgsVectorLayer
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...stormgis.spec.fields import Field
from ...stormgis.spec.units import Units
from ..cells import as_number, as_text
from ..translation import labelled

if Qgis.QGIS_VERSION_INT >= 33800:
    _Type = QMetaType.Type
    TEXT = _Type.QString
else:
    _Type = QVariant.Type  # noqa: QGS402 (a field takes no QMetaType before 3.38)
    TEXT = _Type.String

_TYPES = {"real": _Type.Double, "integer": _Type.Int, "text": TEXT, "switch": _Type.Bool, "maybe": _Type.Bool}
_IN_SHAPEFILE = {"text": (TEXT, 254, 0), "real": (_Type.Double, 20, 10)}
_WIDEST = ("text", "string", "double precision", "double", "int4", "integer", "int", "boolean", "bool")
_BITS = {"int2": 16, "smallint": 16}


def is_shapefile(layer: QgsVectorLayer) -> bool:
    return bool(layer.storageType() == "ESRI Shapefile")


def new_column(name: str, field: Field, layer: QgsVectorLayer | None = None) -> QgsField:
    """The widest column of the field's kind that the layer's format has."""
    column = QgsField(name, _TYPES[field.kind])
    if layer is None:
        return column
    if is_shapefile(layer):
        kind, length, decimals = _IN_SHAPEFILE.get(field.kind, (_Type.Int, 9, 0))
        return QgsField(name, kind, len=length, prec=decimals)
    # A database makes the column from the name of its type, and saving fails unless the length is as it reports it.
    native = {one.mTypeName: one for one in layer.dataProvider().nativeTypes() if one.mType == column.type()}
    if widest := next((name for name in (*_WIDEST, *native) if name in native), ""):
        column.setTypeName(widest)
        column.setLength(min(native[widest].mMaxLen, 0) if layer.providerType() == "postgres" else 0)
    return column


def alias(field: Field, units: Units) -> str:
    return labelled(field.label, units.label(field.quantity))


def is_same(a: Any, b: Any) -> bool:
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=1e-11, abs_tol=1e-10)  # what a shapefile keeps of a number
    return as_text(a) == as_text(b)


def fitted(value: Any, column: QgsField) -> Any:
    """The value as the column would store it, or None if it would be cut. Only a column of decimals may round."""
    if column.type() == TEXT:
        text = value if isinstance(value, str) else as_text(value)
        return None if 0 < column.length() < len(text.encode()) else text
    number = as_number(value)
    if number is None or (isinstance(value, str) and as_text(number) != value):  # the id 007 is not 7
        return None
    if column.type() == _Type.Bool:
        return bool(number) if number in (0, 1) else None
    if not column.isNumeric():
        return None
    decimals = max(column.precision(), 0)
    if 0 < column.length() < len(f"{number:.{decimals}f}".replace(".", "")):
        return None
    if column.type() == _Type.Double and (decimals or column.length() <= 0):
        return round(number, decimals) if decimals else number
    bits = _BITS.get(column.typeName().lower(), 32 if column.type() == _Type.Int else 64)
    is_whole = math.isclose(number, round(number), rel_tol=1e-12)
    return round(number) if is_whole and abs(number) < 2 ** (bits - 1) else None
