"""From the user's water layers to tables, and pump curves as text."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
from pyproj import CRS

from ..arrays import Array
from ..network.findings import Findings
from ..network.plane import Plane
from ..network.table import known
from ..spec.units import Units
from ..spec.wording import counted
from .draft import Draft
from .layers import Source
from .matching import WATER_LAYER_OF
from .reading import Reading, finish_drafts, start_drafts
from .sizes import read_bores
from .values import is_nines, middle, texts
from .vocabulary import plain

_SHUT = ("closed", "close", "shut", "normallyclosed")
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)"
_HIGH = 10.0  # m: among elevations that are mostly above this, a zero is a placeholder. Our own limit


def read_water(
    sources: Sequence[Source], fields: Mapping[str, str], plane: Plane, crs: CRS, findings: Findings
) -> Reading:
    """Beside their fields, both tables have `points`: each `curve` as rows of flow and head, or None."""
    layers = start_drafts(sources, fields, WATER_LAYER_OF, plane, crs, findings)
    read_bores(layers["mains"][0])
    for draft in (*layers["mains"], *layers["nodes"]):
        _read_shut(draft)
        _read_points(draft)
    for draft in layers["nodes"]:
        _drop_placeholders(draft)
        levels = draft.table.elevation
        if not draft.is_result and middle(levels[levels != 0]) > _HIGH and not (levels < _HIGH / 2)[levels != 0].any():
            unknown = (levels == 0) & (not draft.is_stated("elevation", draft.used["elevation"]))
            draft.report_missing("elevation", unknown)
            levels[unknown] = np.nan
    return finish_drafts(layers)


def _drop_placeholders(draft: Draft) -> None:
    """A demand may be negative, but -9999 is no supply."""
    if "demand" in draft.used and not draft.is_result:
        typed = draft.amounts("demand", draft.used["demand"]).value
        draft.report_missing("demand", unknown := is_nines(typed) & (typed <= -999))
        draft.table.demand[unknown] = np.nan


def _read_shut(draft: Draft) -> None:
    for match in draft.options("status"):
        shut = np.array([plain(word) in _SHUT for word in texts(draft.column(match))], bool)
        if (shut := shut & np.isnan(draft.table.closed)).any():
            draft.used.setdefault("status", match)
            draft.table.closed[shut] = 1
            draft.note(f"{counted(shut.sum(), '[feature is|features are]')} closed, by {match.column}.")


def _read_points(draft: Draft) -> None:
    table, scale = draft.table, [draft.units.factor("flow"), draft.units.factor("length")]
    table.points = np.full(len(table), None, object)
    unread = known(table.curve)
    for at in np.flatnonzero(unread):
        if (points := points_of(table.curve[at])) is not None:
            table.points[at], unread[at] = points * scale, False
    if unread.any():
        draft.reject("curve", unread, "is not pairs of a rising flow and a head, as in 0 50; 60 40; 90 25")


def points_of(text: str) -> Array | None:
    """
    >>> points_of("0 50; 60, 40.5").tolist(), points_of("60,5 40"), points_of("9 1; 2 3")
    ([[0.0, 50.0], [60.0, 40.5]], None, None)
    """
    pairs = [
        re.fullmatch(rf"{_NUMBER}(?:\s+|,\s+){_NUMBER}", pair.strip()) for pair in text.lower().rstrip("; ").split(";")
    ]
    if not all(pairs):
        return None
    points = np.array([pair.groups() for pair in pairs if pair], float)
    is_sound = np.isfinite(points).all() and (np.diff(points[:, 0]) > 0).all() and (points.max(0) > 0).all()
    return points if is_sound else None


def text_of(points: Array, units: Units) -> str:
    return "; ".join(f"{flow / units.factor('flow'):.9g} {head / units.factor('length'):.9g}" for flow, head in points)
