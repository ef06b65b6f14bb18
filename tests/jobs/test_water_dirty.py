"""Water networks as utilities keep them."""

import re

import geopandas as gpd
import numpy as np
import pytest
from mains import KPA, LINE, PIPES, SMALL, drawn, flagged, flow_for, indexed, junction, loss, main, reservoir, solve
from pytest import approx

import stormgis

AT_B = 50 - loss(15, 500, 200) - loss(5, 300, 150)


def modelled(folder, extra, **settings):
    (folder / "m.inp").write_text(SMALL + extra)
    return indexed(stormgis.water(folder / "m.inp", profiles=False, **settings))


@pytest.mark.parametrize("demand", [0, 0.2])
def test_a_high_town_whose_mains_mostly_stand_still_is_solved(demand):
    nodes = {"R": reservoir(1650.3), "A": junction(500, demand=demand, elevation=1600)}
    pipes, spans = [main("R", "A", 50)], np.random.default_rng(1).uniform(5, 40, 80)
    for at, x in enumerate(500 + spans.cumsum()):
        nodes[f"S{at}"] = junction(x, elevation=1600)
        pipes.append(main(f"S{at - 1}" if at else "A", f"S{at}", 300))
    found, nodes, issues = solve(nodes, pipes, fire_nodes="none")
    assert not flagged(issues, "not_converged")
    assert found.flow["R-A"] == approx(demand, abs=0.01)
    assert nodes["head"]["S79"] == approx(1650.3 - loss(demand, 500, 50), abs=0.05)


@pytest.mark.parametrize(
    "text",
    [
        'flow_unit = "m3/h"\n[water]',
        '[water]\nflow_unit = "m3/h"',
        'flow_unit = "m3/h"\n[water.si]',
        'flow_unit = "m3/h"',
    ],
)
def test_a_standards_flows_are_in_its_own_flow_unit(text, tmp_path):
    (standard := tmp_path / "town.toml").write_text(f'units = "si"\n{text}\nfire_flow = 108')
    assert solve(LINE, PIPES, standard=str(standard))[1].fire_flow["B"] == approx(108)
    assert solve(LINE, PIPES, standard=str(standard), flow_unit="L/s")[1].fire_flow["B"] == approx(30)


def test_a_demand_behind_a_models_closed_pipe_loads_no_pipe(tmp_path):
    pipes, nodes, issues = modelled(tmp_path, "[STATUS]\n2 Closed")
    assert pipes.flow["1"] == approx(10, abs=1e-3)
    assert nodes["head"]["A"] == approx(50 - loss(10, 500, 200), abs=0.005)
    assert flagged(issues, "no_source") == {"B"}


def test_a_models_part_with_no_source_is_a_finding(tmp_path):
    pipes, nodes, issues = modelled(tmp_path, "[JUNCTIONS]\nC 0 1\nD 0 1\n[PIPES]\n3 C D 90 150 100")
    assert pipes.index.tolist() == ["1", "2", "3"]
    assert nodes["head"]["B"] == approx(AT_B, abs=0.005)
    assert flagged(issues, "no_source") == {"C", "D"}


@pytest.mark.parametrize("units", ["si", "us"])
def test_specific_gravity_holds_in_a_model_its_layers_and_their_model(units, tmp_path):
    extra = "Specific Gravity 1.2\nPressure kPa\n[JUNCTIONS]\nC 0 0\n[VALVES]\nV B C 150 PRV 200"
    first = modelled(tmp_path, extra, output=tmp_path / "a.gpkg", fire_nodes="A")[1]
    assert first.pressure["B"] == approx(1.2 * KPA * (AT_B - 8), abs=0.1)
    assert first.q_fire["A"] == approx(flow_for(45 - 150 / KPA / 1.2, 500, 200) - 27, rel=1e-3)
    stormgis.water(tmp_path / "a.gpkg", units=units, inp=tmp_path / "b.inp")
    last = indexed(stormgis.water(tmp_path / "b.inp", units="si"))[1]
    for nodes in (first, last):
        assert nodes.p_peak["C"] == approx(200, abs=0.1)
        assert nodes["head"]["C"] == approx(200 / KPA / 1.2, abs=0.005)


def test_what_the_peaks_leave_out_is_told(tmp_path):
    issues = modelled(tmp_path, "[EMITTERS]\nB 1", output=tmp_path / "a.gpkg")[2]
    assert (flagged(issues, "emitters"), flagged(issues, "own_average")) == ({"B"}, set())
    assert flagged(stormgis.water(tmp_path / "a.gpkg").issues, "own_average") == {"B"}


@pytest.mark.parametrize("head, told", [(5, {"R"}), (50, set())])
def test_a_tanks_depth_given_as_its_head_is_told(head, told):
    tank = 0, 0, {"kind": "tank", "elevation": 45, "head": head}
    assert flagged(solve({**LINE, "R": tank}, PIPES)[2], "head_as_depth") == told


def test_a_placeholder_is_no_supply():
    assert solve({**LINE, "A": junction(500, demand=-9999)}, PIPES)[0].flow["R-A"] == approx(5, abs=1e-3)


@pytest.mark.parametrize("fields", [{"kind": "valve", "closed": True}, {"kind": "prv", "p_set": 200}])
def test_a_valve_that_misses_its_pipe_is_an_error(fields):
    assert flagged(solve({**LINE, "V": (650, 2, fields)}, PIPES)[2], "loose_device") == {"V"}


def test_hydrants_across_a_main_share_a_tap():
    hydrants = {name: junction(650, y, kind="hydrant") for name, y in (("H", 4), ("I", -4))}
    pipes, nodes, issues = solve({**LINE, **hydrants}, PIPES)
    assert pipes["length"].tolist() == approx([500, 150, 150], abs=0.2)
    assert nodes.q_fire["H"] == approx(nodes.q_fire["I"], rel=1e-4)
    assert not flagged(issues, "no_elevation")


@pytest.mark.parametrize("diameters, told", [([150, 200], {"B", "R-A", "A-B"}), ([150, 200, 300], set())])
def test_a_catalogue_that_is_too_short_is_told(diameters, told):
    issues = solve(LINE, PIPES, size_pipes=True, diameters=diameters, fire_flow=60)[2]
    assert flagged(issues, "beyond_sizing") == told


def test_no_message_speaks_of_sewers(caplog):
    layers = drawn({**LINE, "X": junction(0, 90)}, [main("R", "A", 100), main("A", "B", 50, cover=0.2)])
    pipes = layers["pipes"].iloc[[0, 1, 1]].assign(id=["1", "2", "3"], from_id=None, to_id=["Z", None, None])
    issues = stormgis.water(pipes=gpd.GeoDataFrame(pipes), nodes=layers["nodes"]).issues
    assert {"duplicate", "unknown_id", "unconnected", "max_velocity", "min_cover"} <= {*issues.code}
    assert not re.findall(
        "sewer|manhole|structure|barrel|fixed level", (" ".join(issues.message) + caplog.text).lower()
    )
