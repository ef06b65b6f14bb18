"""The `levels` job: ground levels, lengths, slopes and cover."""

from __future__ import annotations

from ..analysis.conduits import complete_sections
from ..network.infer import infer
from ..network.table import known
from ..request import Request, Result
from ..sizing.criteria import check_levels
from ..spec.errors import InputError
from .steps.reanalysis import analyze_again
from .steps.sewer_run import SewerRun


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        if not known(job.network.nodes.rim).any():
            raise InputError("There are no ground levels. Give a DEM, or fill `rim`.")
        surface = analyze_again(job)
        if not job.is_analyzed:
            infer(job.network, job.findings)
            complete_sections(job.network.pipes, job.settings)
            check_levels(job.network, job.settings, job.findings)
        return job.finish(surface)
