"""Running pip into the private folder, which then holds the whole new set of packages or the old one."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import QLockFile

from ...stormgis.disk import ran_out_of_room, working_folder
from ..translation import tr
from .child import run_child, stop_if_cancelled
from .interpreter import EXTRAS, REQUIREMENTS, Python

# With --target, pip neither touches a system's "externally managed" Python nor refuses to run under it.
_OPTIONS = ("--only-binary=:all:", "--no-input", "--no-user", "--disable-pip-version-check", "--retries=2")


@contextmanager
def only_installer(private: Path, feedback: QgsProcessingFeedback) -> Iterator[None]:
    """Wait for any other installation into this profile, from this QGIS or another."""
    private.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(private / "installing.lock"))
    lock.setStaleLockTime(0)  # stale only when its process is dead
    while not lock.tryLock(0):
        if lock.error() != QLockFile.LockError.LockFailedError:
            raise OSError(0, tr("no file can be made there"))
        feedback.setProgressText(tr("Waiting for another installation"))
        stop_if_cancelled(feedback)
        time.sleep(0.2)
    try:
        yield
    finally:
        lock.unlock()


def download(python: Python, feedback: QgsProcessingFeedback) -> None:
    """All the packages, not only the missing ones: compiled packages must match each other."""
    with working_folder(python.packages.parent) as folder:
        new, old, log = folder / "new", folder / "old", _PipLog(folder, feedback)
        command = [python.path, *python.pip, "install", *_OPTIONS, f"--target={new}", *REQUIREMENTS, *EXTRAS]
        if run_child(command, python.environment, folder, log.read, feedback, log.count_unpacked):
            raise QgsProcessingException(_failure(python, log.lines, folder))
        if python.packages.exists():
            python.packages.rename(old)  # Windows refuses while an engine runs, where deleting would take half
        new.rename(python.packages)


class _PipLog:
    """Half of the progress is the share of the packages that pip has found, and half the share it has unpacked."""

    def __init__(self, folder: Path, feedback: QgsProcessingFeedback) -> None:
        self.folder, self.feedback = folder, feedback
        self.lines: list[str] = []
        self.wanted = {_name(wanted) for wanted in (*REQUIREMENTS, *EXTRAS) if ";" not in wanted}
        self.found: set[str] = set()
        self.total = 0

    def read(self, line: str) -> None:
        self.lines.append(line)
        self.feedback.pushConsoleInfo(line)
        if found := re.match(r"Collecting (\S+)|Processing .*[/\\]([^-]+)-.*\.whl", line):
            name = _name(found[1] or found[2])
            self.feedback.setProgress(50 * len(self.found & self.wanted) / len(self.wanted))
            self.feedback.setProgressText(tr("Downloading {package}").format(package=name))
            self.found.add(name)
        elif line.startswith("Installing collected packages:"):
            self.total = line.count(",") + 1
            self.feedback.setProgressText(tr("Unpacking {count} packages").format(count=self.total))

    def count_unpacked(self) -> None:
        """pip is silent meanwhile, but its temporary folder fills."""
        if self.total:
            try:
                unpacked = len(list(self.folder.glob("pip-target-*/*/*/*.dist-info")))
            except OSError:  # pip is moving them
                return
            self.feedback.setProgress(max(self.feedback.progress(), 50 + 49 * unpacked / self.total))


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def _failure(python: Python, lines: list[str], folder: Path) -> str:
    log = "\n".join(lines)
    if ran_out_of_room(folder, log):
        message = tr("The disk that holds {folder} is full. Make about 1 GB of room, and try again.")
    elif "CERTIFICATE_VERIFY_FAILED" in log:
        message = tr(
            "The package server's certificate is not trusted, as happens behind an office firewall. Ask for the "
            "firewall's certificate file, name it in the variable PIP_CERT under Settings > Options > System, and "
            "restart QGIS."
        )
    elif re.search("connection broken by|ConnectionError|ProxyError|timed out", log):
        message = tr(
            "The package server cannot be reached. Connect to the internet, and try again. Behind a proxy, give its "
            "address in the variable HTTPS_PROXY under Settings > Options > System, and restart QGIS."
        )
    elif "No matching distribution" in log:
        message = tr(
            "The package server has no build of a package for {python}. Install another version of Python, name it "
            "in the variable STORMGIS_PYTHON under Settings > Options > System, and restart QGIS. pip said: {said}"
        )
    else:
        message = tr("pip could not install the packages. It said: {said}")
    said = next((line for line in reversed(lines) if line.startswith("ERROR")), "".join(lines[-1:]))
    return message.format(folder=python.packages.parent, python=python.path, said=said)
