"""What every job on a network begins and ends with: its settings, its CRS, its DEM and its result."""

from __future__ import annotations

import logging
import os
from abc import ABC, abstractmethod
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ... import __version__
from ...arrays import Array
from ...files.carried import Carried, carried_frame, read_carried
from ...files.choices import Choices
from ...files.derived import Record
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


def progress(fraction: float, text: str) -> None:
    log.debug(text, extra={"fraction": fraction})


class Run(ExitStack, ABC):
    """One job under way. Each kind of run reads its own layers, and makes its own network of them."""

    tables: dict[str, Table]
    originals: dict[str, Original]
    columns_used: dict[str, dict[str, str]]

    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request
        self.texts: dict[str, str] = {}  # further files to write, by the name of the output
        paths = paths_of(request)
        if request.output:
            check_output(request.output, paths.values(), request.job.output)
        for file in request.job.files:
            if file.name in request.files:
                check_output(request.files[file.name], paths.values(), file)
        if request.save_fields:
            check_mapping_output(request.save_fields)
        progress(0.02, "Reading layers")
        stored = (read_carried(paths[role]) for role in ("pipes", "network") if role in paths)
        self.carried = next((carried for carried in stored if carried.sheet), Carried())
        self.choices = Choices(request.settings, request.standard, self.carried.sheet, self.carried.standard)
        sources = self._read()
        if not self.carried.sheet and (units := Record(sources[0].attributes.head(100)).units):
            stamp = {"units": units.system, **({"flow_unit": units.flow} if units.flow else {})}
            self.choices = Choices(request.settings, request.standard, Sheet(sources[0].label, stamp, units=units))

        self.crs = _crs_of(sources, self.choices.plain("crs"))
        self.plane = Plane.around(self.crs, *_middle(sources, self.crs))
        self.settings, self.sources = self.choices.resolve(system_of(self.crs))
        self.findings = Findings(self.settings.units)
        self.dem = self._open_dem(paths["dem"]) if "dem" in paths else None
        try:
            self.load(sources)
        except BaseException:  # no `with` has been entered yet to close the DEM
            self.close()
            raise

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
        stored = {LAYERS[name].stored: layer for name, layer in layers.items()}
        return Result(stored, request.output, self.columns_used, {name: request.files[name] for name in self.texts})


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
