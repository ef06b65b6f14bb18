"""An earlier result's catchments, in a run that is given other polygons or has lost a structure."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...arrays import total
from ...files.layers import Source, read_layer
from ...files.reading import read_tables
from ...network.findings import Findings
from ...network.table import Table
from ...terrain.drawn import is_edited, is_ours
from ...terrain.polygons import areas_only, without
from .land import LOST
from .sewer_run import SewerRun


def with_earlier_land(job: SewerRun) -> tuple[Table, Table]:
    """The catchments that were read, and the user's earlier polygons that they take the place of.

    Polygons that are given do not take the place of the land that StormGIS found, so that is added to them.
    """
    given, source = job.tables["catchments"], job.companions.get("catchments")
    nothing = given.take(np.zeros(0, int))
    asked = job.request.inputs.get("catchments")
    if source is None or asked is None or (isinstance(asked, str) and asked == source) or is_ours(given).any():
        return given, nothing
    no_pipes = Source("pipes", "", pd.DataFrame(), np.empty(0, object), job.crs)
    layer = read_layer(source, "catchments", "polygon")
    earlier = read_tables([no_pipes, layer], {}, job.plane, job.crs, Findings(job.settings.units)).tables["catchments"]
    if not len(earlier):
        return given, nothing
    # Its rows follow those that were given, and have none of the user's other attributes.
    earlier.row = earlier.key = len(given) + np.arange(len(earlier))
    original = job.originals["catchments"]
    job.originals["catchments"] = replace(
        original,
        attributes=original.attributes.reindex(range(len(given) + len(earlier))),
        ours=np.r_[original.ours, np.ones(len(earlier), bool)],
        as_read=original.as_read.joined(earlier),
    )
    found = is_ours(earlier) & ~is_edited(earlier)
    both = job.tables["catchments"] = given.joined(earlier.take(found))
    return both, earlier.take(~found)


def report_replaced(job: SewerRun, gone: Table, land: Table) -> None:
    """Report how much of the earlier polygons that are `gone` this run's `land` does not cover."""
    nodes = job.network.nodes
    if not len(gone):
        return
    shapes = areas_only(gone.geometry)
    rest = np.nan_to_num(shapely.area(without(shapes, land.geometry)) / shapely.area(shapes))
    outlet = pd.Index(nodes.id).get_indexer(gone.outlet)
    polygon, nearest = shapely.STRtree(nodes.geometry).query_nearest(shapes, all_matches=False)
    outlet[polygon] = np.where(outlet[polygon] < 0, nearest, outlet[polygon])
    # The land that is routed anew has a simplified outline, so slivers do not count.
    area = total(outlet + 1, np.where(rest > 5 * LOST, rest * np.nan_to_num(gone.area), 0), len(nodes) + 1)[1:]
    job.findings.add("land_dropped", nodes, area > 0, area=area, what="the earlier result's catchments here")
