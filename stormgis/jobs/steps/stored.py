"""A result as it was stored, for the jobs that draw it or report on it."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from ...files.carried import Carried, read_carried
from ...files.choices import Choices
from ...files.companions import companions_of
from ...files.fingerprints import inputs_digest
from ...files.layers import read_layer, split_source
from ...request import Request
from ...saving.contents import layers_beside
from ...spec.errors import InputError
from ...spec.jobs import JOBS
from ...spec.resolved import Settings
from .analyze import analyze_network
from .sewer_run import SewerRun
from .sewers_only import is_water, water_refused

log = logging.getLogger("stormgis")


@dataclass(frozen=True)
class Stored:
    """`layers` are as written: in the user's units, with our field names. `sources` are those of the settings."""

    name: str
    layers: Mapping[str, pd.DataFrame]
    carried: Carried
    settings: Settings
    sources: Mapping[str, str]


def stored_result(request: Request, takes_water: bool = False, design_storm: bool = False) -> Stored:
    """The numbers that were signed are not computed again. Any other sewer network is analysed first.

    So is a result that has been edited and, where the `design_storm` is wanted, one that shows the large storm.
    """
    roles = ("network", "pipes", "manholes", "nodes")
    given = {role: request.inputs[role] for role in roles if role in request.inputs}
    if not given:
        raise InputError("There is no network. Give a result GeoPackage, or its layers as `pipes` and `manholes`.")
    paths = {role: split_source(source)[0] for role, source in given.items() if isinstance(source, (str, PathLike))}
    path = paths.get("network") or paths.get("pipes") or ""
    carried, name = read_carried(path) if path else Carried(), Path(path or "network").stem
    if is_water(carried) and not takes_water:
        raise water_refused(request.job)
    points = "nodes" if is_water(carried) else "manholes"
    companions = companions_of(request, carried) if carried.sheet else {}
    if points in companions and not {points, "network", "inlets", "outfalls"} & set(request.inputs):
        given[points] = companions[points]
        paths[points] = split_source(given[points])[0]
        request = replace(request, inputs={**request.inputs, points: given[points]})
    beside = {name: source for name, source in companions.items() if name != points}
    whole = all(role in paths and split_source(given[role])[1] in ({}, {"layername": role}) for role in given)
    fresh = ({"inlets", "outfalls", "dem", "idf", "manholes", "nodes"} - {points}) & set(request.inputs)
    stored = None
    if carried.sheet and whole and not fresh:
        if set(paths.values()) == {path}:
            stored = _read(path, name, carried, request, beside)
        elif set(paths) == {"pipes", points}:  # each in a file of its own, as QGIS's temporary layers are
            apart = input_layer(request, points, "point")
            if {"derived", "status"} <= set(apart):
                stored = _read(path, name, carried, request, beside, **{points: apart})
    if stored is None:
        if is_water(carried) or "nodes" in given:
            raise water_refused(request.job)
        log.info("The input is not a whole result and nothing else, so it is analysed first.")
    elif _is_edited(stored):
        if is_water(carried):
            raise InputError(f"{path} has been edited since it was computed. Run `water` on it, and use that result.")
        log.warning("%s has been edited since it was computed, so it is analyzed first.", path)
    elif design_storm and carried.held.get("large_storm") and carried.held.get("analyzed"):
        log.info("The fields of a result of `major` are the large storm's, so its design storm is analyzed first.")
    else:
        return stored
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "analysed.gpkg"
        job = replace(JOBS["analyze"], name=request.job.name)  # so that a refusal names the job that was asked for
        with SewerRun(replace(request, job=job, output=result, files={})) as analysis:
            analysis.finish(analyze_network(analysis)[1])
        written = {layer: f"{result}|layername={layer}" for layer in layers_beside(result, "pipes")}
        return _read(str(result), name, read_carried(str(result)), request, written)


def _is_edited(stored: Stored) -> bool:
    """A result of the first release has no digest, and its report says that it is to be run again."""
    written = stored.carried.held.get("written")
    return bool(written) and written != inputs_digest(stored.layers, is_water(stored.carried))


def input_layer(request: Request, role: str, kind: str) -> gpd.GeoDataFrame:
    source = read_layer(request.inputs[role], role, kind)
    return gpd.GeoDataFrame(source.attributes, geometry=source.shapes, crs=source.crs)


def _read(
    path: str, name: str, carried: Carried, request: Request, beside: Mapping[str, str], **apart: pd.DataFrame
) -> Stored:
    """The network in the file, and the layers `beside` it, by their sources."""
    network = (str(n) for n, _ in pyogrio.list_layers(path) if n in ("pipes", "manholes", "nodes"))
    layers = {}
    for layer, source in {**beside, **{n: f"{path}|layername={n}" for n in network}}.items():
        file, options = split_source(source)
        layers[layer] = pyogrio.read_dataframe(file, layer=options.get("layername"))
    layers.update(apart)
    for needed in ("pipes", "nodes" if is_water(carried) else "manholes"):
        if needed not in layers:
            raise InputError(f"{path} has no `{needed}` layer. Give the result's as `{needed}`, or run its job again.")
    settings, sources = Choices({}, None, carried.sheet, carried.standard).resolve(None)
    asked, origins = Choices(request.settings, request.standard, carried.sheet, carried.standard).resolve(None)
    again = "water" if is_water(carried) else "analyze"
    if asked.units != settings.units:
        raise InputError(f"{path} is in other units. Run `{again}` on it with the `units` wanted, and use that result.")
    # Only the look may change: a criterion printed beside a number must be the one that it was computed with.
    looks = {setting.name for setting in request.job.settings} & set(asked.values)
    changed = {key for key, value in asked.values.items() if value != settings.values.get(key)} - looks
    if changed or (request.standard and request.standard != carried.standard):
        log.warning("The result keeps the settings that it was computed with. To change them, run `%s` first.", again)
    settings = settings.but(**{key: asked.values[key] for key in looks})
    return Stored(name, layers, carried, settings, {**sources, **{key: origins.get(key, "") for key in looks}})
