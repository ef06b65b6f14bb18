"""A result as a GeoPackage."""

from __future__ import annotations

import sqlite3
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from ..present.styles import other_styles, style
from ..spec.fields import LAYERS
from ..spec.units import Units
from .carried import TABLE
from .output import staged
from .swmm.kept import TABLE as KEPT
from .swmm.kept import Kept, kept_frame

_TYPES = {"point": "Point", "line": "LineString", "polygon": "MultiPolygon"}


def write_layers(path: Path, layers: Mapping[str, gpd.GeoDataFrame]) -> None:
    for name, frame in layers.items():
        stored = LAYERS[name].stored
        if LAYERS[name].geometry == "table":
            pyogrio.write_dataframe(frame, path, layer=stored, driver="GPKG")
            continue
        columns = {column.lower() for column in frame}
        options = {
            "FID": "stormgis_fid" if "fid" in columns else "fid",
            "GEOMETRY_NAME": _geometry_name(frame),
        }
        kind, shapes = _TYPES[LAYERS[name].geometry], frame.geometry.to_numpy()
        if kind == "Point" and (shapely.get_type_id(shapes) > 0).any():
            kind = "Unknown"
        elif shapely.has_z(shapes).any():
            kind += " Z"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a missing CRS, which the run has already reported
            pyogrio.write_dataframe(
                frame, path, layer=stored, driver="GPKG", geometry_type=kind, promote_to_multi=kind == "MultiPolygon",
                layer_options=options, dataset_options={"VERSION": "1.2"},
            )  # fmt: skip
        if dates := [column for column in frame if pd.api.types.infer_dtype(frame[column]) == "date"]:
            _declare_dates(path, stored, dates)


def _declare_dates(path: Path, layer: str, columns: list[str]) -> None:
    """pyogrio writes dates as ISO text. A GeoPackage stores them so too, so only the declared type must change."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        for quoted in ('"{}"'.format(column.replace('"', '""')) for column in columns):
            database.execute(
                "UPDATE sqlite_master SET sql = replace(sql, ?, ?) WHERE type = 'table' AND name = ?",
                (f"{quoted} TEXT", f"{quoted} DATE", layer),
            )


def _geometry_name(frame: gpd.GeoDataFrame) -> str:
    if not isinstance(frame, gpd.GeoDataFrame):
        return ""
    return "stormgis_geom" if "geom" in map(str.lower, frame) else "geom"


def _styles(name: str, frame: gpd.GeoDataFrame, units: Units) -> dict[str, str]:
    """The default has the layer's name in the spec, which tells water mains from other `pipes`."""
    columns, filled = list(frame), set(frame.columns[frame.notna().any()])
    return {name: style(name, units, columns), **other_styles(name, units, columns, filled)}


def write_result(
    path: Path,
    layers: Mapping[str, gpd.GeoDataFrame],
    settings: pd.DataFrame,
    units: Units,
    kept: tuple[Kept, ...] = (),
) -> None:
    """The layers, their styles as QGIS stores them, the settings, and any lines kept from a SWMM model."""
    styles = pd.DataFrame(
        {
            "f_table_catalog": "", "f_table_schema": "", "f_table_name": LAYERS[name].stored,
            "f_geometry_column": _geometry_name(frame), "styleName": title,
            "styleQML": qml, "styleSLD": "", "useAsDefault": title == name,
            "description": "StormGIS", "owner": "", "ui": "", "update_time": pd.Timestamp.now("UTC").floor("s"),
        }
        for name, frame in layers.items()
        for title, qml in _styles(name, frame, units).items()
    )  # fmt: skip
    with staged(path) as draft:
        write_layers(draft, layers)
        pyogrio.write_dataframe(styles, draft, layer="layer_styles", layer_options={"FID": "id"})
        pyogrio.write_dataframe(settings, draft, layer=TABLE)
        if kept:
            pyogrio.write_dataframe(kept_frame(kept), draft, layer=KEPT)
