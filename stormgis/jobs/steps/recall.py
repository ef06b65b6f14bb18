"""The inputs that a run takes from an earlier result: the layers beside its pipes, and the files that it names."""

from __future__ import annotations

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...files.companions import folder_of
from ...files.layers import split_source
from ...files.local import fingerprint
from ...files.locations import Location, lasting_folder, locate, read_locations, stored_locations
from ...request import Request

log = logging.getLogger("stormgis")

# The result holds the whole of any other input, such as its rainfall and prices.
RECALLED = (
    "dem", "buildings", "streets", "curbs", "boundary", "land_use", "imperviousness", "loads", "utilities", "curves",
)  # fmt: skip
NO_INPUT = "none"  # in place of a file, this makes a result forget that input


@dataclass(frozen=True)
class Recalled:
    """`found` has the source of each remembered input that is used again. The others are `lost`, and `changed` has the
    path of those that are there but hold other data. The user has asked to do without those that are `forgotten`.

    `folder` is the earlier result's.
    """

    locations: dict[str, Location] = field(default_factory=dict)
    folder: Path | None = None
    found: dict[str, str] = field(default_factory=dict)
    lost: set[str] = field(default_factory=set)
    changed: dict[str, Path] = field(default_factory=dict)
    forgotten: set[str] = field(default_factory=set)


def recall(request: Request, stored: Any, unwanted: Collection[str]) -> Recalled:
    """Look for the inputs that an earlier result was made from, and that are not given again."""
    forgotten = {role for role in RECALLED if _is_none(request.inputs.get(role))}
    locations = {role: one for role, one in read_locations(stored).items() if role not in forgotten}
    recalled = Recalled(locations, folder_of(request), forgotten=forgotten)
    for role in (role for role in RECALLED if role in locations and role not in (*request.inputs, *unwanted)):
        location = locations[role]
        candidates = location.candidates(recalled.folder)
        same = (path for path in candidates if fingerprint(path, location.layer) == location.fingerprint)
        if path := next(same, None):
            recalled.found[role] = location.source(path)
            log.info("`%s` is %s, as in the earlier result.", role, recalled.found[role])
            continue
        recalled.lost.add(role)
        if candidates:
            recalled.changed[role] = candidates[0]
        else:
            where = f"cannot be opened at {location.path}" if location.path else "had no file"
            log.info("The earlier result's `%s` %s, so the result keeps what that gave.", role, where)
    return recalled


def _is_none(given: Any) -> bool:
    return isinstance(given, str) and given.strip().lower() == NO_INPUT


def with_recalled(request: Request, recalled: Recalled, companions: Mapping[str, str]) -> Request:
    """The request, as if the user had given all these."""
    inputs = {role: given for role, given in request.inputs.items() if role not in recalled.forgotten}
    points = "nodes" if "mains" in request.job.layers else "manholes"
    # Structures that are given in layers of their own take the place of the result's, which would repeat them.
    has_points = {points, "inlets", "outfalls", "hydrants", "valves"} & set(inputs)
    if "network" not in inputs:
        for role in (role for role in (points, "catchments") if role in companions and role not in inputs):
            if role != points or not has_points:
                inputs[role] = companions[role]
                log.info("%s is used, as it belongs with the pipes.", companions[role])
    fields = {
        f"{role}.{name}": column for role in recalled.found for name, column in recalled.locations[role].columns.items()
    }
    return replace(request, inputs={**inputs, **recalled.found}, fields={**fields, **request.fields})


def locations_of(request: Request, recalled: Recalled, columns: Mapping[str, Mapping[str, str]]) -> dict[str, Any]:
    """Where each input of this run is, and each that it passes on, as the result stores it."""
    home = lasting_folder(request.output.parent, request.stand_ins) if request.output else None
    locations = {}
    for role, earlier in recalled.locations.items():
        expected = recalled.folder / earlier.relative if recalled.folder and earlier.relative else None
        locations[role] = earlier.seen_from(home, expected)
    for role in (role for role in (*RECALLED, "idf", "prices") if role in request.inputs):
        if role in recalled.found:
            location = replace(recalled.locations[role], path=split_source(recalled.found[role])[0])
        else:
            location = locate(request.inputs[role], request.stand_ins)
        locations[role] = replace(location, columns=columns.get(role, location.columns)).seen_from(home)
    return stored_locations(locations)
