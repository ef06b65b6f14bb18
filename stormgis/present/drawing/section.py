"""One run's long section in stations and levels, with the words that go with it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Array
from ...spec.units import Units
from ..grade_lines import is_energy_level
from .model import plain
from .survey import Survey

UNKNOWN = "–"
MOST_LATERALS = 5  # lines of the band


@dataclass(frozen=True)
class Mark:
    """Something that the section cuts through: a `MANHOLE`, a `LATERAL` or a `CROSSING`."""

    layer: str
    station: float
    low: float
    high: float
    wide: float
    label: tuple[str, ...] = ()


class Section:
    """`curves` are rows of station and level, by layer. The band has a column for each structure and each pipe."""

    def __init__(self, survey: Survey, run: Array, number: int) -> None:
        self.survey, self.pipes, self.units = survey, run, survey.units
        self.nodes = np.append(survey.up[run], survey.dn[run[-1]])
        self.stations = np.append(0, np.cumsum(survey.length[run]))
        self.names = [plain(name) for name in survey.nodes.id[self.nodes]]
        self.title = f"Run {number}: {self.names[0]} to {self.names[-1]}"
        self._ground = survey.nodes.rim[self.nodes]
        if (known := np.isfinite(self._ground)).any() and not survey.has_ground:  # over junctions, which have no rim
            self._ground = np.interp(self.stations, self.stations[known], self._ground[known], np.nan, np.nan)
        self.curves = [curve for at in range(len(run)) for curve in self._curves(at)]
        self.marks: list[Mark] = []
        self.structure_cells = [self._structure(at) for at in range(len(self.nodes))]
        self.pipe_cells = [self._pipe(pipe) for pipe in run]
        self.crossings = [row for at in range(len(run)) for row in self._crossings(at)]
        routes = [survey.route(pipe) for pipe in run]
        self.route = np.vstack(routes)
        self.along = np.concatenate([_chainage(xy, *self.stations[at : at + 2]) for at, xy in enumerate(routes)])

    def level(self, value: float) -> str:
        return _number(value, self.units, 2 if self.units.system == "us" else 3)

    def _curves(self, at: int) -> list[tuple[str, Array]]:
        survey, pipe, ends = self.survey, self.pipes[at], self.nodes[at : at + 2]
        pipes, span = survey.pipes, [0, survey.length[pipe]]
        bed = survey.curve("invert", pipe)
        if bed is None or len(bed) < 3:  # only a force main bends
            bed = np.column_stack([span, [pipes.invert_up[pipe], pipes.invert_dn[pipe]]])
        curves = [("PIPE", bed), ("PIPE", bed + np.array([0, pipes.diameter[pipe]]))]
        ground = survey.curve("ground", pipe)
        curves.append(("GROUND", np.column_stack([span, self._ground[at : at + 2]]) if ground is None else ground))
        for kind in ("hgl", "egl"):
            if (curve := survey.curve(kind, pipe)) is None:
                above, below = (survey.hgl if kind == "hgl" else survey.nodes.egl)[ends]
                inside = [getattr(pipes, f"{kind}_{end}")[pipe] for end in ("up", "dn")]
                curve = np.column_stack([np.repeat(span, 2), [above, *inside, below]])
            curves.append((kind.upper(), curve))
        return [(layer, curve + np.array([self.stations[at], 0])) for layer, curve in curves]

    def _structure(self, at: int) -> dict[str, str]:
        survey, node, station = self.survey, self.nodes[at], self.stations[at]
        pipes, nodes, own = survey.pipes, survey.nodes, self.pipes[max(at - 1, 0) : at + 1]
        entering = {pipe: pipes.invert_dn[pipe] for pipe in survey.entering.get(node, ())}
        leaving = {pipe: pipes.invert_up[pipe] for pipe in survey.leaving.get(node, ())}
        inverts = {**entering, **leaving}
        floor = np.fmin.reduce([nodes.invert[node], *inverts.values()])
        top = np.fmax.reduce([nodes.rim[node], *(level + pipes.diameter[pipe] for pipe, level in inverts.items())])
        chamber = 0.0 if nodes.kind[node] in ("junction", "outfall") else np.nan_to_num(nodes.mh_size[node], nan=1.2)
        self.marks.append(Mark("MANHOLE", station, floor, top, chamber, (self.names[at],)))

        laterals = []
        for pipe, level in inverts.items():
            if pipe not in own:
                rise = np.nan_to_num(pipes.diameter[pipe])
                self.marks.append(Mark("LATERAL", station, level, level + rise, rise))
                way = "in" if pipe in entering else "out"
                laterals.append(f"{plain(pipes.id[pipe], 24)} ({self._size(pipe)}) {way} {self.level(level)}")
        if len(laterals) > MOST_LATERALS:
            laterals[MOST_LATERALS - 1 :] = [f"and {len(laterals) - MOST_LATERALS + 1} more"]
        onward = [self.pipes[at]] if at < len(self.pipes) else list(leaving)
        only_energy = is_energy_level(nodes.hgl[node], nodes.egl[node])
        return {
            "Structure": self.names[at],
            "Station": station_text(station, self.units),
            "Rim": self.level(nodes.rim[node]),
            "Invert in": self.level(entering[self.pipes[at - 1]]) if at else "",
            "Invert out": self.level(leaving[onward[0]]) if len(onward) == 1 else "",
            "Cut": self.level(nodes.rim[node] - floor),
            "HGL in": self.level(pipes.hgl_dn[self.pipes[at - 1]]) if at else "",
            "HGL out": self.level(pipes.hgl_up[onward[0]]) if len(onward) == 1 else "",
            "HGL": self.level(nodes.hgl[node]) if leaving and not only_energy else "",
            "EGL": self.level(nodes.egl[node]) if leaving else "",
            **{f"Lateral {count}": text for count, text in enumerate(laterals, 1)},
        }

    def _size(self, pipe: int) -> str:
        pipes, unit = self.survey.pipes, self.units.factor("size")
        if np.isnan(pipes.diameter[pipe]):
            return UNKNOWN
        size = f"{pipes.diameter[pipe] / unit:.4g}"
        if pipes.shape[pipe] not in ("", "circular") and pipes.width[pipe] > 0:
            size = f"{pipes.width[pipe] / unit:.4g} × {size}"
        return f"{pipes.barrels[pipe]:.0f} of {size}" if pipes.barrels[pipe] > 1 else size

    def _pipe(self, pipe: int) -> dict[str, str]:
        pipes, shape = self.survey.pipes, self.survey.pipes.shape[pipe]
        words = [self._size(pipe), shape.replace("_", " ") * (shape != "circular"), plain(pipes.material[pipe], 16)]
        flow, slope = pipes.q_design[pipe] / self.units.factor("flow"), 100 * pipes.slope[pipe]
        places = int(np.clip(3 - np.floor(np.log10(abs(flow))), 0, 5)) if abs(flow) > 0 else 0
        return {
            "Pipe": plain(pipes.id[pipe]),
            "Size": " ".join(filter(None, words)),
            "Slope": UNKNOWN if np.isnan(slope) else f"{slope:.{3 if abs(slope) < 0.9995 else 2}f}",
            "Length": _number(self.survey.length[pipe], self.units, 2),
            "Flow": UNKNOWN if np.isnan(flow) else f"{flow:.{places}f}",
            "Check": plain(pipes.status[pipe]).replace("_", " "),
        }

    def _crossings(self, at: int) -> Array:
        found = self.survey.crossings
        rows = self.survey.crossed.get(self.survey.pipes.id[self.pipes[at]], np.empty(0, int))
        for row in rows:
            name = plain(f"{found.kind[row]} {found.utility[row]}")
            top = f"Top {self.level(found.top[row])}{' (assumed)' * (found.source[row] == 'assumed')}"
            label = (name, top, f"Gap {self.level(found.gap[row])}")
            station = min(self.stations[at] + found.station[row], self.stations[at + 1])
            size = np.nan_to_num(found.size[row])
            self.marks.append(Mark("CROSSING", station, found.bottom[row], found.top[row], size, label))
        return np.asarray(shapely.get_coordinates(found.geometry[rows]))


def station_text(station: float, units: Units) -> str:
    """In kilometres, or in hundreds of feet.

    >>> station_text(1999.999, Units("si")), station_text(32.004, Units("us"))
    ('2+000.00', '1+05.00')
    """
    digits = 2 if units.system == "us" else 3
    whole, rest = divmod(round(station / units.factor("length") * 100), 10 ** (digits + 2))
    return f"{whole}+{rest / 100:0{digits + 3}.2f}"


def between(rows: Array, start: float, end: float) -> Array:
    """The part of a line from one value of its first column to another."""
    if rows[0, 0] >= start - 1e-6 and rows[-1, 0] <= end + 1e-6:
        return rows
    if rows[-1, 0] <= start + 1e-6 or rows[0, 0] >= end - 1e-6:
        return rows[:0]
    station = np.fmax.accumulate(rows[:, 0])
    cuts = [[np.interp(at, station, column) for column in rows.T] for at in (start, end)]
    return np.vstack([cuts[0], rows[(station > start) & (station < end)], cuts[1]])


def _number(value: float, units: Units, places: int) -> str:
    return UNKNOWN if np.isnan(value) else f"{round(value / units.factor('length'), places) + 0:.{places}f}"


def _chainage(xy: Array, start: float, end: float) -> Array:
    drawn = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
    return np.asarray(start + (end - start) * drawn / drawn[-1])
