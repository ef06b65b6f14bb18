"""The standard's criteria, checked against a network as it stands."""

from __future__ import annotations

import numpy as np

from ..analysis.conduits import Materials, conduit_of, entrances, is_ditch, missing_size
from ..analysis.pumped import high_water
from ..analysis.stream import METHOD_NAMES, loss_methods
from ..arrays import Array, greatest, leader, least, mask_of, stepped, total
from ..network.findings import Findings
from ..network.graph import reachable
from ..network.limits import SLACK, Limits
from ..network.model import Network
from ..network.table import Table, withheld
from ..spec.resolved import Settings
from .daylight import check_outlets, minimum_cover
from .drops import required_drop

SURVEY = 0.005  # m: a smaller step between inverts is the rounding of a survey
LEVELED = 0.0005  # m: a drop this near its minimum meets it, since inverts are given to the millimeter
VERTICAL = 0.5  # a steeper slope is more often a slip in the data than a real pipe: our own limit


def measure_levels(network: Network, settings: Settings) -> Array:
    """Set slopes, cover and the structures' floors from the pipes' inverts. Returns each pipe's greatest depth."""
    pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
    pipes.slope = network.slope
    deepest = network.ground.height_over(pipes.invert_up, pipes.invert_dn)[1]
    buried = ~is_ditch(pipes) & ~network.pumped & ~network.siphon
    pipes.cover = np.where(buried, minimum_cover(network, required_cover(pipes, settings)), np.nan)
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
    """What is wrong under any standard. `measure_levels` comes first.

    These look for faults in the values that are there. The criteria report those that are missing.
    """
    pipes, size, limits = network.pipes, len(network.nodes), Limits(network.pipes, findings)

    def look_for(code: str, value: Array, limit: float, among: Array | bool = True) -> None:
        limits.over(code, value, limit, applies=among & ~np.isnan(value))

    findings.add("adverse_slope", pipes, pipes.slope <= 0, value=pipes.slope)
    look_for("near_vertical", pipes.slope, VERTICAL, pipes.governs == "")
    look_for("above_rim", _above_ground(network), SURVEY)
    # An overflow starts high by design, so only the lowest way out must be below the pipes that enter.
    way_out, lifted = least(pipes.up, pipes.invert_up, size), network.is_pump
    step = pipes.invert_up - least(pipes.dn, pipes.invert_dn, size)[pipes.up]
    # Where another pipe enters high enough, the one that ends low is at fault.
    fed = greatest(pipes.dn, pipes.invert_dn, size) >= way_out - SURVEY
    look_for("invert_rises", step, SURVEY, (pipes.invert_up == way_out[pipes.up]) & ~(fed | lifted)[pipes.up])
    look_for("ends_low", way_out[pipes.dn] - pipes.invert_dn, SURVEY, (fed & ~lifted)[pipes.dn])

    # 300 mm after 12 inches is no smaller, and neither are several barrels that add up.
    bore = np.where(network.pumped | network.siphon, np.nan, _bores(pipes))
    widest, together = (greatest(pipes.dn, value, size)[pipes.up] for value in (bore, bore * pipes.barrels**0.5))
    shrinks = (bore < 0.98 * widest) & (bore * pipes.barrels**0.5 < 0.98 * together)
    shrinks &= (network.leaving[pipes.up] == 1) & ~lifted[pipes.up] & (pipes.shape == "circular")
    findings.add("size_shrinks", pipes, shrinks, value=bore, limit=widest)


def required_cover(pipes: Table, settings: Settings) -> Array:
    """From the ground to the outside of each pipe. `design` lays to it, and `check_levels` judges by it."""
    return np.select([is_ditch(pipes), entrances(pipes) >= 0], [0.0, settings.culvert_cover], settings.min_cover)


def lacks_ground(network: Network) -> Array:
    """The pipes along which some of the ground is unknown. An outfall needs none, since a pipe may daylight there."""
    ground, pipes = network.ground, network.pipes
    unknown = np.isnan(ground.level)
    unknown[ground.last[network.is_outfall[pipes.dn]]] = False
    return np.asarray(total(ground.pipe, unknown, len(pipes)) > 0)


def check_levels(network: Network, settings: Settings, findings: Findings) -> None:
    """What the ground and the inverts alone can tell."""
    pipes, limits = network.pipes, Limits(network.pipes, findings)
    deepest = measure_levels(network, settings)
    check_data(network, findings)
    in_the_air = _above_ground(network) > SURVEY
    limits.under("min_cover", pipes.cover, required_cover(pipes, settings), in_the_air, applies=~is_ditch(pipes))
    limits.over("max_depth", deepest, settings.max_depth, applies=True)
    # Under a gap in the ground, the part that is known may pass and the rest fail.
    gaps = lacks_ground(network)
    findings.not_checked("min_cover", pipes, gaps & ~is_ditch(pipes))
    findings.not_checked("max_depth", pipes, gaps)
    check_outlets(network, settings, findings)
    drop = network.nodes.drop
    Limits(network.nodes, findings).over("drop_manhole", drop, settings.drop_manhole, applies=~np.isnan(drop))


def check_drops(network: Network, settings: Settings, findings: Findings) -> None:
    """Each pipe must enter a structure `min_drop` above the lowest way out. The finding is for the worst of them."""
    pipes, nodes = network.pipes, network.nodes
    if not any(drop for _, drop in settings.min_drop):
        return
    required = required_drop(network, settings)
    drop = pipes.invert_dn - least(pipes.up, pipes.invert_up, len(nodes))[pipes.dn]
    short = np.where(required > 0, required - drop, np.nan)
    worst = leader(pipes.dn, short, len(nodes))
    broken = (worst >= 0) & (short[worst] > LEVELED)
    findings.add("min_drop", nodes, broken, pipe=pipes.id[worst], value=drop[worst], limit=required[worst])
    findings.not_checked("min_drop", nodes, mask_of(pipes.dn[(required > 0) & np.isnan(drop)], len(nodes)))


def check_pipes(network: Network, settings: Settings, findings: Findings) -> None:
    """Sizes, slopes, capacities and velocities. A culvert is judged by its headwater, and not by its capacity."""
    pipes, conduit, limits = network.pipes, conduit_of(network.pipes, settings), Limits(network.pipes, findings)
    culvert = entrances(pipes) >= 0
    buried = ~(conduit.is_open | culvert)

    def by_size(steps: list[tuple[float, float]]) -> Array:
        """A limit that varies with the size is unknown where the size is."""
        return np.where(np.isnan(pipes.diameter) & (len(steps) > 1), np.nan, stepped(steps, conduit.rise))

    limits.under("min_diameter", _bores(pipes), settings.min_diameter, applies=buried)
    limits.under("min_force_main", pipes.diameter, settings.min_force_main, applies=network.pumped)
    limits.over("max_spacing", pipes.length, by_size(settings.max_spacing), applies=buried)

    flow, uphill, flat = np.abs(pipes.q_design), pipes.slope <= 0, pipes.slope < settings.min_slope
    limits.under("min_slope", pipes.slope, settings.min_slope, uphill, applies=True)
    at_full_bore = (settings.cleansing == "full") | np.isnan(pipes.q_peak)
    limits.under(
        "min_velocity", pipes.q_full / conduit.full.area, settings.min_velocity, uphill | flat, applies=at_full_bore
    )
    limits.over("capacity", flow, pipes.q_full, uphill, applies=~culvert)
    fill = by_size(settings.max_fill)
    limits.over("max_fill", pipes.fill, fill, flow > pipes.q_full, applies=buried & ~(fill >= 1))
    speed = np.abs(pipes.velocity)
    limits.over("max_velocity", speed, Materials(pipes, settings).scouring_velocity, applies=True)
    if settings.outlet_velocity:
        limits.over("outlet_velocity", speed, by_size(settings.outlet_velocity), applies=network.is_outfall[pipes.dn])
    if settings.loss_velocity:
        lossless = loss_methods(network, settings)[pipes.up] == METHOD_NAMES.index("none")
        limits.over("loss_velocity", speed, settings.loss_velocity, applies=lossless & buried)


def required_freeboard(network: Network, settings: Settings) -> Array:
    """For each structure. A junction has no opening, and an outfall's level is not the network's to set.

    The end of a ditch needs the ditch's freeboard.
    """
    pipes, size, ditch = network.pipes, len(network.nodes), is_ditch(network.pipes)
    lossless = loss_methods(network, settings) == METHOD_NAMES.index("none")
    without = max(settings.freeboard, settings.freeboard_no_losses or 0.0)
    freeboard = np.where(lossless, without, settings.freeboard).astype(float)
    freeboard[network.nodes.kind == "junction"] = np.nan
    freeboard[total(pipes.up, entrances(pipes) >= 0, size) > 0] = settings.freeboard
    freeboard[pipes.up[ditch]] = freeboard[pipes.dn[ditch]] = settings.channel_freeboard
    return np.where(network.is_outfall, np.nan, freeboard)


def check_water(network: Network, settings: Settings, findings: Findings) -> None:
    """Flooding and freeboard. Nothing passes without a water elevation, even where it has no limit."""
    nodes, pipes, needed = network.nodes, network.pipes, required_freeboard(network, settings)
    nodes.hgl = np.where(withheld(nodes), nodes.hgl, np.fmax(nodes.hgl, high_water(network)))
    nodes.freeboard = nodes.rim - nodes.hgl
    has_limit, is_dry = ~np.isnan(needed), nodes.hgl <= nodes.invert + SLACK
    floods = has_limit & ~is_dry & (nodes.freeboard < -SLACK)
    findings.add("flooding", nodes, floods, value=-nodes.freeboard)
    low = has_limit & ~is_dry & (nodes.freeboard < needed - SLACK)
    findings.add("freeboard", nodes, low, floods, value=nodes.freeboard, limit=needed)

    # Water that rests on a free outlet assumed below may really stand higher.
    assumed = mask_of(pipes.up[findings.found("assumed_level", pipes)], len(nodes))
    unknown = has_limit & (np.isnan(nodes.freeboard) | assumed) & (nodes.drains_to >= 0)
    by_gravity = mask_of(np.r_[pipes.up[~network.pumped], pipes.dn[~network.pumped]], len(nodes))
    findings.not_checked("flooding", nodes, unknown | (by_gravity & np.isnan(nodes.hgl)))
    findings.not_checked("freeboard", nodes, unknown)
    if settings.max_surcharge is None:  # with a limit, that is what is not checked
        findings.not_checked("surcharge", pipes, ~network.pumped & np.isnan(pipes.hgl_up + pipes.hgl_dn))


def check_splits(network: Network, findings: Findings) -> None:
    """Below a split that was not solved, the flows of the pipes on its loop are approximate and pass nothing."""
    pipes, nodes = network.pipes, network.nodes
    if (unsolved := findings.found("unbalanced", nodes)).any():
        doubtful = reachable(pipes.up, pipes.dn, unsolved)[pipes.up] & network.on_loop
        findings.not_checked("capacity", pipes, doubtful, explained=True)
        findings.not_checked("flooding", nodes, mask_of(pipes.up[doubtful], len(nodes)), explained=True)
