"""Inlet control, entrances, surface inflow and partial areas, by each manual."""

import json
import math

import geopandas as gpd
import pytest
import shapely
from networks import FEET, METRES, ORIGINS, run
from pytest import approx

from stormgis.spec.settings import STANDARDS


def pipe(a, b, size, up, dn, **more):
    return a, b, {"diameter": size, "invert_up": up, "invert_dn": dn, **more}


def inlet(area, c, minutes, **more):
    return {"kind": "inlet", "area": area, "runoff_c": c, "inlet_time": minutes, **more}


def chute(**settings):
    """0.45 m³/s into 450 mm at 4%."""
    nodes = {"A": (0, 0, {"inflow": 0.45, "rim": 100}), "O": (60, 0, {"kind": "outfall"})}
    return run("analyze", nodes, [pipe("A", "O", 450, 98.55, 96.15, n=0.013)], units="si", **settings)


UNSUBMERGED = 1.6 * 0.45 * (0.45 / (math.pi * 0.225**2 * math.sqrt(9.81 * 0.45))) ** 0.67  # 0.88 m


@pytest.mark.parametrize("standard", STANDARDS)
def test_inlet_control_holds_under_every_standard(standard):
    structure = chute(standard=standard)[1].loc["A"]
    terms = json.loads(structure.terms)
    if standard == "hec22":  # its tables enter the pipe at normal depth, whose energy is higher still
        assert structure.hgl > 98.55 + UNSUBMERGED
    else:
        assert terms["control"] == "HEC-22 eq. 9.18"
        assert structure.hgl - terms.get("Ha", 0) == approx(98.55 + UNSUBMERGED, abs=1e-4)


def test_a_submerged_entrance_under_charlotte():
    nodes = {"A": (0, 0, {"inflow": 19, "rim": 130}), "O": (200, 0, {"kind": "outfall"})}
    _, structures, issues = run("analyze", nodes, [pipe("A", "O", 18, 125.219, 111.219)], FEET, standard="charlotte")
    assert structures.hgl["A"] == approx(125.219 + 19**2 / (32.185 * (math.pi * 0.75**2) ** 2), abs=1e-3)
    assert structures.hgl["A"] == approx(128.81, abs=0.005)
    assert "HEC-22 eq. 9.17" in issues.message[issues.code == "inlet_control"].item()


def test_inlet_control_that_is_turned_off_is_a_warning_with_its_hgl():
    _, structures, issues = chute(standard="conndot", inlet_control=False)
    assert structures.hgl["A"] < 99.2 and "inlet_control_off" in structures.loc["A", "flags"]
    assert "to 99.4" in issues.message[issues.code == "inlet_control_off"].item()


def test_conndot_loses_half_a_velocity_head_at_the_head_of_a_run():
    nodes = {"A": (0, 0, {"inflow": 0.5}), "O": (50, 0, {"kind": "outfall", "tailwater": 3.0})}
    pipes, structures, _ = run("analyze", nodes, [pipe("A", "O", 600, 0.5, 0)], standard="conndot")
    energy = pipes.egl_up.item() + 0.5 * (0.5 / (math.pi * 0.09)) ** 2 / 19.62
    assert structures.loc["A", ["egl", "hgl"]].tolist() == approx([energy, energy])


def test_charlotte_adjusts_surface_inflow_to_the_outflows_duration():
    """C's own 1.05 acres of CA are 15.2% of the 6.92, though the outflow is only 9.4% more than the pipes bring."""
    nodes = {"A": (0, 0, inlet(6, 0.7, 10)), "B": (400, 0, inlet(1.1, 0.7, 5)), "L": (800, 150, inlet(1, 0.9, 5))}
    nodes |= {"C": (800, 0, inlet(1.5, 0.7, 5, rim=106.02)), "D": (1100, -300, inlet(1.6, 0.7, 5))}
    nodes["O"] = (1100, -600, {"kind": "outfall", "tailwater": 98.6})
    pipes = [pipe("A", "B", 27, 101.5, 99.5), pipe("B", "C", 27, 99.5, 97.5), pipe("L", "C", 15, 101, 98.5)]
    pipes += [pipe("C", "D", 33, 97, 94.85), pipe("D", "O", 33, 94.85, 93.35)]
    pipes, structures, _ = run("analyze", nodes, pipes, FEET, standard="charlotte", idf_formula=[61.4, 12, 0.74])
    terms = json.loads(structures.terms["C"])
    assert terms["q_surface"] / pipes.q_design["C-D"] == approx(1.05 / 6.92, 1e-5) and terms["surface"] == 1.3
    assert structures.hgl["C"] == approx(105.58, abs=0.01) and "freeboard" in structures.loc["C", "flags"]


def test_charlotte_neglects_a_lateral_that_is_under_a_tenth_once_adjusted():
    nodes = {"A": (0, 0, inlet(10, 0.9, 30)), "L": (100, 50, inlet(0.9, 0.9, 5)), "J": (100, 0, {})}
    nodes["O"] = (200, 0, {"kind": "outfall", "tailwater": 20})
    pipes = [pipe("A", "J", 36, 10, 9), pipe("L", "J", 15, 10, 9), pipe("J", "O", 36, 9, 8)]
    pipes, structures, _ = run("analyze", nodes, pipes, FEET, standard="charlotte", idf_formula=[61.4, 12, 0.74])
    assert pipes.q_design["L-J"] > 0.1 * pipes.q_design["J-O"]
    assert json.loads(structures.terms["J"])["Hbend"] == 0


def test_conndot_counts_the_plunge_of_surface_inflow_where_the_pipes_bring_more_than_leaves():
    nodes = {"A": (0, 0, inlet(2.4, 0.7, 10)), "B": (100, 0, inlet(0.3, 0.7, 5)), "L": (200, 40, inlet(0.5, 0.9, 5))}
    nodes |= {"H": (170, -40, inlet(0.3, 0.9, 5)), "C": (200, 0, inlet(0.1, 0.7, 5, rim=33.5)), "D": (260, -60, {})}
    nodes["O"] = (260, -160, {"kind": "outfall", "tailwater": 30.4})
    pipes = [pipe("A", "B", 600, 30.9, 30.4), pipe("B", "C", 600, 30.4, 29.9), pipe("L", "C", 375, 30.6, 30.125)]
    pipes += [pipe("H", "C", 300, 32.9, 32.3), pipe("C", "D", 750, 29.75, 29.4), pipe("D", "O", 750, 29.4, 29)]
    pipes, structures, _ = run("analyze", nodes, pipes, standard="conndot", idf_formula=[1560, 12, 0.74])
    fall, depth = (33.5 - 29.75) / 0.75 - 0.5, (pipes.hgl_up["C-D"] - 29.75) / 0.75
    terms = json.loads(structures.terms["C"])
    assert terms["Cp"] == approx(1 + 0.2 * fall * (fall - depth), abs=1e-4)
    assert [terms["Cp"], terms["K"], structures.hgl["C"]] == approx([1.57, 2.85, 33.61], abs=0.005)


def lawn_above_paving(**settings):
    nodes = {"A": (0, 0, inlet(0.05, 0.2, 25)), "B": (80, 0, inlet(2, 0.9, 5)), "C": (160, 0, inlet(1, 0.9, 5))}
    nodes["O"] = (240, 0, {"kind": "outfall"})
    pipes = [pipe("A", "B", 300, 9.7, 8.9), pipe("B", "C", 750, 8.4, 7.6), pipe("C", "O", 900, 7.4, 6.6)]
    return run("analyze", nodes, pipes, idf_formula=[900, 9, 0.76], units="si", min_tc=5, **settings)


def peak(sum_ca, minutes):
    return sum_ca * 900 / (minutes + 9) ** 0.76 / 360


@pytest.mark.parametrize("standard", ["generic", "hec22", "conndot"])
def test_the_paving_governs_and_goes_on_governing_downstream(standard):
    pipes = lawn_above_paving(standard=standard)[0]
    assert pipes.q_design["B-C"] == approx(peak(1.8 + 0.01 * 5 / pipes.tc["B-C"], 5))
    assert pipes.q_design["B-C"] == approx(0.606, abs=5e-4)
    assert pipes.q_design["C-O"] == approx(peak(2.7, 5 + pipes.travel["B-C"]), rel=1e-3)


@pytest.mark.parametrize("standard", ["charlotte", "steel_pipe", "india", "textbook"])
def test_a_text_with_only_the_longest_time_keeps_it_and_warns(standard):
    pipes, _, issues = lawn_above_paving(standard=standard)
    assert pipes.q_design["B-C"] == approx(peak(1.81, pipes.tc["B-C"]))
    warned = issues[issues.code == "partial_area_greater"].set_index("feature")
    assert list(warned.index) == ["B-C", "C-O"] and set(warned.severity) == {"warning"}
    assert "0.606" in warned.message["B-C"]


def test_the_area_upstream_divides_as_sum_ca_does():
    nodes = {"A": (0, 0, inlet(4, 0.5, 10)), "B": (100, 0, inlet(1, 0.9, 10)), "O": (200, 0, {"kind": "outfall"})}
    pipes = [pipe("A", "B", size, 10, 9.6, id=size) for size in (450, 600)] + [pipe("B", "O", 900, 9.3, 9)]
    pipes = run("analyze", nodes, pipes, idf_formula=[1000, 10, 0.8])[0]
    assert pipes.sum_area.tolist() == approx([*(pipes.sum_ca[:2] / 0.5), 5])
    assert 1 < pipes.sum_area.iloc[0] < 2


def test_a_slow_polygon_does_not_lower_the_flow_of_its_inlet():
    paving = {"outlet": "A", "area": 2, "runoff_c": 0.9, "inlet_time": 5}
    lawn = {"outlet": "A", "area": 0.05, "runoff_c": 0.2, "inlet_time": 25}
    x, y = ORIGINS[METRES]
    squares = [shapely.box(x, y + at, x + 9, y + at + 9) for at in (0, 20)]
    drawn = gpd.GeoDataFrame([paving, lawn], geometry=squares, crs=METRES)
    nodes = {"A": (0, 0, {"kind": "inlet"}), "O": (80, 0, {"kind": "outfall"})}
    pipes = run("analyze", nodes, [pipe("A", "O", 750, 9, 8)], catchments=drawn, idf_formula=[900, 9, 0.76])[0]
    assert pipes.q_design.item() == approx(peak(1.8, 5), rel=2e-3)
