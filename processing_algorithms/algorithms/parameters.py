"""A job's inputs, settings and layers, as Processing parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...stormgis.spec.fields import LAYERS
from ...stormgis.spec.jobs import Input, Job, Output
from ...stormgis.spec.settings import STANDARDS, Setting
from ...stormgis.spec.units import both_labels
from ..translation import labelled, tr
from .fields import field_parameters

GEOMETRIES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "table": QgsProcessing.SourceType.TypeVector,
    "any": QgsProcessing.SourceType.TypeVectorAnyGeometry,
}


def sink_name(layer: str) -> str:
    return f"OUTPUT_{layer.upper()}"


def definitions(job: Job) -> Iterator[QgsProcessingParameterDefinition]:
    """Every parameter of the job, in the order of its dialog."""
    yield from map(_input, job.inputs)
    yield _described(
        _choice("STANDARD", tr("Design standard"), STANDARDS),
        tr(
            "Gives every setting that is left blank. With none, the settings that came with the pipes apply, "
            "or else `generic`."
        ),
    )
    yield _described(
        QgsProcessingParameterFile("STANDARD_FILE", tr("Your own standard"), extension="toml", optional=True),
        tr("A TOML file of settings, in place of a built-in standard."),
        advanced=True,
    )
    yield from map(setting_parameter, job.settings)
    yield from _outputs(job)
    yield from (_described(parameter, help, advanced=True) for parameter, help in field_parameters(job))


def one_output(algorithm: QgsProcessingAlgorithm) -> None:
    """Leave the whole result as the way to get the layers: a dialog cannot put outputs under Advanced."""
    flag = QgsProcessingParameterDefinition.Flag
    for parameter in algorithm.destinationParameterDefinitions():
        if parameter.type() == QgsProcessingParameterFeatureSink.typeName():
            parameter.setFlags(parameter.flags() | flag.FlagHidden)
        elif parameter.name() == "OUTPUT":
            parameter.setFlags(parameter.flags() & ~flag.FlagOptional)
            parameter.setCreateByDefault(True)


def _input(source: Input) -> QgsProcessingParameterDefinition:
    name, label, optional = source.name.upper(), tr(source.label), not source.required
    if source.kind in GEOMETRIES:
        types = [GEOMETRIES[source.kind]]
        parameter = QgsProcessingParameterFeatureSource(name, label, types, optional=optional)
    elif source.kind == "raster":
        parameter = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    else:
        parameter = QgsProcessingParameterFile(name, label, optional=optional)
    return _described(parameter, tr(source.help), source.advanced)


def with_unit(label: str, quantity: str) -> str:
    return labelled(label, _units(quantity))


def _units(quantity: str) -> str:
    return both_labels(quantity).replace(" or ", f" {tr('or')} ")


def setting_parameter(setting: Setting) -> QgsProcessingParameterDefinition:
    name, label = setting.name.upper(), with_unit(setting.label, setting.quantity)
    if setting.kind == "number":
        parameter = QgsProcessingParameterNumber(name, label, QgsProcessingParameterNumber.Type.Double, optional=True)
        # The range depends on the units, so the engine checks it. This only starts the spin box at zero.
        if setting.low >= 0:
            parameter.setMinimum(0)
        if setting.quantity == "years":
            parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    elif setting.kind == "choice":
        parameter = _choice(name, label, setting.choices)
    elif setting.kind == "switch":
        parameter = _choice(name, label, ("yes", "no"))
    else:
        parameter = QgsProcessingParameterString(name, label, optional=True)
    help = tr(setting.help)
    if pairs := _units(setting.by):
        help += " " + tr("The first of a pair is in {unit}.").format(unit=pairs)
    if setting.quantity in ("flow", "water_flow"):
        help += " " + tr("It is in the Flow unit, where one is set.")
    return _described(parameter, help, setting.advanced)


def _outputs(job: Job) -> Iterator[QgsProcessingParameterDefinition]:
    for layer in (LAYERS[name] for name in job.layers):
        geometry = GEOMETRIES[layer.geometry]
        yield QgsProcessingParameterFeatureSink(sink_name(layer.stored), tr(layer.label), geometry, optional=True)
    yield file_destination("OUTPUT", job.output, optional=bool(job.layers))
    for file in job.files:
        if file.suffixes == (".tif",):
            yield QgsProcessingParameterRasterDestination(sink_name(file.name), tr(file.label), optional=True)
        else:
            yield file_destination(sink_name(file.name), file, optional=True)


def file_destination(name: str, file: Output, optional: bool) -> QgsProcessingParameterDefinition:
    formats = ";;".join(f"{'GeoPackage' if end == '.gpkg' else end[1:].upper()} (*{end})" for end in file.suffixes)
    parameter = QgsProcessingParameterFileDestination(
        name, tr(file.label), formats, optional=optional, createByDefault=not optional
    )
    return _described(parameter, tr(file.help))


def _choice(name: str, label: str, options: Sequence[str]) -> QgsProcessingParameterDefinition:
    return QgsProcessingParameterEnum(name, label, list(options), optional=True, usesStaticStrings=True)


def _described(
    parameter: QgsProcessingParameterDefinition, help: str, advanced: bool = False
) -> QgsProcessingParameterDefinition:
    parameter.setHelp(help)
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter
