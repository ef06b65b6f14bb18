"""The true ground and water lines of a pipe, taken back out of the result's profile layers."""

from __future__ import annotations

from collections import defaultdict
from math import isnan
from typing import NamedTuple

from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFeatureRequest,
    QgsTask,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..translation import tr
from .values import columns, number, text

Line = list[tuple[float, float]]
Index = dict[str, list[int]]

AT_ONCE = 20_000  # features that are indexed without a background task


class _Mark(NamedTuple):
    """A profile point, whose place is known both on the map and in the profile."""

    station: float
    level: float
    x: float
    y: float
    run: str


class Curves(QObject):
    """A city's profile layers are indexed in the background, and give nothing until they are `indexed`."""

    indexed = pyqtSignal()

    def __init__(self, lines: QgsVectorLayer, points: QgsVectorLayer) -> None:
        super().__init__()
        self._layers = lines, points
        self._task = _Indexing(self._layers)
        self._indexes = self._task.indexes
        if lines.featureCount() + points.featureCount() <= AT_ONCE:
            self._task.run()
        else:
            self._task.taskCompleted.connect(self.indexed)
            QgsApplication.taskManager().addTask(self._task)

    def close(self) -> None:
        if not sip.isdeleted(self._task):
            self._task.cancel()

    def of(self, pipes: list[tuple[str, str, str]]) -> list[dict[str, list[Line]]]:
        """For each pipe (its id and its structures'), lines by kind, in shares of its length and true levels."""
        if not self._indexes:
            return [{} for _ in pipes]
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
        ids = [fid for name in names for fid in self._indexes[which].get(name, ())]
        found = defaultdict(list)
        for feature in self._layers[which].getFeatures(QgsFeatureRequest().setFilterFids(ids)):
            if feature.hasGeometry():
                found[text(feature["feature"])].append(feature)
        return found


class _Indexing(QgsTask):
    def __init__(self, layers: tuple[QgsVectorLayer, ...]) -> None:
        quiet = getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel)  # QGIS 3.26
        super().__init__(tr("Reading profiles"), QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt | quiet)
        self._sources = [(QgsVectorLayerFeatureSource(layer), layer.fields()) for layer in layers]
        self.indexes: list[Index] = []

    def run(self) -> bool:
        indexes: list[Index] = [defaultdict(list) for _ in self._sources]
        for index, (source, fields) in zip(indexes, self._sources):
            for fid, (name,) in columns(source, fields, ["feature"]):
                if self.isCanceled():
                    return False
                index[text(name)].append(fid)
        self.indexes += indexes
        return True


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
