"""The layers that belong with a result's pipes, or a new project's, wherever QGIS has them."""

from __future__ import annotations

import json
import os
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProviderRegistry, QgsVectorLayer

from ...stormgis.saving.contents import layers_beside
from ...stormgis.spec.fields import LAYERS
from ..layers import file_of
from .carried import Rows
from .layer_tree import LAYER_KEY
from .origin import origin_of

_NAMES = {layer.stored for layer in LAYERS.values()} - {"pipes"}


def saved_companions(pipes: QgsMapLayer | None) -> dict[str, str]:
    """The source of each that is in the pipes' own GeoPackage, by its name in a result."""
    path = file_of(pipes)
    names = layers_beside(path, _table_of(pipes) or path.stem) if path else []
    return {name: f"{path}|layername={name}" for name in names}


def open_companions(pipes: QgsMapLayer | None, context: QgsProcessingContext) -> dict[str, QgsVectorLayer]:
    """Those that are in the project, or that an earlier step of a model made. One with unsaved edits comes first."""
    if not _is_ours(pipes):
        return {}
    stores = (context.project(), context.temporaryLayerStore())
    layers = [one for store in stores if store is not None for one in store.mapLayers().values()]
    beside = [one for one in layers if isinstance(one, QgsVectorLayer) and one.isValid() and _is_beside(one, pipes)]
    return {_name_of(one): one for one in sorted(beside, key=lambda one: one.isModified()) if _name_of(one) in _NAMES}


def _is_ours(pipes: QgsMapLayer | None) -> bool:
    """Only StormGIS gives pipes the field `derived`."""
    return isinstance(pipes, QgsVectorLayer) and pipes.fields().indexOf("derived") >= 0


def _is_beside(layer: QgsMapLayer, pipes: QgsMapLayer) -> bool:
    if _run_of(layer) and _run_of(pipes):
        return _run_of(layer) == _run_of(pipes)
    return file_of(pipes) is not None and file_of(layer) == file_of(pipes)


def _run_of(layer: QgsMapLayer) -> str:
    return str(origin_of(layer).get("run", ""))


def _name_of(layer: QgsMapLayer) -> str:
    kind = origin_of(layer).get("layer") or layer.customProperty(LAYER_KEY)
    return LAYERS[kind].stored if kind in LAYERS else _table_of(layer)


def _table_of(layer: QgsMapLayer) -> str:
    return str(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName") or "")


def with_companions(settings: Rows, places: dict[str, tuple[Path, str]], pipes: Path | None) -> Rows:
    """For pipes that are saved apart: their settings, with the file and the layer in which each companion is."""
    stored = {
        name: {"path": str(path), "relative": _relative(path, pipes), "layer": layer}
        for name, (path, layer) in places.items()
    }
    return [*settings, ["held.companions", json.dumps(stored), ""]]


def _relative(path: Path, pipes: Path | None) -> str:
    if pipes is None or path.drive != pipes.drive:
        return ""
    return os.path.relpath(path, pipes.parent).replace(os.sep, "/")
