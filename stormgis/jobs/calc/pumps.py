"""Pumps, force mains and wet wells."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array, root
from ...hydraulics import pumps
from ...hydraulics.friction import WATER_WEIGHT
from ...hydraulics.pumps import Main, Pump
from ...spec.errors import InputError
from .given import Given, Results


def _main(given: Given, diameter: Any) -> Main:
    return Main(*(np.atleast_1d(value) for value in (given.length, diameter, given.hw_c, given.loss_k)))


def pump_main(given: Given) -> Results:
    if given.pressure is not None:
        given.refuse("head", by="A pump with a pressure")
        given = given.but(head=given.pressure / WATER_WEIGHT)
    if given.velocity is not None:
        given.require("flow", by="Sizing by velocity")
        given.refuse("diameter", by="Sizing by velocity")
        given = given.but(diameter=np.sqrt(4 * given.flow / np.pi / given.velocity))
    if len(given.missing("flow", "diameter", "head")) > 1:
        raise InputError("Give two of flow, diameter (or velocity) and head (or pressure), or all three.")
    flow, diameter, head = given.flow, given.diameter, given.head
    lift = given.static_head + (given.end_pressure or 0) / WATER_WEIGHT
    if flow is None or diameter is None:
        _require_lift(given, head, lift)

        def unbalanced(log: Array) -> Array:  # in logarithms, the loss is nearly a straight line
            loss = _main(given, diameter).loss(np.exp(log)) if flow is None else _main(given, np.exp(-log)).loss(flow)
            return np.asarray(np.log(loss / (head - lift))).reshape(1)

        log = root(unbalanced, np.full(1, -30.0), np.full(1, 30.0)).item()
        flow, diameter = (np.exp(log), diameter) if flow is None else (flow, np.exp(-log))
    elif head is not None:
        given.refuse("end_pressure", by="With flow, diameter and head, the calculator")
    main = _main(given, diameter)
    head = lift + main.loss(flow) if head is None else head
    left = np.round(head - given.static_head - main.loss(flow), 7)
    return {
        "flow": flow, "diameter": diameter, "head": head, "velocity": main.velocity(flow),
        "friction": main.friction(flow), "minor": main.minor(flow), "end_head": left,
        "end_pressure": left * WATER_WEIGHT,
        "power": pumps.input_power(flow, head, given.efficiency) if given.efficiency and head > 0 else None,
        "note": "This head does not deliver this flow." if left < 0 else "",
    }  # fmt: skip


def _require_lift(given: Given, head: float, static: float) -> None:
    if head <= static:
        heads = (given.units.show(value, "length") for value in (static, head))
        raise InputError(
            "The pump cannot lift the static head of {}: it gives {} at most. Choose a pump of higher head, or "
            "pumps in series.".format(*heads)
        )


def _pump(given: Given, suffix: str) -> Pump:
    names = [f"{name}{suffix}" for name in ("flows", "heads", "efficiencies")]
    given.require(*names[:2], by="A pump's curve")
    given.same_length(*names)
    order, unknown = np.argsort(given.values[names[0]]), np.full(len(given.values[names[0]]), np.nan)
    flow, head, efficiency = (unknown if given.missing(n) else np.array(given.values[n])[order] for n in names)
    if fault := pumps.fault_of(flow, head):
        raise InputError(f"In the curve of {names[0]} and {names[1]}, {fault}. Check its points.")
    return Pump.through(suffix, flow, head, efficiency, unknown, unknown).changed(
        given.speed_ratio, given.impeller_ratio
    )


def pump_duty(given: Given) -> Results:
    if given.duty_pumps % 1:
        raise InputError(f"Input duty_pumps: {given.duty_pumps:g} is not a whole number. Give one.")
    group = [_pump(given, "")] * int(given.duty_pumps)
    if len(given.missing("flows_b", "heads_b", "efficiencies_b")) < 3:
        group.append(_pump(given, "_b"))
    main = _main(given, given.diameter)
    duty = pumps.operate(group, given.arrangement == "series", given.static_head, main.loss)
    _require_lift(given, duty.shutoff, duty.static)
    if duty.state != "ok":
        raise InputError(
            f"The pumps would run at {'less' if duty.state == 'left' else 'more'} flow than their curves reach. "
            "Give more of the curve, or choose another pump or diameter."
        )
    power, shares = duty.each("power").sum(), duty.best_share
    outside = ((shares < 0.6) | (shares > 1.2)).any()
    return {
        "flow": duty.flow, "head": duty.head, "velocity": main.velocity(duty.flow), "power": power,
        "efficiency": pumps.input_power(duty.flow, duty.head, 1.0) / power, "pump_flow": duty.flows[0],
        "pump_head": duty.heads[0], "bep_share": shares[0],
        "note": "A pump runs outside 60% to 120% of its best-efficiency flow." if outside else "",
    }  # fmt: skip


def pump_power(given: Given) -> Results:
    return {
        "power": pumps.input_power(given.flow, given.head, given.efficiency),
        "water_power": pumps.input_power(given.flow, given.head, 1.0),
    }


def pump_affinity(given: Given) -> Results:
    names = ("flow", "head", "power")
    if len(given.missing(*names)) == len(names):
        raise InputError("There is nothing to scale. Give flow, head or power.")
    factors = pumps.affinity(given.speed_ratio * given.impeller_ratio)
    return {name: given.values[name] * by for name, by in zip(names, factors) if not given.missing(name)}


def npsh(given: Given) -> Results:
    air = given.air_pressure or pumps.air_pressure(given.elevation)
    vapour = given.vapour_pressure or pumps.vapour_pressure(given.water_temp)
    available = pumps.npsh_available(-given.suction_lift, given.suction_loss, air, vapour)
    margin = None if given.npsh_r is None else available - given.npsh_r
    note = "The pump will cavitate." if (available if margin is None else margin) <= 0 else ""
    return {"npsh_a": available, "margin": margin, "air_pressure": air, "vapour_pressure": vapour, "note": note}


def wet_well(given: Given) -> Results:
    volume = pumps.well_volume(given.flow, given.max_starts)
    results = {"volume": volume, "depth": given.diameter and volume / (np.pi / 4 * given.diameter**2)}
    if given.inflow is None:
        return results
    if given.inflow >= given.flow:
        return {**results, "note": "The inflow is no less than the pump's flow, so the well never empties."}
    return {**results, "cycle": volume / given.inflow + volume / (given.flow - given.inflow)}
