"""Everything that a job can find in the data or the design. A broken criterion has its setting's name."""

from dataclasses import replace
from typing import Any

from . import checks, data, ditches, flows, loads, models, pumps, sanitary, sewers, streets, water
from .records import Finding

__all__ = ["FINDINGS", "Finding", "worded"]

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
    checks.UNCHECKED,
)
FINDINGS = {finding.code: finding for group in _GROUPS for finding in group}


def worded(code: str, is_water: bool) -> Finding:
    """A finding in the words of its kind of network."""
    changes: dict[str, Any] = water.IN_WATER.get(code, {}) if is_water else {}
    return replace(FINDINGS[code], **changes)
