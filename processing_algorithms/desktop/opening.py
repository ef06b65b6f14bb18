"""Plugins > StormGIS > Open a result."""

from __future__ import annotations

from html import escape
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProject
from qgis.PyQt.QtWidgets import QFileDialog
from qgis.utils import iface

from ..results.loading import load_result
from ..translation import tr


def open_result() -> None:
    project = QgsProject.instance()
    path, _ = QFileDialog.getOpenFileName(iface.mainWindow(), tr("Open a result"), project.homePath(), "*.gpkg")
    if not path:
        return
    try:
        load_result(Path(path), project)
    except QgsProcessingException as error:
        iface.messageBar().pushWarning("StormGIS", escape(str(error)))
