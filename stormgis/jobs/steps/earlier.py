"""The findings and computed values in a result that is given to another job."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely

from ...arrays import Array, mask_of
from ...files.derived import Record
from ...files.layers import read_layer, split_source
from ...files.values import numbers, texts
from ...network.connect import EXACT
from ...network.findings import NOUNS, points_of
from ...network.table import Table
from ...spec.fields import LAYERS, Field
from ...spec.findings import FINDINGS, worded
from ...spec.units import Units
from .run import Run


class Earlier:
    """Reads what an earlier run wrote on the features of this one. The user's own layers have none of it."""

    def __init__(self, job: Run) -> None:
        self._job = job
        self._lists: dict[tuple[str, str], dict[str, Array]] = {}

    def _cells(self, table: Table, name: str) -> tuple[pd.Series, Array] | None:
        """A column as it was read, and each feature's row in it: −1 where the feature is not from a result."""
        original = self._job.originals.get(table.name)
        if original is None or not original.ours.any():
            return None
        column = next((column for column in original.attributes if column.lower() == name), None)
        if column is None:
            return None
        return original.attributes[column], np.where(np.append(original.ours, False)[table.row], table.row, -1)

    @cached_property
    def _units(self) -> Units:
        """Those that the result was written in."""
        return Record(self._job.originals["pipes"].attributes.head(100)).units or self._job.settings.units

    def has(self, table: Table, name: str) -> bool:
        """Whether some feature had a value in this field."""
        cells = self._cells(table, name)
        return cells is not None and bool(cells[0].notna().any())

    def values(self, table: Table, field: Field) -> Array | None:
        """A field in SI, or None if the result lacks it."""
        if (cells := self._cells(table, field.name)) is None:
            return None
        column, rows = cells
        values = np.append(texts(column), "") if field.kind == "text" else np.append(numbers(column), np.nan)
        return values[rows] if field.kind == "text" else values[rows] * self._units.factor(field.quantity)

    def listed(self, table: Table, field: str, code: str) -> Array:
        """The features that had this code in their `flags` or their `unchecked`."""
        if (table.name, field) not in self._lists:
            self._lists[table.name, field] = self._keys_by_code(table, field)
        keys = self._lists[table.name, field].get(code)
        return np.zeros(len(table), bool) if keys is None else np.isin(table.key, keys)

    def _keys_by_code(self, table: Table, field: str) -> dict[str, Array]:
        if (cells := self._cells(table, field)) is None:
            return {}
        which, lists = pd.factorize(np.append(texts(cells[0]), "")[cells[1]])
        codes = [{code.strip() for code in text.split(",")} for text in lists]
        return {code: table.key[np.array([code in each for each in codes])[which]] for code in set().union(*codes)}

    @cached_property
    def _issues(self) -> dict[tuple[str, str], pd.DataFrame]:
        """The points of the layer `issues`, by layer and code."""
        job = self._job
        if "issues" not in job.companions:
            return {}
        source = read_layer(job.companions["issues"], "issues", "point")
        given = source.attributes.reindex(columns=["layer", "code", "feature", "message"])
        rows = pd.DataFrame({name: texts(given[name]) for name in given}, dtype=object)
        rows["point"] = job.plane.shapes_from(source.crs or job.crs, source.shapes)
        return {(str(layer), str(code)): group for (layer, code), group in rows.groupby(["layer", "code"])}

    def keep_findings(self, codes: Iterable[str], table: Table, where: Array | bool = True) -> None:
        """Record these findings again on the features that had them, have not moved, and lack them in this run."""
        for code in codes:
            if code in FINDINGS:
                self._keep(code, table, where)

    def _keep(self, code: str, table: Table, where: Array | bool) -> None:
        findings, finding = self._job.findings, worded(code, table.name in ("mains", "nodes"))
        flagged, points = self.listed(table, "flags", code), self._issues.get((LAYERS[table.name].stored, code))
        if points is None and not flagged.any():
            return
        found = findings.found(code, table)
        if finding.once and found.any():
            return
        at, messages, moved = _placed(points, table)
        if finding.effect == "info" or "flags" not in table.columns:
            flagged = mask_of(at, len(table))
        flagged &= where & ~found & ~mask_of(at[moved], len(table))
        at, messages = at[flagged[at]], messages[flagged[at]]
        if not len(at):  # only the flags are left to tell of it
            at = np.flatnonzero(flagged)[: 1 if finding.once else None]
            noun, words = NOUNS[table.name], f"{finding.title}, as an earlier run found. {finding.remedy}"
            messages = np.array([words if finding.once else f"{noun} {name}: {words}" for name in table.id[at]])
        if flagged.any():
            findings.keep(code, table, flagged, at, messages.tolist())

    def layer(self, name: str) -> Table | None:
        """One of the result's further layers, or None if it is not at hand."""
        job, layer = self._job, LAYERS[name]
        if layer.stored not in job.companions:
            return None
        if layer.geometry == "table":
            attributes, shapes = _read_table(job.companions[layer.stored]), None
        else:
            source = read_layer(job.companions[layer.stored], name, "any")
            attributes, shapes = source.attributes, job.plane.shapes_from(source.crs or job.crs, source.shapes)
        table = Table(layer.fields, len(attributes), name)
        for field in (field for field in layer.fields if field.name in attributes):
            column, factor = attributes[field.name], self._units.factor(field.quantity)
            table.columns[field.name] = texts(column) if field.kind == "text" else numbers(column) * factor
        if shapes is not None:
            table.geometry = shapes
        return table


def _read_table(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    path, options = split_source(source)
    return pd.DataFrame(pyogrio.read_dataframe(path, options.get("layername"), read_geometry=False))


def _placed(points: pd.DataFrame | None, table: Table) -> tuple[Array, Array, Array]:
    """For each point whose feature is still there: that feature, the message, and whether the feature has moved."""
    if points is None:
        return np.zeros(0, int), np.zeros(0, object), np.zeros(0, bool)
    position = pd.Series(np.arange(len(table)), table.id)
    at = position[~position.index.duplicated()].reindex(points.feature).fillna(-1).to_numpy(int)
    at, points = at[at >= 0], points[at >= 0]
    moved = shapely.distance(points_of(table.geometry[at]), points.point.to_numpy(object)) > EXACT
    return at, points.message.to_numpy(object), moved
