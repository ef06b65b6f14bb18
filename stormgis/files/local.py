"""Files that a result names: whether one is safe to open, and whether it is still the same.

A result may come from anyone, and GDAL follows what a file says to other files and to servers. So a stored path is
opened only if it is a plain file on this computer, or on the result's own share, in a format that leads nowhere else.
"""

from __future__ import annotations

import hashlib
import re
import sqlite3
from html import unescape
from pathlib import Path

from ..saving.contents import quoted
from .datasets import read_only

# How each format begins: SQLite, a shapefile, FlatGeobuf, TIFF and BigTIFF in both byte orders, and Erdas Imagine.
_SIGNATURES = (
    b"SQLite format 3\0", b"\0\0\x27\x0a", b"fgb\x03fgb\0", b"fgb\x03fgb\x01", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+",
    b"EHFA_HEADER_TAG\0",
)  # fmt: skip
_SUFFIXES = (".gpkg", ".shp", ".fgb", ".tif", ".tiff", ".img")
_PLAIN_TEXT = (".asc", ".xyz", ".csv", ".txt", ".tsv", ".geojson", ".json")
_LINK = re.compile(rb'<[A-Za-z?]|"type"\s*:\s*"(?:link|url|gdal_streamed_alg)"', re.IGNORECASE)
_MOSAIC_SOURCE = re.compile(r"<SourceFilename(?: relativeToVRT=\"([01])\")?(?: shared=\"[01]\")?>([^<]*)<")
_MOSAIC_TAGS = {
    "VRTDataset", "SRS", "GeoTransform", "VRTRasterBand", "NoDataValue", "ColorInterp", "SimpleSource", "ComplexSource",
    "SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA", "Metadata", "MDI", "UnitType",
    "Offset", "Scale", "OverviewList", "Description", "UseMaskBand",
}  # fmt: skip
_SAMPLES, _SAMPLE = 64, 1 << 16  # a large file is known by this many pieces, of this many bytes


def is_local(path: Path, beside: Path | None = None) -> bool:
    """Whether a stored path may be opened. `beside` is the result's folder. A server's name is never looked up."""
    text = str(path).replace("\\", "/")
    if not path.is_absolute() or text.startswith("/vsi") or any(sign in text for sign in "|!;\0"):
        return False
    if text.startswith("//") and not (beside and path.drive and path.drive == beside.drive):
        return False
    try:
        if path.suffix.lower() == ".gdb":
            return (path / "a00000001.gdbtable").is_file()
        return path.is_file() and _leads_nowhere(path, beside)
    except (OSError, ValueError):
        return False


def _leads_nowhere(path: Path, beside: Path | None) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".vrt":
        return _is_local_mosaic(path, beside)
    with path.open("rb") as file:
        if suffix in _PLAIN_TEXT:
            return not _LINK.search(file.read(-1 if "json" in suffix else _SAMPLE))
        return suffix in _SUFFIXES and file.read(16).startswith(_SIGNATURES)


def _is_local_mosaic(path: Path, beside: Path | None) -> bool:
    """A VRT as gdalbuildvrt makes it, of local tiles."""
    text = path.read_text("utf-8")
    sources = _MOSAIC_SOURCE.findall(text)
    tags = re.findall(r"<([^/\s>][^\s/>]*)", text)
    if not set(tags) <= _MOSAIC_TAGS or len(sources) != text.lower().count("sourcefilename") / 2 or "://" in text:
        return False
    if any(sign in unescape(name) for _, name in sources for sign in ("://", "/vsi")):
        return False
    tiles = [path.parent / unescape(name) if relative == "1" else Path(unescape(name)) for relative, name in sources]
    return all(tile.suffix.lower() != ".vrt" and is_local(tile, beside) for tile in tiles)


def fingerprint(path: Path, layer: str = "") -> str:
    """A short text that changes with the data, and not with a copy, a saved style or another layer of the same file.

    It is empty for a file that cannot be read.
    """
    digest = hashlib.sha256()
    try:
        if path.suffix.lower() == ".gpkg":
            with read_only(str(path)) as database:
                database.text_factory = bytes
                listed = database.execute("SELECT table_name FROM gpkg_contents WHERE data_type != 'attributes'")
                for name in sorted(row[0].decode() for row in listed.fetchall()):
                    if layer.lower() in ("", name.lower()):
                        rows = database.execute(f"SELECT * FROM {quoted(name)}")  # nosec B608
                        while batch := rows.fetchmany(1000):
                            digest.update(repr(batch).encode())
        else:
            for part in _parts(path):
                digest.update(_sampled(part))
    except (OSError, ValueError, sqlite3.Error):
        return ""
    return digest.hexdigest()[:16]


def _parts(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(path.glob("*.gdbtable"))
    table = path.with_suffix(".DBF" if path.suffix == ".SHP" else ".dbf")
    return [path, table] if path.suffix.lower() == ".shp" and table.is_file() else [path]


def _sampled(path: Path) -> bytes:
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= _SAMPLES * _SAMPLE:
            return file.read()
        pieces = [str(size).encode()]
        for number in range(_SAMPLES):
            file.seek(number * (size - _SAMPLE) // (_SAMPLES - 1))
            pieces.append(file.read(_SAMPLE))
        return b"".join(pieces)
