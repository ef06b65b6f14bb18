"""The entries of `derived` that tell which sizes and inverts were typed over a result's."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Array
from ..network.table import Table, known
from ..network.typed import DESIGNED, is_typed, seen_mark, typed_mark
from .derived import Record


def read_typed(table: Table, record: Record, name: str, column: pd.Series) -> None:
    """Mark the values that differ from their record, and those that an earlier run marked."""
    if name not in DESIGNED.get(table.name, ()):
        return
    seen = record.filled(seen_mark(name), column)
    recorded = known(record.number(name)) | known(record.number(seen_mark(name)))
    edited = recorded & ~seen & ~record.filled(name, column)
    table.filled[seen_mark(name)] = seen
    table.filled[typed_mark(name)] = (edited | known(record.number(typed_mark(name)))) & known(table.columns[name])


def typed_entries(table: Table, values: Mapping[str, Array]) -> dict[str, Array]:
    """What `read_typed` needs on the next run. `values` are the fields as they are written."""
    entries = {}
    for name in DESIGNED.get(table.name, ()):
        seen = table.is_filled(seen_mark(name)) & table.is_given(name)
        entries[typed_mark(name)] = np.where(is_typed(table, name), 1.0, np.nan)
        entries[seen_mark(name)] = np.where(seen, values[name], np.nan)
    return entries
