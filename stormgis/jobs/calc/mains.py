"""The hand methods for pressure pipes: Hazen-Williams, equivalent pipes and Hardy Cross."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array
from ...hydraulics.friction import bore_velocity
from ...hydraulics.loops import FORMS, Mesh, Step
from ...spec.calculators import CALCULATORS
from ...spec.errors import InputError
from ...spec.units import Units
from .given import Given, Results, listed, sentences
from .mesh import Sketch, two_nodes

_TERMS = np.array(["flow", "diameter", "velocity", "hw_c", "slope", "headloss", "length"])
_ROUNDING = 1e-6  # of the greatest flow
_SMALL = 0.01  # of the greatest flow: a pipe with less does not keep the trials going


def hazen_williams(given: Given) -> Results:
    """In logarithms the law, Q = VA and h = SL are linear, so any unknowns are found alike."""
    form = FORMS[given.hw_form]
    powers = np.array(
        [[-form.power, form.size_power, 0, form.power, 1, 0, 0], [1, -2, -1, 0, 0, 0, 0], [0, 0, 0, 0, -1, 1, -1]]
    )
    constants = np.log([form.factor, math.pi / 4, 1])
    if given.headloss is None and given.length is None:
        powers, constants = powers[:2, :5], constants[:2]
    terms = _TERMS[: powers.shape[1]]
    known = np.array([not given.missing(name) for name in terms])
    unknown = powers[:, ~known]
    rank = np.linalg.matrix_rank(unknown) if unknown.size else 0
    if rank < len(powers) or rank < unknown.shape[1]:
        fault = "Too much is given" if rank < len(powers) else "Too little is given"
        raise InputError(
            f"{fault}. Give three of flow, diameter, velocity, hw_c and slope, but not the first three together. "
            "Two of headloss, length and slope give the third."
        )
    logs = np.log([given.values[name] for name in terms[known]])
    found = dict(zip(terms[~known].tolist(), np.exp(np.linalg.solve(unknown, constants - powers[:, known] @ logs))))
    return {**given.values, **found, "note": _implausible("hazen_williams", found)}


def _implausible(calculator: str, found: Results) -> str:
    """A note on results that would be refused as inputs."""
    odd = [
        value.name
        for value in CALCULATORS[calculator].inputs
        if value.name in found and not value.low <= found[value.name] / Units().factor(value.quantity) <= value.high
    ]
    return f"No real pipe has this {listed(odd)}. Check the inputs and their units." if odd else ""


def equivalent_pipe(given: Given) -> Results:
    """Losses are all one power of flow, so the loss at any one flow gives K: in series, in parallel or neither."""
    if given.one_of("arrangement", "pipes") == "pipes":
        sketch = Sketch.of(given, given.pipes)
        names, ends = sketch.names(), (0, int(sketch.end[-1]))
        if given.between is not None:
            first, last = (sketch.node(name, "between") for name in two_nodes(given.between, "between"))
            ends = first, last
        elif not ends[1]:
            raise InputError("The pipes end where they begin. Give `between`, such as A-C.")
    else:
        given.refuse("between", by="An `arrangement`")
        count = max(len(given.length), len(given.diameter), len(given.hw_c))
        pipes = (f"{at}-{at + 1}" if given.arrangement == "series" else "0-1" for at in range(count))
        sketch = Sketch.of(given, ",".join(pipes))
        names, ends = np.arange(1, count + 1).astype(str).astype(object), (0, int(sketch.end[-1]))
    if given.other_c is None and np.ptp(sketch.hw_c):
        raise InputError("The pipes differ in C. Give `other_c`, for the equivalent pipe.")
    inlet, outlet = (sketch.nodes[at] for at in ends)
    mesh = sketch.mesh(sketch.by_node({inlet: 0}, "between", np.nan), given.hw_form)
    share = mesh.balanced(mesh.first_flows(sketch.by_node({outlet: 1}, "between", 0.0)))
    k, c, form = mesh.loss(share) @ share, given.other_c or sketch.hw_c[0], FORMS[given.hw_form]
    if given.one_of("other_length", "other_diameter") == "other_length":
        found = {"other_diameter": (form.resistance(given.other_length, 1, c) / k) ** (1 / form.size_power)}
    else:
        found = {"other_length": k / form.resistance(1, given.other_diameter, c)}
    flow = given.flow or np.nan
    assumed = given.pipes and not given.between and f"Between {inlet} and {outlet}."
    return {
        **given.values,
        **found,
        "pipes": {"pipe": names, "share": share, "flow": share * flow, "headloss": mesh.loss(share * flow)},
        "other_c": c,
        "k": k,
        "headloss": k * flow**form.power,
        "note": sentences(assumed, _implausible("equivalent_pipe", found)),
    }


def hardy_cross(given: Given) -> Results:
    sketch = Sketch.of(given, given.pipes)
    head = sketch.by_node(given.head or {sketch.nodes[0]: 0}, "head", np.nan)
    mesh = sketch.mesh(head, given.hw_form)
    flow = _first_flows(given, sketch, mesh)
    trials: list[list[Step]] = []
    settled = not mesh.loops
    while not settled and len(trials) < int(given.max_trials):
        steps, flow = mesh.trial(flow)
        trials.append(steps)
        small = _SMALL * np.abs(flow).max()
        settled = all(abs(step.correction) <= given.tolerance * max(np.abs(step.flow).min(), small) for step in steps)
    final = mesh.balanced(flow)
    heads, error, most = mesh.heads(final), np.abs(flow - final).max(), np.abs(final).max()
    demand, velocity = mesh.inflow @ final, bore_velocity(final, sketch.diameter)
    notes = (
        (not settled or error > given.tolerance * most > 0)
        and f"The trials end {given.units.show(error, 'water_flow')} from balance. Use the balanced flows.",
        given.first_flows and not given.demand and "The demands are those that the first flows imply.",
        not given.head and "No head is fixed, so heads are measured from the highest.",
        _implausible("hazen_williams", {"velocity": max(velocity.max(), 1)}),
    )
    return {
        "trials": _tables(trials, sketch, given.units),
        "pipes": {"pipe": sketch.names(), "flow": final, "velocity": velocity, "headloss": mesh.loss(final)},
        "nodes": {
            "node": sketch.nodes,
            "demand": np.where(np.abs(demand) > 1e-9 * most, demand, 0),
            "head": heads if given.head else heads - heads.max(),
        },
        "loop_count": len(mesh.loops),
        "trial_count": len(trials),
        "error": error,
        "note": sentences(*notes),
    }


def _first_flows(given: Given, sketch: Sketch, mesh: Mesh) -> Array:
    """Flows that meet every demand: the user's, once checked, or ours."""

    def show(flow: float) -> str:
        return given.units.show(flow, "water_flow")

    demand = sketch.by_node(given.demand, "demand", 0.0)
    if both := [name for name in given.head or () if name in (given.demand or ())]:
        if len(given.head) > 1 or abs(demand.sum()) > _ROUNDING * np.abs(demand).max():
            raise InputError(f"The node {both[0]} has a fixed head, which sets its flow. Leave it out of `demand`.")
    elif not given.head and abs(demand.sum()) > _ROUNDING * np.abs(demand).max():
        raise InputError(
            f"The demands do not balance: {show(demand[demand > 0].sum())} is drawn and "
            f"{show(abs(demand[demand < 0].sum()))} supplied. Give each supply as a negative demand, or a fixed `head`."
        )
    if given.first_flows is None:
        if not given.demand and len(given.head or ()) < 2:
            raise InputError("Nothing makes the water flow. Give `demand`, `first_flows` or two fixed heads.")
        return mesh.first_flows(demand)
    if len(given.first_flows) != len(sketch.start):
        raise InputError(f"Input first_flows: it has {len(given.first_flows)} values. Give one for each pipe.")
    flow = np.array(given.first_flows)
    left = mesh.inflow @ flow
    is_free = np.isnan(mesh.head) | (not given.head)
    wrong = is_free & (np.abs(left - demand) > _ROUNDING * np.abs(flow).max())
    if given.demand and wrong[at := wrong.argmax()]:  # the first: one wrong flow upsets two nodes equally
        raise InputError(
            f"The first flows leave {show(left[at])} at {sketch.nodes[at]}, whose demand is {show(demand[at])}. "
            "Make them agree. A flow against a pipe's direction is negative."
        )
    return flow


def _tables(trials: list[list[Step]], sketch: Sketch, units: Units) -> Results:
    forwards, backwards = sketch.names(), sketch.names(backwards=True)
    per_flow = units.factor("water_flow") / units.factor("length")
    steps = [step for trial in trials for step in trial]
    return {
        "trial": [number for number, trial in enumerate(trials, 1) for _ in trial],
        "loop": [number for trial in trials for number in range(1, len(trial) + 1)],
        "sum_loss": [step.loss.sum() for step in steps],
        "fall": [step.loop.fall for step in steps],
        "sum_ratio": [step.ratio.sum() * per_flow for step in steps],
        "correction": [step.correction for step in steps],
        "pipes": [
            {
                "pipe": np.where(step.loop.signs > 0, forwards[step.loop.pipes], backwards[step.loop.pipes]),
                "flow": step.flow,
                "diameter": sketch.diameter[step.loop.pipes],
                "length": sketch.length[step.loop.pipes],
                "headloss": step.loss,
                "ratio": step.ratio * per_flow,
                "corrected": step.flow + step.correction,
            }
            for step in steps
        ],
    }
