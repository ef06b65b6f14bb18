"""From the engine's result to the files and layers that the user asked for."""

from __future__ import annotations

import shutil
import sqlite3
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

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
from ...stormgis.saving.contents import contents_at
from ...stormgis.saving.publishing import keep_copy, publish
from ...stormgis.spec.errors import InputError
from ...stormgis.spec.fields import LAYERS
from ...stormgis.spec.jobs import Output
from ..call import Call
from ..geopackage import attribute_fields, copy_features, open_layer, own_columns
from ..results.carried import Rows, attach_settings, read_settings, write_settings
from ..results.companions import with_companions
from ..results.loading import Loading
from ..results.origin import remember
from ..results.styling import Styles, read_styles
from ..translation import tr
from .destinations import asked_file
from .parameters import sink_name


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


def deliver(call: Call, result: Path, drafts: dict[str, Path], home: Path) -> dict[str, str | None]:
    """Fill every destination. `home` is the folder that the engine was told its files would be in.

    Cancel is not heeded from here on, so that no file is left half written.
    """
    _check_room(call, result)
    whole = asked_file(call, "OUTPUT")
    if whole:
        _publish(call, list(result.parent.iterdir()), whole.parent)
    outputs = {"OUTPUT": str(whole) if whole else None}
    loading, tables = Loading(call), [LAYERS[name].stored for name in call.job.layers]
    settings, styles = (read_settings(result), read_styles(result)) if tables else ([], {})
    if tables and call.parameters.get(sink_name("pipes")):
        places = _companion_places(call, result, home, [table for table in styles if table != "pipes"])
        settings = with_companions(settings, places, asked_file(call, sink_name("pipes")))
    for table in tables:
        destination = outputs[sink_name(table)] = _deliver_layer(call, result, table, styles.get(table), settings)
        if destination:
            if (temporary := _temporary_layer(call, destination)) is not None:
                remember(temporary, styles[table].layer, loading.origin)  # in a model, it may never be loaded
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


def _publish(call: Call, files: list[Path], target: Path) -> None:
    """Copy beside the target first, so that each file appears whole or not at all."""
    try:
        with working_folder(target) as staging:
            for draft in [Path(shutil.copy(file, staging)) for file in files]:
                _say_kept(call, target / draft.name, publish(draft, target / draft.name))
    except InputError as error:
        raise QgsProcessingException(str(error)) from None
    except (OSError, sqlite3.Error) as error:
        raise QgsProcessingException(
            tr(
                "The result cannot be written to {folder}: {cause}. Close the old result where it is "
                "open, or choose another file."
            ).format(folder=target, cause=getattr(error, "strerror", error))
        ) from None


def _say_kept(call: Call, path: Path, copy: Path | None) -> None:
    if copy:
        warning = tr("{path} held work that is not StormGIS's, so a copy of it is kept as {copy}.")
        call.feedback.pushWarning(warning.format(path=path, copy=copy.name))


def _companion_places(call: Call, result: Path, home: Path, tables: list[str]) -> dict[str, tuple[Path, str]]:
    """The file and the layer in which each of the result's layers will be: its own GeoPackage, or the whole result.

    Temporary pipes have a copy of that, since the next run may overwrite the user's.
    """
    whole = asked_file(call, "OUTPUT")
    if whole is None or asked_file(call, sink_name("pipes")) is None:
        folder = home if whole is None else temporary_home()
        folder.mkdir()
        _publish(call, list(result.parent.iterdir()), folder)
        whole = folder / result.name
    apart = {table: asked_file(call, sink_name(table)) for table in tables}
    return {
        table: (path, "") if path and path.suffix.lower() in (".gpkg", ".shp") else (whole, table)
        for table, path in apart.items()
    }


def temporary_home() -> Path:
    """A name for a folder that lasts until QGIS is closed."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() / f"result_{uuid4().hex}"


def _deliver_layer(call: Call, result: Path, name: str, styles: Styles | None, settings: Rows) -> str | None:
    key = sink_name(name)
    if not call.parameters.get(key):
        return None
    path, layer = asked_file(call, key), open_layer(result, name)
    if path and (contents := contents_at(path)) and contents.edited:
        with working_folder(path.parent) as staging:
            _say_kept(call, path, keep_copy(path, staging))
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
        with TemporaryDirectory(dir=draft.parent.parent) as folder:
            converted = Path(folder, Path(destination).name)
            is_refused = driver == "GPKG" and Path(destination).exists()
            if is_refused or gdal.Translate(str(converted), str(draft), format=driver or "GTiff") is None:
                refusal = tr("The {output} cannot be written to {path}. Choose a .tif file.")
                raise QgsProcessingException(refusal.format(output=tr(file.label), path=destination))
            _publish(call, list(Path(folder).iterdir()), Path(destination).resolve().parent)
        return destination
    path = asked_file(call, key)
    if path is None:
        return None
    with TemporaryDirectory(dir=draft.parent.parent) as folder:
        _publish(call, [Path(shutil.copy(draft, Path(folder, path.name)))], path.parent)
    return str(path)
