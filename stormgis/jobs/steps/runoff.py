"""Each structure's runoff coefficient and inlet time, from the first source that has one."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...analysis.arrival import SOONEST, Arrivals, keep_quick_parts
from ...arrays import Array, greatest, ratio, total
from ...files.derived import drawn_mark
from ...network.table import Table, known
from ...terrain.drawn import RESHAPED, is_ours
from .coefficients import COVERS, cover_c
from .ground import report_stale_load
from .inlet_times import flow_paths
from .land import SHAPED_BY, positions
from .sewer_run import SewerRun

if TYPE_CHECKING:
    from ...terrain.town import Town

log = logging.getLogger("stormgis")

STALE = "stale"  # in `made_with`: the C is that of the polygon as it was before a change


def complete_runoff(job: SewerRun, land: Table, earlier: Table, town: Town | None, cell: float, renew: bool) -> None:
    """`land` holds this run's catchments, and `earlier` those that were read. There is a `town` if there is land."""
    nodes = job.network.nodes
    outlet = positions(land.outlet, nodes.id)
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


def _as_before(land: Table, earlier: Table, name: str, sources: tuple[str, ...]) -> tuple[Array, Array, Array]:
    """What these sources gave an earlier run's polygons, which of them did, and which polygons have since changed."""
    words = _among(earlier.made_with, sources)
    earlier, words = earlier.take(has := (words != "") & earlier.is_filled(name)), words[has]
    at = positions(land.row, earlier.row)
    before = np.append(shapely.area(earlier.geometry), np.nan)[at]
    changed = (at >= 0) & ~np.isclose(shapely.area(land.geometry), before, rtol=RESHAPED)
    return np.append(earlier.columns[name], np.nan)[at], np.append(words, "")[at], changed


def _complete_c(job: SewerRun, land: Table, outlet: Array, earlier: Table, renew: bool) -> Array:
    """Give structures and polygons their C. Returns the inputs that gave each polygon its own."""
    nodes, settings, size = job.network.nodes, job.settings, len(job.network.nodes) + 1
    typed = land.is_given("runoff_c")
    wanted = ~typed & ~np.append(nodes.is_given("runoff_c"), True)[outlet]
    covers = [role for role in COVERS if role in job.request.inputs]
    own, made = _from_cover(job, land, outlet, earlier, wanted)
    own = np.where(typed, land.runoff_c, np.where(wanted, own, np.nan))
    other = greatest(outlet + 1, land.given("runoff_c"), size)[1:]
    overruled = nodes.is_given("runoff_c") & known(other) & ~np.isclose(other, nodes.runoff_c)
    job.findings.add("typed_c", nodes, overruled, value=nodes.runoff_c, other=other)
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
    made = np.where(known(own) & ~typed, made, "")
    stale = total(outlet + 1, _among(made, (STALE,)) != "", size)[1:] > 0
    report_stale_load(job, job.network, "stale_c", stale, value=nodes.runoff_c)
    return made


def _from_cover(job: SewerRun, land: Table, outlet: Array, earlier: Table, wanted: Array) -> tuple[Array, Array]:
    """The C of each polygon by what covers it, and the inputs that gave that. One that is lost gave the earlier C."""
    covers = [role for role in COVERS if role in job.request.inputs]
    words = [role for role in COVERS if role not in job.recalled.forgotten]
    own, made, changed = _as_before(land, earlier, "runoff_c", (*words, STALE) if words == list(COVERS) else (*words,))
    if covers and len(land):
        kept = (_among(made, [*job.lost]) != "") & ~changed & (_among(made, (STALE,)) == "")
        fresh = cover_c(job, land.geometry, outlet, wanted & ~kept)
        return np.where(kept, own, fresh), np.where(kept, made, np.array(" ".join(covers), object))
    return own, np.where(changed, _among(made, COVERS) + f" {STALE}", made)


def _complete_time(job: SewerRun, land: Table, outlet: Array, earlier: Table, times: Array, renew: bool) -> Array:
    """Give structures and polygons their inlet time. Returns the method that gave each polygon its own."""
    nodes, method = job.network.nodes, job.settings.time_method
    before, _, changed = _as_before(land, earlier, "inlet_time", (method,))
    before[changed] = np.nan
    typed = np.where(land.is_given("inlet_time"), land.inlet_time, np.nan)
    typed, before = (greatest(outlet + 1, values, len(nodes) + 1)[1:] for values in (typed, before))
    times = np.where(known(times), times, before)
    # A time that is typed for land which is added does not shorten that of the structure's own.
    own = np.where(known(times), times, job.settings.values.get("inlet_time", job.settings.min_tc))
    has_own = total(outlet + 1, is_ours(land) & ~land.is_given("inlet_time"), len(nodes) + 1)[1:] > 0
    typed[has_own & (typed < own)] = np.nan
    computed = known(times) & ~known(typed) & ~nodes.is_given("inlet_time")
    _complete(job, "inlet_time", np.where(known(typed), typed, times), renew)
    each = np.where(is_ours(land), np.append(own, np.nan)[outlet], np.nan)
    each = np.maximum(np.where(land.is_given("inlet_time"), land.inlet_time, each), job.settings.min_tc)
    _find_quick_parts(nodes, land, outlet, each)
    if method != "none":
        untimed = (nodes.area > 0) & nodes.is_filled("inlet_time") & ~nodes.is_filled(drawn_mark("inlet_time"))
        job.findings.add("no_path", nodes, untimed, method=method)
    land.derive("inlet_time", np.append(nodes.inlet_time, np.nan)[outlet])
    return np.where(np.append(computed, False)[outlet], method, "")


def _find_quick_parts(nodes: Table, land: Table, outlet: Array, times: Array) -> None:
    """Note the times of the polygons that arrive before a structure's slowest, and their shares of its C·A.

    A storm of such a time may give more flow than one on the whole area. It draws on the share t/tc of the slowest
    polygons too (HEC-22 eq. 9.32).
    """
    size, load = len(nodes) + 1, np.nan_to_num(land.area * land.runoff_c)
    is_quick = times < np.append(nodes.inlet_time, np.nan)[outlet] * (1 - 1e-9)
    is_quick &= ~np.append(nodes.is_given("inlet_time"), True)[outlet]
    share = ratio(load, total(outlet + 1, load, size)[outlet + 1])
    keep_quick_parts(nodes, Arrivals(outlet, np.maximum(times, SOONEST), share[:, None]).take(is_quick & (share > 0)))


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
