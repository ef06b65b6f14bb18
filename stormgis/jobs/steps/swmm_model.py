"""A network, once analyzed, as a SWMM model."""

from __future__ import annotations

import logging
import math
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from ... import __version__
from ...analysis.solve import Storms
from ...analysis.stream import System
from ...arrays import Array
from ...files.swmm.gutters import write_streets
from ...files.swmm.links import Links
from ...files.swmm.loading import write_inflows, write_rain, write_subcatchments
from ...files.swmm.writing import MARK, Draft, clock
from ...hydrology.hyetographs import Hyetograph
from ...hydrology.rainfall import Storm
from ...network.model import Network
from ...spec.errors import InputError
from ...spec.units import HOUR, MINUTE
from .loads import takes_rain
from .sewer_run import SewerRun
from .streets import plan_streets

log = logging.getLogger("stormgis")

# Our own choices. The least routing step is short enough for the stubs that real networks have.
ROUTING = {
    "FLOW_ROUTING": "DYNWAVE", "ROUTING_STEP": 1, "VARIABLE_STEP": 0.75, "MINIMUM_STEP": 0.1, "LENGTHENING_STEP": 1,
    "INERTIAL_DAMPING": "PARTIAL", "NORMAL_FLOW_LIMITED": "BOTH", "MAX_TRIALS": 20,
}  # fmt: skip
SLOWEST = 0.3  # m/s, for the time that a network takes to fill and to drain
START = datetime(2000, 1, 1)


def model_of(job: SewerRun, storms: Storms) -> Links:
    """The model of the case that the levels are checked in. Its text is in the `draft`."""
    network, settings, case = job.network, job.settings, storms.checks[0]
    draft = Draft(job.carried.swmm_kept, settings.units)
    network.nodes.put("tailwater", case.tailwater, case.tailwater > np.nan_to_num(network.nodes.tailwater, nan=-np.inf))
    links = Links(draft, System.of(network, settings), lambda xy: job.plane.xy_to(job.crs, xy), job.findings)
    if not links.conduit.any() and not draft.imported:
        raise InputError("No pipe has a size and both inverts, so there is nothing to model. Run `design` first.")
    if len(storms.checks) > 1:
        log.warning("Of the two joint cases, the model has the one with the checked storm on the drain.")
    if settings.friction != "manning" or settings.variable_n:
        log.warning("SWMM uses Manning's law with a constant n, so its friction is not that of the steady analysis.")
    links.write(_turned(job) & draft.imported)
    gutters = np.full(len(network.nodes), "", object)
    if settings.inlet_capture and takes_rain(settings) and not draft.kept["INLET_USAGE"] and case.storm:
        plan = plan_streets(job, assume_type=True)
        gutters = write_streets(links, plan.streets, plan.route)

    passage = math.ceil(_passage(network) / HOUR) * HOUR
    # Steady flows and a tailwater fill the pipes before the storm begins, and before peaks are counted.
    settles = write_inflows(links, case.sewage, gutters) or (network.nodes.tailwater > links.floor).any()
    start, duration, about = 2 * passage * settles, 0.0, "no design storm"
    if case.storm and (network.nodes.area > 0).any():
        rain = _rain(job, case.storm)
        write_rain(draft, rain, start)
        write_subcatchments(links, case.storm, rain, job.tables["catchments"], gutters)
        duration, about = rain.duration, _described(job, case.storm, rain)
        log.info("The model has %s.", about)
        if draft.imported:
            log.warning("The design storm and the layers' areas replace the model's own rain and subcatchments.")
    if not draft.imported:
        draft.set(**ROUTING, ALLOW_PONDING="NO", REPORT_STEP=clock(MINUTE))
        draft.add("REPORT", ["SUBCATCHMENTS", "NODES", "LINKS"], "ALL")
        draft.add("MAP", "UNITS", _map_unit(job))
        draft.lines["TITLE"] += [f"{MARK} {__version__}: {about}", f"Coordinates are in {job.crs.name}"]
    elif draft.foreign and (np.r_[links.nodes, links.pipes] != np.r_[network.nodes.id, network.pipes.id]).any():
        draft.lines["TITLE"].append(f"{MARK} {__version__}")
    if duration or not draft.imported:
        _set_times(draft, start, start + duration + passage)
    return links


def _turned(job: SewerRun) -> Array:
    """The pipes that were turned to lead to an outfall. A model's gates, inlets and rules go by its own direction."""
    pipes, given = job.network.pipes, job.originals["pipes"].attributes
    first = given.get("src_from_id", given.get("from_id"))
    return np.zeros(len(pipes), bool) if first is None else np.append(first, "")[pipes.row] == pipes.to_id


def _passage(network: Network) -> float:
    """The longest time from a head to an outfall."""
    pipes, time = network.pipes, np.zeros(len(network.nodes))
    travel = np.fmin(pipes.travel, pipes.length / SLOWEST)
    for wave in network.order:
        np.fmax.at(time, pipes.dn[wave], time[pipes.up[wave]] + travel[wave])
    return max(float(time.max()), 1.0)


def _rain(job: SewerRun, storm: Storm) -> Hyetograph:
    settings, nodes = job.settings, job.network.nodes
    longest = float(np.fmax.reduce(np.r_[job.network.pipes.tc, nodes.inlet_time, settings.min_tc]))
    low, high = storm.curve.span
    duration = settings.storm_duration or max(min(max(2 * longest, HOUR), high), longest)
    step = round(settings.storm_step)
    if step > duration:
        raise InputError("Setting storm_step is longer than the storm. Shorten it, or lengthen `storm_duration`.")
    rain = Hyetograph.of(storm.intensity, settings.storm_shape, duration, step, settings.storm_peak)
    if rain.duration < longest:
        log.warning("The storm is shorter than the time of concentration, %s.", settings.units.show(longest, "time"))
    if step < low * (1 - 1e-9) or rain.duration > high + step:
        log.warning("The storm reads the rainfall beyond its table, of %g to %g min.", low / MINUTE, high / MINUTE)
    return rain


def _described(job: SewerRun, storm: Storm, rain: Hyetograph) -> str:
    show, shape = job.settings.units.show, job.settings.storm_shape
    shape = "Chicago" if shape == "chicago" else shape.replace("_", " ")
    period = f"{storm.period:g}-year " if storm.period else ""
    depth = show(float(rain.intensity.sum() * rain.step), "size")
    return f"the {period}{shape} storm, {depth} in {show(rain.duration, 'time')}"


def _map_unit(job: SewerRun) -> str:
    if job.crs.is_geographic:
        return "DEGREES"
    return {1.0: "METERS", 0.3048: "FEET"}.get(round(job.crs.axis_info[0].unit_conversion_factor, 4), "NONE")


def _set_times(draft: Draft, report: float, end: float) -> None:
    """In seconds from the start. An imported model keeps its first day, which its own series may refer to."""
    start = START
    with suppress(ValueError):
        start = datetime.strptime(draft.option("START_DATE").replace("-", "/"), "%m/%d/%Y")
    for name, seconds in (("START", 0.0), ("REPORT_START", report), ("END", end)):
        moment = start + timedelta(seconds=seconds)
        draft.set(**{f"{name}_DATE": f"{moment:%m/%d/%Y}", f"{name}_TIME": f"{moment:%H:%M:%S}"})
