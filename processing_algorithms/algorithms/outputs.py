"""From the engine's result to the files and layers that the user asked for."""

from __future__ import annotations

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from osgeo import gdal
from qgis.core import (
    QgsFields,
    QgsProcessingException,
    QgsProcessingParameterRasterDestination,
    QgsProcessingUtils,
    QgsRasterFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...stormgis.disk import working_folder
from ...stormgis.spec.fields import LAYERS
from ...stormgis.spec.jobs import Input, Output
from ..call import Call
from ..geopackage import attribute_fields, copy_features, open_layer, own_columns
from ..layers import file_of
from ..results.carried import Rows, attach_settings, read_settings, write_settings
from ..results.loading import Loading
from ..results.styling import Styles, read_styles
from ..translation import tr
from .parameters import sink_name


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


def _input_file(call: Call, source: Input) -> Path | None:
    key = source.name.upper()
    if source.kind == "file":
        return Path(call.text(key)).resolve() if call.text(key) else None
    return file_of(call.layer(key))


def result_name(call: Call) -> str:
    """The final name from the start, because the engine names other files after its result."""
    path = asked_file(call, "OUTPUT")
    return path.name if path else f"result{call.job.output.suffixes[0]}"


def draft_files(call: Call, scratch: Path) -> dict[str, Path]:
    """Where the engine is to write each further file that was asked for."""
    asked = {file.name: asked_file(call, sink_name(file.name)) for file in call.job.files if not file.beside}
    drafts = {name: scratch / f"file_{name}" / path.name for name, path in asked.items() if path}
    for draft in drafts.values():
        draft.parent.mkdir()
    return drafts


def deliver(call: Call, result: Path, drafts: dict[str, Path]) -> dict[str, str | None]:
    """Fill every destination. Cancel is not heeded from here on, so that no file is left half written."""
    _check_room(call, result)
    whole = asked_file(call, "OUTPUT")
    if whole:
        _copy_folder(result.parent, whole.parent)
    outputs = {"OUTPUT": str(whole) if whole else None}
    loading, tables = Loading(call), [LAYERS[name].stored for name in call.job.layers]
    settings, styles = (read_settings(result), read_styles(result)) if tables else ([], {})
    for table in tables:
        destination = outputs[sink_name(table)] = _deliver_layer(call, result, table, styles.get(table), settings)
        if destination:
            loading.expect(call.context, destination, styles[table])
    if whole and tables and not any(call.parameters.get(sink_name(table)) for table in tables):
        loading.expect_whole(call.context, whole)
    for file in call.job.files:
        draft = drafts.get(file.name) or file.next_to(result)
        if destination := _deliver_file(call, file, draft):
            loading.expect(call.context, destination, None)
        outputs[sink_name(file.name)] = destination
    if not any(outputs.values()):
        warning = tr("No output was asked for, so nothing was kept. Set OUTPUT to a {suffix} file.")
        call.feedback.pushWarning(warning.format(suffix=call.job.output.suffixes[0]))
    return outputs


def _check_room(call: Call, result: Path) -> None:
    """QGIS deletes a layer's old file before it writes the new one, so a full disk must be found first."""
    paths = [asked_file(call, definition.name()) for definition in call.algorithm.destinationParameterDefinitions()]
    needed = 3 * sum(file.stat().st_size for file in result.parent.iterdir())  # the whole, its layers, and journals
    for folder in {path.parent for path in paths if path}:
        if shutil.disk_usage(folder).free < needed:
            refusal = tr("No space left in {folder}, so nothing was written. Make room, or choose another folder.")
            raise QgsProcessingException(refusal.format(folder=folder))


def asked_file(call: Call, name: str) -> Path | None:
    """Where an output goes, unless it is skipped or goes to memory or to a database."""
    if not call.parameters.get(name):
        return None
    destination = call.algorithm.parameterAsFileOutput(call.parameters, name, call.context)
    return Path(destination).resolve() if destination and not re.match(r"\w{2,}:", destination) else None


def _copy_folder(source: Path, target: Path) -> None:
    """Copy beside the target first, so that each file appears whole or not at all."""
    try:
        with working_folder(target) as staging:
            for copy in [Path(shutil.copy(file, staging)) for file in source.iterdir()]:
                copy.replace(target / copy.name)
                for suffix in ("-wal", "-shm"):  # SQLite would replay the old file's log into the new one
                    (target / f"{copy.name}{suffix}").unlink(missing_ok=True)
    except OSError as error:
        raise QgsProcessingException(
            tr(
                "The result cannot be written to {folder}: {cause}. Close the old result where it is "
                "open, or choose another file."
            ).format(folder=target, cause=error.strerror)
        ) from None


def _deliver_layer(call: Call, result: Path, name: str, styles: Styles | None, settings: Rows) -> str | None:
    key = sink_name(name)
    if not call.parameters.get(key):
        return None
    path, layer = asked_file(call, key), open_layer(result, name)
    if layer is None or styles is None:
        call.feedback.pushInfo(tr("This result has no {name} layer.").format(name=name))
        if path and path.exists():  # an earlier run's features must not pass for this one's
            empty = (QgsFields(), QgsWkbTypes.Type.Unknown)
            call.algorithm.parameterAsSink(call.parameters, key, call.context, *empty)
        return None
    destination = _fill_sink(call, key, layer, path)
    if path is None and (temporary := _temporary_layer(call, destination)) is not None:
        styles.apply(temporary)
        if name == "pipes":
            attach_settings(temporary, settings)
    elif path and path.suffix.lower() == ".gpkg":
        saved = open_layer(path, path.stem)
        if saved is not None:
            styles.save(saved)
        if name == "pipes":
            write_settings(path, settings)
    elif name == "pipes":
        call.feedback.pushWarning(
            tr(
                "These pipes do not carry their settings and rainfall to the next job, as a temporary layer or "
                "a GeoPackage file does. Give the settings again there."
            )
        )
    return destination


def _fill_sink(call: Call, key: str, layer: QgsVectorLayer, path: Path | None) -> str:
    """Returns the sink's destination. The sink closes on return."""
    fields = attribute_fields(layer.fields(), layer)
    options = own_columns(fields) if path and path.suffix.lower() == ".gpkg" else []
    sink, destination = call.algorithm.parameterAsSink(
        call.parameters, key, call.context, fields, layer.wkbType(), layer.crs(), layerOptions=options
    )
    if sink is None:
        raise QgsProcessingException(call.algorithm.invalidSinkError(call.parameters, key))
    copy_features(layer.getFeatures(), fields, sink, layer.name())
    return str(destination)


def _temporary_layer(call: Call, destination: str) -> QgsVectorLayer | None:
    layer = QgsProcessingUtils.mapLayerFromString(destination, call.context, allowLoadingNewLayers=False)
    return layer if layer is not None and layer.providerType() == "memory" else None


def _deliver_file(call: Call, file: Output, draft: Path) -> str | None:
    key = sink_name(file.name)
    if not call.parameters.get(key):
        return None
    if isinstance(call.algorithm.parameterDefinition(key), QgsProcessingParameterRasterDestination):
        destination = str(call.algorithm.parameterAsOutputLayer(call.parameters, key, call.context))
        driver = QgsRasterFileWriter.driverForExtension(Path(destination).suffix)
        if gdal.Translate(destination, str(draft), format=driver or "GTiff") is None:
            refusal = tr("The {output} cannot be written to {path}. Choose a .tif file.")
            raise QgsProcessingException(refusal.format(output=tr(file.label), path=destination))
        return destination
    path = asked_file(call, key)
    if path is None:
        return None
    with TemporaryDirectory(dir=draft.parent.parent) as folder:
        shutil.copy(draft, Path(folder, path.name))
        _copy_folder(Path(folder), path.parent)
    return str(path)
