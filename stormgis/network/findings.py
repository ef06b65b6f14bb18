"""What a run has found, and each feature's status."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, only
from ..spec.fields import ISSUES, LAYERS, SEVERITIES
from ..spec.findings import Finding, worded
from ..spec.units import Units
from ..spec.wording import agreed
from .table import Table

_NOUNS = {"pipes": "Pipe", "manholes": "Structure", "catchments": "Catchment", "mains": "Pipe", "nodes": "Node"}
_STATUSES = {"unchecked": "warning", "warning": "warning", "error": "fail", "no_data": "no_data"}


@dataclass(frozen=True)
class _Entry:
    finding: Finding
    layer: str
    flagged: Array
    reported: Array
    causes: list[str]


class Findings:
    """Findings refer to features by `key`, so they hold while tables are split, joined and renamed."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self._entries: list[_Entry] = []
        self._unchecked: list[tuple[str, str, Array]] = []
        self._excused: dict[tuple[str, str], Array] = {}

    def excuse(self, codes: Iterable[str], table: Table, where: Array) -> None:
        """From now on, these findings do not apply to these features."""
        self._excused.update({(code, table.name): table.key[where] for code in codes if where.any()})

    def add(self, code: str, table: Table, where: Array, quiet: Array | bool = False, **values: Any) -> None:
        """Record a finding where a mask is true. A value is one for all, or an array over the whole table.

        Where `quiet`, the feature is flagged but gets no point, since another finding reports the same fault.
        """
        if (code, table.name) in self._excused:
            where = where & ~np.isin(table.key, self._excused[code, table.name])
        if not where.any():
            return
        finding = worded(code, table.name in ("mains", "nodes"))
        at = np.flatnonzero(where & np.logical_not(quiet))[: 1 if finding.once else None]
        values["count"] = int(where.sum())
        single = np.broadcast_to(values.get("number", values["count"]), len(table))[at] == 1
        causes = np.empty(len(at), object)
        causes[single] = self._filled(agreed(finding.cause, 1), values, at[single])
        causes[~single] = self._filled(agreed(finding.cause, 2), values, at[~single])
        self._entries.append(_Entry(finding, table.name, table.key[where], table.key[at], causes.tolist()))

    def not_checked(self, criterion: str, table: Table, where: Array, cause: str = "", **values: Any) -> None:
        """Record that a criterion applies to these features, and could not be evaluated.

        `criterion` is the code of the finding that breaking it would give. `cause` is the code of a finding that says
        what to supply, with its `values`. Without one, the cause is found from what each feature lacks.
        """
        if (criterion, table.name) in self._excused:
            where = where & ~np.isin(table.key, self._excused[criterion, table.name])
        if where.any():
            self._unchecked.append((criterion, table.name, table.key[where]))
            if cause:
                self.add(cause, table, where, **values)

    def _filled(self, template: str, values: dict[str, Any], at: Array) -> list[str]:
        """The template, with the values of each feature."""
        texts = [""] * len(at)
        for words, name, quantity, _ in Formatter().parse(template):
            shown = self._shown(values[name], at, quantity) if name else [""] * len(at)
            texts = [text + words + value for text, value in zip(texts, shown)]
        return texts

    def _shown(self, value: Any, at: Array, quantity: str | None) -> list[str]:
        each = value[at].tolist() if np.ndim(value) else [value] * len(at)
        return [self.units.show(v, quantity or "") if isinstance(v, float) else str(v) for v in each]

    def judge(self, table: Table) -> None:
        """Set `status` and `flags`."""
        status, flags = np.full(len(table), "ok", object), np.full(len(table), "", object)
        for effect, word in _STATUSES.items():
            entries = [e for e in self._entries if e.layer == table.name and e.finding.effect == effect]
            for code in dict.fromkeys(e.finding.code for e in entries):
                hit = np.isin(table.key, np.concatenate([e.flagged for e in entries if e.finding.code == code]))
                status[hit] = word
                flags[hit] = [f"{code},{others}" if others else code for others in flags[hit]]
        unchecked = np.full(len(table), "", object)
        for criterion in sorted({code for code, layer, _ in self._unchecked if layer == table.name}):
            keys = [keys for code, layer, keys in self._unchecked if (code, layer) == (criterion, table.name)]
            hit = np.isin(table.key, np.concatenate(keys))
            unchecked[hit] = [f"{others},{criterion}" if others else criterion for others in unchecked[hit]]
        status[(status == "ok") & (unchecked != "")] = "warning"
        table.status, table.flags, table.unchecked = status, flags, unchecked

    def issues(self, tables: dict[str, Table]) -> Table:
        """A point for each finding, the most severe first."""
        entries = sorted(self._entries, key=lambda entry: SEVERITIES.index(entry.finding.severity))
        issues = Table(ISSUES, sum(len(entry.reported) for entry in entries), "issues")
        issues.geometry = np.full(len(issues), None, object)
        order = {layer: np.argsort(table.key) for layer, table in tables.items()}
        end = 0
        for entry in entries:
            table, finding = tables[entry.layer], entry.finding
            at = order[entry.layer][np.searchsorted(table.key, entry.reported, sorter=order[entry.layer])]
            rows = slice(end, end := end + len(at))
            issues.severity[rows], issues.code[rows] = finding.severity, finding.code
            issues.layer[rows], issues.feature[rows] = LAYERS[entry.layer].stored, table.id[at]
            issues.geometry[rows] = _points(table.geometry[at])
            noun = _NOUNS[entry.layer]
            issues.message[rows] = [
                f"{cause}. {finding.remedy}" if finding.once else f"{noun} {name}: {cause}. {finding.remedy}"
                for name, cause in zip(table.id[at], entry.causes)
            ]
        return issues


def _points(shapes: Array) -> Array:
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    points = np.asarray(shapely.point_on_surface(only(~is_line, shapes)))
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return points
