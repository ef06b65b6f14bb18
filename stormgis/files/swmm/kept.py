"""The lines of an imported SWMM model that the layers do not represent, kept for its export.

They are the model's own, in order and in its own flow unit, with its [OPTIONS] among them. A link or node that stands
in for a kept object has that object's name as its `id`, and the kept lines win in an export.
"""

from __future__ import annotations

import sqlite3
from typing import NamedTuple

import pandas as pd

from ...spec.errors import InputError
from ..datasets import read_only

TABLE = "swmm_kept"


class Kept(NamedTuple):
    """`section` is in capitals, without brackets. `name` is the line's first word, as an id in the layers."""

    section: str
    name: str
    line: str


def read_kept(path: str) -> tuple[Kept, ...]:
    """Nothing, unless the result comes from a SWMM model."""
    with read_only(path) as database:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (TABLE,)).fetchone():
            return ()
        try:
            rows = database.execute("SELECT section, name, line FROM swmm_kept ORDER BY rowid").fetchall()
        except sqlite3.Error:
            raise InputError(f"The table {TABLE} in {path} is damaged. Import the model again.") from None
    return tuple(Kept(*(str(text or "") for text in row)) for row in rows)


def kept_frame(kept: tuple[Kept, ...]) -> pd.DataFrame:
    return pd.DataFrame(list(kept), columns=Kept._fields, dtype=object)
