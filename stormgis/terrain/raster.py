"""Opening a raster as terrain: whether it can be one, its CRS, and the unit of its heights."""

from __future__ import annotations

import warnings
from pathlib import Path

import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from ..network.plane import height_unit_of, unit_of
from ..spec.errors import InputError
from ..spec.units import FOOT

# Metres in a unit, by the names that rasters give it, in lower case and with letters only.
UNITS = {
    name: metres
    for metres, names in (
        (1.0, "m metre metres meter meters"),
        (0.1, "dm decimetre decimetres decimeter decimeters"),
        (0.01, "cm centimetre centimetres centimeter centimeters"),
        (0.001, "mm millimetre millimetres millimeter millimeters"),
        (FOOT, "ft foot feet ftus usft footus usfoot usfeet ussurveyfoot ussurveyfeet internationalfoot"),
    )
    for name in names.split()
}


def open_raster(path: str) -> DatasetReader:
    """The open raster, if it can hold heights at known places."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = rasterio.open(path)
    except RasterioError as error:
        missing = not path.startswith("/vsi") and not Path(path).exists()
        fault = (
            "does not exist. Check its path."
            if missing
            else f"cannot be read as a raster ({error}). Give a raster of heights, such as a GeoTIFF."
        )
        raise InputError(f"The DEM '{path}' {fault}") from error
    if fault := _fault(raster):
        raster.close()
        raise InputError(f"The DEM '{path}' {fault}")
    return raster


def _fault(raster: DatasetReader) -> str:
    if not raster.count:
        return f"holds several rasters or none. Name one: {', '.join(raster.subdatasets) or 'none found'}."
    bytes_only = raster.dtypes[0] == "uint8"
    if ColorInterp.green in raster.colorinterp or (
        bytes_only and (raster.count >= 3 or ColorInterp.palette in raster.colorinterp)
    ):
        return "is a colour image, not heights. Give the raster of heights, or export it as raw data."
    if raster.transform.is_identity or raster.transform.is_degenerate:
        return "is not georeferenced. Put its world file beside it, or warp it to a CRS."
    return ""


def doubts(raster: DatasetReader) -> list[str]:
    """What a user should know about a raster that may not be the one they meant."""
    notes = []
    if raster.count > 1 and raster.colorinterp[1] != ColorInterp.alpha:
        notes.append(f"The DEM has {raster.count} bands. The first is taken as the heights.")
    if raster.dtypes[0] == "uint8" and raster.scales[0] == 1:
        notes.append("The DEM holds whole numbers up to 255, as a hillshade does. They are taken as heights.")
    return notes


def crs_of(raster: DatasetReader, assumed: CRS) -> tuple[CRS, list[str]]:
    """The raster's CRS, and a note if it is assumed."""
    crs = CRS.from_wkt(raster.crs.to_wkt(version="WKT2_2019")) if raster.crs else None
    # GDAL reports a CRS that it cannot place on the earth as a local one, from which nothing converts.
    if crs is None or (crs.geodetic_crs is None and crs != assumed):
        return assumed, [f"The DEM has no CRS. It is taken to be in '{assumed.name}'."]
    return crs, []


def height_unit(raster: DatasetReader, crs: CRS, network: CRS) -> tuple[float, list[str]]:
    """Metres in one unit of height, and a note if there is room for doubt."""
    stated = raster.units[0] or ""
    if metres := UNITS.get("".join(filter(str.isalpha, stated.lower()))):
        return metres, []
    if metres := height_unit_of(crs):
        return metres, []
    metres = _map_unit(crs)
    if metres == _map_unit(network) == 1 and not stated:
        return metres, []
    cause = f"gives its heights the unknown unit '{stated}'" if stated else "states no unit for its heights"
    name = {1.0: "metres", FOOT: "feet"}.get(metres, crs.axis_info[0].unit_name)
    return metres, [f"The DEM {cause}. They are taken as {name}; set dem_unit if they are not."]


def _map_unit(crs: CRS) -> float:
    return 1.0 if crs.is_geographic else unit_of(crs)
