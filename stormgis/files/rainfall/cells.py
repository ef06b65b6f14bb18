"""Text and workbooks as rows of tidy cells."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import islice
from typing import Any

from ...spec.errors import InputError, suggestion
from ...spec.extras import needing
from ..text import LARGEST
from .words import FORM, UNIT_WORD, bare, is_gap, is_label, is_number, tidy

Grid = list[list[str]]

MOST_ROWS, MOST_COLUMNS, MOST_CELLS, MOST_LETTERS, MOST_SHEETS = 5000, 300, 30_000, 1_000_000, 30
MOST_BLANKS = 500_000
_TOO_LARGE = (
    f"it is over the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS} columns, {MOST_CELLS:,} cells or "
    f"{MOST_LETTERS:,} characters. {FORM}"
)


def text_grid(text: str) -> Grid:
    """Split by whichever separator gives the most rows of numbers."""
    text = text.rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"it is not a text file. {FORM}")
    if len(text) > MOST_LETTERS:
        raise InputError(_TOO_LARGE)
    sample = "\n".join(islice((line for line in text.split("\n") if line.strip(" \t,;")), 100))[:20_000]
    scores = {mark: sum(map(_is_numeric, _split(sample, mark))) for mark in "\t;| ,"}
    if scores["\t"] > scores[" "] / 2:  # splitting at spaces splits at tabs too, and finds numbers in titles
        del scores[" "]
    separator = max(scores, key=scores.__getitem__)
    rows = _split(text, separator)
    if separator == " " and len({len(row) for row in rows if _is_numeric(row)}) > 1:
        raise InputError("its columns are set apart by spaces, and some rows are short. Put a dash in each gap.")
    return grid_of(rows)


def _split(text: str, separator: str) -> list[list[str]]:
    if separator == " ":
        return [_words(line) for line in text.split("\n", MOST_ROWS + 1)]
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"it is not a table. {FORM}") from None


def _words(line: str) -> list[str]:
    """A unit stays with its number, and a word with the word before it."""
    cells: list[str] = []
    for word in map(tidy, line.split(None, MOST_COLUMNS + 1)):
        is_word = not (is_label(word) or is_gap(word) or word[0].isdigit())
        if cells and is_word and (UNIT_WORD.fullmatch(word) or not is_number(cells[-1])):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return [line] if re.search(r",\s|\s,", line) else cells


def _is_numeric(row: list[str]) -> bool:
    cells = [bare(cell) for cell in map(tidy, row[:MOST_COLUMNS]) if not is_gap(cell)]
    return sum(map(is_label, cells)) > max(1, len(cells) / 2)


def grid_of(rows: Iterable[Iterable[str]]) -> Grid:
    """A rectangle of tidy cells, without empty rows and columns."""
    kept, count = [], 0
    for row in rows:
        filled = {at: text for at, cell in enumerate(row) if cell and (text := tidy(cell))}
        if filled:
            kept.append(filled)
            count += len(filled)
            if len(kept) > MOST_ROWS or max(filled) >= MOST_COLUMNS or count > MOST_CELLS:
                raise InputError(_TOO_LARGE)
    columns = sorted({at for filled in kept for at in filled})
    return [[filled.get(at, "") for at in columns] for filled in kept]


def workbook_grid(data: bytes, wanted: str | None) -> tuple[Grid, str]:
    """The sheet that is named, or else the only one with rows of numbers, and its name."""
    sheets = _sheets(data, wanted)
    tables = [name for name, grid in sheets.items() if wanted or any(map(_is_numeric, grid))]
    if not tables:
        raise InputError(f"no sheet has rows of numbers. If they are formulas, save it from Excel first. Or: {FORM}")
    if len(tables) > 1:
        raise InputError(f"several sheets hold numbers ({', '.join(tables)}). Set `idf_sheet` to one of them.")
    return sheets[tables[0]], tables[0]


def _sheets(data: bytes, wanted: str | None) -> dict[str, Grid]:
    with needing("openpyxl", "a workbook", "Or save the sheet as CSV."):
        import openpyxl
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST:
                raise InputError(f"it unpacks to over {LARGEST // 1_000_000} MB. Save the one sheet as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if wanted and not (sheets := [s for s in book.worksheets if s.title.strip().lower() == wanted.lower()]):
                raise InputError(f"it has no sheet '{wanted[:60]}'. {suggestion(wanted, book.sheetnames)}")
            if len(sheets) > MOST_SHEETS:
                raise InputError(f"it has over {MOST_SHEETS} sheets. Set `idf_sheet` to the one with the table.")
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs write them wrongly
            return {sheet.title: grid_of(_rows(sheet)) for sheet in sheets}
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its parsers do
        raise InputError("the workbook is damaged. Save it again from Excel, or as CSV.") from None


def _rows(sheet: Any) -> Iterator[Iterable[str]]:
    """Empty cells take time too, and a stray one far away brings millions."""
    passed = 0
    for row in sheet.iter_rows():
        passed += len(row) + 1
        if passed > MOST_BLANKS:
            raise InputError(f"sheet {sheet.title} spans over {MOST_BLANKS:,} cells. Copy the table to a new workbook.")
        yield map(_shown, row)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        return f"{value.total_seconds():g} s"
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        return "" if value is None else str(value)
    if "%" in cell.number_format:
        return f"{value * 100:.12g}%"
    unit = re.search(r'"([^"]+)"', cell.number_format)  # a format such as 0 "min"
    text = f"{value:.12g}"
    text += "0" if re.fullmatch(r"\d+\.\d{3}", text) else ""  # so that the point is never taken for a thousands mark
    return f"{text} {unit[1]}" if unit and UNIT_WORD.fullmatch(tidy(unit[1])) else text
