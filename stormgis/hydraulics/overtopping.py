"""Flow over a driveway, as a broad-crested weir."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, ratio
from .friction import GRAVITY

BROAD_WEIR = 0.33 * (2 * GRAVITY) ** 0.5  # HEC-22 eq. 10.32 and Table 10.7, for a crest of 10 ft or more


def flow_over_crest(length: Array, head: Array, tail: Array | float = 0.0) -> Array:
    """Q = 0.33 √(2g) L H^1.5, times [1 − (h/H)^1.5]^0.385 where the water below stands h over the crest.

    That reduction, HEC-22 eq. 10.34, is a sharp weir's. A broad one loses less, so it errs toward a higher headwater.

    >>> round(float(flow_over_crest(np.array(4.0), np.array(0.25))), 3)
    0.731
    """
    head = np.maximum(head, 0)
    submergence = np.clip(ratio(np.maximum(tail, 0), head), 0, 1)
    return np.asarray(BROAD_WEIR * length * head**1.5 * (1 - submergence**1.5) ** 0.385)
