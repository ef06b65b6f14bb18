"""The styles that a result stores, and putting them on a layer."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsMapLayerStyle, QgsProcessingException, QgsVectorLayer

from ...stormgis.spec.fields import LAYERS
from ..accepted import accepted
from ..geopackage import open_layer
from ..translation import tr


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
            accepted(manager.removeStyle(name), name)
        QgsMapLayerStyle(self.default).writeToLayer(layer)
        title = tr("Status") if self.others else "default"
        accepted(manager.currentStyle() == title or manager.renameStyle(manager.currentStyle(), title), title)
        for name, qml in self.others.items():
            accepted(manager.addStyle(name, QgsMapLayerStyle(qml)), name)

    def save(self, layer: QgsVectorLayer) -> None:
        """Into the layer's own GeoPackage."""
        for name, qml in {**self.others, self.layer: self.default}.items():
            QgsMapLayerStyle(qml).writeToLayer(layer)
            store_style(layer, name, is_default=name == self.layer)


def store_style(layer: QgsVectorLayer, name: str, is_default: bool) -> None:
    """The layer's present style and form, into its GeoPackage."""
    if error := layer.saveStyleToDatabase(name, "StormGIS", is_default, ""):
        fault = tr("The style of '{name}' cannot be saved: {error}")
        raise QgsProcessingException(fault.format(name=layer.name(), error=error))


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
