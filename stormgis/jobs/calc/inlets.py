"""One inlet: on grade, in a sag or in a ditch."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...hydraulics.capture import frontal_capture, grate_efficiency, opening_efficiency, side_capture
from ...hydraulics.gutters import Gutter
from ...hydraulics.inlets import Inlets
from ...hydrology.runoff import rational_factor
from ...spec.errors import InputError, suggestion
from ...spec.inlets import KEYS, require_whole
from ...spec.units import FOOT
from .given import Given, Results, generic_standard, one
from .gutters import approach, gutter_of, past_crown
from .uniform import pipe

_SECTION = ("gutter", "x_slope", "gutter_w", "gutter_a", "back_slope", "street_w")
_IN_THE_OPEN = Gutter(np.zeros(1, int), *np.full((7, 1), np.nan))
_WIDE_BED = 0.01  # the cross slope that HEC-22 suggests where a ditch's bed is wider than its grate


def _entry(given: Given) -> dict[str, Any]:
    """Dimensions that are given win over those of the catalogue's type."""
    own = {key: given.values[key] for key in KEYS if not given.missing(key)}
    if given.one_of("inlet_type", "kind") == "kind":
        return own
    catalogue = generic_standard("si").inlet_types
    if (name := given.inlet_type.lower()) not in catalogue:
        raise InputError(f"Input inlet_type: '{name[:60]}' is not in the catalogue. {suggestion(name, catalogue)}")
    return {**catalogue[name], **own}


def _inlet(entry: dict[str, Any], clogging: float = 0.0) -> Inlets:
    require_whole(entry, "The inlet")
    return Inlets.of({"": entry}, np.array([""]), one(None), one(clogging))


def _on_grade(entry: dict[str, Any]) -> Inlets:
    """The height of an opening and the width of a slot play no part on grade."""
    unused = {"curb": "opening_height", "combination": "opening_height", "slotted": "slot_width"}.get(entry["kind"])
    inlet = _inlet({unused: np.nan, **entry} if unused else entry)
    if not inlet.works_on_grade:
        remedy = "Give grate_k." if inlet.rated else "Choose another kind."
        raise InputError(f"This inlet has no rating on grade. {remedy}")
    return inlet


def _in_sag(entry: dict[str, Any], clogging: float) -> Inlets:
    inlet = _inlet(entry, clogging)
    if not inlet.works_in_sag:
        raise InputError(
            f"This inlet has no rating in a sag. Give {'perimeter and open_area' if inlet.rated else 'open_ratio'}."
        )
    return inlet


def inlet_on_grade(given: Given) -> Results:
    section, entry = gutter_of(given), _entry(given)
    results = approach(given, section)
    flow, depth = results["flow"], results["depth"]
    if length := {"curb": "opening_length", "combination": "opening_length", "slotted": "length"}.get(entry["kind"]):
        results["total_length"] = _on_grade({length: 1.0, **entry}).total_length(section, flow, depth)
        if entry["kind"] != "combination":
            entry.setdefault(length, results["total_length"].item())
        if entry.get(length, 0) >= 10 * FOOT * (1 - 1e-9):
            results["note"] += " HEC-22 warns that its equation overrates openings of 10 ft (3 m) or more."
    inlet = _on_grade(entry)
    captured = inlet.on_grade(section, flow)
    if inlet.length:
        left = flow
        if (ahead := inlet.opening_length - inlet.length) > 0:
            results["q_opening"] = flow * opening_efficiency(ahead, results["total_length"])
            left = flow - results["q_opening"]
        shares = inlet.grate_shares(section, left, section.depth_for(left))
        results.update(zip(("frontal", "rf", "rs"), shares), splash_velocity=inlet.splash_velocity)
    return {**results, **_division(flow, captured), "note": results["note"].strip()}


def _division(flow: Array, captured: Array) -> Results:
    bypass = np.where(flow - captured < 1e-9 * flow, 0.0, flow - captured)
    return {"q_capture": captured, "q_bypass": bypass, "efficiency": captured / flow}


def inlet_in_sag(given: Given) -> Results:
    inlet, known = _in_sag(_entry(given), given.clogging), given.one_of("flow", "depth", "spread")
    section = _IN_THE_OPEN
    if known == "spread" or len(given.missing(*_SECTION)) < len(_SECTION):
        given.require("x_slope", by="An inlet in a gutter")
        section = gutter_of(given)
    if known == "flow":
        flow = one(given.flow)
        depth = inlet.pond(section, flow)
    else:
        depth = one(given.depth) if known == "depth" else section.depth(one(given.spread))
        flow = inlet.swallow(section, depth)
    if np.isinf(depth):
        raise InputError("The inlet is wholly blocked, and takes nothing at any depth. Give a clogging below 1.")
    grate, opening = inlet.parts(section)
    weir, orifice = (opening if not grate.orifice else grate).flows(depth)
    spread = section.spread_at(depth)
    return {
        "flow": flow, "depth": depth, "spread": spread, "q_weir": weir, "q_orifice": orifice,
        "mean_depth": grate.mean_depth(depth) if inlet.length else None,
        "q_opening": np.minimum(*opening.flows(depth)) if inlet.length and opening.weir else None,
        "regime": "weir" if weir <= orifice else "orifice", "note": past_crown(section, spread).strip(),
    }  # fmt: skip


def inlet_spacing(given: Given) -> Results:
    section = gutter_of(given)
    results = approach(given, section)
    captured = _on_grade(_entry(given)).on_grade(section, results["flow"])
    runoff = rational_factor(given.units, given.exact_rational) * given.runoff_c * given.intensity * given.drained_width
    first, spacing, most = results["flow"] / runoff, captured / runoff, given.max_spacing or np.inf
    return {
        **results, **_division(results["flow"], captured), "first": np.minimum(first, most),
        "spacing": np.minimum(spacing, most), "governs": "max_spacing" if most < spacing else "spread",
    }  # fmt: skip


def ditch_inlet(given: Given) -> Results:
    entry = _entry(given if given.inlet_type else given.but(kind="grate"))
    if entry["kind"] != "grate":
        raise InputError(f"The type {given.inlet_type} is not one of HEC-22's plain grates. Choose one that is.")
    inlet, bed = _inlet(entry), given.bed_width
    channel = {"flow": given.flow, "slope": given.long_slope, "n": given.n, "side_slope": given.side_slope}
    channel.update(shape="trapezoidal" if bed else "triangular", width=bed or None, barrels=1, friction="manning")
    water = pipe(Given(channel, given.units))
    frontal = np.minimum(inlet.width / (bed + water["depth"] * given.side_slope), 1)
    x_slope = _WIDE_BED if bed > inlet.width * (1 + 1e-9) else 1 / given.side_slope
    rf = frontal_capture(water["velocity"], inlet.splash_velocity)
    rs = side_capture(water["velocity"], one(x_slope), inlet.length)
    pond = replace(inlet, clogging=one(given.clogging)).pond(_IN_THE_OPEN, one(given.flow))
    return {
        "depth": water["depth"], "velocity": water["velocity"], "frontal": frontal, "rf": rf, "rs": rs,
        "splash_velocity": inlet.splash_velocity, "pond_depth": pond, "berm_height": pond + given.freeboard,
        **_division(one(given.flow), given.flow * grate_efficiency(frontal, rf, rs)),
        "note": "The berm's height needs open_ratio." * bool(np.isnan(pond)),
    }  # fmt: skip
