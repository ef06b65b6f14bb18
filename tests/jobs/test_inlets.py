"""Gutters, capture and bypass along streets of inlets."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from networks import layers
from validation import agrees

import stormgis

STREET = {"kind": "inlet", "long_slope": 0.04, "x_slope": 0.03125, "grate_k": 28.5}
SAG = {"kind": "inlet", "sag": True, "x_slope": 0.03125}


def street(*inlets, job=stormgis.inlets, standard="charlotte", **settings):
    """Inlets A, B, ... 100 apart, each piped to the next, and bypassing to it unless it says otherwise."""
    names = [*"ABCDEFGH"[: len(inlets)], "OUT"]
    nodes = {"OUT": (100 * len(inlets), 0, {"kind": "outfall", "rim": 50 - 4 * len(inlets)})}
    for at, fields in enumerate(inlets):
        onward = names[at + 1] if at + 1 < len(inlets) else None
        nodes[names[at]] = (100 * at, 0, {"rim": 50 - 4 * at, "bypass_to": onward, **fields})
    result = job(
        **layers(nodes, [(a, b, {}) for a, b in zip(names, names[1:])]),
        standard=standard,
        **{"units": "us", **settings},
    )
    return result.manholes.set_index("id"), result


def spread(flow, slope=0.04, x_slope=0.03125):
    """Charlotte eq. 4.5."""
    return (flow * 0.016 / (0.56 * slope**0.5 * x_slope ** (5 / 3))) ** 0.375


def captured(flow):
    return min(28.5 * (spread(flow) * 0.03125) ** (5 / 3), flow)


def test_charlottes_examples_as_a_street():
    nodes, _ = street({**STREET, "area": 1.25, "runoff_c": 0.8}, {**SAG, "inlet_type": "type_e", "inflow": 4 - 1.7})
    agrees("Charlotte examples 1 and 2, as a street", "spread on grade, ft", "7.07", nodes.spread["A"])
    agrees("Charlotte examples 1 and 2, as a street", "captured, ft³/s", "2.30", nodes.q_capture["A"])
    agrees("Charlotte examples 1 and 2, as a street", "depth in the sag, ft", "0.312", nodes.gutter_d["B"])
    assert nodes.q_bypass[["A", "B"]].tolist() == pytest.approx([4 - captured(4), 0])
    assert "max_spread" in nodes["flags"]["B"]
    assert "max_spread" not in str(nodes["flags"]["A"])


def test_bypass_follows_the_street_and_not_the_pipes():
    nodes, result = street(
        {**STREET, "inflow": 3, "bypass_to": "none"},
        {**STREET, "inflow": 2, "bypass_to": "A"},
        {**STREET, "inflow": 4, "bypass_to": "B"},
    )
    at_b = 2 + 4 - captured(4)
    at_a = 3 + at_b - captured(at_b)
    assert nodes.q_gutter[["C", "B", "A"]].tolist() == pytest.approx([4, at_b, at_a])
    assert nodes.q_capture.sum() + nodes.q_bypass["A"] == pytest.approx(9)
    assert result.issues.feature[result.issues.code == "bypass_lost"].tolist() == ["A"]
    routes = result.layers["bypass"].set_index("from_id")
    assert routes.to_id.to_dict() == {"B": "A", "C": "B"}
    assert routes.geometry["C"].equals(shapely.LineString(nodes.geometry[["C", "B"]].tolist()))


@pytest.mark.parametrize(("last", "circle"), [("A", "A → B → C → A"), ("C", "C → C")])
def test_a_circle_of_bypasses_is_named(last, circle):
    with pytest.raises(stormgis.InputError, match=circle):
        street({**STREET, "inflow": 1}, STREET, {**STREET, "bypass_to": last})


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"x_slope": None}, "`x_slope`"),
        ({"long_slope": None}, "`long_slope`"),
        ({"gutter": "composite", "gutter_a": 2}, "`gutter_w`"),
        ({"inlet_type": "rated_grate", "grate_k": None}, "`grate_k`"),
        ({"inlet_type": "type Q"}, "in the catalogue"),
        ({"sag": True}, "works in a sag"),
    ],
)
def test_missing_street_data_is_named_and_the_rest_is_computed(change, named):
    nodes, result = street({**STREET, "inflow": 4, **change}, {**STREET, "inflow": 1})
    assert nodes.status[["A", "B"]].tolist() == ["no_data", "warning"]
    assert nodes.loc["A", ["spread", "q_capture", "q_bypass"]].isna().all()
    assert named in result.issues.message[result.issues.code == "no_street"].item()
    assert {"max_spread", "over_curb"} <= set(nodes.unchecked["A"].split(","))
    assert ("min_gutter_slope" in nodes.unchecked["A"]) == ("long_slope" in change)
    assert nodes.spread["B"] == pytest.approx(spread(1))
    assert "assumed_bypass" in nodes["flags"]["B"]


@pytest.mark.parametrize(("curb", "limit"), [("none", 6), ("valley", 7), ("standard", 8), (None, 8)])
def test_charlottes_limits_of_spread(curb, limit):
    flow = (limit / spread(1)) ** (8 / 3)
    inlets = ({**STREET, "inflow": flow * share, "curb": curb, "bypass_to": "none"} for share in (0.99, 1.01))
    nodes, _ = street(*inlets)
    assert nodes.spread_max[["A", "B"]].tolist() == pytest.approx([limit] * 2)
    assert nodes.status[["A", "B"]].tolist() == ["warning", "fail"]


def test_least_grades_on_the_road_and_on_a_deck():
    cases = [(0.004, False), (0.008, False), (0.008, True), (0.012, True)]
    nodes, _ = street(*({**STREET, "inflow": 0.1, "long_slope": slope, "bridge": deck} for slope, deck in cases))
    flags = nodes["flags"][list("ABCD")].fillna("")
    assert flags.str.contains("min_gutter_slope").tolist() == [True, False, False, False]
    assert flags.str.contains("min_deck_slope").tolist() == [False, False, True, False]


@pytest.mark.parametrize(("road", "intensity", "lane"), [("local", 6.0, 8), ("arterial", 7.0, 16)])
def test_a_sag_keeps_a_lane_dry_in_the_storm_of_its_class(road, intensity, lane):
    rain = {10: [5, 0, 0], 25: [6, 0, 0], 50: [7, 0, 0]}
    passing = intensity * 0.5 - captured(intensity * 0.5)
    wide = ((intensity * 0.25 + passing) / (3.3 * 6.94)) ** (2 / 3) / 0.03125
    for spare in (0.1, -0.1):
        sag = {**SAG, "inlet_type": "type_e", "area": 0.5, "road_class": road, "street_w": 2 * wide + lane + spare}
        nodes, _ = street({**STREET, "area": 1}, sag, runoff_c=0.5, idf_formula=rain)
        assert ("dry_width" in str(nodes["flags"]["B"])) == (spare < 0)


def test_a_missing_sag_storm_is_said():
    nodes, result = street({**SAG, "inlet_type": "type_e", "area": 0.2, "runoff_c": 0.5})
    assert "dry_width" in nodes.unchecked["A"]
    assert "no 25 year storm" in result.issues.message[result.issues.code == "no_sag_storm"].item()


def test_spread_just_above_a_sag():
    sag = {**SAG, "inlet_type": "double_type_e", "inflow": 0.4}
    nodes, result = street({**STREET, "inflow": 4.5}, sag)
    assert nodes.spread["B"] < 8
    wide = spread(4.5 - captured(4.5) + 0.2, slope=0.005)
    assert f"spreads {wide:.2f} ft" in result.issues.message[result.issues.code == "approach_spread"].item()


def test_a_yard_inlet_ponds_without_a_street():
    yard = {"kind": "inlet", "sag": True, "road_class": "yard", "inlet_type": "slab_top", "bypass_to": "none"}
    nodes, _ = street({**yard, "inflow": 25}, {**yard, "inflow": 40})
    assert nodes.gutter_d[["A", "B"]].tolist() == pytest.approx(
        [(q / (4.8 * 64.4**0.5)) ** 2 + 0.25 for q in (25, 40)], 2e-3
    )
    assert nodes["flags"][["A", "B"]].fillna("").tolist() == ["", "max_ponding"]
    assert nodes.unchecked["A"] == "flooding,freeboard"  # its pipe has not been analyzed


def test_a_sag_spills_at_its_depth():
    nodes, _ = street({**SAG, "inlet_type": "type_e", "inflow": 4, "spill": 0.2}, STREET)
    assert (nodes.q_capture["A"], nodes.gutter_d["A"]) == pytest.approx((3.3 * 6.94 * 0.2**1.5, 0.2), 1e-3)
    assert nodes.q_gutter["B"] == pytest.approx(4 - nodes.q_capture["A"])


def test_the_proposed_inlets_bring_the_spread_within_its_limit():
    nodes, result = street({**STREET, "inflow": 0.5}, {**STREET, "inflow": 11})
    allowed, new = (8 / spread(1)) ** (8 / 3), result.layers["new_inlets"]
    assert nodes.spacing["B"] == pytest.approx(captured(allowed) / 11 * 100 / 0.3048)
    gaps = -np.diff([100 / 0.3048, *new["distance"], 0]) * 0.3048 / 100
    again, _ = street({**STREET, "inflow": 0.5}, *({**STREET, "inflow": 11 * gap} for gap in gaps))
    assert len(new) == 2
    assert again.spread[["B", "C"]].tolist() == pytest.approx([8, 8], 1e-4)
    assert again.spread["D"] < 8
    assert (nodes.geometry["B"].x - new.geometry.x).tolist() == pytest.approx((new["distance"] * 0.3048).tolist())


@pytest.mark.parametrize("flow", [1.0, 3.0, 5.0])
def test_the_best_type_passes_in_its_sag(flow):
    first = street({**SAG, "inlet_type": "type_e", "inflow": flow, "street_w": 40})[0]
    best = street({**SAG, "inlet_type": first.best_type["A"], "inflow": flow, "street_w": 40})[0]
    assert best.spread["A"] <= 8


def test_the_best_type_on_grade_relieves_the_next_inlet():
    top = {"kind": "inlet", "long_slope": 0.04, "x_slope": 0.03125, "inflow": 4}
    small = street({**top, "grate_k": 10}, {**STREET, "inflow": 4})[0]
    best = street({**top, "inlet_type": small.best_type["A"]}, {**STREET, "inflow": 4})[0]
    assert small.spread["B"] > 8 >= best.spread["B"]


def test_a_pair_of_inlets_shares_the_flow():
    nodes, _ = street({**STREET, "inflow": 8, "sides": 2})
    assert (nodes.spread["A"], nodes.q_capture["A"]) == pytest.approx((spread(4), 2 * captured(4)))


def test_slopes_in_percent_and_units_do_not_matter():
    us = street({**STREET, "inflow": 4})[0]
    si = street({**STREET, "inflow": 4 * 0.3048**3, "long_slope": 4, "x_slope": 3.125}, units="si")[0]
    assert si.spread["A"] == pytest.approx(us.spread["A"] * 0.3048)
    assert si.q_capture["A"] == pytest.approx(us.q_capture["A"] * 0.3048**3)


def test_inlets_need_no_pipes_and_their_result_reads_back(tmp_path):
    fields = {"id": ["A", "B"], "inflow": [4, 1], "bypass_to": ["B", None], "long_slope": 0.04, "x_slope": 0.03125}
    points = gpd.GeoDataFrame(fields, geometry=shapely.points([[2e6, 7e5], [2e6, 7.001e5]]), crs=2264)
    first = stormgis.inlets(inlets=points, grate_k=28.5, output=tmp_path / "a.gpkg").manholes
    assert first.q_gutter.tolist() == pytest.approx([4, 5 - captured(4)])
    assert stormgis.inlets(tmp_path / "a.gpkg").manholes.spread.tolist() == pytest.approx(first.spread.tolist())


@pytest.mark.parametrize("capture", [False, True])
def test_pipes_can_be_loaded_with_what_is_captured(capture):
    inlets = {**STREET, "area": 1}, {**SAG, "inlet_type": "double_type_e", "area": 0.5}
    rain = {"runoff_c": 0.8, "idf_formula": [5, 0, 0], "inlet_capture": capture}
    pipes = street(*inlets, job=stormgis.design, **rain)[1].pipes
    taken = captured(4) if capture else 4
    assert pipes.q_design.tolist() == pytest.approx([taken, 6])
    assert pipes.sum_ca.tolist() == pytest.approx([taken / 5, 1.2])


def test_the_streets_are_found_and_reported_once_under_inlet_capture(tmp_path):
    demo = stormgis.demo(inlet_capture=True, profiles=False, output=tmp_path / "demo.gpkg")
    model = stormgis.export(demo.path, dem=tmp_path / "demo_dem.tif", output=tmp_path / "demo.inp")
    for issues in (demo.issues, model.issues):
        assert (issues.code == "street_from_dem").sum() == 1
        assert not issues.duplicated(["code", "feature", "message"]).any()


def test_the_lectures_keep_inlets_within_30_m():
    inlet = {**STREET, "inflow": 0.001}
    inlets = (inlet, {"kind": "manhole"}, {**inlet, "bypass_to": None}, {**inlet, "bypass_to": "none"})
    nodes, result = street(*inlets, standard="india", units="si")
    assert "200 m down the street" in result.issues.message[result.issues.code == "max_inlet_spacing"].item()
    assert nodes.unchecked[["A", "C", "D"]].str.contains("max_inlet_spacing").tolist() == [False, True, False]
    along = np.sort(result.layers["new_inlets"].geometry.x - nodes.geometry["A"].x)
    assert along == pytest.approx(np.arange(25, 200, 25))
    _, result = street(inlet, inlet, standard="india", units="si", max_inlet_spacing=100)
    assert "max_inlet_spacing" not in set(result.issues.code)
