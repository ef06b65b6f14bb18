"""What sanitary and combined sewers must also meet: cleansing, basements, siphons and pumps."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import conduit_of
from ..arrays import Array, least, mask_of
from ..hydraulics.cleansing import slope_for_shear, slope_for_velocity
from ..hydraulics.conduit import Conduit
from ..hydraulics.friction import WATER_WEIGHT
from ..network.findings import Findings
from ..network.ground import Ground
from ..network.limits import SLACK, Limits
from ..network.model import Network
from ..spec.resolved import Settings
from .lamp_holes import check_lamp_holes

QUARTER_FULL = 0.1535  # A/D² of a circle at d/D = 0.25. Less flow than fills the smallest pipe so far is our trickle
_DAILY = {"minimum": "q_min", "average": "q_average", "peak": "q_peak"}


def cleansing_slope(conduit: Conduit, flow: Array, settings: Settings) -> Array:
    """The least slope by the `cleansing` rule, at this daily flow. Where there is none, the rule is at full bore."""
    radius = conduit.full.radius
    full = conduit.law.slope(radius, np.asarray(settings.min_velocity), conduit.roughness)
    if settings.cleansing == "full":
        return full
    if settings.cleansing == "velocity":
        slope = slope_for_velocity(conduit, flow, settings.min_velocity)
    else:
        shear = WATER_WEIGHT * radius * full if settings.cleansing == "equal" else settings.min_shear
        slope = slope_for_shear(conduit, flow, shear)
    return np.where(flow > 0, slope, full)


def self_cleansing_slope(conduit: Conduit, daily: Array, peak: Array, settings: Settings) -> Array:
    """The minimum slope that `design` gives for the `cleansing` rule and for `peak_velocity`.

    A trickle would need a steep, deep pipe to reach `peak_velocity`, so it is left to a warning and a flush.
    """
    slope = cleansing_slope(conduit, daily, settings)
    if not settings.peak_velocity or settings.system == "storm":
        return slope
    trickle = settings.peak_velocity * QUARTER_FULL * settings.min_diameter**2
    for_peak = slope_for_velocity(conduit, peak, settings.peak_velocity) * (peak >= trickle)
    return np.asarray(np.maximum(slope, for_peak))


def highest_crown(network: Network, ground: Ground, settings: Settings) -> Array:
    """At each of the ground's samples, the crown that still serves the basements, or inf."""
    level = ground.level - settings.basement_depth if settings.basement_depth else np.full(len(ground.level), np.inf)
    level[ground.first] = np.fmin(level[ground.first], network.nodes.basement[network.pipes.up])
    return np.asarray(level - settings.basement_drop)


def check_sewers(network: Network, settings: Settings, findings: Findings) -> None:
    if settings.system != "storm":
        _check_cleansing(network, settings, findings)
    _check_basements(network, settings, findings)
    check_lamp_holes(network, settings, findings)
    if network.is_pump.any() or network.siphon.any() or network.pumped.any():
        _check_pressure_pipes(network, settings, findings)


def _check_basements(network: Network, settings: Settings, findings: Findings) -> None:
    pipes = network.pipes
    serves = (bool(settings.basement_depth) | ~np.isnan(network.nodes.basement[pipes.up])) & ~network.pumped
    if serves.any():
        ground = network.ground
        room = Ground(ground.count, ground.along, highest_crown(network, ground, settings))
        excess = pipes.diameter - room.height_over(pipes.invert_up, pipes.invert_dn)[0]
        Limits(pipes, findings).over("basement", excess, 1e-4, applies=serves)


def _check_pressure_pipes(network: Network, settings: Settings, findings: Findings) -> None:
    pipes, nodes, limits = network.pipes, network.nodes, Limits(network.pipes, findings)
    full = np.where(np.isnan(pipes.diameter), np.nan, conduit_of(pipes, settings).full.area)
    speed = np.abs(pipes.q_design) / full
    one_barrel = np.where(pipes.q_peak > 0, daily_flow(network, settings), pipes.q_design) * pipes.barrels / full
    pressed = (network.pumped | network.siphon) & ~np.isnan(speed)
    pipes.velocity, pipes.fill = np.where(pressed, speed, pipes.velocity), np.where(pressed, 1.0, pipes.fill)
    pipes.regime[pressed], pipes.q_full[pressed] = "surcharged", np.nan
    limits.under("siphon_velocity", one_barrel, settings.siphon_velocity, applies=network.siphon)
    limits.under("min_main_velocity", speed, settings.min_main_velocity, applies=network.pumped)
    limits.over("max_main_velocity", speed, settings.max_main_velocity, applies=network.pumped)

    lift = least(pipes.up, pipes.invert_up, len(nodes)) - least(pipes.dn, pipes.invert_dn, len(nodes))
    findings.add("lift_station", nodes, network.is_pump & nodes.is_filled("kind"), flow=nodes.pump_rate, lift=lift)


def daily_flow(network: Network, settings: Settings) -> Array:
    return np.asarray(network.pipes.columns[_DAILY[settings.cleansing_flow]])


def _check_cleansing(network: Network, settings: Settings, findings: Findings) -> None:
    pipes, nodes, limits = network.pipes, network.nodes, Limits(network.pipes, findings)
    conduit, by_gravity = conduit_of(pipes, settings), ~(network.siphon | network.pumped)
    flow = daily_flow(network, settings)
    is_known = by_gravity & ~np.isnan(flow + pipes.q_full + pipes.slope)
    flow = np.nan_to_num(flow)
    slope = np.where(is_known, pipes.slope, np.nan)
    uphill = slope <= 0  # which has a finding of its own

    def velocity_at(flow: Array) -> Array:
        return np.where(is_known, conduit.uniform(flow, np.nan_to_num(slope))[1], np.nan)

    pipes.v_cleanse = velocity_at(flow)
    flushed = np.maximum(flow, settings.min_flow)
    if settings.cleansing != "full":
        needed = cleansing_slope(conduit, flushed, settings)
        limits.under("cleansing", np.maximum(slope, 0), needed, uphill, applies=by_gravity)
    if settings.daily_velocity:
        limits.under("daily_velocity", velocity_at(flushed), settings.daily_velocity, uphill, applies=by_gravity)
    if settings.peak_velocity:
        at_peak = np.where(by_gravity, np.abs(pipes.velocity), np.nan)
        limits.under("peak_velocity", at_peak, settings.peak_velocity, uphill, applies=by_gravity)

    # `min_flow` stands for a flush, which a head pipe that cannot cleanse itself then really needs.
    own = settings.but(cleansing="velocity") if settings.cleansing == "full" else settings
    silts = (slope > 0) & ((slope < cleansing_slope(conduit, flow, own) * (1 - SLACK)) | (flow == 0))
    heads = np.bincount(pipes.dn, minlength=len(nodes))[pipes.up] == 0
    findings.add("flushing", nodes, mask_of(pipes.up[heads & silts], len(nodes)))
