"""The pipes as they are built, with what their data leaves out."""

from __future__ import annotations

from ...analysis.conduits import complete_roughness, complete_sections, report_missing
from ...network.infer import infer
from ...sizing.criteria import check_data, measure_levels
from .sewer_run import SewerRun


def complete_pipes(job: SewerRun) -> None:
    """All that a flow through them needs: inverts, sections and roughness."""
    infer(job.network, job.findings)
    complete_sections(job.network.pipes, job.settings)
    complete_roughness(job.network.pipes, job.settings, job.findings)


def check_pipe_data(job: SewerRun) -> None:
    """Report what is missing, and what is wrong under any standard."""
    infer(job.network, job.findings)
    complete_sections(job.network.pipes, job.settings)
    report_missing(job.network.pipes, job.findings)
    measure_levels(job.network, job.settings)
    check_data(job.network, job.findings)
