"""The sizes and inverts that the user has typed over those of a result, as marks in `Table.filled`.

`design` replaces a size that came with the user's own layer, and keeps one that was typed over a result's. Both are
the user's own values, so a result has to record which is which.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .table import Table

DESIGNED = {"pipes": ("diameter", "width", "invert_up", "invert_dn"), "manholes": ("invert",)}


def typed_mark(name: str) -> str:
    """The key which says that a field's value was typed over a result's."""
    return f"{name}_typed"


def seen_mark(name: str) -> str:
    """The key which records a value of the user's that `design` left in place, so that a later edit shows."""
    return f"{name}_seen"


def is_typed(table: Table, name: str) -> Array:
    """Where the value was typed over a result's."""
    return np.asarray(table.is_filled(typed_mark(name)) & table.is_given(name))
