"""Water networks from layers, against closed forms."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from mains import KPA, LINE, MODELS, PIPES, drawn, flagged, flow_for, indexed, junction, loss, main, reservoir, solve
from networks import FEET, METRES, ORIGINS, save_dem
from pytest import approx

import stormgis
from stormgis import InputError

CLOSE = 0.005  # m


def test_each_case_loses_head_by_hazen_williams():
    pipes, nodes, _ = solve(LINE, [main("R", "A"), main("B", "A", 150)])
    assert pipes.flow.tolist() == approx([15, -5], abs=1e-3)
    assert pipes.velocity["R-A"] == approx(0.015 / (np.pi * 0.01), rel=1e-4)
    assert pipes.headloss.tolist() == approx([loss(15, 500, 200), loss(5, 300, 150)], abs=CLOSE)
    for field, peak in (("pressure", 1), ("p_day", 1.8), ("p_peak", 2.7)):
        head = 50 - loss(15 * peak, 500, 200) - loss(5 * peak, 300, 150)
        assert nodes[field]["B"] / KPA == approx(head - 8, abs=CLOSE)
    assert nodes.q_supply["R"] == approx(15, abs=1e-3)


def test_us_units_give_the_same():
    foot, gpm = 0.3048, 0.0630902
    nodes = {
        "R": reservoir(50 / foot),
        "A": junction(500 / foot, demand=10 / gpm, elevation=5 / foot),
        "B": junction(800 / foot, demand=5 / gpm, elevation=8 / foot),
    }
    us = solve(nodes, [main("R", "A", 200 / 25.4), main("A", "B", 150 / 25.4)], FEET, fire_pressure=20)[1]
    si = solve(LINE, PIPES, fire_pressure=20 * 6.894757)[1]
    assert us.p_peak["B"] * 6.894757 == approx(si.p_peak["B"], rel=1e-4)
    assert us.q_fire["B"] * gpm == approx(si.q_fire["B"], rel=1e-3)


def test_the_notes_load_centre_draws_from_pumps_and_a_tank():
    """It prints 20 and 200 L/s, from a nomograph. The second is 193 by the equation."""
    fed = flow_for(30.8, 2000, 150), flow_for(17.6, 500, 300)
    nodes = {"A": reservoir(161.2), "B": junction(2000, demand=sum(fed), elevation=110), "C": reservoir(148, 2500)}
    pipes, nodes, _ = solve(nodes, [main("A", "B", 150), main("C", "B", 300)])
    assert pipes.flow.round().tolist() == [20, 193]
    assert nodes.pressure["B"] == approx(200, abs=0.1)


def test_the_fire_flow_leaves_the_residual_pressure_on_the_maximum_day():
    nodes = {"R": reservoir(50), "H": junction(500, demand=10, elevation=5, kind="hydrant")}
    most = flow_for(45 - 150 / KPA, 500, 200) - 18
    pipes, found, issues = solve(nodes, [main("R", "H")], fire_flow=40)
    assert found.q_fire["H"] == approx(most, rel=1e-3)
    assert found.p_fire["H"] / KPA == approx(45 - loss(58, 500, 200), abs=CLOSE)
    assert pipes.v_fire["R-H"] == approx(0.058 / (np.pi * 0.01), rel=1e-4)
    assert not flagged(issues, "fire_flow")
    assert flagged(solve(nodes, [main("R", "H")], fire_flow=most + 1)[2], "fire_flow") == {"H"}


@pytest.mark.parametrize("p_set", [100, 300])
def test_the_fire_flow_just_below_a_reducing_valve(p_set):
    nodes = {"R": reservoir(90), "A": junction(500), "H": junction(501, kind="hydrant"), "B": junction(600, demand=5)}
    pipes = [main("R", "A"), main("A", "H", kind="prv", p_set=p_set), main("H", "B")]
    found = solve(nodes, pipes)[1]
    assert found.q_fire["H"] == approx((p_set > 150) * (flow_for(90 - 150 / KPA, 500, 200) - 9), rel=1e-3)
    assert found.pressure["H"] == approx(p_set, abs=0.1)


def test_each_fire_flow_of_a_real_model_leaves_the_residual_when_it_is_drawn():
    _, nodes, _ = indexed(first := stormgis.water(MODELS / "Net3.inp", profiles=False, day_peak=1))
    for name in ("15", "123", "217"):
        drawing = nodes.assign(demand=nodes.q_average.fillna(nodes.demand), q_average=np.nan)
        drawing.loc[name, "demand"] += nodes.q_fire[name]
        found = stormgis.water(pipes=first.pipes, nodes=drawing.reset_index(), fire_nodes="none", profiles=False)
        assert indexed(found)[1].pressure[name] == approx(20, abs=0.01)


def test_a_fire_that_starves_a_hill_is_found_there():
    nodes = {"R": reservoir(50), "H": junction(500, kind="hydrant"), "Hill": junction(600, demand=1, elevation=25)}
    _, nodes, issues = solve(nodes, [main("R", "H"), main("H", "Hill")], fire_flow=65)
    assert flagged(issues, "fire_pressure") == {"Hill"} and nodes.fire_at["Hill"] == "H"


def test_a_hydrant_beside_the_main_draws_from_its_side():
    frames = drawn(LINE, PIPES)
    spot = shapely.Point(np.add(ORIGINS[METRES], (200, 6)))
    hydrants = gpd.GeoDataFrame({"id": ["H"], "elevation": [4.0]}, geometry=[spot], crs=METRES)
    pipes, nodes, issues = indexed(stormgis.water(**frames, hydrants=hydrants))
    assert nodes.q_fire["H"] == approx(flow_for(46 - 150 / KPA, 200, 200) - 27, rel=2e-3)
    assert nodes["head"]["B"] == approx(solve(LINE, PIPES)[1]["head"]["B"], abs=1e-4)
    assert pipes["length"].sum() == approx(800, rel=1e-3)
    assert not flagged(issues, "no_elevation")


@pytest.mark.parametrize("as_line", [False, True])
def test_a_pump_runs_where_its_curve_meets_the_system(as_line):
    """One duty point means H = 4/3 H₀ − 1/3 H₀ (Q/Q₀)²."""
    head = 4 / 3 * 40 - 40 / 3 * (50 / 60) ** 2
    pump = {"kind": "pump", "curve": "60 40"}
    nodes = {"R": reservoir(10), "P": junction(10), "T": reservoir(10 + head - loss(50, 1000, 250), 1010)}
    pipes = [("R", "P", pump) if as_line else main("R", "P", 1000, length=0.1), main("P", "T", 250, length=1000)]
    nodes["P"][2].update({} if as_line else pump)
    assert solve(nodes, pipes)[0].flow["P-T"] == approx(50, abs=0.02)


def test_a_pump_takes_its_curve_from_a_file_and_keeps_it(tmp_path):
    (tmp_path / "curves.csv").write_text("Flow (L/s),Head (m)\n0,50\n30,45\n60,30\n90,5\n")
    nodes = {"R": reservoir(0), "P": junction(10, demand=30)}
    output = tmp_path / "out.gpkg"
    found = solve(nodes, [("R", "P", {"kind": "pump"})], curves=tmp_path / "curves.csv", output=output)[1]
    assert found["head"]["P"] == approx(45, abs=0.05)
    assert indexed(stormgis.water(output))[1]["head"]["P"] == approx(found["head"]["P"], abs=1e-6)


@pytest.mark.parametrize(("units", "power"), [("si", 9.802 * 0.030 * 20), ("us", 30 * 20 / 3956)])
def test_a_pump_with_no_curve_gives_its_power(units, power):
    nodes = {"R": reservoir(0), "P": junction(10, demand=30)}
    found = solve(nodes, [("R", "P", {"kind": "pump", "hyd_power": power})], units=units)[1]
    assert found["head"]["P"] == approx(20, rel=1e-3)


def test_a_pump_that_cannot_lift_says_so():
    nodes = {"R": reservoir(0), "P": junction(10), "T": reservoir(100, 500)}
    pipes, _, issues = solve(nodes, [("R", "P", {"kind": "pump", "curve": "60 40"}), main("P", "T")])
    assert pipes.flow["R-P"] == 0 and flagged(issues, "pump_stopped") == {"R-P"}


@pytest.mark.parametrize("units", ["si", "us"])
def test_a_reducing_valve_holds_its_pressure(units):
    nodes = {**LINE, "R": reservoir(150), "A": junction(500, elevation=5, kind="prv", p_set=40)}
    found = solve(nodes, PIPES if units == "si" else [main("R", "A", 8), main("A", "B", 6)], units=units)[1]
    assert found.pressure["A"] == approx(40, abs=0.02) and found.head_in["A"] > 149


def test_reducing_valves_may_stand_side_by_side_at_a_reservoir():
    valves = [main("R", "A", kind="prv", p_set=p_set, id=f"V{p_set}") for p_set in (300, 350)]
    pipes, nodes, _ = solve(LINE, [*valves, PIPES[1]])
    assert nodes.pressure["A"] == approx(350, abs=0.1) and pipes.flow[["V300", "V350"]].tolist() == approx(
        [0, 15], abs=0.01
    )


def test_one_pipe_between_two_reservoirs():
    pipes = solve({"R": reservoir(50), "T": reservoir(40, 1000)}, [main("R", "T", length=1000)])[0]
    assert pipes.flow["R-T"] == approx(flow_for(10, 1000, 200), rel=1e-4)


def test_a_source_that_feeds_nothing_is_a_finding():
    issues = solve(LINE, [main("R", "A", closed=True), PIPES[1]])[2]
    assert flagged(issues, "no_source") == {"A", "B"} and not flagged(issues, "not_converged")


def test_a_supply_with_no_way_out_has_no_pressure():
    nodes = solve({**LINE, "B": junction(800, demand=-5)}, [PIPES[0], main("A", "B", kind="check_valve")])[1]
    assert np.isnan(nodes.pressure["B"]) and nodes.status["B"] == "no_data"
    assert nodes["head"]["A"] == approx(50 - loss(10, 500, 200), abs=CLOSE)


@pytest.mark.parametrize(("order", "passes"), [("RAT", True), ("TAR", False)])
def test_a_check_valve_passes_water_one_way(order, passes):
    nodes = {"R": reservoir(50), "A": junction(500, kind="check_valve"), "T": reservoir(40, 1000)}
    pipes = solve(nodes, [main(*order[:2], length=500), main(*order[1:], length=500)])[0]
    assert pipes.flow.tolist() == approx([passes * flow_for(10, 1000, 200)] * 2, abs=0.02)


@pytest.mark.parametrize(("level_max", "fills"), [(45, True), (40, False)])
def test_an_altitude_valve_shuts_at_its_level(level_max, fills):
    nodes = {
        "R": reservoir(50),
        "V": junction(990, kind="altitude_valve", level_max=level_max),
        "T": reservoir(40, 1000, kind="tank", elevation=35),
    }
    pipes = solve(nodes, [main("R", "V", length=990), main("V", "T", length=10)])[0]
    assert pipes.flow["R-V"] == approx(fills * flow_for(10, 1000, 200), abs=0.02)


def test_a_general_purpose_valve_loses_by_its_curve():
    valve = main("R", "A", kind="gpv", curve="0 0; 10 2; 20 8")
    assert solve(LINE, [valve, PIPES[1]])[1]["head"]["A"] == approx(45, abs=CLOSE)


def test_darcy_weisbach_agrees_with_swamee_and_jain():
    speed = 0.015 / (np.pi * 0.01)
    f = 0.25 / np.log10(0.5 / 200 / 3.7 + 5.74 / (speed * 0.2 / 1.022e-6) ** 0.9) ** 2
    pipes = solve(LINE, PIPES, friction="colebrook", roughness=0.5)[0]
    assert pipes.headloss["R-A"] == approx(f * 500 / 0.2 * speed**2 / (2 * 9.81), rel=3e-3)


@pytest.mark.parametrize("source", [junction(0), (0, 0, {"kind": "tank", "elevation": 30})])
def test_no_fixed_head_is_an_error(source):
    with pytest.raises(InputError, match="no fixed head"):
        solve({**LINE, "R": source}, PIPES)


@pytest.mark.parametrize(
    ("nodes", "pipes"),
    [
        ({"C": junction(700)}, [main("R", "A"), main("C", "B")]),
        ({}, [main("R", "A"), main("A", "B", closed=True)]),
        ({}, [main("R", "A"), main("B", "A", kind="check_valve")]),
        ({"C": junction(700, kind="valve", closed=True)}, [main("R", "A"), main("A", "C"), main("C", "B")]),
    ],
)
def test_a_part_with_no_source_is_named_and_the_rest_is_solved(nodes, pipes):
    _, found, issues = solve({**LINE, **nodes}, pipes)
    assert flagged(issues, "no_source") == {"B"} and np.isnan(found.pressure["B"]) and found.status["B"] == "fail"
    assert found["head"]["A"] == approx(50 - loss(10, 500, 200), abs=CLOSE)


def test_negative_pressure_is_named():
    _, nodes, issues = solve({**LINE, "B": junction(800, demand=5, elevation=60)}, PIPES)
    assert flagged(issues, "negative_pressure") == {"B"} and nodes.status["B"] == "fail"


@pytest.mark.parametrize(
    ("code", "where", "nodes", "pipes"),
    [
        ("min_pressure", {"B"}, {"B": junction(800, demand=5, elevation=20)}, PIPES),
        ("max_pressure", {"A"}, {"A": junction(500, demand=10, elevation=-10)}, PIPES),
        ("max_velocity", {"R-A"}, {}, [main("R", "A", 150), PIPES[1]]),
        ("min_diameter", {"A-B"}, {}, [PIPES[0], main("A", "B", 100)]),
        ("max_dead_end", {"A-B"}, {}, [PIPES[0], main("A", "B", 100, length=450, main_class="domestic")]),
        ("min_cover", {"A-B"}, {}, [main("R", "A", cover=1), main("A", "B", cover=0.5)]),
        ("valve_spacing", {"R-A"}, {"A": junction(500, demand=10, elevation=5, kind="valve")}, PIPES),
    ],
)
def test_each_criterion_flags_what_breaks_it(code, where, nodes, pipes):
    assert not flagged(solve(LINE, PIPES, standard="textbook")[2], code)
    assert flagged(solve({**LINE, **nodes}, pipes, standard="textbook")[2], code) == where


def test_elevations_come_from_the_dem_and_demands_from_people(tmp_path):
    dem = save_dem(tmp_path / "dem.tif", lambda x, y: 5 + 0.01 * x, (-50, -50, 250, 50), 5)
    spots = shapely.points(np.add(ORIGINS[METRES], [(90, 20), (110, -20), (190, 10)]))
    loads = gpd.GeoDataFrame({"population": [100, 200, 600]}, geometry=spots, crs=METRES)
    nodes = {"R": reservoir(50), "A": (100, 0, {}), "B": (200, 0, {})}
    _, found, _ = solve(nodes, PIPES, dem=dem, loads=loads, per_capita=288)
    assert found.elevation[["A", "B"]].tolist() == approx([6, 7], abs=1e-3)
    assert found.demand[["A", "B"]].tolist() == approx([1, 2])
    assert found.fire_flow["B"] * 3.6 == approx(231.6 * 0.9**0.5 * (1 - 0.01 * 0.9**0.5))


def test_a_building_sets_its_hydrants_fire_flow_up_to_the_cap():
    nodes = {**LINE, "A": junction(500, floor_area=10_000, storeys=2), "B": junction(800, floor_area=1e6, storeys=9)}
    _, found, issues = solve(nodes, [main("R", "A", 8), main("A", "B", 6)], FEET)
    assert found.fire_flow[["A", "B"]].tolist() == approx([1800, 8000]) and flagged(issues, "fire_capped") == {"B"}


def test_storage_is_operating_fire_and_emergency():
    tank = reservoir(50, kind="tank", elevation=45, volume=500)
    result = stormgis.water(**drawn({**LINE, "R": tank}, PIPES), fire_flow=20, fire_duration=240)
    operating, fire = 0.25 * 0.027 * 86400, 0.020 * 4 * 3600
    volumes = [operating, fire, (operating + fire) / 4, (operating + fire) * 1.25, 500]
    assert result.layers["storage"].volume.tolist() == approx(volumes)
    assert flagged(result.issues, "storage") == {"R"}


def test_a_result_gives_itself_again_and_follows_an_edit(tmp_path):
    first = solve(LINE, PIPES, hour_peak=4, output=tmp_path / "a.gpkg")[1]
    again = indexed(stormgis.water(tmp_path / "a.gpkg"))[1]
    assert again.p_peak.tolist() == approx(first.p_peak.tolist(), nan_ok=True)
    first.loc["R", "head"] = 60
    raised = indexed(stormgis.water(tmp_path / "a.gpkg", nodes=first.reset_index()))[1]
    assert raised["head"]["B"] == approx(first["head"]["B"] + 10)
