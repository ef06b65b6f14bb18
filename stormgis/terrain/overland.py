"""What the DEM says about the street at each structure: where its water goes on to, its sag, and its slopes."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, greatest, leader, least
from ..network.graph import pieces
from . import grids
from .dem import Dem
from .pavement import fall_along, lowest_near, noise_at, slopes
from .ponds import Ponds, find_ponds, no_ponds
from .routing import FINAL, FIRST, flood
from .town import CURB, ROOF, Town
from .trails import Catchers, Trails, walk
from .window import Window

# Our own limits. A sag is at least this deep, in metres and in deviations of the noise, but a curb's height will do.
SAG, SAG_NOISES = 0.05, 4.0
BESIDE = 1.5  # m: the gutter is the lowest ground this near a structure
DESCENTS = 40  # steps of that length, in search of lower ground
PERCHED = 0.5  # m: a stop further above the bottom of a pond does not drain it


class Overland:
    """The ground about structures at `xy`, which is NaN for one with no place. `stops` take water within `radius`.

    For each structure: whether it is `on_dem`; the `next` stop that its water reaches, or -1; the `route` there,
    or None; whether it is in a `sag`, and the depth at which that will `spill`; and the gutter's `long_slope` and
    the pavement's `x_slope`. What is unknown is NaN. Following `next` never leads in a circle.
    """

    def __init__(
        self,
        dem: Dem,
        xy: Array,
        stops: Array,
        *,
        radius: float,
        town: Town | None = None,
        cell_size: float | None = None,
        progress: grids.Report = grids.silent,
    ) -> None:
        xy = np.asarray(xy, float).reshape(-1, 2)
        self.on_dem = ~np.isnan(dem.sample(xy))
        self.next, self.route, self.sag = (np.full(len(xy), blank) for blank in (-1, None, False))
        self.spill, self.long_slope, self.x_slope = np.full((3, len(xy)), np.nan)
        # In order of place, so that the order of the features settles no tie.
        self._at = at = np.flatnonzero(self.on_dem)[np.lexsort(xy[self.on_dem].T)]
        if len(at):
            window = Window.around(dem, xy[at], radius, cell_size)
            self._survey(window, xy[at], np.asarray(stops, bool)[at], radius, town or Town(), progress)
        progress(1.0)

    def ponds(self, least_depth: float) -> Ponds:
        """The hollows among the structures that are at least this deep, deepest first."""
        if not len(self._at):
            return no_ponds()
        return find_ponds(self._catchers, self._way, self._full, self._gutter, self._at, least_depth)

    def _survey(self, window: Window, xy: Array, stops: Array, radius: float, town: Town, report: grids.Report) -> None:
        ground = window.read(grids.stage(report, 0, 0.1))
        sunk = bool(len(town.streets) or len(town.curbs))
        level = grids.copy(ground) if sunk else ground
        Town(town.buildings).build(window, ground)
        self._way, self._full = flood(ground, window.axes, grids.stage(report, 0.1, 0.45 if sunk else 0.8))
        if sunk:  # sunk streets steer the water, but their hollows are not the ground's
            town.build(window, level)
            way, full = flood(level, window.axes, grids.stage(report, 0.45, 0.8))
        else:
            way, full = grids.copy(self._way), self._full
        zone = town.capture(window, level, xy[stops], np.flatnonzero(stops) + 1, radius)
        own = window.own_cells(xy) @ [1, window.shape[1]]
        start, self._gutter = (lowest_near(window, grid, own, BESIDE) for grid in (level, ground))
        for tile in grids.tiles(ground):  # from here on, a roof is not ground
            ground.ravel()[tile][ground.ravel()[tile] >= ROOF] = np.nan
        noise = noise_at(window, ground, own)
        self._catchers = catchers = Catchers(window, ground, zone, xy, noise)

        foot = self._gutter
        for _ in range(DESCENTS):
            foot = lowest_near(window, ground, foot, BESIDE)
        above = ground.ravel()[self._gutter] - ground.ravel()[foot]
        trails, to = _bypass(catchers, way, level.ravel(), full.ravel(), start, stops & (above <= PERCHED))
        report(0.9)
        at, (sag, spill) = self._at, self._sags(trails, to, above)
        self.next[at], self.route[at] = np.append(at, -1)[to], catchers.lines(trails, xy, to, to < 0)
        self.sag[at], self.spill[at] = sag, spill
        along, self.x_slope[at] = slopes(window, ground, self._gutter)
        along = np.where(np.isnan(along), fall_along(window, ground, way, start), along)
        self.long_slope[at] = np.where(sag, np.nan, along)

    def _sags(self, trails: Trails, to: Array, above: Array) -> tuple[Array, Array]:
        """A structure is in a sag if its water must rise to go on, and it is little `above` the ground nearby."""
        ground, cell = self._catchers.ground, self._gutter
        level, full = ground.ravel()[cell].astype(float), self._full.ravel()[cell]
        matters = np.clip(SAG_NOISES * self._catchers.noise, SAG, CURB)
        passed = ground.ravel()[trails.cell]
        brim = np.minimum(greatest(trails.walker, passed, len(to)), full)
        before = np.arange(len(passed)) <= leader(trails.walker, passed, len(to))[trails.walker]
        low = np.maximum(above, level - least(trails.walker[before], passed[before], len(to))) <= CURB
        sag = low & (brim - level >= matters)
        # One that is level with the sag that it runs to shares that sag.
        floor = level.copy()
        while (shares := ~sag & (to >= 0) & sag[to] & (level - floor[to] < matters / 2)).any():
            shares &= low & (np.minimum(brim[to], full) - level >= matters)
            if not shares.any():
                break
            sag[shares], floor[shares], brim[shares] = True, floor[to[shares]], np.minimum(brim[to], full)[shares]
        walled = low & (full >= ROOF)  # a courtyard has no level at which it spills
        return sag | walled, np.where(sag & ~walled, brim - level, np.nan)


def _bypass(
    catchers: Catchers, way: Array, level: Array, full: Array, start: Array, stops: Array
) -> tuple[Trails, Array]:
    """The trail from each structure, and the stop at its end or -1. These `stops` may drain a pond."""
    size, walker = len(start), np.arange(len(start))
    keeper, outlets, cell = _turn_inward(way, level, full, start, stops)
    kept = np.sort(start[keeper]), keeper[np.argsort(start[keeper])]
    parts, to, refused = [(outlets.walker, outlets.cell)], np.full(size, -1), np.full(size, -1)
    rank = np.argsort(np.lexsort((~np.isin(walker, keeper), level[start], full[start])))
    while len(walker):
        trails, to[walker] = catchers.follow(
            way, walker, cell[walker],
            lambda walker, stop: (stop == walker) | (stop == refused[walker]), lambda walker, _: walker < 0,
        )  # fmt: skip
        parts.append((trails.walker, trails.cell))
        cell[walker] = trails.cell[trails.last]
        # Water that ends at the bottom of a pond has reached its keeper, however small the radius.
        ended = walker[(to[walker] < 0) & np.isin(cell[walker], kept[0])]
        owner = kept[1][np.searchsorted(kept[0], cell[ended])]
        to[ended] = np.where((owner == refused[ended]) | (owner == ended), -1, owner)
        # The lowest of each circle looks further.
        links = np.flatnonzero(to >= 0)
        ring = pieces(links, to[links], size, strong=True)
        walker = leader(ring, np.where((to >= 0) & (ring == ring[to]), -rank, np.nan), size)
        walker = np.sort(walker[walker >= 0])
        stuck = walker[np.isin(cell[walker], kept[0])]
        refused[walker], to[stuck] = to[walker], -1
        walker = np.setdiff1d(walker, stuck)
    return Trails.of(parts), to


def _turn_inward(way: Array, level: Array, full: Array, start: Array, stops: Array) -> tuple[Array, Trails, Array]:
    """Make the water in each pond run to its lowest stop, the keeper, whose own water alone goes over the brim.

    Gives the keepers, their trails to the brim, and the cell from which each structure's water goes on.
    """
    under = np.flatnonzero(stops & (level[start] < full[start]))
    trails = walk(way, under, start[under], lambda walker, cell: ~(level[cell] < full[start[walker]]))
    _, pond = np.unique(trails.cell[trails.last], return_inverse=True)
    own = level[start[under]]
    bottom = least(pond[np.searchsorted(under, trails.walker)], level[trails.cell], len(under))
    keeper = leader(pond, np.where(own - bottom[pond] <= PERCHED, -own, np.nan), len(under))
    keeper = np.sort(under[keeper[keeper >= 0]])
    theirs = np.isin(trails.walker, keeper)
    trails = Trails(trails.walker[theirs], trails.cell[theirs])
    onward, brim = start.copy(), trails.cell[trails.last]
    onward[keeper] = brim
    # The brim keeps its way, and the cells before it point back.
    inner = np.setdiff1d(np.flatnonzero(np.diff(trails.walker, prepend=-1) == 0), trails.last)
    way.ravel()[trails.cell[inner]] = FIRST + (way.ravel()[trails.cell[inner - 1]] - FIRST + 4) % 8
    way.ravel()[start[keeper]] = FINAL
    return keeper, trails, onward
