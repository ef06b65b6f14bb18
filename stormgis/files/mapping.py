"""The user's own choice of columns, and the file in which a choice is saved."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Mapping, Sequence

from ..spec.errors import InputError, suggestion
from ..spec.settings import SETTINGS
from .layers import Source
from .matching import LAYER_OF, ROLES, WATER_LAYER_OF, Match, units_of
from .notation import spelled
from .text import decode, read_bytes
from .toml import parse_toml

_SHORT = {"slope": "rec_slope", "depth": "rec_depth"}


def chosen_columns(
    fields: Mapping[str, str], sources: Sequence[Source], layer_of: Mapping[str, str]
) -> dict[str, dict[str, Match]]:
    """The ROLE=COLUMN choices, for each input. A role may name its input (`inlets.id`), and a column its unit."""
    chosen: dict[str, dict[str, Match]] = {source.role: {} for source in sources}
    # A choice for one input wins over a choice for all.
    for key, text in sorted(fields.items(), key=lambda item: "." in item[0]):
        only, _, role = key.lower().rpartition(".")
        role = _SHORT.get(role, role)
        having = [name for name, layer in layer_of.items() if role in ROLES[layer] and only in ("", name)]
        if not having:
            every = [f"{name}.{role}" if only else role for name, layer in layer_of.items() for role in ROLES[layer]]
            raise InputError(f"There is no field '{key}' to map a column to. {suggestion(key, every)}")
        able = [source for source in sources if source.role in having]
        matches = {}
        for source in able:
            if match := chosen_match(source, role, units_of(ROLES[layer_of[source.role]][role]), text):
                matches[source.role] = match
        if text and not matches and (able or not only):
            hint = suggestion(text, [name for source in able for name in source.attributes])
            raise InputError(f"No layer has the column '{text}' that was chosen for {key}. {hint}")
        for name, match in matches.items():
            chosen[name][role] = match
    return chosen


def chosen_match(source: Source, role: str, units: Collection[str], text: str) -> Match | None:
    """The COLUMN or COLUMN:UNIT that the user typed, if the layer has that column."""
    columns = {"": "", **{name.lower(): name for name in source.attributes}}
    if text.lower() in columns:
        return Match(text if text in source.attributes else columns[text.lower()])
    column, colon, unit = (part.strip() for part in text.lower().rpartition(":"))
    if not (colon and column and column in columns):
        return None
    unit = spelled(unit)
    if unit not in units:
        hint = f"Choose from: {', '.join(units)}." if units else "Give the column alone."
        raise InputError(f"'{unit}' is not a unit of {role}, in {role}={text}. {hint}")
    return Match(columns[column], unit)


def with_saved(path: str | os.PathLike[str] | None, fields: Mapping[str, str]) -> dict[str, str]:
    """The choices in a file, under those that are given."""
    if path is None:
        return dict(fields)
    text = decode(read_bytes(os.fspath(path), "field mapping"))
    try:
        table = parse_toml(text)
    except ValueError as error:
        raise InputError(f"The field mapping {path} is not TOML: {error}. Save one with --save-fields.") from None
    saved: dict[str, str] = {}
    for name, entry in table.items():
        saved |= {f"{name}.{role}": v for role, v in entry.items()} if isinstance(entry, dict) else {name: entry}
    for key, column in saved.items():
        if not isinstance(column, str):
            raise InputError(f"In the field mapping {path}, {key} is not a column's name. Put the name in quotes.")
    overridden = {_SHORT.get(key.lower(), key.lower()) for key in fields}
    return {key: column for key, column in saved.items() if key.rpartition(".")[2] not in overridden} | dict(fields)


def is_mapping(path: str | os.PathLike[str]) -> bool:
    """Whether a file chooses columns for fields, and does nothing else. A standard does not."""
    try:
        saved = with_saved(path, {})
    except InputError:
        return False
    roles = {role for layer in ROLES.values() for role in layer} | set(_SHORT)
    parts = [key.lower().rpartition(".") for key in saved]
    inputs = {*LAYER_OF, *WATER_LAYER_OF}
    # A standard may hold nothing but `material` or the like, which is both a setting and a field.
    return all(
        layer == "utilities" or (role in roles and (layer in inputs if layer else role not in SETTINGS))
        for layer, _, role in parts
    )


def as_toml(mapping: Mapping[str, Mapping[str, str]]) -> str:
    """
    >>> print(as_toml({"pipes": {"diameter": "DIA:in"}}).partition("\\n\\n")[2], end="")
    [pipes]
    diameter = "DIA:in"
    """
    lines = ['# The column of each field, with its unit after a colon. "" reads no column.']
    for name, roles in mapping.items():
        lines += ["", f"[{name}]", *(f"{role} = {json.dumps(v, ensure_ascii=False)}" for role, v in roles.items())]
    return "\n".join(lines) + "\n"
