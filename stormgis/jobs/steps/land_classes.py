"""The class of the land that drains to each structure, which may call for a rarer design storm."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...arrays import Array, total
from ...files.land_use import land_class_of
from ...spec.settings.flows import LAND_CLASSES
from .sewer_run import SewerRun

SLIVER = 0.01  # of a structure's land: a class with less is an overlap of polygons, and does not count


def classify_land(job: SewerRun, outlet: Array, land_use: Array, area: Array) -> None:
    """Fill `land_class` with the highest class among each structure's pieces of land, where `land_period` is set.

    Each piece has the position of its structure (or −1), its land use and its area.
    """
    if not job.settings.land_period:
        return
    nodes, size = job.network.nodes, len(job.network.nodes) + 1
    code, uses = pd.factorize(land_use)
    piece_class = np.array([land_class_of(use) for use in uses], object)[code]
    whole = total(outlet + 1, area, size)[1:]
    classes = np.full(len(nodes), "", object)
    for name in LAND_CLASSES:
        classes[total(outlet + 1, area * (piece_class == name), size)[1:] > SLIVER * whole] = name
    nodes.derive("land_class", classes)
