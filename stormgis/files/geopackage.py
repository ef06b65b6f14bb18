"""Write a result, whole or not at all."""

from __future__ import annotations

import os
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from ..disk import ran_out_of_room, working_folder
from ..present.styles import other_styles, style
from ..spec.errors import InputError
from ..spec.fields import LAYERS
from ..spec.jobs import RESULT, Output
from ..spec.units import Units
from .carried import TABLE
from .datasets import check_name
from .swmm.kept import TABLE as KEPT
from .swmm.kept import Kept, kept_frame

_TYPES = {"point": "Point", "line": "LineString", "polygon": "MultiPolygon"}
_WAIT = 3  # seconds, for another program to finish with the file


def check_output(path: Path, inputs: Iterable[str], output: Output = RESULT) -> None:
    """Refuse before the work is done, not after."""
    check_name(str(path))
    try:
        if path.suffix.lower() not in output.suffixes or path.is_dir():
            fault = "must be a GeoPackage" if output is RESULT else "is not of a format that can be written"
            raise InputError(
                f"The output {path} {fault}. Give a file name that ends in {' or '.join(output.suffixes)}."
            )
        if path.exists() and any(os.path.exists(name) and path.samefile(name) for name in inputs):  # noqa: PTH110
            raise InputError(f"The output {path} is also an input, and inputs are never changed. Choose another name.")
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise _unwritable(path, error) from None


def check_beside(path: Path) -> None:
    """The same for a field mapping, whose suffix keeps it from taking a layer's place."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"The field mapping {path} must be a TOML file. Give a file name that ends in .toml.")
    try:
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: Exception | str) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(
        f"Cannot write {path}: {reason}. Choose a folder that exists, that you may write to and that has room, "
        "and close the file in other programs."
    )


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A place to write a file, which takes its real name only once it is complete."""
    try:
        with working_folder(path.parent) as folder:
            draft = folder / f"draft{path.suffix.lower()}"
            try:
                yield draft
                with draft.open("r+b") as file:
                    os.fsync(file.fileno())  # a network drive may say only now that it is full
                _publish(draft, path)
            except Exception as error:  # each library has a way of its own to fail on a full disk
                if not isinstance(error, InputError) and ran_out_of_room(folder, str(error)):
                    raise _unwritable(path, "No space left on the disk") from None
                raise
    except (OSError, sqlite3.Error, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise _unwritable(path, error) from None


def _publish(draft: Path, path: Path) -> None:
    # SQLite would apply the journal of an open file to a new one of the same name, and so corrupt it.
    if not any(Path(f"{path}-{journal}").exists() for journal in ("wal", "journal")):
        try:
            draft.replace(path)
            return
        except PermissionError:  # Windows, with the file open
            if path.suffix.lower() != ".gpkg":
                raise

    def give_up_if_busy(status: int, remaining: int, pages: int) -> None:
        if status in (5, 6):
            raise sqlite3.OperationalError("another program is editing it")

    with closing(sqlite3.connect(draft)) as new, closing(sqlite3.connect(path, timeout=_WAIT)) as old:
        new.backup(old, progress=give_up_if_busy)
        old.execute("PRAGMA wal_checkpoint")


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
