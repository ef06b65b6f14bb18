"""Sags that share one pond."""

import numpy as np
import pytest
from networks import FEET, run
from pytest import approx

from stormgis.analysis.ponds import Ponds

SAG = {"kind": "inlet", "sag": True, "inlet_type": "type_e", "x_slope": 0.02, "rim": 100}
WEIR = 3.3 * 6.94  # Charlotte eq. 4.8 for type E


def pair(first, second, **lower):
    nodes = {
        "A": (0, 0, {**SAG, "area": first, "spill": 0.3, "bypass_to": "B"}),
        "B": (30, 0, {**SAG, "area": second, "spill": 2.0, "bypass_to": "none", **lower}),
        "O": (130, 0, {"kind": "outfall", "rim": 99}),
    }
    rain = {"idf_formula": [2, 0, 0], "runoff_c": 0.5, "inlet_time": 10, "inlet_capture": True, "units": "us"}
    return run("design", nodes, [("A", "B", {}), ("B", "O", {})], FEET, **rain)


AT_SILL = WEIR * 0.3**1.5


@pytest.mark.parametrize(
    ("flows", "taken"),
    [
        ((9, 3), (6, 6)),  # one pond, filled from above
        ((1, 11), (6, 6)),  # and from below
        ((5, 1), (AT_SILL, 6 - AT_SILL)),  # the upper one spills freely
        ((1, 5), (6 - AT_SILL, AT_SILL)),  # the lower one spills back
        ((1, 2), (1, 2)),
    ],
)
def test_two_sags_share_the_water_that_stands_over_the_crown(flows, taken):
    pipes, nodes, _ = pair(*flows)
    assert nodes.q_capture[["A", "B"]].tolist() == approx(taken, rel=1e-3)
    assert nodes.gutter_d[["A", "B"]].tolist() == approx([(flow / WEIR) ** (2 / 3) for flow in taken], rel=1e-3)
    assert nodes.q_bypass["A"] == approx(flows[0] - taken[0], abs=5e-3)
    assert pipes.q_design.tolist() == approx([taken[0], sum(flows)], rel=1e-3)


def test_a_shared_pond_has_one_elevation_and_one_overflow():
    _, nodes, _ = pair(20, 3, rim=99.9, spill=0.55)
    assert nodes.gutter_d[["A", "B"]].tolist() == approx([0.45, 0.55])
    assert nodes.q_bypass["B"] == approx(23 - WEIR * (0.45**1.5 + 0.55**1.5), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_in_a_forest_of_sags_water_is_conserved_and_crosses_each_sill_downhill(seed):
    random, size = np.random.default_rng(seed), 200
    into = np.where(random.random(size) < 0.25, -1, np.arange(size) - random.integers(1, 4, size)).clip(-1)
    rim, weir = random.choice([0.0, 0.02], size), random.uniform(0.5, 2, size)
    sill = np.where((into < 0) & (random.random(size) < 0.5), np.nan, random.choice([0.1, 0.15, 0.2], size))
    inflow = random.exponential(0.06, size) * (random.random(size) < 0.8)
    depth, over = Ponds(into, rim, sill, lambda depth: weir * depth**1.5).settle(inflow)

    arriving = inflow + np.bincount(into + 1, over, size + 1)[1:]
    assert arriving - over == approx(weir * depth**1.5, abs=1e-7)
    level = rim + depth
    upper, lower = np.fmax(level, sill), np.fmax(np.append(level, -np.inf)[into], sill)
    assert upper[~np.isnan(sill)] == approx(lower[~np.isnan(sill)], abs=1e-7)
    assert (level[over > 1e-7] > sill[over > 1e-7] - 1e-7).all()
    assert (level[into][over < -1e-7] > sill[over < -1e-7] - 1e-7).all() and (over < -1e-7).any()


def test_the_large_storm_shares_the_pond_too():
    pipe = {"diameter": 36, "invert_up": 94, "invert_dn": 93}
    nodes = {
        "A": (0, 0, {**SAG, "inflow": 9, "spill": 0.3, "bypass_to": "B"}),
        "B": (30, 0, {**SAG, "inflow": 3, "spill": 2.0, "bypass_to": "none"}),
        "O": (130, 0, {"kind": "outfall", "rim": 99}),
    }
    _, nodes, _ = run("major", nodes, [("A", "O", pipe), ("B", "O", pipe)], FEET, units="us")
    assert nodes.q_enters[["A", "B"]].tolist() == approx([6, 6], rel=1e-3)
