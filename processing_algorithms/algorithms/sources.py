"""A run's inputs, as files that the engine can read."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from ...stormgis.spec.jobs import Input
from ..accepted import accepted
from ..call import Call
from ..engine.child import stop_if_cancelled
from ..geopackage import attribute_fields, copy_features, create_layer
from ..layers import file_of, file_source
from ..results.carried import settings_of, write_settings
from ..results.companions import open_companions, saved_companions
from ..translation import tr

_EDITED = ("manholes", "nodes", "catchments", "crossings")  # the companions from which a job reads what was typed


def write_sources(call: Call, scratch: Path, folders: dict[str, str]) -> tuple[list[str], dict[str, str]]:
    """The engine's arguments, and the name by which the user knows each temporary file.

    The engine is told what each copy stands for, so that the result can say where its inputs are. `folders` has the
    folder that its own files will be moved to.
    """
    arguments, names, call = [], {}, _with_selection(call)
    stand_ins = dict(folders)
    for source in call.job.inputs:
        key = source.name.upper()
        if source.kind == "file":
            if call.text(key):
                arguments.append(f"--{source.name}={Path(call.text(key)).resolve()}")
            continue
        layer = call.layer(key)
        if layer is None:
            if call.text(key).lower() == "none" and not source.required:  # the result is to forget this input
                arguments.append(f"--{source.name}=none")
            elif source.required or call.text(key):
                fault = tr("{input}: '{given}' cannot be opened. Choose a layer, or check the path.")
                raise QgsProcessingException(fault.format(input=tr(source.label), given=call.text(key)))
            continue
        path = (_raster if source.kind == "raster" else _vector)(call, source, scratch)
        arguments.append(f"--{source.name}={path}")
        if path.startswith(str(scratch)):
            names.update(_names_of(path, layer))
            is_whole = source.kind != "raster" and _is_as_saved(layer, call.parameters.get(key))
            stand_ins[path] = file_source(layer) if file_of(layer) and (is_whole or source.name == "pipes") else ""
    pipes = call.layer("PIPES") if call.parameters.get("PIPES") else None
    companions = saved_companions(pipes)
    for name, layer in open_companions(pipes, call.context).items():
        # What is saved in a file is read from there, whatever filter the map has on it.
        if name in _EDITED and (layer.isModified() or not file_of(layer)):
            (scratch / "beside").mkdir(exist_ok=True)
            companions[name] = _copy(call, name, layer, layer.getFeatures(), scratch / "beside")
            names.update(_names_of(companions[name], layer))
    (scratch / "copies.json").write_text(json.dumps({"stand_ins": stand_ins, "companions": companions}), "utf-8")
    return [*arguments, f"--copies={scratch / 'copies.json'}"], names


def _names_of(copy: str, layer: QgsMapLayer) -> dict[str, str]:
    file, bar, options = copy.partition("|")
    return {form + end: f"'{layer.name()}'" for form in (file, Path(file).name) for end in ("", bar + options)}


def _with_selection(call: Call) -> Call:
    """A job that takes a `selection` gets every pipe as well: the flow in those selected comes from the others."""
    pipes = call.parameters.get("PIPES")
    takes_one = any(source.name == "selection" for source in call.job.inputs)
    if not takes_one or not isinstance(pipes, QgsProcessingFeatureSourceDefinition):
        return call
    chosen = call.parameters.get("SELECTION") or pipes
    return replace(call, parameters={**call.parameters, "PIPES": call.layer("PIPES"), "SELECTION": chosen})


def _vector(call: Call, source: Input, scratch: Path) -> str:
    """The layer's own GeoPackage, or a copy of the features, which serves selections, edits and databases."""
    key = source.name.upper()
    layer = call.layer(key)
    features = call.algorithm.parameterAsSource({key: call.value(key)}, key, call.context)
    if layer is None or features is None:
        raise _wrong_kind(source)
    is_named = re.fullmatch(r"[^|!]+\.gpkg\|layername=[^|]+", layer.source())
    if is_named and _is_as_saved(layer, call.parameters.get(key)):
        return file_source(layer)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks  # the engine reports and keeps these
    return _copy(call, source.name, layer, features.getFeatures(QgsFeatureRequest(), unchecked), scratch, features)


def _copy(
    call: Call,
    name: str,
    layer: QgsVectorLayer,
    features: Iterable[QgsFeature],
    scratch: Path,
    like: QgsFeatureSource | None = None,
) -> str:
    path, like = scratch / f"stormgis_{name}.gpkg", layer if like is None else like
    fields = attribute_fields(like.fields(), layer)
    # A selection comes in no fixed order, and generated ids follow the order. Unsaved features count down.
    in_order = sorted(_until_cancelled(call, features), key=lambda one: (one.id() < 0, abs(one.id())))
    _blank_pending(in_order, layer)
    copy_features(in_order, fields, create_layer(path, name, fields, like), layer.name())
    if name == "pipes" and (rows := settings_of(layer)):
        write_settings(path, rows)
    return f"{path}|layername={name}"


def _blank_pending(features: list[QgsFeature], layer: QgsVectorLayer) -> None:
    """Until a new feature is saved, a column that its database fills holds words such as "nextval(...)"."""
    provider = layer.dataProvider()
    clauses = {name: provider.defaultValueClause(at) for at, name in enumerate(provider.fields().names())}
    for feature in (one for one in features if one.id() < 0):
        for name in feature.fields().names():
            if clauses.get(name) and feature[name] == clauses[name]:
                feature[name] = None


def _is_as_saved(layer: QgsVectorLayer, value: Any) -> bool:
    """Whether the input is all of a layer in a file, and nothing that QGIS alone knows of."""
    provider = layer.dataProvider()
    return bool(
        layer.providerType() == "ogr"
        and file_of(layer)
        and not isinstance(value, QgsProcessingFeatureSourceDefinition)
        and not (layer.isEditable() or layer.subsetString())
        and layer.fields().names() == provider.fields().names()
        and layer.crs() == provider.crs()
    )


def _until_cancelled(call: Call, features: Iterable[QgsFeature]) -> Iterator[QgsFeature]:
    for feature in features:
        stop_if_cancelled(call.feedback)
        yield feature


def _raster(call: Call, source: Input, scratch: Path) -> str:
    """The raster's own file, or a view of it with the CRS that the user gave the layer."""
    layer = call.algorithm.parameterAsRasterLayer(call.parameters, source.name.upper(), call.context)
    if layer is None:
        raise _wrong_kind(source)
    provider = layer.dataProvider()
    if layer.providerType() != "gdal" or provider.userNoDataValues(1):
        raise QgsProcessingException(
            tr(
                "{input}: '{layer}' is not a raster file, or has no-data values that only QGIS "
                "knows of. Save it as a GeoTIFF (Export > Save As), and use that."
            ).format(input=tr(source.label), layer=layer.name())
        )
    path = str(file_of(layer) if Path(layer.source()).is_file() else layer.source())
    if layer.crs() == provider.crs() or not layer.crs().isValid():
        return path
    view = str(scratch / f"stormgis_{source.name}.vrt")
    wkt = layer.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)
    accepted(gdal.Translate(view, path, format="VRT", outputSRS=wkt), layer.name())
    return view


def _wrong_kind(source: Input) -> QgsProcessingException:
    faults = {
        "point": tr("{input} must be a layer of points. Choose another."),
        "line": tr("{input} must be a layer of lines. Choose another."),
        "polygon": tr("{input} must be a layer of polygons. Choose another."),
        "raster": tr("{input} must be a raster layer. Choose another."),
    }
    fault = faults.get(source.kind, tr("{input} must be a vector layer. Choose another."))
    return QgsProcessingException(fault.format(input=tr(source.label)))
