"""The `export` job: the network in another program's format."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .. import __version__
from ..analysis.solve import Storms
from ..files.frames import frame_of
from ..files.landxml.writing import landxml
from ..files.output import staged
from ..request import Request, Result
from ..spec.errors import InputError
from .steps.analyze import analyze_network
from .steps.run import progress
from .steps.sewer_run import SewerRun
from .steps.swmm_model import model_of

log = logging.getLogger("stormgis")


def _swmm(job: SewerRun, storms: Storms) -> str:
    return model_of(job, storms).draft.text()


def _landxml(job: SewerRun, storms: Storms) -> str:
    name, units = Path(job.request.output or "network").stem, job.settings.units
    tables = {"pipes": job.network.pipes, "manholes": job.network.nodes}
    layers = {n: frame_of(n, t, job.originals.get(n), job.plane, job.crs, units) for n, t in tables.items()}
    return landxml(layers, units, name, job.settings.system, __version__)


# The text of the file, by its suffix.
WRITERS: dict[str, Callable[[SewerRun, Storms], str]] = {".inp": _swmm, ".xml": _landxml}


def run(request: Request) -> Result:
    """The result's layers are those of `analyze`, with what the export found among the issues."""
    if not (path := request.output):
        raise InputError(f"There is no file to export to. Give an `output` that ends in {' or '.join(WRITERS)}.")
    with SewerRun(request) as job:
        storms, _ = analyze_network(job)
        progress(0.78, "Writing the model")
        text = WRITERS[path.suffix.lower()](job, storms)
        job.request = replace(request, output=None)
        with staged(path) as draft:
            draft.write_text(text, "utf-8")
            return replace(job.finish(), path=path)
