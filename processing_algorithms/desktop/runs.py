"""An algorithm run from a button: in the background, or in its dialog."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis import processing
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMessageLog,
    QgsProcessing,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.utils import iface

from ..translation import tr


class _Feedback(QgsProcessingFeedback):
    def __init__(self, step: str) -> None:
        super().__init__()
        self.step, self.error = step, ""

    def setProgressText(self, text: str) -> None:
        self.step = text

    def reportError(self, error: str, fatalError: bool = False) -> None:
        super().reportError(error, fatalError)
        self.error = self.error or error


class Run:
    """An algorithm's task, with what must stay alive for as long as it does."""

    def __init__(self, name: str, parameters: dict[str, Any]) -> None:
        self.algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"stormgis:{name}")
        self.parameters, self.feedback = parameters, _Feedback(self.algorithm.displayName())
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        self.task = QgsProcessingAlgRunnerTask(self.algorithm, parameters, self.context, self.feedback)

    def start(self, then: Callable[[bool, Any], None]) -> None:
        """`then` is told whether it succeeded, and its results."""
        self.task.executed.connect(then)
        QgsApplication.taskManager().addTask(self.task)

    def log(self, level: Qgis.MessageLevel) -> None:
        QgsMessageLog.logMessage(self.feedback.textLog(), "StormGIS", level, False)

    def load(self) -> None:
        """Add its layers to the project."""
        from processing.gui.Postprocessing import handleAlgorithmResults  # another plugin, which may load later

        handleAlgorithmResults(self.algorithm, self.context, self.feedback, parameters=self.parameters)


def open_dialog(name: str, parameters: dict[str, Any]) -> None:
    """Returns when the dialog is closed."""
    if hasattr(processing, "execAlgorithmDialog"):  # the Processing plugin puts it there
        processing.execAlgorithmDialog(f"stormgis:{name}", parameters)
    else:
        remedy = tr("Switch on Processing, under Plugins > Manage and Install Plugins > Installed.")
        iface.messageBar().pushWarning("StormGIS", remedy)


def temporary_outputs(name: str) -> dict[str, Any]:
    """The layers that the algorithm's dialog would make, as temporary layers of the project."""
    parameters = {}
    for output in (
        QgsApplication.processingRegistry().algorithmById(f"stormgis:{name}").destinationParameterDefinitions()
    ):
        if output.createByDefault() and output.type() != "fileDestination":
            layer = QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, QgsProject.instance())
            layer.destinationName = output.description()
            parameters[output.name()] = layer
    return parameters
