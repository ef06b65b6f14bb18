"""Where no design meets the criteria: which constraints conflict, and by how much."""

from __future__ import annotations

import numpy as np

from ..analysis.grade import batches
from ..arrays import Array, leader, least
from ..hydraulics.ties import foremost
from ..network.findings import Findings
from .criteria import SURVEY
from .laying import SLOPE_REASONS, Laying
from .passing import clashes, laid_gaps
from .ties import pipe_ranks

MISS = 1e-4  # m: less is rounding


def name_conflicts(laying: Laying, findings: Findings) -> None:
    """A finding at each fixed level that cannot be met, and one for each cause of too great a depth.

    The depths are those of the pipes as they now are, since the search for the least cost may have cured some.
    """
    brief, pipes, nodes = laying.brief, laying.brief.network.pipes, laying.brief.network.nodes
    designed = brief.layable & ~brief.whole & ~brief.pressed
    excess = brief.ground.height_over(pipes.invert_up, pipes.invert_dn)[1] - brief.settings.max_depth
    deep, clash = designed & (excess > MISS), clashes(laying) * designed
    if not (deep.any() or clash.any() or (designed & ~np.isnan(np.fmax(brief.start, brief.floor))).any()):
        return
    reach = _Reach(laying)

    def report(code: str, at: Array, miss: Array, words: list[str]) -> None:
        """For the worst of these at each structure."""
        if len(at):
            worst = foremost(at, len(nodes), miss, np.unique(words, return_inverse=True)[1])
            findings.add(code, nodes, worst >= 0, miss=miss[worst], what=np.array(words, object)[worst])

    # An overflow starts high by design, so only the lowest way out of a structure binds.
    leaves = least(pipes.up, np.where(brief.unbound | np.isnan(brief.start), -np.inf, brief.start), len(nodes))
    miss = np.where(
        designed, np.where(np.isnan(brief.end), leaves[pipes.dn] + brief.drop, brief.end) - reach.end, np.nan
    )
    low = np.flatnonzero(miss > MISS)
    words = [reach.blame(reach.cause[pipe], reach.narrow[pipe], miss[pipe]) for pipe in low]
    # A fixed level may also be too high for the cover there, or for a fixed pipe that enters.
    proud = brief.start + laying.diameter - brief.roof.level[brief.roof.first]
    shallow = np.flatnonzero(designed & brief.buried & (proud > MISS))
    words += [f"the cover that pipe {pipes.id[pipe]} needs" for pipe in shallow]
    step = leaves[pipes.dn] - brief.end
    blocked = np.flatnonzero((step > SURVEY) & np.isin(pipes.dn, pipes.up[designed]))
    words += [f"the fixed end of pipe {pipes.id[pipe]}" for pipe in blocked]
    at = np.r_[pipes.dn[low], pipes.up[shallow], pipes.dn[blocked]]
    report("level_conflict", at, np.r_[miss[low], proud[shallow], step[blocked]], words)

    # A pipe that is as high as those above it allow is too deep for their reason.
    ceiling = least(pipes.dn, laying.invert_dn + laying.diameter - laying.step, len(nodes))[pipes.up]
    ceiling = np.minimum(
        ceiling, least(pipes.dn, laying.invert_dn - brief.drop, len(nodes))[pipes.up] + laying.diameter
    )
    handed = (laying.invert_up + laying.diameter > ceiling - MISS) & (reach.above >= 0)
    cause = np.where(handed | ~np.isnan(brief.start), reach.above, reach.own)
    depth_up, depth_dn = nodes.rim[pipes.up] - laying.invert_up, nodes.rim[pipes.dn] - laying.invert_dn
    steep = (laying.slope_reason == SLOPE_REASONS.index("max_velocity")) & ~handed & np.isnan(brief.start)
    sunk = ~np.isnan(brief.end) & (depth_dn > brief.settings.max_depth)
    cause = np.select([sunk, steep], [reach.fixed_at(pipes.dn), reach.steep(np.arange(len(pipes)))], cause)
    worst = np.flatnonzero(deep)
    _, group = np.unique(cause[worst], return_inverse=True)
    worst = worst[foremost(group, group.max(initial=-1) + 1, excess[worst], -reach.rank[worst])]
    words = [
        reach.name(cause[p]) if sunk[p] or steep[p] else reach.blame(cause[p], reach.narrow[p], excess[p])
        for p in worst
    ]
    report("depth_conflict", np.where(depth_up > depth_dn, pipes.up, pipes.dn)[worst], excess[worst], words)

    crossings = brief.network.crossings
    crossing = leader(crossings.pipe, -np.maximum(*laid_gaps(laying)), len(pipes))
    named = np.isin(reach.utility(crossing), reach.cause[low])
    stuck = np.flatnonzero((clash > MISS) & ~named & brief.buried & ~np.isnan(np.fmax(brief.start, brief.floor)))
    words = [f"pipe {pipes.id[pipe]} past utility {crossings.name[crossing[pipe]]}" for pipe in stuck]
    report("utility_conflict", np.where(np.isnan(brief.start), pipes.dn, pipes.up)[stuck], clash[stuck], words)


class _Reach:
    """The highest `end` that each pipe can have at its size, and the `cause` of that: what binds from `above`, or its
    `own` cover or utility. A cause is a number: cover over a pipe, a steep pipe, a fixed structure, or a crossing.

    Between that cause and the end, `narrow` is the pipe whose kept size costs the most fall, or −1.
    """

    def __init__(self, laying: Laying) -> None:
        brief, network = laying.brief, laying.brief.network
        pipes, size, roof, crossings = network.pipes, laying.diameter, laying.roof, network.crossings
        self.rank = pipe_ranks(network)
        self._network, self._count = network, max(len(pipes), len(network.nodes))
        slope, ample = np.zeros((2, len(pipes)))
        for part in batches(np.flatnonzero(~brief.pressed & ~brief.whole)):
            options = brief.options(part, laying.runoff.flow[part], laying.barrels[part])
            row = brief.catalogue.row_of(part, size[part])
            slope[part] = options.flattest[row, np.arange(len(part))]
            ample[part] = np.maximum(options.velocity, brief.least_slope[part])[row, np.arange(len(part))]
        # The fall that a kept size needs only to carry its flow, and none for the pipe −1.
        self._slope, self._cost = slope, np.append((slope - ample) * pipes.length * ~np.isnan(brief.size), 0.0)
        fall, highest = slope * pipes.length, roof.start(slope) - size
        corner = leader(roof.pipe, -(roof.level + slope[roof.pipe] * roof.station), len(pipes))
        self._along, self._basement = roof.station[corner] / pipes.length, np.isfinite(brief.basements).any()
        lowest = np.where(laying.under, -crossings.low - fall[crossings.pipe] * crossings.along, np.nan)
        ducks = roof.start(slope) < brief.open_roof.start(slope) - 1e-9
        self.own = np.where(ducks, self.utility(leader(crossings.pipe, lowest, len(pipes))), np.arange(len(pipes)))

        self.end = np.zeros(len(pipes))
        self.cause, self.above, self.narrow = np.full((3, len(pipes)), -1)
        limits, causes = np.full((2, len(network.nodes)), np.inf), np.full((2, len(network.nodes)), -1)
        fixed, narrows = ~np.isnan(brief.start), causes.copy()
        for wave in network.order:
            up, held = pipes.up[wave], fixed[wave]
            invert, crown = limits[0, up], np.where(brief.buried[wave], limits[1, up] - size[wave], np.inf)
            top = np.where(held, brief.start[wave], np.minimum(invert, crown))
            self.above[wave] = np.where(held, self.fixed_at(up), causes[(crown < invert) * 1, up])
            own = highest[wave] < top
            own &= ~held | (top + size[wave] <= roof.level[roof.first[wave]] + 1e-6)
            self.end[wave] = np.where(own, highest[wave], top) - fall[wave]
            self.cause[wave] = np.where(own, self.own[wave], self.above[wave])
            narrow = np.where(own | held, -1, narrows[(crown < invert) * 1, up])
            self.narrow[wave] = np.where(self._cost[wave] > self._cost[narrow], wave, narrow)

            wave = wave[~brief.pumps[pipes.dn[wave]]]
            dn, given = pipes.dn[wave], ~np.isnan(brief.end[wave]) | brief.pressed[wave]
            end = np.where(given, laying.invert_dn[wave], self.end[wave])
            cause = np.where(given, self.fixed_at(dn), self.cause[wave])
            crown = np.where(brief.buried[wave], end + size[wave] - laying.step[wave], np.inf)
            order = np.argsort(self.rank[wave])  # in a tie the last one counts
            for limit, why, narrowest, level in zip(limits, causes, narrows, (end - brief.drop[wave], crown)):
                np.minimum.at(limit, dn, level)
                binds = order[(level <= limit[dn] + 1e-9)[order]]
                why[dn[binds]] = cause[binds]
                narrowest[dn[binds]] = np.where(given, -1, self.narrow[wave])[binds]

    def blame(self, cause: int, narrow: int, miss: float) -> str:
        """A kept size, where the fall that it costs is at least half of the miss, or else the cause."""
        if self._cost[narrow] >= miss / 2:
            name, slope = self._network.pipes.id[narrow], self._slope[narrow]
            return f"the kept size of pipe {name}, which needs a slope of {slope:.2%} to carry its flow,"
        return f"{self.name(cause)} and the least slopes from there"

    def steep(self, pipe: Array) -> Array:
        return pipe + self._count

    def fixed_at(self, node: Array) -> Array:
        return node + 2 * self._count

    def utility(self, crossing: Array) -> Array:
        return crossing + 3 * self._count

    def name(self, cause: int) -> str:
        pipes, nodes, crossings = self._network.pipes, self._network.nodes, self._network.crossings
        kind = min(cause // self._count, 3)
        at = cause - kind * self._count
        if kind == 3:
            return f"passing under utility {crossings.name[at]} in pipe {pipes.id[crossings.pipe[at]]}"
        if kind == 2:
            return f"the fixed invert at {nodes.id[at]}"
        if kind == 1:
            return f"the greatest slope of pipe {pipes.id[at]}, on steeper ground,"
        cover = "the cover or basement" if self._basement else "the cover"
        if 0 < self._along[at] < 1:
            return f"{cover} over the dip in pipe {pipes.id[at]}"
        return f"{cover} at {nodes.id[(pipes.dn if self._along[at] else pipes.up)[at]]}"
