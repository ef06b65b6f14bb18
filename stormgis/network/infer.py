"""Missing inverts and sizes, from what is around them, where that is sound."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, greatest, least
from .findings import Findings
from .model import Network
from .table import INVERTS, known

LONGEST_GAP = 300.0  # m of pipe that a straight grade may bridge: our own limit
STEEPEST = 0.3  # an inferred slope beyond this more likely hides a drop: our own limit
STEP = 0.005  # m: the rounding of a survey
# Our own limits on the next known size downstream, over a guessed one: the same but for rounding, to a few sizes up.
SAME_SIZE, MOST_GROWTH = 1.02, 1.55


def apply_depths(network: Network) -> None:
    """Turn the user's depths below the rim into inverts."""
    pipes, nodes = network.pipes, network.nodes
    nodes.invert = np.where(known(nodes.invert), nodes.invert, nodes.rim - nodes.rec_depth)
    for name, depth, end in zip(INVERTS, (pipes.depth_up, pipes.depth_dn), (pipes.up, pipes.dn)):
        level = nodes.rim[end] - depth
        pipes.derive(name, level, known(level) & (pipes.governs == ""))


def infer(network: Network, findings: Findings) -> None:
    """What an earlier run inferred is inferred afresh; what `design` chose stays."""
    pipes = network.pipes
    for name in ("diameter", *INVERTS):
        pipes.forget(name, pipes.governs == "")
    apply_depths(network)
    _infer_inverts(network, findings)
    _infer_sizes(network, findings)


def _infer_inverts(network: Network, findings: Findings) -> None:
    pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
    lacking = np.isnan(pipes.invert_up + pipes.invert_dn) & ~network.pumped
    if not lacking.any():
        return
    surveyed = nodes.given("invert")
    floors_only = bool(np.isnan(pipes.invert_up).all() and np.isnan(pipes.invert_dn).all())
    source = np.full(len(pipes), "", object)

    def offer(up: Array, dn: Array, why: str, trusted: bool = False) -> None:
        """Complete each pipe that these levels give two ends and a likely slope."""
        # A new level must lie below the ground, and must not make the water climb at a structure.
        entering, leaving = least(pipes.dn, pipes.invert_dn, size), least(pipes.up, pipes.invert_up, size)
        top = np.fmin(nodes.rim, np.where(network.leaving == 1, entering + STEP, np.nan))
        rim = np.where(network.is_outfall, np.nan, nodes.rim)[pipes.dn]
        unsound = np.isnan(pipes.invert_up) & (up > top[pipes.up])
        unsound |= np.isnan(pipes.invert_dn) & ((dn > rim) | (dn < leaving[pipes.dn] - STEP))
        up, dn = (np.where(known(own), own, new) for own, new in ((pipes.invert_up, up), (pipes.invert_dn, dn)))
        slope = (up - dn) / pipes.length
        likely = (slope > 0) & (slope < STEEPEST) & ~unsound
        taken = np.isnan(pipes.invert_up + pipes.invert_dn) & lacking & (known(slope) if trusted else likely)
        pipes.complete("invert_up", up, taken)
        pipes.complete("invert_dn", dn, taken)
        source[taken] = why

    fall = pipes.rec_slope * pipes.length
    offer(pipes.invert_dn + fall, pipes.invert_up - fall, "its slope")
    offer(surveyed[pipes.up], surveyed[pipes.dn], "the inverts of its structures", floors_only)
    # The floor of a structure is the invert of the pipe that leaves it, and no higher than one that enters.
    leaving, entering = least(pipes.up, pipes.invert_up, size), least(pipes.dn, pipes.invert_dn, size)
    floor = np.where(known(leaving), leaving, np.where(known(entering), entering, surveyed))
    offer(floor[pipes.up], floor[pipes.dn], "the pipes that it meets")
    offer(floor[pipes.up], floor[pipes.up] - fall, "its slope and the pipe above")
    floor = _graded(network, floor)
    offer(floor[pipes.up], floor[pipes.dn], "a straight grade between known inverts")

    if floors_only:
        findings.add("structure_inverts", pipes, source == "the inverts of its structures")
        source[source == "the inverts of its structures"] = ""
    findings.add("inferred_invert", pipes, source != "", pipes.unread, why=source)


def _graded(network: Network, floor: Array) -> Array:
    """The floors, with those along an unbranched line between two known ones on a straight grade."""
    pipes, size = network.pipes, len(floor)
    through = np.isnan(floor) & (network.leaving == 1) & (np.bincount(pipes.dn, minlength=size) == 1)
    if not through.any():
        return floor

    def carry(source: Array, target: Array, order: list[Array]) -> tuple[Array, Array]:
        level, distance = floor.copy(), np.zeros(size)
        for whole in order:
            wave = whole[through[target[whole]]]
            level[target[wave]] = level[source[wave]]
            distance[target[wave]] = distance[source[wave]] + pipes.length[wave]
        return level, distance

    above, back = carry(pipes.up, pipes.dn, network.order)
    below, ahead = carry(pipes.dn, pipes.up, network.order[::-1])
    bridged = through & (back + ahead <= LONGEST_GAP)
    return np.where(bridged, above + (below - above) * back / np.maximum(back + ahead, 1e-9), floor)


def _infer_sizes(network: Network, findings: Findings) -> None:
    """Sizes do not shrink downstream, so between a known pipe and one no smaller, the upper's is the safe guess."""
    pipes, size = network.pipes, len(network.nodes)
    is_round = np.isin(pipes.shape, ("", "circular"))
    lacking = np.isnan(pipes.diameter) & is_round & ~network.pumped & ~network.siphon
    if not lacking.any() or lacking.all():
        return
    known_size = np.where(is_round, pipes.diameter, np.nan)
    above, below = greatest(pipes.dn, known_size, size), least(pipes.up, known_size, size)
    gaps = [wave[lacking[wave]] for wave in network.order]
    for wave in gaps:
        np.fmax.at(above, pipes.dn[wave], above[pipes.up[wave]])
    for wave in reversed(gaps):
        np.fmin.at(below, pipes.up[wave], below[pipes.dn[wave]])
    guess = above[pipes.up]
    # A larger pipe may join further down, so only the next size down the line can confirm the guess.
    confirmed = (guess <= SAME_SIZE * below[pipes.dn]) & (below[pipes.dn] <= MOST_GROWTH * guess)
    taken = lacking & (network.leaving[pipes.up] == 1) & confirmed
    pipes.complete("diameter", guess, taken)
    findings.add("inferred_size", pipes, taken, pipes.unread, size=guess)
