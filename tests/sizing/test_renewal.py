"""Renewal, against `analyze` and exhaustive search."""

from itertools import product

import numpy as np
import pytest

import stormgis
from stormgis.analysis.solve import solve
from stormgis.jobs.steps.renewal import take_as_built
from stormgis.jobs.steps.sewer_run import SewerRun
from stormgis.jobs.steps.storms import storms_of
from stormgis.request import Request
from stormgis.spec.jobs import JOBS
from tests.networks import layers, run

SIZES = [300, 375, 450, 600]
RATES = {300: 0, 375: 120, 450: 150, 600: 230}


def pipe(up, dn, size=300, **more):
    return {"diameter": size, "invert_up": up, "invert_dn": dn, **more}


def line(tailwater=None, **last):
    """A 300 mm pipe, which takes 0.068 m³/s, between two of 600 mm."""
    nodes = {name: (100 * at, 0, {"rim": 12 - at / 2}) for at, name in enumerate("ABCD")}
    nodes["A"][2]["inflow"], nodes["D"][2]["tailwater"] = 0.2, tailwater
    nodes["C"][2]["kind"] = "junction"  # sealed, so that it relieves nothing by spilling
    return nodes, [("A", "B", pipe(10, 9.5, 600)), ("B", "C", pipe(9.5, 9, **last)), ("C", "D", pipe(9, 8.5, 600))]


def random_tree(seed):
    rng = np.random.default_rng(seed)
    nodes, pipes, floors = {"0": (0, 0, {"rim": 12.0, "kind": "outfall"})}, [], [10.0]
    for at in range(1, 5):
        below, length, angle = rng.integers(max(at - 2, min(at - 1, 1)), at), rng.uniform(30, 120), rng.uniform(-1, 1)
        x, y, _ = nodes[str(below)]
        floors.append(floors[below] + length * rng.uniform(0.002, 0.008))
        fields = {"rim": floors[at] + rng.uniform(1, 1.8), "inflow": rng.uniform(0.02, 0.07)}
        nodes[str(at)] = x + length * np.cos(angle), y + length * np.sin(angle), fields
        pipes.append((str(at), str(below), pipe(floors[at], floors[below])))
    return nodes, pipes


def exhaustive(nodes, pipes, fault):
    """The cost of the first combination of sizes, from the cheapest up, that is clear."""
    with SewerRun(Request(JOBS["design"], layers(nodes, pipes))) as job:
        take_as_built(job)
        network, storms = job.network, storms_of(job, {})
    costs = {sizes: np.dot([RATES[s] for s in sizes], network.pipes.length) for sizes in product(SIZES, repeat=4)}
    for sizes in sorted(costs, key=costs.get):
        network.pipes.diameter = np.array(sizes) / 1000
        grade = solve(network, storms, job.settings).sizing.grade
        surcharge = np.maximum(grade.water.depth_in, grade.water.depth_out) - network.pipes.diameter
        if (surcharge if fault == "surcharge" else grade.level - network.nodes.rim).max() <= 0.001:
            return costs[sizes]
    return None


def renewed_and_least(seed, fault, folder):
    (folder / "p.csv").write_text("item,size,price\n" + "".join(f"pipe,{s},{rate}\n" for s, rate in RATES.items()))
    nodes, pipes = random_tree(seed)
    found, _, issues = run("design", nodes, pipes, renewal=fault, diameters=SIZES, prices=folder / "p.csv")
    return None if "not_cleared" in set(issues.code) else found.cost.sum(), exhaustive(nodes, pipes, fault)


@pytest.mark.parametrize("fault", ["surcharge", "flooding"])
@pytest.mark.parametrize("seed", range(3))
def test_it_equals_exhaustive_search(seed, fault, tmp_path):
    found, least = renewed_and_least(seed, fault, tmp_path)
    assert found == pytest.approx(least)


def test_only_the_bottleneck_is_enlarged_and_costed():
    pipes, manholes, issues = run("design", *line(), renewal="flooding")
    assert pipes.diameter.tolist() == [600, 375, 600]
    assert pipes.old_size.fillna(0).tolist() == [0, 300, 0]
    assert (pipes.invert_up.tolist(), pipes.invert_dn.tolist()) == ([10, 9.5, 9], [9.5, 9, 8.5])
    assert (pipes.cost > 0).tolist() == [False, True, False]
    assert (manholes.cost == 0).all()
    assert (manholes.freeboard > 0).all()
    assert "from 300 mm to 375 mm" in issues.message[issues.code == "renewed"].item()


@pytest.mark.parametrize("network", [line(tailwater=12.5), line(locked=True)])
def test_where_enlarging_cannot_help_it_says_so_and_renews_nothing(network):
    pipes, manholes, _ = run("design", *network, renewal="flooding")
    assert pipes.diameter.tolist() == [600, 300, 600]
    assert "not_cleared" in manholes["flags"]["B"]


def test_a_result_keeps_its_sizes_in_analyze_and_is_renewed_again_from_the_old_ones(tmp_path):
    first = stormgis.design(**layers(*line()), renewal="surcharge", output=tmp_path / "a.gpkg")
    checked = stormgis.analyze(tmp_path / "a.gpkg").pipes
    assert checked.diameter.tolist() == first.pipes.diameter.tolist()
    assert checked.diameter[1] > 375
    assert (checked.hgl_up <= checked.invert_up + checked.diameter / 1000 + 0.001).all()
    second = stormgis.design(tmp_path / "a.gpkg", renewal="flooding").pipes
    assert (second.diameter[1], second.old_size[1]) == (375, 300)
    assert "old_size" not in stormgis.design(tmp_path / "a.gpkg", renewal="none").pipes.dropna(axis=1, how="all")


def test_a_loop_and_a_pipe_without_data_do_not_stop_it():
    nodes, pipes = line()
    nodes |= {"E": (150, 60, {"rim": 11.3}), "F": (0, 80, {"inflow": 0.01})}
    nodes["A"][2]["inflow"] = 0.35
    pipes += [("B", "E", pipe(9.5, 9.25)), ("E", "C", pipe(9.25, 9)), ("F", "A", {})]
    assert "flooding" in set(run("analyze", nodes, pipes)[2].code)
    found, _, issues = run("design", nodes, pipes, renewal="flooding")
    assert not {"flooding", "not_cleared"} & set(issues.code)
    assert found.old_size.dropna().index.tolist() == ["B-C"]
    assert found.status["F-A"] == "no_data"


def test_pipes_without_sizes_are_refused():
    with pytest.raises(stormgis.InputError, match="nothing to renew"):
        run("design", line()[0], [("A", "B", {})], renewal="surcharge")


def test_without_ground_levels_the_cost_is_unknown(caplog):
    nodes, pipes = line()
    for _, _, fields in nodes.values():
        del fields["rim"]
    with caplog.at_level("INFO", "stormgis"):
        found, _, _ = run("design", nodes, pipes, renewal="surcharge")
    assert np.isnan(found.cost["B-C"])
    assert "no_trench_depth" in found["flags"]["B-C"]
    assert "The cost is unknown" in caplog.text
