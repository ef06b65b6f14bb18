"""The `major` job: what the streets carry in the large storm."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import complete_roughness, complete_sections
from ..analysis.flows import Case
from ..analysis.record import record, record_capacity, surface
from ..analysis.solve import Storms
from ..network.infer import infer
from ..request import Request, Result
from ..sizing.criteria import check_data, measure_levels
from ..spec.errors import InputError
from .steps.catchments import find_catchments
from .steps.major import route_major
from .steps.sewer_run import SewerRun
from .steps.storms import rainfall_of
from .steps.streets import layout_of


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        network, rainfall = job.network, rainfall_of(job)
        if rainfall:
            find_catchments(job)
        elif (network.nodes.area > 0).any() or not (network.nodes.inflow > 0).any():
            raise InputError("There is no rainfall. Give an IDF table as `idf`, or set `idf_formula` to [a, b, c].")
        infer(network, job.findings)
        complete_sections(network.pipes, job.settings)
        complete_roughness(network.pipes, job.settings, job.findings)
        solution = route_major(job, rainfall, layout_of(job, major=True))
        case = Case(None, solution.tailwater)
        record_capacity(solution.system, job.findings)
        record(solution, Storms(case, (case,)), job.findings)
        pipes = network.pipes
        pipes.fill = np.where(pipes.q_design < 0, 1.0, pipes.fill)
        pipes.velocity = np.where(
            pipes.q_design < 0, -pipes.q_design / solution.system.conduit.full.area, pipes.velocity
        )
        pipes.hgl_dn = np.where(
            pipes.q_design < 0, np.fmin(network.nodes.hgl, network.nodes.rim)[pipes.dn], pipes.hgl_dn
        )
        pipes.egl_dn = np.fmax(pipes.egl_dn, pipes.hgl_dn)
        measure_levels(network)
        check_data(network, job.findings)
        return job.finish(surface(solution) if job.settings.profiles else None)
