"""Nearest land, land cover and inlet times, through whole jobs."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from affine import Affine
from networks import METRES, ORIGINS, save_dem
from pytest import approx
from street import BOUNDS, RAIN, again, polygons, street, valley
from validation import agrees

import stormgis
from stormgis import InputError

TRUE = 1e-3
X, Y = ORIGINS[METRES]
PLOT = (-50, -40, 250, 40, {})  # 0.8 ha for each of A, B and C


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return valley(tmp_path_factory.mktemp("ground") / "dem.tif")


@pytest.fixture(scope="module")
def ramp(tmp_path_factory):
    """It falls 2% to the east. The path to B begins just east of A, and is 98 m long with no capture radius."""
    return save_dem(tmp_path_factory.mktemp("ground") / "ramp.tif", lambda x, y: 100 - 0.02 * x, (-21, -9, 321, 9), 2)


def nearest(changes=None, **more):
    more = {"boundary": polygons(PLOT), **more}
    return stormgis.catchments(**street(loaded=False, **changes or {}), catchment_method="nearest", **more)


def of(result, name):
    return result.manholes[name][:3].tolist()


def message(result, code):
    return result.issues.message[result.issues.code == code].item()


def centreline():
    return gpd.GeoDataFrame(geometry=[shapely.LineString([(X - 20, Y), (X + 320, Y)])], crs=METRES)


@pytest.fixture
def paved(write):
    """Cells of 30 m from x = −60."""
    return lambda row, **more: write([row] * 4, Affine(30, 0, X - 60, 0, -30, Y + 60), METRES, **more)


def test_nearest_divides_the_boundary_midway():
    result = nearest(boundary=polygons((-10, -40, 250, 40, {})))
    assert of(result, "area") == approx([0.48, 0.8, 0.8], rel=TRUE)
    assert shapely.coverage_is_valid(result.layers["catchments"].geometry.array)
    assert "assumed_boundary" not in set(result.issues.code)


def test_nearest_leaves_out_typed_and_drawn_land():
    result = nearest({"A": {"area": 5.0}}, catchments=polygons((130, -40, 250, 40, {"outlet": "C"})))
    assert of(result, "area") == approx([5, 0.64, 0.96], rel=TRUE)


def test_nearest_without_a_boundary_says_what_it_assumed():
    result = nearest(boundary=None)
    assert of(result, "area")[1] == approx(100 * 60 / 1e4, rel=TRUE)
    assert "30 m" in message(result, "assumed_boundary")


def test_an_inlet_with_no_land_and_one_with_too_much_are_reported():
    result = nearest(boundary=polygons((60, -40, 3000, 400, {})))
    found = set(zip(result.issues.code, result.issues.feature))
    assert {pair for pair in found if pair[0] in ("no_land", "large_area")} == {("no_land", "A"), ("large_area", "C")}


def test_land_in_the_boundary_that_reaches_no_inlet_is_reported(dem):
    result = stormgis.catchments(**street(loaded=False), dem=dem, boundary=polygons((-20, -40, 320, 40, {})))
    lost = 340 * 80 / 1e4 - sum(of(result, "area"))
    assert float(message(result, "lost_land").split()[0]) == approx(lost, abs=0.01)
    assert "cut_off" in result.manholes["flags"][0]


def test_overlapping_polygons_are_reported():
    drawn = polygons((-10, -10, 30, 10, {"id": "one"}), (20, -10, 110, 10, {"id": "two"}), (110, -10, 210, 10, {}))
    assert "0.02 ha with one" in message(stormgis.catchments(**street(loaded=False), catchments=drawn), "overlap")


def test_a_layer_that_lies_elsewhere_is_refused(dem):
    with pytest.raises(InputError, match=r"given as buildings.*CRS"):
        stormgis.catchments(**street(loaded=False), dem=dem, buildings=polygons((9000, 0, 9010, 10, {})))


def test_land_use_weights_c_as_hec22_does():
    parts = [(5.4, 0.9), (1.6, 0.15), (18.6, 0.25), (17.7, 0.22)]
    edges = 50 + 100 * np.cumsum([0, *(area for area, _ in parts)]) / 43.3
    uses = polygons(*((a, -40, b, 40, {"C": c}) for a, b, (_, c) in zip(edges, edges[1:], parts)))
    agrees("HEC-22 example 4.1", "C from land-use polygons", "0.315", of(nearest(land_use=uses), "runoff_c")[1])


def test_a_polygons_c_wins_over_the_table_and_the_smaller_polygon_is_on_top():
    uses = polygons(
        (-50, -40, 250, 40, {"LandUse": "Park"}),
        (50, -40, 100, 40, {"LandUse": "roof"}),
        (150, -40, 175, 40, {"LandUse": "roof", "runoff_c": 0.65}),
    )
    assert of(nearest(land_use=uses), "runoff_c") == approx([0.25, 0.6, 0.35])
    assert of(nearest({"B": {"runoff_c": 0.5}}, land_use=uses, runoff_range="low"), "runoff_c")[:2] == [0.1, 0.5]


def test_unknown_uses_and_gaps_take_the_setting_and_are_named():
    uses = polygons((-50, -40, 0, 40, {"zone": "R2"}), (0, -40, 200, 40, {"zone": "park"}))
    result = nearest(land_use=uses, land_use_column="ZONE", runoff_c=0.75)
    assert of(result, "runoff_c") == approx([0.5, 0.25, 0.5])
    assert "'R2'" in message(result, "unknown_land_use")
    assert message(result, "no_cover").startswith("0.8 ha in 2 catchments")


@pytest.mark.parametrize(("fields", "words"), [({"zone": "a"}, "land_use_column"), ({"c": 85}, "feature 1: c is 85")])
def test_land_use_that_gives_no_coefficient_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        nearest(land_use=polygons((*PLOT[:4], fields)))


@pytest.mark.parametrize(("dtype", "whole"), [("uint8", 100), ("float32", 1), ("float32", 1.0000002)])
def test_imperviousness_counts_cells_by_the_part_inside(paved, dtype, whole):
    result = nearest(imperviousness=paved((np.array([1, 0, 0, 1, 0.5, 0, 0, 0, 0, 0, 1]) * whole).astype(dtype)))
    shares = np.array([20 + 20, 10 + 15, 10]) / 100
    assert of(result, "imperv") == approx(shares)
    assert of(result, "runoff_c") == approx(0.22 + 0.73 * shares)


def test_imperviousness_serves_where_land_use_ends_and_its_gaps_are_reported(paved):
    raster = paved(np.array([100] * 8 + [255] * 3, "uint8"))
    result = nearest(imperviousness=raster, land_use=polygons((-50, -40, 100, 40, {"land_use": "park"})))
    assert of(result, "runoff_c") == approx([0.25, 0.6, 0.3 * 0.95 + 0.7 * 0.6])
    assert message(result, "no_cover").startswith("0.56 ha in 1 catchment has")


def test_imperviousness_leaves_out_a_polygons_hole(paved):
    ring = polygons((-60, -60, 30, 60, {"outlet": "A"}))
    ring.geometry = ring.difference(polygons((-30, -30, 0, 30, {})))
    result = stormgis.catchments(**street(loaded=False), catchments=ring, imperviousness=paved([0, 1.0, 0]))
    assert of(result, "imperv")[0] == approx(0.2)


def test_hec22s_examples_of_travel_time():
    sheet = {"sheet_length": 223, "sheet_slope": 0.01, "sheet_n": 0.41, "two_year_rain": 4.35}
    times = stormgis.calc("inlet_time", units="us", **sheet, shallow_length=259, shallow_slope=0.006, shallow_k=0.457)
    agrees("HEC-22 example 4.2", "Sheet flow time (min)", "47.1", times["t_sheet"])
    agrees("HEC-22 example 4.2", "Shallow flow velocity (ft/s)", "1.16", times["v_shallow"])
    agrees("HEC-22 example 4.2", "Shallow flow time (min)", "3.7", times["t_shallow"])
    pipe = stormgis.calc("pipe", units="us", diameter=15, slope=0.008, n=0.011)["velocity"]
    agrees("HEC-22 example 4.2", "Time of concentration (min)", "52.2", times["inlet_time"] + 479 / pipe / 60)
    gutter = {"gutter_length": 330, "gutter_slope": 0.03, "gutter_n": 0.016, "x_slope": 0.02}
    times = stormgis.calc("inlet_time", units="us", **gutter, spread_up=3.28, gutter_spread=9.84)
    agrees("HEC-22 example 5.6", "Gutter flow time (min)", "1.7", times["inlet_time"])
    agrees(
        "HEC-22 example 5.6", "Gutter velocity (ft/s)", "3.26", times["v_gutter"], "printed 3.22, with 0.83 for 0.84"
    )


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({}, "needs a segment"),
        ({"sheet_length": 20}, "two_year_rain"),
        ({"time_method": "faa", "sheet_n": 0.1}, "not use"),
    ],
)
def test_the_calculator_refuses_what_is_missing_or_idle(inputs, words):
    with pytest.raises(InputError, match=words):
        stormgis.calc("inlet_time", **inputs)


# The formulas' published SI forms, for 98 m at 2%. Their constants are rounded.
@pytest.mark.parametrize(
    ("settings", "minutes"),
    [
        ({"time_method": "kirpich"}, 0.0195 * 98**0.77 * 0.02**-0.385),
        ({"time_method": "faa", "runoff_c": 0.4}, 1.8 * 0.7 * (98 / 0.3048) ** 0.5 / 2 ** (1 / 3)),
        (
            {"time_method": "hec22", "two_year_rain": 80, "sheet_n": 0.24, "sheet_length": 30},
            5.5 / 80**0.5 * (0.24 * 30 / 0.02**0.5) ** 0.8 + 68 / (0.619 * 2**0.5) / 60,
        ),
        (
            {"time_method": "hec22", "two_year_rain": 80, "curbs": centreline()},
            98 / (0.564 * 0.02**0.5 * 0.02**0.67 / 0.016 * 1.8**0.67) / 60,
        ),
        ({}, 5),
    ],
    ids=["kirpich", "faa", "overland", "gutter", "none"],
)
def test_inlet_time_along_the_flow_path(ramp, settings, minutes):
    frames = street(loaded=False, C={"inlet_time": 12.0})
    result = stormgis.catchments(**frames, dem=ramp, capture_radius=0, **settings)
    path = result.layers["flow_paths"].set_index("outlet").loc["B"]
    slack = 0.1 if "curbs" in settings else 0.005  # the path to a gutter may begin at the street's side
    assert (path["length"], path.slope) == approx((98, 0.02), rel=slack)
    assert of(result, "inlet_time")[1:] == approx([minutes, 12], rel=slack)


def test_a_straight_path_comes_from_the_farthest_corner_uphill(dem):
    drawn = polygons((80, -5, 180, 10, {"outlet": "B"}))
    path = stormgis.catchments(**street(loaded=False), dem=dem, catchments=drawn).layers["flow_paths"].iloc[1]
    assert (path.source, path["length"]) == ("straight", approx(np.hypot(20, 10), rel=TRUE))
    assert path.slope * path["length"] == approx(0.2 + 0.3 - 0.03, rel=TRUE)  # the DEM rounds the valley's floor


def test_hec22_needs_its_rain(dem):
    with pytest.raises(InputError, match="two_year_rain"):
        stormgis.catchments(**street(loaded=False), dem=dem, time_method="hec22")


def test_a_level_path_is_timed_at_the_least_slope_and_one_without_levels_is_not(tmp_path):
    level = save_dem(tmp_path / "dem.tif", lambda x, y: 100, BOUNDS, 10)
    result = nearest(dem=level, time_method="kirpich")
    assert of(result, "inlet_time")[1] == approx(0.0195 * np.hypot(50, 40) ** 0.77 * 0.005**-0.385, rel=0.005)
    assert "flat_path" in set(result.issues.code)
    result = nearest(time_method="kirpich")
    assert of(result, "inlet_time") == [5, 5, 5]
    assert "no_path" in set(result.issues.code)


@pytest.fixture(scope="module")
def first(dem, tmp_path_factory):
    inputs = {"streets": centreline(), "land_use": polygons((*PLOT[:4], {"land_use": "park"}))}
    output = tmp_path_factory.mktemp("first") / "first.gpkg"
    return stormgis.catchments(**street(loaded=False), dem=dem, **inputs, time_method="faa", output=output)


class TestALaterJob:
    @pytest.mark.parametrize("inputs", ["", "dem", "dem streets"])
    def test_keeps_what_it_has_no_source_for(self, first, dem, inputs):
        given = {role: {"dem": dem, "streets": centreline()}[role] for role in inputs.split()}
        result = stormgis.design(first.path, **given, idf_formula=RAIN)
        before, after = (job.layers["catchments"] for job in (first, result))
        assert after.geom_equals(before).all()
        assert set(after.made_with) == {"streets land_use faa"}
        assert of(result, "area") == approx(of(first, "area"))
        assert of(result, "runoff_c") == approx([0.25] * 3)
        assert of(result, "inlet_time") == approx(of(first, "inlet_time"))
        assert ("kept_catchments" in set(result.issues.code)) == ("streets" not in inputs)  # the DEM is found again

    def test_says_that_the_c_of_a_catchment_that_changed_is_stale(self, first, dem):
        frames = again(first, "catchments")
        frames["catchments"]["made_with"] = "land_use"
        result = stormgis.catchments(**frames, dem=dem)
        assert of(result, "runoff_c")[0] == approx(0.25)
        assert "stale_c" in result.manholes["flags"][0] and result.manholes.status[0] != "ok"

    def test_drops_computed_times_with_their_method(self, first):
        assert of(stormgis.catchments(first.path, time_method="none"), "inlet_time") == [5, 5, 5]
