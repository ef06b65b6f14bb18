"""The example models, as algorithms of the provider."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from .. import ROOT
from ..accepted import accepted
from ..translation import tr
from .base import InGroup


class Example(InGroup, QgsProcessingModelAlgorithm):
    """Named after its file, which is easier to type than its title."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        accepted(self.fromFile(str(path)), path.name)
        self.setHelpContent({key: tr(text) for key, text in self.helpContent().items()})
        for parameter in self.parameterDefinitions():
            parameter.setDescription(tr(parameter.description()))
            parameter.setHelp(tr(parameter.help()))
        for output in self.outputDefinitions():
            output.setDescription(tr(output.description()))

    def createInstance(self) -> Example:
        return Example(self.path)

    def name(self) -> str:
        return self.path.stem

    def displayName(self) -> str:
        return tr("Example model: {title}").format(title=tr(super().displayName()))


def examples() -> list[Example]:
    """A model looks up its steps as it is read, so there are none until the provider is registered."""
    if QgsApplication.processingRegistry().providerById("stormgis") is None:
        return []
    return [Example(path) for path in sorted((ROOT / "models").glob("*.model3"))]
