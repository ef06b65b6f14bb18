"""Every child process of the plugin starts here, so that none outlives it. Nothing here imports QGIS."""

from __future__ import annotations

import subprocess  # nosec B404 # the engine must run in a process of its own
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_NO_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_running: set[subprocess.Popen[bytes]] = set()
_lock = threading.Lock()
unloaded = threading.Event()


@contextmanager
def started(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """A child that is dead on leaving. Raises InterruptedError once the plugin is unloaded."""
    with _lock:
        if unloaded.is_set():
            raise InterruptedError
        # No shell reads the command.
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, creationflags=_NO_WINDOW, **options)  # nosec B603
        _running.add(child)
    with child:
        try:
            yield child
        finally:
            child.kill()
            with _lock:
                _running.discard(child)


def output_of(command: Sequence[str], environment: dict[str, str], seconds: float) -> bytes:
    """What a short command prints, or nothing where it fails in any way."""
    try:
        with started(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            output = child.communicate(timeout=seconds)[0]
    except (OSError, subprocess.TimeoutExpired):
        return b""
    return b"" if child.returncode else output


def status_of(child: subprocess.Popen[bytes], seconds: float) -> int | None:
    """The exit status, or None where the child still runs after so long."""
    try:
        return child.wait(seconds)
    except subprocess.TimeoutExpired:
        return None


def stop_all() -> None:
    with _lock:
        unloaded.set()
        for child in _running:
            child.kill()
            child.wait()
