"""The map and the charts, as SVG to put inside a page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from itertools import cycle

import numpy as np
import pandas as pd
import shapely

from ...arrays import Array
from ...spec.units import Units
from ..symbols import BLUE, GREEN, GREY, INK, MIST, ORANGE, PURPLE, SKY, SLATE, VERMILION

_STATES = {
    "no_data": (GREY, "No data", 1.2),
    "ok": (BLUE, "Passes", 1.6),
    "warning": (ORANGE, "Warning or unchecked", 2.0),
    "fail": (VERMILION, "Fails", 3.0),
}
_WIDE, _HIGH, _EDGE = 1000, 560, 40
_LABELLED = 80  # the most structures that are named on the map


def _svg(title: str, width: int, height: int, parts: Sequence[str]) -> str:
    opening = f'<svg viewBox="0 0 {width} {height}" width="{width}" role="img" font-size="11" fill="{INK}">'
    return f"{opening}<title>{escape(title)}</title>{''.join(parts)}</svg>"


def _text(x: float, y: float, words: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def _path(xy: Array, colour: str, width: float, starts: Array | None = None) -> str:
    moves = np.where(np.arange(len(xy)) == 0 if starts is None else starts, "M", "L")
    steps = "".join(f"{move}{x:.1f} {y:.1f}" for move, (x, y) in zip(moves, xy.tolist()))
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width:.2g}" stroke-linecap="round"/>'


def _dots(xy: Array, colour: str, size: float) -> str:
    starts = np.arange(2 * len(xy)) % 2 == 0
    ends = np.repeat(xy, 2, axis=0) + np.outer(~starts, [0.2, 0])  # some viewers draw nothing for a line of no length
    return _path(ends, colour, size, starts)


def _round(most: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that is no more than this."""
    power = 10 ** np.floor(np.log10(most))
    return float(max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9)))


def network_map(pipes: pd.DataFrame, nodes: pd.DataFrame, units: Units, marked: Sequence[str], mark: str) -> str:
    """Coloured by status, with north up. Nodes are named where there is room, those that fail first.

    Those of the `marked` kinds get a triangle, which the legend calls `mark`.
    """
    if pipes.crs.is_geographic:
        local = pipes.estimate_utm_crs()
        pipes, nodes = (each.set_geometry(each.force_2d()).to_crs(local) for each in (pipes, nodes))  # Z may be NaN
    nodes = nodes[nodes.geometry.notna() & ~nodes.geometry.is_empty]
    west, south, east, north = shapely.total_bounds(np.r_[pipes.geometry.to_numpy(), nodes.geometry.to_numpy()])
    scale = min((_WIDE - 2 * _EDGE) / max(east - west, 1), (_HIGH - 2 * _EDGE - 20) / max(north - south, 1))

    def placed(xy: Array) -> Array:
        return np.asarray((xy - [(west + east) / 2, (south + north) / 2]) * [scale, -scale] + [_WIDE / 2, 270])

    parts, thin = [], 1.0 if len(pipes) < 300 else 0.55
    at = placed(shapely.get_coordinates(nodes.geometry.centroid))
    for place, (state, (colour, label, width)) in enumerate(_STATES.items()):
        xy, line = shapely.get_coordinates(pipes.geometry[pipes.status == state].to_numpy(), return_index=True)
        parts.append(_path(placed(xy), colour, width * thin, np.diff(line, prepend=-1) != 0))
        parts.append(_dots(at[(nodes.status == state).to_numpy()], colour, (3 + 2 * width) * thin**1.5))
        x = 400 + 100 * place + 80 * (state == "fail")  # the label before it is long
        parts += [_path(np.array([[x, 546], [x + 22, 546]]), colour, width + 1), _text(x + 28, 550, label)]
    ends = [*at[nodes.kind.isin(marked).to_numpy()], (910, 546)]
    parts += [f'<path d="M{x:.1f} {y:.1f}m0 -5l5 9h-10z" fill="none" stroke="{INK}"/>' for x, y in ends]
    parts += [_text(922, 550, mark), _text(_WIDE - 24, 28, "↑ N", "middle", 'font-size="14"')]
    fails, taken = (nodes.status == "fail").to_numpy(), np.zeros((0, 3))
    for index in np.argsort(~fails, kind="stable")[: len(nodes) if len(nodes) <= _LABELLED else min(fails.sum(), 40)]:
        name, (x, y) = str(nodes.id.iloc[index]), at[index] + [6, -6]
        right = x + 7 * len(name)
        if not ((taken[:, 0] < right) & (taken[:, 1] > x) & (np.abs(taken[:, 2] - y) < 12)).any():
            taken = np.vstack([taken, [x, right, y]])
            parts.append(_text(x, y, name, more='stroke="#fff" stroke-width="3" paint-order="stroke"'))
    return _svg("Map of the network", _WIDE, _HIGH, [*parts, _scale_bar(pipes, scale, units)])


def _scale_bar(pipes: pd.DataFrame, scale: float, units: Units) -> str:
    """By the pipes' own lengths: some projections stretch them, and a model may be drawn as a diagram."""
    per_unit = scale * units.factor("length") / pipes.crs.axis_info[0].unit_conversion_factor
    ratios = scale * pipes.geometry.length / pipes.get("length", np.nan)
    if len(ratios := ratios[np.isfinite(ratios) & (ratios > 0)]):
        low, per_unit, high = ratios.quantile([0.25, 0.5, 0.75])
        if high > 1.25 * low:
            return _text(20, 550, "Not to scale")
    bar = _round(200 / per_unit)
    end = 20 + bar * per_unit
    line = _path(np.array([[20, 541], [20, 546], [end, 546], [end, 541]]), INK, 1)
    return line + _text(end + 8, 550, f"{bar:g} {units.label('length')}")


def chart(
    title: str, across: str, up: str, curves: Sequence[tuple[str, Array, Array]], points: Array | None = None
) -> str:
    """Labelled curves of (x, y), on axes that begin at zero."""
    parts, scales = [_text(60, 16, title, more='font-size="13" font-weight="bold"')], []
    for axis, (start, span) in enumerate(((60, 480), (310, -280))):
        values = np.concatenate([curve[axis + 1] for curve in curves])
        step = _round(max(np.ptp(np.r_[values, 0]), 1e-9) / 4)
        low, high = step * np.floor(min(values.min(), 0) / step), step * max(np.ceil(values.max() / step - 1e-9), 1)
        scales.append(_linear(low, high, start, span))
        for tick in np.arange(low, high + step / 2, step):
            at = float(scales[axis](tick))
            parts.append(_path(np.array([[60, at], [540, at]] if axis else [[at, 30], [at, 310]]), MIST, 1))
            parts.append(_text(54, at + 4, f"{tick:g}", "end") if axis else _text(at, 326, f"{tick:g}", "middle"))
    colours = cycle((BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, SLATE))
    for place, ((label, x, y), colour) in enumerate(zip(curves, colours)):
        parts.append(_path(np.column_stack([scales[0](x), scales[1](y)]), colour, 2))
        parts += [_path(np.array([[555, 40 + 18 * place], [575, 40 + 18 * place]]), colour, 2)]
        parts += [_text(581, 44 + 18 * place, label)]
    if points is not None:
        parts.append(_dots(np.column_stack([scales[0](points[:, 0]), scales[1](points[:, 1])]), INK, 7))
    parts += [_text(300, 345, across, "middle"), _text(-170, 16, up, "middle", 'transform="rotate(-90)"')]
    return _svg(title, 740, 355, parts)


def _linear(low: float, high: float, start: float, span: float) -> Callable[[Array], Array]:
    return lambda values: start + span * (values - low) / (high - low)


def system_curves(duties: pd.DataFrame, units: Units) -> list[str]:
    """Each station's duty points, on system curves whose losses are a power of the flow that is fitted to them."""
    charts = []
    for name, rows in duties[(duties.q_total > 0) & (duties.losses > 0)].groupby("pump", sort=False):
        x, y = np.log(rows.q_total), np.log(rows.losses)
        power = np.polyfit(x, y, 1)[0] if np.ptp(x) > 1e-3 else 2.0
        flows = np.linspace(0, 1.25 * rows.q_total.max(), 40)
        losses = np.exp((y - power * x).mean()) * flows**power
        length = units.label("length")
        curves = [(f"System, static {h:.2f} {length}", flows, h + losses) for h in rows.static.unique()]
        title, points = f"Station {name}: duty points, and system curves fitted to them", rows[["q_total", "tdh"]]
        charts.append(chart(title, f"Flow ({units.label('flow')})", f"Head ({length})", curves, points.to_numpy()))
    return charts
