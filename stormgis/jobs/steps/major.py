"""The large storm, in the streets and the pipes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...analysis.major import Dual, Sharing, increments, just_full
from ...analysis.rims import surcharged
from ...analysis.solve import Solution
from ...analysis.stream import System
from ...arrays import Array, ratio, total
from ...hydraulics.roads import Road
from ...network.table import Table
from ...sizing.streets import capacity, depth_limit
from ...spec.errors import InputError
from ...spec.fields import OVERFLOWS, OVERLAND, PONDS
from .audit import audit_major
from .run import progress
from .sewer_run import SewerRun
from .storms import Rainfall, storm_of, tailwater_of
from .street_ground import StreetGround
from .streets import StreetPlan, in_words, route_table, section_lacks

TRACE = 1e-5  # m³/s: less is no flow


def route_major(job: SewerRun, rainfall: Rainfall, plan: StreetPlan) -> Solution:
    """Write the streets' layers and fields, and return the pipes with what they take."""
    progress(0.68, "Routing the large storm")
    network, nodes, settings, streets = job.network, job.network.nodes, job.settings, plan.streets
    length = shapely.length(plan.route)
    fall = ratio(nodes.rim - np.append(nodes.rim, np.nan)[streets.to], length, np.nan)
    slope = np.where(nodes.is_given("long_slope") | ~(fall > 0), nodes.long_slope, fall)
    slope = np.where(streets.sag & ~(slope > 0), fall, slope)
    lacks = in_words({"`long_slope` above zero": ~(slope > 0), **section_lacks(streets.gutter)})
    road = Road(replace(streets.gutter, long_slope=slope), settings.curb_height, settings.verge_slope)

    runoff = np.nan_to_num(nodes.inflow)
    if rainfall:
        given_now = "idf" in job.request.inputs or job.choices.is_new("idf_formula")  # else it is a design storm
        storm = storm_of(job, rainfall, settings.major_period, is_main=given_now)
        runoff = runoff + increments(network, streets, road, np.where(lacks == "", length, np.nan), storm, settings)
    runoff[network.is_outfall | ((nodes.drains_to < 0) & ~streets.is_inlet)] = 0
    if not runoff.any():
        raise InputError("No water enters the network. Give a DEM or catchments, or fill `area` or `inflow`.")
    tailwater = tailwater_of(job, settings.major_period)
    dual = Dual(System.of(network, settings), streets.backed_up(runoff), runoff)
    sharing = just_full(dual) if settings.major_pipes == "full" else surcharged(dual, tailwater)

    solution = dual.solution(sharing, tailwater)
    spoiled = audit_major(job, streets.to, runoff, tailwater, sharing)
    sharing = _without(sharing, spoiled, network.pipes.up)

    nodes.q_major, network.pipes.q_major = runoff, sharing.flow
    nodes.q_enters = np.maximum(sharing.captured - sharing.excess, 0) + np.where(
        streets.is_inlet, 0, np.maximum(runoff - sharing.excess, 0)
    )
    nodes.q_overflow = np.maximum(sharing.excess - sharing.captured - runoff * ~streets.is_inlet, 0)
    nodes.q_street = sharing.street
    nodes.q_arrives = total(streets.to + 1, sharing.street, len(nodes) + 1)[1:]
    nodes.computed.update(("q_enters", "q_overflow", "q_street"))
    network.pipes.computed.add("q_major")
    job.findings.add("unsettled", nodes, ~sharing.settled)
    job.findings.add("overflow", nodes, nodes.q_overflow > TRACE, flow=nodes.q_overflow)
    _check_streets(job, plan, road, lacks, sharing)
    if plan.ground:
        _find_ponds(job, plan.ground)
    return solution


def _without(sharing: Sharing, spoiled: Array, pipe_starts: Array) -> Sharing:
    """The flows, less those at and from the structures that failed the audit."""
    at_structures = ("captured", "taken", "excess", "street")
    blanked = {name: np.where(spoiled, np.nan, getattr(sharing, name)) for name in at_structures}
    return replace(sharing, flow=np.where(spoiled[pipe_starts], np.nan, sharing.flow), **blanked)


def _check_streets(job: SewerRun, plan: StreetPlan, road: Road, lacks: Array, sharing: Sharing) -> None:
    nodes, settings, flow, to = job.network.nodes, job.settings, sharing.street, plan.streets.to
    wet = (flow > TRACE) & ~job.network.is_outfall
    has_route = ~shapely.is_missing(plan.route) & (plan.source != "")
    job.findings.add("leaves_overland", nodes, wet & (to < 0), flow=flow)
    job.findings.not_checked("street_full", nodes, wet & has_route & (lacks != ""), "no_road", missing=lacks)
    spoiled = np.isnan(flow)
    job.findings.none_checked("unchecked_withheld", nodes, {"street_full": spoiled & has_route})

    depth, velocity, deepest, most = np.full((4, len(nodes)), np.nan)
    at = np.flatnonzero((lacks == "") & ~spoiled)
    part = road.take(at)
    depth[at], deepest[at] = part.depth(flow[at]), depth_limit(part, nodes.road_class[at], settings)
    velocity[at], most[at] = ratio(flow[at], part.area(depth[at])), capacity(part, deepest[at], settings)
    extra = np.maximum(flow - most, 0)
    job.findings.add("street_full", nodes, has_route & (extra > TRACE), flow=flow, limit=most, extra=extra)

    at = np.flatnonzero(has_route & (wet | spoiled | plan.streets.is_inlet | (plan.source == "pipe")))
    links = job.tables["overland"] = route_table(Table(OVERLAND, len(at), "overland"), nodes, plan, at)
    links.q_street, links.slope = flow[at], road.gutter.long_slope[at]
    links.depth, links.velocity = depth[at], velocity[at]
    links.hazard, links.capacity, links.q_extra = (depth * velocity)[at], most[at], extra[at]
    links.depth_max = np.where(np.isfinite(deepest), deepest, np.nan)[at]
    unknown = spoiled | (wet & (lacks != ""))
    links.status = np.select([extra > TRACE, unknown], ["fail", "no_data"], "ok").astype(object)[at]


def _find_ponds(job: SewerRun, ground: StreetGround) -> None:
    nodes, found = job.network.nodes, ground.ponds(job.settings.min_pond)
    names, size = np.append(nodes.id, ""), len(found.spill)
    ponds = job.tables["ponds"] = Table(PONDS, size, "ponds")
    ponds.id = np.array([f"L{number + 1}" for number in range(size)], object)
    ponds.geometry, ponds.inlet = found.polygon, names[found.point]
    ponds.spill, ponds.depth, ponds.area, ponds.volume = found.spill, found.depth, found.area, found.volume
    routes = job.tables["overflows"] = Table(OVERFLOWS, size, "overflows")
    routes.geometry, routes.pond, routes.to_id = found.route, ponds.id, names[found.next]
    depth = np.full(len(nodes) + 1, np.nan)
    depth[found.point] = found.spill - np.append(nodes.rim, np.nan)[found.point]
    job.findings.add(
        "trapped", nodes, (depth[:-1] > job.settings.curb_height) & ~job.network.is_outfall, depth=depth[:-1]
    )
