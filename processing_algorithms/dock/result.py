"""A sewer result in the project: its layers, and the section through its selected pipes."""

from __future__ import annotations

from math import nan
from typing import Any

from qgis.core import QgsDistanceArea, QgsFeature, QgsFeatureRequest, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...stormgis.spec.units import Units
from ..accepted import accepted
from ..cells import record_of, units_in
from ..layers import own_key
from ..results.origin import origin_of
from .curves import Curves
from .index import Index, Rows, by_name
from .layers import companion
from .path import Links, Path
from .section import Node, Pipe, Section
from .values import columns, known, number, text


class Result(QObject):
    """It says when anything that a section shows has `changed`. Close it before one of its `layers` is removed."""

    changed = pyqtSignal()

    def __init__(self, pipes: QgsVectorLayer) -> None:
        super().__init__()
        self.pipes, self.manholes = pipes, companion(pipes, "manholes")
        self.network = [layer for layer in (pipes, self.manholes) if layer is not None]
        stored = (companion(pipes, name) for name in ("profile_lines", "profile_points"))
        profile = [layer for layer in stored if layer is not None]
        self.layers = [*self.network, *profile]
        self._links, self._nodes = self._index()
        self._is_indexed = True
        self._curves = Curves(profile[0], profile[1], self.changed) if len(profile) == 2 else None
        self.is_whole = self.manholes is not None and self._curves is not None
        self._wires = [(pipes.selectionChanged, self.changed)]
        for layer in self.network:
            reshaping = (layer.featureAdded, layer.featureDeleted, layer.editingStopped, layer.subsetStringChanged,
                         layer.afterCommitChanges, layer.dataSourceChanged, layer.updatedFields)  # fmt: skip
            self._wires += [(signal, self._forget) for signal in reshaping]
            self._wires += [
                (layer.attributeValueChanged, self._edited),
                (layer.beforeCommitChanges, self._saving),
                (layer.undoStack().indexChanged, self.changed),
            ]
        for signal, slot in self._wires:
            signal.connect(slot)

    def close(self) -> None:
        for signal, slot in self._wires:
            signal.disconnect(slot)
        self._drop_indexes()
        if self._curves is not None:
            self._curves.close()

    def path(self) -> Path | None:
        """None while a large network is being read."""
        if not self._is_indexed:
            self._links, self._nodes = self._index()
            self._is_indexed = True
        if self._links.value is None or (self._nodes is not None and self._nodes.value is None):
            return None
        return self._links.value.path(self.pipes.selectedFeatureIds())

    def section(self, path: Path) -> Section:
        features = _features(self.pipes, path.pipes)
        if not features:
            return Section()
        rows, selected = [_attributes(feature) for feature in features], set(self.pipes.selectedFeatureIds())
        units = self._units()
        names = [text(rows[0]["from_id"]), *(text(row["to_id"]) for row in rows)]
        structures = self._structures(names)
        nodes = [Node(structures.get(names[0], {"id": names[0]}), 0.0)]
        pipes = []
        for feature, row, name in zip(features, rows, names[1:]):
            length = number(row["length"]) if number(row["length"]) > 0 else self._measured(feature, units)
            nodes.append(Node(structures.get(name, {"id": name}), nodes[-1].station + length))
            rise = number(row["diameter"]) * units.factor("size") / units.factor("length")
            pipes.append(Pipe(row, feature.id(), nodes[-2], nodes[-1], rise, feature.id() in selected))
        for pipe in pipes:
            for node, invert in ((pipe.up, pipe["invert_up"]), (pipe.dn, pipe["invert_dn"])):
                node.floor = min(known(node.floor, node["invert"], invert), default=nan)
                node.crown = max(known(node.crown, invert + pipe.rise), default=nan)
        if self._curves is not None:
            ids = [(pipe.word("id"), pipe.word("from_id"), pipe.word("to_id")) for pipe in pipes]
            for pipe, stored in zip(pipes, self._curves.of(ids)):
                pipe.stored = stored
        is_changed = any(layer.isModified() or layer.customProperty(_saved_key(layer)) for layer in self.network)
        return Section(units, pipes, nodes, is_changed or any(pipe.is_edited for pipe in pipes))

    def _index(self) -> tuple[Index[Links], Index[dict[str, list[int]]] | None]:
        links = Index(self.pipes, ["from_id", "to_id", "q_design"], _links, self.changed)
        return links, None if self.manholes is None else Index(self.manholes, ["id"], by_name, self.changed)

    def _drop_indexes(self) -> None:
        self._is_indexed = False
        self._links.close()
        if self._nodes is not None:
            self._nodes.close()

    def _units(self) -> Units:
        """Every feature of a result is stamped with them, but not one that was drawn since."""
        records = (record_of(cell) for _, (cell,) in columns(self.pipes, self.pipes.fields(), ["derived"]))
        return next((units_in(record) for record in records if record), Units())

    def _structures(self, names: list[str]) -> dict[str, dict[str, Any]]:
        if self._nodes is None or self._nodes.value is None:
            return {}
        features = _features(self.manholes, [fid for name in names if name for fid in self._nodes.value.get(name, ())])
        return {text(feature["id"]): _attributes(feature) for feature in features}

    def _measured(self, feature: QgsFeature, units: Units) -> float:
        """Of a pipe that was drawn since the run. One with no length at all is given a unit's, to be seen."""
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(self.pipes.crs(), QgsProject.instance().transformContext())
        accepted(ruler.setEllipsoid("WGS84"), "WGS84")
        return max(1.0, number(ruler.measureLength(feature.geometry())) / units.factor("length"))

    def _forget(self, *_: object) -> None:
        self._drop_indexes()
        self.changed.emit()

    def _edited(self, fid: int, index: int, value: object) -> None:
        if any(
            layer.fields().lookupField(name) == index for layer in self.network for name in ("id", "from_id", "to_id")
        ):
            self._forget()

    def _saving(self, *_: object) -> None:
        """Saving edits does not bring the results up to date."""
        for layer in self.network:
            if layer.isModified():
                layer.setCustomProperty(_saved_key(layer), True)


def _links(rows: Rows) -> Links:
    return Links((fid, text(up), text(dn), max(0.0, number(flow))) for fid, (up, dn, flow) in rows)


def _saved_key(layer: QgsVectorLayer) -> str:
    return f"{own_key(layer, 'edited')}/{origin_of(layer).get('run', '')}"


def _features(layer: QgsVectorLayer, ids: list[int]) -> list[QgsFeature]:
    found = {feature.id(): feature for feature in layer.getFeatures(QgsFeatureRequest().setFilterFids(ids))}
    return [found[fid] for fid in ids if fid in found]


def _attributes(feature: QgsFeature) -> dict[str, Any]:
    return dict(zip(feature.fields().names(), feature.attributes()))
