"""Which columns hold rims, inverts and depths, as their values show. All thresholds are our own."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ..arrays import Array
from ..network.table import INVERTS, known
from .draft import Draft
from .matching import Match
from .neighbours import STRAY, Levels
from .values import is_nines, limits, middle, mostly
from .vocabulary import SWMM_DEPTHS, VAGUE_LEVELS, plain

DEEPEST = 15.0  # m: the most that a usual depth is
# Each level's role, the end that it is at, and the role of a depth in its place.
LEVELS = {"invert_up": (0, "depth_up"), "invert_dn": (1, "depth_dn"), "invert": (0, "rec_depth"), "rim": (0, "")}
_TOO_LOW = "it lies far below the levels around it"


def firm(draft: Draft, role: str, match: Match | None = None) -> Array:
    """A column's values in SI, but for those that may be placeholders."""
    if not (match := match or draft.used.get(role)):
        return np.full(len(draft.table), np.nan)
    typed = draft.amounts(role, match).value
    return np.where((typed == 0) | is_nines(typed), np.nan, draft.numbers(role, match))


class LevelColumns:
    def __init__(self, pipes: Draft, structures: Sequence[Draft]) -> None:
        self._pipes, self._structures = pipes, structures
        self._every = [
            (draft, role, match)
            for draft in (pipes, *structures)
            for role in LEVELS
            if role in draft.roles
            for match in draft.options(role)
        ]

    def pick(self) -> None:
        """For the pipes, and then for each layer of structures."""
        pipes, structures = self._pipes, self._structures
        for role in INVERTS:
            if not pipes.pick(role, partial(self._fault, pipes, role)):
                pipes.pick(role.replace("invert", "offset"))
        self._face_flow()
        for draft in structures:
            for role in ("invert", "rim"):
                draft.pick(role, partial(self._fault, draft, role))
        for draft in (pipes, *structures):
            for role, (_, depth) in LEVELS.items():
                if depth in draft.roles and not draft.pick(depth, partial(_no_depths, draft, depth)):
                    self._misnamed_depths(draft, role, depth)
        for draft in structures:
            self._vague(draft)

    @cached_property
    def _high(self) -> Levels:
        """The values of the columns that are too high to be depths."""
        columns = ((draft.places[LEVELS[role][0]], firm(draft, role, match)) for draft, role, match in self._every)
        return Levels.of(column for column in columns if DEEPEST < middle(column[1]) < limits("rim")[1])

    @cached_property
    def _inverts(self) -> Levels:
        pipes = self._pipes
        return Levels.of((pipes.places[end], firm(pipes, role)) for end, role in enumerate(INVERTS))

    def _fault(self, draft: Draft, role: str, match: Match) -> str:
        levels, (low, high) = firm(draft, role, match), limits(role)
        filled = known(levels) | known(draft.amounts(role, match).fault)
        if match.column != role and filled.any() and not mostly(((levels > low) & (levels < high))[filled]):
            return "it does not hold levels"
        if abs(middle(levels)) < DEEPEST and len(self._high.level):
            around = self._high.lowest(draft.places[LEVELS[role][0]], np.inf)
            if middle(around - levels) > STRAY and (match.column != role or known(levels).sum() > 2):
                return _TOO_LOW
        if role == "rim" and plain(match.column) != role and self._height(draft, levels) < 0.1:
            return "it is no higher than the inverts"
        return ""

    def _height(self, draft: Draft, levels: Array) -> float:
        """How far a column of the structures usually stands above their floors."""
        floors = firm(draft, "invert")
        return middle(levels - (floors if known(levels - floors).any() else self._inverts.lowest(draft.places[0])))

    def _face_flow(self) -> None:
        """An invert "in" is where water enters the pipe in some towns, and the next manhole in others."""
        pipes = self._pipes
        up, dn = pipes.used.get("invert_up"), pipes.used.get("invert_dn")
        if up and dn and "out" in plain(dn.column) and not {"invert_up", "invert_dn"} & set(pipes.chosen):
            fall = firm(pipes, "invert_up") - firm(pipes, "invert_dn")
            if known(fall).sum() > 2 and mostly(fall[known(fall)] < 0, 0.7):
                pipes.used.update(invert_up=dn, invert_dn=up)
                pipes.note(f"{dn.column} is read as the upstream invert, since it is the higher.", logging.WARNING)

    def _misnamed_depths(self, draft: Draft, role: str, depth: str) -> None:
        """A column that is named as an invert holds depths if there is no other invert, or if that agrees."""
        for match in draft.options(role) if not ({role, depth} & set(draft.chosen) or draft.is_result) else ():
            depths = firm(draft, depth, match)
            rim = firm(draft, "rim") if "rim" in draft.roles else np.nan
            agrees = middle(np.abs(rim - firm(draft, role) - depths)) < 0.3
            alone = role not in draft.used and self._fault(draft, role, match) == _TOO_LOW
            if (agrees or alone) and not match.weak and not _no_depths(draft, depth, match):
                draft.used[depth] = match
                draft.notes = [note for note in draft.notes if match.column not in note[1].split()[:3]]
                draft.note(f"{match.column} is read as a depth below the rim, and not as a level.", logging.WARNING)
                return

    def _vague(self, draft: Draft) -> None:
        """A column named `elevation` is the rim or the invert, whichever the other levels show."""
        names = [name for name in draft.source.attributes if plain(name) in VAGUE_LEVELS and draft.is_free(name)]
        if draft.is_result or not names or not known(levels := firm(draft, "rim", Match(names[0]))).any():
            return
        depth = draft.used.get("rec_depth")
        is_swmm = "offset_up" in self._pipes.used or (depth and plain(depth.column) in SWMM_DEPTHS)
        height = self._height(draft, np.abs(levels) if middle(np.abs(levels)) > DEEPEST else levels)
        is_invert = is_swmm or abs(height) < 0.3 or middle(firm(draft, "rim") - levels) > 0.5
        is_rim = 0.5 < height < DEEPEST and known(levels).sum() >= min(3, len(levels))
        role = "invert" if is_invert else "rim" if is_rim else ""
        wanted = {"rim", "invert"} - set(draft.used) - set(draft.chosen)
        if role in wanted:
            draft.used[role] = Match(names[0])
        elif not role and wanted:
            draft.note(
                f"{names[0]} is not read, since nothing shows whether it is the rim or the invert. "
                f"Say which, as in {draft.remedy(max(wanted), names[0])}.",
                logging.WARNING,
            )


def _no_depths(draft: Draft, role: str, match: Match) -> str:
    usual = middle(firm(draft, role, match))
    return "" if match.column == role or 0.2 < usual < DEEPEST else "it does not hold depths"
