"""Attributes as plain numbers and text, and numbers as the user's locale writes them. Unknown is NaN."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import floor, isfinite, isnan, log10, nan
from typing import Any

from qgis.core import QgsFeatureRequest, QgsFeatureSource, QgsFields
from qgis.PyQt.QtCore import QLocale

from ..cells import plain


def number(value: object) -> float:
    return float(value) if isinstance(value, (int, float)) and isfinite(value) else nan


def text(value: object) -> str:
    return value if isinstance(value, str) else "" if plain(value) is None else str(value)


def known(*values: float) -> list[float]:
    return [value for value in values if not isnan(value)]


def columns(source: QgsFeatureSource, fields: QgsFields, names: Sequence[str]) -> Iterator[tuple[int, list[Any]]]:
    """Each feature's id and these attributes, with nothing else read."""
    indexes = [fields.lookupField(name) for name in names]
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setSubsetOfAttributes(indexes)
    for feature in source.getFeatures(request):
        yield feature.id(), [feature[index] for index in indexes]


def written(value: float, decimals: int, trim: bool = False) -> str:
    """With `trim`, only as many of the decimals as it needs."""
    if isnan(value):
        return "–"
    while trim and decimals and round(value, decimals) == round(value, decimals - 1):
        decimals -= 1
    return str(_locale().toString(round(value, decimals) + 0.0, "f", decimals))


def figures(value: float) -> str:
    """To three figures, for flows, which span many decades."""
    return written(value, min(max(2 - floor(log10(abs(value))), 0), 6) if known(value) and value else 0)


def parsed(entry: str) -> float:
    value, is_number = _locale().toDouble(entry.strip())
    return number(value) if is_number else nan


def _locale() -> QLocale:
    """Thousands are not marked, or 1.200 typed in Germany would pass as twelve hundred."""
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator | QLocale.NumberOption.RejectGroupSeparator)
    return locale
