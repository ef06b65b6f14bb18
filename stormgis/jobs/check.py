"""The `check` job: what is wrong with the data, without computing a flow."""

from __future__ import annotations

from ..analysis.conduits import complete_sections, report_missing
from ..network.infer import infer
from ..request import Request, Result
from ..sizing.criteria import check_data, measure_levels
from .steps.sewer_run import SewerRun


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        infer(job.network, job.findings)
        complete_sections(job.network.pipes, job.settings)
        report_missing(job.network.pipes, job.findings)
        measure_levels(job.network)
        check_data(job.network, job.findings)
        return job.finish()
