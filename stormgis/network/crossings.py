"""Where other utilities cross the pipes."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, spans


def _none(kind: type = float) -> Array:
    return np.empty(0, kind)


@dataclass(frozen=True)
class Crossings:
    """One entry for each crossing whose level is known, sorted by `pipe`.

    `along` runs from 0 at the pipe's upstream end to 1. The pipe's outside must keep out of the band from `low` to
    `high`, which is the utility of this `name` with its `clearance`.
    """

    pipe: Array = field(default_factory=lambda: _none(int))
    along: Array = field(default_factory=_none)
    low: Array = field(default_factory=_none)
    high: Array = field(default_factory=_none)
    clearance: Array = field(default_factory=_none)
    name: Array = field(default_factory=lambda: _none(object))

    def __len__(self) -> int:
        return len(self.pipe)

    def of(self, pipes: Array) -> tuple[Array, Array]:
        """The crossings of these pipes: for each, its pipe's position in `pipes`, and the crossing."""
        first = np.searchsorted(self.pipe, pipes)
        return spans(first, np.searchsorted(self.pipe, pipes, "right") - first)

    def level(self, up: Array, dn: Array) -> Array:
        """At each crossing, a straight line between these levels at the ends of every pipe."""
        return np.asarray(up[self.pipe] + (dn - up)[self.pipe] * self.along)
