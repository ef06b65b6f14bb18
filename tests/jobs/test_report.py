"""Reports on sewers."""

import re
import sys
import zipfile

import pytest
from networks import layers
from reports import Page, apart, check_by_hand, sheet

import stormgis
from stormgis.jobs.report import FORMS

RAIN = {"idf_formula": [1200, 10, 0.8], "return_period": 10, "profiles": False}
ODD = ("=1+1", "<b>&amp;", "_x0041_ 007")


def town(names=("A", "B", "C"), **each):
    a, b, c = names
    inlet = {"kind": "inlet", "area": 0.5, "runoff_c": 0.6, "inlet_time": 8, "long_slope": 0.01, "x_slope": 0.03}
    inlet = {**inlet, "street_w": 8, **each}
    nodes = {
        a: (0, 0, {**inlet, "rim": 103, "bypass_to": c}),
        b: (80, 70, {**inlet, "rim": 102.6, "bypass_to": c}),
        c: (80, 0, {**inlet, "rim": 102.2, "bypass_to": "D"}),
        "D": (150, -40, {**inlet, "rim": 101.9}),
        "O": (230, -40, {"kind": "outfall", "rim": 101.5, "tailwater": 100.4}),
    }
    return layers(nodes, [(a, c, {"id": a}), (b, c, {}), (c, "D", {}), ("D", "O", {})])


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    stormgis.demo(output=folder / "demo.gpkg", profiles=False)
    for standard in ("charlotte", "conndot", "steel_pipe"):
        stormgis.design(**town(), **RAIN, standard=standard, output=folder / f"{standard}.gpkg")
    rated = town(inlet_type="rated_grate", grate_k=28.5)
    stormgis.inlets(**rated, **RAIN, standard="charlotte", units="us", output=folder / "inlets.gpkg")
    sanitary = {"system": "sanitary", "flow_unit": "L/s", "per_capita": 200, "infiltration": 5000}
    stormgis.design(**town(population=400), **sanitary, output=folder / "sanitary.gpkg")
    drains = {"system": "foundation", "standard": "steel_pipe"}
    stormgis.design(**town(basements=18), **drains, output=folder / "foundation.gpkg")
    stormgis.analyze(folder / "charlotte.gpkg", units="us", flow_unit="gpm", output=folder / "us.gpkg")
    mixed = town()
    mixed["manholes"]["loss_type"] = [None, None, "pipe_junction", "charlotte", None]
    mixed["pipes"]["entrance"] = ["square_headwall", None, None, None]
    stormgis.design(**mixed, **RAIN, output=folder / "mixed.gpkg")
    (folder / "curves.csv").write_text("Q (L/s),H (m),NPSHr (m)\n0,40,2\n50,32,3\n100,10,7\n")
    well = {"kind": "pump", "level_off": 95.0, "level_on": 96.0, "pump_level": 94.5}
    main = ("PS", "O", {"diameter": 250, "invert_up": 98.0, "invert_dn": 114.75})
    station = layers({"PS": (0, 0, well), "O": (1000, 0, {"kind": "manhole"})}, [main])
    stormgis.pump(**station, curves=folder / "curves.csv", output=folder / "pump.gpkg")
    (folder / "demo_town.gpkg").unlink()
    return {
        path.stem: Page(stormgis.report(path, output=path.with_suffix(".html")).path) for path in folder.glob("*.gpkg")
    }


WITH_EQUATIONS = [form for form in FORMS if "water" not in form.systems and any(c.rule for c in form.columns)]


@pytest.mark.parametrize("form", WITH_EQUATIONS, ids=lambda form: form.tab)
def test_every_row_can_be_checked_by_hand(pages, form):
    assert check_by_hand(pages, form)


@pytest.mark.parametrize(
    ("page", "title", "count"),
    [
        ("inlets", "Inlet capacity chart", 12),
        ("charlotte", "Storm drainage computation form", 20),
        ("charlotte", "Hydraulic grade line computation form", 21),
        ("conndot", "Hydraulic grade line", 21),
        ("steel_pipe", "Hydraulic calculation sheet", 20),
        ("foundation", "Foundation drain collector design sheet", 14),
        ("sanitary", "Flow in the sanitary sewers", 10),
        ("sanitary", "Design of the sanitary sewers", 18),
    ],
)
def test_a_form_has_the_columns_of_its_manual(pages, page, title, count):
    assert [mark for mark in pages[page].tables[title][0] if mark[1].isdigit()][-1] == f"({count})"


@pytest.mark.parametrize("page", ["charlotte", "conndot", "steel_pipe", "us", "sanitary", "foundation"])
def test_a_plain_network_leaves_nothing_unexplained(pages, page):
    assert not re.search("stored without|Other flow|A × C, entering", pages[page].source)


def test_the_workbook_holds_the_results_numbers_and_the_users_text(tmp_path):
    result = stormgis.design(**town(ODD), **RAIN, standard="conndot", output=tmp_path / "a.gpkg")
    path = stormgis.report(result.path, output=tmp_path / "a.xlsx", project="=2+2\x07").path
    rows = sheet(path, "Storm drains")
    assert {row["Pipe"]: row["Total runoff"] for row in rows} == pytest.approx(
        dict(zip(result.pipes.id, result.pipes.q_design))
    )
    assert {row["From"] for row in rows} == {*ODD, "D"}
    assert rows[-1]["Area, total"] == pytest.approx(2.0)
    assert not {"Other flow", "A × C, entering"} & set(rows[0])
    last = sheet(path, "ConnDOT")[0]
    radius = last["Do"] / 4000
    assert last["Friction slope Sf"] == pytest.approx((last["Velocity Vo"] * 0.013 / radius ** (2 / 3)) ** 2, 1e-4)
    with zipfile.ZipFile(path) as book:
        sheets = [book.read(name).decode() for name in book.namelist() if "worksheets/sheet" in name]
    assert all('state="frozen"' in xml and "<f>" not in xml for xml in sheets)


def test_the_page_stands_alone_and_keeps_text_as_text(tmp_path):
    page = Page(stormgis.report(**town(ODD), output=tmp_path / "a.html", project="<script>").path)
    assert not {"b", "script", "link", "img"} & page.tags
    assert set(ODD) <= {row[0] for row in page.tables["Structure schedule"]}
    words = (tmp_path / "a.html").read_text("utf-8")
    assert "capacity and flooding are not checked" in words
    assert "Major system flows: run <code>major</code>" in words


def test_failures_come_first_and_criteria_are_those_of_the_result(tmp_path, caplog):
    stormgis.design(**town(), **RAIN, output=tmp_path / "a.gpkg")
    result = stormgis.analyze(tmp_path / "a.gpkg", min_cover=5, output=tmp_path / "b.gpkg")
    page = Page(stormgis.report(result.path, standard="conndot", output=tmp_path / "b.html").path)
    assert list(page.tables)[:2] == ["Findings", "What fails, where and why"]
    assert len(page.tables["What fails, where and why"]) - 1 == (result.issues.severity == "error").sum() > 0
    criteria = {row[1]: row[2] or row[3] for row in page.tables["Criteria and settings"]}
    assert (criteria["min_cover"], criteria["loss_method"]) == ("5", "hec22")
    assert "keeps the settings" in caplog.text


def test_a_bad_output_or_a_missing_package_is_explained(tmp_path, monkeypatch):
    with pytest.raises(stormgis.InputError, match=r"\.html or \.xlsx"):
        stormgis.report(**town(), output=tmp_path / "a.pdf")
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(
        stormgis.InputError, match=r"needs the package jinja2.*Install missing packages.*pip install jinja2"
    ):
        stormgis.report(**town(), output=tmp_path / "a.html")


def test_failures_are_reported_when_the_layer_of_issues_is_absent(tmp_path):
    stormgis.design(**town(), **RAIN, output=tmp_path / "a.gpkg")
    result = stormgis.analyze(tmp_path / "a.gpkg", min_cover=5, output=tmp_path / "b.gpkg")
    page = Page(stormgis.report(**apart(result, tmp_path, "manholes"), output=tmp_path / "b.html").path)
    failing = set(result.pipes.id[result.pipes.status == "fail"])
    assert failing and failing <= {row[2] for row in page.tables["What fails, where and why"]}
    assert "No check fails" not in page.source
