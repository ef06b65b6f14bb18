"""Render a result's map and profiles to PNG, with the styles stored in it. Run with QGIS's Python:

/usr/bin/python3 tools/render.py demo/demo.gpkg docs/images
"""

from __future__ import annotations

import argparse
import os
from collections import Counter
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLegendStyle,
    QgsMapLayerStyle,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QFont, QImage, QPainter

WIDTH = 1400
DPI = 96
LEGEND_WIDTH = 170


def open_layers(path: Path, *names: str) -> list[QgsVectorLayer]:
    """The layers that the file has and that hold something. QGIS loads each one's default style."""
    layers = (QgsVectorLayer(f"{path}|layername={name}", name.replace("_", " ").capitalize()) for name in names)
    return [layer for layer in layers if layer.isValid() and layer.featureCount()]


def one_run(layer: QgsVectorLayer, run: int) -> QgsVectorLayer:
    """A styled copy in memory, because a filter on the layer itself would open the file for writing."""
    part = layer.materialize(QgsFeatureRequest().setFilterExpression(f"run = '{run}'"))
    look = QgsMapLayerStyle()
    look.readFromLayer(layer)
    look.writeToLayer(part)
    return part


def render(layers: list[QgsVectorLayer], extent: QgsRectangle) -> QImage:
    """The layers, first on top, as the canvas would show them."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputDpi(DPI)
    settings.setOutputSize(QSize(WIDTH, min(WIDTH, round(WIDTH * extent.height() / extent.width()))))
    settings.setExtent(extent)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def with_legend(picture: QImage, layers: list[QgsVectorLayer]) -> QImage:
    tree = QgsLayerTree()
    for layer in layers:
        tree.addLayer(layer)
    settings = QgsLegendSettings()
    for part, weight in (
        (QgsLegendStyle.Style.Subgroup, QFont.Weight.Bold),
        (QgsLegendStyle.Style.SymbolLabel, QFont.Weight.Normal),
    ):
        look = settings.style(part)
        look.setFont(QFont(QFont().family(), 8, weight))
        settings.setStyle(part, look)
    model = QgsLayerTreeModel(tree)

    page = picture.copy(0, 0, picture.width() + LEGEND_WIDTH, picture.height())
    painter = QPainter(page)
    painter.fillRect(picture.width(), 0, LEGEND_WIDTH, page.height(), Qt.GlobalColor.white)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    context = QgsRenderContext.fromQPainter(painter)
    painter.translate(picture.width(), 20)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    QgsLegendRenderer(model, settings).drawLegend(context)
    painter.end()
    return page


def around(boxes: list[QgsRectangle], margin: float) -> QgsRectangle:
    """The boxes together, with a margin that is a share of the longer side."""
    extent = QgsRectangle(boxes[0])
    for box in boxes:
        extent.combineExtentWith(box)
    return extent.buffered(margin * max(extent.width(), extent.height()))


def stacked(*pictures: QImage) -> QImage:
    """One above another, in 256 colours, which makes a small file."""
    page = QImage(pictures[0].width(), sum(one.height() for one in pictures), QImage.Format.Format_RGB32)
    painter, top = QPainter(page), 0
    for one in pictures:
        painter.drawImage(0, top, one)
        top += one.height()
    painter.end()
    counts = Counter(memoryview(page.constBits().asstring(page.sizeInBytes())).cast("I"))
    common = [colour for colour, _ in counts.most_common()]
    # The commonest of each family of like colours goes first, or a legend's small swatches would be lost.
    families = {colour & 0xE0E0E0: colour for colour in reversed(common)}
    palette = list(dict.fromkeys([*sorted(families.values(), key=counts.get, reverse=True), *common]))
    return page.convertToFormat(QImage.Format.Format_Indexed8, palette[:256])


def save_water(result: Path, folder: Path) -> None:
    town, profile = open_layers(result, "nodes", "pipes"), open_layers(result, "profile_points", "profile_lines")
    pictures = [with_legend(render(town, around([layer.extent() for layer in town], 0.055)), town)]
    if profile:
        pictures.append(with_legend(render(profile, around([profile[-1].extent()], 0.05)), profile[1:]))
    stacked(*pictures).save(str(folder / "water.png"))


def save_pictures(result: Path, folder: Path, run: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if open_layers(result, "nodes"):
        save_water(result, folder)
        return
    town = open_layers(result, "issues", "manholes", "pipes", "catchments")
    if not town:
        raise SystemExit(f"{result} is not a StormGIS result.")
    picture = render(town, around([layer.extent() for layer in town], 0.035))
    with_legend(picture, town).save(str(folder / "map.png"))

    for name, shown in (("inlets", ("new_inlets", "bypass")), ("major", ("overflows", "overland", "ponds"))):
        if layers := [layer for layer in open_layers(result, *shown) if layer.featureCount()]:
            layers = [*open_layers(result, "manholes"), *layers]
            picture = render(layers, around([layer.extent() for layer in layers], 0.035))
            with_legend(picture, layers[1:]).save(str(folder / f"{name}.png"))

    profiles = [one_run(layer, run) for layer in open_layers(result, "profile_points", "profile_lines")]
    if profiles and profiles[-1].featureCount():
        picture = render(profiles, around([profiles[-1].extent()], 0.04))
        with_legend(picture, profiles[1:]).save(str(folder / "profile.png"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="a GeoPackage that StormGIS wrote")
    parser.add_argument("folder", type=Path, help="where map.png, profile.png and others go, or water.png")
    parser.add_argument("--run", type=int, default=1, help="the run to show in profile.png")
    arguments = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], False)
    application.initQgis()
    save_pictures(arguments.result, arguments.folder, arguments.run)
    application.exitQgis()


if __name__ == "__main__":
    main()
