"""Outlets that daylight, outlets under the ground, and pipes below the invert of a tie-in."""

import geopandas as gpd
import numpy as np
import pytest
from networks import FEET, SHARED, layers, needs_shared, run, save_dem

import stormgis

RULES = {"min_cover": 1.0, "manning_n": 0.013}
# Ground by distance along the pipe. A terrace with a bank of 1 in 4, and the same with a low road across it.
BANK = ([0, 48, 60], [13, 13, 10])
ROAD = ([0, 16, 20, 28, 32, 48, 60], [13, 13, 11.9, 11.9, 13, 13, 10])


def over(folder, ground, job="design", pipe=None, outfall=None, **settings):
    """One pipe of 60 m under this ground."""
    dem = save_dem(folder / "dem.tif", lambda x, y: np.interp(x, *ground), (-10.25, -5, 70, 5), 0.5)
    nodes = {"A": (0, 0, {"inflow": 0.05}), "O": (60, 0, {"kind": "outfall", **(outfall or {})})}
    pipes, manholes, issues = run(job, nodes, [("A", "O", pipe or {})], dem=dem, **{**RULES, **settings})
    return pipes.iloc[0], manholes.loc["O"], issues


def cover_at(pipe, ground, station):
    return (
        np.interp(station, *ground)
        - np.interp(station, [0, 60], [pipe.invert_up, pipe.invert_dn])
        - pipe.diameter / 1000
    )


@pytest.mark.parametrize("objective", ["rules", "cost"])
def test_a_flared_end_at_the_ground_passes(tmp_path, objective):
    """It failed with a cover of −1 ft. The cover that counts is that at the inlet."""
    nodes = {
        "CI": (0, 0, {"kind": "inlet", "rim": 1280, "inflow": 3.8}),
        "FES": (150, 0, {"kind": "outfall", "rim": 1272, "invert": 1272}),
    }
    out = tmp_path / "d.gpkg"
    pipes, manholes, _ = run("design", nodes, [("CI", "FES", {})], FEET, min_cover=3, objective=objective, output=out)
    assert pipes.iloc[0][["diameter", "invert_up", "invert_dn", "cover"]].tolist() == pytest.approx([12, 1276, 1272, 3])
    assert {*pipes.status, *manholes.status, *stormgis.analyze(out).pipes.status} == {"ok"}


@pytest.mark.parametrize("objective", ["rules", "cost"])
def test_a_free_outlet_ends_at_the_foot_of_a_bank(tmp_path, objective):
    pipe, outfall, _ = over(tmp_path, BANK, objective=objective, output=tmp_path / "d.gpkg")
    assert (pipe.invert_up, pipe.invert_dn) == pytest.approx((13 - 1 - 0.3, 10))
    assert (pipe.status, outfall.status, pipe.governs) == ("ok", "ok", "min_diameter, daylight")
    again = stormgis.design(tmp_path / "d.gpkg", dem=tmp_path / "dem.tif").pipes.iloc[0]
    assert (again.invert_up, again.invert_dn) == pytest.approx((pipe.invert_up, 10))


def test_a_shallow_spot_under_a_road_still_fails_and_design_passes_under_it(tmp_path):
    built = {"diameter": 300, "invert_up": 11.7, "invert_dn": 10}
    assert over(tmp_path, BANK, "analyze", built)[0].status == "ok"
    pipe = over(tmp_path, ROAD, "analyze", built)[0]
    assert pipe["flags"] == "min_cover"
    assert pipe.cover == pytest.approx(cover_at(pipe, ROAD, 20), abs=0.01)

    pipe = over(tmp_path, ROAD)[0]
    assert (pipe.invert_dn, pipe.status) == (pytest.approx(10), "ok")
    assert cover_at(pipe, ROAD, 20) == pytest.approx(1, abs=0.01)


def test_the_last_stretch_ends_at_a_bench_that_the_pipe_reaches_before_it_has_its_cover(tmp_path):
    bench = ([0, 30, 40, 56, 60], [14, 14, 11.1, 11, 10])
    pipe = over(tmp_path, bench, "analyze", {"diameter": 300, "invert_up": 11, "invert_dn": 10})[0]
    assert pipe["flags"] == "min_cover"
    assert pipe.cover == pytest.approx(cover_at(pipe, bench, 40), abs=0.01)


def test_design_flattens_an_outlet_that_would_rise_towards_the_surface_of_a_hillside(tmp_path):
    """The ground climbs all the way, but at 3% in the middle, where the shallowest pipe would climb at 8%."""
    hill = ([0, 20, 54, 60], [16, 12.52, 11.5, 10])
    pipe = over(tmp_path, hill, outfall={"invert": 10})[0]
    assert pipe.status == "ok"
    assert cover_at(pipe, hill, np.arange(0, 54.0)).min() >= 0.999


def test_a_pipe_that_ends_under_the_ground_needs_its_cover_to_the_end(tmp_path):
    pipe, outfall, _ = over(tmp_path, BANK, "analyze", {"diameter": 300, "invert_up": 11, "invert_dn": 9.2})
    assert (pipe["flags"], pipe.cover) == ("min_cover", pytest.approx(0.5))
    assert outfall["flags"] == "buried_outlet"


def test_an_outlet_that_cannot_reach_the_ground_is_laid_with_cover_and_reported(tmp_path):
    low_start = ([0, 20, 48, 60], [11, 13, 13, 10])
    pipe, outfall, issues = over(tmp_path, low_start)
    assert (pipe.status, outfall["flags"]) == ("ok", "buried_outlet")
    assert f"{10 - pipe.invert_dn:.3g} m below the ground" in issues.message[issues.code == "buried_outlet"].item()


def test_an_outlet_that_just_misses_the_ground_ends_as_high_as_it_can_and_is_reported(tmp_path):
    """With its cover at the inlet, a 900 mm pipe starts at 9.6."""
    pipe, outfall, _ = over(tmp_path, ([0, 20, 48, 60], [11.5, 13, 13, 10]), pipe={"keep": "size", "diameter": 900})
    assert (pipe.invert_up, pipe.invert_dn) == pytest.approx((9.6, 9.6 - 60 * 0.001), abs=0.005)
    assert (pipe.status, outfall["flags"]) == ("ok", "buried_outlet")


def test_a_typed_rim_may_be_a_headwall_and_a_typed_invert_says_that_it_is():
    def codes(rim, **fields):
        nodes = {"A": (0, 0, {"rim": 13, "inflow": 0.05}), "O": (60, 0, {"kind": "outfall", "rim": rim, **fields})}
        return set(run("design", nodes, [("A", "O", {})])[2].code) & {"buried_outlet", "outlet_below_rim"}

    assert (codes(12.5), codes(10), codes(12.5, invert=11)) == ({"outlet_below_rim"}, {"buried_outlet"}, set())


@needs_shared
def test_the_subdivision_daylights_into_its_pond():
    """With its invert cleared, FES-1 was laid feet under the pond's floor of 1270.5 ft."""
    site = SHARED / "data/sites/subdivision"
    pipes, manholes = (gpd.read_file(site / "network.gpkg", layer=name) for name in ("pipes", "manholes"))
    manholes = manholes.assign(invert=np.nan, area=0.3)
    result = stormgis.design(
        pipes=pipes, manholes=manholes, dem=site / "finished_grade.tif", idf_formula=[60, 9, 0.76], profiles=False
    )
    last = result.pipes.set_index("to_id").loc["FES-1"]
    assert (last.invert_dn, last.status) == (pytest.approx(1270.5, abs=0.01), "ok")


def tie_in(job, first=None, **fields):
    """A new pipe into the manhole T, and an existing one on from there."""
    nodes = {"A": (0, 0, {"rim": 10, "inflow": 0.05}), "T": (100, 0, {"rim": 10, **fields}), "O": (200, 0, {"rim": 10})}
    existing = {"locked": True, "diameter": 450, "invert_up": 7.5, "invert_dn": 7}
    return run(job, nodes, [("A", "T", first or {}), ("T", "O", existing)], **RULES)


@pytest.mark.parametrize(("end", "flags"), [(8.0, "below_tie_in"), (8.296, None)])
def test_a_pipe_that_ends_below_a_typed_invert_fails(end, flags):
    built = {"locked": True, "diameter": 300, "invert_up": 8.7, "invert_dn": end - 0.1}
    for job in ("analyze", "design"):
        assert tie_in(job, built, invert=8.2)[0]["flags"]["A-T"] == flags


def test_a_designed_pipe_below_a_typed_invert_fails():
    pipes, _, issues = tie_in("design", invert=8.5)
    assert (pipes.status["A-T"], pipes["flags"]["A-T"]) == ("fail", "below_tie_in")
    assert f"{8.5 - pipes.invert_dn['A-T']:.3g} m below the given invert of structure T" in " ".join(issues.message)


def test_a_pipe_that_ends_below_an_outfalls_invert_fails():
    nodes = {"A": (0, 0, {"rim": 10, "inflow": 0.05}), "O": (100, 0, {"rim": 10, "kind": "outfall", "invert": 8})}
    frames = layers(nodes, [("A", "O", {"diameter": 300, "invert_up": 8.5, "invert_dn": 7.7, "keep": "inverts"})])
    for job in (stormgis.analyze, stormgis.design):
        assert job(**frames).pipes["flags"].item() == "below_tie_in"
