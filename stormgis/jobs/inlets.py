"""The `inlets` job: gutter spread, capture and bypass."""

from __future__ import annotations

from ..request import Request, Result
from ..spec.errors import InputError
from .steps.catchments import find_catchments
from .steps.inlets import check_inlets
from .steps.reanalysis import analyze_again
from .steps.sewer_run import SewerRun
from .steps.storms import rainfall_of
from .steps.streets import plan_streets


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        rainfall = rainfall_of(job)
        if rainfall or job.settings.gutter_rain:
            find_catchments(job)
        elif (job.network.nodes.area > 0).any() or not (job.network.nodes.inflow > 0).any():
            raise InputError("There is no rainfall. Give an IDF table as `idf`, or set `idf_formula` or `gutter_rain`.")
        plan = plan_streets(job, assume_type=True)
        surface = analyze_again(job, has_catchments=True)
        if "bypass" not in job.tables:  # the analysis checks the inlets itself under `inlet_capture`
            check_inlets(job, rainfall, plan)
        return job.finish(surface)
