"""Sizes of water mains, against trying every choice."""

from itertools import product

import numpy as np
from mains import KPA, flagged, indexed, junction, loss, main, reservoir, solve

import stormgis

SIZES = [150, 200, 250, 300, 400]
NODES = {"R": reservoir(50), **{name: junction(at * 1000, demand=10, elevation=8) for at, name in enumerate("ABC", 1)}}
BLANK = [main(a, b, None, length=1000) for a, b in ("RA", "AB", "BC")]


def test_a_line_gets_the_cheapest_sizes_that_hold_the_pressure():
    def holds(sizes):
        return 42 - sum(loss(flow, 1000, size) for flow, size in zip((81, 54, 27), sizes)) >= 275 / KPA

    best = min(filter(holds, product(SIZES, repeat=3)), key=lambda sizes: sum(size**1.5 for size in sizes))
    pipes, _, issues = solve(NODES, BLANK, diameters=SIZES)
    assert tuple(pipes.diameter) == best and not (issues.severity == "error").any()


def test_a_fire_enlarges_the_mains_and_a_locked_one_stays():
    pipes = [main("R", "A", 600, locked=True), main("A", "B", 600), main("B", "C", 600)]
    plain = solve(NODES, pipes, size_pipes=True)[0]
    fire, nodes, issues = solve(NODES, pipes, size_pipes=True, fire_flow=90)
    assert fire.diameter["R-A"] == 600 and plain.diameter["B-C"] < fire.diameter["B-C"] < 600
    assert (
        fire.governs["B-C"].startswith("fire") and nodes.q_fire.min() >= 90 and not (issues.severity == "error").any()
    )


def test_a_hill_that_no_size_can_serve_enlarges_nothing():
    hill = {**NODES, "C": junction(3000, demand=10, elevation=45)}
    pipes, _, issues = solve(hill, BLANK, diameters=SIZES)
    assert pipes.diameter["B-C"] == 150 and flagged(issues, "min_pressure") | flagged(issues, "negative_pressure") == {
        "C"
    }


def test_sizes_that_were_chosen_are_chosen_again(tmp_path):
    first = solve(NODES, BLANK, output=tmp_path / "a.gpkg")[0]
    assert indexed(stormgis.water(tmp_path / "a.gpkg"))[0].diameter.tolist() == first.diameter.tolist()
    assert indexed(stormgis.water(tmp_path / "a.gpkg", hour_peak=6))[0].diameter.sum() > first.diameter.sum()


def test_a_grid_meets_every_case_and_no_pipe_can_be_smaller():
    random = np.random.default_rng(1)
    nodes = {f"{i}{j}": junction(300 * i + 300, 300 * j, random.uniform(2, 9), random.uniform(0, 12))
             for i, j in product(range(3), repeat=2)}  # fmt: skip
    pairs = [(a, b) for a, b in product(nodes, repeat=2) if int(b) - int(a) in (1, 10)] + [("R", "00")]
    nodes["R"], settings = reservoir(50), {"diameters": SIZES, "fire_flow": 40}

    def errors(sizes):
        issues = solve(nodes, [main(*pair, size) for pair, size in zip(pairs, sizes)], **settings)[2]
        return (issues.severity == "error").sum()

    sizes = solve(nodes, [main(*pair, None) for pair in pairs], **settings)[0].diameter.round().tolist()
    assert not errors(sizes) and max(sizes) > 150
    for at in np.flatnonzero(np.array(sizes) > 150):
        assert errors([*sizes[:at], SIZES[SIZES.index(sizes[at]) - 1], *sizes[at + 1 :]])
