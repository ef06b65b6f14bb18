"""Which streets are on bridges or in tunnels, from their attributes."""

from __future__ import annotations

import logging

import numpy as np
import pandas as pd

from ..arrays import Array
from ..spec.wording import counted
from .layers import Source
from .values import mostly, numbers, texts
from .vocabulary import plain

log = logging.getLogger("stormgis")

_SWITCHES = {"bridge": 1, "isbridge": 1, "viaduct": 1, "tunnel": -1, "istunnel": -1}
_NUMBERED = ("layer", "level", "zlevel", "zlev", "gradelevel")
_DESCRIBED = ("brunnel", "structure", "roadstructure", "roadstruct")
_WORDS = {"bridge": 1, "viaduct": 1, "overpass": 1, "flyover": 1, "tunnel": -1, "underpass": -1}
_NO = ("", "no", "n", "f", "false", "0", "none", "null", "na", "nan", "unknown", "buildingpassage")
MOST_STOREYS = 5  # OpenStreetMap's `layer` runs from −5 to 5


def read_storeys(source: Source) -> Array:
    """0 for a street on the ground, more for one above it and less for one below."""
    numbered, marked = np.zeros((2, len(source.shapes)), int)
    for name, column in source.attributes.items():
        key = plain(name)
        if key in _SWITCHES:
            found = _SWITCHES[key] * (~np.isin(_words(column), _NO) & (numbers(column) != 0))
        elif key in _DESCRIBED:
            found = np.array([sum(n for word, n in _WORDS.items() if word in text) for text in _words(column)], int)
        elif key in _NUMBERED:
            found = np.nan_to_num(numbers(column))
            if (np.abs(found) > MOST_STOREYS).any() or (found % 1).any() or not mostly(found == 0, 0.3):
                log.info("%s: %s does not look like the level of a bridge, and is not used.", source.label, name)
                continue
        else:
            continue
        if found.any():
            some = counted((found != 0).sum(), "[street|streets]")
            log.info("%s: %s puts %s above or below the others.", source.label, name, some)
        target = numbered if key in _NUMBERED else marked
        target[found != 0] = found[found != 0]
    return np.where(numbered != 0, numbered, marked)


def _words(column: pd.Series) -> Array:
    return np.array([plain(text) for text in texts(column)], object)
