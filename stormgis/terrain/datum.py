"""Whether the DEM and the surveyed levels measure height in the same way."""

from __future__ import annotations

import numpy as np

from ..arrays import least
from ..network.findings import Findings
from ..network.model import Network
from ..spec.units import FOOT

OFFSET = 0.5  # m: a steady difference beyond this is more than the error of a DEM. Our own limit
DEEPEST = 30.0  # m: a network that is typically deeper than this is not under this ground


def compare_heights(network: Network, findings: Findings) -> None:
    """The DEM at the structures, `on_dem`, against the user's rims or, where there are none, their inverts."""
    pipes, nodes, heights = network.pipes, network.nodes, network.nodes.on_dem
    floors = least(pipes.up, pipes.given("invert_up"), len(nodes))
    has_rims = (nodes.is_given("rim") & ~np.isnan(heights)).any()
    levels = nodes.given("rim") if has_rims else floors
    both = ~np.isnan(levels + heights)
    if not both.any():
        return
    gap = (heights - levels)[both]
    offset = float(np.median(gap))
    if -OFFSET <= offset <= (OFFSET if has_rims else DEEPEST):
        return
    first, what = np.arange(len(nodes)) == both.argmax(), "rims" if has_rims else "inverts"
    for factor, unit in ((FOOT, "in feet, but were read as metres"), (1 / FOOT, "in metres, but were read as feet")):
        rest = float(np.median(np.abs(heights * factor - levels)[both]))
        if rest < min(abs(offset) / 4, 2 * OFFSET if has_rims else DEEPEST / 3):
            findings.add("height_unit", nodes, first, what=what, unit=unit, offset=offset)
            return
    if np.median(np.abs(gap - offset)) < abs(offset) / 2 and len(gap) > 2:
        findings.add("height_datum", nodes, first, what=what, offset=offset)
