"""Reports on a water network, and the jobs for sewers that are given one."""

import zipfile

import pytest
from mains import MODELS, drawn, junction, main, reservoir
from pytest import approx
from reports import Page, apart, check_by_hand, sheet

import stormgis
from stormgis.present.report.water_forms import FORMS

ODD = ("=1+1", "<b>&amp;")
PEOPLE = {"per_capita": 200, "growth": "compound", "growth_rate": 0.02, "growth_years": 10, "per_capita_growth": 1}


def town():
    """A pump to a loop with a tank, and a valve down to a hydrant. It has each kind of demand."""
    a, b = ODD
    nodes = {
        "R": reservoir(10),
        "PS": (50, 0, {"kind": "pump", "elevation": 5, "curve": "60 60"}),
        a: (300, 0, {"elevation": 12, "population": 2000, "trade_flow": 1.5}),
        b: (600, 0, {"elevation": 15, "population": 900, "per_capita": 150, "trade_area": 2}),
        "C": junction(600, 300, demand=4, elevation=18, population=500),
        "Well": junction(300, 300, demand=-2, elevation=18),
        "T": (300, 500, {"kind": "tank", "elevation": 20, "head": 60, "level_min": 57, "level_max": 62, "volume": 400}),
        "V": (800, 0, {"kind": "prv", "elevation": 5, "p_set": 350}),
        "H1": (1100, 0, {"kind": "hydrant", "elevation": 2, "floor_area": 900, "storeys": 2, "demand": 1}),
        "H2": (600, 400, {"kind": "hydrant", "elevation": 18}),
    }
    pipes = [
        main("R", "PS", 300), main("PS", a, 300, loss_k=4), main(a, b), main("C", b), main("Well", "C"),
        main(a, "Well"), main("T", "Well", 250), main(b, "V", 150), main("V", "H1", 150), main("C", "H2", 150),
        main(a, "C", closed=True),
    ]  # fmt: skip
    return drawn(nodes, pipes)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("water")
    settings = {**PEOPLE, "trade_rate": 43200, "fire_flow": 25, "hourly_demand": [1] * 12 + [3] * 12}
    made = {"si": stormgis.water(**town(), **settings, output=folder / "si.gpkg")}
    for name, network, more in (
        ("us", made["si"].path, {"units": "us", "flow_unit": "mgd"}),
        ("rough", made["si"].path, {"friction": "colebrook", "roughness": 0.1, "fire_nodes": "none"}),
        ("Net1", MODELS / "Net1.inp", {}),
        ("Net3", MODELS / "Net3.inp", {"fire_flow": 1500, "fire_nodes": "15,123"}),
    ):
        made[name] = stormgis.water(network, **more, output=folder / f"{name}.gpkg")
    return made


@pytest.fixture(scope="module")
def pages(results):
    return {
        name: Page(stormgis.report(result.path, output=result.path.with_suffix(".html")).path)
        for name, result in results.items()
    }


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.title)
def test_every_row_can_be_checked_by_hand(pages, form):
    assert check_by_hand(pages, form)


def test_the_workbook_holds_the_results_numbers(results, tmp_path):
    result, path = results["si"], stormgis.report(results["si"].path, output=tmp_path / "a.xlsx").path
    pipes, nodes = result.pipes.set_index("id"), result.nodes.set_index("id")
    pressures = {"Pressure": "pressure", "Maximum-day pressure": "p_day", "Peak-hour pressure": "p_peak"}
    for tab, key, features, columns in (
        ("Pipes", "Pipe", pipes, {"Flow": "flow", "Head loss": "headloss", "Peak-hour velocity": "v_peak"}),
        ("Nodes", "Node", nodes, {**pressures, "Head": "head", "Least pressure in a fire": "p_fire"}),
        ("Fire flow", "Node", nodes.loc[["H1", "H2"]], {"Needed": "fire_flow", "Available": "q_fire"}),
    ):
        for label, field in columns.items():
            shown = {row[key]: row[label] for row in sheet(path, tab) if row[label] != ""}
            assert shown == approx(features[field].dropna().to_dict()), (tab, label)
    supplies = {row["Node"]: row["Supply"] for row in sheet(path, "Sources")}
    assert supplies == approx({"R": nodes.q_supply["R"], "T": nodes.q_supply["T"], "Well": 2})
    assert sum(supplies.values()) == approx(nodes.demand.clip(lower=0).sum(), 1e-4)
    pump, valve = sheet(path, "Pumps and valves")
    assert pump["Head added"] == approx(80 - 20 * (pump["Flow"] / 60) ** 2, 1e-3)  # EPANET's curve through one point
    assert (valve["Flow"], valve["Set pressure"]) == approx((1, 350), 1e-3)
    with zipfile.ZipFile(path) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_demands_and_storage_follow_from_the_inputs(results, tmp_path):
    path = stormgis.report(results["si"].path, output=tmp_path / "a.xlsx").path
    average = 1.02**10 * (2000 * 210 + 900 * 160) / 86400 + 1.5 + 1 + 4 + 1
    total = sheet(path, "Demands")[-1]
    assert (total["Average day"], total["Peak hour"]) == approx((average, 2.7 * average))
    (row,), stored = sheet(path, "Storage"), results["si"].layers["storage"].set_index("item").volume
    assert (row["Maximum day"], row["Share"]) == approx((1.8 * average, 0.25))
    assert (row["Fire"], row["Needed"], row["In the tanks"]) == approx((320 * 30 * 10 / 24, stored["needed"], 400))


def test_the_page_is_about_water_alone_and_keeps_text_as_text(results, pages):
    page = pages["si"]
    assert not {"b", "script"} & page.tags and set(ODD) <= {row[0] for row in page.tables["Pressures at the nodes"]}
    assert not [word for word in ("sewer ", "tructure", "Rainfall", "Outfall") if word in page.source]
    assert len(page.tables["What fails, where and why"]) - 1 == (results["si"].issues.severity == "error").sum() > 0
    criteria = {row[1]: row for row in page.tables["Criteria and settings"]}
    assert criteria["min_pressure"][2:5] == ["275", "", "kPa"] and "notes" in criteria["min_pressure"][5]
    assert "pump_hours" in criteria and not {"operating_share", "loss_method", "valve_spacing"} & set(criteria)
    assert "Mass curve" in page.source and "Not to scale" not in page.source


def test_what_was_not_checked_is_said(pages, tmp_path):
    assert all("No fire flow is checked" in pages[name].source for name in ("rough", "Net1"))
    assert "No fire flow is checked" not in pages["si"].source
    assert "Not to scale" in pages["Net1"].source
    blind = drawn({"R": reservoir(40), "A": (99, 0, {"demand": 20})}, [main("R", "A")])
    result = stormgis.water(**blind, output=tmp_path / "a.gpkg")
    page = Page(stormgis.report(result.path, output=tmp_path / "a.html").path)
    assert "No pressure was computed at 1 node of 2" in page.source


def test_layers_in_files_of_their_own(results, pages, tmp_path):
    files = apart(results["si"], tmp_path, "nodes")
    page = Page(stormgis.report(**files, output=tmp_path / "a.html").path)
    for title in {form.title for form in FORMS} - {"Storage"}:
        assert page.tables.get(title) == pages["si"].tables.get(title)
    failures = "What fails, where and why"
    assert {tuple(r[:3]) for r in page.tables[failures]} >= {tuple(r[:3]) for r in pages["si"].tables[failures]}
    assert "Storage: run <code>report</code> on the result as one GeoPackage" in page.source
    with pytest.raises(stormgis.InputError, match="Give the result's as `nodes`"):
        stormgis.report(pipes=files["pipes"], output=tmp_path / "a.html")
    for inputs in (town(), {"pipes": results["si"].pipes}, {"pipes": files["pipes"], "manholes": files["nodes"]}):
        with pytest.raises(stormgis.InputError, match="only as `water` stored it"):
            stormgis.report(**inputs, output=tmp_path / "a.html")


SEWER_JOBS = ["check", "levels", "catchments", "design", "design_sanitary", "analyze", "inlets", "major", "pump"]


@pytest.mark.parametrize(
    ("job", "suffix", "remedy"),
    [
        ("profile", ".pdf", "`profile_path`"),
        ("export", ".inp", "`water` with `--inp`"),
        ("export", ".xml", "`water` with `--inp`"),
        ("simulate", ".gpkg", "open that in EPANET"),
        *((job, ".gpkg", "Run `water`") for job in SEWER_JOBS),
    ],
)
def test_the_jobs_for_sewers_refuse_water(results, tmp_path, job, suffix, remedy):
    result, output = results["si"], tmp_path / f"out{suffix}"
    bare = {"pipes": result.pipes, "manholes": result.nodes}  # which carry no settings
    for inputs in ({"network": result.path}, {"network": result.path, "system": "sanitary"}, bare):
        with pytest.raises(stormgis.InputError, match=f"`{job}` is for sewers.*{remedy}"):
            getattr(stormgis, job)(**inputs, output=output)
    assert not output.exists()
