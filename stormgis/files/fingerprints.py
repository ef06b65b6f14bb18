"""Short digests of values, which tell a later job whether they have changed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..arrays import Array
from ..network.table import known
from ..spec.fields import LAYERS
from .values import numbers, texts

PRECISION = 1e-6  # of an SI value: a smaller change is the rounding of a change of units
_OFFSET = 0.3183  # of a step, so that no round number lies where rounding could tip it either way


def row_digests(columns: Mapping[str, Array], size: int) -> Array:
    """A number for each row, from its known values and their names. An empty column changes nothing.

    >>> rims = np.array([1.0, 1.0 + 1e-12, 1.1])
    >>> first, same, other = row_digests({"rim": rims, "area": np.full(3, np.nan)}, 3)
    >>> bool(first == same == row_digests({"rim": rims}, 3)[0] != other)
    True
    """
    digests = np.zeros(size, np.uint64)
    for name, values in columns.items():
        present = values if values.dtype == bool else known(values)
        if present.any():
            plain = values[present] if values.dtype == object else np.floor(values[present] / PRECISION + _OFFSET)
            salt = pd.util.hash_array(np.array([name], object))
            digests[present] += pd.util.hash_array(pd.util.hash_array(plain) ^ salt)
    return np.asarray(pd.util.hash_array(digests))


def inputs_digest(layers: Mapping[str, pd.DataFrame], is_water: bool) -> str:
    """Of the places and the input fields of a result's layers as they are written, by which an edit is seen."""
    sums = []
    for name in ("mains", "nodes") if is_water else ("pipes", "manholes", "catchments"):
        frame = layers.get(LAYERS[name].stored)
        if frame is not None and len(frame):
            shapes = np.array(frame.geometry.array, object)
            columns = dict(zip(("west", "south", "east", "north"), shapely.bounds(shapes).T))
            for field in (field for field in LAYERS[name].fields if field.input and field.name in frame):
                columns[field.name] = (texts if field.kind == "text" else numbers)(frame[field.name])
            sums.append(str(row_digests({**columns, "perimeter": shapely.length(shapes)}, len(frame)).sum()))
    return digest(sums)


def digest(*parts: Any) -> str:
    """Of settings and the like, with their numbers rounded.

    >>> digest({"min_cover": 0.9144}) == digest({"min_cover": 3 * 0.3048}) != digest({"min_cover": 0.9})
    True
    """
    return hashlib.sha256(json.dumps(_plain(parts)).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return sorted(([str(_plain(key)), _plain(each)] for key, each in value.items()), key=lambda pair: pair[0])
    if isinstance(value, (list, tuple)):
        return [_plain(each) for each in value]
    if isinstance(value, (int, float)):
        return f"{value * (1 + _OFFSET * 1e-8):.9g}"
    return str(value)
