"""The area, runoff coefficient and inlet time of each structure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from ...arrays import Array, total
from ...files.places import Places, point_marks, read_places
from ...hydrology.runoff import LARGEST_AREA
from ...network.table import Table, known
from ...terrain.drawn import RESHAPED, is_edited, is_ours, outlets_of, redrawn
from .coefficients import COVERS
from .earlier_land import report_replaced, with_earlier_land
from .ground import report_stale_load
from .inlet_times import check_method
from .land import SHAPED_BY, Land, kept_land, lacking_inputs, land_table, report_doubts, route_land, share_land, town_of
from .runoff import complete_runoff
from .sewer_run import SewerRun

if TYPE_CHECKING:
    from ...terrain.town import Town

DROPPED = 0.05  # of a structure's area: less is the loose drawing of an edge. Our own limit
_SHAPING_SETTINGS = ("catchment_method", "capture_radius", "cell_size", "street_width", "along_pipes")
TOUCHING = 0.5  # m: catchments this near share a boundary


def find_catchments(job: SewerRun) -> None:
    """Typed values win over the user's polygons, and those over what StormGIS finds, unless they lie outside that."""
    nodes = job.network.nodes
    check_method(job.settings)
    given, replaced = with_earlier_land(job)
    area_before = nodes.area.copy()
    marked = nodes.kind == "inlet"
    takes = marked if marked.any() else (nodes.kind != "outfall") & ~(nodes.added & (nodes.kind == "junction"))
    takes = takes & (nodes.drains_to >= 0)
    theirs = ~is_ours(given) | is_edited(given)
    drawn, earlier = given.take(theirs), given.take(~theirs)
    lacking = _lacking(job, earlier)
    job.catchments_kept = bool(lacking and len(earlier))
    if not lacking or len(drawn) or len(replaced):
        nodes.forget("area", (nodes.area != 0) | (not lacking))
    outlet = outlets_of(drawn, nodes, takes, job.findings) if len(drawn) else np.zeros(0, int)
    town = town_of(job) if len(given) or (not lacking and (takes & np.isnan(nodes.area)).any()) else None
    found, cell = _give_areas(job, drawn, outlet, earlier, takes, town, lacking)

    dry = marked & takes & np.isnan(nodes.area) & np.isnan(nodes.inflow)
    job.findings.add("no_area", nodes, dry & known(nodes.area).any())
    job.findings.add("large_area", nodes, nodes.area > LARGEST_AREA * (1 + 1e-9), area=nodes.area, limit=LARGEST_AREA)
    nodes.forget("imperv", ~np.isclose(nodes.area, area_before, rtol=RESHAPED) & known(area_before))

    drawn.path = np.full(len(drawn), None)
    land = job.tables["catchments"] = drawn.joined(found)
    report_replaced(job, replaced, land)
    emptied = (area_before > 0) & np.isnan(nodes.area) & ~pd.Index(nodes.id).isin(given.joined(replaced).outlet)
    job.findings.add("land_dropped", nodes, emptied & bool(lacking), area=area_before, what="its earlier area")
    complete_runoff(job, land, given, town, cell, renew=not lacking or len(given) > 0)


def _lacking(job: SewerRun, earlier: Table) -> list[str]:
    """The inputs without which catchments cannot be found afresh, so that those of an earlier run stay."""
    method = job.settings.catchment_method
    if method == "dem" and not job.dem:
        return ["dem"]
    if not len(earlier) and "inlets" in job.carried.held:  # the structures alone hold what these gave
        return [role for role in (*SHAPED_BY[method], *COVERS) if role in job.lost]
    return lacking_inputs(job, earlier, method)


def _give_areas(
    job: SewerRun, drawn: Table, outlet: Array, earlier: Table, takes: Array, town: Town | None, lacking: list[str]
) -> tuple[Table, float]:
    """Returns the catchments that are StormGIS's own, and the side of the cells that were routed."""
    nodes, method = job.network.nodes, job.settings.catchment_method
    typed = nodes.is_given("area")
    drawn_area, count = (total(outlet + 1, v, len(nodes) + 1)[1:] for v in (np.nan_to_num(drawn.area), outlet >= 0))
    has_drawn = count > 0
    shapes = drawn.geometry[~shapely.is_missing(drawn.geometry)]
    wanting = takes & ~typed & ~has_drawn
    served = ((nodes.area > 0) | (drawn_area > 0)) & ~np.isnan(nodes.x)
    may_add = takes & ~typed & has_drawn
    if lacking or not town or not (wanting | may_add).any():
        land = kept_land(job, earlier, shapes)
    elif method == "dem":
        land = route_land(job, wanting, served, shapes, town)
    else:
        land = share_land(job, wanting, served, shapes)

    is_replaced = redrawn(drawn.geometry, outlet, land.whole, nodes.geometry, job.settings.capture_radius)
    counts = (~has_drawn | ~is_replaced) & ~typed & known(land.area) & (takes | bool(lacking))
    nodes.derive("area", drawn_area + np.where(counts, land.area, 0), counts | has_drawn)
    _report_areas(job, land, counts, drawn_area, takes)

    # Where the land cannot be found again, a structure with a typed area keeps its polygon for the day that is cleared.
    listed = counts | (typed & ~has_drawn & (bool(lacking) | pd.Index(nodes.id).isin(earlier.outlet)))
    found = land_table(nodes, land, listed, earlier, method)
    if lacking:
        before = pd.Index(earlier.row).get_indexer(found.row)
        found.source, found.made_with = earlier.source[before], earlier.made_with[before]
        _report_kept(job, earlier, counts, has_drawn, lacking)
    else:
        found.put("made_with", " ".join(role for role in SHAPED_BY[method] if role in job.request.inputs))
        if counts.any():
            marks = point_marks(nodes.x, nodes.y)[counts]
            job.hold("inlets", Places(marks, {"taken": shapes}).stored(job.plane))
            job.hold("land_settings", _shaping(job))
    return found, land.cell


def _shaping(job: SewerRun) -> dict[str, str]:
    """The settings that shape the catchments, to as many digits as survive a change of units."""
    values = {name: job.settings.values.get(name) for name in _SHAPING_SETTINGS}
    return {name: f"{value:.6g}" if isinstance(value, float) else str(value) for name, value in values.items()}


def _was_sought(job: SewerRun) -> Array:
    """The structures that stand where their land was found."""
    nodes = job.network.nodes
    held = read_places(job.carried.held.get("inlets"), job.plane)
    if held is None:
        return np.zeros(len(nodes), bool)
    return np.asarray(held.find(point_marks(nodes.x, nodes.y)) >= 0)


def _report_areas(job: SewerRun, land: Land, counts: Array, drawn_area: Array, takes: Array) -> None:
    """Say where land is added to a structure's own, and how much of it is left out."""
    nodes, findings = job.network.nodes, job.findings
    typed, own = nodes.is_given("area"), np.nan_to_num(land.area) * takes
    if land.doubts:
        report_doubts(job, land, counts)
    findings.add("no_land", nodes, (nodes.area == 0) & ~typed & takes & (drawn_area == 0))
    findings.add("land_added", nodes, counts & (drawn_area > 0) & (own > 0), area=drawn_area, total=nodes.area)
    dropped = ~counts & ~typed & (own > DROPPED * nodes.area)
    findings.add("land_dropped", nodes, dropped, area=own, what="land that drains to it outside your polygons")
    over = np.where(drawn_area > 0, drawn_area, own) - nodes.area
    what = np.where(drawn_area > 0, "its polygons", "the land that drains to it")
    findings.add("typed_area", nodes, typed & (over > DROPPED * nodes.area), value=nodes.area, area=over, what=what)


def _neighbors(nodes: Table, catchments: Table, moved: Array) -> Array:
    """The structures that may gain or lose land by a move: their catchments touch its old one, or its new place."""
    shapes = np.r_[catchments.geometry[pd.Index(catchments.outlet).isin(nodes.id[moved])], nodes.geometry[moved]]
    touched = shapely.STRtree(catchments.geometry).query(shapes, "dwithin", TOUCHING)[1]
    return np.asarray(pd.Index(nodes.id).isin(catchments.outlet[touched]))


def _report_kept(job: SewerRun, earlier: Table, counts: Array, has_drawn: Array, lacking: list[str]) -> None:
    """An area that is kept is stale if its structure has moved, or if a setting that shaped it has changed."""
    nodes, held = job.network.nodes, job.carried.held
    if lacking != ["dem"]:
        job.findings.add(
            "kept_catchments", nodes, counts | (nodes.is_filled("area") & ~has_drawn), inputs=", ".join(lacking)
        )
    ours = nodes.is_filled("area") & (counts | ~has_drawn)
    moved = ~_was_sought(job) & ~np.isnan(nodes.x) & ("inlets" in held)
    before = held.get("land_settings")
    changed = [name for name, value in _shaping(job).items() if isinstance(before, dict) and before.get(name) != value]
    why = np.where(moved, "it has moved", f"`{changed[0]}` has changed" if changed else "")
    inputs = " and ".join("the DEM" if role == "dem" else f"`{role}`" for role in lacking)
    stale, beside = ours & (why != ""), ours & _neighbors(nodes, earlier, ours & moved)
    report_stale_load(job, job.network, "stale_area", stale, beside, why=why, inputs=inputs, area=nodes.area)
    gone = ~pd.Index(earlier.outlet).isin(nodes.id)
    report_replaced(job, earlier.take(gone), earlier.take(~gone))
