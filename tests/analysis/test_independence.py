"""A network's results depend on neither the order of its rows nor the other networks in its file."""

import numpy as np
import pandas as pd
import pytest
from networks import run
from pytest import approx

RAIN = {"idf_formula": [900, 9, 0.76]}


def pipe(a, b, size, up, dn, **more):
    return a, b, {"diameter": size, "invert_up": up, "invert_dn": dn, **more}


def together(*networks):
    """Side by side, with each one's position after its ids."""
    nodes, pipes = {}, []
    for at, (its_nodes, its_pipes) in enumerate(networks):
        nodes |= {f"{name}{at}": (x + 1000 * at, y, fields) for name, (x, y, fields) in its_nodes.items()}
        pipes += [(f"{a}{at}", f"{b}{at}", fields) for a, b, fields in its_pipes]
    return nodes, pipes


def assert_same(first, second, within=1e-9):
    for ours, theirs, names in zip(first, second, (["q_design", "hgl_up", "hgl_dn"], ["hgl", "egl"])):
        assert theirs.loc[ours.index, names].to_numpy() == approx(ours[names].to_numpy(), abs=within)
        pd.testing.assert_series_equal(theirs.status[ours.index], ours.status)


def test_a_dry_overflow_leaves_its_structure_an_hgl_in_any_number_of_copies():
    nodes = {"A": (0, 0, {"kind": "inlet", "rim": 100, "inflow": 0.1}), "V": (0, 70, {"kind": "outfall"})}
    nodes["O"] = (70, 0, {"kind": "outfall", "tailwater": 99.8})
    network = nodes, [pipe("A", "O", 450, 98.46, 98.27), pipe("A", "V", 300, 99.95, 98.9)]
    structures = run("analyze", *together(*[network] * 20))[1]
    structures = structures[structures.kind == "inlet"]
    head = (0.1 / (np.pi * 0.225**2)) ** 2 / 19.62
    friction = 70 * 0.013**2 * 19.62 * head / 0.1125 ** (4 / 3)
    assert structures.hgl.to_numpy() == approx(99.8 + friction + 1.2 * head, abs=0.001)  # and 0.8 mm for the plunge
    assert structures["flags"].tolist() == ["freeboard"] * 20


def tee(**junction):
    inlet = {"kind": "inlet", "area": 0.3, "runoff_c": 0.6, "inlet_time": 10, "rim": 102}
    nodes = {"A": (-60, 0, inlet), "B": (0, 10, inlet), "J": (0, 0, junction), "O": (60, 0, {"kind": "outfall"})}
    return nodes, [pipe("A", "J", 450, 98.3, 98), pipe("B", "J", 250, 99, 98.2), pipe("J", "O", 450, 98, 97.7)]


def test_of_two_equal_inflows_the_straighter_is_the_main_line():
    nodes, pipes = tee(kind="junction")
    for rows in (pipes, pipes[::-1]):
        assert run("analyze", nodes, rows, **RAIN)[1].hgl["J"] == approx(98.271, abs=5e-4)


@pytest.mark.parametrize("method", ["hec22_approx", "conndot", "charlotte", "charlotte_junction", "steel_pipe"])
def test_ties_among_inflows_and_outflows_do_not_follow_the_rows(method):
    nodes = {"N": (0, 50, {"inflow": 0.1}), "S": (0, -50, {"inflow": 0.1}), "J": (0, 0, {})}
    nodes |= {"E": (50, 20, {"kind": "outfall", "tailwater": 12}), "F": (50, -50, {"kind": "outfall", "tailwater": 12})}
    for _, _, fields in nodes.values():
        fields["rim"] = 14
    pipes = [pipe("N", "J", 300, 11, 10.5, locked=True), pipe("S", "J", 450, 11, 10.5, locked=True)]
    pipes += [pipe("J", end, 375, 10.4, 10, locked=True, split=0.5) for end in "EF"]
    first, second = (
        run("design", nodes, rows, loss_method=method, inlet_control=False) for rows in (pipes, pipes[::-1])
    )
    assert_same(first, second)


def loop(inflow, size):
    nodes = {"A": (0, 0, {"inflow": inflow}), "B": (60, 40, {"area": 1, "runoff_c": 0.5}), "C": (60, -40, {})}
    nodes |= {"D": (120, 0, {}), "O": (180, 0, {"kind": "outfall"})}
    pipes = [pipe("A", "B", size, 11, 10.8), pipe("A", "C", 300, 11.05, 10.7), pipe("B", "D", 450, 10.7, 10.4)]
    return nodes, [*pipes, pipe("C", "D", 375, 10.7, 10.5), pipe("D", "O", 600, 10.3, 10)]


@pytest.mark.parametrize("method", ["hec22", "charlotte"])
def test_a_loop_converges_by_itself(method):
    alone, beside = (
        run("analyze", *together(loop(0.1, 375), *others), loss_method=method, **RAIN)
        for others in ([], [loop(0.6, 250), loop(0.01, 600)])
    )
    assert_same(alone, beside, within=1e-7)
