"""Copying features into and out of GeoPackages, through QGIS."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFeatureSource,
    QgsFields,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .translation import tr

BATCH = 5000


def open_layer(path: Path, name: str) -> QgsVectorLayer | None:
    """A layer with its default style, or None where the file has no such layer."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True  # or QGIS may ask the user for a CRS, from a background thread
    layer = QgsVectorLayer(f"{path}|layername={name}", name, "ogr", options)
    return layer if layer.isValid() else None


def attribute_fields(fields: QgsFields, layer: QgsVectorLayer | None) -> QgsFields:
    """The fields without a GeoPackage's own row number, which QGIS alone shows as an attribute."""
    kept = QgsFields(fields)
    if layer is not None and layer.providerType() == "ogr":
        for index in layer.primaryKeyAttributes():
            if fields.at(index).name() in ("fid", "stormgis_fid"):  # any other key is the user's own
                kept.remove(index)
    return kept


def own_columns(fields: QgsFields) -> list[str]:
    """Layer options that name the key and geometry columns, so that neither takes a column of the user's."""
    taken = {name.lower() for name in fields.names()}
    options = {"FID": "fid", "GEOMETRY_NAME": "geom"}
    return [f"{option}=stormgis_{name}" for option, name in options.items() if name in taken]


def create_layer(path: Path, name: str, fields: QgsFields, like: QgsFeatureSource) -> QgsVectorFileWriter:
    """A new layer with the geometry type and CRS of `like`. It is complete once the writer is dropped."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.layerOptions = "GPKG", name, own_columns(fields)
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(path), fields, like.wkbType(), like.sourceCrs(), QgsCoordinateTransformContext(), options
    )
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise QgsProcessingException(
            tr(
                "The layer '{name}' cannot be written to {path}: {cause} "
                "Check that the disk has room, and that no two columns share a name."
            ).format(name=name, path=path, cause=writer.errorMessage())
        )
    return writer


def copy_features(features: Iterable[QgsFeature], fields: QgsFields, sink: QgsFeatureSink, name: str) -> None:
    """Write these fields of every feature. A lost feature would change the design, so it is an error."""
    remaining, kept = iter(features), set(fields.names())
    while batch := list(islice(remaining, BATCH)):
        # Deleting in place spares each value the way through Python.
        for at in reversed([at for at, column in enumerate(batch[0].fields().names()) if column not in kept]):
            for feature in batch:
                feature.deleteAttribute(at)
                feature.setFields(fields, False)
        if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
            raise _unwritten(sink, name)
    if not sink.flushBuffer():  # a sink that holds features back may fail only now
        raise _unwritten(sink, name)


def _unwritten(sink: QgsFeatureSink, name: str) -> QgsProcessingException:
    fault = tr(
        "The features of '{name}' cannot be written: {cause} "
        "Check that the disk has room, and that the format can hold the feature's values."
    )
    return QgsProcessingException(fault.format(name=name, cause=sink.lastError()))
