"""A stored result, as the drawings need it: in metres, on the plane."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...arrays import Array, least, mask_of, total
from ...network.plane import Plane
from ...spec.fields import LAYERS
from ...spec.units import Units
from ..grade_lines import structure_hgl


class Columns:
    """A layer's fields in SI. One that is absent is unknown throughout."""

    def __init__(self, name: str, frame: pd.DataFrame | None, plane: Plane, units: Units) -> None:
        self._fields = {field.name: field for field in LAYERS[name].fields}
        self._frame, self._units = pd.DataFrame() if frame is None else frame.reset_index(drop=True), units
        self.geometry = np.empty(0, object)
        if frame is not None and len(frame):
            self.geometry = plane.shapes_from(frame.crs, frame.geometry.to_numpy())

    def __len__(self) -> int:
        return len(self._frame)

    def __getattr__(self, name: str) -> Any:
        field = self._fields[name]
        column = self._frame.get(name, pd.Series(np.nan, self._frame.index))
        if field.kind == "text":
            values = column.astype(object).where(column.notna(), "").map(str).to_numpy(object)
        else:
            values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
            values = values * self._units.factor(field.quantity)
        setattr(self, name, values)
        return values


class Survey:
    """`up` and `dn` are the structures at each pipe's ends. A pipe that lacks one is not `drawable`."""

    def __init__(self, layers: Mapping[str, pd.DataFrame], units: Units) -> None:
        self.units, self.crs = units, layers["pipes"].crs
        corners = layers["pipes"].bounds.dropna().to_numpy()[:, :2]
        self.plane = Plane.around(self.crs, *np.sort(corners, axis=0)[len(corners) // 2])
        self.pipes, self.nodes, self.crossings, self._lines, self._points = (
            Columns(name, layers.get(name), self.plane, units)
            for name in ("pipes", "manholes", "crossings", "profile_lines", "profile_points")
        )
        pipes, nodes = self.pipes, self.nodes
        self.node_of = {name: at for at, name in enumerate(nodes.id)}
        self.up, self.dn = (
            np.array([self.node_of.get(name, -1) for name in ids], int) for ids in (pipes.from_id, pipes.to_id)
        )
        self.length = np.where(np.isnan(pipes.length), shapely.length(pipes.geometry), pipes.length)
        self.drawable = (self.up >= 0) & (self.dn >= 0) & (self.up != self.dn) & (self.length > 0)
        self.drawable &= shapely.length(pipes.geometry) > 0
        self.xy = shapely.bounds(nodes.geometry)[:, :2]
        self.entering, self.leaving = _rows_by(self.dn), _rows_by(self.up)
        self.crossed = _rows_by(self.crossings.pipe)
        self.near_pipes, self.near_nodes = shapely.STRtree(pipes.geometry), shapely.STRtree(nodes.geometry)
        self._curves = _rows_by(self._lines.kind + ":" + self._lines.feature)
        self._frames = _rows_by(self._lines.kind + ":" + self._lines.run)
        self._marks = _rows_by(self._points.kind + ":" + self._points.run)
        self._middles = _rows_by(self._points.kind + ":" + self._points.feature)
        self.has_ground = self.has_curves("ground")

    @cached_property
    def hgl(self) -> Array:
        """Where the line of the HGL passes each structure."""
        pipes, nodes, size = self.pipes, self.nodes, len(self.nodes.id)
        up, drawn = self.up[self.drawable], self.drawable
        pools = total(up, pipes.entrance[drawn] != "", size) > 0
        return structure_hgl(nodes.hgl, nodes.egl, least(up, pipes.hgl_up[drawn], size), pools)

    def has_curves(self, kind: str) -> bool:
        """Whether the result holds more of this line than its ends."""
        vertices = shapely.get_num_coordinates(self._lines.geometry[self._lines.kind == kind])
        return bool(len(self._points) and (vertices > 2).any())

    def route(self, pipe: int) -> Array:
        """The pipe's vertices, from its upstream end."""
        xy = shapely.get_coordinates(self.pipes.geometry[pipe])
        first, last = np.hypot(*(xy[[0, -1]] - self.xy[self.up[pipe]]).T)
        return np.asarray(xy[::-1] if last < first else xy)

    def along(self, shapes: Array) -> Array:
        """Whether each pipe's middle lies on one of these lines, to a tenth of a metre."""
        middles = shapely.line_interpolate_point(self.pipes.geometry, 0.5, normalized=True)
        return mask_of(shapely.STRtree(shapes).query(middles, "dwithin", 0.1)[0], len(middles))

    def curve(self, kind: str, pipe: int) -> Array | None:
        """Rows of distance along the pipe and level, taken back out of the canvas profile by its frame."""
        name, points = self.pipes.id[pipe], self._points
        try:
            parts, (middle,) = self._curves[f"{kind}:{name}"], self._middles[f"pipe:{name}"]
            run = points.run[middle]
            frame, top, foot = self._frames[f"frame:{run}"], self._marks[f"title:{run}"], self._marks[f"station:{run}"]
        except (KeyError, ValueError):
            return None
        origin, right, _, above = shapely.get_coordinates(self._lines.geometry[frame[0]])[:4]
        low, high = points.level[foot[0]], points.level[top[0]]
        if np.isnan(high - low):
            return None
        axes = np.linalg.inv([(right - origin) / np.hypot(*(right - origin)), (above - origin) / (high - low)])
        start = points.station[middle] - self.length[pipe] / 2 - points.station[top[0]]
        gap = np.full((1, 2), np.nan)
        rows = [row for part in parts for row in (shapely.get_coordinates(self._lines.geometry[part]), gap)]
        curve = (np.vstack(rows[:-1]) - origin) @ axes + [-start, low]
        curve[:, 0] = np.clip(curve[:, 0], 0, self.length[pipe])
        return np.asarray(curve)


def _rows_by(keys: Array) -> dict[Any, Array]:
    return dict(pd.Series(keys).groupby(keys, sort=False).indices) if len(keys) else {}
