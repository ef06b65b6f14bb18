"""Flows and grade lines for the pipes as they are, checked against the standard."""

from __future__ import annotations

import logging

from ...analysis.record import record, record_capacity, surface
from ...analysis.solve import Solution, Storms, solve
from ...analysis.stream import System
from ...analysis.surface import Surface
from ...sizing.banks import check_ditches
from ...sizing.criteria import check_drops, check_levels, check_pipes, check_splits, check_water
from ...sizing.equivalents import record_equivalents
from ...sizing.roads import check_roads
from ...sizing.sewers import check_sewers
from ...sizing.surcharge import check_surcharge
from ...sizing.tie_ins import check_tie_ins
from .audit import audit_solution, without_withheld
from .catchments import find_catchments
from .existing import complete_pipes
from .inlets import with_capture
from .loads import SOURCES, takes_rain, with_sewage
from .pumped_flows import check_pumped_flows
from .run import progress
from .sewer_run import SewerRun
from .storms import rain_on_pipes, storms_of

log = logging.getLogger("stormgis")


def analyze_network(job: SewerRun, has_catchments: bool = False) -> tuple[Storms, Surface | None]:
    """Complete the network, and record its flows and levels. Returns its loads, and the water for the profiles."""
    network, settings = job.network, job.settings
    rainfall = rain_on_pipes(job)
    storms = storms_of(job, rainfall)
    if rainfall:
        if not has_catchments:
            find_catchments(job)
    elif settings.system == "combined":
        log.warning("There is no rainfall, so the flows are those of dry weather. Give `idf` or `idf_formula`.")
    elif takes_rain(settings) and ((network.nodes.area > 0).any() or len(job.tables["catchments"])):
        log.warning("There is no rainfall, so the areas add no flow. Give `idf` or `idf_formula`.")
    complete_pipes(job)
    storms = with_sewage(job, storms)
    if not has_load(job, storms):
        lack = "No structure has an area or an inflow" if rainfall else "There is no rainfall or inflow"
        if takes_rain(settings):
            log.log(logging.WARNING if rainfall else logging.INFO, "%s, so only capacities are computed.", lack)
        else:
            log.info("There is no load, so only capacities are computed. %s.", SOURCES[settings.system])
        record_capacity(System.of(network, settings), job.findings)
        return storms, conclude(job, None, storms)
    progress(0.55, "Computing grade lines")
    storms = with_capture(job, rainfall, storms)
    solution = solve(network, storms, settings)
    record_capacity(solution.system, job.findings)
    return storms, conclude(job, solution, storms)


def has_load(job: SewerRun, storms: Storms) -> bool:
    nodes = job.network.nodes
    return bool((nodes.inflow > 0).any() or storms.sizing.sewage or (storms.design and (nodes.area > 0).any()))


def conclude(job: SewerRun, solution: Solution | None, storms: Storms) -> Surface | None:
    """Record the flows and levels, and check every criterion. Returns the water for the profiles."""
    progress(0.72, "Checking criteria")
    if solution:
        record(solution, storms, job.findings)
        audit_solution(job, solution, storms)
    for check in (check_levels, check_drops, check_pipes, check_ditches, check_sewers, check_water, check_surcharge):
        check(job.network, job.settings, job.findings)
    check_roads(job.network, solution, job.settings, job.findings)
    check_splits(job.network, job.findings)
    check_tie_ins(job.network, job.findings)
    check_pumped_flows(job.network, job.settings, job.findings)
    record_equivalents(job.network, job.settings, job.findings)
    job.is_analyzed = True
    return without_withheld(surface(solution), job.network.pipes) if solution and job.settings.profiles else None
