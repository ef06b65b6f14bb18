"""The JSON fields: `derived`, which records what StormGIS filled in, and `terms`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..network.table import known
from ..spec.units import FLOW_UNITS, Units
from .values import numbers, texts

DIGITS = 8  # a value that differs from its record within these has been edited


def drawn_mark(name: str) -> str:
    """The key, in `derived` and `Table.filled`, which says that the user's polygons gave a field its value."""
    return f"{name}_drawn"


def as_json(columns: Mapping[str, Array], size: int, digits: int = DIGITS) -> Array:
    """Each row's known values, as a JSON object.

    >>> as_json({"rim": np.array([1.5, np.nan]), "kind": np.array(["", 'a"'], object)}, 2).tolist()
    ['{"rim":1.5}', '{"kind":"a\\\\""}']
    """
    parts = []
    for name, values in columns.items():
        if known(values).any():
            code, distinct = pd.factorize(values)  # NaN has the code −1
            if values.dtype == object:
                entries = [f'"{name}":{json.encoder.encode_basestring(v)},' if v else "" for v in distinct]
            else:
                pattern = f'"{name}":%.{digits}g,'
                entries = [pattern % v for v in distinct.tolist()]
            parts.append(np.array([*entries, ""], object)[code].tolist())
    rows = map("".join, zip(*parts)) if parts else [""] * size
    return np.array([f"{{{row[:-1]}}}" if row else "" for row in rows], object)


class Record:
    """What the `derived` column of a layer says. `ours` marks the features that StormGIS has written before."""

    def __init__(self, attributes: pd.DataFrame) -> None:
        column = next((name for name in attributes if name.lower() == "derived"), None)
        self._rows = _parse_all(attributes[column].tolist()) if column else []
        self.ours = np.fromiter(map(bool, self._rows), bool) if column else np.zeros(len(attributes), bool)
        self._names = set().union(*self._rows)
        first = next(filter(None, self._rows), None)
        flow = first and first.get("flow_unit")
        self.units = Units(first["units"], flow if flow in list(FLOW_UNITS) else None) if first else None

    @property
    def mixes_units(self) -> bool:
        """Whether features were copied together from results in different units."""
        first = next(filter(None, self._rows), {})
        units, flow = first.get("units"), first.get("flow_unit")
        return any(row["units"] != units or row.get("flow_unit") != flow for row in self._rows if row)

    def number(self, key: str) -> Array:
        """What each feature records under a key, or NaN."""
        if key not in self._names:
            return np.full(len(self.ours), np.nan)
        return numbers(self._column(key))

    def _column(self, key: str) -> pd.Series:
        return pd.Series(list(map(dict.get, self._rows, repeat(key))), dtype=object).infer_objects()

    def filled(self, name: str, column: pd.Series) -> Array:
        """Where the column still holds the value that StormGIS filled in."""
        if name not in self._names:
            return np.zeros(len(column), bool)
        recorded = self._column(name)
        if recorded.dtype.kind in "fi":
            return np.isclose(numbers(column), numbers(recorded), rtol=10.0 ** (1 - DIGITS), atol=1e-12)
        return np.asarray((texts(column) == texts(recorded)) & recorded.notna().to_numpy())


def _parse_all(cells: list[Any]) -> list[dict[str, Any]]:
    """In one piece if all are whole records, which is several times quicker."""
    if all(isinstance(cell, str) and cell.startswith('{"units":') and cell.endswith("}") for cell in cells):
        rows: list[dict[str, Any]] = _loaded(f"[{','.join(cells)}]") or []
        if len(rows) == len(cells) and all(isinstance(row, dict) for row in rows):
            return [row if row.get("units") in ("si", "us") else {} for row in rows]
    return [_parse(cell) for cell in cells]


def _parse(cell: Any) -> dict[str, Any]:
    """A record, from its text or from the object that GeoJSON makes of that. Anything else is the user's own."""
    if isinstance(cell, str):
        # A shapefile cuts the text short, and then its last whole entry ends it.
        cell = _loaded(cell) or _loaded(cell.rpartition(',"')[0] + "}")
    return cell if isinstance(cell, dict) and cell.get("units") in ("si", "us") else {}


def _loaded(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
