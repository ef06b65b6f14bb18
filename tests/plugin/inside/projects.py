"""New project, from the empty layers to a design that is written back."""

import json
from pathlib import Path

from qgis.core import QgsGeometry, QgsProject, QgsSnappingConfig, QgsVectorLayerUtils
from support import TEMPORARY, column, layer, refusal, run


def draw(onto, wkt, **values):
    """As the digitizing tools do, with the form's defaults."""
    given = {onto.fields().indexOf(name): value for name, value in values.items()}
    feature = QgsVectorLayerUtils.createFeature(onto, QgsGeometry.fromWkt(wkt), given, onto.createExpressionContext())
    assert onto.addFeature(feature)
    return feature


def drawn_project():
    run("new_project", {"CRS": "EPSG:32617", "OUTPUT": "estate.gpkg"})
    manholes, pipes = QgsProject.instance().layerTreeRoot().findGroup("estate").findLayers()
    manholes, pipes = manholes.layer(), pipes.layer()
    for x, rim, kind in ((500000, 102.0, "inlet"), (500060, 101.0, None), (500120, 100.0, "outfall")):
        draw(manholes, f"Point({x} 4000000)", rim=rim, kind=kind, inflow=0.1 if kind == "inlet" else None)
    for x in (500000, 500060):
        draw(pipes, f"LineString({x} 4000000, {x + 60} 4000000)")
    return pipes, manholes


def test_a_new_project_is_drawn_designed_unsaved_and_written_back(town):
    project = QgsProject.instance()
    pipes, manholes = drawn_project()
    assert sorted(column(pipes, "id")) == ["P1", "P2"] and sorted(column(manholes, "id")) == ["M1", "M2", "M3"]
    assert project.snappingConfig().enabled() and project.topologicalEditing()
    assert project.snappingConfig().mode() == QgsSnappingConfig.AllLayers

    saved = layer("estate.gpkg", "pipes")
    assert saved.featureCount() == 0 and saved.labelsEnabled() and saved.crs().authid() == "EPSG:32617"
    assert saved.fields().field("diameter").alias() == "Diameter (mm)"
    assert {"box": "box"} in saved.fields().field("shape").editorWidgetSetup().config()["map"]
    one, at = next(pipes.getFeatures()), pipes.fields().indexOf("diameter")
    for size, is_usual in ((None, True), (300, True), (0.3, False)):
        one[at] = size
        assert QgsVectorLayerUtils.validateAttribute(pipes, one, at)[0] == is_usual, size

    # The form's units hold, whatever those of the job.
    given = {"PIPES": pipes, "MANHOLES": manholes, "UNITS": "us", "OUTPUT_PIPES": TEMPORARY}
    result = run("design", given)["OUTPUT_PIPES"]
    assert column(result, "id") == ["P1", "P2"] and column(result, "to_id") == ["M2", "M3"]
    assert all(abs(flow - 0.1 / 0.3048**3) < 1e-6 for flow in column(result, "q_design"))

    run("write_results", {"RESULT": result, "LAYER": pipes, "WRITE": ["diameter", "invert_up", "q_design"]})
    for mine, theirs in zip(sorted(pipes.getFeatures(), key=lambda one: one["id"]), result.getFeatures()):
        assert abs(mine["diameter"] - theirs["diameter"] * 25.4) < 1e-6 and abs(mine["q_design"] - 0.1) < 1e-9
        assert json.loads(mine["derived"]) == {"units": "si", **{n: mine[n] for n in ("diameter", "invert_up")}}
    pipes.undoStack().undo()
    assert sorted(column(pipes, "id")) == ["P1", "P2"] and not any(column(pipes, "diameter"))
    pipes.undoStack().redo()
    assert pipes.commitChanges() and manholes.commitChanges()
    assert column(pipes, "id") == ["P1", "P2"] and column(pipes, "q_design") == [0.1, 0.1]

    # What was written is still known as filled in, and what the user then types is not.
    pipes.startEditing()
    pipes.changeAttributeValue(next(pipes.getFeatures("id = 'P2'")).id(), at, 900.0)
    checked = run("check", {**given, "UNITS": "si"})["OUTPUT_PIPES"]
    records = dict(zip(column(checked, "id"), column(checked, "derived")))
    assert [round(size, 6) for size in column(checked, "diameter")] == [304.8, 900]
    assert '"diameter":' in records["P1"] and '"diameter":' not in records["P2"], records
    assert '"diameter_typed":1' in records["P2"], records
    assert draw(pipes, "LineString(0 0, 1 1)", id="P1")["id"] == "P3"
    assert pipes.rollBack()

    assert "may hold your work" in refusal("new_project", {"CRS": "EPSG:32617", "OUTPUT": "estate.gpkg"})
    assert layer("estate.gpkg", "pipes").featureCount() == 2
    assert "projected" in refusal("new_project", {"CRS": "EPSG:4326"})
    assert "temporary" in refusal("new_project", {"CRS": "EPSG:32617", "OUTPUT": TEMPORARY})
    assert "a folder that exists" in refusal("new_project", {"CRS": "EPSG:32617", "OUTPUT": "estate.gpkg/a.gpkg"})

    snapping = project.snappingConfig()
    snapping.setMode(QgsSnappingConfig.AdvancedConfiguration)
    project.setSnappingConfig(snapping)
    run("new_project", {"SYSTEM": "water", "CRS": "EPSG:2264", "OUTPUT": "supply.gpkg"})
    nodes, mains = (node.layer() for node in project.layerTreeRoot().findGroup("supply").findLayers())
    assert project.snappingConfig().mode() == QgsSnappingConfig.AdvancedConfiguration
    assert project.snappingConfig().individualLayerSettings(nodes).enabled()
    assert nodes.fields().field("demand").alias() == "Demand (gpm)" and Path("supply.gpkg").exists()
    draw(nodes, "Point(1450000 540000)", kind="reservoir", elevation=700.0, head=850.0)
    draw(nodes, "Point(1450500 540000)", elevation=700.0, demand=50.0)
    draw(mains, "LineString(1450000 540000, 1450500 540000)", diameter=8.0)
    solved = run("water", {"PIPES": mains, "NODES": nodes, "OUTPUT_PIPES": TEMPORARY})["OUTPUT_PIPES"]
    run("write_results", {"RESULT": solved, "LAYER": mains, "WRITE": ["flow"]})
    assert abs(column(mains, "flow")[0] - 50) < 0.01
