"""The flat map in true metres that all geometry is computed on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS, coordinate_operation

from ..arrays import Array
from ..spec.errors import InputError
from ..spec.units import FOOT

# Surveyors' grids stay well inside this scale error, and engineers expect their grid lengths.
TRUE_ENOUGH = 0.005


def unit_of(crs: CRS, axis: int = 0) -> float:
    """Metres in one unit of a projected CRS. Survey feet count as feet: they differ by 2 in a million."""
    metres = float(crs.axis_info[axis].unit_conversion_factor)
    return FOOT if abs(metres - FOOT) < 1e-5 else metres


def height_unit_of(crs: CRS) -> float | None:
    """Metres in one unit of height, if the CRS has heights."""
    return next((unit_of(crs, at) for at, axis in enumerate(crs.axis_info) if axis.direction == "up"), None)


def system_of(crs: CRS) -> str | None:
    """The units that a CRS implies: those of its heights if it states them, and none if it is in degrees."""
    height = height_unit_of(crs) if crs.is_compound else None
    if not height and crs.is_geographic:
        return None
    return "us" if (height or unit_of(crs)) == FOOT else "si"


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except RuntimeError as error:
        raise InputError(
            f"Coordinates cannot be converted from '{source.name}' to '{target.name}'. "
            "Give the layers and the DEM their true CRS."
        ) from error


@dataclass(frozen=True)
class Plane:
    """Coordinates of `crs` times `scale`, which are metres."""

    crs: CRS
    scale: float

    @classmethod
    def around(cls, crs: CRS, x: float, y: float) -> Plane:
        """`crs` itself if it measures truly at this point, or else a local projection centred there."""
        earth = crs.geodetic_crs
        if earth is None:
            return cls(crs, unit_of(crs))
        lon, lat = _transformer(crs, earth).transform([x, x + 1, x], [y, y, y + 1])
        if not (abs(lat[0]) <= 90 and abs(lon[0]) <= 360):
            raise InputError(
                f"The point ({x:.6g}, {y:.6g}) is not on the earth in '{crs.name}'. Give the layer its true CRS."
            )
        geod = earth.get_geod()
        if crs.is_projected and geod is not None:
            steps = np.array(geod.inv([lon[0]] * 2, [lat[0]] * 2, lon[1:], lat[1:])[2])
            if np.all(np.abs(steps / unit_of(crs) - 1) < TRUE_ENOUGH):
                return cls(crs, unit_of(crs))
        local = coordinate_operation.TransverseMercatorConversion(lat[0], lon[0])
        return cls(ProjectedCRS(local, geodetic_crs=earth.to_2d()), 1.0)

    def xy_from(self, crs: CRS, xy: Array) -> Array:
        """Rows of x and y in `crs`, on the plane."""
        return _convert(xy, crs, self.crs) * self.scale

    def xy_to(self, crs: CRS, xy: Array) -> Array:
        """Rows of x and y on the plane, in `crs`."""
        return _convert(xy / self.scale, self.crs, crs)

    def shapes_from(self, crs: CRS, shapes: Array) -> Array:
        """Geometries in `crs`, on the plane and without Z."""
        return self._moved(crs, shapes, self.xy_from)

    def shapes_to(self, crs: CRS, shapes: Array) -> Array:
        """Geometries on the plane, in `crs` and without Z."""
        return self._moved(crs, shapes, self.xy_to)

    def _moved(self, crs: CRS, shapes: Array, move: Callable[[CRS, Array], Array]) -> Array:
        if self.scale == 1 and crs == self.crs and np.all(shapely.get_coordinate_dimension(shapes) <= 2):
            return np.array(shapes, object)
        return np.asarray(shapely.transform(shapes, lambda xy: move(crs, xy)))


def _convert(xy: Array, source: CRS, target: CRS) -> Array:
    if source == target or not len(xy):
        return xy
    return np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))
