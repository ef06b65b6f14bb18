"""Exports, run in the real engine, and `simulate`."""

import logging
import re
import sqlite3
import sys
from contextlib import closing

import numpy as np
import pytest
from networks import FEET, METRES, SHARED, layers, needs_shared, run
from pytest import approx
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import ObjectType, SubcatchResult
from towns import manning, normal_depth, town

import stormgis
from stormgis.hydrology.hyetographs import Hyetograph
from stormgis.hydrology.rainfall import Formula

RAIN = {"idf_formula": [900, 8, 0.8]}
MODELS = SHARED / "data/exchange/swmm"


def engine(path):
    """Each link's peak flow, each subcatchment's peak runoff, and the continuity error in percent."""
    solver.swmm_open(str(path), f"{path}.rpt", f"{path}.out")
    solver.swmm_start(False)
    while solver.swmm_stride(3600):
        pass
    flows, runoff = (
        {solver.project_get_id(kind, at): stats(at).maxFlow for at in range(solver.project_get_count(kind))}
        for kind, stats in ((ObjectType.LINK, solver.link_get_stats), (ObjectType.SUBCATCH, solver.subcatch_get_stats))
    )
    solver.swmm_end()
    error = max(map(abs, solver.swmm_get_mass_balance()))
    solver.swmm_close()
    return flows, runoff, error


def translated_peak(path, pipes):
    """The peak at the outfall if pipes stored nothing, and passed runoff on at 5/3 of their velocity.

    By Manning's law, that is the speed of a wave in a wide channel, and none in a pipe is faster.
    """
    pipes = pipes.set_index("from_id")

    def minutes(node):
        return 3 / 5 * pipes.travel[node] + minutes(pipes.to_id[node]) if node in pipes.index else 0

    solver.swmm_open(str(path), f"{path}.rpt", f"{path}.out")
    solver.swmm_start(False)
    areas, runoff = range(solver.project_get_count(ObjectType.SUBCATCH)), []
    lags = [minutes(solver.project_get_id(ObjectType.SUBCATCH, at).partition("~")[0]) for at in areas]
    while solver.swmm_stride(5):
        runoff.append([solver.subcatch_get_result(at, SubcatchResult.RUNOFF) for at in areas])
    solver.swmm_end()
    solver.swmm_close()
    time = np.arange(len(runoff)) * 5 / 60
    return sum(np.interp(time - lag, time, flow) for lag, flow in zip(lags, np.transpose(runoff))).max()


def chain(names, sections, head, **last):
    nodes = {name: (100 * at, 0, {"rim": 14.0 - at}) for at, name in enumerate(names)}
    nodes[names[0]][2].update(head)
    nodes[names[-1]][2].update(kind="outfall", **last)
    ends = [{"invert_up": 10.0 - at, "invert_dn": 9.2 - at, "n": 0.013} for at in range(len(sections))]
    return nodes, [(a, b, {**end, **own}) for a, b, end, own in zip(names, names[1:], ends, sections)]


def codes(issues):
    return set(issues.code)


@pytest.mark.parametrize("shape", ["alternating_block", "chicago"])
@pytest.mark.parametrize("peak", [0.25, 0.5])
def test_a_storm_holds_the_curves_depth_in_its_worst_windows(shape, peak):
    rain = Hyetograph.of(Formula(900, 8, 0.8).intensity, shape, 7200, 300, peak)
    for blocks in (4, 12, 24):
        assert np.convolve(rain.intensity, np.ones(blocks)).max() / blocks == approx(900 / (5 * blocks + 8) ** 0.8)
    assert rain.intensity.argmax() == approx(24 * peak, abs=1)


@pytest.mark.parametrize(("crs", "a", "per_unit"), [(METRES, 900, 1 / 360), (FEET, 35, 43560 / 43200)])
@pytest.mark.parametrize(("minutes", "share"), [(5, 0.98), (12, 1), (40, 1)])
def test_a_subcatchment_peaks_at_the_rational_flow(tmp_path, crs, a, per_unit, minutes, share):
    size = 900 if crs == METRES else 36
    network = layers(*chain("AB", [{"diameter": size}], {"area": 2, "runoff_c": 0.6, "inlet_time": minutes}), crs)
    stormgis.export(**network, idf_formula=[a, 8, 0.8], output=tmp_path / "m.inp")
    _, runoff, error = engine(tmp_path / "m.inp")
    assert runoff["A~land"] == approx(share * 0.6 * 2 * a / (minutes + 8) ** 0.8 * per_unit, rel=0.01)
    assert error < 2


@pytest.mark.parametrize(
    ("crs", "rain", "size", "per_unit"), [(METRES, 50, 900, 1 / 360), (FEET, 2, 36, 43560 / 43200)]
)
def test_steady_rain_for_longer_than_the_time_of_concentration_gives_cia(crs, rain, size, per_unit):
    nodes, pipes = chain("ABCD", [{"diameter": size}] * 3, {"area": 2, "runoff_c": 0.6, "inlet_time": 20})
    nodes["B"][2].update(area=1, runoff_c=0.9, inlet_time=5)
    nodes["C"][2].update(area=3, runoff_c=0.3, inlet_time=12)
    pipes, _, _ = run("simulate", nodes, pipes, crs, idf_formula=[rain, 0, 0], exact_rational=True)
    cia = np.cumsum([1.2, 0.9, 0.9]) * rain * per_unit
    assert pipes.q_design.to_numpy() == approx(cia)
    assert pipes.q_sim.to_numpy() == approx(cia, rel=0.001)


def test_every_shape_and_awkward_name_survives_the_engine_and_the_round_trip(tmp_path):
    names = ["MH 1", "a;b", "Öst", "x", "X", '[q"]', "50%41", "=1+1", "p~q", "out"]
    sections = [
        {"shape": "circular"}, {"shape": "box", "width": 900, "barrels": 2}, {"shape": "elliptical", "width": 950},
        {"shape": "elliptical", "width": 380}, {"shape": "arch", "width": 950}, {"shape": "egg"},
        {"shape": "rectangular", "width": 700}, {"shape": "triangular", "side_slope": 3},
        {"shape": "trapezoidal", "width": 500, "side_slope": 2, "far_slope": 4},
    ]  # fmt: skip
    sections[0].update(entrance="groove_headwall", via=[(50, 20)])
    network = layers(*chain(names, [{"diameter": 600, **one} for one in sections], {"inflow": 0.15}, tailwater=1.3))
    before = stormgis.export(**network, output=tmp_path / "m.inp")
    flows, _, error = engine(tmp_path / "m.inp")
    assert list(flows.values()) == approx([0.15] * 9, rel=0.02) and error < 2
    after = stormgis.import_(tmp_path / "m.inp", crs=METRES)
    for layer, text, numbers in (
        ("pipes", ["from_id", "to_id", "shape", "entrance"],
         ["diameter", "width", "side_slope", "far_slope", "barrels", "invert_up", "invert_dn", "length", "n"]),
        ("manholes", [], ["tailwater", "inflow"]),
    ):  # fmt: skip
        old, new = (result.layers[layer].set_index("id").sort_index() for result in (before, after))
        assert list(new.index) == list(old.index) and new[text].equals(old[text])
        assert new[numbers].astype(float).to_numpy() == approx(old[numbers].astype(float).to_numpy(), nan_ok=True)
        assert new.geometry.geom_equals_exact(old.geometry, 1e-4).all()


def test_steady_flow_settles_at_normal_depth_and_is_not_flagged():
    network = chain("ABCD", [{"diameter": 600}] * 3, {"inflow": 0.2})
    pipes, nodes, issues = run("simulate", *network, loss_method="none")
    assert pipes.q_sim.to_numpy() == approx(0.2, rel=0.01)
    assert nodes.hgl_sim["A"] == approx(10 + normal_depth(0.2, 0.6, 0.008, 0.013), abs=0.02)
    assert "continuity" in codes(issues) and not [code for code in codes(issues) if re.match("higher|lower", code)]


def test_flooding_is_what_the_pipe_cannot_take_under_the_rim():
    network = chain("AB", [{"diameter": 300}], {"inflow": 0.5}, tailwater=10.0)
    pipes, nodes, issues = run("simulate", *network, loss_method="none")
    takes = manning(0.3, 0.3, (14 - 10) / 100, 0.013)
    assert pipes.q_sim.iloc[0] == approx(takes, rel=0.01) and nodes.hgl_sim["A"] == approx(14)
    assert nodes.q_flood["A"] == approx(0.5 - takes, rel=0.01) and nodes.flood_time["A"] == approx(60, rel=0.01)
    assert nodes.flood_vol["A"] == approx((0.5 - takes) * 3600, rel=0.01)
    assert {"sim_flooding", "lower_flow"} <= codes(issues)


def test_a_peak_that_is_15_percent_short_is_flagged():
    takes = manning(0.3, 0.3, (14 - 10) / 100, 0.013)
    for share, flagged in ((0.85, True), (0.9, False)):
        network = chain("AB", [{"diameter": 300}], {"inflow": takes / share}, tailwater=10.0)
        assert ("lower_flow" in codes(run("simulate", *network, loss_method="none")[2])) == flagged


def test_a_loss_coefficient_raises_the_level_by_its_velocity_heads():
    levels = [
        run("simulate", *chain("AB", [{"diameter": 600}], {"inflow": 0.5, "loss_k": k}, tailwater=11.0))[1].hgl_sim["A"]
        for k in (0, 2)
    ]
    assert levels[1] - levels[0] == approx(2 * (0.5 / (np.pi * 0.09)) ** 2 / 19.62, rel=0.02)


def test_a_culverts_headwater_includes_its_exit_loss():
    """HDS-5 under a tailwater: HW = TW + (1 + Ke + 29 n²L/R^(4/3)) V²/2g − LS, which is 6.04 ft."""
    nodes = {"U": (0, 0, {"inflow": 70, "rim": 115}), "O": (60, 0, {"kind": "outfall", "tailwater": 105.5})}
    barrel = {"diameter": 48, "invert_up": 100.18, "invert_dn": 100, "n": 0.013, "entrance": "groove_headwall"}
    level = run("simulate", nodes, [("U", "O", barrel)], FEET)[1].hgl_sim["U"]
    assert level == approx(105.5 + (1.2 + 29 * 0.013**2 * 60) * (70 / (4 * np.pi)) ** 2 / 64.4, abs=0.01)


def test_a_mitered_culvert_is_too_high_in_swmm_by_what_its_warning_says():
    nodes = {"U": (0, 0, {"inflow": 60, "rim": 115}), "O": (60, 0, {"kind": "outfall"})}
    barrel = {"diameter": 36, "invert_up": 103, "invert_dn": 100, "entrance": "metal_mitered"}
    _, nodes, issues = run("simulate", nodes, [("U", "O", barrel)], FEET)
    assert nodes.hgl_sim["U"] - nodes.hgl["U"] == approx(6.3 * 0.05 * 3, abs=0.01)
    assert "0.945 ft" in issues.message[issues.code == "model_mitered"].item()


@pytest.mark.parametrize(("dip", "method"), [({}, "hec22"), ({"flow_type": "siphon"}, "none")])
def test_the_model_loses_what_the_steady_analysis_does_in_exits_and_siphons(dip, method):
    network = chain(
        "ABCD", [{"diameter": 450, **dip}, {"diameter": 450}, {"diameter": 450}], {"inflow": 0.3}, tailwater=10
    )
    pipes, nodes, _ = run("simulate", *network, loss_method=method)
    assert nodes.hgl_sim["A"] == approx(pipes.hgl_up["A-B"] + nodes.loss["A"], abs=0.01)


def test_water_passes_pipes_that_lack_data_and_several_reach_one_outfall():
    blank = {"invert_up": None, "invert_dn": None}
    nodes, pipes = chain("ABCDE", [{"diameter": 600}, blank, blank, {"diameter": 300}], {"inflow": 0.03})
    nodes["C"][2]["inflow"], nodes["F"] = 0.01, (400, 80, {"rim": 12.0, "inflow": 0.02})
    pipes, nodes, issues = run(
        "simulate", nodes, [*pipes, ("F", "E", {"diameter": 300, "invert_up": 8, "invert_dn": 7})]
    )
    assert pipes.q_sim[["D-E", "F-E"]].tolist() == approx([0.04, 0.02], rel=0.01)
    assert nodes.hgl_sim[["B", "C"]].isna().all()
    assert set(issues.feature[issues.code == "model_gap"]) == {"B-C", "C-D"} and "continuity" in codes(issues)


@pytest.mark.parametrize("main", [{"diameter": 200, "invert_up": 9.0, "invert_dn": 11.0}, {"invert_up": None}])
def test_a_pump_sends_its_rate(main):
    below = {"diameter": 400, "invert_up": 10.9, "invert_dn": 10.0}
    nodes, pipes = chain("ABCD", [{"diameter": 300}, main, below], {"inflow": 0.02})
    nodes["B"][2].update(kind="pump", pump_rate=0.04, level_on=9.0, level_off=8.0)
    pipes, nodes, issues = run("simulate", nodes, pipes)
    assert pipes.q_sim["C-D"] == approx(0.04, rel=0.05) and nodes.hgl_sim["B"] == approx(9.0, abs=0.02)
    assert {"model_pump", "continuity"} <= codes(issues)


@pytest.mark.parametrize("kind", ["grate_2x2", "flush_curb_5", "slotted_10", "rated_grate"])
def test_swmm_captures_what_our_inlets_do(kind):
    street = {"kind": "inlet", "inlet_type": kind, "long_slope": 0.01, "x_slope": 0.02, "bypass_to": "B"}
    street |= {"grate_k": 20} if kind == "rated_grate" else {}
    nodes, pipes = chain("ABC", [{"diameter": 450}] * 2, {"inflow": 0.06, **street})
    nodes["B"][2].update(kind="inlet", inlet_type="curb_10", sag=True, x_slope=0.02)
    pipes, nodes, issues = run("simulate", nodes, pipes, inlet_capture=True, **RAIN)
    assert nodes.q_bypass["A"] > 0.005
    assert pipes.q_sim.tolist() == approx([nodes.q_capture["A"], 0.06], rel=0.05) and "continuity" in codes(issues)


@pytest.mark.parametrize(
    "settings", [{}, {"units": "us"}, {"inlet_capture": True, "units": "us"}, {"system": "sanitary"}]
)
def test_the_demo_agrees_with_its_simulation(tmp_path, settings):
    stormgis.demo(output=tmp_path / "d.gpkg", profiles=False, **settings)
    result = stormgis.simulate(tmp_path / "d.gpkg", model=tmp_path / "d.inp", engine_report=tmp_path / "d.rpt")
    last = result.pipes.loc[result.pipes.q_design.idxmax()]
    if "system" in settings:  # the model peaks all sewage by the outfall's factor
        assert result.pipes.q_sim.to_numpy() == approx(result.pipes.q_average.to_numpy() * last.peaking, rel=0.001)
    else:  # the storm holds the rational depth in the time of concentration, and storage only lowers a peak
        assert result.pipes.q_sim.to_numpy() == approx(result.pipes.q_design.to_numpy(), rel=0.1)
        assert not {"higher_flow", "lower_flow"} & codes(result.issues)
        whole_area = last.sum_ca * last.intensity / (1 if "units" in settings else 360)
        assert whole_area <= last.q_sim <= translated_peak(tmp_path / "d.inp", result.pipes)
    assert "continuity" in codes(result.issues)
    assert not re.search("ERROR|WARNING", (tmp_path / "d.rpt").read_text())
    stormgis.import_(tmp_path / "d.inp", output=tmp_path / "again.gpkg")
    stormgis.export(tmp_path / "again.gpkg", output=tmp_path / "again.inp")
    assert engine(tmp_path / "again.inp")[0] == approx(engine(tmp_path / "d.inp")[0], rel=0.01, abs=1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_generated_towns_keep_their_water(tmp_path, seed):
    nodes, pipes = town(seed)
    for x, _, fields in nodes.values():
        fields["rim"] = 50 + 0.01 * x
    stormgis.design(**layers(nodes, pipes), **RAIN, profiles=False, output=tmp_path / "t.gpkg")
    stormgis.export(tmp_path / "t.gpkg", storm_shape="chicago", flow_unit="L/s", output=tmp_path / "t.inp")
    assert engine(tmp_path / "t.inp")[2] < 2


@needs_shared
def test_a_real_town_keeps_its_water():
    folder = SHARED / "data/networks/tuflow-urban"
    result = stormgis.simulate(folder / "urban_001.gpkg", dem=folder / "ubran_grid_1d2d.tif", runoff_c=0.5, **RAIN)
    assert "continuity" in codes(result.issues) and result.pipes.q_sim.notna().all()


@needs_shared
@pytest.mark.parametrize("name", ["Example1", "Example3", "Example7-Inlets", "extran1", "street_curb_inlet_9a"])
def test_an_imported_model_runs_as_it_did(tmp_path, name):
    (tmp_path / "old.inp").write_bytes((MODELS / f"{name}.inp").read_bytes())
    stormgis.import_(tmp_path / "old.inp", output=tmp_path / "m.gpkg")
    stormgis.export(tmp_path / "m.gpkg", output=tmp_path / "new.inp")
    assert engine(tmp_path / "new.inp")[0] == approx(engine(tmp_path / "old.inp")[0], rel=1e-3)


@needs_shared
def test_rainfall_replaces_a_models_own(tmp_path):
    stormgis.import_(MODELS / "Example1.inp", output=tmp_path / "m.gpkg")
    assert "own_rain" in codes(stormgis.simulate(tmp_path / "m.gpkg").issues)
    result = stormgis.simulate(tmp_path / "m.gpkg", idf_formula=[4, 8, 0.8])
    last = result.pipes.loc[result.pipes.q_design.idxmax()]
    assert last.q_sim == approx(last.q_design, rel=0.15) and "own_rain" not in codes(result.issues)


@needs_shared
def test_a_models_files_are_not_written_and_its_errors_are_told(tmp_path):
    stormgis.import_(MODELS / "extran1.inp", output=tmp_path / "m.gpkg")

    def keep(*row):
        with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database, database:
            database.execute("INSERT INTO swmm_kept (section, name, line) VALUES (?, ?, ?)", row)

    keep("FILES", "SAVE", f'SAVE HOTSTART "{tmp_path / "state.hsf"}"')
    assert stormgis.simulate(tmp_path / "m.gpkg").pipes.q_sim.notna().all() and not (tmp_path / "state.hsf").exists()
    keep("LOSSES", "gone", "gone 1 0 0")
    with pytest.raises(stormgis.InputError, match=r"SWMM cannot run the model. ERROR 209: undefined object gone"):
        stormgis.simulate(tmp_path / "m.gpkg")


def test_a_cancelled_run_leaves_nothing_and_the_next_one_works(tmp_path, caplog):
    def cancel(record):
        if record.getMessage().startswith("Simulating: 5"):
            raise KeyboardInterrupt
        return True

    network, log = layers(*chain("AB", [{"diameter": 600}], {"inflow": 0.2})), logging.getLogger("stormgis")
    log.addFilter(cancel)
    try:
        with caplog.at_level(logging.DEBUG, "stormgis"), pytest.raises(KeyboardInterrupt):
            stormgis.simulate(**network, output=tmp_path / "r.gpkg")
    finally:
        log.removeFilter(cancel)
    assert not list(tmp_path.iterdir())
    assert stormgis.simulate(**network).pipes.q_sim[0] == approx(0.2, rel=0.01)


def test_what_cannot_be_modelled_is_refused(tmp_path, monkeypatch):
    with pytest.raises(stormgis.InputError, match="Run `design` first"):
        stormgis.export(**layers(*chain("AB", [{}], {"inflow": 0.2})), output=tmp_path / "m.inp")
    dry = layers(*chain("AB", [{"diameter": 600}], {}))
    with pytest.raises(stormgis.InputError, match="nothing to simulate"):
        stormgis.simulate(**dry)
    monkeypatch.setitem(sys.modules, "swmm.toolkit", None)
    with pytest.raises(stormgis.InputError, match="needs the package swmm-toolkit"):
        stormgis.simulate(**dry)
