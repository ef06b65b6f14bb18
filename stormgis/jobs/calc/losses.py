"""Head lost in structures and bends, and the size that loses as much in another material."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Array, stepped
from ...hydraulics.friction import velocity_head
from ...hydraulics.losses import METHODS
from ...hydraulics.losses.junction import Inflows, Junction
from ...spec.errors import InputError, suggestion
from ...spec.settings import BENCHES
from .given import Given, Results, generic_standard, one
from .section import conduit_of, solutions

_OWN_INPUT = {"fixed_k": "loss_k", "fixed_loss": "fixed_loss"}


def structure_loss(given: Given) -> Results:
    for method, name in _OWN_INPUT.items():
        check = given.require if given.loss_method == method else given.refuse
        check(name, by=f"The {given.loss_method} method")
    junction = _junction(given)
    loss = METHODS[given.loss_method].structure(junction)
    terms = dict(loss.terms)
    each = {**loss.inflow_terms, "Hv": junction.inflows.head}
    if loss.exit_k < 1:  # the method gives each inflow an energy level of its own
        each["E"] = loss.tail + loss.exit_k * junction.inflows.head
    for name, values in each.items():
        terms.update({f"{name}_{number}": value for number, value in enumerate(values, 1)})
    note = None
    if junction.surface > 0 and given.rim_height is None and given.loss_method in ("hec22", "conndot"):
        surface = given.units.show(junction.surface.item(), "flow")
        note = f"{surface} falls in from the surface, and its plunge is not counted. Give rim_height."
    return {
        "loss": loss.terms["H"],
        "k": loss.terms["H"] / junction.head,
        "hgl": loss.level,
        "egl": loss.energy,
        "velocity": junction.velocity,
        "velocity_head": junction.head,
        "terms": terms,
        "note": note,
    }


def _junction(given: Given) -> Junction:
    conduit, flow, depth = conduit_of(given), one(given.flow), one(given.depth or given.diameter)
    return Junction(
        flow=flow,
        velocity=flow / conduit.wet(depth).area,
        depth=depth,
        fast=depth < conduit.critical_depth(flow),
        rise=conduit.rise,
        area=conduit.full.area,
        rim=one(given.rim_height),
        is_inlet=np.array([given.kind == "inlet"]),
        size=one(given.mh_size),
        bench=np.array([BENCHES.index(given.bench)]),
        k=one(given.loss_k),
        fixed=one(given.fixed_loss),
        inflows=_inflows(given),
    )


def _inflows(given: Given) -> Inflows:
    lists = "in_flow", "in_diameter", "in_angle", "in_height", "in_velocity"
    if len(given.missing(*lists)) < len(lists):
        given.require(*lists[:3], by="An incoming pipe")
        given.same_length(*lists)
    flow, rise, turn = (np.array(given.values[name] or [], float) for name in lists[:3])
    conduit = conduit_of(given.but(diameter=rise))
    height = np.array(given.in_height or np.maximum(given.diameter - rise, 0))
    depth = rise if given.depth is None else np.maximum(given.depth - height, conduit.critical_depth(flow))
    velocity = np.array(given.in_velocity or flow / conduit.wet(depth).area)
    return Inflows(np.zeros(len(flow), int), flow, velocity, rise, conduit.full.area, height, turn)


def bend_loss(given: Given) -> Results:
    head = velocity_head(given.flow / conduit_of(given).full.area)
    k = METHODS[given.loss_method].curve(given.angle)
    return {"loss": k * head, "k": k, "velocity_head": head}


def equivalent_size(given: Given) -> Results:
    """Both losses go as the square of the flow, so any flow gives the same size."""
    if given.loss_k:
        given.require("length", by="A loss_k")
    n, other_n = _roughness(given, "n", "material"), _roughness(given, "other_n", "other_material")

    def loss(diameter: Array, n: Callable[[Array], Array]) -> Array:
        conduit = conduit_of(given.but(diameter=diameter, n=n(diameter)))
        friction = conduit.friction_slope(np.asarray(1.0), diameter) * (given.length or 1.0)
        return np.asarray(friction + given.loss_k * velocity_head(1 / conduit.full.area))

    size = np.array([given.diameter])
    # Where n steps up with size, several may fit. From the largest onward, every size will do.
    other = np.array(solutions(lambda d: loss(d, other_n), loss(size, n).item(), size[0] / 10, size[0] * 10)[-1:])
    return {"other_diameter": other, "n": n(size), "other_n": other_n(other)}


def _roughness(given: Given, number: str, material: str) -> Callable[[Array], Array]:
    """n by diameter."""
    steps = [(0.0, given.values[number])]
    if given.one_of(number, material) == material:
        table = generic_standard("si").materials
        name = "_".join(given.values[material].lower().split())
        if name not in table:
            raise InputError(f"Input {material}: '{name[:60]}' is not in the table. {suggestion(name, table)}")
        steps = table[name]["n"]
    return lambda diameter: stepped(steps, diameter)
