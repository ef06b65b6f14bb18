"""Ditches, the shear on their linings, and culverts."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...hydraulics import channel
from ...hydraulics.conduit import Conduit
from ...hydraulics.culvert import ENTRANCE_K, Headwater, inlet_control, outlet_control
from ...hydraulics.friction import GRAVITY
from ...hydraulics.passage import gradually_varied
from ...hydraulics.varied import Profile, Reach
from ...spec.errors import InputError
from ...spec.fields import ENTRANCES, LININGS
from .given import Given, Results, generic_standard
from .section import conduit_of, dimensions


def _uniform(given: Given) -> tuple[Conduit, Array, Results]:
    """The channel, its normal depth, and what both calculators say of that flow."""
    given.require(*dimensions(given), by=f"The {given.shape} shape")
    conduit = conduit_of(given)
    depth = conduit.normal_depth(np.array([given.flow]), np.array([given.slope]))
    if np.isnan(depth).any():
        raise InputError("The water would be more than 20 m deep. Check the flow, or widen the channel.")
    wet = conduit.wet(depth)
    velocity = given.flow / wet.area
    froude = velocity / np.sqrt(GRAVITY * wet.area / wet.top)
    return conduit, depth, {"depth": depth, "velocity": velocity, "top_width": wet.top, "froude": froude}


def ditch(given: Given) -> Results:
    if given.width is None and given.shape != "triangular":
        given.require(*dimensions(given)[1:], by=f"The {given.shape} shape")
        # Economical sections are all alike, so their flow grows as the depth to the power 8/3.
        bed = channel.economical_bed(np.ones(1), np.array([given.side_slope or 0.0]))
        unit_flow = conduit_of(given.but(width=bed)).flow(np.ones(1), np.array([given.slope]))
        given = given.but(width=bed * (given.flow / unit_flow) ** (3 / 8))
    conduit, depth, results = _uniform(given)
    critical = conduit.critical_depth(np.array([given.flow]))
    bank = np.maximum(np.maximum(depth, critical) + given.channel_freeboard, given.min_channel_depth)
    lining = channel.least_lining(results["velocity"], given.grass_velocity, given.matting_velocity)
    return {
        **results,
        "width": given.width,
        "d_critical": critical,
        "bank_depth": bank,
        "bank_width": conduit.wet(bank).top,
        "lining": LININGS[lining.item()],
        "note": "The flow is supercritical, so the freeboard is over critical depth." * bool(critical > depth),
    }


def channel_shear(given: Given) -> Results:
    conduit, depth, results = _uniform(given)
    radius, top = conduit.wet(depth).radius, results["top_width"]
    greatest = bed = channel.bed_shear(depth, given.slope)
    results.update(bed_shear=bed, mean_shear=channel.bed_shear(radius, given.slope))
    results["side_shear"] = bed * channel.side_factor(np.array([given.side_slope or 0.0]))
    if given.bend_radius is not None:
        factor = channel.bend_factor(given.bend_radius, top)
        greatest = bed * factor
        results.update(bend_k=factor, bend_shear=greatest, protect=channel.protected_length(radius, given.n))
        if results["froude"] < 1:
            results["superelevation"] = channel.superelevation(results["velocity"], top, given.bend_radius)
        else:
            results["note"] = "The flow is supercritical: waves, and no formula, set the level in the bend."
    results["design_shear"] = needed = given.safety_factor * greatest
    if given.permissible_shear is not None:
        results["verdict"] = "stable" if given.permissible_shear >= needed else "unstable"
    return results


def culvert(given: Given) -> Results:
    given = given.but(shape="box" if given.entrance.startswith("box") else "circular")
    given.require(*dimensions(given)[1:], by="A box culvert")
    if given.one_of("diameter", "allowed_headwater") == "diameter":
        given.refuse("diameters", by="A culvert with a diameter")
        sizes = np.array([given.diameter])
    else:
        generic = generic_standard(given.units.system)
        sizes = np.unique(given.diameters or [d for d in generic.diameters if d >= generic.min_culvert - 1e-9])

    each, entrance = np.ones(len(sizes)), np.full(len(sizes), ENTRANCES.index(given.entrance))
    reach = Reach.of(conduit_of(given.but(diameter=sizes)), given.flow * each, given.length * each, given.slope * each)
    water = gradually_varied(reach, given.tailwater_depth * each, each, "critical")
    k = ENTRANCE_K[entrance] if given.loss_k is None else given.loss_k * each
    headwater = Headwater(
        inlet_control(reach.conduit, reach.flow, reach.slope, entrance),
        outlet_control(water.depth_in, water.velocity_in, water.fast, k),
    )
    passes = headwater.depth <= (given.allowed_headwater or np.inf)
    if not passes.any():
        least = given.units.show(float(headwater.depth.min()), "length")
        raise InputError(f"No size has a headwater under {least}. Allow more, or add barrels or larger diameters.")
    at = int(passes.argmax())
    profile = Profile(reach, water.depth_out, np.nan * each)
    return {
        "diameter": sizes[at],
        "headwater": headwater.depth[at],
        "control": "outlet" if headwater.outlet[at] > headwater.inlet[at] else "inlet",
        "hw_inlet": headwater.inlet[at],
        "hw_outlet": headwater.outlet[at],
        "hw_ratio": headwater.depth[at] / sizes[at],
        "loss_k": k[at],
        "d_critical": reach.critical[at],
        "v_outlet": reach.velocity(profile.depth(reach.length, profile.swept))[at],
        "note": "The barrel is entered supercritically, so the outlet has no control." * bool(water.fast[at]),
    }
