"""What users stored with a release must open whole in every later one. Never write these files again."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
from pytest import approx

import stormgis
from stormgis.files.carried import FORMAT

HERE = Path(__file__).parent
FORMATS = [HERE / f"format_{number}" for number in range(1, FORMAT + 1)]


def carried(path):
    table = pyogrio.read_dataframe(path, layer="stormgis_settings")
    return dict(zip(table["name"], table["value"]))


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
@pytest.mark.parametrize(
    ("file", "job", "kept", "computed"),
    [
        ("storm.gpkg", stormgis.design, ["diameter", "locked"], ["invert_up", "invert_dn", "q_design", "hgl_up"]),
        ("water.gpkg", stormgis.water, ["diameter", "hw_c"], ["flow", "q_peak"]),
    ],
    ids=["storm", "water"],
)
def test_a_stored_result_chains_with_nothing_lost(folder, file, job, kept, computed, tmp_path):
    stored, before = folder / file, (folder / file).read_bytes()
    again = job(stored, output=tmp_path / "again.gpkg")
    pipes = pyogrio.read_dataframe(stored, layer="pipes")
    assert set(pipes) <= set(again.pipes) and again.pipes.geom_equals_exact(pipes.geometry, 1e-6).all()
    for column in ("id", "Street", *kept):
        assert again.pipes[column].tolist() == pipes[column].tolist()
    for column in computed:
        assert again.pipes[column].tolist() == approx(pipes[column].tolist(), rel=1e-4)
    old, new = carried(stored), carried(again.path)
    assert f"format_{old.pop('format')}" == folder.name and old.items() <= new.items()
    assert stored.read_bytes() == before

    stormgis.report(stored, output=tmp_path / "report.html")
    assert all(name in (tmp_path / "report.html").read_text("utf-8") for name in pipes["id"])


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_stored_standard_gives_its_design(folder):
    stored = folder / "storm.gpkg"
    frames = {name: pyogrio.read_dataframe(stored, layer=name) for name in ("pipes", "manholes")}
    again = stormgis.design(**frames, standard=folder / "standard.toml", idf=folder / "idf.csv")
    assert again.pipes.diameter.tolist() == frames["pipes"].diameter.tolist()
    assert again.pipes.invert_dn.tolist() == approx(frames["pipes"].invert_dn.tolist(), abs=1e-3)


def test_a_later_format_is_refused(tmp_path):
    later = shutil.copy(FORMATS[-1] / "storm.gpkg", tmp_path)
    with closing(sqlite3.connect(later)) as database, database:
        database.execute("UPDATE stormgis_settings SET value = ? WHERE name = 'format'", (str(FORMAT + 1),))
    for job, output in ((stormgis.analyze, "a.gpkg"), (stormgis.report, "a.html")):
        with pytest.raises(stormgis.InputError, match="later StormGIS"):
            job(later, output=tmp_path / output)
