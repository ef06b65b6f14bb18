"""Pump stations among gravity sewers: what each does to the other, from job to job."""

import numpy as np
import pytest
from networks import run

approx = pytest.approx
SEWAGE = {"per_capita": 432, "return_factor": 1, "peaking": 4, "profiles": False}  # 20 L/s for 1000


def line(nodes):
    """Pipes without data, from each of these structures to the next."""
    return [(a, b, {}) for a, b in zip(nodes, list(nodes)[1:])]


def above_a_well(**levels):
    return {
        "A": (0, 0, {"rim": 100, "population": 1000}),
        "B": (100, 0, {"rim": 98.4}),
        "P": (200, 0, {"rim": 99.5, "kind": "pump", **levels}),
        "O": (600, 0, {"rim": 108, "kind": "outfall"}),
    }


def built(diameter, invert_up, invert_dn, **more):
    return {"diameter": diameter, "invert_up": invert_up, "invert_dn": invert_dn, **more}


@pytest.mark.parametrize("levels", [{"level_off": 95, "level_on": 98.7}, {"level_off": 98.7}])
def test_a_wet_well_backs_up_the_sewer_that_enters_it(levels):
    links = [("A", "B", built(250, 98.5, 97.1)), ("B", "P", built(250, 97.1, 96.5)), ("P", "O", built(150, 98.2, 106))]
    settings = {"system": "sanitary", "max_surcharge": 0, "manning_n": 0.013, **SEWAGE}
    pipes, nodes, _ = run("analyze", above_a_well(**levels), links, **settings)
    friction = 100 * (0.013 * 0.02 / (np.pi / 4 * 0.25**2) / (0.25 / 4) ** (2 / 3)) ** 2
    assert (pipes.hgl_dn["B-P"], pipes.hgl_up["B-P"]) == approx((98.7, 98.7 + friction), abs=1e-3)
    assert pipes.surcharge["B-P"] == approx(1.95) and "max_surcharge" in pipes["flags"]["B-P"]
    assert nodes.hgl["P"] == 98.7 and "flooding" in nodes["flags"]["B"]

    low, _, _ = run("analyze", above_a_well(level_off=95, level_on=96), links, **settings)
    assert low.surcharge["B-P"] == 0 and low.status["B-P"] == "ok"


def test_twin_sewers_into_a_high_well_share_the_flow_as_full_pipes():
    twins = [
        ("B", "P", built(200, 97.1, 96.5, id="small")),
        ("B", "P", built(300, 97.1, 96.5, id="big", via=[(150, 0.5)])),
    ]
    links = [("A", "B", built(250, 98.5, 97.1)), *twins, ("P", "O", built(150, 98.2, 106))]
    settings = {"system": "sanitary", "manning_n": 0.013, "loss_method": "none", **SEWAGE}
    pipes, _, _ = run("analyze", above_a_well(level_on=98), links, **settings)
    assert pipes.q_design["big"] / pipes.q_design["small"] == approx(1.5 ** (8 / 3), 0.01)


@pytest.mark.parametrize("level", [97.6, 98.7])
def test_design_does_not_enlarge_sewers_against_a_well_that_drowns_them(level):
    free, _, _ = run("design_sanitary", nodes := above_a_well(level_on=90), line(nodes), max_surcharge=0, **SEWAGE)
    pipes, nodes, _ = run("design_sanitary", above_a_well(level_on=level), line(nodes), max_surcharge=0, **SEWAGE)
    assert pipes.diameter.tolist() == free.diameter.tolist()
    assert "max_surcharge" in pipes["flags"]["B-P"] and "tailwater_governs" in nodes["flags"]["P"]
