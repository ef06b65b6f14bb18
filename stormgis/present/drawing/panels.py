"""A run cut into panels that fit the paper. Every label has its room before anything is drawn."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...spec.units import Units
from ..sheet import round_step
from .model import spread, width
from .section import Section, between

# Millimetres of paper.
GUTTER = 27.0  # on the left, for the names of the rows
HEADING = 10.0
ROW = 3.8
BEND = 4.0  # for leaders to reach a label that had to move
AIR = 5.0  # over and under the profile
PAD = 2.0
LEAST_PROFILE, MOST_PROFILE = 50.0, 200.0
LEAST_PLAN, ROOMY_PLAN, MOST_PLAN, PLAN_AIR = 30.0, 50.0, 60.0, 16.0
LEAST_PANEL = 30.0


@dataclass(frozen=True)
class Scales:
    """The denominators: 1000 is 1:1000."""

    horizontal: float
    vertical: float

    def text(self, units: Units) -> str:
        if units.system == "us":
            return f"H 1\" = {self.horizontal / 12:g}'  V 1\" = {self.vertical / 12:g}'"
        return f"H 1:{self.horizontal:g}  V 1:{self.vertical:g}"


class Panel:
    """A stretch of a run: its plan, over its profile, over its band. Each x is from the stretch's start."""

    def __init__(self, section: Section, start: float, end: float, scales: Scales) -> None:
        self.section, self.start, self.end, self.scales = section, start, end, scales
        self.across, self.up = 1000 / scales.horizontal, 1000 / scales.vertical  # millimetres to the metre
        self.long = (end - start) * self.across
        stations = section.stations
        self.first = int(np.searchsorted(stations, start + 1e-6)) - 1
        self.last = int(np.searchsorted(stations, end - 1e-6))
        self.marks = [mark for mark in section.marks if start - 1e-6 <= mark.station <= end + 1e-6]
        each = len(section.curves) // len(section.pipes)
        cut = [(k, between(rows, start, end)) for k, rows in section.curves[each * self.first : each * self.last]]
        self.curves = [(layer, rows) for layer, rows in cut if len(rows)]
        levels = np.concatenate([*(r[:, 1] for _, r in self.curves), *([m.low, m.high] for m in self.marks), []])
        self.low, self.high = np.fmin.reduce(levels, initial=np.nan), np.fmax.reduce(levels, initial=np.nan)
        self.profile = max(LEAST_PROFILE, np.nan_to_num(self.high - self.low) * self.up + 2 * AIR)
        self._set_band()
        self._set_labels()
        self._set_plan()
        self.heading = section.title + " (continued)" * bool(start)
        self.left = min(-8.0, *(self.columns - self.column_widths / 2), *(self.label_x - self.label_widths / 2))
        self.right = max(
            self.long + 8, *(self.columns + self.column_widths / 2), *(self.label_x + self.label_widths / 2),
            self.left + max(width(self.heading, 2.5), width(scales.text(section.units))) - GUTTER,
        )  # fmt: skip
        self.width = GUTTER + self.right - self.left
        self.band = ROW * (len(self.structure_rows) + len(self.pipe_rows))
        self.height = HEADING + self.plan + self.header + self.profile + BEND + self.band

    def x(self, station: Array | float) -> Array:
        return np.asarray((station - self.start) * self.across)

    def _set_band(self) -> None:
        """A column at each structure, and an empty one where a pipe is cut."""
        section, span = self.section, slice(self.first, self.last + 1)
        self.stops = np.clip(section.stations[span], self.start, self.end)
        whole = np.abs(self.stops - section.stations[span]) < 1e-6
        self.structures = [cells if kept else {} for cells, kept in zip(section.structure_cells[span], whole)]
        self.pipes = section.pipe_cells[self.first : self.last]
        self.structure_rows = list(dict.fromkeys(name for cells in self.structures for name in cells))
        if not any(cells.get("HGL") for cells in self.structures):  # each has only an energy level
            self.structure_rows = [name for name in self.structure_rows if name != "HGL"]
        self.pipe_rows = list(self.pipes[0])
        wide, long = (
            np.array([max(map(width, cells.values()), default=0) + PAD for cells in columns])
            for columns in (self.structures, self.pipes)
        )
        self.columns = spread(self.x(self.stops), np.maximum(long, (wide[1:] + wide[:-1]) / 2))
        self.column_widths = wide

    def _set_labels(self) -> None:
        self.labelled = sorted((mark for mark in self.marks if mark.label), key=lambda mark: mark.station)
        wide = self.label_widths = np.array([max(map(width, mark.label)) + PAD for mark in self.labelled])
        self.label_x = spread(self.x(np.array([mark.station for mark in self.labelled])), (wide[1:] + wide[:-1]) / 2)
        self.header = BEND + 2.5 + 3.0 * max((len(mark.label) for mark in self.labelled), default=0)

    def _set_plan(self) -> None:
        """Turned so that the stretch runs from left to right, as its profile does."""
        section = self.section
        self.route = between(np.column_stack([section.along, section.route]), self.start, self.end)[:, 1:]
        east, north = self.route[-1] - self.route[0]
        angle = np.arctan2(north, east)
        self.turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        turned = self.route @ self.turn
        self.centre = (turned.min(axis=0) + turned.max(axis=0)) / 2 @ self.turn.T
        self.stray = np.ptp(turned[:, 1]) * self.across
        self.plan = float(np.clip(self.stray + PLAN_AIR, LEAST_PLAN, MOST_PLAN))

    def grow(self, height: float) -> None:
        """Show more about the run, at the same scales, where the sheet has height to spare."""
        spare = max(height - self.height, 0.0)
        plan = float(np.clip(ROOMY_PLAN - self.plan, 0, spare))
        profile = min(spare - plan, 1.5 * LEAST_PROFILE)
        self.plan, self.profile, self.height = self.plan + plan, self.profile + profile, self.height + plan + profile

    def fits(self, room: tuple[float, float]) -> bool:
        return self.width <= room[0] and self.is_low(room) and self.stray + PLAN_AIR <= MOST_PLAN

    def is_low(self, room: tuple[float, float]) -> bool:
        return bool(self.height <= room[1] and (self.profile <= MOST_PROFILE or self.height <= room[1] / 2))


def cut(section: Section, scales: Scales, room: tuple[float, float]) -> list[Panel]:
    """Where even a short stretch is too tall for the paper, the whole run takes a smaller vertical scale."""
    while (panels := _cut(section, scales, room)) is None:
        unit = 12.0 if section.units.system == "us" else 1.0
        scales = Scales(scales.horizontal, float(round_step(np.array([1.01 * scales.vertical]), unit)[0]))
    return panels


def _cut(section: Section, scales: Scales, room: tuple[float, float]) -> list[Panel] | None:
    stations, metres = section.stations, scales.horizontal / 1000
    step = round_step(np.array([5 * metres]), section.units.factor("length"))[0]
    rounds = np.arange(step, stations[-1], step)
    after = np.searchsorted(stations, rounds)
    clear = np.minimum(rounds - stations[after - 1], stations[after] - rounds) > step / 2
    stops = np.union1d(stations, rounds[clear])
    panels, start = [], 0.0
    while start < stations[-1]:
        ends = stops[(stops > start) & (stops <= start + max(room[0] * metres, 2 * step))]
        panel = Panel(section, start, ends[-1], scales)
        if not panel.fits(room):
            count = bisect_left(ends, True, key=lambda end: not Panel(section, start, end, scales).fits(room))
            reach = ends[max(count - 1, 0)]
            too_far = Panel(section, start, ends[min(count, len(ends) - 1)], scales)
            if too_far.long < LEAST_PANEL and not too_far.is_low(room) and too_far.profile > LEAST_PROFILE:
                return None
            structure = stations[stations <= reach][-1]  # the better place for a match line, if it wastes little
            panel = Panel(section, start, structure if structure - start > (reach - start) / 2 else reach, scales)
        panels.append(panel)
        start = panel.end
    return panels
