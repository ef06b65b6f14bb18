"""The dock: it follows the active layer's selection, and joins the chart, the table and the button."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QModelIndex, Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.utils import iface

from ..desktop.unloading import wait_while
from ..icons import icon_path
from ..translation import tr
from . import words
from .again import Again
from .layers import is_a
from .path import Path
from .repeat import job_of, repeat_of
from .result import Result
from .section import Section
from .view import View


class ProfileDock(QgsDockWidget):
    """While it is hidden, it reads nothing."""

    def __init__(self) -> None:
        super().__init__(tr("StormGIS Profile"), iface.mainWindow())
        self.setObjectName("stormgis_profile_dock")
        self.view = View()
        self.result: Result | None = None
        self.again: Again | None = None
        self._job, self._followed = "design", ""
        self._is_water = False
        self.setWidget(self.view)

        # A burst of changes, such as a field calculation, is drawn once.
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self.refresh)
        self._ticker = QTimer(self, interval=100, timeout=self._show_progress)
        self.view.run.clicked.connect(self.run_again)
        self.view.cancel.clicked.connect(self._cancel)
        self.view.undo.clicked.connect(lambda: self.result and self.result.pipes.undoStack().undo())
        self.view.model.refused.connect(lambda why: self.view.tell(why, is_fault=True))
        self.view.table.doubleClicked.connect(self._find_on_map)
        self.visibilityChanged.connect(self._wake)
        iface.currentLayerChanged.connect(self._wake)
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._removing)
        QgsProject.instance().layersAdded.connect(self._adding)

        self.toggleViewAction().setIcon(QIcon(icon_path("profile")))
        self.toggleViewAction().setObjectName("stormgis_show_profile")
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self)
        self.hide()
        iface.mainWindow().restoreDockWidget(self)

    def remove(self) -> None:
        self._cancel()
        wait_while(lambda: self.again is not None and self.again.run is not None)
        self.visibilityChanged.disconnect(self._wake)
        iface.currentLayerChanged.disconnect(self._wake)
        QgsProject.instance().layersWillBeRemoved["QStringList"].disconnect(self._removing)
        QgsProject.instance().layersAdded.disconnect(self._adding)
        self._open(None)
        self._soon.stop()
        iface.removeDockWidget(self)
        self.setParent(None)
        self.deleteLater()

    def refresh(self) -> None:
        self._soon.stop()
        self._follow()
        result, is_busy = self.result, self.again is not None
        path = Path() if result is None else result.path()
        section = Section() if result is None or path is None else result.section(path)
        self.view.model.show(section, None if result is None or is_busy else result.pipes)
        self.view.display(section, words.invitation(result is not None, self._is_water, path is None))
        has_manholes = result is not None and result.manholes is not None
        self.view.notes.setText(words.notes(section, path, has_manholes) if path and section.pipes else "")
        self.view.run.setText(tr("Analyze again") if self._job == "analyze" else tr("Design again"))
        self.view.run.setEnabled(result is not None and not is_busy)
        self.view.undo.setEnabled(result is not None and not is_busy and result.pipes.undoStack().canUndo())

    def run_again(self) -> None:
        if self.result is None or self.again is not None:
            return
        self.view.table.setFocus()  # so that an entry that is being typed goes in first
        if filtered := [layer.name() for layer in self.result.network if layer.subsetString()]:
            why = tr("'{layer}' has a filter, and the rest of the network would be left out. Clear the filter.")
            self.view.tell(why.format(layer=filtered[0]), is_fault=True)
            return
        repeat = repeat_of(self.result)
        self.again = Again(self.result, repeat)
        self.again.ended.connect(self._ended)
        self.refresh()
        if repeat.doubts:
            why = tr("Not known of the last run: {what}. Give the same in the dialog.")
            self.view.tell(why.format(what=", ".join(repeat.doubts)), is_fault=True)
            self.again.ask()
        else:
            self.again.start()
            self._ticker.start()
            self._show_progress()

    def _follow(self) -> None:
        """Another kind of layer leaves the profile as it is, so that one can work on manholes beside it."""
        active = iface.activeLayer()
        if is_a(active, "pipes") or is_a(active, "mains"):
            self._followed = active.id()
        layer = QgsProject.instance().mapLayer(self._followed)
        self._is_water = is_a(layer, "mains")
        pipes = layer if is_a(layer, "pipes") else None
        if pipes is not (None if self.result is None else self.result.pipes):
            self._open(pipes)

    def _open(self, pipes: QgsMapLayer | None) -> None:
        if self.result is not None:
            self.result.close()
        self.result = None if pipes is None else Result(pipes)
        self.view.model.show(Section(), None)
        if self.result is not None:
            self._job = job_of(self.result.pipes)
            self.result.changed.connect(self._changed)

    def _changed(self) -> None:
        if self.again is None:
            self.view.tell("")
        self._wake()

    def _wake(self, *_: object) -> None:
        if self.isVisible():
            self._soon.start()

    def _removing(self, ids: list[str]) -> None:
        if self.result is not None and any(layer.id() in ids for layer in self.result.layers):
            self._open(None)
        self._wake()

    def _adding(self, *_: object) -> None:
        """The other layers of a result may be added after its pipes."""
        if self.result is not None and not self.result.is_whole:
            self._open(None)
        self._wake()

    def _find_on_map(self, index: QModelIndex) -> None:
        if self.result is not None and index.column() == 0:
            ids = [self.view.model.section.pipes[index.row()].fid]
            iface.mapCanvas().panToFeatureIds(self.result.pipes, ids)
            iface.mapCanvas().flashFeatureIds(self.result.pipes, ids)

    def _show_progress(self) -> None:
        if self.again is not None and self.again.run is not None:
            self.view.advance(self.again.run.feedback.step, self.again.run.feedback.progress())

    def _cancel(self) -> None:
        if self.again is not None and self.again.run is not None:
            self.again.run.task.cancel()

    def _ended(self, message: str, is_fault: bool) -> None:
        self.again = None
        self._ticker.stop()
        self.view.advance("", None)
        self.refresh()
        self.view.tell(message, is_fault)
