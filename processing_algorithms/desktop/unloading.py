"""Ending what still runs, before the provider that it points to is deleted."""

from __future__ import annotations

import time
from collections.abc import Callable

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingAlgRunnerTask, QgsProcessingProvider
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QWidget
from qgis.utils import iface

from ..engine.processes import stop_all

_PATIENCE = 20  # seconds


def wait_while(busy: Callable[[], object]) -> None:
    """A task reports its end through the event loop."""
    deadline = time.monotonic() + _PATIENCE
    while busy() and time.monotonic() < deadline:
        QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.01)


def end_runs(provider: QgsProcessingProvider) -> None:
    """A task tells which algorithm it runs only in its description, so it is waited for and not cancelled."""
    stop_all()
    titles = [algorithm.displayName() for algorithm in provider.algorithms()]
    wait_while(
        lambda: any(
            isinstance(task, QgsProcessingAlgRunnerTask) and any(title in task.description() for title in titles)
            for task in QgsApplication.taskManager().activeTasks()
        )
    )


def close_dialogs(provider: QgsProcessingProvider) -> None:
    """Their classes differ between versions of QGIS."""
    for widget in iface.mainWindow().findChildren(QWidget):
        algorithm = widget.algorithm() if hasattr(widget, "runButton") and hasattr(widget, "algorithm") else None
        if isinstance(algorithm, QgsProcessingAlgorithm) and widget.isVisible() and algorithm.provider() is provider:
            widget.close()
