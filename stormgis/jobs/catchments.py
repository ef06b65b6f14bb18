"""The `catchments` job: the area, runoff coefficient and inlet time of each structure."""

from __future__ import annotations

from ..network.table import known
from ..request import Request, Result
from ..spec.errors import InputError
from .steps.catchments import find_catchments
from .steps.reanalysis import analyze_again
from .steps.sewer_run import SewerRun


def run(request: Request) -> Result:
    with SewerRun(request) as job:
        find_catchments(job)
        if not known(job.network.nodes.area).any():
            raise InputError(
                "Nothing gives the structures an area. Give a DEM or catchments, fill `area`, "
                "or set catchment_method=nearest."
            )
        return job.finish(analyze_again(job, has_catchments=True))
