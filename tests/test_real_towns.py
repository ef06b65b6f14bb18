"""Published networks, with no preparation. The facts are those that the data folder's README records."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from networks import SHARED, needs_shared
from pytest import approx

import stormgis

pytestmark = needs_shared


def geojson(**names):
    return {role: f"{name}.geojson" for role, name in names.items()}


SANITARY = geojson(pipes="sanitary_mains", manholes="sanitary_manholes")
STORM = geojson(pipes="mains", manholes="manholes", inlets="catchbasins", outfalls="outlets")
DEM = {"dem": "ubran_grid_1d2d.tif"}
# Folder, inputs, pipes, structures, and the pipes that lack an invert.
TOWNS = {
    "kamloops": ("ca-kamloops", STORM, 1064, 907, 37),
    "kamloops sanitary": ("ca-kamloops", SANITARY, 623, 435, 4),
    "peterborough": ("ca-peterborough", STORM | geojson(inlets="inlets", outfalls="outfalls"), 815, 852, 173),
    "peterborough sanitary": ("ca-peterborough", SANITARY, 224, 187, 95),
    "penticton": ("ca-penticton", STORM, 187, 564, 29),
    "penticton sanitary": ("ca-penticton", SANITARY, 415, 372, 212),
    "gwinnett": (
        "us-gwinnett-ga-storm", {"pipes": "sw_closedconduit_0.shp", "manholes": "sw_inlet_0.shp"}, 891, 1140, 632,
    ),
    "swmm": ("tuflow-urban", {"network": "urban_001.gpkg", **DEM}, 28, 31, 0),
    "1d_nwk": (
        "tuflow-urban", {"pipes": "1d_nwk_M07_Pipes_001_L.shp", "inlets": "1d_nwk_M07_Pits_001_P.shp", **DEM},
        20, 19, 19,
    ),
}  # fmt: skip


def inputs(town):
    folder, files, *_ = TOWNS[town]
    return {role: SHARED / "data/networks" / folder / name for role, name in files.items()}


@cache
def checked(town):
    return stormgis.check(**inputs(town))


def found(result, *codes):
    return result.issues[result.issues.code.isin(codes)]


@pytest.mark.parametrize("town", TOWNS)
def test_every_feature_is_kept_and_every_value_is_plausible(town):
    _, _, pipe_count, structure_count, lacking = TOWNS[town]
    result = checked(town)
    pipes, manholes = result.pipes, result.manholes
    assert len(pipes) == pipe_count + len(found(result, "mid_pipe")) and len(manholes) >= structure_count
    assert pipes.id.is_unique and manholes.id.is_unique and not len(found(result, "missing_id", "repeated_id"))

    levels = pd.concat([pipes.invert_up, pipes.invert_dn, manholes.rim, manholes.invert]).dropna()
    assert levels.between(0.6 * levels.median(), 1.7 * levels.median()).all()
    assert pipes.diameter.dropna().between(*((3.9, 100) if town == "gwinnett" else (50, 5000))).all()
    flags = pipes["flags"].fillna("")
    unsurveyed = (pipes.invert_up + pipes.invert_dn).isna() | flags.str.contains("inferred_invert")
    wholes = pipes.get(result.fields["pipes"]["id"], pipes.id)  # the parts of a split pipe share this
    strays = wholes[flags.str.contains("bad_value")]
    assert len(set(wholes[unsurveyed]) - set(strays)) == lacking


@pytest.mark.parametrize("town", TOWNS)
def test_analyze_finds_what_check_finds_and_its_result_reads_back_the_same(town, tmp_path):
    first = stormgis.analyze(**inputs(town), profiles=False, output=tmp_path / "first.gpkg")
    assert set(checked(town).issues.message) <= set(first.issues.message)
    falling = first.pipes[(first.pipes.slope > 0) & first.pipes.diameter.notna()]
    assert len(falling) and (falling.q_full > 0).all()

    second = stormgis.analyze(first.path, dem=inputs(town).get("dem"))
    for layer, names in (("pipes", "diameter width n invert_up invert_dn q_full"), ("manholes", "rim invert")):
        assert second.layers[layer].id.tolist() == first.layers[layer].id.tolist()
        before, after = (result.layers[layer][names.split()].to_numpy(float) for result in (first, second))
        np.testing.assert_allclose(after, before, rtol=1e-6)
    assert second.pipes.to_id.equals(first.pipes.to_id)


@pytest.mark.parametrize(("town", "count"), [("kamloops", 48), ("kamloops sanitary", 95)])
def test_kamloops_leaves_out_what_is_not_in_service(town, count):
    result = checked(town)
    assert (result.pipes.left_out == "abandoned").sum() == count
    assert found(result, "abandoned").layer.tolist() == ["pipes", "manholes"]


def test_peterborough_has_depths_named_invert_and_one_stray_level():
    for town in ("peterborough", "peterborough sanitary"):
        manholes = checked(town).fields["manholes"]
        assert (manholes["invert"], manholes["rec_depth"]) == ("INVERTELEV", "INVERT")
        assert checked(town).fields["pipes"]["rec_slope"] == "SLOPE:%"
    (stray,) = found(checked("peterborough sanitary"), "bad_value").message
    assert "UPELEV is 139.06" in stray


def test_penticton_has_sizes_as_text_and_no_rims():
    for town in ("penticton", "penticton sanitary"):
        pipes = checked(town).pipes
        assert (pipes.diameter.map("{:g} mm".format) == pipes.src_diameter).all()
        assert checked(town).manholes.rim.isna().all()
    assert found(checked("penticton sanitary"), "turned").message.str.contains("its end ids").sum() == 2


def test_gwinnett_has_sizes_in_feet_and_inverts_beside_columns_that_are_none():
    result = checked("gwinnett")
    pipes, used = result.pipes, result.fields["pipes"]
    assert (used["invert_up"], used["invert_dn"]) == ("INVERT_IN", "INVERT_OUT")
    assert not {"UP_INVERT", "DOWN_INVER"} & set(used.values())
    alike = pipes[pipes.SPAN == pipes.RISE]
    assert alike.diameter.tolist() == approx((12 * alike.RISE).tolist())
    assert (pipes["shape"].dropna() != "circular").sum() == 5 and pipes.width.max() == approx(11 * 12)
    assert result.manholes.rim.notna().sum() == 1140 - 853 and len(found(result, "adverse_slope")) == 1


def test_the_swmm_model_is_clean():
    result = checked("swmm")
    pipes, junctions = result.pipes, result.manholes[:28]
    assert not len(result.issues)
    assert junctions.rim.tolist() == approx((junctions.Elev + junctions.Ymax).tolist())
    assert pipes.diameter.tolist() == approx((1000 * pipes.xsec_Geom1).tolist())
    assert pipes.invert_up.equals(pipes.InOffset) and pipes.invert_dn.equals(pipes.OutOffset)
    assert ((pipes["shape"] == "box").sum(), (pipes.barrels > 1).sum(), set(pipes.n)) == (2, 9, {0.014, 0.015})


def test_the_1d_network_takes_its_inverts_from_the_pits():
    result = checked("1d_nwk")
    pits = result.manholes[:19]
    assert pits.invert.equals(pits.DS_Invert) and pits.rim.between(36.2, 74.4).all()
    assert result.pipes.slope.notna().all() and len(found(result, "adverse_slope")) == 1


@pytest.mark.parametrize("town", TOWNS)
def test_flow_passes_through_the_pipes_that_lack_data(town):
    manholes = checked(town).manholes.assign(area=0.05, runoff_c=0.5)
    result = stormgis.analyze(pipes=checked(town).pipes, manholes=manholes, idf_formula=[50, 9, 0.78], profiles=False)
    pipes = result.pipes[result.pipes["length"].notna() & result.pipes.sum_ca.notna()]
    assert len(pipes) > 0.8 * len(result.pipes) and pipes.q_design.notna().all()


def test_no_street_of_a_real_town_carries_more_than_all_its_runoff():
    given = {role: gpd.read_file(path) for role, path in inputs("peterborough").items()}
    given["inlets"]["area"] = 0.1
    result = stormgis.major(**given, idf_formula=[1400, 9, 0.76], x_slope=0.02, profiles=False)
    runoff = result.manholes.q_major.sum()
    assert 0 < result.manholes.q_street.max() <= runoff and result.pipes.q_major.abs().max() <= runoff
    assert len(found(result, "audit_major")) or result.manholes.q_street.notna().all()
