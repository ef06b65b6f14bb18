"""From a table of SI values to a layer in the user's units, with all that the user gave."""

from __future__ import annotations

import json
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..arrays import Array, only
from ..network.plane import Plane
from ..network.table import Table, known
from ..spec.fields import LAYERS, Field
from ..spec.terms import term_places, term_quantity
from ..spec.units import Units
from .derived import as_json, drawn_mark
from .reading import Original, nullable
from .typed import typed_entries
from .values import numbers, texts


def frame_of(
    layer: str, table: Table, original: Original | None, plane: Plane, crs: CRS, units: Units
) -> gpd.GeoDataFrame:
    """Our fields, then the user's attributes. Features keep their order, and new ones follow."""
    if LAYERS[layer].geometry == "table":
        return _plain_frame(layer, table, units)
    fields = LAYERS[layer].fields
    values = {field.name: _in_units(table.columns[field.name], field, units) for field in fields}
    if "derived" in values:
        stamp = {"units": units.system, "flow_unit": units.flow or ""}
        filled = {name: np.full(len(table), word, object) for name, word in stamp.items()}
        for name in (field.name for field in fields if table.is_filled(field.name).any()):
            filled[name] = np.where(table.filled[name], values[name], "" if values[name].dtype == object else np.nan)
            filled[drawn_mark(name)] = np.where(table.is_filled(drawn_mark(name)), 1.0, np.nan)
        if "outline" in table.columns:
            filled["outline"] = table.outline
        filled.update(typed_entries(table, values))
        values["derived"] = as_json(filled, len(table))
    if table.details:
        values["terms"] = as_json({n: _term(n, v, units) for n, v in table.details.items()}, len(table), 6)

    written = [
        field for field in fields if not field.rare or field.name in table.computed or known(values[field.name]).any()
    ]
    columns = {field.name: _typed(values[field.name], field) for field in written}
    if original:
        columns.update(_users_columns(table, original, {f: values[f.name] for f in fields}, set(columns)))
    shapes = plane.shapes_to(crs, table.geometry)
    if layer == "pipes":
        shapes = _with_inverts(shapes, values["invert_up"], values["invert_dn"])
    frame = gpd.GeoDataFrame(columns, geometry=gpd.array.from_shapely(shapes, crs))
    order = np.argsort(np.where(table.row < 0, np.inf, table.row), kind="stable")
    return frame if (np.diff(order) > 0).all() else frame.take(order).reset_index(drop=True)


def _plain_frame(layer: str, table: Table, units: Units) -> pd.DataFrame:
    """A layer that has no geometry."""
    fields = LAYERS[layer].fields
    return pd.DataFrame({f.name: _typed(_in_units(table.columns[f.name], f, units), f) for f in fields})


def _in_units(values: Array, field: Field, units: Units) -> Array:
    if field.kind != "real" or units.factor(field.quantity) == 1:
        return values
    # 18 inches must come back as 18, not 17.999999999999996.
    converted = values / units.factor(field.quantity)
    rounded = converted.round(8)
    return np.where(np.abs(rounded - converted) <= 1e-14 * np.abs(converted), rounded, converted)


def _term(name: str, values: Array, units: Units) -> Array:
    if values.dtype == object:
        return values
    return np.asarray((values / units.factor(term_quantity(name))).round(term_places(name)) + 0.0)


def _typed(values: Array, field: Field) -> Any:
    if field.kind == "text":
        return pd.Series(only(values != "", values), dtype=object)
    if field.kind == "maybe":
        return pd.array(values, "Float64").astype("boolean")
    return pd.array(values.round(), "Int32") if field.kind == "integer" else values


def _users_columns(table: Table, original: Original, ours: dict[Field, Array], written: set[str]) -> dict[str, Any]:
    """A column whose name we take is kept as `src_` and its name, if a value of the user's would be lost."""
    attributes, fields = original.attributes, {field.name: field for field in ours}
    if not np.array_equal(table.row, np.arange(len(attributes))):
        attributes = nullable(attributes).reindex(table.row).reset_index(drop=True)
    present = {name.lower() for name in attributes}
    columns = {}
    for name, column in attributes.items():
        field = fields.get(name.lower())
        if field is None and name.lower() != "geometry":
            columns[name] = _storable(column)
        elif field is None or _is_changed(table, original, column, field, ours[field]):
            kept = f"src_{name}"
            while kept.lower() in present and not original.ours.any():  # that column is the user's too
                kept += "_"
            if kept.lower() not in present:
                columns[kept] = _storable(column)
        elif field.name not in written and field.input:
            columns[field.name] = _typed(ours[field], field)
    return columns


def _is_changed(table: Table, original: Original, column: pd.Series, field: Field, values: Array) -> bool:
    users = (table.row >= 0) & ~np.append(original.ours, False)[table.row]
    if users.any() and column[users].notna().any():
        if field.kind == "text":
            same = texts(column) == values
        else:
            given = np.nan_to_num(numbers(column)) if field.kind == "switch" else numbers(column)
            same = np.isclose(given, values, rtol=1e-12, atol=0, equal_nan=True)
            same &= column.isna().to_numpy() | ~np.isnan(numbers(column))
        if not same[users].all():
            return True
    # In an earlier result, only an input that the user typed is theirs.
    earlier = np.flatnonzero((table.row >= 0) & ~users)
    if not field.input or field.kind == "switch" or not len(earlier):
        return False
    rows, before = table.row[earlier], original.as_read
    typed = column.notna().to_numpy()[earlier] & ~before.is_filled(field.name)[rows]
    return bool((typed & (before.columns[field.name][rows] != table.columns[field.name][earlier])).any())


def _storable(column: pd.Series) -> pd.Series:
    """Lists, and columns that mix text and numbers, as text."""
    if column.dtype != object or pd.api.types.infer_dtype(column) in ("string", "empty", "date", "bytes"):
        return column

    def text(value: Any) -> str:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        return json.dumps(value, default=str) if isinstance(value, (list, dict)) else str(value)

    return column.map(text, na_action="ignore")


def _with_inverts(lines: Array, invert_up: Array, invert_dn: Array) -> Array:
    """Z is the invert, in the units of the fields: NaN where it is unknown, and absent if all are."""
    plain = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    if np.isnan(invert_up + invert_dn).all():
        return lines
    xy, line = shapely.get_coordinates(lines[plain], return_index=True)
    run = np.cumsum(np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T) * (np.diff(line, prepend=-1) == 0))
    count = np.bincount(line)
    first, last = run[np.cumsum(count) - count][line], run[np.cumsum(count) - 1][line]
    along = (run - first) / np.maximum(last - first, 1e-300)
    z = invert_up[plain][line] * (1 - along) + invert_dn[plain][line] * along
    lines[plain] = shapely.linestrings(np.column_stack([xy, z]), indices=line)
    return lines
