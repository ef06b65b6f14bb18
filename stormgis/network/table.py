"""A layer's features as columns of SI values."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..arrays import Array
from ..spec.fields import Field

END_IDS = ("from_id", "to_id")
INVERTS = ("invert_up", "invert_dn")


def known(values: Array) -> Array:
    """Where a column has a value: unknown is NaN in numbers and "" in text."""
    return np.asarray(values != "" if values.dtype == object else ~np.isnan(values))


def rejected_mark(name: str) -> str:
    """The working column that marks the features whose value of a field was unusable."""
    return f"{name}_rejected"


def withheld(table: Table) -> Array:
    """The features whose numbers failed the audit."""
    return table.columns.get("withheld", np.zeros(len(table), bool))


def _blank(like: Array, size: int) -> Array:
    blank = np.empty(size, like.dtype)
    blank.fill({"O": "", "b": False, "i": -1}.get(like.dtype.kind, np.nan))  # np.full is slow for text
    return blank


class Table:
    """Columns, read and set as attributes: every declared field, and any working column.

    Numbers are floats, text is `object` and a switch is `bool`. `filled[name]` marks the values that StormGIS
    filled in, on this run or an earlier one. `row` is each feature's place in the user's layer, or -1, and
    `key` tells features apart. `name` is the layer's. `details` are the columns that make up the `terms` field.
    `computed` names the rare fields that are written even if all their values were withheld.
    """

    name: str
    columns: dict[str, Array]
    filled: dict[str, Array]
    details: dict[str, Array]
    computed: set[str]

    def __init__(self, fields: Iterable[Field] = (), size: int = 0, name: str = "") -> None:
        types = {"text": object, "switch": bool}
        columns = {f.name: _blank(np.empty(0, types.get(f.kind, float)), size) for f in fields}
        columns.update(row=np.full(size, -1), key=np.arange(size))
        self.__dict__.update(name=name, columns=columns, filled={}, details={}, computed=set())

    def __len__(self) -> int:
        return len(self.columns["row"])

    def __getattr__(self, name: str) -> Array:
        try:
            return self.columns[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, values: Array) -> None:
        self.columns[name] = values

    def is_filled(self, name: str) -> Array:
        return self.filled.get(name, np.zeros(len(self), bool))

    def is_given(self, name: str) -> Array:
        """Where the value is the user's own."""
        return np.asarray(known(self.columns[name]) & ~self.is_filled(name))

    def given(self, name: str) -> Array:
        """The user's own numbers, and NaN for the rest."""
        return np.where(self.is_filled(name), np.nan, self.columns[name])

    def put(self, name: str, values: Any, where: Any = True) -> None:
        """Set values, over the user's if need be, and record that they are ours."""
        column = np.where(where, values, self.columns[name]).astype(self.columns[name].dtype)
        self.filled[name] = (self.is_filled(name) | where) & known(column)
        self.columns[name] = column

    def complete(self, name: str, values: Any, where: Any = True) -> None:
        """Set the values that are still unknown."""
        self.put(name, values, where & ~known(self.columns[name]))

    def derive(self, name: str, values: Any, where: Any = True) -> None:
        """Set the values that are not the user's own, so that a changed source takes effect."""
        self.put(name, values, where & ~self.is_given(name))

    def forget(self, name: str, where: Any = True) -> None:
        """Blank what StormGIS filled in."""
        self.derive(name, _blank(self.columns[name], len(self)), where)

    def grown(self, extra: Table) -> Table:
        """These features, then new ones. Their keys are negative, so none is that of a feature set aside."""
        extra.key = self.key.min(initial=0) - 1 - np.arange(len(extra))
        return self.joined(extra)

    def take(self, which: Array) -> Table:
        """A copy of some features, by index or mask."""
        part = Table(name=self.name)
        part.columns.update({name: values[which] for name, values in self.columns.items()})
        part.filled.update({name: mask[which] for name, mask in self.filled.items()})
        return part

    def copied(self, names: Iterable[str]) -> Table:
        """A copy of all features, with only those of these columns that it has."""
        part, wanted = Table(name=self.name), {"row", "key", *names}
        part.columns.update({name: values.copy() for name, values in self.columns.items() if name in wanted})
        part.filled.update({name: mask.copy() for name, mask in self.filled.items() if name in wanted})
        return part

    def joined(self, other: Table) -> Table:
        """These features, then the other's. A column that one lacks is unknown there."""
        both = Table(name=self.name)
        both.computed.update(self.computed, other.computed)
        for name, like in {**other.columns, **self.columns}.items():
            parts = [t.columns[name] if name in t.columns else _blank(like, len(t)) for t in (self, other)]
            both.columns[name] = np.concatenate(parts)
        for name in {*self.filled, *other.filled}:
            both.filled[name] = np.concatenate([self.is_filled(name), other.is_filled(name)])
        return both
