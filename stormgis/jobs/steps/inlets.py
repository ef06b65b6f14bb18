"""Gutter spread, capture and bypass in the design storm."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...analysis.flows import own_peaks
from ...analysis.solve import Storms
from ...arrays import Array, leader, only, ratio, spans
from ...hydrology.rainfall import Formula, Storm
from ...network.graph import reachable
from ...network.table import Table
from ...sizing.spread import Spread, by_class
from ...spec.errors import InputError
from ...spec.fields import BYPASS, NEW_INLETS
from .loads import takes_rain
from .run import progress
from .sewer_run import SewerRun
from .storms import Rainfall, storm_of, storms_of
from .streets import StreetPlan, plan_streets, route_table

MOST_ADDED = 20  # points above one inlet: more say only that its catchment needs another plan


def check_inlets(job: SewerRun, rainfall: Rainfall, plan: StreetPlan) -> None:
    nodes, settings, findings, streets = job.network.nodes, job.settings, job.findings, plan.streets
    if not streets.is_inlet.any():
        raise InputError("There are no inlets. Give them as `inlets`, set `kind` to inlet, or fill `area`.")
    progress(0.66, "Routing the gutters")
    storm = Storm(Formula(settings.gutter_rain, 0, 0)) if settings.gutter_rain else storms_of(job, rainfall).design
    runoff = own_peaks(nodes, storm, settings)
    flow, captured = streets.route(runoff)
    nodes.q_runoff, nodes.q_gutter = np.where(streets.is_inlet, [runoff, flow], np.nan)
    nodes.q_capture, nodes.q_bypass = np.where(streets.known, [captured, flow - captured], np.nan)

    periods = by_class(settings.sag_period, nodes.road_class, settings.return_period)
    periods = np.where(streets.known & streets.sag, periods, 0)
    spread = Spread(nodes, streets, settings, flow, _in_sag_storms(job, rainfall, plan, periods, flow))
    spread.check(runoff, findings)
    spread.report_missing_storm(periods, findings)
    nodes.best_type = spread.smallest_types()
    _propose(job, plan, spread, runoff)

    links, unknown = np.flatnonzero(streets.to >= 0), streets.is_inlet & ~streets.known
    findings.add("assumed_bypass", nodes, reachable(links, streets.to[links], unknown & (flow > 0)) & streets.known)
    leaves = (streets.to < 0) & (flow - captured > 1e-3 * flow)
    findings.add("bypass_lost", nodes, leaves & ~job.network.is_outfall, flow=flow - captured)
    at = np.flatnonzero((streets.is_inlet | (flow > 0)) & (plan.source != "") & ~shapely.is_missing(plan.route))
    job.tables["bypass"] = route_table(Table(BYPASS, len(at), "bypass"), nodes, plan, at)
    job.tables["bypass"].q_bypass = np.where(unknown, np.nan, flow - captured)[at]


def with_capture(job: SewerRun, rainfall: Rainfall, storms: Storms, major: bool = False) -> Storms:
    """The same storms, with the pipes loaded by what each inlet captures of each, if that is asked."""
    nodes, settings = job.network.nodes, job.settings
    if not (settings.inlet_capture and takes_rain(settings)):
        return storms
    plan = plan_streets(job, major, assume_type=True)
    check_inlets(job, rainfall, plan)
    return storms.each(lambda case: replace(case, intake=plan.streets.intake(own_peaks(nodes, case.storm, settings))))


def _in_sag_storms(job: SewerRun, rainfall: Rainfall, plan: StreetPlan, periods: Array, design_flow: Array) -> Array:
    """The flow at each sag in the storm of its road class, with all the bypass of that storm."""
    nodes, streets, flow = job.network.nodes, plan.streets, design_flow.copy()
    for period in np.unique(periods[periods > 0]):
        try:
            storm = storm_of(job, rainfall, period) if (nodes.area > 0).any() else None
        except InputError:
            flow[periods == period] = np.nan
        else:
            flow[periods == period] = streets.route(own_peaks(nodes, storm, job.settings))[0][periods == period]
    return flow


def _propose(job: SewerRun, plan: StreetPlan, spread: Spread, runoff: Array) -> None:
    """An inlet's own runoff is taken to gather evenly along the way from the inlet above, or along its flow path."""
    nodes, streets = job.network.nodes, plan.streets
    above = leader(streets.to + 1, np.nan_to_num(nodes.q_gutter), len(nodes) + 1)[1:]
    approach = only(above >= 0, plan.route[above])
    if paths := job.tables.get("flow_paths"):
        approach[paths.node] = np.where(above[paths.node] < 0, paths.geometry, approach[paths.node])
    length = shapely.length(approach)
    count, each, excess = spread.additions(runoff)
    nodes.spacing = np.where(each > 0, ratio(each * length, runoff, np.nan), np.nan)
    job.findings.add("more_inlets", nodes, count > 0, number=count)

    at, place = spans(0 * count, np.where(length > 0, np.minimum(count, MOST_ADDED), 0))
    new = job.tables["new_inlets"] = Table(NEW_INLETS, len(at), "new_inlets")
    new.above, new.inlet_type = nodes.id[at], nodes.inlet_type[at]
    new.distance = length[at] * np.minimum(ratio(excess[at] - place * each[at], runoff[at], 1.0), 1)
    new.geometry = shapely.line_interpolate_point(approach[at], length[at] - new.distance)
