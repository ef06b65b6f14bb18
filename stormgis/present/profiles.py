"""Long sections of every run, as map layers beside the town."""

from __future__ import annotations

import numpy as np
import shapely

from ..analysis.conduits import entrances, is_ditch
from ..analysis.surface import Surface
from ..arrays import greatest, least, total
from ..network.model import Network
from ..network.table import Table
from ..spec.units import Units
from . import captions
from .grade_lines import structure_hgl
from .plot import Lines, Points, level_range, plot
from .runs import Runs, find_runs
from .sheet import lay_out


def profile_layers(
    network: Network, surface: Surface | None, units: Units, beside: tuple[float, float, float, float]
) -> tuple[Table, Table]:
    """The lines and the points of every run's profile, on the plane and east of the bounds `beside`.

    Distances along a run are true, and levels are exaggerated. `station` and `level` are in metres.
    """
    pipes = network.pipes
    length = np.where(np.isnan(pipes.length), shapely.length(pipes.geometry), pipes.length)
    runs = find_runs(pipes.up, pipes.dn, np.fmax(length, 0), len(network.nodes))
    shafts, structure_labels = _structures(network, runs, units)
    lines = [*_ground_and_pipes(network, runs, surface), *_grade_lines(network, surface, runs), shafts]
    utilities, utility_labels = _utilities(network, runs, units)
    lines += utilities

    low, high = level_range(lines, len(runs))
    sheet = lay_out(runs.length, low, high, units.factor("length"), beside)
    titles = captions.titles(network, runs, sheet.exaggeration, ~np.isnan(low))
    middle = (runs.start + runs.end) / 2, (pipes.invert_up + pipes.invert_dn) / 2
    pipe_labels = Points("pipe", runs.run, pipes.id, *middle, captions.pipe_captions(pipes, units))
    return plot(sheet, lines, [structure_labels, *utility_labels, pipe_labels], titles, np.bincount(runs.run), units)


def _ground_and_pipes(network: Network, runs: Runs, surface: Surface | None) -> list[Lines]:
    pipes, ground = network.pipes, network.ground
    station = runs.start[ground.pipe] + ground.along * (runs.end - runs.start)[ground.pipe]
    if surface is not None and surface.invert is not None:
        bed = surface.invert.level
        levels = {"ground": ground.level, "invert": bed, "crown": bed + pipes.diameter[ground.pipe]}
        return [Lines(kind, runs.run, pipes.id, ground.pipe, station, level) for kind, level in levels.items()]
    ends = np.column_stack([runs.start, runs.end])
    invert = np.column_stack([pipes.invert_up, pipes.invert_dn])
    crown = invert + pipes.diameter[:, None]
    # The outline lets a style shade the pipe. It is whole or absent, because part of one encloses nothing.
    corners = [0, 1, 3, 2, 0]
    outline = np.hstack([invert, crown])[:, corners]
    # A ditch is not shaded, and its `crown` is its bank.
    outline[np.isnan(outline).any(axis=1) | is_ditch(pipes)] = np.nan
    return [
        Lines.of_rows("barrel", runs.run, pipes.id, np.hstack([ends, ends])[:, corners], outline),
        Lines("ground", runs.run, pipes.id, ground.pipe, station, ground.level),
        Lines.of_rows("invert", runs.run, pipes.id, ends, invert),
        Lines.of_rows("crown", runs.run, pipes.id, ends, crown),
    ]


def _grade_lines(network: Network, surface: Surface | None, runs: Runs) -> list[Lines]:
    """Each pipe's HGL and EGL, with a step at each end to the level in the structure."""
    pipes, nodes = network.pipes, network.nodes
    straight = np.linspace(0, 1, 2 if surface is None else surface.along.shape[1])
    result = []
    pools = total(pipes.up, entrances(pipes) >= 0, len(nodes)) > 0
    hgl = structure_hgl(nodes.hgl, nodes.egl, least(pipes.up, pipes.hgl_up, len(nodes)), pools)
    for kind, in_structure in (("egl", nodes.egl), ("hgl", hgl)):
        level_up, level_dn = pipes.columns[f"{kind}_up"], pipes.columns[f"{kind}_dn"]
        along = np.tile(straight, (len(pipes), 1))
        level = level_up[:, None] + (level_dn - level_up)[:, None] * straight
        if surface is not None:
            curve = getattr(surface, kind)
            computed = ~np.isnan(curve + surface.along).all(axis=1)
            along[computed], level[computed] = surface.along[computed], curve[computed]
        inside = runs.start[:, None] + along * (runs.end - runs.start)[:, None]
        station = np.column_stack([runs.start, inside, runs.end])
        level = np.column_stack([in_structure[pipes.up], level, in_structure[pipes.dn]])
        result.append(Lines.of_rows(kind, runs.run, pipes.id, station, level))
    return result


def _structures(network: Network, runs: Runs, units: Units) -> tuple[Lines, Points]:
    """The shaft and the label of the structure above each pipe, and of the one that ends each run."""
    pipes, nodes = network.pipes, network.nodes
    node = np.concatenate([pipes.up, pipes.dn[runs.last]])
    run = np.concatenate([runs.run, np.arange(len(runs))])
    station = np.concatenate([runs.start, runs.length])

    ends, inverts = np.concatenate([pipes.up, pipes.dn]), np.concatenate([pipes.invert_up, pipes.invert_dn])
    floor = np.fmin(nodes.invert, least(ends, inverts, len(nodes)))[node]
    crown = greatest(ends, inverts + np.tile(pipes.diameter, 2), len(nodes))[node]
    rim, ids = nodes.rim[node], nodes.id[node]
    # At a headwall the pipe stands above the ground, and the label must clear both.
    top = np.fmax(rim, np.fmax(crown, floor))

    # A junction is labelled, but has no shaft to draw. Nor has a place where only ditches and culverts meet.
    buried = total(ends, np.tile(~is_ditch(pipes) & (entrances(pipes) < 0), 2), len(nodes)) > 0
    shaft = np.where(((nodes.kind == "junction") | ~buried)[node, None], np.nan, np.column_stack([floor, top]))
    invert = np.where(np.isnan(nodes.invert[node]), floor, nodes.invert[node])
    return (
        Lines.of_rows("manhole", run, ids, np.column_stack([station, station]), shaft),
        Points("manhole", run, ids, station, top, captions.structure_captions(ids, rim, invert, units)),
    )


def _utilities(network: Network, runs: Runs, units: Units) -> tuple[list[Lines], list[Points]]:
    """Each crossing as an upright line of the utility's true height, within one of its clearance."""
    crossings = network.crossings
    if not len(crossings):
        return [], []
    run, station = runs.run[crossings.pipe], crossings.level(runs.start, runs.end)
    upright, name = np.column_stack([station, station]), crossings.name
    bottom, top = crossings.low + crossings.clearance, crossings.high - crossings.clearance
    return [
        Lines.of_rows("clearance", run, name, upright, np.column_stack([crossings.low, crossings.high])),
        Lines.of_rows("utility", run, name, upright, np.column_stack([np.minimum(bottom, top - 0.01), top])),
    ], [Points("utility", run, name, station, top, captions.utility_captions(name, top, units))]
