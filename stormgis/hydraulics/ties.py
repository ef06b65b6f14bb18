"""The choice of one pipe among several, by hydraulic rules in turn, so that the order of rows decides nothing."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, greatest, leader

TIE = 1e-9  # values that differ by a smaller share are equal, since a sum's rounding depends on its order


def foremost(group: Array, size: int, *rules: Array) -> Array:
    """The position in each group of the greatest by the first rule, or in a tie by the next, and so on.

    An item whose first value is NaN is never chosen, and a group with no other gets −1. The rules must cover all that
    the choice affects, so that items which tie in all of them are interchangeable.

    >>> foremost(np.array([0, 0, 0]), 2, np.array([2.0, 2.0, 1.0]), np.array([5.0, 6.0, 7.0]))
    array([ 1, -1])
    """
    left = np.flatnonzero(~np.isnan(rules[0]))
    for rule in rules:
        if np.bincount(group[left], minlength=1).max() <= 1:
            break
        values = rule[left]
        best = greatest(group[left], values, size)[group[left]]
        left = left[np.isnan(best) | np.isclose(values, best, rtol=TIE, atol=0)]
    return np.asarray(np.append(left, -1)[leader(group[left], np.zeros(len(left)), size)])
