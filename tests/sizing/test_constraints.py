"""Other utilities, fixed levels in mid-network, and the naming of conflicts."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from networks import FEET, METRES, ORIGINS, layers
from towns import terrain, town

import stormgis

RULES = {"manning_n": 0.013, "min_cover": 1.0, "wall": 0, "loss_method": "none", "min_drop": 0, "min_slope": 0.005,
         "min_velocity": 0, "profiles": False}  # fmt: skip


def street(outfall=None, inflow=0.02, crs=METRES, **pipe):
    """Three pipes of 100 m under level ground at 50 m. By rule they are 300 mm, from 48.7 down to 47.2."""
    nodes = {name: (100 * at, 0, {"rim": 50.0}) for at, name in enumerate("ABCD")}
    nodes["A"][2]["inflow"] = inflow
    nodes["D"][2].update(kind="outfall", invert=outfall)
    return layers(nodes, [(a, b, pipe) for a, b in ("AB", "BC", "CD")], crs)


def utility(x, z=(), crs=METRES, **fields):
    """A line that crosses the street a quarter of the way along itself."""
    xy = np.array([(x, -10), (x, 30)]) + ORIGINS[crs]
    line = shapely.LineString(np.column_stack([xy, z]) if z else xy)
    return gpd.GeoDataFrame([{"id": "W", **fields}], geometry=[line], crs=crs)


def messages(result, code):
    return result.issues.message[result.issues.code == code].tolist()


def conflicts(result):
    return result.issues.message[result.issues.code.str.endswith("_conflict")].tolist()


@pytest.mark.parametrize(
    "fields",
    [
        {"top": 48.0, "size": 200},
        {"CL_ELEV": "47,9", "Dia_in": 200 / 25.4},
        {"UpInvert": 47.9, "DownInvert": 47.5, "diameter": 0.2},
        {"DEPTH": 2.0, "DIA": "200 mm"},
        {"cover_up": 1.5, "cover_dn": 3.5, "od": 200, "top": -9999},
        {"z": (48.5, 46.5), "size": 200, "invert": 0},
        {"TOP_ELEV_MM": 48_000, "pipe_size_cm": 20},
    ],
)
def test_a_pipe_goes_under_a_utility_in_its_way_however_that_is_given(fields):
    result = stormgis.design(**street(), utilities=utility(150, **fields), **RULES)
    (crossing,) = result.layers["crossings"].itertuples()
    assert (crossing.pipe, crossing.passes, crossing.status) == ("B-C", "under", "ok")
    assert (crossing.top, crossing.bottom, crossing.gap, crossing.invert) == pytest.approx((48, 47.8, 0.3, 47.2))
    assert result.pipes.invert_up.tolist() == pytest.approx([48.7, 47.45, 46.95], abs=1e-4)
    assert result.pipes.governs[1] == "min_diameter, utility"


def test_a_pipe_stays_over_a_utility_that_it_clears_unless_that_asks_for_more():
    clear = stormgis.design(**street(), utilities=utility(150, top=47.6, size=200), **RULES).layers["crossings"]
    assert (clear.passes[0], clear.gap[0]) == ("over", pytest.approx(0.35, abs=1e-4))
    wide = utility(150, top=47.6, size=200, clearance=0.5)
    under = stormgis.design(**street(), utilities=wide, **RULES).layers["crossings"]
    assert (under.passes[0], under.gap[0]) == ("under", pytest.approx(0.5))


def test_a_utility_with_no_level_is_reported_unless_a_usual_cover_is_set():
    given = {**street(), "utilities": utility(150, size=200), **RULES}
    unknown, assumed = stormgis.design(**given), stormgis.design(**given, utility_cover=2.0)
    assert (unknown.pipes["flags"][1], unknown.layers["crossings"].status[0]) == ("crossing_unchecked", "no_data")
    assert unknown.pipes.invert_up[1] == pytest.approx(48.2, abs=1e-4)
    assert (assumed.pipes["flags"][1], assumed.layers["crossings"].passes[0]) == ("assumed_utility", "under")


def test_a_column_can_be_chosen_and_a_wrong_choice_is_refused():
    given = {**street(), "utilities": utility(150, H=4800, size=200), **RULES}
    assert stormgis.design(**given, fields={"utilities.top": "H:cm"}).layers["crossings"].top[0] == pytest.approx(48)
    for fields in ({"utilities.top": "G"}, {"utilities.tip": "H"}, {"utilities.top": "H:kg"}):
        with pytest.raises(stormgis.InputError, match=r"utilities\.t"):
            stormgis.design(**given, fields=fields)


def test_a_point_near_a_pipe_crosses_it_and_an_empty_layer_crosses_nothing():
    points = [shapely.Point(np.add(ORIGINS[METRES], at)) for at in ((150, 0.5), (50, 5))]
    holes = gpd.GeoDataFrame({"depth": [2.0] * 3, "size": 200}, geometry=[*points, None], crs=METRES)
    assert stormgis.design(**street(), utilities=holes, **RULES).layers["crossings"].station.tolist() == [50]
    assert stormgis.design(**street(), utilities=holes[:0], **RULES).layers["crossings"].empty


def test_analyze_reports_a_clash_and_a_result_carries_its_crossings(tmp_path):
    stormgis.design(**street(), output=tmp_path / "a.gpkg", **RULES)
    water = utility(150, top=48.0, size=200).to_crs(4326)
    first = stormgis.analyze(tmp_path / "a.gpkg", utilities=water, output=tmp_path / "b.gpkg")
    assert "Pipe B-C: its gap to utility W, 50 m along it, is -0.05" in messages(first, "utility_clash")[0]
    stormgis.check(tmp_path / "b.gpkg", output=tmp_path / "c.gpkg")
    again = stormgis.design(tmp_path / "c.gpkg", utility_clearance=0.4, profiles=True)
    assert again.layers["crossings"].gap.tolist() == pytest.approx([0.4])
    points = again.layers["profile_points"].query("kind == 'utility'")
    assert points[["station", "level"]].to_numpy().tolist() == [pytest.approx([150, 48])]


def test_feet_and_inches(tmp_path):
    given = {**street(crs=FEET, inflow=0.5), "utilities": utility(150, crs=FEET, top=47.5, size=12), **RULES}
    stormgis.design(**given, utility_clearance=1.5, output=tmp_path / "a.gpkg")
    crossing = stormgis.analyze(tmp_path / "a.gpkg").layers["crossings"]
    assert crossing.loc[0, ["bottom", "gap"]].tolist() == pytest.approx([46.5, 1.5])


@pytest.mark.parametrize("limit", [{"outfall": 47.0}, {"max_depth": 3.5}])
def test_larger_flatter_pipes_stay_over_where_under_is_too_low(limit):
    rules = {**RULES, "min_slope": 0.0005, "min_velocity": 1.0, "max_depth": limit.get("max_depth", 8)}
    given = {**street(limit.get("outfall")), "utilities": utility(150, top=47.7, size=900)}
    free = stormgis.design(**{**given, **street()}, **{**rules, "max_depth": 8})
    assert free.layers["crossings"].passes[0] == "under"
    result = stormgis.design(**given, **rules)
    assert result.layers["crossings"].passes[0] == "over"
    assert result.pipes.status.tolist() == ["ok"] * 3
    assert result.pipes.diameter.max() > 300


def test_each_conflict_is_named_once_with_its_miss():
    def named(network, **more):
        (message,) = conflicts(stormgis.design(**network, **{**RULES, **more}))
        return message

    slopes = "and the least slopes from there cannot"
    assert f"Structure D: the cover at A {slopes} meet its fixed invert, by 0.4 m" in named(street(47.6))
    assert f"D: the cover at A {slopes} be had within `max_depth` here, by 0.8 m" in named(street(), max_depth=2)
    water, under = utility(150, top=48.0, size=200), "D: passing under utility W in pipe B-C"
    assert f"{under} {slopes} meet its fixed invert, by 0.55 m" in named(street(47.0), utilities=water)
    assert f"{under} {slopes} be had within `max_depth` here, by 0.55 m" in named(
        street(), utilities=water, max_depth=3
    )
    held = street(47.0)
    held["manholes"].loc[1, ["invert", "locked"]] = 47.5, True
    assert f"D: the fixed invert at B {slopes} meet its fixed invert, by 0.5 m" in named(held)
    held = street()
    held["manholes"].loc[0, ["invert", "locked"]] = 48.9, True
    assert "A: the cover that pipe A-B needs cannot meet its fixed invert, by 0.2 m" in named(held)
    held = street()
    held["manholes"].loc[1, ["invert", "locked"]] = 48.0, True
    held["pipes"].loc[0, ["diameter", "invert_up", "invert_dn", "locked"]] = 300, 48.4, 47.9, True
    assert "B: the fixed end of pipe A-B cannot meet its fixed invert, by 0.1 m" in named(held)


def test_a_utility_between_fixed_levels_is_a_conflict():
    held = street(locked=True)
    held["pipes"].loc[1, ["invert_up", "invert_dn"]] = 48.1, 47.5
    result = stormgis.design(**held, utilities=utility(150, top=48.0, size=200), **RULES)
    (message,) = conflicts(result)
    assert "cannot take pipe B-C past utility W, by 0.5 m" in message


TOWN = {"idf_formula": [1100, 9, 0.78], "min_cover": 1.2, "wall": 50, "min_slope": 0.001, "min_velocity": 0.8,
        "max_velocity": 3.5, "manning_n": 0.013, "min_drop": 0.02, "profiles": False}  # fmt: skip


def generated(seed):
    """A town, with utilities across it at random depths."""
    random = np.random.default_rng(seed)
    nodes, pipes = town(seed)
    height = terrain(seed, random.choice([0.0, 0.004, 0.02]))
    for x, y, fields in nodes.values():
        fields["rim"] = float(height(float(x), float(y)))
    ends = random.uniform((-50, -30), (310, 170), (6, 2, 2)) + ORIGINS[METRES]
    fields = {"cover": random.uniform(0.6, 3.5, 6), "size": random.choice([100, 300, 600], 6)}
    return layers(nodes, pipes), gpd.GeoDataFrame(fields, geometry=shapely.linestrings(ends), crs=METRES), random


def faults(result, utilities):
    """What a design breaks, from its inverts and the inputs alone."""
    found, rim, pipes = [], result.manholes.set_index("id").rim, list(result.pipes.itertuples())
    for pipe in pipes:
        size, slope = pipe.diameter / 1000, (pipe.invert_up - pipe.invert_dn) / pipe.geometry.length
        depths = rim[pipe.from_id] - pipe.invert_up, rim[pipe.to_id] - pipe.invert_dn
        speed = (size / 4) ** (2 / 3) * max(slope, 0) ** 0.5 / 0.013
        broken = {
            "cover": min(depths) - size - 0.05 < 1.2 - 1e-5,
            "depth": max(depths) > 8 + 1e-5,
            "slope": slope < 0.001 - 1e-7 or speed < 0.8 - 1e-5,
            "capacity": not pipe.locked and speed * np.pi / 4 * size**2 * pipe.barrels < pipe.q_design * (1 - 1e-5),
            "rises": any(o.to_id == pipe.from_id and o.invert_dn < pipe.invert_up - 1e-6 for o in pipes),
        }
        for other in utilities[utilities.intersects(pipe.geometry)].itertuples():
            for point in shapely.get_parts(pipe.geometry.intersection(other.geometry)):
                along = pipe.geometry.project(point, normalized=True)
                depth = depths[0] + along * (depths[1] - depths[0])
                gap = max(other.cover - depth - 0.05, depth - size - 0.05 - other.cover - other.size / 1000)
                broken["clash"] = broken.get("clash") or gap < 0.3 - 1e-5
        found += [(pipe.id, name) for name, is_broken in broken.items() if is_broken]
    return found


@pytest.mark.parametrize("seed", range(6))
def test_a_town_clears_its_utilities_even_when_enlarged_for_freeboard(seed):
    network, utilities, _ = generated(seed)
    tailwater = network["manholes"].set_index("id").rim["OUT"] - 0.4
    result = stormgis.design(**network, utilities=utilities, tailwater=tailwater, **TOWN)
    assert len(result.layers["crossings"])
    assert faults(result, utilities) == []


def with_fixed_levels(seed, crossed, raised):
    """A town in which some pipes and structures are fixed where a design with larger pipes put them, or higher."""
    network, utilities, random = generated(seed)
    utilities = utilities[: 6 * crossed]
    rules = {**TOWN, "loss_method": "none", "utilities": utilities}
    witness = stormgis.design(**network, **rules, min_diameter=450)
    pipes, nodes = network["pipes"], network["manholes"]
    pipes["locked"] = random.random(len(pipes)) < 0.15
    for name in ("diameter", "invert_up", "invert_dn"):
        pipes[name] = witness.pipes[name].where(pipes.locked)
    nodes["locked"] = (random.random(len(nodes)) < 0.15) & ~nodes.id.isin(pipes.from_id[pipes.locked])
    nodes["invert"] = (witness.manholes.invert + raised * random.random(len(nodes))).where(nodes.locked)
    result = stormgis.design(**network, **rules)
    for name in ("diameter", "invert_up", "invert_dn"):
        assert result.pipes[name][pipes.locked].tolist() == pipes[name][pipes.locked].tolist()
    held = nodes[nodes.locked & (nodes.id != "OUT")]
    assert result.pipes.set_index("from_id").invert_up[held.id].tolist() == pytest.approx(held.invert.tolist())
    return result, faults(result, utilities), faults(witness, utilities)


@pytest.mark.parametrize("crossed", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_fixed_levels_that_some_design_meets_are_met(seed, crossed):
    result, broken, of_witness = with_fixed_levels(seed, crossed, 0.0)
    assert (of_witness, broken, conflicts(result)) == ([], [], [])


@pytest.mark.parametrize("seed", range(6))
def test_fixed_levels_are_met_or_a_conflict_is_named(seed):
    result, broken, _ = with_fixed_levels(seed, True, 0.6)
    assert bool(broken) == bool(conflicts(result))
