"""A report as an Excel workbook. openpyxl is an extra.

openpyxl lays out each sheet. The rows are put in as XML afterwards, since it takes a minute over a million cells.
They hold numbers and inline strings, and so can never be formulas.
"""

from __future__ import annotations

import io
import math
import re
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from .model import TEXT, Column, Report, Section

_ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TINTS = {"": None, "fail": "FBE3D6", "warning": "FDF5E1"}
_HEAD = 4  # the last row that is frozen: a title, then labels, units and column numbers
_LONGEST = 32767  # characters in a cell


def write_workbook(report: Report, path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook()
    book.properties.creator = "StormGIS"
    book.remove(book.active)
    sections = [s for s in report.sections if s.columns or s.notes]
    bodies = {}
    for number, section in enumerate(sections, 1):
        title = f"{report.title}. {report.verdict}" if number == 1 else section.title
        notes = [*([report.byline] if number == 1 else []), *section.notes, *section.rules]
        sheet = book.create_sheet(section.tab)
        _lay_out(sheet, section, title)
        bodies[f"xl/worksheets/sheet{number}.xml"] = _body(sheet, section, notes)
    book.save(draft := io.BytesIO())
    with ZipFile(draft) as laid_out, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as whole:
        for name in laid_out.namelist():
            part = laid_out.read(name).decode()
            if name in bodies:
                part = re.sub(r"<dimension [^>]*>", "", part).replace("</sheetData>", f"{bodies[name]}</sheetData>")
            whole.writestr(name, part)


def _lay_out(sheet: Any, section: Section, title: str) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    cell = sheet.cell(1, 1, _ILLEGAL.sub("\ufffd", title))
    cell.data_type, cell.font = "s", Font(bold=True, size=13)
    for at, column in enumerate(section.columns, 1):
        for row, words in enumerate((column.label, column.unit, column.mark), 2):
            cell = sheet.cell(row, at, words or None)
            cell.font, cell.fill = Font(bold=row == 2), PatternFill("solid", fgColor="E4E8EB")
            cell.alignment = Alignment("left" if column.quantity == TEXT else "right", "bottom", wrap_text=True)
        longest = max(map(len, section.rows[column.name].dropna().astype(str)), default=0) * (column.quantity == TEXT)
        sheet.column_dimensions[cell.column_letter].width = min(max(longest + 2, 13), 120)
    sheet.row_dimensions[2].height = 45 if section.is_form else 18
    sheet.freeze_panes = f"{'B' if section.is_form else 'A'}{_HEAD + 1}"
    sheet.print_title_rows = f"1:{_HEAD}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _style(sheet: Any, column: Column, tint: str | None) -> int:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import PatternFill

    cell = WriteOnlyCell(sheet)
    if column.quantity == TEXT:
        cell.number_format = "@"  # so that editing it does not make a formula either
    elif column.digits is not None:
        cell.number_format = f"{0:.{column.digits}f}"
    if tint:
        cell.fill = PatternFill("solid", fgColor=tint)
    return int(cell.style_id)


def _string(words: str) -> str:
    """A cell, from its type on. Excel would read _x0041_ as A."""
    words = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(_ILLEGAL.sub("\ufffd", words[:_LONGEST]), quote=False))
    return f' t="inlineStr"><is><t xml:space="preserve">{words}</t></is></c>'


def _body(sheet: Any, section: Section, notes: list[str]) -> str:
    from openpyxl.utils import get_column_letter

    rows, columns = section.rows, []
    states = [state if state in _TINTS else "" for state in rows.get("status", [""] * len(rows))]
    for at, column in enumerate(section.columns, 1):
        letter, styles = get_column_letter(at), {state: _style(sheet, column, tint) for state, tint in _TINTS.items()}
        if column.quantity == TEXT:
            cells = [_string(words) if words else "/>" for words in rows[column.name].fillna("").astype(str).tolist()]
        else:
            numbers = rows[column.name].astype(float).tolist()
            cells = [f"><v>{number:.12g}</v></c>" if math.isfinite(number) else "/>" for number in numbers]
        placed = enumerate(zip(states, cells), _HEAD + 1)
        columns.append([f'<c r="{letter}{row}" s="{styles[state]}"{cell}' for row, (state, cell) in placed])
    lines = [f'<row r="{row}">{"".join(cells)}</row>' for row, cells in enumerate(zip(*columns), _HEAD + 1)]
    below = enumerate(notes, _HEAD + len(rows) + 2)
    return "".join([*lines, *(f'<row r="{row}"><c r="A{row}"{_string(note)}</row>' for row, note in below)])
