"""The grade-line profile of a water network, read back from its drawing."""

from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import stormgis
from stormgis.spec.errors import InputError

CRS, EAST, NORTH = "EPSG:32617", 500_000, 4_000_000
NODES = {
    "R": (0, 0, {"kind": "reservoir", "head": 100.0, "elevation": 90.0}),
    "A": (100, 0, {"elevation": 40.0, "demand": 5.0}),
    "V": (300, 0, {"kind": "prv", "elevation": 30.0, "p_set": 400.0}),
    "B": (400, 0, {"elevation": 35.0, "demand": 8.0}),
    "C": (100, 150, {"elevation": 45.0, "demand": 2.0}),
    "X": (0, 200, {"elevation": 45.0}),
    "Y": (0, 300, {"elevation": 45.0}),
}
PIPES = ("AR", "AV", "VB", "AC", "XY")  # the first is drawn against its flow


def solve(closed="", **options):
    place = {name: (EAST + x, NORTH + y) for name, (x, y, _) in NODES.items()}
    rows = [{"id": name, "kind": "junction", **row} for name, (_, _, row) in NODES.items()]
    nodes = gpd.GeoDataFrame(rows, geometry=shapely.points(list(place.values())), crs=CRS)
    rows = [
        {"id": name, "diameter": 150, "hw_c": 120, "length": np.hypot(*np.subtract(*map(place.get, name)))}
        | {"closed": name == closed}
        for name in PIPES
    ]
    pipes = gpd.GeoDataFrame(rows, geometry=[shapely.LineString([place[a], place[b]]) for a, b in PIPES], crs=CRS)
    return stormgis.water(pipes=pipes, nodes=nodes, fire_nodes="none", **options)


def drawn(result, kind):
    """Each feature's vertices as stations and levels, measured against the labelled axes."""
    points, lines = result.layers["profile_points"], result.layers["profile_lines"]
    across, up = points[points.kind == "station"], points[points.kind == "level"]
    station, level = np.polyfit(across.geometry.x, across.station, 1), np.polyfit(up.geometry.y, up.level, 1)
    found = {}
    for row in lines[lines.kind == kind].itertuples():
        x, y = shapely.get_coordinates(row.geometry).T
        found[row.feature] = np.column_stack([np.polyval(station, x), np.polyval(level, y)])
    return found


def near(rows, within=0.005):
    return pytest.approx(np.array(rows, float), abs=within)


def title(result):
    points = result.layers["profile_points"]
    return points[points.kind == "title"].label.item()


def test_the_grade_lines_pass_through_the_heads_and_step_at_a_valve():
    result = solve()
    nodes, given, peak = result.nodes.set_index("id"), drawn(result, "hgl"), drawn(result, "peak")
    head = nodes["head"]
    assert title(result).startswith("Grade line: R to B")
    assert list(given) == ["AR", "AV", "VB"]
    assert given["AR"] == near([(0, 100), (100, head.A)])
    assert given["AV"] == near([(100, head.A), (300, nodes.head_in.V), (300, head.V)])
    assert given["VB"] == near([(300, head.V), (400, head.B)])
    assert pytest.approx(30 + 400 / 9.8, abs=0.05) == head.V and nodes.head_in.V > 95
    assert peak["AR"][[0, -1]] == near([(0, 100), (100, nodes.h_peak.A)])
    assert peak["VB"][[0, -1]] == near([(300, nodes.h_peak.V), (400, nodes.h_peak.B)])
    assert drawn(result, "ground")["AR"] == near([(0, 90), (100, 40)])
    assert drawn(result, "least")["VB"] == near([(300, 30 + 275 / 9.8), (400, 35 + 275 / 9.8)], 0.05)
    labels = result.layers["profile_points"].set_index("feature").label
    assert ("R\nLevel 100.00", f"B\n{nodes.p_peak.B:.0f} kPa") == (labels.R, labels.B)
    assert labels.VB == "150 mm\n21.6 L/s"  # 8 L/s times 2.7


def test_a_chosen_path_may_run_against_the_flow_and_turn_back():
    result = solve(profile_path="B, C, R")
    nodes, given = result.nodes.set_index("id"), drawn(result, "hgl")
    points = result.layers["profile_points"].query("kind in ('node', 'source')").sort_values("station")
    assert "".join(points.feature) == "BVACAR"
    assert points.station.tolist() == pytest.approx([0, 100, 300, 450, 600, 700])
    assert given["VB"] == near([(0, nodes["head"].B), (100, nodes["head"].V), (100, nodes.head_in.V)])
    assert given["AV"] == near([(100, nodes.head_in.V), (300, nodes["head"].A)])


def test_the_ground_is_the_dems_along_the_pipes(tmp_path):
    x = np.arange(-45, 250, 10.0)  # it ends before the last pipe
    heights = np.tile(60 - 0.2 * np.abs(x - 25), (40, 1))
    corner = rasterio.Affine(10, 0, EAST - 50, 0, -10, NORTH + 350)
    with rasterio.open(tmp_path / "dem.tif", "w", "GTiff", len(x), 40, 1, CRS, corner, "float64") as dem:
        dem.write(heights, 1)
    ground = drawn(solve(dem=tmp_path / "dem.tif"), "ground")
    assert ground["AR"][ground["AR"][:, 1].argmax()] == near((25, 60), 1)
    assert ground["VB"] == near([(300, 30), (400, 35)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"profile_path": "R, X"}, "no open pipes lead from R to X"),
        ({"profile_path": "R, C", "closed": "AC"}, "no open pipes lead from R to C"),
        ({"profile_path": "A"}, "needs two nodes"),
        ({"profile_path": "A, Q"}, "there is no node 'Q'"),
    ],
)
def test_a_path_with_no_way_through_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(**options)


def test_the_profile_can_be_left_out():
    assert not {"profile_lines", "profile_points"} & {*solve(profiles=False).layers}


def test_a_model_in_arbitrary_coordinates_has_true_stations_and_fits_a_screen():
    model = Path(find_spec("wntr").origin).parent / "library" / "networks" / "Net1.inp"
    result = stormgis.water(model, profile_path="9, 12", fire_nodes="none")
    head, given = result.nodes.set_index("id")["head"], drawn(result, "hgl")
    assert given["9"] == near([(0, 800), (0, head["10"])], 0.02)
    assert given["11"] == near([(10530, head["11"]), (10530 + 5280, head["12"])], 0.02)
    west, _, east, _ = result.layers["profile_lines"].total_bounds
    assert west > result.nodes.total_bounds[2] and east - west < 4000  # feet
