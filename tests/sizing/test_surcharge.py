"""Surcharge and its limit, and how far pipes grow against a high tailwater."""

import numpy as np
import pytest
from networks import run
from towns import manning, terrain, town

BUILT = {"diameter": 300, "invert_up": 8.5, "invert_dn": 8.0}


def drowned(job="analyze", pipe=BUILT, tailwater=9.0, **settings):
    nodes = {
        "A": (0, 0, {"rim": 11, "inflow": 0.1}),
        "O": (100, 0, {"rim": 10, "kind": "outfall", "tailwater": tailwater}),
    }
    return run(job, nodes, [("A", "O", pipe)], manning_n=0.013, loss_method="none", **settings)


def test_surcharge_is_the_greatest_height_over_the_crown_and_only_a_note():
    friction = 100 * (0.1 / manning(0.3, 0.3, 1, 0.013)) ** 2
    pipes, _, issues = drowned()
    assert pipes.surcharge.item() == pytest.approx(9 + friction - 8.8)
    assert issues.severity[issues.code == "surcharge"].tolist() == ["info"]

    at_outlet = drowned(pipe={**BUILT, "diameter": 600})[0]
    assert (at_outlet.surcharge.item(), at_outlet.status.item()) == (pytest.approx(9 - 8.6), "ok")
    free, _, issues = drowned(pipe={**BUILT, "diameter": 600}, tailwater=7)
    assert free.surcharge.item() == 0
    assert "surcharge" not in set(issues.code)


@pytest.mark.parametrize(("limit", "status"), [(0.39, "fail"), (0.4, "ok")])
def test_analyze_checks_the_limit(limit, status):
    pipes, _, issues = drowned(pipe={**BUILT, "diameter": 600}, max_surcharge=limit)
    assert pipes.status.item() == status
    assert ("max_surcharge" in set(issues.code)) == (status == "fail")


def test_with_no_grade_line_surcharge_is_unknown_and_not_checked():
    nodes = {"A": (0, 0, {"rim": 11}), "O": (100, 0, {"rim": 10, "kind": "outfall"})}
    pipe = run("analyze", nodes, [("A", "O", BUILT)], max_surcharge=0)[0].iloc[0]
    assert np.isnan(pipe.surcharge)
    assert "max_surcharge" in pipe.unchecked


@pytest.mark.parametrize(
    ("standard", "objective", "limit"),
    [("generic", "rules", 0), ("generic", "cost", 0.1), ("charlotte", "cost", 0), ("conndot", "rules", 0.05)],
)
def test_design_meets_the_limit(standard, objective, limit):
    nodes, pipes = town(4, 4, 3)
    for x, y, fields in nodes.values():
        fields["rim"] = terrain(4, 0.02)(x, y)
    settings = {"idf_formula": [1400, 9, 0.78], "standard": standard, "units": "si", "objective": objective}

    def over_crown(**more):
        laid, _, issues = run("design", nodes, pipes, **settings, **more)
        assert "error" not in set(issues.severity)
        return (np.maximum(laid.hgl_up - laid.invert_up, laid.hgl_dn - laid.invert_dn) - laid.diameter / 1000).max()

    assert over_crown() > limit + 0.05
    assert over_crown(max_surcharge=limit) <= limit + 1e-6


def test_a_pipe_grows_up_from_a_fixed_outlet_until_the_tailwater_is_within_the_limit():
    nodes = {
        "A": (0, 0, {"rim": 12, "inflow": 0.05}),
        "O": (100, 0, {"rim": 11, "kind": "outfall", "invert": 8, "tailwater": 8.6}),
    }
    pipe = run("design", nodes, [("A", "O", {})], max_surcharge=0.1)[0].iloc[0]
    assert (pipe.diameter, pipe.surcharge, pipe.status) == (525, pytest.approx(0.075), "ok")
    assert pipe.governs.startswith("max_surcharge")


def test_a_limit_that_the_tailwater_breaks_enlarges_nothing_and_says_so():
    (plain, _, _), (pipes, nodes, _) = (drowned("design", {}, 9.5, **limit) for limit in ({}, {"max_surcharge": 0.1}))
    assert pipes.diameter.item() == plain.diameter.item()
    assert (pipes["flags"].item(), nodes["flags"]["O"]) == ("max_surcharge", "tailwater_governs")


def test_a_limit_that_a_kept_pipe_breaks_is_explained():
    nodes = {"A": (0, 0, {"rim": 14, "inflow": 0.15}), "B": (100, 0, {"rim": 13}), "O": (200, 0, {"rim": 12})}
    pipes = [("A", "B", {}), ("B", "O", {"locked": True, "diameter": 300, "invert_up": 11, "invert_dn": 10.5})]
    laid, _, issues = run("design", nodes, pipes, max_surcharge=0)
    assert "max_surcharge" in laid["flags"]["A-B"]
    assert "not_enlarged" in set(issues.code)
    assert "tailwater_governs" not in set(issues.code)


def flat_line(tailwater, area=0.4):
    nodes = {name: (80 * at, 0, {"kind": "inlet", "rim": 10, "area": area}) for at, name in enumerate("ABC")}
    nodes["O"] = (240, 0, {"kind": "outfall", "rim": 10, "tailwater": tailwater})
    pipes = [("A", "B", {}), ("B", "C", {}), ("C", "O", {})]
    return run("design", nodes, pipes, standard="conndot", units="si", idf_formula=[900, 9, 0.76])


def test_enlargement_stops_where_it_buys_too_little_and_the_tailwater_is_named():
    """The tailwater leaves 0.01 m for all losses. The last pipe was 2400 mm, where 525 mm carries its flow."""
    pipes, nodes, issues = flat_line(9.69)

    def lost(size):
        return 80 * (pipes.q_design["C-O"] / manning(size, size, 1, 0.013)) ** 2

    assert lost(0.675) - lost(0.75) < 0.03 < lost(0.525) - lost(0.6)
    assert 600 <= pipes.diameter["C-O"] <= 675
    assert "freeboard" in nodes["flags"]["A"]
    assert issues.feature[issues.code == "tailwater_governs"].tolist() == ["O"]


@pytest.mark.parametrize("tailwater", [9.3, 9.5, 9.6, 9.65, 9.68, 9.699, 9.71, 9.8])
def test_no_tailwater_gives_an_absurd_size_or_an_unexplained_failure(tailwater):
    pipes, nodes, issues = flat_line(tailwater)
    assert pipes.diameter.max() <= 750
    assert ("tailwater_governs" in set(issues.code)) == (nodes.status == "fail").any()
    assert nodes.freeboard.min() > 0


def test_a_loss_that_comes_from_the_entering_pipe_does_not_enlarge_the_leaving_one_without_end():
    """Charlotte's bend loss goes by the velocity of the pipe that enters, here a fast one into a shallow inlet."""
    nodes = {
        "A": (0, 70, {"rim": 53.1, "inflow": 0.44}),
        "B": (0, 0, {"rim": 49.3}),
        "O": (70, 0, {"rim": 49.3, "kind": "outfall", "tailwater": 48.9}),
    }
    pipes, manholes, _ = run("design", nodes, [("A", "B", {}), ("B", "O", {})], standard="charlotte", units="si")
    assert manholes.freeboard["B"] >= 0.1524
    assert pipes.diameter.max() <= 900
