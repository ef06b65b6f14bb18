"""The call to the engine, and its messages."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ...stormgis.disk import ran_out_of_room
from ..translation import tr
from .child import run_child
from .install import ready_python

BAD_INPUT = 2


def run_engine(
    arguments: Sequence[str], scratch: Path, names: Mapping[str, str], feedback: QgsProcessingFeedback
) -> list[str]:
    """Run one job, and return what it said. In messages, `names` replace temporary files that users never saw."""
    python = ready_python()
    said: list[str] = []
    errors: list[str] = []
    stray: list[str] = []
    stages: list[str] = []

    def relay(line: str) -> None:
        try:
            message = json.loads(line)
            level, text = message["level"], message["text"]
        except (ValueError, KeyError, TypeError):  # a library's own output, or a crash
            stray.append(line)
            feedback.pushConsoleInfo(line)
            return
        for path in sorted(names, key=len, reverse=True):
            text = text.replace(path, names[path])
        if level == "progress":
            feedback.setProgress(100 * message["fraction"])
            if text not in stages[-1:]:  # a dialog logs each
                stages.append(text)
                feedback.setProgressText(text)
        elif level == "error":
            errors.append(text)
        elif level == "warning":
            feedback.pushWarning(text)
        else:
            said.append(text)
            feedback.pushInfo(text)

    command = [python.path, "-m", "stormgis", *arguments, "--messages", "json"]
    try:
        status = run_child(command, python.environment, scratch, relay, feedback)
    except OSError as error:
        message = tr("The engine cannot be started in {folder}: {reason}. Check that this disk has room.")
        raise QgsProcessingException(message.format(folder=scratch.parent, reason=error.strerror)) from None
    if status != 0:
        raise QgsProcessingException(_failure(status, errors, stray, scratch))
    for text in errors:
        feedback.reportError(text)
    return said


def _failure(status: int, errors: list[str], stray: list[str], scratch: Path) -> str:
    # On a full disk the engine's last words are lost, or name a draft that the user never chose.
    if ran_out_of_room(scratch, "\n".join([*errors, *stray[-1:]])):
        return tr(
            "The disk of the temporary folder {folder} is full, and nothing was written. Make room there, or choose "
            "another under Settings > Options > Processing > General."
        ).format(folder=scratch.parent)
    if status == BAD_INPUT and errors:
        return "\n".join(errors)
    cause = "\n".join(errors or stray[-1:]) or tr("It was ended from outside, or ran out of memory.")
    return tr(
        "The engine stopped with status {status}, and nothing was written. {cause}\n"
        "If this happens again, report it with this log."
    ).format(status=status, cause=cause)
