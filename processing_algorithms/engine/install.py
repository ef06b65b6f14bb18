"""The engine's packages: saying what is missing, and adding it to a private folder of the QGIS profile."""

from __future__ import annotations

import os
import platform
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
)

from ..algorithms.base import Algorithm
from ..translation import tr
from .download import download, only_installer
from .interpreter import Python, find_python


def private_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "stormgis_packages").resolve()


def ready_python() -> Python:
    """The interpreter for the engine, or an error that says how to get one."""
    python = _python()
    if python.missing:
        message = tr(
            "StormGIS needs Python packages that {python} lacks: {missing}.\n"
            "Choose Plugins > StormGIS > Install missing packages (stormgis:install_packages). "
            "It adds them to your QGIS profile, and changes nothing else.\n"
            "Or set the environment variable STORMGIS_PYTHON to a Python of your own in which you have run: "
            "pip install {wanted}"
        )
        wanted = " ".join(f'"{requirement}"' for requirement in python.missing)
        raise QgsProcessingException(
            message.format(python=python.path, missing=", ".join(python.missing), wanted=wanted)
        )
    return python


def no_python() -> str:
    if named := os.environ.get("STORMGIS_PYTHON"):
        return tr(
            "STORMGIS_PYTHON is '{named}', which is not a working Python 3.10 or later. "
            "Correct it or unset it, and restart QGIS."
        ).format(named=named)
    return tr(
        "StormGIS needs Python 3.10 or later, and found none (this QGIS has {version}). Install a newer QGIS, or "
        "Python from python.org. Then choose Plugins > StormGIS > Install missing packages."
    ).format(version=platform.python_version())


def _python() -> Python:
    python = find_python(private_folder())
    if python is None:
        raise QgsProcessingException(no_python())
    return python


def _complete(feedback: QgsProcessingFeedback) -> Python:
    python = _python()
    if not python.missing and not python.missing_extras:
        return python
    if not python.pip:
        message = tr(
            "{python} has no pip, which fetches the packages. Add the package python3-pip with your system's "
            "software manager (on Windows, with OSGeo4W Setup), and try again."
        )
        raise QgsProcessingException(message.format(python=python.path))
    with only_installer(private_folder(), feedback):
        python = _python()  # the installation that was waited for may have done the work
        if python.missing or python.missing_extras:
            download(python, feedback)
    return ready_python()


class InstallPackages(Algorithm):
    def name(self) -> str:
        return "install_packages"

    def displayName(self) -> str:
        return tr("Install missing packages")

    def shortHelpString(self) -> str:
        return tr(
            "Downloads the Python packages that StormGIS calculates with, using pip, into the folder "
            "<code>stormgis_packages</code> of your QGIS profile. QGIS's own packages are not touched, and "
            "nothing is downloaded where nothing is missing.\nTo remove the packages, delete that folder."
        )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_output(QgsProcessingOutputString("PYTHON", tr("The engine's Python")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            python = _complete(feedback)
        except OSError as error:
            message = tr("{folder} cannot be written: {reason}. Check that the disk has room and that no job runs.")
            raise QgsProcessingException(message.format(folder=private_folder(), reason=error.strerror)) from None
        feedback.pushInfo(tr("StormGIS is ready, with {python}.").format(python=python.path))
        return {"PYTHON": python.path}
