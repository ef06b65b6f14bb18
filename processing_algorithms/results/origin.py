"""The run that made a layer: its job, its inputs and the other layers of its result. It is saved with the project."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any
from uuid import uuid4

from qgis.core import QgsMapLayer, QgsProcessingFeatureSourceDefinition, QgsProject

from ..call import Call
from ..cells import json_object
from ..layers import file_of, file_source, own_key


def describe(call: Call) -> dict[str, Any]:
    """An input that cannot be given again, such as a selection, is None."""
    inputs: dict[str, dict[str, str] | None] = {}
    for key in (source.name.upper() for source in call.job.inputs if source.kind != "file"):
        if (layer := call.layer(key)) is None:
            continue
        is_part = isinstance(call.parameters.get(key), QgsProcessingFeatureSourceDefinition)
        inputs[key] = None if is_part else {"id": layer.id(), "source": _source(layer)}
    mapping = {key: call.text(key) for key in ("FIELDS", "FIELDS_FILE") if call.parameters.get(key)}
    return {"run": uuid4().hex, "job": call.job.name, "inputs": inputs, **mapping}


def remember(layer: QgsMapLayer, name: str, run: dict[str, Any]) -> None:
    layer.setCustomProperty(own_key(layer, "origin"), json.dumps({**run, "layer": name}))


def origin_of(layer: QgsMapLayer) -> dict[str, Any]:
    """Empty for a layer that was added by hand."""
    return json_object(layer.customProperty(own_key(layer, "origin")))


def same_run(layer: QgsMapLayer) -> dict[str, QgsMapLayer]:
    """The project's layers of the same result, by their names in the spec."""
    run = origin_of(layer).get("run")
    origins = ((origin_of(other), other) for other in QgsProject.instance().mapLayers().values())
    return {origin["layer"]: other for origin, other in origins if run and origin.get("run") == run}


def found_again(given: dict[str, str] | None) -> str | None:
    """An input as a parameter: its layer where the project still has it, or else its file."""
    if given is None:
        return None
    if (layer := QgsProject.instance().mapLayer(given["id"])) is not None:
        return given["id"] if layer.isValid() else None
    return given["source"] if Path(given["source"].partition("|")[0]).is_file() else None


def _source(layer: QgsMapLayer) -> str:
    """Only a file's, because a database's may hold a password, and only where the file alone is the same input."""
    path = file_of(layer)
    is_plain = path and layer.crs() == layer.dataProvider().crs() and layer.providerType() in ("ogr", "gdal")
    return file_source(layer) if is_plain else ""
