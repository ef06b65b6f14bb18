"""The grade lines along a way through a water network, as map layers beside it."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array
from ..network.ground import Ground
from ..network.table import Table, known
from ..pressure.epanet import weight
from ..pressure.network import Mains
from ..spec.resolved import Settings
from . import captions
from .plot import Lines, Points, level_range, plot
from .sheet import lay_out, round_step
from .water_route import Route

WIDEST = 1100.0  # m on the plane: a profile this wide fits a screen at a scale that shows its labels


def water_profile(
    mains: Mains, route: Route, ground: Ground | None, settings: Settings, beside: tuple[float, float, float, float]
) -> tuple[Table, Table]:
    """The lines and the points, east of the bounds `beside`. `ground` is the DEM's along the route's links.

    Stations are the pipes' own lengths, whatever their coordinates. A long way is drawn shortened.
    """
    pipes, nodes, units = mains.pipes.take(route.links), mains.nodes.take(route.nodes), settings.units
    station = np.concatenate([[0], np.cumsum(np.nan_to_num(pipes.length))])
    forward, ends = pipes.up == route.nodes[:-1], _pairs(station)
    of_pipes, of_nodes = np.zeros(len(pipes), int), np.zeros(len(nodes), int)

    def grade(kind: str, head: Array, inlet: Array) -> Lines:
        """The pipes that are drawn into a pump or valve end at its inlet, and step from there to its own head."""
        before = np.where(known(nodes.head_in), inlet, head)
        first, last = np.where(forward, head[:-1], before[:-1]), np.where(forward, before[1:], head[1:])
        onward = np.append(first[1:], head[-1])
        level = np.column_stack([np.append(head[0], first[1:]), first, last, onward])
        return Lines.of_rows(kind, of_pipes, pipes.id, ends[:, [0, 0, 1, 1]], level)

    # No pressure is asked of a pump's suction or a tank's foot, which come before the first customer.
    served = np.flatnonzero(mains.is_served[route.nodes])
    link = np.arange(len(pipes))[:, None]
    asked = (link + 1 >= served.min(initial=len(nodes))) & (link <= served.max(initial=-1))
    least = np.where(asked, _pairs(nodes.elevation) + settings.min_pressure / weight(settings), np.nan)
    top = np.fmax.reduce([nodes.head, nodes.h_peak, nodes.head_in, nodes.elevation])
    uprights, is_source = np.column_stack([nodes.elevation, top]), mains.is_source[route.nodes, None]
    twice = np.column_stack([station, station])
    lines = [
        _ground(ground, pipes, nodes, station),
        Lines.of_rows("node", of_nodes, nodes.id, twice, np.where(is_source, np.nan, uprights)),
        Lines.of_rows("source", of_nodes, nodes.id, twice, np.where(is_source, uprights, np.nan)),
        Lines.of_rows("least", of_pipes, pipes.id, ends, least),
        grade("hgl", nodes.head, nodes.head_in),
        grade("peak", nodes.h_peak, nodes.h_peak_in),
    ]
    shrink = float(round_step(np.maximum(station[-1:] / WIDEST, 1), 1.0)[0])
    sheet = lay_out(station[-1:], *level_range(lines, 1), units.factor("length"), beside, shrink)
    under = np.fmin.reduce(_pairs(np.fmin(nodes.elevation, nodes.head)), axis=1)
    texts = captions.node_captions(nodes, units)
    # A valve's label would crowd out that of the junction beside it.
    named = {"source": is_source[:, 0], "node": ~is_source[:, 0] & (nodes.kind != "valve")}
    points = [
        *(Points(kind, of_nodes[at], nodes.id[at], station[at], top[at], texts[at]) for kind, at in named.items()),
        Points("pipe", of_pipes, pipes.id, ends.mean(1), under, captions.main_captions(pipes, units)),
    ]
    title = (
        f"Grade line: {nodes.id[0]} to {nodes.id[-1]}\n"
        f"Pressures and flows of the peak hour · Vertical ×{sheet.exaggeration[0] * shrink:.0f}"
    )
    return plot(sheet, lines, points, np.array([title], object), np.array([10]), units)


def _pairs(values: Array) -> Array:
    """From a value for each node, a row for each link."""
    return np.column_stack([values[:-1], values[1:]])


def _ground(ground: Ground | None, pipes: Table, nodes: Table, station: Array) -> Lines:
    """The DEM's, and straight from node to node along a pipe that is wholly off it."""
    ground = ground or Ground.straight(*np.full((2, len(pipes)), np.nan))
    # A line may be drawn against its `from_id` and `to_id`.
    gaps = shapely.distance(shapely.get_point(pipes.geometry, 0)[:, None], _pairs(shapely.points(nodes.x, nodes.y)))
    link, elevation = ground.pipe, nodes.elevation
    share = np.where((gaps[:, 1] < gaps[:, 0])[link], 1 - ground.along, ground.along)
    straight = elevation[link] + share * np.diff(elevation)[link]
    level = np.where(np.isin(link, link[known(ground.level)]), ground.level, straight)
    along, order = station[link] + share * np.diff(station)[link], np.lexsort((share, link))
    return Lines("ground", np.zeros(len(pipes), int), pipes.id, link, along[order], level[order])
