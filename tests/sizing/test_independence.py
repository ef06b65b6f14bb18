"""A design depends neither on the order of the rows nor on the other networks in the file."""

import numpy as np
import pytest
from networks import run
from towns import terrain, town

LAID = ["diameter", "invert_up", "invert_dn"]


def village(tag, seed, fall, depth=None):
    """A generated town with rims, whose outfall may have a fixed invert at this depth."""
    nodes, pipes = town(seed, 3, 3)
    placed = {
        tag + name: (x, y + 300 * ord(tag) % 3000, {**fields, "rim": terrain(seed, fall)(x, y)})
        for name, (x, y, fields) in nodes.items()
    }
    if depth:
        placed[f"{tag}OUT"][2]["invert"] = placed[f"{tag}OUT"][2]["rim"] - depth
    return placed, [(tag + a, tag + b, {"length": 70}) for a, b, _ in pipes]


def assert_as_alone(villages, **settings):
    nodes = {name: node for own, _ in villages for name, node in own.items()}
    pipes = [pipe for _, own in villages for pipe in own]
    together = run("design", dict(reversed(nodes.items())), pipes[::-1], **settings)[0]
    for own in villages:
        alone = run("design", *own, **settings)[0]
        assert together.loc[alone.index, LAID].to_numpy() == pytest.approx(alone[LAID].to_numpy(), abs=1e-6)
        assert together.governs[alone.index].tolist() == alone.governs.tolist()
    return together


@pytest.mark.parametrize(("standard", "objective"), [("steel_pipe", "rules"), ("generic", "cost")])
def test_networks_that_look_ahead_for_different_reasons(standard, objective):
    villages = [village("a", 1, -0.003), village("b", 2, 0.0, 2.6), village("c", 3, 0.02), village("d", 5, 0.0)]
    villages[2][1][3][2]["shape"] = "box"
    settings = {"standard": standard, "objective": objective, "units": "si", "max_depth": 3.5}
    assert_as_alone(villages, idf_formula=[1500, 9, 0.78], **settings)


def test_the_drop_at_an_even_split_is_that_of_the_sharper_turn():
    nodes = {"A": (0, 0, {"rim": 10, "inflow": 0.02}), "B": (50, 0, {"rim": 10})}
    nodes |= {"C": (100, 0, {"rim": 10}), "D": (50, 50, {"rim": 10})}
    pipes = [("A", "B", {}), ("B", "C", {}), ("B", "D", {})]
    for rows in (pipes, pipes[::-1]):
        laid = run("design", nodes, rows, min_drop=[[0, 0.015], [45, 0.075]])[0]
        assert laid.invert_dn["A-B"] - laid.invert_up[["B-C", "B-D"]].to_numpy() == pytest.approx([0.075, 0.075])


def test_a_missing_rim_halfway_between_two_takes_the_lower():
    nodes = {"A": (0, 0, {"rim": 12, "inflow": 0.02}), "B": (50, 0, {}), "C": (100, 0, {"rim": 10})}
    pipes = [("A", "B", {"length": 50}), ("B", "C", {"length": 50})]
    for order in (1, -1):
        laid = run("design", dict(list(nodes.items())[::order]), pipes[::order], min_cover=1)[0]
        assert laid.invert_up["B-C"] == pytest.approx(10 - 1.3)


def test_renewal_chooses_between_equal_pipes_by_their_ids():
    def line(tag, count):
        nodes = {f"{tag}{at:02}": (50 * at, 100 * ord(tag), {"rim": 20}) for at in range(count + 1)}
        nodes[f"{tag}00"][2].update(inflow=0.1, rim=12.9)
        nodes[f"{tag}{count:02}"][2].update(kind="outfall", tailwater=11)
        built = {"diameter": 300, "length": 50, "invert_up": 10, "invert_dn": 10}
        return nodes, [(a, b, built) for a, b in zip(nodes, list(nodes)[1:])]

    together = assert_as_alone([line("a", 4), line("b", 3)], renewal="flooding", loss_method="none")
    assert np.count_nonzero(together.diameter > 300) == 1
