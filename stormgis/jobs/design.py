"""The `design` job: sizes, inverts and grade lines."""

from __future__ import annotations

from ..request import Request, Result
from .steps.design import design_network
from .steps.sewer_run import SewerRun
from .steps.storms import rain_on_pipes


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        return job.finish(design_network(job, rain_on_pipes(job)))
