"""The job and the parameters that would make a result again from its own, edited, layers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsVectorLayer

from ...stormgis.spec.fields import PIPES
from ...stormgis.spec.jobs import JOBS
from ..call import split_pairs
from ..results.carried import settings_of
from ..results.origin import found_again, origin_of, same_run
from ..translation import tr
from .result import Result
from .values import text

_REPEATED = ("design", "design_sanitary", "analyze")
# A result holds all of these, under our own field names.
_NETWORK = ("pipes", "manholes", "inlets", "outfalls", "catchments")
_NETWORK_ROLES = {*(field.name for field in PIPES), "rim", "invert", "tailwater"} - {"id"}


@dataclass(frozen=True)
class Repeat:
    """Where there are `doubts`, the user must see the parameters before they are run."""

    job: str
    parameters: dict[str, Any]
    doubts: list[str]


def job_of(pipes: QgsVectorLayer) -> str:
    """Pipes that no design has sized are a town's own, which a design would replace: those are analysed."""
    job = origin_of(pipes).get("job")
    if job in _REPEATED:
        return str(job)
    governs = pipes.fields().indexOf("governs")
    if governs < 0 or not any(map(text, pipes.uniqueValues(governs, 3))):
        return "analyze"
    return "design_sanitary" if _system(pipes) in ("sanitary", "foundation") else "design"


def repeat_of(result: Result) -> Repeat:
    """The settings, rainfall and prices are not among the parameters, because the pipes carry them."""
    pipes, origin, job = result.pipes, origin_of(result.pipes), job_of(result.pipes)
    inputs = {key: found_again(given) for key, given in origin.get("inputs", {}).items() if key.lower() not in _NETWORK}
    is_known = origin.get("job") == job
    if origin.get("job") == "demo" and _system(pipes) == "storm":  # it makes its own DEM, and reads nothing else
        dem = same_run(pipes).get("dem")
        inputs, is_known = {"DEM": None if dem is None else dem.id()}, True
    has_columns = any(source.name.upper() in inputs and source.kind != "raster" for source in JOBS[job].inputs)
    inputs["MANHOLES"] = None if result.manholes is None else _reference(result.manholes)

    labels = {source.name.upper(): tr(source.label) for source in JOBS[job].inputs}
    is_known |= any(name == "held.inputs" for name, _, _ in settings_of(pipes))  # the engine finds them again
    doubts = [] if is_known else [tr("the DEM and other inputs")]
    doubts += [labels[key] for key, value in inputs.items() if value is None and key in labels]
    if not settings_of(pipes):
        doubts.append(tr("the settings and rainfall"))
    pairs, is_plain = _other_columns(origin.get("FIELDS", ""))
    if has_columns and (origin.get("FIELDS_FILE") or not is_plain):
        doubts.append(tr("your column names"))
    parameters = {key: value for key, value in inputs.items() if value is not None and key in labels}
    return Repeat(job, {**parameters, "PIPES": pipes.id(), "FIELDS": ", ".join(pairs)}, doubts)


def _other_columns(mapping: str) -> tuple[list[str], bool]:
    """The pairs for inputs other than the network, and whether it is plain which those are.

    A pair for the network must not be given again: it would read the user's first column in place of the edit.
    """
    pairs, is_plain = [], True
    for pair in split_pairs(mapping):
        layer, _, role = pair.partition("=")[0].strip().lower().rpartition(".")
        if layer and layer not in _NETWORK:
            pairs.append(pair)
        is_plain &= bool(layer) or role in _NETWORK_ROLES
    return pairs, is_plain


def _reference(layer: QgsVectorLayer) -> str:
    return str(layer.source() if layer.project() is None else layer.id())


def _system(pipes: QgsVectorLayer) -> str:
    return next((value.strip('"') for name, value, _ in settings_of(pipes) if name == "system"), "")
