"""The sewage, infiltration and foundation drainage that a run's fields and settings ask for."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis.sewage import Sewage
from ...analysis.solve import Storms
from ...arrays import Array
from ...files.choices import storm_only
from ...files.derived import drawn_mark
from ...files.standards import read_standard
from ...hydrology.growth import design_year
from ...network.table import Table, known
from ...spec.errors import InputError
from ...spec.resolved import Settings
from ...spec.settings import SETTINGS, STANDARDS
from .allot import allot_loads
from .sewer_run import SewerRun

log = logging.getLogger("stormgis")

# What gives each system its load, for the message that says there is none.
SOURCES = {
    "storm": "Give a DEM or catchments, or fill `area` or `inflow`",
    "sanitary": "Give a layer as `loads`, or fill `population`, `trade_flow` or `inflow`",
    "combined": "Give a DEM or catchments, or fill `area`, `population` or `inflow`",
    "foundation": "Give buildings as `loads`, or fill `basements` or `inflow`",
}
# The limits in which a sewer that takes no rain differs from a storm sewer.
_LIMITS = ("min_diameter", "min_slope", "min_velocity", "max_velocity", "min_cover")


def takes_rain(settings: Settings) -> bool:
    return settings.system in ("storm", "combined")


def refuse_storm_loads(job: SewerRun) -> None:
    if job.settings.system == "storm" and "loads" in job.request.inputs:
        raise InputError("A storm system takes no `loads`. Set `system` to sanitary, combined or foundation.")


def with_sewage(job: SewerRun, storms: Storms) -> Storms:
    """The same cases, with the dry-weather loads of the system."""
    nodes, settings = job.network.nodes, job.settings
    refuse_storm_loads(job)
    if settings.system == "storm":
        if (nodes.population > 0).any():
            log.warning("`population` adds no flow to a storm system. Set `system` to sanitary or combined.")
        return storms
    if "loads" in job.request.inputs:
        allot_loads(job)
    if not takes_rain(settings):
        _report_storm_limits(job)
    sewage = _sewage(job)
    if settings.system == "combined" and not sewage:
        log.warning("No sewage enters this combined system. Give a layer as `loads`, or fill `population`.")
    if job.sources["per_capita"].startswith("Our choice"):
        job.findings.add("assumed_use", nodes, sewage.people > 0, use=settings.per_capita)
    return carrying(storms, sewage)


def carrying(storms: Storms, sewage: Sewage) -> Storms:
    return storms.each(lambda case: replace(case, sewage=sewage))


def seepage(pipes: Table, settings: Settings) -> Array:
    """What leaks into each pipe that is not under pressure. One that has no size yet counts as the smallest allowed."""
    size = np.where(known(pipes.diameter), pipes.diameter, settings.min_diameter)
    rate = (settings.infiltration + settings.size_infiltration * size) * np.nan_to_num(pipes.barrels, nan=1.0)
    return np.asarray(np.nan_to_num(rate * pipes.length) * (pipes.flow_type != "force_main"))


def _sewage(job: SewerRun) -> Sewage:
    nodes, settings = job.network.nodes, job.settings
    area = np.where(known(nodes.sewer_area), nodes.sewer_area, nodes.area)
    steady = settings.area_infiltration * np.nan_to_num(area)
    if settings.area_infiltration and not steady.any():
        raise InputError("`area_infiltration` is set, and no structure has an area. Fill `sewer_area`, or set it to 0.")
    along, nothing = seepage(job.network.pipes, settings), np.zeros(len(nodes))
    if settings.system == "foundation":
        return Sewage(nothing, nothing, steady + settings.basement_flow * np.nan_to_num(nodes.basements), along, 1.0)

    if settings.density is not None:
        nodes.derive("population", settings.density * area, ~nodes.is_filled(drawn_mark("population")))
    if settings.trade_rate is None and (nodes.trade_area > 0).any():
        raise InputError(
            f"Structure {nodes.id[nodes.trade_area > 0][0]} has a `trade_area`, and nothing says how much sewage that "
            "gives. Set `trade_rate`, or fill `trade_flow` instead."
        )
    trade = np.nan_to_num(nodes.trade_flow) + (settings.trade_rate or 0) * np.nan_to_num(nodes.trade_area)
    if settings.growth == "none" and (settings.growth_rate or settings.census):
        log.warning("The population does not grow, as `growth` is none. Choose a method to use the rate or census.")
    factor, use = design_year(settings)  # fields keep today's population, so a chained job never grows it twice
    people = np.nan_to_num(nodes.population)
    if people.any():
        today, then = (f"{people.sum() * times:,.0f}" for times in (1, factor))
        log.info("%s people%s.", today, f" today, and {then} in the design year" if factor != 1 else "")
    at_outfall = job.network.is_outfall & ((people > 0) | (trade > 0))
    job.findings.add("load_at_outfall", nodes, at_outfall)
    return Sewage(people * factor, trade, steady, along, use * settings.return_factor)


def _report_storm_limits(job: SewerRun) -> None:
    """Say whose criteria hold where the standard has no table for this system.

    A built-in standard gives way to `generic`. A file's plain limits hold, and so do those that an input carries.
    """
    settings, nodes, standard = job.settings, job.network.nodes, job.request.standard or job.carried.standard
    if not job.request.standard and standard.lower() not in STANDARDS:  # an earlier run's file may be gone
        return
    sheets = [sheet for sheet in read_standard(standard) if sheet.origin != "generic"]
    covering = {sheet.origin for sheet in sheets if settings.system in (sheet.system, sheet.values.get("system"))}
    defaults = read_standard("generic")
    generic = [name for name in _LIMITS if any(job.sources[name] == sheet.sources.get(name) for sheet in defaults)]
    # A value is the sheet's only if nothing has since taken its place.
    kept = {
        name: sheet.origin
        for sheet in sheets
        for name in _LIMITS
        if sheet.origin not in covering and name in sheet.values and job.sources[name] == sheet.source(name)
        if not sheet.system and name not in generic
    }

    def report(code: str, origin: str, names: Iterable[str]) -> None:
        shown = (f"`{name}` {settings.units.show(settings.values[name], SETTINGS[name].quantity)}" for name in names)
        words = {"standard": Path(origin).name, "system": settings.system, "limits": ", ".join(shown)}
        job.findings.add(code, nodes, job.network.is_outfall, **words)

    if kept:
        report("storm_limits", next(iter(kept.values())), kept)
    for origin in storm_only(settings.system, sheets):
        if generic and origin not in kept.values():
            report("generic_criteria", origin, generic)
