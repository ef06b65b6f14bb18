"""What the dock shows of a path: its pipes and structures by station, in the result's own units."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from math import isnan, nan
from typing import Any

from ...stormgis.spec.fields import CHANNELS
from ...stormgis.spec.units import Units
from ..cells import record_of
from .curves import Line
from .values import known, number, text

EDITABLE = ("diameter", "invert_up", "invert_dn")
AGREE = 0.02  # m or ft: a stored curve that ends farther than this from its pipe's level belongs to another run


@dataclass
class Row:
    """A feature's attributes. One that is absent is unknown."""

    values: dict[str, Any]

    def __getitem__(self, name: str) -> float:
        return number(self.values.get(name))

    def word(self, name: str) -> str:
        return text(self.values.get(name))


@dataclass
class Node(Row):
    station: float
    floor: float = nan
    crown: float = nan

    @property
    def has_energy_only(self) -> bool:
        """Whether its `hgl` is its EGL, as under HEC-22, which takes that as the water level in a structure."""
        return abs(self["hgl"] - self["egl"]) < 1e-6 and self.word("kind") != "outfall"


@dataclass
class Pipe(Row):
    """`rise` is its size as a length. `stored` are the lines that the last run drew for it."""

    fid: int
    up: Node
    dn: Node
    rise: float
    is_selected: bool
    stored: dict[str, list[Line]] = field(default_factory=dict)

    @property
    def is_locked(self) -> bool:
        return bool(self["locked"] > 0)

    @property
    def is_open(self) -> bool:
        return self.word("shape") in CHANNELS

    @property
    def slope(self) -> float:
        """As it is now, where the field is the last run's."""
        return (self["invert_up"] - self["invert_dn"]) / self["length"] if self["length"] > 0 else nan

    @cached_property
    def is_edited(self) -> bool:
        """Whether its size or inverts differ from those that the last run filled in or drew."""
        filled = record_of(self.values.get("derived"))
        pairs = [(number(filled.get(name)), self[name], 1e-7 * abs(number(filled.get(name)))) for name in EDITABLE]
        for kind, lift in (("invert", 0.0), ("crown", self.rise)):
            for line in self.stored.get(kind, [])[:1]:
                pairs += [
                    (line[at][1], self[end] + lift, AGREE / 4) for at, end in ((0, "invert_up"), (-1, "invert_dn"))
                ]
        return any(not isnan(then) and not abs(then - now) <= slack for then, now, slack in pairs)

    def is_true(self, kind: str) -> bool:
        """Whether the stored line is drawn, and not a straight one."""
        lines = self.stored.get(kind)
        if not lines or kind == "ground":
            return bool(lines)
        if kind in ("invert", "crown"):
            return len(lines[0]) > 2 and not self.is_edited  # a force main follows the ground
        ends = {0.0: self[f"{kind}_up"], 1.0: self[f"{kind}_dn"]}
        return any(abs(level - ends.get(share, nan)) < AGREE for line in lines for share, level in line)

    @cached_property
    def lines(self) -> dict[str, list[Line]]:
        """`ground`, `invert`, `crown`, `hgl` and `egl` in stations and levels, with gaps where they are unknown."""
        straight = {
            "ground": [(0.0, self.up["rim"]), (1.0, self.dn["rim"])],
            "invert": [(0.0, self["invert_up"]), (1.0, self["invert_dn"])],
            "crown": [(0.0, self["invert_up"] + self.rise), (1.0, self["invert_dn"] + self.rise)],
        }
        for kind in ("hgl", "egl"):
            inside = [(0.0, self[f"{kind}_up"]), (1.0, self[f"{kind}_dn"])]
            up, dn = (nan if kind == "hgl" and node.has_energy_only else node[kind] for node in (self.up, self.dn))
            steps = [(0.0, up), *inside, (1.0, dn)]
            is_whole = not isnan(inside[0][1] + inside[1][1])
            straight[kind] = [vertex for vertex in steps if not isnan(vertex[1])] if is_whole else inside
        return {
            kind: self.placed(self.stored[kind] if self.is_true(kind) else [line]) for kind, line in straight.items()
        }

    def placed(self, lines: list[Line]) -> list[Line]:
        start, length = self.up.station, self.dn.station - self.up.station
        whole = (line for line in lines if not any(isnan(level) for _, level in line))
        return [[(start + share * length, level) for share, level in line] for line in whole]

    def level(self, kind: str, station: float) -> float:
        for line in self.lines[kind]:
            for (start, first), (end, last) in zip(line, line[1:]):
                if start <= station <= end and start < end:
                    return first + (last - first) * (station - start) / (end - start)
        return nan

    @cached_property
    def levels(self) -> list[float]:
        """The lowest and the highest that is drawn, or none."""
        every = [level for lines in self.lines.values() for line in lines for _, level in line]
        every += known(*(level for node in (self.up, self.dn) for level in (node.floor, node["rim"])))
        return [min(every), max(every)] if every else []


@dataclass
class Section:
    """There is one more of `nodes` than of `pipes`, unless it is empty."""

    units: Units = field(default_factory=Units)
    pipes: list[Pipe] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    is_stale: bool = False

    @property
    def length(self) -> float:
        return self.nodes[-1].station if self.nodes else 0.0

    @cached_property
    def _stations(self) -> list[float]:
        return [node.station for node in self.nodes]

    def row_at(self, station: float) -> int:
        """The pipe there, or the nearest."""
        return min(max(bisect_right(self._stations, station) - 1, 0), len(self.pipes) - 1)

    def between(self, start: float, end: float) -> list[Pipe]:
        return self.pipes[self.row_at(start) : self.row_at(end) + 1]
