"""A result's group in the layer tree, which takes the place of the last run's."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

from ...stormgis.spec.fields import LAYERS
from ..accepted import accepted
from ..translation import tr

LAYER_KEY, JOB_KEY = "stormgis/layer", "stormgis/job"
_TITLE_KEY = "stormgis/title"
_LONG_LEGEND = 5

_NETWORK = ("issues", "manholes", "nodes", "pipes", "mains")
_PROFILES = ("profile_points", "profile_lines", "grade_lines")


def _others(geometry: str) -> list[str]:
    placed = (*_NETWORK, *_PROFILES, "catchments")
    return [name for name, kind in LAYERS.items() if kind.geometry == geometry and name not in placed]


# From the top down.
_ORDER = (
    "issues", *_others("point"), "manholes", "nodes", "pipes", "mains", *_others("line"),
    *_others("polygon"), "catchments", *_PROFILES, "dem", *_others("table"),
)  # fmt: skip

# How each layer was when it arrived, by id, until an edit is saved in it. A layer of an earlier session is not here.
_as_loaded: dict[str, tuple[object, ...]] = {}


def add_group(
    project: QgsProject, layers: Mapping[str, QgsMapLayer], title: str, job: str = "", inputs: Collection[str] = ()
) -> QgsLayerTreeGroup:
    """Gather layers of the project, given by their names in the spec, in a new group.

    With a `job`, it replaces that job's last group. `inputs` are the ids of the layers that the run read.
    """
    root = project.layerTreeRoot()
    was_empty = project.count() == len(layers)
    earlier = _group_of(root, job) if job else None
    parent = root if earlier is None else earlier.parent()
    group = parent.insertGroup(0 if earlier is None else parent.children().index(earlier), "")
    for name in sorted(layers, key=_ORDER.index):
        layer = layers[name]
        place, node = root.findLayer(layer.id()), QgsLayerTreeLayer(layer)
        node.setExpanded(name in _NETWORK and len(layer.renderer().legendSymbolItems()) <= _LONG_LEGEND)
        # The new node goes in before the old one goes out: QGIS drops a layer that has none.
        group.addChildNode(node)
        if place is not None:
            place.parent().removeChildNode(place)
        _watch(layer)
    if earlier is not None:
        _retire(project, earlier, group, layers, inputs)
    if job:
        _hide_sources(root, group, inputs)
    group.setName(_unused(root, title))
    if job:
        group.setCustomProperty(JOB_KEY, job)
        group.setCustomProperty(_TITLE_KEY, group.name())
    if iface is not None and project is QgsProject.instance():
        _show(layers, was_empty)
    return group


def _hide_sources(root: QgsLayerTreeGroup, group: QgsLayerTreeGroup, inputs: Collection[str]) -> None:
    """The result that a run began from would show through the new one, and double its labels. The ground stays."""
    read = (node for node in root.findLayers() if node.layerId() in inputs and node.parent() not in (root, group))
    for parent in [node.parent() for node in read if _kind(node) in ("pipes", "mains")]:
        for node in parent.findLayers():
            if _kind(node) not in ("", "dem"):
                node.setItemVisibilityChecked(False)


def _kind(node: QgsLayerTreeLayer) -> str:
    return "" if node.layer() is None else str(node.layer().customProperty(LAYER_KEY) or "")


def _group_of(parent: QgsLayerTreeGroup, job: str) -> QgsLayerTreeGroup | None:
    """A group that the user has renamed is theirs."""
    for group in parent.findGroups():
        if group.customProperty(JOB_KEY) == job and group.customProperty(_TITLE_KEY) == group.name():
            return group
        if (inner := _group_of(group, job)) is not None:
            return inner
    return None


def _unused(root: QgsLayerTreeGroup, title: str) -> str:
    name, number = title, 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"{title} {number}"
    return name


def _state(layer: QgsMapLayer) -> tuple[object, ...]:
    if isinstance(layer, QgsVectorLayer):
        return layer.name(), layer.source(), layer.subsetString(), layer.fields().names()
    return layer.name(), layer.source()


def _watch(layer: QgsMapLayer) -> None:
    key = layer.id()
    _as_loaded[key] = _state(layer)
    if isinstance(layer, QgsVectorLayer):
        layer.beforeCommitChanges.connect(lambda *_: _as_loaded.pop(key, None))


def _retire(
    project: QgsProject,
    earlier: QgsLayerTreeGroup,
    group: QgsLayerTreeGroup,
    layers: Mapping[str, QgsMapLayer],
    inputs: Collection[str],
) -> None:
    """Remove what the new layers make stale. Whatever holds the user's work stays, in the earlier group."""
    for node in [child for child in earlier.children() if isinstance(child, QgsLayerTreeLayer)]:
        old = node.layer()
        if old is None:
            continue
        new = layers.get(old.customProperty(LAYER_KEY))
        if new is not None:
            group.findLayer(new.id()).setItemVisibilityChecked(node.itemVisibilityChecked())
            if (style := old.styleManager().currentStyle()) in new.styleManager().styles():
                accepted(new.styleManager().setCurrentStyle(style), style)
        elsewhere = sum(other.layerId() == old.id() for other in project.layerTreeRoot().findLayers()) > 1
        if not elsewhere and _is_spent(old, new, old.id() in inputs):
            _hand_over(old, new)
            _as_loaded.pop(old.id(), None)
            earlier.removeChildNode(node)
            project.removeMapLayer(old.id())
        elif new is not None and old.name() == new.name():  # a dialog lists layers by name alone
            old.setName(tr("{name} (earlier)").format(name=old.name()))
    if earlier.children():
        earlier.removeCustomProperty(JOB_KEY)
        earlier.setName(_unused(project.layerTreeRoot(), tr("{name} (earlier)").format(name=earlier.name())))
    else:
        earlier.parent().removeChildNode(earlier)


def _is_spent(old: QgsMapLayer, new: QgsMapLayer | None, was_input: bool) -> bool:
    if isinstance(old, QgsVectorLayer) and old.isEditable():
        return False
    if old.id() not in _as_loaded:  # edited, or it may have been: it goes only if the same table shows again
        return new is not None and (old.name(), old.source()) == (new.name(), new.source())
    if _as_loaded[old.id()] != _state(old):
        return False
    return not (was_input and old.isTemporary()) or _holds_all(new, old)


def _holds_all(new: QgsMapLayer | None, old: QgsMapLayer) -> bool:
    """Whether every feature and column came through the run, as they do not from a selection."""
    if not isinstance(new, QgsVectorLayer) or "id" not in old.fields().names():
        return False
    if not set(old.fields().names()) - {"fid"} <= set(new.fields().names()):
        return False
    before, after = ({str(name) for name in one.uniqueValues(one.fields().indexOf("id"))} for one in (old, new))
    return before <= after


def _hand_over(old: QgsMapLayer, new: QgsMapLayer | None) -> None:
    """A dialog that is open on the old layer would otherwise move to any other, and the next run would read that."""
    for widget in QApplication.allWidgets():
        if isinstance(widget, QgsMapLayerComboBox) and widget.currentLayer() is old:
            widget.setLayer(new)


def _show(layers: Mapping[str, QgsMapLayer], zoom: bool) -> None:
    network = [layers[name] for name in reversed(_NETWORK[1:]) if name in layers and layers[name].featureCount()]
    if not network:
        return
    iface.setActiveLayer(network[0])
    if zoom:
        zoom_to(network[0])


def zoom_to(layer: QgsMapLayer) -> None:
    # QGIS itself zooms to the first layers, profiles and all. It must do so before this, and not after.
    iface.layerTreeCanvasBridge().setCanvasLayers()
    canvas = iface.mapCanvas()
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    extent.scale(1.25)
    canvas.zoomToFeatureExtent(extent)
