"""The `pump` job: each pump station with its force main."""

from __future__ import annotations

import logging
from dataclasses import replace

import numpy as np

from ...analysis.conduits import Materials
from ...analysis.pumped import system_head
from ...analysis.station import Route, Station
from ...analysis.surface import Surface
from ...arrays import Array, mask_of
from ...files.output import staged
from ...files.pump_curves import Curves, key
from ...files.standards import read_standard
from ...hydraulics.pumps import Main, Pump
from ...network.force_mains import build_force_mains
from ...network.ground import Ground
from ...network.limits import SLACK, Limits
from ...network.model import Network
from ...network.table import Table
from ...present.charts import require_matplotlib
from ...present.pump_chart import pump_chart
from ...request import Request, Result
from ...sizing.kept import keeps
from ...sizing.unchecked import list_unchecked
from ...spec.errors import InputError, suggestion
from ..steps.curves import curves_of
from ..steps.pumped_flows import duty_keys
from ..steps.run import progress
from ..steps.sewer_run import SewerRun
from .results import record, report_unsolved_mains
from .sewers import finish_with_sewers

log = logging.getLogger("stormgis")

MOST_CHARTED = 12
# Fields of a pump that the setting of the same name fills.
_FILLED = ("pump_rate", "level_off", "level_on", "pump_level", "pump_curve", "duty_pumps")


class _Unsolved(Exception):
    """What a station lacks, and the remedy."""


class _PumpRun(SewerRun):
    def _connect(self) -> tuple[Network, Table]:
        pipes, nodes, settings = self.tables["pipes"], self.tables["manholes"], self.settings
        return build_force_mains(pipes, nodes, settings.snap, settings.station, self._find_rims, self.findings)


def run(request: Request) -> Result:
    chart = request.files.get("chart")
    if chart:
        require_matplotlib()
    with _PumpRun(request) as job:
        settings, network = job.settings, job.network
        for low, high in (("min_main_velocity", "max_main_velocity"), ("min_bep", "max_bep")):
            if getattr(settings, low) >= getattr(settings, high):
                raise InputError(f"Setting {low} is not below {high}. Correct one of them.")
        curves = curves_of(job)
        progress(0.4, "Solving the stations")
        earlier_size = network.pipes.diameter
        _fill(job, curves)
        stations, laid = _solve(job, curves)
        size = network.pipes.diameter
        resized = np.abs(size - earlier_size) > SLACK
        job.findings.add("main_resized", network.pipes, resized, old=earlier_size, new=size)
        _keep_duty(job, has_curves=curves is not None)
        Limits(network.pipes, job.findings).under("min_force_main", size, settings.min_force_main, applies=size > 0)
        if not chart:
            return _finish(job, laid)
        if len(stations) > MOST_CHARTED:
            log.warning("The chart shows the first %d stations. Set `station` to chart another.", MOST_CHARTED)
        best = settings.min_bep, settings.max_bep
        image = pump_chart(stations[:MOST_CHARTED], settings.units, best, chart.suffix[1:].lower())
        with staged(chart) as draft:
            draft.write_bytes(image)
            return replace(_finish(job, laid), files={"chart": chart})


def _finish(job: SewerRun, laid: Ground | None) -> Result:
    if job.was_analyzed and len(job.network.pipes):
        return finish_with_sewers(job, laid)
    if not len(job.network.pipes):
        job.settings = job.settings.but(profiles=False)
    straight = np.full((len(job.network.pipes), 2), np.nan)
    return job.finish(Surface(straight, straight, straight, invert=laid))


def _fill(job: SewerRun, curves: Curves | None) -> None:
    settings, pipes, nodes = job.settings, job.network.pipes, job.network.nodes
    is_pump = mask_of(pipes.pump, len(nodes))
    for name in _FILLED:
        if getattr(settings, name) is not None:
            nodes.derive(name, getattr(settings, name), is_pump)
    for name in ("diameter", "invert_up", "invert_dn"):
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


def _solve(job: SewerRun, curves: Curves | None) -> tuple[list[Station], Ground | None]:
    """The stations that could be solved, and the invert along every main."""
    settings, pipes, nodes = job.settings, job.network.pipes, job.network.nodes
    ground = job.network.ground
    laid, solved, lacks = np.full(len(ground.level), np.nan), [], np.full(len(nodes), "", object)
    for pump in dict.fromkeys(pipes.pump.tolist()):
        own = np.flatnonzero(pipes.pump == pump)
        try:
            station = _station(job, pump, own, ground.take(own), curves)
        except _Unsolved as error:
            lacks[pump] = str(error)
            continue
        laid[np.isin(ground.pipe, own)] = station.invert
        solved.append((station, pump, own))
    if not solved and len(set(pipes.pump)) == 1:
        raise InputError(f"Pump {nodes.id[pipes.pump[0]]}: {lacks[pipes.pump[0]]}.")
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
