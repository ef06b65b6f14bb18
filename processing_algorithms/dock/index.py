"""A look-up over every feature of a layer. A city's is made in the background, so that QGIS never waits for it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import takewhile
from typing import Any, Generic, TypeVar

from qgis.core import QgsApplication, QgsTask, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.PyQt import sip

from ..translation import tr
from .values import columns, text

AT_ONCE = 10_000  # features that are read without a task

Rows = Iterable[tuple[int, list[Any]]]
Value = TypeVar("Value")


def by_name(rows: Rows) -> dict[str, list[int]]:
    """The features that have each value of one column."""
    found = defaultdict(list)
    for fid, (name,) in rows:
        found[text(name)].append(fid)
    return dict(found)


class Index(Generic[Value]):
    """`value` is what `digest` makes of these columns. Where it is None at first, `ready` is called later."""

    def __init__(
        self, layer: QgsVectorLayer, names: Sequence[str], digest: Callable[[Rows], Value], ready: Any
    ) -> None:
        self.value: Value | None = None
        self._task: _Task | None = None
        if 0 <= layer.featureCount() <= AT_ONCE:
            self.value = digest(columns(layer, layer.fields(), names))
            return
        source, fields = QgsVectorLayerFeatureSource(layer), layer.fields()

        def work(task: QgsTask) -> None:
            self.value = digest(takewhile(lambda _: not task.isCanceled(), columns(source, fields, names)))

        self._task = _Task(layer.name(), work)
        self._task.taskCompleted.connect(ready)
        QgsApplication.taskManager().addTask(self._task)

    def close(self) -> None:
        if self._task is not None and not sip.isdeleted(self._task):
            self._task.cancel()


class _Task(QgsTask):
    def __init__(self, name: str, work: Callable[[QgsTask], None]) -> None:
        unasked = QgsTask.Flag.CancelWithoutPrompt
        silent = getattr(QgsTask.Flag, "Silent", unasked)  # QGIS 3.26
        super().__init__(tr("Reading {layer} for the profile").format(layer=name), unasked | silent)
        self._work = work

    def run(self) -> bool:
        self._work(self)
        return not self.isCanceled()
