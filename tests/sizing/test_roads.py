"""Charlotte 4.1.3: the 25- and 50-year storms at sags, in ditches and over driveways."""

import numpy as np
import pytest
from networks import FEET, layers, run
from pytest import approx
from scipy.optimize import brentq

import stormgis

RAIN = {10: [7.0, 0, 0], 25: [8.2, 0, 0], 50: [9.1, 0, 0]}
CHARLOTTE = {"crs": FEET, "standard": "charlotte", "units": "us", "idf_formula": RAIN, "runoff_c": 0.7, "inlet_time": 5}
WEIR = 0.33 * (2 * 32.174) ** 0.5


def words(cell):
    return set(cell.split(",")) if isinstance(cell, str) and cell else set()


def sag(pipe=None, **fields):
    """An arterial's sag, whose rim is 2.4 ft over the tailwater."""
    inlet = {"kind": "inlet", "rim": 104, "area": 2.3, "sag": True, "road_class": "arterial", **fields}
    return {"S": (0, 0, inlet), "O": (300, 0, {"kind": "outfall", "rim": 103, "tailwater": 101.6})}, [
        ("S", "O", pipe or {})
    ]


FULL = {"diameter": 21, "invert_up": 98.5, "invert_dn": 97}


def full_pipe_level(flow):
    area = np.pi / 4 * 1.75**2
    return 101.6 + 300 * (flow * 0.013 / (1.4859 * area * (1.75 / 4) ** (2 / 3))) ** 2


@pytest.mark.parametrize(("road", "period", "fails"), [("local", 25, False), ("arterial", 50, True)])
def test_the_hgl_at_a_sag_is_checked_in_the_storm_of_its_road(road, period, fails):
    pipes, nodes, _ = run("analyze", *sag(FULL, road_class=road), **CHARLOTTE, loss_method="none")
    flow = 0.7 * 2.3 * RAIN[period][0]
    assert (pipes.q_design["S-O"], pipes.q_road["S-O"]) == approx((0.7 * 2.3 * 7, flow))
    assert (nodes.road_storm["S"], nodes.hgl_road["S"]) == approx((period, full_pipe_level(flow)), abs=0.005)
    assert (full_pipe_level(flow) > 104) == fails == ("sag_freeboard" in words(nodes["flags"]["S"]))


@pytest.mark.parametrize("objective", ["rules", "cost"])
def test_the_pipes_below_a_sag_are_designed_for_its_storm(objective):
    """In 21 in pipe, friction alone takes 1.1 ft of the 2.4 ft in the 10-year storm, and 3.0 ft in this 50-year."""
    rain = {**CHARLOTTE, "idf_formula": {10: [6, 0, 0], 50: [9.8, 0, 0]}}
    usual, _, _ = run("design", *sag(sag=False), **rain)
    pipes, nodes, _ = run("design", *sag(), **rain, objective=objective)
    assert (usual.diameter["S-O"], pipes.diameter["S-O"]) == (21, 24)
    assert nodes.hgl_road["S"] < 104 and nodes.status["S"] != "fail"


def test_a_sag_is_not_checked_where_the_rainfall_lacks_its_storm():
    _, nodes, issues = run("design", *sag(), **{**CHARLOTTE, "idf_formula": {10: RAIN[10], 25: RAIN[25]}})
    assert "sag_freeboard" in words(nodes.unchecked["S"]) and nodes.status["S"] != "ok"
    assert "no 50-year storm" in issues.message[issues.code == "no_sag_hgl"].item()


def test_an_inlet_that_would_fail_as_a_sag_is_not_passed():
    _, nodes, issues = run("analyze", *sag(FULL, sag=None), **CHARLOTTE)
    assert "sag_freeboard" in words(nodes.unchecked["S"]) and "unknown_sag" in set(issues.code)


def ditch(link=None, area=3.0, **fields):
    nodes = {"A": (0, 0, {"rim": 100, "area": area, **fields}), "O": (400, 0, {"kind": "outfall", "rim": 96})}
    return nodes, [("A", "O", {"shape": "triangular", "side_slope": 3, **(link or {})})]


def normal_depth(flow):
    """In a grass V of 3:1 at 1%."""
    return brentq(lambda y: 1.4859 / 0.03 * 3 * y**2 * (3 * y / (2 * 10**0.5)) ** (2 / 3) * 0.1 - flow, 0.1, 9)


@pytest.mark.parametrize(("road", "period"), [("local", 25), ("collector", 50)])
@pytest.mark.parametrize("spare", [0.02, -0.02])
def test_a_ditch_keeps_the_storm_of_its_road_off_the_pavement(road, period, spare):
    water = 98 + normal_depth(0.7 * 3 * RAIN[period][0])
    built = {"diameter": 24, "invert_up": 98, "invert_dn": 94}
    pipes, nodes, _ = run("analyze", *ditch(built, road_class=road, pavement=water + spare), **CHARLOTTE)
    assert nodes.hgl_road["A"] == approx(water, abs=0.005)
    assert words(pipes["flags"]["A-O"]) == ({"dry_pavement"} if spare < 0 else set())


def test_a_ditch_is_deepened_for_a_low_pavement():
    pipes, _, _ = run("design", *ditch(pavement=99), **CHARLOTTE)
    spare = 99 - pipes.invert_up["A-O"] - normal_depth(0.7 * 3 * 8.2)
    assert 0 <= spare < 0.25 and pipes.status["A-O"] == "ok"


def test_a_ditch_is_not_checked_where_the_rainfall_lacks_its_storm():
    one_storm = {**CHARLOTTE, "idf_formula": RAIN[10]}
    pipes, _, issues = run("design", *ditch(), **one_storm)
    assert (pipes.unchecked["A-O"], pipes.status["A-O"]) == ("dry_pavement", "warning")
    assert "no 25-year storm" in issues.message[issues.code == "no_road_storm"].item()
    assert run("design", *ditch(road_class="yard"), **one_storm)[0].status["A-O"] == "ok"


def driveway(culvert, upper=None, tailwater=None):
    nodes = {
        "A": (0, 0, {"rim": 103, "area": 2.0}),
        "B": (100, 0, {"rim": 101}),
        "O": (120, 0, {"kind": "outfall", "rim": 100.4, "tailwater": tailwater}),
    }
    upper = {"shape": "triangular", "side_slope": 3, **(upper or {})}
    return nodes, [("A", "B", upper), ("B", "O", {"entrance": "square_headwall", **culvert})]


BUILT = {"diameter": 15, "invert_up": 98, "invert_dn": 97.4}, {"diameter": 36, "invert_up": 100, "invert_dn": 98}


def through_orifice(level):
    """HDS-5's submerged inlet, for the 15 in barrel at 3%."""
    return np.pi / 4 * 1.25**2.5 * (((level - 98) / 1.25 - 0.67 + 0.5 * 0.03) / 0.0398) ** 0.5


@pytest.mark.parametrize(("crest_l", "length"), [(8, 8), (None, 12)])
def test_flow_divides_between_a_culvert_and_its_driveway(crest_l, length):
    pipes, nodes, _ = run("analyze", *driveway({**BUILT[0], "crest": 100, "crest_l": crest_l}, BUILT[1]), **CHARLOTTE)
    for intensity, hgl, over in ((7.0, "hgl", "q_over"), (8.2, "hgl_road", "q_road_top")):
        flow = 1.4 * intensity
        level = brentq(lambda z, flow=flow: through_orifice(z) + WEIR * length * (z - 100) ** 1.5 - flow, 100, 102)
        assert nodes[hgl]["B"] == approx(level, abs=0.002)
        assert pipes[over]["B-O"] == approx(flow - through_orifice(level), rel=0.005)
    assert "dry_pavement" not in words(pipes["flags"]["B-O"])


@pytest.mark.parametrize("units", ["us", "si"])
def test_swmm_divides_the_flow_in_the_same_way(units, tmp_path):
    nodes, links = driveway({**BUILT[0], "crest": 100, "crest_l": 8}, BUILT[1])
    nodes["A"][2].update(area=None, inflow=11)
    result = stormgis.analyze(**layers(nodes, links, FEET), units="us", output=tmp_path / "steady.gpkg")
    result = stormgis.simulate(result.path, units=units)
    culvert, pool = result.pipes.iloc[1], result.manholes.iloc[1]
    assert culvert.q_over > 0.2 * culvert.q_design
    assert culvert.q_sim == approx(culvert.q_design - culvert.q_over, rel=0.01)
    assert pool.hgl_sim == approx(pool.hgl, abs=0.005)


def test_without_a_crest_the_same_culvert_floods_the_pavement():
    pipes, nodes, _ = run("analyze", *driveway(*BUILT), **CHARLOTTE)
    assert nodes.hgl_road["B"] == approx(brentq(lambda z: through_orifice(z) - 1.4 * 8.2, 100, 110), abs=0.005)
    assert "dry_pavement" in words(pipes["flags"]["B-O"])


def test_a_drowned_driveway_passes_less():
    culvert = {**BUILT[0], "crest": 100, "crest_l": 8}
    pipes, nodes, _ = run("analyze", *driveway(culvert, BUILT[1], tailwater=100.3), **CHARLOTTE)
    head, over = nodes.hgl["B"] - 100, pipes.q_over["B-O"]
    assert over == approx(WEIR * 8 * head**1.5 * (1 - (0.3 / head) ** 1.5) ** 0.385, rel=1e-3)
    speed = (9.8 - over) / (np.pi / 4 * 1.25**2)
    lost = 1.5 * speed**2 / 64.348 + 20 * (speed * 0.013 / (1.4859 * (1.25 / 4) ** (2 / 3))) ** 2
    assert head - 0.3 == approx(lost, rel=0.005)


def test_design_lets_a_driveway_spare_a_larger_culvert_and_stays_under_it():
    plain, _, _ = run("design", *driveway({}), **CHARLOTTE)
    pipes, nodes, issues = run("design", *driveway({"crest": 100, "crest_l": 20}), **CHARLOTTE)
    assert plain.diameter["B-O"] > pipes.diameter["B-O"] == 15
    assert pipes.invert_up["B-O"] + 1.25 <= 100 and pipes.q_road_top["B-O"] > 0 and nodes.hgl_road["B"] < 101
    assert "error" not in set(issues.severity)


def test_a_culvert_is_enlarged_for_a_low_pavement():
    nodes, links = driveway({})
    usual, levels, _ = run("design", nodes, links, **CHARLOTTE)
    nodes["B"][2]["pavement"] = low = levels.hgl_road["B"] - 0.3
    pipes, levels, issues = run("design", nodes, links, **CHARLOTTE)
    assert pipes.diameter["B-O"] > usual.diameter["B-O"] and levels.hgl_road["B"] <= low
    assert "error" not in set(issues.severity)


def test_a_crest_under_the_culvert_or_on_a_ditch_is_reported():
    pipes, _, _ = run("analyze", *driveway({**BUILT[0], "crest": 99}, {**BUILT[1], "crest": 101}), **CHARLOTTE)
    assert "culvert_cover" in words(pipes["flags"]["B-O"]) and "stray_crest" in words(pipes["flags"]["A-B"])
