"""A report as one HTML file. Jinja2 is an extra."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

import pandas as pd

from .model import TEXT, Column, Report, Section

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_page(report: Report, path: Path) -> None:
    from jinja2 import Environment, StrictUndefined

    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    jinja.filters["prose"] = _prose
    template = jinja.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    path.write_text(_CONTROLS.sub("\ufffd", template.render(report=report, rows=_rows, TEXT=TEXT)), "utf-8")


def _prose(words: str) -> str:
    return re.sub(r"`(\w+)`", r"<code>\1</code>", escape(words))


def _cells(column: Column, values: pd.Series) -> list[str]:
    if column.quantity == TEXT:
        cells = values.fillna("").astype(str).tolist()
        kind = "t long" if max(map(len, cells), default=0) > 32 else "t"
        return [f'<td class="{kind}">{escape(words)}</td>' for words in cells]
    if column.digits is None:
        return [f"<td>{number:.10g}</td>" if not math.isnan(number) else "<td></td>" for number in values.tolist()]
    pattern = f"<td>%.{column.digits}f</td>"
    rounded = values.astype(float).round(column.digits) + 0.0  # no −0.000
    return [pattern % number if not math.isnan(number) else "<td></td>" for number in rounded.tolist()]


def _rows(section: Section) -> Iterator[str]:
    """Escaped here, since a loop of the template's is too slow for a million cells."""
    states = section.rows["status"].tolist() if "status" in section.rows else [""] * len(section.rows)
    columns = [_cells(column, section.rows[column.name]) for column in section.columns]
    for state, cells in zip(states, zip(*columns)):
        opening = f'<tr class="{state}">' if state in ("fail", "warning", "total") else "<tr>"
        yield f"{opening}{''.join(cells)}</tr>"
