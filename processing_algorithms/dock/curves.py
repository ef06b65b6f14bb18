"""The true ground and water lines of a pipe, taken back out of the result's profile layers."""

from __future__ import annotations

from collections import defaultdict
from math import isnan
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsFeatureRequest, QgsVectorLayer

from .index import Index, by_name
from .values import number, text

Line = list[tuple[float, float]]
Names = tuple[str, str, str]  # of a pipe and its two structures


class _Mark(NamedTuple):
    """A profile point, whose place is known both on the map and in the profile."""

    station: float
    level: float
    x: float
    y: float
    run: str


class Curves:
    """A city's give nothing until they are `ready`."""

    def __init__(self, lines: QgsVectorLayer, points: QgsVectorLayer, ready: Any) -> None:
        self._layers = lines, points
        self._indexes = [Index(layer, ["feature"], by_name, ready) for layer in self._layers]
        self._last: dict[Names, dict[str, list[Line]]] = {}

    def close(self) -> None:
        for index in self._indexes:
            index.close()

    def of(self, pipes: list[Names]) -> list[dict[str, list[Line]]]:
        """Each pipe's lines by kind, in shares of its length and true levels. The last path's are kept."""
        if any(index.value is None for index in self._indexes):
            return [{} for _ in pipes]
        new = [names for names in pipes if names not in self._last]
        self._last.update(zip(new, self._read(new)))
        self._last = {names: self._last[names] for names in pipes}
        return [self._last[names] for names in pipes]

    def _read(self, pipes: list[Names]) -> list[dict[str, list[Line]]]:
        lines = self._fetch(0, {name for name, _, _ in pipes})
        marks: dict[tuple[str, str], list[_Mark]] = defaultdict(list)
        for name, features in self._fetch(1, {name for names in pipes for name in names}).items():
            for feature in features:
                at = feature.geometry().vertexAt(0)
                mark = _Mark(number(feature["station"]), number(feature["level"]), at.x(), at.y(), feature["run"])
                marks[text(feature["kind"]), name].append(mark)
        return [
            _unplaced(lines[name], marks["pipe", name], marks["manhole", up], marks["manhole", dn])
            for name, up, dn in pipes
        ]

    def _fetch(self, which: int, names: set[str]) -> dict[str, list[QgsFeature]]:
        ids = [fid for name in names for fid in (self._indexes[which].value or {}).get(name, ())]
        found = defaultdict(list)
        for feature in self._layers[which].getFeatures(QgsFeatureRequest().setFilterFids(ids)):
            if feature.hasGeometry():
                found[text(feature["feature"])].append(feature)
        return found


def _unplaced(
    features: list[QgsFeature], middles: list[_Mark], ups: list[_Mark], dns: list[_Mark]
) -> dict[str, list[Line]]:
    """The labels of a pipe and of its two structures fix the map of its frame, whatever the CRS has turned or scaled.

    They are never in line, because a pipe's is at its invert, and a structure's no lower than its crown.
    """
    if len(middles) != 1:
        return {}
    (middle,) = middles
    up = max((one for one in ups if one.run == middle.run and one.station < middle.station), default=None)
    dn = min((one for one in dns if one.run == middle.run and one.station > middle.station), default=None)
    if up is None or dn is None or isnan(up.level + middle.level + dn.level):
        return {}
    (ax, ay), (bx, by) = (dn.x - up.x, dn.y - up.y), (middle.x - up.x, middle.y - up.y)
    area = ax * by - ay * bx
    if not area:
        return {}
    lines = defaultdict(list)
    for feature in features:
        line = []
        for vertex in feature.geometry().vertices():
            x, y = vertex.x() - up.x, vertex.y() - up.y
            a, b = (x * by - y * bx) / area, (ax * y - ay * x) / area
            level = up.level + a * (dn.level - up.level) + b * (middle.level - up.level)
            line.append((min(max(round(a + b / 2, 4), 0.0), 1.0), level))
        lines[text(feature["kind"])].append(line)
    return dict(lines)
