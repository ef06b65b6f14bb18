"""The `flow_paths` layer, and the inlet times that it gives."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...arrays import Array, mask_of, ratio, total
from ...files.places import Places, point_marks, read_places
from ...hydrology.travel import faa_time, gutter_velocity, kirpich_time, shallow_velocity, sheet_time
from ...network.table import Table
from ...spec.errors import InputError
from ...spec.fields import FLOW_PATHS
from ...spec.resolved import Settings
from ...terrain.drawn import RESHAPED, is_ours
from .land import SHAPED_BY
from .sewer_run import SewerRun

if TYPE_CHECKING:
    from ...terrain.town import Town

# Every formula gives an endless time on level ground, and so no flow. HEC-22's least grade for a gutter.
LEAST_SLOPE = 0.005
X_SLOPE = 0.02  # where the setting is empty: our choice, as in HEC-22 example 5.6


def check_method(settings: Settings) -> None:
    """Refuse before the work is done, not after."""
    if settings.time_method == "hec22" and settings.two_year_rain is None:
        raise InputError(
            "HEC-22's sheet flow needs the depth of the 2-year, 24-hour rain. Set `two_year_rain`, in "
            f"{settings.units.label('size')}, or choose another `time_method`."
        )


def flow_paths(job: SewerRun, land: Table, outlet: Array, town: Town, cell: float) -> Table:
    """A path for each structure, with that structure as its `node`. Where the land has no `path`, it is straight."""
    from ...terrain.paths import PARTS, Parts

    nodes, settings = job.network.nodes, job.settings
    traced = _as_held(job, _traced(job, land, outlet, town, cell))
    node = np.flatnonzero(shapely.length(traced["line"]) > 0)

    paths = Table(FLOW_PATHS, len(node), "flow_paths")
    paths.node, paths.outlet, paths.geometry = node, nodes.id[node], traced["line"][node]
    paths.source[:] = np.where(traced["is_routed"][node], "dem", "straight")
    parts = Parts(traced["length"][node].T, traced["fall"][node].T)
    paths.length = parts.length.sum(axis=0)
    paths.slope = parts.fall.sum(axis=0) / paths.length
    flat, slope = paths.slope < LEAST_SLOPE, np.maximum(paths.slope, LEAST_SLOPE)
    if settings.time_method == "kirpich":
        paths.inlet_time = settings.kirpich_factor * kirpich_time(paths.length, slope)
    elif settings.time_method == "faa":
        paths.inlet_time = faa_time(paths.length, slope, nodes.runoff_c[node])
    elif settings.time_method == "hec22":
        slopes = ratio(parts.fall, parts.length, np.nan)
        flat, slopes = (slopes < LEAST_SLOPE).any(axis=0), np.maximum(slopes, LEAST_SLOPE)
        times = _segment_times(parts.length, slopes, settings)
        paths.inlet_time = np.where(parts.length > 0, times, 0).sum(axis=0)
        for at, part in enumerate(PARTS):
            for prefix, values in (("l", parts.length), ("s", slopes), ("t", times)):
                paths.columns[f"{prefix}_{part}"] = np.where(parts.length[at] > 0, values[at], np.nan)
    raised = mask_of(node[flat & ~np.isnan(paths.inlet_time)], len(nodes))
    job.findings.add("flat_path", nodes, raised & ~nodes.is_given("inlet_time"), slope=LEAST_SLOPE)
    return paths


def _traced(job: SewerRun, land: Table, outlet: Array, town: Town, cell: float) -> dict[str, Array]:
    """Each structure's longest `line`, the `length` and `fall` of its parts, and the `area` that it drains."""
    from ...terrain.paths import PARTS, parts_of, straight

    nodes = job.network.nodes
    routed = ~shapely.is_missing(land.path)
    drawn = ~routed & (land.source != "dem") & (outlet >= 0) & ~np.isnan(nodes.x[outlet])
    drawn &= ~(land.is_given("inlet_time") & np.isin(outlet, outlet[is_ours(land)]) & ~is_ours(land))  # timed apart
    lines = straight(land.geometry[drawn], outlet[drawn], np.column_stack([nodes.x, nodes.y]), job.dem)
    routed[routed] = ~(shapely.length(lines[outlet[routed]]) > shapely.length(land.path[routed]))
    lines[outlet[routed]] = land.path[routed]
    has = shapely.length(lines) > 0
    parts = parts_of(lines[has], job.dem, town, job.settings.sheet_length, cell)
    length, fall = np.full((2, len(nodes), len(PARTS)), np.nan)
    length[has], fall[has] = parts.length.T, parts.fall.T
    area = total(outlet + 1, np.nan_to_num(land.area), len(nodes) + 1)[1:]
    return {
        "line": lines,
        "is_routed": mask_of(outlet[routed], len(nodes)),
        "length": length,
        "fall": fall,
        "area": area,
    }


def _as_held(job: SewerRun, traced: dict[str, Array]) -> dict[str, Array]:
    """Where an input that shaped the paths is lost, a structure whose place and area are the same keeps its path."""
    marks = point_marks(job.network.nodes.x, job.network.nodes.y)
    is_lacking = not job.dem or job.catchments_kept or job.lost & {*SHAPED_BY["dem"]}
    if is_lacking and (held := read_places(job.carried.held.get("paths"), job.plane, traced)):
        at = held.find(marks)
        same = np.flatnonzero(np.isclose(np.append(held.values["area"], np.nan)[at], traced["area"], rtol=RESHAPED))
        for name, values in traced.items():
            values[same] = held.values[name][at[same]]
    if job.dem:
        job.hold("paths", Places(marks, traced).stored(job.plane))
    return traced


def _segment_times(length: Array, slope: Array, settings: Settings) -> Array:
    return np.array(
        [
            sheet_time(length[0], slope[0], settings.sheet_n, settings.two_year_rain),
            length[1] / shallow_velocity(slope[1], settings.shallow_k),
            length[2]
            / gutter_velocity(slope[2], settings.gutter_n, settings.x_slope or X_SLOPE, settings.gutter_spread),
        ]
    )
