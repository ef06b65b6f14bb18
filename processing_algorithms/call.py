"""One run of an algorithm, and the values that it was given."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
)

from ..stormgis.spec.jobs import Job
from .geopackage import open_layer


@dataclass(frozen=True)
class Call:
    job: Job
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def text(self, name: str) -> str:
        """A value as text, with any expression evaluated. Empty where it is blank."""
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context)).strip()

    def value(self, name: str) -> Any:
        """An input as given. But of a whole GeoPackage, the layer of the input's name, where QGIS takes the first."""
        value = self.parameters.get(name)
        path = Path(value if isinstance(value, str) else "")
        if path.suffix.lower() == ".gpkg" and path.is_file() and open_layer(path, name.lower()) is not None:
            return f"{value}|layername={name.lower()}"
        return value

    def layer(self, name: str) -> QgsMapLayer | None:
        """The layer behind an input, whether all of it was passed or a selection."""
        value = self.value(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        return self.algorithm.parameterAsLayer({name: value}, name, self.context)


def split_pairs(text: str) -> list[str]:
    """The NAME=COLUMN pairs that a user typed."""
    return [pair.strip() for pair in re.split(r"[,;\n]", text) if pair.strip()]
