"""The example models, batch mode, and the jobs that no other test runs in QGIS."""

from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProject,
)
from support import TEMPORARY, algorithm, column, in_memory, layer, run, settings, storm, wait_for


def test_an_existing_town_is_checked_by_its_model(town):
    provider = QgsApplication.processingRegistry().providerById("stormgis")
    provider.refreshAlgorithms()
    models = [one for one in provider.algorithms() if isinstance(one, QgsProcessingModelAlgorithm)]
    assert sorted(one.name() for one in models) == ["check_existing_town", "streets_to_report"]
    for model in models:
        assert model.canExecute()[0] and model.validate()[0], model.validate()
        for step in model.childAlgorithms().values():  # QGIS would pass over a parameter that has been renamed
            assert all(step.algorithm().parameterDefinition(name) for name in step.parameterSources())

    built = {name.upper(): in_memory(town / "demo.gpkg", name) for name in ("pipes", "manholes")}
    outputs = {"analyze:Result": "town.gpkg", "analyze:Pipes": TEMPORARY, "report:Report": "town.html"}
    processing.runAndLoadResults("stormgis:check_existing_town", {**storm(town), **built, **outputs})
    (pipes,) = QgsProject.instance().mapLayersByName("Pipes (analyze)")
    assert column(pipes, "diameter") == column(built["PIPES"], "diameter") and min(column(pipes, "q_design")) > 0

    # The report is of the whole result, with its issues and catchments.
    whole = {name: f"town.gpkg|layername={name.lower()}" for name in built}
    run("report", {**whole, "OUTPUT": "direct.html"})
    assert Path("town.html").read_text().count("<tr") == Path("direct.html").read_text().count("<tr") > 38


def test_each_row_of_a_batch_has_its_own_settings(town):
    dialog = BatchAlgorithmDialog(algorithm("design"))
    panel = dialog.mainWidget()
    while panel.batchRowCount() < 2:
        panel.addRow()
    for row, size in enumerate((300, 600)):
        for name, value in {**storm(town), "MIN_DIAMETER": size}.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, QgsProcessingContext())
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            f"{Path.cwd()}/{size}.gpkg"
        )
    dialog.runAlgorithm()
    wait_for(lambda: Path("600.gpkg").exists() and not dialog.cancelButton().isEnabled(), 60)  # a task, in later QGIS
    for size in (300, 600):
        assert min(column(layer(f"{size}.gpkg", "pipes"), "diameter")) == size
    assert settings("300.gpkg")["min_cover"] == settings("600.gpkg")["min_cover"] != "0.0"


def test_filters_and_unsaved_edits_are_what_the_engine_reads(town):
    pipes = QgsProject.instance().addMapLayer(layer(town / "demo_town.gpkg", "pipes"))
    first, second, third = column(pipes, "id")[:3]

    def read(source):
        return column(run("check", {"PIPES": source, "OUTPUT_PIPES": TEMPORARY})["OUTPUT_PIPES"], "id")

    assert pipes.setSubsetString("fid <= 3")
    assert read(pipes) == [first, second, third]
    assert pipes.startEditing() and pipes.deleteFeature(2) and pipes.changeAttributeValue(1, 1, "renamed")
    assert read(pipes) == ["renamed", third]
    pipes.selectByIds([1])
    assert read(QgsProcessingFeatureSourceDefinition(pipes.id(), True)) == ["renamed"]


def test_streets_least_cost_and_exchange_run_in_qgis(town):
    built = {**storm(town), "PIPES": str(town / "demo.gpkg"), "MANHOLES": str(town / "demo.gpkg")}

    def results(job, given):
        made = algorithm(job)
        outputs = [one.name() for one in made.destinationParameterDefinitions()]
        return run(job, {**dict.fromkeys(outputs, TEMPORARY), **given})

    assert any(column(results("inlets", built)["OUTPUT_MANHOLES"], "q_capture"))
    assert any(column(results("major", built)["OUTPUT_OVERLAND"], "q_street"))
    assert all(column(results("design", {**built, "OBJECTIVE": "cost"})["OUTPUT_PIPES"], "cost"))
    simulated = results("simulate", built)
    assert all(column(simulated["OUTPUT_PIPES"], "q_sim")) and Path(simulated["OUTPUT_ENGINE_REPORT"]).stat().st_size
    back = results(
        "import", {"MODEL": results("export", built)["OUTPUT"], "CRS": simulated["OUTPUT_PIPES"].crs().authid()}
    )
    sizes = (
        dict(zip(*(column(one["OUTPUT_PIPES"], name) for name in ("id", "diameter")))) for one in (back, simulated)
    )
    assert next(sizes) == next(sizes)
