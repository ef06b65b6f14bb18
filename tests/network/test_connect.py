"""Drawing faults, one at a time, through `check`."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from networks import METRES, ORIGINS, layers, save_dem

import stormgis

STREET = {"A": (0, 0), "B": (50, 0), "C": (100, 0), "OUT": (150, 0)}


def frame(rows):
    """Rows are (WKT, fields)."""
    shapes = shapely.transform(shapely.from_wkt([row[0] for row in rows]), lambda xy: xy + ORIGINS[METRES])
    return gpd.GeoDataFrame([row[1] for row in rows], geometry=shapes, crs=METRES)


def line(*xy, **fields):
    return shapely.LineString(np.reshape(xy, (-1, 2))).wkt, {"diameter": 300, **fields}


def check(pipes, places=STREET, fields=None, job=stormgis.check, **settings):
    fields = {"OUT": {"kind": "outfall"}} if fields is None else fields
    rows = [(shapely.Point(xy).wkt, {"id": name, **fields.get(name, {})}) for name, xy in places.items()]
    result = job(pipes=frame(pipes), manholes=frame(rows) if rows else None, **settings)
    joints = [f"{a}>{b}" for a, b in zip(result.pipes.from_id, result.pipes.to_id)]
    return joints, sorted(result.issues.code[result.issues.code != "no_data"]), result


def levels(up, dn):
    return {"invert_up": up, "invert_dn": dn}


FIRST, LAST = line(0, 0, 50, 0, id="1", **levels(10, 9.5)), line(100, 0, 150, 0, id="3", **levels(9, 8.5))
IN_ORDER = ["A>B", "B>C", "C>OUT"]


@pytest.mark.parametrize(
    ("middle", "codes"),
    [
        (line(50, 0, 100, 0, **levels(9.5, 9)), []),
        (line(50.3, 0.2, 100, 0, **levels(9.5, 9)), ["snapped"]),
        (line(100, 0, 50, 0, from_id="B", to_id="C", **levels(9.5, 9)), ["turned"]),
        (line(100, 0, 50, 0, **levels(9.5, 9)), ["turned"]),
        (line(100, 0, 50, 0, **levels(9, 9.5)), ["turned"]),
        (line(100, 0, 50, 0, from_id="C", to_id="B", **levels(9, 9.5)), ["turned_ids"]),
        (line(50, 0, 100, 0, from_id="gone", **levels(9.5, 9)), ["unknown_id"]),
        (line(50, 0, 100, 0, from_id="FAR", **levels(9.5, 9)), ["far_id"]),
        (("MULTILINESTRING ((75 0, 100 0), (75 0, 50 0))", {"diameter": 300, **levels(9.5, 9)}), []),
        (("MULTILINESTRING ((50 0, 70 0), (73 0, 100 0))", {"diameter": 300, **levels(9.5, 9)}), ["multipart"]),
        ((None, {"from_id": "B", "to_id": "C", "diameter": 300, **levels(9.5, 9)}), ["drawn_from_ids"]),
    ],
)
def test_one_fault_gives_one_point_and_the_same_pipe(middle, codes):
    joints, found, result = check([FIRST, (middle[0], {"id": "2", **middle[1]}), LAST], {**STREET, "FAR": (900, 0)})
    assert (joints, found) == (IN_ORDER, sorted([*codes, "unconnected"]))
    assert result.pipes.slope[1] == pytest.approx(0.01, rel=0.01)
    assert result.pipes.geometry[1].coords[0][0] < result.pipes.geometry[1].coords[-1][0]


@pytest.mark.parametrize("backwards", [[0], [1], [2], [0, 1], [0, 1, 2]])
def test_without_ids_or_inverts_pipes_face_the_outfall(backwards):
    ends = [(50 * at, 0, 50 * at + 50, 0) for at in range(3)]
    pipes = [line(*(xy[2:] + xy[:2] if at in backwards else xy), id=at) for at, xy in enumerate(ends)]
    assert check(pipes)[:2] == (IN_ORDER, ["turned"] * len(backwards))


@pytest.mark.parametrize("labelled", ["by flow", "by line"])
@pytest.mark.parametrize("backwards", [[0], [1], [2], [1, 2], [0, 1, 2]])
def test_with_no_outfall_marked_inverts_tell_the_way(backwards, labelled):
    pipes = []
    for at in range(3):
        xy, z = (50 * at, 0, 50 * at + 50, 0), (10 - at / 2, 9.5 - at / 2)
        if at in backwards:
            xy, z = xy[2:] + xy[:2], z[::-1] if labelled == "by line" else z
        pipes.append(line(*xy, id=at, **levels(*z)))
    joints, _, result = check(pipes, fields={})
    assert joints == IN_ORDER
    assert result.pipes.slope.tolist() == pytest.approx([0.01] * 3)


def test_a_true_uphill_pipe_is_reported_and_not_turned():
    pipes = [line(0, 0, 50, 0, **levels(10, 9)), line(50, 0, 100, 0, **levels(9, 9.2))]
    joints, codes, _ = check([*pipes, line(100, 0, 150, 0, **levels(9.2, 8))])
    assert (joints, codes) == (IN_ORDER, ["adverse_slope", "missing_id"])


def test_a_circle_of_pipes_is_opened():
    places = {**STREET, "D": (75, 40)}
    ring = [line(50, 0, 100, 0), line(100, 0, 75, 40), line(75, 40, 50, 0)]
    joints = check([line(0, 0, 50, 0), *ring, line(100, 0, 150, 0)], places)[0]
    assert {"A>B", "C>OUT", "D>C"} <= set(joints)


def test_a_lateral_splits_the_main_that_it_ends_on():
    pipes = [line(0, 0, 150, 0, id="main", length=300, **levels(10, 8.5)), line(50, 20, 50, 0.2, id="lead")]
    joints, codes, result = check(pipes, {"A": (0, 0), "OUT": (150, 0), "I": (50, 20)})
    assert (joints, codes) == (["A>N1", "N1>OUT", "I>N1"], ["mid_pipe"])
    parts = result.pipes.set_index("id").loc[["main", "main.2"], ["length", "invert_up", "invert_dn"]]
    assert parts.to_numpy().ravel() == pytest.approx([100, 10, 9.5, 200, 9.5, 8.5])


def test_pipes_that_cross_stay_apart_and_a_stray_piece_gets_one_point():
    places = {"A": (0, 0), "OUT": (150, 0), "N": (70, 40), "S": (70, -40), "T": (70, -80)}
    pipes = [line(0, 0, 150, 0, id=1), line(70, 40, 70, -40, id=2), line(70, -40, 70, -80, id=3)]
    assert check(pipes, places)[:2] == (["A>OUT", "N>S", "S>T"], ["no_outfall"])


def test_features_that_are_no_pipes_are_kept_as_no_data():
    middle = line(50, 0, 100, 0, id="2", **levels(9.5, 9))
    junk = [(middle[0], {**middle[1], "id": "copy"}), line(50, 0, 50, 0, id="dot"), (None, {"id": "null"})]
    _, codes, result = check([FIRST, middle, LAST, *junk])
    assert codes == ["duplicate", "no_geometry", "zero_length"]
    assert result.pipes.status.tolist() == ["ok"] * 3 + ["no_data"] * 3


def test_structures_are_made_where_there_is_no_layer():
    joints, codes, result = check([FIRST, line(50, 0, 100.2, 0, id="2", **levels(9.5, 9)), LAST], {})
    assert joints == ["N1>N2", "N2>N3", "N3>N4"]
    assert codes == ["assumed_outfall", "no_manholes"]
    assert result.manholes.kind.tolist() == ["manhole"] * 3 + ["outfall"]


def test_ids_that_repeat_are_told_apart_by_position():
    pipes = frame([line(0, 0, 50, 0, id="é", from_id=1, to_id=1), line(50, 0, 100, 0, id="é", from_id=1, to_id=2)])
    manholes = frame([("POINT (50 0)", {"id": 1}), ("POINT (100 0)", {"id": 2})])
    result = stormgis.check(pipes=pipes, manholes=manholes, inlets=frame([("POINT (0 0)", {"id": 1})]))
    assert result.pipes[["id", "from_id", "to_id"]].to_numpy().tolist() == [["é", "1_2", "1"], ["é_2", "1", "2"]]


def test_an_inlet_with_no_lead_drains_to_the_nearest_pipe():
    pipes = [FIRST, line(50, 0, 100, 0, id="2", **levels(9.5, 9)), LAST]
    fields = {"I": {"kind": "inlet", "inflow": 0.01}, "OUT": {"kind": "outfall"}}
    _, codes, result = check(pipes, {**STREET, "I": (80, 6)}, fields, stormgis.analyze)
    assert result.pipes.q_design.tolist() == [0, 0.01, 0.01]
    assert sorted(set(codes)) == ["no_lead", "unchecked_ground", "unchecked_lead"]


@pytest.mark.parametrize(
    ("middle", "code"),
    [(line(50, 0, 100, 0), "inferred_invert"), (line(50, 0, 100, 0, diameter=None, **levels(9.5, 9)), "inferred_size")],
)
def test_a_gap_between_known_pipes_is_inferred_and_flagged(middle, code):
    pipe = check([FIRST, (middle[0], {"id": "2", **middle[1]}), LAST])[2].pipes.loc[1]
    assert pipe[["diameter", "invert_up", "invert_dn", "flags"]].tolist() == [300, 9.5, 9, code]


def test_a_straight_grade_bridges_an_unknown_structure():
    pipes = [line(0, 0, 50, 0, invert_up=10), line(50, 0, 150, 0, invert_dn=7)]
    assert check(pipes, {"A": (0, 0), "B": (50, 0), "OUT": (150, 0)})[2].pipes.invert_dn.tolist() == [9, 7]


def test_nothing_is_inferred_at_the_head_of_a_line():
    result = check([line(0, 0, 50, 0, diameter=None), line(50, 0, 100, 0, **levels(9.5, 9)), LAST])[2]
    assert result.pipes.loc[0, ["diameter", "invert_up"]].isna().all()
    assert result.pipes.status[0] == "no_data"


@pytest.mark.parametrize(
    ("scale", "shift", "codes"), [(1, 0.1, []), (1, 29, ["height_datum"]), (1 / 0.3048, 0, ["height_unit"])]
)
def test_rims_and_dem_are_compared_for_unit_and_datum(tmp_path, scale, shift, codes):
    dem = save_dem(tmp_path / "dem.tif", lambda x, y: (12 - x / 100) * scale + shift, (-20, -20, 170, 20), 5)
    fields = {name: {"rim": 12 - x / 100} for name, (x, _) in STREET.items()}
    found = check([FIRST, line(50, 0, 100, 0, id="2", **levels(9.5, 9)), LAST], fields=fields, dem=dem)[1]
    assert found == sorted(["assumed_outfall", *codes])


def test_the_copy_of_a_pipe_that_is_split_stays_out_down_a_chain():
    nodes = {"A": (0, 0, {}), "B": (100, 0, {"kind": "outfall"}), "C": (50, 30, {}), "T": (50, 0, {})}
    first = stormgis.check(**layers(nodes, [("A", "B", {}), ("A", "B", {"id": "twin"}), ("C", "T", {})]))
    second = stormgis.check(pipes=first.pipes, manholes=first.manholes)
    assert second.pipes.id.tolist() == first.pipes.id.tolist()
    assert second.pipes.set_index("id")["flags"]["twin"] == "copy"


def test_a_pipe_that_names_one_structure_twice_is_joined_by_position():
    frames = layers({"A": (0, 0, {}), "B": (80, 0, {"kind": "outfall"})}, [("A", "B", {"to_id": "B"})])
    result = stormgis.check(pipes=frames["pipes"].assign(to_id="A"), manholes=frames["manholes"])
    assert result.pipes.to_id.tolist() == ["B"] and "same_ids" in set(result.issues.code)
