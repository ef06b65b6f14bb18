"""The storms and tailwaters that a run's settings ask for."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Optional, TypeVar, Union

from ...analysis.flows import Case
from ...analysis.solve import Storms
from ...arrays import Array
from ...files.rainfall import read_rainfall
from ...files.standards import BY_USER
from ...hydrology.rainfall import Curve, Formula, Storm
from ...network.table import known
from ...spec.errors import InputError, suggestion
from .loads import takes_rain
from .sewer_run import SewerRun

log = logging.getLogger("stormgis")

Value = TypeVar("Value")
Rainfall = Mapping[Optional[float], Union[Curve, Formula]]

_HOW_TO_READ = ("idf_unit", "idf_time_unit", "idf_cell", "idf_sheet", "idf_constant")


def rainfall_of(job: SewerRun) -> Rainfall:
    """By return period, and empty if there is none. What is given now wins over what is carried."""
    if "idf" in job.request.inputs:
        if "idf_formula" in job.choices.given.values:
            raise InputError("There is both a rainfall table and `idf_formula`. Give only one.")
        path = os.fspath(job.request.inputs["idf"])
        if Path(path).name != job.carried.rainfall_source:  # what described another table must not describe this one
            for name in _HOW_TO_READ:
                if job.sources.get(name) == BY_USER and not job.choices.is_new(name):
                    job.settings.values.pop(name, None)
        job.carried = replace(job.carried, rainfall=read_rainfall(path, job.settings), rainfall_source=Path(path).name)
        job.settings.values.pop("idf_formula", None)
    elif unused := [name for name in _HOW_TO_READ if name in job.choices.given.values]:
        log.warning("`%s` has no effect, as no rainfall table is read. Give the table as `idf`.", unused[0])
    formula = job.settings.idf_formula
    if not formula:
        return job.carried.rainfall
    job.carried = replace(job.carried, rainfall={})
    by_period = formula if isinstance(formula, dict) else {None: formula}
    return {period: Formula(*terms) for period, terms in by_period.items()}


def rain_on_pipes(job: SewerRun) -> Rainfall:
    """The rainfall, or none for a system that takes no rain."""
    if takes_rain(job.settings):
        return rainfall_of(job)
    if "idf" in job.request.inputs or "idf_formula" in job.choices.given.values:
        log.warning("A %s system takes no rain. For rain and sewage, set system=combined.", job.settings.system)
    return {}


def storms_of(job: SewerRun, rainfall: Rainfall) -> Storms:
    settings = job.settings
    period = settings.return_period
    if len(rainfall) == 1 and job.sources.get("return_period") != BY_USER:
        only = next(iter(rainfall))
        asked, period = period, _nominal(only) if only else period
        if asked and asked != period:
            log.warning(
                "The standard asks for the %g-year storm, but the rainfall's only one is %g-year.", asked, period
            )
            settings.values["return_period"], job.sources["return_period"] = period, "The rainfall's only storm"
    if period is None and len(rainfall) > 1:
        raise InputError(f"The rainfall has several return periods ({_listed(rainfall)}). Set `return_period`.")

    def case(on_drain: float | None, in_stream: float | None) -> Case:
        storm = storm_of(job, rainfall, on_drain, on_drain == period) if rainfall else None
        return Case(storm, tailwater_of(job, in_stream))

    checked, joint = settings.check_period or period, settings.joint_period
    if joint and not checked:
        raise InputError("`joint_period` is one of a pair. Set `return_period` too.")
    pairs = [(checked, joint), (joint, checked)] if joint else [(checked, checked)]
    sizing = (period, joint if joint and period == checked else period)
    cases = {pair: case(*pair) for pair in dict.fromkeys([sizing, *pairs])}
    if checked == period:
        nodes, tailwater = job.network.nodes, cases[sizing].tailwater
        nodes.put("tailwater", tailwater, known(tailwater) & (tailwater != nodes.tailwater))
    return Storms(cases[sizing], tuple(cases[pair] for pair in dict.fromkeys(pairs)))


def storm_of(job: SewerRun, rainfall: Rainfall, period: float | None, is_main: bool = False) -> Storm:
    """A curve that names no return period is that of the job's main storm, and of no other."""
    if not rainfall or (None in rainfall and not is_main):
        raise InputError(
            f"The rainfall is one curve, and a {period:g}-year storm is wanted as well. "
            "Give a table or `idf_formula` by return period."
        )
    return Storm(rainfall[None] if None in rainfall else _curve_for(rainfall, period), period, job.settings.rain_factor)


def _nominal(interval: float) -> float:
    """The N of a storm with a 1 in N chance each year, if that is its recurrence interval; or else the interval.

    >>> _nominal(9.4912216), _nominal(9.5), _nominal(10)
    (10.0, 9.5, 10)
    """
    one_in = -1 / math.expm1(-1 / interval)
    is_round = abs(one_in - round(one_in)) < 1e-6 and interval % 0.5 and one_in > 1.5
    return float(round(one_in)) if is_round else interval


def periods_of(rainfall: Rainfall) -> list[float]:
    """The return periods that the rainfall names, in order."""
    return sorted(_nominal(period) for period in rainfall if period)


def _listed(table: Mapping[float | None, object]) -> str:
    periods = [period if _nominal(period) in table else _nominal(period) for period in table if period]
    return ", ".join(f"{period:.5g}" for period in periods)


def _curve_for(rainfall: Rainfall, period: float | None) -> Curve | Formula:
    """The storm of that recurrence interval, or failing that the one with a chance of 1 in `period` each year."""
    if period and period not in rainfall:
        for interval, curve in rainfall.items():
            if interval and _nominal(interval) == period:
                log.log(
                    logging.WARNING if period < 10 else logging.INFO,  # frequent storms are where the two differ
                    "The %g-year storm is the rainfall's %.3g%% AEP column, whose ARI is %.2f years.",
                    *(period, 100 / period, interval),
                )
                return curve
    return _for_period(rainfall, period, "The rainfall")


def _for_period(table: Mapping[float | None, Value], period: float | None, what: str) -> Value:
    for key, value in table.items():
        if (period is None and len(table) == 1) or (key and period and abs(key - period) < 1e-3 * period):
            return value
    wanted = f"has no {period:g}-year value" if period else "depends on the return period"
    raise InputError(f"{what} {wanted}. It has: {_listed(table)}. Choose one of those, or add to it.")


def tailwater_of(job: SewerRun, period: float | None) -> Array:
    """The level at each outfall: the setting's, or else the field's."""
    if job.settings.tailwater is not None:
        job.network.nodes.forget("tailwater")
    return tailwater_in(job, period)


def tailwater_in(job: SewerRun, period: float | None) -> Array:
    """The same for a further storm, which leaves the field as it is."""
    nodes, setting, is_outfall = job.network.nodes, job.settings.tailwater, job.network.is_outfall
    levels = nodes.tailwater.copy() if setting is None else nodes.given("tailwater")
    if isinstance(setting, dict):
        for name, level in setting.items():
            at = is_outfall & (nodes.id == name)
            if not at.any():
                raise InputError(
                    f"Setting tailwater: no outfall is called '{name}'. {suggestion(name, nodes.id[is_outfall][:50])}"
                )
            levels[at] = _for_period(level, period, f"The tailwater of {name}") if isinstance(level, dict) else level
    elif setting is not None:
        levels[is_outfall] = setting
    return levels
