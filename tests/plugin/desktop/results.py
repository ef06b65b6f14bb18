"""The toolbox, a dialog and the map, as a user meets them."""

import processing
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QAbstractSpinBox
from qgis.utils import iface
from screen import screenshot
from stormgis_qgis.stormgis.spec.jobs import GROUPS, JOBS
from support import algorithm, wait_for


def run_in(dialog):
    finished = []
    dialog.algorithmFinished.connect(lambda succeeded, _: finished.append(succeeded))
    dialog.show()
    dialog.runAlgorithm()
    wait_for(lambda: finished)
    assert finished[0]


def named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def test_dialogs_are_short_and_a_run_makes_a_map(town):
    algorithms = QgsApplication.processingRegistry().providerById("stormgis").algorithms()
    assert [key for _, key in sorted({(one.group(), one.groupId()) for one in algorithms})] == list(GROUPS)

    for job in JOBS.values():
        rows = [item.name for item in (*job.inputs, *job.settings) if not item.advanced]
        assert len(rows) <= 10, (job.name, rows)
    assert "Fire flow (L/s or gpm)" in algorithm("water").shortHelpString()

    demo = processing.createAlgorithmDialog("stormgis:demo")
    assert [name for name in demo.mainWidget().wrappers if name.startswith("OUTPUT")] == ["OUTPUT", "OUTPUT_DEM"]
    assert {box.text() for box in demo.mainWidget().findChildren(QAbstractSpinBox)} == {"Not set"}
    run_in(demo)
    demo.close()
    (group,) = QgsProject.instance().layerTreeRoot().children()
    assert group.name() == JOBS["demo"].title
    screenshot("result")
    view, network = iface.mapCanvas().extent(), named("Pipes (demo)").extent()
    assert view.contains(network)
    assert min(view.width() / network.width(), view.height() / network.height()) < 1.5

    # A dialog that stays open follows its inputs to the layers that replace them.
    levels = processing.createAlgorithmDialog("stormgis:levels")
    levels.setParameters({"PIPES": named("Pipes (demo)"), "MANHOLES": named("Manholes (demo)")})
    run_in(levels)
    levels.setParameters({"PIPES": named("Pipes (levels)"), "MANHOLES": named("Manholes (levels)")})
    first = named("Pipes (levels)").id()
    run_in(levels)
    values = levels.createProcessingParameters()
    assert first != values["PIPES"] == named("Pipes (levels)").id()
    assert values["MANHOLES"] == named("Manholes (levels)").id()
    assert iface.mapCanvas().extent() == view
