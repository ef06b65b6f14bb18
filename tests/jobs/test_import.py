"""Importing SWMM models."""

from __future__ import annotations

import math
from pathlib import Path

import pytest

import stormgis
from stormgis.files.carried import read_carried

SAMPLES = Path(__file__).parents[3] / "shared/data/exchange/swmm"
MODEL = """[OPTIONS]
FLOW_UNITS LPS
[JUNCTIONS]
A 10 2
B 9 2
[OUTFALLS]
O 8 FIXED 8.2
[CONDUITS]
P1 a B 100 0.013 0.1 0.2
P2 B O 50 0.013 -1 0
[XSECTIONS]
P1 CIRCULAR 0.3 0 0 0
P2 RECT_CLOSED 0.4 0.6 0 0 2
[INFLOWS]
A FLOW "" FLOW 1 1 30
"""


def imported(folder, text=MODEL, **settings):
    (folder / "model.inp").write_text(text, "utf-8")
    return stormgis.import_(folder / "model.inp", output=folder / "town.gpkg", **settings)


def flows(result):
    return stormgis.analyze(result.path).pipes.set_index("id").q_design.to_dict()


def test_a_model_with_no_coordinates_or_crs_is_analysed(tmp_path):
    result = imported(tmp_path)
    sizes = result.pipes[["length", "diameter", "barrels", "invert_up", "invert_dn"]].to_numpy(float)
    assert sizes.tolist() == [[100, 300, 1, 10.1, 9.2], [50, 400, 2, 9, 8]]
    assert result.manholes.rim.tolist()[:2] == [12, 11]
    assert {"local_crs", "not_drawn"} <= set(result.issues.code)
    assert flows(result) == pytest.approx({"P1": 0.03, "P2": 0.03})


@pytest.mark.parametrize(("unit", "flow"), [("CFS", 30), ("GPM", 0.06684), ("MGD", 46.417), ("MLD", 0.34722)])
def test_flow_units(tmp_path, unit, flow):
    assert imported(tmp_path, MODEL.replace("LPS", unit)).manholes.inflow[0] == pytest.approx(flow, rel=1e-4)


def test_offsets_as_elevations_and_a_given_crs(tmp_path):
    text = MODEL.replace("LPS", "LPS\nLINK_OFFSETS ELEVATION").replace("0.1 0.2", "10.5 *")
    pipes = imported(tmp_path, text + "[COORDINATES]\nA 500000 4000000\n", crs="EPSG:26917").pipes
    assert (pipes.invert_up[0], pipes.invert_dn[0], pipes.crs.to_epsg()) == (10.5, 9, 26917)


def test_a_weir_passes_flow_and_is_kept_and_reported_by_later_jobs(tmp_path):
    weir = "P2 B O TRANSVERSE 0.5 1.8 ;spillway"
    text = MODEL.replace("P2 B O 50 0.013 -1 0", f"[WEIRS]\n{weir}").replace("RECT_CLOSED 0.4", "RECT_OPEN 99")
    later = stormgis.analyze(imported(tmp_path, text).path, output=tmp_path / "later.gpkg")
    assert later.pipes.q_design[1] == pytest.approx(0.03)
    assert later.pipes.hgl_up[1] > 9.5
    assert "stand_in" in later.pipes["flags"][1]
    assert read_carried(str(later.path)).swmm_kept == (
        ("OPTIONS", "FLOW_UNITS", "FLOW_UNITS LPS"),
        ("WEIRS", "P2", weir),
        ("XSECTIONS", "P2", "P2 RECT_OPEN 99 0.6 0 0 2"),
    )


@pytest.mark.parametrize("job", ["analyze", "design"])
def test_all_that_lacks_the_flow_of_a_street_inlet_is_flagged(tmp_path, job):
    more = """[JUNCTIONS]
Side 10 2
Road 12 1
[CONDUITS]
Branch Side B 50 0.013 0 0
Street Road O 100 0.016 0 3
[XSECTIONS]
Branch CIRCULAR 0.3 0 0 0
Street RECT_OPEN 0.2 3 0 0
[INFLOWS]
Road FLOW "" FLOW 1 1 50
[INLETS]
Grate DROP_GRATE 0.6 0.6 P_BAR-50
[INLET_USAGE]
Street Grate A
"""
    result = getattr(stormgis, job)(imported(tmp_path, MODEL + more).path)
    for layer, names in ((result.pipes, {"P1", "P2", "Branch"}), (result.manholes, {"A", "B", "Side"})):
        flagged = layer[layer["flags"].str.contains("model_inlet", na=False)]
        assert set(flagged.id) == names and "ok" not in set(flagged.status)
    assert sorted(result.issues.feature[result.issues.code == "model_inlet"]) == ["A", "P1", "P2"]


def test_pumps_share_the_inflow_and_leave_the_overflow_dry(tmp_path):
    text = MODEL + "[OUTFALLS]\nHigh 20 FREE\n[PUMPS]\nU1 B High *\nU2 B High *\n"
    assert flows(imported(tmp_path, text)) == pytest.approx({"P1": 0.03, "P2": 0, "U1": 0.015, "U2": 0.015})


def test_twin_conduits_between_nodes_drawn_at_one_place_both_count(tmp_path):
    twin = "[CONDUITS]\nP3 A B 100 0.013 0.1 0.2\n[XSECTIONS]\nP3 CIRCULAR 0.3\n[COORDINATES]\nA 0 0\nB 0 0\nO 1 0\n"
    assert flows(imported(tmp_path, MODEL + twin)) == pytest.approx({"P1": 0.015, "P2": 0.03, "P3": 0.015}, rel=1e-3)


def test_series_and_patterns_count_at_their_peaks(tmp_path):
    text = MODEL + "B FLOW T FLOW 1 2 5\n[TIMESERIES]\nT 1/1/2020 0:00 1 0:30 40\nT 99 3\n"
    result = imported(tmp_path, text + '[DWF]\nB FLOW 10 "" "D"\n[PATTERNS]\nD DAILY 1 1.5\n')
    assert result.manholes.inflow[1] == pytest.approx((2 * 40 + 5 + 10 * 1.5) / 1000)


def test_a_subcatchment_that_runs_onto_another_reaches_its_node(tmp_path):
    text = MODEL + "[SUBCATCHMENTS]\nS1 G S2 2 50 10 1 0\nS2 G B 1 100 10 1 0\n"
    node = stormgis.catchments(imported(tmp_path, text, impervious_c=0.9, pervious_c=0.3).path).manholes.loc[1]
    assert (node.area, node.runoff_c) == pytest.approx((3, (2 * 0.6 + 0.9) / 3))


@pytest.mark.parametrize(("title", "name"), [("StormGIS 0.1.0", "P 1;"), ("Checked with StormGIS", "P%201%3B")])
def test_only_our_own_names_are_decoded(tmp_path, title, name):
    assert imported(tmp_path, f"[TITLE]\n{title}\n" + MODEL.replace("P1", "P%201%3B")).pipes.id[0] == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODEL[: MODEL.index("P2 RECT")], r"line 10: P2 .* needs P2 in \[XSECTIONS\]"),
        (MODEL[: MODEL.index(" 0.6")], "line 13: P2 .* has no width"),
        (MODEL[: MODEL.index("[COND")], "line 7: the file ends with no conduit"),
        (MODEL.replace("0.013 0.1", "0,013 0.1"), "line 9: the roughness of P1 is '0,013'"),
        (MODEL.replace("B O 50", "B X 50"), "line 10: .* node X"),
        (MODEL.replace("B 9", "a 9"), "line 5: .* name of line 4"),
        ("\n<html>", "line 2: .* not a SWMM 5 model"),
        ("[JUNCTIONS]\nA 1\n[PIPES]\n", "line 3: .* EPANET"),
    ],
    ids=range(8),
)
def test_a_bad_file_gets_its_line(tmp_path, text, message):
    with pytest.raises(stormgis.InputError, match=message):
        imported(tmp_path, text)


def test_an_oversize_file_is_refused(tmp_path):
    with (tmp_path / "big.inp").open("wb") as file:
        file.truncate(201_000_000)
    with pytest.raises(stormgis.InputError, match="over 200 MB"):
        stormgis.import_(tmp_path / "big.inp")


def test_sections_have_the_height_and_area_that_swmm_gives_them(tmp_path):
    solver = pytest.importorskip("swmm.toolkit.solver")
    others = [f"{name} 10 0 0 0" for name in ("HORSESHOE", "GOTHIC", "CATENARY", "SEMIELLIPTICAL", "BASKETHANDLE")]
    others += ["SEMICIRCULAR 10 0 0 0", "PARABOLIC 3 8 0 0", "POWER 3 8 3 0", "RECT_TRIANGULAR 6 4 2 0", "STREET S"]
    others += ["RECT_ROUND 6 4 3 0", "MODBASKETHANDLE 6 4 3 0", "FILLED_CIRCULAR 6 1 0 0", "CUSTOM 5 C 0 0"]
    others += ["IRREGULAR T", "TRIANGULAR 3 9 0 0"]
    coded = [f"ARCH {code} 0 0 0" for code in range(1, 103)] + [f"HORIZ_ELLIPSE {code} 0 0 0" for code in range(1, 24)]
    sections = [*others, *coded, "VERT_ELLIPSE 3 0 0 0"]
    text = (
        "[OPTIONS]\nFLOW_ROUTING DYNWAVE\nEND_TIME 0:15\n[REPORT]\nINPUT YES\n[JUNCTIONS]\nA 2 50\nB 1 50\n"
        "[OUTFALLS]\nO 0 FREE\n[STREETS]\nS 20 0.5 4 0.016 0.1 2 2 10 4 0.02\n[CURVES]\nC SHAPE 0 0.5 0.5 1 1 0.2\n"
        "[TRANSECTS]\nNC .03 .03 .03\nX1 T 4 0 0 0 0 0 2 0\nGR 5 0 0 10 1 30 4 40\n[CONDUITS]\n"
        + "".join(f"L{at} A B 100 0.013 0 0\n" for at in range(len(sections)))
        + "Z B O 100 0.013 0 0\n[XSECTIONS]\nZ CIRCULAR 1 0 0 0\n"
        + "".join(f"L{at} {section}\n" for at, section in enumerate(sections))
    )
    pipes = imported(tmp_path, text).pipes
    solver.swmm_run(*(str(tmp_path / f"model.{suffix}") for suffix in ("inp", "rpt", "out")))
    table = (tmp_path / "model.rpt").read_text().partition("Cross Section Summary")[2]
    rows = [line.split() for line in table.splitlines() if line.startswith("  L")][: len(sections)]
    assert len(rows) == len(sections)
    for at, (row, pipe) in enumerate(zip(rows, pipes.fillna({"width": 0, "side_slope": 0}).itertuples())):
        rise, width = pipe.diameter / 12, pipe.width / 12
        area = math.pi / 4 * rise * width if pipe.shape == "elliptical" else rise * (width + pipe.side_slope * rise)
        assert rise == pytest.approx(float(row[2]), abs=0.0051), sections[at]
        ours, theirs = (area, row[3]) if at < len(others) else (width, row[5])
        assert ours == pytest.approx(float(theirs), rel=1e-3, abs=0.0051), sections[at]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.inp")), ids=lambda path: path.stem)
def test_real_models_are_analysed_and_survive_a_round_trip(tmp_path, path):
    first = stormgis.import_(path, output=tmp_path / "town.gpkg")
    result = stormgis.analyze(first.path, idf_formula=[40, 10, 0.8])
    assert result.pipes.q_design.notna().all()
    # In this storm some of the models would need hundreds of feet of head, which is withheld.
    absurd = result.issues.feature[result.issues.code == "audit_level"]
    analysed = result.pipes[~result.pipes.from_id.isin(absurd) & ~result.pipes.to_id.isin(absurd)]
    assert analysed.hgl_up[analysed.stands_for != "pump" if "stands_for" in analysed else slice(None)].notna().all()
    second = stormgis.import_(stormgis.export(first.path, output=tmp_path / "again.inp").path)
    for layer, names in (("pipes", ["diameter", "width", "invert_up", "invert_dn"]), ("manholes", ["rim", "invert"])):
        before, after = (result.layers[layer].set_index("id")[names].sort_index() for result in (first, second))
        assert after.to_numpy() == pytest.approx(before.to_numpy(), nan_ok=True)
