"""The standard's criteria, checked against a network as it stands."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import Materials, conduit_of, entrances, is_ditch, missing_size
from ..analysis.stream import METHOD_NAMES, loss_methods
from ..arrays import Array, greatest, least, stepped, total
from ..network.findings import Findings
from ..network.limits import SLACK, Limits
from ..network.model import Network
from ..network.table import Table
from ..spec.resolved import Settings

SURVEY = 0.005  # m: a smaller step between inverts is the rounding of a survey
VERTICAL = 0.5  # a steeper slope is more often a slip in the data than a real pipe: our own limit


def measure_levels(network: Network) -> Array:
    """Set slopes, cover and the structures' floors from the pipes' inverts. Returns each pipe's greatest depth."""
    pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
    pipes.slope = network.slope
    shallowest, deepest = network.ground.height_over(pipes.invert_up, pipes.invert_dn)
    buried = ~is_ditch(pipes) & ~network.pumped & ~network.siphon
    pipes.cover = np.where(buried, shallowest - pipes.diameter - pipes.wall, np.nan)
    leaving = least(pipes.up, pipes.invert_up, size)
    nodes.derive(
        "invert",
        np.fmin(leaving, least(pipes.dn, pipes.invert_dn, size)),
        ~(nodes.locked & ~np.isnan(nodes.invert)),
    )
    nodes.depth = nodes.rim - nodes.invert
    nodes.drop = greatest(pipes.dn, pipes.invert_dn, size) - leaving
    return deepest


def _bores(pipes: Table) -> Array:
    """The diameter or rise of each closed conduit whose size is known, but for culverts."""
    return np.where(is_ditch(pipes) | (entrances(pipes) >= 0) | (missing_size(pipes) != ""), np.nan, pipes.diameter)


def _above_ground(network: Network) -> Array:
    """How far each pipe's invert stands above the rim of a structure that it meets. An outlet may stand proud."""
    pipes, rim = network.pipes, np.where(network.is_outfall, np.nan, network.nodes.rim)
    return np.asarray(np.fmax(pipes.invert_up - rim[pipes.up], pipes.invert_dn - rim[pipes.dn]))


def check_data(network: Network, findings: Findings) -> None:
    """What is wrong under any standard. `measure_levels` comes first."""
    pipes, size, limits = network.pipes, len(network.nodes), Limits(network.pipes, findings)
    findings.add("adverse_slope", pipes, pipes.slope <= 0, value=pipes.slope)
    limits.over("near_vertical", np.where(pipes.governs == "", pipes.slope, 0), VERTICAL)
    limits.over("above_rim", _above_ground(network), SURVEY)
    # An overflow starts high by design, so only the lowest way out must be below the pipes that enter.
    lowest = pipes.invert_up == least(pipes.up, pipes.invert_up, size)[pipes.up]
    lifted = network.is_pump
    step = (pipes.invert_up - least(pipes.dn, pipes.invert_dn, size)[pipes.up]) * ~lifted[pipes.up]
    # Where another pipe enters high enough, the one that ends low is at fault.
    fed = greatest(pipes.dn, pipes.invert_dn, size) >= least(pipes.up, pipes.invert_up, size) - SURVEY
    limits.over("invert_rises", step * lowest * ~fed[pipes.up], SURVEY)
    fed &= ~lifted
    limits.over(
        "ends_low", (least(pipes.up, pipes.invert_up, size)[pipes.dn] - pipes.invert_dn) * fed[pipes.dn], SURVEY
    )

    # 300 mm after 12 inches is no smaller, and neither are several barrels that add up.
    bore = np.where(network.pumped | network.siphon, np.nan, _bores(pipes))
    widest, together = (greatest(pipes.dn, value, size)[pipes.up] for value in (bore, bore * pipes.barrels**0.5))
    shrinks = (bore < 0.98 * widest) & (bore * pipes.barrels**0.5 < 0.98 * together)
    shrinks &= (network.leaving[pipes.up] == 1) & ~lifted[pipes.up] & (pipes.shape == "circular")
    findings.add("size_shrinks", pipes, shrinks, value=bore, limit=widest)


def required_cover(pipes: Table, settings: Settings) -> Array:
    """From the ground to the outside of each pipe. `design` lays to it, and `check_levels` judges by it."""
    return np.select([is_ditch(pipes), entrances(pipes) >= 0], [0.0, settings.culvert_cover], settings.min_cover)


def check_levels(network: Network, settings: Settings, findings: Findings) -> None:
    """What the ground and the inverts alone can tell."""
    pipes, limits = network.pipes, Limits(network.pipes, findings)
    deepest = measure_levels(network)
    check_data(network, findings)
    limits.under("min_cover", pipes.cover, required_cover(pipes, settings), _above_ground(network) > SURVEY)
    limits.over("max_depth", deepest, settings.max_depth)
    Limits(network.nodes, findings).over("drop_manhole", network.nodes.drop, settings.drop_manhole)


def check_pipes(network: Network, settings: Settings, findings: Findings) -> None:
    """Sizes, slopes, capacities and velocities. A culvert is judged by its headwater, and not by its capacity."""
    pipes, conduit, limits = network.pipes, conduit_of(network.pipes, settings), Limits(network.pipes, findings)
    limits.under("min_diameter", _bores(pipes), settings.min_diameter)
    culvert = entrances(pipes) >= 0
    buried = ~(conduit.is_open | culvert)
    spacing = np.where(~buried, np.inf, stepped(settings.max_spacing, conduit.rise))
    limits.over("max_spacing", pipes.length, spacing)

    flow, uphill, flat = np.abs(pipes.q_design), pipes.slope <= 0, pipes.slope < settings.min_slope
    limits.under("min_slope", pipes.slope, settings.min_slope, uphill)
    at_full_bore = (settings.cleansing == "full") | np.isnan(pipes.q_peak)
    limits.under("min_velocity", pipes.q_full / conduit.full.area, settings.min_velocity * at_full_bore, uphill | flat)
    limits.over("capacity", np.where(culvert, np.nan, flow), pipes.q_full, uphill)
    fill = stepped(settings.max_fill, conduit.rise)
    limits.over("max_fill", np.where((fill < 1) & buried, pipes.fill, np.nan), fill, flow > pipes.q_full)
    speed = np.abs(pipes.velocity)
    limits.over("max_velocity", speed, Materials(pipes, settings).scouring_velocity)
    if settings.outlet_velocity:
        limit = np.where(network.is_outfall[pipes.dn], stepped(settings.outlet_velocity, conduit.rise), np.inf)
        limits.over("outlet_velocity", speed, limit)
    if settings.loss_velocity:
        lossless = loss_methods(network, settings)[pipes.up] == METHOD_NAMES.index("none")
        limits.over("loss_velocity", speed * lossless * buried, settings.loss_velocity)


def required_freeboard(network: Network, settings: Settings) -> Array:
    """For each structure. A junction has no opening, and an outfall's level is not the network's to set.

    The end of a ditch needs the ditch's freeboard.
    """
    pipes, size, ditch = network.pipes, len(network.nodes), is_ditch(network.pipes)
    lossless = loss_methods(network, settings) == METHOD_NAMES.index("none")
    without = settings.freeboard if settings.freeboard_no_losses is None else settings.freeboard_no_losses
    freeboard = np.where(lossless, without, settings.freeboard).astype(float)
    freeboard[network.nodes.kind == "junction"] = np.nan
    freeboard[total(pipes.up, entrances(pipes) >= 0, size) > 0] = settings.freeboard
    freeboard[pipes.up[ditch]] = freeboard[pipes.dn[ditch]] = settings.channel_freeboard
    return np.where(network.is_outfall, np.nan, freeboard)


def check_water(network: Network, settings: Settings, findings: Findings) -> None:
    nodes, needed = network.nodes, required_freeboard(network, settings)
    floods = (nodes.freeboard < -SLACK) & ~np.isnan(needed) & (nodes.hgl > nodes.invert + SLACK)
    findings.add("flooding", nodes, floods, value=-nodes.freeboard)
    low = (nodes.freeboard < needed - SLACK) & (nodes.hgl > nodes.invert + SLACK)
    findings.add("freeboard", nodes, low, floods, value=nodes.freeboard, limit=needed)
