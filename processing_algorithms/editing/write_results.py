"""Write results to my layers: chosen fields of a result, as an edit that can be undone."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...stormgis.spec.fields import LAYERS, Field, Layer
from ..algorithms.base import ProjectAlgorithm
from ..cells import as_text
from ..layers import read_only
from ..translation import tr
from .changes import LAID, Changes
from .matching import Notes, cell, match
from .targets import Target, chosen_columns, recorded_units, target_of

_NAMED = 30  # features, for each reason


class WriteResults(ProjectAlgorithm):
    group_id = "submit"

    def name(self) -> str:
        return "write_results"

    def displayName(self) -> str:
        return tr("Write results to my layers")

    def shortHelpString(self) -> str:
        return tr(
            "Puts fields of a result into the layer that it was made from, as one edit. Nothing is saved: look it "
            "over, then save the layer's edits, or undo.\n"
            "Features are matched by their place, and confirmed by your ids. One that has moved, was split or cannot "
            "be told from another is left alone, as are the inverts of a line that runs against the flow. The log "
            "names them.\n"
            "Missing columns are added, and an empty result erases nothing. For a column of another name or unit, "
            "give pairs such as: diameter=DIA:in, invert_up=US_INV:ft"
        )

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNotAvailableInStandaloneTool

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        types = [QgsProcessing.SourceType.TypeVectorLine, QgsProcessing.SourceType.TypeVectorPoint]
        result = QgsProcessingParameterFeatureSource("RESULT", tr("Result layer"), types)
        self.add(result, tr("The pipes, manholes or water nodes of a result, or some of them."))
        self.add(QgsProcessingParameterVectorLayer("LAYER", tr("My layer"), types), tr("The layer to change."))
        fields = QgsProcessingParameterField("WRITE", tr("Fields to write"), None, "RESULT", allowMultiple=True)
        self.add(fields, tr("Each goes to the column of its name, which is added if it is missing."))
        self.add(
            QgsProcessingParameterString("FIELDS", tr("Your column names"), optional=True),
            tr("FIELD=COLUMN pairs, with any unit after a colon, such as: diameter=DIA:in, invert_up=US_INV:ft"),
        )
        replace = QgsProcessingParameterBoolean("REPLACE", tr("Replace values that are there"), False)
        self.add(replace, tr("Otherwise only empty cells are filled."))
        self.add_output(QgsProcessingOutputNumber("CHANGED", tr("Features changed")))
        self.add_output(QgsProcessingOutputNumber("UNMATCHED", tr("Features without a match")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        layer = self.parameterAsVectorLayer(parameters, "LAYER", context)
        source = self.parameterAsSource(parameters, "RESULT", context)
        _check_layers(layer, source, context)
        request = QgsFeatureRequest().setDestinationCrs(layer.crs(), context.transformContext())
        results = list(source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks))
        given = recorded_units(results, source.sourceName())
        if given is None:
            fault = tr("'{name}' is empty, or is not a result of StormGIS. Choose the pipes or structures of one.")
            raise QgsProcessingException(fault.format(name=source.sourceName()))
        kind = _kind_of(source)
        fields = _fields(kind, source, self.parameterAsFields(parameters, "WRITE", context))
        chosen = chosen_columns(self.parameterAsString(parameters, "FIELDS", context), fields)

        own, notes = list(layer.getFeatures()), Notes()
        pairs, units = match(layer, own, results, kind, notes), recorded_units(own, layer.name())
        targets = [target_of(layer, field, chosen.get(field.name, ""), pairs, given, units) for field in fields]
        _check_apart(targets)
        changes = Changes(layer, targets, self.parameterAsBoolean(parameters, "REPLACE", context), units, notes)
        if units and any(field.name in LAID for field in fields) and source.fields().lookupField("governs") >= 0:
            changes.governs = target_of(layer, _fields(kind, source, ["governs"])[0], "", pairs, given, units)
        for pair in pairs:
            changes.add(pair)
        if feedback.isCanceled():
            return {}
        if changes.values:
            changes.write()
        _report(changes, len(results) - len(pairs), feedback)
        return {"CHANGED": len(changes.values), "UNMATCHED": len(own) - len(pairs)}


def _check_layers(layer: QgsVectorLayer, source: QgsProcessingFeatureSource, context: QgsProcessingContext) -> None:
    if layer is None or context.project() is None or context.project().mapLayer(layer.id()) is None:
        raise QgsProcessingException(tr("My layer is not in the project, so its edits would be lost. Add it first."))
    if source is None or QgsWkbTypes.geometryType(source.wkbType()) != layer.geometryType():
        raise QgsProcessingException(
            tr("The result layer must be of the same kind as '{name}': pipes for pipes, and points for points.").format(
                name=layer.name()
            )
        )
    if not layer.supportsEditing():
        raise read_only(layer)


def _kind_of(source: QgsProcessingFeatureSource) -> Layer:
    """By its columns, which a result keeps wherever it is saved."""
    names = {name.lower() for name in source.fields().names()}
    kinds = (LAYERS[name] for name in ("pipes", "manholes", "mains", "nodes"))
    return min(kinds, key=lambda kind: sum(not (field.rare or field.name in names) for field in kind.fields))


def _fields(kind: Layer, source: QgsProcessingFeatureSource, names: list[str]) -> list[Field]:
    ours = {field.name: field for field in kind.fields if source.fields().lookupField(field.name) >= 0}
    for name in names:
        if name.lower() not in ours:
            fault = tr("{field} is not a field that StormGIS computes. Leave it out of the fields to write.")
            raise QgsProcessingException(fault.format(field=name))
    return [ours[name] for name in dict.fromkeys(map(str.lower, names)) if name != "derived"]


def _check_apart(targets: list[Target]) -> None:
    for name, count in Counter(target.column.name().lower() for target in targets).items():
        if count > 1:
            raise QgsProcessingException(tr("Two fields go to {column}. Give each its own.").format(column=name))


def _report(changes: Changes, spare: int, feedback: QgsProcessingFeedback) -> None:
    layer = changes.layer
    for target in changes.targets:
        name = target.column.name()
        line = tr("{field} to {column}: {count} written").format(
            field=target.field.name, column=f"{name} ({target.unit})" if target.unit else name,
            count=changes.counts[name],
        )  # fmt: skip
        feedback.pushInfo(line)
    if spare:
        feedback.pushInfo(tr("Features of the result that were not used: {count}").format(count=spare))
    label = "id" if layer.fields().lookupField("id") >= 0 else layer.displayField()
    for reason, features in changes.notes.features.items():
        names = [as_text(cell(one, label)) or f"$id {one.id()}" for one in features[:_NAMED]]
        more = ", …" if len(features) > _NAMED else ""
        feedback.pushWarning(f"{reason} ({len(features)}): {', '.join(names)}{more}")
    if changes.unmarked:
        feedback.pushWarning(
            tr(
                "'{name}' cannot record that StormGIS filled in {columns}. A later job that reads them takes them as "
                "typed by you, and prefers them to other columns of that meaning. Clear them to have them found again."
            ).format(name=layer.name(), columns=", ".join(sorted(changes.unmarked)))
        )
    if changes.values:
        feedback.pushInfo(tr("Nothing is saved yet. Save the edits of '{name}', or undo.").format(name=layer.name()))
