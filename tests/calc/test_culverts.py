"""The ditch, shear and culvert calculators, against closed forms, HEC-22 and the SWMM engine."""

import numpy as np
import pytest
from pytest import approx
from validation import agrees

from stormgis import InputError, calc
from stormgis.spec.fields import ENTRANCES

SWMM_CODES = dict(zip(ENTRANCES, (1, 2, 3, 7, 4, 5, 6, 9, 10, 11)))


def test_the_economical_section_has_half_its_depth_as_radius_and_the_least_area():
    flow = {"flow": 3, "slope": 0.001, "n": 0.015, "side_slope": 1.5}
    best = calc("ditch", **flow)
    area, perimeter = 3 / best["velocity"], best["width"] / 1000 + 2 * best["depth"] * np.hypot(1, 1.5)
    assert area / perimeter == approx(best["depth"] / 2) and best["bank_depth"] == approx(best["depth"] + 0.3)
    assert all(calc("ditch", **flow, width=best["width"] * k)["velocity"] < best["velocity"] for k in (0.8, 1.2))
    box = calc("ditch", shape="rectangular", flow=3, slope=0.001, n=0.015)
    assert box["width"] == approx(2000 * box["depth"])


def test_example_6_1_as_a_ditch():
    ours = calc("ditch", units="us", flow=55.912, slope=0.01, n=0.03, width=31.2, side_slope=3, channel_freeboard=0.5)
    assert (ours["depth"], ours["bank_depth"], ours["velocity"]) == approx((1.6, 2.1, 4.722), abs=1e-3)
    assert ours["lining"] == "matting"


def test_example_6_2():
    bend = {"units": "us", "flow": 28, "slope": 0.01, "n": 0.03, "width": 36, "side_slope": 3, "bend_radius": 20}
    ours = calc("channel_shear", **bend, permissible_shear=2.7, safety_factor=1.2)
    example = "HEC-22 example 6.2"
    agrees(example, "Depth (ft)", "1.1", ours["depth"])
    agrees(example, "Bed shear (lb/ft²)", "0.70", ours["bed_shear"], "printed 0.69, from the rounded depth")
    agrees(example, "Bend factor", "2.0", ours["bend_k"])
    agrees(example, "Bend shear (lb/ft²)", "1.4", ours["bend_shear"])
    agrees(example, "With the safety factor (lb/ft²)", "1.7", ours["design_shear"])
    assert ours["verdict"] == "stable" and ours["side_shear"] == approx(0.868 * ours["bed_shear"])
    assert ours["superelevation"] == approx(ours["velocity"] ** 2 * ours["top_width"] / (32.185 * 20), rel=1e-4)
    assert calc("channel_shear", **bend, permissible_shear=1.6, safety_factor=1.2)["verdict"] == "unstable"


def test_inlet_control_in_closed_form():
    steep = {"units": "us", "length": 40, "slope": 0.04, "n": 0.012}
    x = 30 / (np.pi * 2**0.5)
    mitered = calc("culvert", **steep, flow=30, diameter=24, entrance="metal_mitered")
    assert mitered["hw_inlet"] == approx(2 * (0.0463 * x**2 + 0.75 + 0.7 * 0.04))
    box = calc("culvert", **steep, flow=40, diameter=36, width=48, entrance="box_flared")
    critical = (10**2 / (9.81 / 0.3048)) ** (1 / 3)
    assert box["headwater"] == approx(1.5 * critical + 3 * (0.026 * 40 / (12 * 3**0.5) - 0.02))
    assert (box["control"], box["hw_outlet"]) == ("inlet", None)
    # A circle whose critical depth is its radius has Hc = D/2 + πD/16.
    flow = (9.81 / 0.3048 * (np.pi / 2) ** 3 / 2) ** 0.5
    half = calc("culvert", **steep, flow=flow, diameter=24, entrance="metal_projecting")
    assert half["hw_inlet"] == approx(1 + np.pi / 8 + 2 * (0.034 * (flow / (np.pi * 2**0.5)) ** 1.5 - 0.02))


def test_outlet_control_of_a_full_barrel_in_closed_form():
    ours = calc("culvert", flow=1, diameter=750, length=30, slope=0.002, n=0.024, tailwater_depth=1.0,
                entrance="metal_projecting")  # fmt: skip
    head = (1 / (np.pi * 0.375**2)) ** 2 / 19.62
    assert ours["headwater"] == approx(1.0 - 0.06 + (1 + 0.9 + 19.62 * 0.024**2 * 30 / 0.1875 ** (4 / 3)) * head)
    assert ours["control"] == "outlet"


def test_the_size_for_a_headwater_is_the_smallest():
    site = {"units": "us", "flow": 12, "length": 24, "slope": 0.01, "n": 0.013}
    size = calc("culvert", **site, allowed_headwater=2)["diameter"]
    assert (
        calc("culvert", **site, diameter=size)["headwater"]
        <= 2
        < calc("culvert", **site, diameter=size - 3)["headwater"]
    )
    with pytest.raises(InputError, match="No size has a headwater under"):
        calc("culvert", **site, allowed_headwater=2, tailwater_depth=3)


def swmm_headwaters(folder, cases):
    """The steady depth above each (entrance, flow, slope, tailwater, Ke), 3 ft in size and 60 ft long."""
    solver = pytest.importorskip("swmm.toolkit.solver")
    rows = {name: [] for name in ("STORAGE", "OUTFALLS", "CONDUITS", "XSECTIONS", "LOSSES", "DWF")}
    for i, (entrance, flow, slope, tail, k) in enumerate(cases):
        shape = "RECT_CLOSED 3 3" if entrance.startswith("box") else "CIRCULAR 3 0"
        lines = (
            f"A{i} {10 + 60 * slope} 30 0 FUNCTIONAL 0 0 300", f"B{i} 10 " + (f"FIXED {10 + tail}" if tail else "FREE"),
            f"C{i} A{i} B{i} 60 0.013 0 0", f"C{i} {shape} 0 0 1 {SWMM_CODES[entrance]}",
            f"C{i} {k} {int(k > 0)} 0", f"A{i} FLOW {flow}",
        )  # fmt: skip
        for section, line in zip(rows.values(), lines):
            section.append(line)
    text = "[OPTIONS]\nFLOW_UNITS CFS\nFLOW_ROUTING DYNWAVE\nEND_TIME 00:30\nROUTING_STEP 0.5\n"
    (folder / "c.inp").write_text(text + "".join(f"[{name}]\n" + "\n".join(r) + "\n" for name, r in rows.items()))
    solver.swmm_open(*(str(folder / f"c.{end}") for end in ("inp", "rpt", "out")))
    solver.swmm_start(0)
    while solver.swmm_step() > 0:
        pass
    depths = [solver.node_get_result(solver.project_get_index(2, f"A{i}"), 5) for i in range(len(cases))]
    solver.swmm_end()
    solver.swmm_close()
    return np.array(depths)


def test_headwaters_agree_with_swmm(tmp_path):
    """Submerged inlets, and outlet control. SWMM's mitered slope term of 7 S is corrected to HDS-5's 0.7 S."""
    cases = [(entrance, 75, 0.03, 0, 0) for entrance in ENTRANCES]
    cases += [("square_headwall", 50, 0.002, 5, 0.5), ("box_parallel", 60, 0.002, 5, 0.7)]
    theirs = swmm_headwaters(tmp_path, cases) - [3 * 6.3 * c[2] * (c[0] == "metal_mitered") for c in cases]
    for (entrance, flow, slope, tail, _), depth in zip(cases, theirs):
        ours = calc("culvert", units="us", entrance=entrance, flow=flow, slope=slope, tailwater_depth=tail, length=60,
                    n=0.013, diameter=36, width=36 if entrance.startswith("box") else None)  # fmt: skip
        assert ours["headwater" if tail else "hw_inlet"] == approx(depth, rel=0.001), (entrance, flow)


def test_an_unsubmerged_inlet_agrees_with_the_root_that_swmm_finds(tmp_path):
    """SWMM seeks critical depth between 0.01 h and h, and returns the flow at the last depth that it tried.

    Here it finds the root in one step, and then tries the depth halfway from there to the first midpoint, 0.505 h.
    """
    flows = np.array([3, 5, 10, 15, 20])
    heads = swmm_headwaters(tmp_path, [("box_flared", flow, 0.03, 0, 0) for flow in flows])
    roots = 2 * ((flows / 3) ** 2 / 32.2) ** (1 / 3) - 0.505 * heads
    for root, head in zip(roots, heads):
        ours = calc("culvert", units="us", entrance="box_flared", flow=3 * (32.2 * root**3) ** 0.5, slope=0.03,
                    length=60, n=0.013, diameter=36, width=36)  # fmt: skip
        assert ours["hw_inlet"] == approx(head, rel=0.001)
