"""The `import` job: a SWMM model or a LandXML pipe network, as a result that other jobs take."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..files.imported import Imported, local_crs
from ..files.landxml.reading import read_landxml
from ..files.layers import Source
from ..files.swmm.reading import read_swmm
from ..request import Request, Result
from ..spec.errors import InputError
from .steps.existing import check_pipe_data
from .steps.run import progress
from .steps.sewer_run import SewerRun

READERS = {".inp": read_swmm, ".xml": read_landxml}


class _Import(SewerRun):
    def __init__(self, request: Request, imported: Imported) -> None:
        self.imported = imported
        super().__init__(request)

    def _layers(self) -> list[Source]:
        imported = self.imported
        self.carried = replace(self.carried, swmm_kept=imported.kept)
        if imported.crs or self.choices.plain("crs"):
            return imported.sources(imported.crs)
        crs = local_crs(imported.map_unit)
        imported.note("local_crs", unit=crs.axis_info[0].unit_name)
        return imported.sources(crs)


def run(request: Request) -> Result:
    given = request.inputs.get("model", request.inputs.get("network"))
    if not isinstance(given, (str, os.PathLike)) or Path(given).suffix.lower() not in READERS:
        named = f"{given} is not a model" if isinstance(given, (str, os.PathLike)) else "There is no model"
        raise InputError(f"{named}. Give a SWMM file that ends in .inp, or a LandXML file that ends in .xml.")
    progress(0.01, "Reading the model")
    imported = READERS[Path(given).suffix.lower()](os.fspath(given))
    settings = {**imported.settings, **request.settings}
    with _Import(replace(request, inputs={"model": given}, settings=settings), imported) as job:
        job.sources.update({name: Path(given).name for name in imported.settings if name not in request.settings})
        pipes, land = job.network.pipes, job.tables["catchments"]
        if len(land):
            paved = np.array([catchment["imperv"] for catchment in imported.features["catchments"]])[land.row]
            land.runoff_c = job.settings.pervious_c + (job.settings.impervious_c - job.settings.pervious_c) * paved
        for code, values in imported.notes:
            job.findings.add(code, pipes, np.arange(len(pipes)) == 0, False, **values)
        check_pipe_data(job)
        return job.finish()
