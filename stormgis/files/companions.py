"""The layers that belong with a result's pipes, and so follow them into the next job."""

from __future__ import annotations

import os
import sqlite3
from pathlib import Path

from ..request import Request
from ..spec.fields import LAYERS
from .carried import Carried
from .datasets import read_only
from .layers import split_source
from .locations import read_locations

_NAMES = {layer.stored for layer in LAYERS.values()} - {"pipes"}


def companions_of(request: Request, carried: Carried) -> dict[str, str]:
    """Each one's source, by its name in a result. Pipes that are neither a result's nor a new project's have none.

    The layers that the caller names come first, then those in the pipes' own GeoPackage, and then those that the pipes
    say were saved apart from them.
    """
    given = request.inputs.get("pipes", request.inputs.get("network"))
    if not isinstance(given, (str, os.PathLike)):
        return {}
    path, options = split_source(given)
    found = {}
    folder = Path(path).resolve().parent
    for name, location in read_locations(carried.held.get("companions")).items():
        for candidate in location.candidates(folder)[:1]:
            found[name] = location.source(candidate)
    found |= _in_same_file(path, options.get("layername", "pipes"))
    return {name: source for name, source in {**found, **request.companions}.items() if name in _NAMES}


def _in_same_file(path: str, pipes: str) -> dict[str, str]:
    """Only StormGIS gives pipes the field `derived`."""
    try:
        with read_only(path) as database:
            if not database.execute("SELECT 1 FROM pragma_table_info(?) WHERE name = 'derived'", (pipes,)).fetchone():
                return {}
            names = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
    except (sqlite3.Error, OSError, ValueError):
        return {}
    return {name: f"{path}|layername={name}" for (name,) in names}
