"""Array types and the few array idioms that every package needs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def spans(start: Array, count: Array) -> tuple[Array, Array]:
    """Ranges laid end to end: the range that each item belongs to, and the item.

    >>> spans(np.array([5, 0]), np.array([2, 1]))
    (array([0, 0, 1]), array([5, 6, 0]))
    """
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (start - np.cumsum(count) + count)[owner]


def numbered(count: Array) -> tuple[Array, Array]:
    """For groups of these sizes laid end to end: each item's group, and its place in that from 0.

    >>> numbered(np.array([2, 1]))
    (array([0, 0, 1]), array([0, 1, 0]))
    """
    return spans(np.zeros_like(count), count)


def total(group: Array, values: Array, size: int) -> Array:
    """The sum of the values in each of `size` groups."""
    return np.bincount(group, values, size).astype(float, copy=False)


def greatest(group: Array, values: Array, size: int, empty: float = np.nan) -> Array:
    """The greatest known value in each group, and no less than `empty`."""
    result = np.full(size, empty)
    np.fmax.at(result, group, values)
    return result


def least(group: Array, values: Array, size: int, empty: float = np.nan) -> Array:
    """The least known value in each group, and no more than `empty`."""
    result = np.full(size, empty)
    np.fmin.at(result, group, values)
    return result


def leader(group: Array, values: Array, size: int) -> Array:
    """The position of each group's greatest value (the first, in a tie), or -1 for an empty group.

    >>> leader(np.array([0, 0, 2]), np.array([1.0, 3.0, 2.0]), 3)
    array([ 1, -1,  2])
    """
    result = np.full(size, -1)
    best = np.flatnonzero(values == greatest(group, values, size)[group])[::-1]
    result[group[best]] = best
    return result


def ratio(top: Array | float, bottom: Array, otherwise: float = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is zero."""
    zero = bottom == 0
    return np.where(zero, otherwise, top / np.where(zero, 1.0, bottom))


class Groups:
    """Items looked up by the group that they belong to, such as the pipes that enter each structure."""

    def __init__(self, group: Array, size: int) -> None:
        self.count = np.bincount(group, minlength=size)
        self._order = np.argsort(group, kind="stable")
        self._start = np.cumsum(self.count) - self.count

    def of(self, groups: Array) -> tuple[Array, Array]:
        """The items of these groups: for each, its group's position in `groups`, and the item."""
        owner, at = spans(self._start[groups], self.count[groups])
        return owner, self._order[at]


def mask_of(positions: ArrayLike, size: int) -> Array:
    """True at these positions. One of −1 marks nothing.

    >>> mask_of([2, -1], 3).tolist()
    [False, False, True]
    """
    return np.isin(np.arange(size), positions)


def only(where: Array, objects: Array) -> Array:
    """The objects, such as geometries, with None outside the mask."""
    return np.where(where, objects, np.array(None))


def stepped(steps: Sequence[tuple[float, float]], at: Array | float) -> Array:
    """The value of the last (threshold, value) step that `at` has reached, or of the first.

    >>> stepped([(0.0, 0.5), (0.4, 0.75)], np.array([0.3, 0.4]))
    array([0.5 , 0.75])
    """
    thresholds, values = np.array(steps).T
    return np.asarray(values[np.maximum(np.searchsorted(thresholds, at + 1e-9) - 1, 0)])


def codes(words: Array, vocabulary: Sequence[str]) -> Array:
    """The position of each word in the vocabulary, or -1."""
    result = np.full(len(words), -1)
    left = np.arange(len(words))
    for code, word in enumerate(vocabulary):
        found = words[left] == word
        result[left[found]], left = code, left[~found]
    return result


def root(function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where a rising function crosses zero between two bounds, or the nearer bound if it does not.

    Regula falsi with the Illinois rule, on every element at once.

    >>> root(lambda x: x**2 - 2, np.zeros(1), np.full(1, 2.0)).round(6)
    array([1.414214])
    """
    below, above = np.minimum(function(low), 0), np.maximum(function(high), 0)
    guess, side = low, np.zeros(np.shape(below))
    for _ in range(100):
        last, guess = guess, low + (high - low) * ratio(below, below - above)
        value = function(guess)
        over = value > 0
        below = np.where(over, np.where(side > 0, below / 2, below), value)
        above = np.where(over, value, np.where(side < 0, above / 2, above))
        low, high = np.where(over, low, guess), np.where(over, guess, high)
        side = np.where(over, 1.0, -1.0)
        if not np.any(np.abs(guess - last) > 1e-10 * np.abs(guess)):
            break
    return np.asarray(guess)
