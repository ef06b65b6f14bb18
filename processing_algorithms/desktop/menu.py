"""Plugins > StormGIS."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu
from qgis.utils import iface

from ..icons import icon_path
from ..translation import tr
from .first_run import FirstRun
from .manual import Manual
from .opening import open_result
from .runs import open_dialog

# In the order of work. The toolbox has the rest.
_DIALOGS = ("new_project", "design", "analyze", "write_results")


class Menu(QMenu):
    """Whatever is added with `addAction` or `add` goes when the menu does."""

    def __init__(self, first_run: FirstRun) -> None:
        super().__init__("StormGIS", iface.pluginMenu())
        self.manual: Manual | None = None
        self.setIcon(QIcon(icon_path("stormgis")))
        self.add(tr("Install missing packages"), "install_packages", first_run.install)
        self.add(tr("Run the demo"), "demo", first_run.demo)
        self.add(tr("Manual"), "manual", self._show_manual)
        self.addSeparator()
        for name in _DIALOGS:
            if algorithm := QgsApplication.processingRegistry().algorithmById(f"stormgis:{name}"):
                self.add(f"{algorithm.displayName()}…", name, partial(open_dialog, name, {}))
        self.add(tr("Open a result…"), "open_result", open_result)
        iface.pluginMenu().addMenu(self)

    def add(self, text: str, name: str, act: Callable[[], object]) -> None:
        """`name` picks the icon, and is what QGIS keeps a user's shortcut under."""
        action = self.addAction(QIcon(icon_path(name)), text)
        action.setObjectName(f"stormgis_{name}")
        action.triggered.connect(lambda: act())

    def remove(self) -> None:
        iface.pluginMenu().removeAction(self.menuAction())
        if self.manual is not None:
            self.manual.close()
            self.manual.deleteLater()
        self.deleteLater()

    def _show_manual(self) -> None:
        self.manual = self.manual or Manual(iface.mainWindow())
        self.manual.show()
        self.manual.raise_()
