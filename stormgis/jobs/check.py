"""The `check` job: what is wrong with the data, without computing a flow."""

from __future__ import annotations

from ..request import Request, Result
from .steps.existing import check_pipe_data
from .steps.reanalysis import analyze_again
from .steps.sewer_run import SewerRun


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        surface = analyze_again(job)
        if not job.is_analyzed:
            check_pipe_data(job)
        return job.finish(surface)
