"""A result holds what it was computed from: its ground, its land and where its inputs were."""

import json
import logging
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely
from networks import layers, save, save_dem
from pytest import approx
from street import BOUNDS, RAIN, again, assert_same, ground, polygons, street, valley

import stormgis
from stormgis import InputError
from stormgis.files.local import is_local

INLETS = {name: {"kind": "inlet"} for name in "ABC"}
COMPUTED = ("pipes", "manholes")


def dipped(x, y):
    """The valley, with a ditch 1.5 m deep across the middle of the first pipe."""
    return ground(x, y) - 1.5 * (abs(x - 50) < 5)


def codes(result):
    return set(result.issues.code)


def numbers(result):
    return [result.layers[name].select_dtypes("number") for name in COMPUTED]


def assert_same_numbers(first, second):
    for before, after in zip(numbers(first), numbers(second)):
        assert list(before) == list(after)
        for name in before:
            assert after[name].astype(float).tolist() == approx(before[name].astype(float).tolist(), nan_ok=True), name


def change(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement, values)


def rewrite(path, name, edit):
    frame = pyogrio.read_dataframe(path, layer=name)
    edit(frame)
    pyogrio.write_dataframe(frame, path, layer=name)


def move_b(path, dx):
    """Along the street, with the ends of its pipes."""

    def moved(frame):
        frame.geometry = shapely.transform(frame.geometry.array, lambda xy: xy + (xy[:, :1] == 500_100) * [dx, 0])

    for name in COMPUTED:
        rewrite(path, name, moved)


def as_released(path):
    change(path, "DELETE FROM stormgis_settings WHERE name LIKE 'held.%'")


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    """A folder with a design and its inputs."""
    folder = tmp_path_factory.mktemp("designed")
    (folder / "in").mkdir()
    zones = polygons((-20, -40, 60, 40, {"runoff_c": 0.9}), (60, -40, 320, 40, {"runoff_c": 0.3}))
    inputs = {"dem": valley(folder / "in" / "dem.tif"), "land_use": save(folder / "in" / "use.gpkg", {"use": zones})}
    network = street(loaded=False, **INLETS)
    settings = {"idf_formula": RAIN, "time_method": "kirpich", "profiles": False}
    return stormgis.design(**network, **inputs, **settings, output=folder / "a.gpkg")


@pytest.fixture
def moved_folder(designed, tmp_path):
    """The result in a copy of that folder. Only paths from the result's own folder lead to the inputs."""
    path = shutil.copytree(designed.path.parent, tmp_path / "copy") / "a.gpkg"
    change(path, "UPDATE stormgis_settings SET value = replace(value, ?, '/gone')", str(designed.path.parent))
    return path


@pytest.fixture
def alone(moved_folder):
    shutil.rmtree(moved_folder.parent / "in")
    return moved_folder


def test_the_dip_between_two_manholes_outlives_the_dem(tmp_path):
    dem = save_dem(tmp_path / "dem.tif", dipped, BOUNDS, 2)
    first = stormgis.design(**street(), dem=dem, idf_formula=RAIN, min_cover=1, output=tmp_path / "a.gpkg")
    dem.unlink()
    turned = again(first)  # the ids still say which way it flows
    turned["pipes"].geometry = turned["pipes"].reverse()
    for given in ({"network": first.path}, {"pipes": f"{first.path}|layername=pipes"}, again(first), turned):
        assert_same_numbers(first, second := stormgis.design(**given, idf_formula=RAIN, min_cover=1))
    pipe = second.pipes.iloc[0]
    crown = pipe.invert_up + 0.53 * (pipe.invert_dn - pipe.invert_up) + (pipe.diameter + pipe.wall) / 1000
    assert dipped(53, 1) - crown >= 1 - 1e-6 and "stale_ground" not in codes(second)


def test_a_chain_of_jobs_without_the_inputs_ends_as_it_began(designed, alone, tmp_path):
    for number, job in enumerate((stormgis.check, stormgis.levels, stormgis.catchments, stormgis.design)):
        alone = (last := job(alone, output=tmp_path / f"{number}.gpkg")).path
    assert_same_numbers(designed, last)
    assert_same(designed, last, ("flow_paths",))
    assert last.layers["catchments"].geom_equals(designed.layers["catchments"]).all()
    assert last.manholes.status.tolist() == designed.manholes.status.tolist()


def test_inputs_are_found_in_a_folder_that_has_moved_and_that_is_said(designed, moved_folder, caplog):
    with caplog.at_level(logging.INFO, "stormgis"):
        assert_same(designed, stormgis.design(moved_folder), (*COMPUTED, "catchments"))
    assert f"`dem` is {moved_folder.parent / 'in' / 'dem.tif'}" in caplog.text and "`land_use` is" in caplog.text


def test_an_input_that_has_changed_is_not_used_unasked(designed, moved_folder):
    valley(moved_folder.parent / "in" / "dem.tif", lift=3)
    result = stormgis.design(moved_folder)
    assert_same_numbers(designed, result)
    assert "changed_input" in codes(result)


def test_a_result_is_complete_only_with_flows(designed):
    assert designed.complete and not stormgis.check(**street()).complete


def test_an_input_is_forgotten_on_request(moved_folder):
    assert set(stormgis.design(moved_folder, land_use="none").manholes.runoff_c.dropna()) == {0.6}


def test_a_moved_inlet_takes_its_rim_and_area_from_the_dem_that_is_found(moved_folder):
    move_b(moved_folder, 24)
    result = stormgis.design(moved_folder)
    inlet = result.manholes.iloc[1]
    assert inlet.rim == approx(ground(124, 1)) and inlet["area"] == approx(124 * 80 / 1e4, rel=0.02)
    assert not any(code.startswith("stale") for code in codes(result))


@pytest.mark.parametrize("is_released", [False, True])
def test_without_the_dem_a_moved_inlet_stays_stale_from_job_to_job(alone, is_released, tmp_path):
    if is_released:
        as_released(alone)
    move_b(alone, 24)
    for number, job in enumerate((stormgis.design, stormgis.check, stormgis.design)):
        alone = (result := job(alone, output=tmp_path / f"{number}.gpkg")).path
        for code in ("stale_rim", "stale_area"):
            assert result.issues[result.issues.code == code].feature.tolist() == ["B"]
        assert ["stale_ground" in (flags or "") for flags in result.pipes["flags"]] == [True, True, is_released]
        assert all("capacity" in names for names in result.pipes.unchecked)  # A's land touches B's
        assert "ok" not in set(result.pipes.status) and not result.complete


def test_an_area_is_stale_where_the_dem_is_given_and_the_streets_that_shaped_it_are_not(alone, designed):
    as_released(alone)
    rewrite(
        alone, "catchments", lambda frame: frame.replace({"made_with": {"land_use kirpich": "curbs"}}, inplace=True)
    )
    move_b(alone, 24)
    result = stormgis.design(alone, dem=designed.path.parent / "in" / "dem.tif")
    assert result.manholes.rim[1] == approx(ground(124, 1)) and "stale_rim" not in codes(result)
    assert result.issues[result.issues.code == "stale_area"].feature.tolist() == ["B"]


def test_structures_without_their_catchments_keep_the_c_of_land_use_that_had_no_file(designed):
    given = {"dem": designed.path.parent / "in" / "dem.tif", "land_use": polygons((*BOUNDS, {"runoff_c": 0.3}))}
    first = stormgis.design(**street(loaded=False, **INLETS), **given, idf_formula=RAIN)
    assert_same_numbers(first, stormgis.design(**again(first), idf_formula=RAIN))


def test_a_released_result_says_that_it_lacks_its_ground(tmp_path):
    dem = save_dem(tmp_path / "dem.tif", dipped, BOUNDS, 2)
    for name, inputs in (("with", {"dem": dem}), ("without", {})):  # the rims are typed, so only its profile tells
        as_released(
            path := stormgis.design(**street(), **inputs, idf_formula=RAIN, output=tmp_path / f"{name}.gpkg").path
        )
        result = stormgis.design(path)
        assert ("stale_ground" in codes(result)) == ("min_cover" in (result.pipes.unchecked[0] or "")) == bool(inputs)


@pytest.mark.parametrize("result", ["moved_folder", "alone"])
def test_a_c_typed_into_a_catchment_counts_and_changes_no_land(designed, result, request, tmp_path):
    path = request.getfixturevalue(result)
    rewrite(path, "catchments", lambda frame: frame.replace({"runoff_c": {frame.runoff_c[1]: 0.77}}, inplace=True))
    for number in range(2):
        path = (last := stormgis.analyze(pipes=f"{path}|layername=pipes", output=tmp_path / f"{number}.gpkg")).path
        assert last.manholes.runoff_c[:3].tolist() == approx([0.9, 0.77, 0.3])
        for name in ("area", "inlet_time"):
            assert last.manholes[name][:3].tolist() == approx(designed.manholes[name][:3].tolist())


@pytest.mark.parametrize("result", ["moved_folder", "alone"])
def test_land_off_the_site_adds_once_to_an_inlets_own(designed, result, request, tmp_path):
    path, before = request.getfixturevalue(result), designed.manholes
    offsite = polygons((0, 50, 100, 150, {"outlet": "B", "runoff_c": 0.2}))
    for number, given in enumerate((offsite, None, offsite)):
        path = (last := stormgis.design(path, catchments=given, output=tmp_path / f"{number}.gpkg")).path
        assert (last.manholes["area"] - before["area"])[:3].tolist() == approx([0, 1, 0], abs=1e-3)
        own = before["area"][1]
        assert last.manholes.runoff_c[1] == approx((own * before.runoff_c[1] + 0.2) / (own + 1), rel=1e-3)
        assert "land_added" in codes(last) and "land_dropped" not in codes(last)
    other = stormgis.design(path, catchments=polygons((0, -150, 50, -50, {"outlet": "C"})))
    assert other.issues[other.issues.code == "land_dropped"].message.str.contains("B: 1 ha").tolist() == [True]


@pytest.mark.parametrize("result", ["moved_folder", "alone"])
def test_a_polygon_on_an_inlets_own_land_takes_its_place_and_the_rest_is_reported(designed, result, request):
    last = stormgis.design(request.getfixturevalue(result), catchments=polygons((50, -10, 100, 10, {"outlet": "B"})))
    assert last.manholes["area"][1] == approx(0.1, rel=1e-3)
    (message,) = last.issues[last.issues.code == "land_dropped"].message
    assert float(message.split()[2]) == approx(designed.manholes["area"][1] - 0.1, abs=0.005)


def test_slow_land_that_is_added_never_lowers_the_flow():
    """HEC-22 eq. 9.32: the 10-minute storm draws on all the quick land, and on 10/40 of the slow."""
    quick = (-10, -25, 90, 25, {"outlet": "A", "runoff_c": 0.8, "inlet_time": 10})
    slow = (-10, 50, 90, 150, {"outlet": "A", "runoff_c": 0.2, "inlet_time": 40})
    network = street(A={"area": None, "runoff_c": None, "inlet_time": None})
    result = stormgis.design(**network, catchments=polygons(quick, slow), idf_formula=RAIN, partial_area=True)
    intensity = RAIN[0] / (10 + RAIN[1]) ** RAIN[2]
    assert result.pipes.q_design[0] == approx((0.8 * 0.5 + 0.2 * 1.0 * 10 / 40) * intensity / 360)


def test_the_streets_and_ponds_of_the_large_storm_outlive_the_dem(tmp_path):
    dem = save_dem(tmp_path / "dem.tif", lambda x, y: ground(x, y) - 0.8 * (np.hypot(x - 200, y) < 9), BOUNDS, 2)
    given = {"dem": dem, "idf_formula": RAIN, "x_slope": 0.02, "profiles": False}
    path = stormgis.design(**street(loaded=False, **INLETS), **given, output=tmp_path / "a.gpkg").path
    first = stormgis.major(path, idf_formula=RAIN, output=tmp_path / "b.gpkg")
    dem.unlink()
    assert len(first.layers["ponds"]) == 1
    second = stormgis.major(first.path, idf_formula=RAIN)
    assert_same_numbers(first, second)
    assert_same(first, second, ("overland", "ponds", "overflows"))


def test_pump_curves_outlive_their_file(tmp_path):
    (curves := tmp_path / "curves.csv").write_text("flow (L/s),head (m)\n0,30\n20,26\n40,15\n")
    main = layers({"P": (0, 0, {"kind": "pump", "rim": 100}), "O": (300, 0, {"rim": 110})}, [("P", "O", {})])
    first = stormgis.pump(**main, curves=curves, level_off=96, output=tmp_path / "a.gpkg")
    curves.unlink()
    assert_same(first, stormgis.pump(first.path), (*COMPUTED, "duty_points"))


def test_only_a_local_file_that_leads_nowhere_else_is_opened(tmp_path):
    dem = valley(tmp_path / "dem.tif")
    mosaic = (
        '<VRTDataset><SimpleSource><SourceFilename relativeToVRT="1">{}</SourceFilename></SimpleSource></VRTDataset>'
    )
    files = {
        "tiles.vrt": "dem.tif",
        "virtual.vrt": "/vsimem/dem.tif",
        "self.vrt": "self.vrt",
        "disguised.tif": "dem.tif",
    }
    for name, source in files.items():
        (tmp_path / name).write_text(mosaic.format(source))
    assert [is_local(tmp_path / name) for name in files] == [True, False, False, False]
    assert is_local(dem) and not is_local(type(dem)(f"/{dem}")) and not is_local(type(dem)(f"/vsizip/{dem}"))


@pytest.mark.parametrize("value", [7, {"data": "AAAA", "crs": "", "scale": 1}])
def test_ground_that_is_damaged_is_refused_with_a_remedy(alone, value):
    change(alone, "UPDATE stormgis_settings SET value = ? WHERE name = 'held.ground'", json.dumps(value))
    with pytest.raises(InputError, match="Delete its rows"):
        stormgis.design(alone)
