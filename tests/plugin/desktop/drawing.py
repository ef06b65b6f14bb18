"""A new project and Write results, as their user meets them."""

import processing
from projects import drawn_project
from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsRectangle, QgsVectorLayerUtils
from qgis.gui import QgsAttributeDialog, QgsAttributeEditorContext
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit
from qgis.utils import iface
from screen import screenshot
from support import column, in_memory, wait_for


def test_a_new_project_snaps_and_its_form_keeps_blanks_blank(town):
    pipes, manholes = drawn_project()
    canvas = iface.mapCanvas()
    wait_for(lambda: canvas.isVisible() and canvas.layers())
    canvas.setExtent(QgsRectangle(499970, 3999950, 500150, 4000050))
    screenshot("new_project")
    near = QgsPointXY(500060, 4000000 + 5 * canvas.mapUnitsPerPixel())
    assert canvas.snappingUtils().snapToMap(near).point() == QgsPointXY(500060, 4000000)

    for layer, filled in ((pipes, {"id": "P3", "shape": "box"}), (manholes, {"id": "M4", "kind": "inlet"})):
        feature = QgsVectorLayerUtils.createFeature(layer, QgsGeometry(), {}, layer.createExpressionContext())
        dialog = QgsAttributeDialog(layer, feature, False)
        dialog.setMode(QgsAttributeEditorContext.AddFeatureMode)
        dialog.show()
        choice = filled.get("shape") or filled["kind"]
        (choices,) = (box for box in dialog.findChildren(QComboBox) if box.isVisible() and box.findText(choice) >= 0)
        choices.setCurrentText(choice)
        assert filled["id"] in [box.text() for box in dialog.findChildren(QLineEdit)]
        screenshot(f"form_{layer.name()}", dialog)
        dialog.accept()
        (added,) = layer.getFeatures(f"id = '{filled['id']}'")
        values = {name: added[name] for name in layer.fields().names() if added[name] and name != "fid"}
        assert values == {**filled, "derived": '{"units":"si"}'}, values

    result, mine = (in_memory(town / file, "pipes") for file in ("demo.gpkg", "demo_town.gpkg"))
    QgsProject.instance().addMapLayers([result, mine])
    given = {"RESULT": result, "LAYER": mine, "WRITE": ["diameter"]}
    dialog = processing.createAlgorithmDialog("stormgis:write_results", given)
    dialog.show()
    screenshot("write_results", dialog)
    dialog.runAlgorithm()
    wait_for(dialog.wasExecuted)
    assert mine.isModified() and column(mine, "diameter") == column(result, "diameter")
