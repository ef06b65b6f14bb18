"""The `check` job: what is wrong with the data, without computing a flow."""

from __future__ import annotations

from ..request import Request, Result
from .steps.existing import check_pipe_data
from .steps.sewer_run import SewerRun


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        check_pipe_data(job)
        return job.finish()
