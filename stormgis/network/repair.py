"""Mend the joints that drawing leaves open, and find the pipes that are no pipes."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ..arrays import Array, leader
from ..spec.errors import InputError
from .connect import EXACT
from .findings import Findings
from .lines import single_lines
from .names import unused
from .table import Table


def unusable(pipes: Table, nodes: Table, meant: Array, ends: tuple[str, str], findings: Findings) -> Array:
    """The pipes to leave out: those with no geometry or no length, and copies. Sets the key in `copy_of`.

    A pipe that is `meant` is no copy. `ends` are two fields that copies share, in either order.
    """
    closed = (pipes.up == pipes.dn) & (pipes.up >= 0)
    findings.add("zero_length", pipes, closed, node=np.append(nodes.id, "")[pipes.up])
    out = (pipes.up == pipes.dn) | shapely.is_missing(pipes.geometry)

    pair = np.minimum(pipes.up, pipes.dn) * len(nodes) + np.maximum(pipes.up, pipes.dn)
    twins = np.flatnonzero(pd.Index(pair).duplicated(keep=False) & ~out & ~meant)
    # What an earlier run filled in on one of two copies does not make them differ.
    size, one, other = (pipes.given(name)[twins] for name in ("diameter", *ends))
    alike = pd.DataFrame(
        {
            "pair": pair[twins],
            "length": shapely.length(pipes.geometry[twins]).round(2),
            "size": size,
            "low": np.fmin(one, other),
            "high": np.fmax(one, other),
        }
    )
    group = alike.groupby(list(alike), dropna=False).ngroup().to_numpy()
    first_by_id = pd.factorize(pipes.id[twins], sort=True)[0] * 1.0
    original = np.arange(len(pipes))
    original[twins] = twins[leader(group, -first_by_id, len(twins))[group]]
    copy = original != np.arange(len(pipes))
    copy[copy] = shapely.hausdorff_distance(pipes.geometry[copy], pipes.geometry[original[copy]]) <= EXACT
    findings.add("duplicate", pipes, copy, other=pipes.id[original])
    pipes.copy_of = np.where(copy, pipes.key[original], -1)
    if (out | copy).all():
        raise InputError("No pipe is a line between two different places. Check the pipe layer and `snap`.")
    return np.asarray(out | copy)


def set_aside(pipes: Table, where: Array) -> Table:
    """Pipes that are only written back. They too are single lines, since a layer has one type of geometry."""
    aside = pipes.take(where)
    aside.geometry, _ = single_lines(aside.geometry)
    return aside


def mark_copies(left_out: Table, pipes: Table) -> None:
    """Once a pipe is split, a later job could not tell its copy for one, so `left_out` says so."""
    left_out.left_out[(left_out.copy_of >= 0) & np.isin(left_out.copy_of, pipes.key[pipes.end < 1])] = "copy"


def _degrees(pipes: Table, nodes: Table) -> tuple[Array, Array]:
    return np.bincount(pipes.dn, minlength=len(nodes)), np.bincount(pipes.up, minlength=len(nodes))


def close_gaps(pipes: Table, nodes: Table, snap: float, findings: Findings) -> None:
    """Where pipes end at a structure that stands on another, which the flow can leave by, join them to that."""
    entering, leaving = _degrees(pipes, nodes)
    is_outfall = nodes.kind == "outfall"
    stuck = np.flatnonzero((entering > 0) & (leaving == 0) & ~is_outfall)
    ways_on = np.flatnonzero((leaving > 0) | is_outfall)
    found, way = shapely.STRtree(nodes.geometry[ways_on]).query(nodes.geometry[stuck], "dwithin", snap)
    source, target = stuck[found], ways_on[way]
    apart = ~np.isin(target * len(nodes) + source, pipes.up * len(nodes) + pipes.dn)
    instead = np.arange(len(nodes))
    instead[source[apart]] = target[apart]
    moved = instead[pipes.dn] != pipes.dn
    gap = np.hypot(nodes.x - nodes.x[instead], nodes.y - nodes.y[instead])
    findings.add("snapped", pipes, moved, gap=gap[pipes.dn], node=nodes.id[instead[pipes.dn]])
    pipes.dn = instead[pipes.dn]


def join_laterals(pipes: Table, nodes: Table, snap: float, findings: Findings) -> tuple[Table, Array]:
    """Split each pipe where another ends on it. Parts keep the whole's inverts until `share_out`."""
    entering, leaving = _degrees(pipes, nodes)
    is_tip = entering + leaving == 1
    loose = ((entering > 0) & (leaving == 0)) | (nodes.added & is_tip)
    # A pipe that leads nowhere may have been drawn from the main. But a lone inlet may just stand above one.
    nowhere = is_tip[pipes.up] & (leaving[pipes.dn] == 0) & (nodes.kind[pipes.dn] != "outfall") & ~pipes.by_ids
    loose[pipes.up[nowhere & ((nodes.kind[pipes.up] != "inlet") | ~is_tip[pipes.dn])]] = True
    parts, joints = split_at(pipes, nodes, np.flatnonzero(loose & (nodes.kind != "outfall")), snap, findings)
    parts.split[len(pipes) :] = np.nan
    return parts, joints


def split_at(pipes: Table, nodes: Table, tips: Array, snap: float, findings: Findings) -> tuple[Table, Array]:
    """Split the pipes that these nodes lie on, and say which nodes did. A part spans `start` to `end` of the whole."""
    found, main = shapely.STRtree(pipes.geometry).query(nodes.geometry[tips], "dwithin", snap)
    node = tips[found]
    lines, points = pipes.geometry[main], nodes.geometry[node]
    station, length = shapely.line_locate_point(lines, points), shapely.length(lines)
    inside = (station > snap) & (station < length - snap) & (pipes.up[main] != node) & (pipes.dn[main] != node)
    inside &= ~np.isin(pipes.dn[main] * len(nodes) + node, pipes.up * len(nodes) + pipes.dn)  # it would flow back
    best = leader(node, np.where(inside, -shapely.distance(lines, points), np.nan), len(nodes))
    joints = best >= 0
    findings.add("mid_pipe", nodes, joints, pipe=np.append(pipes.id[main], "")[best])

    pipes.start, pipes.end = np.zeros(len(pipes)), np.ones(len(pipes))
    cuts = best[joints][np.lexsort((station[best[joints]], main[best[joints]]))]
    if not len(cuts):
        return pipes, joints
    parts = pipes.take(main[cuts])
    first = len(pipes)
    pipes, taken = pipes.grown(parts), set(pipes.id)
    above: dict[int, int] = {}
    for part, cut in enumerate(cuts, first):
        before = above.get(main[cut], main[cut])
        share = station[cut] / length[cut]
        if (share - pipes.start[before]) * length[cut] < EXACT:  # laterals from both sides, at one place
            share = pipes.start[before] + EXACT / length[cut]
        pipes.end[before] = pipes.start[part] = share
        pipes.dn[before] = pipes.up[part] = node[cut]
        pipes.id[part] = next(unused(f"{pipes.id[main[cut]]}.", taken, 2))
        above[main[cut]] = part
    for at in np.flatnonzero(pipes.end - pipes.start < 1):
        pipes.geometry[at] = substring(pipes.geometry[at], pipes.start[at], pipes.end[at], normalized=True)
    return pipes, joints


def share_out(pipes: Table, turned: Array) -> None:
    """Give each part of a split pipe its own length and inverts, now that its direction is known."""
    start, end = np.where(turned, [1 - pipes.end, 1 - pipes.start], [pipes.start, pipes.end])
    top, fall = pipes.invert_up, pipes.invert_up - pipes.invert_dn
    pipes.invert_up = np.where(start > 0, top - start * fall, top)
    pipes.invert_dn = np.where(end < 1, top - end * fall, pipes.invert_dn)
    pipes.depth_up, pipes.depth_dn = np.where([start > 0, end < 1], np.nan, [pipes.depth_up, pipes.depth_dn])
    pipes.length = pipes.length * (end - start)
