"""Every run audits its numbers. The solver is made to err, so that each part of the audit is seen to work."""

import numpy as np
import pytest
from mains import junction, main, reservoir, solve
from networks import layers
from pytest import approx

import stormgis
from stormgis.analysis.audit import Links, load_above
from stormgis.analysis.flows import Runoff
from stormgis.pressure.solver import Solver, State

LOADS = {
    "steady": ({"inflow": 0.02}, {}),
    "rain": ({"area": 0.2, "runoff_c": 0.7, "inlet_time": 5}, {"idf_formula": [900, 9, 0.76]}),
    "sewage": ({"population": 900}, {"system": "sanitary"}),
}


def two_lines(load, size=450, **changes):
    """A to B to OUT, and beside it X to END."""
    places = {"A": (0, 0, 102), "B": (100, 0, 101), "OUT": (200, 0, 100), "X": (0, 90, 102), "END": (100, 90, 101)}
    nodes = {
        name: (x, y, {"rim": rim, **({"kind": "outfall"} if len(name) == 3 else load), **changes.get(name, {})})
        for name, (x, y, rim) in places.items()
    }
    pipes = [
        (a, b, {"diameter": size if a == "B" else 450, "invert_up": places[a][2] - 2, "invert_dn": places[b][2] - 2})
        for a, b in (("A", "B"), ("B", "OUT"), ("X", "END"))
    ]
    return layers(nodes, pipes)


def indexed(result):
    return result.pipes.set_index("id"), result.manholes.set_index("id"), set(result.issues.code)


def test_the_load_above_counts_each_branch_once_in_a_tree_and_no_more_than_the_whole_in_a_loop():
    links = Links(np.array([0, 1, 2, 2, 3, 4]), np.array([2, 2, 3, 4, 5, 5]), np.zeros(6))
    assert load_above(links, np.array([1.0, 2, 4, 0, 0, 8, 16])).tolist() == [1, 2, 7, 7, 7, 15, 16]


@pytest.mark.parametrize("kind", LOADS)
@pytest.mark.parametrize(("factor", "code"), [(0.3, "audit_balance"), (3.0, "audit_flow")])
def test_flow_that_is_lost_or_made_is_withheld_in_its_network_alone(monkeypatch, kind, factor, code):
    load, settings = LOADS[kind]
    sound, _, codes = indexed(stormgis.analyze(**two_lines(load), **settings))
    assert not any(found.startswith("audit") for found in codes)
    enters = Runoff.enters

    def erring(self, wave):
        enters(self, wave)
        for flows in (self.flow, self.average):
            flows[wave[wave == 1]] *= factor
        return self.flow[wave]

    monkeypatch.setattr(Runoff, "enters", erring)
    result = stormgis.analyze(**two_lines(load), **settings)
    pipes, nodes, codes = indexed(result)
    assert code in codes and not result.ok
    assert pipes.loc[["A-B", "B-OUT"], ["q_design", "velocity", "hgl_up", "surcharge"]].isna().all(axis=None)
    assert nodes.hgl[["A", "B"]].isna().all() and "capacity" in pipes.unchecked["A-B"]
    assert "capacity" not in codes and "unchecked_flow" not in codes
    assert (pipes.q_design["X-END"], pipes.status["X-END"]) == (approx(sound.q_design["X-END"]), sound.status["X-END"])
    lines = result.layers["profile_lines"]
    assert set(lines.feature[lines.kind == "hgl"]) == {"X-END"}


def test_an_absurd_hgl_is_withheld_and_the_structure_still_floods():
    """By Manning's equation, 0.2 m³/s loses 172 m in 100 m of 150 mm pipe."""
    result = stormgis.analyze(**two_lines({"inflow": 0.1}, size=150))
    pipes, nodes, codes = indexed(result)
    assert nodes.loc["B", ["hgl", "egl", "freeboard", "terms"]].isna().all() and np.isnan(pipes.hgl_up["B-OUT"])
    assert (nodes.status["B"], nodes["flags"]["B"]) == ("fail", "audit_level,flooding")
    assert pipes.q_design["B-OUT"] == approx(0.2) and "capacity" in codes
    assert pipes.hgl_dn["A-B"] <= 101.005 and nodes.status["X"] == "ok"
    assert not result.layers["profile_points"].level.gt(125).any()


def test_inverts_that_a_slip_in_a_rim_drags_down_are_withheld():
    given = two_lines({"inflow": 0.02}, A={"rim": -102.0})
    given["pipes"] = given["pipes"][["id", "from_id", "to_id", "geometry"]]
    pipes, _, codes = indexed(stormgis.design(**given))
    assert "audit_invert" in codes and pipes.loc["B-OUT", ["invert_up", "hgl_up"]].isna().all()
    assert (pipes.status["B-OUT"], pipes.status["X-END"]) == ("fail", "ok")


def test_no_street_carries_more_than_the_runoff_above_it():
    """The overflow of B runs back to A, whose pipe has no data and so takes it all again."""
    given = two_lines({"inflow": 0.25, "x_slope": 0.02, "long_slope": 0.01}, size=150, B={"bypass_to": "A"})
    given["pipes"].loc[0, ["diameter", "invert_up", "invert_dn"]] = np.nan
    given["manholes"].loc[0, "bypass_to"] = "none"
    result = stormgis.major(**given)
    pipes, nodes, codes = indexed(result)
    assert "audit_major" in codes and "street_full" not in codes
    assert nodes.q_street[["A", "B"]].isna().all() and pipes.q_major[["A-B", "B-OUT"]].isna().all()
    assert "street_full" in nodes.unchecked["B"] and not result.layers["overland"].q_street.gt(0.5).any()
    assert pipes.q_major["X-END"] == approx(0.25)


LINE = {"R": reservoir(40), "A": junction(500, demand=20)}


def test_a_water_case_whose_flows_miss_the_demand_is_withheld(monkeypatch):
    state = Solver.state
    monkeypatch.setattr(Solver, "state", lambda *given: State(state(*given).head, state(*given).flow / 2))
    _, nodes, issues = solve(LINE, [main("R", "A")], fire_nodes="none")
    assert "audit_demand" in set(issues.code) and np.isnan(nodes.p_peak["A"]) and nodes.status["A"] != "ok"


def test_an_absurd_pressure_is_withheld():
    """By Hazen-Williams, 20 L/s loses 48 km in 500 m of 25 mm pipe."""
    _, nodes, _ = solve(LINE, [main("R", "A", 25)], fire_nodes="none")
    assert nodes.loc["A", ["head", "pressure", "p_peak"]].isna().all()
    assert {"audit_head", "negative_pressure"} <= set(nodes["flags"]["A"].split(","))


def test_water_mains_are_not_passed_on_cover_valves_or_fires_that_are_unknown():
    pipes, nodes, issues = solve(LINE, [main("R", "A", 300)])
    assert pipes.unchecked["R-A"] == "fire_velocity,max_cover,min_cover,valve_spacing"
    assert (nodes.unchecked["A"], nodes.status["A"], pipes.status["R-A"]) == ("fire_pressure", "warning", "warning")
    assert {"unchecked_cover", "unchecked_valves", "unchecked_fire"} <= set(issues.code)


def test_sizes_that_were_not_read_and_a_tank_of_unknown_volume_are_not_passed():
    nodes = {"R": (0, 0, {"kind": "tank", "head": 40.0, "elevation": 35.0}), "A": junction(500, demand=2)}
    pipes, found, issues = solve(nodes, [("R", "A", {"dint": 99.0})])
    assert "dint" in issues.message[issues.code == "unread_sizes"].item() and "unread_sizes" in pipes["flags"]["R-A"]
    assert found.unchecked["R"] == "storage"
