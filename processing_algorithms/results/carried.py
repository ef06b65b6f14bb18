"""The settings and rainfall that made a result. They travel with its pipes, so that jobs chain."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from qgis.core import QgsFeature, QgsVectorLayer

from ..geopackage import copy_features, create_layer
from ..layers import file_of, own_key

TABLE = "stormgis_settings"
COLUMNS = ("name", "value", "source")

Rows = list[list[str]]


def read_settings(path: Path) -> Rows:
    """Not through QGIS, whose open connections to a file can fail, unheard, once one of its layers is edited."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            rows = database.execute("SELECT name, value, source FROM stormgis_settings").fetchall()
    except sqlite3.Error:
        return []
    return [[str(cell or "") for cell in row] for row in rows]


def write_settings(path: Path, rows: Rows) -> None:
    table = QgsVectorLayer("None?" + "&".join(f"field={name}:string(0)" for name in COLUMNS), TABLE, "memory")
    features = [QgsFeature(table.fields()) for _ in rows]
    for feature, row in zip(features, rows):
        feature.setAttributes(row)
    copy_features(features, table.fields(), create_layer(path, TABLE, table.fields(), table), TABLE)


def attach_settings(layer: QgsVectorLayer, rows: Rows) -> None:
    """Keep the settings on a temporary layer, which has no file to hold them."""
    layer.setCustomProperty(own_key(layer, "settings"), json.dumps(rows))


def settings_of(layer: QgsVectorLayer | None) -> Rows:
    """The settings that a layer carries: its own, or those of its GeoPackage."""
    if layer is not None and layer.customProperty(own_key(layer, "settings")):
        rows: Rows = json.loads(layer.customProperty(own_key(layer, "settings")))
        return rows
    path = file_of(layer)
    return read_settings(path) if path and path.suffix.lower() == ".gpkg" else []
