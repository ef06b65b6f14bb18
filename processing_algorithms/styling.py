"""The styles that a result stores, and putting them on a layer."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsMapLayerStyle, QgsVectorLayer

from ..stormgis.spec.fields import LAYERS
from .geopackage import open_layer
from .translation import tr


@dataclass(frozen=True)
class Styles:
    """The QML of one layer, whose name in the spec is `layer`."""

    layer: str
    default: str
    others: dict[str, str]

    def apply(self, layer: QgsVectorLayer) -> None:
        """The default shows, and the others are under right-click > Styles."""
        manager = layer.styleManager()
        for name in set(manager.styles()) - {manager.currentStyle()}:  # later versions of QGIS load all that are stored
            manager.removeStyle(name)
        QgsMapLayerStyle(self.default).writeToLayer(layer)
        manager.renameStyle(manager.currentStyle(), tr("Status") if self.others else "default")
        for name, qml in self.others.items():
            manager.addStyle(name, QgsMapLayerStyle(qml))

    def save(self, layer: QgsVectorLayer) -> None:
        """Into the layer's own GeoPackage."""
        for name, qml in {**self.others, self.layer: self.default}.items():
            QgsMapLayerStyle(qml).writeToLayer(layer)
            layer.saveStyleToDatabase(name, "StormGIS", name == self.layer, "")


def read_styles(result: Path) -> dict[str, Styles]:
    """By the table that they belong to. Empty for a file that is no result."""
    table = open_layer(result, "layer_styles")
    stored: dict[str, dict[str, str]] = {}
    for row in table.getFeatures() if table is not None else ():
        stored.setdefault(row["f_table_name"], {})[row["styleName"]] = row["styleQML"]
    return {
        name: Styles(kind, styles[kind], {title: qml for title, qml in styles.items() if title != kind})
        for name, styles in stored.items()
        for kind in styles
        if kind in LAYERS
    }
