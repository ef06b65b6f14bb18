"""What every job on a network begins and ends with: its settings, its CRS, its DEM and its result."""

from __future__ import annotations

import json
import logging
import os
from abc import ABC, abstractmethod
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ... import __version__
from ...arrays import Array
from ...files.carried import ATTRIBUTE, Carried, carried_by, carried_frame, read_carried
from ...files.choices import Choices
from ...files.companions import companions_of
from ...files.derived import Record
from ...files.fingerprints import inputs_digest
from ...files.frames import frame_of
from ...files.geopackage import write_result
from ...files.layers import Source, split_source
from ...files.mapping import as_toml
from ...files.matching import WATER_LAYER_OF
from ...files.output import check_mapping_output, check_output, staged
from ...files.reading import Original
from ...files.standards import Sheet
from ...network.findings import Findings
from ...network.plane import Plane, system_of
from ...network.table import Table
from ...request import Request, Result
from ...spec.errors import InputError
from ...spec.fields import LAYERS
from .recall import locations_of, recall, with_recalled
from .summary import summarise

if TYPE_CHECKING:
    from ...terrain.dem import Dem

log = logging.getLogger("stormgis")

SEWER_LAYERS = {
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
    "curbs": "line",
    "boundary": "polygon",
    "land_use": "polygon",
    "loads": "any",
    "utilities": "any",
}
# What a result holds because of an input, and lets go of with it.
_HELD_FOR = {
    "dem": ("rims", "ground", "paths", "streets", "ponds"),
    "utilities": ("crossed",),
    "loads": ("allotted",),
    "curves": ("curves",),
}


def progress(fraction: float, text: str) -> None:
    log.debug(text, extra={"fraction": fraction})


class Run(ExitStack, ABC):
    """One job under way. Each kind of run reads its own layers, and makes its own network of them."""

    tables: dict[str, Table]
    originals: dict[str, Original]
    columns_used: dict[str, dict[str, str]]
    catchments_kept = False  # whether the catchments are an earlier result's, for lack of an input

    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request
        self.texts: dict[str, str] = {}  # further files to write, by the name of the output
        paths = paths_of(request)
        if request.output:
            names = [LAYERS[name].stored for name in request.job.certain_layers]
            check_output(request.output, paths.values(), request.job.output, names)
        for file in request.job.files:
            if file.name in request.files:
                check_output(request.files[file.name], paths.values(), file)
        if request.save_fields:
            check_mapping_output(request.save_fields)
        progress(0.02, "Reading layers")
        self.carried = _carried_of(request)
        self.choices = Choices(request.settings, request.standard, self.carried.sheet, self.carried.standard)
        self._recall()
        sources = self._read()
        if not self.carried.sheet and (units := Record(sources[0].attributes.head(100)).units):
            stamp = {"units": units.system, **({"flow_unit": units.flow} if units.flow else {})}
            self.choices = Choices(request.settings, request.standard, Sheet(sources[0].label, stamp, units=units))

        self.crs = _crs_of(sources, self.choices.plain("crs"))
        self.plane = Plane.around(self.crs, *_middle(sources, self.crs))
        self.settings, self.sources = self.choices.resolve(system_of(self.crs))
        self.findings = Findings(self.settings.units)
        self.dem = self._open_dem(paths_of(self.request)["dem"]) if "dem" in self.request.inputs else None
        try:
            self.load(sources)
        except BaseException:  # no `with` has been entered yet to close the DEM
            self.close()
            raise

    def _recall(self) -> None:
        """Add to the request the layers that belong with its pipes, and the inputs that they were computed from."""
        self.companions = companions_of(self.request, self.carried)
        unwanted = ["loads"] if self.choices.plain("system") == "storm" else []
        self.recalled = recall(self.request, self.carried.held.get("inputs"), unwanted)
        self.request = with_recalled(self.request, self.recalled, self.companions)
        self.hold("companions", None)
        for role in self.recalled.forgotten:
            for name in _HELD_FOR.get(role, ()):
                self.hold(name, None)
        if "utilities" in self.recalled.forgotten:
            self.companions.pop("crossings", None)

    @property
    def lost(self) -> set[str]:
        """The inputs of the earlier result that cannot be had again."""
        return self.recalled.lost

    @property
    def was_analyzed(self) -> bool:
        """Whether the pipes are sewers of a result that was checked against the standard."""
        return False

    def hold(self, name: str, value: Any) -> None:
        """Keep something that JSON can hold in the result, for later jobs. None lets it go."""
        held = {**self.carried.held, name: value}
        self.carried = replace(self.carried, held={key: one for key, one in held.items() if one is not None})

    @abstractmethod
    def _read(self) -> list[Source]:
        """The layers. The first gives the CRS."""

    @abstractmethod
    def load(self, sources: list[Source]) -> None:
        """Make the network from these layers, the pipes first."""

    @property
    def needed_dem(self) -> Dem:
        """For a step that cannot do without one."""
        if not self.dem:
            raise InputError("This job needs the ground's levels. Give a DEM as `dem`.")
        return self.dem

    def _open_dem(self, path: str) -> Dem:
        from ...terrain.dem import Dem  # rasterio is slow to import

        dem = self.enter_context(Dem(path, self.plane, self.crs, self.settings.dem_unit))
        for note in dem.notes:
            log.info(note)
        return dem

    def ground_at(self, dem: Dem, nodes: Table) -> Array:
        placed, heights = ~np.isnan(nodes.x), np.full(len(nodes), np.nan)
        heights[placed] = dem.sample(np.column_stack([nodes.x, nodes.y])[placed])
        if np.isnan(heights).all():
            raise InputError(
                f"The DEM {self.request.inputs['dem']} has no heights under the network. "
                "Check that it covers the pipes, and that both have the right CRS."
            )
        return heights

    def write(self, tables: dict[str, Table]) -> Result:
        request, units = self.request, self.settings.units
        progress(0.88, "Writing layers")
        layers = {
            name: frame_of(name, table, self.originals.get(name), self.plane, self.crs, units)
            for name, table in tables.items()
            if name in request.job.layers or len(table)
        }
        self.hold("inputs", locations_of(request, self.recalled, self.columns_used))
        stored = {LAYERS[name].stored: layer for name, layer in layers.items()}
        self.hold("written", inputs_digest(stored, "mains" in layers) if request.output else None)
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
                draft.write_text(as_toml(self.columns_used), "utf-8")
        for name, text in self.texts.items():
            with staged(request.files[name]) as draft:
                draft.write_text(text, "utf-8")
        summarise(tables, units)
        progress(1.0, "Done")
        if "pipes" in stored and (self.carried.held["inputs"] or len(self.carried.held) > 1):
            stored["pipes"].attrs[ATTRIBUTE] = json.dumps(self.carried.held)
        return Result(stored, request.output, self.columns_used, {name: request.files[name] for name in self.texts})


def _carried_of(request: Request) -> Carried:
    if isinstance(pipes := request.inputs.get("pipes"), pd.DataFrame) and "network" not in request.inputs:
        return carried_by(pipes)
    paths = paths_of(request)
    stored = (read_carried(paths[role]) for role in ("pipes", "network") if role in paths)
    return next((carried for carried in stored if carried.sheet), Carried())


def paths_of(request: Request) -> dict[str, str]:
    """The inputs that are files. Only a single layer may be anything else."""
    paths = {}
    for role, given in request.inputs.items():
        if isinstance(given, (str, os.PathLike)):
            paths[role] = split_source(given)[0]
        elif role not in {*SEWER_LAYERS, *SURROUNDINGS, *WATER_LAYER_OF}:
            raise InputError(f"The {role} input is a {type(given).__name__}. Give the path of a file.")
    return paths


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
