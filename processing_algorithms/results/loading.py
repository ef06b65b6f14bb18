"""How results arrive in the project: named, styled, tagged and in one group."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...stormgis.spec.fields import LAYERS
from ...stormgis.spec.jobs import JOBS
from ..accepted import accepted
from ..call import Call
from ..geopackage import open_layer
from ..translation import tr
from .companions import open_companions
from .layer_tree import JOB_KEY, LAYER_KEY, add_group
from .origin import describe, remember
from .styling import Styles, read_styles

# QGIS owns a post-processor, but does not keep its Python half alive.
_waiting: list[_Arrival] = []


def load_result(path: Path, project: QgsProject, job: str = "") -> QgsLayerTreeGroup:
    """Add a result's layers to the project. With the name of a `job`, they replace those of its last run."""
    layers = {}
    for layer, styles in _layers_of(path, job or path.stem):
        _dress(layer, styles, job)
        accepted(project.addMapLayer(layer, False), layer.name())
        layers[styles.layer] = layer
    if not layers:
        raise QgsProcessingException(
            tr("{path} is not a StormGIS result. Choose the GeoPackage that a job wrote.").format(path=path)
        )
    return add_group(project, layers, tr(JOBS[job].title) if job else path.stem, job)


def _layers_of(path: Path, origin: str) -> Iterator[tuple[QgsVectorLayer, Styles]]:
    for table, styles in read_styles(path).items():
        layer = open_layer(path.resolve(), table)
        if layer is not None and (layer.featureCount() or styles.layer != "catchments"):
            layer.setName(_name(styles.layer, origin))
            yield layer, styles


def _name(layer: str, origin: str) -> str:
    return f"{tr(LAYERS[layer].label)} ({origin})"


def _dress(layer: QgsMapLayer, styles: Styles | None, job: str) -> None:
    """With no styles, it is the DEM."""
    layer.setCustomProperty(LAYER_KEY, styles.layer if styles else "dem")
    layer.setCustomProperty(JOB_KEY, job)
    if styles:
        styles.apply(layer)
    else:
        layer.setOpacity(0.35)  # the ground is a backdrop
    layer.triggerRepaint()


class Loading:
    """The outputs of one run that QGIS will add to the project when the run, or its model, ends."""

    def __init__(self, call: Call) -> None:
        self.job = call.job
        # A step of a model and a row of a batch report through this class, and iterations share a context.
        self.is_alone = not (
            call.feedback.inherits("QgsProcessingMultiStepFeedback") or call.context.layersToLoadOnCompletion()
        )
        read = (call.layer(source.name.upper()) for source in call.job.inputs if source.kind != "file")
        beside = open_companions(call.layer("PIPES"), call.context) if call.parameters.get("PIPES") else {}
        structures = (beside.get(name) for name in ("manholes", "nodes"))
        self.inputs = {layer.id() for layer in (*read, *structures) if layer is not None}
        self.origin = describe(call)
        self.expected = 0
        self.arrived: dict[str, QgsMapLayer] = {}

    def expect(self, context: QgsProcessingContext, destination: str, styles: Styles | None) -> None:
        """Prepare one output, if it is to be loaded."""
        if not context.willLoadLayerOnCompletion(destination):
            return
        details = context.layerToLoadOnCompletionDetails(destination)
        labels = {tr(LAYERS[name].label) for name in self.job.layers}
        if styles and details.name in labels:  # a name that a model gives is kept
            details.name = _name(styles.layer, self.job.name)
        arrival = _Arrival(self, styles, destination)
        _waiting[:] = [*(other for other in _waiting if not sip.isdeleted(other)), arrival]
        details.setPostProcessor(arrival)
        self.expected += 1

    def expect_whole(self, context: QgsProcessingContext, result: Path) -> None:
        """Offer every layer of the file. A dialog and `runAndLoadResults` take them up, and `run` does not."""
        if not self.is_alone or context.project() is None:
            return
        for layer, styles in _layers_of(result, self.job.name):
            details = QgsProcessingContext.LayerDetails(layer.name(), context.project(), "OUTPUT")
            details.forceName = True
            # By id: by its path, QGIS would take a layer of the project that shows the file as it was.
            accepted(context.temporaryLayerStore().addMapLayer(layer), layer.name())
            context.addLayerToLoadOnCompletion(layer.id(), details)
            self.expect(context, layer.id(), styles)

    def receive(self, layer: QgsMapLayer, styles: Styles | None, details: QgsProcessingContext.LayerDetails) -> None:
        _dress(layer, styles, self.job.name)
        remember(layer, layer.customProperty(LAYER_KEY), self.origin)
        self.expected -= 1
        if not getattr(details, "groupName", ""):  # from QGIS 3.32, a model can choose the group
            self.arrived[layer.customProperty(LAYER_KEY)] = layer
        if self.arrived and not self.expected:
            replaced = self.job.name if self.is_alone else ""
            add_group(details.project, self.arrived, tr(self.job.title), replaced, self.inputs)


class _Arrival(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, loading: Loading, styles: Styles | None, destination: str) -> None:
        super().__init__()
        self.loading, self.styles, self.destination = loading, styles, destination

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.loading.receive(layer, self.styles, context.layersToLoadOnCompletion()[self.destination])
