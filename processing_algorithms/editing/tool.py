"""What the algorithms that change the project have in common."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterDefinition
from qgis.PyQt.QtGui import QIcon

from ..groups import InGroup
from ..icons import icon_path


class Tool(InGroup, QgsProcessingAlgorithm):
    def createInstance(self) -> Tool:
        return type(self)()

    def flags(self) -> Any:
        # The project and its layers belong to the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.name())

    def add(self, parameter: QgsProcessingParameterDefinition, help: str) -> None:
        parameter.setHelp(help)
        self.addParameter(parameter)
