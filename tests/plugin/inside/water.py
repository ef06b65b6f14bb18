"""The water job and its demo. Its layers have the names of a sewer's, and other fields and styles."""

from pathlib import Path

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from support import TEMPORARY, algorithm, column, run, settings, wait_for

SINKS = {"OUTPUT_PIPES": TEMPORARY, "OUTPUT_NODES": TEMPORARY}


def legend(features):
    return [item.label() for item in features.renderer().legendSymbolItems()]


def drawn(kind, fields, row):
    made = QgsVectorLayer(f"{kind}?crs=EPSG:32617{fields}", kind, "memory")
    feature = QgsFeature(made.fields())
    feature.setGeometry(QgsGeometry.fromWkt(row[0]))
    feature.setAttributes(row[1])
    made.dataProvider().addFeature(feature)
    return made


def test_the_demo_chains_into_water_and_out_through_a_model(town):
    demo = run("demo", {"SYSTEM": "water", "UNITS": "us", "OUTPUT": "demo.gpkg", **SINKS})
    assert "40 to 60 psi" in legend(demo["OUTPUT_NODES"]) and "Pump" in legend(demo["OUTPUT_PIPES"])

    chained = {"PIPES": demo["OUTPUT_PIPES"], "NODES": demo["OUTPUT_NODES"]}
    again = run("water", {**chained, **SINKS, "OUTPUT": "again.gpkg", "OUTPUT_INP": "town.inp"})
    assert "River, Tower" in settings("again.gpkg")["profile_path"]
    pressure = dict(zip(*(column(demo["OUTPUT_NODES"], name) for name in ("id", "pressure"))))
    assert all(abs(node["pressure"] - pressure[node["id"]]) < 0.01 for node in again["OUTPUT_NODES"].getFeatures())

    dialog = AlgorithmDialog(algorithm("water"))
    dialog.setParameters({"MODEL": str(Path("town.inp").resolve()), "FIRE_NODES": "none"})
    dialog.runAlgorithm()
    wait_for(dialog.wasExecuted)
    loaded = {one.name(): one for one in QgsProject.instance().layerTreeRoot().layerOrder()}
    order = ["Water nodes (water)", "Water mains (water)", "Profile points (water)", "Water profile lines (water)"]
    assert [name for name in loaded if name in order] == order, list(loaded)
    assert "Grade line, peak hour" in legend(loaded[order[-1]])
    (first,) = loaded[order[0]].getFeatures("id = 'M1'")
    assert abs(first["pressure"] - pressure["M1"]) < 0.1, (first["pressure"], pressure["M1"])


def test_pickers_offer_the_roles_of_water(town):
    water = algorithm("water")
    assert water.parameterDefinition("FIELD_PIPES_HW_C") and not water.parameterDefinition("FIELD_PIPES_INVERT_UP")
    pipes = drawn("LineString", "&field=diameter:double", ("LINESTRING (500000 4000000, 500100 4000000)", [150]))
    nodes = drawn("Point", "&field=kind:string&field=zz:double", ("POINT (500000 4000000)", ["reservoir", 41]))
    result = run("water", {"PIPES": pipes, "NODES": nodes, "FIELD_NODES_HEAD": "zz", "OUTPUT_NODES": TEMPORARY})
    assert [round(head, 3) for head in column(result["OUTPUT_NODES"], "h_peak")] == [41, 41]
