"""A panel's profile, and the band under it."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..sheet import round_step
from .model import TEXT, Drawing, Text
from .panels import BEND, GUTTER, ROW, Panel
from .section import station_text

_QUANTITIES = {"Structure": "", "Pipe": "", "Check": "", "Size": "size", "Flow": "flow", "Slope": ""}


def draw_profile(page: Drawing, panel: Panel, x: float, foot: float, before: int | None, after: int | None) -> None:
    """The stretch starts at `x`. `before` and `after` are the sheets on which the run goes on."""
    top, units = foot + panel.profile, panel.section.units

    def y(level: Array | float) -> Array:
        return np.asarray((foot + top) / 2 + (level - (panel.low + panel.high) / 2) * panel.up)

    page.box("BAND", x + panel.left, foot, x + panel.right, top)
    if np.isnan(panel.low):
        page.text(x + panel.left - 1.5, foot + panel.profile / 2, "No levels known", anchor=1)
    else:
        unit, half = units.factor("length"), (panel.profile / 2 - 1.5) / panel.up
        step, middle = round_step(np.array([8 / panel.up]), unit)[0], (panel.low + panel.high) / 2
        for level in np.arange(np.ceil((middle - half) / step), np.floor((middle + half) / step) + 1) * step:
            page.line("GRID", [x + panel.left, x + panel.right], y(level))
            label = f"{round(level / unit, 3) + 0:.10g} {units.label('length')}"
            page.text(x + panel.left - 1.5, float(y(level)) - TEXT / 2, label, anchor=1)
    step = round_step(np.array([20 / panel.across]), units.factor("length"))[0]
    for station in np.arange(np.ceil(panel.start / step), np.floor(panel.end / step) + 1) * step:
        page.line("GRID", x + panel.x(station), [foot, top])

    for layer, rows in panel.curves:
        page.line(layer, x + panel.x(rows[:, 0]), y(rows[:, 1]))
    for mark in panel.marks:
        at, low, high = x + float(panel.x(mark.station)), float(y(mark.low)), float(y(mark.high))
        wide = max(mark.wide * panel.across, 1.2 if mark.layer == "MANHOLE" else 2.2)
        if mark.layer != "MANHOLE":
            page.oval(mark.layer, at, (low + high) / 2, wide, max(high - low, 0.6))
        elif mark.wide:
            page.box(mark.layer, at - wide / 2, low, at + wide / 2, high)
        else:
            page.line(mark.layer, at, [low, high])
    for mark, place in zip(panel.labelled, x + panel.label_x):
        at, end = x + float(panel.x(mark.station)), np.nan_to_num(y(mark.high), nan=foot)
        page.line("LEADER", [at, at, place], [float(end), top, top + BEND - 0.5])
        for count, line in enumerate(reversed(mark.label)):
            page.text(place, top + BEND + 0.5 + 3.0 * count, line, anchor=0.5)
    for sheet, station, aside in ((before, panel.start, -2.5), (after, panel.end, 2.5 + TEXT)):
        if sheet:
            at = x + float(panel.x(station))
            shafts = [
                m for m in panel.marks if abs(m.station - station) < 1e-6 and m.layer == "MANHOLE" and m.high > m.low
            ]
            gap = [y(shafts[0].low) - 1, np.nan, y(shafts[0].high) + 1] if shafts else []
            page.line("MATCH", at, np.array([foot, *gap, top]))
            words = f"Match line {station_text(station, units)}, sheet {sheet}"
            page.texts.append(Text("TEXT", at + aside, (foot + top) / 2, words, anchor=0.5, upright=True))
    for at, place, cells in zip(panel.stops, panel.columns, panel.structures):
        if cells:
            lowest = min(m.low for m in panel.marks if m.layer == "MANHOLE" and abs(m.station - at) < 1e-6)
            true = x + float(panel.x(at))
            page.line("LEADER", [true, true, x + place], [float(y(lowest)), foot, foot - BEND])


def draw_band(page: Drawing, panel: Panel, x: float, top: float) -> None:
    left, right, columns = x + panel.left, x + panel.right, x + panel.columns
    rows = [(name, panel.structures, columns) for name in panel.structure_rows]
    rows += [(name, panel.pipes, (columns[1:] + columns[:-1]) / 2) for name in panel.pipe_rows]
    for count, (name, cells, places) in enumerate(rows):
        foot = top - ROW * (count + 1)
        page.line("LEADER", [left - GUTTER, right], foot)
        page.text(left - GUTTER + 1, foot + 1, _row_name(name, panel))
        for cell, place in zip(cells, places):
            page.text(place, foot + 1, cell.get(name, ""), anchor=0.5)
    divide, foot = top - ROW * len(panel.structure_rows), top - panel.band
    page.box("BAND", left - GUTTER, foot, right, top)
    page.line("BAND", [left - GUTTER, right], divide)
    page.line("BAND", left, [foot, top])
    for place in columns:
        page.line("BAND", place, [foot, divide])


def _row_name(name: str, panel: Panel) -> str:
    if name.startswith("Lateral"):
        return "Lateral, invert"
    label = f"Structure {name}" if name in ("HGL", "EGL") else name
    unit = "%" if name == "Slope" else panel.section.units.label(_QUANTITIES.get(name, "length"))
    return f"{label} ({unit})" if unit else label
