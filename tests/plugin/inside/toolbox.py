"""The provider, its dialogs, and what they put on the map."""

import os
import subprocess
import sys
from pathlib import Path

import qgis.utils
from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingParameterString, QgsProject, QgsWkbTypes
from qgis.PyQt.QtWidgets import QDoubleSpinBox
from stormgis_qgis.processing_algorithms.algorithms.job import JobAlgorithm
from stormgis_qgis.stormgis.spec.fields import LAYERS
from stormgis_qgis.stormgis.spec.jobs import JOBS, Job
from support import algorithm, column, layer, network, refusal, wait_for


def test_every_job_has_an_icon_help_and_its_settings(town):
    new = JobAlgorithm(Job("new", "New", "Design", "Has no icon of its own.", (), (), ("pipes",))).create()
    for job, made in [*((job, algorithm(job.name)) for job in JOBS.values()), (new.job, new)]:
        assert not made.icon().pixmap(16).isNull(), job.name
        for item in (*job.inputs, *job.settings):
            assert made.parameterDefinition(item.name.upper()).description().startswith(item.label), item
            assert item.label in made.shortHelpString(), item
        assert all(made.outputDefinition(f"OUTPUT_{LAYERS[name].stored.upper()}") for name in job.layers)
    assert "Least diameter (mm or in)" in algorithm("design").shortHelpString()

    # QGIS only returns False for a second parameter of one name, and the dialog would lack it.
    try:
        new.add(QgsProcessingParameterString("STANDARD"))
    except QgsProcessingException as error:
        assert "refused to add or change 'STANDARD'" in str(error)
    else:
        raise AssertionError("A parameter was lost in silence")

    assert qgis.utils.unloadPlugin("stormgis_qgis")
    assert QgsApplication.processingRegistry().providerById("stormgis") is None


def test_the_dialog_keeps_blanks_blank_and_passes_zero(town):
    dialog = AlgorithmDialog(algorithm("design"))
    names = ["STANDARD", *(setting.name.upper() for setting in JOBS["design"].settings)]

    def filled():
        values = dialog.createProcessingParameters()
        return {name: values[name] for name in names if values[name] not in (None, "")}

    dialog.setParameters(network(town))
    assert filled() == {}, filled()
    chosen = {"STANDARD": "hec22", "MIN_SLOPE": 0.00125, "PROFILES": "no", "TAILWATER_RULE": "0.8d"}
    dialog.setParameters({**network(town), **chosen})
    box = dialog.mainWidget().wrappers["MIN_COVER"].wrappedWidget()
    assert isinstance(box, QDoubleSpinBox)
    box.setValue(0)
    assert filled() == {**chosen, "MIN_COVER": 0}, filled()
    box.clear()
    assert filled() == chosen, filled()


def test_results_load_named_stacked_and_styled(town):
    dialog = AlgorithmDialog(algorithm("demo"))
    dialog.runAlgorithm()
    wait_for(dialog.wasExecuted)

    loaded = {one.name(): one for one in QgsProject.instance().layerTreeRoot().layerOrder()}
    order = ["Manholes (demo)", "Pipes (demo)", "Catchments (demo)", "Profile lines (demo)", "DEM"]
    assert [name for name in loaded if name in order] == order, list(loaded)
    (bill,) = (one for one in QgsProject.instance().mapLayers().values() if not one.isSpatial())
    assert bill.featureCount()
    assert len(loaded) + 1 == len(QgsProject.instance().layerTreeRoot().findLayers()) == QgsProject.instance().count()
    assert loaded["DEM"].isValid()

    for name in ("pipes", "manholes", "catchments", "profile_lines", "profile_points"):
        direct = layer(town / "demo.gpkg", name)
        arrived = loaded[f"{name.replace('_', ' ').capitalize()} (demo)"]
        assert direct.loadDefaultStyle()[1], name
        assert arrived.renderer().dump() == direct.renderer().dump(), name
        assert arrived.labelsEnabled() == direct.labelsEnabled(), name
        assert arrived.featureCount() == direct.featureCount(), name

    for pipes in (loaded["Pipes (demo)"], layer(town / "demo.gpkg", "pipes")):
        assert "status" in pipes.renderer().dump()
        assert pipes.labelsEnabled()
        assert pipes.fields().field("diameter").alias() == "Diameter (mm)"
        assert QgsWkbTypes.hasZ(pipes.wkbType())
        heads = [next(feature.geometry().vertices()).z() for feature in pipes.getFeatures()]
        assert all(abs(z - invert) < 1e-3 for z, invert in zip(heads, column(pipes, "invert_up")))


def test_missing_packages_are_named_with_the_way_to_get_them(town):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "bare"], check=True)
    os.environ["STORMGIS_PYTHON"] = str(Path("bare/bin/python").absolute())
    message = refusal("demo", {})
    assert "Install missing packages" in message and '"shapely>=2.1"' in message, message

    os.environ["STORMGIS_PYTHON"] = "no/such/python"
    assert "STORMGIS_PYTHON is 'no/such/python'" in refusal("demo", {})
