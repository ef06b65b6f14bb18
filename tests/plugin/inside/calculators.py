"""The calculators in the toolbox, in their dialogs and in models."""

import json
from pathlib import Path

import processing
from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from stormgis_qgis.stormgis.spec.calculators import CALCULATORS
from support import algorithm, refusal, run


def test_every_calculator_is_an_algorithm_with_numeric_outputs(town):
    for calculator in CALCULATORS.values():
        made = algorithm(f"calc_{calculator.name}")
        assert "Calculators" in made.group()
        assert all(value.label in made.shortHelpString() for value in calculator.inputs), calculator.name
        kinds = {output.name(): output.type() for output in made.outputDefinitions()}
        files = {f"OUTPUT_{value.name.upper()}": "outputFile" for value in calculator.inputs if value.kind == "file"}
        values = {o.name.upper(): "outputNumber" if o.kind == "real" else "outputString" for o in calculator.outputs}
        assert kinds == {**values, **files}, calculator.name

    dialog = AlgorithmDialog(algorithm("calc_pipe"))
    dialog.setParameters({"FLOW": 0.65, "SLOPE": 0.0001, "N": 0.012, "FILL": 0.5})
    pipe = run("calc_pipe", dialog.createProcessingParameters())
    assert round(pipe["DIAMETER"]) == 1829 and not pipe["UPPER_DEPTH"], pipe

    inflows = {"IN_FLOW": [0.09, 0.03], "IN_DIAMETER": "[450, 450]", "IN_ANGLE": "[0, 90]"}
    loss = run("calc_structure_loss", {"LOSS_METHOD": "conndot", "FLOW": 0.12, "DIAMETER": 450, **inflows})
    assert round(json.loads(loss["TERMS"])["CQ_1"], 3) == 1.354
    assert "Give 2 more of" in refusal("calc_pipe", {"DIAMETER": 600})


def test_water_calculators_give_tables_and_a_chart(town):
    day = {"HOURLY_DEMAND": [100] * 24, "PUMP_HOURS": 12}
    stored = run("calc_storage", {**day, "OUTPUT_CHART": "TEMPORARY_OUTPUT"})
    assert stored["OPERATING"] == 4320 and Path(stored["OUTPUT_CHART"]).read_bytes().startswith(b"\x89PNG"), stored
    assert "OUTPUT_CHART" not in run("calc_storage", day)

    twins = {"PIPES": "Tank-B, Tank-B", "LENGTH": "100", "DIAMETER": "200", "DEMAND": "B:50", "HEAD": {"Tank": 30}}
    assert [row["flow"] for row in json.loads(run("calc_hardy_cross", twins)["PIPES"])] == [25, 25]


def test_a_model_sizes_a_pipe_for_a_rational_peak(town):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("size", "tests")
    for name, values in {
        "rational": {"AREA": 1, "RUNOFF_C": 0.35, "INTENSITY": 156},
        "pipe": {"VELOCITY": 1, "N": 0.013, "FLOW": None},
    }.items():
        child = QgsProcessingModelChildAlgorithm(f"stormgis:calc_{name}")
        child.setChildId(name)
        for key, value in values.items():
            given = source.fromStaticValue(value) if value else source.fromChildOutput("rational", key)
            child.addParameterSources(key, [given])
        model.addChildAlgorithm(child)
    pipe = processing.run(model, {})["CHILD_RESULTS"]["pipe"]
    assert round(pipe["DIAMETER"], 1) == 439.4, pipe  # √(4 × 546/3600 / π)
