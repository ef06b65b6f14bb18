"""What covers the land of each catchment: means by area, from polygons or from a raster."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS

from ..arrays import Array, ratio, total
from ..network.plane import Plane
from ..spec.errors import InputError
from .polygons import areas_only, without
from .stations import stations

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

SLAB = 1 << 21  # cells read at a time
SLIVER = 1e-6  # of a polygon's area: an overlap this small is rounding


def overlay(catchments: Array, polygons: Array, value: Array) -> tuple[Array, Array, Array]:
    """Each catchment and polygon that share land, and that land.

    Where polygons overlap, the smaller is on top, as a roof on its zone; of equals, that with the greater value.
    """
    catchment, polygon = shapely.STRtree(polygons).query(catchments, "intersects")
    shapely.prepare(catchments)
    pieces = polygons[polygon]
    crossed = ~shapely.contains_properly(catchments[catchment], pieces)
    pieces[crossed] = areas_only(shapely.intersection(catchments[catchment[crossed]], pieces[crossed]))

    rank = np.argsort(np.lexsort((-value, shapely.area(polygons))))[polygon]
    pairs = shapely.STRtree(pieces).query(pieces)
    under, over = pairs
    pairs = pairs[:, (rank[over] < rank[under]) & (catchment[over] == catchment[under])]
    under, over = pairs
    shapely.prepare(pieces[under])
    pieces = without(pieces, pieces, pairs[:, shapely.intersects(pieces[under], pieces[over])])
    real = shapely.area(pieces) > SLIVER * shapely.area(catchments)[catchment]
    return catchment[real], polygon[real], pieces[real]


def impervious(path: str, shapes: Array, plane: Plane, assumed: CRS) -> tuple[Array, Array, float]:
    """For each shape, the share that the raster covers and the mean value there. Also the greatest value read.

    Cells count by the part of them that is inside. Those that are not from 0 to 100 are empty.
    """
    import rasterio  # it is slow to import

    from .raster import crs_of

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            raster = rasterio.open(path)
        with raster:
            if not 1 <= raster.count <= 2 or raster.transform.is_identity or raster.transform.is_degenerate:
                raise InputError(
                    f"The imperviousness raster '{path}' is a colour image or is not georeferenced. "
                    "Give one band of shares or percentages, in a CRS."
                )
            crs, (a, b, c, d, e, f) = crs_of(raster, assumed)[0].to_2d(), (~raster.transform)[:6]
            cells = shapely.transform(shapes, lambda xy: plane.xy_to(crs, xy) @ [[a, d], [b, e]] + [c, f])
            cells[~np.isfinite(shapely.area(cells))] = None
            covered, summed, most = _integrate(raster, cells)
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"The imperviousness raster '{path}' cannot be read ({error}). Check its path, or save it as a GeoTIFF."
        ) from error
    share = np.nan_to_num(ratio(covered, shapely.area(cells))).clip(0, 1)
    return share, np.where(share > SLIVER, ratio(summed, covered), np.nan), most


def _integrate(raster: DatasetReader, shapes: Array) -> tuple[Array, Array, float]:
    """Over shapes in columns and rows: the cells that have a value, the sum of the values, and the greatest.

    By Green's theorem, the integral of f over a shape is that of F dy around it, where F sums f along the row.
    """
    sums, most = np.zeros((2, len(shapes))), 0.0
    polygons, shape = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    if not len(rings):
        return sums[0], sums[1], most
    # Stations where rings cross the cells' edges, so that F is linear between one and the next.
    count, _, xy = stations(rings, lambda cells: cells + 0.5, (raster.width + 1, raster.height + 1))
    ring = np.repeat(np.arange(len(rings)), count)
    (x, y), rise = ((xy[1:] + xy[:-1]) / 2).T, np.diff(xy[:, 1])
    at = np.flatnonzero((ring[1:] == ring[:-1]) & (rise != 0) & (y >= 0) & (y < raster.height))
    at = at[np.argsort(y[at])]
    x, row, rise, owner = x[at].clip(0, raster.width - 1e-9), y[at].astype(int), rise[at], shape[polygon[ring[at]]]
    left, right = int(x.min(initial=raster.width)), int(x.max(initial=0)) + 1
    slab = row // max(SLAB // max(right - left, 1), 1)
    for part in np.split(np.arange(len(at)), np.flatnonzero(np.diff(slab)) + 1) if len(at) else ():
        top, column = row[part[0]], x[part].astype(int)
        stored = raster.read(1, window=((top, row[part[-1]] + 1), (left, right)), masked=True)
        values = stored.astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]
        has = (values >= 0) & (values <= 100)
        most = max(most, values.max(where=has, initial=0))
        cell = row[part] - top, column - left
        for result, grid in zip(sums, (has, np.where(has, values, 0))):
            along = grid.cumsum(axis=1)[cell] - grid[cell] * (column + 1 - x[part])
            result += total(owner[part], along * rise[part], len(shapes))
    return sums[0], sums[1], float(most)
