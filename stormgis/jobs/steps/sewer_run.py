"""A run on sewers: from layers to a connected network, and from that to the result's layers."""

from __future__ import annotations

import logging
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from ...analysis.surface import Surface
from ...files.layers import Source, layers_inside, read_layer
from ...files.mapping import with_saved
from ...files.reading import read_tables
from ...network.build import build
from ...network.infer import apply_depths
from ...network.model import Network
from ...network.table import Table
from ...present.profiles import profile_layers
from ...request import Request, Result
from ...spec.errors import InputError
from ...spec.fields import STREET_INLET
from ...terrain.datum import compare_heights
from .crossings import find_crossings, judge_crossings
from .doubts import report_tailwaters, report_unknown_loads
from .earlier import Earlier
from .ground import take_ground, take_rims
from .keeping import keep_findings_of_data, keep_studies
from .run import SEWER_LAYERS, Run, progress
from .sewers_only import are_mains, is_water, water_refused
from .unchecked import explain_unchecked, mark_not_analyzed

if TYPE_CHECKING:
    from .streets import StreetPlan

log = logging.getLogger("stormgis")


class SewerRun(Run):
    """Its `network` is connected, and has rims and the ground along the pipes."""

    street_plan: StreetPlan | None = None
    is_analyzed = False  # whether the pipes have been checked against the standard
    why_not_analyzed = "this job does not analyze them"
    known_to_hold: tuple[str, ...] = ()  # the studies of the result that are up to date without a doubt

    def _read(self) -> list[Source]:
        if is_water(self.carried) or self.choices.plain("system") == "water":
            raise water_refused(self.request.job)
        sources = self._layers()
        if are_mains(sources[0].attributes):
            raise water_refused(self.request.job)
        return sources

    def _layers(self) -> list[Source]:
        return _read_sources(self.request)

    def load(self, sources: list[Source]) -> None:
        fields = with_saved(self.request.fields_file, self.request.fields)
        theirs = [key for key in fields if key.lower().startswith("utilities.")]
        of_utilities = {key.lower().removeprefix("utilities."): fields.pop(key) for key in theirs}
        reading = read_tables(sources, fields, self.plane, self.crs, self.findings)
        self.tables, self.originals, self.columns_used = reading.tables, reading.originals, reading.fields
        if self.carried.swmm_kept:  # a model's levels belong to the ends of a link, whichever way it is turned
            self.tables["pipes"].by_z |= True
        progress(0.15, "Connecting the network")
        self.network, self._left_out = self._connect()
        apply_depths(self.network)
        for table in (self.network.pipes, self.network.nodes):
            inlet = table.stands_for == STREET_INLET
            self.findings.add("model_inlet", table, inlet)
            self.findings.add("stand_in", table, (table.stands_for != "") & ~inlet, what=table.stands_for)
        self.findings.add("stand_in_land", self.tables["catchments"], self.tables["catchments"].stands_for != "")
        if "on_dem" in self.network.nodes.columns:
            compare_heights(self.network, self.findings)
        progress(0.25, "Reading the ground")
        take_ground(self, self.network, self._left_out)
        self.crossings = self._cross(of_utilities)

    def _cross(self, chosen: dict[str, str]) -> Table | None:
        """The crossings of the `utilities`, or else those that an earlier result carries."""
        if "utilities" in self.request.inputs:
            source = read_layer(self.request.inputs["utilities"], "utilities", "any")
        elif "crossings" in self.companions:
            source = read_layer(self.companions["crossings"], "crossings", "point")
        else:
            return None
        table, used = find_crossings(source, chosen, self.network, self.plane, self.crs, self.settings)
        if used:
            self.columns_used["utilities"] = used
        return table

    def _connect(self) -> tuple[Network, Table]:
        """The network, and the pipes that are left out of it."""
        return build(self.tables["pipes"], self.tables["manholes"], self.settings.snap, self._find_rims, self.findings)

    def _find_rims(self, nodes: Table) -> None:
        take_rims(self, nodes)

    @cached_property
    def earlier(self) -> Earlier:
        return Earlier(self)

    @property
    def was_analyzed(self) -> bool:
        """Whether the pipes are those of a result that was checked against the standard."""
        if "analyzed" in self.carried.held:
            return bool(self.carried.held["analyzed"])
        return self.earlier.has(self.tables["pipes"], "q_full")

    def _account_for_checks(self, tables: dict[str, Table]) -> None:
        """Keep what earlier jobs found, and list what is not checked.

        A job that only prepares a network judges its data alone, until the network has been through one that checks.
        """
        pipes, nodes, was_analyzed = tables["pipes"], tables["manholes"], self.was_analyzed
        was_checked = was_analyzed or "analyzed" in self.carried.held
        if self.is_analyzed or was_checked or self.request.job.group == "design":
            self.hold("analyzed", self.is_analyzed or was_analyzed)
            if not self.is_analyzed:
                mark_not_analyzed(pipes, nodes, self.why_not_analyzed, self.findings)
        elif len(pipes):
            log.info("Only the data are checked. Run `design` or `analyze` for flows and the standard's criteria.")
        keep_findings_of_data(self, self.earlier, pipes, nodes)
        self.hold("large_storm", self.request.job.name == "major" or None)
        if self.is_analyzed:
            report_unknown_loads(self.network, self.earlier, self.findings)
            report_tailwaters(self.network, self.earlier, self.findings)
        keep_studies(self, self.earlier, tables, self.known_to_hold)
        explain_unchecked(self.network, self.findings)

    def judged_tables(self) -> dict[str, Table]:
        """Every table of the result but the profiles, with each feature's status."""
        network = self.network
        pipes = network.pipes.joined(self._left_out) if len(self._left_out) else network.pipes
        tables = {**self.tables, "pipes": pipes, "manholes": network.nodes}
        if self.crossings is not None:
            judge_crossings(self.crossings, network, self.settings, self.findings)
            tables["crossings"] = self.crossings
        self._account_for_checks(tables)
        self.findings.judge(pipes)
        self.findings.judge(network.nodes)
        tables["issues"] = self.findings.issues(tables)
        return tables

    def finish(self, surface: Surface | None = None) -> Result:
        """Judge each feature, draw the profiles, and write the layers."""
        request, network, units, tables = self.request, self.network, self.settings.units, self.judged_tables()
        if self.settings.profiles and ("profile_lines" in request.job.layers or surface):
            progress(0.8, "Drawing profiles")
            drawn = [tables[name].geometry for name in self.tables if "geometry" in tables[name].columns]
            bounds = shapely.total_bounds(np.concatenate(drawn))
            tables["profile_lines"], tables["profile_points"] = profile_layers(network, surface, units, tuple(bounds))
        return self.write(tables)


def _read_sources(request: Request) -> list[Source]:
    """The pipes first. A layer that is not given is taken from the network file, if that has one."""
    inputs = dict(request.inputs)
    needs_pipes = not any(given.name == "pipes" and not given.required for given in request.job.inputs)
    if "network" in inputs:
        inside = layers_inside(inputs["network"])
        inputs = {**({"pipes": inputs["network"]} if needs_pipes or not inside else {}), **inside, **inputs}
    if "pipes" not in inputs and (needs_pipes or not {"manholes", "inlets"} & set(inputs)):
        wanted = "pipes" if needs_pipes else "inlets"
        raise InputError(f"There are no {wanted}. Give a network GeoPackage, or a layer as `{wanted}`.")
    mapped = bool(request.fields or request.fields_file)
    sources = [
        read_layer(inputs[role], role, kind, computed=mapped) for role, kind in SEWER_LAYERS.items() if role in inputs
    ]
    if "pipes" not in inputs:
        sources.insert(0, Source("pipes", sources[0].label, pd.DataFrame(), np.empty(0, object), None))
    if not len(sources[0].shapes) and (needs_pipes or not any(len(source.shapes) for source in sources)):
        raise InputError(f"The pipe layer {sources[0].label} is empty. Draw the pipes, or check its filter.")
    for source in sources:
        if not len(source.shapes) and source.role not in ("pipes", "catchments"):
            log.warning("The %s layer %s is empty.", source.role, source.label)
    return sources
