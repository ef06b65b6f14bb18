"""Demand, fire flow and storage: the worked examples of the water and sewerage notes, and closed forms."""

import json

import numpy as np
import pytest
from pytest import approx
from validation import agrees

from stormgis import InputError, calc
from stormgis.cli import main
from stormgis.hydrology.demand import fire_by_building, operating_storage

DAILY = {"flow_unit": "m3/d"}
HOURLY = [
    2170, 2100, 2020, 1970, 1980, 2080, 3630, 5190, 5620, 5900, 6040, 6320,
    6440, 6370, 6320, 6340, 6640, 7320, 9333, 8320, 5050, 2570, 2470, 2290,
]  # fmt: skip
TOWN = {"population": 60000, "per_capita": 200}


def test_demand_by_zone():
    ours = calc(
        "zone_demand",
        zones="Industry, Mosque, Towers, Beds, Staff, School, Commerce, Park, University, Houses",
        area=[30, 2, 50, 10, 0, 5, 120, 15, 60, 200],
        population=[0, 2000, 0, 200, 400, 1500, 0, 0, 10000, 0],
        density=[0, 0, 350, 0, 0, 0, 200, 0, 0, 70],
        per_capita=[0, 50, 450, 700, 300, 200, 0, 0, 200, 450],
        per_area=[30000, 0, 0, 0, 0, 0, 30000, 15000, 0, 0],
    )
    assert [row["volume"] for row in ours["zones"]] == approx([900, 100, 7875, 140, 120, 300, 3600, 225, 2000, 6300])
    example = "Notes, demand by zone"
    agrees(example, "Demand (m³/d)", "21560", ours["volume"], "houses at 450 L/day, printed 400 in the solution")
    agrees(example, "People", "69600", ours["population"])
    agrees(example, "Use per head (L/day)", "310", ours["per_capita"])


def test_land_with_no_people_has_no_use_per_head():
    ours = calc("zone_demand", area=[2, 0], per_area=[43200, 0])
    assert (ours["q_average"], ours["per_capita"], ours["note"]) == (1, None, "No demand in: 2.")


def test_peaks_now_and_in_thirty_years():
    ours = calc("water_demand", **TOWN, **DAILY, growth="compound", growth_rate=0.02, growth_years=30, use_growth=0.1)
    example = "Notes, town of 60,000"
    agrees(example, "People in 30 years", "108682", ours["population"], "printed 108,680")
    agrees(example, "Use per head in 30 years (L/day)", "212.4", ours["per_capita"])
    for period, now, then, printed in (
        ("month", "16800", "32311", "32,317"),
        ("day", "21600", "41542", "41,550"),
        ("hour", "32400", "62313", "62,325"),
    ):
        agrees(example, f"Maximum {period} now (m³/d)", now, ours[f"now_{period}"])
        note = f"printed {printed}, from a rounded use per head"
        agrees(example, f"Maximum {period} in 30 years (m³/d)", then, ours[f"q_{period}"], note)


@pytest.mark.parametrize(("days", "factor"), [(1, 1.8), (7, 1.4817), (30, 1.2810), (1 / 24, 2.4734)])
def test_goodrich(days, factor):
    ours = calc("water_demand", **TOWN, **DAILY, peak_days=days)
    assert (ours["q_goodrich"], ours["now_day"]) == (approx(12000 * factor, 1e-4), None)


def test_a_community_with_a_six_storey_building():
    example, fire = "Notes, community of 22,000", calc("fire_flow", floor_area=6000, fire_c=1, storeys=6, **DAILY)
    ours = calc("design_flow", population=22000, per_capita=600, fire_flow=fire["fire_flow"], **DAILY)
    agrees(example, "Fire flow (m³/d)", "24787", fire["fire_flow"])
    agrees(example, "Average day (m³/d)", "13200", ours["q_average"])
    agrees(example, "Maximum day (m³/d)", "23760", ours["q_day"])
    agrees(example, "Peak hour (m³/d)", "35640", ours["q_hour"])
    agrees(example, "Drawn on the day of a fire (1000 m³)", "34", ours["volume"] / 1000)
    agrees(
        example, "Design flow (m³/d)", "48547", ours["q_design"], "printed 35,640, with the fire spread over the day"
    )
    assert ours["governs"] == "maximum day with fire" and "35640 m³/d" in ours["note"]


def test_a_city_whose_fire_flow_is_over_the_cap():
    example, city = "Notes, city of 225,000", {"population": 225000, "flow_unit": "m3/h"}
    free, capped = calc("fire_flow", **city, capped=False), calc("fire_flow", **city)
    agrees(example, "Fire flow (m³/h)", "2952.9", free["fire_flow"], "with the cap of 1500 lifted")
    assert capped["fire_flow"] == 1500 and "Capped at 1500" in capped["note"] and "above the cap" in free["note"]
    ours = calc("design_flow", **city, per_capita=600, fire_flow=free["fire_flow"])
    agrees(example, "Maximum day (m³/d)", "243000", ours["q_day"] * 24)
    agrees(example, "Drawn on the day of a fire (1000 m³)", "273", ours["volume"] / 1000)
    agrees(example, "Design flow (m³/d)", "364500", ours["q_design"] * 24)
    assert (ours["governs"], ours["note"]) == ("peak hour", None)


def test_the_caps_and_durations_of_fires():
    assert fire_by_building(np.full(3, 1e6), 1, np.array([1, 2, np.nan])) * 60 == approx([23, 32, 32])
    assert [calc("fire_flow", units="us", floor_area=1e6, storeys=n)["fire_flow"] for n in (1, 2)] == [6000, 8000]
    assert calc("fire_flow", units="us", floor_area=10000, fire_c=1.5)["fire_flow"] == 2700
    assert [calc("fire_flow", population=n)["fire_duration"] for n in (2500, 2501)] == [240, 600]
    assert calc("fire_flow", population=2e7, flow_unit="m3/h")["fire_flow"] == 1500  # the formula alone is negative
    both = calc("fire_flow", population=1000, floor_area=6000)
    assert both["fire_flow"] == both["by_building"] > both["by_population"]


def test_operating_storage_for_steady_pumping():
    example, ours = "Notes, operating storage", calc("storage", units="us", hourly_demand=HOURLY)
    agrees(example, "Drawn in the day (gal)", "6868980", ours["day_volume"])
    agrees(example, "Pumped in an hour (gal)", "286207.5", ours["pump_rate"] * 60)
    agrees(example, "Storage for 24 hours of pumping (gal)", "1465275", ours["operating"])
    assert (ours["full_at"], ours["empty_at"], ours["fire"]) == (7, 21, None)


def test_operating_storage_for_twelve_hours_of_pumping():
    """From 6 to 18 the pumps outrun every hour's demand, so the tank holds what the table draws in the other hours."""
    ours = calc("storage", units="us", hourly_demand=HOURLY, pump_start=6, pump_hours=12)
    night = str(739200 + 6868980 - 5067000)
    note = "its figure is missing: from the table's cumulative demand, with pumping from 6 to 18"
    agrees("Notes, operating storage", "Storage for 12 hours of pumping (gal)", night, ours["operating"], note)
    assert (ours["empty_at"], ours["full_at"], ours["pump_rate"]) == (6, 18, approx(6868980 / 720))


@pytest.mark.parametrize(("start", "hours"), [(6, 12), (18, 12), (22.5, 7.25), (24, 24), (3.25, 24), (0, 0.5)])
def test_any_pumping_hours_agree_with_a_tank_filled_by_the_minute(start, hours):
    running = (np.arange(1440) - start * 60) % 1440 < hours * 60
    level = np.cumsum(running * sum(HOURLY) / hours - np.repeat(HOURLY, 60))
    ours = calc("storage", units="us", hourly_demand=HOURLY, pump_start=start, pump_hours=hours)
    assert ours["operating"] == approx(np.ptp(level))
    assert operating_storage(HOURLY, start, hours) == approx(np.ptp(level) * 60)


def test_fire_and_emergency_storage():
    ours = calc("storage", q_day=10000, operating_share=0.2, fire_flow=12000, fire_duration=240, **DAILY)
    assert [ours[part] for part in ("operating", "fire", "emergency", "total")] == approx([2000, 2000, 1000, 5000])
    assert calc("storage", q_day=2400, hourly_demand=[0, 7] * 12, **DAILY)["operating"] == approx(100)


def test_the_chart_keeps_the_case_of_its_name(tmp_path, capsys):
    chart = tmp_path / "Mass Curve.svg"
    assert main(["calc", "storage", f"hourly_demand={HOURLY}", "UNITS=US", f"chart={chart}", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["mass_curve"]) == 25
    assert "Operating storage: 1,465,275 gal" in chart.read_text("utf-8")
    with pytest.raises(InputError, match="Cannot write"):
        calc("storage", hourly_demand=HOURLY, chart=tmp_path / "absent" / "mass.png")


@pytest.mark.parametrize(
    ("name", "inputs", "message"),
    [
        ("zone_demand", {"population": [1, 2]}, "need a rate"),
        ("zone_demand", {"population": 100, "per_capita": [1, 2]}, "population has 1, for 2 zones"),
        ("zone_demand", {"population": 9, "area": 1, "density": 9, "per_capita": 99}, "Zone 1 has both"),
        ("water_demand", {**TOWN, "hour_peak": 1.5}, "over the average"),
        ("water_demand", {**TOWN, "growth_rate": 0.02}, "does not use growth_rate"),
        ("fire_flow", {}, "needs population"),
        ("design_flow", TOWN, "needs fire_flow"),
        ("storage", {"hourly_demand": []}, "not of the form"),
        ("storage", {"hourly_demand": [1] * 25}, "needs 24 values"),
        ("storage", {"hourly_demand": [0] * 24}, "every value is zero"),
        ("storage", {"q_day": 9, "pump_hours": 12}, "does not use pump_hours"),
        ("storage", {"hourly_demand": HOURLY, "chart": "mass.gpkg"}, "ends in .png"),
    ],
)
def test_bad_input_is_refused(name, inputs, message):
    with pytest.raises(InputError, match=message):
        calc(name, **inputs)
