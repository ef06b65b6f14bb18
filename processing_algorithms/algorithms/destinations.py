"""Where a run's outputs go, and the refusal of any that would cost the user something."""

from __future__ import annotations

import os
import re
import sqlite3
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingException, QgsVectorLayer

from ...stormgis.saving.contents import contents_at, is_result_layer
from ...stormgis.saving.merging import check_names
from ...stormgis.spec.errors import InputError
from ...stormgis.spec.fields import LAYERS
from ...stormgis.spec.jobs import Input
from ..call import Call
from ..geopackage import open_layer
from ..layers import file_of
from ..translation import tr
from .parameters import sink_name


def asked_file(call: Call, name: str) -> Path | None:
    """Where an output goes, unless it is skipped or goes to memory or to a database."""
    destination = _destination(call, name)
    return Path(destination).resolve() if destination and not re.match(r"\w{2,}:", destination) else None


def _destination(call: Call, name: str) -> str:
    if not call.parameters.get(name):
        return ""
    return str(call.algorithm.parameterAsFileOutput(call.parameters, name, call.context))


def with_fixed_output(call: Call) -> Call:
    """QGIS names a temporary file anew each time that it is asked, and the result must know its own folder."""
    given = call.parameters.get("OUTPUT")
    if not isinstance(given, str) or given != QgsProcessing.TEMPORARY_OUTPUT:
        return call
    return replace(call, parameters={**call.parameters, "OUTPUT": _destination(call, "OUTPUT")})


def check_destinations(call: Call) -> None:
    """Refuse, before any work, a file that cannot be written or that would overwrite what the run needs."""
    taken = {
        _input_file(call, source): tr("the input {name}").format(name=tr(source.label)) for source in call.job.inputs
    }
    project = call.context.project()
    layers = project.mapLayers().values() if project is not None else ()
    edited = {file_of(one): one.name() for one in layers if isinstance(one, QgsVectorLayer) and one.isEditable()}
    for definition in call.algorithm.destinationParameterDefinitions():
        path, label = asked_file(call, definition.name()), definition.description()
        if path is None:
            continue
        if path in taken:
            refusal = tr("{output}: {path} is also {other}. Choose another file.")
            raise QgsProcessingException(refusal.format(output=label, path=path, other=taken[path]))
        if path in edited:
            refusal = tr("{output}: {path} is being edited, as '{layer}'. Stop editing it, or choose another file.")
            raise QgsProcessingException(refusal.format(output=label, path=path, layer=edited[path]))
        if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            refusal = tr(
                "{output}: {path} cannot be written. Choose a file in a folder that exists and that you may write to."
            )
            raise QgsProcessingException(refusal.format(output=label, path=path))
        taken[path] = tr("the output {name}").format(name=label)
    try:
        whole = asked_file(call, "OUTPUT")
        if whole and call.job.layers and (contents := contents_at(whole)):
            check_names(whole, contents, [LAYERS[name].stored for name in call.job.certain_layers])
        for name in call.job.layers:
            _check_sink(call, name)
    except (InputError, sqlite3.Error) as error:
        raise QgsProcessingException(str(error)) from None


def _input_file(call: Call, source: Input) -> Path | None:
    key = source.name.upper()
    if source.kind == "file":
        return Path(call.text(key)).resolve() if call.text(key) else None
    return file_of(call.layer(key))


def _check_sink(call: Call, name: str) -> None:
    """QGIS deletes a sink's whole file, or its table in a GeoPackage, so that must be an earlier result's alone."""
    key = sink_name(LAYERS[name].stored)
    path, destination = asked_file(call, key), _destination(call, key)
    if destination.startswith("ogr:"):
        table = QgsDataSourceUri(destination[len("ogr:") :])
        path = Path(table.database())
        is_theirs = path.is_file() and _is_theirs(open_layer(path, table.table()), name)
    elif path is None or not path.is_file():
        return
    elif contents := contents_at(path):
        is_empty = len(contents.theirs) == 1 and not contents.ours and _is_blank(open_layer(path, contents.theirs[0]))
        is_theirs = contents.is_shared and not is_empty
    else:
        is_theirs = _is_theirs(QgsVectorLayer(str(path), "", "ogr"), name)
    if is_theirs:
        refusal = tr(
            "{output}: {path} holds other data, which would be deleted. Choose another file. To add the result to a "
            "GeoPackage of your own, give that as Whole result."
        )
        raise QgsProcessingException(refusal.format(output=tr(LAYERS[name].label), path=path))


def _is_theirs(layer: QgsVectorLayer | None, name: str) -> bool:
    if layer is None or not layer.isValid() or _is_blank(layer):
        return False
    return not is_result_layer(LAYERS[name].stored, layer.fields().names())


def _is_blank(layer: QgsVectorLayer | None) -> bool:
    """As a run leaves a layer that it has nothing for."""
    return layer is not None and not layer.featureCount() and layer.fields().count() <= 1
