"""From the user's layers to tables of SI values on the plane."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import chain

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..arrays import Array, ratio
from ..network.findings import Findings
from ..network.plane import Plane
from ..network.table import END_IDS, Table, known
from ..spec.fields import LAYERS
from .codes import read_ids, read_left_out, read_words
from .derived import drawn_mark
from .draft import Draft
from .layers import Source
from .levels import read_levels
from .mapping import chosen_columns
from .matching import LAYER_OF, Match
from .other_inverts import read_slopes
from .sizes import SIZE_ROLES, read_sizes
from .typed import read_typed
from .values import is_nines, limits, middle, mostly, texts

log = logging.getLogger("stormgis")

_KIND_OF = {"inlets": "inlet", "outfalls": "outfall", "hydrants": "hydrant", "valves": "valve"}
# These are read with others, which confirm them.
_READ_TOGETHER = (
    "id", *END_IDS, "left_out", *SIZE_ROLES, "rim", "invert", "invert_up", "invert_dn", "tailwater",
    "depth_up", "depth_dn", "rec_depth", "rec_slope",
)  # fmt: skip
# A column of these may be in percent.
_RATIOS = ("long_slope", "x_slope", "clogging", "imperv")
_USUAL_N = (0.008, 0.035)  # our own limits, within which a column named `Roughness` is Manning's n


@dataclass(frozen=True)
class Original:
    """What the user gave, to be written back beside the results. Rows are those of `Table.row`.

    `ours` marks features of an earlier result, and `as_read` has the fields of their columns before any job.
    """

    attributes: pd.DataFrame
    ours: Array
    as_read: Table


@dataclass(frozen=True)
class Reading:
    """`tables` and `originals` are by layer. `fields` is the column of each role, by input.

    Beside their fields, tables have `aside` (left out), `unread` (a value was reported as unusable), `by_z`
    (inverts belong to the ends of the line as drawn) and `own_id` (the id in its own layer).
    """

    tables: dict[str, Table]
    originals: dict[str, Original]
    fields: dict[str, dict[str, str]]


def read_tables(
    sources: Sequence[Source], fields: Mapping[str, str], plane: Plane, crs: CRS, findings: Findings
) -> Reading:
    """One table for each layer, from all its sources. `crs` is for those that have none."""
    layers = start_drafts(sources, fields, LAYER_OF, plane, crs, findings)
    (pipes,), structures = layers["pipes"], layers["manholes"]
    read_sizes(pipes)
    read_levels(pipes, structures)
    read_slopes(pipes)
    return finish_drafts(layers)


def start_drafts(
    sources: Sequence[Source],
    fields: Mapping[str, str],
    layer_of: Mapping[str, str],
    plane: Plane,
    crs: CRS,
    findings: Findings,
) -> dict[str, list[Draft]]:
    """The drafts of each layer, with their ids and plain fields read. The first two layers are links and nodes."""
    chosen = chosen_columns(fields, sources, layer_of)
    layers: dict[str, list[Draft]] = {layer: [] for layer in layer_of.values()}
    for source in sources:
        layer = layer_of[source.role]
        table = Table(LAYERS[layer].fields, len(source.shapes), layer)
        table.row = sum(len(draft.table) for draft in layers[layer]) + np.arange(len(table))
        table.key = table.row.copy()
        table.geometry = plane.shapes_from(source.crs or crs, source.shapes)
        layers[layer].append(Draft(source, table, chosen[source.role], findings))
    (pipes,), nodes, *_ = layers.values()
    read_ids(pipes, nodes)
    for draft in chain(*layers.values()):
        _read_plain_fields(draft)
    return layers


def finish_drafts(layers: dict[str, list[Draft]]) -> Reading:
    drafts = list(chain(*layers.values()))
    for draft in drafts:
        _read_record(draft)
        _tell(draft)
    tables = {layer: _joined(layer, parts) for layer, parts in layers.items()}
    originals = {layer: _original(tables[layer], parts) for layer, parts in layers.items()}
    used = {d.source.role: {role: str(match) for role, match in {**d.chosen, **d.used}.items()} for d in drafts}
    return Reading(tables, originals, used)


def _original(table: Table, drafts: Sequence[Draft]) -> Original:
    attributes = _merged([draft.source.attributes for draft in drafts])
    ours = np.concatenate([np.zeros(0, bool), *(draft.record.ours for draft in drafts)])
    return Original(attributes, ours, table.copied(name.lower() for name in attributes))


def _read_plain_fields(draft: Draft) -> None:
    table = draft.table
    if table.name == "catchments":
        read_words(draft, "id")
    else:
        read_left_out(draft)
    for role, field in draft.roles.items():
        if role in _READ_TOGETHER or not field.input:
            continue
        if field.kind in ("text", "switch", "maybe"):
            read_words(draft, role)
        elif match := draft.pick(role, partial(_fault, draft, role)):
            typed, values = draft.amounts(role, match).value, draft.numbers(role, match)
            if role in _RATIOS and not match.unit and not draft.is_result and middle(values) > limits(role)[1]:
                values = np.where(draft.amounts(role, match).value == values, values / 100, values)
                draft.note(f"{match.column} is read as percent.")
            is_impossible = (values < limits(role)[0]) | (values > limits(role)[1])
            missing = is_nines(typed) & (is_impossible | (not draft.is_stated(role, match)))
            if role in ("population", "basements"):
                missing &= typed != 999  # a likely count
            if role == "length":
                missing |= is_nines(typed) & (values > 2 * shapely.length(table.geometry)) & ~draft.record.ours
            table.columns[role] = draft.checked(role, values, missing)
    if draft.source.role in _KIND_OF:
        table.kind[~known(table.kind)] = _KIND_OF[draft.source.role]


def _fault(draft: Draft, role: str, match: Match) -> str:
    """Why a column's values are not those of the role that its name suggests."""
    values, table = draft.numbers(role, match), draft.table
    if role == "n" and match.weak:
        fits = match.column != "roughness" and _USUAL_N[0] <= middle(values[values > 0]) <= _USUAL_N[1]
        return "" if fits else "it is another coefficient"
    if role == "hw_c" and match.weak:
        return "" if limits(role)[0] <= middle(values[values > 0]) <= limits(role)[1] else "it is another coefficient"
    if role == "length" or (role, table.name) == ("area", "catchments"):
        drawn = (shapely.length if role == "length" else shapely.area)(table.geometry)
        scale = ratio(values, drawn, np.nan)
        usual = middle(scale := scale[scale > 0])
        # Measured from the geometry, but in other units or on a map that is not true.
        steady = len(scale) > 2 and match.column != role and mostly(np.abs(scale / usual - 1) < 0.02, 0.8)
        is_square_unit = role == "area" and np.isclose(usual, (1e4, 43560), rtol=0.02).any()
        if is_square_unit or (usual > 1000 and match.column != role) or (steady and abs(usual - 1) > 0.1):
            return f"it is {usual:.4g} times that of the geometry"
    return ""


def _read_record(draft: Draft) -> None:
    """What a result says of where its values came from."""
    table, record = draft.table, draft.record
    if table.name == "catchments":
        table.outline = record.number("outline")
    for name, column in draft.source.attributes.items() if draft.is_result else ():
        role = name.lower()
        if role in ("governs", "source") and role in table.columns:
            table.columns[role] = texts(column)
        elif role not in draft.used or draft.used[role].column != name:
            continue
        table.filled[role] = record.filled(role, column)
        read_typed(table, record, role, column)
        if (drawn := record.number(drawn_mark(role)) > 0).any():
            table.filled[drawn_mark(role)] = drawn & table.filled[role]


def _tell(draft: Draft) -> None:
    used = [f"{role} = {draft.used[role]}" for role in draft.roles if role in draft.used]
    if any(str(match).lower() != role for role, match in draft.used.items()):
        log.info("Fields of %s: %s", draft.source.label, ", ".join(used))
    for level, text in draft.notes:
        log.log(level, "%s: %s", draft.source.label, text)


def _joined(layer: str, drafts: Sequence[Draft]) -> Table:
    if drafts:
        return reduce(Table.joined, (draft.table for draft in drafts))
    empty = Table(LAYERS[layer].fields, 0, layer)
    empty.geometry, empty.own_id = np.empty((2, 0), object)
    empty.aside, empty.unread = np.empty((2, 0), bool)
    return empty


def _merged(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """The frames' rows together. Columns whose names differ only in case are one, as they are in a GeoPackage."""
    spelling: dict[str, str] = {}
    renamed = []
    for frame in frames:
        names: list[str] = []
        for name in frame:
            while name.lower() in map(str.lower, names):
                name += "_"
            names.append(spelling.setdefault(name.lower(), name))
        renamed.append(frame.set_axis(names, axis=1))
    if len(frames) > 1:
        return pd.concat([nullable(frame) for frame in renamed], ignore_index=True)
    return renamed[0] if renamed else pd.DataFrame()


def nullable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with whole numbers and switches that stay so when rows of nulls are added."""
    whole = [name for name, dtype in frame.dtypes.items() if dtype.kind in "iub"]
    return frame.astype({name: frame[name].convert_dtypes().dtype for name in whole})
