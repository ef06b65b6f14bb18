"""The toolbox's groups. QGIS sorts them by name, so each name starts with its place in the order of work."""

from __future__ import annotations

from ..stormgis.spec.jobs import GROUPS
from .translation import tr


class InGroup:
    """Put it before QgsProcessingAlgorithm among an algorithm's bases, and set `group_id` to a key of `GROUPS`."""

    group_id = "start"

    def groupId(self) -> str:
        return self.group_id

    def group(self) -> str:
        return f"{list(GROUPS).index(self.group_id) + 1}. {tr(GROUPS[self.group_id])}"
