"""What every algorithm has. QGIS sorts groups by name, so each starts with its place in the order of work."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ...stormgis.spec.jobs import GROUPS
from ..accepted import accepted
from ..icons import icon_path
from ..translation import tr


class InGroup:
    """Put it before QgsProcessingAlgorithm among an algorithm's bases, and set `group_id` to a key of `GROUPS`."""

    group_id = "start"

    def groupId(self) -> str:
        return self.group_id

    def group(self) -> str:
        return f"{list(GROUPS).index(self.group_id) + 1}. {tr(GROUPS[self.group_id])}"


class Algorithm(InGroup, QgsProcessingAlgorithm):
    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.name())

    def add(self, parameter: QgsProcessingParameterDefinition, help: str = "") -> None:
        name = parameter.name()  # QGIS deletes a parameter that it refuses
        parameter.setHelp(help or parameter.help())
        accepted(self.addParameter(parameter), name)

    def add_output(self, output: QgsProcessingOutputDefinition) -> None:
        name = output.name()
        accepted(self.addOutput(output), name)


class ProjectAlgorithm(Algorithm):
    """It changes the project or its layers, which belong to the main thread."""

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="stormgis_", dir=QgsProcessingUtils.tempFolder()) as folder:
        yield Path(folder)
