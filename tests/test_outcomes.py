"""A check is met, broken or not checked, and a job keeps what it does not outdate."""

import logging
import shutil
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from networks import layers, run, save
from pytest import approx

import stormgis

RAIN = {"idf_formula": [900, 9, 0.76]}


def sewer(size=450, **changes):
    """A to B to OUT, at 1% under 2 m of ground. `changes` are fields by structure or pipe."""
    nodes = {"A": (0, 0, {"rim": 102.0, "inflow": 0.05}), "B": (100, 0, {"rim": 101.0})}
    nodes["OUT"] = (200, 0, {"kind": "outfall", "rim": 100.0})
    nodes = {name: (x, y, {**fields, **changes.get(name, {})}) for name, (x, y, fields) in nodes.items()}
    pipes = [
        (a, b, {"diameter": size, "invert_up": up, "invert_dn": up - 1, **changes.get(a + b, {})})
        for a, b, up in (("A", "B", 100.0), ("B", "OUT", 99.0))
    ]
    return nodes, pipes


def words(cell):
    return set(cell.split(",")) if isinstance(cell, str) else set()


def messages(result, code):
    return result.issues.message[result.issues.code == code].tolist()


def verdict(path, caplog):
    caplog.clear()
    with caplog.at_level(logging.INFO, "stormgis"):
        stormgis.report(path, output=path.with_suffix(".html"))
    return caplog.messages[-1]


def edit(path, layer, name, **values):
    frame = gpd.read_file(path, layer=layer)
    for field, value in values.items():
        frame.loc[frame.id == name, field] = value
    frame.to_file(path, layer=layer)


def test_a_sewer_with_all_its_data_earns_ok(tmp_path, caplog):
    result = stormgis.analyze(**layers(*sewer()), output=tmp_path / "a.gpkg")
    assert {*result.pipes.status, *result.manholes.status} == {"ok"}
    assert result.pipes.unchecked.isna().all() and result.manholes.unchecked.isna().all()
    assert verdict(result.path, caplog) == "No check fails."


@pytest.mark.parametrize(
    ("changes", "cause", "remedy", "of_pipe", "of_structure"),
    [
        ({"A": {"rim": None}}, "unchecked_ground", "`rim`", {"min_cover", "max_depth"}, {"flooding", "freeboard"}),
        (
            {"A": {"inflow": None}}, "unchecked_flow", "`inflow`", {"capacity", "max_velocity", "surcharge"},
            {"flooding", "freeboard"},
        ),
        (
            {"AB": {"diameter": None}}, "unchecked_data", "`diameter`",
            {"capacity", "max_velocity", "min_cover", "min_diameter", "min_velocity", "surcharge"},
            {"flooding", "freeboard"},
        ),
    ],
)  # fmt: skip
def test_what_lacks_a_value_is_listed_counted_and_explained(
    tmp_path, caplog, changes, cause, remedy, of_pipe, of_structure
):
    with caplog.at_level(logging.INFO, "stormgis"):
        result = stormgis.analyze(**layers(*sewer(**changes)), output=tmp_path / "a.gpkg")
    pipe, structure = result.pipes.iloc[0], result.manholes.iloc[0]
    assert (words(pipe.unchecked), words(structure.unchecked)) == (of_pipe, of_structure)
    assert "ok" not in (pipe.status, structure.status)
    assert {code for code in result.issues.code if code.startswith("unchecked")} == {cause}
    assert all(remedy in message for message in messages(result, cause))
    counts = [int(layer.unchecked.notna().sum()) for layer in (result.pipes, result.manholes)]
    assert [line.rpartition("Not fully checked: ")[2] for line in caplog.messages if "Not fully" in line] == [
        str(count) for count in counts
    ]
    said = verdict(result.path, caplog)
    assert said.startswith("Incomplete") and f"Not fully checked: {counts[0]} pipe" in said
    assert "What was not checked" in result.path.with_suffix(".html").read_text("utf-8")


def test_a_failure_is_not_hidden_by_what_is_not_checked():
    pipes, _, _ = run("analyze", *sewer(150, A={"rim": None}))
    assert (pipes.status["A-B"], "min_cover" in words(pipes.unchecked["A-B"])) == ("fail", True)


def test_a_structure_above_an_assumed_outlet_is_not_passed():
    _, nodes, _ = run("analyze", *sewer(BOUT={"diameter": None, "invert_up": None, "invert_dn": None, "shape": "box"}))
    assert nodes.hgl["A"] > 100 and words(nodes.unchecked["A"]) == {"flooding", "freeboard"}


@pytest.mark.parametrize("job", ["check", "levels"])
def test_a_report_passes_no_result_whose_flows_were_not_computed(tmp_path, caplog, job):
    path = getattr(stormgis, job)(**layers(*sewer()), output=tmp_path / "a.gpkg").path
    assert verdict(path, caplog).startswith("Incomplete: not every check was made. No flow was computed")


def test_the_drop_at_a_structure_is_checked():
    _, nodes, issues = run("analyze", *sewer(BOUT={"locked": True}), min_drop=0.2)
    assert (nodes.status["B"], nodes["flags"]["B"]) == ("fail", "min_drop")
    assert "pipe A-B enters 0 m above the way out, under 0.2 m" in issues.message[issues.code == "min_drop"].item()


INLET = {"kind": "inlet", "area": 0.6, "runoff_c": 0.9, "inlet_time": 5, "long_slope": 0.01, "x_slope": 0.02}


@pytest.mark.parametrize("job", ["check", "levels", "catchments", "inlets", "major", "simulate"])
def test_no_job_erases_a_failure(tmp_path, caplog, job):
    first = stormgis.analyze(**layers(*sewer(300, A=INLET)), **RAIN, output=tmp_path / "a.gpkg")
    assert first.pipes.status.tolist() == ["fail", "fail"] and "flooding" in words(first.manholes["flags"][0])
    more = {"idf_formula": [1400, 9, 0.76], "x_slope": 0.02} if job == "major" else {}
    second = getattr(stormgis, job)(first.path, **more, output=tmp_path / "b.gpkg")
    assert second.pipes.status.tolist() == ["fail", "fail"] and "flooding" in words(second.manholes["flags"][0])
    if job != "major":
        assert set(first.issues.message) <= set(second.issues.message)
        assert second.manholes.hgl.tolist() == approx(first.manholes.hgl.tolist())
    assert verdict(second.path, caplog).startswith("Fails")


def pumped(tmp_path):
    """An overloaded sewer into a wet well, and another below its force main."""
    well = {"kind": "pump", "rim": 101.0, "level_off": 97.0, "level_on": 98.0}
    nodes, pipes = sewer(150, B=well, BOUT={"flow_type": "force_main", "invert_dn": 108.0})
    nodes |= {"OUT": (200, 0, {"rim": 110.0}), "END": (300, 0, {"kind": "outfall", "rim": 109.5})}
    pipes.append(("OUT", "END", {"diameter": 200, "invert_up": 108.0, "invert_dn": 107.5}))
    (curves := tmp_path / "pump.csv").write_text("Flow (L/s),Head (m)\n0,30\n30,27\n60,18\n80,9\n")
    return save(tmp_path / "net.gpkg", layers(nodes, pipes)), curves


def test_pump_keeps_the_failures_of_the_sewers_and_analyze_keeps_its_results(tmp_path, caplog):
    path, curves = pumped(tmp_path)
    first = stormgis.analyze(path, system="sanitary", output=tmp_path / "a.gpkg")
    second = stormgis.pump(first.path, curves=curves, output=tmp_path / "b.gpkg")
    pipes, duty = second.pipes.set_index("id"), second.manholes.q_pump.max()
    assert all("capacity" in words(pipes["flags"][name]) for name in ("A-B", "OUT-END"))
    assert (pipes.q_design["A-B"], pipes.q_design["OUT-END"]) == approx((0.05, duty))
    assert verdict(second.path, caplog).startswith("Fails")
    third = stormgis.analyze(second.path)
    assert third.manholes.q_pump.max() == approx(duty) and len(third.layers["duty_points"]) == 2
    assert set(third.issues.message) == set(second.issues.message)


@pytest.mark.parametrize("job", ["pump", "inlets", "major"])
def test_sewers_that_were_never_analyzed_are_not_checked_and_stay_so(tmp_path, job):
    path, curves = pumped(tmp_path)
    if job != "pump":
        path = save(tmp_path / "storm.gpkg", layers(*sewer(A=INLET)))
    first = getattr(stormgis, job)(path, **({"curves": curves} if job == "pump" else RAIN), output=tmp_path / "a.gpkg")
    for result in (first, stormgis.check(first.path)):
        assert "capacity" in words(result.pipes.unchecked[0]) and result.pipes.status[0] != "ok"
        assert "flooding" in words(result.manholes.unchecked[0])
        assert all("Run `analyze`" in message for message in messages(result, "not_analyzed"))


def test_the_gutters_are_kept_until_their_runoff_changes(tmp_path):
    first = stormgis.inlets(**layers(*sewer(600, A=INLET)), **RAIN, output=tmp_path / "a.gpkg")
    assert "max_spread" in words(first.manholes["flags"][0])
    edit(first.path, "pipes", "A-B", diameter=675)
    kept = stormgis.analyze(first.path, output=tmp_path / "b.gpkg")
    assert kept.manholes.spread[0] == approx(first.manholes.spread[0])
    assert messages(kept, "max_spread") == messages(first, "max_spread") and kept.manholes.status[0] == "fail"

    edit(kept.path, "manholes", "A", area=0.05)
    changed = stormgis.analyze(kept.path, output=tmp_path / "c.gpkg")
    assert "spread" not in changed.manholes and "`inlets`" in messages(changed, "outdated")[0]
    for result in (changed, stormgis.analyze(changed.path)):
        assert "max_spread" in words(result.manholes.unchecked[0]) and result.manholes.status[0] == "warning"
    assert stormgis.inlets(changed.path, max_spread=9).manholes.unchecked.isna().all()


def test_a_conflict_and_the_costs_are_kept_until_the_pipes_change(tmp_path):
    nodes, pipes = sewer(OUT={"invert": 100.9, "rim": 103.0})
    first = stormgis.design(**layers(nodes, [(a, b, {}) for a, b, _ in pipes]), output=tmp_path / "a.gpkg")
    assert messages(first, "level_conflict")
    for job in ("analyze", "check"):
        kept = getattr(stormgis, job)(first.path)
        assert messages(kept, "level_conflict") == messages(first, "level_conflict")
        assert kept.pipes.cost.tolist() == approx(first.pipes.cost.tolist())
        assert kept.layers["bill"].cost.sum() == approx(first.layers["bill"].cost.sum())
    edit(first.path, "pipes", "A-B", diameter=900)
    changed = stormgis.analyze(first.path)
    assert not messages(changed, "level_conflict") and "cost" not in changed.pipes and "bill" not in changed.layers


def test_a_near_miss_is_kept_until_the_end_is_moved(tmp_path):
    given = layers(*sewer())
    start, (x, y) = given["pipes"].geometry[0].coords
    given["pipes"] = given["pipes"].drop(columns=["from_id", "to_id"])
    given["pipes"].loc[0, "geometry"] = shapely.LineString([start, (x - 2, y)])
    first = stormgis.check(**given, output=tmp_path / "a.gpkg")
    second = stormgis.analyze(first.path, output=tmp_path / "b.gpkg")
    assert messages(first, "near_miss") == messages(stormgis.design(second.path), "near_miss") != []
    edit(second.path, "pipes", "A-B", geometry=shapely.LineString([start, (x, y)]))
    assert not messages(stormgis.analyze(second.path), "near_miss")


def test_an_unusable_value_is_reported_until_it_is_corrected(tmp_path):
    first = stormgis.analyze(**layers(*sewer(AB={"n": -3})), output=tmp_path / "a.gpkg")
    second = stormgis.analyze(first.path, output=tmp_path / "b.gpkg")
    assert messages(first, "bad_value") == messages(second, "bad_value") != []
    edit(second.path, "pipes", "A-B", n=0.012)
    assert stormgis.analyze(second.path).pipes.status.tolist() == ["ok", "ok"]


def test_the_criteria_page_names_the_gutter_that_was_computed(tmp_path):
    given = layers(*sewer(A=INLET))
    result = stormgis.inlets(**given, **RAIN, gutter_w=0.6, gutter_a=50, output=tmp_path / "a.gpkg")
    page = stormgis.report(result.path, output=tmp_path / "a.html").path.read_text("utf-8")
    row = page[page.index("Gutter section") :].partition("</tr>")[0]
    assert "composite" in row and "uniform" not in row


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"A": {"kind": "inlet", "inflow": None}, "B": INLET}, "no_area"),
        ({"A": {"inflow": -5}, "B": INLET}, "unknown_load"),
    ],
)
def test_an_unknown_load_is_not_taken_as_zero_and_passed(tmp_path, changes, code):
    first = stormgis.analyze(**layers(*sewer(600, **changes)), **RAIN, output=tmp_path / "a.gpkg")
    for result in (first, stormgis.analyze(first.path)):
        assert code in words(result.manholes["flags"][0]) and not result.complete
        assert result.pipes.unchecked.tolist() == ["capacity", "capacity"]


def test_a_tailwater_that_is_not_used_is_never_dropped_in_silence(tmp_path):
    given = layers(*sewer(B={"tailwater": "101.5"}, OUT={"tailwater": "see plan"}))
    first = stormgis.analyze(**given, output=tmp_path / "a.gpkg")
    for result in (first, stormgis.analyze(first.path)):
        assert messages(result, "stray_tailwater") and messages(result, "unknown_tailwater")
        assert "ok" not in {*result.pipes.status, *result.manholes.status}


def test_turning_losses_off_never_relaxes_the_freeboard():
    _, nodes, _ = run("analyze", *sewer(), freeboard=1.95, loss_method="none")
    assert nodes.freeboard["A"] < 1.95 and nodes["flags"]["A"] == "freeboard"


def test_a_report_on_an_edited_result_is_of_the_edited_pipes(tmp_path, caplog):
    path = stormgis.analyze(**layers(*sewer()), output=tmp_path / "a.gpkg").path
    edit(path, "pipes", "A-B", note="A column of my own changes nothing")
    assert verdict(path, caplog) == "No check fails." and "edited" not in caplog.text
    edit(path, "pipes", "A-B", diameter=150)
    assert verdict(path, caplog).startswith("Fails") and "has been edited" in caplog.text


def test_a_report_after_major_has_the_design_flows_and_the_large_storm(tmp_path):
    rain = {"idf_formula": {10: [900, 9, 0.76], 100: [1400, 9, 0.76]}, "return_period": 10, "x_slope": 0.02}
    first = stormgis.analyze(**layers(*sewer(A=INLET)), **rain, output=tmp_path / "a.gpkg")
    second = stormgis.major(first.path, output=tmp_path / "b.gpkg")
    reported = stormgis.report(second.path, output=tmp_path / "b.html").pipes
    assert reported.q_design.tolist() == approx(first.pipes.q_design.tolist())
    assert reported.q_major.tolist() == approx(second.pipes.q_design.tolist())


def test_a_change_of_units_keeps_conflicts_and_converts_what_is_kept(tmp_path):
    nodes, pipes = sewer(OUT={"invert": 100.9, "rim": 103.0})
    first = stormgis.design(**layers(nodes, [(a, b, {}) for a, b, _ in pipes]), output=tmp_path / "a.gpkg")
    second = stormgis.analyze(first.path, units="us")
    assert messages(second, "level_conflict") == messages(first, "level_conflict") != []
    assert second.pipes.trench_w.tolist() == approx((first.pipes.trench_w / 0.3048).tolist())


def test_a_result_of_the_first_release_is_not_passed(tmp_path, caplog):
    path = shutil.copy(Path(__file__).parent / "released" / "format_1" / "water.gpkg", tmp_path)
    assert "did not record what it left unchecked" in verdict(Path(path), caplog)
