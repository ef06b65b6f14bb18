"""The form and the style of a layer that is to be drawn."""

from __future__ import annotations

from qgis.core import (
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsCategorizedSymbolRenderer,
    QgsDefaultValue,
    QgsEditFormConfig,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFieldConstraints,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ...stormgis.spec.fields import LAYERS, Field
from ...stormgis.spec.units import Units
from ..accepted import accepted
from ..cells import record_text, stamp
from ..translation import tr
from .columns import alias

# In SI, and our own: what is usual, so that a slip of the unit or the decimal point shows. They only warn.
_LEVEL = (-450.0, 6000.0)
_USUAL = {
    "diameter": (0.02, 6), "width": (0.05, 30), "side_slope": (0, 20), "barrels": (1, 20), "n": (0.008, 0.15),
    "length": (0.1, 5000), "area": (0, 1e7), "runoff_c": (0, 1), "inlet_time": (0, 14400), "inflow": (0, 100),
    "population": (0, 1e6), "sewer_area": (0, 1e8), "trade_flow": (0, 10), "hw_c": (40, 160), "demand": (-10, 10),
    "fire_flow": (0, 1),
    **dict.fromkeys(("rim", "invert", "invert_up", "invert_dn", "tailwater", "elevation", "head"), _LEVEL),
}  # fmt: skip
_PREFIXES = {"pipes": "P", "mains": "P", "manholes": "M", "nodes": "N"}
_MARKERS = {
    "inlet": "square", "outfall": "triangle", "pump": "pentagon", "storage": "hexagon",
    "reservoir": "triangle", "tank": "square", "hydrant": "diamond",
}  # fmt: skip
_BLUE = "#0072b2"
_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # how QGIS spells NULL in a drop-down
_Constraint, _Strength = QgsFieldConstraints.Constraint, QgsFieldConstraints.ConstraintStrength


def sections(kind: str, system: str) -> dict[str, list[Field]]:
    """The common input fields of a layer, under the headings of its form."""
    loads = "population sewer_area trade_flow" if system == "sanitary" else "area runoff_c inlet_time"
    names = {
        "pipes": {
            tr("Pipe"): "id material n",
            tr("Size and inverts: design sets them, unless kept or locked"): "diameter invert_up invert_dn keep locked",
            tr("Section: one round pipe where empty"): "shape width side_slope barrels",
            tr("From the drawing where empty"): "from_id to_id length",
        },
        "manholes": {
            tr("Structure"): "id kind",
            tr("Levels"): "rim invert locked tailwater",
            tr("What enters here"): f"{loads} inflow",
        },
        "mains": {
            tr("Pipe"): "id kind diameter locked material hw_c",
            tr("From the drawing where empty"): "from_id to_id length",
        },
        "nodes": {
            tr("Node"): "id kind elevation",
            tr("Reservoir or tank"): "head",
            tr("What is drawn here"): "demand population fire_flow",
        },
    }[kind]
    fields = {field.name: field for field in LAYERS[kind].fields}
    return {heading: [fields[name] for name in group.split()] for heading, group in names.items()}


def set_form(layer: QgsVectorLayer, kind: str, system: str, units: Units) -> None:
    form = layer.editFormConfig()
    form.setLayout(QgsEditFormConfig.EditorLayout.TabLayout)
    form.clearTabs()
    for heading, fields in sections(kind, system).items():
        box = QgsAttributeEditorContainer(heading, form.invisibleRootContainer())
        box.setIsGroupBox(True)
        for field in fields:
            at = layer.fields().indexOf(field.name)
            _set_field(layer, at, field, units)
            box.addChildElement(QgsAttributeEditorField(field.name, at, box))
        form.addTab(box)
    layer.setEditFormConfig(form)
    _number_features(layer, _PREFIXES[kind])
    # Each feature states its units, so that the form's hold under any standard.
    at = layer.fields().indexOf("derived")
    layer.setDefaultValueDefinition(at, QgsDefaultValue(QgsExpression.quotedString(record_text(stamp(units)))))
    layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("Hidden", {}))


def _set_field(layer: QgsVectorLayer, at: int, field: Field, units: Units) -> None:
    layer.setFieldAlias(at, alias(field, units))
    if field.choices:
        choices = [{"": _NULL}, *({choice.replace("_", " "): choice} for choice in field.choices)]
        layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("ValueMap", {"map": choices}))
    elif field.kind == "switch":
        layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("CheckBox", {}))
        layer.setDefaultValueDefinition(at, QgsDefaultValue("false"))
    else:  # not a spin box, which would round what is typed, and turn a blank into its minimum at a click
        layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("TextEdit", {}))
    if field.name in _USUAL:
        low, high = (f"{float(f'{limit / units.factor(field.quantity):.2g}'):.10g}" for limit in _USUAL[field.name])
        rule = f'"{field.name}" IS NULL OR ("{field.name}" >= {low} AND "{field.name}" <= {high})'
        usual = tr("Usually {low} to {high} {unit}").format(low=low, high=high, unit=units.label(field.quantity))
        layer.setConstraintExpression(at, rule, usual.strip())
        layer.setFieldConstraint(at, _Constraint.ConstraintExpression, _Strength.ConstraintStrengthSoft)


def _number_features(layer: QgsVectorLayer, prefix: str) -> None:
    at = layer.fields().indexOf("id")
    highest = f"""maximum(to_int(substr("id", 2)), filter:=regexp_match("id", '^{prefix}[0-9]{{1,9}}$'))"""
    layer.setDefaultValueDefinition(at, QgsDefaultValue(f"'{prefix}' || (coalesce({highest}, 0) + 1)"))
    for constraint in (_Constraint.ConstraintUnique, _Constraint.ConstraintNotNull):
        layer.setFieldConstraint(at, constraint, _Strength.ConstraintStrengthHard)
    layer.setDisplayExpression('"id"')


def set_style(layer: QgsVectorLayer, kind: str) -> None:
    """Pipes show the way that they are drawn, structures their kind, and both their ids."""
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    text.setSize(8)
    text.buffer().setEnabled(True)
    labels.setFormat(text)
    labels.fieldName, labels.dist = "id", 1.5
    if LAYERS[kind].geometry == "line":
        line, arrow = QgsLineSymbol.createSimple({"color": _BLUE, "width": "0.6"}), QgsMarkerLineSymbolLayer()
        arrow.setPlacement(QgsMarkerLineSymbolLayer.Placement.CentralPoint)
        arrow.setSubSymbol(_marker("filled_arrowhead", _BLUE))
        accepted(line.appendSymbolLayer(arrow), layer.name())
        layer.setRenderer(QgsSingleSymbolRenderer(line))
        labels.placement = QgsPalLayerSettings.Placement.Line
    else:
        kinds = next(field.choices for field in LAYERS[kind].fields if field.name == "kind")
        marked = [QgsRendererCategory(one, _marker(_MARKERS[one], _BLUE), one) for one in kinds if one in _MARKERS]
        rest = QgsRendererCategory("", _marker("circle", "white"), tr("{kind} or other").format(kind=kinds[0]))
        layer.setRenderer(QgsCategorizedSymbolRenderer("kind", [*marked, rest]))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _marker(shape: str, colour: str) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "outline_color": _BLUE, "size": "3"})
