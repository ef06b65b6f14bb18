"""One more run of a result's job, whose layers then take the place of the old."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.utils import iface

from ..accepted import accepted
from ..desktop.runs import Run, open_dialog, temporary_outputs
from ..layers import file_of
from ..results.origin import origin_of, same_run
from ..translation import tr
from .layers import is_a
from .repeat import Repeat
from .result import Result
from .values import columns, text


class Again(QObject):
    """The old layers are not touched until the new ones are in the project, so a failure loses nothing.

    It has `ended` with something to tell the user, and whether that is a fault. The `run` is None after a dialog.
    """

    ended = pyqtSignal(str, bool)

    def __init__(self, result: Result, repeat: Repeat) -> None:
        super().__init__()
        self.repeat = repeat
        self.run: Run | None = None
        self._is_same_job = origin_of(result.pipes).get("job") == repeat.job
        self._selected = {text(feature["id"]) for feature in result.pipes.getSelectedFeatures()}
        self._network = [layer.id() for layer in result.network]
        self._old = {layer.id() for layer in (*_same_file(result.pipes), *result.layers)}
        self._old |= {layer.id() for name, layer in same_run(result.pipes).items() if name != "dem"}
        self._before = set(QgsProject.instance().mapLayers())
        self._is_overtaken = False
        for layer in result.network:
            layer.undoStack().indexChanged.connect(self._overtake)

    def start(self) -> None:
        self.run = Run(self.repeat.job, {**self.repeat.parameters, **temporary_outputs(self.repeat.job)})
        self.run.start(self._executed)

    def ask(self) -> None:
        """In the job's own dialog, which may run it on anything: so no layer is removed afterwards."""
        self._is_same_job = False
        open_dialog(self.repeat.job, self.repeat.parameters)
        self.ended.emit(self._take_over(), False)

    def _executed(self, is_done: bool, results: dict[str, Any]) -> None:
        run = self.run
        if run is None or run.feedback.isCanceled():
            self.ended.emit(tr("Cancelled. Your edits are still in the layer."), False)
        elif not is_done:
            run.log(Qgis.MessageLevel.Warning)
            self.ended.emit(tr("{error} Your edits are still in the layer.").format(error=run.feedback.error), True)
        else:
            run.log(Qgis.MessageLevel.Info)
            run.load()
            is_overtaken = self._is_overtaken
            self.ended.emit(self._take_over(), is_overtaken)

    def _take_over(self) -> str:
        project = QgsProject.instance()
        pipes = next(
            (one for key, one in project.mapLayers().items() if key not in self._before and is_a(one, "pipes")), None
        )
        if pipes is None:
            return ""
        pipes.selectByIds([fid for fid, (name,) in columns(pipes, pipes.fields(), ["id"]) if name in self._selected])
        iface.setActiveLayer(pipes)
        is_filed, is_overtaken = False, self._is_overtaken
        for old in [project.mapLayer(key) for key in self._old if project.mapLayer(key) is not None]:
            # Not `isTemporary`, which holds for a file of the user's in the system's temporary folder.
            is_scratch = old.providerType() == "memory"
            is_filed |= old.id() in self._network and not is_scratch
            if old.id() in self._network and is_scratch and self._is_same_job and not is_overtaken:
                _remove(old)
            elif (node := project.layerTreeRoot().findLayer(old.id())) is not None:
                node.setItemVisibilityChecked(False)
        if is_overtaken:
            return tr("Edits made during the run are not in this result. They are in the earlier layers, now hidden.")
        return tr("This result is in temporary layers. The earlier result's file was not changed.") if is_filed else ""

    def _overtake(self, *_: object) -> None:
        self._is_overtaken = True


def _same_file(pipes: QgsVectorLayer) -> list[QgsMapLayer]:
    path = file_of(pipes)
    return [layer for layer in QgsProject.instance().mapLayers().values() if path and file_of(layer) == path]


def _remove(layer: QgsVectorLayer) -> None:
    """Its edits are all in the new result. A group that held nothing else goes with it."""
    project = QgsProject.instance()
    node = project.layerTreeRoot().findLayer(layer.id())
    group = None if node is None else node.parent()
    if layer.isEditable():
        accepted(layer.commitChanges(), layer.name())  # or QGIS would ask whether to save them
    project.removeMapLayer(layer.id())
    if group is not None and group.parent() is not None and not group.children():
        group.parent().removeChildNode(group)
