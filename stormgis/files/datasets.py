"""What GDAL is to open for a path, and how large that may be."""

from __future__ import annotations

import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path, PurePosixPath

from pyogrio.util import vsi_path

from ..spec.errors import InputError

# Our own limits, in bytes. GDAL parses a text format whole, more than once, before it can count the features.
LARGEST_TEXT = 1_000_000_000
LARGEST_UNZIPPED = 8_000_000_000
MOST_DATASETS = 500
_TEXT = (".geojson", ".json", ".gml", ".kml")
_FORMATS = (".shp", ".gpkg", ".geojson", ".fgb", ".tab")


def datasets(path: str) -> list[str]:
    """The file itself, or those in a zip archive, in any of its folders."""
    file = Path(path)
    if path.startswith("/vsi"):
        return [path]
    if file.suffix.lower() != ".zip" or not file.is_file():
        check_name(path)
        _check_text(path, file.stat().st_size)
        if path.lower().endswith(_TEXT) and _is_utf16(file):
            raise InputError(f"{path} is in UTF-16, which GDAL does not read. Save it as UTF-8.")
        return [path]
    try:
        with zipfile.ZipFile(file) as archive:
            members = [m for m in archive.infolist() if "__MACOSX" not in m.filename]
    except (zipfile.BadZipFile, NotImplementedError):
        raise InputError(f"{path} is not a whole zip archive. Download it again, or unzip it.") from None
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{path} has a password. Unzip it, and give the layers.")
    if sum(member.file_size for member in members) > LARGEST_UNZIPPED:
        raise InputError(f"{path} holds over {LARGEST_UNZIPPED / 1e9:g} GB. Unzip it, and give only the layers.")
    inside = set()
    for member in members:
        name = PurePosixPath(member.filename.replace("\\", "/"))
        if name.suffix.lower() in _FORMATS:
            _check_text(f"{path}/{name}", member.file_size)
            inside.add(str(name))
        elif name.suffix.lower() == ".gdbtable":
            inside.add(str(name.parent).strip("."))
    if not inside or len(inside) > MOST_DATASETS:
        raise InputError(
            f"{path} holds {len(inside) or 'no'} shapefiles, GeoPackages, geodatabases or GeoJSON files. "
            "Unzip it, and give the layers."
        )
    return [f"/vsizip/{{{file.resolve()}}}/{name}" for name in sorted(inside)]


def check_name(path: str) -> None:
    """pyogrio reads a path as a URL, and would open another file than the one that is meant."""
    if not path.endswith(".zip") and vsi_path(path) != path:
        raise InputError(f"The path {path} cannot be used, since it has a '!' or a ';'. Rename the file or folder.")


def read_only(path: str) -> closing[sqlite3.Connection]:
    """A GeoPackage as a database."""
    return closing(sqlite3.connect(f"{Path(path).resolve().as_uri()}?mode=ro", uri=True))


def check_all_read(path: str, count: int) -> None:
    """GDAL passes over a GeoJSON feature whose `type` is wrong, without a word."""
    if path.lower().endswith(".geojson") and not path.startswith("/vsi"):
        drawn = len(re.findall(rb'"geometry"\s*:\s*\{', Path(path).read_bytes()))
        if drawn > count:
            raise InputError(f'{path} has {drawn} features, but only {count} have "type": "Feature". Correct the rest.')


def _is_utf16(file: Path) -> bool:
    with file.open("rb") as stream:
        return b"\0" in stream.read(4)


def _check_text(path: str, size: int) -> None:
    if path.lower().endswith(_TEXT) and size > LARGEST_TEXT:
        raise InputError(f"{path} is over {LARGEST_TEXT / 1e9:g} GB of text. Save it as a GeoPackage.")
