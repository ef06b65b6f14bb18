"""Which pipes are force mains, and which way they run."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..arrays import Array, mask_of, total
from .connect import EXACT
from .graph import pieces, reachable, spread
from .lines import ends
from .table import Table, known


def keep_fed_force_mains(pipes: Table, nodes: Table, snap: float) -> None:
    """Take back into the network the force mains that a `pump` feeds."""
    mains, pumps = np.flatnonzero(pipes.left_out == "force_main"), (nodes.kind == "pump") & ~nodes.aside
    if not len(mains) or not pumps.any():
        return
    tips = shapely.boundary(pipes.geometry[mains])
    tree = shapely.STRtree(tips)
    fed = np.isin(pipes.from_id[mains], nodes.alias[pumps & known(nodes.alias)])
    fed[tree.query(nodes.geometry[pumps], "dwithin", snap)[1]] = True
    one, other = tree.query(tips, "dwithin", snap)
    piece = pieces(one, other, len(mains))
    kept = mask_of(mains[np.isin(piece, piece[fed])], len(pipes))
    pipes.complete("flow_type", "force_main", kept)
    pipes.filled["flow_type"] &= ~kept  # the user's own word, from another column
    pipes.left_out[kept], pipes.aside[kept] = "", False


def discharges(aside: Table, pipes: Table, nodes: Table, snap: float) -> Array:
    """The structures that take the flow of the force mains that are left out.

    A main is believed as drawn if it then ends on a sewer that goes on. Otherwise it discharges wherever it meets one.
    One that ends between two structures discharges to the upper.
    """
    mains = aside.take(aside.left_out == "force_main")
    if not len(mains):
        return np.zeros(len(nodes), bool)
    tips = shapely.points(ends(mains.geometry).reshape(-1, 2))
    tips[np.tile(shapely.is_missing(mains.geometry), 2)] = None
    one, other = shapely.STRtree(tips).query(tips, "dwithin", snap)
    piece = np.tile(pieces(one % len(mains), other % len(mains), len(mains)), 2)

    at = np.full(len(tips), -1)
    for geometry, node in ((pipes.geometry, pipes.up), (nodes.geometry, np.arange(len(nodes)))):
        tip, near = shapely.STRtree(geometry).query_nearest(tips, max(snap, EXACT), all_matches=False)
        at[tip] = node[near]
    named = pd.Series(np.arange(len(nodes)), nodes.alias)[known(nodes.alias)]
    by_id = named[~named.index.duplicated()].reindex(np.r_[mains.from_id, mains.to_id]).fillna(-1).to_numpy(int)
    at = np.where(by_id >= 0, by_id, at)

    goes_on = (at >= 0) & mask_of(pipes.up, len(nodes))[at]
    as_drawn = goes_on & (np.arange(len(tips)) >= len(mains))
    return mask_of(at[np.where(np.isin(piece, piece[as_drawn]), as_drawn, goes_on)], len(nodes))


def lead_from_pumps(pipes: Table, nodes: Table) -> tuple[Array, Array]:
    """The pipes whose direction a pump settles, and those among them that are drawn toward it."""
    pumps, size = nodes.kind == "pump", len(nodes)
    pipes.forget("flow_type", pipes.flow_type == "force_main")
    marked = pipes.flow_type == "force_main"
    if not pumps.any():
        return marked, np.zeros(len(pipes), bool)
    a, b = np.r_[pipes.up[marked], pipes.dn[marked]], np.r_[pipes.dn[marked], pipes.up[marked]]
    away, _ = spread(a, b, np.ones(len(a)), pumps)
    has_main = mask_of(a, size)
    only_way = (pumps & ~has_main & (np.bincount(pipes.up, minlength=size) == 1))[pipes.up]
    # One pump may discharge into the well of another, so at a pump a main is believed as drawn.
    drawn_out = total(pipes.up, marked, size) > 0
    backwards = marked & (away[pipes.dn] < away[pipes.up]) & ~(pumps & drawn_out)[pipes.dn] & ~pipes.by_ids
    backwards &= ~reachable(pipes.up[marked], pipes.dn[marked], pumps)[pipes.up]
    return marked | only_way, backwards


def mark_force_mains(pipes: Table, nodes: Table) -> None:
    """A pipe that leaves a pump is a force main unless it says otherwise, and so is one that goes on from it."""
    pumps, blank = nodes.kind == "pump", pipes.flow_type == ""
    if pumps.any():
        onward = (blank | (pipes.flow_type == "force_main")) & (nodes.kind[pipes.dn] == "junction")
        pressed = reachable(pipes.up[onward], pipes.dn[onward], pumps)
        has_main = total(pipes.up, pipes.flow_type == "force_main", len(nodes)) > 0  # then another pipe is an overflow
        pipes.complete("flow_type", "force_main", (pressed & ~(pumps & has_main))[pipes.up])
