"""DWD's KOSTRA tables: a file for each duration, with a row for each cell of a grid over Germany."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...spec.errors import InputError
from ...spec.wording import counted
from ..text import LARGEST, decode, read_bytes
from .cells import Grid, grid_of, text_grid

MOST_FILES = 50
_DURATION = re.compile(r"(?<![a-z])D(\d{4,5})(?!\d)", re.IGNORECASE)
_ROW = r'^"?0*({})"?[;,\t].*'
_GIVE = "Give DWD's files under their own names, such as StatRR_KOSTRA-DWD-2020_D00015.csv."


def is_kostra(text: str) -> bool:
    return bool(re.match(r'\s{0,20}"?INDEX_RC\b', text, re.IGNORECASE))


def is_packed(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def kostra_grid(path: Path, cell: float | None) -> tuple[Grid, str]:
    """One cell's depths, from a folder, a zip, or one file and those beside it. Also what was read, in words."""
    rows: dict[str, list[str]] = {}
    heading: list[str] = []
    series = set()
    for name, data in _files(path):
        text, duration = decode(data), _DURATION.search(name)
        if not is_kostra(text):
            raise InputError(f"{name} does not begin with INDEX_RC, as KOSTRA files do. Remove it, or replace it.")
        if not duration:
            raise InputError(f"a KOSTRA file's duration is in its name, and {name} has none. {_GIVE}")
        series.add(_series(name))
        if len(series) > 1:
            raise InputError(f"it mixes KOSTRA sets ({', '.join(sorted(series))}). Give one file of the set to use.")
        cell, line = _row_of(text, cell, name)
        grid = text_grid(text.lstrip().partition("\n")[0] + "\n" + line)
        if len(grid) != 2 or (heading and heading != grid[0]):
            raise InputError(f"{name} has other columns than it should. Download it again.")
        if all(value.startswith("-99") for value in grid[1][1:]):
            raise InputError(f"cell {cell:.0f} has no values, being outside Germany. Check `idf_cell`.")
        heading, rows[duration[1]] = grid[0], grid[1][1:]
    if not rows:
        raise InputError(f"it holds no KOSTRA files. {_GIVE} Or give the one file that has your table.")
    table = [["minutes", *heading[1:]], *([minutes, *values] for minutes, values in rows.items())]
    return grid_of(table), f"KOSTRA cell {cell:.0f}, from {counted(len(rows), '[file|files]')}"


def _row_of(text: str, cell: float | None, name: str) -> tuple[float, str]:
    number = r"\d{1,9}" if cell is None else re.escape(f"{cell:.10g}")
    found = list(islice(re.finditer(_ROW.format(number), text, re.MULTILINE), 2))
    if len(found) == 1:
        return float(found[0][1]), found[0][0]
    if cell is None:
        raise InputError(
            f"{name} has a row for each cell of the KOSTRA grid. Set `idf_cell` to the INDEX_RC of your site, "
            "which DWD's grid shapefile gives."
        )
    raise InputError(f"{name} has {'several rows' if found else 'no row'} for cell {cell:.10g}. Check `idf_cell`.")


def _series(name: str) -> str:
    return re.sub(r"(\.csv|\.zip)+$", "", _DURATION.sub("D*", name), flags=re.IGNORECASE)


def _is_member(name: str) -> bool:
    return bool(_DURATION.search(name)) and name.lower().endswith((".csv", ".zip")) and not name.startswith(".")


def _files(path: Path) -> Iterator[tuple[str, bytes]]:
    try:
        if path.is_dir():
            paths = [file for file in path.iterdir() if _is_member(file.name)]
        elif _is_member(path.name):
            paths = [file for file in path.parent.iterdir() if _series(file.name) == _series(path.name)]
        else:
            paths = [path]
    except OSError as error:
        raise InputError(f"its folder cannot be listed: {error.strerror}. Check the permissions.") from None
    files = (file for each in sorted(paths) for file in _unpacked(each.name, read_bytes(str(each), "file"), 2))
    for count, file in enumerate(files):
        if count == MOST_FILES:
            raise InputError(f"it has over {MOST_FILES} files. Give the files of one KOSTRA set alone.")
        yield file


def _unpacked(name: str, data: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
    """DWD zips each file by itself, and people zip those together."""
    if not depth or not is_packed(data):
        yield name, data
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if _is_member(Path(member.filename).name)]
            if len(members) > MOST_FILES or any(member.file_size > LARGEST for member in members):
                raise InputError(
                    f"{name} holds over {MOST_FILES} files, or one over {LARGEST // 1_000_000} MB. "
                    "Check that it is the right file."
                )
            for member in members:
                with archive.open(member) as file:
                    yield from _unpacked(Path(member.filename).name, file.read(LARGEST), depth - 1)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError, ValueError):
        raise InputError(f"{name} is damaged or locked. Unzip it, or download it again.") from None
