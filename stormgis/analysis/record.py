"""Write a solution into the fields, and report what it rests on."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, greatest, least, total
from ..hydraulics.friction import velocity_head
from ..hydraulics.losses.hec22 import inlet_depths
from ..network.findings import Findings
from ..network.graph import reachable
from ..network.model import Network
from ..network.table import Table, known
from ..spec.fields import STREET_INLET
from ..spec.resolved import Settings
from .conduits import report_missing
from .flows import NOTABLE_FLOW, Runoff, report_splits
from .grade import Grade
from .operands import SAME, first_of, level_above, pipe_terms, structure_terms
from .solve import Solution, State, Storms
from .stream import METHOD_NAMES, System, has_entrance
from .surface import Surface

BALANCED = 0.02  # m: the most that the levels at a solved split may differ
NOTABLE_LEVEL = 0.01  # m by which inlet control that is turned off would raise a level, for a warning


def record_capacity(system: System, findings: Findings, reported: Array | bool = False) -> None:
    """`reported` marks the pipes whose lack of data another finding explains."""
    pipes = system.network.pipes
    pipes.q_full = system.capacity
    report_missing(pipes, findings, reported)


def record(solution: Solution, storms: Storms, findings: Findings) -> None:
    _record_flows(solution, storms, findings)
    for state in solution.checks:
        state.grade.add_supercritical()
    _record_levels(solution)
    _report_inlet_control(solution, findings)
    _report_assumptions(solution, findings)
    _report_model_inlets(solution.system.network, findings)


def surface(solution: Solution) -> Surface:
    """Each pipe's grade lines, in the case that is worst for it."""
    surfaces = [state.grade.surface() for state in solution.checks]
    worst = np.argmax([np.nan_to_num(s.hgl).mean(1) for s in surfaces], axis=0)[:, None]
    return Surface(*(np.choose(worst, [getattr(s, name) for s in surfaces]) for name in ("along", "hgl", "egl")))


def _record_flows(solution: Solution, storms: Storms, findings: Findings) -> None:
    system, runoff, flow = solution.system, solution.sizing.runoff, solution.sizing.flow
    pipes, reach = system.network.pipes, solution.sizing.grade.stream.reach
    pipes.q_design = flow
    pipes.details.update(runoff.operands())
    pipes.sum_area = np.where((runoff.sum_area > 0) | bool(storms.design), runoff.sum_area, np.nan)
    pipes.fill = np.where(system.sound, reach.uniform / reach.conduit.rise, np.nan)
    pipes.velocity = np.where(system.sound, reach.velocity(reach.uniform), np.nan)
    pipes.travel = np.where(system.sound & (flow != 0), runoff.travel, np.nan)
    if runoff.dry and system.settings.system != "foundation":
        pipes.sum_pop, pipes.peaking = runoff.dry.population.copy(), runoff.dry.peaking
        pipes.q_min, pipes.q_average, pipes.q_peak = runoff.minimum, runoff.average, runoff.peak
        if runoff.dry.infiltration.any():
            pipes.q_infil = runoff.dry.infiltration.copy()
    if runoff.pumps:
        nodes, arriving = system.network.nodes, total(pipes.up, runoff.pumps.arriving, len(system.network.nodes))
        nodes.derive("pump_rate", np.where(runoff.pumps.is_pump & (arriving > 0), arriving, np.nan))
        findings.add("pump_rate", nodes, arriving > nodes.pump_rate * (1 + 1e-6), value=arriving, limit=nodes.pump_rate)
    if storms.design:
        rained = runoff.sum_ca > 0
        pipes.sum_ca = runoff.sum_ca
        pipes.tc, pipes.intensity = np.where(rained, [runoff.tc, runoff.intensity], np.nan)
        _report_partial_area(pipes, runoff, system.settings, findings)
    told = np.zeros(len(pipes), bool)
    for case, state in zip((storms.sizing, *storms.checks), (solution.sizing, *solution.checks)):
        if case.storm:
            (low, high), tc = case.storm.curve.span, state.runoff.tc
            shortest = np.fmin(tc, state.runoff.part_time) if system.settings.partial_area else tc
            outside = (state.runoff.sum_ca > 0) & ((shortest < low * (1 - 1e-9)) | (tc > high * (1 + 1e-9)))
            findings.add("idf_range", pipes, outside & ~told, low=low, high=high)
            told |= outside
    backwards = np.min([state.flow for state in (solution.sizing, *solution.checks)], axis=0)
    findings.add("reversed_flow", pipes, backwards < 0, flow=-backwards)


def _report_partial_area(pipes: Table, runoff: Runoff, settings: Settings, findings: Findings) -> None:
    greater = runoff.with_partial
    if settings.partial_area:
        findings.add("partial_area", pipes, runoff.by_part, flow=greater)
    else:
        missed = greater > runoff.flow * (1 + NOTABLE_FLOW)
        findings.add("partial_area_greater", pipes, missed, flow=greater, used=runoff.flow)


def _ends(grade: Grade) -> Array:
    """hgl_up, hgl_dn, egl_up and egl_dn."""
    stream, water = grade.stream, grade.water
    hgl = np.array([stream.invert_in + water.depth_in, stream.invert_out + water.depth_out])
    egl = hgl + velocity_head(np.array([water.velocity_in, water.velocity_out]))
    lines = np.vstack([np.where(stream.backwards, line[::-1], line) for line in (hgl, egl)])
    return np.where(stream.system.sound, lines, np.nan)


def _regime(grade: Grade) -> Array:
    water, roof = grade.water, grade.stream.system.conduit.roof
    full_in, full_out = water.depth_in >= roof * (1 - 1e-6), water.depth_out >= roof * (1 - 1e-6)
    cases = {
        "": ~grade.stream.system.sound,
        "surcharged": full_in & full_out,
        "dry": (grade.stream.flow == 0) & (np.maximum(water.depth_in, water.depth_out) < 1e-6),
        "supercritical": grade.swept,
        "jump": water.fast,
        "part_surcharged": full_in | full_out,
    }
    return first_of(cases, "subcritical")


def _record_levels(solution: Solution) -> None:
    system, grades = solution.system, [state.grade for state in solution.checks]
    pipes, nodes = system.network.pipes, system.network.nodes
    ends = np.array([_ends(grade) for grade in grades])
    pipes.hgl_up, pipes.hgl_dn, pipes.egl_up, pipes.egl_dn = np.fmax.reduce(ends)
    nodes.hgl = np.fmax.reduce([grade.level for grade in grades])
    nodes.egl = np.fmax.reduce([grade.energy for grade in grades])
    nodes.freeboard = nodes.rim - nodes.hgl

    worst = np.nan_to_num(ends[:, 0]).argmax(0)
    if any(state is not solution.sizing for state in solution.checks):
        pipes.q_check = np.choose(worst, [state.flow for state in solution.checks])
    pipes.regime = np.choose(worst, [_regime(grade) for grade in grades])
    pipes.jump = np.choose(worst, [grade.jump for grade in grades])
    pipes.d_critical = np.where(system.sound, np.choose(worst, [g.stream.reach.critical for g in grades]), np.nan)
    pipes.details.update(_chosen(worst, [{**pipe_terms(grade), **_own_case(grade, pipes)} for grade in grades]))
    pipes.headwater = pipes.details.get("HW", pipes.headwater)

    highest = np.nan_to_num([grade.level for grade in grades], nan=-np.inf).argmax(0)
    pipes.details.update(level_above(grades, worst, highest))
    terms = _chosen(highest, [structure_terms(grade) for grade in grades])
    nodes.loss = terms.pop("H", nodes.loss)
    method = np.array(METHOD_NAMES, object)[system.method]
    if "HW" in terms:
        method[known(terms["HW"])] = "culvert"
    nodes.details.update(method=np.where(known(nodes.loss), method, ""), **terms)


def _chosen(case: Array, terms: list[dict[str, Array]]) -> dict[str, Array]:
    names = dict.fromkeys(name for each in terms for name in each)
    return {name: np.choose(case, [each.get(name, np.nan) for each in terms]) for name in names}


def _own_case(grade: Grade, pipes: Table) -> dict[str, Array]:
    """The flow and depths of this case, where the fields hold those of another, or count flow outside the pipe."""
    stream, water = grade.stream, grade.water
    flow = np.abs(np.where(known(pipes.q_check), pipes.q_check, pipes.q_design))
    hgl_in, hgl_out = np.where(stream.backwards, [pipes.hgl_dn, pipes.hgl_up], [pipes.hgl_up, pipes.hgl_dn])
    pairs = {
        "q_pipe": (stream.flow, flow),
        "y_up": (water.depth_in, hgl_in - stream.invert_in),
        "y_dn": (water.depth_out, hgl_out - stream.invert_out),
    }
    return {name: np.where(np.abs(own - field) > SAME, own, np.nan) for name, (own, field) in pairs.items()}


def _report_inlet_control(solution: Solution, findings: Findings) -> None:
    """Say where it raises a level, and where it would if the setting allowed it."""
    system, nodes = solution.system, solution.system.network.nodes
    findings.add("inlet_control", nodes, nodes.details.get("Hinlet", np.zeros(len(nodes))) > 0)
    conduit, level = system.conduit, np.full(len(nodes), np.nan)
    closed = system.sound & ~conduit.is_open & (system.entrance < 0)
    for stream in (state.grade.stream for state in solution.checks):
        depth = np.maximum(*inlet_depths(stream.flow, conduit.full.area, conduit.rise)[1:])
        np.fmax.at(level, stream.src, np.where(closed & (stream.flow > 0), stream.invert_in + depth, np.nan))
    turned_off = has_entrance(system.network, system.method) & ~system.inlet_control
    findings.add(
        "inlet_control_off", nodes, turned_off & (level > nodes.hgl + NOTABLE_LEVEL), level=level, used=nodes.hgl
    )


def _report_assumptions(solution: Solution, findings: Findings) -> None:
    system = solution.system
    network, size = system.network, len(system.is_outfall)
    pipes = network.pipes
    blind = total(pipes.up, ~system.sound & ~network.pumped, size) > 0
    if blind.any():
        # The doubt goes upstream for as long as a level depends on the one below it.
        linked = solution.held | blind[pipes.dn]
        doubtful = reachable(pipes.dn[linked], pipes.up[linked], blind)
        findings.add("assumed_level", pipes, system.sound & linked & doubtful[pipes.dn] & (pipes.q_design != 0))
    if solution.balanced:
        wet = total(pipes.up, np.abs(pipes.q_design), size) > 0
        report_splits(network, blind & wet, "one of its outgoing pipes lacks data", findings)
        gap = np.max([_imbalance(state) for state in (solution.sizing, *solution.checks)], axis=0)
        findings.add("unbalanced", network.nodes, ~blind & (gap > BALANCED), gap=gap)


def _report_model_inlets(network: Network, findings: Findings) -> None:
    """The pipes below a model's street inlets lack their flow, so levels are too low there and in what joins them."""
    pipes, receives = network.pipes, network.nodes.stands_for == STREET_INLET
    if not receives.any():
        return
    below = reachable(pipes.up, pipes.dn, receives)
    doubtful = reachable(pipes.dn, pipes.up, below & ~network.is_outfall)
    findings.add("model_inlet", pipes, below[pipes.up] | doubtful[pipes.dn], quiet=~below[pipes.up])
    findings.add("model_inlet", network.nodes, doubtful, quiet=True)


def _imbalance(state: State) -> Array:
    """How far the running pipes at each structure disagree on its level, or it stands above a dry one's sill."""
    grade, stream = state.grade, state.grade.stream
    size, running = len(grade.level), stream.flow > 0
    needs = np.where(running, grade.needs, np.nan)
    highest = greatest(stream.src, needs, size)
    lowest = least(stream.src, grade.needs, size)
    supplied = np.abs(highest - stream.tailwater)
    return np.nan_to_num(np.where(stream.system.is_outfall, supplied, highest - lowest))
