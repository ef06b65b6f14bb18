"""The demo town's water mains."""

import geopandas as gpd
import pytest

import stormgis
from stormgis.spec.units import DAY, FOOT, GALLON, MINUTE


@pytest.mark.parametrize(("units", "length", "flow"), [("si", 1, 0.001), ("us", FOOT, GALLON / MINUTE)])
def test_the_town_is_sized_passes_and_can_be_run_again_from_its_inputs(tmp_path, units, length, flow):
    result = stormgis.demo(output=tmp_path / "demo.gpkg", system="water", units=units)
    pipes, nodes = result.pipes, result.nodes.set_index("id")
    assert {*pipes.status, *nodes.status} == {"ok"}
    assert {*nodes.kind} == {"junction", "hydrant", "valve", "reservoir", "pump", "tank"}
    assert len(pipes) - len(nodes) + 1 == 10  # loops
    assert pipes.diameter.nunique() > 1 and pipes.diameter.notna().all()
    assert nodes.elevation.between(40 / length, 55 / length).all()
    assert nodes.h_peak.Tower * length == pytest.approx(86, abs=0.02)
    assert nodes.q_supply.Tower < 0 < nodes.q_supply.Pump
    people = gpd.read_file(tmp_path / "demo_buildings.gpkg").population.sum()
    assert nodes.demand.sum() * flow == pytest.approx(people * 0.25 / DAY)
    assert "River to Tower" in result.layers["profile_points"].label[0]

    inputs = {"dem": tmp_path / "demo_dem.tif", "loads": tmp_path / "demo_buildings.gpkg"}
    again = stormgis.water(tmp_path / "demo_town.gpkg", **inputs, units=units)
    assert again.pipes.diameter.tolist() == pipes.diameter.tolist()
