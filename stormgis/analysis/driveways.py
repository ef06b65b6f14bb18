"""The division of a culvert's flow between its barrels and the driveway over them."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, least, root, total
from ..hydraulics.conduit import Conduit
from ..hydraulics.overtopping import flow_over_crest
from ..network.model import Network
from .conduits import entrances
from .grade import Grade
from .stream import Stream, System

ROUNDS = 100  # each settles at least one more culvert of a row whose pools back up into one another
SETTLED = 1e-6  # of a culvert's flow
TRICKLE = 1e-6  # of a culvert's flow: the least that its barrels are tried with


def has_crest(network: Network) -> Array:
    """The culverts that water may pass over."""
    return np.asarray((entrances(network.pipes) >= 0) & ~np.isnan(network.pipes.crest))


def crest_lengths(network: Network, conduit: Conduit) -> Array:
    """Each culvert's `crest_l`. Where that is empty: the width of the narrowest ditch that ends at its entrance, at
    the crest's elevation and shared among the culverts there, and no less than the span of its barrels."""
    pipes, size, crested = network.pipes, len(network.nodes), has_crest(network)
    crest = least(pipes.up, np.where(crested, pipes.crest, np.nan), size)
    depth = np.where(conduit.is_open, crest[pipes.dn] - pipes.invert_dn, np.nan)
    top = np.where(depth > 0, conduit.wet(np.where(depth > 0, depth, conduit.rise / 2)).top, np.nan)
    ditch = (least(pipes.dn, top, size) / np.maximum(total(pipes.up, crested, size), 1))[pipes.up]
    span = conduit.wet(conduit.rise / 2).top
    return np.where(np.isnan(pipes.crest_l), np.fmax(ditch, span), pipes.crest_l)


def with_overtopping(grade: Grade, order: list[Array]) -> Grade:
    """The grade line once water passes over each crest that it rises above.

    In the result's stream, a culvert has the flow of its barrels alone. One that runs backwards is not overtopped.
    """
    stream, system = grade.stream, grade.stream.system
    crest = system.network.pipes.crest
    which = np.flatnonzero(has_crest(system.network) & ~stream.backwards & (stream.flow > 0) & (grade.needs > crest))
    if not len(which):
        return grade
    part, nodes = system.network.part(which)
    culverts, whole = System.of(part, system.settings), stream.flow[which]
    length = crest_lengths(system.network, system.conduit)[which]
    flow = stream.flow
    for _ in range(ROUNDS):
        below = grade.tail[which], grade.exit_k[which]
        barrels = _through_barrels(culverts, whole, length, stream.tailwater[nodes], *below)
        if (np.abs(barrels - flow[which]) <= SETTLED * whole).all():
            break
        flow = flow.copy()
        flow[which] = barrels
        grade = Grade(Stream(system, flow, stream.backwards, stream.tailwater, stream.entering), order, grade)
    return grade


def _through_barrels(
    culverts: System, whole: Array, length: Array, tailwater: Array, tail: Array, exit_k: Array
) -> Array:
    """The flow whose headwater sends the rest of the `whole` over the crest, with this water below each culvert."""
    every, crest = np.arange(len(whole)), culverts.network.pipes.crest

    def excess(barrels: Array) -> Array:
        stream = Stream(culverts, barrels, np.zeros(len(whole), bool), tailwater)
        below = np.where(stream.at_outfall, stream.outlet, tail)
        water, _ = stream.through_pipe(every, below, exit_k)
        headwater = stream.invert_in.copy()
        for part, _, _, loss in stream.through_structure(every, water):
            headwater[part] += loss.head
        return np.asarray(barrels + flow_over_crest(length, headwater - crest, below - crest) - whole)

    return root(excess, TRICKLE * whole, whole)
