"""One rule at a time, on a pipe or two."""

import pytest
from networks import run
from towns import circle, manning, normal_depth

import stormgis

RULES = {"manning_n": 0.013, "min_cover": 1.0, "loss_method": "none"}


def line(rims, inflow, length=100, fields=None, **settings):
    """Design pipes in a row through A, B, C... `fields` holds more for a structure or a pipe, by id."""
    names, fields = "ABCDEFG"[: len(rims)], fields or {}
    nodes = {name: (at * length, 0, {"rim": rim}) for at, (name, rim) in enumerate(zip(names, rims))}
    nodes["A"][2]["inflow"], nodes[names[-1]][2]["kind"] = inflow, "outfall"
    for name in names:
        nodes[name][2].update(fields.get(name, {}))
    pipes = [(a, b, fields.get(f"{a}-{b}", {})) for a, b in zip(names, names[1:])]
    return run("design", nodes, pipes, **{**RULES, **settings})


def test_the_smallest_size_that_carries_the_flow_follows_the_ground():
    assert manning(0.375, 0.375, 0.01, 0.013) < 0.2 < manning(0.45, 0.45, 0.01, 0.013)
    pipe = line([10, 9], 0.2)[0].loc["A-B"]
    assert (pipe.diameter, pipe.governs) == (450, "capacity, min_cover")
    assert (pipe.invert_up, pipe.invert_dn) == pytest.approx((8.55, 7.55))


def test_a_pipe_against_the_ground_is_sized_as_on_level_ground():
    level, uphill = (line(rims, 0.05)[0].loc["A-B"] for rims in ([10, 10], [10, 12]))
    assert uphill.diameter == level.diameter == 300
    assert uphill.slope == pytest.approx((0.9 * 0.013 / 0.075 ** (2 / 3)) ** 2, rel=1e-5)
    assert uphill.governs == "min_diameter, min_velocity"


def test_steep_ground_gets_a_drop_manhole():
    pipes, nodes, issues = line([20, 19.5, 13], 0.2, length=50, max_velocity=3)
    steep = pipes.loc["B-C"]
    size = steep.diameter / 1000
    assert 0.2 / circle(normal_depth(0.2, size, steep.slope, 0.013), size)[0] == pytest.approx(3, rel=1e-3)
    assert steep.invert_dn == pytest.approx(13 - 1 - size)
    assert nodes.loc["B", "drop"] > 4
    assert (steep.status, steep.governs) == ("ok", "upstream_size, max_velocity")
    assert issues.feature[issues.code == "drop_manhole"].tolist() == ["B"]


def test_crowns_match_where_the_pipe_grows():
    pipes = line([10, 9, 8.5], 0.05, fields={"B": {"inflow": 0.3}})[0]
    assert pipes.diameter.tolist() == [300, 600]
    assert pipes.invert_dn["A-B"] + 0.3 == pytest.approx(pipes.invert_up["B-C"] + 0.6)


def test_the_drop_depends_on_the_turn():
    nodes = {"A": (0, 0, {"rim": 10, "inflow": 0.02}), "B": (50, 0, {"rim": 10}), "C": (100, 0, {"rim": 10})}
    nodes["D"] = (100, 50, {"rim": 10})
    pipes = run("design", nodes, [("A", "B", {}), ("B", "C", {}), ("C", "D", {})], min_drop=[[0, 0.015], [45, 0.075]])[
        0
    ]
    assert pipes.invert_dn.to_numpy()[:2] - pipes.invert_up.to_numpy()[1:] == pytest.approx([0.015, 0.075])


def test_a_locked_pipe_is_kept_and_binds_its_neighbours():
    locked = {"locked": True, "diameter": 610, "invert_up": 7.9, "invert_dn": 7.5}
    pipes = line([10, 9.8, 9.6, 9.4], 0.05, fields={"B-C": locked})[0]
    assert pipes.loc["B-C", ["diameter", "invert_up", "invert_dn", "governs"]].tolist() == [610, 7.9, 7.5, "locked"]
    assert pipes.invert_dn["A-B"] >= 7.9
    assert (pipes.diameter["C-D"], pipes.invert_up["C-D"]) == pytest.approx((675, 7.5 + 0.61 - 0.675))
    assert set(pipes.status) == {"ok"}


@pytest.mark.parametrize(("start", "status"), [(8.2, "ok"), (8.22, "ok"), (8.3, "fail")])
def test_the_drop_into_a_locked_pipe_is_made_or_the_conflict_is_named(start, status):
    """At 0.9 m/s, 300 mm ends at 8.267, 375 mm at 8.304 and 450 mm at 8.298."""
    locked = {"locked": True, "diameter": 450, "invert_up": start, "invert_dn": 7.5}
    pipes, nodes, issues = line([10, 10.5, 10], 0.05, fields={"B-C": locked}, min_drop=0.07)
    assert nodes.status["B"] == status
    assert (pipes.invert_dn["A-B"] - start >= 0.07 - 1e-9) == (status == "ok")
    assert ("level_conflict" in set(issues.code)) == (status == "fail")


def test_a_locked_pipe_that_is_too_small_fails():
    locked = {"locked": True, "diameter": 300, "invert_up": 8.5, "invert_dn": 8.0}
    pipe = line([10, 9.5], 0.1, fields={"A-B": locked})[0].loc["A-B"]
    assert (pipe.diameter, pipe.status, pipe["flags"]) == (300, "fail", "capacity")


def test_a_locked_size_alone_is_laid_to_carry_the_flow():
    pipe = line([10, 9.5], 0.1, fields={"A-B": {"locked": True, "diameter": 300}})[0].loc["A-B"]
    assert pipe.diameter == 300
    assert manning(0.3, 0.3, pipe.slope, 0.013) == pytest.approx(0.1, rel=1e-4)


def test_a_locked_manhole_keeps_its_invert():
    pipes, nodes, _ = line([10, 9.5, 9], 0.05, fields={"B": {"locked": True, "invert": 7.0}})
    assert pipes.invert_up["B-C"] == nodes.invert["B"] == 7.0
    assert set(pipes.status) == {"ok"}


def test_larger_and_flatter_pipes_reach_a_high_outfall():
    """At 0.9 m/s, 300 mm falls 2.16 m in 500 m and ends at 6.54; 600 mm falls 0.86 m and ends at 7.54."""
    pipes = line([10] * 6, 0.05, fields={"F": {"invert": 7.5}})[0]
    assert pipes.invert_dn.iloc[-1] == 7.5
    assert set(pipes.status) == {"ok"}
    assert pipes.diameter.max() <= 675
    assert pipes.governs.str.contains("fixed_level").any()


def test_an_outfall_too_high_for_any_design_costs_cover_and_says_so():
    pipes = line([10] * 3, 0.05, fields={"C": {"invert": 9.0}})[0]
    assert pipes.invert_dn.iloc[-1] == 9.0
    assert pipes["flags"].tolist() == ["min_cover"] * 2
    assert pipes.diameter.max() <= 450


def test_larger_and_flatter_pipes_keep_within_the_greatest_depth():
    """300 mm alone would end 3.46 m deep."""
    pipes, nodes, _ = line([10] * 6, 0.05, max_depth=3.0)
    assert nodes.depth.max() <= 3.0
    assert set(pipes.status) == {"ok"}


def test_a_depth_that_no_size_can_keep_is_reported_without_enlarging():
    pipes = line([10, 14], 0.05, max_depth=3.0)[0]
    assert pipes.loc["A-B", ["diameter", "flags"]].tolist() == [300, "max_depth"]


def test_a_flow_beyond_the_catalogue_fails_and_gets_barrels():
    pipe = line([10, 9.5], 2.0, diameters=[300, 450])[0].loc["A-B"]
    assert (pipe.status, pipe["flags"], pipe.diameter) == ("fail", "max_diameter", 450)
    assert pipe.barrels * manning(0.45, 0.45, pipe.slope, 0.013) >= 2.0


def test_pipes_grow_until_the_freeboard_holds():
    fields = {"C": {"tailwater": 9.2}}
    pipes, nodes, _ = line([10, 9.6, 9.2], 0.17, fields=fields, freeboard_no_losses=0.3)
    friction = [100 * (0.17 / manning(size, size, 1, 0.013)) ** 2 for size in pipes.diameter / 1000]
    assert nodes.hgl[["A", "B"]].tolist() == pytest.approx([9.2 + sum(friction), 9.2 + friction[1]])
    assert nodes.freeboard[["A", "B"]].min() >= 0.3
    assert pipes.loc["B-C", ["diameter", "governs"]].tolist() == [600, "freeboard, min_cover"]


def test_no_pipe_grows_for_a_tailwater_that_no_size_overcomes():
    low, high = (line([10, 9.6, 9.2], 0.17, fields={"C": {"tailwater": level}}) for level in (5, 9.9))
    assert high[0].diameter.tolist() == low[0].diameter.tolist()
    assert "flooding" in high[1].loc["B", "flags"]


def test_losses_that_add_up_along_a_trunk_are_cured_by_a_few_larger_pipes():
    nodes = {f"M{i}": (40 * i, 25 * (i % 2), {"rim": 50 - 0.3 * i, "inflow": 0.03}) for i in range(61)}
    pipes = [(f"M{i}", f"M{i + 1}", {}) for i in range(60)]
    plain = run("design", nodes, pipes, loss_method="none", profiles=False)[0]
    sized, manholes, _ = run("design", nodes, pipes, loss_method="fixed_k", loss_k=1.0, profiles=False)
    assert manholes.freeboard[:-1].min() >= 0.15
    assert sized.governs.str.startswith("freeboard").any()
    assert (sized.diameter / plain.diameter).max() < 1.3


def test_analyze_keeps_the_barrels_that_design_added(tmp_path):
    designed = line([10, 9], 2.0, diameters=[300, 450], output=tmp_path / "d.gpkg")[0]
    assert designed.barrels.item() > 1
    assert stormgis.analyze(tmp_path / "d.gpkg").pipes.q_full.item() == pytest.approx(designed.q_full.item())


def test_a_split_is_sized_by_its_shares():
    nodes = {"A": (0, 0, {"rim": 10, "inflow": 0.4}), "B": (100, 0, {"rim": 9}), "C": (0, 100, {"rim": 9})}
    pipes = run("design", nodes, [("A", "B", {"split": 0.8}), ("A", "C", {})], **RULES)[0]
    assert pipes.q_design.tolist() == pytest.approx([0.32, 0.08])
    assert pipes.diameter.tolist() == [525, 300]


def test_a_box_keeps_its_proportions():
    pipe = line([10, 9], 2.0, fields={"A-B": {"shape": "box", "diameter": 300, "width": 600}})[0].loc["A-B"]
    assert (pipe.diameter, pipe.width) == pytest.approx((675, 1350))  # 600 × 1200 carries 1.89 m³/s at 1%


def test_a_piece_with_no_ground_does_not_stop_the_rest():
    nodes = {"A": (0, 0, {"rim": 10, "inflow": 0.05}), "B": (100, 0, {"rim": 9}), "C": (0, 99, {}), "D": (99, 99, {})}
    pipes = run("design", nodes, [("A", "B", {}), ("C", "D", {})])[0]
    assert pipes.status.tolist() == ["ok", "no_data"]
    assert pipes.loc["C-D", ["diameter", "invert_up", "hgl_up"]].isna().all()
