"""How far the hydraulic grade line stands over the crown of each pipe."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import entrances, is_ditch
from ..network.findings import Findings
from ..network.limits import SLACK, Limits
from ..network.model import Network
from ..spec.resolved import Settings


def check_surcharge(network: Network, settings: Settings, findings: Findings) -> None:
    """Set `surcharge`, and check it. The HGL over a full pipe is straight, so it is highest at an end.

    A ditch has no crown, a culvert is judged by its headwater, and force mains and siphons run full by design.
    """
    pipes, ditch = network.pipes, is_ditch(network.pipes)
    height = np.maximum(pipes.hgl_up - pipes.invert_up, pipes.hgl_dn - pipes.invert_dn) - pipes.diameter
    pipes.surcharge = np.where(np.isnan(height), np.nan, np.where(ditch | (height <= SLACK), 0.0, height))
    applies = ~ditch & (entrances(pipes) < 0) & ~network.pumped & ~network.siphon
    if settings.max_surcharge is None:
        findings.add("surcharge", pipes, applies & (pipes.surcharge > 0), value=pipes.surcharge)
    else:
        within = np.abs(pipes.surcharge - settings.max_surcharge) <= SLACK
        value = np.where(within, settings.max_surcharge, pipes.surcharge)
        Limits(pipes, findings).over("max_surcharge", value, settings.max_surcharge, applies=applies)
