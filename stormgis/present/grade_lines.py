"""The HGL at a structure, for drawing."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

SAME = 1e-6  # m


def is_energy_level(hgl: Array, egl: Array) -> Array:
    """The structures whose `hgl` is their EGL, as HEC-22's access-hole method takes it."""
    return np.asarray(np.abs(hgl - egl) < SAME)


def structure_hgl(hgl: Array, egl: Array, outgoing: Array, pools: Array) -> Array:
    """Where the line of the HGL passes each structure.

    A structure that has only an energy level has no HGL of its own, so the line goes to that of the `outgoing` pipe.
    The `pools` above culverts are still water, whose surface is both lines.
    """
    return np.where(is_energy_level(hgl, egl) & ~pools & ~np.isnan(outgoing), outgoing, hgl)
