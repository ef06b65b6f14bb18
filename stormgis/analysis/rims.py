"""The most that pipes can take without the water passing a rim."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, repeat

import numpy as np

from ..arrays import Array, mask_of
from ..hydraulics.ties import foremost
from .grade import Grade
from .major import Dual, Sharing

ROUNDS = 200
BOLD_ROUNDS = 50  # after these no step lengthens, so that structures cannot keep each other swinging
CLOSE = 0.002  # m
STILL = 1e-5  # a smaller step, as a share of the flow that a metre of head drives, is none


class _Steps:
    """Changes of flow that would turn one `head` into another, if head went as the square of flow.

    Steps lengthen until they overshoot, and then shorten. That also ends the search where the level leaps past its
    mark, as when a pipe fills, and no flow just meets it.
    """

    def __init__(self, size: int) -> None:
        self._pace, self._last = np.full(size, 0.7), np.zeros(size)
        self._growth = chain(repeat(1.3, BOLD_ROUNDS), repeat(1.0))

    def __call__(self, wrong: Array, head: Array, wanted: Array, resistance: Array) -> Array:
        gap = np.where(wrong, _root(wanted) - _root(head), 0)
        turn = np.sign(gap * self._last)
        self._pace = np.minimum(self._pace * np.select([turn > 0, turn < 0], [next(self._growth), 0.5], 1.0), 4)
        self._last = np.where(wrong, gap, self._last)
        return np.where(np.abs(self._pace * gap) > STILL, self._pace * gap / np.sqrt(resistance), 0.0)


def _root(head: Array) -> Array:
    return np.asarray(np.sign(head) * np.sqrt(np.abs(head)))


def surcharged(dual: Dual, tailwater: Array) -> Sharing:
    """A structure whose rim is below the water downstream is fed backwards, and spills that too.

    At a split the lowest pipe takes what the others leave, and those take what the level there drives. Of two as
    low, that is the one of less resistance, and then the one that ends lower.
    """
    system, pipes, size = dual.system, dual.system.network.pipes, len(tailwater)
    main = foremost(
        pipes.up, size, ~system.sound * 1.0, -pipes.invert_up, -dual.resistance, -pipes.invert_dn, -pipes.length
    )
    share, side = (main[pipes.up] == np.arange(len(pipes))) * 1.0, np.zeros(len(pipes))
    beside = (share == 0) & system.sound & system.sound[main[pipes.up]]
    rim, room, grade = system.spill, np.full(size, np.inf), None
    at_rims, at_splits = _Steps(size), _Steps(len(pipes))
    for _ in range(ROUNDS):
        sharing = dual.divide(room, share, side)
        grade = dual.grade(sharing, tailwater, grade)
        over, spills = np.nan_to_num(grade.level - rim), sharing.excess > 0
        below, resistance = _pinned_below(dual, grade, main, spills | (over > 0))
        wrong = (over > CLOSE) | (spills & (over < -CLOSE))
        change = at_rims(wrong, grade.level - below[main], rim - below[main], resistance[main])
        room = np.where(change != 0, sharing.taken + change, room)

        # With no flow forwards, the water below counts, and only as far as it stands above this pipe's sill.
        level = grade.needs[main[pipes.up]]
        closed = (side <= 0) & (level < grade.needs) | (side < 0)
        needs = np.where(closed, grade.tail, grade.needs)
        level = np.where(closed, np.maximum(level, pipes.invert_up), level)
        uneven = beside & (np.abs(needs - level) > CLOSE) & ((side != 0) | ~closed | (needs > level))
        shift = at_splits(uneven, needs - below, level - below, resistance + dual.resistance[main[pipes.up]])
        moving = (change != 0) | mask_of(pipes.up[shift != 0], size)
        if not moving.any():
            break
        side = np.where(side * (side + shift) < 0, 0, side + shift)
    return replace(sharing, settled=sharing.settled & ~(moving & ((np.abs(over) > 10 * CLOSE) | (change == 0))))


def _pinned_below(dual: Dual, grade: Grade, main: Array, at_rim: Array) -> tuple[Array, Array]:
    """For each pipe, the level downstream that its flow does not move (a rim, a tailwater or a free end), and the
    resistance of the pipes as far as that."""
    stream, system, held = grade.stream, dual.system, grade.held
    below, resistance = np.minimum(stream.invert_out, stream.invert_in), dual.resistance.copy()
    pinned = np.where(system.is_outfall, stream.tailwater, np.where(at_rim, system.spill, np.nan))
    for wave in reversed(system.network.order):
        wave = wave[held[wave]]
        level, onward = pinned[stream.dst[wave]], main[stream.dst[wave]]
        goes_on = np.isnan(level) & (onward >= 0)
        below[wave] = np.where(goes_on, below[onward], np.fmax(level, below[wave]))
        resistance[wave] += goes_on * resistance[onward]
    return below, resistance
