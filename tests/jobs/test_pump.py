"""The `pump` job, against closed forms."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from networks import FEET, layers, save_dem
from scipy.optimize import brentq

import stormgis
from stormgis import InputError
from stormgis.cli import main

approx = pytest.approx
FLOWS = np.arange(0, 101, 5) / 1000
WELL = {"kind": "pump", "level_off": 95.0, "level_on": 96.0, "pump_level": 94.5}


def head(flow):
    return 40 - 3000 * flow**2


def efficiency(flow):
    return 0.8 * (1 - (flow / 0.06 - 1) ** 2)


def loss(flow, diameter=0.25, length=1000, k=6):
    """Hazen-Williams in its form for flow, which is within 0.2% of the form for velocity."""
    minor = k * (flow / (np.pi / 4 * diameter**2)) ** 2 / 19.62
    return 10.67 * length * flow**1.852 / (100**1.852 * diameter**4.87) + minor


def meets(curve, static, **main):
    return brentq(lambda flow: curve(flow) - static - loss(flow, **main), 0, 1)


@pytest.fixture
def curves(tmp_path):
    rows = [f"{q * 1000:g},{head(q):.4f},{100 * efficiency(q):.3f},{2 + 500 * q * q:.3f}" for q in FLOWS]
    (path := tmp_path / "curves.csv").write_text("\n".join(["Flow (L/s),Head (m),Efficiency (%),NPSHr (m)", *rows]))
    return path


def station(well=WELL, pipe=None, **settings):
    nodes = {"PS": (0, 0, well), "O": (1000, 0, {"kind": "manhole"})}
    pipe = {"diameter": 250, "invert_up": 98.0, "invert_dn": 114.75} if pipe is None else pipe
    return stormgis.pump(**layers(nodes, [("PS", "O", pipe)]), **settings)


def codes(result):
    """But for the cover, which a station without ground always leaves unchecked."""
    return set(result.issues.code) - {"main_ground"}


def message(result, code):
    return result.issues.message[result.issues.code == code].item()


def test_an_abandoned_pipe_in_parts_is_written_as_one_line_like_the_rest():
    nodes = {"PS": (0, 0, WELL), "O": (1000, 0, {"kind": "manhole"}), "X": (0, 50, {})}
    main = {"diameter": 250, "invert_up": 98.0, "invert_dn": 114.75}
    given = layers(nodes, [("PS", "O", main), ("X", "O", {"STATUS": "Abandoned"})])
    given["pipes"].geometry = [shapely.MultiLineString([line]) for line in given["pipes"].geometry]
    assert stormgis.pump(**given, pump_rate=0.05).pipes.geom_type.tolist() == ["LineString", "LineString"]


def test_one_pump_runs_where_the_curves_meet(curves):
    result = station(curves=curves)
    pump, pipe = result.manholes.iloc[0], result.pipes.iloc[0]
    low, high = meets(head, 20), meets(head, 19)
    assert (pump.static_min, pump.static_max) == approx((19, 20))
    assert (pump.q_pump, pump.tdh, pump.efficiency) == approx((low, head(low), efficiency(low)), 1e-3)
    assert pump.power == approx(9.81 * high * head(high) / efficiency(high), 1e-3)
    assert pump.well_vol == approx(high * 360 / 4, 1e-3)
    assert (pump.npsh_a, pump.npsh_r) == approx((0.5 + (100.19 - 2.34) / 9.81, 2 + 500 * low**2), 1e-3)
    assert result.layers["duty_points"].bep_share.tolist() == approx([low / 0.06, high / 0.06], 1e-3)
    assert (pipe.hgl_dn, pipe.headloss) == approx((115, pump.tdh - 20))
    assert pipe.egl_up + 5 * pipe.velocity**2 / 19.62 == approx(95 + pump.tdh)
    assert not codes(result)


@pytest.mark.parametrize(
    ("settings", "curve"),
    [
        ({"duty_pumps": 2}, lambda q: head(q / 2)),
        ({"duty_pumps": 2, "arrangement": "series"}, lambda q: 2 * head(q)),
        ({"speed_ratio": 1.2}, lambda q: 1.44 * head(q / 1.2)),
        ({"impeller_ratio": 0.9}, lambda q: 0.81 * head(q / 0.9)),
    ],
)
def test_pumps_combine_and_scale(curves, settings, curve):
    assert station(curves=curves, **settings).manholes.q_pump[0] == approx(meets(curve, 20), 1e-3)


def test_unlike_pumps_share_a_head(tmp_path):
    (path := tmp_path / "two.csv").write_text("Pump,Q (L/s),H (m)\nBig,0,40\n,100,10\nSmall,0,36\n,40,16\n")
    duty = station(curves=path, pump_curve="big, small").layers["duty_points"]
    total = brentq(lambda h: h - 20 - loss((40 - h) / 300 + (36 - h) / 500), 20, 36)
    assert duty.curve[:2].tolist() == ["Big", "Small"]
    assert duty.flow[:2].tolist() == approx([(40 - total) / 300, (36 - total) / 500], 2e-3)
    with pytest.raises(InputError, match=r"no curve 'smal'.*Did you mean 'Small'"):
        station(curves=path, pump_curve="smal")


def test_a_pump_that_cannot_lift_is_told_both_heads(curves):
    result = station(curves=curves, outlet_level=140)
    assert "static head of 45 m: its curve starts at 40 m" in message(result, "cannot_lift")
    assert np.isnan(result.pipes.q_design[0]) and not result.ok


@pytest.mark.parametrize(
    ("well", "settings", "expected"),
    [
        ({}, {"outlet_level": 132}, {"min_bep", "min_main_velocity"}),
        ({"level_off": 112, "level_on": 113}, {"max_main_velocity": 1.5}, {"max_bep", "max_main_velocity"}),
        ({"level_off": 134, "level_on": 135}, {}, {"off_curve", "main_unsolved", "pump_unchecked"}),
        ({"pump_level": 102}, {}, {"npsh_margin"}),
        ({"pump_level": None}, {}, {"pump_unchecked"}),
        ({"pump_rate": 0.07}, {}, {"short_of_rate"}),
    ],
)
def test_each_broken_criterion_is_a_finding(curves, well, settings, expected):
    assert codes(station({**WELL, **well}, curves=curves, **settings)) == expected


def test_a_rate_alone_sizes_the_main_and_gives_the_head():
    result = station(pipe={}, pump_rate=0.04, outlet_level=110, diameters=[100, 150, 200, 250, 300])
    assert result.pipes.diameter[0] == 200  # 1.27 m/s; 150 mm gives 2.26, and 250 mm 0.81
    assert result.manholes.tdh[0] == approx(15 + loss(0.04, 0.2), 2e-3)
    assert codes(result) == {"assumed_efficiency", "main_levels", "pump_unchecked"}
    assert result.manholes.unchecked[0] == "max_bep,min_bep,npsh_margin"


def test_a_main_is_not_sized_to_throttle_its_pump(curves):
    """150 mm meets the velocities but throttles the pump, and 350 mm lets it run out."""
    result = station(pipe={}, curves=curves, outlet_level=115, diameters=[150, 200, 250, 350])
    assert result.pipes.diameter[0] == 250
    assert meets(head, 20, diameter=0.15) < 0.6 * 0.06 and meets(head, 19, diameter=0.35) > 1.2 * 0.06


def test_a_bare_line_follows_the_dem_over_a_hill_and_runs_again_alike(curves, tmp_path):
    dem = save_dem(tmp_path / "dem.tif", lambda x, y: 125 - abs(x - 605) / 25, (-20, -20, 1020, 20), 10)
    line = layers({"a": (0, 0, {}), "b": (1000, 0, {})}, [("a", "b", {})])["pipes"][["geometry"]]
    given = {"dem": dem, "curves": curves}
    result = stormgis.pump(pipes=line, **given, level_off=95, min_cover=1, wall=0, output=tmp_path / "one.gpkg")
    (summit,) = result.layers["high_points"].itertuples()
    assert (summit.station, summit.level, summit.geometry.x) == approx((605, 124, 500_605), abs=0.3)
    assert summit.head < 0 and {"below_pipe", "high_point", "assumed_pump"} <= codes(result)
    assert result.manholes.static_max.max() == approx(125 - 395 / 25 - 1 - 95)
    assert {"ground", "invert", "crown", "hgl"} <= set(result.layers["profile_lines"].kind)
    again = stormgis.pump(tmp_path / "one.gpkg", **given)
    assert again.pipes.q_design[0] == approx(result.pipes.q_design[0])


def test_each_station_is_traced_from_its_pump_and_sewers_are_left_alone(curves):
    nodes = {
        "M": (-50, 0, {}), "PS": (0, 0, WELL), "J": (400, 0, {"kind": "junction"}), "O": (1000, 0, {"tailwater": 115}),
        "End": (1050, 0, {}), "PS2": (0, 90, {"kind": "pump"}), "O2": (99, 90, {}),
    }  # fmt: skip
    main_ = {"diameter": 250}
    pipes = [("M", "PS", {}), ("O", "J", main_), ("PS", "J", main_), ("O", "End", {}), ("PS2", "O2", {"type": None})]
    result = stormgis.pump(**layers(nodes, pipes), curves=curves)
    flow = meets(head, 20)
    assert result.pipes.q_design.tolist() == approx([np.nan, flow, flow, np.nan, np.nan], 1e-3, nan_ok=True)
    assert result.pipes.from_id[1] == "J"
    assert "level_off" in message(result, "pump_data")
    assert "pump_data" not in codes(stormgis.pump(**layers(nodes, pipes), curves=curves, station="PS"))
    with pytest.raises(InputError, match="Did you mean 'PS2'"):
        stormgis.pump(**layers(nodes, pipes), curves=curves, station="PS22")


def test_a_main_that_reading_sets_aside_is_solved(curves):
    pipe = {"diameter": 250, "type": "Force Main"}
    assert station(pipe=pipe, curves=curves, outlet_level=115).pipes.q_design[0] == approx(meets(head, 20), 1e-3)


def test_stations_on_one_main_are_solved_only_one_at_a_time(curves):
    nodes = {"A": (0, 0, WELL), "B": (400, 50, WELL), "J": (400, 0, {"kind": "junction"}), "O": (1000, 0, {})}
    given = {**layers(nodes, [(a, b, {"diameter": 250}) for a, b in ("AJ", "BJ", "JO")]), "curves": curves}
    assert codes(stormgis.pump(**given, outlet_level=115)) == {"shared_main", "not_analyzed"}
    assert stormgis.pump(**given, outlet_level=115, station="A").manholes.q_pump[0] == approx(meets(head, 20), 1e-3)


def test_us_units_agree(curves):
    nodes = {"PS": (0, 0, {"kind": "pump", "level_off": 95 / 0.3048}), "O": (3000, 0, {"tailwater": 115 / 0.3048})}
    given = layers(nodes, [("PS", "O", {"diameter": 10, "length": 1000 / 0.3048})], FEET)
    pump, flow = stormgis.pump(**given, curves=curves).manholes.iloc[0], meets(head, 20, diameter=0.254)
    assert pump.q_pump == approx(flow / 0.3048**3, 1e-3)
    assert pump.power == approx(9810 * flow * head(flow) / efficiency(flow) / 745.7, 1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Q (m³/h);H (m)\n0;40,0\n360;10,0", None),
        ("Acme 150\n\nFlow\tHead\nl/min\tm\n6000\t10\n0\t40\n", None),
        ("flow_gpm,TDH (ft),NPSHa\n0,131.234,1\n1585.03,32.808,1", None),
        ("0,40\n0.1,10", None),
        ("flow (bbl/d),head\n0,40\n9,10", "unit of 'flow .bbl/d.' is not known"),
        ("flow,head\n0,10\n0.1,40", "does not fall"),
        ("flow,head\n0,40\n0,30\n0.1,10", "given twice"),
        ("flow,head A,head B\n0,40,30\n0.1,10,5", "2 columns hold head"),
        ("flow,head,power (kW)\n0,40,9\n100,10,20", "over 100% efficient"),
        ("flow,head\n0,40\n0.05,abc\n0.1,10", "'abc' is not a number"),
        ("", "no rows under headings"),
    ],
)
def test_curves_are_read_as_saved_or_refused(tmp_path, text, cause):
    (path := tmp_path / "curve.csv").write_text(text, "utf-16")
    if cause:
        with pytest.raises(InputError, match=cause):
            station(curves=path)
    else:
        assert station(curves=path, profiles=False).manholes.q_pump[0] == approx(
            meets(lambda q: 40 - 300 * q, 20), 1e-3
        )


def test_the_chart_keeps_names_as_text(curves, tmp_path):
    name = r"$\bad{$ <PS>"
    given = layers({name: (0, 0, WELL), "O": (1000, 0, {"tailwater": 115})}, [(name, "O", {"diameter": 250})])
    for layer, frame in given.items():
        frame.to_file(tmp_path / "in.gpkg", layer=layer)
    command = ["pump", str(tmp_path / "in.gpkg"), f"--curves={curves}", "-o", str(tmp_path / "out.gpkg")]
    assert main([*command, f"--chart={tmp_path / 'chart.doc'}"]) == 2
    assert not (tmp_path / "out.gpkg").exists()
    assert main([*command, f"--chart={tmp_path / 'chart.svg'}"]) == 0
    assert r"Pump station $\bad{$ &lt;PS&gt;<" in (tmp_path / "chart.svg").read_text("utf-8")
    assert len(gpd.read_file(tmp_path / "out.gpkg", layer="duty_points")) == 2
    assert station(pump_rate=0.05, chart=tmp_path / "c.pdf").files["chart"].read_bytes().startswith(b"%PDF")


def test_the_duty_point_is_the_flow_in_the_sewer_below(curves, tmp_path):
    nodes = {
        "A": (0, 0, {"rim": 100, "population": 1000}),
        "PS": (100, 0, {**WELL, "rim": 99}),
        "D": (1100, 0, {"rim": 116, "population": 50}),
        "O": (1200, 0, {"rim": 115.4, "kind": "outfall"}),
    }
    sewage = {"per_capita": 432, "return_factor": 1, "peaking": 4, "profiles": False}  # 20 L/s for 1000
    designed, pumped = tmp_path / "designed.gpkg", tmp_path / "pumped.gpkg"
    links = [("A", "PS", {}), ("PS", "D", {}), ("D", "O", {})]
    first = stormgis.design_sanitary(**layers(nodes, links), **sewage, output=designed)
    assert first.pipes.q_design[2] == approx(0.021)

    solved = stormgis.pump(designed, curves=curves, output=pumped)
    size = solved.pipes.set_index("id").diameter["PS-D"]
    assert f"from 150 mm to {size:g} mm" in message(solved, "main_resized")
    below = stormgis.analyze(pumped).pipes.set_index("id").loc["D-O"]
    assert below.q_design == approx(meets(head, 20, diameter=size / 1000) + 0.001, 2e-3)
    assert "capacity" in below["flags"]

    again = stormgis.design(pumped, output=tmp_path / "again.gpkg")
    pipes = again.pipes.set_index("id")
    assert (pipes.diameter["PS-D"], pipes.governs["PS-D"]) == (size, "duty_flow")
    assert pipes.q_design["D-O"] == approx(below.q_design) and pipes.status["D-O"] == "ok"

    lower_well = again.manholes.assign(level_off=again.manholes.level_off - 1)
    changed = stormgis.analyze(again.path, manholes=lower_well)
    assert "stale_duty" in codes(changed) and "capacity" in changed.pipes.set_index("id").unchecked["D-O"]


def test_a_main_takes_the_c_of_its_material_unless_one_is_set(curves):
    pipe = {"diameter": 250, "invert_up": 98.0, "invert_dn": 114.75, "material": "PVC"}
    runs = ({}, {"standard": "india"}, {"hw_c": 110})
    results = [station(pipe=pipe, curves=curves, **settings) for settings in runs]
    assert [result.pipes.hw_c[0] for result in results] == [140, 120, 110]
    assert results[0].pipes.unchecked[0] == "main_cover"
