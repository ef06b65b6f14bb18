"""Ways to drain the reaches: each manhole is given the one that it empties by."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, Groups, leader, mask_of, ratio
from ..network.graph import pieces, reachable, spread
from ..network.model import waves
from .reaches import Reaches, Sampler

CLIMBS = {"downhill": 100.0, "least climb": 2000.0}  # the detour that is worth a unit of depth. Our own choice


@dataclass(frozen=True)
class Rules:
    """The smallest pipe's least `slope` and least `depth` to its invert; the greatest depth; a head's setback."""

    slope: float
    depth: float
    max_depth: float
    setback: float


@dataclass(frozen=True)
class Tree:
    """Pipes from `up` to `dn`, among manholes of which some may have none. `bed` is the outfalls' lowest invert."""

    xy: Array
    level: Array
    bed: Array
    up: Array
    dn: Array
    rules: Rules

    @cached_property
    def length(self) -> Array:
        return np.asarray(np.hypot(*(self.xy[self.up] - self.xy[self.dn]).T))

    @cached_property
    def order(self) -> list[Array]:
        return waves(self.up, self.dn, len(self.xy))

    @cached_property
    def depth(self) -> Array:
        """The mean depth of each pipe, were all of the smallest size and as shallow as they can be."""
        top = self.level - self.rules.depth
        invert, end = top.copy(), np.zeros(len(self.up))
        for wave in self.order:
            end[wave] = np.minimum(invert[self.up[wave]] - self.rules.slope * self.length[wave], top[self.dn[wave]])
            np.minimum.at(invert, self.dn[wave], end[wave])
        return np.asarray((self.level[self.up] - invert[self.up] + self.level[self.dn] - end) / 2)

    @cached_property
    def shortfall(self) -> Array:
        """By how much each pipe's head is too low to drain within the greatest depth."""
        need = np.fmax(self.level - self.rules.max_depth, self.bed)
        for wave in self.order[::-1]:
            up = self.up[wave]
            need[up] = np.maximum(need[up], need[self.dn[wave]] + self.rules.slope * self.length[wave])
        return np.asarray(np.maximum(need - self.level + self.rules.depth - 1e-6, 0)[self.up])

    @property
    def score(self) -> tuple[int, float]:
        """The pipes that gravity cannot serve, and then length times depth. Less is better."""
        return int((self.shortfall > 0).sum()), float(self.length @ self.depth)


class Planner:
    """Reaches on their ground. Link k is reach k from `a` to `b`, and the links after those run back."""

    def __init__(self, reaches: Reaches, ground: Sampler, outfalls: Array, inverts: Array, rules: Rules) -> None:
        self.reaches, self.ground, self.rules = reaches, ground, rules
        self.level, self.bed = ground(reaches.xy), np.full(len(reaches.xy), np.nan)
        self.bed[outfalls] = inverts
        self.is_outfall = mask_of(outfalls, len(reaches.xy))
        self.up, self.dn = np.r_[reaches.a, reaches.b], np.r_[reaches.b, reaches.a]
        self.length = np.tile(reaches.length, 2)

    def propose_outfalls(self, for_stranded: bool) -> None:
        """At the lowest point of each piece that has none and, if asked, of each part that gravity cannot serve."""
        wanting = ~reachable(self.dn, self.up, self.is_outfall) & mask_of(self.up, len(self.level))
        while wanting.any():
            inside = wanting[self.up] & wanting[self.dn]
            piece = pieces(self.up[inside], self.dn[inside], len(wanting))
            lowest = leader(piece, np.where(wanting, -self.level, np.nan), len(wanting))
            lowest = lowest[lowest >= 0]
            # An outfall may serve the other parts too, so the lowest of those in one piece of streets go first.
            whole = pieces(self.up, self.dn, len(wanting))[lowest]
            rank = np.argsort(np.lexsort((self.level[lowest], whole)))
            rank -= np.searchsorted(np.sort(whole), whole)
            self.is_outfall[lowest[rank <= np.bincount(whole)[whole] // 4]] = True
            if not for_stranded:
                return
            need = self._flood(self.level - self.rules.max_depth, self.rules.slope)[0]
            wanting = np.isfinite(need) & (need > self.level - self.rules.depth + 1e-6) & ~self.is_outfall

    def relieve(self, tree: Tree, too_deep: Array) -> None:
        """Propose an outfall at the lowest manhole that a pipe leaves in each stretch that lies too deep."""
        up = tree.up[too_deep]
        stretch = pieces(up, tree.dn[too_deep], len(tree.xy))[up]
        lowest = leader(stretch, np.where(up < len(self.level), -tree.level[up], np.nan), len(tree.xy))
        self.is_outfall[up[lowest[lowest >= 0]]] = True

    def candidates(self) -> dict[str, Tree]:
        """By name, without repeats."""
        rules, fall = self.rules, self.level[self.up] - self.level[self.dn]
        climb = np.maximum(rules.slope * self.length - fall, 0)
        ways = {"shortest way": self._cheapest(self.length)}
        ways |= {name: self._cheapest(self.length + worth * climb) for name, worth in CLIMBS.items()}
        # Water fills each hollow to its spill point, and so cannot go round in a circle.
        filled = self._flood(self.level, 1e-6)[0]
        steepness = np.where(filled[self.dn] < filled[self.up], ratio(fall, self.length), np.nan)
        ways["steepest descent"] = np.where(self.is_outfall, -1, leader(self.up, steepness, len(filled)))
        ways["least depth"] = self._flood(self.level - rules.max_depth, rules.slope)[1]
        distinct = {way.tobytes(): name for name, way in reversed(ways.items())}.values()
        return {name: self._tree(way) for name, way in ways.items() if name in distinct}

    def _cheapest(self, cost: Array) -> Array:
        return spread(self.dn, self.up, cost, self.is_outfall)[1]

    def _flood(self, floor: Array, slope: float) -> tuple[Array, Array]:
        """The lowest level at each manhole from which a pipe can fall to an outfall and stay above `floor`.

        Also the link that it leaves by. This is Dijkstra's search, with the greater of two levels for a sum.
        """
        entering = Groups(self.dn, len(floor))
        links = [part.tolist() for part in np.split(entering.of(np.arange(len(floor)))[1], np.cumsum(entering.count))]
        up, rise, floors = self.up.tolist(), (slope * self.length).tolist(), floor.tolist()
        need, way = [np.inf] * len(floor), [-1] * len(floor)
        heap = sorted((float(np.fmax(floor[n], self.bed[n])), 0.0, n, -1) for n in np.flatnonzero(self.is_outfall))
        fixed = self.is_outfall.tolist()
        while heap:
            level, _, node, link = heapq.heappop(heap)
            if need[node] == np.inf:
                need[node], way[node] = level, link
                for link in links[node]:
                    if need[up[link]] == np.inf and not fixed[up[link]]:
                        arrival = level + rise[link]
                        heapq.heappush(heap, (max(arrival, floors[up[link]]), arrival, up[link], link))
        return np.array(need), np.array(way)

    def _tree(self, way: Array) -> Tree:
        """A street that no manhole empties by gets a head of its own, near its higher end."""
        reaches, level, count = self.reaches, self.level, len(self.reaches.a)
        links = way[way >= 0]
        # A street too short for a head is served by the manholes at its ends.
        spare = reaches.street & (reaches.length >= 2 * self.rules.setback)
        spare[links % count] = False
        closing = np.flatnonzero(spare) + count * (level[reaches.a] < level[reaches.b])[spare]
        high, low = reaches.xy[self.up[closing]], reaches.xy[self.dn[closing]]
        heads = high + (low - high) * (self.rules.setback / self.length[closing])[:, None]

        served = mask_of(np.r_[reaches.a[reaches.street], reaches.b[reaches.street]], len(level))
        links = links[reachable(self.up[links], self.dn[links], served)[self.up[links]]]
        up, dn = np.r_[self.up[links], len(level) + np.arange(len(heads))], self.dn[np.r_[links, closing]]
        downhill = np.concatenate([np.zeros(0, int), *waves(up, dn, len(level) + len(heads))])
        return Tree(
            np.vstack([reaches.xy, heads]),
            np.r_[level, self.ground(heads)],
            np.r_[self.bed, np.full(len(heads), np.nan)],
            up[downhill],
            dn[downhill],
            self.rules,
        )
