"""The worst storm on part of the area (HEC-22 eq. 9.32), against a search of every catchment and duration."""

import numpy as np
import pytest
from networks import FEET, run
from pytest import approx
from street import polygons

TABLE = {5: 150, 10: 125, 15: 105, 30: 70, 60: 42, 120: 24, 360: 10}
RAINS = {
    "formula": lambda minutes: 900 / (minutes + 9) ** 0.76,
    "table": lambda minutes: np.exp(np.interp(np.log(minutes), np.log(list(TABLE)), np.log(list(TABLE.values())))),
}


@pytest.fixture(params=RAINS)
def rain(request, tmp_path):
    """The intensity by minutes, and the settings that give it."""
    path = tmp_path / "idf.csv"
    path.write_text("minutes,intensity\n" + "".join(f"{minutes},{value}\n" for minutes, value in TABLE.items()))
    return RAINS[request.param], {"idf": path} if request.param == "table" else {"idf_formula": [900, 9, 0.76]}


def tree(seed, size, reach):
    """Each inlet drains to one of the `reach` before it. Inlet times run from 3 to 60 minutes."""
    rng = np.random.default_rng(seed)
    nodes, pipes, floors = {"0": (0, 0, {"kind": "outfall"})}, [], [10.0]
    for at in range(1, size + 1):
        to = int(rng.integers(max(at - reach, 1), at)) if at > 1 else 0
        minutes = rng.choice([5, 10, rng.uniform(3, 15), rng.uniform(15, 60)])
        land = {"area": rng.lognormal(-1.5, 1), "runoff_c": rng.uniform(0.2, 0.9), "inlet_time": minutes}
        nodes[str(at)] = (30 * at, rng.uniform(0, 3000), {"kind": "inlet", **land})
        floors.append(floors[to] + 0.5)
        levels = {"invert_up": floors[at], "invert_dn": floors[to]}
        pipes.append((str(at), str(to), {"id": str(at), "diameter": 2400, "length": rng.uniform(30, 150), **levels}))
    return nodes, pipes


def searched(nodes, pipes, travel, intensity):
    """The flow of each pipe, from every catchment's own time of arrival there."""
    land = {name: [(f["area"] * f["runoff_c"], f["inlet_time"])] for name, (_, _, f) in nodes.items() if "area" in f}
    flows = dict.fromkeys(nodes, 0.0)
    for start, end, _ in reversed(pipes):
        ca, times = np.array(land[start]).T
        durations = np.maximum(np.r_[times, np.linspace(times.min(), times.max(), 400), list(TABLE)], 5)
        peaks = intensity(durations) * (np.minimum(durations[:, None] / times, 1) @ ca) / 360
        flows[start] = max(flows[start], peaks.max())
        flows[end] = max(flows[end], flows[start])
        land.setdefault(end, []).extend(zip(ca, times + travel[start]))
    return np.array([flows[start] for start, _, _ in pipes])


def excess(nodes, pipes, rain):
    found = run("analyze", nodes, pipes, min_tc=5, **rain[1])[0].loc[[start for start, _, _ in pipes]]
    return found.q_design.to_numpy() / searched(nodes, pipes, found.travel, rain[0]) - 1


def test_a_few_catchments_give_the_worst_storm_exactly(rain):
    assert excess(*tree(0, 16, 3), rain) == approx(0, abs=2e-6)


@pytest.mark.parametrize("seed, reach", [(1, 1), (2, 6), (3, 40), (4, 300)])
def test_a_town_is_never_below_the_worst_storm_and_within_half_a_percent_of_it(seed, reach, rain):
    over = excess(*tree(seed, 300 if reach > 1 else 120, reach), rain)
    assert over.min() > -2e-6 and over.max() < 0.005


@pytest.mark.parametrize("seed", range(3))
def test_land_that_is_added_lowers_no_flow_while_travel_times_stay(seed):
    nodes, pipes = tree(seed, 60, 5)
    settings = {"idf_formula": [900, 9, 0.76], "travel_velocity": "full"}
    more = dict(nodes)
    for name in ("20", "45", "60"):
        x, y, fields = nodes[name]
        nodes[name], more[name] = (x, y, {}), (x, y, fields | {"inlet_time": 17 + 20 * seed})
    before, after = (run("analyze", each, pipes, **settings)[0] for each in (nodes, more))
    assert after.travel.to_numpy()[before.q_design > 0] == approx(before.travel[before.q_design > 0].to_numpy())
    assert (after.q_design >= before.q_design * 0.998).all() and after.q_design["1"] > before.q_design["1"]


def test_a_slow_inlet_does_not_slow_the_quick_ones_on_its_branch():
    """A storm of 10 to 11 minutes governs at C, though it gains little at A or B."""
    inlet = {"kind": "inlet", "area": 2, "runoff_c": 0.8, "inlet_time": 10}
    nodes = {name: (100 * at, 0, inlet) for at, name in enumerate("XABC")}
    nodes |= {"X": (0, 0, inlet | {"inlet_time": 17}), "L": (300, 100, inlet), "O": (400, 0, {"kind": "outfall"})}
    falls = {"XA": 106, "AB": 105, "BC": 104, "LC": 104, "CO": 103}
    pipes = [(*ends, {"diameter": 30, "invert_up": top, "invert_dn": top - 1}) for ends, top in falls.items()]
    found = run("analyze", nodes, pipes, FEET, idf_formula=[60, 10, 0.8])[0]
    along = found.travel[["B-C", "A-B", "X-A"]].to_numpy().cumsum()
    times = np.array([10, 10 + found.travel["L-C"], *np.add(along, [10, 10, 17])])
    peaks = [1.6 * np.minimum(minutes / times, 1).sum() * 60 / (minutes + 10) ** 0.8 for minutes in times]
    assert found.q_design["C-O"] == approx(max(peaks)) and max(peaks) > 1.15 * peaks[-1]


def test_each_polygon_of_an_inlet_keeps_its_own_time():
    land = [(2, 0.9, 5), (0.1, 0.2, 20), (0.1, 0.2, 25)]
    fields = [{"outlet": "A", "area": area, "runoff_c": c, "inlet_time": minutes} for area, c, minutes in land]
    sag = {"inlet_type": "curb_10", "sag": True, "x_slope": 0.02}
    drawn = polygons(*[(0, 20 * at, 9, 20 * at + 9, each) for at, each in enumerate(fields)])
    nodes = {"A": (0, 0, {"kind": "inlet", **sag}), "O": (80, 0, {"kind": "outfall"})}
    pipes = [("A", "O", {"diameter": 750, "invert_up": 9, "invert_dn": 8})]
    given = {"catchments": drawn, "idf_formula": [900, 9, 0.76], "min_tc": 5}
    found, inlets = run("analyze", nodes, pipes, **given)[0], run("inlets", nodes, pipes, **given)[1]
    peak = (1.8 + 0.02 * 5 / 20 + 0.02 * 5 / 25) * RAINS["formula"](5) / 360
    assert [found.q_design["A-O"], inlets.q_runoff["A"]] == approx([peak, peak])
