"""Join each pipe's ends to structures: by id, or else by position."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..arrays import Array, Groups, leader
from ..spec.fields import LAYERS
from .findings import Findings
from .graph import pieces
from .lines import ends, single_lines
from .names import unused
from .table import END_IDS, Table

EXACT = 0.01  # m: a smaller gap is rounding, and no repair
NEAR = 3.0  # m: a structure this close to a loose end was probably meant


def connect(pipes: Table, nodes: Table, snap: float, findings: Findings) -> tuple[Table, Table]:
    """Set each pipe's `up` and `dn` (−1 if it has no geometry), adding structures where there are none.

    `by_ids` marks the pipes whose direction the user's ids state; their geometry is turned to agree.
    """
    pipes.geometry, gaps = single_lines(pipes.geometry)
    findings.add("multipart", pipes, gaps > snap, gap=gaps)
    points = shapely.centroid(nodes.geometry)
    points[shapely.is_empty(points)] = None
    nodes.x, nodes.y = shapely.get_x(points), shapely.get_y(points)

    tips = ends(pipes.geometry)
    same = (pipes.from_id == pipes.to_id) & (pipes.from_id != "") & (_apart(*tips) > max(NEAR, snap))
    if same.any():  # unless two structures have that id
        same &= ~pd.Index(pipes.from_id).isin(nodes.alias[pd.Index(nodes.alias).duplicated()])
    findings.add("same_ids", pipes, same, name=pipes.from_id)
    pipes.from_id, pipes.to_id = np.where(same, "", _end_ids(pipes))
    named = np.array([_named(pipes.from_id, tips, nodes), _named(pipes.to_id, tips[::-1], nodes)])
    _place_by_ids(pipes, nodes, named, findings)
    given = np.array([pipes.is_given(role) for role in END_IDS])
    stated = given & ~_slips(pipes, nodes, named)
    tips = _face_ids(pipes, nodes, np.where(stated, named, -1), findings)

    joined = _join(pipes, nodes, tips, named, stated, snap, findings)
    nodes = _add_structures(pipes, nodes, tips, joined, given & (named < 0), snap, findings)
    pipes.up, pipes.dn = joined
    pipes.by_ids = (given & ((named == joined) | (nodes.alias[joined] == _end_ids(pipes)))).any(0)
    return pipes, nodes


def _end_ids(pipes: Table) -> Array:
    return np.array([pipes.from_id, pipes.to_id])


def _xy(nodes: Table) -> Array:
    """Positions, with a last row of NaN for the index −1."""
    return np.vstack([np.column_stack([nodes.x, nodes.y]), [np.nan, np.nan]])


def _apart(a: Array, b: Array) -> Array:
    return np.asarray(np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]))


def _named(names: Array, tips: Array, nodes: Table) -> Array:
    """The structure that each name refers to: of several, the nearest to an end, the first by preference."""
    code, distinct = pd.factorize(np.concatenate([nodes.alias, names]))
    wanted = np.where(names == "", len(distinct), code[len(nodes) :])
    pipe, node = Groups(code[: len(nodes)], len(distinct) + 1).of(wanted)
    gap = np.nan_to_num((_apart(tips[:, pipe], _xy(nodes)[node]) + np.array([[0], [NEAR]])).min(0), nan=1e30)
    return np.append(node, -1)[leader(pipe, -gap, len(names))]


def _place_by_ids(pipes: Table, nodes: Table, named: Array, findings: Findings) -> None:
    """Give a place to structures and pipes that have none, where the ids tell it."""
    tips, lost = ends(pipes.geometry), np.isnan(nodes.x)
    found = (named >= 0) & np.append(lost, False)[named] & ~np.isnan(tips[..., 0])
    nodes.x[named[found]], nodes.y[named[found]] = tips[found].T
    placed = lost & ~np.isnan(nodes.x)
    nodes.geometry[placed] = shapely.points(nodes.x[placed], nodes.y[placed])
    findings.add("drawn_from_ids", nodes, placed)
    findings.add("no_geometry", nodes, np.isnan(nodes.x))

    spots = _xy(nodes)[named]
    drawn = ~(shapely.length(pipes.geometry) > 0) & (_apart(*spots) > 0)
    pipes.geometry[drawn] = shapely.linestrings(spots[:, drawn].swapaxes(0, 1))
    findings.add("drawn_from_ids", pipes, drawn)
    findings.add("no_geometry", pipes, shapely.is_missing(pipes.geometry))


def _slips(pipes: Table, nodes: Table, named: Array) -> Array:
    """The ids that point further from both ends than the pipe is long. A structure at the end wins over those."""
    off = _apart(ends(pipes.geometry)[:, None], _xy(nodes)[named]).min(0)
    return np.asarray(off > np.maximum(shapely.length(pipes.geometry), 10 * NEAR))


def _face_ids(pipes: Table, nodes: Table, named: Array, findings: Findings) -> Array:
    """Turn the lines that run from `to_id` to `from_id`, and return the ends of all."""
    tips, spots = ends(pipes.geometry), _xy(nodes)[named]
    if not len(nodes):  # the ids can still tell, from where other pipes with the same ids end
        spots = _shared_ends(_end_ids(pipes), tips)
    backwards = np.nansum(_apart(tips[::-1], spots), 0) < np.nansum(_apart(tips, spots), 0) - EXACT
    pipes.geometry[backwards] = shapely.reverse(pipes.geometry[backwards])
    if "invert_up" in pipes.columns:
        levels = np.array([pipes.invert_up, pipes.invert_dn])
        pipes.invert_up, pipes.invert_dn = np.where(backwards & pipes.by_z, levels[::-1], levels)
    findings.add("turned", pipes, backwards, why="its end ids")
    return np.where(backwards[:, None], tips[::-1], tips)


def _shared_ends(names: Array, tips: Array) -> Array:
    """Where each name is, if the pipes that mention it have one end in common; NaN otherwise."""
    x, y = np.concatenate([tips, tips[::-1]]).reshape(-1, 2).round(1).T
    votes = pd.DataFrame({"name": np.tile(names.ravel(), 2), "x": x, "y": y}).value_counts().reset_index()
    best = votes[(votes["count"] > 1) & (votes["name"] != "")].drop_duplicates("name").set_index("name")
    return np.asarray(best.reindex(names.ravel())[["x", "y"]].to_numpy().reshape(tips.shape))


def _nearest(nodes: Table, tips: Array, within: float) -> tuple[Array, Array]:
    """The distance to the nearest structure and that structure, or inf and −1. One in use comes first."""
    gap, near = _nearest_of(~nodes.aside, nodes, tips, within)
    if nodes.aside.any():
        gap[near < 0], near[near < 0] = _nearest_of(nodes.aside, nodes, tips[near < 0], within)
    return gap, near


def _nearest_of(among: Array, nodes: Table, tips: Array, within: float) -> tuple[Array, Array]:
    placed = np.flatnonzero(among & ~np.isnan(nodes.x))
    tree = KDTree(_xy(nodes)[placed], balanced_tree=False)
    gap, at = tree.query(np.nan_to_num(tips, nan=1e15), distance_upper_bound=within + 1e-6)
    return gap, np.append(placed, -1)[at]


def _join(
    pipes: Table, nodes: Table, tips: Array, named: Array, stated: Array, snap: float, findings: Findings
) -> Array:
    """The structure at each end, or −1. An id that StormGIS filled in counts only where nothing is in reach."""
    gap, near = _nearest(nodes, tips, snap)
    off = _apart(tips, _xy(nodes)[named])
    by_name = ~np.isnan(off) & (stated | (near < 0) | (off <= gap))
    joined, gap = np.where(by_name, named, near), np.where(by_name, off, gap)
    ids, closed = np.append(nodes.id, ""), joined[0] == joined[1]  # one that is closed is reported as that
    for end, names in enumerate(_end_ids(pipes)):
        given = pipes.is_given(END_IDS[end])
        far = ~np.isnan(off[end]) & (off[end] > max(NEAR, snap)) & (given | by_name[end])
        findings.add("far_id", pipes, far, name=names, gap=off[end], used=ids[joined[end]])
        moved = (joined[end] >= 0) & (gap[end] > EXACT) & ~far
        findings.add("snapped", pipes, moved, closed, gap=gap[end], node=ids[joined[end]])
        findings.add("unknown_id", pipes, given & (named[end] < 0) & (near[end] >= 0), closed, name=names)
    return joined


def _add_structures(
    pipes: Table, nodes: Table, tips: Array, joined: Array, unmatched: Array, snap: float, findings: Findings
) -> Table:
    """Make one structure for each cluster of loose ends, and join those ends to it. They are marked `added`."""
    loose = (joined < 0) & ~np.isnan(tips[..., 0])
    nodes.added, nodes.missed = np.zeros(len(nodes), bool), np.full(len(nodes), "", object)
    if not loose.any():
        return nodes
    xy, names = tips[loose], np.where(unmatched, _end_ids(pipes), "")[loose]
    pairs = KDTree(xy).query_pairs(max(snap, NEAR) + 1e-6, output_type="ndarray").T
    same_name = (names[pairs[0]] == names[pairs[1]]) & (names[pairs[0]] != "")
    a, b = pairs[:, (_apart(*xy[pairs]) <= snap + 1e-6) | same_name]
    cluster = pieces(a, b, len(xy))
    # Number them by position, so that the order of the features does not matter.
    by_place = np.lexsort((xy[:, 1], xy[:, 0]))
    cluster[by_place] = pd.factorize(cluster[by_place])[0]
    first = by_place[leader(cluster[by_place], (names[by_place] != "") * 1.0, cluster.max() + 1)]

    extra = Table(LAYERS[nodes.name].fields, len(first), nodes.name)
    extra.x, extra.y = xy[first].T
    extra.geometry, extra.alias = shapely.points(xy[first]), names[first]
    extra.added = np.ones(len(first), bool)
    taken = set(nodes.id)
    fresh = unused("N", taken)
    for at, name in enumerate(extra.alias):
        extra.id[at] = name if name and name not in taken else next(fresh)
        taken.add(extra.id[at])
    joined[loose] = len(nodes) + cluster
    gap, near = _nearest(nodes, xy[first], max(snap, NEAR))
    extra.missed, extra.missed_by = np.append(nodes.id, "")[near], gap
    return nodes.grown(extra)
