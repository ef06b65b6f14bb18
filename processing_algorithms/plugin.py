"""What QGIS loads: a Processing provider, with an algorithm for each job and calculator, and a menu."""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.gui import QgisInterface
from qgis.PyQt.QtGui import QIcon

from ..stormgis import __version__
from ..stormgis.spec.calculators import CALCULATORS
from ..stormgis.spec.jobs import JOBS
from .algorithm import JobAlgorithm
from .calculator import CalculatorAlgorithm
from .dock.panel import ProfileDock
from .editing.new_project import NewProject
from .editing.write_results import WriteResults
from .examples import examples
from .first_run import FirstRun
from .icons import icon_path
from .install import InstallPackages
from .menu import Menu
from .processes import unloaded
from .unloading import close_dialogs, end_runs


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
        for job in JOBS.values():
            self.addAlgorithm(JobAlgorithm(job))
        for calculator in CALCULATORS.values():
            self.addAlgorithm(CalculatorAlgorithm(calculator))
        for algorithm in (InstallPackages(), NewProject(), WriteResults(), *examples()):
            self.addAlgorithm(algorithm)


class Plugin:
    """Whatever is added to QGIS puts its removal on `undo`, which unloading runs from last to first."""

    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.undo = ExitStack()

    def initProcessing(self) -> None:
        if self.provider is None:
            unloaded.clear()
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # the example models can be read only now
            self.undo.callback(QgsApplication.processingRegistry().removeProvider, self.provider)
            self.undo.callback(end_runs, self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.undo.callback(close_dialogs, self.iface, self.provider)
        self.first_run = FirstRun(self.iface)
        self.undo.callback(self.first_run.close)
        self.menu = Menu(self.iface, self.first_run)
        self.undo.callback(self.menu.remove)
        self.dock = ProfileDock(self.iface)
        self.undo.callback(self.dock.remove)
        self.menu.addAction(self.dock.toggleViewAction())

    def unload(self) -> None:
        self.undo.close()
        self.provider = None
