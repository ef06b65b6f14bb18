"""Gutters and whole streets."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, root
from ...hydraulics.gutters import Gutter
from ...hydraulics.roads import Road
from ...hydraulics.sags import flanking_distance
from ...spec.errors import InputError
from ...spec.settings import GUTTERS
from .given import Given, Results, one

_NEEDS = {
    "uniform": ("x_slope",),
    "composite": ("x_slope", "gutter_w", "gutter_a"),
    "v": ("x_slope", "back_slope"),
    "circular": ("gutter_w",),
    "parabolic": ("x_slope", "street_w"),
}
_SHALLOW = 0.4  # of the diameter: deeper, HEC-22 eq. 5.10 is over 4% above Manning on the whole section


def gutter_of(given: Given) -> Gutter:
    shape = given.gutter or ("composite" if given.gutter_a is not None else "v" if given.back_slope else "uniform")
    given.require(*_NEEDS[shape], by=f"A {shape} gutter")
    given.refuse(*(k for k in ("gutter_w", "gutter_a", "back_slope") if k not in _NEEDS[shape]), by=f"A {shape} gutter")
    columns = (given.long_slope, given.x_slope, given.gutter_n, given.gutter_w, given.gutter_a, given.back_slope)
    return Gutter(np.array([GUTTERS.index(shape)]), *map(one, (*columns, given.street_w and given.street_w / 2)))


def approach(given: Given, section: Gutter) -> Results:
    """The water in a gutter, from its flow or its spread."""
    by_flow = given.one_of("flow", "spread") == "flow"
    depth = section.depth_for(one(given.flow)) if by_flow else section.depth(one(given.spread))
    if np.isnan(depth):
        raise InputError("The circular gutter is over half full, and spills on to the pavement. Give x_slope.")
    flow, spread, area = section.flow_at(depth), section.spread_at(depth), section.area_at(depth)
    note = past_crown(section, spread)
    if given.gutter == "circular" and depth > _SHALLOW * given.gutter_w:
        note += "HEC-22 eq. 5.10 is for shallow flow, and overstates what a gutter this full carries."
    return {"flow": flow, "spread": spread, "depth": depth, "flow_area": area, "velocity": flow / area, "note": note}


def past_crown(section: Gutter, spread: Array) -> str:
    return "The water passes the crown, and the pavement is taken to go on rising. " * bool(spread > section.crown)


def gutter(given: Given) -> Results:
    if given.inner_slope is not None:
        given.one_of("gutter_a", "inner_slope")
        given.require("gutter_w", "x_slope", by="The input inner_slope")
        if given.inner_slope < given.x_slope:
            raise InputError("The input inner_slope is below x_slope. Give the steeper slope as inner_slope.")
        given = given.but(gutter_a=(given.inner_slope - given.x_slope) * given.gutter_w)
    if given.gutter == "median":
        half = gutter_of(given.but(gutter="composite"))
        return _two_sides(given, half, half)
    if given.back_slope and given.gutter in (None, "v") and (given.gutter_w or given.gutter_a is not None):
        front = gutter_of(given.but(gutter="composite", back_slope=None))
        return _two_sides(given, front, replace(front, x_slope=one(given.back_slope), depression=one(0)))
    section = gutter_of(given)
    water = approach(given, section)
    width = section.trough[0]
    return {**water, "frontal": section.frontal(water["depth"], width) if width else None}


def _two_sides(given: Given, front: Gutter, back: Gutter) -> Results:
    """Two gutters that meet at their deepest point."""
    name = given.one_of("flow", "spread")
    measure, inverse = (Gutter.flow_at, Gutter.depth_for) if name == "flow" else (Gutter.spread_at, Gutter.depth)
    wanted = one(given.values[name])
    depth = root(lambda d: measure(front, d) + measure(back, d) - wanted, one(0), inverse(front, wanted))
    flow, spread, area = (f(front, depth) + f(back, depth) for f in (Gutter.flow_at, Gutter.spread_at, Gutter.area_at))
    return {
        "flow": flow, "spread": spread, "depth": depth, "flow_area": area, "velocity": flow / area,
        "road_spread": front.spread_at(depth), "note": past_crown(front, front.spread_at(depth)),
    }  # fmt: skip


def street_capacity(given: Given) -> Results:
    road = Road(gutter_of(given), given.curb_height, given.verge_slope)
    depth = one(given.depth) if given.one_of("flow", "depth") == "depth" else road.depth(one(given.flow))
    flow, area = road.flow(depth), road.area(depth)
    return {
        "flow": flow, "depth": depth, "over_crown": depth - road.gutter.depth(road.gutter.crown), "flow_area": area,
        "velocity": flow / area, "hazard": depth * flow / area,
        "note": "The water is over the curb, on verges that are given the gutter's n." * bool(depth > road.curb_height),
    }  # fmt: skip


def flanking_inlets(given: Given) -> Results:
    depth, curve_k = given.depth, given.curve_k
    if given.one_of("depth", "spread") == "spread":
        given.require("x_slope", by="A depth from the spread")
        depth = given.spread * given.x_slope
    else:
        given.refuse("x_slope", by="A given depth")
    if given.one_of("curve_k", "curve_length") == "curve_length":
        given.require("grade_change", by="K from the curve's length")
        curve_k = given.curve_length / (100 * given.grade_change)
    else:
        given.refuse("grade_change", by="A given curve_k")
    distance = flanking_distance(depth, curve_k)
    beyond = bool(given.curve_length and distance > given.curve_length / 2)
    return {"distance": distance, "depth": depth, "curve_k": curve_k,
            "note": "This is past the end of the curve, where the equation does not hold." * beyond}  # fmt: skip
