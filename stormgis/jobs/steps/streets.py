"""The street at each structure: from its fields, the settings and the DEM."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from ...analysis.bypass import Streets
from ...arrays import Array, codes, leader, mask_of, only
from ...hydraulics.gutters import Gutter
from ...hydraulics.inlets import Inlets
from ...network.graph import pieces
from ...network.table import Table, known
from ...sizing.roads import nodes_in_sag
from ...spec.errors import InputError, suggestion
from ...spec.settings import GUTTERS
from .sewer_run import SewerRun
from .street_ground import StreetGround, street_ground

NOWHERE = "none"  # as `bypass_to`
_FROM_DEM = ("long_slope", "x_slope", "sag", "spill", "bypass_to")


@dataclass(frozen=True)
class StreetPlan:
    """The `route` from each structure to the next, or None, and its `source`. `ground` is the routed DEM."""

    streets: Streets
    route: Array
    source: Array
    ground: StreetGround | None


def plan_streets(job: SewerRun, major: bool = False, assume_type: bool = False) -> StreetPlan:
    """For the `major` system every structure has a street, which follows the pipes if nothing else shows it.

    A run has one plan, which the first call makes: a second would route the DEM and report each finding again.
    """
    job.street_plan = job.street_plan or _plan(job, major, assume_type)
    return job.street_plan


def _plan(job: SewerRun, major: bool, assume_type: bool) -> StreetPlan:
    nodes = job.network.nodes
    is_inlet = _inlets(nodes)
    wanted = (is_inlet | major) & ~job.network.is_outfall & ~nodes.aside
    _fill_from_settings(job, wanted, is_inlet, assume_type)
    if ground := street_ground(job, is_inlet | job.network.is_outfall):
        _fill_from_dem(job, wanted, ground)
    to, source = _links(job, wanted)
    route = _routes(nodes, to, ground)
    if major and not ground:
        _follow_pipes(job, wanted & ~known(nodes.bypass_to), to, source, route)
    _cut_circles(nodes, to, source, route)

    settings, sag = job.settings, nodes_in_sag(nodes.sag, nodes.long_slope)
    gutter = _gutter(job)
    gutter = replace(gutter, x_slope=np.where(sag & (nodes.road_class == "yard"), np.nan, gutter.x_slope))
    listed = np.array([name.lower() for name in nodes.inlet_type], object)
    inlets = Inlets.of(
        settings.inlet_types, listed, nodes.grate_k, np.where(known(nodes.clogging), nodes.clogging, settings.clogging)
    )
    lacks = _lacks(job, gutter, inlets, listed, sag)
    job.findings.add("no_street", nodes, is_inlet & (lacks != ""), missing=lacks)
    spill = np.where(np.isnan(nodes.spill) & major & (to >= 0), settings.curb_height, nodes.spill)
    sides = np.nan_to_num(nodes.sides, nan=1.0)
    streets = Streets(to, is_inlet, is_inlet & (lacks == ""), sag, spill, sides, gutter, inlets, nodes.rim)
    return StreetPlan(streets, route, source, ground)


def _inlets(nodes: Table) -> Array:
    """Those that are marked or described as inlets; with none, all that have a load."""
    marked = (nodes.kind == "inlet") | nodes.is_given("inlet_type") | nodes.is_given("grate_k")
    loaded = (nodes.area > 0) | (nodes.inflow > 0)
    return np.asarray((marked if marked.any() else loaded) & (nodes.kind != "outfall") & ~nodes.aside)


def _fill_from_settings(job: SewerRun, wanted: Array, is_inlet: Array, assume_type: bool) -> None:
    nodes, settings = job.network.nodes, job.settings
    for name in ("inlet_type", "default_inlet"):
        if (given := settings.values.get(name)) and given.lower() not in settings.inlet_types:
            raise InputError(
                f"Setting {name}: '{given}' is not in the catalogue. {suggestion(given, settings.inlet_types)}"
            )
    nodes.derive("road_class", settings.road_class, wanted)
    if settings.grate_k:
        nodes.derive("grate_k", settings.grate_k, is_inlet)
    nodes.derive("inlet_type", "rated_grate", is_inlet & nodes.is_given("grate_k"))
    if settings.inlet_type:
        foreign = is_inlet & nodes.is_given("inlet_type") & ~_in_catalogue(job, nodes.inlet_type)
        names = ", ".join(sorted(set(nodes.inlet_type[foreign]))[:8])
        job.findings.add("foreign_inlet", nodes, foreign, names=names, type=settings.inlet_type)
        nodes.put("inlet_type", "", foreign)
        nodes.derive("inlet_type", settings.inlet_type.lower(), is_inlet & ~nodes.is_given("grate_k"))
    elif settings.grate_k:
        nodes.derive("inlet_type", "rated_grate", is_inlet)
    else:
        assumed = is_inlet & ~nodes.is_given("inlet_type") & ~known(nodes.grate_k)
        nodes.derive("inlet_type", settings.default_inlet.lower(), assumed & (assume_type | known(nodes.inlet_type)))
        job.findings.add("assumed_inlet", nodes, assumed & known(nodes.inlet_type), type=settings.default_inlet)
    if settings.x_slope:
        nodes.derive("x_slope", settings.x_slope, wanted)


def _fill_from_dem(job: SewerRun, wanted: Array, ground: StreetGround) -> None:
    nodes, settings = job.network.nodes, job.settings
    wanted = wanted & ground.on_dem
    stated = nodes.is_given("long_slope")
    nodes.derive("sag", np.where(stated, np.nan, ground.sag), wanted)
    sag = (nodes.sag == 1) | (stated & np.isnan(nodes.sag) & (nodes.long_slope == 0))
    nodes.derive("long_slope", ground.long_slope, wanted)
    nodes.derive("spill", np.where(sag & ground.sag, ground.spill, np.nan), wanted)
    nodes.derive("x_slope", ground.x_slope, wanted & (settings.x_slope is None))
    nodes.derive("bypass_to", np.append(nodes.id, NOWHERE)[ground.next], wanted)
    filled = {name: wanted & nodes.is_filled(name) for name in _FROM_DEM if name != "x_slope" or not settings.x_slope}
    names = ", ".join(f"`{name}`" for name, where in filled.items() if where.any())
    job.findings.add("street_from_dem", nodes, np.any(list(filled.values()), axis=0), names=names)


def _links(job: SewerRun, wanted: Array) -> tuple[Array, Array]:
    nodes = job.network.nodes
    stated = (wanted | nodes.is_given("bypass_to")) & known(nodes.bypass_to) & ~job.network.is_outfall
    to = np.where(stated, pd.Index(nodes.id).get_indexer(nodes.bypass_to), -1)
    stray = stated & (to < 0)
    stray[stray] = [name.lower() != NOWHERE for name in nodes.bypass_to[stray]]
    job.findings.add("unknown_bypass", nodes, stray, name=nodes.bypass_to)
    return to, np.select([~stated, nodes.is_given("bypass_to")], ["", "user"], "dem").astype(object)


def _routes(nodes: Table, to: Array, ground: StreetGround | None) -> Array:
    """Over the ground where the DEM leads to the same place, and otherwise straight."""
    xy = np.column_stack([nodes.x, nodes.y])
    routes, straight = np.full(len(to), None), (to >= 0) & ~np.isnan(nodes.x + nodes.x[to])
    routes[straight] = shapely.linestrings(np.stack([xy[straight], xy[to[straight]]], axis=1))
    if ground:
        routes = np.where((ground.next == to) & ~shapely.is_missing(ground.route), ground.route, routes)
    return np.asarray(routes)


def _follow_pipes(job: SewerRun, wanted: Array, to: Array, source: Array, route: Array) -> None:
    """Along the pipe whose far end has the lowest rim, unless that is uphill."""
    pipes, nodes = job.network.pipes, job.network.nodes
    a, b = np.r_[pipes.up, pipes.dn], np.r_[pipes.dn, pipes.up]
    fall = (nodes.rim[a] - nodes.rim[b]) / np.tile(pipes.length, 2)
    # Where rims are level or unknown, the street is taken to fall as the pipe does.
    as_pipe = np.arange(len(a)) < len(pipes)
    rank = np.where(as_pipe & ~(fall < 0), 1 + np.nan_to_num(fall), np.where(fall > 0, fall, np.nan))
    way = leader(a, rank, len(nodes))
    at = np.flatnonzero(wanted & (way >= 0))
    to[at], source[at] = b[way[at]], "pipe"
    route[at] = np.r_[pipes.geometry, shapely.reverse(pipes.geometry)][way[at]]
    job.findings.add("street_by_pipe", nodes, source == "pipe")


def _cut_circles(nodes: Table, to: Array, source: Array, route: Array) -> None:
    """A circle of the user's own is an error. One that we closed is opened at one of our links."""
    links = np.flatnonzero(to >= 0)
    ring = pieces(links, to[links], len(to), strong=True)
    closes = (to >= 0) & (ring == ring[to])
    ours = leader(ring, np.where(closes & (source != "user"), -np.nan_to_num(nodes.rim), np.nan), len(to))
    if (theirs := closes & (ours[ring] < 0)).any():
        path = [int(theirs.argmax())]
        while len(path) < 12 and (len(path) == 1 or path[-1] != path[0]):
            path.append(to[path[-1]])
        circle = " → ".join([*nodes.id[path], *["..."] * bool(path[-1] != path[0])])
        raise InputError(
            f"The bypass runs in a circle: {circle}. Water cannot return to an inlet that it has passed. "
            f"Change one `bypass_to`, or set the lowest to `{NOWHERE}`."
        )
    cut = ours[ours >= 0]
    to[cut], route[cut] = -1, None
    nodes.put("bypass_to", NOWHERE, mask_of(cut, len(to)) & (source == "dem"))


def _gutter(job: SewerRun) -> Gutter:
    nodes, settings = job.network.nodes, job.settings

    def field(name: str, setting: float | None) -> Array:
        return np.where(known(nodes.columns[name]), nodes.columns[name], np.nan if setting is None else setting)

    depression = field("gutter_a", settings.gutter_a)
    usual = np.where((depression > 0) & (settings.gutter == "uniform"), "composite", settings.gutter)
    return Gutter(
        codes(np.where(known(nodes.gutter), nodes.gutter, usual), GUTTERS), nodes.long_slope, nodes.x_slope,
        field("gutter_n", settings.gutter_n), field("gutter_w", settings.gutter_w), depression, nodes.back_slope,
        field("street_w", settings.street_width) / 2,
    )  # fmt: skip


def section_lacks(gutter: Gutter) -> dict[str, Array]:
    """For each field of a gutter's section, where it is needed and empty."""
    shape = np.array(GUTTERS)[gutter.shape]
    return {
        "`x_slope`": np.isnan(gutter.x_slope),
        "`gutter_w`": np.isin(shape, ("composite", "circular")) & ~(gutter.width > 0),
        "`gutter_a`": (shape == "composite") & np.isnan(gutter.depression),
        "`back_slope`": (shape == "v") & np.isnan(gutter.back_slope),
    }


def in_words(lacks: dict[str, Array]) -> Array:
    """The names of what each feature lacks, or ""."""
    code = sum(where * 2**bit for bit, where in enumerate(lacks.values()))
    distinct, at = np.unique(code, return_inverse=True)
    words = [" and no ".join(name for bit, name in enumerate(lacks) if value >> bit & 1) for value in distinct]
    return np.asarray(np.array(words, object)[at])


def _in_catalogue(job: SewerRun, types: Array) -> Array:
    return np.asarray(pd.Index(types, dtype=object).str.lower().isin(list(job.settings.inlet_types)))


def _lacks(job: SewerRun, gutter: Gutter, inlets: Inlets, types: Array, sag: Array) -> Array:
    nodes = job.network.nodes
    ponds_freely = sag & (nodes.road_class == "yard")
    listed = _in_catalogue(job, types)
    needs_k = (types == "rated_grate") & ~sag & np.isnan(nodes.grate_k)
    return in_words(
        {
            "`long_slope` above zero": ~sag & ~(nodes.long_slope > 0),
            **{name: where & ~ponds_freely for name, where in section_lacks(gutter).items()},
            "`inlet_type`": types == "",
            "`inlet_type` that is in the catalogue": (types != "") & ~listed,
            "`grate_k`": needs_k,
            "`inlet_type` that works on grade": listed & ~sag & ~needs_k & ~inlets.works_on_grade,
            "`inlet_type` that works in a sag": listed & sag & ~inlets.works_in_sag,
        }
    )


def route_table(table: Table, nodes: Table, plan: StreetPlan, at: Array) -> Table:
    """Fill a layer of routes, for the structures `at`."""
    table.geometry, table.source = only(~shapely.is_missing(plan.route[at]), plan.route[at]), plan.source[at]
    table.from_id, table.to_id = nodes.id[at], np.append(nodes.id, "")[plan.streets.to[at]]
    return table
