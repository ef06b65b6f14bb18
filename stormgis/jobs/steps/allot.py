"""The layer `loads`, handed to the nearest pipes."""

from __future__ import annotations

import logging

import numpy as np
import shapely

from ...arrays import Array, only, total
from ...files.derived import drawn_mark
from ...files.layers import Source
from ...files.loads import AMOUNTS, read_loads
from ...network.table import Table
from ...terrain.allotment import allot
from .land import read_surroundings
from .run import Run, progress
from .sewer_run import SewerRun

log = logging.getLogger("stormgis")

FAR = 150.0  # m: a longer way than a house connection goes. Our own choice


def allot_loads(job: SewerRun) -> None:
    """A pipe's load enters at its upstream structure, so that the pipe itself is sized for it."""
    pipes, nodes = job.network.pipes, job.network.nodes
    progress(0.45, "Allotting loads")
    source, shapes = read_load_shapes(job, nodes)
    loads = read_loads(source, shapely.area(shapes), job.settings)
    loaded = warn_of_lost(source, shapes, loads)

    pressed = np.isin(pipes.flow_type, ("force_main", "siphon"))
    pieces = allot(shapes, only(~pressed | pressed.all(), pipes.geometry))
    for name in AMOUNTS:
        nodes.forget(name, nodes.is_filled(drawn_mark(name)))
    for name, values in loads.items():
        gets = total(pipes.up, pieces.of(values), len(nodes))
        job.findings.add("typed_load", nodes, nodes.is_given(name) & (gets > 0), field=name)
        nodes.derive(name, gets)
        nodes.filled[drawn_mark(name)] = nodes.is_filled(name)
    job.findings.add("far_load", pipes, pieces.of(loaded * 1.0, pieces.distance > FAR) > 0, limit=FAR)


def read_load_shapes(job: Run, nodes: Table) -> tuple[Source, Array]:
    source, shapes = read_surroundings(job, "loads", nodes)
    polygons = shapely.get_dimensions(shapes) == 2
    shapes[polygons] = shapely.make_valid(shapes[polygons], method="structure")
    return source, shapes


def warn_of_lost(source: Source, shapes: Array, loads: dict[str, Array]) -> Array:
    """Returns the features that have a load."""
    amounts = np.array([values for name, values in loads.items() if name != "sewer_area"])
    loaded = np.asarray((amounts > 0).any(0))
    _warn(source.label, np.isnan(amounts).all(0), "have no load, and add none")
    shapeless = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    _warn(source.label, loaded & shapeless, "have no shape: their load is lost")
    return loaded


def _warn(label: str, where: Array, what: str) -> None:
    if where.any():
        log.warning("%d features of %s %s. The first is number %d.", where.sum(), label, what, where.argmax() + 1)
