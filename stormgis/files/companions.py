"""The layers that belong with a result's pipes, and so follow them into the next job."""

from __future__ import annotations

import os
from pathlib import Path

from ..request import Request
from ..saving.contents import layers_beside
from ..spec.fields import LAYERS
from .carried import Carried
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
    for name, location in read_locations(carried.held.get("companions")).items():
        for candidate in location.candidates(folder_of(request))[:1]:
            found[name] = location.source(candidate)
    found |= {name: f"{path}|layername={name}" for name in layers_beside(Path(path), options.get("layername", "pipes"))}
    return {name: source for name, source in {**found, **request.companions}.items() if name in _NAMES}


def folder_of(request: Request) -> Path | None:
    """The folder that the pipes are saved in, if they are."""
    given = request.inputs.get("pipes", request.inputs.get("network"))
    if not isinstance(given, (str, os.PathLike)):
        return None
    path = split_source(request.stand_ins.get(os.fspath(given), given))[0]
    return Path(path).resolve().parent if path else None
