"""The calculation sheets print what the solver used, so that a reviewer who works a row by hand finds a wrong loss."""

import inspect
import math
import textwrap
from pathlib import Path

import numpy as np
import pyogrio
import pytest
from networks import FEET, layers
from pytest import approx
from reports import Page, check_by_hand, rows_of

import stormgis
from stormgis.analysis.stream import Stream
from stormgis.files.carried import read_carried
from stormgis.files.choices import Choices
from stormgis.hydraulics import culvert, losses, passage, siphon, varied
from stormgis.hydraulics.losses import charlotte, conndot, hec22, steel
from stormgis.jobs.report import FORMS
from stormgis.present.report import flow_forms, grade_forms
from stormgis.present.report.model import Facts, Report, fill
from stormgis.present.report.page import write_page

RAIN = {"idf_formula": [1200, 10, 0.8]}
STYLES = ("hec22", "charlotte", "conndot", "steel_pipe")
TITLES = {form.tab: form.title for form in FORMS if "water" not in form.systems}


def pipe(a, b, size, up, dn, **more):
    return a, b, {"diameter": size, "invert_up": up, "invert_dn": dn, **more}


def sheets(folder, frames, settings, forms):
    """A page of the forms alone, since the front of a report takes most of its time."""
    facts = Facts(frames, settings)
    filled = [fill(form, facts) for form in forms if form.suits(settings)]
    write_page(Report("", "", "ok", "", list(filter(None, filled))), folder / "a.html")
    return Page(folder / "a.html")


def report(folder, network, standard="generic", shown=grade_forms.FORMS, **given):
    result = stormgis.analyze(
        **network, standard=standard, **{k: v for k, v in given.items() if k != "forms"}, profiles=False
    )
    settings = Choices(given, standard, None).resolve("us" if network["pipes"].crs == FEET else "si")[0]
    return sheets(folder, result.layers, settings, shown)


def surcharged(**at_c):
    """Two heads, a change of size, a plain manhole, a junction with a plunge, a bend and a curve. Then a culvert."""

    def inlet(area, **more):
        return {"kind": "inlet", "rim": 15, "area": area, "runoff_c": 0.7, "inlet_time": 10, **more}

    nodes = {"A": (0, 0, inlet(1.5)), "B": (40, 0, inlet(0.1)), "M": (80, 0, {"rim": 18}), "L": (120, 40, inlet(0.8))}
    nodes |= {"C": (120, 0, inlet(0.6, **at_c)), "D": (160, -20, {"rim": 18})}
    nodes |= {"O": (180, -80, {"kind": "outfall", "tailwater": 12.4})}
    nodes |= {"U": (0, 200, {"inflow": 0.4}), "V": (20, 200, {"kind": "outfall", "tailwater": 11})}
    pipes = [pipe("A", "B", 450, 11, 10.9), pipe("B", "M", 525, 10.8, 10.7), pipe("M", "C", 525, 10.7, 10.6)]
    pipes += [pipe("L", "C", 375, 11, 10.7), pipe("C", "D", 600, 10.5, 10.4)]
    pipes += [
        pipe("D", "O", 600, 10.4, 10.2, via=[(160, -60)]),
        pipe("U", "V", 600, 10, 9.9, entrance="square_headwall"),
    ]
    return layers(nodes, pipes)


def steep():
    nodes = {"A": (0, 0, {"inflow": 19, "rim": 130}), "B": (200, 0, {"rim": 116}), "O": (400, 0, {"kind": "outfall"})}
    return layers(nodes, [pipe("A", "B", 18, 125.22, 111.22), pipe("B", "O", 18, 111.22, 97.22)], FEET)


def dipped():
    nodes = {"A": (0, 0, {"inflow": 0.1}), "B": (40, 0, {}), "O": (80, 0, {"kind": "outfall", "tailwater": 10.4})}
    return layers(nodes, [pipe("A", "B", 300, 10, 9.8, flow_type="siphon"), pipe("B", "O", 450, 9.8, 9.7)])


def check_tables(page):
    """The coefficients that a reviewer looks up, and the elevations that one sheet takes from another."""

    def rows(tab):
        return rows_of(page, TITLES[tab])

    def turn_k(angle):  # Charlotte Table 4-2
        return np.interp(angle, [0, 15, 30, 45, 60, 75, 90], [0, 0.19, 0.35, 0.47, 0.56, 0.64, 0.7])

    for row in rows("Figure 4-7") + rows("Charlotte, structures"):
        assert row["Angle"] is None or row["Bend K"] == approx(turn_k(row["Angle"]), abs=0.01)
    for row in rows("Form losses"):
        turn = row["Turn"] or 0
        sharp = np.interp(turn, [30, 45, 60, 90], [0.144, 0.3, 0.49, 1.04])
        assert row["Kb"] == approx(sharp if turn > 30 else 0.25 * math.sqrt(turn / 90), abs=0.02)
        assert row["Km"] in (0, 0.05, 1)
    for row in rows("Other losses"):
        if row["Method"] == "hec22_approx":  # HEC-22 Table 9.4
            assert 0.15 <= row["K"] <= 1.5
        elif row["Method"] == "charlotte_junction":
            assert row["K"] == (1 if row.get("Turn") is None else approx(turn_k(row["Turn"]), abs=0.01))
    assert {row["CB"] for row in rows("ConnDOT, inflows")} <= {1}  # flat floors
    assert {row["CB"] for row in rows("Grade line, structures")} <= {0, -0.05}
    assert {row.get("Entrance K") for row in rows("ConnDOT")} <= {None, 0.5}
    assert {row["Ke"] for row in rows("Culverts")} <= {0.5}
    assert {row["Exit K"] for row in rows("Pipe ends")} <= {None, 0, 0.4, 1}


def check(page):
    check_tables(page)
    return sum(check_by_hand({"": page}, form) for form in FORMS)


def tenfold(monkeypatch, function, expression):
    """Multiply an expression in the source of one of the engine's functions by ten."""
    source = textwrap.dedent(inspect.getsource(function))
    assert expression in source
    made = {}
    exec("from __future__ import annotations\n" + source.replace(expression, f"(10 * ({expression}))", 1), made)
    mutant = made[function.__name__]
    monkeypatch.setattr(function, "__code__", getattr(mutant, "func", mutant).__code__)


def under(standard, network=surcharged, **settings):
    return network, {"standard": standard, **settings}


HEC, CHARLOTTE, CONNDOT, STEEL = (under(name, units="si") for name in STYLES)
JUNCTION = under("generic", loss_method="charlotte_junction")
LOSSES = {
    "friction at full bore": (CHARLOTTE, passage.full_flow, "reach.full_friction"),
    "friction by HEC-22's tables": (HEC, passage.hec22, "reach.full_friction"),
    "friction in a backwater": (under("generic"), varied.Backwater.__init__, "reach.full_friction"),
    "curve": (CONNDOT, Stream.through_pipe, "velocity_head(water.velocity_in)"),
    "HEC-22 curve K": (HEC, hec22.curve_coefficient, "0.0033 * degrees"),
    "steel curve K": (STEEL, steel.curve_coefficient, "0.25 * np.sqrt(degrees / 90)"),
    "exit": (HEC, hec22.access_hole, "0.4"),
    "HEC-22 entrance": (HEC, hec22.access_hole, "0.2 * j.head"),
    "HEC-22 bench": (HEC, hec22.access_hole, "(j.piped > 0)"),
    "HEC-22 angle": (HEC, hec22.access_hole, "4.5 * level_total"),
    "HEC-22 plunge": (HEC, hec22.access_hole, "mean_fall / j.rise"),
    "HEC-22 added": (HEC, hec22.access_hole, "np.maximum(initial - outflow, 0)"),
    "approximate": (under("generic", loss_method="hec22_approx"), hec22.approximate, "k * j.head"),
    "pipe junction": (under("generic", lambda: surcharged(kind="junction")), hec22.pipe_junction, "(j.flow > 0)"),
    "inlet control": (under("charlotte", steep), hec22.inlet_depths, "rise * intensity**2"),
    "Charlotte contraction": (CHARLOTTE, charlotte.form, "0.25 * j.head"),
    "Charlotte expansion": (CHARLOTTE, charlotte.form, "counts * pipes.head"),
    "Charlotte bend": (CHARLOTTE, charlotte.form, "j.of(sharpest, counts * k * pipes.head)"),
    "Charlotte bend K": (CHARLOTTE, charlotte.form, "bend_coefficient(pipes.deflection)"),
    "Charlotte surface": (CHARLOTTE, charlotte.form, "1.3"),
    "Charlotte terminal": (CHARLOTTE, charlotte.form, "TERMINAL * j.head"),
    "Charlotte several": (JUNCTION, charlotte.junction, "np.maximum(j.head - brought, 0)"),
    "Charlotte turn": (JUNCTION, charlotte.junction, "j.of_main(k) * j.head"),
    "ConnDOT structure": (CONNDOT, conndot.structure, "k * j.head"),
    "ConnDOT inflow": (CONNDOT, conndot.structure, "j.head[owner]"),
    "ConnDOT entrance": (CONNDOT, conndot.structure, "j.of_main(each, ENTRANCE)"),
    "ConnDOT Ko": (CONNDOT, conndot.structure, "1.4 * size[owner] ** 0.15"),
    "ConnDOT CD": (CONNDOT, conndot.structure, "sizes**3"),
    "ConnDOT Cd": (CONNDOT, conndot.structure, "c_depth[owner]"),
    "ConnDOT CQ": (CONNDOT, conndot.structure, "relative_flow(share, theta)"),
    "ConnDOT Cp": (CONNDOT, conndot.structure, "0.2 * plunge"),
    "ConnDOT CB": (CONNDOT, conndot.structure, "c_bench[owner]"),
    "steel bend": (STEEL, steel.structure, "k_bend * j.head"),
    "steel manhole": (STEEL, steel.structure, "k_manhole * j.head"),
    "steel transition": (STEEL, steel.structure, "resized * change"),
    "steel junction": (STEEL, steel.structure, "np.maximum(momentum, 0)"),
    "fixed K": (under("generic", loss_method="fixed_k"), losses.fixed_k, "j.k * j.head"),
    "fixed loss": (under("generic", loss_method="fixed_loss"), losses.fixed_loss, "j.fixed * (j.flow > 0)"),
    "culvert entrance": (HEC, culvert.outlet_control, "velocity_head(velocity)"),
    "siphon": (under("generic", dipped), siphon.head_needed, "k * velocity_head(flow / barrels.full.area)"),
}


CASES = {str(case): case for case, *_ in LOSSES.values()}


@pytest.mark.parametrize(("network", "settings"), CASES.values())
def test_the_sheets_balance_while_the_engine_is_right(tmp_path, network, settings):
    assert check(report(tmp_path, network(), **RAIN, **settings))


@pytest.mark.parametrize("loss", LOSSES)
def test_a_check_by_hand_finds_a_loss_that_is_ten_times_too_great(tmp_path, monkeypatch, loss):
    (network, settings), function, expression = LOSSES[loss]
    tenfold(monkeypatch, function, expression)
    page = report(tmp_path, network(), **RAIN, **settings)
    with pytest.raises(AssertionError):
        check(page)


@pytest.mark.parametrize("forms", STYLES)
def test_any_form_balances_with_mixed_methods_a_split_and_two_storms(tmp_path, forms):
    network = surcharged()
    network["manholes"]["loss_type"] = [None, "steel_pipe", "charlotte", "hec22_approx", "conndot", *[None] * 4]
    beside = layers({"M": (80, 0, {}), "D": (160, -20, {})}, [pipe("M", "D", 300, 11.2, 10.7)])["pipes"]
    network["pipes"].loc[len(network["pipes"])] = beside.iloc[0]
    rain = {"idf_formula": {5: [900, 10, 0.8], 10: [1200, 10, 0.8]}, "return_period": 10, "joint_period": 5}
    network["pipes"] = network["pipes"].set_crs(beside.crs)
    page = report(tmp_path, network, forms=forms, tailwater={"O": {5: 10, 10: 11.6}}, **rain)
    assert check(page) and "another pipe of the split" in page.source


def test_friction_is_the_handbooks_where_normal_depth_governs(tmp_path):
    nodes = {"L": (0, 0, {"inflow": 0.14}), "C": (80, 0, {"kind": "outfall"})}
    page = report(tmp_path, layers(nodes, [pipe("L", "C", 400, 102.6, 101.1)]), standard="steel_pipe")
    (row,) = rows_of(page, TITLES["Table 5.2"])
    velocity = 0.14 / (math.pi * 0.04)
    assert row["Friction loss Hf"] == approx(80 * (0.014 * velocity) ** 2 / 0.1 ** (4 / 3), abs=5e-4) == 0.419
    assert "Inlet: normal depth" in row["Governed by"]


def test_a_row_says_what_governs_it(tmp_path):
    last, first = rows_of(report(tmp_path, steep(), standard="charlotte"), TITLES["Figure 4-7"])
    assert first["Governed by"] == "Inlet: normal depth. Structure: inlet control, HEC-22 eq. 9.17."
    assert first["HGL set otherwise"] == approx(128.81, abs=0.005) and "Outlet: outlet rule" in last["Governed by"]
    rows = rows_of(report(tmp_path, surcharged(rim=12.5), standard="conndot", **RAIN), TITLES["ConnDOT"])
    governs = {row["Pipe"]: row["Governed by"] for row in rows}
    assert (governs["D-O"], governs["M-C"], governs["C-D"]) == (
        "Outlet: tailwater.",
        "Outlet: flooded rim below.",
        None,
    )


def test_the_flow_sheet_gives_the_storm_that_governs(tmp_path):
    nodes = {"A": (0, 0, {"area": 0.05, "runoff_c": 0.2, "inlet_time": 25}), "C": (160, 0, {"inflow": 0.01})}
    nodes |= {"B": (80, 0, {"area": 2, "runoff_c": 0.9, "inlet_time": 5}), "P": (240, 0, {"kind": "pump"})}
    nodes |= {"E": (280, 0, {"area": 0.1, "runoff_c": 0.5}), "O": (320, 0, {"kind": "outfall"})}
    pipes = [pipe(a, b, 750, 10 - at, 9 - at) for at, (a, b) in enumerate(zip("ABCPE", "BCPEO"))]
    page = report(tmp_path, layers(nodes, pipes), shown=flow_forms.FORMS, idf_formula=[900, 9, 0.76])
    rows = {row["Pipe"]: row for row in rows_of(page, TITLES["Storm drains"])}
    assert check(page) and (rows["B-C"]["Part: time"], rows["C-P"]["Other flow"]) == (5, 0.01)
    assert rows["P-E"]["Pumped"] == rows["E-O"]["Other flow"] == approx(0.616, abs=5e-4)


@pytest.mark.parametrize("forms", STYLES)
def test_a_result_without_operands_says_so_and_prints_no_equation_that_needs_them(tmp_path, forms):
    stored = Path(__file__).parents[1] / "released/format_1/storm.gpkg"
    frames = {name: pyogrio.read_dataframe(stored, layer=name) for name in ("pipes", "manholes")}
    settings = Choices({"forms": forms}, None, read_carried(str(stored)).sheet).resolve(None)[0]
    page = sheets(tmp_path, frames, settings, (*flow_forms.FORMS, *grade_forms.FORMS))
    assert page.source.count("stored without some of the operands") >= 2
    assert sum(check_by_hand({"": page}, form) for form in FORMS)
    title = next(form.title for form in FORMS if form.styles == (forms,) and "Sf" in str(form.columns))
    assert {row["Friction loss Hf"] for row in rows_of(page, title)} == {None}


@pytest.mark.parametrize(
    "settings",
    [
        {"system": "sanitary", "growth": "geometric", "growth_rate": 0.02, "growth_years": 20, "infiltration": 5000},
        {"system": "foundation", "infiltration": 5000, "area_infiltration": 9000},
        {"system": "combined", "varying_c": "hyperbolic", **RAIN},
    ],
    ids=lambda settings: settings["system"],
)
def test_the_flow_sheets_balance_with_trade_infiltration_and_a_pump(tmp_path, settings):
    load = {"population": 900, "trade_flow": 0.004, "basements": 40, "inflow": 0.002, "area": 1, "imperv": 0.5}
    nodes = {name: (80 * at, 0, dict(load)) for at, name in enumerate("ABPE")} | {"O": (320, 0, {"kind": "outfall"})}
    nodes["P"][2].update(kind="pump", pump_rate=0.9)
    pipes = [pipe(a, b, 900, 10 - at, 9 - at) for at, (a, b) in enumerate(zip("ABPE", "BPEO"))]
    page = report(tmp_path, layers(nodes, pipes), shown=flow_forms.FORMS, **settings)
    assert check(page) and "Pumped" in page.source and "stored without" not in page.source
