"""`report`: calculation sheets, from a result as it was stored."""

from __future__ import annotations

import datetime
import logging
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..files.output import staged
from ..files.setting_values import from_si
from ..hydrology.rainfall import Formula
from ..present.report import equivalents, flow_forms, front, grade_forms, schedules, water_forms
from ..present.report.links import layer
from ..present.report.model import Facts, Report, Section, fill
from ..present.report.outcomes import not_checked, outcomes
from ..present.report.page import write_page
from ..present.report.workbook import write_workbook
from ..request import Request, Result
from ..spec import settings as groups
from ..spec.extras import needing
from ..spec.fields import CHANNELS
from ..spec.jobs import JOBS
from .steps.document import destination
from .steps.run import progress
from .steps.stored import Stored, stored_result

log = logging.getLogger("stormgis")

FORMS = (*flow_forms.FORMS, *grade_forms.FORMS, *schedules.FORMS, *equivalents.FORMS, *water_forms.FORMS)
_WRITERS = {".html": (write_page, "jinja2"), ".xlsx": (write_workbook, "openpyxl")}


def run(request: Request) -> Result:
    path = destination(request)
    write, package = _WRITERS[path.suffix.lower()]
    with needing(package, f"A report in {path.suffix}"):
        import_module(package)
    progress(0.05, "Reading the result")
    stored = stored_result(request, takes_water=True, design_storm=True)
    progress(0.3, "Filling in the forms")
    report = compose(stored)
    progress(0.6, "Writing the report")
    with staged(path) as draft:
        write(report, draft)
    log.info(report.verdict)
    progress(1.0, "Done")
    return Result(stored.layers, path)


def compose(stored: Stored) -> Report:
    facts, settings, carried = Facts(stored.layers, stored.settings), stored.settings, stored.carried
    filled = [(form, fill(form, facts)) for form in FORMS if form.suits(settings)]
    missing = [f"{form.title}: run {form.needs}." for form, section in filled if form.needs and not section]
    formula = settings.idf_formula or {}
    formulas = {
        period: Formula(*terms) for period, terms in (formula if isinstance(formula, dict) else {None: formula}).items()
    }
    files = {
        "Result": stored.name,
        "Standard": carried.standard,
        "Rainfall table": carried.rainfall_source,
        "Unit prices": carried.prices.name if carried.prices else "",
    }
    reading = _HOW_TO_READ if facts.is_water else f"{_MARKS} {_HOW_TO_READ}"
    if carried.held.get("large_storm"):
        reading += f" The flows and grade lines of the pipes are those of the {settings.major_period:g}-year storm."
    criteria = _criteria(stored, _of_water(facts) if facts.is_water else _of_sewers(facts))
    criteria = _as_computed(criteria, facts)
    sections = [
        *front.findings(facts),
        *not_checked(facts),
        front.overview(facts),
        front.inputs(facts, files),
        front.criteria(criteria.assign(outcome=outcomes(facts, criteria.name))),
        *front.assumptions(facts),
        *front.rain(facts, {} if facts.is_water else formulas or carried.rainfall),
        Section("Forms", "The forms", [reading, *(f"Not shown, for lack of data. {line}" for line in missing)]),
        *(section for _, section in filled if section),
    ]
    date = settings.date or datetime.date.today().isoformat()
    byline = [f"Standard: {carried.standard}", settings.author and f"Computed by {settings.author}", date]
    subject = "water supply" if facts.is_water else f"{settings.system} sewer"
    title = f"{settings.project or stored.name}: {subject} calculations"
    return Report(
        title, " · ".join(filter(None, [*byline, f"StormGIS {__version__}"])), *front.verdict(facts), sections
    )


_MARKS = "Numbered columns are the form's, and lettered ones are added so that a row can be checked from its own cells."
_HOW_TO_READ = (
    "Each form gives its equations, in which an empty cell counts as 0 and “or” takes the first that is filled. "
    "Rows that fail are red, and those with a warning are yellow."
)


def _of_water(facts: Facts) -> list[groups.Setting]:
    """The settings that bear on what this result holds, the criteria first."""
    settings, pipes, nodes = facts.settings, facts.layers["pipes"], facts.layers["nodes"]
    by_curve, has_people = bool(settings.hourly_demand), "population" in nodes
    bears = {
        **dict.fromkeys(("profiles", "profile_path"), False),
        **dict.fromkeys(("per_capita", *(setting.name for setting in groups.GROWTH)), has_people),
        **dict.fromkeys(("min_cover", "max_cover"), "cover" in pipes),
        **dict.fromkeys(("min_domestic_main", "min_major_main"), "main_class" in pipes),
        **dict.fromkeys(("pump_start", "pump_hours"), by_curve),
        "operating_share": not by_curve,
        "valve_spacing": "valve_gap" in pipes,
        "diameters": "governs" in pipes,
        "materials": "material" in pipes,
        "fire_c": "floor_area" in nodes,
        "hw_c": settings.friction == "hazen_williams",
        "viscosity": settings.friction == "colebrook",
        "specific_gravity": settings.specific_gravity != 1,
    }
    first = {setting.name for setting in (*groups.SUPPLY, *groups.CRITERIA)}
    bearing = [setting for setting in JOBS["water"].settings if bears.get(setting.name, True)]
    return sorted(bearing, key=lambda setting: (setting.name not in first, setting in groups.DATA))


def _of_sewers(facts: Facts) -> list[groups.Setting]:
    settings, pipes, nodes = facts.settings, facts.layers["pipes"], facts.layers["manholes"]
    rain, sewage = settings.system in flow_forms.RAIN, settings.system != "storm"
    ditches = pipes["shape"].isin(CHANNELS).any() or "entrance" in pipes
    bearing = (
        (groups.CRITERIA, True), (groups.SEWER, sewage), (groups.RAIN, rain), (groups.RUNOFF, rain),
        ((*groups.SEWAGE, *groups.LOADS, *groups.GROWTH), sewage), ((*groups.FRICTION, *groups.GRADE), True),
        (groups.SIZING, "governs" in pipes and pipes.governs.notna().any()), (groups.DITCHES, ditches),
        ((*groups.STREET, *groups.SPREAD, *groups.CAPTURE), "q_gutter" in nodes or "q_street" in nodes),
        (groups.MAJOR, "q_street" in nodes), (groups.PRESSED, "flow_type" in pipes or (nodes.kind == "pump").any()),
        (groups.PUMP, "q_pump" in nodes), ((*groups.COST, *groups.RENEWAL), "cost" in pipes), (groups.DATA, True),
    )  # fmt: skip
    return list({setting.name: setting for group, bears in bearing if bears for setting in group}.values())


def _criteria(stored: Stored, bearing: list[groups.Setting]) -> pd.DataFrame:
    settings, rows = stored.settings, []
    for setting in bearing:
        if (value := settings.values.get(setting.name)) is not None:
            value = from_si(setting, value, settings.units)
            value = value[0][1] if setting.kind == "steps" and np.shape(value) == (1, 2) else value
            is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
            words = ", ".join(value) if setting.kind == "entries" else _in_words(value)
            source = stored.sources.get(setting.name, "")
            unit = settings.units.label(setting.quantity)
            rows.append((setting.label, setting.name, *((value, "") if is_number else (None, words)), unit, source))
    return pd.DataFrame(rows, columns=["label", "name", "number", "value", "unit", "source"]).astype({"number": float})


def _as_computed(criteria: pd.DataFrame, facts: Facts) -> pd.DataFrame:
    """The gutter's row names the sections that were used, which a depression or a structure's own field may change."""
    if "gutter" in set(criteria.name):
        nodes, settings = layer(facts, "manholes"), facts.settings
        nodes = nodes[nodes.spread.notna() | nodes.q_street.notna()]
        depressed = nodes.gutter_a.fillna(settings.gutter_a or 0) > 0
        usual = np.where(depressed & (settings.gutter == "uniform"), "composite", settings.gutter)
        used = sorted(set(nodes.gutter.where(nodes.gutter != "", usual)))
        if used and used != [settings.gutter]:
            source = "As computed, from the gutter's depression and each structure's fields"
            criteria.loc[criteria.name == "gutter", ["value", "source"]] = ", ".join(used), source
    return criteria


def _in_words(value: Any) -> str:
    """A setting as it would be typed.

    >>> _in_words({"local": [[0.0, 2.5], [10.0, 3.0]], "on": True})
    'local: [[0, 2.5], [10, 3]]; on: yes'
    """
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(each)}" for key, each in value.items())
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(_in_words, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else str(value)
