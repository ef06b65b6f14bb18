"""What a run has found, what it could not check, and each feature's status."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..arrays import Array, only
from ..spec.fields import ISSUES, LAYERS, SEVERITIES
from ..spec.findings import Finding, worded
from ..spec.units import Units
from ..spec.wording import agreed
from .table import Table

NOUNS = {"pipes": "Pipe", "manholes": "Structure", "catchments": "Catchment", "mains": "Pipe", "nodes": "Node"}
# The status that each effect gives. Each wins over those before it.
_STATUSES = {"unchecked": "warning", "warning": "warning", "error": "fail", "no_data": "no_data"}


@dataclass(frozen=True)
class _Entry:
    """The keys of the features that have a finding, and of those that get a point. `is_whole` says that `causes`
    are whole messages already."""

    finding: Finding
    layer: str
    flagged: Array
    reported: Array
    causes: list[str]
    is_whole: bool = False


@dataclass(frozen=True)
class _Unchecked:
    criterion: str
    layer: str
    keys: Array
    has_cause: bool


class Findings:
    """Findings refer to features by `key`, so they hold while tables are split, joined and renamed."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self._entries: list[_Entry] = []
        self._unchecked: list[_Unchecked] = []
        self._excused: dict[tuple[str, str], Array] = {}

    def excuse(self, codes: Iterable[str], table: Table, where: Array) -> None:
        """From now on, these findings do not apply to these features."""
        self._excused.update({(code, table.name): table.key[where] for code in codes if where.any()})

    def _unless_excused(self, code: str, table: Table, where: Array) -> Array:
        if (code, table.name) in self._excused:
            return np.asarray(where & ~np.isin(table.key, self._excused[code, table.name]))
        return where

    def add(self, code: str, table: Table, where: Array, quiet: Array | bool = False, **values: Any) -> None:
        """Record a finding where a mask is true. A value is one for all, or an array over the whole table.

        Where `quiet`, the feature is flagged but gets no point, since another finding reports the same fault.
        """
        where = self._unless_excused(code, table, where)
        if where.any():
            self._entries.append(self._entry(code, table, where, quiet, values))

    def _entry(self, code: str, table: Table, where: Array, quiet: Array | bool, values: dict[str, Any]) -> _Entry:
        finding = worded(code, table.name in ("mains", "nodes"))
        at = np.flatnonzero(where & np.logical_not(quiet))
        if finding.once and len(at):
            at = at[[np.argmin(table.id[at])]]  # whatever the order of the rows
        values["count"] = int(where.sum())
        single = np.broadcast_to(values.get("number", values["count"]), len(table))[at] == 1
        causes = np.empty(len(at), object)
        causes[single] = self._filled(agreed(finding.cause, 1), values, at[single])
        causes[~single] = self._filled(agreed(finding.cause, 2), values, at[~single])
        return _Entry(finding, table.name, table.key[where], table.key[at], causes.tolist())

    def keep(self, code: str, table: Table, where: Array, at: Array, messages: list[str]) -> None:
        """Record a finding of an earlier run on the mask `where`, with its messages for the features `at`."""
        finding = worded(code, table.name in ("mains", "nodes"))
        self._entries.append(_Entry(finding, table.name, table.key[where], table.key[at], messages, is_whole=True))

    def not_checked(
        self, criterion: str, table: Table, where: Array, cause: str = "", explained: bool = False, **values: Any
    ) -> None:
        """Record that a criterion applies to these features, and could not be evaluated.

        `criterion` is the code of the finding that breaking it would give. `cause` is the code of a finding that says
        what to supply, with its `values`. Without one, and unless the caller has `explained` it, the cause is
        found from what each feature lacks.
        """
        where = self._unless_excused(criterion, table, where)
        if where.any():
            self._unchecked.append(_Unchecked(criterion, table.name, table.key[where], bool(cause) or explained))
            if cause:
                self.add(cause, table, where & ~self.found(cause, table), **values)

    def none_checked(self, cause: str, table: Table, unchecked: Mapping[str, Array], **values: Any) -> None:
        """Record several criteria, each with its mask, that one `cause` keeps from being evaluated."""
        for criterion, where in unchecked.items():
            self.not_checked(criterion, table, where, explained=True)
        self.explain(cause, table, unchecked, **values)

    def explain(self, cause: str, table: Table, unchecked: Mapping[str, Array], **values: Any) -> None:
        """Say once why these criteria were not checked. The features get no flag, since `unchecked` tells of them."""
        if names := [name for name, where in unchecked.items() if where.any()]:
            where = np.any([unchecked[name] for name in names], axis=0)
            values.update(noun=NOUNS[table.name].lower(), criteria=", ".join(names))
            entry = self._entry(cause, table, where, False, values)
            self._entries.append(replace(entry, flagged=entry.flagged[:0]))

    def found(self, code: str, table: Table) -> Array:
        """The features that have this finding."""
        keys = [entry.flagged for entry in self._entries if (entry.finding.code, entry.layer) == (code, table.name)]
        return np.isin(table.key, np.concatenate(keys)) if keys else np.zeros(len(table), bool)

    def unchecked(self, table: Table, without_cause: bool = False) -> dict[str, Array]:
        """The features that each criterion could not be evaluated on; if asked, only where no cause was given."""
        entries = [e for e in self._unchecked if e.layer == table.name and not (without_cause and e.has_cause)]
        return {
            criterion: np.isin(table.key, np.concatenate([e.keys for e in entries if e.criterion == criterion]))
            & ~self.found(criterion, table)
            for criterion in sorted({entry.criterion for entry in entries})
        }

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
        """Set `status`, `flags` and `unchecked`. A feature with a criterion that was not checked is never `ok`."""
        status, flagged = np.full(len(table), "ok", object), {}
        unchecked = self.unchecked(table)
        for where in unchecked.values():
            status[where] = "warning"
        for effect, word in _STATUSES.items():
            entries = (e for e in self._entries if e.layer == table.name and e.finding.effect == effect)
            for code in sorted({entry.finding.code for entry in entries}, reverse=True):
                flagged[code] = self.found(code, table)
                status[flagged[code]] = word
        table.status = status
        table.flags = _listed(dict(reversed(flagged.items())), len(table))
        table.unchecked = _listed(unchecked, len(table))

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
            issues.geometry[rows] = points_of(table.geometry[at])
            noun = NOUNS[entry.layer]
            if entry.is_whole:
                issues.message[rows] = entry.causes
            elif finding.once:
                issues.message[rows] = [f"{cause}. {finding.remedy}" for cause in entry.causes]
            else:
                named = zip(table.id[at], entry.causes)
                issues.message[rows] = [f"{noun} {name}: {cause}. {finding.remedy}" for name, cause in named]
        # A fault that two steps of one run have found is one finding.
        repeated = pd.DataFrame({"feature": issues.feature, "message": issues.message}, dtype=object).duplicated()
        return issues.take(~repeated.to_numpy()) if repeated.any() else issues


def _listed(masks: dict[str, Array], size: int) -> Array:
    """For each feature, the names of the masks that hold it, with commas between."""
    lists = np.full(size, "", object)
    for name, where in masks.items():
        lists[where] = [f"{others},{name}" if others else name for others in lists[where]]
    return lists


def points_of(shapes: Array) -> Array:
    """Where the findings of these features are shown."""
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    points = np.asarray(shapely.point_on_surface(only(~is_line, shapes)))
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return points
