"""Working folders that a killed run does not leave for good, and signs of a full disk. QGIS loads this too."""

from __future__ import annotations

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_PREFIX = ".stormgis-"
_LOCK = "stormgis.lock"
# GDAL, SQLite and pip pass on the system's words, but not its number.
_FULL = re.compile("No space left|not enough space|disk is full|quota exceeded|File too large", re.IGNORECASE)
# Bytes; our own figure. Some libraries give no cause, and free a little room by undoing what they began.
_NEARLY_NOTHING = 10_000_000


def ran_out_of_room(folder: Path, message: str) -> bool:
    """Whether a failure to work in this folder, with this message, is to be put down to a full disk."""
    return bool(_FULL.search(message)) or (folder.is_dir() and shutil.disk_usage(folder).free < _NEARLY_NOTHING)


@contextmanager
def working_folder(parent: Path) -> Iterator[Path]:
    """A new, empty folder. Those of dead runs are cleared first: the system frees a lock when its holder dies."""
    for lock in parent.glob(f"{_PREFIX}*/{_LOCK}"):
        with suppress(OSError):  # in use, or another user's
            _clear_unless_held(lock)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    try:
        with _held(folder / _LOCK):
            (folder / "work").mkdir()
            yield folder / "work"
    finally:
        _clear(folder)


def _clear(folder: Path) -> None:
    """The lock goes last, so that a kill during this leaves a folder that is still recognised."""
    shutil.rmtree(folder / "work", ignore_errors=True)
    shutil.rmtree(folder, ignore_errors=True)


if sys.platform == "win32":  # where a file that is open can be neither renamed nor deleted

    def _held(lock: Path) -> IO[bytes]:
        return lock.open("wb")

    def _clear_unless_held(lock: Path) -> None:
        lock.unlink()
        _clear(lock.parent)

else:
    import fcntl

    def _held(lock: Path) -> IO[bytes]:
        file = lock.with_suffix(".new").open("wb")
        with suppress(OSError):  # on a share that has no locks, the folder is never taken for a dead run's
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            lock.with_suffix(".new").rename(lock)
        return file

    def _clear_unless_held(lock: Path) -> None:
        with lock.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not lock.parent.is_symlink():
                _clear(lock.parent)
