"""New project: a GeoPackage of empty layers, ready to draw."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
    QgsProject,
    QgsSnappingConfig,
    QgsTolerance,
    QgsUnitTypes,
    QgsVectorLayer,
)

from ...stormgis.spec.fields import LAYERS
from ...stormgis.spec.units import FOOT, Units
from ..accepted import accepted
from ..algorithms.base import ProjectAlgorithm, scratch_folder
from ..geopackage import create_layer, open_layer
from ..results.styling import store_style
from ..translation import tr
from .columns import new_column
from .forms import sections, set_form, set_style

_KINDS = {"storm": ("pipes", "manholes"), "sanitary": ("pipes", "manholes"), "water": ("mains", "nodes")}
_REACH = 12  # pixels, as in QGIS's own default


class NewProject(ProjectAlgorithm):
    group_id = "start"

    def name(self) -> str:
        return "new_project"

    def displayName(self) -> str:
        return tr("New project")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a GeoPackage of empty pipes and manholes, or water pipes and nodes, with their forms. They are "
            "added to the map with snapping on.\n"
            "Draw the structures, then each pipe from its upstream end. Ids are given for you, and every other field "
            "may stay empty. A file that exists is never overwritten."
        )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        system = QgsProcessingParameterEnum("SYSTEM", tr("System"), list(_KINDS), False, "storm", False, True)
        self.add(system, tr("What the pipes carry. It chooses the fields."))
        crs = QgsProcessingParameterCrs("CRS", tr("Projected CRS"), "ProjectCrs")
        self.add(crs, tr("That of your survey or DEM."))
        units = QgsProcessingParameterEnum("UNITS", tr("Units"), ["si", "us"], optional=True, usesStaticStrings=True)
        self.add(units, tr("Of the fields. Unless set, they follow the CRS."))
        file = QgsProcessingParameterFileDestination("OUTPUT", tr("New GeoPackage"), "GeoPackage (*.gpkg)")
        self.add(file, tr("A file that does not exist yet."))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        crs = self.parameterAsCrs(parameters, "CRS", context)
        if not crs.isValid() or crs.isGeographic():
            raise QgsProcessingException(
                tr("The CRS is missing or in degrees. Choose a projected one, such as that of your survey or DEM.")
            )
        system = self.parameterAsEnumString(parameters, "SYSTEM", context)
        metres = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
        chosen = self.parameterAsString(parameters, "UNITS", context) or ("us" if abs(metres - FOOT) < 1e-5 else "si")
        path = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).resolve()
        _check_path(path)
        with scratch_folder() as scratch:
            draft = scratch / "project.gpkg"
            for kind in _KINDS[system]:
                _make_layer(draft, kind, system, crs, Units.of(chosen, None, system))
            _publish(draft, path)
        if context.project() is not None:
            _load(context.project(), path, _KINDS[system])
        return {"OUTPUT": str(path)}


def _check_path(path: Path) -> None:
    if Path(QgsProcessingUtils.tempFolder()).resolve() in path.parents or path.suffix.lower() != ".gpkg":
        raise QgsProcessingException(
            tr("Choose a .gpkg file for the project. A temporary one would be deleted, with all that you draw in it.")
        )
    if path.exists():
        raise QgsProcessingException(
            tr("{path} exists, and may hold your work. Choose another name.").format(path=path)
        )


def _make_layer(path: Path, kind: str, system: str, crs: QgsCoordinateReferenceSystem, units: Units) -> None:
    name, fields = LAYERS[kind].stored, QgsFields()
    shown = {field.name for group in sections(kind, system).values() for field in group}
    for field in LAYERS[kind].fields:
        if field.name in (*shown, "derived"):
            fields.append(new_column(field.name, field))
    like = QgsVectorLayer("LineString?crs=" if LAYERS[kind].geometry == "line" else "Point?crs=", name, "memory")
    like.setCrs(crs)
    create_layer(path, name, fields, like)
    layer = _opened(path, name)
    set_form(layer, kind, system, units)
    set_style(layer, kind)
    store_style(layer, name, is_default=True)


def _opened(path: Path, name: str) -> QgsVectorLayer:
    layer = open_layer(path, name)
    if layer is None:
        raise QgsProcessingException(tr("{path} cannot be opened. Check that the disk has room.").format(path=path))
    return layer


def _publish(draft: Path, path: Path) -> None:
    """Opened with "x", so that not even a file that has just appeared is overwritten."""
    made = False
    try:
        with draft.open("rb") as source, path.open("xb") as target:
            made = True
            shutil.copyfileobj(source, target)
    except OSError as error:
        if made:
            path.unlink()
        raise QgsProcessingException(
            tr("{path} cannot be written: {reason}. Choose a folder that exists and that you may write to.").format(
                path=path, reason=error.strerror
            )
        ) from None


def _load(project: QgsProject, path: Path, kinds: tuple[str, ...]) -> None:
    is_first = not project.count()
    group, layers = project.layerTreeRoot().insertGroup(0, path.stem), []
    for kind in kinds:
        layer = _opened(path, LAYERS[kind].stored)
        accepted(project.addMapLayer(layer, False), layer.name())
        group.insertLayer(0, layer)
        accepted(layer.isEditable() or layer.startEditing(), layer.name())  # a transaction group starts them all
        layers.append(layer)
    if is_first:
        project.setCrs(layers[0].crs())
    _snap_to(project, layers)


def _snap_to(project: QgsProject, layers: list[QgsVectorLayer]) -> None:
    """Snapping that the user has set up for other layers is kept."""
    snapping, modes = project.snappingConfig(), QgsSnappingConfig.SnappingMode
    vertex, pixels = QgsSnappingConfig.SnappingTypes.VertexFlag, QgsTolerance.UnitType.Pixels
    if snapping.mode() == modes.AdvancedConfiguration:
        for layer in layers:
            own = snapping.individualLayerSettings(layer)
            own.setEnabled(True)
            own.setTypeFlag(vertex)
            own.setTolerance(_REACH)
            own.setUnits(pixels)
            snapping.setIndividualLayerSettings(layer, own)
    else:
        snapping.setMode(modes.AllLayers)  # a pipe must find the manholes
        if not snapping.enabled():
            snapping.setTypeFlag(vertex)
            snapping.setTolerance(_REACH)
            snapping.setUnits(pixels)
    snapping.setEnabled(True)
    project.setSnappingConfig(snapping)
    project.setTopologicalEditing(True)
