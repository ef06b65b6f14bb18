"""Everything that a job can find in the data or the design. A broken criterion has its setting's name."""

from dataclasses import replace
from typing import Any

from . import checks, data, ditches, flows, loads, models, pumps, sanitary, sewers, streets, water
from .records import Finding

__all__ = ["FINDINGS", "OF_SETTING", "Finding", "worded"]

_GROUPS = (
    data.GEOMETRY,
    data.VALUES,
    loads.RUNOFF,
    sewers.CRITERIA,
    ditches.DITCHES,
    flows.FLOW,
    sanitary.SEWERS,
    streets.STREETS,
    pumps.PUMPS,
    sewers.LAYOUT,
    sewers.COSTS,
    models.MODEL,
    models.IMPORTED,
    water.WATER,
    checks.CRITERIA,
    checks.UNCHECKED,
    checks.AUDIT,
)
FINDINGS = {finding.code: finding for group in _GROUPS for finding in group}

# The findings that a setting's criterion gives, where they do not simply have its name.
OF_SETTING = {
    "min_velocity": ("min_velocity", "cleansing", "slow_main"),
    "min_shear": ("cleansing",),
    "utility_clearance": ("utility_clash",),
    "freeboard_no_losses": ("freeboard",),
    "culvert_cover": ("culvert_cover", "min_cover"),
    "basement_depth": ("basement",),
    "basement_drop": ("basement",),
    "grass_velocity": ("lining",),
    "matting_velocity": ("lining",),
    "curb_height": ("over_curb",),
    "max_spread": ("max_spread", "approach_spread"),
    "over_crown": ("street_full",),
    "street_depth": ("street_full",),
    "clear_width": ("street_full",),
    "max_hazard": ("street_full",),
    "min_domestic_main": ("min_diameter",),
    "min_major_main": ("min_diameter",),
}


def worded(code: str, is_water: bool) -> Finding:
    """A finding in the words of its kind of network."""
    changes: dict[str, Any] = water.IN_WATER.get(code, {}) if is_water else {}
    return replace(FINDINGS[code], **changes)
