"""The area, runoff coefficient and inlet time of each structure."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...arrays import total
from ...hydrology.runoff import LARGEST_AREA
from ...network.table import Table, known
from ...terrain.drawn import RESHAPED, is_edited, is_ours, outlets_of
from .inlet_times import check_method
from .land import SHAPED_BY, no_land, route_land, share_land, town_of
from .runoff import complete_runoff
from .sewer_run import SewerRun


def find_catchments(job: SewerRun) -> None:
    """Typed values win over the user's polygons, and those over what StormGIS finds."""
    nodes, given, method = job.network.nodes, job.tables["catchments"], job.settings.catchment_method
    check_method(job.settings)
    area_before = nodes.area.copy()
    marked = nodes.kind == "inlet"
    takes = marked if marked.any() else (nodes.kind != "outfall") & ~(nodes.added & (nodes.kind == "junction"))
    takes = takes & (nodes.drains_to >= 0)
    theirs = ~is_ours(given) | is_edited(given)
    afresh = _has_sources(job, given.take(~theirs))
    if not afresh:  # an earlier run's polygons may be all that tells a structure's area
        theirs |= pd.Index(given.outlet).isin(nodes.id[np.isnan(nodes.area)])
    drawn, found = given.take(theirs), given.take(~theirs)
    if afresh or len(drawn):
        nodes.forget("area", afresh | ~pd.Index(nodes.id).isin(found.outlet))
    if len(drawn):
        outlet = outlets_of(drawn, nodes, takes, job.findings)
        area, count = (total(outlet + 1, v, len(nodes) + 1)[1:] for v in (np.nan_to_num(drawn.area), outlet >= 0))
        nodes.derive("area", area, count > 0)

    wanting, cell = afresh & takes & np.isnan(nodes.area), 0.0
    town = town_of(job) if wanting.any() or len(given) else None
    if town and wanting.any():
        served, shapes = (nodes.area > 0) & ~np.isnan(nodes.x), drawn.geometry[~shapely.is_missing(drawn.geometry)]
        if method == "dem":
            found, cell = route_land(job, wanting, served, shapes, town)
        else:
            found = share_land(job, wanting, served, shapes)
        found.put("made_with", " ".join(role for role in SHAPED_BY[method] if role in job.request.inputs))
    elif afresh:
        found = no_land()
    dry = marked & takes & np.isnan(nodes.area) & np.isnan(nodes.inflow)
    job.findings.add("no_area", nodes, dry & known(nodes.area).any())
    job.findings.add("large_area", nodes, nodes.area > LARGEST_AREA * (1 + 1e-9), area=nodes.area, limit=LARGEST_AREA)
    nodes.forget("imperv", ~np.isclose(nodes.area, area_before, rtol=RESHAPED) & known(area_before))

    land = job.tables["catchments"] = drawn.joined(found)
    land.path = np.r_[np.full(len(drawn), None), found.columns.get("path", np.full(len(found), None))]
    complete_runoff(job, land, given, town, cell, renew=afresh or len(given) > 0)


def _has_sources(job: SewerRun, earlier: Table) -> bool:
    """Whether catchments can be found afresh. Those of an earlier run stay if a layer that shaped them is missing."""
    method, nodes = job.settings.catchment_method, job.network.nodes
    if method == "dem" and not job.dem:
        return False
    used = " ".join(set(earlier.made_with[earlier.source == method])).split()
    lacking = [role for role in SHAPED_BY[method] if role in used and role not in job.request.inputs]
    if lacking:
        job.findings.add("kept_catchments", nodes, pd.Index(nodes.id).isin(earlier.outlet), inputs=", ".join(lacking))
    return not lacking
