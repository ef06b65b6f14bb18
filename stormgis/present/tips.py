"""What QGIS calls a feature, and what it shows when the pointer rests on one."""

from __future__ import annotations

from html import escape

from ..spec.fields import LAYERS, Field
from .looks import Columns, parts

# The fields that name a feature, where it has no `id`.
_NAMES = {
    "issues": ("code", "feature"),
    "flow_paths": ("outlet",),
    "bypass": ("from_id", "to_id"),
    "overland": ("from_id", "to_id"),
    "new_inlets": ("above",),
    "overflows": ("pond",),
    "duty_points": ("pump", "running"),
    "high_points": ("pipe",),
    "crossings": ("pipe", "utility"),
    "profile_lines": ("kind", "feature"),
    "grade_lines": ("kind", "feature"),
    "profile_points": ("kind", "feature"),
    "storage": ("item",),
    "bill": ("label",),
}

# The fields in a tip, where a layer has too many to show them all.
_SHOWN = {
    "pipes": "from_id to_id shape diameter width length slope invert_up invert_dn cover q_design q_full velocity",
    "manholes": "kind rim invert depth hgl freeboard area spread q_bypass q_pump tdh",
    "mains": "kind diameter length flow velocity headloss v_peak",
    "nodes": "kind elevation demand head pressure p_peak p_fire q_fire",
    "catchments": "outlet area runoff_c inlet_time",
    "flow_paths": "length slope inlet_time",
    "crossings": "kind passes gap clearance",
}


def display_name(layer: str, column: Columns) -> str:
    return parts(" · ", *(column[name] for name in _NAMES.get(layer, ("id",))))


def map_tip(layer: str, column: Columns) -> str:
    """HTML with QGIS's [% expressions %]. A field that is empty has no row."""
    fields = {field.name: field for field in LAYERS[layer].fields if field.name in column.names}
    names = [*_SHOWN[layer].split(), "status", "flags", "unchecked"] if layer in _SHOWN else list(fields)
    shown = [fields[name] for name in names if name in fields and name not in _NAMES.get(layer, ("id",))]
    rows = "".join(
        f"[% coalesce('<tr><td>{escape(field.label)}&nbsp;</td><td>' || {_value(field, column)} || '</td></tr>', '') %]"
        for field in shown
    )
    return f"<b>[% {_as_text(display_name(layer, column))} %]</b><table>{rows}</table>"


def _value(field: Field, column: Columns) -> str:
    term = column[field.name]
    if field.kind != "real":
        return _as_text(f"nullif(to_string({term}), '')")
    if field.name == "slope":
        return f"(round(100 * {term}, 2) || '%')"
    if field.quantity == "flow":
        return f"(if({term} < 0, '-', '') || {column.flow(term)})"
    decimals = {"size": 1, "time": 1, "pressure": 1, "area": 3}.get(field.quantity, 2)
    return column.amount(term, field.quantity, decimals)


def _as_text(term: str) -> str:
    """Users' text must not be read as HTML."""
    return f"replace(replace(replace({term}, '&', '&amp;'), '<', '&lt;'), '>', '&gt;')"
