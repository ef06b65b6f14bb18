"""EPANET models, against WNTR's own reading and running of the same files."""

import numpy as np
import pytest
from mains import MODELS, SMALL, flagged, indexed, junction, main, reservoir, solve, wntr
from pytest import approx

import stormgis
from stormgis import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:wntr")


def at_time_zero(path, folder):
    """Heads and flows in SI."""
    model = wntr.network.WaterNetworkModel(str(path))
    model.options.time.duration = 0
    results = wntr.sim.EpanetSimulator(model).run_sim(str(folder / "wntr"))
    return results.node["head"].iloc[0], results.link["flowrate"].iloc[0]


def solved(path, **settings):
    return indexed(stormgis.water(path, **{"fire_nodes": "none", "profiles": False, **settings}))


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky4"])
def test_a_model_its_layers_and_their_model_all_agree_with_epanet(name, tmp_path):
    heads, flows = at_time_zero(MODELS / f"{name}.inp", tmp_path)
    first = solved(MODELS / f"{name}.inp", output=tmp_path / "a.gpkg")
    assert not flagged(first[2], "model_differs")
    for pipes, nodes, _ in (first, solved(tmp_path / "a.gpkg", inp=tmp_path / "b.inp"), solved(tmp_path / "b.inp")):
        assert (nodes["head"][heads.index] * 0.3048).tolist() == approx(heads.tolist(), abs=0.002)
        assert (pipes.flow[flows.index] * 6.30902e-5).tolist() == approx(flows.tolist(), abs=1e-4)


DEVICES = """[JUNCTIONS]
A 5 10
B 8 5
C 3 6
D 2 4
[RESERVOIRS]
R 90
[TANKS]
T 30 4 1 9 12 0
[PIPES]
1 R A 500 200 {rough} 7
2 B C 300 150 {rough}
3 C T 900 150 {rough} 2
4 A D 900 100 {rough}
5 D C 900 100 {rough}
[CURVES]
K 0 0
K 20 9
K 60 40
[OPTIONS]
Units LPS
Accuracy 0.00001
Headloss {law}
{link}
"""


@pytest.mark.parametrize("units", ["LPS", "GPM"])
@pytest.mark.parametrize(
    ("law", "rough", "link"),
    [
        *(("H-W", 110, f"[VALVES]\nV A B 150 {valve}") for valve in
          ("PRV 35 3", "PSV 80 0", "PBV 20 0", "FCV 12 0", "TCV 1000000 0", "GPV K 0", "PRV 35 3\n[STATUS]\nV Open")),
        ("H-W", 110, "[PUMPS]\nV B A POWER 4"),
        ("D-W", 0.4, "[VALVES]\nV A B 150 TCV 9 0"),
        ("C-M", 0.012, "[VALVES]\nV A B 150 TCV 9 0"),
    ],
)  # fmt: skip
def test_each_device_and_law_survives_the_layers_in_both_units(law, rough, link, units, tmp_path):
    path = tmp_path / "model.inp"
    path.write_text(DEVICES.format(law=law, rough=rough, link=link))
    wntr.network.write_inpfile(wntr.network.WaterNetworkModel(str(path)), str(path), units)
    heads, _ = at_time_zero(path, tmp_path)
    solved(path, output=tmp_path / "a.gpkg")
    for _, nodes, _ in (solved(tmp_path / "a.gpkg", inp=tmp_path / "b.inp"), solved(tmp_path / "b.inp")):
        found = nodes["head"][heads.index] * (0.3048 if units == "GPM" else 1)
        assert found.tolist() == approx(heads.tolist(), abs=0.005)


def test_a_model_with_two_steady_states_keeps_its_own_and_says_so(tmp_path):
    heads, _ = at_time_zero(MODELS / "ky10.inp", tmp_path)
    _, nodes, issues = solved(MODELS / "ky10.inp")
    assert nodes["head"]["J-100"] * 0.3048 == approx(heads["J-100"], abs=0.002)
    assert "J-100" in flagged(issues, "model_differs")


def test_a_written_model_keeps_its_patterns_and_controls(tmp_path):
    pipes = solved(MODELS / "Net1.inp", inp=tmp_path / "out.inp", size_pipes=True)[0]
    before, after = (wntr.network.WaterNetworkModel(str(path)) for path in (MODELS / "Net1.inp", tmp_path / "out.inp"))
    assert after.num_controls == before.num_controls == 2
    assert after.get_pattern("1").multipliers.tolist() == approx(before.get_pattern("1").multipliers.tolist())
    assert after.get_link("10").diameter == approx(pipes.diameter["10"] * 0.0254)


def test_layers_with_devices_and_awkward_ids_make_a_model_that_wntr_runs(tmp_path):
    nodes = {
        "Old well": reservoir(10),
        "Pumpe Süd; 1": junction(10, kind="pump", curve="20 80"),
        "V": junction(500, kind="prv", p_set=300),
        "B": junction(800, demand=15, elevation=3),
    }
    ids = list(nodes)
    found = solve(nodes, [main(a, b) for a, b in zip(ids, ids[1:])], inp=tmp_path / "out.inp")[1]
    assert at_time_zero(tmp_path / "out.inp", tmp_path)[0]["B"] == approx(found["head"]["B"], abs=0.002)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" ", "\t").lower().upper().encode(),
        lambda text: text.replace("A 5 10", f"A 5 10 ;{'é' * 2000}").encode("cp1252"),
        lambda text: text.replace("A 5 10", "A 5 36").replace("B 8 5", "B 8 18").replace("LPS", "CMH").encode(),
    ],
)
def test_a_model_as_people_save_it_gives_the_same(save, tmp_path):
    (tmp_path / "clean.inp").write_text(SMALL)
    (tmp_path / "Saved é.INP").write_bytes(save(SMALL))
    clean, saved = (solved(tmp_path / name)[1] for name in ("clean.inp", "Saved é.INP"))
    assert saved.p_peak.tolist() == approx(clean.p_peak.tolist(), abs=0.01) and np.isfinite(clean.p_peak).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL.replace("2 A B", "2 A C"), "undefined node C"),
        (SMALL.replace("[RESERVOIRS]\nR 50", "R 50"), "no tanks or reservoirs"),
        (SMALL + "[TIMES]\nDuration 0:00:00:00:00\n", "EPANET"),
        (SMALL.replace("2 A B", f"2 A {'B' * 900}"), "EPANET"),
        ("[CONDUITS]\n", "SWMM"),
    ],
)
def test_a_faulty_model_is_refused_with_its_cause(text, message, tmp_path):
    (tmp_path / "bad.inp").write_text(text)
    with pytest.raises(InputError, match=message):
        solved(tmp_path / "bad.inp")
