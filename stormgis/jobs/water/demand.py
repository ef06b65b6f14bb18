"""What a water network is to supply: daily demands, fire flows and storage."""

from __future__ import annotations

import logging

import numpy as np
import shapely

from ...arrays import Array, only, ratio
from ...files.derived import drawn_mark
from ...files.loads import read_column, read_loads
from ...hydrology import demand
from ...hydrology.growth import design_year
from ...network.table import Table, known
from ...pressure.network import LOADS
from ...spec.errors import InputError
from ...spec.fields import STORAGE
from ...spec.units import DAY, HOUR
from ...spec.wording import counted
from ...terrain.allotment import allot
from ..steps.allot import FAR, read_load_shapes, warn_of_lost
from .water_run import WaterRun

log = logging.getLogger("stormgis")


def find_demands(job: WaterRun) -> None:
    """Sets each node's `demand`, and `average`: the demand that peaks are taken on."""
    nodes, settings, findings = job.mains.nodes, job.settings, job.findings
    if "loads" in job.request.inputs:
        _allot(job)
    if settings.trade_rate is None and (nodes.trade_area > 0).any():
        raise InputError(
            f"Node {nodes.id[nodes.trade_area > 0][0]} has a `trade_area`, and nothing says how much that draws. "
            "Set `trade_rate`, or fill `trade_flow` instead."
        )
    factor, use = design_year(settings)  # fields keep today's population, so a chained job never grows it twice
    uses = np.where(known(nodes.per_capita), nodes.per_capita + use - settings.per_capita, use)
    parts = np.array(
        [nodes.population * factor * uses, nodes.trade_flow, nodes.trade_area * (settings.trade_rate or 0)]
    )
    findings.add("typed_demand", nodes, nodes.is_given("demand") & (parts > 0).any(0))
    nodes.derive("demand", np.where(known(parts).any(0), np.nansum(parts, 0), np.nan))
    nodes.average = np.where(known(nodes.q_average), nodes.q_average, nodes.demand)
    findings.add("own_average", nodes, known(nodes.q_average) & (nodes.q_average != nodes.demand) & (not job.model))
    if job.sources["per_capita"].startswith("Our choice"):
        assumed = (nodes.population > 0) & np.isnan(nodes.per_capita) & nodes.is_filled("demand")
        findings.add("assumed_use", nodes, assumed, use=settings.per_capita)
    findings.add("source_demand", nodes, job.mains.is_source & (nodes.demand > 0))
    findings.add("no_demand", nodes, (np.arange(len(nodes)) == 0) & ~(np.fmax(nodes.average, nodes.demand) > 0).any())


def _allot(job: WaterRun) -> None:
    """To the nearest junction. Not to one that a pump draws from, whose pressure serves nobody."""
    pipes, nodes = job.mains.pipes, job.mains.nodes
    source, shapes = read_load_shapes(job, nodes)
    loads = read_loads(source, shapely.area(shapes), job.settings)
    loaded = warn_of_lost(source, shapes, loads)
    able = np.isin(nodes.kind, ("junction", "hydrant")) & (job.mains.degree > 0)
    able[pipes.up[(pipes.kind == "pump") | (nodes.kind[pipes.dn] == "pump")]] = False
    if not able.any():
        raise InputError("The network has no junction to take the `loads`. Add one.")
    pieces = allot(shapes, only(able, shapely.points(nodes.x, nodes.y)))
    for name in (*LOADS, "per_capita"):
        nodes.forget(name, nodes.is_filled(drawn_mark(name)))
    gets = {name: pieces.of(values) for name, values in loads.items()}
    use = read_column(source, "per_capita", job.settings)
    if "population" in loads and known(use).any():
        drawn = pieces.of(loads["population"] * np.where(known(use), use, job.settings.per_capita))
        gets["per_capita"] = ratio(drawn, gets["population"], np.nan)
    for name, values in gets.items():
        job.findings.add("typed_load", nodes, nodes.is_given(name) & (values > 0), field=name)
        nodes.derive(name, np.where(values > 0, values, np.nan))
        nodes.filled[drawn_mark(name)] = nodes.is_filled(name)
    job.findings.add("far_demand", nodes, pieces.of(loaded * 1.0, pieces.distance > 2 * FAR) > 0, limit=2 * FAR)


def people(job: WaterRun) -> float:
    """In the design year."""
    return float(np.nansum(job.mains.nodes.population) * design_year(job.settings)[0])


def fire_flows(job: WaterRun, tried: Array) -> None:
    """Sets the `fire_flow` that these nodes need: by their building, or the setting, or else the population."""
    nodes, settings = job.mains.nodes, job.settings
    kind = np.where(known(nodes.fire_c), nodes.fire_c, settings.fire_c)

    def needed(capped: bool) -> Array:
        town = demand.fire_by_population(people(job) or np.nan, capped)
        building = demand.fire_by_building(
            nodes.floor_area, kind, nodes.storeys, capped, us=settings.units.system == "us"
        )
        return np.where(known(building), building, town if settings.fire_flow is None else settings.fire_flow)

    nodes.derive("fire_flow", np.where(tried, needed(True), np.nan))
    capped = nodes.is_filled("fire_flow") & (needed(False) > needed(True))
    job.findings.add("fire_capped", nodes, capped, value=nodes.fire_flow)
    job.findings.add("no_fire_flow", nodes, tried & np.isnan(nodes.fire_flow[tried]).all())


def storage(job: WaterRun) -> Table:
    """What the town needs, beside what its tanks hold."""
    nodes, settings, units = job.mains.nodes, job.settings, job.settings.units
    day = float(np.nansum(nodes.average.clip(0))) * settings.day_peak
    operating, how = settings.operating_share * day * DAY, f"{settings.operating_share:.0%} of the maximum day"
    if settings.hourly_demand:
        if not (mean := float(np.mean(settings.hourly_demand))):
            raise InputError("Setting hourly_demand: every hour is zero. Give the demand of each hour.")
        hourly = [day * value / mean for value in settings.hourly_demand]
        operating = demand.operating_storage(hourly, settings.pump_start, settings.pump_hours)
        how = f"By the mass curve of the maximum day, with {settings.pump_hours:g} hours of pumping"
    flow = float(np.nanmax(nodes.fire_flow, initial=0))
    fire, emergency, needed = demand.storage_needed(operating, flow, settings.fire_duration, settings.emergency_share)
    tanks = job.mains.is_source & (nodes.kind == "tank")
    provided = float(nodes.volume[tanks].sum())
    rows = {
        "operating": (operating, how),
        "fire": (fire, f"{units.show(flow, 'flow')} for {settings.fire_duration / HOUR:g} hours")
        if known(nodes.fire_flow).any()
        else (np.nan, "No fire flow is stated, and the total has none"),
        "emergency": (emergency, f"{settings.emergency_share:.0%} of operating and fire storage"),
        "needed": (needed, ""),
        "provided": (
            provided,
            f"In {counted(tanks.sum(), '[tank|tanks]')}" if not np.isnan(provided) else "A tank has no `volume`",
        ),
    }
    table = Table(STORAGE, len(rows), "storage")
    table.item[:], (table.volume[:], table.note[:]) = list(rows), zip(*rows.values())
    job.findings.add("storage", nodes, tanks & (provided < needed), value=provided, limit=needed)
    job.findings.none_checked("unchecked_volume", nodes, {"storage": tanks & np.isnan(provided)})
    return table
