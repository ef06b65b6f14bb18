"""The ground at structures and along pipes: from the DEM, or else as an earlier result holds it."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...arrays import Array, mask_of, spans, total
from ...files.carried import damaged
from ...files.derived import Record
from ...files.layers import read_layer
from ...files.places import SAME_PLACE, Places, line_marks, point_marks, read_places
from ...network.graph import reachable
from ...network.ground import Ground
from ...network.model import Network
from ...network.table import Table, known
from ...spec.units import Units
from ...terrain.drawn import is_ours
from .run import Run

# Beyond this many samples, the ground is rounded to a grain that stores in far fewer bytes: 0.06 mm in elevation.
MOST_EXACT = 2_000_000
_GRAIN = 2.0**-14


def take_rims(job: Run, nodes: Table, name: str = "rim") -> None:
    """Fill in the ground's elevation where the user has given none, and set `on_dem` if there is or was a DEM."""
    marks = point_marks(nodes.x, nodes.y)
    if job.dem:
        nodes.on_dem = job.ground_at(job.dem, nodes)
        nodes.derive(name, nodes.on_dem)
        sampled = ~np.isnan(nodes.x)
        job.hold("rims", Places(marks, {"level": nodes.on_dem}).stored(job.plane))
    elif held := read_places(job.carried.held.get("rims"), job.plane, ["level"]):
        at = held.find(marks)
        nodes.on_dem = np.append(held.values["level"], np.nan)[at]
        nodes.derive(name, nodes.on_dem, known(nodes.on_dem))
        sampled = (at >= 0) & ("ground" in job.carried.held)
    else:
        return
    if name == "rim":
        job.findings.add("off_dem", nodes, sampled & np.isnan(nodes.rim))


def take_ground(job: Run, network: Network, others: Table) -> None:
    """Set the ground along the pipes, and report what has moved since the DEM or the utilities were at hand.

    The `others` are no part of this job's network, but may be of the next one's.
    """
    pipes, nodes = network.pipes, network.nodes
    if "dem" in job.recalled.forgotten:
        nodes.filled.pop("rim", None)  # they are the user's from now on
    if "inputs" not in job.carried.held and job.originals["pipes"].ours.any():
        _adopt_older(job, network)
    if len(pipes):
        ground, lacking = ground_along(job, np.r_[pipes.geometry, others.geometry])
        network.along_dem = ground.take(np.arange(len(pipes))) if ground and len(others) else ground
        lacking = lacking[: len(pipes)]
        job.findings.add("stale_ground", pipes, lacking)
        unchecked(job, ("min_cover", "max_depth"), pipes, lacking & ~network.pumped)
        _report_crossed(job, pipes)
        if (moved := _moved_since(job, pipes, "loads", "allotted")).any():
            report_stale_load(job, network, "stale_load", mask_of(pipes.up[moved], len(nodes)))
    stale = report_moved(job, nodes)
    unchecked(job, ("freeboard",), nodes, stale & ~network.is_outfall)
    if len(pipes):
        unchecked(job, ("min_cover",), pipes, (stale[pipes.up] | stale[pipes.dn]) & ~network.pumped)


def report_moved(job: Run, nodes: Table, name: str = "rim") -> Array:
    """Returns the structures whose ground elevation is that of another place."""
    held = None if job.dem else read_places(job.carried.held.get("rims"), job.plane)
    moved = ~np.isnan(nodes.x) & (held.find(point_marks(nodes.x, nodes.y)) < 0 if held else False)
    stale = moved & nodes.is_filled(name)
    job.findings.add("stale_rim", nodes, stale, field=name, value=nodes.columns[name])
    for role, path in job.recalled.changed.items():
        first = np.arange(len(nodes)) == np.argmin(nodes.id)
        job.findings.add("changed_input", nodes, first, input=role, path=path)
    return np.asarray(stale)


def ground_along(job: Run, lines: Array) -> tuple[Ground | None, Array]:
    """None where there never was a DEM. Also the lines whose ground a result had from a DEM, and now lacks."""
    if job.dem:
        ground = job.dem.along(lines)
        if len(ground.level) > MOST_EXACT:
            along, level = (
                np.round(v / step) * step for v, step in ((ground.along, _GRAIN / 64), (ground.level, _GRAIN))
            )
            ground = Ground(ground.count, along, level)
        values = {"count": ground.count, "along": ground.along, "level": ground.level}
        job.hold("ground", Places(line_marks(lines), values).stored(job.plane))
        return ground, np.zeros(len(lines), bool)
    held = read_places(job.carried.held.get("ground"), job.plane, ("count", "along", "level"))
    if held is None:
        return None, np.full(len(lines), "rims" in job.carried.held)
    count, along, level = (held.values[name] for name in ("count", "along", "level"))
    if not (len(count) == len(held.marks) and count.sum() == len(along) == len(level) and (count >= 2).all()):
        raise damaged()
    # The last pipe stands for any that is not found.
    every = Ground(np.r_[count, 2].astype(int), np.r_[along, 0, 1], np.r_[level, np.nan, np.nan])
    at, is_reversed = held.find_lines(line_marks(lines))
    return _reversed(every.take(at), is_reversed), at < 0


def _reversed(ground: Ground, which: Array) -> Ground:
    if not which.any():
        return ground
    pipe, samples = spans(ground.first[which], ground.count[which])
    opposite = (ground.first + ground.last)[which][pipe] - samples
    along, level = ground.along.copy(), ground.level.copy()
    along[samples], level[samples] = 1 - ground.along[opposite], ground.level[opposite]
    return Ground(ground.count, along, level)


def _report_crossed(job: Run, pipes: Table) -> None:
    """A pipe that has moved may cross a utility that the result's crossings do not show."""
    is_blind = "utilities" in job.lost and "crossings" not in job.companions
    stale = _moved_since(job, pipes, "utilities", "crossed") | is_blind
    job.findings.not_checked("utility_clash", pipes, stale, cause="stale_crossings")


def _moved_since(job: Run, pipes: Table, role: str, name: str) -> Array:
    """The pipes that lay elsewhere when an input was last at hand. The result holds their places under a name."""
    if role in job.request.inputs:
        job.hold(name, Places(line_marks(pipes.geometry), {}).stored(job.plane))
    elif held := read_places(job.carried.held.get(name), job.plane):
        return np.asarray(held.find_lines(line_marks(pipes.geometry))[0] < 0)
    return np.zeros(len(pipes), bool)


def _adopt_older(job: Run, network: Network) -> None:
    """For a result that holds no places: note those of the features that have not moved, as far as lengths tell."""
    pipes, nodes = network.pipes, network.nodes
    changed, same = _compare_lengths(job, pipes)
    ends = np.r_[pipes.up, pipes.dn]
    has_changed, has_same = (total(ends, np.tile(where, 2), len(nodes)) > 0 for where in (changed, same))
    stayed = ~has_changed | has_same | _ends_its_path(job, nodes)
    marks, catchments = point_marks(nodes.x, nodes.y)[stayed], job.tables["catchments"]
    if is_ours(catchments).any() or (nodes.is_filled("area") & nodes.is_filled("rim")).any():
        job.hold("inlets", Places(marks, {}).stored(job.plane))
    if "crossings" in job.companions:
        job.hold("crossed", Places(line_marks(pipes.geometry[~changed]), {}).stored(job.plane))
    if job.dem or "dem" in job.recalled.forgotten:
        return
    if (catchments.source == "dem").any() or nodes.is_filled("rim").any() or _drew_ground(job):
        level = np.where(nodes.is_filled("rim"), nodes.rim, np.nan)[stayed]
        job.hold("rims", Places(marks, {"level": level}).stored(job.plane))


def _drew_ground(job: Run) -> bool:
    """Whether the profiles of an older result show ground that is not straight from rim to rim."""
    if "profile_lines" not in job.companions:
        return False
    lines = read_layer(f"{job.companions['profile_lines']}|subset=kind = 'ground'", "profile_lines", "line")
    return bool((shapely.get_num_coordinates(lines.shapes) > 2).any())


def _compare_lengths(job: Run, pipes: Table) -> tuple[Array, Array]:
    """The pipes whose length differs from that which StormGIS filled in, and those whose length is the same."""
    record = Record(job.originals["pipes"].attributes)
    before = np.append(record.number("length"), np.nan)[pipes.row] * (record.units or Units()).factor("length")
    change = np.abs(shapely.length(pipes.geometry) - before)
    return change > SAME_PLACE, change <= SAME_PLACE


def _ends_its_path(job: Run, nodes: Table) -> Array:
    """The structures that stand where an older result's flow path leads to them."""
    if "flow_paths" not in job.companions:
        return np.zeros(len(nodes), bool)
    paths = read_layer(job.companions["flow_paths"], "flow_paths", "line")
    ends = line_marks(job.plane.shapes_from(paths.crs or job.crs, paths.shapes))[:, -1:]
    return np.asarray(Places(ends, {}).find(point_marks(nodes.x, nodes.y)) >= 0)


def unchecked(job: Run, criteria: tuple[str, ...], table: Table, where: Array) -> None:
    """These criteria rest on a stale value here, if the job checks them."""
    offered = {setting.name for setting in job.request.job.settings}
    for name in criteria:
        if (name in offered or job.was_analyzed) and job.settings.values.get(name) is not None:
            job.findings.not_checked(name, table, where, explained=True)


def report_stale_load(
    job: Run, network: Network, code: str, stale: Array, beside: Array | bool = False, **values: Any
) -> None:
    """The load of these structures is stale, and with it the flow in every pipe and structure below them.

    The structures `beside` them get no finding of their own, but their loads are in doubt too.
    """
    if not stale.any():
        return
    pipes, nodes = network.pipes, network.nodes
    job.findings.add(code, nodes, stale, **values)
    doubtful = (stale | beside) & (nodes.drains_to >= 0)
    below = reachable(pipes.up, pipes.dn, mask_of(nodes.drains_to[doubtful], len(nodes)))
    computes_flows = "manning_n" in {setting.name for setting in job.request.job.settings}
    if computes_flows or job.was_analyzed:
        job.findings.not_checked("capacity", pipes, below[pipes.up], explained=True)
        job.findings.not_checked("flooding", nodes, below & ~network.is_outfall, explained=True)
