"""What users' models and scripts name, and the results that they stored, in every later version."""

import math
import runpy
import shutil
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from stormgis_qgis.processing_algorithms.results.loading import load_result
from support import TEMPORARY, column, run

RELEASED = Path(__file__).parents[2] / "released"


def test_the_algorithms_are_pinned(town):
    algorithms = QgsApplication.processingRegistry().providerById("stormgis").algorithms()
    found = {"algorithms": [one.id() for one in algorithms]}
    for one in sorted(algorithms, key=lambda one: one.id()):
        for heading, items in (("parameters", one.parameterDefinitions()), ("outputs", one.outputDefinitions())):
            found[f"{one.id()}: {heading}"] = [f"{item.name().replace(' ', '%20')}:{item.type()}" for item in items]
    runpy.run_path(str(RELEASED / "pins.py"))["check"]("algorithms.json", found)


def test_stored_results_open_with_their_styles_and_chain(town):
    cases = [
        ("storm", "design", "pipes", "manholes", ["Capacity", "Cover", "Status", "Velocity"], "q_design"),
        ("water", "water", "mains", "nodes", ["Head loss", "Peak-hour velocity", "Status", "Velocity"], "flow"),
    ]
    folders = sorted(RELEASED.glob("format_*"))
    assert folders
    for folder in (Path(shutil.copytree(stored, stored.name)) for stored in folders):
        for file, job, lines, points, styles, computed in cases:
            group = load_result(folder / f"{file}.gpkg", QgsProject.instance())
            layers = {node.layer().customProperty("stormgis/layer"): node.layer() for node in group.children()}
            assert {lines, points, "issues", "profile_points"} <= set(layers), list(layers)
            pipes = layers[lines]
            assert pipes.styleManager().styles() == styles and pipes.labelsEnabled() and pipes.mapTipTemplate()
            assert len(pipes.renderer().legendSymbolItems()) > 1 and "(" in pipes.fields().field("diameter").alias()

            again = run(job, {"PIPES": pipes, points.upper(): layers[points], "OUTPUT_PIPES": TEMPORARY})[
                "OUTPUT_PIPES"
            ]
            assert pipes.featureCount() and all(
                column(again, name) == column(pipes, name) for name in ("id", "diameter")
            )
            for new, old in zip(column(again, computed), column(pipes, computed)):
                assert math.isclose(new, old, rel_tol=1e-4), (file, new, old)
