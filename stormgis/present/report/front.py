"""What comes before the forms: the verdict, and all that the numbers rest on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Optional, Union

import numpy as np
import pandas as pd

from ...hydrology.rainfall import Curve, Formula
from ...pressure.network import SOURCES
from ...spec.fields import LAYERS, SEVERITIES
from ...spec.findings import FINDINGS, worded
from ...spec.units import MINUTE
from .figures import chart, network_map
from .links import layer, parsed
from .model import Column, Facts, Section, text
from .outcomes import studies_not_run

Rainfall = Mapping[Optional[float], Union[Curve, Formula]]
_MINUTES = (5, 10, 15, 20, 30, 45, 60, 90, 120)
_WHERE = (text("title", "Finding"), text("layer", "Layer"), text("feature", "Feature"))
_AS_USED = "Those that the result was computed with. A pair is [from this size or return period, value]."
_OUTCOMES = "A criterion with no outcome is met wherever it applies, unless its job is listed above as not run."
_WHY = text("message", "Cause and remedy")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _issues(facts: Facts) -> pd.DataFrame:
    rows = layer(facts, "issues") if "issues" in facts.layers else _flagged(facts)
    titles = rows.code.map({code: worded(code, "mains" in facts.network).title for code in FINDINGS}).fillna(rows.code)
    status = rows.severity.map({"error": "fail", "warning": "warning"})
    return rows.assign(title=titles, status=status).sort_values(["severity", "title"], key=_worst_first, kind="stable")


def _flagged(facts: Facts) -> pd.DataFrame:
    """What the features' flags tell, for a result that comes without its layer of issues."""
    rows = []
    for name in facts.network:
        features = layer(facts, name)
        for feature, flags in zip(features.id, features["flags"]):
            found = (worded(code, "mains" in facts.network) for code in flags.split(",") if code in FINDINGS)
            rows += [(each.severity, each.code, LAYERS[name].stored, feature, each.remedy) for each in found]
    return pd.DataFrame(rows, columns=["severity", "code", "layer", "feature", "message"], dtype=object)


def _worst_first(column: pd.Series) -> pd.Series:
    return column.map({word: at for at, word in enumerate(SEVERITIES)}) if column.name == "severity" else column


def verdict(facts: Facts) -> tuple[str, str]:
    """The state, and the words. Nothing passes on checks that were not made."""
    severity, (pipes, nodes) = _issues(facts).severity, (layer(facts, name) for name in facts.network)
    point = "node" if facts.is_water else "structure"
    errors, warnings = (severity == "error").sum(), (severity == "warning").sum()
    gaps = _gaps(facts, pipes, nodes, point)
    if errors:
        failing = [_count((rows.status == "fail").sum(), noun) for rows, noun in ((pipes, "pipe"), (nodes, point))]
        words = f"Fails: {_count(errors, 'error')}, at {' and '.join(failing)}."
    else:
        words = "Incomplete: not every check was made." if gaps else "No check fails."
    doubts = [f"{_count(warnings, 'warning')} to read."] if warnings else []
    if "issues" not in facts.layers:
        doubts.append("Findings are from the features' flags alone: for them all, report on the whole GeoPackage.")
    outside = [f"{study.title} (run `{study.job}`)" for study in studies_not_run(facts)]
    scope = [f"Outside this result, and not checked: {'; '.join(outside)}."] if outside else []
    return "fail" if errors else "warning" if gaps or doubts else "ok", " ".join([words, *gaps, *doubts, *scope])


def _gaps(facts: Facts, pipes: pd.DataFrame, nodes: pd.DataFrame, point: str) -> list[str]:
    """A sentence for each kind of check that was not made."""
    gaps = []
    if "unchecked" not in facts.layers["pipes"]:
        job = "water" if facts.is_water else "analyze"
        gaps.append(f"An earlier release made this result, and did not record what it left unchecked. Run `{job}`.")
    counts = [(int((rows.unchecked != "").sum()), len(rows), noun) for rows, noun in ((pipes, "pipe"), (nodes, point))]
    if partly := [f"{_count(count, noun)} of {of:,}" for count, of, noun in counts if count]:
        gaps.append(f"Not fully checked: {' and '.join(partly)}.")
    if blind := (pipes.status == "no_data").sum():
        gaps.append(f"Not checked, for lack of data or as left out: {_count(blind, 'pipe')} of {len(pipes):,}.")
    if facts.is_water:
        if blind := (nodes.p_peak.isna() & ~nodes.kind.isin(SOURCES)).sum():
            gaps.append(f"No pressure was computed at {_count(blind, 'node')} of {len(nodes):,}.")
        if nodes.p_fire.isna().all():
            gaps.append("No fire flow is checked.")
        return gaps
    if blind := ((nodes.status == "no_data") & (nodes.left_out == "")).sum():
        gaps.append(f"Not checked, for lack of data or of a pipe: {_count(blind, point)} of {len(nodes):,}.")
    by_gravity = pipes[(pipes.flow_type != "force_main") & (pipes.left_out == "")]
    if len(by_gravity) and by_gravity.q_design.isna().all():
        gaps.append("No flow was computed for the pipes, so capacity and flooding are not checked.")
    return gaps


def findings(facts: Facts) -> list[Section]:
    rows = _issues(facts)
    kinds = rows.groupby(["severity", "title"], sort=False).feature
    first = kinds.agg(lambda ids: ", ".join(ids[:6]) + ", …" * (len(ids) > 6))
    summary = pd.DataFrame({"count": kinds.size().astype(float), "where": first}).reset_index()
    summary["status"] = summary.severity.map({"error": "fail", "warning": "warning"})
    columns = (text("severity", "Severity"), _WHERE[0], Column("count", "Count", digits=0), text("where", "Where"))
    errors = rows[rows.severity == "error"]
    failures = [Section("Failures", "What fails, where and why", (), (*_WHERE, _WHY), errors)] if len(errors) else []
    return [Section("Verdict", "Findings", () if len(rows) else ["There are none."], columns, summary), *failures]


def overview(facts: Facts) -> Section:
    marked = (SOURCES, "Source") if facts.is_water else (("outfall",), "Outfall")
    figure = network_map(facts.layers["pipes"], facts.layers[facts.network[1]], facts.settings.units, *marked)
    return Section("Map", "Map", figures=[figure])


def inputs(facts: Facts, files: Mapping[str, str]) -> Section:
    (pipes, nodes), units = (layer(facts, name) for name in facts.network), facts.settings.units
    rows = [(label, value, np.nan, "") for label, value in files.items() if value]
    rows.append(("Coordinate system", facts.layers["pipes"].crs.name, np.nan, ""))
    if facts.is_water:
        links = [(f"Links: {kind}", count, "") for kind, count in pipes.kind.value_counts().items() if kind]
        loads = [("Average demand", nodes.q_average.fillna(nodes.demand).clip(lower=0).sum(), "flow")]
    else:
        links = [("Pipes", len(pipes), "")]
        loads = [("Area drained", nodes.area.sum(), "area"), ("Known inflows", nodes.inflow.sum(), "flow")]
    points = "Nodes" if facts.is_water else "Structures"
    amounts = [
        *links,
        ("Length of pipe", pipes.length.sum(), "length"),
        *((f"{points}: {kind}", count, "") for kind, count in nodes.kind.value_counts().items()),
        *loads,
        ("Population today", nodes.population.sum(), ""),
    ]
    rows += [(label, "", float(f"{n:.6g}"), units.label(quantity)) for label, n, quantity in amounts if n]
    columns = (text("item", "Item"), text("name", "Name"), Column("amount", "Amount"), text("unit", "Unit"))
    return Section("Inputs", "Inputs", (), columns, pd.DataFrame(rows, columns=[c.name for c in columns]))


def criteria(rows: pd.DataFrame) -> Section:
    columns = (
        text("label", "Criterion or setting"), text("name", "Name"), Column("number", "Number"), text("value", "Value"),
        text("unit", "Unit"), text("source", "Source"), text("outcome", "Outcome"),
    )  # fmt: skip
    return Section("Criteria", "Criteria and settings", [_AS_USED, _OUTCOMES], columns, rows)


def assumptions(facts: Facts) -> list[Section]:
    """Every finding that is no failure, and every value that the data did not give."""
    rows, filled = _issues(facts), []
    for name in facts.network:
        features = layer(facts, name)
        counts = parsed(features.derived).count()
        filled += [
            (LAYERS[name].label, field.label, field.name, float(counts[field.name]), float(len(features)))
            for field in LAYERS[name].fields
            if field.name in counts
        ]
    columns = [text("layer", "Layer"), text("label", "Value"), text("field", "Field")]
    columns += [Column("count", "Filled in", digits=0), Column("of", "Of", digits=0)]
    rows = rows[rows.severity != "error"]
    return [
        Section("Assumptions", "Warnings, assumptions and repairs", () if len(rows) else ["There are none."],
                (text("severity", "Severity"), *_WHERE, _WHY), rows),
        Section("Filled in", "Values that StormGIS filled in", ["Each feature's `derived` field lists its own."],
                columns, pd.DataFrame(filled, columns=[column.name for column in columns])),
    ]  # fmt: skip


def rain(facts: Facts, rainfall: Rainfall) -> list[Section]:
    if not rainfall:
        return []
    settings, factor = facts.settings, facts.settings.units.factor("intensity")
    unit, given = settings.units.label("intensity"), [c for c in rainfall.values() if isinstance(c, Curve)]
    minutes = np.unique([t / MINUTE for curve in given for t in curve.durations] or _MINUTES).astype(float)
    longest = np.nanmax([120, 1.5 * layer(facts, "pipes").tc.max()])
    shown = np.geomspace(minutes[0], max(min(minutes[-1], longest), minutes[1]), 60)
    table, curves = {"minutes": minutes}, []
    for period, curve in rainfall.items():
        name, (low, high) = f"{round(period, 2):g}-year" if period else "Storm", curve.span
        inside = (minutes * MINUTE > low - 1e-6) & (minutes * MINUTE < high + 1e-6)
        table[name] = np.where(inside, curve.intensity(minutes * MINUTE) / factor, np.nan)
        curves.append(
            (name + ", design" * (period == settings.return_period), shown, curve.intensity(shown * MINUTE) / factor)
        )
    notes = [
        "Between its rows, a table is read along straight lines on log-log paper." if given else "From `idf_formula`."
    ]
    if settings.rain_factor != 1:
        notes.append(f"The forms use {settings.rain_factor:g} times these intensities (`rain_factor`).")
    columns = [Column("minutes", "Duration", unit="min"), *(Column(n, n, digits=2, unit=unit) for n in list(table)[1:])]
    figure = chart("Intensity, duration and frequency", "Duration (min)", f"Intensity ({unit})", curves)
    return [Section("Rainfall", "Rainfall", notes, columns, pd.DataFrame(table), figures=[figure])]
