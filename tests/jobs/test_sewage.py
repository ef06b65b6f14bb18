"""Sewage, infiltration and growth, carried down networks."""

import math

import numpy as np
import pytest
from networks import FEET, layers, run
from pytest import approx
from validation import agrees

import stormgis
from stormgis import InputError

DAY = 86400
PLAIN = {"system": "sanitary", "per_capita": 200, "return_factor": 1.0, "flow_unit": "m3/d"}
PIPES = [("A", "C", {}), ("B", "C", {}), ("C", "O", {})]


def fork(a, b, c=None):
    """Two head pipes of 100 m, and a third below them."""
    return {
        "A": (0, 100, {"rim": 12.0, **a}),
        "B": (-100, 0, {"rim": 12.0, **b}),
        "C": (0, 0, {"rim": 11.0, **(c or {})}),
        "O": (100, 0, {"rim": 10.0, "kind": "outfall"}),
    }


TOWN = fork({"population": 1000}, {"population": 3000})


def flows(nodes=TOWN, **settings):
    return run("design", nodes, PIPES, **{**PLAIN, **settings})[0]


@pytest.mark.parametrize(
    ("settings", "head", "trunk"),
    [
        ({}, 1 + 14 / 5, 1 + 14 / 6),
        ({"peaking": "babbitt"}, 5, 5 / 4**0.2),
        ({"peaking": "babbitt_industrial"}, 4, 4 / 4**0.2),
        ({"peaking": "babbitt", "max_peaking": 4}, 4, 5 / 4**0.2),
        ({"peaking": 2.5}, 2.5, 2.5),
    ],
)
def test_the_population_is_summed_before_it_is_peaked(settings, head, trunk):
    pipes = flows(**settings).loc[["A-C", "C-O"]]
    assert pipes.sum_pop.tolist() == [1000, 4000]
    assert pipes.peaking.tolist() == approx([head, trunk])
    assert pipes.q_design.tolist() == pipes.q_peak.tolist() == approx([200 * head, 800 * trunk])
    assert (pipes.q_average.tolist(), pipes.q_min.tolist()) == (approx([200, 800]), approx([100, 400]))


def test_a_pipe_that_serves_nobody_has_no_flow_and_no_factor():
    pipe = flows(fork({}, {"population": 999}), peaking="babbitt").loc
    assert (pipe["A-C"].q_design, pipe["C-O"].sum_pop) == (0, 999)
    assert np.isnan(pipe["A-C"].peaking)


def test_trade_is_peaked_and_a_known_inflow_is_not():
    nodes = fork({"population": 1000, "inflow": 50.0}, {"trade_flow": 300.0, "trade_area": 10.0})
    assert flows(nodes, trade_rate=30_000).q_design["C-O"] == approx(800 * (1 + 14 / 6) + 50)
    assert flows(nodes, trade_rate=30_000, trade_peaking=2).q_design["C-O"] == approx(200 * 3.8 + 1200 + 50)
    with pytest.raises(InputError, match=r"Structure B .* `trade_rate`"):
        flows(nodes)


def test_infiltration_is_added_unpeaked_by_length_and_by_area():
    nodes = fork({"population": 1000, "sewer_area": 4.0}, {"population": 3000, "area": 6.0})
    pipes = flows(nodes, peaking=3, infiltration=20_000, area_infiltration=5000)
    assert pipes.q_infil.tolist() == approx([2 + 20, 2 + 30, 6 + 50], rel=1e-3)
    assert pipes.q_design.tolist() == approx(pipes.sum_pop * 0.6 + pipes.q_infil)


def test_infiltration_by_diameter_is_that_of_the_sizes_designed():
    pipes = flows(fork({"population": 9000}, {"population": 30_000}), size_infiltration=500)
    assert pipes.diameter.min() > 200
    assert pipes.q_infil["C-O"] == approx((0.5 * pipes.diameter * pipes.length / 1000).sum())


def test_a_split_divides_the_people_and_they_are_peaked_as_one_where_it_joins():
    nodes = {**fork({}, {}), "H": (-100, 100, {"rim": 13.0, "population": 4000})}
    pipes = run("design", nodes, [("H", "A", {"split": 0.25}), ("H", "B", {}), *PIPES], **PLAIN)[0]
    peak = 800 * (1 + 14 / 6)
    assert pipes.q_design[["H-A", "H-B", "C-O"]].tolist() == approx([peak / 4, peak * 3 / 4, peak])
    assert pipes.sum_pop[["A-C", "C-O"]].tolist() == approx([1000, 4000])


def test_a_combined_sewer_carries_the_storm_on_top_of_the_dry_peak():
    nodes = fork({"population": 1000, "area": 2.0, "runoff_c": 0.5}, {"population": 3000})
    pipe = flows(nodes, system="combined", idf_formula=[36, 0, 0]).loc["C-O"]
    assert (pipe.q_peak, pipe.q_design - pipe.q_peak) == approx((800 * (1 + 14 / 6), 0.1 * DAY))
    with pytest.raises(InputError, match="no rainfall"):
        flows(nodes, system="combined")


def test_us_units_are_gallons_and_miles():
    settings = {"per_capita": 100, "peaking": 4, "infiltration": 5280, "flow_unit": "mgd"}
    pipes = run("design", TOWN, PIPES, FEET, **{**PLAIN, **settings})[0]
    assert (pipes.q_design["C-O"], pipes.q_infil["C-O"]) == approx((1.6003, 300e-6), rel=1e-3)
    assert run("design_sanitary", fork({"population": 5}, {}), PIPES, FEET)[0].diameter.tolist() == approx([8] * 3)


def test_a_chained_job_does_not_grow_the_population_again(tmp_path):
    growth = {"growth": "compound", "growth_rate": 0.02, "growth_years": 20, "per_capita_growth": 1}
    first = stormgis.design(**layers(TOWN, PIPES), **PLAIN, **growth, output=tmp_path / "a.gpkg")
    for result in (first, stormgis.design(first.path), stormgis.analyze(first.path)):
        assert result.pipes.q_average.max() == approx(4000 * 1.02**20 * 0.22)
        assert result.manholes.population.sum() == 4000


def test_design_sanitary_is_design_with_that_system():
    ours, theirs = run("design_sanitary", TOWN, PIPES)[0], run("design", TOWN, PIPES, system="sanitary")[0]
    assert ours.equals(theirs)
    with pytest.raises(InputError, match=r"No water enters.*`population`"):
        run("design_sanitary", fork({}, {}), PIPES)


def test_a_change_of_system_leaves_the_other_systems_values_behind(tmp_path):
    standard = tmp_path / "town.toml"
    standard.write_text('units = "si"\n[storm]\nmin_diameter = 450\n[sanitary.si]\nper_capita = 100\n')
    nodes = fork({"population": 100, "inflow": 0.001}, {})
    storm = stormgis.design(**layers(nodes, PIPES), standard=standard, min_cover=2, output=tmp_path / "a.gpkg")
    sanitary = stormgis.design_sanitary(storm.path, output=tmp_path / "b.gpkg")
    again = stormgis.design(sanitary.path, system="storm")
    assert [result.pipes.diameter.min() for result in (storm, sanitary, again)] == [450, 200, 450]
    assert sanitary.pipes.q_average.max() == approx(0.001 + 100 * 0.08 / DAY)
    assert sanitary.pipes.cover.min() == approx(2)
    assert "q_average" not in again.pipes or again.pipes.q_average.isna().all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"peaking": "harman"}, "harmon"),
        ({"peaking": 0.5}, "out of range"),
        ({"area_infiltration": -0.5}, "out of range"),
        ({"area_infiltration": 100}, "no structure has an area"),
        ({"growth": "geometric", "growth_rate": 0.02}, "`growth_years`"),
        ({"growth": "geometric", "growth_years": 10}, "`growth_rate` or `census`"),
        ({"growth": "logistic", "growth_years": 10, "growth_rate": 0.02}, "`saturation`"),
        ({"growth": "logistic", "growth_years": 10, "census": [[1990, 1], [2000, 2], [2010, 5]]}, "No logistic"),
        ({"growth": "arithmetic", "growth_years": 50, "growth_rate": -0.1}, "multiplies the population by -4"),
    ],
)
def test_settings_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        flows(**settings)


def test_the_textbooks_forecasts():
    census = [[1960, 70_000], [1970, 82_000], [1980, 95_000], [1990, 105_000], [2000, 115_000]]
    for growth, record, published, note in (
        ("arithmetic", census, "126250", ""),
        ("geometric", census, "130196", "printed 130,182, from a rounded rate"),
        ("logistic", [[1960, 30_000], [1980, 90_000], [2000, 250_000]], "392679", "printed 1,180,000, from α of 2000"),
    ):
        ours = stormgis.calc("forecast", growth=growth, census=record, growth_years=10)
        agrees("Textbook, forecasts", f"Population in 2010, {growth}", published, ours["population"], note)
    assert ours["limit"] == approx(1_530_000)
    by_rate = stormgis.calc(
        "forecast", growth="logistic", population=100, saturation=2, growth_rate=0.1, growth_years=10
    )
    assert by_rate["population"] == approx(200 / (1 + math.exp(-1)))


def test_the_textbooks_city_today_and_in_ten_years():
    city = {"population": 150_000, "per_capita": 100, "flow_unit": "m3/d"}
    growth = {"growth": "geometric", "growth_rate": 0.02, "growth_years": 10, "per_capita_growth": 2}
    for year, more, average, factor, peak, printed in (
        (2009, {}, "12000", "1.86", "22340", "22,320"),
        (2019, growth, "17588", "1.8", "31630", "31,658"),
    ):
        ours, example = stormgis.calc("sewage", **city, **more), "Textbook, wastewater of a city"
        agrees(example, f"Average in {year} (m³/d)", average, ours["q_average"])
        agrees(example, f"Harmon's factor in {year}", factor, ours["peaking"])
        agrees(example, f"Peak in {year} (m³/d)", peak, ours["q_peak"], f"printed {printed}, from the rounded factor")


def test_the_lectures_town_of_80000():
    pipe = run("design_sanitary", fork({"population": 80_000}, {}), PIPES, standard="india")[0].loc["C-O"]
    for name, published in (("q_average", "0.14"), ("q_peak", "0.42"), ("q_min", "0.047")):
        agrees("Sewer lectures, example 5", f"`{name}` from 80,000 people (m³/s)", published, pipe[name])


# Table 16.1 by line: manholes, length, hectares added, and the flow in m³/min. Line 0 brings 5,725 people.
ALLEY = ((90, 1.0, "0.10"), (90, 0.7, "0.18"), (90, 0.7, "0.25"), (120, 1.2, "0.38"))
LINES = [(23, 22, 87, 57.25, "5.96")]
for head, below, flow in ((18, 17, "6.34"), (13, 12, "6.71"), (8, 7, "7.09")):
    LINES += [(head + step, head + step + 1, *line) for step, line in enumerate(ALLEY)]
    LINES += [(head + 4, below, 87, 0, flow)]
LINES += [(7, 6, 120, 1.2, "7.21"), (6, 5, 120, 0.9, "7.31"), (5, 4, 120, 1.2, "7.43"), (4, 3, 120, 1.1, "7.55")]
LINES += [(3, 2, 120, 1.1, "7.66"), (2, 1, 90, 0.7, "7.73")]
# Table 16-2 for lines 1 to 5: diameter, inverts, and the velocity at constant n.
LAID = {1: (200, 95.54, 93.92, "0.68"), 2: (200, 93.92, 92.75, "0.71"), 3: (200, 92.75, 91.73, "0.75")}
LAID |= {4: (200, 91.73, 90.89, "0.71"), 5: (380, 90.71, 90.362, "1.15")}


def test_the_textbooks_21_lines():
    area = {a: hectares for a, _, _, hectares, _ in LINES}
    place = {n: (100 * ((n - 3) % 5), 87 * ((n - 3) // 5)) for n in range(3, 24)} | {2: (-100, 0), 1: (-200, 0)}
    nodes = {str(n): (*xy, {"area": area.get(n)}) for n, xy in (place | {23: (400, 348)}).items()}
    laid = {line: dict(zip(("diameter", "invert_up", "invert_dn"), values)) for line, values in LAID.items()}
    links = [(str(a), str(b), {"length": run_, **laid.get(n, {})}) for n, (a, b, run_, *_) in enumerate(LINES)]
    settings = {"density": 100, "per_capita": 1500, "peaking": 1, "flow_unit": "m3/min", "manning_n": 0.013}
    pipes = run("analyze", nodes, links, **{**PLAIN, **settings})[0]
    assert pipes.sum_pop["2-1"] == approx(7425)
    for line, (*_, flow) in enumerate(LINES):
        assert pipes.q_design.iloc[line] == approx(float(flow), abs=0.00501)
    for line in (1, 4, 5, 10, 15, 21):
        agrees("Textbook Table 16.1", f"Flow in line {line} (m³/min)", LINES[line][-1], pipes.q_design.iloc[line])
    for line, (*_, velocity) in LAID.items():
        ours, note = pipes.velocity.iloc[line], "at constant n; the table reads a chart with varying n"
        agrees("Textbook Table 16.1", f"Velocity in line {line} (m/s)", velocity, ours, note)


def test_the_foundation_drains_of_table_5_10():
    """The crescent's second leg starts afresh beside 5A. Below 5A, the printed sums are not those of the units."""
    rows = [
        ("1A", "2A", 18, "1.38"), ("2A", "3A", 11, "2.22"), ("3A", "4A", 22, "3.90"), ("4A", "5A", 9, "4.59"),
        ("5B", "6A", 23, "1.76"), ("6A", "7A", 14, "2.83"), ("7A", "8A", 9, "3.52"), ("9A", "10A", 30, "2.30"),
        ("10A", "11A", 17, "3.60"), ("5A", "8A", 13, "5.58"), ("8A", "11A", 10, "9.87"), ("11A", "13A", 19, "14.92"),
    ]  # fmt: skip
    notes = {"5A": "60 + 13 units; printed 8.11, for 106", "8A": "73 + 46 + 10 units; printed 8.87, for 116"}
    notes["11A"] = "129 + 47 + 19 units; printed 10.30, for 135"
    place = {
        "1A": (0, 4), "2A": (0, 3), "3A": (0, 2), "4A": (0, 1), "5A": (0, 0), "5B": (0, -1), "6A": (0, -2),
        "7A": (1, -1), "8A": (1, 0), "9A": (2, 2), "10A": (2, 1), "11A": (2, 0), "13A": (3, 0),
    }  # fmt: skip
    units = {a: count for a, _, count, _ in rows}
    nodes = {n: (90 * x, 90 * y, {"rim": 20.0 + abs(y) - x, "basements": units.get(n)}) for n, (x, y) in place.items()}
    links = [(a, b, {}) for a, b, *_ in rows]
    pipes = run("design", nodes, links, system="foundation", standard="steel_pipe", flow_unit="L/s")[0]
    for a, b, _, flow in rows:
        agrees("Steel pipe Table 5.10", f"Flow in {a}-{b} (L/s)", flow, pipes.q_design[f"{a}-{b}"], notes.get(a, ""))
    assert (pipes.diameter == 200).all()


def told(result, code):
    return " ".join(result.issues.message[result.issues.code == code])


@pytest.mark.parametrize("standard", ["hec22", "charlotte", "conndot", "steel_pipe"])
def test_a_storm_standard_gives_way_to_the_generic_sanitary_criteria_and_says_so(standard, tmp_path):
    given = {**layers(TOWN, PIPES), **PLAIN, "units": "si", "material": "concrete"}
    generic = stormgis.design(**given)
    first = stormgis.design(**given, standard=standard, output=tmp_path / "first.gpkg")
    for name in ("diameter", "invert_up", "invert_dn"):
        assert first.pipes[name].tolist() == pytest.approx(generic.pipes[name].tolist())
    words = told(first, "generic_criteria")
    assert standard in words and "`min_diameter` 200 mm" in words and "`min_velocity` 0.6 m/s" in words
    assert told(stormgis.design(tmp_path / "first.gpkg"), "generic_criteria") == words
    assert told(generic, "generic_criteria") == told(first, "storm_limits") == ""


def test_a_files_own_limits_hold_in_a_sanitary_run(tmp_path):
    def designed(text):
        (tmp_path / "town.toml").write_text(f'extends = "hec22"\nunits = "si"\n{text}')
        return stormgis.design(**layers(TOWN, PIPES), **PLAIN, standard=tmp_path / "town.toml")

    plain, sanitary = designed("min_diameter = 375"), designed("[sanitary]\nmin_diameter = 375")
    assert plain.pipes.diameter.min() == sanitary.pipes.diameter.min() == 375
    assert "`min_diameter` 375 mm" in told(plain, "storm_limits") and told(sanitary, "storm_limits") == ""
    assert "min_velocity" in told(sanitary, "generic_criteria")
    assert "min_diameter" not in told(sanitary, "generic_criteria")
