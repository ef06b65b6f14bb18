"""The course notes' return period by land use: 5 years for homes, 10 for business and 15 for high-value districts."""

import geopandas as gpd
import pytest
import shapely
from networks import METRES, ORIGINS, layers, run
from pytest import approx

import stormgis

RAIN = {5: [72, 0, 0], 10: [90, 0, 0], 15: [108, 0, 0]}
NOTES = {"standard": "textbook", "runoff_c": 0.5, "inlet_time": 10, "flow_unit": "L/s"}
PIPES = [("H", "J", {}), ("S", "J", {}), ("J", "O", {})]


def town(shops, area=1.0):
    return {
        "H": (0, 0, {"rim": 52, "area": area}),
        "S": (0, 100, {"rim": 52, "area": area, "land_class": shops}),
        "J": (80, 50, {"rim": 51}),
        "O": (160, 50, {"rim": 50, "kind": "outfall"}),
    }


@pytest.mark.parametrize(("shops", "period", "flow"), [("business", 10, 125), ("high_value", 15, 150)])
def test_a_pipe_takes_the_rarest_storm_of_the_land_above_it(shops, period, flow):
    pipes, _, _ = run("design", town(shops), PIPES, **NOTES, idf_formula=RAIN)
    assert pipes.period.tolist() == [5, period, period]
    assert pipes.q_design.tolist() == approx([100, flow, 2 * flow])


def test_a_rarer_return_period_holds_everywhere():
    pipes, _, _ = run("design", town("business"), PIPES, **NOTES, idf_formula=RAIN, return_period=15)
    assert pipes.q_design.tolist() == approx([150, 150, 300])


def test_a_missing_storm_gives_way_to_a_rarer_one_or_is_not_checked():
    pipes, _, issues = run("design", town("high_value"), PIPES, **NOTES, idf_formula={5: RAIN[5], 25: [144, 0, 0]})
    assert pipes.q_design.tolist() == approx([100, 200, 400]) and "rarer_storm" in set(issues.code)
    pipes, _, issues = run("design", town("high_value"), PIPES, **NOTES, idf_formula={5: RAIN[5], 10: RAIN[10]})
    assert pipes.unchecked.fillna("").tolist() == ["", "capacity", "capacity"]
    assert "no storm of 15 years" in issues.message[issues.code == "no_land_storm"].item()


def test_the_class_comes_from_the_land_use_and_stays_in_the_result(tmp_path):
    x, y = ORIGINS[METRES]
    boxes = [shapely.box(x - 100, y + south, x, y + south + 100) for south in (-50, 50)]
    land = {
        "catchments": gpd.GeoDataFrame({"outlet": ["H", "S"]}, geometry=boxes, crs=METRES),
        "land_use": gpd.GeoDataFrame({"land_use": ["single family", "Downtown"]}, geometry=boxes, crs=METRES),
    }
    path = tmp_path / "design.gpkg"
    first = stormgis.design(**layers(town(None, None), PIPES), **land, **NOTES, idf_formula=RAIN, output=path)
    again = stormgis.analyze(path)
    assert first.manholes.land_class[:2].tolist() == ["residential", "business"]
    assert first.pipes.period.tolist() == again.pipes.period.tolist() == [5, 10, 10]


def test_a_pipe_whose_storm_is_missing_takes_no_less_than_the_pipes_above_it():
    nodes = town("business")
    nodes["H"][2]["land_class"] = "high_value"
    pipes, _, _ = run("design", nodes, PIPES, **NOTES, idf_formula={5: RAIN[5], 10: RAIN[10]})
    assert (pipes.q_design["J-O"], pipes.unchecked["J-O"]) == (approx(250), "capacity")
