"""How results arrive in the project: named, styled and stacked so that none hides another."""

from __future__ import annotations

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ..stormgis.spec.fields import LAYERS
from .call import Call

LAYER_KEY, JOB_KEY = "stormgis/layer", "stormgis/job"

_Category = QgsMapLayer.StyleCategory
_STYLE = (
    _Category.Symbology | _Category.Labeling | _Category.Rendering | _Category.Fields | _Category.Forms
    | _Category.MapTips
)  # fmt: skip

# From the bottom up: the ground, the profiles and then the map, each with points over lines over polygons.
_STACK = [
    "dem",
    *sorted(
        LAYERS,
        key=lambda name: (
            not LAYERS[name].stored.startswith("profile"),
            ("table", "polygon", "line", "point").index(LAYERS[name].geometry),
        ),
    ),
]

# QGIS owns a post-processor, but does not keep its Python half alive.
_waiting: list[_Arrival] = []


def style_of(layer: QgsMapLayer) -> QDomDocument:
    style = QDomDocument()
    layer.exportNamedStyle(style)
    return style


def apply_style(layer: QgsMapLayer, style: QDomDocument) -> None:
    layer.importNamedStyle(style, _STYLE)


def tag(layer: QgsMapLayer, name: str, job: str) -> None:
    """Say which of the spec's layers this is, and which job made it."""
    layer.setCustomProperty(LAYER_KEY, name)
    layer.setCustomProperty(JOB_KEY, job)


def present(call: Call, destination: str, name: str, style: QDomDocument | None) -> None:
    """Prepare an output that QGIS will add to the project when the run, or its model, ends."""
    if not call.context.willLoadLayerOnCompletion(destination):
        return
    details = call.context.layerToLoadOnCompletionDetails(destination)
    if name in LAYERS and details.name == LAYERS[name].label:  # a name that a model gives is kept
        details.name = f"{details.name} ({call.job.name})"
    height = _STACK.index(name)
    if hasattr(details, "layerSortKey"):  # QGIS 3.32
        details.layerSortKey = height
    arrival = _Arrival(name, call.job.name, style, details.project)
    _waiting[:] = [*(other for other in _waiting if not sip.isdeleted(other)), arrival]
    details.setPostProcessor(arrival)


class _Arrival(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, name: str, job: str, style: QDomDocument | None, project: QgsProject) -> None:
        super().__init__()
        self.name, self.job, self.style, self.height, self.project = name, job, style, _STACK.index(name), project
        self.layer_id = ""

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.layer_id = layer.id()
        tag(layer, self.name, self.job)
        if self.style is None:
            layer.setOpacity(0.35)  # the ground is a backdrop
        else:
            apply_style(layer, self.style)
        layer.triggerRepaint()
        if not hasattr(QgsProcessingContext.LayerDetails, "layerSortKey"):
            _restack(context, self.project)


def _restack(context: QgsProcessingContext, project: QgsProject) -> None:
    """Sort the results that have arrived so far, among the places that they hold in the layer tree."""
    processors = (details.postProcessor() for details in context.layersToLoadOnCompletion().values())
    heights = {one.layer_id: one.height for one in processors if isinstance(one, _Arrival)}
    nodes = [node for node in project.layerTreeRoot().findLayers() if node.layerId() in heights]
    # Copies go in before the originals go out: QGIS drops a layer that has no node.
    for place, node in zip(nodes, sorted(nodes, key=lambda node: -heights[node.layerId()])):
        place.parent().insertChildNode(place.parent().children().index(place), node.clone())
    for node in nodes:
        node.parent().removeChildNode(node)
