"""Pump stations among gravity sewers: what each does to the other, from job to job."""

import numpy as np
import pytest
from networks import layers, run

import stormgis

approx = pytest.approx
SEWAGE = {"per_capita": 432, "return_factor": 1, "peaking": 4, "profiles": False}  # 20 L/s for 1000


def line(nodes):
    """Pipes without data, from each of these structures to the next."""
    return [(a, b, {}) for a, b in zip(nodes, list(nodes)[1:])]


def above_a_well(**levels):
    return {
        "A": (0, 0, {"rim": 100, "population": 1000}),
        "B": (100, 0, {"rim": 98.4}),
        "P": (200, 0, {"rim": 99.5, "kind": "pump", **levels}),
        "O": (600, 0, {"rim": 108, "kind": "outfall"}),
    }


def built(diameter, invert_up, invert_dn, **more):
    return {"diameter": diameter, "invert_up": invert_up, "invert_dn": invert_dn, **more}


@pytest.mark.parametrize("levels", [{"level_off": 95, "level_on": 98.7}, {"level_off": 98.7}])
def test_a_wet_well_backs_up_the_sewer_that_enters_it(levels):
    links = [("A", "B", built(250, 98.5, 97.1)), ("B", "P", built(250, 97.1, 96.5)), ("P", "O", built(150, 98.2, 106))]
    settings = {"system": "sanitary", "max_surcharge": 0, "manning_n": 0.013, **SEWAGE}
    pipes, nodes, _ = run("analyze", above_a_well(**levels), links, **settings)
    friction = 100 * (0.013 * 0.02 / (np.pi / 4 * 0.25**2) / (0.25 / 4) ** (2 / 3)) ** 2
    assert (pipes.hgl_dn["B-P"], pipes.hgl_up["B-P"]) == approx((98.7, 98.7 + friction), abs=1e-3)
    assert pipes.surcharge["B-P"] == approx(1.95) and "max_surcharge" in pipes["flags"]["B-P"]
    assert nodes.hgl["P"] == 98.7 and "flooding" in nodes["flags"]["B"]

    low, _, _ = run("analyze", above_a_well(level_off=95, level_on=96), links, **settings)
    assert low.surcharge["B-P"] == 0 and low.status["B-P"] == "ok"


def test_twin_sewers_into_a_high_well_share_the_flow_as_full_pipes():
    twins = [
        ("B", "P", built(200, 97.1, 96.5, id="small")),
        ("B", "P", built(300, 97.1, 96.5, id="big", via=[(150, 0.5)])),
    ]
    links = [("A", "B", built(250, 98.5, 97.1)), *twins, ("P", "O", built(150, 98.2, 106))]
    settings = {"system": "sanitary", "manning_n": 0.013, "loss_method": "none", **SEWAGE}
    pipes, _, _ = run("analyze", above_a_well(level_on=98), links, **settings)
    assert pipes.q_design["big"] / pipes.q_design["small"] == approx(1.5 ** (8 / 3), 0.01)


@pytest.mark.parametrize("level", [97.6, 98.7])
def test_design_does_not_enlarge_sewers_against_a_well_that_drowns_them(level):
    free, _, _ = run("design_sanitary", nodes := above_a_well(level_on=90), line(nodes), max_surcharge=0, **SEWAGE)
    pipes, nodes, _ = run("design_sanitary", above_a_well(level_on=level), line(nodes), max_surcharge=0, **SEWAGE)
    assert pipes.diameter.tolist() == free.diameter.tolist()
    assert "max_surcharge" in pipes["flags"]["B-P"] and "tailwater_governs" in nodes["flags"]["P"]


def test_the_sewers_below_a_main_that_is_left_out_are_not_checked_until_its_flow_is_given():
    def analyzed(main=("B", "C"), **at_c):
        nodes = {
            "A": (0, 0, {"rim": 100, "population": 8000}), "B": (100, 0, {"rim": 99}),
            "S": (500, 100, {"rim": 109, "population": 300}), "C": (500, 0, {"rim": 108, **at_c}),
            "D": (600, 0, {"rim": 107}), "O": (700, 0, {"rim": 106, "kind": "outfall"}),
        }  # fmt: skip
        links = [
            ("A", "B", built(450, 98, 97)), (*main, {"diameter": 200, "PIPE_TYPE": "Force main"}),
            ("S", "C", built(200, 107, 106)), ("C", "D", built(200, 106, 105)), ("D", "O", built(200, 105, 104)),
        ]  # fmt: skip
        pipes, nodes, _ = run("analyze", nodes, links, system="sanitary", **SEWAGE)
        listed = ((pipes, "capacity"), (nodes, "flooding"))
        return pipes, [
            name for table, code in listed for name in table.index[table.unchecked.str.contains(code, na=False)]
        ]

    assert analyzed()[1] == analyzed(main=("C", "B"))[1] == ["C-D", "D-O", "C", "D"]
    pipes, unchecked = analyzed(inflow=0.01)
    assert not unchecked and pipes.q_design["D-O"] == approx(0.016)


def two_stations():
    well = {"kind": "pump", "duty_pumps": 1}
    return {
        "A": (0, 0, {"rim": 100, "population": 500}),
        "P1": (100, 0, {"rim": 99, "level_off": 95, "level_on": 95.8, "pump_level": 94.5, **well}),
        "C": (500, 0, {"rim": 108}),
        "P2": (600, 0, {"rim": 107, "level_off": 102, "level_on": 102.8, "pump_level": 101.5, **well}),
        "E": (1000, 0, {"rim": 114}),
        "O": (1100, 0, {"rim": 113, "kind": "outfall"}),
    }


def save_curves(path, lift=0):
    points = ((0, 25, "", ""), (15, 22, 62, 2), (30, 17, 75, 3), (45, 9, 62, 5))
    rows = (f"{flow},{head + lift},{efficiency},{npsh}" for flow, head, efficiency, npsh in points)
    path.write_text("\n".join(["Flow (L/s),Head (m),Efficiency (%),NPSHr (m)", *rows]))
    return path


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    nodes, path = two_stations(), tmp_path_factory.mktemp("stations") / "designed.gpkg"
    return stormgis.design_sanitary(**layers(nodes, line(nodes)), **SEWAGE, output=path)


@pytest.fixture(scope="module")
def pumped(designed):
    curves = save_curves(designed.path.with_name("curves.csv"))
    return stormgis.pump(designed.path, curves=curves, output=designed.path.with_name("pumped.gpkg"))


def typed(result, layer, name, **fields):
    """The result's layers, with these values in one feature."""
    frame = getattr(result, layer).copy()
    for field, value in fields.items():
        frame.loc[frame.id == name, field] = value
    return {layer: frame}


def having(result, code):
    return sorted(result.issues.feature[result.issues.code == code])


@pytest.mark.parametrize(
    ("edit", "settings", "stale"),
    [
        (None, {}, []),
        (None, {"units": "us", "npsh_margin": 1}, []),
        (("manholes", "P2", {"level_on": 103}), {}, []),
        (("manholes", "P2", {"duty_pumps": 2}), {}, ["P2"]),
        (("manholes", "P2", {"loss_k": 60}), {}, ["P2"]),
        (("pipes", "P2-E", {"material": "PVC"}), {}, ["P2"]),
        (None, {"speed_ratio": 1.3}, ["P1", "P2"]),
        (None, {"hw_c": 140}, ["P1", "P2"]),
    ],
)
def test_a_duty_flow_is_stale_when_what_it_rests_on_changes(pumped, edit, settings, stale):
    result = stormgis.analyze(pumped.path, **(typed(pumped, *edit[:2], **edit[2]) if edit else {}), **settings)
    assert having(result, "stale_duty") == stale
    assert ("flooding" in result.manholes.set_index("id").unchecked.fillna("")["E"]) == bool(stale)
    assert ("below_stale_duty" in result.pipes.set_index("id")["flags"].fillna("")["E-O"]) == bool(stale)


def test_a_rate_that_is_typed_later_is_checked_against_the_duty_flow(pumped):
    result = stormgis.analyze(pumped.path, **typed(pumped, "manholes", "P1", pump_rate=0.06))
    assert "P1" in having(result, "short_of_rate") and "P1" not in having(pumped, "short_of_rate")


LAID = ["diameter", "invert_up", "invert_dn"]


def assert_alike(one, other):
    for layer, numbers in (("pipes", [*LAID, "q_design"]), ("manholes", ["pump_rate", "q_pump", "duty_flow"])):
        a, b = (getattr(result, layer).set_index("id").sort_index() for result in (one, other))
        assert a[numbers].to_numpy(float) == approx(b[numbers].to_numpy(float), nan_ok=True)
        assert a[["flags", "unchecked"]].fillna("").equals(b[["flags", "unchecked"]].fillna(""))


def test_an_unsolved_station_leaves_its_main_as_it_was(pumped):
    too_slow = stormgis.pump(pumped.path, speed_ratio=0.5)
    no_level = stormgis.pump(pumped.path, **typed(pumped, "manholes", "P1", level_off=np.nan))
    assert having(too_slow, "cannot_lift") == ["P1", "P2"] and having(no_level, "pump_data") == ["P1"]
    for result in (too_slow, no_level):
        assert result.pipes[LAID].to_numpy() == approx(pumped.pipes[LAID].to_numpy())
        assert not having(result, "invert_rises")


def test_one_run_solves_a_station_for_what_the_one_above_delivers(designed, pumped, tmp_path):
    stronger = stormgis.pump(designed.path, curves=save_curves(tmp_path / "c.csv", 1), output=tmp_path / "one.gpkg")
    assert_alike(stronger, stormgis.pump(stronger.path))
    upper = typed(designed, "manholes", "P1", duty_pumps=3)
    result = stormgis.pump(designed.path, **upper, curves=tmp_path / "c.csv")
    nodes = result.manholes.set_index("id")
    assert nodes.pump_rate["P2"] == approx(nodes.q_pump["P1"]) and having(result, "short_of_rate") == ["P2"]


def test_station_holds_for_one_run_and_keeps_the_others(designed, pumped, tmp_path):
    curves = pumped.path.with_name("curves.csv")
    first = stormgis.pump(designed.path, curves=curves, station="P1", output=tmp_path / "first.gpkg")
    assert first.manholes.set_index("id").q_pump.dropna().index.tolist() == ["P1"]
    stormgis.report(first.path, output=tmp_path / "report.html")
    assert "to check pumps and force mains" in (tmp_path / "report.html").read_text("utf-8")
    assert_alike(stormgis.pump(first.path), pumped)
    second = stormgis.pump(first.path, station="P2", output=tmp_path / "second.gpkg")
    assert_alike(second, pumped)
    assert_alike(stormgis.analyze(second.path), pumped)

    other_curves = stormgis.pump(first.path, station="P2", curves=save_curves(tmp_path / "other.csv", 3))
    assert having(other_curves, "stale_duty") == ["P1"]
    assert other_curves.pipes[LAID].to_numpy()[:2] == approx(first.pipes[LAID].to_numpy()[:2])


def test_the_levels_that_come_with_a_station_are_its_own(designed, pumped, tmp_path):
    blank = designed.manholes.assign(level_off=np.nan)
    given = {"curves": pumped.path.with_name("curves.csv"), "output": tmp_path / "first.gpkg"}
    first = stormgis.pump(designed.path, manholes=blank, station="P1", level_off=95, **given)
    assert_alike(stormgis.pump(first.path, station="P2", level_off=102), pumped)


def test_a_placed_lift_station_is_not_sent_to_pump(tmp_path):
    nodes = {f"M{at}": (100 * at, 0, {"rim": 100 + at, "population": 300}) for at in range(6)}
    nodes["O"] = (600, 0, {"rim": 105, "kind": "outfall"})
    path = tmp_path / "lifts.gpkg"
    result = stormgis.design_sanitary(**layers(nodes, line(nodes)), lift_stations=True, max_depth=5, output=path)
    lift = having(result, "lift_station")[0]
    with pytest.raises(stormgis.InputError, match=f"Pump {lift}: a lift station .* no force main.*pump_duty"):
        stormgis.pump(path, level_off=95)
    stormgis.report(path, output=tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Its pumps are not checked" in report and "pumps and force mains" not in report
