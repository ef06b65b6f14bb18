"""Which way each pipe flows, and where the network ends."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Groups, greatest, leader, least, mask_of, total
from .findings import Findings
from .graph import pieces, reachable, spread
from .lines import reverse
from .pumping import lead_from_pumps
from .table import Table, known

CLEAR = 0.02  # m: inverts must differ by this much to tell anything


def orient(pipes: Table, nodes: Table, findings: Findings) -> Array:
    """Turn pipes until every path ends at an outfall and none goes in a circle. Returns those turned.

    Ids have had their say. Inverts come next, and then the way to the outfall. A pipe that falls as drawn, and
    whose levels fit its neighbours, is never turned: if it leads nowhere, it ends at an assumed outfall.
    """
    pumped, backwards = lead_from_pumps(pipes, nodes)
    reverse(pipes, backwards, swap_inverts=pipes.by_z)
    findings.add("turned", pipes, backwards, why="its pump")
    fall, fit = pipes.invert_up - pipes.invert_dn, _fit(pipes, nodes)
    falls, fits_reversed = fall > CLEAR, fit.sum(0) < -CLEAR
    free = ~pipes.by_ids & ~pumped
    # Two ways to be backwards: the inverts are labelled by the flow, or by the ends of the line.
    mislaid = free & falls & ~pipes.by_z & (fit.min(0) < -CLEAR) & (fit.max(0) <= 0) & _matches_reversed(pipes, nodes)
    marked = nodes.kind == "outfall"
    # An uphill pipe is turned on trial: the way to the outfall turns it back if it is a true adverse pipe.
    uphill = free & (fall < -CLEAR) & ~fits_reversed & ~marked[pipes.dn]
    by_inverts = mislaid | uphill
    up, dn = np.where(by_inverts, [pipes.dn, pipes.up], [pipes.up, pipes.dn])
    sure = pumped | mislaid | (falls & ((fit.sum(0) > CLEAR) | pipes.by_ids))

    # An uphill pipe is the likeliest to be backwards, and one with ids the least.
    price = np.where(fall < 0, 1.0, 2.0) + np.where(free, 0.0, 8.0)
    outlets = _outlets(pipes, nodes, up, dn, sure)
    # Numbered from west to east, so that the order of the rows settles no tie.
    by_place = _by_place(nodes)
    number = np.argsort(by_place)
    order = np.lexsort((price, number[dn], number[up]))
    by_way = np.zeros(len(pipes), bool)
    by_way[order] = _toward(number[up][order], number[dn][order], outlets[by_place], sure[order], price[order])
    turned = by_inverts ^ by_way
    findings.add("turned", pipes, turned & by_inverts, why="its inverts")
    findings.add("turned", pipes, turned & by_way & free, why="the way to the outfall")
    findings.add("turned_ids", pipes, turned & ~free)
    reverse(pipes, turned, swap_inverts=pipes.by_z | ((fall < 0) & ~fits_reversed))
    _name_outfalls(pipes, nodes, marked, findings)
    return np.asarray(turned ^ backwards)


def _by_place(nodes: Table) -> Array:
    return np.lexsort((nodes.y.round(3), nodes.x.round(3)))


def _gaps(pipes: Table, nodes: Table, levels: Array) -> Array:
    """How far a level at each end is from the nearest other invert there, whichever way those pipes flow."""
    ends = np.concatenate([pipes.up, pipes.dn])
    floor = nodes.given("invert")[ends]
    own, other = Groups(ends, len(nodes)).of(ends)
    other, level = other % len(pipes), levels.ravel()
    gap = np.fmin(np.abs(level[own] - pipes.invert_up[other]), np.abs(level[own] - pipes.invert_dn[other]))
    gap[pipes.row[other] == pipes.row[own % len(pipes)]] = np.nan
    return np.asarray(np.fmin(least(own, gap, len(ends)), np.abs(level - floor)).reshape(2, -1))


def _fit(pipes: Table, nodes: Table) -> Array:
    """At each end, how much better the inverts fit their neighbours as drawn than the other way round."""
    levels = np.array([pipes.invert_up, pipes.invert_dn])
    if np.isnan(levels).all():
        return np.zeros_like(levels)
    return np.asarray(np.nan_to_num(_gaps(pipes, nodes, levels[::-1]) - _gaps(pipes, nodes, levels)))


def _matches_reversed(pipes: Table, nodes: Table) -> Array:
    """Where both inverts sit right on a neighbour's, once the line is turned."""
    levels = np.array([pipes.invert_dn, pipes.invert_up])
    if np.isnan(levels).all():
        return np.zeros(len(pipes), bool)
    return np.asarray((_gaps(pipes, nodes, levels) <= CLEAR).all(0))


def _outlets(pipes: Table, nodes: Table, up: Array, dn: Array, sure: Array) -> Array:
    """The structures to drain to: marked outfalls, sure dead ends, and one for each piece with neither."""
    size = len(nodes)
    entering, leaving = np.bincount(dn, minlength=size), np.bincount(up, minlength=size)
    marked = (nodes.kind == "outfall") & (entering + leaving > 0)
    marked &= (leaving == 0) | ((entering == 0) & (total(up, sure, size) == 0))
    sinks = (entering > 0) & (leaving == 0)
    piece = pieces(up, dn, size)

    # The lowest pipe of all, if it is a loose end, is the last one, however it was drawn.
    low = np.fmin(pipes.invert_up, pipes.invert_dn)
    lowest = leader(piece[up], -low, size)
    lowest = lowest[lowest >= 0]
    alone = total(piece[up], low <= least(piece[up], low, size)[piece[up]] + CLEAR, size) == 1
    last = lowest[alone[piece[up[lowest]]] & ~sure[lowest] & ~pipes.by_ids[lowest]]
    last = last[(entering + leaving)[up[last]] == 1]
    last = last[(leaving[dn[last]] == 0) & (entering[dn[last]] > 1) & (up[last] == pipes.up[last])]
    drains = mask_of(up[last], size)

    stated = total(dn, ~pipes.by_ids, size) == 0
    has_outfall = total(piece, marked, size)[piece] > 0
    # A sink that one sure pipe and one backwards pipe enter is no dead end. One that only the pipes name is where
    # an extract of a town ends.
    outlets = marked | (
        sinks & ((total(dn, ~sure, size) == 0) | (stated & (~has_outfall | nodes.added | nodes.was_outfall)))
    )
    floor = least(dn, low, size)
    level = np.where(known(floor), floor, nodes.rim)
    tip = sinks & (entering == 1)
    # For a piece with no outlet: the end of its last pipe, or else a sink, and of those the lowest.
    rank = 4e6 * drains + 2e6 * sinks + 1e3 * (tip & np.isnan(level)) - np.nan_to_num(level, nan=1e5) - 1e-6 * tip
    by_place = _by_place(nodes)
    best = leader(piece[by_place], np.where(entering + leaving > 0, rank, np.nan)[by_place], size)
    best = np.append(by_place, -1)[best]
    outlets[best[(best >= 0) & (total(piece, outlets, size) == 0)]] = True
    return np.asarray(outlets)


def _toward(up: Array, dn: Array, outlets: Array, sure: Array, price: Array) -> Array:
    """The cheapest pipes to turn so that all drain to the outlets, and then those that close a circle."""
    count, size = len(up), len(outlets)
    turned = outlets[up] & ~outlets[dn]
    drained = reachable(dn, up, outlets)
    if not (drained[up] & drained[dn]).all():
        cost = np.concatenate([np.full(count, 1e-6), price])
        usable = np.concatenate([np.ones(count, bool), ~sure])
        links = np.flatnonzero(usable)
        _, link = spread(np.concatenate([dn, up])[links], np.concatenate([up, dn])[links], cost[links], outlets)
        used = links[link[link >= 0]]
        turned[used[used >= count] - count] = True
    up, dn = np.where(turned, [dn, up], [up, dn])

    ring = pieces(up, dn, size, strong=True)
    circling = ring[up] == ring[dn]
    if circling.any():
        ways_out = total(up, ~circling, size) > 0
        closed = greatest(ring, ways_out * 1.0, size, 0.0)[ring] == 0
        ways_out |= closed & (leader(ring, np.zeros(size), size)[ring] == np.arange(size))
        steps, _ = spread(dn[circling], up[circling], np.ones(circling.sum()), ways_out)
        turned ^= circling & ((steps[up] < steps[dn]) | ((steps[up] == steps[dn]) & (up < dn)))
    return np.asarray(turned)


def _name_outfalls(pipes: Table, nodes: Table, marked: Array, findings: Findings) -> None:
    size = len(nodes)
    way_on = leader(pipes.up, np.zeros(len(pipes)), size)
    assumed = (np.bincount(pipes.dn, minlength=size) > 0) & (way_on < 0) & ~marked
    nodes.put("kind", "outfall", assumed)
    findings.add("outfall_continues", nodes, marked & (way_on >= 0), pipe=pipes.id[way_on])
    if not marked.any():
        findings.add("assumed_outfall", nodes, assumed)
    elif assumed.any():
        owner = pieces(pipes.up[~marked[pipes.dn]], pipes.dn[~marked[pipes.dn]], size)
        count = np.bincount(owner[pipes.dn], minlength=size)[owner]
        findings.add("no_outfall", nodes, assumed, known(nodes.missed), number=count)
