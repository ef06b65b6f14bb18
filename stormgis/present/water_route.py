"""The way through a water network that its profile follows."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..network.graph import spread
from ..network.table import known
from ..pressure.network import Mains
from ..spec.errors import InputError

HAIR = 1e-3  # m: added to each link, as a pump has no length


@dataclass(frozen=True)
class Route:
    """Positions of the `links` in order, and of the `nodes` before, between and after them."""

    links: Array
    nodes: Array


def route_through(mains: Mains, stops: Array) -> Route:
    """By the shortest open way from each of these nodes to the next."""
    ids, places = mains.nodes.id, _on_main(mains)[stops]
    if len(set(places)) < 2:
        raise InputError("Setting profile_path: a path needs two nodes at different places. Give ids, as in J1, J7.")
    links, nodes = [], [places[:1]]
    for (start, end), names in zip(pairwise(places), pairwise(ids[stops])):
        leg = _shortest(mains, np.arange(len(ids)) == start, end)
        if leg is None:
            raise InputError(
                f"Setting profile_path: no open pipes lead from {names[0]} to {names[1]}. "
                "Choose other nodes, or look for a gap or something closed between them."
            )
        links.append(leg.links)
        nodes.append(leg.nodes[1:])
    return Route(np.concatenate(links), np.concatenate(nodes))


def route_to_weakest(mains: Mains) -> Route | None:
    """To the served node of least pressure in the peak hour, from the nearest source that feeds it then."""
    nodes = mains.nodes
    able = known(nodes.p_peak) & ~mains.is_source[_on_main(mains)]
    wanted = able & mains.is_served
    among = np.flatnonzero(wanted if wanted.any() else able)
    if not len(among):
        return None
    end = _on_main(mains)[among[nodes.p_peak[among].argmin()]]
    return _shortest(mains, mains.is_source, end, with_flow=True) or _shortest(mains, mains.is_source, end)


def _on_main(mains: Mains) -> Array:
    """Each node, or the one on the main that it is joined to."""
    lead = mains.nodes.columns.get("lead", -1)
    return np.where(lead >= 0, lead, np.arange(len(mains.nodes)))


def _shortest(mains: Mains, starts: Array, end: int, with_flow: bool = False) -> Route | None:
    pipes, shut = mains.pipes, mains.nodes.closed == 1
    usable = np.tile((pipes.closed != 1) & ~shut[pipes.up] & ~shut[pipes.dn], 2)
    if with_flow:
        usable &= np.concatenate([pipes.q_peak > 0, pipes.q_peak < 0])
    link = np.tile(np.arange(len(pipes)), 2)[usable]
    a, b = np.concatenate([pipes.up, pipes.dn])[usable], np.concatenate([pipes.dn, pipes.up])[usable]
    if not len(link):
        return None
    cost, step = spread(a, b, np.nan_to_num(pipes.length)[link] + HAIR, starts)
    if np.isinf(cost[end]):
        return None
    nodes = [end]
    while step[nodes[-1]] >= 0:
        nodes.append(a[step[nodes[-1]]])
    passed = np.array(nodes[::-1])
    return Route(link[step[passed[1:]]], passed)
