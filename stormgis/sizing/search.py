"""A rule design, as a tree for the dynamic programme to improve on."""

from __future__ import annotations

import numpy as np

from ..analysis.grade import batches
from ..arrays import Array, Groups, greatest, leader, least, spans, total
from ..hydraulics.friction import velocity_head
from .brief import Brief
from .costs import Costing
from .fronts import Tree, Ways
from .laying import Laying
from .placing import Room
from .roof import Roof

LARGER = 4  # catalogue steps above the rule design's size that are tried: our own limit
DEEPER = 0.05  # m: how much lower a pipe may lie that is too deep in the rule design


def slopes_at(brief: Brief, flow: Array, barrels: Array, spare_k: Array | float = 0.0) -> tuple[Array, Array]:
    """The least and the greatest slope of each size (rows) of every pipe, whose fall must cover its friction when
    full and `spare_k` velocity heads."""
    flattest, steepest, spare = [], [], spare_k / brief.network.pipes.length
    for part in batches(np.arange(len(flow))):
        options = brief.options(part, flow[part], barrels[part])
        lost = spare[part] * velocity_head(flow[part] / options.conduit.full.area)
        flattest.append(np.maximum(options.flattest, np.minimum(options.capacity + lost, options.steepest)))
        steepest.append(options.steepest)
    return np.hstack(flattest), np.hstack(steepest)


class Search:
    """Only `free` pipes are laid anew. The rest stay as the rule laid them, and bind those that they meet: ditches,
    culverts, pipes under pressure, those with a fixed start or at a split, those that daylight, and those that
    break a criterion or have no price."""

    def __init__(self, rule: Laying, costing: Costing) -> None:
        brief, network, pipes = rule.brief, rule.brief.network, rule.brief.network.pipes
        self._rule, self._brief, self._costing, every = rule, brief, costing, np.arange(len(pipes))
        self._rise = np.where(np.isnan(brief.size), brief.catalogue.sizes(every), brief.size)
        self._width = brief.conduit_at(every, self._rise, rule.barrels).width + 0 * self._rise
        self._next = leader(pipes.up, np.zeros(len(pipes)), len(network.nodes))[pipes.dn]
        self._alone_at_outfall = (self._next < 0) & (np.bincount(pipes.dn)[pipes.dn] == 1)
        self._meets = (self._next >= 0) & ~brief.pumps[pipes.dn]

        slope, crown = rule.slope, rule.invert_up + rule.diameter
        flattest, steepest = (limit[rule.row, every] for limit in slopes_at(brief, rule.runoff.flow, rule.barrels))
        ceiling, smallest = self._left_by(np.ones(len(pipes), bool), rule.step, rule.diameter)
        sound = (slope >= flattest * (1 - 1e-6)) & (slope <= steepest * (1 + 1e-6)) & (rule.diameter >= smallest - 1e-9)
        sound &= (crown <= np.minimum(ceiling, brief.open_roof.start(slope)) + 1e-6) & self._clear(
            every, crown, slope, rule.diameter
        )
        self.free = sound & brief.buried & brief.layable & np.isnan(brief.start) & (network.leaving[pipes.up] == 1)
        self.free &= ~brief.daylights

        by_pipe, by_structure = costing.of_design()
        self.free &= ~np.isnan(by_pipe + by_structure[pipes.up])

        deepest = rule.depth
        limit = np.where(deepest > brief.settings.max_depth + 1e-6, deepest + DEEPER, brief.settings.max_depth)
        self._bed = Roof.under(brief.ground, limit[brief.ground.pipe] - brief.ground.level, pipes.length)
        self._roofs, self._under = self._ways_past_utilities()

    def _ways_past_utilities(self) -> tuple[Roof, Groups]:
        """Each pipe may pass under none of its crossings, under the highest, under the two highest, and so on."""
        crossings, pipes = self._brief.network.crossings, self._brief.network.pipes
        count = np.bincount(crossings.pipe, minlength=len(pipes))
        pipe, number = spans(0 * count, count + 1)
        fall = (self._rule.invert_up - self._rule.invert_dn)[crossings.pipe] * crossings.along
        highest_first = np.lexsort((-(crossings.high + fall), crossings.pipe))
        owner, at = spans((np.cumsum(count) - count)[pipe], number)
        return self._brief.roof_under(pipe, highest_first[at], owner), Groups(pipe, len(pipes))

    def _clear(self, pipe: Array, crown: Array, slope: Array, rise: Array) -> Array:
        """Whether these lines keep out of every utility's band."""
        crossings, pipes = self._brief.network.crossings, self._brief.network.pipes
        first = np.searchsorted(crossings.pipe, pipe)
        way, at = spans(first, np.searchsorted(crossings.pipe, pipe, "right") - first)
        there, wall = crown[way] - slope[way] * crossings.along[at] * pipes.length[pipe[way]], pipes.wall[pipe[way]]
        inside = (there + wall > crossings.low[at] + 1e-7) & (there - rise[way] - wall < crossings.high[at] - 1e-7)
        return np.asarray(total(way, inside, len(pipe)) == 0)

    def _left_by(self, held: Array, step: Array, rise: Array) -> tuple[Array, Array]:
        """The highest crown at this rise, and the least size, that the rule's `held` pipes leave each pipe below."""
        rule, brief, pipes = self._rule, self._brief, self._brief.network.pipes
        size, held = len(brief.network.nodes), held & self._meets
        matched = held & brief.buried
        crown = least(pipes.dn[matched], (rule.invert_dn + rule.diameter - step)[matched], size, np.inf)[pipes.up]
        invert = least(pipes.dn[held], (rule.invert_dn - brief.drop)[held], size, np.inf)[pipes.up]
        smallest = greatest(pipes.dn[matched], rule.diameter[matched], size, 0.0)[pipes.up]
        return np.minimum(crown, invert + rise), np.where(np.isnan(brief.size), smallest, 0)

    def tree(self, free: Array, flow: Array, step: Array, at_least: Array, spare_k: Array) -> Tree:
        rule, brief, network, pipes = self._rule, self._brief, self._brief.network, self._brief.network.pipes
        size, rows, rise = len(network.nodes), brief.catalogue.rows, self._rise
        flattest, steepest = slopes_at(brief, flow, rule.barrels, spare_k)
        # A pipe of a fixed size takes whatever comes to it, so the search above it ends there.
        free = free & ~(~np.isnan(brief.size) & (total(pipes.dn, free, size)[pipes.up] > 0))
        ceiling, smallest = self._left_by(~free, step, rise)
        onward = np.where(free & self._meets & free[self._next], self._next, -1)

        # One that drains to a held pipe must meet it no worse than in the rule design.
        bound, crowns = self._meets & (onward < 0), np.where(brief.buried, rule.invert_up + rule.diameter, -np.inf)
        invert = np.minimum(greatest(pipes.up, rule.invert_up, size)[pipes.dn] + brief.drop, rule.invert_dn)
        crown = np.minimum(greatest(pipes.up, crowns, size)[pipes.dn] + step, rule.invert_dn + rule.diameter)
        lowest = np.where(bound, np.maximum(invert + rise, crown), -np.inf)
        largest = np.fmax(least(pipes.up, np.where(brief.buried, rule.diameter, np.inf), size)[pipes.dn], rule.diameter)

        usable = free & (flattest <= steepest) & (rise >= smallest - 1e-9) & (~bound | (rise <= largest + 1e-9))
        in_reach = (rows >= at_least) & (rows <= np.maximum(rule.row, at_least) + LARGER)
        usable &= np.where(np.isnan(brief.size), in_reach, rows == rule.row)
        room = Room(pipes.length, flattest, steepest, ceiling, lowest, brief.end + rise, self._roofs, self._under)
        return Tree(
            [wave[free[wave]] for wave in network.order], onward,
            np.where(bound, least(pipes.up, rule.invert_up, size)[pipes.dn], np.nan), np.where(usable, rise, np.nan),
            step, brief.drop, room.lay, lambda ways: self._price(ways, room), brief.settings.drop_manhole,
            np.nan_to_num(self._costing.drop_price) * self._costing.pays_drop,
        )  # fmt: skip

    def _price(self, ways: Ways, room: Room) -> Array:
        pipes, (pipe, row, start, end) = self._brief.network.pipes, ways
        if not len(pipe):
            return np.zeros(0)
        rise, slope = self._rise[row, pipe], (start - end) / pipes.length[pipe]
        sound = room.allows(ways) & (start - rise >= -self._bed.take(pipe).start(-slope) - 1e-9)
        sound &= self._clear(pipe, start, slope, rise)
        cost = self._costing.pipes(
            pipe, rise, self._width[row, pipe], self._rule.barrels[pipe], start - rise, end - rise
        )
        cost = cost + self._costing.structures(pipes.up[pipe], rise, start - rise)
        if len(last := np.flatnonzero(self._alone_at_outfall[pipe])):
            cost[last] += self._costing.structures(pipes.dn[pipe[last]], rise[last], (end - rise)[last])
        return np.where(sound & ~np.isnan(cost), cost, np.inf)

    def apply(self, ways: Ways, laying: Laying) -> None:
        pipe, rise = ways.pipe, self._rise[ways.row, ways.pipe]
        laying.diameter[pipe], laying.width[pipe] = rise, self._width[ways.row, pipe]
        laying.invert_up[pipe], laying.invert_dn[pipe] = ways.start - rise, ways.end - rise
