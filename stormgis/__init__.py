"""Design and check drainage networks.

Each job is a function with the arguments of its command:

    result = stormgis.design("town.gpkg", dem="dem.tif", idf="idf.csv", min_cover=1.2, output="design.gpkg")

Layers are paths or GeoDataFrames. Any other keyword is a setting. `fields` maps roles to columns, or is the path
of a mapping that `save_fields` wrote. The result holds the layers, and is also written if there is an `output`.
A further file is asked for by its name, as in `chart="curves.png"`. Bad input raises `InputError`.

QGIS loads this module, so it imports the engine only when a job is called.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

from .request import Request, Result
from .spec.errors import InputError
from .spec.jobs import JOBS

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Result",
    "analyze",
    "calc",
    "catchments",
    "check",
    "demo",
    "design",
    "design_sanitary",
    "export",
    "import_",
    "inlets",
    "layout",
    "levels",
    "major",
    "profile",
    "pump",
    "report",
    "simulate",
    "water",
]


class _Function(Protocol):
    def __call__(
        self,
        network: str | os.PathLike[str] | None = None,
        *,
        output: str | os.PathLike[str] | None = None,
        standard: str | os.PathLike[str] | None = None,
        fields: Mapping[str, str] | str | os.PathLike[str] | None = None,
        save_fields: str | os.PathLike[str] | None = None,
        **inputs_and_settings: Any,
    ) -> Result: ...


def _function(name: str) -> _Function:
    job = JOBS[name]

    def function(
        network: str | os.PathLike[str] | None = None,
        *,
        output: str | os.PathLike[str] | None = None,
        standard: str | os.PathLike[str] | None = None,
        fields: Mapping[str, str] | str | os.PathLike[str] | None = None,
        save_fields: str | os.PathLike[str] | None = None,
        **inputs_and_settings: Any,
    ) -> Result:
        inputs = {given.name: inputs_and_settings.pop(given.name, None) for given in job.inputs}
        inputs = {role: given for role, given in {"network": network, **inputs}.items() if given is not None}
        asked = {file.name: inputs_and_settings.pop(file.name, None) for file in job.files if not file.beside}
        files = {role: Path(given) for role, given in asked.items() if given}
        path, named = Path(output) if output else None, os.fspath(standard) if standard else None
        pairs, saved = ({}, Path(fields)) if isinstance(fields, (str, os.PathLike)) else (fields or {}, None)
        save = Path(save_fields) if save_fields else None
        request = Request(job, inputs, path, named, inputs_and_settings, pairs, saved, save, files)
        result: Result = import_module(f".jobs.{job.function}", __name__).run(request)
        return result

    function.__name__ = function.__qualname__ = job.function
    function.__doc__ = f"{job.help}\n\nInputs: {', '.join(given.name for given in job.inputs) or 'none'}."
    return function


def calc(name: str, /, **inputs: Any) -> dict[str, Any]:
    """One hand calculation. Results are in the units of the inputs, and None where they do not apply.

    >>> round(calc("pipe", diameter=600, slope=0.005, n=0.013)["flow"], 3)
    0.434
    """
    results: dict[str, Any] = import_module(".jobs.calc", __name__).run(name, inputs)
    return results


demo = _function("demo")
layout = _function("layout")
check = _function("check")
levels = _function("levels")
catchments = _function("catchments")
design = _function("design")
design_sanitary = _function("design_sanitary")
analyze = _function("analyze")
inlets = _function("inlets")
major = _function("major")
profile = _function("profile")
pump = _function("pump")
water = _function("water")
report = _function("report")
export = _function("export")
simulate = _function("simulate")
import_ = _function("import")
