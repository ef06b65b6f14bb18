import subprocess
import sys
from pathlib import Path

import geopandas
import pyogrio
import pytest
from pandas.testing import assert_frame_equal

ROOT = Path(__file__).resolve().parents[2]
TUFLOW = ROOT.parent / "shared" / "data" / "networks" / "tuflow-urban"


def design_both_ways(qgis_process, folder, inputs, settings):
    """Writes qgis.gpkg and cli.gpkg, and checks that every layer of the two is the same."""
    parameters = [f"{name.upper()}={value}" for name, value in {**inputs, **settings}.items()]
    done = qgis_process(
        "run", "stormgis:design", "--", *parameters, "OUTPUT=qgis.gpkg", "OUTPUT_PIPES=pipes.gpkg", cwd=folder
    )
    assert done.returncode == 0, done.stdout + done.stderr
    arguments = [f"--{name}={value}" for name, value in inputs.items()]
    arguments += [f"--set={name}={value}" for name, value in settings.items()]
    command = [sys.executable, "-m", "stormgis", "design", *arguments, "-o", str(folder / "cli.gpkg")]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)

    layers = [name for name, geometry in pyogrio.list_layers(folder / "cli.gpkg") if geometry]
    assert {"pipes", "manholes"} <= set(layers)
    for file, layer in [*(("qgis.gpkg", layer) for layer in layers), ("pipes.gpkg", "pipes")]:
        ours, theirs = (geopandas.read_file(folder / name, layer=layer) for name in (file, "cli.gpkg"))
        assert ours.crs == theirs.crs
        assert_frame_equal(ours.to_wkb(), theirs.to_wkb(), check_exact=True, obj=f"{file}: {layer}")


def test_the_demo_town_is_designed_as_on_the_command_line(qgis_process, town, tmp_path):
    inputs = {
        "pipes": f"{town}/demo_town.gpkg|layername=pipes",
        "manholes": f"{town}/demo_town.gpkg|layername=manholes",
        "dem": town / "demo_dem.tif",
        "idf": town / "demo_idf.csv",
        "standard": "hec22",
    }
    design_both_ways(qgis_process, tmp_path, inputs, {"return_period": 10, "freeboard": 0, "units": "si"})


@pytest.mark.skipif(not TUFLOW.is_dir(), reason="The shared data is absent.")
def test_a_real_network_is_designed_as_on_the_command_line(qgis_process, tmp_path):
    # QGIS may write a journal beside any GeoPackage that it opens.
    network = tmp_path / "urban_001.gpkg"
    network.write_bytes((TUFLOW / network.name).read_bytes())
    inputs = {
        "pipes": f"{network}|layername=Links--Conduits",
        "manholes": f"{network}|layername=Nodes--Junctions",
        "outfalls": f"{network}|layername=Nodes--Outfalls",
        "dem": TUFLOW / "ubran_grid_1d2d.tif",
    }
    design_both_ways(qgis_process, tmp_path, inputs, {"idf_formula": "[1200,10,0.8]"})


def test_bad_input_fails_with_its_remedy_and_no_file(qgis_process, town, tmp_path):
    pipes = f"PIPES={town}/demo_town.gpkg|layername=pipes"
    done = qgis_process("run", "stormgis:levels", "--", pipes, "UNITS=sii", "OUTPUT=out.gpkg", cwd=tmp_path)
    assert done.returncode != 0
    assert "'si'" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not list(tmp_path.iterdir())


def test_an_example_model_takes_streets_to_a_report(qgis_process, town, tmp_path):
    streets = f"STREETS={town}/demo_town.gpkg|layername=pipes"
    given = [streets, f"DEM={town}/demo_dem.tif", f"IDF={town}/demo_idf.csv", "RETURN_PERIOD=10", "STANDARD=conndot"]
    outputs = [f"design:Result={tmp_path}/design.gpkg", f"report:Report={tmp_path}/design.html"]
    done = qgis_process("run", "stormgis:streets_to_report", "--", *given, *outputs, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    pipes = geopandas.read_file(tmp_path / "design.gpkg", layer="pipes")
    assert (pipes.q_full >= pipes.q_design).all() and pipes.q_design.max() > 0
    report = (tmp_path / "design.html").read_text(encoding="utf-8")
    assert "conndot" in report.lower() and all(name in report for name in pipes.id)
