"""Every field of every layer. Names have at most ten characters, for shapefiles."""

from .choices import (
    CHANNELS,
    DEVICES,
    ENTRANCES,
    KINDS,
    LEFT_OUT,
    LININGS,
    LINK_KINDS,
    NODE_KINDS,
    SEVERITIES,
    SHAPES,
    STATUSES,
    STREET_INLET,
)
from .details import BILL, CROSSINGS, DUTY_POINTS, HIGH_POINTS, ISSUES, PROFILE_LINES, PROFILE_POINTS
from .manholes import MANHOLES
from .pipes import PIPES
from .records import Field, Layer
from .surface import BYPASS, CATCHMENTS, FLOW_PATHS, NEW_INLETS, OVERFLOWS, OVERLAND, PONDS
from .water import MAINS, NODES, STORAGE

__all__ = [
    "BILL", "BYPASS", "CATCHMENTS", "CHANNELS", "CROSSINGS", "DEVICES", "DUTY_POINTS", "ENTRANCES", "FLOW_PATHS",
    "HIGH_POINTS", "ISSUES", "KINDS", "LAYERS", "LEFT_OUT", "LININGS", "LINK_KINDS", "MAINS", "MANHOLES", "NEW_INLETS",
    "NODES", "NODE_KINDS", "OVERFLOWS", "OVERLAND", "PIPES", "PONDS", "PROFILE_LINES", "PROFILE_POINTS", "SEVERITIES",
    "SHAPES", "STATUSES", "STORAGE", "STREET_INLET", "Field", "Layer",
]  # fmt: skip

LAYERS = {
    layer.name: layer
    for layer in (
        Layer("pipes", "Pipes", "line", PIPES),
        Layer("manholes", "Manholes", "point", MANHOLES),
        Layer("mains", "Water mains", "line", MAINS, "pipes"),
        Layer("nodes", "Water nodes", "point", NODES),
        Layer("storage", "Water storage", "table", STORAGE),
        Layer("catchments", "Catchments", "polygon", CATCHMENTS),
        Layer("flow_paths", "Flow paths", "line", FLOW_PATHS),
        Layer("bypass", "Bypass routes", "line", BYPASS),
        Layer("new_inlets", "Proposed inlets", "point", NEW_INLETS),
        Layer("overland", "Street flow", "line", OVERLAND),
        Layer("ponds", "Trapped low points", "polygon", PONDS),
        Layer("overflows", "Overflow routes", "line", OVERFLOWS),
        Layer("duty_points", "Duty points", "point", DUTY_POINTS),
        Layer("high_points", "High points", "point", HIGH_POINTS),
        Layer("crossings", "Utility crossings", "point", CROSSINGS),
        Layer("profile_lines", "Profile lines", "line", PROFILE_LINES),
        Layer("grade_lines", "Water profile lines", "line", PROFILE_LINES, "profile_lines"),
        Layer("profile_points", "Profile points", "point", PROFILE_POINTS),
        Layer("bill", "Bill of quantities", "table", BILL),
        Layer("issues", "Issues", "point", ISSUES),
    )
}
