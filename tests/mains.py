"""Small water networks for tests, and the law that they are checked by."""

from pathlib import Path

import numpy as np
from networks import METRES, layers

import stormgis

with np.printoptions():  # WNTR changes them, which would break the doctests
    import wntr

MODELS = Path(wntr.__file__).parent / "library" / "networks"
KPA = 0.4333 * 6.894757 / 0.3048  # in a metre of water, as EPANET has it


def loss(flow, length, diameter, c=100):
    """Hazen-Williams in m, from L/s, m and mm. EPANET 2.2 manual, Table 3.1, converted."""
    return 10.667 * length * (flow / 1000) ** 1.852 / (c**1.852 * (diameter / 1000) ** 4.871)


def flow_for(head, length, diameter, c=100):
    return (head / loss(1, length, diameter, c)) ** (1 / 1.852)


def reservoir(head, x=0, y=0, **fields):
    return x, y, {"kind": "reservoir", "head": head, **fields}


def junction(x, y=0, demand=0, elevation=0, **fields):
    return x, y, {"demand": demand, "elevation": elevation, **fields}


def main(a, b, diameter=200, **fields):
    return a, b, {"diameter": diameter, "hw_c": 100, **fields}


def drawn(nodes, pipes, crs=METRES):
    frames = layers(nodes, pipes, crs)
    return {"pipes": frames["pipes"], "nodes": frames["manholes"]}


def indexed(result):
    return result.pipes.set_index("id"), result.nodes.set_index("id"), result.issues


def solve(nodes, pipes, crs=METRES, **settings):
    """Pipes and nodes, indexed by id, and the issues."""
    return indexed(stormgis.water(**drawn(nodes, pipes, crs), **{"profiles": False, **settings}))


def flagged(issues, code):
    return set(issues.feature[issues.code == code])


# A reservoir and two junctions in a line, as layers and as a model.
LINE = {"R": reservoir(50), "A": junction(500, demand=10, elevation=5), "B": junction(800, demand=5, elevation=8)}
PIPES = [main("R", "A"), main("A", "B", 150)]
SMALL = """[JUNCTIONS]
A 5 10
B 8 5
[RESERVOIRS]
R 50
[PIPES]
1 R A 500 200 100
2 A B 300 150 100
[OPTIONS]
Units LPS
"""
