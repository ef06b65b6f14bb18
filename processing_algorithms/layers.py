"""Where a layer is stored, what is kept on it, and changing it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingException, QgsProviderRegistry, QgsVectorLayer

from .accepted import accepted
from .translation import tr


def file_of(layer: QgsMapLayer | None) -> Path | None:
    """The file that holds a layer, where one does."""
    if layer is None:
        return None
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path).resolve() if path and Path(path).is_file() else None


def file_source(layer: QgsMapLayer) -> str:
    """The source of a layer that is in a file, with its whole path."""
    return f"{file_of(layer)}{''.join(layer.source().partition('|')[1:])}"


def own_key(layer: QgsMapLayer, name: str) -> str:
    """For a custom property. "Paste style" copies those, and must not give a layer another design's storm or inputs."""
    return f"stormgis/{name}/{layer.id()}"


@contextmanager
def one_edit(layer: QgsVectorLayer, title: str) -> Iterator[None]:
    """One step of the layer's undo history: all or nothing, and nothing is saved."""
    was_editing = layer.isEditable()
    if not (was_editing or layer.startEditing()):
        raise read_only(layer)
    layer.beginEditCommand(title)
    try:
        yield
    except BaseException:
        layer.destroyEditCommand()
        if not was_editing:
            accepted(layer.rollBack(), layer.name())
        raise
    layer.endEditCommand()
    layer.triggerRepaint()


def read_only(layer: QgsVectorLayer) -> QgsProcessingException:
    return QgsProcessingException(
        tr(
            "'{name}' is read-only, or refused a change, so nothing was written. Check your rights to it and "
            "Project > Properties > Data Sources, or save it as a GeoPackage and write to that."
        ).format(name=layer.name())
    )
