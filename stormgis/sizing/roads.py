"""The road storms: those rarer than the design storm, in which a pavement must stay dry and a sag must drain."""

from __future__ import annotations

import numpy as np

from ..analysis.audit import HIGHEST_HEAD
from ..analysis.conduits import entrances, is_ditch
from ..analysis.driveways import has_crest
from ..analysis.solve import Solution, State
from ..arrays import Array, least, mask_of
from ..network.findings import Findings
from ..network.limits import SLACK, Limits
from ..network.model import Network
from ..spec.resolved import Settings
from .spread import by_class

DESIGN_STORM = 0.0  # as a return period


class RoadRules:
    """Where each rule applies, and in which storm. A period is NaN where its rule does not apply.

    `pavement_period` is by pipe, and the other arrays by structure. An inlet that `may_be_sag` has no field that says
    whether it is one.
    """

    def __init__(self, network: Network, settings: Settings) -> None:
        pipes, nodes = network.pipes, network.nodes
        self._network = network
        classes = np.where(nodes.road_class == "", settings.road_class, nodes.road_class)

        def setting(name: str) -> Array:
            return by_class(settings.values.get(name, {}), classes, settings.return_period)

        takes_rain = settings.system in ("storm", "combined")
        self._ditch = is_ditch(pipes)
        period = setting("dry_pavement")[pipes.up]
        beside_road = takes_rain & (self._ditch | (entrances(pipes) >= 0)) & (period > 0)
        self.pavement_period = np.where(beside_road, period, np.nan)

        self.sag_freeboard = setting("sag_freeboard")
        applies = takes_rain & (network.leaving > 0) & ~np.isnan(self.sag_freeboard)
        # `major` also finds the sags at plain manholes, which are no inlets.
        is_inlet = (nodes.kind == "inlet") | (nodes.area > 0) | (nodes.inflow > 0) | nodes.is_given("sag")
        self.is_sag = applies & is_inlet & nodes_in_sag(nodes.sag, nodes.long_slope)
        self.may_be_sag = applies & (nodes.kind == "inlet") & np.isnan(nodes.sag) & np.isnan(nodes.long_slope)
        self.sag_period = np.where(self.is_sag | self.may_be_sag, np.nan_to_num(setting("sag_period")), np.nan)

    @property
    def periods(self) -> list[float]:
        every = np.concatenate([self.pavement_period, self.sag_period])
        return [float(period) for period in np.unique(every[~np.isnan(every)])]

    def pavement(self) -> Array:
        """At each structure: the field, or else the higher of its rim and the lowest bank of its ditches."""
        pipes, nodes = self._network.pipes, self._network.nodes
        bank = np.where(self._ditch, [pipes.invert_up + pipes.diameter, pipes.invert_dn + pipes.diameter], np.nan)
        lowest_bank = least(np.concatenate([pipes.up, pipes.dn]), bank.ravel(), len(nodes))
        return np.where(np.isnan(nodes.pavement), np.fmax(nodes.rim, lowest_bank), nodes.pavement)

    def highest_water(self, period: float) -> Array:
        """The elevation that each structure allows in this storm, or NaN."""
        pipes, nodes = self._network.pipes, self._network.nodes
        links = self.pavement_period == period
        ends = mask_of(np.concatenate([pipes.up[links], pipes.dn[links & self._ditch]]), len(nodes))
        beside_road = np.where(ends & ~self._network.is_outfall, self.pavement(), np.nan)
        in_sag = np.where(self.is_sag & (self.sag_period == period), nodes.rim - self.sag_freeboard, np.nan)
        return np.asarray(np.fmin(beside_road, in_sag))

    def over_pavement(self, state: State) -> tuple[Array, Array]:
        """How far the water stands over the pavement at each link's entrance, and at each ditch's lower end.

        It is NaN where that is unknown, and −inf where there is no water or no ditch.
        """
        pipes, grade, pavement = self._network.pipes, state.grade, self.pavement()
        stream, water = grade.stream, grade.water
        depth_up, depth_dn = np.where(
            stream.backwards, [water.depth_out, water.depth_in], [water.depth_in, water.depth_out]
        )
        upper = np.maximum(grade.level[pipes.up], np.where(self._ditch, pipes.invert_up + depth_up, -np.inf))
        upper = np.where(depth_up > SLACK, upper - pavement[pipes.up], -np.inf)
        lower = np.where(self._ditch & (depth_dn > SLACK), pipes.invert_dn + depth_dn - pavement[pipes.dn], -np.inf)
        return np.where(stream.system.sound, upper, np.nan), np.where(stream.system.sound, lower, np.nan)


def nodes_in_sag(sag: Array, long_slope: Array) -> Array:
    """By the field `sag`, or where that is empty by a level gutter."""
    return np.asarray(np.where(np.isnan(sag), long_slope == 0, sag == 1))


def road_excess(solution: Solution) -> Array:
    """How far the water at each structure stands over what any road storm allows; zero where it does not."""
    network = solution.system.network
    excess = np.zeros(len(network.nodes))
    if solution.roads:
        rules = RoadRules(network, solution.system.settings)
        for period, state in solution.roads.items():
            excess = np.fmax(excess, state.grade.level - rules.highest_water(period))
            lower = np.where(rules.pavement_period == period, rules.over_pavement(state)[1], np.nan)
            np.fmax.at(excess, network.pipes.dn, lower)
    return excess


def check_roads(network: Network, solution: Solution | None, settings: Settings, findings: Findings) -> None:
    """Record the flows and elevations of the road storms, and check the pavements and the sags in them."""
    pipes, nodes, rules = network.pipes, network.nodes, RoadRules(network, settings)
    if solution:
        pipes.q_over = _over_crest(solution.sizing)
    for period in rules.periods:
        links, in_storm = rules.pavement_period == period, rules.sag_period == period
        sags = rules.is_sag & in_storm
        if not solution:
            findings.not_checked("dry_pavement", pipes, links)
            findings.not_checked("sag_freeboard", nodes, sags)
        elif period not in solution.roads:
            findings.not_checked("dry_pavement", pipes, links, "no_road_storm", period=period)
            findings.not_checked("sag_freeboard", nodes, in_storm, "no_sag_hgl", period=period)
        else:
            state = solution.roads[period]
            storm = period or settings.return_period or np.nan
            _record(network, state, mask_of(pipes.up[links], len(nodes)) | sags, storm)
            # What the audit has withheld in the design storm is no better in a rarer one.
            excess = np.where(np.isnan(pipes.hgl_up), np.nan, np.maximum(*rules.over_pavement(state)))
            Limits(pipes, findings).over("dry_pavement", excess, SLACK, applies=links, period=period)
            freeboard = np.where(np.isnan(nodes.hgl), np.nan, nodes.rim - state.grade.level)
            limit = rules.sag_freeboard
            Limits(nodes, findings).under("sag_freeboard", freeboard + SLACK, limit, applies=sags)
            in_doubt = rules.may_be_sag & in_storm & (freeboard + SLACK < limit)
            findings.not_checked("sag_freeboard", nodes, in_doubt, "unknown_sag")


def _over_crest(state: State) -> Array:
    """The flow over each driveway, and NaN for a link that has none."""
    stream = state.grade.stream
    return np.where(has_crest(stream.system.network) & stream.system.sound, state.runoff.flow - stream.flow, np.nan)


def _record(network: Network, state: State, structures: Array, period: float) -> None:
    pipes, nodes = network.pipes, network.nodes
    nodes.road_storm = np.where(structures, period, nodes.road_storm)
    withheld = np.isnan(nodes.hgl) | (state.grade.level > nodes.rim + HIGHEST_HEAD)
    nodes.hgl_road = np.where(structures & ~withheld, state.grade.level, nodes.hgl_road)
    leaving = structures[pipes.up] & ~np.isnan(pipes.q_design)
    pipes.q_road = np.where(leaving, state.flow, pipes.q_road)
    pipes.q_road_top = np.where(leaving, _over_crest(state), pipes.q_road_top)
