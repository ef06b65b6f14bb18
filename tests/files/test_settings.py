"""Standards, carried settings and units."""

import json

import numpy as np
import pandas as pd
import pyogrio
import pytest
from networks import FEET, save
from pytest import approx
from street import RAIN, again, assert_same, street

import stormgis
from stormgis import InputError
from stormgis.files.choices import Choices
from stormgis.files.standards import parse_value

FOOT, ACRE = 0.3048, 0.40468564224  # in m and ha


@pytest.fixture
def write(tmp_path):
    def write(text, name="city.toml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def first(tmp_path):
    return tmp_path / "first.gpkg"


def design(network=None, **options):
    return stormgis.design(network, **({} if network else {**street(), "idf_formula": RAIN}), **options)


def cover(result):
    return result.pipes.cover[0]


def carried(path):
    table = pyogrio.read_dataframe(path, layer="stormgis_settings")
    return {row.name: (json.loads(row.value), row.source) for row in table.itertuples()}


def test_settings_and_a_rainfall_table_pass_down_a_chain(write, first, tmp_path):
    idf = write("minutes,2,10\n5,100,150\n60,25,40\n", "idf.csv")
    designed = stormgis.design(**street(), idf=idf, return_period=10, min_cover=1.4, output=first)
    idf.unlink()
    levelled = stormgis.levels(first, output=tmp_path / "second.gpkg")
    assert_same(designed, design(levelled.path))
    assert stormgis.analyze(levelled.path).pipes.q_design.tolist() == approx(designed.pipes.q_design.tolist())
    assert design(levelled.path, return_period=2).pipes.intensity[0] == approx(100 * 2 ** (np.log(0.25) / np.log(12)))


def test_new_rainfall_of_either_kind_replaces_the_carried(write, first, tmp_path):
    design(output=first)
    tabled = design(first, idf=write("minutes,i\n10,50\n60,20\n", "idf.csv"), output=tmp_path / "second.gpkg")
    assert design(tabled.path).pipes.intensity[0] == approx(50)
    assert design(tabled.path, idf_formula=[600, 10, 1]).pipes.intensity[0] == approx(30)


def test_set_wins_over_the_standard_and_that_over_what_is_carried(write, first):
    standard = write('units = "si"\nmin_cover = 1.6')
    design(min_cover=1.3, min_diameter=600, output=first)
    assert cover(design(first)) == approx(1.3)
    assert cover(design(first, standard=standard, min_cover=1.9)) == approx(1.9)
    under_standard = design(first, standard=standard)
    assert (cover(under_standard), under_standard.pipes.diameter[0]) == approx((1.6, 600))


def test_a_standard_is_carried_until_another_is_named(write, first):
    standard = write("min_cover = 1.6")
    design(standard=standard, output=first)
    standard.unlink()
    assert cover(design(first)) == approx(1.6)
    assert cover(design(first, standard="generic")) == approx(1.0)


def test_a_network_carries_its_settings_when_its_pipes_are_replaced(first):
    design(min_cover=1.3, output=first)
    assert cover(design(first, pipes=street()["pipes"])) == approx(1.3)


def test_a_standard_extends_another_in_other_units_and_cites_its_sources(write, first):
    write('units = "us"\nmin_cover = { value = 5, source = "County 3.2" }\nmin_diameter = 36', "county.toml")
    result = design(standard=write('extends = "county.toml"\nunits = "si"\nmin_diameter = 450'), output=first)
    assert (cover(result), result.pipes.diameter[0]) == approx((5 * FOOT, 450))
    assert carried(first)["min_cover"] == (approx(5 * FOOT), "County 3.2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min_covr = 1", r"min_covr' in .*city.toml. Did you mean 'min_cover'"),
        ("[us]\nmin_covr = 1", "Did you mean 'min_cover'"),
        ('extend = "generic"', "Did you mean 'extends'"),
        ("min_cover = 99", r"min_cover in .*city.toml: 99 is out of range"),
        ('extends = "city.toml"', "extends itself"),
        ('extends = "lost.toml"', "lost.toml"),
        ('extends = ["generic"]', "one standard"),
        ('units = "metric"', "not a choice"),
    ],
)
def test_a_faulty_standard_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        design(standard=write(text))


def test_a_standard_whose_units_are_in_doubt_is_refused(write):
    with pytest.raises(InputError, match="which units min_cover"):
        design(standard=write("min_cover = 3"), units="us")


def test_units_follow_the_crs_or_in_degrees_the_standard(write):
    def length(frames, **options):
        return stormgis.levels(**frames, **options).pipes["length"][0]

    us, degrees = write('units = "us"'), {name: frame.to_crs(4326) for name, frame in street().items()}
    assert length(street(FEET)) == approx(100, rel=1e-3)
    assert length(street(), standard=us) == approx(100, rel=1e-3)
    assert length(street(), units="us") == approx(100 / FOOT, rel=1e-3)
    assert length(degrees) == approx(100, rel=1e-3)
    assert length(degrees, standard=us) == approx(100 / FOOT, rel=1e-3)


def assert_converted(si, us):
    factors = {
        "pipes": {"diameter": 25.4, "length": FOOT, "invert_dn": FOOT, "hgl_up": FOOT, "cover": FOOT, "slope": 1}
        | {"q_design": FOOT**3, "q_full": FOOT**3, "velocity": FOOT, "intensity": 25.4, "tc": 1, "sum_ca": ACRE},
        "manholes": {"rim": FOOT, "hgl": FOOT, "freeboard": FOOT, "area": ACRE, "inflow": FOOT**3},
    }
    for layer, fields in factors.items():
        for name, factor in fields.items():
            np.testing.assert_allclose(us.layers[layer][name] * factor, si.layers[layer][name], 1e-7, err_msg=name)


def test_a_stored_result_converts_to_other_units_and_back(write, first, tmp_path):
    idf = write("minutes,10\n5,150\n60,40\n", "idf.csv")
    si = stormgis.design(
        **street(B={"inflow": 0.02}), idf=idf, min_cover=1.3, tailwater=96.5, exact_rational=True, output=first
    )
    us = design(first, units="us", output=tmp_path / "us.gpkg")
    assert_converted(si, us)
    assert_converted(si, design(us.path))
    assert_same(si, design(us.path, units="si"))


def test_si_and_us_inputs_give_one_design(write):
    standard = write('units = "si"\ndiameters = [300, 375, 450, 600]\nmin_diameter = 300\nidf_formula = [900, 8, 0.7]')
    frames = street(B={"inflow": 0.02})
    si = stormgis.design(**frames, standard=standard, min_cover=1.2)
    frames["manholes"][["rim", "area", "inflow"]] /= [FOOT, ACRE, FOOT**3]
    assert_converted(
        si, stormgis.design(**frames, standard=standard, units="us", min_cover=1.2 / FOOT, exact_rational=True)
    )


def test_flow_unit_applies_to_fields_in_and_out_and_converts_in_a_chain(first, tmp_path):
    litres = stormgis.design(**street(A={"inflow": 20.0}), idf_formula=[720, 0, 1], flow_unit="L/s", output=first)
    assert litres.pipes.q_design[0] == approx(20 + 0.7 * 0.5 * 72 / 0.36)
    assert design(first).pipes.q_design[0] == approx(90)
    assert design(first, flow_unit="m3/s").pipes.q_design[0] == approx(0.09)
    assert stormgis.analyze(**again(litres), idf_formula=[720, 0, 1]).pipes.q_design[0] == approx(90)


def test_layers_keep_their_units_without_the_file_that_carried_them(tmp_path):
    us = design(units="us")
    copy = save(tmp_path / "copy.gpkg", again(us))
    assert stormgis.analyze(copy).pipes.q_full.tolist() == approx(us.pipes.q_full.tolist())


def test_features_merged_from_results_in_different_units_are_refused():
    si = design()
    us = stormgis.levels(**again(si), units="us")
    with pytest.raises(InputError, match="different units"):
        stormgis.analyze(pipes=pd.concat([si.pipes[:1], us.pipes[1:]]), manholes=si.manholes)


def test_a_lone_storm_that_is_not_the_standards_is_used_with_a_warning(write, first, caplog):
    idf = write("minutes,2\n5,150\n60,40\n", "idf.csv")
    stormgis.design(**street(), idf=idf, standard=write("return_period = 25"), output=first)
    assert "25-year" in caplog.text
    assert carried(first)["return_period"][0] == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_standard_saved_on_windows(tmp_path, first, encoding):
    text = '# Québec\r\nunits =\xa0"si"\r\nmin_cover = { value = 1.6, source = "Règlement 4" }\r\n'
    (tmp_path / "city.toml").write_bytes(text.encode(encoding))
    assert cover(design(standard=tmp_path / "city.toml", output=first)) == approx(1.6)
    assert carried(first)["min_cover"][1] == "Règlement 4"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nmin_cover = 1,5", "line 2.*min_cover = 1,5"),
        ("\n", "is empty"),
        ("#" * 500_001, "over 0.5 MB"),
        ("a." * 200_000 + "a = 1", "over 20 parts"),
        ("diameters = " + "[" * 100_000, "nested too deeply"),
        ('idf_formula = {10 = [900, 8, 0.7], "10.0" = [800, 8, 0.7]}', "twice"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unreadable_standard_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_settings(write(text))


def read_settings(standard):
    return Choices({}, str(standard), None).resolve("si")[0]


def test_a_chain_of_standards_has_a_limit(write):
    paths = [write(f'extends = "{at - 1}.toml"' if at else "min_cover = 1.6", f"{at}.toml") for at in range(21)]
    assert read_settings(paths[19]).min_cover == 1.6
    with pytest.raises(InputError, match="extends over 19 files"):
        read_settings(paths[20])


def test_a_return_period_with_decimals_needs_no_quotes(write):
    standard = write("idf_formula = {2.33 = [600, 10, 1], 10 = [900, 10, 1]}")
    assert stormgis.design(**street(), standard=standard, return_period=2.33).pipes.intensity[0] == approx(30)


def test_an_oversize_value_is_refused():
    with pytest.raises(InputError, match="over 500,000 characters"):
        parse_value("1" * 500_001)
