"""Vector layers, as GDAL reads them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS

from ..arrays import Array
from ..spec.errors import InputError, suggestion
from ..spec.fields import LAYERS
from ..spec.studies import READ_AGAIN
from .datasets import check_all_read, datasets
from .text import decode
from .vocabulary import LAYER_NAMES, WATER_LAYER_NAMES, plain

MOST_FEATURES = 5_000_000
_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_TYPE_WORDS = {"point": ("Point",), "line": ("Line", "Curve"), "polygon": ("Polygon", "Surface"), "any": ("",)}
_GDAL_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    UnicodeError,
    ValueError,
    OSError,
)


@dataclass(frozen=True)
class Source:
    """A user's layer. `role` is the input that it was given as, and `label` names it in messages."""

    role: str
    label: str
    attributes: pd.DataFrame
    shapes: Array
    crs: CRS | None


def split_source(source: Any) -> tuple[str, dict[str, str]]:
    """The path, and the options after it.

    >>> split_source("town.gpkg|layername=mains")
    ('town.gpkg', {'layername': 'mains'})
    """
    path, *options = os.fspath(source).split("|")
    return path, dict(option.partition("=")[::2] for option in options)


class _Layer(NamedTuple):
    dataset: str
    name: str
    kind: str


def layers_inside(network: Any, roles: Iterable[str] = LAYER_NAMES) -> dict[str, str]:
    """The inputs that a network file holds, by the names of its layers."""
    path, options = split_source(network)
    layers = _layers(path, "network")
    found = {role: _named_for(role, layers) for role in roles if role != "pipes" or not options}
    return {role: f"{path}|layername={names[0]}" for role, names in found.items() if len(names) == 1}


def has_layer(path: str, name: str) -> bool:
    return name in _layers(path, "network")


def _named_for(role: str, layers: Iterable[str]) -> list[str]:
    own = [name for name in layers if name.lower() == role]
    return own or [name for name in layers if plain(name) in {**LAYER_NAMES, **WATER_LAYER_NAMES}.get(role, ())]


def _layers(path: str, role: str) -> dict[str, _Layer]:
    """Each layer that has geometry. In an archive, one whose name is taken goes by its path there."""
    if not path.startswith("/vsi") and not os.path.exists(path):  # noqa: PTH110 (Path raises on a long name)
        raise InputError(f"The {role} file {path} does not exist. Check the path.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers: dict[str, _Layer] = {}
            for dataset in datasets(path):
                for name, kind in (layer for layer in pyogrio.list_layers(dataset) if layer[1]):
                    label = f"{dataset.rpartition('}/')[2]}/{name}" if name in layers else str(name)
                    layers[label] = _Layer(dataset, str(name), str(kind))
            return layers
    except InputError:
        raise
    except _GDAL_ERRORS:
        raise InputError(
            f"The {role} file {path} is not a vector file that GDAL can read. "
            "Check that it is whole, with all its parts, or save it as a GeoPackage."
        ) from None


def read_layer(source: Any, role: str, kind: str, computed: bool = True) -> Source:
    """`source` is a GeoDataFrame, or a path with an optional `|layername=`; `kind` is the geometry wanted.

    Unless `computed`, the fields that an earlier job computed may be left unread.
    """
    is_frame = isinstance(source, gpd.GeoDataFrame)
    frame, label = (source, f"the {role} layer") if is_frame else _read(source, role, kind, computed)
    shapes = np.array(frame.geometry.array, object)
    dimensions = shapely.get_dimensions(shapes[~shapely.is_empty(shapes)])
    allowed = {"point": [0, 2], "any": [0, 1, 2]}.get(kind) or [_DIMENSIONS[kind]]
    if (dimensions >= 0).any() and not np.isin(dimensions, allowed).any():
        found = list(_DIMENSIONS)[dimensions.max()]
        raise InputError(f"{label} holds {found}s, but {role} must be {kind}s. Choose another layer.")
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name)).reset_index(drop=True).rename(columns=str)
    crs = frame.crs if frame.crs and not frame.crs.name.lower().startswith("undefined") else None
    return Source(role, label, attributes, shapes, crs)


def _read(source: Any, role: str, kind: str, computed: bool) -> tuple[gpd.GeoDataFrame, str]:
    if not isinstance(source, (str, os.PathLike)):
        raise InputError(f"The {role} input is a {type(source).__name__}. Give a path or a GeoDataFrame.")
    path, options = split_source(source)
    layers = _layers(path, role)
    name = _choose(path, {name: layer.kind for name, layer in layers.items()}, options, role, kind)
    label = f"{Path(path).name}|layername={name}" if len(layers) > 1 else Path(path).name
    path, name, _ = layers[name]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # measures are dropped, curves become lines, and ids may repeat
            info = pyogrio.read_info(path, layer=name)
            if info["features"] > MOST_FEATURES:
                raise InputError(f"{label} has over {MOST_FEATURES:,} features. Work on a part of it.")
            key = info["fid_column"] not in ("", "fid", "stormgis_fid", *info["fields"])
            read = partial(pyogrio.read_dataframe, path, layer=name, fid_as_index=True)
            wanted = None if computed else _needed_columns(role, info, read)
            frame = read(columns=wanted, where=options.get("subset"), on_invalid="ignore")
            if "subset" not in options and "geometry" not in info["fields"]:
                check_all_read(path, len(frame))
            if info["encoding"] == "ISO-8859-1":
                frame = _decoded(frame)
            for column, dtype in zip(info["fields"], map(str, info["dtypes"])):
                if column in frame:
                    frame[column] = _as_declared(frame[column], dtype, read)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(f"The text of {label} is not UTF-8. Save it as that, or correct its .cpg file.") from None
    except _GDAL_ERRORS as error:
        raise InputError(f"{label} cannot be read: {error}. Repair it, or save it as a GeoPackage.") from None
    if key:  # a table's own key, such as OBJECTID, is an attribute to its owner
        frame.insert(0, info["fid_column"], frame.index)
    return frame, label


def _needed_columns(role: str, info: dict[str, Any], read: Callable[..., pd.DataFrame]) -> list[str] | None:
    """Of a layer that is all an earlier result, not what every job computes anew."""
    if role not in LAYERS or info["driver"] != "GPKG" or "derived" not in info["fields"]:
        return None
    others = """derived IS NULL OR derived NOT LIKE '{"units":%'"""
    if len(read(columns=["derived"], where=others, read_geometry=False, max_features=1)):
        return None
    computed = {field.name for field in LAYERS[role].fields if not field.input} - READ_AGAIN
    return [name for name in info["fields"] if name not in computed]


def _decoded(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A shapefile that states no encoding arrives as Latin-1. It is UTF-8 if it can be, and else Windows Latin."""

    def mended(text: str) -> str:
        return text if text.isascii() else decode(text.encode("latin-1", "replace"))

    for name in frame:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            frame[name] = frame[name].map(mended, na_action="ignore")
    return frame.rename(columns=mended)


def _as_declared(column: pd.Series, dtype: str, read: Callable[..., pd.DataFrame]) -> pd.Series:
    """The column in its type in the file. Dates arrive as times, and whole numbers with nulls as floats."""
    if dtype == "datetime64[D]" and column.dtype.kind == "M":
        return column.dt.date.astype(object).where(column.notna(), None)
    if not dtype.startswith(("int", "bool")) or column.dtype.kind != "f":
        return column
    if column.abs().max() >= 2**53:  # a float has lost its last digits
        exact = read(columns=[column.name], where=f'"{column.name}" IS NOT NULL', read_geometry=False)
        return exact[column.name].astype("Int64").reindex(column.index)
    return column.astype("boolean" if dtype == "bool" else dtype.capitalize())


def _choose(path: str, layers: dict[str, str], options: dict[str, str], role: str, kind: str) -> str:
    by_case = {name.lower(): name for name in layers}
    wanted = options.get("layername")
    if wanted is None and options.get("layerid", "").isdigit():
        wanted = dict(enumerate(layers)).get(int(options["layerid"]), options["layerid"])
    if wanted is not None:
        if wanted.lower() not in by_case:
            raise InputError(f"{path} has no layer '{wanted}' with geometry. {suggestion(wanted, layers)}")
        return by_case[wanted.lower()]
    fitting = [name for name, found in layers.items() if any(word in found for word in _TYPE_WORDS[kind])]
    for candidates in (_named_for(role, layers), list(layers), fitting):
        if len(candidates) == 1:
            return candidates[0]
    if not layers:
        raise InputError(f"{path} has no layer with geometry. Give the {role} as {kind}s.")
    raise InputError(
        f"{path} has several layers ({', '.join(fitting or layers)}). Name the one with the {role}, as in "
        f'"{path}|layername={(fitting or list(layers))[0]}".'
    )
