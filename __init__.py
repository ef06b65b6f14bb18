"""The StormGIS plugin for QGIS."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .processing_algorithms.plugin import Plugin


def classFactory(iface: object) -> Plugin:
    # Imported late, because tools that have no QGIS import this file too.
    from .processing_algorithms.plugin import Plugin

    return Plugin()
