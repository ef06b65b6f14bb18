"""The `pump` job: each pump station with its force main."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...analysis.conduits import Materials
from ...analysis.pumped import system_head
from ...analysis.station import Route, Station
from ...analysis.surface import Surface
from ...arrays import Array, mask_of
from ...files.output import staged
from ...files.pump_curves import Curves, key
from ...files.standards import read_standard
from ...hydraulics.pumps import Main, Pump
from ...network.force_mains import Wanted, build_force_mains
from ...network.ground import Ground
from ...network.limits import SLACK, Limits
from ...network.model import Network
from ...network.table import Table, known
from ...present.charts import require_matplotlib
from ...present.pump_chart import pump_chart
from ...request import Request, Result
from ...sizing.kept import keeps
from ...sizing.unchecked import list_unchecked
from ...spec.errors import InputError, suggestion
from ...spec.fields import LAYERS
from ..steps.curves import curves_of
from ..steps.pumped_flows import duty_keys
from ..steps.run import progress
from ..steps.sewer_run import SewerRun
from .results import record, report_unsolved_mains
from .runs import OF_A_STATION, StationRun, said_once
from .sewers import WholeNetwork

log = logging.getLogger("stormgis")

MOST_CHARTED = 12
_LAID = ("diameter", "invert_up", "invert_dn")


class _Unsolved(Exception):
    """What a station lacks, and the remedy."""


class _PumpRun(StationRun):
    """With `station`, the others that have results are solved too, so as to keep them, but for those `outdated`."""

    def __init__(self, request: Request, outdated: Collection[str]) -> None:
        self._outdated = list(outdated)
        super().__init__(request)

    def _connect(self) -> tuple[Network, Table]:
        pipes, nodes, settings = self.tables["pipes"], self.tables["manholes"], self.settings
        solved = known(self.earlier_result(nodes, "static_max")) & ~np.isin(nodes.id, self._outdated)
        wanted = Wanted(settings.station, nodes.key[solved])
        return build_force_mains(pipes, nodes, settings.snap, wanted, self._find_rims, self.findings)

    def earlier_result(self, nodes: Table, name: str) -> Array:
        values = self.earlier.values(nodes, next(field for field in LAYERS[nodes.name].fields if field.name == name))
        return np.full(len(nodes), np.nan) if values is None else values


def run(request: Request) -> Result:
    """A station's inflow rests on the duty points above it, so the stations are solved until the inflows stay."""
    if request.files.get("chart"):
        require_matplotlib()
    outdated: set[str] = set()
    inflows: dict[str, float] = {}
    rounds = 0
    with said_once():
        while True:
            with _PumpRun(request, outdated) as job:
                before = job.network.pipes.copied(_LAID)
                stations, laid = _solve_stations(job, before, inflows)
                if changed := _changed_unasked(job, before):
                    outdated |= changed
                    continue
                if not (job.was_analyzed and len(job.network.pipes)):
                    return _finish(job, stations, partial(_write_stations, job, laid))
                with WholeNetwork(job) as whole:
                    inflows, rounds = whole.analyze(), rounds + 1
                    if rounds > len(stations) or _were_used(job, inflows):
                        return _finish(job, stations, partial(whole.write_with, job.network, laid))


def _solve_stations(job: _PumpRun, before: Table, inflows: dict[str, float]) -> tuple[list[Station], Ground | None]:
    """`before` has the mains as they were, and `inflows` the peak flow that reaches each station, by its id."""
    settings, pipes, nodes = job.settings, job.network.pipes, job.network.nodes
    for low, high in (("min_main_velocity", "max_main_velocity"), ("min_bep", "max_bep")):
        if getattr(settings, low) >= getattr(settings, high):
            raise InputError(f"Setting {low} is not below {high}. Correct one of them.")
    earlier_curves = job.carried.held.get("curves")
    curves = curves_of(job)
    if isinstance(earlier_curves, dict) and earlier_curves.get("text") != job.carried.held["curves"].get("text"):
        nodes.put("duty_key", "", known(nodes.duty_head))  # stale, unless this run solves it
    progress(0.4, "Solving the stations")
    if inflows:
        nodes.derive("pump_rate", pd.Series(inflows).reindex(nodes.id).to_numpy(float), np.isin(nodes.id, [*inflows]))
    _fill(job, curves)
    solved = _solve(job, curves, before)
    size = pipes.diameter
    job.findings.add("main_resized", pipes, np.abs(size - before.diameter) > SLACK, old=before.diameter, new=size)
    _keep_duty(job, has_curves=curves is not None)
    Limits(pipes, job.findings).under("min_force_main", size, settings.min_force_main, applies=size > 0)
    return solved


def _changed_unasked(job: _PumpRun, before: Table) -> set[str]:
    """The stations other than `station` whose flow or main has come out otherwise than it was."""
    pipes, nodes = job.network.pipes, job.network.nodes
    same = np.isclose(nodes.q_pump, job.earlier_result(nodes, "q_pump"), rtol=1e-4, equal_nan=True)[pipes.pump]
    for name in _LAID:
        same &= np.isclose(pipes.columns[name], before.columns[name], rtol=0, atol=1e-4, equal_nan=True)
    return set(nodes.id[pipes.pump[~same]]) - {job.settings.station} if job.settings.station else set()


def _were_used(job: SewerRun, inflows: dict[str, float]) -> bool:
    """Whether each station that has no rate of the user's was solved for this inflow."""
    nodes, pumps = job.network.nodes, np.unique(job.network.pipes.pump)
    used = dict(zip(nodes.id[pumps], nodes.pump_rate[pumps]))
    same = (np.isclose(used[name], flow, rtol=1e-6, atol=0) for name, flow in inflows.items() if name in used)
    return job.settings.pump_rate is not None or all(same)


def _finish(job: SewerRun, stations: list[Station], write: Callable[[], Result]) -> Result:
    settings, chart = job.settings, job.request.files.get("chart")
    stations = [station for station in stations if not settings.station or station.name == settings.station]
    for station in stations:
        if (design := station.duties[0]).state == "ok":
            shown = settings.units.show(design.flow, "flow"), settings.units.show(design.head, "length")
            log.info("Pump %s: %s at %s.", station.name, *shown)
    if not chart:
        return write()
    if len(stations) > MOST_CHARTED:
        log.warning("The chart shows the first %d stations. Set `station` to chart another.", MOST_CHARTED)
    best = settings.min_bep, settings.max_bep
    image = pump_chart(stations[:MOST_CHARTED], settings.units, best, chart.suffix[1:].lower())
    with staged(chart) as draft:
        draft.write_bytes(image)
        return replace(write(), files={"chart": chart})


def _write_stations(job: SewerRun, laid: Ground | None) -> Result:
    if not len(job.network.pipes):
        job.settings = job.settings.but(profiles=False)
    straight = np.full((len(job.network.pipes), 2), np.nan)
    return job.finish(Surface(straight, straight, straight, invert=laid))


def _fill(job: StationRun, curves: Curves | None) -> None:
    settings, pipes, nodes = job.settings, job.network.pipes, job.network.nodes
    is_pump = mask_of(pipes.pump, len(nodes))
    for name in ("pump_rate", *OF_A_STATION):
        if getattr(settings, name) is not None:
            applies = nodes.id == settings.station if name in job.of_the_station else is_pump
            nodes.derive(name, getattr(settings, name), applies)
    job.drop(job.of_the_station)
    for name in _LAID:
        pipes.forget(name, ~keeps(pipes, name))
    for end, at in (("up", pipes.up), ("dn", pipes.dn)):
        pipes.complete(f"invert_{end}", nodes.rim[at] - pipes.columns[f"depth_{end}"])
    pipes.derive("hw_c", _hazen_williams_c(job))
    if curves and curves.assumed:
        job.findings.add("curve_units", nodes, is_pump, units=curves.assumed)


def _hazen_williams_c(job: SewerRun) -> Array:
    """Of each main: the setting where the user has set it, or else its material's, or else the default."""
    pipes, settings = job.network.pipes, job.settings
    materials = Materials(pipes, settings)
    is_set = job.sources["hw_c"] != read_standard("generic")[0].source("hw_c")
    return np.where(is_set | materials.unknown | np.isnan(materials.hw_c), settings.hw_c, materials.hw_c)


def _keep_duty(job: SewerRun, has_curves: bool) -> None:
    """Leave each station's flow in its fields, for the sewer below. Without curves, only a rate that is set is news."""
    network, nodes = job.network, job.network.nodes
    is_pump = mask_of(network.pipes.pump, len(nodes))
    is_news = has_curves | ((job.settings.pump_rate is not None) & ~nodes.is_given("pump_rate"))
    nodes.put("duty_flow", np.where(is_news, nodes.q_pump, np.nan), is_pump)
    nodes.put("duty_head", system_head(network) if has_curves else np.nan, is_pump)
    nodes.put("duty_key", np.where(nodes.duty_flow > 0, duty_keys(network, job.settings), ""), is_pump)


def _solve(job: SewerRun, curves: Curves | None, before: Table) -> tuple[list[Station], Ground | None]:
    """The stations that could be solved, and the invert along every main. One with no flow keeps its main."""
    settings, pipes, nodes = job.settings, job.network.pipes, job.network.nodes
    ground = job.network.ground
    laid, solved, lacks = np.full(len(ground.level), np.nan), [], np.full(len(nodes), "", object)

    def put_back(pump: int) -> None:
        for name in _LAID:
            pipes.complete(name, before.columns[name], pipes.pump == pump)

    for pump in dict.fromkeys(pipes.pump.tolist()):
        own = np.flatnonzero(pipes.pump == pump)
        try:
            station = _station(job, pump, own, ground.take(own), curves)
            if np.isnan(station.flows[0]):
                put_back(pump)
                station = _station(job, pump, own, ground.take(own), curves)
        except _Unsolved as error:
            put_back(pump)
            lacks[pump] = str(error)
            continue
        laid[np.isin(ground.pipe, own)] = station.invert
        solved.append((station, pump, own))
    asked = [pump for pump in set(pipes.pump) if not settings.station or nodes.id[pump] == settings.station]
    if len(asked) == 1 and lacks[asked[0]]:
        raise InputError(f"Pump {nodes.id[asked[0]]}: {lacks[asked[0]]}.")
    criteria = dict.fromkeys(("min_bep", "max_bep", "npsh_margin"), lacks != "")
    list_unchecked(criteria, nodes, job.findings, "pump_data", lack=lacks)
    report_unsolved_mains(pipes, (lacks != "")[pipes.pump], nodes.id[pipes.pump], job.findings)
    job.tables.update(record(job.network, solved, settings, job.findings))
    return [station for station, _, _ in solved], replace(ground, level=laid)


def _station(job: SewerRun, pump: int, own: Array, ground: Ground, curves: Curves | None) -> Station:
    settings, pipes, nodes = job.settings, job.network.pipes.take(own), job.network.nodes
    off, on, rate = (float(nodes.columns[name][pump]) for name in ("level_off", "level_on", "pump_rate"))
    if np.isnan(off):
        raise _Unsolved("its wet well has no low level. Fill or set `level_off`, and `level_on` for the high one")
    if on < off:
        raise _Unsolved("its `level_on` is below its `level_off`. Pumps start at the high level: swap them")
    if not curves and not rate > 0:
        raise _Unsolved("it has neither a curve nor a rate. Give `curves`, or fill or set `pump_rate`")
    if not np.isin(pipes.shape, ("", "circular")).all():
        raise _Unsolved("its force main is not circular. Correct the `shape`")

    loss_k = np.nan_to_num(nodes.loss_k[pipes.up])
    loss_k[0] = nodes.loss_k[pump] if nodes.is_given("loss_k")[pump] else settings.station_k
    loss_k[-1] += 1  # the velocity head is lost at the exit
    main = Main(pipes.length, pipes.diameter, pipes.hw_c, loss_k, np.nan_to_num(pipes.barrels, nan=1))
    wall = np.nan_to_num(pipes.wall, nan=settings.wall)
    route = Route(ground, pipes.invert_up, pipes.invert_dn, pipes.locked, settings.min_cover, wall)
    tailwater = float(nodes.tailwater[pipes.dn[-1]])
    if np.isnan(tailwater) and settings.outlet_level is not None:
        tailwater = settings.outlet_level
    if np.isnan(tailwater) and np.isnan(route.inverts(np.zeros(len(own)))[-1]):
        raise _Unsolved("the level at its outlet is unknown. Give a DEM or `invert_dn`, or set `outlet_level`")
    levels = off, off if np.isnan(on) else on
    pumps = _pumps(job, pump, curves) if curves else []
    station = Station(nodes.id[pump], pumps, settings.arrangement == "series", rate, levels, tailwater, main, route)
    sizes = [size for size in settings.diameters if size >= settings.min_force_main - 1e-9] or [settings.min_force_main]
    velocities = settings.min_main_velocity, settings.max_main_velocity
    return station.sized(sizes, velocities, (settings.min_bep, settings.max_bep))


def _pumps(job: SewerRun, pump: int, curves: Curves) -> list[Pump]:
    """`duty_pumps` of the one that is named, or one of each where several are."""
    nodes, settings, known = job.network.nodes, job.settings, curves.pumps
    named, count = nodes.pump_curve[pump], nodes.duty_pumps[pump]
    if not named or list(known) == [""]:
        named = next(iter(known)) if len(known) == 1 else nodes.id[pump]
    names = [named] if key(named) in known else named.replace("+", ",").split(",")
    for name in names:
        if key(name) not in known:
            hint = suggestion(name, [one.name for one in known.values()]).rstrip(".")
            raise _Unsolved(f"there is no curve '{name.strip()[:60]}'. Name one in `pump_curve`. {hint}")
    if len(names) > 1 and count > 0 and count != len(names):
        raise _Unsolved(f"`pump_curve` names {len(names)} pumps, and `duty_pumps` is {count:g}. Make them agree")
    if count % 1 > 0:
        raise _Unsolved(f"`duty_pumps` is {count:g}. Give a whole number")
    pumps = [known[key(name)].changed(settings.speed_ratio, settings.impeller_ratio) for name in names]
    return pumps * int(count) if len(pumps) == 1 and count > 0 else pumps
