"""The share of a catchment that a storm shorter than its time of concentration draws on (HEC-22 eq. 9.32)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio


class Arrival(NamedTuple):
    """When the runoff of some parts of a catchment reaches a structure.

    All of a part has arrived by `time`. Where a shorter storm governed upstream, the `early_share` of its ΣCA that
    this storm drew on has arrived by `early_time`. Elsewhere that share is 1, and the two times are the same.
    """

    time: Array
    early_time: Array
    early_share: Array

    def take(self, which: Array) -> Arrival:
        return Arrival(*(column[which] for column in self))

    def share_by(self, duration: Array) -> Array:
        """The share of ΣCA that contributes in a storm of this duration: t/tc, through any early point.

        >>> Arrival(np.array([20.0]), np.array([20.0]), np.array([1.0])).share_by(np.array([5.0]))
        array([0.25])
        """
        early = np.minimum(ratio(duration, self.early_time, 1.0), 1)
        late = np.clip(ratio(duration - self.early_time, self.time - self.early_time, 1.0), 0, 1)
        return np.asarray(self.early_share * early + (1 - self.early_share) * late)
