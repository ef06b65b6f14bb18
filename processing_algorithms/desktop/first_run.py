"""From a new plugin to a first map: the offer to install, the installation and the demo, each one click."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject, QgsSettings, QgsTask
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface

from ..engine.install import no_python, private_folder
from ..engine.interpreter import Python, find_python
from ..engine.processes import stop_all
from ..results.layer_tree import zoom_to
from ..translation import tr
from .notice import Notice
from .runs import Run, temporary_outputs
from .unloading import wait_while

_WELCOMED = "stormgis/welcomed"
_Level = Qgis.MessageLevel


class _Search(QgsTask):
    """Starting each Python to ask it may take seconds, which QGIS's start must not wait for."""

    def __init__(self) -> None:
        super().__init__(tr("Looking for StormGIS's packages"), QgsTask.Flag.CancelWithoutPrompt)
        self.folder = private_folder()
        self.python: Python | None = None

    def run(self) -> bool:
        self.python = find_python(self.folder)
        return not self.isCanceled()


class FirstRun:
    def __init__(self) -> None:
        self.notice = Notice(iface.messageBar())
        self.run: Run | None = None
        self.closed = False
        self.timer = QTimer()
        self.timer.timeout.connect(self._show_progress)
        self.search: _Search | None = _Search()
        self.search.taskCompleted.connect(lambda: self._searched(True))
        self.search.taskTerminated.connect(lambda: self._searched(False))
        QgsApplication.taskManager().addTask(self.search)

    def install(self) -> None:
        self._start("install_packages", {}, lambda *_: self._offer_demo(), self.install)

    def demo(self) -> None:
        self._start("demo", temporary_outputs("demo"), self._show_town, self.demo)

    def close(self) -> None:
        self.closed = True
        for task in filter(None, (self.search, self.run.task if self.run else None)):
            task.cancel()
        stop_all()
        wait_while(lambda: self.search or self.run)
        self.timer.timeout.disconnect()
        self.notice.clear()

    def _searched(self, completed: bool) -> None:
        python, self.search = self.search.python if self.search else None, None
        if not completed or self.closed or self.run:
            return
        new = not QgsSettings().value(_WELCOMED, False, bool)
        install = {tr("Install"): self.install}
        if python is None:
            self.notice.say(no_python(), {tr("Try again"): self.install}, _Level.Warning)
        elif python.missing:
            text = tr("Some Python packages are needed first. They take about 750 MB, in your QGIS profile.")
            self.notice.say(text, install)
        elif new and python.missing_extras:
            text = tr("Designs will run, but some outputs and jobs need more packages: {missing}.")
            QgsSettings().setValue(_WELCOMED, True)  # noqa: QGS202 (it returns nothing)
            buttons = {**install, tr("Run the demo"): self.demo}
            self.notice.say(text.format(missing=", ".join(python.missing_extras)), buttons)
        elif new:
            self._offer_demo()

    def _offer_demo(self) -> None:
        QgsSettings().setValue(_WELCOMED, True)  # noqa: QGS202 (it returns nothing)
        text = tr("Ready. See a small town designed, or begin under Plugins > StormGIS.")
        self.notice.say(text, {tr("Run the demo"): self.demo}, _Level.Success)

    def _start(
        self, name: str, parameters: dict[str, Any], then: Callable[[Run, Any], None], again: Callable[[], None]
    ) -> None:
        """While one task runs, another click only brings its progress back into view."""
        if self.run is None:
            self.run = Run(name, parameters)
            self.run.start(lambda done, results: self._ended(done, results, then, again))
            self.timer.start(100)
        self.notice.say(self.run.feedback.step, {tr("Cancel"): self.run.task.cancel}, meter=True)

    def _show_progress(self) -> None:
        if self.run:
            self.notice.advance(self.run.feedback.step, self.run.feedback.progress())

    def _ended(self, done: bool, results: Any, then: Callable[[Run, Any], None], again: Callable[[], None]) -> None:
        run, self.run = self.run, None
        self.timer.stop()

        def report() -> None:
            if run is None or self.closed:
                return
            if done:
                then(run, results)
            else:
                self._explain(run, again)

        QTimer.singleShot(0, report)  # after QGIS's own "Task complete", which would cover our message

    def _explain(self, run: Run, again: Callable[[], None]) -> None:
        if run.feedback.isCanceled():
            self.notice.say(tr("Cancelled."), {tr("Try again"): again})
        else:
            run.log(_Level.Warning)
            lacking = "stormgis:install_packages" in run.feedback.error
            buttons = {tr("Install"): self.install} if lacking else {tr("Try again"): again}
            self.notice.say(run.feedback.error, {**buttons, tr("Log"): iface.openMessageLog}, _Level.Warning)

    def _show_town(self, run: Run, results: Any) -> None:
        run.load()
        text = tr("This town is generated, and its drains designed. To draw your own: Plugins > StormGIS.")
        self.notice.say(text, {}, _Level.Success)
        project = QgsProject.instance()
        if pipes := project.mapLayer(results["OUTPUT_PIPES"]):
            if not project.crs().isValid():
                project.setCrs(pipes.crs())
            zoom_to(pipes)
