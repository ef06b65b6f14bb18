"""Other utilities: where they cross the pipes, and how far each pipe keeps from them."""

from __future__ import annotations

import logging
from collections.abc import Mapping

import numpy as np
import shapely
from pyproj import CRS

from ...analysis.conduits import is_ditch
from ...arrays import Array, leader, mask_of
from ...files.layers import Source
from ...files.utilities import BELOW_TOP, read_utilities
from ...files.values import is_nines, numbers, texts
from ...network.crossings import Crossings
from ...network.findings import Findings
from ...network.meeting import Meetings, meetings
from ...network.model import Network
from ...network.plane import Plane
from ...network.table import Table, known
from ...spec.errors import InputError
from ...spec.fields import CROSSINGS
from ...spec.resolved import Settings
from ...spec.units import Units
from ...spec.wording import counted

log = logging.getLogger("stormgis")

# In metres, and our own limits.
REACH = 1.0  # a point this near a pipe crosses it
FARTHEST = 30.0  # a level farther from the ground is on another datum, or a slip
ZERO = 5.0  # a level of exactly zero that is farther from the ground stands for none


def find_crossings(
    source: Source, chosen: Mapping[str, str], network: Network, plane: Plane, crs: CRS, settings: Settings
) -> tuple[Table, dict[str, str]]:
    """Set `network.crossings` from utilities, or from the crossings of a result. Also gives the columns used."""
    is_carried, units = source.role == "crossings", settings.units
    if (shapely.get_dimensions(source.shapes) == 2).any():
        raise InputError(f"{source.label} holds polygons, but utilities must be lines or points. Give centrelines.")
    z = shapely.get_coordinates(source.shapes, include_z=True)[:, 2]
    z = np.where(is_nines(z) | (z == 0), np.nan, z) * units.factor("length")
    shapes = plane.shapes_from(source.crs or crs, source.shapes)
    met = meetings(network.pipes.geometry, shapes, z, 0.01 if is_carried else REACH)
    used: dict[str, str] = {}
    if is_carried:
        table = _carried(source, met, network, settings)
    else:
        utilities, used = read_utilities(source, chosen, units)
        table = _placed(met, network)
        _take_levels(table, utilities.take(met.other), met, settings)
        times = counted(len(table), "[time|times]")
        log.log(logging.INFO if len(table) else logging.WARNING, "%s crosses the pipes %s.", source.label, times)

    if settings.utility_cover is not None:
        table.source[np.isnan(table.top) & known(table.ground)] = "assumed"
        table.top = np.where(np.isnan(table.top), table.ground - settings.utility_cover, table.top)
    table.bottom = table.top - np.nan_to_num(table.size)
    table.clearance = np.where(known(table.own_clear), table.own_clear, settings.utility_clearance)
    # A force main or a siphon does not run straight between its inverts.
    table.judged = known(table.top) & ~np.isin(network.pipes.flow_type[table.on], ("force_main", "siphon"))
    part = table.take(table.judged)
    band = part.bottom - part.clearance, part.top + part.clearance
    network.crossings = Crossings(part.on, part.along, *band, part.clearance, part.utility)
    return table, used


def _placed(met: Meetings, network: Network) -> Table:
    table, ground = Table(CROSSINGS, len(met.pipe), "crossings"), network.ground
    table.on, table.along = met.pipe, met.along
    table.geometry = shapely.line_interpolate_point(network.pipes.geometry[met.pipe], met.along, normalized=True)
    if len(table):
        table.ground = np.interp(2 * met.pipe + met.along, 2 * ground.pipe + ground.along, ground.level)
    return table


def _take_levels(table: Table, utilities: Table, met: Meetings, settings: Settings) -> None:
    """A level wins over a depth, and that over Z. Levels at both ends win over one for all."""
    table.utility, table.kind = utilities.id, utilities.kind
    table.size, table.own_clear = utilities.size, utilities.clearance
    size, ground = np.nan_to_num(table.size), table.ground

    def credible(level: Array) -> Array:
        return np.where(np.abs(level - ground) > np.where(level == 0, ZERO, FARTHEST), np.nan, level)

    def here(role: str) -> Array:
        up, dn, one = (utilities.columns[role + end] for end in ("_up", "_dn", ""))
        if role == "cover":
            return np.where(known(up + dn), up + (dn - up) * met.share, one)
        up, dn = (np.where(end == 0, credible(end), end) for end in (up, dn))
        return credible(np.where(known(up + dn), up + (dn - up) * met.share, one))

    tops = [here(role) + below * size for role, below in BELOW_TOP.items()]
    tops += [ground - here("cover"), credible(met.z) + BELOW_TOP[settings.utility_z] * size]
    found = [known(top) for top in tops]
    table.top = np.select(found, tops, np.nan)
    table.source = np.select(found, [*BELOW_TOP, "cover", "z"], "").astype(object)
    if (table.source == "z").any():
        log.info("The Z of a utility is taken as its %s. Set `utility_z` if it is not.", settings.utility_z)


def _carried(source: Source, met: Meetings, network: Network, settings: Settings) -> Table:
    """Each stays with its own pipe or, if that has been renamed or split, with one that passes the same place."""
    given = source.attributes.reindex(columns=[field.name for field in CROSSINGS])
    same = texts(given["pipe"])[met.other] == network.pipes.id[met.pipe]
    kept = leader(met.other, same * 1.0, len(given))
    if (kept < 0).any():
        lost = counted(sum(kept < 0), "[crossing no longer lies|crossings no longer lie] on a pipe, and [is|are]")
        log.warning("%s dropped. Give `utilities` again.", lost)
    met = Meetings(*(column[np.sort(kept[kept >= 0])] for column in met))
    table, units = _placed(met, network), settings.units
    if "units" in source.attributes:
        units = Units("us" if (source.attributes["units"] == "us").any() else "si")
    for field in CROSSINGS:
        if field.name in ("utility", "kind", "source"):
            table.columns[field.name] = texts(given[field.name])[met.other]
        elif field.name in ("size", "top", "own_clear"):
            table.columns[field.name] = numbers(given[field.name])[met.other] * units.factor(field.quantity)
    table.top[table.source == "assumed"] = np.nan
    table.source[np.isnan(table.top)] = ""
    return table


def judge_crossings(table: Table, network: Network, settings: Settings, findings: Findings) -> None:
    """Measure each crossing against the pipes as they now lie. A pipe gets one finding of a kind, for its worst."""
    pipes, on = network.pipes, table.on
    table.pipe, table.station = pipes.id[on], table.along * pipes.length[on]
    table.units[:] = settings.units.system
    invert = pipes.invert_up[on] + (pipes.invert_dn - pipes.invert_up)[on] * table.along
    table.invert = np.where(np.isin(pipes.flow_type[on], ("force_main", "siphon")), np.nan, invert)
    wall = np.nan_to_num(pipes.wall[on], nan=settings.wall)
    crown = table.invert + pipes.diameter[on] + wall
    crown = np.where(is_ditch(pipes)[on], np.fmax(crown, table.ground), crown)
    over, under = table.invert - wall - table.top, table.bottom - crown
    table.gap = np.where(over >= 0, over, np.maximum(over, under))
    table.passes = np.select([over >= 0, under >= 0, table.gap < 0], ["over", "under", "through"], "").astype(object)

    clash, unknown = table.gap < table.clearance - 1e-6, np.isnan(table.gap)
    guessed = table.source == "assumed"
    doubtful = ~unknown & (guessed | np.isnan(table.size))
    table.status = np.select([unknown, clash, doubtful], ["no_data", "fail", "warning"], "ok").astype(object)
    lacks = np.select(
        [np.isnan(table.top), ~table.judged],
        ["the utility has no usable level or depth there", "a force main or siphon does not run straight"],
        "the pipe has no inverts or no size",
    )
    what = np.where(guessed, "its depth is the `utility_cover`", "it has no size, and is taken as a line")

    def report(code: str, where: Array, **values: Array) -> None:
        if where.any():
            worst = leader(on, np.where(where, np.nan_to_num(table.clearance - table.gap), np.nan), len(pipes))
            values |= {"utility": table.utility, "at": table.station}
            findings.add(code, pipes, worst >= 0, **{name: column[worst] for name, column in values.items()})

    report("utility_clash", clash, value=table.gap, limit=table.clearance)
    report("crossing_unchecked", unknown, why=lacks)
    findings.not_checked("utility_clash", pipes, mask_of(on[unknown], len(pipes)), explained=True)
    report("assumed_utility", doubtful, why=what)
