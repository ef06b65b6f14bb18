"""What inlets take, on grade and in a sag.

Every kind is made of a grate, an opening, or both. A slot is an opening on grade and a grate in a sag. A rated
grate has its K on grade, and in a sag is an opening that lies flat. A part that is absent has no size.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arrays import Array, ratio, root
from ..spec.units import FOOT
from . import capture
from .friction import GRAVITY
from .gutters import Gutter
from .sags import Grate, Opening

_ROOT_2G = (2 * GRAVITY) ** 0.5
_CHARLOTTE_WEIR = 3.3 * FOOT**0.5  # its eq. 4.8, in SI
_LONG_OPENING = 12 * FOOT * (1 + 1e-9)


@dataclass(frozen=True)
class Inlets:
    """`size` ranks the types, and is infinite for one that is never proposed. `clogging` counts only in a sag."""

    clogging: Array
    grate_k: Array
    size: Array
    rated: Array
    hec22: Array
    length: Array
    width: Array
    splash_velocity: Array
    open_area: Array
    slot_length: Array
    perimeter: Array
    opening_length: Array
    opening_height: Array
    depression: Array
    depression_w: Array
    throat_angle: Array

    @classmethod
    def of(cls, catalogue: Mapping[str, Mapping[str, Any]], names: Array, grate_k: Array, clogging: Array) -> Inlets:
        """A name that is not in the catalogue works nowhere. `grate_k` serves rated grates, over their own."""
        position = {name: at for at, name in enumerate(catalogue)}
        at = np.fromiter((position.get(name, -1) for name in names), int, len(names))
        rows = [*map(_row, catalogue.values()), {"size": np.inf}]
        columns = {key.name: np.array([row.get(key.name, 0.0) for row in rows], float)[at] for key in fields(cls)}
        rated = columns["rated"] > 0
        k = np.where(rated & (grate_k > 0), grate_k, columns["grate_k"])
        return cls(**{**columns, "clogging": np.nan_to_num(clogging) + np.zeros(len(at)), "grate_k": k,
                      "rated": rated, "hec22": columns["hec22"] > 0})  # fmt: skip

    def take(self, which: Array) -> Inlets:
        return Inlets(*(getattr(self, column.name)[which] for column in fields(self)))

    @property
    def works_on_grade(self) -> Array:
        return np.asarray(self.hec22 | (self.grate_k > 0))

    @property
    def works_in_sag(self) -> Array:
        return np.asarray(~np.isnan(self.open_area) & (self.open_area + self.opening_length > 0))

    def on_grade(self, gutter: Gutter, flow: Array) -> Array:
        """The flow that is captured. An opening counts only where it is upstream of any grate."""
        depth, captured = gutter.depth_for(flow), np.zeros(len(flow))
        if self.rated.any():
            head = gutter.mean_slope(depth) * gutter.spread_at(depth)
            captured = np.minimum(capture.rated_capacity(self.grate_k, np.where(self.rated, head, 0.0)), flow)
        ahead = np.maximum(self.opening_length + self.slot_length - self.length, 0) * self.hec22
        if ahead.any():
            swept = flow * capture.opening_efficiency(ahead, self.total_length(gutter, flow, depth)) * (ahead > 0)
            captured, flow = captured + swept, flow - swept
            depth = gutter.depth_for(flow) if (swept * self.length).any() else depth
        if self.length.any():
            captured += flow * capture.grate_efficiency(*self.grate_shares(gutter, flow, depth)) * (self.length > 0)
        return np.where(self.works_on_grade, captured, np.nan)

    def grate_shares(self, gutter: Gutter, flow: Array, depth: Array) -> tuple[Array, Array, Array]:
        """Eo, Rf and Rs, for a flow of this depth."""
        velocity = ratio(flow, gutter.area_at(depth))
        side = capture.side_capture(velocity, gutter.mean_slope(depth), self.length)
        return gutter.frontal(depth, self.width), capture.frontal_capture(velocity, self.splash_velocity), side

    def total_length(self, gutter: Gutter, flow: Array, depth: Array) -> Array:
        """Of an opening that takes all. Se = Sx + (a/W) Eo, for the gutter's depression and the inlet's own."""
        slope = gutter.mean_slope(depth)
        for width, depression in (gutter.trough, (self.depression_w, self.depression)):
            if depression.any():
                slope = slope + ratio(depression, width) * gutter.frontal(depth, width)
        return capture.total_length(flow, gutter.long_slope, gutter.n, slope)

    def swallow(self, gutter: Gutter, depth: Array) -> Array:
        """The flow that a sag takes at this depth at the curb. With no `x_slope`, the inlet stands in the open."""
        endless = depth == np.inf
        flow = _together(*self.parts(gutter), np.where(endless, 1.0, depth))
        return np.where(self.works_in_sag, np.where(endless & (flow > 0), np.inf, flow), np.nan)

    def pond(self, gutter: Gutter, flow: Array) -> Array:
        """The depth at the curb at which a sag takes this flow: infinite if it is wholly blocked."""
        grate, opening = self.parts(gutter)
        (weir, orifice), alone = grate.depths(flow), np.maximum(*opening.depths(flow))
        depth = np.minimum(np.maximum(weir, orifice), alone)
        # The opening helps a grate that is an orifice.
        if len(at := np.flatnonzero((opening.weir > 0) & (depth > weir) & np.isfinite(depth))):
            parts = self.take(at).parts(gutter.take(at))
            depth[at] = root(lambda trial: _together(*parts, trial) - flow[at], weir[at], depth[at])
        return np.where(self.works_in_sag, depth, np.nan)

    def parts(self, gutter: Gutter) -> tuple[Grate, Opening]:
        """In a sag. Clogging covers a share of a grate's width, and leaves clear an opening that is beside one."""
        clear, free, has_grate = 1 - self.clogging, np.isnan(gutter.x_slope), self.length > 0
        edge = self.length * (1 + free) + 2 * self.width * clear
        rise = np.nan_to_num(gutter.depth(self.width) - ratio(gutter.area(self.width), self.width)) * ~free
        grate = Grate(
            _ROOT_2G * (0.37 * edge + 0.31 * self.slot_length * clear),
            _ROOT_2G * np.where(has_grate, 0.67, 0.8) * self.open_area * clear * ~self.rated,
            rise,
        )

        known = ~np.isnan(gutter.x_slope + sum(gutter.trough))
        width, depression = (np.where(known, column, 0.0) for column in gutter.trough)
        length, wings = self.opening_length, 1.8 * np.maximum(width, self.depression_w)
        flush, depressed = 0.37 * length, 0.29 * (length + wings)
        crest = np.where(length > _LONG_OPENING, np.maximum(flush, depressed), depressed)
        weir = _ROOT_2G * np.where(wings * length > 0, crest, flush)
        weir = np.where(self.hec22, weir, _CHARLOTTE_WEIR * (length + self.perimeter))
        area = length * self.opening_height + np.where(self.rated, self.open_area, 0.0)
        clear = np.where(has_grate, 1.0, clear)
        fall = np.where(known, gutter.x_slope, 0.0) * width
        return grate, Opening(
            weir * clear,
            _ROOT_2G * np.where(self.hec22, 0.67, 0.6) * area * clear,
            np.maximum(self.opening_height - self.depression, 0),
            self.opening_height / 2 * np.sin(np.radians(self.throat_angle)) - self.depression + depression * self.rated,
            depression,
            ratio(fall, fall + depression, 1.0),
        )


def _together(grate: Grate, opening: Opening, depth: Array) -> Array:
    """A grate counts alone as a weir, and with the opening as an orifice. The opening alone may take more."""
    (weir, orifice), alone = grate.flows(depth), np.minimum(*opening.flows(depth))
    return np.asarray(np.maximum(np.minimum(weir, orifice + alone), alone))


def _row(entry: Mapping[str, Any]) -> dict[str, Any]:
    """The columns of one entry. Unless it is given, `size` is the length of the edges that water enters by."""
    kind = entry["kind"]
    row = {"rated": kind == "rated", "hec22": kind not in ("rated", "slab_top"), "throat_angle": 90.0, **entry}
    if kind == "slotted":
        row.update(slot_length=entry["length"], length=0.0, open_area=entry["length"] * entry["slot_width"])
    if "grate" in entry:
        share = entry.get("open_ratio", capture.PATTERNS[entry["grate"]][0])
        row["open_area"] = share * entry["length"] * entry["width"]
        row.setdefault("splash_velocity", capture.splash_velocity(entry["grate"], entry["length"]))
    if not entry.get("depression"):
        row["depression_w"] = 0.0
    edges = {"length": 1, "width": 2, "opening_length": 1, "depression_w": 1, "perimeter": 1, "slot_length": 1}
    row.setdefault("size", sum(count * row.get(key, 0.0) for key, count in edges.items()))
    return row
