"""Each structure's runoff coefficient and inlet time, from the first source that has one."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...arrays import Array, greatest, ratio, total
from ...files.derived import drawn_mark
from ...network.table import Table, known
from ...terrain.drawn import RESHAPED
from .coefficients import COVERS, cover_c
from .inlet_times import flow_paths
from .land import SHAPED_BY
from .sewer_run import SewerRun

if TYPE_CHECKING:
    from ...terrain.town import Town

log = logging.getLogger("stormgis")


def complete_runoff(job: SewerRun, land: Table, earlier: Table, town: Town | None, cell: float, renew: bool) -> None:
    """`land` holds this run's catchments, and `earlier` those that were read. There is a `town` if there is land."""
    nodes = job.network.nodes
    outlet = _positions(land.outlet, nodes.id)
    covers = _complete_c(job, land, outlet, earlier, renew)
    times = np.full(len(nodes), np.nan)
    if town and len(paths := flow_paths(job, land, outlet, town, cell)):
        job.tables["flow_paths"], times[paths.node] = paths, paths.inlet_time
    timing = _complete_time(job, land, outlet, earlier, times, renew)
    shaping = _among(land.made_with, [role for roles in SHAPED_BY.values() for role in roles])
    land.put("made_with", np.array([" ".join(filter(None, words)) for words in zip(shaping, covers, timing)], object))


def _among(texts: Array, words: Sequence[str]) -> Array:
    """Each text with only these words."""
    return np.array([" ".join(word for word in text.split() if word in words) for text in texts], object)


def _positions(names: Array, among: Array) -> Array:
    place = {name: at for at, name in enumerate(among)} if len(names) else {}
    return np.array([place.get(name, -1) for name in names], int)


def _as_before(land: Table, earlier: Table, name: str, sources: tuple[str, ...]) -> tuple[Array, Array]:
    """What these sources gave an earlier run's polygons that have not changed, and which of them did."""
    words = _among(earlier.made_with, sources)
    earlier, words = earlier.take(has := (words != "") & earlier.is_filled(name)), words[has]
    at = _positions(land.id, earlier.id)
    before = np.append(shapely.area(earlier.geometry), np.nan)[at]
    at[~np.isclose(shapely.area(land.geometry), before, rtol=RESHAPED)] = -1
    return np.append(earlier.columns[name], np.nan)[at], np.append(words, "")[at]


def _complete_c(job: SewerRun, land: Table, outlet: Array, earlier: Table, renew: bool) -> Array:
    """Give structures and polygons their C. Returns the inputs that gave each polygon its own."""
    nodes, settings, size = job.network.nodes, job.settings, len(job.network.nodes) + 1
    typed = land.is_given("runoff_c")
    wanted = ~typed & ~np.append(nodes.is_given("runoff_c"), True)[outlet]
    covers = [role for role in COVERS if role in job.request.inputs]
    if covers and len(land):
        own, made = cover_c(job, land.geometry, outlet, wanted), np.array(" ".join(covers), object)
    else:
        own, made = _as_before(land, earlier, "runoff_c", COVERS)
    own = np.where(typed, land.runoff_c, np.where(wanted, own, np.nan))
    stated, area = total(outlet + 1, known(own), size)[1:] > 0, np.nan_to_num(land.area)
    if covers and ((nodes.area > 0) & ~nodes.is_given("runoff_c") & (total(outlet + 1, area, size)[1:] == 0)).any():
        log.warning("Structures with a typed area and no polygon take no runoff coefficient from %s.", covers[0])
    if settings.runoff_c is None:
        mixed = stated & (total(outlet + 1, ~known(own), size)[1:] > 0) & ~nodes.is_given("runoff_c")
        job.findings.add("assumed_c", nodes, mixed, value=settings.default_c)
    c = np.where(known(own), own, settings.values.get("runoff_c", settings.default_c))
    weighted = ratio(total(outlet + 1, c * area, size), total(outlet + 1, area, size), np.nan)[1:]
    _complete(job, "runoff_c", np.where(stated, weighted, np.nan), renew)
    land.derive("runoff_c", np.where(known(own), own, np.append(nodes.runoff_c, np.nan)[outlet]))
    return np.where(known(own) & ~typed, made, "")


def _complete_time(job: SewerRun, land: Table, outlet: Array, earlier: Table, times: Array, renew: bool) -> Array:
    """Give structures and polygons their inlet time. Returns the method that gave each polygon its own."""
    nodes, method = job.network.nodes, job.settings.time_method
    before, _ = _as_before(land, earlier, "inlet_time", (method,))
    typed = np.where(land.is_given("inlet_time"), land.inlet_time, np.nan)
    typed, before = (greatest(outlet + 1, values, len(nodes) + 1)[1:] for values in (typed, before))
    times = np.where(known(times), times, before)
    computed = known(times) & ~known(typed) & ~nodes.is_given("inlet_time")
    _complete(job, "inlet_time", np.where(known(typed), typed, times), renew)
    if method != "none":
        untimed = (nodes.area > 0) & nodes.is_filled("inlet_time") & ~nodes.is_filled(drawn_mark("inlet_time"))
        job.findings.add("no_path", nodes, untimed, method=method)
    land.derive("inlet_time", np.append(nodes.inlet_time, np.nan)[outlet])
    return np.where(np.append(computed, False)[outlet], method, "")


def _complete(job: SewerRun, name: str, from_polygons: Array, renew: bool) -> None:
    """C or inlet time: typed, or from polygons, or from the settings, or assumed.

    Unless the areas are `renew`ed, what polygons gave on an earlier run stays: they are not at hand to give it again.
    """
    nodes, settings = job.network.nodes, job.settings
    fallback, code = ("default_c", "assumed_c") if name == "runoff_c" else ("min_tc", "assumed_time")
    nodes.forget(name, renew | ~nodes.is_filled(drawn_mark(name)))
    nodes.complete(name, from_polygons)
    nodes.filled[drawn_mark(name)] = nodes.is_filled(name)
    wanted = (nodes.area > 0) & np.isnan(nodes.columns[name])
    nodes.complete(name, settings.values.get(name, settings.values[fallback]), wanted)
    if name not in settings.values:
        varies = known(nodes.imperv) & (settings.varying_c != "none") & (name == "runoff_c")
        job.findings.add(code, nodes, wanted & ~varies, value=settings.values[fallback])
