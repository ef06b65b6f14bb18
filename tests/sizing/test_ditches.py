"""Ditches and culverts in a network."""

import json

import numpy as np
import pytest
from networks import FEET, layers, run
from pytest import approx

import stormgis

DITCH, CULVERT = {"shape": "trapezoidal"}, {"entrance": "square_headwall"}


def road(links, grade=0.015, inflow=0.1, **outfall):
    """Links in a row down even ground, with an inflow at the head of every other one."""
    x = np.cumsum([0, *(8 if "entrance" in link else 60 for link in links)])
    nodes = {f"N{i}": (at, 0, {"rim": 100 - grade * at, "inflow": inflow * (i % 2 == 0)}) for i, at in enumerate(x)}
    nodes[f"N{len(links)}"][2].update(kind="outfall", inflow=0, **outfall)
    return nodes, [(f"N{i}", f"N{i + 1}", link) for i, link in enumerate(links)]


def flags(feature):
    return set(filter(None, (feature["flags"] if isinstance(feature["flags"], str) else "").split(",")))


def manning(bed, side, depth, slope, n):
    area = (bed + side * depth) * depth
    return area * (area / (bed + 2 * depth * np.hypot(1, side))) ** (2 / 3) * slope**0.5 / n


def test_a_ditch_gets_the_shallowest_economical_section_in_whole_steps():
    pipes, _, issues = run("design", *road([{**DITCH, "side_slope": 1}], 0.004, 2.0))
    ditch = pipes.iloc[0]

    def carried(depth):
        return manning(np.ceil(2 * depth * (2**0.5 - 1) / 0.05) * 0.05, 1, depth, 0.004, 0.03)

    water = next(depth for depth in np.arange(1, 40) * 0.05 if carried(depth) >= 2)
    assert (ditch.diameter, ditch.n, ditch.slope) == approx((1000 * water + 300, 0.03, 0.004))
    assert 0 <= ditch.width - 2000 * water * (2**0.5 - 1) < 50
    assert ditch.invert_up == approx(100 - water - 0.3) and ditch.governs == "channel_freeboard, ground"
    assert ditch.velocity > 1.2192 and issues.code.tolist() == ["lining"]


def test_a_given_bed_stays_and_a_chosen_one_follows_the_flow():
    given = layers(*road([{"shape": "rectangular"}, {**DITCH, "width": 2000}], inflow=1.0))
    first = stormgis.design(**given, profiles=False)
    second = stormgis.design(pipes=first.pipes, manholes=first.manholes.assign(inflow=[0.1, 0, 0]), profiles=False)
    assert second.pipes.width[0] < first.pipes.width[0] and second.pipes.width[1] == approx(2000)


def test_charlotte_gives_its_least_ditch_and_culvert():
    pipes, _, issues = run("design", *road([DITCH, CULVERT, DITCH], 0.005, 0.5), FEET, standard="charlotte")
    assert pipes.diameter.tolist() == approx([18, 15, 18]) and issues.code.tolist() == ["no_road_storm"]
    assert pipes.slope.iloc[0] == approx(0.01, rel=1e-4) and pipes.side_slope.iloc[0] == 3
    assert pipes.governs.iloc[0] == "min_channel_depth, min_channel_slope"


def test_each_of_charlottes_limits_is_checked():
    ditch = {**DITCH, "diameter": 12, "width": 24, "side_slope": 2.5, "far_slope": 1.5}
    ditch.update(invert_up=99, invert_dn=98.7)
    culvert = {"entrance": "box_flared", "diameter": 12, "invert_up": 98.7, "invert_dn": 98.6}
    pipes, _, _ = run("analyze", *road([ditch, culvert], 0.003, 6), FEET, standard="charlotte")
    limits = {"min_channel_depth", "min_channel_slope", "min_side_slope", "min_far_slope", "channel_freeboard"}
    assert limits <= flags(pipes.iloc[0])
    assert {"min_culvert", "max_headwater", "entrance_shape"} <= flags(pipes.iloc[1])
    assert not {"capacity", "min_diameter", "min_cover"} & flags(pipes.iloc[1])
    assert pipes.q_full.iloc[0] == approx(1.486 * manning(2, 2, 1, 0.005, 0.03), rel=1e-3)


@pytest.mark.parametrize(("grade", "lining"), [(0.005, "grass"), (0.02, "matting"), (0.08, "concrete")])
def test_the_lining_follows_the_velocity(grade, lining):
    ditch = run("design", *road([DITCH], grade, 1.0))[0].iloc[0]
    assert ditch.lining == lining == ("grass", "matting", "concrete")[np.searchsorted([4, 7], ditch.velocity / 0.3048)]
    assert flags(ditch) == ({"lining"} if lining != "grass" else set())


def test_a_bed_below_the_stream_and_a_deep_drain_are_flagged():
    ditch = {**DITCH, "diameter": 1800, "width": 500, "side_slope": 2, "invert_up": 98, "invert_dn": 97.2}
    assert flags(run("analyze", *road([ditch], invert=97.5))[0].iloc[0]) == {"below_stream", "max_channel_depth"}
    pipes, _, _ = run("design", *road([DITCH, DITCH], invert=97.9))
    assert pipes.invert_dn.iloc[1] == approx(97.9) and "raised_bank" in flags(pipes.iloc[1])


@pytest.mark.parametrize("standard", ["generic", "charlotte"])
@pytest.mark.parametrize(("grade", "inflow"), [(0.003, 0.1), (0.012, 0.2), (0.03, 0.05)])
def test_ditches_culverts_and_pipes_follow_each_other(standard, grade, inflow):
    links = [DITCH, CULVERT, DITCH, {"entrance": "metal_projecting"}, DITCH, {}, {"shape": "triangular"}]
    pipes, _, issues = run("design", *road(links, grade, inflow), standard=standard)
    assert not (issues.severity == "error").any()
    step = pipes.invert_dn.to_numpy()[:-1] - pipes.invert_up.to_numpy()[1:]
    assert (step > -1e-9).all() and step[[0, 2]] == approx(0, abs=0.005)
    assert pipes.n.iloc[3] == 0.024 and pipes.cover.iloc[1] < 1 <= pipes.cover.iloc[5] + 1e-6
    assert pipes.hgl_dn.iloc[0] <= pipes.invert_up.iloc[1] + pipes.headwater.iloc[1] + 1e-6


@pytest.mark.parametrize(
    ("grade", "inflow", "more"), [(0.02, 0.3, {}), (0.004, 0.2, {}), (0.02, 0.3, {"max_headwater": 0.8})]
)
def test_the_next_smaller_culvert_fails(grade, inflow, more):
    result = stormgis.design(**layers(*road([DITCH, CULVERT, DITCH], grade, inflow)), profiles=False, **more)
    assert not (result.issues.severity == "error").any()
    smaller = result.pipes.copy()
    smaller.loc[1, "diameter"] -= 75
    checked = stormgis.analyze(pipes=smaller, manholes=result.manholes, profiles=False, **more)
    assert {"freeboard", "max_headwater"} & set(checked.issues.code)


def test_the_network_and_the_calculator_agree_and_keep_both_controls():
    culvert = {**CULVERT, "diameter": 600, "invert_up": 98, "invert_dn": 97.98}
    pipes, nodes, _ = run("analyze", *road([culvert], inflow=0.5, tailwater=98.9))
    alone = stormgis.calc("culvert", flow=0.5, diameter=600, length=8, slope=0.0025, n=0.013, tailwater_depth=0.92)
    terms = json.loads(pipes.terms.iloc[0])
    assert (terms["HWi"], terms["HWo"]) == approx((alone["hw_inlet"], alone["hw_outlet"]), abs=1e-3)
    assert nodes.hgl["N0"] - 98 == approx(pipes.headwater.iloc[0]) == approx(alone["headwater"], abs=1e-3)
    assert json.loads(nodes.terms["N0"])["method"] == "culvert"


def test_a_culvert_too_large_for_the_catalogue_gets_barrels():
    pipes, _, _ = run("design", *road([DITCH, CULVERT, DITCH], 0.01, 1.0), diameters=[375, 450])
    assert pipes.barrels.iloc[1] > 1 and pipes.headwater.iloc[1] <= 1.5 * 0.45 and pipes.barrels.iloc[0] == 1
