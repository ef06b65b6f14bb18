"""What QGIS loads: a Processing provider, with an algorithm for each job and calculator, and a menu."""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..stormgis import __version__
from ..stormgis.spec.calculators import CALCULATORS
from ..stormgis.spec.jobs import JOBS
from .accepted import accepted
from .algorithms.calculator import CalculatorAlgorithm
from .algorithms.examples import examples
from .algorithms.job import JobAlgorithm
from .desktop.first_run import FirstRun
from .desktop.menu import Menu
from .desktop.unloading import close_dialogs, end_runs
from .dock.panel import ProfileDock
from .editing.new_project import NewProject
from .editing.write_results import WriteResults
from .engine.install import InstallPackages
from .engine.processes import unloaded
from .icons import icon_path
from .translation import translated


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "stormgis"

    def name(self) -> str:
        return "StormGIS"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("stormgis")

    def loadAlgorithms(self) -> None:
        algorithms: list[QgsProcessingAlgorithm] = [InstallPackages(), NewProject(), WriteResults(), *examples()]
        algorithms += [*map(JobAlgorithm, JOBS.values()), *map(CalculatorAlgorithm, CALCULATORS.values())]
        for algorithm in algorithms:
            accepted(self.addAlgorithm(algorithm), algorithm.name())


class Plugin:
    """Whatever is added to QGIS puts its removal on `undo`, which unloading runs from last to first."""

    def __init__(self) -> None:
        self.provider: Provider | None = None
        self.undo = ExitStack()

    def initProcessing(self) -> None:
        if self.provider is None:
            unloaded.clear()
            self.undo.enter_context(translated())
            self.provider = Provider()
            accepted(QgsApplication.processingRegistry().addProvider(self.provider), "StormGIS")
            self.provider.refreshAlgorithms()  # the example models can be read only now
            self.undo.callback(QgsApplication.processingRegistry().removeProvider, self.provider)
            self.undo.callback(end_runs, self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.undo.callback(close_dialogs, self.provider)
        self.first_run = FirstRun()
        self.undo.callback(self.first_run.close)
        self.menu = Menu(self.first_run)
        self.undo.callback(self.menu.remove)
        self.dock = ProfileDock()
        self.undo.callback(self.dock.remove)
        self.menu.addAction(self.dock.toggleViewAction())

    def unload(self) -> None:
        self.undo.close()
        self.provider = None
