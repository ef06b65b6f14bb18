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


def highest_crown(network: Network, ground: Ground, settings: Settings) -> Array:
    """At each of the ground's samples, the crown that still serves the basements, or inf."""
    level = ground.level - settings.basement_depth if settings.basement_depth else np.full(len(ground.level), np.inf)
    level[ground.first] = np.fmin(level[ground.first], network.nodes.basement[network.pipes.up])
    return np.asarray(level - settings.basement_drop)


def check_sewers(network: Network, settings: Settings, findings: Findings) -> None:
    _check_cleansing(network, settings, findings)
    pipes, nodes, limits = network.pipes, network.nodes, Limits(network.pipes, findings)
    if settings.basement_depth or not np.isnan(nodes.basement).all():
        ground = network.ground
        room = Ground(ground.count, ground.along, highest_crown(network, ground, settings))
        limits.over("basement", pipes.diameter - room.height_over(pipes.invert_up, pipes.invert_dn)[0], 1e-4)

    if not (network.is_pump.any() or network.siphon.any() or network.pumped.any()):
        return
    full = conduit_of(pipes, settings).full.area
    speed = np.abs(pipes.q_design) / np.where(np.isnan(pipes.diameter), np.nan, full)
    one_barrel = np.where(pipes.q_peak > 0, daily_flow(network, settings), pipes.q_design) * pipes.barrels / full
    pressed = (network.pumped | network.siphon) & ~np.isnan(speed)
    pipes.velocity, pipes.fill = np.where(pressed, speed, pipes.velocity), np.where(pressed, 1.0, pipes.fill)
    pipes.regime[pressed], pipes.q_full[pressed] = "surcharged", np.nan
    limits.under("siphon_velocity", np.where(network.siphon, one_barrel, np.nan), settings.siphon_velocity)
    limits.under("min_main_velocity", np.where(network.pumped, speed, np.nan), settings.min_main_velocity)
    limits.over("max_main_velocity", np.where(network.pumped, speed, np.nan), settings.max_main_velocity)

    lift = least(pipes.up, pipes.invert_up, len(nodes)) - least(pipes.dn, pipes.invert_dn, len(nodes))
    findings.add("lift_station", nodes, network.is_pump & nodes.is_filled("kind"), flow=nodes.pump_rate, lift=lift)


def daily_flow(network: Network, settings: Settings) -> Array:
    return np.asarray(network.pipes.columns[_DAILY[settings.cleansing_flow]])


def _check_cleansing(network: Network, settings: Settings, findings: Findings) -> None:
    pipes, nodes, flow = network.pipes, network.nodes, daily_flow(network, settings)
    if settings.system == "storm" or np.isnan(flow).all():
        return
    conduit, flow, limits = conduit_of(pipes, settings), np.nan_to_num(flow), Limits(pipes, findings)
    slope = np.where((pipes.slope > 0) & ~np.isnan(pipes.q_full) & ~network.siphon, pipes.slope, np.nan)
    pipes.v_cleanse = np.where(np.isnan(slope), np.nan, conduit.uniform(flow, np.nan_to_num(slope))[1])
    flushed = np.maximum(flow, settings.min_flow)
    if settings.cleansing != "full":
        limits.under("cleansing", slope, cleansing_slope(conduit, flushed, settings))
    speed = np.where(np.isnan(slope), np.nan, conduit.uniform(flushed, np.nan_to_num(slope))[1])
    limits.under("daily_velocity", speed, settings.daily_velocity)

    # `min_flow` stands for a flush, which a head pipe that cannot cleanse itself then really needs.
    own = settings.but(cleansing="velocity") if settings.cleansing == "full" else settings
    silts = (slope < cleansing_slope(conduit, flow, own) * (1 - SLACK)) | (~np.isnan(slope) & (flow == 0))
    heads = np.bincount(pipes.dn, minlength=len(nodes))[pipes.up] == 0
    findings.add("flushing", nodes, mask_of(pipes.up[heads & silts], len(nodes)))
