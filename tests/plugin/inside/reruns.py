"""A result's pipes bring their companions and their inputs, and an output costs the user nothing."""

import shutil
from pathlib import Path

import processing
from chaining import Source, step
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from support import TEMPORARY, column, in_memory, layer, run, storm


def test_a_result_runs_again_from_its_pipes_alone(town):
    project = QgsProject.instance()
    Path("job").mkdir()
    dem = shutil.copy(town / "demo_dem.tif", "job")
    given = {**storm(town), "DEM": dem, "LAND_USE": _land_use(town), "MANHOLES": _without_c(town)}
    first = run("design", {**given, "OUTPUT": "job/a.gpkg", "OUTPUT_PIPES": TEMPORARY})
    flows = column(first["OUTPUT_PIPES"], "q_design")

    def analyzed(pipes, feedback=None):
        return run("analyze", {"PIPES": pipes, "OUTPUT_PIPES": TEMPORARY, "OUTPUT_MANHOLES": TEMPORARY}, feedback)

    def assert_same(pipes):
        assert all(abs(a - b) <= 1e-9 * a for a, b in zip(flows, column(pipes, "q_design"), strict=True))

    # The folder moves, and the land use was a temporary layer.
    Path("job").rename("moved")
    feedback = QgsProcessingFeedback()
    assert_same(analyzed("moved/a.gpkg|layername=pipes", feedback)["OUTPUT_PIPES"])
    assert f"`dem` is {Path('moved/demo_dem.tif').resolve()}" in feedback.textLog()

    # With no DEM, from temporary pipes through a model that passes on nothing but pipes.
    Path("moved/demo_dem.tif").unlink()
    project.addMapLayer(first["OUTPUT_PIPES"])
    assert_same(_through_a_model(first["OUTPUT_PIPES"].id()))

    # A C that is typed into the catchments, and not yet saved.
    pipes, land = (project.addMapLayer(layer(Path("moved/a.gpkg").resolve(), name)) for name in ("pipes", "catchments"))
    typed = next(land.getFeatures())
    assert land.startEditing() and land.changeAttributeValue(typed.id(), land.fields().indexOf("runoff_c"), 0.91)
    manholes = analyzed(pipes)["OUTPUT_MANHOLES"]
    c = dict(zip(column(manholes, "id"), column(manholes, "runoff_c")))
    assert abs(c.pop(typed["outlet"]) - 0.91) < 1e-9 and {round(value, 9) for value in c.values() if value} == {0.35}
    assert land.rollBack()

    _new_project_brings_its_manholes()
    _outputs_keep_the_users_layers(pipes)


def _without_c(town):
    manholes = in_memory(town / "demo_town.gpkg", "manholes")
    assert manholes.dataProvider().deleteAttributes([manholes.fields().indexOf("runoff_c")])
    manholes.updateFields()
    return manholes


def _land_use(town):
    pipes = layer(town / "demo_town.gpkg", "pipes")
    zones = QgsVectorLayer(f"Polygon?crs={pipes.crs().authid()}&field=runoff_c:double", "zones", "memory")
    _add(zones, QgsGeometry.fromRect(pipes.extent().buffered(5000)).asWkt(), runoff_c=0.35)
    return zones


def _add(target, shape, **values):
    feature = QgsFeature(target.fields())
    feature.setGeometry(QgsGeometry.fromWkt(shape))
    for name, value in values.items():
        feature[name] = value
    assert (target if target.isEditable() else target.dataProvider()).addFeature(feature)


def _through_a_model(pipes):
    model = QgsProcessingModelAlgorithm("Again")
    model.addChildAlgorithm(step("levels", {"PIPES": pipes}))
    design = step("design", {"PIPES": Source.fromChildOutput("levels", "OUTPUT_PIPES")})
    output = QgsProcessingModelOutput("Sewers")
    output.setChildId("design")
    output.setChildOutputName("OUTPUT_PIPES")
    design.setModelOutputs({"Sewers": output})
    model.addChildAlgorithm(design)
    model.updateDestinationParameters()
    name = model.destinationParameterDefinitions()[0].name()
    return processing.run(model, {name: TEMPORARY})[name]


def _new_project_brings_its_manholes():
    run("new_project", {"CRS": "EPSG:32617", "OUTPUT": "drawn.gpkg"})
    drawn = {one.name(): one for one in QgsProject.instance().mapLayers().values() if "drawn" in one.source()}
    _add(drawn["pipes"], "LineString (500000 4000000, 500080 4000000)", id="P1")
    _add(drawn["manholes"], "Point (500000 4000000)", id="Top", rim=101.5)
    _add(drawn["manholes"], "Point (500080 4000000)", id="End", rim=100.5)
    manholes = run("check", {"PIPES": drawn["pipes"], "OUTPUT_MANHOLES": TEMPORARY})["OUTPUT_MANHOLES"]
    assert column(manholes, "rim") == [101.5, 100.5]
    assert all(one.rollBack() for one in drawn.values())


def _outputs_keep_the_users_layers(pipes):
    parcels = QgsVectorLayer("Point?crs=EPSG:32617&field=owner:string", "parcels", "memory")
    _add(parcels, "Point (1 2)", owner="Ames")
    for name in ("parcels.gpkg", "parcels.shp"):
        driver = QgsVectorFileWriter.driverForExtension(Path(name).suffix)
        assert not QgsVectorFileWriter.writeAsVectorFormat(parcels, name, "utf-8", parcels.crs(), driver)[0]
    table = "ogr:dbname='parcels.gpkg' table=\"parcels\" (geom)"
    refused = [*({"OUTPUT_PIPES": name} for name in ("parcels.gpkg", "parcels.shp", table)), {"OUTPUT": "drawn.gpkg"}]
    for outputs in refused:
        try:
            run("check", {"PIPES": pipes, **outputs})
        except QgsProcessingException as error:
            assert "Choose another file" in str(error), error
        else:
            raise AssertionError(f"{outputs} was accepted")

    # The user's layer is open all along, and what is drawn in it afterwards reaches the file.
    theirs = QgsProject.instance().addMapLayer(layer(Path("parcels.gpkg").resolve(), "parcels"))
    assert column(theirs, "owner") == ["Ames"]
    run("check", {"PIPES": pipes, "OUTPUT": "parcels.gpkg"})
    _add(theirs, "Point (3 4)", owner="Bell")
    assert column(layer("parcels.gpkg", "parcels"), "owner") == ["Ames", "Bell"]
    written = layer("parcels.gpkg", "pipes")
    assert column(written, "id") == column(pipes, "id") and "status" in written.renderer().dump()
