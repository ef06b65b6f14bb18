"""The `major` job: what the streets carry in the large storm."""

from __future__ import annotations

import numpy as np

from ..analysis.flows import Case
from ..analysis.record import record, record_capacity, surface
from ..analysis.solve import Storms
from ..arrays import Array
from ..network.model import Network
from ..request import Request, Result
from ..sizing.criteria import check_data, measure_levels
from ..spec.errors import InputError
from .steps.audit import audit_elevations, withhold_flows, without_withheld
from .steps.catchments import find_catchments
from .steps.existing import complete_pipes
from .steps.major import route_major
from .steps.reanalysis import analyze_again
from .steps.sewer_run import SewerRun
from .steps.storms import rainfall_of
from .steps.streets import plan_streets

_OF_DESIGN_STORM = ("sum_ca", "tc", "intensity", "q_check", "surcharge")


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        network, rainfall = job.network, rainfall_of(job)
        if rainfall:
            find_catchments(job)
        elif (network.nodes.area > 0).any() or not (network.nodes.inflow > 0).any():
            raise InputError("There is no rainfall. Give an IDF table as `idf`, or set `idf_formula` to [a, b, c].")
        analyze_again(job, has_catchments=True)
        if job.is_analyzed:
            _forget_design_storm(network)
            job.street_plan = None  # the large storm has streets of its own
        else:
            complete_pipes(job)
        solution = route_major(job, rainfall, plan_streets(job, major=True))
        case = Case(None, solution.tailwater)
        record_capacity(solution.system, job.findings)
        record(solution, Storms(case, (case,)), job.findings)
        _record_backflow(network, solution.system.conduit.full.area)
        withhold_flows(job, np.isnan(network.nodes.q_street))
        audit_elevations(job)
        measure_levels(network, job.settings)
        check_data(network, job.findings)
        return job.finish(without_withheld(surface(solution), network.pipes) if job.settings.profiles else None)


def _forget_design_storm(network: Network) -> None:
    """The fields of this job's result are the large storm's. The findings of the design storm stay."""
    for name in _OF_DESIGN_STORM:
        network.pipes.columns[name] = np.full(len(network.pipes), np.nan)
    network.pipes.details.clear()
    network.nodes.details.clear()


def _record_backflow(network: Network, full_area: Array) -> None:
    """A pipe that runs backwards is full, under the water of the structure that feeds it."""
    pipes, nodes = network.pipes, network.nodes
    backwards = pipes.q_design < 0
    pipes.fill = np.where(backwards, 1.0, pipes.fill)
    pipes.velocity = np.where(backwards, -pipes.q_design / full_area, pipes.velocity)
    pipes.hgl_dn = np.where(backwards, np.fmin(nodes.hgl, nodes.rim)[pipes.dn], pipes.hgl_dn)
    pipes.egl_dn = np.fmax(pipes.egl_dn, pipes.hgl_dn)
