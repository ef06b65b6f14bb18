"""A child process that reports line by line, and that dies on cancel."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ..translation import tr
from .processes import started, status_of, unloaded


def stop_if_cancelled(feedback: QgsProcessingFeedback) -> None:
    if feedback.isCanceled() or unloaded.is_set():
        raise QgsProcessingException(tr("Cancelled. Nothing was written."))


def run_child(
    command: Sequence[str],
    environment: Mapping[str, str],
    scratch: Path,
    relay: Callable[[str], None],
    feedback: QgsProcessingFeedback,
    tick: Callable[[], None] = lambda: None,
) -> int:
    """Pass each line of output to `relay`, call `tick` ten times a second, and return the exit status.

    The child works in `scratch` and keeps its temporary files there, so a kill leaves nothing elsewhere.
    Its output goes through a file, which unlike a pipe can be read without blocking on every system.
    """
    stop_if_cancelled(feedback)
    log = scratch / "output.log"
    environment = {**environment, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))}
    with log.open("ab") as output, log.open("rb") as reader:  # noqa: SIM117 (Python 3.9 has no parentheses here)
        with started(command, cwd=scratch, env=environment, stdout=output, stderr=output) as child:
            status, unfinished = None, b""
            while status is None:
                status = status_of(child, 0.1)
                stop_if_cancelled(feedback)
                *lines, unfinished = (unfinished + reader.read()).split(b"\n")
                for line in lines if status is None else [*lines, unfinished]:
                    if line.strip():
                        relay(line.decode(errors="replace").rstrip())
                tick()
            return status
