"""Structure losses of HEC-22, 4th edition, chapter 9."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, ratio
from ..friction import GRAVITY
from .junction import Junction, Loss, on_energy

# Table 9.5, in the order of BENCHES
_UNSUBMERGED = np.array([-0.05, 0.0, -0.85, -0.93, -0.98])
_SUBMERGED = np.array([-0.05, 0.0, -0.05, -0.25, -0.60])


def curve_coefficient(degrees: Array) -> Array:
    """K of a bend within a run. HEC-22 eq. 9.6, and ConnDOT eq. 11.20."""
    return 0.0033 * degrees


def inlet_depths(flow: Array, area: Array, rise: Array) -> tuple[Array, Array, Array]:
    """Discharge intensity, and the submerged and unsubmerged energy levels. Eq. 9.16 to 9.18."""
    intensity = flow / (area * np.sqrt(GRAVITY * rise))
    return intensity, rise * intensity**2, 1.6 * rise * intensity**0.67


def access_hole(j: Junction) -> Loss:
    """The FHWA access-hole method, eq. 9.12 to 9.29. Its energy level is taken as the water level.

    Shares of flow are of the greater of outflow and inflow, which keeps Cθ and CP bounded.
    """
    pipes, owner = j.inflows, j.inflows.owner
    outflow = j.depth + j.head
    outlet = np.where(j.fast, 0.0, outflow + 0.2 * j.head)
    intensity, submerged, unsubmerged = inlet_depths(j.flow, j.area, j.rise)
    initial = np.maximum(outlet, np.maximum(submerged, unsubmerged))

    drowned = np.minimum(np.maximum((initial / j.rise - 1) / 1.5, 0), 1)
    bench = (_UNSUBMERGED[j.bench] * (1 - drowned) + _SUBMERGED[j.bench] * drowned) * (j.piped > 0)

    through = np.maximum(np.maximum(j.flow, j.piped), 1e-30)
    level_flow = pipes.flow * (pipes.height <= initial[owner])
    level_total = j.sum(level_flow)
    angle = 180 - ratio(j.sum(level_flow * pipes.deflection), level_total)
    turning = 4.5 * level_total / through * np.sin(np.radians(180 - angle) / 2)

    falls = np.fmax(np.minimum(pipes.height, 10 * j.rise[owner]) - initial[owner], 0)
    from_rim = np.fmax(np.minimum(j.rim, 10 * j.rise) - initial, 0)
    mean_fall = (j.sum(pipes.flow * falls) + j.surface * from_rim) / through
    plunging = mean_fall / j.rise

    # Both factors can be negative, and their product is then no loss.
    added = np.maximum(bench + turning + plunging, 0) * np.maximum(initial - outflow, 0)
    energy = np.maximum(initial + added, outflow)
    terms = {
        "Ei": outflow, "Eaio": outlet, "DI": intensity, "Eais": submerged, "Eaiu": unsubmerged, "Eai": initial,
        "CB": bench, "theta_w": angle, "C_theta": turning, "CP": plunging, "Ha": added, "Ea": energy,
        "H": energy - outflow,
    }  # fmt: skip
    operands = {"level_share": level_total / through, "y_plunge": mean_fall, "y_still": j.head}
    return Loss(energy, energy, energy[owner], 0.4, terms).using(**operands)


def approximate(j: Junction) -> Loss:
    """Kah V²/2g, with Kah from Table 9.4. HEC-22 means it for setting drops, not for the final grade line."""

    def coefficient(deflection: Array, is_inlet: Array) -> Array:
        hole = np.interp(deflection, [0, 22.5, 45, 60, 90], [0.15, 0.45, 0.75, 0.85, 1.0])
        return np.where(is_inlet, np.interp(deflection, [0, 90], [0.5, 1.5]), hole)

    owner = j.inflows.owner
    each = coefficient(j.inflows.deflection, j.is_inlet[owner])
    k = j.of_main(each, coefficient(0 * j.flow, j.is_inlet))
    return on_energy(j, k * j.head, each * j.head[owner], Kah=k).using(angle=j.of_main(j.inflows.deflection, np.nan))


def pipe_junction(j: Junction) -> Loss:
    """Pipes that join with no structure, by momentum. Eq. 9.9, with each angle measured to the outflow."""
    pipes = j.inflows
    brought = j.sum(pipes.flow * pipes.velocity * np.cos(np.radians(pipes.deflection)))
    area = ratio(j.flow, j.velocity)
    area_in = j.of_main(ratio(pipes.flow, pipes.velocity), area)
    rise = ratio(j.flow * j.velocity - brought, 0.5 * GRAVITY * (area + area_in))
    loss = np.maximum(rise + j.of_main(pipes.head) - j.head, 0) * (j.flow > 0)
    operands = {"v_in": j.of_main(pipes.velocity), "a_in": area_in, "a_out": area, "v_along": ratio(brought, j.flow)}
    return on_energy(j, loss, loss[pipes.owner]).using(**operands)
