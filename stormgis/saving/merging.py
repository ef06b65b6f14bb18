"""A result, written into a GeoPackage that also holds the user's own layers, tables, rasters or styles.

SQL takes no parameter for a name, so each name in a statement here is either one of ours or quoted.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from ..spec.errors import InputError
from .contents import OUR_STYLE, STYLES, Contents, columns_of, contents_of, quoted, tables_of

WAIT = 3  # seconds, for another program to finish with the file
# The tables in which a GeoPackage describes each layer, by its `table_name`.
_DESCRIPTIONS = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents")
_ALSO_NAMED_IN = ("gpkg_data_columns", "gpkg_metadata_reference")
_REFERENCES = "gpkg_spatial_ref_sys"


def check_names(path: Path, contents: Contents, names: Iterable[str]) -> None:
    """Refuse to write a layer in the place of one of the user's."""
    wanted = {name.lower() for name in names}
    if taken := [f"`{name}`" for name in contents.theirs if name.lower() in wanted]:
        raise InputError(
            f"{path} has {', '.join(taken)} of your own, and the result would take that name. Choose another file, or "
            "rename yours."
        )


def merge(draft: Path, path: Path) -> None:
    """In one transaction, so that the file has either the earlier result or this one. Nothing else in it is touched."""
    with closing(sqlite3.connect(path, timeout=WAIT, isolation_level=None)) as database:
        database.execute("ATTACH ? AS draft", (str(draft),))
        database.execute("BEGIN IMMEDIATE")
        contents = contents_of(database)
        names = [name for (name,) in database.execute("SELECT table_name FROM draft.gpkg_contents")]
        check_names(path, contents, names)
        for name in contents.ours:
            _drop(database, name)
        for name in _DESCRIPTIONS:
            if name not in tables_of(database):
                _create(database, name, "table")
        for name in names:
            if name != STYLES or STYLES not in tables_of(database):
                _copy(database, name)
            else:
                _add_styles(database)
        database.execute("COMMIT")
        database.execute("PRAGMA main.wal_checkpoint")


def _drop(database: sqlite3.Connection, name: str) -> None:
    tables = tables_of(database)
    for index in _indexes(database, "main", name):
        database.execute(f"DROP TABLE main.{quoted(index)}")
    database.execute(f"DROP TABLE main.{quoted(name)}")
    for table in (table for table in (*_ALSO_NAMED_IN, *reversed(_DESCRIPTIONS)) if table in tables):
        database.execute(f"DELETE FROM main.{table} WHERE lower(table_name) = lower(?)", (name,))  # nosec B608
    if STYLES in tables:
        database.execute("DELETE FROM main.layer_styles WHERE f_table_name = ? AND description = ?", (name, OUR_STYLE))


def _indexes(database: sqlite3.Connection, schema: str, name: str) -> list[str]:
    """A layer's spatial index, if it has one."""
    possible = [f"rtree_{name}_{column}" for column in columns_of(database, name, schema)]
    query = f"SELECT name FROM {schema}.sqlite_master WHERE type = 'table' AND sql LIKE 'CREATE VIRTUAL%'"  # nosec B608
    return [index for (index,) in database.execute(query).fetchall() if index in possible]


def _create(database: sqlite3.Connection, table: str, kind: str) -> None:
    query = "SELECT sql FROM draft.sqlite_master WHERE tbl_name = ? AND type = ? AND sql IS NOT NULL"
    for (statement,) in database.execute(query, (table, kind)).fetchall():
        database.execute(statement)


def _copy(database: sqlite3.Connection, name: str) -> None:
    """The triggers come last, since they call functions that only GDAL has."""
    for table in (name, *_indexes(database, "draft", name)):
        _create(database, table, "table")
        database.execute(f"INSERT INTO main.{quoted(table)} SELECT * FROM draft.{quoted(table)}")  # nosec B608
    for table in _DESCRIPTIONS:
        if columns := ", ".join(columns_of(database, table, "draft")):
            copy = f"INSERT OR REPLACE INTO main.{table} ({columns}) SELECT {columns} FROM draft.{table}"  # nosec B608
            database.execute(f"{copy} WHERE table_name = ?", (name,))
    query = "SELECT column_name, srs_id FROM draft.gpkg_geometry_columns WHERE table_name = ?"
    for column, number in database.execute(query, (name,)).fetchall():
        if (own := _reference(database, number)) != number:
            _renumber(database, name, column, own)
    _create(database, name, "trigger")


def _reference(database: sqlite3.Connection, number: int) -> int:
    """The file's number for a CRS of the draft. One that has no code may have another number there."""
    shared = [name for name in columns_of(database, _REFERENCES, "draft") if name in columns_of(database, _REFERENCES)]
    query = f"SELECT {', '.join(shared)} FROM draft.{_REFERENCES} WHERE srs_id = ?"  # nosec B608
    row = dict(zip(shared, database.execute(query, (number,)).fetchone()))
    same = database.execute(
        "SELECT srs_id FROM main.gpkg_spatial_ref_sys WHERE definition = :definition AND srs_name = :srs_name OR "
        "(upper(organization) = 'EPSG' AND :organization = 'EPSG' AND organization_coordsys_id = "
        ":organization_coordsys_id) ORDER BY srs_id != :srs_id",
        row,
    ).fetchone()
    if same:
        return int(same[0])
    taken = [one for (one,) in database.execute("SELECT srs_id FROM main.gpkg_spatial_ref_sys")]
    row["srs_id"] = max(taken) + 1 if number in taken else number
    row.update({name: "undefined" for name in columns_of(database, _REFERENCES) if name == "definition_12_063"})
    marks = ", ".join("?" * len(row))
    database.execute(f"INSERT INTO main.{_REFERENCES} ({', '.join(row)}) VALUES ({marks})", [*row.values()])  # nosec B608
    return int(row["srs_id"])


def _renumber(database: sqlite3.Connection, name: str, column: str, number: int) -> None:
    """Each geometry has the number of its CRS in bytes 4 to 7, in the byte order that bit 0 of byte 3 gives."""

    def renumbered(blob: bytes | None) -> bytes | None:
        return blob and blob[:4] + struct.pack("<i" if blob[3] & 1 else ">i", number) + blob[8:]

    database.create_function("renumbered", 1, renumbered)
    database.execute(f"UPDATE main.{quoted(name)} SET {quoted(column)} = renumbered({quoted(column)})")  # nosec B608
    for table in ("gpkg_contents", "gpkg_geometry_columns"):
        database.execute(f"UPDATE main.{table} SET srs_id = ? WHERE table_name = ?", (number, name))  # nosec B608


def _add_styles(database: sqlite3.Connection) -> None:
    """A style of the user's keeps its name, and stays the default."""
    theirs = database.execute("SELECT f_table_name, styleName, useAsDefault FROM main.layer_styles").fetchall()
    named, shown = {(table, name) for table, name, _ in theirs}, {table for table, _, default in theirs if default}
    columns = [name for name in columns_of(database, STYLES, "draft")[1:] if name in columns_of(database, STYLES)]
    listed, marks = ", ".join(columns), ", ".join("?" * len(columns))
    for values in database.execute(f"SELECT {listed} FROM draft.layer_styles").fetchall():  # nosec B608
        row = dict(zip(columns, values))
        row["useAsDefault"] = row["useAsDefault"] and row["f_table_name"] not in shown
        if (row["f_table_name"], row["styleName"]) not in named:
            database.execute(f"INSERT INTO main.layer_styles ({listed}) VALUES ({marks})", [*row.values()])  # nosec B608
