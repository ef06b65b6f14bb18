"""Tailwater, storms and structures, through `analyze`."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import layers, run, seeded
from towns import critical_depth, manning, normal_depth, terrain, town

import stormgis
from stormgis.spec.settings import LOSS_METHODS, STANDARDS

HEAD = (0.2 / (math.pi * 0.09)) ** 2 / 19.62
FRICTION = 100 * (0.2 / manning(0.6, 0.6, 1, 0.013)) ** 2


def row(inverts=(10.4, 10.2, 10.0), fields=None, head=None, **settings):
    """600 mm pipes, 100 m long, from A through B to OUT."""
    names, fields = [*"ABCD"[: len(inverts) - 1], "OUT"], fields or {}
    nodes = {name: (100 * at, 0, dict(fields.get(name, {}))) for at, name in enumerate(names)}
    nodes["A"][2].update(head or {"inflow": 0.2})
    pipes = [
        (a, b, {"diameter": 600, "invert_up": up, "invert_dn": dn, **fields.get(f"{a}-{b}", {})})
        for a, b, up, dn in zip(names, names[1:], inverts, inverts[1:])
    ]
    return run("analyze", nodes, pipes, **{"loss_method": "none", **settings})


@pytest.mark.parametrize("rule", ["critical", "normal", "crown", "0.8d", "mean"])
def test_the_outlet_level_is_the_higher_of_rule_and_tailwater(rule):
    critical = critical_depth(0.2, 0.6)
    depth = {"critical": critical, "normal": normal_depth(0.2, 0.6, 0.002, 0.013), "crown": 0.6, "0.8d": 0.48}
    for tailwater, level in ((9.0, 10 + depth.get(rule, (critical + 0.6) / 2)), (11.0, 11.0)):
        assert row(tailwater_rule=rule, tailwater=tailwater)[0].hgl_dn["B-OUT"] == pytest.approx(level, abs=1e-5)


def test_an_outfalls_loss_adds_to_the_exit_loss():
    assert row(fields={"OUT": {"tailwater": 12, "loss_k": 0.5}})[0].hgl_dn["B-OUT"] == pytest.approx(12 + 0.5 * HEAD)


@pytest.mark.parametrize(
    ("fields", "loss"),
    [({"loss_k": 0.8}, 0.8 * HEAD), ({"fixed_loss": 0.05}, 0.05), ({"loss_type": "steel_pipe"}, 0.05 * HEAD), ({}, 0)],
)
def test_a_structure_overrides_the_loss_method(fields, loss):
    nodes = row(fields={"B": fields}, tailwater=12)[1]
    assert nodes.hgl["A"] == pytest.approx(12 + 2 * FRICTION + loss)


def test_above_a_flooding_structure_levels_go_on_from_its_rim():
    pipes, nodes, _ = row(fields={"B": {"rim": 11.5}, "A": {"rim": 13}}, tailwater=12)
    assert nodes.freeboard["B"] == pytest.approx(-0.5 - FRICTION)
    assert "flooding" in nodes.loc["B", "flags"]
    assert (pipes.hgl_dn["A-B"], nodes.hgl["A"]) == pytest.approx((11.5, 11.5 + FRICTION))


def test_a_free_drop_cuts_the_backwater_off():
    pipes = row(fields={"A-B": {"invert_up": 12.2, "invert_dn": 12.0}}, tailwater=11)[0]
    assert pipes.hgl_dn["A-B"] == pytest.approx(12 + critical_depth(0.2, 0.6), abs=1e-5)


def test_supercritical_flow_runs_on_through_a_smooth_structure():
    pipes, nodes, _ = row((16, 13, 10))
    normal = normal_depth(0.2, 0.6, 0.03, 0.013)
    assert nodes.hgl[["A", "B"]].tolist() == pytest.approx([16 + critical_depth(0.2, 0.6), 13 + normal], abs=1e-3)
    assert pipes.regime.tolist() == ["supercritical"] * 2


def test_a_jump_forms_in_the_mild_pipe_below_a_steep_one():
    pipes = row((13.2, 10.2, 10))[0]
    assert pipes.regime.tolist() == ["supercritical", "jump"]
    assert 0 < pipes.jump["B-OUT"] < 30


def test_inlet_control_holds_the_water_above_a_steep_pipe():
    intensity = 0.7 / (math.pi * 0.09 * (9.81 * 0.6) ** 0.5)
    level = row((20, 15, 10), head={"inflow": 0.7}, inlet_control=True)[1].hgl["A"]
    assert level == pytest.approx(20 + 1.6 * 0.6 * intensity**0.67)


def test_flow_passes_through_a_pipe_that_lacks_data_and_levels_above_say_so():
    fields = {"B-C": {"diameter": None, "material": "x"}, "C-OUT": {"diameter": 1200}}
    fields |= {name: {"rim": 13} for name in ("A", "B", "C", "OUT")}
    pipes, _, issues = row((10.6, 10.4, 10.2, 10.0), fields)
    assert pipes.q_design.tolist() == pytest.approx([0.2] * 3)
    assert pipes.status.tolist() == ["warning", "no_data", "ok"]
    assert np.isnan(pipes.hgl_up["B-C"])
    assert "assumed_level" in set(issues.code)


@pytest.mark.parametrize("slope", [0.0004, 0.003, 0.02])
def test_a_long_trunk_has_the_levels_that_one_pipe_at_a_time_gives(monkeypatch, slope):
    nodes = {f"M{i}": (50 * i, 7 * (i % 3), {"inflow": 0.002}) for i in range(121)}
    pipes = [
        (f"M{i}", f"M{i + 1}", {"diameter": 600, "invert_up": -50 * slope * i, "invert_dn": -50 * slope * (i + 1)})
        for i in range(120)
    ]
    together = run("analyze", nodes, pipes)[0]
    monkeypatch.setattr("stormgis.analysis.grade.WAVE", 0)
    assert together.egl_up.tolist() == pytest.approx(run("analyze", nodes, pipes)[0].egl_up.tolist(), abs=1e-4)


def test_with_no_load_only_capacities_are_given():
    pipes = row(head={"rim": 13})[0]
    assert pipes.q_full.tolist() == pytest.approx([manning(0.6, 0.6, 0.002, 0.013)] * 2)
    assert pipes[["q_design", "hgl_up"]].isna().all(axis=None)


RAIN = {"idf_formula": {5: [72, 0, 0], 10: [90, 0, 0], 100: [144, 0, 0]}, "head": {"area": 1, "runoff_c": 0.8}}


def test_levels_are_checked_in_another_storm():
    pipes, nodes, _ = row(**RAIN, return_period=10, check_period=100, tailwater={"OUT": {10: 11, 100: 12}})
    assert pipes.loc["A-B", ["q_design", "q_check"]].tolist() == pytest.approx([0.2, 0.32])
    assert nodes.hgl["A"] == pytest.approx(12 + 2 * FRICTION * 1.6**2)


def test_joint_probability_reports_the_worse_pairing_at_each_structure():
    pipes, nodes, _ = row(**RAIN, return_period=10, joint_period=5, tailwater={"OUT": {5: 12, 10: 12.06}})
    assert nodes.hgl[["A", "B"]].tolist() == pytest.approx([12 + 2 * FRICTION, 12.06 + FRICTION * 0.8**2])
    assert pipes.q_design.tolist() == pytest.approx([0.2, 0.2])


def test_the_frequency_factor_raises_c_no_further_than_one():
    factors = [[0, 1.0], [25, 1.1], [100, 1.5]]
    flows = [row(**RAIN, return_period=years, frequency_factor=factors)[0].q_design.iloc[0] for years in (10, 100)]
    assert flows == pytest.approx([0.2, 0.4])


def test_c_can_grow_with_the_storms_duration():
    head = {"area": 1, "imperv": 0.5, "inlet_time": 12}
    flow = row(head=head, idf_formula=[360, 0, 0], varying_c="hyperbolic")[0].q_design.iloc[0]
    assert flow == pytest.approx(0.5 * 12 / 20 + 0.5 * 0.3 * 12 / 32)


def test_a_small_paved_area_can_govern():
    """HEC-22 eq. 9.32: in its 5 minutes, 5/tc of the slow area counts."""
    given = {"fields": {"B": {"area": 1, "runoff_c": 0.9, "inlet_time": 5}}, "idf_formula": [1000, 10, 0.8]}
    given["head"] = {"area": 2, "runoff_c": 0.2, "inlet_time": 40}
    whole, part = (row(**given, partial_area=on)[0].loc["B-OUT"] for on in (False, True))
    assert whole.q_design == pytest.approx(1.3 * 1000 / (whole.tc + 10) ** 0.8 / 360)
    assert part.q_design == pytest.approx((0.9 + 0.4 * 5 / whole.tc) * 1000 / 15**0.8 / 360)


def generated(seed, fall):
    nodes, pipes = town(seed)
    for x, y, fields in nodes.values():
        fields["rim"] = terrain(seed, fall)(x, y)
    return layers(nodes, pipes)


@pytest.mark.parametrize("standard", STANDARDS)
@pytest.mark.parametrize("units", ["si", "us"])
def test_every_standard_designs_a_town_that_analyze_then_confirms(standard, units):
    given = {"idf_formula": [700 if units == "si" else 28, 9, 0.78], "standard": standard, "profiles": False}
    designed = stormgis.design(**generated(3, 0.008), units=units, **given)
    analysed = stormgis.analyze(pipes=designed.pipes, manholes=designed.manholes, **given)
    assert designed.ok
    assert analysed.ok
    assert analysed.manholes.hgl.tolist() == pytest.approx(designed.manholes.hgl.tolist(), abs=1e-6)


@seeded(60)
@given(
    seed=st.integers(0, 99),
    fall=st.sampled_from([0.0, 0.01, 0.05]),
    rain=st.sampled_from([1e-3, 1, 300, 900, 2500]),
    loss_method=st.sampled_from(LOSS_METHODS),
    profile_method=st.sampled_from(["gvf", "hec22", "full_flow"]),
)
def test_no_loss_is_negative_or_blows_up(seed, fall, rain, loss_method, profile_method):
    built = stormgis.design(**generated(seed, fall), idf_formula=[900, 9, 0.78], profiles=False)
    methods = {"loss_method": loss_method, "profile_method": profile_method, "profiles": False}
    result = stormgis.analyze(pipes=built.pipes, manholes=built.manholes, idf_formula=[rain, 9, 0.78], **methods)
    pipes, nodes = result.pipes, result.manholes.set_index("id").drop("OUT")
    withheld = nodes["flags"].fillna("").str.contains("audit_level")
    assert rain == 2500 or not withheld.any()
    pipes, nodes = pipes[pipes.from_id.isin(nodes.index[~withheld])], nodes[~withheld]
    assert nodes.loss.between(0, 0.031 if rain < 0.01 else np.inf).all()
    assert {json.loads(terms)["method"] for terms in nodes.terms} == {loss_method}
    assert (pipes.egl_up >= pipes.egl_dn - 1e-6).all()
    assert (pipes.hgl_up >= pipes.invert_up - 1e-9).all()
    if loss_method in ("hec22", "hec22_approx", "pipe_junction") and profile_method != "full_flow":
        safe = nodes[nodes.freeboard > 0]
        below = pipes[pipes.to_id.isin(safe.index)]
        assert (below.egl_dn.to_numpy() >= pipes.set_index("from_id").egl_up[below.to_id].to_numpy() - 1e-4).all()
