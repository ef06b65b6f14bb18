"""A small pressure network, from a calculator's lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Array
from ...hydraulics.loops import FORMS, Mesh
from ...spec.errors import InputError, suggestion
from .given import Given

MOST = 500  # pipes
_LISTS = "length", "diameter", "hw_c"


@dataclass(frozen=True)
class Sketch:
    """Named nodes, and the pipes between them."""

    nodes: list[str]
    start: Array
    end: Array
    length: Array
    diameter: Array
    hw_c: Array

    @classmethod
    def of(cls, given: Given, pipes: str) -> Sketch:
        items = [item for item in pipes.split(",") if item.strip()]
        if not 0 < len(items) <= MOST:
            raise InputError(f"Input pipes: it has {len(items)}. Give 1 to {MOST}; the `water` job takes more.")
        ends = [two_nodes(item, "pipes") for item in items]
        index = {name: at for at, name in enumerate(dict.fromkeys(name for pair in ends for name in pair))}
        folded = Counter(name.lower() for name in index)
        if alike := [name for name in index if folded[name.lower()] > 1]:
            raise InputError(f"Input pipes: the nodes {some(alike)} differ only in case. Spell each node one way.")
        start, end = np.array([[index[name] for name in pair] for pair in ends]).T
        return cls(list(index), start, end, *(given.each(name, len(ends), "pipe") for name in _LISTS))

    def node(self, name: str, role: str) -> int:
        if name not in self.nodes:
            raise InputError(f"Input {role}: no pipe ends at '{name[:60]}'. {suggestion(name, self.nodes)}")
        return self.nodes.index(name)

    def by_node(self, values: Mapping[str, float] | None, role: str, otherwise: float) -> Array:
        result = np.full(len(self.nodes), otherwise)
        for name, value in (values or {}).items():
            result[self.node(name, role)] = value
        return result

    def names(self, backwards: bool = False) -> Array:
        """Of the pipes. Those that join the same nodes are told apart by their places in the list."""
        pairs = list(zip(self.end, self.start) if backwards else zip(self.start, self.end))
        count = Counter(map(frozenset, pairs))
        return np.array(
            [
                f"{self.nodes[a]}-{self.nodes[b]}" + f" ({at})" * (count[frozenset((a, b))] > 1)
                for at, (a, b) in enumerate(pairs, 1)
            ],
            object,
        )

    def mesh(self, head: Array, form: str) -> Mesh:
        """`head` is NaN where it is not fixed."""
        links = coo_matrix((np.ones(len(self.start)), (self.start, self.end)), (len(head), len(head)))
        part, fixed = connected_components(links, directed=False)[1], np.flatnonzero(~np.isnan(head))
        if apart := [self.nodes[at] for at in np.flatnonzero(~np.isin(part, part[fixed]))]:
            sources = some([self.nodes[at] for at in fixed])
            raise InputError(f"No pipes lead from {sources} to {some(apart)}. Join them, or check their spelling.")
        resistance = FORMS[form].resistance(self.length, self.diameter, self.hw_c)
        return Mesh(self.start, self.end, np.asarray(resistance), FORMS[form].power, head)


def two_nodes(text: str, role: str) -> list[str]:
    names = [name.strip() for name in text.split("-")]
    if len(names) != 2 or not all(names) or names[0] == names[1]:
        raise InputError(
            f"Input {role}: '{text.strip()[:60]}' does not name two different nodes. Write A-B, with no other hyphen."
        )
    return names


def some(names: list[str]) -> str:
    return ", ".join(name[:60] for name in names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)
