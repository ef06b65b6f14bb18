"""Lengths that the shape of a network gives: dead ends, runs between branches, and the spacing of valves."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, greatest, leader
from ..network.graph import pieces, spread


def dead_ends(up: Array, dn: Array, length: Array, is_source: Array) -> Array:
    """For each link that is in no loop and on no way between sources, the length to the farthest tip beyond it.

    >>> dead_ends(np.array([0, 1, 2, 2, 3]), np.array([1, 2, 0, 3, 4]), np.full(5, 10.0), np.arange(5) == 0)
    array([nan, nan, nan, 20., 10.])
    """
    ends, size = np.concatenate([up, dn]), len(is_source)
    degree, link = np.bincount(ends, minlength=size), np.zeros(size, int)
    np.add.at(link, ends, np.tile(np.arange(len(up)), 2))  # at a tip, this sum is its one link
    beyond, result = np.zeros(size), np.full(len(up), np.nan)
    tips = np.flatnonzero((degree == 1) & ~is_source)
    while len(tips):
        at = link[tips]
        inner = up[at] + dn[at] - tips
        result[at], degree[tips] = beyond[tips] + length[at], 0
        np.maximum.at(beyond, inner, result[at])
        np.subtract.at(degree, inner, 1)
        np.subtract.at(link, inner, at)
        tips = np.unique(inner[(degree[inner] == 1) & ~is_source[inner]])
    return result


def reach(up: Array, dn: Array, length: Array, is_cut: Array) -> Array:
    """For each link, the longest of the shortest ways through its part, once the network is cut at some nodes.

    Two sweeps find it: exactly in a tree, and at least half of it in loops.

    >>> reach(np.arange(4), np.arange(1, 5), np.full(4, 10.0), np.arange(5) == 1)
    array([10., 30., 30., 30.])
    """
    if not len(up):
        return np.zeros(0)
    ends = np.concatenate([up, dn])
    ends = np.where(is_cut[ends], len(is_cut) + np.arange(len(ends)), ends)
    size, other = len(is_cut) + len(ends), np.roll(ends, len(up))
    part, far = pieces(ends, other, size), np.zeros(size)
    for _ in range(2):
        start = np.zeros(size, bool)
        start[leader(part, far, part.max() + 1)] = True
        far, _link = spread(ends, other, np.tile(np.maximum(length, 1e-6), 2), start)
    return np.asarray(greatest(part, far, size)[part[ends[: len(up)]]])
