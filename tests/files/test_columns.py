"""Columns are recognised by their names, and confirmed by their values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import FEET, METRES, layers, seeded
from pytest import approx

import stormgis
from stormgis.cli import main

RIMS, FLOORS = np.array([204.0, 203.5, 203.0, 202.5, 202.0]), np.array([202.0, 201.4, 200.8, 200.2, 199.6])
LAID = {"invert_up": FLOORS[:-1], "invert_dn": FLOORS[1:]}


def line(pipes=None, manholes=None, crs=METRES):
    """Four pipes in a row, 60 apart, with these columns."""
    frames = layers({n: (60 * at, 0, {}) for at, n in enumerate("ABCDE")}, [(*e, {}) for e in zip("ABCD", "BCDE")], crs)
    return {"pipes": frames["pipes"].assign(**pipes or {}), "manholes": frames["manholes"].assign(**manholes or {})}


def check(pipes=None, manholes=None, crs=METRES, **more):
    return stormgis.check(**line(pipes, manholes, crs), **more)


def codes(result):
    return [code for code in result.issues.code if code != "assumed_outfall"]


@pytest.mark.parametrize(
    ("up", "dn"),
    [("UPELEV", "DOWNELEV"), ("us_invert", "DS Invert"), ("UPSTREAMIN", "DOWNSTREAM"), ("INV_IN", "INV_OUT"),
     ("INV_OUT", "INV_IN"), ("FromInvert", "ToInvert"), ("InOffset", "OutOffset")],
)  # fmt: skip
def test_names_of_inverts(up, dn):
    pipes = check({up: FLOORS[:-1] + 0.1, dn: FLOORS[1:] + 0.2}, {"invert": FLOORS}).pipes
    assert (pipes.invert_up.tolist(), pipes.invert_dn.tolist()) == (approx(FLOORS[:-1] + 0.1), approx(FLOORS[1:] + 0.2))


def test_an_impervious_share_of_1_among_percentages_is_one_percent():
    result = check({**LAID, "diameter": 300}, {"IMPERV": [40, 65, 1, 0, 100]})
    assert (result.manholes.imperv.tolist(), codes(result)) == (approx([0.4, 0.65, 0.01, 0, 1]), [])


def test_swmm_offsets_above_the_floor_and_rims_from_depths():
    result = check({"InOffset": 0.0, "OutOffset": [0, 0.3, 0, 0]}, {"Elevation": FLOORS, "MaxDepth": RIMS - FLOORS})
    assert result.pipes.invert_dn.tolist() == approx([201.4, 201.1, 200.2, 199.6])
    assert result.manholes.rim.tolist() == approx(RIMS)


@pytest.mark.parametrize("name", ["INVERT", "invert"])
def test_an_invert_that_is_a_depth(name, caplog):
    depths = np.append((RIMS - FLOORS)[:-1], FLOORS[-1])
    result = check({"diameter": 300}, {"RIM": RIMS, name: depths})
    assert result.manholes.invert.tolist() == approx(FLOORS)
    assert f"{name} is read as a depth" in caplog.text and codes(result).count("reread") == 1


def test_low_inverts_on_a_coast_are_no_depths():
    assert check({}, {"RIM": RIMS - 199, "INVERT": FLOORS - 199}).manholes.invert.tolist() == approx(FLOORS - 199)


@pytest.mark.parametrize(("values", "role"), [(RIMS, "rim"), (FLOORS, "invert")])
def test_the_pipes_show_what_an_elevation_is(values, role):
    assert check(LAID, {"ELEVATION": values}).fields["manholes"] == {"id": "id", role: "ELEVATION"}


def test_an_elevation_that_nothing_explains_is_not_guessed(caplog):
    manholes = check({}, {"ELEVATION": RIMS}).manholes
    assert manholes.rim.isna().all() and manholes.invert.isna().all()
    assert "--field manholes.rim=ELEVATION" in caplog.text


def test_two_columns_that_fit_are_both_named(caplog):
    assert check({}, {"COVER_LEVEL": RIMS + 1, "RIMELEV": RIMS}).manholes.rim.tolist() == approx(RIMS)
    assert "RIMELEV and COVER_LEVEL both fit rim" in caplog.text


def test_the_id_is_the_column_that_the_pipes_name():
    frames = line({}, {"FACILITYID": list("vwxyz")})
    frames["manholes"] = frames["manholes"].rename(columns={"id": "MH_ID"})
    assert stormgis.check(**frames).manholes.id.tolist() == list("ABCDE")


@pytest.mark.parametrize(
    ("name", "sizes", "crs", "expected"),
    [
        ("DIA", [0.3, 0.3, 0.45, 0.6], METRES, [300, 300, 450, 600]),
        ("DIA", [20, 25, 40, 50], METRES, [200, 250, 400, 500]),
        ("DIA", [300, 0.375, 18, 600], METRES, [300, 375, 457.2, 600]),
        ("DIA_CM", [30, 30, 60, 60], METRES, [300, 300, 600, 600]),
        ("DIA", [1, 1.25, 1.5, 2], FEET, [12, 15, 18, 24]),
        ("DIA", [12, 15, 18, 24], FEET, [12, 15, 18, 24]),
        ("SPAN", [12, 15, 18, 24], FEET, [12, 15, 18, 24]),
    ],
)
def test_the_unit_of_sizes(name, sizes, crs, expected):
    first = check({name: sizes}, crs=crs)
    assert first.pipes.diameter.tolist() == approx(expected) and set(first.pipes["shape"]) == {"circular"}
    assert stormgis.check(**{n: first.layers[n] for n in ("pipes", "manholes")}).pipes.diameter.equals(
        first.pipes.diameter
    )


@pytest.mark.parametrize("sizes", [{"DIA": [12, 15, 18, 24]}, {"DIA": '12"'}, {"DIA_IN": 12}])
def test_inches_among_metres_are_a_warning_about_the_levels(sizes):
    result = check({**sizes, **LAID})
    assert result.pipes.diameter[0] == approx(304.8) and codes(result) == ["mixed_units"]


def test_sizes_that_may_be_in_two_units_are_refused_until_one_is_stated():
    with pytest.raises(stormgis.InputError, match=r"may be in cm or in.*--field pipes.diameter=DIA:cm"):
        check({"DIA": [30, 30, 60, 60]})
    assert check({"DIA": [30, 30, 60, 60]}, fields={"diameter": "dia:in"}).pipes.diameter[0] == approx(762)


def test_shapes_and_their_sizes():
    result = check({"SIZE": ["900x600", "900x600", "600", "600"], "PIPE_SHAPE": [None, "ELL", "Arched", "RO"], **LAID})
    assert result.pipes["shape"].tolist() == ["box", "elliptical", "circular", "circular"]
    assert (result.pipes.diameter.tolist(), result.pipes.width[:2].tolist()) == ([600] * 4, [900, 900])
    assert codes(result) == ["assumed_shape"] * 2


@pytest.mark.parametrize(
    ("name", "word", "shape"), [("MAINSHAPE", "Rectangular", "box"), ("shape", *["rectangular"] * 2)]
)
def test_only_our_own_rectangular_is_an_open_channel(name, word, shape):
    assert set(check({name: word, "HEIGHT": 600, "WIDTH": 900}).pipes["shape"]) == {shape}


@pytest.mark.parametrize("mark", [0, -9999, 999, 9999, -99999])
@pytest.mark.parametrize("datum", [0, 195])
def test_placeholders_are_missing_without_a_point(mark, datum, caplog):
    up, dn, rims = FLOORS[:-1] - datum, FLOORS[1:] - datum, RIMS - datum
    up[1] = dn[1] = rims[3] = mark
    result = check({"diameter": 300, "invert_up": up, "invert_dn": dn}, {"rim": rims})
    assert result.pipes.invert_up.tolist() == approx(FLOORS[:-1] - datum) and np.isnan(result.manholes.rim[3])
    assert codes(result) == ["inferred_invert"]


def test_999_is_a_level_in_the_hills():
    result = check({"diameter": 300, "invert_up": [1000.2, 999.6, 999, 998.4], "invert_dn": [999.6, 999, 998.4, 997.8]})
    assert result.pipes.invert_up[2] == 999 and codes(result) == []


def test_an_outfall_at_zero_may_be_the_only_invert():
    columns = {"kind": [None] * 4 + ["outfall"], "invert": [np.nan] * 4 + [0]}
    assert check({}, {"rim": RIMS - 200, **columns}).manholes.invert[4] == 0
    assert np.isnan(check({}, {"rim": RIMS, **columns}).manholes.invert[4])


def test_a_stray_level_is_one_point():
    result = check({"diameter": 300, **LAID, "invert_up": [202, 21.4, 200.8, 200.2]}, {"rim": RIMS})
    assert codes(result) == ["bad_value"] and result.pipes.invert_up[1] == approx(201.4)


def test_a_column_of_bad_values_is_one_point():
    nodes = {str(at): (50 * at, 0, {"runoff_c": 60}) for at in range(40)}
    result = stormgis.check(**layers(nodes, [(str(at), str(at + 1), {}) for at in range(39)]))
    assert codes(result).count("bad_value") == 1 and set(result.manholes["flags"]) == {"bad_value"}


def test_a_length_in_other_units_gives_way_to_the_geometry():
    assert check({"LENGTH": 60 / 0.3048}).pipes["length"].tolist() == approx([60] * 4)


def test_z_on_the_ground_is_no_invert():
    frames = line({}, {"rim": RIMS})
    frames["pipes"].geometry = frames["pipes"].force_3d(RIMS[:-1])
    assert stormgis.check(**frames).pipes.invert_up.isna().all()


def test_what_is_left_out_stays_so_down_a_chain():
    columns = {"STATUS": ["Abandoned", "Active", "To be abandoned", "Active"], "TYPE": ["Gravity"] * 3 + ["Force main"]}
    first = check({"diameter": 300, **LAID, **columns})
    for result in (first, stormgis.check(pipes=first.pipes, manholes=first.manholes)):
        assert result.pipes["flags"].fillna("").tolist() == ["abandoned", "", "", "force_main"]
        assert codes(result) == ["abandoned", "force_main"]
    assert check(columns, fields={"status": "", "type": ""}).pipes["length"].notna().all()


def test_layers_whose_ids_collide_merge_with_one_line(caplog):
    frames = line({"diameter": 300, **LAID, "from_id": [1, 2, 3, 1], "to_id": [2, 3, 1, 1]})
    points = frames["manholes"].assign(id=[1, 2, 3, 1, 1])
    result = stormgis.check(pipes=frames["pipes"], inlets=points[:3], manholes=points[3:4], outfalls=points[4:])
    assert result.pipes.to_id.tolist() == ["2", "3", "1", "1_3"] and codes(result) == []
    assert caplog.text.count("also in another layer") == 2


def test_a_mapping_is_saved_edited_and_used_again(tmp_path):
    frames, saved = line({"DIA": 0.3, "Lined Ø": 10}, {"TOP": RIMS}), tmp_path / "town.toml"
    first = stormgis.check(**frames, fields={"rim": "TOP"}, save_fields=saved)
    assert 'diameter = "DIA:m"' in saved.read_text("utf-8")
    assert stormgis.check(**frames, fields=saved).fields == first.fields
    for name, frame in frames.items():
        frame.to_file(tmp_path / "town.gpkg", layer=name)
    command = ["check", str(tmp_path / "town.gpkg"), "-o", str(tmp_path / "out.gpkg"), f"--fields={saved}"]
    assert main([*command, "--field", "diameter=Lined Ø:in", f"--save-fields={saved}"]) == 0
    result = stormgis.check(**frames, fields=saved)
    assert (result.pipes.diameter[0], result.manholes.rim[0]) == (approx(254), 204)


@pytest.mark.parametrize(
    ("text", "message"),
    [("[pipes", "is not TOML"), ("[pipes]\nid = 3", "in quotes"), ('[pipes]\nid = "idd"', "Did you mean 'id'"),
     ('[pipes]\ndiameter = "id:rods"', "not a unit of diameter"), ('[pipes]\ndiam = "id"', "pipes.diameter")],
)  # fmt: skip
def test_a_faulty_mapping_gets_a_message(tmp_path, text, message):
    (tmp_path / "town.toml").write_text(text)
    with pytest.raises(stormgis.InputError, match=message):
        check(fields=tmp_path / "town.toml")


NAMES = (
    "DIA SPAN RISE UPELEV DOWNELEV InOffset OutOffset SLOPE LENGTH Shape TYPE STATUS FROMMH FACILITYID Roughness "
    "US_DEPTH RIMELEV INVERT ELEVATION DEPTH Ymax Stage kind area diameter invert_up rim locked barrels"
)
CELLS = st.one_of(
    st.sampled_from([None, 0, -1, 0.3, 2, 12, 300, 200.5, 999, -9999, 1e300, np.inf, True]),
    st.sampled_from(["", "NA", "1,200", "600x900", '12"', "1:0", "0x0", "box", "Abandoned", "A", "1e999", "é"]),
)
COLUMNS = st.dictionaries(st.sampled_from(NAMES.split()), st.lists(CELLS, min_size=5, max_size=5), max_size=10)


@seeded(150)
@given(pipes=COLUMNS, manholes=COLUMNS, structures=st.sampled_from([0, 1, 5]))
def test_any_columns_give_possible_values_or_a_message(pipes, manholes, structures):
    frames = line({name: cells[:4] for name, cells in pipes.items()}, manholes)
    try:
        result = stormgis.check(pipes=frames["pipes"], manholes=frames["manholes"][:structures])
    except stormgis.InputError as error:
        assert "State the unit" in str(error) or "Every pipe is abandoned" in str(error)
    else:
        assert result.pipes.diameter.dropna().between(10, 30000).all()
        assert result.pipes.invert_up.dropna().between(-2100, 9100).all()
