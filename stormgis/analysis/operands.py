"""What the solver computed each grade line from, as the entries of the `terms` fields that the sheets print.

Names give their units as `spec.terms` says. A depth is over the invert at the same end, in the direction of flow.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, ratio
from ..hydraulics.friction import velocity_head
from .grade import Grade

SAME = 1e-6  # m, or m³/s


def first_of(cases: dict[str, Array], otherwise: str = "") -> Array:
    """The first word whose mask is true."""
    first = np.select(list(cases.values()), range(len(cases)), len(cases))
    return np.asarray(np.array([*cases, otherwise], object)[first])


def pipe_terms(grade: Grade) -> dict[str, Array]:
    """The losses in each pipe, and their operands.

    `Hf` is all the energy lost along the pipe, with any jump. It is a result: friction's operand is `s_friction`.
    """
    stream, water = grade.stream, grade.water
    system = stream.system
    head_in, head_out = velocity_head(water.velocity_in), velocity_head(water.velocity_out)
    along = stream.invert_in + water.depth_in + head_in - stream.invert_out - water.depth_out - head_out - grade.bend
    by_tail = water.by_tail & ~(grade.swept & system.varied)
    exit_k = np.where(system.network.siphon, 1.0, grade.exit_k)
    exit_loss = np.where(by_tail & ((exit_k != 1) | stream.at_outfall), exit_k * head_out, 0)
    bend = grade.bend * ~water.fast
    losses = {"Hf": along, "Hbend": bend, "Hexit": exit_loss}
    full_bore = ~system.varied & (system.settings.profile_method == "full_flow")
    operands = {
        "y_tail": (by_tail, grade.tail - stream.invert_out),
        "Kexit": (by_tail, exit_k),
        "y_outlet": (~by_tail, water.depth_out),
        "v_outlet": (True, water.velocity_out),
        "a_outlet": (True, ratio(stream.flow, water.velocity_out)),
        "s_friction": (water.by_friction | full_bore, stream.reach.full_friction),
        "y_inlet": (~water.by_friction, water.depth_in - bend),
        "v_inlet": (True, water.velocity_in),
        "y_normal": (~water.by_friction | ~by_tail, stream.reach.normal),
        "curve": (bend > 0, system.network.bearings.curve),
        "Kcurve": (bend > 0, stream.curve_k),
        "Ksiphon": (system.network.siphon & water.by_friction, system.settings.siphon_k),
    }
    wet = system.sound & (stream.flow > 0)
    culvert = system.entrance >= 0
    return {
        **{name: np.where(values > 1e-9, values, np.nan) for name, values in losses.items()},
        **grade.inflow_terms,
        **{
            name: np.where(culvert, grade.terms[name], np.nan)
            for name in ("HWi", "HWo", "HW", "Ke")
            if name in grade.terms
        },
        "outlet": np.where(wet, _outlet_control(grade, by_tail), ""),
        "inlet": np.where(wet, _inlet_control(grade, water.depth_in - bend), ""),
        **{name: np.where(wet & used, values, np.nan) for name, (used, values) in operands.items()},
    }


def _outlet_control(grade: Grade, by_tail: Array) -> Array:
    """What sets the HGL at each pipe's outlet."""
    stream, system = grade.stream, grade.stream.system
    cases = {"supercritical": grade.swept & system.varied, "critical": system.varied | system.network.siphon}
    free = first_of(cases, "rule" if system.settings.profile_method == "full_flow" else "normal")
    held = {
        "tailwater": np.where(stream.at_outfall, stream.tailwater[stream.dst], system.well[stream.dst])
        >= stream.outlet,
        "rule": stream.at_outfall,
        "rim": (grade.level > system.spill)[stream.dst],
    }
    return np.where(by_tail, first_of(held, "structure"), free)


def _inlet_control(grade: Grade, depth: Array) -> Array:
    """What sets the HGL at each pipe's inlet."""
    water, system = grade.water, grade.stream.system
    cases = {
        "friction": water.by_friction,
        "supercritical": grade.carried,
        "critical": system.network.siphon | (system.varied & water.fast),
        "profile": system.varied,
        "normal": np.abs(depth - grade.stream.reach.uniform) < SAME,
    }
    return first_of(cases, "rule")


def structure_terms(grade: Grade) -> dict[str, Array]:
    """The loss in each structure, its terms and their operands, as found for the pipe that leads out of it.

    `control` names the equation where inlet control sets the level.
    """
    each = {**grade.terms, **grade.operands}
    terms = {name: np.append(values, np.nan)[grade.lead] for name, values in each.items()}
    unknown = np.full(len(grade.lead), np.nan)
    submerged, unsubmerged, outlet, outflow = (terms.get(name, unknown) for name in ("Eais", "Eaiu", "Eaio", "Ei"))
    controlled = np.fmax(submerged, unsubmerged) > np.nan_to_num(np.maximum(outlet, outflow))
    equations = {"HEC-22 eq. 9.17": controlled & (submerged > unsubmerged), "HEC-22 eq. 9.18": controlled}
    return {**terms, "control": first_of(equations)}


def level_above(grades: list[Grade], of_pipe: Array, of_structure: Array) -> dict[str, Array]:
    """How each pipe bears on the structure above it, given the case that is worst for each pipe and structure.

    `lead` marks the pipe that the structure's terms belong to. `above` says what else sets the structure's level.
    """
    count = len(of_pipe)
    lead, above = np.zeros(count, bool), np.full(count, "", object)
    energy = np.fmax.reduce([grade.energy for grade in grades])
    for case, grade in enumerate(grades):
        stream = grade.stream
        at = stream.src
        leads = grade.lead[at] == np.arange(count)
        lead |= leads & (of_structure[at] == case) & (of_pipe == case)
        otherwise = {
            "outfall": stream.system.is_outfall[at],
            "storm": (of_structure != case)[at] | (grade.energy < energy - SAME)[at],
            "split": ~leads | (grade.head[at] > grade.needs + SAME),
            "supercritical": grade.carried,
        }
        above = np.where((of_pipe == case) & (stream.flow > 0) & stream.system.sound, first_of(otherwise), above)
    return {"lead": np.where(lead, 1.0, np.nan), "above": above}
