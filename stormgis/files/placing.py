"""Places for the nodes that a SWMM or EPANET model does not draw."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

Point = tuple[float, float]


def place_rest(places: dict[str, Point], nodes: Iterable[str], links: list[tuple[str, str]], step: float) -> None:
    """Draw the nodes that have no place as trees, `step` apart: from those that have one, then from the first `nodes`.

    >>> place_rest(places := {}, "cab", [("a", "c"), ("b", "c")], 10)
    >>> places
    {'c': (0.0, -10.0), 'b': (-10.0, -10.0), 'a': (-10.0, -20.0)}
    """
    neighbours = defaultdict(list)
    for up, down in links:
        neighbours[up].append(down)
        neighbours[down].append(up)
    left, bottom = (min((place[axis] for place in places.values()), default=0.0) for axis in (0, 1))
    drawn = set(places)
    for root in (*places, *nodes):
        if root not in places:
            places[root] = (left, bottom - step)
        elif root not in drawn:
            continue
        row, taken = places[root][1], root in drawn
        stack = [(node, root) for node in neighbours[root]]
        last = "" if taken else root
        while stack:
            node, parent = stack.pop()
            if node not in places:
                row -= step * (parent != last)  # each branch has a row of its own
                places[node], last = (places[parent][0] - step, row), node
                stack += [(other, node) for other in neighbours[node]]
        bottom = min(bottom, row)
