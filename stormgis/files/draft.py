"""One of the user's layers, while it is being read."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ..arrays import Array
from ..network.findings import Findings
from ..network.lines import ends, single_lines
from ..network.table import Table, rejected_mark
from ..spec.errors import InputError
from ..spec.units import COLUMN_UNITS, Units
from ..spec.wording import counted
from .derived import Record
from .layers import Source
from .matching import ROLES, Match, candidates
from .notation import Amounts, amounts
from .values import limits, texts

log = logging.getLogger("stormgis")

MANY = 20  # a fault in more features than this, and in most of a column, is the column's: our own limit


class Draft:
    """`table` is filled role by role, and `used` gathers the columns. Nothing is guessed about a result."""

    def __init__(self, source: Source, table: Table, chosen: Mapping[str, Match], findings: Findings) -> None:
        self.source, self.table, self.chosen, self.findings = source, table, chosen, findings
        self.record = Record(source.attributes)
        if self.record.mixes_units:
            raise InputError(
                f"{source.label} holds features of results in different units. Run a job on one of those results "
                "with the other's `units` and `flow_unit`, and merge them again."
            )
        self.is_result = self.record.units is not None
        self.units: Units = self.record.units or findings.units
        self.roles = ROLES[table.name]
        self.used: dict[str, Match] = {}
        self.notes: list[tuple[int, str]] = []
        self._amounts: dict[tuple[str, str, float], Amounts] = {}
        table.unread, table.aside = np.zeros((2, len(table)), bool)

    @cached_property
    def places(self) -> Array:
        """x and y on the plane, as (2, features, 2): a pipe's start and end, or twice a structure's place."""
        if self.table.name == "pipes":
            return ends(single_lines(self.table.geometry)[0])
        points = self.table.geometry
        return ends(points if (shapely.get_type_id(points) <= 0).all() else shapely.centroid(points))

    def note(self, text: str, level: int = logging.INFO) -> None:
        """A fact about a whole column."""
        self.notes.append((level, text))

    def column(self, match: Match) -> pd.Series:
        return self.source.attributes[match.column]

    def is_free(self, column: str) -> bool:
        """Whether it has values and no role. One that marks force mains may still give the others' shapes."""
        taken = (match.column for role, match in (*self.chosen.items(), *self.used.items()) if role != "type")
        return column not in taken and bool(self.source.attributes[column].notna().any())

    def options(self, role: str) -> list[Match]:
        """The columns that may hold a role, the best first."""
        if role in self.chosen:
            match = self.chosen[role]
            converted = self.is_result and match.column.lower() == role
            return [Match(match.column) if converted else match] if match.column else []
        if self.is_result:
            own = [Match(name) for name in self.source.attributes if name.lower() == role]
            return own[:1] if self.roles[role].input else []
        found = [m for m in candidates(self.table.name, role, self.source.attributes) if self.is_free(m.column)]
        return sorted(found, key=self._is_void) if len(found) > 1 else found

    def _is_void(self, match: Match) -> bool:
        column = self.column(match).dropna()
        return bool((column == 0).all() if column.dtype.kind in "fiu" else (texts(column) == "").all())

    def is_stated(self, role: str, match: Match) -> bool:
        """Whether the user has said what the column is, by choosing it or by spelling it as we do."""
        return role in self.chosen or self.is_result or match.column == role

    def pick(self, role: str, fault: Callable[[Match], str] = lambda match: "") -> Match | None:
        """Use the best column whose values fit. `fault` says what is wrong with those of a column."""
        fitting = []
        for match in self.options(role):
            why = "" if role in self.chosen or self.is_result else fault(match)
            if not why:
                fitting.append(match)
            elif not match.weak and not self._is_void(match):
                self.note(f"{match.column} is not read as {role}, since {why}.")
        if not fitting:
            return None
        best = self.used[role] = fitting[0]
        for other in fitting[1:]:
            if not (other.weak or self._is_void(other) or self.column(other).equals(self.column(best))):
                self.note(
                    f"{best.column} and {other.column} both fit {role}, and {best.column} is used. "
                    f"For the other, give {self.remedy(role, other.column)}.",
                    logging.WARNING,
                )
        return best

    def remedy(self, role: str, column: str) -> str:
        return f"--field {self.source.role}.{role}={column}"

    def unit(self, role: str, match: Match) -> float:
        """The size in SI of a bare number's unit."""
        quantity = self.roles[role].quantity
        return COLUMN_UNITS[quantity][match.unit] if match.unit else self.units.factor(quantity)

    def amounts(self, role: str, match: Match) -> Amounts:
        key = (match.column, self.roles[role].quantity, limits(role)[1] / self.unit(role, match))
        if key not in self._amounts:
            self._amounts[key] = amounts(self.column(match), *key[1:])
        return self._amounts[key]

    def numbers(self, role: str, match: Match) -> Array:
        """In SI, and unchecked."""
        return self.amounts(role, match).in_si(self.unit(role, match))

    def checked(self, role: str, values: Array, missing: Array | bool = False) -> Array:
        """A role's values without those that are `missing` or impossible. Reports these, and unreadable cells."""
        match, quantity, (low, high) = self.used[role], self.roles[role].quantity, limits(role, self.table.name)
        outside = ((values < low) | (values > high)) & np.logical_not(missing)
        why = self.amounts(role, match).fault.copy()
        why[outside & (values != 0)] = (
            f"is outside {self.units.show(low, quantity)} to {self.units.show(high, quantity)}"
        )
        self.reject(role, why != "", why)
        self.report_missing(role, np.broadcast_to(missing, values.shape))
        return np.where(outside | missing, np.nan, values)

    def report_missing(self, role: str, where: Array) -> None:
        if where.any():
            marks = " or ".join(pd.unique(texts(self.column(self.used[role])[where]))[:4])
            some = counted(where.sum(), "[feature|features]")
            self.note(f"{self.used[role].column} is {marks} on {some}, which is taken as missing.")

    def reject(self, role: str, where: Array, why: Array | str) -> None:
        self.table.unread = self.table.unread | where
        if where.any():
            self.table.columns[rejected_mark(role)] = where | self.table.columns.get(rejected_mark(role), False)
        self.report("bad_value", role, where, why=why)

    def report(self, code: str, role: str, where: Array, why: Array | str) -> None:
        """A finding on some values of a column. If they are most of it, only the first gets a point."""
        if not (where := where & ~self.table.aside).any():
            return
        column, quiet = self.column(self.used[role]), np.zeros(len(where), bool)
        if where.sum() > max(MANY, column.notna().sum() / 2):
            quiet[where.argmax() + 1 :] = True
            self.note(
                f"{where.sum()} values of {column.name} have the finding {code}, and only the first has a point. "
                f"Check that the column is {role}, or give {self.remedy(role, 'COLUMN')}.",
                logging.WARNING,
            )
        self.findings.add(code, self.table, where, quiet, column=column.name, value=texts(column), why=why)
