"""Gutter spread, capture and bypass in the design storm."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...analysis.bypass import Routed
from ...analysis.flows import own_operands, own_peaks
from ...analysis.solve import Storms
from ...arrays import Array, leader, mask_of, only, ratio, spans, total
from ...hydrology.rainfall import Formula, Storm
from ...network.graph import reachable
from ...network.table import Table
from ...sizing.spread import Spread, Water, by_class
from ...spec.errors import InputError
from ...spec.fields import BYPASS, NEW_INLETS
from .design_storms import with_land_storms, with_road_storms
from .inlet_spacing import check_spacing, fill_gaps
from .loads import takes_rain
from .run import progress
from .sewer_run import SewerRun
from .storms import Rainfall, storm_of, storms_of
from .streets import StreetPlan, plan_streets, route_table

MOST_ADDED = 20  # points above one inlet: more say only that its catchment needs another plan


def check_inlets(job: SewerRun, rainfall: Rainfall, plan: StreetPlan, storms: Storms | None = None) -> None:
    nodes, settings, findings, streets = job.network.nodes, job.settings, job.findings, plan.streets
    if not streets.is_inlet.any():
        raise InputError("There are no inlets. Give them as `inlets`, set `kind` to inlet, or fill `area`.")
    progress(0.66, "Routing the gutters")
    if settings.gutter_rain:
        storm: Storm | None = Storm(Formula(settings.gutter_rain, 0, 0))
    else:
        storm = (storms or with_land_storms(job, rainfall, storms_of(job, rainfall))).design
    runoff = own_peaks(nodes, storm, settings)
    routed = streets.route(runoff)
    flow, captured = routed.flow, routed.captured
    nodes.q_runoff, nodes.q_gutter = np.where(streets.is_inlet, [runoff, flow], np.nan)
    nodes.ca_inlet, nodes.i_inlet = np.where(streets.is_inlet, own_operands(nodes, storm, settings), np.nan)
    above = total(streets.to + 1, flow - captured, len(nodes) + 1)[1:]
    nodes.q_above = np.where(streets.is_inlet & mask_of(streets.to, len(nodes)), above, np.nan)
    nodes.q_capture, nodes.q_bypass = np.where(streets.known, [captured, flow - captured], np.nan)

    periods = by_class(settings.sag_period, nodes.road_class, settings.return_period)
    periods = np.where(streets.known & streets.sag, periods, 0)
    spread = Spread(nodes, streets, settings, Water.of(routed), _in_sag_storms(job, rainfall, plan, periods, routed))
    spread.check(runoff, findings)
    spread.report_missing_storm(periods, findings)
    nodes.best_type = spread.smallest_types()
    _propose(job, plan, spread, runoff, check_spacing(job, plan))

    links, unknown = np.flatnonzero(streets.to >= 0), streets.is_inlet & ~streets.known
    findings.add("assumed_bypass", nodes, reachable(links, streets.to[links], unknown & (flow > 0)) & streets.known)
    leaves = (streets.to < 0) & (flow - captured > 1e-3 * flow)
    findings.add("bypass_lost", nodes, leaves & ~job.network.is_outfall, flow=flow - captured)
    at = np.flatnonzero((streets.is_inlet | (flow > 0)) & (plan.source != "") & ~shapely.is_missing(plan.route))
    job.tables["bypass"] = route_table(Table(BYPASS, len(at), "bypass"), nodes, plan, at)
    job.tables["bypass"].q_bypass = np.where(unknown, np.nan, flow - captured)[at]


def with_capture(job: SewerRun, rainfall: Rainfall, storms: Storms, major: bool = False) -> Storms:
    """The storms as the land and the streets have them.

    Those that land uses and roads call for are added. With `inlet_capture`, the pipes take what the inlets capture.
    """
    nodes, settings = job.network.nodes, job.settings
    storms = with_land_storms(job, rainfall, storms)
    if not (settings.inlet_capture and takes_rain(settings)):
        return with_road_storms(job, rainfall, storms)
    plan = plan_streets(job, major, assume_type=True)
    check_inlets(job, rainfall, plan, storms)
    storms = with_road_storms(job, rainfall, storms)  # after the plan, which finds the sags on the DEM
    return storms.each(lambda case: replace(case, intake=plan.streets.intake(own_peaks(nodes, case.storm, settings))))


def _in_sag_storms(job: SewerRun, rainfall: Rainfall, plan: StreetPlan, periods: Array, design: Routed) -> Water:
    """The water at each sag in the storm of its road class, with all the bypass of that storm.

    Where the rainfall lacks that storm it is unknown, but for a sag that only known inflows reach.
    """
    nodes, streets = job.network.nodes, plan.streets
    flow, depth = (values.copy() for values in Water.of(design))
    for period in np.unique(periods[periods > 0]):
        try:
            storm, unknown = storm_of(job, rainfall, period), np.zeros(len(nodes), bool)
        except InputError:
            links = np.flatnonzero(streets.to >= 0)
            storm, unknown = None, reachable(links, streets.to[links], nodes.area > 0)
        water, at = Water.of(streets.route(own_peaks(nodes, storm, job.settings))), periods == period
        flow[at], depth[at] = np.where(unknown, np.nan, water)[:, at]
    return Water(flow, depth)


def _propose(job: SewerRun, plan: StreetPlan, spread: Spread, runoff: Array, too_far: Array) -> None:
    """An inlet's own runoff is taken to gather evenly along the way from the inlet above, or along its flow path.

    `too_far` marks the structures whose route is part of too long a gap between inlets.
    """
    nodes, streets, farthest = job.network.nodes, plan.streets, job.settings.max_inlet_spacing or np.inf
    above = leader(streets.to + 1, np.nan_to_num(nodes.q_gutter), len(nodes) + 1)[1:]
    approach = only(above >= 0, plan.route[above])
    if paths := job.tables.get("flow_paths"):
        approach[paths.node] = np.where(above[paths.node] < 0, paths.geometry, approach[paths.node])
    length = shapely.length(approach)
    count, each, excess = spread.additions(runoff)
    nodes.spacing = np.minimum(np.where(each > 0, ratio(each * length, runoff, np.nan), np.nan), farthest)
    job.findings.add("more_inlets", nodes, count > 0, number=count)

    at, place = spans(0 * count, np.where(length > 0, np.minimum(count, MOST_ADDED), 0))
    distance = length[at] * np.minimum(ratio(excess[at] - place * each[at], runoff[at], 1.0), 1)
    points = shapely.line_interpolate_point(approach[at], length[at] - distance)
    if too_far.any():
        start, gap_distance = fill_gaps(plan, too_far, above[at], distance, farthest)
        along = shapely.length(plan.route[start]) - gap_distance
        points = np.concatenate([points, shapely.line_interpolate_point(plan.route[start], along)])
        at, distance = np.concatenate([at, streets.to[start]]), np.concatenate([distance, gap_distance])
    new = job.tables["new_inlets"] = Table(NEW_INLETS, len(at), "new_inlets")
    new.above, new.inlet_type = nodes.id[at], nodes.inlet_type[at]
    new.distance, new.geometry = distance, points
