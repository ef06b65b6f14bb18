"""The hand methods for pressure pipes, against the water and sewerage notes, closed forms and EPANET."""

from itertools import combinations

import numpy as np
import pytest
from mains import wntr
from pytest import approx
from validation import agrees

from stormgis import InputError, calc

LOOPS = {
    "pipes": "A-B, B-D, D-E, E-A, B-C, C-D",
    "length": [1000, 300, 1000, 300, 700, 500],
    "diameter": [400, 200, 300, 300, 200, 200],
}
DEMAND = {"A": -300, "B": 70, "C": 160, "D": 70}
FIRST = [200, 30, -100, -100, 100, -60]
ALIKE = {"length": 100, "diameter": 200}


def flows(result):
    return [row["flow"] for row in result["pipes"]]


def grid(side):
    along = [(f"{row}_{at}", f"{row}_{at + 1}") for row in range(side) for at in range(side - 1)]
    return along + [(f"{at + 1}_{column}", f"{at}_{column}") for column in range(side) for at in range(side - 1)]


def test_single_pipes():
    example = "Notes, Hazen-Williams"
    loss = calc("hazen_williams", flow=250, diameter=500, length=1000, hw_c=130)["headloss"]
    agrees(example, "Loss in 500 mm (m)", "2.96", loss)
    iron = calc("hazen_williams", flow=125, diameter=381, hw_c=100)
    agrees(example, "Slope in 381 mm", "0.0050", iron["slope"], "printed 0.0045, from a nomograph")
    agrees(example, "Velocity in 381 mm (m/s)", "1.10", iron["velocity"], "printed 1.09, from a nomograph")
    plain, cement = (calc("hazen_williams", slope=0.0025, diameter=305, hw_c=c) for c in (100, 140))
    agrees(example, "Flow in 305 mm at C = 100 (L/s)", "48", plain["flow"])
    note = "printed 0.66, from a nomograph of the law's form for velocity"
    agrees(example, "Velocity in 305 mm at C = 100 (m/s)", "0.654", plain["velocity"], note)
    area = np.pi / 4 * 0.305**2
    assert plain["velocity"] == approx((0.0025 * 100**1.85 * 0.305**4.87 / 10.7) ** (1 / 1.85) / area)
    full = calc("pipe", friction="hazen_williams", roughness=100, slope=0.0025, diameter=305)
    agrees(example, "The same, by the form for velocity (m/s)", "0.66", full["velocity"])
    assert cement["flow"] == approx(1.4 * plain["flow"])


def test_any_unknown_comes_back():
    whole = calc("hazen_williams", flow=900, diameter=10, length=2000, hw_c=120, units="us")
    for names in combinations(("flow", "diameter", "velocity", "hw_c", "slope"), 3):
        if names != ("flow", "diameter", "velocity"):
            for extra in ("length", "headloss"):
                assert calc("hazen_williams", units="us", **{n: whole[n] for n in (*names, extra)}) == approx(whole)
    assert calc("hazen_williams", flow=900, diameter=10, length=2000, headloss=whole["headloss"], units="us") == approx(
        whole
    )
    for flow, odd in ((9, "hw_c"), (900, "velocity and hw_c")):  # 1.1 and 115 m/s
        assert f"No real pipe has this {odd}." in calc("hazen_williams", flow=flow, diameter=100, slope=0.001)["note"]


def test_an_equivalent_pipe():
    example = "Notes, equivalent pipe"
    pair = calc("equivalent_pipe", arrangement="parallel", length=[1000, 800], diameter=[200, 150], other_length=1000)
    agrees(example, "Diameter for the parallel pair (mm)", "235", pair["other_diameter"])
    printed = {(1000, 200): "5412.1", (800, 150): "17575.6", (400, 200): "2164.8", (600, 250): "1095.4"}
    for (length, diameter), k in printed.items():
        one = calc("equivalent_pipe", arrangement="series", length=length, diameter=diameter, other_length=length)
        agrees(example, f"K of {length} m of {diameter} mm", k, one["k"])
    line = {"length": [400, 1000, 600], "diameter": [200, pair["other_diameter"], 250], "other_length": 2000}
    steps = calc("equivalent_pipe", arrangement="series", **line)
    agrees(example, "Diameter for the whole (mm)", "228", steps["other_diameter"])
    system = {"pipes": "A-B,B-C,B-C,C-D", "length": [400, 1000, 800, 600], "diameter": [200, 200, 150, 250]}
    assert calc("equivalent_pipe", **system, other_diameter=steps["other_diameter"])["other_length"] == approx(2000)


def test_an_even_crossover_carries_nothing():
    ours = calc("equivalent_pipe", pipes="A-B,A-C,B-D,C-D,B-C", between="A-D", **ALIKE, other_diameter=200, flow=10)
    assert (ours["other_length"], flows(ours)) == (approx(200 / 2**1.85), approx([5, 5, 5, 5, 0]))


def test_hardy_cross_trial_by_trial():
    example, ours = "Notes, Hardy Cross", calc("hardy_cross", **LOOPS, first_flows=FIRST, demand=DEMAND)
    assert [[row["pipe"] for row in step["pipes"]] for step in ours["trials"]] == 3 * [
        ["A-B", "B-D", "D-E", "E-A"], ["B-C", "C-D", "D-B"],
    ]  # fmt: skip
    for step, printed in zip(ours["trials"], ("4", "-22", "-8", "-1")):
        agrees(
            example, f"Correction of loop {step['loop']} in trial {step['trial']} (L/s)", printed, step["correction"]
        )
    third = calc("hardy_cross", **LOOPS, first_flows=[196, 49, -104, -104, 77, -83], demand=DEMAND)["trials"]
    for step, printed in zip(third, ("-1", "0")):
        quantity = f"Correction of loop {step['loop']} in trial 3 (L/s)"
        agrees(example, quantity, printed, step["correction"], "from the flows as the notes round them")
    first = ours["trials"][0]
    assert [row["headloss"] for row in first["pipes"]] == approx([9.42, 2.47, -10.6, -3.18], abs=0.015)
    assert first["correction"] == approx(-first["sum_loss"] / 1.85 / first["sum_ratio"])
    for row, flow in zip(ours["pipes"], ("195.4", "48.3", "-104.6", "-104.6", "77.0", "-83.0")):
        note = "its length is 1000 m, printed 100" * (row["pipe"] == "D-E")
        agrees(example, f"Flow in {row['pipe']} (L/s)", flow, row["flow"], note)


def test_the_balance_does_not_depend_on_the_trials():
    given = calc("hardy_cross", **LOOPS, first_flows=FIRST, max_trials=1)
    assert "from balance" in given["note"]
    for inputs in ({"demand": DEMAND}, {"demand": "B:70, C:160, D:70", "head": "A:80"}):
        assert flows(calc("hardy_cross", **LOOPS, **inputs)) == approx(flows(given))


def test_the_loops_of_a_grid_are_its_blocks():
    pipes = ["-".join(ends) for ends in grid(5)]
    ours = calc("hardy_cross", pipes=pipes, **ALIKE, demand={"0_0": -9, "4_4": 9})
    assert ours["loop_count"] == 16 and {len(step["pipes"]) for step in ours["trials"]} == {4}


def test_a_tree_needs_no_trial_and_two_reservoirs_need_no_demand():
    tree = calc("hardy_cross", pipes="A-B,C-B", **ALIKE, demand="B:5,C:3", head="A:10")
    assert (flows(tree), tree["trials"]) == (approx([8, -3]), [])
    pipe = calc("hazen_williams", **ALIKE, hw_c=100, headloss=4)["flow"]
    assert flows(calc("hardy_cross", pipes="A-B", **ALIKE, head="A:6,B:10")) == approx([-pipe])
    assert flows(calc("hardy_cross", pipes="A-B,B-C,C-A", **ALIKE, head="A:6,B:6")) == [0, 0, 0]


def test_us_units_give_the_same_trials():
    si = calc("hardy_cross", **LOOPS, demand=DEMAND)
    sizes = {"length": np.array(LOOPS["length"]) / 0.3048, "diameter": np.array(LOOPS["diameter"]) / 25.4}
    us = calc("hardy_cross", **{**LOOPS, **sizes}, demand={n: q / 0.0630901964 for n, q in DEMAND.items()}, units="us")
    assert np.array(flows(us)) * 0.0630901964 == approx(flows(si))
    assert us["trials"][0]["sum_ratio"] * 0.3048 / 0.0630901964 == approx(si["trials"][0]["sum_ratio"])


def test_epanet_agrees(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def differences(ends, length, diameter, hw_c, demand, head):
        model = wntr.network.WaterNetworkModel()
        model.options.hydraulic.accuracy = 1e-8
        for node in dict.fromkeys(node for pair in ends for node in pair):
            if node in head:
                model.add_reservoir(node, head[node])
            else:
                model.add_junction(node, demand.get(node, 0) / 1000)
        for at, pair in enumerate(ends):
            model.add_pipe(f"p{at}", *pair, float(length[at]), diameter[at] / 1000, float(hw_c[at]))
        theirs = wntr.sim.EpanetSimulator(model).run_sim()
        sizes = {"length": length, "diameter": diameter, "hw_c": hw_c, "hw_form": "epanet"}
        ours = calc("hardy_cross", pipes=list(map("-".join, ends)), **sizes, demand=demand, head=head)
        return (
            np.abs(theirs.link["flowrate"].iloc[0].to_numpy() * 1000 - flows(ours)).max(),
            max(abs(theirs.node["head"].iloc[0][row["node"]] - row["head"]) for row in ours["nodes"]),
        )

    ends = [tuple(pipe.split("-")) for pipe in LOOPS["pipes"].split(", ")]
    notes = differences(ends, LOOPS["length"], LOOPS["diameter"], [100] * 6, {"B": 70, "C": 160, "D": 70}, {"A": 100})
    random, ends = np.random.default_rng(1), [*grid(5), ("1_1", "1_2"), ("0_0", "3_3"), ("2_2", "end")]
    head = {"0_0": 100, "4_4": 97, "0_4": 90}
    demand = {node: random.uniform(0, 12) for node in sorted({node for pair in ends for node in pair} - set(head))}
    sizes = (random.choice(choices, len(ends)) for choices in ([80, 300, 900], [100, 150, 300], [90, 140]))
    town = differences(ends, *sizes, demand, head)
    for name, (flow, level) in (("the notes' two loops", notes), ("43 pipes and three sources", town)):
        agrees("Hardy Cross against EPANET", f"Greatest difference in flow, {name} (L/s)", "0.00", flow)
        agrees("Hardy Cross against EPANET", f"Greatest difference in head, {name} (m)", "0.00", level)


@pytest.mark.parametrize(
    ("name", "inputs", "message"),
    [
        ("hazen_williams", {"flow": 9, "diameter": 100}, "Too little"),
        ("hazen_williams", {"flow": 9, "diameter": 100, "velocity": 1}, "Too much"),
        ("hazen_williams", {"flow": 9, "diameter": 100, "hw_c": 100, "length": 9, "headloss": 1}, "Too much"),
        ("equivalent_pipe", {**ALIKE, "arrangement": "series", "hw_c": [90, 140], "other_length": 9}, "other_c"),
        ("equivalent_pipe", {**ALIKE, "pipes": "A-B,B-A", "other_length": 9}, "Give `between`"),
        ("hardy_cross", {**ALIKE, "pipes": "", "demand": DEMAND}, "it has 0"),
        ("hardy_cross", {**ALIKE, "pipes": "A-B," * 501, "demand": DEMAND}, "it has 501"),
        ("hardy_cross", {**ALIKE, "pipes": "A-B,C-D", "demand": DEMAND}, "from A to C, D"),
        ("hardy_cross", {**ALIKE, "pipes": "A-B,b-C", "demand": DEMAND}, "only in case"),
        ("hardy_cross", {**ALIKE, "pipes": "A-A", "demand": DEMAND}, "two different nodes"),
        ("hardy_cross", {**LOOPS, "length": [1, 2], "demand": DEMAND}, "length has 2, for 6 pipes"),
        ("hardy_cross", LOOPS, "Nothing makes the water flow"),
        ("hardy_cross", {**LOOPS, "demand": "B:70,A:-60"}, "70 L/s is drawn and 60 L/s supplied"),
        ("hardy_cross", {**LOOPS, "demand": "F:1"}, "no pipe ends at 'F'"),
        ("hardy_cross", {**LOOPS, "demand": "B:1,B:2"}, "given twice"),
        ("hardy_cross", {**LOOPS, "demand": [1, 2]}, "not of the form"),
        ("hardy_cross", {**LOOPS, "demand": DEMAND, "head": "A:9,C:8"}, "A has a fixed head"),
        (
            "hardy_cross",
            {**LOOPS, "demand": DEMAND, "first_flows": [*FIRST[:5], 60]},
            "190 L/s at D, whose demand is 70",
        ),
    ],
)
def test_bad_input_is_refused(name, inputs, message):
    with pytest.raises(InputError, match=message):
        calc(name, **inputs)
