"""Which feature of a result is which of the user's. Ids can be blank, repeated or renamed, so place comes first."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

from qgis.core import QgsFeature, QgsGeometry, QgsSpatialIndex, QgsUnitTypes, QgsVectorLayer

from ...stormgis.spec.fields import Layer
from ..accepted import accepted
from ..cells import as_text
from ..geopackage import attribute_fields
from ..translation import tr

NEAR = 0.005  # m: the engine moves nothing, so this is only for rounding


@dataclass(frozen=True)
class Pair:
    """`turned` says that the user's "up" may be the result's "down"."""

    own: QgsFeature
    result: QgsFeature
    turned: bool


class Notes:
    """What was left alone or changed on the way: for each reason, the features."""

    def __init__(self) -> None:
        self.features: dict[str, list[QgsFeature]] = defaultdict(list)

    def add(self, reason: str, feature: QgsFeature) -> None:
        self.features[reason].append(feature)


def cell(feature: QgsFeature, name: str) -> object:
    """A value, by its column's name in any case. None where there is no such column."""
    at = feature.fields().lookupField(name)
    return feature[at] if at >= 0 else None


def match(
    layer: QgsVectorLayer, own: list[QgsFeature], results: list[QgsFeature], kind: Layer, notes: Notes
) -> list[Pair]:
    """The pairs that lie in one place, agree in what identifies them, and have no rival. Both are in one CRS."""
    near = NEAR * QgsUnitTypes.fromUnitToUnitFactor(QgsUnitTypes.DistanceUnit.DistanceMeters, layer.crs().mapUnits())
    index, shapes = QgsSpatialIndex(), [result.geometry() for result in results]
    for at, shape in enumerate(shapes):
        if not shape.isEmpty():
            accepted(index.addFeature(at, shape.boundingBox()), layer.name())
    keys = _keys(layer, results, kind)

    fitting = []
    for feature in own:
        shape = feature.geometry()
        around = [] if shape.isEmpty() else index.intersects(shape.boundingBox().buffered(near))
        here = [at for at in around if 0 <= shape.hausdorffDistance(shapes[at]) <= near]
        clashes = {at: _clash(feature, results[at], keys) for at in here}
        agreeing = [at for at in here if not clashes[at]]
        if len(agreeing) > 1:  # a blank id belongs with a blank one
            agreeing = [at for at in here if not _differences(feature, results[at], keys)] or agreeing
        fitting.append(agreeing)
        if here and not agreeing:
            reason = tr("Left alone: the result's feature in its place has another {column}. Run the job again")
            notes.add(reason.format(column=clashes[here[0]]), feature)
        elif not here and _is_split(shape, [shapes[at] for at in around], near):
            notes.add(tr("Left alone: the result has it in several parts. Split yours there too"), feature)
        elif not here:
            notes.add(tr("Left alone: the result has nothing in its place. It is new, moved or not selected"), feature)

    claims, pairs = Counter(at for found in fitting for at in found), []
    for feature, found in zip(own, fitting):
        if len(found) == 1 and claims[found[0]] == 1:
            pairs.append(Pair(feature, results[found[0]], _is_turned(feature, results[found[0]], near)))
        elif found:
            notes.add(tr("Left alone: it cannot be told from another in the same place. Give each an id"), feature)
    return pairs


def _keys(layer: QgsVectorLayer, results: list[QgsFeature], kind: Layer) -> dict[str, str]:
    """The user's columns that tell features apart, each with the column that carries it in the result."""
    ours = {field.name for field in kind.fields} - {"id"}
    theirs = {name.lower() for name in layer.fields().names()}
    carried = {name.lower() for name in results[0].fields().names()}
    keys = {}
    for name in attribute_fields(layer.fields(), layer).names():
        kept = f"src_{name}".lower()
        copy = kept if kept in carried - theirs else name.lower()
        if name.lower() not in ours and copy in carried:
            values = [cell(result, copy) for result in results]
            words = [as_text(value) for value in values if isinstance(value, (str, int)) or _is_whole(value)]
            if name.lower() == "id" or len(set(words) - {""}) > len(results) / 2:
                keys[name] = copy
    return keys


def _is_whole(value: object) -> bool:
    return isinstance(value, float) and value.is_integer()


def _differences(own: QgsFeature, result: QgsFeature, keys: dict[str, str]) -> dict[str, tuple[str, str]]:
    both = {key: (as_text(own[key]), as_text(cell(result, copy))) for key, copy in keys.items()}
    return {key: texts for key, texts in both.items() if texts[0] != texts[1]}


def _clash(own: QgsFeature, result: QgsFeature, keys: dict[str, str]) -> str:
    """The first column in which both have a value, and not the same. An id that was written back is no clash."""
    for key, texts in _differences(own, result, keys).items():
        if all(texts) and not (key.lower() == "id" and texts[0] == as_text(cell(result, "id"))):
            return key
    return ""


def _is_split(line: QgsGeometry, around: list[QgsGeometry], near: float) -> bool:
    strip = line.buffer(near, 2)
    return sum(strip.contains(part) for part in around) > 1


def _is_turned(own: QgsFeature, result: QgsFeature, near: float) -> bool:
    """Where the user names a pipe's ends, the names say which is up. Otherwise the way that it is drawn does."""
    mine, theirs = ([as_text(cell(one, end)) for end in ("from_id", "to_id")] for one in (own, result))
    if all(mine) and mine in (theirs, theirs[::-1]):
        return mine != theirs
    starts = [one.geometry().vertexAt(0) for one in (own, result)]
    return bool(starts[0].distance(starts[1]) > near or "turned_ids" in as_text(cell(result, "flags")))
