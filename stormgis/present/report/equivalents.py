"""The sheet of sizes in another material."""

from __future__ import annotations

import pandas as pd

from .links import layer
from .model import Column, Facts, Form, text


def _equivalents(facts: Facts) -> pd.DataFrame:
    pipes = layer(facts, "pipes")
    rows = pipes[(pipes.left_out == "") & pipes.diameter.notna() & pipes.other_size.notna().any()]
    return rows.assign(other_material=facts.settings.other_material, status="")


# fmt: off
FORMS = (
    Form("Table 5.8", "Equivalent sizes in another material",
         "Steel pipe handbook, Table 5.8. Each is the smallest catalogue size that loses no more head when flowing "
         "full, by Manning's friction over the pipe's own length and one velocity head at its structure. "
         "Cover and velocity are not checked at these sizes.", _equivalents,
         (text("from_id", "From"), text("to_id", "To"), Column("other_size", "Equivalent size", "size"),
          text("other_material", "Material", added=True), Column("other_n", "Its n", added=True),
          Column("diameter", "Present size", "size", added=True), Column("n", "Present n", added=True),
          Column("length", "Length", "length", digits=1, added=True))),
)
# fmt: on
