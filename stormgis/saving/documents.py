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
    ".dxf": rb"(?s)\$LASTSAVEDBY\s+1\s+ezdxf\s.*\sSTORMGIS\s",
    ".pdf": rb"/Creator \(StormGIS\)\s+/Producer \(Matplotlib",
    ".png": rb"Creator\0StormGIS",
    ".rpt": rb"\A\s*(?:EPA STORM WATER MANAGEMENT MODEL|OWA SWMM)",
}


def seal(path: Path) -> None:
    """End a text file with a comment that holds a digest of the rest, so that any later edit shows."""
    if path.suffix.lower() in _COMMENTS:
        data = path.read_bytes()
        end = b"" if data.endswith(b"\n") else b"\n"
        with path.open("ab") as file:
            file.write(end + _last_line(path, data + end))


def _last_line(path: Path, body: bytes) -> bytes:
    digest = hashlib.sha256(body.replace(b"\r\n", b"\n")).hexdigest()[:12].encode()
    return _COMMENTS[path.suffix.lower()] % (_SEAL % digest)


def is_as_written(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        return _is_our_workbook(path)
    if suffix in _COMMENTS:
        data = path.read_bytes().replace(b"\r\n", b"\n")
        body = data[: data.rfind(b"\n", 0, -1) + 1]
        return data[len(body) :] == _last_line(path, body)
    if suffix not in _MAKERS:
        return False
    data = path.read_bytes()
    is_marked_up = suffix == ".pdf" and data.count(b"%%EOF") > 1  # a reader saves its notes after the end
    return bool(re.search(_MAKERS[suffix], data)) and not is_marked_up


def _is_our_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            maker, program = (archive.read(f"docProps/{name}.xml") for name in ("core", "app"))
    except (zipfile.BadZipFile, KeyError):
        return False
    return b">StormGIS<" in maker and b"lastModifiedBy" not in maker and b"Openpyxl" in program
