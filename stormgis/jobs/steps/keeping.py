"""A job keeps the results and findings that it does not outdate, and says which checks no longer hold."""

from __future__ import annotations

from dataclasses import astuple

import numpy as np

from ...arrays import Array, mask_of
from ...files.fingerprints import digest, row_digests
from ...network.table import Table, known
from ...spec.fields import LAYERS
from ...spec.findings import FINDINGS
from ...spec.studies import OF_CATCHMENTS, OF_INPUT, OF_PLACE, OF_VALUES, PUMPS, STUDIES, Study
from .earlier import Earlier
from .run import Run

_PARTS = {"mains": "pipes", "stations": "manholes"}  # a study may name these parts of a layer


def keep_findings_of_data(job: Run, earlier: Earlier, pipes: Table, nodes: Table) -> None:
    """Keep what was found as the network was first read, which the repaired network cannot show again."""
    stored, typed = job.carried.held.get("typed"), []
    held = set(map(str, stored)) if isinstance(stored, list) else set()
    piped = mask_of(np.r_[pipes.up, pipes.dn], len(nodes)) if "up" in pipes.columns else True
    of_lost_inputs = [code for role in job.lost for code in OF_INPUT.get(role, ())]
    codes = list(dict.fromkeys([*(OF_CATCHMENTS if job.catchments_kept else ()), *of_lost_inputs]))
    for table, is_in_use in ((pipes, True), (nodes, piped)):
        earlier.keep_findings(OF_PLACE, table, is_in_use)
        earlier.keep_findings(codes, table)
        had = [earlier.listed(table, "flags", code) | job.findings.found(code, table) for code in OF_VALUES]
        if len(at := np.flatnonzero(np.any(had, axis=0))):
            digests = np.array([f"{one:x}" for one in _digests(table.take(at), ("id",), all_typed=True).tolist()])
            earlier.keep_findings(OF_VALUES, table, mask_of(at[np.isin(digests, list(held))], len(table)))
            typed += digests[np.any([job.findings.found(code, table)[at] for code in OF_VALUES], axis=0)].tolist()
    if "catchments" in job.tables:
        earlier.keep_findings(codes, job.tables["catchments"])
    job.hold("typed", sorted(typed) or None)


def keep_studies(job: Run, earlier: Earlier, tables: dict[str, Table], known_to_hold: tuple[str, ...]) -> None:
    """Keep each study that this run has not made, if what it rests on is as it was."""
    stored = job.carried.held.get("studies")
    before, now = stored if isinstance(stored, dict) else {}, {}
    for study in STUDIES:
        is_made = study.mark in tables or known(tables["pipes"].columns.get(study.mark, np.zeros(0))).any()
        fingerprint = _fingerprint(job, study, tables) if is_made or study.name in before else ""
        if is_made:
            now[study.name] = fingerprint
        elif study.name in known_to_hold or before.get(study.name) == fingerprint:
            now[study.name] = fingerprint
            _keep(job, earlier, study, tables)
        else:
            why = "what they rest on has changed" if study.name in before else "nothing tells what they rest on"
            _outdate(job, earlier, study, tables)
            _report_removed(job, earlier, study, tables, why)
        if is_made and study is PUMPS and job.settings.station:
            _outdate(job, earlier, study, tables)  # the other stations
    job.hold("studies", now or None)


def _part(name: str, tables: dict[str, Table]) -> tuple[Table, Array]:
    """A layer, and the mask of the features that a study means by this name."""
    table = tables[_PARTS.get(name, name)]
    if name == "mains":
        return table, table.flow_type == "force_main"
    return table, table.kind == "pump" if name == "stations" else np.ones(len(table), bool)


def _digests(table: Table, names: tuple[str, ...], all_typed: bool, ignores: tuple[str, ...] = ()) -> Array:
    columns = {name: table.columns[name] for name in names}
    for field in LAYERS[table.name].fields if all_typed else ():
        if field.input and field.name not in (*names, *ignores) and field.kind != "switch":
            values = table.columns[field.name]
            columns[field.name] = np.where(
                table.is_filled(field.name), "" if values.dtype == object else np.nan, values
            )
    return row_digests(columns, len(table))


def _fingerprint(job: Run, study: Study, tables: dict[str, Table]) -> str:
    """Of all that a study rests on, in whatever order the features come."""
    layers = []
    for name, basis in study.basis.items():
        table, where = _part(name, tables)
        layers.append(str(_digests(table, basis, name in study.all_typed, study.ignores)[where].sum()))
    values = job.settings.values
    settings = {name: values[name] for name in study.settings if values.get(name) is not None}
    if "idf_formula" not in study.settings:
        return digest(layers, settings)
    rainfall = {period: astuple(curve) for period, curve in job.carried.rainfall.items()}
    return digest(layers, settings, rainfall, job.settings.units.system)  # the rational constant differs by system


def _keep(job: Run, earlier: Earlier, study: Study, tables: dict[str, Table]) -> None:
    for name, fields in study.fields.items():
        table, where = _part(name, tables)
        for field in (field for field in LAYERS[table.name].fields if field.name in fields):
            if (values := earlier.values(table, field)) is not None:
                table.columns[field.name] = np.where(where & known(values), values, table.columns[field.name])
    for name in study.layers:
        if (layer := earlier.layer(name)) is not None:
            tables[name] = layer
    causes = [code for code in study.findings if code in FINDINGS and FINDINGS[code].severity == "warning"]
    for table in (tables["pipes"], tables["manholes"]):
        earlier.keep_findings(study.findings, table)
        explained = np.any([np.zeros(len(table), bool), *(job.findings.found(code, table) for code in causes)], axis=0)
        unchecked = {criterion: earlier.listed(table, "unchecked", criterion) for criterion in study.criteria}
        for criterion, where in unchecked.items():
            job.findings.not_checked(criterion, table, where & explained, explained=True)
        unexplained = {criterion: where & ~explained for criterion, where in unchecked.items()}
        job.findings.none_checked("unchecked_earlier", table, unexplained, job=study.job)


def _outdate(job: Run, earlier: Earlier, study: Study, tables: dict[str, Table]) -> None:
    """A feature that failed a study, or was not checked in it, does not pass until it has its results again."""
    for name, fields in study.fields.items():
        table = _part(name, tables)[0]
        open_criteria = {
            criterion: (earlier.listed(table, "flags", criterion) | earlier.listed(table, "unchecked", criterion))
            & ~known(table.columns[fields[0]])
            for criterion in study.criteria
        }
        job.findings.none_checked("outdated_check", table, open_criteria, job=study.job)


def _report_removed(job: Run, earlier: Earlier, study: Study, tables: dict[str, Table], why: str) -> None:
    if any(earlier.has(tables[name], fields[0]) for name, fields in study.fields.items() if name in tables):
        nodes = tables["manholes"]
        job.findings.add("outdated", nodes, np.ones(len(nodes), bool), results=study.title, job=study.job, why=why)
