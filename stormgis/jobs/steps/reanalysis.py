"""A job that computes no grade lines of its own analyzes a result again, so that it loses none of its checks."""

from __future__ import annotations

from ...analysis.surface import Surface
from ...spec.errors import InputError
from .analyze import analyze_network
from .sewer_run import SewerRun


def analyze_again(job: SewerRun, has_catchments: bool = False) -> Surface | None:
    """Analyze the network if it is a result that was analyzed. Returns the water for the profiles.

    The job goes on without the analysis where the result no longer has what that needs, and the result says so.
    `has_catchments` says that this run has found them already.
    """
    if not job.was_analyzed:
        return None
    try:
        return analyze_network(job, has_catchments)[1]
    except InputError as error:
        job.why_not_analyzed = f"the analysis stopped: {str(error).rstrip('.')}"
        return None
