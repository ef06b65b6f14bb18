"""What the `water` job begins and ends with: a network from layers, or from an EPANET model."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ...arrays import Array
from ...files.epanet import Model, read_epanet
from ...files.imported import local_crs
from ...files.layers import Source, layers_inside, read_layer, split_source
from ...files.mapping import with_saved
from ...files.matching import WATER_LAYER_OF
from ...files.vocabulary import WATER_LAYER_NAMES
from ...files.water import read_water
from ...present.water_profile import water_profile
from ...present.water_route import Route, route_through, route_to_weakest
from ...pressure.network import Mains, build
from ...request import Request, Result
from ...spec.errors import InputError, suggestion
from ...spec.units import Units
from ..steps.earlier import Earlier
from ..steps.ground import ground_along, report_moved, take_rims, unchecked
from ..steps.keeping import keep_findings_of_data
from ..steps.run import Run, progress


class WaterRun(Run):
    """Its `mains` are connected, and have elevations."""

    def __init__(self, request: Request) -> None:
        if str(request.settings.get("system") or "water").lower() != "water":
            raise InputError(f"`water` takes no system {request.settings['system']}. Leave `system` unset.")
        self.model_path = _model_of(request)
        self.model: Model | None = None
        implied = {"system": "water"}
        if self.model_path:
            progress(0.01, "Reading the model")
            self.model = read_epanet(self.model_path)
            implied |= self.model.settings
            if request.settings.get("friction") not in (None, implied["friction"]):
                raise InputError(f"The model's friction law is {implied['friction']}. Leave `friction` unset.")
        given = {name: value for name, value in request.settings.items() if value is not None}
        super().__init__(replace(request, settings={**implied, **given}))
        self.sources.update({name: Path(self.model_path).name for name in {*implied} - {*given} if self.model_path})

    def _read(self) -> list[Source]:
        if self.model:
            unit = Units(self.model.settings["units"]).factor("length")
            crs = None if self.choices.plain("crs") else local_crs(unit)
            return [Source("pipes", self.model_path, pd.DataFrame(), self.model.pipes.geometry, crs)]
        inputs = dict(self.request.inputs)
        if "network" in inputs:
            inputs = {"pipes": inputs["network"], **layers_inside(inputs["network"], WATER_LAYER_NAMES), **inputs}
        if "pipes" not in inputs:
            raise InputError("There are no pipes. Give a GeoPackage, layers as `pipes` and `nodes`, or an .inp file.")
        kinds = {role: "line" if role == "pipes" else "point" for role in WATER_LAYER_OF if role in inputs}
        sources = [read_layer(inputs[role], role, kind) for role, kind in kinds.items()]
        if not len(sources[0].shapes):
            raise InputError(f"The pipe layer {sources[0].label} is empty. Draw the pipes, or check its filter.")
        return sources

    def load(self, sources: list[Source]) -> None:
        if self.model:
            self._load_model(self.model)
        else:
            fields = with_saved(self.request.fields_file, self.request.fields)
            reading = read_water(sources, fields, self.plane, self.crs, self.findings)
            self.originals, self.columns_used = reading.originals, reading.fields
            progress(0.1, "Connecting the network")
            pipes, nodes = reading.tables["mains"], reading.tables["nodes"]
            nodes.columns.setdefault("points", np.full(len(nodes), None, object))
            self.mains, self._left_out = build(pipes, nodes, self.settings.snap, self.findings)
        take_rims(self, self.mains.nodes, "elevation")
        stale = report_moved(self, self.mains.nodes, "elevation")
        unchecked(self, ("min_pressure", "max_pressure"), self.mains.nodes, stale)
        self.tables = {}

    def _load_model(self, model: Model) -> None:
        pipes, nodes = model.pipes, model.nodes
        for table in (pipes, nodes):
            table.geometry = self.plane.shapes_from(self.crs, table.geometry)
        nodes.x, nodes.y = shapely.get_x(nodes.geometry), shapely.get_y(nodes.geometry)
        self.mains, self._left_out = Mains(pipes, nodes), pipes.take(np.zeros(0, int))
        self.originals, self.columns_used = {}, {}
        first = np.arange(len(pipes)) == 0
        self.findings.add("time_zero", pipes, first & bool(model.held), what=model.held)
        self.findings.add("emitters", nodes, nodes.emits)
        self.findings.add("local_crs", pipes, first & self.crs.is_engineering, unit=self.crs.axis_info[0].unit_name)
        self.findings.add("not_drawn", pipes, first & (not model.is_drawn), names="some nodes")

    def nodes_named(self, setting: str) -> Array:
        """The positions of the ids that a setting lists."""
        ids = pd.Index(self.mains.nodes.id)
        text = self.settings.values[setting]
        names = [text] if text in ids else [name.strip() for name in text.split(",") if name.strip()]
        if unknown := [name for name in names if name not in ids]:
            raise InputError(f"Setting {setting}: there is no node '{unknown[0]}'. {suggestion(unknown[0], ids)}")
        return np.asarray(ids.get_indexer(names))

    def finish(self) -> Result:
        pipes, nodes = self.mains.pipes.joined(self._left_out), self.mains.nodes
        keep_findings_of_data(self, Earlier(self), pipes, nodes)
        self.findings.judge(pipes)
        self.findings.judge(nodes)
        tables = {"mains": pipes, "nodes": nodes}
        tables |= {"issues": self.findings.issues(tables), **self.tables}
        if self.settings.profiles and (route := self._route()):
            progress(0.8, "Drawing the profile")
            ground = ground_along(self, self.mains.pipes.geometry[route.links])[0]
            bounds = tuple(shapely.total_bounds(np.concatenate([pipes.geometry, nodes.geometry])))
            drawn = water_profile(self.mains, route, ground, self.settings, bounds)
            tables["grade_lines"], tables["profile_points"] = drawn
        return self.write(tables)

    def _route(self) -> Route | None:
        if (self.settings.profile_path or "").strip():
            return route_through(self.mains, self.nodes_named("profile_path"))
        return route_to_weakest(self.mains)


def _model_of(request: Request) -> str:
    """The path of the .inp file, if that is what is given."""
    inputs = request.inputs
    network = inputs.get("network")
    is_model = isinstance(network, (str, os.PathLike)) and split_source(network)[0].lower().endswith(".inp")
    if "model" not in inputs and not is_model:
        return ""
    role = "model" if "model" in inputs else "network"
    if not isinstance(inputs[role], (str, os.PathLike)):
        raise InputError(f"The model input is a {type(inputs[role]).__name__}. Give the path of an .inp file.")
    if others := sorted({*inputs} - {role}):
        raise InputError(
            f"An EPANET model is whole, and takes no `{others[0]}`. Leave one of them out. To add to a model, run it "
            "alone, and give its result as the network."
        )
    return str(os.fspath(inputs[role]))
