"""The docked profile, used as an engineer would: select, edit, undo and design again."""

import importlib
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import processing
import qgis.utils
from qgis.core import NULL, QgsApplication, QgsFeatureRequest, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QEvent, QLocale, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit, QTextEdit
from qgis.utils import iface
from screen import screenshot
from support import TEMPORARY, layer, storm, wait_for

SIZE, INVERT_UP, INVERT_DN, LOCKED = 1, 2, 3, 4
OUTPUTS = ("PIPES", "MANHOLES", "CATCHMENTS", "PROFILE_LINES", "PROFILE_POINTS", "ISSUES")


def open_dock():
    dock = qgis.utils.plugins["stormgis_qgis"].dock
    dock.toggleViewAction().trigger()
    wait_for(dock.isVisible)
    return dock


def settle():
    for _ in range(3):
        QgsApplication.processEvents()


def select(pipes, *names):
    iface.setActiveLayer(pipes)
    pipes.selectByIds([feature.id() for feature in pipes.getFeatures() if feature["id"] in names])
    settle()


def shown(dock):
    return [pipe.word("id") for pipe in dock.view.model.section.pipes]


def rows(features):
    names = [name for name in features.fields().names() if name != "fid"]
    return {feature["id"]: {name: feature[name] for name in names} for feature in features.getFeatures()}


def type_in(dock, pipe, column, entry):
    index = dock.view.model.index(shown(dock).index(pipe), column)
    dock.view.table.setCurrentIndex(index)
    dock.view.table.edit(index)
    editor = next(one for one in dock.view.table.findChildren(QLineEdit) if one.isVisible())
    if entry is not None:
        editor.setText(entry)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    settle()


def press(dock):
    repeat = importlib.import_module("stormgis_qgis.processing_algorithms.dock.repeat").repeat_of(dock.result)
    assert not repeat.doubts, repeat  # or a dialog would wait for ever
    dock.view.run.click()


def again(dock):
    press(dock)
    wait_for(lambda: dock.again is None)
    settle()
    return dock.result.pipes


def with_dialog(dock, act):
    """Press the button, and hand the dialog that opens to `act`."""
    seen = []

    def answer():
        dialogs = (one for one in QApplication.topLevelWidgets() if hasattr(one, "runButton") and one.isVisible())
        if (dialog := next(dialogs, None)) is None:  # not yet open: unless asked again, it would wait for ever
            QTimer.singleShot(10, answer)
            return
        try:
            seen.append(act(dialog))
        finally:
            dialog.close()

    QTimer.singleShot(0, answer)
    dock.view.run.click()
    settle()
    return seen[0]


def test_select_edit_and_design_again(town):
    project, dem = QgsProject.instance(), QgsRasterLayer(str(town / "demo_dem.tif"), "dem")
    # Polygons, settings and a column mapping, each of which changes the design if a second run lacks or repeats it.
    land = layer(town / "demo.gpkg", "catchments").materialize(QgsFeatureRequest().setNoAttributes().setLimit(4))
    project.addMapLayer(land)
    given = {**storm(town), "CATCHMENTS": land.id(), "MIN_COVER": 1.2, "RETURN_PERIOD": 25, "FIELDS": "diameter="}
    processing.runAndLoadResults("stormgis:design", {**given, **{f"OUTPUT_{name}": TEMPORARY for name in OUTPUTS}})
    pipes, dock = iface.activeLayer(), open_dock()
    view, first = dock.view, rows(pipes)

    select(pipes, "P12", "P3")
    assert shown(dock) == ["P12", "P13", "P14", "P2", "P3"]
    select(pipes, "P12", "P3", "P15")
    assert "branches at M2" in view.notes.text()
    select(pipes, "P1")
    assert shown(dock) == [f"P{number}" for number in range(1, 8)]
    assert "straight" not in view.notes.text()
    for pipe in view.model.section.pipes:  # the drawn ground is the DEM's, to within its cells and the thinning
        route = pipes.getFeature(pipe.fid).geometry()
        for share in (0.25, 0.5, 0.75):
            truth = dem.dataProvider().sample(QgsPointXY(route.interpolate(share * route.length()).asPoint()), 1)[0]
            assert abs(pipe.level("ground", pipe.up.station + share * pipe["length"]) - truth) < 0.08
        assert abs(pipe.placed(pipe.stored["invert"])[0][1][1] - pipe["invert_dn"]) < 1e-6
    assert not view.model.section.is_stale
    manholes = rows(dock.result.manholes)
    pipes = again(dock)
    assert (rows(pipes), rows(dock.result.manholes)) == (first, manholes)
    layers = project.count()

    QLocale.setDefault(QLocale("de_DE"))
    for column, entry in ((SIZE, "wide"), (SIZE, "0,6"), (SIZE, "1.200"), (SIZE, "inf"), (INVERT_UP, "450")):
        type_in(dock, "P2", column, entry)
        assert f"'{entry}' was not accepted" in view.status.text()
    type_in(dock, "P2", INVERT_UP, None)
    assert not pipes.isModified()
    type_in(dock, "P4", INVERT_DN, "40,25")
    QLocale.setDefault(QLocale("en_US"))
    assert rows(pipes)["P4"] == {**first["P4"], "invert_dn": 40.25}
    assert view.model.section.pipes[3].lines["invert"][0][1][1] == 40.25
    assert "out of date" in view.status.text()
    view.undo.click()
    settle()
    assert rows(pipes) == first and not view.model.section.is_stale
    cell = view.table.visualRect(view.model.index(0, LOCKED))
    for is_locked in (True, False):
        QTest.mouseClick(
            view.table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(cell.left() + 10, cell.center().y())
        )
        settle()
        assert rows(pipes)["P1"]["locked"] is is_locked

    type_in(dock, "P4", INVERT_DN, "40.25")
    type_in(dock, "P2", SIZE, "1050")
    type_in(dock, "P1", SIZE, "375")
    assert view.model.setData(view.model.index(0, LOCKED), Qt.CheckState.Checked, Qt.ItemDataRole.CheckStateRole)
    type_in(dock, "P2", INVERT_UP, "")
    type_in(dock, "P2", INVERT_DN, "")
    assert rows(pipes)["P2"]["invert_up"] == NULL
    screenshot("dock_edited")
    edited = rows(pipes)

    press(dock)
    assert view.cancel.isVisible() and not view.run.isEnabled()
    view.cancel.click()
    wait_for(lambda: dock.again is None)
    assert "Cancelled" in view.status.text()
    press(dock)
    wait_for(engines)
    os.kill(engines()[0], signal.SIGKILL)
    wait_for(lambda: dock.again is None)
    assert "still in the layer" in view.status.text() and "Cancelled" not in view.status.text()
    assert dock.result.pipes is pipes and rows(pipes) == edited

    pipes = again(dock)
    second = rows(pipes)
    assert [feature["id"] for feature in pipes.selectedFeatures()] == ["P1"] and len(shown(dock)) == 7
    assert (second["P1"]["diameter"], second["P2"]["diameter"], second["P4"]["invert_dn"]) == (375, 1050, 40.25)
    assert {name for name, row in second.items() if row["locked"]} == {"P1"}  # other typed values are kept unlocked
    assert "capacity" in second["P1"]["flags"] and second["P2"]["cover"] >= 1.2
    assert first["P3"]["diameter"] < 1050 <= second["P3"]["diameter"]
    assert second["P5"]["invert_up"] <= 40.25 < first["P5"]["invert_up"]
    assert not view.model.section.is_stale and project.count() == layers
    assert len(project.layerTreeRoot().findGroups()) == 1

    x = round(view.chart.frame.x(view.model.section.pipes[0].dn.station / 2))
    assert view.chart.readout(x)[0] == "P1 · 375 mm"
    QTest.mouseClick(view.chart, Qt.MouseButton.LeftButton, pos=QPoint(x, 50))
    assert view.table.currentIndex().row() == 0
    iface.mainWindow().resizeDocks([dock], [430], Qt.Orientation.Vertical)
    settle()
    QTest.mouseMove(view.chart, QPoint(round(0.73 * view.chart.width()), 60))
    QTest.qWait(100)
    screenshot("dock")
    screenshot("dock_alone", dock)

    project.removeMapLayer(dock.result.manholes)
    settle()
    assert len(shown(dock)) == 7 and "manholes were not found" in view.notes.text()
    view.grab()
    project.removeMapLayer(pipes)
    settle()
    assert not shown(dock) and not view.run.isEnabled()


def engines():
    children = [pid for path in Path("/proc/self/task").glob("*/children") for pid in path.read_text().split()]
    return [int(pid) for pid in children if b"--messages" in Path("/proc", pid, "cmdline").read_bytes()]


def test_a_result_from_a_file_and_unloading(town):
    project, dock = QgsProject.instance(), open_dock()
    path = Path(shutil.copy(town / "demo.gpkg", "result.gpkg")).resolve()
    with closing(sqlite3.connect(path)) as database, database:  # as an earlier release wrote it
        database.execute("DELETE FROM stormgis_settings WHERE name LIKE 'held.%'")
    index = importlib.import_module("stormgis_qgis.processing_algorithms.dock.index")
    usual, index.AT_ONCE = index.AT_ONCE, 0  # read in the background, as a city is
    pipes = project.addMapLayer(layer(path, "pipes"))
    first = rows(pipes)
    select(pipes, "P12")
    wait_for(lambda: "as computed" in dock.view.notes.text(), 20)
    index.AT_ONCE = usual
    assert shown(dock)[-1] == "P7" and "straight" not in dock.view.notes.text()
    type_in(dock, "P13", SIZE, "450")
    assert pipes.commitChanges()
    settle()
    assert dock.view.model.section.is_stale and "straight" not in dock.view.notes.text()
    *buried, outfall = dock.view.model.section.nodes
    assert all(node["rim"] > node.floor for node in buried) and abs(outfall["rim"] - outfall.floor) < 0.001  # daylights

    pipes.setSubsetString("diameter > 300")
    dock.view.run.click()
    assert dock.again is None and "filter" in dock.view.status.text()
    pipes.setSubsetString("")
    select(pipes, "P12")

    # Nothing says which DEM made this file, so the user is asked.
    asked = with_dialog(dock, lambda dialog: dialog.createProcessingParameters())
    assert asked["PIPES"] in (pipes.id(), pipes.source()) and asked["MANHOLES"] == f"{path}|layername=manholes"
    assert dock.result.pipes is pipes

    pipes.startEditing()
    by_name = {feature["id"]: feature.id() for feature in pipes.getFeatures()}
    for name, field, value in (("P3", "to_id", "M2"), ("P2", "invert_up", NULL), ("P14", "length", NULL)):
        pipes.changeAttributeValue(by_name[name], pipes.fields().indexOf(field), value)
    settle()
    assert shown(dock) == ["P12", "P13", "P14", "P2", "P3"] and "loop" in dock.view.notes.text()
    assert abs(dock.view.model.section.length - sum(first[name]["length"] for name in shown(dock))) < 0.1
    screenshot("dock_dirty", dock)
    pipes.rollBack()

    # From the dialog, the new result takes over, and the file keeps its unsaved edit.
    type_in(dock, "P14", SIZE, "525")

    def run(dialog):
        dialog.setParameters({**asked, "DEM": str(town / "demo_dem.tif")})
        dialog.runButton().click()
        wait_for(dialog.runButton().isEnabled)
        assert dialog.results(), dialog.findChild(QTextEdit, "txtLog").toPlainText()[-900:]

    with_dialog(dock, run)
    assert pipes.isModified() and not project.layerTreeRoot().findLayer(pipes.id()).isVisible()
    pipes = dock.result.pipes
    assert shown(dock)[0] == "P12" and not dock.view.model.section.is_stale
    assert [rows(pipes)[name]["diameter"] for name in ("P13", "P14")] == [450, 525]

    plugin = qgis.utils.plugins["stormgis_qgis"]
    plugin.first_run.demo()
    wait_for(lambda: dock.result is not None and dock.result.pipes is not pipes)
    select(dock.result.pipes, "P8")
    sized = ("diameter", "invert_up", "invert_dn", "q_design", "hgl_up")
    assert all(row[name] == first[key][name] for key, row in rows(again(dock)).items() for name in sized)
    kept = rows(dock.result.pipes)  # nothing has changed, so the large storm still holds
    assert all(row["q_major"] == first[key]["q_major"] for key, row in kept.items()) and shown(dock)[0] == "P8"

    QgsApplication.instance().setUITheme("Night Mapping")
    iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
    iface.mainWindow().resizeDocks([dock], [700], Qt.Orientation.Horizontal)
    settle()
    screenshot("dock_dark")
    assert dock.view.chart.grab().toImage().pixelColor(1, 1).lightness() < 60

    pipes = dock.result.pipes
    type_in(dock, "P9", SIZE, "450")
    press(dock)
    assert qgis.utils.unloadPlugin("stormgis_qgis")
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not iface.mainWindow().findChild(QDockWidget, "stormgis_profile_dock")
    assert rows(pipes)["P9"]["diameter"] == 450
    select(pipes, "P1")
    for edited in project.mapLayers().values():  # or QGIS may ask whether to save
        assert not edited.isEditable() or edited.rollBack()
    project.clear()
    settle()
