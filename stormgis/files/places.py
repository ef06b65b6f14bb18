"""Values that belong to places on the map, as a result holds them. A feature that has moved finds none."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError
from scipy.spatial import KDTree

from ..arrays import Array
from ..network.plane import Plane
from .carried import damaged
from .packing import pack, unpack

SAME_PLACE = 0.02  # m: a smaller move is rounding, or a change of projection. Our own limit
_MARKS = np.linspace(0, 1, 5)  # the shares of its length at which a line is compared


@dataclass(frozen=True)
class Places:
    """`marks` has the points on the plane that tell each feature's place: one for a structure, several for a line."""

    marks: Array
    values: Mapping[str, Array]

    def find(self, marks: Array) -> Array:
        """The position here of what lies at each of these places, or −1."""
        found = np.full(len(marks), -1)
        ours, theirs = (np.flatnonzero(np.isfinite(one).all(axis=(1, 2))) for one in (self.marks, marks))
        if len(ours) and len(theirs):
            tree = KDTree(self.marks[ours].reshape(len(ours), -1), balanced_tree=False)
            _, at = tree.query(marks[theirs].reshape(len(theirs), -1), p=np.inf, distance_upper_bound=SAME_PLACE)
            found[theirs] = np.append(ours, -1)[at]
        return found

    def find_lines(self, marks: Array) -> tuple[Array, Array]:
        """The same for lines, and which of them now run the other way."""
        forward = self.find(marks)
        found = forward.copy()
        found[forward < 0] = self.find(marks[forward < 0, ::-1])
        return found, found != forward

    def stored(self, plane: Plane) -> dict[str, Any]:
        """As JSON. The plane goes with it, since a later run may have another."""
        return {"crs": plane.crs.to_wkt(), "scale": plane.scale, "data": pack({"marks": self.marks, **self.values})}


def point_marks(x: Array, y: Array) -> Array:
    return np.column_stack([x, y])[:, None]


def line_marks(lines: Array) -> Array:
    marks = np.full((len(lines), len(_MARKS), 2), np.nan)
    drawn = shapely.get_num_points(lines) > 1
    points = shapely.line_interpolate_point(lines[drawn, None], _MARKS, normalized=True)
    marks[drawn] = shapely.get_coordinates(points.ravel()).reshape(-1, len(_MARKS), 2)
    return marks


def read_places(stored: Any, plane: Plane, names: Collection[str] = ()) -> Places | None:
    """What `Places.stored` gave, on this run's plane, if anything was stored. It must have the values so named."""
    if stored is None:
        return None
    try:
        values, crs, scale = unpack(stored["data"]), CRS.from_wkt(stored["crs"]), float(stored["scale"])
        marks = values.pop("marks")
        if marks.ndim != 3 or marks.shape[2] != 2 or not set(names) <= set(values):
            raise damaged()
    except (ValueError, KeyError, TypeError, CRSError):
        raise damaged() from None
    if crs == plane.crs and scale == plane.scale:
        return Places(marks, values)

    def moved(xy: Array) -> Array:
        return plane.xy_from(crs, xy / scale)

    for name, column in values.items():
        if column.dtype == object and shapely.is_geometry(column).any():
            values[name] = shapely.transform(column, moved)
    return Places(moved(marks.reshape(-1, 2)).reshape(marks.shape), values)
