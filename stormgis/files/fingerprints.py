"""Short digests of values, which tell a later job whether they have changed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..network.table import known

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
