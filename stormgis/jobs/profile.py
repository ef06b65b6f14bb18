"""Plan-and-profile sheets."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from importlib import import_module

import numpy as np
import pandas as pd

from .. import __version__
from ..arrays import Array
from ..files.layers import read_layer
from ..files.output import staged
from ..present.drawing.choice import runs_among, runs_between
from ..present.drawing.dxf import write_dxf
from ..present.drawing.model import Drawing
from ..present.drawing.pages import SheetSet, Titles
from ..present.drawing.panels import Scales
from ..present.drawing.pdf import write_pdf
from ..present.drawing.section import Section
from ..present.drawing.survey import Survey
from ..request import Request, Result
from ..spec.errors import InputError
from ..spec.extras import needing
from .steps.document import destination
from .steps.run import progress
from .steps.stored import Stored, input_layer, stored_result

log = logging.getLogger("stormgis")

_FORMATS = {".pdf": ("matplotlib", write_pdf), ".dxf": ("ezdxf", write_dxf)}
_LOOSE = {"profile_lines": "line", "profile_points": "point", "crossings": "point"}


def run(request: Request) -> Result:
    path = destination(request)
    package, write = _FORMATS[path.suffix.lower()]
    with needing(package, f"A {path.suffix[1:].upper()}"):
        import_module(package)
    stored = _stored(request)
    settings, layers = stored.settings, stored.layers
    if "pipes" not in layers or layers["pipes"].bounds.dropna().empty:
        raise InputError(f"{stored.name} has no pipes to draw. Give a result of `design` or `analyze`.")
    survey = Survey(layers, settings.units)
    sections = [Section(survey, pipes, number) for number, pipes in enumerate(_runs(request, stored, survey), 1)]
    scales = Scales(settings.horizontal_scale, settings.vertical_scale)
    sheets = SheetSet(sections, settings.paper, scales, _titles(stored, survey))
    if reduced := list(dict.fromkeys(panel.section.title for panel in sheets.panels if panel.scales != scales)):
        log.warning(
            "Too deep or steep for the paper, and drawn at a smaller vertical scale, which each states: %s.",
            _some(reduced),
        )
    with staged(path) as draft:
        write(draft, sheets, _counted(sheets))
    log.info("Runs: %d. Sheets: %d. Open %s.", len(sections), len(sheets), path)
    progress(1.0, "Done")
    return Result(stored.layers, path)


def _stored(request: Request) -> Stored:
    """A result's layers may each come from a file of their own, as QGIS's temporary layers do."""
    inputs = {role: given for role, given in request.inputs.items() if role not in ("selection", *_LOOSE)}
    loose = {role: input_layer(request, role, kind) for role, kind in _LOOSE.items() if role in request.inputs}
    stored = stored_result(replace(request, inputs=inputs))
    return replace(stored, layers={**stored.layers, **loose})


def _runs(request: Request, stored: Stored, survey: Survey) -> list[Array]:
    chosen, settings = np.ones(len(survey.pipes), bool), stored.settings
    if "selection" in request.inputs:
        source = read_layer(request.inputs["selection"], "selection", "line")
        ids = source.attributes.get("id", pd.Series()).astype(str)
        chosen = pd.Series(survey.pipes.id).isin(ids).to_numpy()
        if not chosen.any():  # as where the result gave the pipes their ids
            shapes = survey.plane.shapes_from(source.crs or survey.crs, source.shapes)
            chosen = survey.along(shapes)
        if not chosen.any():
            raise InputError(f"The selection {source.label} holds none of the pipes. Select some, or give none.")
    if not (chosen & survey.drawable).any():
        raise InputError("No chosen pipe has a line and a structure at each end. Run `check`, and mend its findings.")
    if settings.from_manhole or settings.to_manhole:
        return runs_between(survey, chosen & survey.drawable, settings.from_manhole, settings.to_manhole)
    if len(lost := survey.pipes.id[chosen & ~survey.drawable]):
        log.warning("Not drawn, for lack of a line or of a structure at each end: %s.", _some(list(lost)))
    return runs_among(survey, chosen & survey.drawable)


def _some(names: list[str]) -> str:
    return "; ".join(names[:5]) + f"; and {len(names) - 5} more" * (len(names) > 5)


def _titles(stored: Stored, survey: Survey) -> Titles:
    settings = stored.settings
    made = stored.carried.sheet.values if stored.carried.sheet else {}  # a setting given now changes no number
    system, period, checked = made.get("system", "storm"), made.get("return_period"), made.get("check_period")
    rains = period and system in ("storm", "combined")
    basis = [
        f"Flows of the {period:g}-year storm." if rains else "",
        f"Grade lines of the {checked:g}-year storm." if rains and checked else "",
        "" if survey.has_ground else "Ground is straight between rims.",
        "Grade lines are drawn straight."
        if np.isfinite(survey.pipes.hgl_up).any() and not survey.has_curves("hgl")
        else "",
        f"StormGIS {__version__}.",
    ]
    return Titles(
        settings.project or stored.name,
        settings.title or f"{system.capitalize()} sewer plan and profile",
        settings.date or date.today().isoformat(),
        settings.author or "",
        " ".join(filter(None, basis)),
        "Flow is from left to right. Cut is from rim to lowest invert. A dash is an unknown value. Grid north.",
    )


def _counted(sheets: SheetSet) -> Iterator[Drawing]:
    for number, page in enumerate(sheets):
        progress(0.1 + 0.85 * number / len(sheets), "Drawing sheets")
        yield page
