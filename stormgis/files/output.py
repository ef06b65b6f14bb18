"""Any file that a job writes: checked before the work, and then written whole or not at all."""

from __future__ import annotations

import logging
import os
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from ..disk import ran_out_of_room, working_folder
from ..saving.contents import contents_at
from ..saving.documents import seal
from ..saving.merging import check_names
from ..saving.publishing import KEPT, publish
from ..spec.errors import InputError
from ..spec.jobs import RESULT, Output
from .datasets import check_name
from .mapping import is_mapping

log = logging.getLogger("stormgis")


def check_output(path: Path, inputs: Iterable[str], output: Output = RESULT, layers: Iterable[str] = ()) -> None:
    """Refuse before the work is done, not after. `layers` are the names that a result is sure to take."""
    check_name(str(path))
    try:
        if path.suffix.lower() not in output.suffixes or path.is_dir():
            fault = "must be a GeoPackage" if output is RESULT else "is not of a format that can be written"
            raise InputError(
                f"The output {path} {fault}. Give a file name that ends in {' or '.join(output.suffixes)}."
            )
        if path.exists() and any(os.path.exists(name) and path.samefile(name) for name in inputs):  # noqa: PTH110
            raise InputError(f"The output {path} is also an input, and inputs are never changed. Choose another name.")
        with tempfile.TemporaryFile(dir=path.parent):
            pass
        if output is RESULT and (contents := contents_at(path)):
            check_names(path, contents, layers)
    except (OSError, sqlite3.Error) as error:
        raise _unwritable(path, error) from None


def check_mapping_output(path: Path) -> None:
    """The same for a field mapping, whose suffix keeps it from taking a layer's place."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"The field mapping {path} must be a TOML file. Give a file name that ends in .toml.")
    try:
        if path.exists() and not is_mapping(path):
            raise InputError(
                f"{path} exists and is no field mapping, so saving one there would destroy it. Choose another name."
            )
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: Exception | str) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(
        f"Cannot write {path}: {reason}. Choose a folder that exists, that you may write to and that has room, "
        "and close the file in other programs."
    )


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A place to write a file, which takes its real name only once it is complete, and costs the user no work."""
    try:
        with working_folder(path.parent) as folder:
            draft = folder / f"draft{path.suffix.lower()}"
            try:
                yield draft
                seal(draft)
                with draft.open("r+b") as file:
                    os.fsync(file.fileno())  # a network drive may say only now that it is full
                if copy := publish(draft, path):
                    log.warning("%s", KEPT.format(path=path, copy=copy.name))
            except Exception as error:  # each library has a way of its own to fail on a full disk
                if not isinstance(error, InputError) and ran_out_of_room(folder, str(error)):
                    raise _unwritable(path, "No space left on the disk") from None
                raise
    except (OSError, sqlite3.Error, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise _unwritable(path, error) from None
