"""The runoff tables, and the coefficients of a layer of land uses."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from ..arrays import Array
from ..spec.errors import InputError, suggestion
from ..spec.resolved import Settings
from .layers import Source
from .matching import first_named
from .toml import parse_toml
from .values import numbers, texts

# Column names, as `plain` spells them. The best comes first.
_C_COLUMNS = ("runoffc", "c", "runoffcoefficient", "runoffcoef", "cvalue")
_USE_COLUMNS = ("landuse", "landcover", "use", "cover", "surface", "class", "type")
_CLASS_WORDS = {
    "high_value": ("high_value",),
    "business": ("business", "commerc", "downtown", "retail", "office", "industr"),
    "residential": ("residen", "family", "multi_unit", "suburban", "apartment"),
}


@cache
def runoff_table(name: str) -> dict[str, tuple[float, float]]:
    """The low and high C of each land use."""
    tables = parse_toml(files("stormgis.spec").joinpath("runoff.toml").read_text("utf-8"))
    return {use: (low, high) for use, (low, high) in tables[name]["c"].items()}


def runoff_range(table: str, land_use: str) -> tuple[float, float]:
    """Case, spaces and hyphens do not matter.

    >>> runoff_range("hec22", "Single-family")
    (0.3, 0.5)
    """
    known, key = runoff_table(table), _key(land_use)
    if key not in known:
        raise InputError(f"'{land_use.strip()[:60]}' is not a land use of the {table} table. {suggestion(key, known)}")
    return known[key]


def _key(land_use: str) -> str:
    return re.sub(r"[\s-]+", "_", land_use.strip().lower())


def land_class_of(land_use: str) -> str:
    """The class that the words of a land use name, or "". That industry counts as business is our choice.

    >>> [land_class_of(use) for use in ("Neighborhood business", "High-value district", "single_family", "park")]
    ['business', 'high_value', 'residential', '']
    """
    key = _key(land_use)
    return next((name for name, words in _CLASS_WORDS.items() if any(word in key for word in words)), "")


def coefficients_of(source: Source, settings: Settings) -> tuple[Array, Array]:
    """Each polygon's C, or NaN, and its land use. A C of its own wins over the table's."""
    attributes, chosen = source.attributes, settings.land_use_column
    own, uses = first_named(attributes, _C_COLUMNS), first_named(attributes, _USE_COLUMNS)
    if chosen:
        uses = next((name for name in attributes if name.lower() == chosen.lower()), None)
        if uses is None:
            raise InputError(f"{source.label} has no column '{chosen}'. {suggestion(chosen, list(attributes))}")
    if own is None and uses is None:
        raise InputError(
            f"{source.label} has neither a `runoff_c` nor a `land_use` column. Add one, or set `land_use_column` to "
            f"the one that holds the land uses: {', '.join(attributes) or 'it has none'}."
        )
    names = np.full(len(attributes), "", object) if uses is None else texts(attributes[uses])
    share = {"low": 0.0, "middle": 0.5, "high": 1.0}[settings.runoff_range]
    table = {use: low + share * (high - low) for use, (low, high) in runoff_table(settings.runoff_table).items()}
    code, distinct = pd.factorize(names)
    c = np.array([table.get(_key(name), np.nan) for name in distinct])[code]
    if own is None:
        return c, names
    typed, values = texts(attributes[own]), numbers(attributes[own])
    if (bad := (typed != "") & ~((values >= 0) & (values <= 1))).any():
        raise InputError(
            f"{source.label}, feature {bad.argmax() + 1}: {own} is {typed[bad][0][:60]}, which is no runoff "
            "coefficient. Give a number from 0 to 1, or leave it empty."
        )
    return np.where(np.isnan(values), c, values), names
