"""Runs in the background, as the toolbox makes them."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)
from support import TEMPORARY, algorithm, column, storm, wait_for


class Background:
    def __init__(self, parameters, job="design"):
        self.algorithm, self.context = algorithm(job), QgsProcessingContext()
        self.feedback = QgsProcessingFeedback()
        self.progress, self.outcome = [], []
        self.feedback.progressChanged.connect(self.progress.append)
        self.task = QgsProcessingAlgRunnerTask(self.algorithm, parameters, self.context, self.feedback)
        self.task.executed.connect(lambda *outcome: self.outcome.extend(outcome))
        QgsApplication.taskManager().addTask(self.task)


def children():
    return [pid for path in Path("/proc/self/task").glob("*/children") for pid in path.read_text().split()]


def frozen_child(word, besides=None):
    """Wait for a child with this word in its command, and stop it, so that it cannot end by itself."""
    found = []

    def look():
        for pid in set(map(int, children())) - {besides}:
            with suppress(OSError):  # it has ended
                found.extend([pid] * (word in Path(f"/proc/{pid}/cmdline").read_bytes()))
        return found

    wait_for(look, 60)
    os.kill(found[0], signal.SIGSTOP)
    return found[0]


def scratch_folders():
    return list(Path(QgsProcessingUtils.tempFolder()).glob("stormgis_*"))


def test_five_runs_in_a_row_agree(town):
    sizes = []
    for _ in range(5):
        run = Background({**storm(town), "OUTPUT_PIPES": TEMPORARY})
        wait_for(lambda run=run: run.outcome)
        succeeded, results = run.outcome
        assert succeeded, run.feedback.textLog()
        assert any(0 < percent < 100 for percent in run.progress)
        sizes.append(column(run.context.getMapLayer(results["OUTPUT_PIPES"]), "diameter"))
    assert sizes[0] and all(size == sizes[0] for size in sizes)
    assert not scratch_folders()


def test_cancel_kills_the_engine_and_leaves_nothing(town):
    run = Background({**storm(town), "OUTPUT": "whole.gpkg", "OUTPUT_PIPES": "pipes.gpkg"})
    frozen_child(b"--messages")
    start = time.monotonic()
    run.task.cancel()
    wait_for(lambda: run.outcome, 20)
    assert time.monotonic() - start < 3
    assert not run.outcome[0]
    assert not children()
    assert not scratch_folders()
    assert not list(Path().iterdir())
