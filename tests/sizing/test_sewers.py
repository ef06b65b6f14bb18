"""Cleansing, basements, siphons and pumps in sanitary design."""

import math

import numpy as np
import pytest
import shapely
from networks import layers
from towns import circle, manning, normal_depth

import stormgis

RULES = {
    "system": "sanitary",
    "per_capita": 432,
    "return_factor": 1,
    "peaking": 4,
    "profiles": False,
}  # 20 L/s for 1000


def line(rims, fields=None, job=stormgis.design, **settings):
    """From A down to OUT, 100 m apart."""
    names, fields = [*"ABCDEFGHIJKLMNOP"[: len(rims) - 1], "OUT"], fields or {}
    nodes = {
        name: (100 * at, 0, {"rim": rim, **fields.get(name, {})}) for at, (name, rim) in enumerate(zip(names, rims))
    }
    nodes["OUT"][2]["kind"] = "outfall"
    pipes = [(a, b, fields.get(f"{a}-{b}", {})) for a, b in zip(names, names[1:])]
    result = job(**layers(nodes, pipes), **{**RULES, **settings})
    return result.pipes.set_index("id"), result.manholes.set_index("id"), result


def uniform(pipe, flow):
    """Velocity and shear."""
    size = pipe.diameter / 1000
    area, perimeter = circle(normal_depth(flow, size, pipe.slope, 0.013), size)[:2]
    return flow / area, 9810 * area / perimeter * pipe.slope


@pytest.mark.parametrize(("daily", "flow"), [("peak", 0.008), ("average", 0.002), ("minimum", 0.001)])
def test_a_pipe_on_flat_ground_is_just_steep_enough_for_its_daily_flow(daily, flow):
    def pipe(**settings):
        result = line([10, 10], {"A": {"population": 400}}, cleansing_flow=daily, min_flow=0, **settings)[0].iloc[0]
        assert (result.status, result.governs) == ("ok", "min_diameter, min_velocity")
        return result

    assert uniform(pipe(cleansing="velocity"), flow)[0] == pytest.approx(0.6, 1e-4)
    assert uniform(pipe(cleansing="tractive", min_shear=1.5), flow)[1] == pytest.approx(1.5, 1e-4)
    full_slope = (0.6 * 0.013 / 0.05 ** (2 / 3)) ** 2
    assert uniform(pipe(cleansing="equal"), flow)[1] == pytest.approx(9810 * 0.05 * full_slope, 1e-4)
    assert pipe(cleansing="full").slope == pytest.approx(full_slope, 1e-4)


def test_min_flow_keeps_a_head_pipe_from_an_absurd_slope_and_it_is_flushed():
    pipes, _, result = line([10, 10, 10], {"A": {"population": 5}, "B": {"population": 300}})
    assert pipes.q_design["A-B"] == pytest.approx(0.0001)
    assert uniform(pipes.loc["A-B"], 0.0015)[0] == pytest.approx(0.6, 1e-4)
    assert result.issues.feature[result.issues.code == "flushing"].tolist() == ["A"]
    assert line([10, 10], {"A": {"population": 5}}, min_flow=0)[0].slope.item() > 0.1
    assert "flushing" not in set(line([10, 10], {"A": {"population": 300}})[2].issues.code)


def test_an_existing_pipe_that_does_not_cleanse_itself_fails():
    def flags(fall, **settings):
        fields = {"A": {"population": 100}, "A-OUT": {"diameter": 200, "invert_up": 8, "invert_dn": 8 - fall}}
        return line([10, 10], fields, stormgis.analyze, **settings)[0]["flags"].fillna("").item()

    assert (flags(0.5), flags(1.5), flags(0.5, cleansing="full")) == ("cleansing", "", "")
    assert flags(0.5, cleansing="full", daily_velocity=0.6) == "daily_velocity"


def test_the_fill_limit_depends_on_the_size():
    pipes = line([10, 9.5, 9], {"A": {"population": 1400}, "B": {"population": 5000}})[0]
    assert pipes.diameter.tolist() == [300, 450]
    assert manning(0.125, 0.25, 0.005, 0.013) < 0.028
    assert pipes.fill["A-B"] < 0.5 < pipes.fill["B-OUT"] < 0.75


def test_pipes_lie_low_enough_for_basements():
    pipes = line([10, 9, 8], {"A": {"population": 300}, "B": {"basement": 6.5}})[0]
    assert pipes.invert_up["B-OUT"] + 0.2 == pytest.approx(6.5 - 0.3)
    deep = line([10, 9, 8], {"A": {"population": 300}}, basement_depth=2.4)[0]
    assert deep.cover.tolist() == pytest.approx([2.7, 2.7])
    assert deep.governs.tolist() == ["min_diameter, basement"] * 2
    built = {"A": {"population": 300, "basement": 8.4}, "A-OUT": {"diameter": 200, "invert_up": 8, "invert_dn": 7}}
    issues = line([10, 9], built, stormgis.analyze)[2].issues
    assert "0.1 m too high" in issues.message[issues.code == "basement"].item()


def test_a_siphon_gets_barrels_that_stay_clean_and_the_head_that_they_need(tmp_path):
    fields = {"A": {"population": 8000}, "B-C": {"flow_type": "siphon"}}
    pipes, nodes, result = line([10, 9.5, 9.5, 9], fields, cleansing_flow="average", output=tmp_path / "d.gpkg")
    siphon = pipes.loc["B-C"]
    velocity = 0.16 / (3 * math.pi / 4 * 0.2**2)
    head = 100 * (0.16 / 3 / manning(0.2, 0.2, 1, 0.013)) ** 2 + 2 * velocity**2 / 19.62
    assert (siphon.diameter, siphon.barrels, siphon.velocity) == pytest.approx((200, 3, velocity))
    assert siphon.invert_up - siphon.invert_dn == pytest.approx(head)
    assert siphon.hgl_up - siphon.hgl_dn == pytest.approx(head)
    assert result.ok
    assert stormgis.analyze(tmp_path / "d.gpkg").manholes.hgl.tolist() == pytest.approx(nodes.hgl.tolist())


def test_the_siphon_calculator():
    ours = stormgis.calc("siphon", flows=[0.02, 0.06, 0.16], length=60)
    heads = [
        60 * (flow / manning(size, size, 1, 0.013)) ** 2 + 2 * (flow / (math.pi / 4 * size**2)) ** 2 / 19.62
        for flow, size in ((0.02, 0.15), (0.04, 0.2), (0.1, 0.3))
    ]
    assert ours["head"] == pytest.approx(max(heads))
    assert [part.split()[0] for part in ours["barrels"].split("; ")] == ["150", "200", "300"]


def test_lift_stations_keep_a_flat_town_within_its_depth(tmp_path):
    flat, loads = [10] * 14, {name: {"population": 60} for name in "ABCDEFGHIJKLM"}
    rules = {"max_depth": 3.5, "peaking": "harmon", "diameters": [200, 250]}
    assert "max_depth" in set(line(flat, loads, **rules)[2].issues.code)
    pipes, nodes, result = line(flat, loads, **rules, lift_stations=True, output=tmp_path / "d.gpkg")
    stations = nodes.index[nodes.kind == "pump"]
    assert result.ok
    assert (10 - pipes.invert_dn).max() <= 3.5
    assert result.issues.feature[result.issues.code == "lift_station"].tolist() == stations.tolist()
    first = pipes.set_index("from_id").loc[stations[0]]
    above = pipes.set_index("to_id").loc[stations[0]]
    assert first.cover == pytest.approx(1.0)
    assert 10 - above.invert_dn + first.slope * 100 > 3.5
    assert above.hgl_dn < above.invert_dn + 0.2
    below = pipes.set_index("from_id").loc[first.to_id]
    own_peak = 60 * 5e-6 * (1 + 14 / (4 + 0.06**0.5))
    assert below.q_design == pytest.approx(nodes.pump_rate[stations[0]] + own_peak)
    assert pipes.q_average.iloc[-1] == pytest.approx(13 * 60 * 5e-6)

    again = stormgis.analyze(tmp_path / "d.gpkg")
    assert again.ok
    assert again.pipes.q_design.tolist() == pytest.approx(pipes.q_design.tolist())
    assert "pump" not in set(stormgis.design(tmp_path / "d.gpkg", max_depth=20).manholes.kind)


@pytest.mark.parametrize("marked", [{}, {"TYPE": "Force Main"}])
def test_a_force_main_carries_its_pumps_rate_over_a_hill(tmp_path, marked):
    fields = {"A": {"population": 500}, "B": {"kind": "pump", "pump_rate": 0.03}, "C": {"kind": "junction"}}
    fields |= {"D": {"population": 100}, "B-C": marked, "C-D": marked}
    pipes, _, _ = line([10, 9, 16, 20, 19], fields, output=tmp_path / "d.gpkg")
    assert pipes.flow_type.fillna("").tolist() == ["", "force_main", "force_main", ""]
    assert pipes.q_design.tolist() == pytest.approx([0.01, 0.03, 0.03, 0.032])
    assert pipes.diameter[["B-C", "C-D"]].tolist() == [150, 150]
    assert pipes.velocity["B-C"] == pytest.approx(0.03 / (math.pi / 4 * 0.15**2))
    assert pipes.cover["D-OUT"] < 1.2
    assert set(pipes.status) == {"ok"}
    again = stormgis.analyze(tmp_path / "d.gpkg")
    assert set(again.pipes.status) == {"ok"}
    assert again.pipes.q_design.tolist() == pytest.approx(pipes.q_design.tolist())


def test_a_force_main_drawn_toward_its_pump_is_turned():
    nodes = {"A": (0, 0, {"rim": 10, "population": 500}), "P": (99, 0, {"rim": 9, "kind": "pump"})}
    nodes |= {"D": (199, 0, {"rim": 20}), "OUT": (299, 0, {"rim": 19, "kind": "outfall"})}
    data = layers(nodes, [("A", "P", {}), ("P", "D", {"TYPE": "FM"}), ("D", "OUT", {})])
    data["pipes"] = data["pipes"].drop(columns=["from_id", "to_id"])
    data["pipes"].loc[1, "geometry"] = shapely.reverse(data["pipes"].geometry[1])
    pipes = stormgis.design(**data, **RULES).pipes
    assert (pipes.from_id.tolist(), pipes.q_design.tolist()) == (["A", "P", "D"], pytest.approx([0.01] * 3))


def test_a_pump_with_no_id_feeds_only_the_force_main_that_it_touches():
    nodes = {"A": (0, 0, {"rim": 10, "population": 500}), "P": (99, 0, {"rim": 9, "kind": "pump", "id": None})}
    nodes |= {"OUT": (199, 0, {"rim": 20, "kind": "outfall"}), "X": (0, 500, {"rim": 9}), "Y": (99, 500, {"rim": 9})}
    data = layers(nodes, [("A", "P", {}), ("P", "OUT", {"TYPE": "FM"}), ("X", "Y", {"TYPE": "FM"})])
    data["pipes"] = data["pipes"].drop(columns=["from_id", "to_id"])
    pipes = stormgis.design(**data, **RULES).pipes
    assert pipes.left_out.fillna("").tolist() == ["", "", "force_main"]


def test_a_pump_that_is_too_small_fails():
    _, nodes, _ = line([10, 9, 15, 14], {"A": {"population": 500}, "B": {"kind": "pump", "pump_rate": 0.008}})
    assert nodes["flags"]["B"] == "pump_rate"


def test_a_storm_pump_sends_its_rate_and_no_catchment():
    fields = {"A": {"area": 1}, "B": {"kind": "pump", "pump_rate": 0.2}, "C": {"area": 0.5}}
    pipes = line([10, 9, 15, 14], fields, system="storm", runoff_c=0.36, idf_formula=[100, 0, 0])[0]
    assert pipes.q_design.tolist() == pytest.approx([0.1, 0.2, 0.25])
    assert np.isnan(pipes.q_full["B-C"])


@pytest.mark.parametrize("rate", [None, 0.03])
def test_the_overflow_of_a_wet_well_is_no_force_main_and_stays_dry(rate):
    nodes = {"A": (0, 0, {"rim": 10, "population": 500}), "P": (99, 0, {"rim": 9, "kind": "pump", "pump_rate": rate})}
    nodes |= {"TOP": (199, 0, {"rim": 20, "kind": "outfall"}), "CREEK": (99, 50, {"rim": 8, "kind": "outfall"})}
    pipes = [("A", "P", {}), ("P", "TOP", {"flow_type": "force_main"}), ("P", "CREEK", {})]
    result = stormgis.design(**layers(nodes, pipes), **RULES)
    assert result.pipes.q_design.tolist() == pytest.approx([0.01, rate or 0.01, 0])
    assert result.pipes.flow_type.fillna("").tolist() == ["", "force_main", ""]
    assert "assumed_split" not in set(result.issues.code)


@pytest.mark.parametrize("rule", ["velocity", "equal", "tractive"])
def test_an_overloaded_pipe_is_judged_by_its_real_velocity(rule):
    """52 L/s fills 250 mm at 1.06 m/s, and 20 L/s at 0.41 m/s. Neither is within the pipe's capacity of 10.3 L/s."""
    built = {"diameter": 250, "invert_up": 8, "invert_dn": 7.97}
    for people, is_slow in ((2600, False), (1000, True)):
        pipes, _, _ = line([10, 10], {"A": {"population": people}, "A-OUT": built}, stormgis.analyze, cleansing=rule)
        flags = pipes["flags"].item().split(",")
        assert "capacity" in flags and ("cleansing" in flags) == is_slow


def test_the_course_notes_steepen_each_line_to_its_actual_velocity():
    """Table 16-2, whose grades were found by trial on a chart, and give 0.61 to 0.64 m/s on it."""
    places = {"18": (0, 97.74, 100), "19": (90, 96.4, 70), "20": (180, 95.27, 70), "21": (270, 93.93, 120)}
    nodes = {name: (x, 0, {"rim": rim, "population": people}) for name, (x, rim, people) in places.items()}
    nodes["22"] = (390, 0, {"rim": 93.69, "kind": "outfall"})
    links = [(str(at), str(at + 1), {}) for at in range(18, 22)]
    notes = {"standard": "textbook", "per_capita": 1500, "return_factor": 1, "peaking": 1}
    pipes = stormgis.design_sanitary(**layers(nodes, links), **notes).pipes
    assert pipes.velocity.tolist() == pytest.approx([0.6] * 4, abs=1e-3)
    assert pipes.slope.tolist() == pytest.approx([0.018, 0.013, 0.0113, 0.007], abs=0.0015)


def test_the_lectures_ask_for_their_velocity_at_peak_flow():
    people = {"A": {"population": 100}, "B": {"population": 400}}
    pipes, _, result = line([10, 10, 10], people, standard="india")
    assert uniform(pipes.loc["B-OUT"], 0.01)[0] == pytest.approx(0.9, 1e-3)
    assert uniform(pipes.loc["A-B"], 0.002)[0] < 0.9 and pipes.slope["A-B"] < 0.01  # a trickle is left to a flush
    assert result.issues.feature[result.issues.code == "peak_velocity"].tolist() == ["A-B"]


def test_a_sanitary_pipe_without_a_flow_is_not_checked_for_cleansing():
    pipes, _, _ = line([10, 10], {"A-OUT": {"diameter": 200, "invert_up": 8, "invert_dn": 7}}, stormgis.analyze)
    assert "cleansing" in pipes.unchecked.item().split(",") and pipes.status.item() != "ok"


@pytest.mark.parametrize(("material", "c"), [("RCC", 120), ("AC", 120), ("PVC", 120), ("CI", 100), ("MSCL", 120)])
def test_the_lectures_hazen_williams_coefficients(material, c):
    built = {"diameter": 400, "invert_up": 7, "invert_dn": 6.6, "material": material}
    pipes, _, _ = line([10, 10], {"A-OUT": built}, stormgis.analyze, standard="india", friction="hazen_williams")
    assert pipes.q_full.item() == pytest.approx(0.849 * c * 0.1**0.63 * 0.004**0.54 * math.pi * 0.04, 1e-3)


def test_lamp_holes_are_proposed_on_long_straight_sewers_and_stand_only_on_those():
    def issues(middle, end, code, via=()):
        nodes = {
            "A": (0, 0, {"rim": 12, "population": 600}),
            "B": (middle, 0, {"rim": 11, "kind": "lamp_hole"}),
            "OUT": (*end, {"rim": 9, "kind": "outfall"}),
        }
        links = [("A", "B", {"via": via}), ("B", "OUT", {})]
        found = stormgis.design(**layers(nodes, links), **RULES, standard="india").issues
        return " ".join(found.message[found.code == code])

    assert "2 lamp holes" in issues(320, (400, 0), "lamp_holes")
    assert issues(320, (400, 0), "lamp_holes", via=[(160, 40)]) == issues(140, (280, 0), "lamp_holes") == ""
    assert issues(140, (280, 0), "lamp_hole_site") == issues(140, (280, 0), "max_spacing") == ""
    assert "turns" in issues(140, (240, 60), "lamp_hole_site")
