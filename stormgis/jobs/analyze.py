"""The `analyze` job: flows and grade lines for the pipes as they are."""

from __future__ import annotations

from ..request import Request, Result
from .steps.analyze import analyze_network
from .steps.sewer_run import SewerRun


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        return job.finish(analyze_network(job)[1])
