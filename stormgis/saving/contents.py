"""Whose each part of a GeoPackage is."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from ..spec.fields import LAYERS

SETTINGS, STYLES = "stormgis_settings", "layer_styles"
OUR_STYLE = "StormGIS"  # the description of a style that StormGIS stored
_OUR_TABLES = (SETTINGS, "swmm_kept")
_SYSTEM = ("gpkg_", "rtree_", "sqlite_")
_DRAWN = ("manholes", "nodes", "catchments")


@dataclass(frozen=True)
class Contents:
    """`ours` are the tables of an earlier result, and the user has since `edited` some.

    `theirs` is every other layer, table, raster and view. `has_styles` says that the user has saved a style.
    """

    ours: list[str] = field(default_factory=list)
    edited: list[str] = field(default_factory=list)
    theirs: list[str] = field(default_factory=list)
    has_styles: bool = False

    @property
    def is_shared(self) -> bool:
        return bool(self.theirs or self.has_styles)


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def opened(path: Path) -> closing[sqlite3.Connection]:
    """For reading only. A file that QGIS left in WAL mode, and that nobody has open, is read without making a log."""
    with path.open("rb") as file:
        is_idle = file.read(19)[18:] == b"\2" and not Path(f"{path}-wal").exists()
    return closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable={int(is_idle)}", uri=True))


def quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def tables_of(database: sqlite3.Connection) -> list[str]:
    return [name for (name,) in database.execute("SELECT name FROM main.sqlite_master WHERE type IN ('table', 'view')")]


def columns_of(database: sqlite3.Connection, table: str, schema: str = "main") -> list[str]:
    return [row[1] for row in database.execute(f"PRAGMA {schema}.table_info({quoted(table)})")]


def contents_at(path: Path) -> Contents | None:
    """None for a file that is absent, or no GeoPackage that can be read."""
    if not is_database(path):
        return None
    try:
        with opened(path) as database:
            return contents_of(database)
    except sqlite3.OperationalError as error:
        if "no such" not in str(error):  # such as a lock, which says nothing of what the file holds
            raise
    except sqlite3.DatabaseError:
        pass
    return None


def contents_of(database: sqlite3.Connection) -> Contents:
    changed = dict(database.execute("SELECT table_name, last_change FROM main.gpkg_contents").fetchall())
    tables = [name for name in tables_of(database) if name in changed or not name.lower().startswith(_SYSTEM)]
    styles = []
    if STYLES in tables:
        styles = database.execute("SELECT f_table_name, styleName, description FROM main.layer_styles").fetchall()
        tables.remove(STYLES)
    # One layer of a result, saved apart, has no settings. Nor has a new project, whose layers are the user's.
    is_result = SETTINGS in tables or len(tables) == 1
    kinds = {table: style for table, style, _ in styles if is_result and _is_as_written(database, table, style)}
    ours = [name for name in tables if name in kinds or (name in _OUR_TABLES and SETTINGS in tables)]
    written = changed.get(SETTINGS) or changed.get(STYLES) or ""  # these come last
    edited = [name for name in ours if name in kinds and (changed.get(name) or "") > written]
    has_styles = any(description != OUR_STYLE for _, _, description in styles)
    return Contents(ours, edited, [name for name in tables if name not in ours], has_styles)


def _is_as_written(database: sqlite3.Connection, table: str, style: str) -> bool:
    """A result's layer has a style that is named for its kind. One that the user put in its place lacks its fields."""
    return style in LAYERS and has_our_fields(style, columns_of(database, table or ""))


def layers_beside(path: Path, pipes: str) -> list[str]:
    """The layers of a GeoPackage that belong with its layer of `pipes`, if that is a result's or a new project's.

    Only StormGIS gives pipes the field `derived`. Structures and catchments may be the user's own drawing.
    """
    try:
        with opened(path) as database:
            if "derived" not in columns_of(database, pipes):
                return []
            tables = [name for name in tables_of(database) if name != "pipes"]
            return [name for name in tables if name in _DRAWN or is_result_layer(name, columns_of(database, name))]
    except (sqlite3.Error, OSError, ValueError):
        return []


def is_result_layer(name: str, columns: list[str]) -> bool:
    """Whether a layer with this name in a result would have these columns."""
    return any(has_our_fields(kind, columns) for kind, layer in LAYERS.items() if layer.stored == name)


def has_our_fields(layer: str, columns: list[str]) -> bool:
    """Whether these are the columns of such a layer of a result, of this release or another."""
    computed = {one.name for one in LAYERS[layer].fields if not (one.input or one.rare)}
    return 2 * len(computed & set(columns)) > len(computed)
