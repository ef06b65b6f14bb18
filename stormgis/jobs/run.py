"""What every job on a network begins and ends with."""

from __future__ import annotations

import logging
import os
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from .. import __version__
from ..analysis.surface import Surface
from ..arrays import Array
from ..files.carried import Carried, carried_frame, read_carried
from ..files.derived import Record
from ..files.frames import frame_of
from ..files.geopackage import check_beside, check_output, staged, write_result
from ..files.layers import Source, has_layer, layers_inside, read_layer, split_source
from ..files.mapping import as_toml, with_saved
from ..files.matching import WATER_LAYER_OF
from ..files.reading import read_tables
from ..files.standards import Choices, Sheet
from ..network.build import build
from ..network.findings import Findings
from ..network.infer import apply_depths
from ..network.model import Network
from ..network.plane import Plane, system_of
from ..network.table import Table
from ..present.profiles import profile_layers
from ..spec.errors import InputError
from ..spec.fields import LAYERS, STREET_INLET
from ..terrain.datum import compare_heights
from .crossings import find_crossings, judge_crossings
from .request import Request, Result
from .sewers_only import are_mains, is_water, water_refused
from .summary import summarise

if TYPE_CHECKING:
    from ..terrain.dem import Dem

log = logging.getLogger("stormgis")

_KINDS = {
    "pipes": "line",
    "manholes": "point",
    "inlets": "point",
    "outfalls": "point",
    "catchments": "polygon",
}
# Layers that only shape the catchments, and are not written back.
SURROUNDINGS = {
    "buildings": "polygon",
    "streets": "line",
    "kerbs": "line",
    "boundary": "polygon",
    "land_use": "polygon",
    "loads": "any",
    "utilities": "any",
}


def progress(fraction: float, text: str) -> None:
    log.debug(text, extra={"fraction": fraction})


class Run(ExitStack):
    """A job's settings and its connected network, with rims and the ground along the pipes."""

    takes_water = False

    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request
        self.texts: dict[str, str] = {}  # further files to write, by the name of the output
        paths = _paths_of(request)
        if request.output:
            check_output(request.output, paths.values(), request.job.output)
        for file in request.job.files:
            if file.name in request.files:
                check_output(request.files[file.name], paths.values(), file)
        if request.save_fields:
            check_beside(request.save_fields)
        progress(0.02, "Reading layers")
        stored = (read_carried(paths[role]) for role in ("pipes", "network") if role in paths)
        self.carried = next((carried for carried in stored if carried.sheet), Carried())
        self.choices = Choices(request.settings, request.standard, self.carried.sheet, self.carried.standard)
        if not self.takes_water and (is_water(self.carried) or self.choices.plain("system") == "water"):
            raise water_refused(request.job)
        sources = self._read()
        if not self.takes_water and are_mains(sources[0].attributes):
            raise water_refused(request.job)
        if not self.carried.sheet and (units := Record(sources[0].attributes.head(100)).units):
            stamp = {"units": units.system, **({"flow_unit": units.flow} if units.flow else {})}
            self.choices = Choices(request.settings, request.standard, Sheet(sources[0].label, stamp, units=units))

        self.crs = _crs_of(sources, self.choices.plain("crs"))
        self.plane = Plane.around(self.crs, *_middle(sources, self.crs))
        self.settings, self.sources = self.choices.resolve(system_of(self.crs))
        self.findings = Findings(self.settings.units)
        self.dem = self._open_dem(paths["dem"]) if "dem" in paths else None
        self.load(sources)

    def _read(self) -> list[Source]:
        """The layers. The first gives the CRS."""
        return _read_sources(self.request)

    def load(self, sources: list[Source]) -> None:
        """Make the network from these layers, the pipes first."""
        fields = with_saved(self.request.fields_file, self.request.fields)
        of_utilities = {key[10:].lower(): fields.pop(key) for key in list(fields) if key.lower()[:10] == "utilities."}
        reading = read_tables(sources, fields, self.plane, self.crs, self.findings)
        self.tables, self.originals, self._fields = reading.tables, reading.originals, reading.fields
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
        if self.dem:
            compare_heights(self.network, self.findings)
        if self.dem and len(self.network.pipes):
            progress(0.25, "Reading the ground")
            self.network.along_dem = self.dem.along(self.network.pipes.geometry)
        self.crossings = self._cross(of_utilities)

    def _cross(self, chosen: dict[str, str]) -> Table | None:
        """The crossings of the `utilities`, or else those that an earlier result carries."""
        paths = _paths_of(self.request)
        results = [paths[role] for role in ("pipes", "network") if role in paths and self.carried.sheet]
        if "utilities" in self.request.inputs:
            source = read_layer(self.request.inputs["utilities"], "utilities", "any")
        elif path := next((path for path in results if has_layer(path, "crossings")), None):
            source = read_layer(f"{path}|layername=crossings", "crossings", "point")
        else:
            return None
        table, used = find_crossings(source, chosen, self.network, self.plane, self.crs, self.settings)
        if used:
            self._fields["utilities"] = used
        return table

    def _connect(self) -> tuple[Network, Table]:
        """The network, and the pipes that are left out of it."""
        return build(self.tables["pipes"], self.tables["manholes"], self.settings.snap, self._find_rims, self.findings)

    def _open_dem(self, path: str) -> Dem:
        from ..terrain.dem import Dem  # rasterio is slow to import

        dem = self.enter_context(Dem(path, self.plane, self.crs, self.settings.dem_unit))
        for note in dem.notes:
            log.info(note)
        return dem

    def _find_rims(self, nodes: Table) -> None:
        if not self.dem:
            return
        nodes.on_dem = self.ground_at(self.dem, nodes)
        nodes.derive("rim", nodes.on_dem)
        self.findings.add("off_dem", nodes, ~np.isnan(nodes.x) & np.isnan(nodes.rim))

    def ground_at(self, dem: Dem, nodes: Table) -> Array:
        placed, heights = ~np.isnan(nodes.x), np.full(len(nodes), np.nan)
        heights[placed] = dem.sample(np.column_stack([nodes.x, nodes.y])[placed])
        if np.isnan(heights).all():
            raise InputError(
                f"The DEM {self.request.inputs['dem']} has no heights under the network. "
                "Check that it covers the pipes, and that both have the right CRS."
            )
        return heights

    def finish(self, surface: Surface | None = None) -> Result:
        """Judge each feature, draw the profiles, and write the layers."""
        request, network, units = self.request, self.network, self.settings.units
        pipes = network.pipes.joined(self._left_out) if len(self._left_out) else network.pipes
        tables = {**self.tables, "pipes": pipes, "manholes": network.nodes}
        if self.crossings is not None:
            judge_crossings(self.crossings, network, self.settings, self.findings)
            tables["crossings"] = self.crossings
        self.findings.judge(pipes)
        self.findings.judge(network.nodes)
        tables["issues"] = self.findings.issues(tables)
        if self.settings.profiles and "profile_lines" in request.job.layers:
            progress(0.8, "Drawing profiles")
            drawn = [tables[name].geometry for name in self.tables if "geometry" in tables[name].columns]
            bounds = shapely.total_bounds(np.concatenate(drawn))
            tables["profile_lines"], tables["profile_points"] = profile_layers(network, surface, units, tuple(bounds))
        return self.write(tables)

    def write(self, tables: dict[str, Table]) -> Result:
        request, units = self.request, self.settings.units
        progress(0.88, "Writing layers")
        layers = {
            name: frame_of(name, table, self.originals.get(name), self.plane, self.crs, units)
            for name, table in tables.items()
            if name in request.job.layers or len(table)
        }
        if request.output:
            carried = replace(self.carried, standard=request.standard or self.carried.standard)
            write_result(
                request.output,
                layers,
                carried_frame(self.settings, self.sources, carried, __version__),
                units,
                carried.swmm_kept,
            )
        if request.save_fields:
            with staged(request.save_fields) as draft:
                draft.write_text(as_toml(self._fields), "utf-8")
        for name, text in self.texts.items():
            with staged(request.files[name]) as draft:
                draft.write_text(text, "utf-8")
        summarise(tables, units)
        progress(1.0, "Done")
        stored = {LAYERS[name].stored: layer for name, layer in layers.items()}
        return Result(stored, request.output, self._fields, {name: request.files[name] for name in self.texts})


def _paths_of(request: Request) -> dict[str, str]:
    """The inputs that are files. Only a single layer may be anything else."""
    paths = {}
    for role, given in request.inputs.items():
        if isinstance(given, (str, os.PathLike)):
            paths[role] = split_source(given)[0]
        elif role not in {*_KINDS, *SURROUNDINGS, *WATER_LAYER_OF}:
            raise InputError(f"The {role} input is a {type(given).__name__}. Give the path of a file.")
    return paths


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
    sources = [read_layer(inputs[role], role, kind, computed=mapped) for role, kind in _KINDS.items() if role in inputs]
    if "pipes" not in inputs:
        sources.insert(0, Source("pipes", sources[0].label, pd.DataFrame(), np.empty(0, object), None))
    if not len(sources[0].shapes) and (needs_pipes or not any(len(source.shapes) for source in sources)):
        raise InputError(f"The pipe layer {sources[0].label} is empty. Draw the pipes, or check its filter.")
    for source in sources:
        if not len(source.shapes) and source.role not in ("pipes", "catchments"):
            log.warning("The %s layer %s is empty.", source.role, source.label)
    return sources


def _crs_of(sources: list[Source], stated: str | None) -> CRS:
    try:
        assumed = CRS.from_user_input(stated) if stated else None
    except (CRSError, ValueError):
        raise InputError(f"Setting crs: '{stated}' is not a CRS. Give a code such as EPSG:26917.") from None
    crs = sources[0].crs or assumed or next((source.crs for source in sources if source.crs), None)
    if crs is None:
        raise InputError(
            f"{sources[0].label} has no CRS, so its lengths are unknown. Give the layer one, or set `crs`, "
            "as in crs=EPSG:26917."
        )
    for at, source in enumerate(sources):
        if source.crs is None and len(source.shapes):
            sources[at] = replace(source, crs=assumed or crs)
            log.info("%s has no CRS, and is taken to be in %s.", source.label, (assumed or crs).name)
    return crs


def _middle(sources: list[Source], crs: CRS) -> tuple[float, float]:
    """A point among the pipes, which strays and the order of the features do not move."""
    for source in (source for source in sources if source.crs == crs):
        corners = shapely.bounds(source.shapes)[:, :2]
        corners = corners[np.isfinite(corners).all(1)]
        if len(corners):
            x, y = np.sort(corners, axis=0)[len(corners) // 2]
            return float(x), float(y)
    raise InputError(f"No feature of {sources[0].label} has a geometry. Draw the pipes.")
