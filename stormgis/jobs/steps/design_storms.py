"""The storms that a network is designed for and checked in, once its catchments are known."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...analysis.solve import Storms
from ...arrays import Array, greatest
from ...hydrology.rainfall import Storm
from ...network.graph import reachable
from ...sizing.roads import DESIGN_STORM, RoadRules
from ...sizing.spread import by_class
from ...spec.errors import InputError
from .sewer_run import SewerRun
from .storms import Rainfall, periods_of, storm_of, tailwater_in


def with_road_storms(job: SewerRun, rainfall: Rainfall, storms: Storms) -> Storms:
    """With the storms of `dry_pavement` and `sag_freeboard`. One that the data lack is left out, and not checked."""
    roads = {}
    for period in RoadRules(job.network, job.settings).periods:
        if period == DESIGN_STORM:
            roads[period] = storms.sizing
            continue
        with suppress(InputError):
            storm = storm_of(job, rainfall, period, is_main=period == job.settings.return_period)
            roads[period] = replace(storms.sizing, storm=storm, tailwater=tailwater_in(job, period))
    return replace(storms, roads=roads)


def with_land_storms(job: SewerRun, rainfall: Rainfall, storms: Storms) -> Storms:
    """With each structure's design storm raised to the rarest that `land_period` gives any land that drains to it."""
    network, settings, findings, usual = job.network, job.settings, job.findings, storms.design
    if not (usual and settings.land_period):
        return storms
    wanted = _wanted_periods(job)
    period = np.full(len(wanted), usual.period or np.nan)
    zones: list[tuple[Array, Storm]] = []
    for asked in np.unique(wanted[wanted > (settings.return_period or 0)]).tolist():
        where = wanted == asked
        if storm := _as_rare_as(job, rainfall, asked):
            is_rarer = where[network.pipes.up] & (storm.period != asked)
            findings.add("rarer_storm", network.pipes, is_rarer, period=asked, used=storm.period)
        else:
            findings.not_checked("capacity", network.pipes, where[network.pipes.up], "no_land_storm", period=asked)
            if not zones:
                continue
            storm = zones[-1][1]  # never a smaller storm than that of a pipe above
        period[where] = storm.period
        zones.append((where, storm))
    if not zones:
        return storms
    network.pipes.period = period[network.pipes.up]
    zoned = replace(zones[-1][1], zones=((np.ones(len(wanted), bool), usual), *zones))
    return storms.each(lambda case: replace(case, storm=zoned) if case.storm == usual else case)


def _wanted_periods(job: SewerRun) -> Array:
    """For each structure, the longest return period of the land that drains to it, or 0."""
    pipes, nodes, size = job.network.pipes, job.network.nodes, len(job.network.nodes)
    own = by_class(job.settings.land_period, nodes.land_class, job.settings.return_period) * (nodes.area > 0)
    host = np.where(nodes.drains_to < 0, np.arange(size), nodes.drains_to)
    wanted = np.fmax(own, greatest(host, own, size, 0.0))
    for period in np.unique(wanted[wanted > 0]):
        wanted = np.maximum(wanted, period * reachable(pipes.up, pipes.dn, wanted == period))
    return np.asarray(wanted)


def _as_rare_as(job: SewerRun, rainfall: Rainfall, period: float) -> Storm | None:
    """The storm of this return period, or else the next rarer one that the rainfall has."""
    for candidate in (period, *(other for other in periods_of(rainfall) if other > period)):
        with suppress(InputError):
            return storm_of(job, rainfall, candidate)
    return None
