"""A finished draft takes its real name, whole or not at all."""

from __future__ import annotations

import filecmp
import shutil
import sqlite3
from contextlib import closing
from itertools import count, zip_longest
from pathlib import Path

from .contents import SETTINGS, contents_at, is_database, opened, quoted, tables_of
from .documents import is_as_written
from .merging import WAIT, merge

KEPT = "{path} held work that is not StormGIS's, so a copy of it is kept as {copy}."
_BUSY = (5, 6)  # SQLITE_BUSY and SQLITE_LOCKED


def publish(draft: Path, path: Path) -> Path | None:
    """The draft must be on the same disk. Returns the copy that is kept of the old file, if the user had work in it.

    A result goes into a GeoPackage beside whatever else that holds.
    """
    contents = contents_at(path) if _is_result(draft) else None
    if contents is not None:
        has_work = bool(contents.edited)
    else:
        has_work = path.is_file() and path.stat().st_size > 0 and not (is_as_written(path) or _is_same(draft, path))
    copy = keep_copy(path, draft.parent) if has_work else None
    try:
        if contents is not None and contents.is_shared:
            merge(draft, path)
        else:
            _replace(draft, path)
    except Exception:
        if copy:
            copy.unlink()
        raise
    return copy


def _is_result(draft: Path) -> bool:
    contents = contents_at(draft)
    return contents is not None and SETTINGS in contents.ours


def _is_same(draft: Path, path: Path) -> bool:
    """Two GeoPackages of the same data differ in the times at which they were written."""
    if not (is_database(draft) and contents_at(path)):
        return filecmp.cmp(draft, path, shallow=False)
    with opened(draft) as new, opened(path) as old:
        names = [
            sorted(name for name in tables_of(one) if not name.startswith(("gpkg_", "rtree_"))) for one in (new, old)
        ]
        queries = (f"SELECT * FROM {quoted(name)}" for name in names[0])  # nosec B608
        pairs = (pair for query in queries for pair in zip_longest(new.execute(query), old.execute(query)))
        return names[0] == names[1] and all(ours == theirs for ours, theirs in pairs)


def keep_copy(path: Path, folder: Path) -> Path:
    """Under the first free name such as `plan.kept.dxf` or `plan.kept2.dxf`. It is made in a working `folder`."""
    draft = folder / f"kept{path.suffix}.part"
    if contents_at(path) is None:
        shutil.copy2(path, draft)
    else:  # with what is still in its journal
        with opened(path) as old, closing(sqlite3.connect(draft)) as new:
            old.backup(new)
    names = (path.with_name(f"{path.stem}.kept{number if number > 1 else ''}{path.suffix}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    draft.replace(copy)
    return copy


def _replace(draft: Path, path: Path) -> None:
    journals = [Path(f"{path}-{name}") for name in ("wal", "journal", "shm")]
    if not path.exists():
        for journal in journals:
            journal.unlink(missing_ok=True)
    # SQLite would apply the journal of an open file to a new one of the same name, and so corrupt it.
    if not any(journal.exists() for journal in journals[:2]):
        try:
            draft.replace(path)
            return
        except PermissionError:  # Windows, with the file open
            if path.suffix.lower() != ".gpkg":
                raise

    def give_up_if_busy(status: int, remaining: int, pages: int) -> None:
        if status in _BUSY:
            raise sqlite3.OperationalError("another program is editing it")

    with closing(sqlite3.connect(draft)) as new, closing(sqlite3.connect(path, timeout=WAIT)) as old:
        new.backup(old, progress=give_up_if_busy)
        old.execute("PRAGMA wal_checkpoint")
