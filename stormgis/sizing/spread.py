"""Gutters and sags against the standard, and what would bring them within it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis.bypass import Routed, Streets
from ..arrays import Array, greatest, ratio, stepped
from ..hydraulics.inlets import Inlets
from ..hydraulics.sags import flanking_distance
from ..network.findings import Findings
from ..network.limits import Limits
from ..network.table import Table
from ..spec.resolved import Settings
from .unchecked import list_unchecked

LAST_CAPTURE = 0.9  # of its flow, by an inlet whose bypass no next one is known to take: our own limit
ROUNDING = 1e-6


def by_class(table: dict[str, list[tuple[float, float]]], classes: Array, period: float | None) -> Array:
    """A setting of the kind `classes`, for each feature."""
    values = np.full(len(classes), np.nan)
    for name, steps in table.items():
        values[classes == name] = stepped(steps, period or 0.0)
    return values


class Water(NamedTuple):
    """The `flow` that each inlet has to take, and the `depth` of a sag that may share its pond, or else NaN."""

    flow: Array
    depth: Array

    @classmethod
    def of(cls, routed: Routed) -> Water:
        return cls(routed.flow + routed.back, routed.depth)


class Spread:
    """The gutters in the `design` storm, and the sags also in their own.

    Flows are those of all an inlet's `sides`.
    """

    def __init__(self, nodes: Table, streets: Streets, settings: Settings, design: Water, in_sag_storm: Water) -> None:
        self._nodes, self._streets, self._settings = nodes, streets, settings
        self._design, self._in_sag_storm = design, in_sag_storm
        self._flow, self._sag_flow = design.flow, in_sag_storm.flow
        self._on_road = nodes.road_class != "yard"
        period = settings.return_period
        self.limit = by_class(settings.max_spread, nodes.road_class, period)
        self.limit += by_class(settings.curb_spread, np.where(nodes.curb == "", settings.curb, nodes.curb), period)
        self._dry = by_class(settings.dry_width, nodes.road_class, period)
        self._ponding = by_class(settings.max_ponding, nodes.road_class, period)
        self._grade, self._sags = np.flatnonzero(streets.on_grade), np.flatnonzero(streets.known & streets.sag)
        # What each gutter can bring within its spread.
        self.allowed = np.full(len(nodes), np.inf)
        bound = self._grade[np.isfinite(self.limit[self._grade])]
        self.allowed[bound] = streets.gutter.take(bound).flow(self.limit[bound]) * streets.sides[bound]

    def check(self, runoff: Array, findings: Findings) -> None:
        nodes, streets, settings, limits = self._nodes, self._streets, self._settings, Limits(self._nodes, findings)
        grade, sags, each = self._grade, self._sags, self._flow / streets.sides
        gutter = streets.gutter.take(grade)
        nodes.spread[grade] = spread = gutter.spread(each[grade])
        nodes.gutter_d[grade], nodes.gutter_v[grade] = gutter.depth(spread), ratio(each[grade], gutter.area(spread))
        nodes.gutter_d[sags], nodes.spread[sags] = self._pond(streets.inlets.take(sags), self._design)
        nodes.spread_max = np.where(streets.known & np.isfinite(self.limit), self.limit, np.nan)
        applies = self._applying()
        limits.over("max_spread", nodes.spread, self.limit, applies=applies["max_spread"] & streets.known)
        limits.over("over_curb", nodes.gutter_d, settings.curb_height, applies=applies["over_curb"] & streets.known)
        limits.over(
            "approach_spread",
            self._approach(runoff),
            self.limit,
            nodes.spread > self.limit,
            applies=applies["approach_spread"] & streets.known,
        )

        depth, spread = np.full((2, len(nodes)), np.nan)
        depth[sags], spread[sags] = self._pond(streets.inlets.take(sags), self._in_sag_storm)
        in_storm = streets.known & ~np.isnan(self._sag_flow)
        limits.over("max_ponding", depth, self._ponding, applies=applies["max_ponding"] & in_storm)
        dry = np.maximum(2 * (streets.gutter.crown - spread), 0)
        limits.under("dry_width", dry, self._dry, applies=applies["dry_width"] & in_storm)

        for code in ("min_gutter_slope", "min_deck_slope"):
            has_slope = applies[code] & ~np.isnan(nodes.long_slope)
            limits.under(code, nodes.long_slope, settings.values[code], applies=has_slope)
            applies[code] &= ~has_slope
        for code, where in applies.items():  # the plan of the streets has said what each inlet lacks
            findings.not_checked(code, nodes, where & ~streets.known, "no_street", quiet=True, missing="")
        findings.add("deck_sag", nodes, (nodes.bridge == 1) & streets.sag)
        flanked = sags[np.isfinite(self.limit[sags])]
        deepest = streets.gutter.take(flanked).depth(self.limit[flanked])
        nodes.flank_at[flanked] = flanking_distance(deepest, nodes.curve_k[flanked])

    def _applying(self) -> dict[str, Array]:
        """For each criterion, the inlets that must meet it, whether or not they have the data."""
        streets, settings, on_bridge = self._streets, self._settings, self._nodes.bridge == 1
        on_road, in_sag = streets.is_inlet & self._on_road, streets.is_inlet & streets.sag
        return {
            "max_spread": streets.is_inlet & np.isfinite(self.limit) & (on_road | ~in_sag),
            "over_curb": on_road,
            "approach_spread": on_road & in_sag & np.isfinite(self.limit),
            "max_ponding": in_sag & np.isfinite(self._ponding),
            "dry_width": on_road & in_sag & (self._dry > 0),
            "min_gutter_slope": on_road & ~in_sag & ~on_bridge & (settings.min_gutter_slope > 0),
            "min_deck_slope": on_road & ~in_sag & on_bridge & (settings.min_deck_slope > 0),
        }

    def report_missing_storm(self, periods: Array, findings: Findings) -> None:
        """The sags whose storm the rainfall lacks are not checked in it."""
        applies, lacking = self._applying(), np.isnan(self._sag_flow)
        for period in np.unique(periods[lacking]):
            criteria = {code: applies[code] & lacking & (periods == period) for code in ("max_ponding", "dry_width")}
            list_unchecked(criteria, self._nodes, findings, "no_sag_storm", period=period)

    def _pond(self, inlets: Inlets, water: Water) -> tuple[Array, Array]:
        """Depth and spread at the sags, which rise no higher than they spill or than a pond that they share."""
        streets, sags = self._streets, self._sags
        gutter = streets.gutter.take(sags)
        highest = np.where(np.isnan(streets.spill), np.nan, np.fmax(streets.spill, water.depth))
        depth = np.fmin(inlets.pond(gutter, water.flow[sags] / streets.sides[sags]), highest[sags])
        return depth, np.where(self._on_road[sags], gutter.spread_at(depth), np.nan)

    def _approach(self, runoff: Array) -> Array:
        """Spread just above each sag, on the side of its greatest bypass, with half of its own runoff."""
        streets, nodes = self._streets, self._nodes
        sags = self._sags[self._on_road[self._sags]]
        flow = greatest(streets.to + 1, nodes.q_bypass, len(nodes) + 1, 0.0)[1:] + runoff / 2
        gutter = replace(streets.gutter.take(sags), long_slope=np.full(len(sags), self._settings.approach_slope))
        spread = np.full(len(nodes), np.nan)
        spread[sags] = gutter.spread((flow / streets.sides)[sags])
        return spread

    def smallest_types(self) -> Array:
        """A sag must meet its own limits. On grade, the bypass must leave the next inlet within its spread."""
        nodes, streets, grade, sags = self._nodes, self._streets, self._grade, self._sags
        allowed, bound = self.allowed.copy(), sags[np.isfinite(self.limit[sags])]
        gutter = streets.gutter.take(bound)
        allowed[bound] = (
            streets.inlets.take(bound).swallow(gutter, gutter.depth(self.limit[bound])) * streets.sides[bound]
        )
        spare = np.where(streets.known, allowed - self._flow, np.nan)
        passable = np.append(spare, np.nan)[streets.to] + nodes.q_bypass
        passable = np.where(np.isfinite(passable), np.maximum(passable, 0), (1 - LAST_CAPTURE) * self._flow)

        best = np.full(len(nodes), "", object)
        catalogue = self._settings.inlet_types
        every = Inlets.of(
            catalogue, np.array(list(catalogue), object), np.full(len(catalogue), np.nan), np.zeros(len(catalogue))
        )
        largest_first = np.argsort(-every.size, kind="stable")
        for name in np.array(list(catalogue))[largest_first[np.isfinite(every.size[largest_first])]]:
            inlets = Inlets.of(catalogue, np.full(len(nodes), name, object), nodes.grate_k, streets.inlets.clogging)
            at = grade[inlets.works_on_grade[grade] & (self._flow[grade] <= self.allowed[grade] * (1 + ROUNDING))]
            taken = (
                inlets.take(at).on_grade(streets.gutter.take(at), (self._flow / streets.sides)[at]) * streets.sides[at]
            )
            best[at[self._flow[at] - taken <= passable[at] + ROUNDING * self._flow[at]]] = name
            if len(sags) and inlets.works_in_sag[0]:
                _, spread = self._pond(inlets.take(sags), self._design)
                depth, widest = self._pond(inlets.take(sags), self._in_sag_storm)
                dry = np.maximum(2 * (streets.gutter.crown[sags] - widest), 0)
                fails = (spread > self.limit[sags]) | (depth > self._ponding[sags]) | (dry < self._dry[sags])
                best[sags[~fails]] = name
        return best

    def additions(self, runoff: Array) -> tuple[Array, Array, Array]:
        """How many inlets like each one to add above it; the flow that each takes; and that which the first leaves
        too much. They stand where the spread reaches its limit, and their effect on the inlets below is counted."""
        streets, size = self._streets, len(runoff)
        bound = np.flatnonzero(np.isfinite(self.allowed))
        each, count, excess = np.zeros(size), np.zeros(size, int), np.zeros(size)
        each[bound] = streets.capture(bound, self.allowed[bound])
        flow = np.append(runoff * streets.is_inlet, 0.0)
        for wave in streets.order:
            excess[wave] = np.maximum(flow[wave] - self.allowed[wave] * (1 + ROUNDING), 0)
            count[wave] = np.ceil(ratio(excess[wave], each[wave]))
            left = flow[wave] - count[wave] * each[wave]
            np.add.at(flow, streets.to[wave], left - streets.capture(wave, left))
        return count, each, excess
