"""What a blank parameter takes from the project."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingUtils

from ..call import Call
from ..layers import file_of
from ..results.carried import settings_of
from ..results.layer_tree import LAYER_KEY
from ..translation import tr


def with_defaults(call: Call) -> Call:
    project = call.context.project()
    offered = {source.name for source in call.job.inputs} | {setting.name for setting in call.job.settings}
    pipes = call.layer("PIPES") if project is not None and "pipes" in offered else None
    if pipes is None or not pipes.customProperty(LAYER_KEY):
        return call
    found = {}
    needs_title = "project" in offered and not call.parameters.get("PROJECT") and _is_scratch(pipes)
    if needs_title and not any(row[0] == "project" for row in settings_of(pipes)):  # or it would be the scratch file's
        found["PROJECT"] = project.title() or project.baseName() or tr("Untitled")
    return replace(call, parameters={**call.parameters, **found})


def _is_scratch(layer: QgsMapLayer) -> bool:
    path = file_of(layer)
    return path is None or Path(QgsProcessingUtils.tempFolder()).resolve() in path.parents
