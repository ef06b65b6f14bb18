"""Structure losses of the ConnDOT Drainage Manual, section 11.12.6."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, ratio
from .junction import Junction, Loss, on_energy

# Table 11-9, in the order of BENCHES. It has no depressed floor, which counts as flat.
_UNSUBMERGED = np.array([1.0, 1.0, 0.15, 0.07, 0.02])
_SUBMERGED = np.array([1.0, 1.0, 0.95, 0.75, 0.40])
# Section 11.12.2 counts an entrance loss, and gives no coefficient. This is HDS-5's for a square edge: our own choice.
ENTRANCE = 0.5


def relative_flow(share: Array, theta: Array) -> Array:
    """CQ = (1 − 2 sin θ)(1 − Qi/Qo)^0.75 + 1, where θ = 180° is straight through. Eq. 11.29.

    >>> relative_flow(np.array([0.75, 0.25]), 180.0).round(3)
    array([1.354, 1.806])
    """
    return np.asarray((1 - 2 * np.sin(np.radians(theta))) * (1 - np.minimum(share, 1)) ** 0.75 + 1)


def structure(j: Junction) -> Loss:
    """K = Ko CD Cd CQ Cp CB for each inflow, eq. 11.25 to 11.30. The largest inflow's K sets the structure's level.

    A turn of more than 90° counts as 90°, since eq. 11.26 would make a reversal as cheap as a straight run.

    Those equations need an inflow pipe. At the head of a run the loss is that of an entrance, and the water has no
    velocity of approach, so it stands at the energy level. Above a supercritical pipe that is left to inlet control.
    """
    pipes, owner = j.inflows, j.inflows.owner
    depth, size = np.maximum(j.depth, 0) / j.rise, j.size / j.rise
    pressure = depth > 3.2
    drowned = np.clip((depth - 1) / 2.2, 0, 1)
    c_depth = np.where(pressure, 1.0, 0.5 * depth**0.6)
    c_bench = _UNSUBMERGED[j.bench] * (1 - drowned) + _SUBMERGED[j.bench] * drowned

    theta = 180 - np.minimum(pipes.deflection, 90)
    sin = np.sin(np.radians(theta))
    height = pipes.height / j.rise[owner] - 0.5
    flowing = pipes.flow > 0
    low = flowing & (height <= depth[owner])
    plunge = np.fmax(j.most(height * flowing), (j.rim / j.rise - 0.5) * (j.surface > 0))[owner]
    shared, plunges = j.sum(low)[owner] > 1, low & (plunge > depth[owner])
    share, sizes = ratio(pipes.flow, j.flow[owner]), j.rise[owner] / pipes.rise
    factors = {
        "Ko": 0.1 * size[owner] * (1 - sin) + 1.4 * size[owner] ** 0.15 * sin,
        "CD": np.where(pressure[owner], sizes**3, 1.0),
        "Cd": c_depth[owner],
        "CQ": np.where(shared, relative_flow(share, theta), 1.0),
        "Cp": np.where(plunges, 1 + 0.2 * plunge * (plunge - depth[owner]), 1.0),
        "CB": c_bench[owner],
    }
    each = np.prod(list(factors.values()), axis=0)
    terms = {name: j.of_main(values, np.nan) for name, values in factors.items()}
    at_head, k = j.piped == 0, j.of_main(each, ENTRANCE)
    lost = np.where(flowing, each, k[owner]) * j.head[owner]
    loss = on_energy(j, k * j.head, lost, **terms, Ke=np.where(at_head, ENTRANCE, np.nan), K=k)
    still = at_head & ~j.fast
    operands = {
        "b_Do": size[owner],
        "theta": theta,
        "Do_Di": np.where(pressure[owner], sizes, np.nan),
        "d_Do": depth[owner],
        "Qi_Qo": np.where(shared, np.minimum(share, 1), np.nan),
        "h_Do": np.where(plunges, plunge, np.nan),
        "v_below": j.velocity[owner],
        "y_energy": (j.depth + j.head)[owner],
        "y_offered": loss.tail,
    }
    level = np.where(still, loss.energy, loss.level)
    loss = replace(loss, level=level, inflow_terms={**factors, "K": each}, inflow_operands=operands)
    return loss.using(y_still=np.where(still, j.head, np.nan))
