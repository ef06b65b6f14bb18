"""Overlays that leave only valid polygons."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array


def areas_only(shapes: Array) -> Array:
    """Valid polygons, without the lines and points that an overlay leaves, and None where nothing is left."""
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    shapes[mixed] = shapely.buffer(shapes[mixed], 0)
    shapes[~(shapely.area(shapes) > 0)] = None
    return np.asarray(shapes)


def without(shapes: Array, others: Array, pairs: Array | None = None) -> Array:
    """Each shape less the others, or less those that it is paired with: a row of shapes and a row of others."""
    shape, other = shapely.STRtree(others).query(shapes, "intersects") if pairs is None else pairs
    result = shapes.copy()
    if len(shape):
        order = np.argsort(shape, kind="stable")
        cut, group = np.unique(shape[order], return_inverse=True)
        holes = shapely.geometrycollections(others[other[order]], indices=group)
        result[cut] = areas_only(shapely.difference(shapes[cut], shapely.union_all(holes[:, None], axis=1)))
    return result
