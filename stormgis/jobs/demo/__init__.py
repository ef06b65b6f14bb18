"""The `demo` job: generate a town, and design and check its sewers or its water mains."""

from __future__ import annotations

import logging
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import rasterio

from ...files.choices import Choices
from ...files.geopackage import write_layers
from ...files.locations import lasting_folder
from ...files.output import check_output, staged
from ...request import Request, Result
from ...spec.errors import InputError
from ...spec.jobs import JOBS
from ...spec.units import Units
from .. import water
from ..steps.design import design_network
from ..steps.inlets import check_inlets
from ..steps.major import route_major
from ..steps.sewer_run import SewerRun
from ..steps.storms import rain_on_pipes
from ..steps.streets import plan_streets
from . import town, water_town

log = logging.getLogger("stormgis")


def run(request: Request) -> Result:
    """The town's layers, DEM and rainfall are left beside the result, to try other jobs on."""
    if request.inputs:
        raise InputError("The demo generates its own town, and takes no network. Name its result with `output`.")
    output = request.output
    if output:
        check_output(output, (), layers=("pipes", "issues"))
    choices = Choices(request.settings, request.standard, None)
    system = choices.plain("system")
    names = {"network": "town.gpkg", "dem": "dem.tif"}
    names |= {"idf": "idf.csv"} if system in ("storm", "combined") else {}
    names |= {"loads": "buildings.gpkg"} if system != "storm" else {}
    with tempfile.TemporaryDirectory() as folder:
        beside = {role: f"{output.stem}_{name}" if output else name for role, name in names.items()}
        # The result says where its inputs are, so those have their lasting names from the start.
        files = {role: Path(folder) / (name if role == "network" else beside[role]) for role, name in names.items()}
        home = lasting_folder(output.parent, request.stand_ins) if output else None
        request = replace(request, stand_ins={**request.stand_ins, str(Path(folder).resolve()): str(home or "")})
        us = str(request.settings.get("units")).lower() == "us"
        _generate(files, Units.of("us" if us else "si", choices.plain("flow_unit"), system), system)
        inputs = {role: path for role, path in files.items() if role != "idf" or "idf_formula" not in request.settings}
        if system == "water":
            settings = {"profile_path": water_town.PATH, **request.settings}
            result = water.run(replace(request, job=JOBS["water"], inputs=inputs, settings=settings))
        else:
            settings = {**({"return_period": 10} if "idf" in files else {}), **request.settings}
            with SewerRun(replace(request, inputs=inputs, settings=settings)) as job:
                result = _design_and_check(job)
        if output:
            for role, path in files.items():
                with staged(output.with_name(beside[role])) as draft:
                    shutil.copyfile(path, draft)
            log.info("Open %s in QGIS. Its DEM is %s_dem.tif.", output, output.stem)
    return result


def _design_and_check(job: SewerRun) -> Result:
    rainfall = rain_on_pipes(job)
    if not rainfall:
        return job.finish(design_network(job, rainfall))
    plan = plan_streets(job, major=True, assume_type=True)  # first, since a standard may design for its sags
    surface = design_network(job, rainfall, major=True)
    if not job.settings.inlet_capture:
        check_inlets(job, rainfall, plan)
    if None not in rainfall and job.settings.system == "storm":
        route_major(job, rainfall, plan)
    return job.finish(surface)


def _generate(files: dict[str, Path], units: Units, system: str) -> None:
    layers = town.layers(units, rain="idf" in files)
    if "loads" in files:
        town.buildings(layers["pipes"].geometry.to_numpy()).to_file(files["loads"], layer="buildings")
    write_layers(files["network"], water_town.layers(layers, units) if system == "water" else layers)
    west, north = town.ORIGIN[0] + town.WEST, town.ORIGIN[1] + town.NORTH
    with rasterio.open(
        files["dem"], "w", "GTiff", town.COLUMNS, town.ROWS, 1, town.CRS,
        rasterio.Affine(town.CELL, 0, west, 0, -town.CELL, north), "float32", compress="deflate",
    ) as dem:  # fmt: skip
        dem.write(town.ground(layers["pipes"].geometry.to_numpy(), has_creek="idf" in files), 1)
    if "idf" in files:
        files["idf"].write_text(town.rainfall(units), "utf-8")
