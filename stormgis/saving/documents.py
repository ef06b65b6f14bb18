"""Whether a file that is no GeoPackage is just as StormGIS wrote it."""

from __future__ import annotations

import hashlib
import re
import zipfile
from pathlib import Path

_IN_MARKUP = b"<!-- %s -->\n"
_COMMENTS = {".inp": b";%s\n", ".toml": b"# %s\n", ".html": _IN_MARKUP, ".xml": _IN_MARKUP, ".svg": _IN_MARKUP}
_SEAL = b"Written by StormGIS %s"
# What a format with no room for a last line says of its maker, until another program saves it.
_MAKERS = {
    ".pdf": rb"/Creator \(StormGIS\)\s+/Producer \(Matplotlib",
    ".png": rb"Creator\0StormGIS",
    ".rpt": rb"\A\s*(?:EPA STORM WATER MANAGEMENT MODEL|OWA SWMM)",
}


def seal(path: Path) -> None:
    """Give a file a comment that holds a digest of the rest, so that any later edit shows."""
    suffix = path.suffix.lower()
    if suffix in _COMMENTS:
        data = path.read_bytes()
        end = b"" if data.endswith(b"\n") else b"\n"
        with path.open("ab") as file:
            file.write(end + _last_line(path, data + end))
    elif suffix == ".dxf":
        data = path.read_bytes()
        path.write_bytes(_first_lines(data) + data)
    elif suffix == ".xlsx":
        with zipfile.ZipFile(path, "a") as archive:
            archive.comment = _of_workbook(archive)


def _seal_of(body: bytes) -> bytes:
    return _SEAL % hashlib.sha256(body.replace(b"\r\n", b"\n")).hexdigest()[:12].encode()


def _first_lines(drawing: bytes) -> bytes:
    """Group code 999 is a comment in a DXF."""
    end = b"\r\n" if b"\r\n" in drawing[:100] else b"\n"
    return b"999" + end + _seal_of(drawing) + end


def _of_workbook(archive: zipfile.ZipFile) -> bytes:
    return _seal_of(repr([(entry.filename, entry.CRC) for entry in archive.infolist()]).encode())


def _last_line(path: Path, body: bytes) -> bytes:
    return _COMMENTS[path.suffix.lower()] % _seal_of(body)


def is_as_written(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        return _is_our_workbook(path)
    if suffix in _COMMENTS:
        data = path.read_bytes().replace(b"\r\n", b"\n")
        body = data[: data.rfind(b"\n", 0, -1) + 1]
        return data[len(body) :] == _last_line(path, body)
    if suffix == ".dxf":
        data = path.read_bytes()
        drawing = data.split(b"\n", 2)[-1]
        return data == _first_lines(drawing) + drawing
    if suffix not in _MAKERS:
        return False
    data = path.read_bytes()
    is_marked_up = suffix == ".pdf" and data.count(b"%%EOF") > 1  # a reader saves its notes after the end
    return bool(re.search(_MAKERS[suffix], data)) and not is_marked_up


def _is_our_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _of_workbook(archive)
    except zipfile.BadZipFile:
        return False
