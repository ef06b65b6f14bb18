"""Quantities, prices and the bill, against arithmetic done here."""

import csv
import logging
import math

import numpy as np
import pyogrio
import pytest
from towns import terrain, town

import stormgis
from stormgis.jobs.steps.costs import prices_of
from stormgis.jobs.steps.sewer_run import SewerRun
from stormgis.request import Request
from stormgis.sizing.costs import Costing
from stormgis.spec.jobs import JOBS
from tests.networks import FEET, layers, run, save_dem

PRICES = """item,material,size_mm,depth_m,unit,price
pipe,,300,,m,100
pipe,,500,,m,200
pipe,pvc,300,,m,60
excavation,,,2,m3,10
excavation,,,5,m3,30
bedding,,,,m3,50
backfill,,,,m3,5
pavement,,,,m2,40
ditch,,,,m3,7
lining,,,,m2,3
manhole,,,2,each,1000
manhole,,,5,each,3000
inlet,,,,each,700
outfall,,,,each,400
drop,,,,each,250
"""
NODES = {"A": (0, 0, {"rim": 12.0, "inflow": 0.02}), "B": (100, 0, {"rim": 11.0, "kind": "outfall"})}


@pytest.fixture
def prices(tmp_path):
    (tmp_path / "prices.csv").write_text(PRICES)
    return tmp_path / "prices.csv"


def test_a_pipe_costs_its_length_and_its_trench(prices):
    pipes, manholes, _ = run("design", NODES, [("A", "B", {"wall": 50})], prices=prices)
    pipe = pipes.iloc[0]
    assert (pipe.diameter, pipe.invert_up, pipe.invert_dn) == pytest.approx((300, 10.65, 9.65), abs=1e-4)
    # 1 m wide: 0.4 m of pipe and 0.3 m on each side. 1.5 m deep: 1 m of cover, the pipe, and 0.1 m of bed.
    each_metre = 100 + 1.5 * 10 + (0.5 - math.pi * 0.2**2) * 50 + 1.0 * 5 + 40
    assert (pipe.trench_w, pipe.cost) == pytest.approx((1.0, each_metre * pipe.length), rel=1e-5)
    assert manholes.cost.tolist() == [1000, 400]


def test_the_ground_between_the_ends_counts(prices, tmp_path):
    dem = save_dem(
        tmp_path / "d.tif", lambda x, y: 12 - x / 100 + np.maximum(1 - abs(x - 50) / 50, 0), (-9, -9, 109, 9), 1
    )
    plain, humped = (
        stormgis.design(**layers(NODES, [("A", "B", {})]), prices=prices, **more).layers["bill"].set_index("item")
        for more in ({}, {"dem": dem})
    )
    assert humped.quantity["excavation"] - plain.quantity["excavation"] == pytest.approx(0.9 * 50, rel=2e-3)


@pytest.mark.parametrize(
    ("standard", "size", "width"),
    [("generic", 1220, 1.82), ("india", 300, 0.6), ("india", 600, 0.75)],  # the notes' example; lectures 7.11
)
def test_trench_widths_are_the_manuals(standard, size, width):
    pipes, _, _ = run("design", NODES, [("A", "B", {})], standard=standard, diameters=[size])
    assert pipes.trench_w.iloc[0] == pytest.approx(width)


@pytest.mark.parametrize(
    ("size", "printed"),
    [(100, 0.05), (150, 0.08), (225, 0.11), (300, 0.15), (400, 0.2), (450, 0.23), (500, 0.25), (600, 0.3)],
)
def test_the_allowed_loss_is_the_manuals_table(size, printed):
    nodes = {**NODES, "A": (0, 0, {"rim": 12.0, "inflow": 0.001})}
    pipe = run("design", nodes, [("A", "B", {})], diameters=[size], min_diameter=100)[0].iloc[0]
    assert math.floor(100 * pipe.test_loss / pipe.length + 0.5 + 1e-9) / 100 == printed


def test_the_bill_of_a_town_adds_up_and_is_recomputed_from_the_layers(tmp_path, caplog):
    """With rims and no DEM, so that the ground runs straight along each pipe."""
    structures, links = town(3)
    for x, y, fields in structures.values():
        fields["rim"] = terrain(3, 0.004)(x, y)
    files = {"output": tmp_path / "o.gpkg", "price_table": tmp_path / "p.csv"}
    with caplog.at_level(logging.INFO, "stormgis"):
        result = stormgis.design(**layers(structures, links), idf_formula=[1100, 9, 0.78], **files)
    rows = list(csv.DictReader(result.files["price_table"].read_text().splitlines()))

    def price(item, size=0, depth=0):
        fit = (r for r in rows if size <= float(r["size_mm"] or "inf") and depth <= float(r["depth_m"] or "inf") + 1e-6)
        return float(next(r for r in fit if r["item"] == item)["price"])

    pipes, nodes, expected = result.pipes, result.manholes.set_index("id"), 0
    for p in pipes.itertuples():
        d, depth = p.diameter / 1000, (nodes.rim[p.from_id] + nodes.rim[p.to_id] - p.invert_up - p.invert_dn) / 2
        w = d + 0.6
        earth = w * (depth + 0.1) * price("excavation", depth=depth) + w * (depth - d) * price("backfill")
        earth += (w * (d + 0.1) - math.pi * d * d / 4) * price("bedding") + w * price("pavement")
        expected += p.length * (price("pipe", p.diameter) + earth)
        expected += price("drop") * (p.invert_dn - nodes.invert[p.to_id] > 0.6 and nodes.kind[p.to_id] != "outfall")
    for name, node in nodes.iterrows():
        size = pipes.diameter[(pipes.to_id if node.kind == "outfall" else pipes.from_id) == name].max()
        expected += price(node.kind, size, node.depth)
    bill = pyogrio.read_dataframe(tmp_path / "o.gpkg", layer="bill")
    assert "geometry" not in bill
    totals = bill.cost.sum(), (bill.quantity * bill.price).sum(), pipes.cost.sum() + nodes.cost.sum()
    assert totals == pytest.approx([expected] * 3, rel=1e-9)
    assert bill.note.str.contains("illustrative").all()
    assert f"Cost {expected:,.0f}" in caplog.text
    assert "illustrative" in caplog.text


def test_a_size_between_two_is_interpolated_and_said_to_be(prices):
    bill = stormgis.design(**layers(NODES, [("A", "B", {})]), prices=prices, diameters=[375]).layers["bill"]
    assert bill.loc[0, ["item", "size", "price", "note"]].tolist() == ["pipe", 375, 137.5, "interpolated"]


@pytest.mark.parametrize(
    ("fields", "settings"),
    [({}, {"diameters": [600]}), ({"material": "PVC"}, {"diameters": [375]}), ({}, {"min_cover": 6})],
)
def test_what_the_table_lacks_has_a_finding_and_no_cost(prices, fields, settings):
    result = stormgis.design(**layers(NODES, [("A", "B", fields)]), prices=prices, **settings)
    assert "cost" not in result.pipes or result.pipes.cost.isna().all()
    assert "no_price" in result.pipes["flags"][0]
    assert result.layers["bill"].cost.sum() == result.manholes.cost.sum()


def test_what_exists_is_free_but_a_new_drop_into_it_is_not(prices):
    nodes = {**NODES, "N": (0, 50, {"rim": 13.0, "inflow": 0.01, "kind": "inlet"})}
    old = {"locked": True, "diameter": 300, "invert_up": 9.0, "invert_dn": 8.0}
    pipes, manholes, _ = run("design", nodes, [("A", "B", old), ("N", "A", {})], prices=prices)
    assert pipes.cost["A-B"] == 0
    assert manholes.cost.to_dict() == {"A": 250, "B": 0, "N": 700}


def test_a_designed_pipe_stays_in_the_bill_when_it_is_locked_until_it_is_built(prices):
    first = stormgis.design(**layers(NODES, [("A", "B", {})]), prices=prices)
    locked = first.pipes.assign(locked=True)
    for _ in range(2):
        again = stormgis.design(pipes=locked, manholes=first.manholes, prices=prices)
        assert again.pipes.cost[0] == pytest.approx(first.pipes.cost[0]) and again.pipes.cost[0] > 0
        assert again.manholes.cost.tolist() == pytest.approx(first.manholes.cost.tolist())
        locked = again.pipes
    assert (
        stormgis.design(pipes=locked.assign(proposed=False), manholes=first.manholes, prices=prices).pipes.cost[0] == 0
    )


def test_a_ditch_is_cut_and_lined_and_has_no_manhole(prices):
    pipes, manholes, _ = run("design", NODES, [("A", "B", {"shape": "trapezoidal", "side_slope": 2})], prices=prices)
    p = pipes.iloc[0]
    cut = 11.5 - (p.invert_up + p.invert_dn) / 2
    each_metre = 7 * (p.width / 1000 + 2 * cut) * cut + 3 * (p.width + 2 * 5**0.5 * p.diameter) / 1000
    assert (p.cost, manholes.cost["A"]) == pytest.approx((each_metre * p.length, 0))


def test_a_force_main_follows_the_ground_from_a_lift_station():
    nodes = {
        "A": (0, 0, {"rim": 12.0, "inflow": 0.02, "kind": "pump"}),
        "B": (100, 0, {"rim": 20.0, "kind": "outfall"}),
    }
    result = stormgis.design(**layers(nodes, [("A", "B", {})]))
    bill, main = result.layers["bill"].set_index("item"), result.pipes.iloc[0]
    d = main.diameter / 1000
    assert bill.quantity[["force_main", "lift_station"]].tolist() == pytest.approx([main.length, 1])
    assert bill.quantity["excavation"] == pytest.approx((d + 0.6) * (1 + d + 0.1) * main.length)


def test_prices_keep_their_units_and_are_carried(prices, tmp_path):
    first = stormgis.design(**layers(NODES, [("A", "B", {})]), prices=prices, output=tmp_path / "a.gpkg")
    second = stormgis.design(tmp_path / "a.gpkg", units="us")
    assert second.pipes.cost[0] == pytest.approx(first.pipes.cost[0], rel=1e-5)
    dug = second.layers["bill"].set_index("item").loc["excavation"]
    assert (dug.unit, dug.price) == ("yd³", pytest.approx(10 * 0.9144**3))


def test_a_table_without_units_is_in_the_runs_and_may_be_all_in(tmp_path, caplog):
    (tmp_path / "p.csv").write_text('Our rates\nItem,Diameter,Unit price\nPipe,12,"$1,050.50"\n')
    pipes, _, _ = run("design", NODES, [("A", "B", {})], FEET, prices=tmp_path / "p.csv")
    assert pipes.cost.iloc[0] == pytest.approx(1050.5 * pipes["length"].iloc[0])
    assert "no row for excavation, bedding, backfill, pavement" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no prices"),
        ("thing,money\npipe,1", "needs `item` and `price`"),
        ("item,price\npipes,1", "line 2: 'pipes' is not an item"),
        ("item,price\npipe,-1", "not a number of 0 or more"),
        ("item,price\npipe,", "not a number of 0 or more"),
        ("item,price\npipe,1,200", "more cells"),
        ("item;price\npipe;1.200", "thousands or not"),
        ("item,price\npipe,1\npipe,2", "line 3: this pipe already has another price"),
        ("item,size,price\npipe,0.3,1", "State the unit"),
        ("item,unit,price\npipe,m3,1", "cannot be priced by 'm3'"),
        ("item,material,price\npipe,gold,1", "not in the materials table"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(stormgis.InputError, match=message):
        run("design", NODES, [("A", "B", {})], prices=tmp_path / "p.csv")


@pytest.mark.parametrize("shape", ["circular", "box", "egg"])
def test_under_the_default_prices_deeper_or_larger_is_never_cheaper(shape):
    with SewerRun(Request(JOBS["design"], layers(NODES, [("A", "B", {"shape": shape})]))) as job:
        costing = Costing(job.network, prices_of(job), job.settings)
    size, depth = np.meshgrid(np.arange(0.1, 3.1, 0.005), np.arange(0, 15, 0.05))
    size, floor, at = size.ravel(), 12 - depth.ravel(), np.zeros(size.size, int)
    for cost in (costing.pipes(at, size, size, 1.0, floor, floor - 1), costing.structures(at, size, floor)):
        assert all((np.diff(cost.reshape(depth.shape), axis=axis) >= 0).all() for axis in (0, 1))
