"""docs/tutorial.md, as its reader follows it in QGIS. The screenshots are that page's pictures."""

import importlib.util
import os
import runpy
from pathlib import Path

import processing
import qgis.utils
from dock import SIZE, open_dock, rows, select, type_in
from first_run import choose, told
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QTextEdit, QToolBar, QTreeView
from qgis.utils import iface
from results import named, run_in
from screen import screenshot
from support import wait_for

ROOT = Path(__file__).resolve().parents[3]
PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")


def picture(name, widget=None, shaded=False):
    """Saved in 256 colours, unless a DEM's shades would spoil."""
    if folder := os.environ.get("STORMGIS_SCREENSHOTS"):
        iface.messageBar().clearWidgets()
        QTest.qWait(300)
        screenshot(name, widget)
        path = str(Path(folder, f"{name}.png"))
        if not shaded:
            runpy.run_path(str(ROOT / "tools" / "render.py"))["stacked"](QImage(path)).save(path)


def panel(name):
    return iface.mainWindow().findChild(QDockWidget, name)


def show_only(result, scale=1.25, window=(1200, 720)):
    """Untick the other groups, and fill the canvas with this one."""
    pipes = named(f"Pipes ({result})")
    for group in QgsProject.instance().layerTreeRoot().findGroups():
        group.setItemVisibilityChecked(group.findLayer(pipes) is not None)
        group.setExpanded(group.itemVisibilityChecked())
    iface.mainWindow().resize(*window)
    QTest.qWait(200)
    iface.mapCanvas().setExtent(pipes.extent().scaled(scale))
    return pipes


def submit(job, result, pictured=False, **parameters):
    """Run a dialog on a result's pipes, which bring their manholes, and give its log."""
    dialog = processing.createAlgorithmDialog(f"stormgis:{job}")
    dialog.setParameters({"PIPES": named(f"Pipes ({result})"), **parameters})
    if pictured:
        dialog.show()
        QTest.qWait(200)
        dialog.resize(800, 800)
        picture(f"tutorial_{job}", dialog)
    run_in(dialog)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return log


def quoted(log, *starts):
    """The log has each of these lines, and the page quotes it."""
    for start in starts:
        line = next(line for line in log.splitlines() if line.startswith(start))
        assert line.split(". ")[0] in PAGE, line


def test_the_tutorial(town):
    told("Ready")
    choose("demo")
    told("This town")
    for bar in iface.mainWindow().findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        bar.hide()
    iface.mainWindow().statusBar().hide()
    for name in ("Browser", "Browser2"):
        panel(name).hide()
    toolbox = panel("ProcessingToolbox")
    toolbox.show()
    tree = toolbox.findChild(QTreeView)
    tops = [tree.model().index(row, 0) for row in range(tree.model().rowCount())]
    for top in tops:
        tree.setRowHidden(top.row(), top.parent(), top.data() != "StormGIS")
    (ours,) = (top for top in tops if top.data() == "StormGIS")
    for index in (ours, *(tree.model().index(row, 0, ours) for row in range(5))):
        tree.expand(index)
    show_only("demo", 1.2, (1400, 720))
    picture("tutorial_demo", shaded=True)
    toolbox.hide()

    quoted(submit("check", "demo"), "38 pipes", "39 manholes")
    quoted(submit("design", "check", pictured=True, DEM=named("DEM"), RETURN_PERIOD=25), "38 pipes", "Cost")
    shown = [layer.name() for layer in QgsProject.instance().layerTreeRoot().checkedLayers()]
    assert {"Pipes (design)", "DEM"} <= set(shown) and not {"Pipes (demo)", "Pipes (check)"} & set(shown), shown
    pipes = show_only("design")
    pipes.styleManager().setCurrentStyle("Capacity")
    picture("tutorial_capacity")
    pipes.styleManager().setCurrentStyle("Status")

    dock, root = open_dock(), QgsProject.instance().layerTreeRoot()
    iface.mainWindow().resizeDocks([dock], [340], Qt.Orientation.Vertical)
    select(pipes, "P1")
    type_in(dock, "P2", SIZE, "900")
    dock.view.run.click()
    wait_for(lambda: dock.again is None)
    assert named("Pipes (design)") is not pipes
    assert "No check fails." in submit("report", "design", OUTPUT=str(Path("draft.html").resolve()))
    assert "<title>Untitled:" in Path("draft.html").read_text("utf-8")
    qgis.utils.plugins["processing"].resultsDock.hide()
    earlier = root.findGroup("Design storm sewer (earlier)")
    pipes.rollBack()
    QgsProject.instance().removeMapLayers(earlier.findLayerIds())
    root.removeChildNode(earlier)
    for name in ("Profile points (design)", "Profile lines (design)"):
        root.findLayer(named(name)).setItemVisibilityChecked(False)
    after = rows(show_only("design", 1.05, (1400, 940)))
    assert [after[name]["diameter"] for name in ("P2", "P3")] == [900, 900]
    assert after["P3"]["governs"].startswith("upstream_size")
    picture("qgis")
    dock.hide()
    submit("design", "design", DEM=named("DEM"), OUTPUT=str(Path("locked.gpkg").resolve()))

    quoted(submit("analyze", "design", RETURN_PERIOD=100), "38 pipes", "39 manholes")
    show_only("analyze")
    picture("tutorial_storm")

    report = Path("report.html").resolve()
    assert "\nNo check fails. Outside" in submit("report", "design", PROJECT="Demo town", OUTPUT=str(report))
    if importlib.util.find_spec("PyQt5") and importlib.util.find_spec("PyQt5.QtWebKitWidgets"):  # not in later QGIS
        view = importlib.import_module("PyQt5.QtWebKitWidgets").QWebView()
        view.setHtml(report.read_text("utf-8"), QUrl.fromLocalFile(str(report)))
        frame = view.page().mainFrame()
        wait_for(lambda: frame.findAllElements("section.form").count())
        for section in frame.findAllElements("section").toList():
            if not section.findFirst("h2").toPlainText().startswith("Storm drain"):
                section.removeFromDocument()
        for side in (Qt.Orientation.Horizontal, Qt.Orientation.Vertical):
            frame.setScrollBarPolicy(side, Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.resize(1500, 640)
        view.show()
        picture("tutorial_report", view)
