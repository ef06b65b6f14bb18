"""An output never destroys what the user made."""

import sqlite3
from contextlib import closing

import ezdxf
import numpy as np
import openpyxl
import pyogrio
import pytest
import rasterio
from networks import save
from street import RAIN, polygons, street

import stormgis
from stormgis import InputError

PARCELS = polygons((0, 0, 10, 10, {"owner": "Ames"}))


def design(output, network=None, **more):
    return stormgis.design(**network or street(), idf_formula=RAIN, output=output, **{"profiles": False, **more})


def query(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def names(path):
    return set(pyogrio.list_layers(path)[:, 0])


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return design(tmp_path_factory.mktemp("result") / "a.gpkg", profiles=True).path


def test_a_result_goes_beside_the_users_layers_tables_rasters_and_styles(tmp_path):
    path, cells = tmp_path / "project.gpkg", np.arange(16, dtype="float32").reshape(4, 4)
    with rasterio.open(
        path, "w", "GPKG", 4, 4, 1, PARCELS.crs, rasterio.Affine(1, 0, 0, 0, -1, 4), "float32"
    ) as raster:
        raster.write(cells, 1)
    design(path, profiles=True)
    save(path, {"parcels": PARCELS, "ponds": PARCELS})
    query(path, "CREATE TABLE notes AS SELECT 'call the county' AS note")
    style = (
        "INSERT INTO layer_styles (f_table_name, styleName, styleQML, useAsDefault) VALUES (?, 'mine', '<qgis/>', 1)"
    )
    for table in ("pipes", "parcels"):
        query(path, style, table)

    second = design(path, min_diameter=900)
    assert names(path) - {"notes"} == {*second.layers, "parcels", "ponds", "layer_styles", "stormgis_settings"}
    assert set(pyogrio.read_dataframe(path, layer="pipes", bbox=tuple(PARCELS.total_bounds)).diameter) == {900}
    assert all(pyogrio.read_dataframe(path, layer=name).owner.tolist() == ["Ames"] for name in ("parcels", "ponds"))
    assert query(path, "SELECT note FROM notes") == [("call the county",)]
    defaults = "SELECT styleName FROM layer_styles WHERE useAsDefault AND f_table_name IN ('pipes', 'parcels')"
    assert query(path, defaults) == [("mine",), ("mine",)]
    with rasterio.open(path) as raster:
        assert (raster.read(1) == cells).all()
    assert query(path, "PRAGMA integrity_check") == [("ok",)] and not query(path, "PRAGMA foreign_key_check")
    assert stormgis.analyze(path).pipes.q_design.tolist() == pytest.approx(second.pipes.q_design.tolist())
    assert [file.name for file in tmp_path.iterdir()] == ["project.gpkg"]


def test_two_systems_with_no_code_stay_apart_in_one_file(tmp_path):
    own, other = (f"+proj=tmerc +lon_0={lon} +k=0.9996 +x_0=500000 +ellps=GRS80" for lon in (-81.1, -80.9))
    path = save(tmp_path / "project.gpkg", {"parcels": PARCELS.to_crs(other)})
    made = design(path, {name: frame.to_crs(own) for name, frame in street().items()})
    assert pyogrio.read_dataframe(path, layer="pipes").crs.equals(made.pipes.crs)
    assert pyogrio.read_dataframe(path, layer="parcels").crs.equals(other)


@pytest.mark.parametrize("name", ["Pipes", "catchments"])
@pytest.mark.parametrize("is_result", [False, True])
def test_a_layer_of_the_users_that_has_one_of_our_names_is_never_replaced(name, is_result, result, tmp_path):
    path = tmp_path / "project.gpkg"
    if is_result:
        path.write_bytes(result.read_bytes())
    before = save(path, {name.lower() if is_result else name: PARCELS}).read_bytes()
    with pytest.raises(InputError, match="of your own"):
        design(path)
    assert path.read_bytes() == before and len(list(tmp_path.iterdir())) == 1


def test_a_result_that_was_edited_is_kept_beside_the_next(tmp_path):
    path = design(tmp_path / "a.gpkg").path
    design(path)
    assert len(list(tmp_path.iterdir())) == 1
    save(path, {"pipes": pyogrio.read_dataframe(path, layer="pipes").assign(material="clay")})
    design(path)
    assert set(pyogrio.read_dataframe(tmp_path / "a.kept.gpkg", layer="pipes").material) == {"clay"}


@pytest.mark.parametrize("target", ["mine.toml", "base.toml"])
@pytest.mark.parametrize("text", ["min_cover = 2\n", 'material = "concrete"\n', "[sanitary]\nwall = 50\n"])
def test_a_field_mapping_never_takes_the_place_of_a_standard(target, text, tmp_path):
    files = {"mine.toml": 'extends = "base.toml"\n', "base.toml": text}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match="is no field mapping"):
        design(None, standard=tmp_path / "mine.toml", save_fields=tmp_path / target)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    ("job", "output", "name"),
    [
        ("export", "output", "a.inp"),
        ("export", "output", "a.xml"),
        ("report", "output", "a.html"),
        ("report", "output", "a.xlsx"),
        ("profile", "output", "a.pdf"),
        ("profile", "output", "a.dxf"),
        ("design", "price_table", "a.csv"),
        ("check", "save_fields", "a.toml"),
    ],
)
def test_a_document_of_the_users_is_kept_and_one_of_ours_is_replaced(job, output, name, result, tmp_path, caplog):
    path, theirs = tmp_path / name, '[pipes]\nid = "ASSET"\n'
    path.write_text(theirs)
    for _ in range(2):
        getattr(stormgis, job)(result, **{output: path})
    copy = path.with_stem("a.kept")
    assert set(tmp_path.iterdir()) == {path, copy} and copy.read_text() == theirs and copy.name in caplog.text


def test_an_exported_model_that_was_edited_is_kept(result, tmp_path):
    path = stormgis.export(result, output=tmp_path / "a.inp").path
    path.write_text(edited := path.read_text().replace("[JUNCTIONS]", "[JUNCTIONS]\n;checked on site"))
    stormgis.export(result, output=path)
    assert (tmp_path / "a.kept.inp").read_text() == edited


def test_the_demo_keeps_a_file_of_the_users_beside_it_and_finds_its_own_dem(tmp_path):
    path = stormgis.demo(output=tmp_path / "demo.gpkg", profiles=False).path
    before = set(tmp_path.iterdir())
    (tmp_path / "demo_idf.csv").write_text("mine")
    stormgis.demo(output=path, profiles=False)
    assert [file.read_text() for file in set(tmp_path.iterdir()) - before] == ["mine"]
    assert (
        '"relative": "demo_dem.tif"'
        in query(path, "SELECT value FROM stormgis_settings WHERE name = 'held.inputs'")[0][0]
    )


def test_a_workbook_or_drawing_that_a_script_has_edited_is_kept(result, tmp_path):
    book = openpyxl.load_workbook(stormgis.report(result, output=tmp_path / "a.xlsx").path)
    book.create_sheet("Review")
    book.save(tmp_path / "a.xlsx")
    drawing = ezdxf.readfile(stormgis.profile(result, output=tmp_path / "a.dxf").path)
    drawing.modelspace().add_text("Review")
    drawing.save()
    stormgis.report(result, output=tmp_path / "a.xlsx")
    stormgis.profile(result, output=tmp_path / "a.dxf")
    assert "Review" in openpyxl.load_workbook(tmp_path / "a.kept.xlsx").sheetnames
    assert b"Review" in (tmp_path / "a.kept.dxf").read_bytes()
