"""One pass down the network: each pipe's flow, then its size, then its inverts."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..analysis.flows import Runoff
from ..analysis.grade import batches
from ..arrays import Array, total
from ..hydraulics.conduit import Conduit
from ..network.graph import reachable
from .brief import Brief, Options
from .ditches import fitting
from .needs import LARGER, NONE, Needs
from .outlets import lower_start
from .passing import gaps
from .pressed import pressed
from .roof import Roof

SIZE_REASONS = (
    "min_diameter", "capacity", "max_fill", "max_velocity", "upstream_size", "freeboard", "fixed_level",
    "max_depth", "locked", "utility",
)  # fmt: skip
SLOPE_REASONS = (
    "min_cover", "min_slope", "min_velocity", "capacity", "max_fill", "max_velocity", "fixed_level", "max_depth",
    "locked", "utility",
)  # fmt: skip
_SIZE, _SLOPE = ({reason: at for at, reason in enumerate(reasons)} for reasons in (SIZE_REASONS, SLOPE_REASONS))
_FIXED_LEVEL, _MAX_DEPTH = _SIZE["fixed_level"], _SIZE["max_depth"]  # at the same places in both
LOWERINGS = 4  # of an outlet, whose size may change each time
_RESULTS = ("diameter", "width", "invert_up", "invert_dn", "barrels", "least_row", "size_reason", "slope_reason")


class Laying:
    """A design. `at_least` is each pipe's least catalogue row, and `step` its crown's least fall into the next.

    The `must` needs are kept even at the cost of cover; the `should` needs only where they can be met.
    With an `earlier` design that had the same needs, only the pipes at and below a change are laid again.
    `under` marks the crossings that a pipe was lowered for.
    """

    def __init__(
        self,
        brief: Brief,
        runoff: Runoff,
        at_least: Array,
        step: Array,
        must: Needs | None,
        should: Needs | None,
        earlier: Laying | None = None,
    ) -> None:
        network = brief.network
        self.brief, self.runoff = brief, runoff
        self._at_least, self.step, self._must, self._should = at_least, step, must, should
        self.diameter, self.width, self.invert_up, self.invert_dn = np.zeros((4, len(network.pipes)))
        self.least_row, self.size_reason, self.slope_reason = np.zeros((3, len(network.pipes)), int)
        self.barrels = network.pipes.barrels.copy()
        # What the pipes that enter each structure leave for those that go on.
        self._crown, self._invert, self._lowest = np.full((3, len(network.nodes)), -NONE)
        self._size = np.zeros(len(network.nodes))
        self._rows = brief.catalogue.rows
        self.under = np.zeros(len(network.crossings), bool)
        again = self._resume(earlier) if earlier else np.ones(len(step), bool)
        for wave in network.order:
            for batch in batches(wave[again[wave]]):
                self._take_flows(batch)
                if (full := brief.pressed[batch]).any():
                    self._lay_pressed(batch[full])
                if not full.all():
                    self._lay(batch[~full])

    def _take_flows(self, wave: Array) -> None:
        runoff, settings = self.runoff, self.brief.settings
        runoff.enters(wave)
        if settings.system != "storm":
            self.brief.daily[wave] = np.maximum(getattr(runoff, settings.cleansing_flow)[wave], settings.min_flow)

    def _lay_pressed(self, wave: Array) -> None:
        brief, pipes, flow = self.brief, self.brief.network.pipes, self.runoff.flow[wave]
        daily = flow if brief.settings.system == "storm" else brief.daily[wave]
        laid = pressed(brief, wave, flow, daily, self._invert[pipes.up[wave]])
        self.diameter[wave], self.barrels[wave], self.invert_up[wave], self.invert_dn[wave] = laid
        conduit = brief.conduit_at(wave, laid.diameter, laid.barrels)
        self.width[wave], self.least_row[wave] = conduit.width, brief.catalogue.row_of(wave, laid.diameter)
        self._hand_on(wave)
        self.runoff.travels(wave, conduit, np.zeros(len(wave)))

    def _resume(self, earlier: Laying) -> Array:
        pipes, changed = self.brief.network.pipes, (self._at_least != earlier._at_least) | (self.step != earlier.step)
        again = reachable(pipes.up, pipes.dn, total(pipes.up, changed, len(self._size)) > 0)[pipes.up]
        kept = np.flatnonzero(~again)
        for name in _RESULTS:
            getattr(self, name)[kept] = getattr(earlier, name)[kept]
        self.under = earlier.under & ~again[self.brief.network.crossings.pipe]
        self._hand_on(kept)
        self.runoff.resume(earlier.runoff, kept)
        return np.asarray(again)

    def _hand_on(self, laid: Array) -> None:
        laid = laid[~self.brief.pumps[self.brief.network.pipes.dn[laid]]]
        dn, end, size = self.brief.network.pipes.dn[laid], self.invert_dn[laid], self.diameter[laid]
        buried = self.brief.buried[laid]  # crowns match, and sizes never shrink, only from pipe to pipe
        np.minimum.at(self._crown, dn, np.where(buried, end + size - self.step[laid], -NONE))
        np.minimum.at(self._invert, dn, end - self.brief.drop[laid])
        np.minimum.at(self._lowest, dn, end)
        np.maximum.at(self._size, dn, size * buried)

    @property
    def row(self) -> Array:
        """Each pipe's size, as a row of the catalogue."""
        return self.brief.catalogue.row_of(slice(None), self.diameter)

    @property
    def slope(self) -> Array:
        return np.asarray((self.invert_up - self.invert_dn) / self.brief.network.pipes.length)

    @property
    def depth(self) -> Array:
        """The greatest along each pipe, from the ground to its invert."""
        return self.brief.ground.height_over(self.invert_up, self.invert_dn)[1]

    @cached_property
    def roof(self) -> Roof:
        """The brief's, and under the utilities that the pipes do not pass over."""
        brief, crossings = self.brief, self.brief.network.crossings
        if not self.under.any():
            return brief.roof
        which = np.flatnonzero(self.under)
        return brief.roof_under(np.arange(len(self.diameter)), which, crossings.pipe[which])

    def _lay(self, wave: Array) -> None:
        """As high as may be, and then under each utility that is in the way."""
        brief, crossings = self.brief, self.brief.network.crossings
        laid = self._lay_covered(wave, brief.roof.take(wave))
        if len(crossings):
            owner, which = crossings.of(wave)
            pipe = wave[owner]
            movable = brief.buried[pipe] & np.isnan(brief.start[pipe] + brief.end[pipe])
            while True:
                over, under = gaps(brief, which, self.invert_up[pipe], self.invert_dn[pipe], self.diameter[pipe])
                hit = movable & (np.maximum(over, under) < -1e-8) & ~self.under[which]
                if not hit.any():
                    break
                self.under[which[hit]] = True
                ducks = self.under[which]
                laid = self._lay_covered(wave, brief.roof_under(wave, which[ducks], owner[ducks]))
            self.slope_reason[pipe[self.under[which] & (np.abs(under) < 1e-6)]] = _SLOPE["utility"]
        self._hand_on(wave)
        slope = (self.invert_up[wave] - self.invert_dn[wave]) / brief.network.pipes.length[wave]
        self.runoff.travels(wave, laid, np.where(brief.layable[wave], slope, np.nan))

    def _lay_covered(self, wave: Array, roof: Roof) -> Conduit:
        """The last stretch of a pipe that daylights depends on its slope, so it may have to start lower."""
        brief, laid = self.brief, self._lay_under(wave, roof)
        at = np.flatnonzero(brief.daylights[wave] & np.isnan(brief.start[wave]))
        for _ in range(LOWERINGS if len(at) else 0):
            crown = lower_start(brief, wave[at], self.invert_up[wave[at]], self.diameter[wave[at]])
            lower = ~np.isnan(crown)
            if not lower.any():
                break
            roof = roof.lowered(at[lower], np.zeros(lower.sum()), crown[lower])
            laid = self._lay_under(wave, roof)
        return laid

    def _lay_under(self, wave: Array, roof: Roof) -> Conduit:
        brief, pipes = self.brief, self.brief.network.pipes
        flow, up, length = self.runoff.flow[wave], pipes.up[wave], pipes.length[wave]
        buried, least_slope, fits = brief.buried[wave], brief.least_slope[wave], None
        while True:
            options = brief.options(wave, flow, self.barrels[wave])
            rise = options.conduit.rise
            ceiling = np.minimum(np.where(buried, self._crown[up], -NONE), self._invert[up] + rise)
            ceiling = np.where(np.isnan(brief.start[wave]), ceiling, brief.start[wave] + rise)
            on_offer = self._slope_on_offer(wave, roof, ceiling, rise)
            own = np.maximum(options.velocity, least_slope)
            carries = options.carrying <= np.minimum(np.maximum(on_offer, own), options.steepest)
            overloaded = ~carries[-1] & self._beyond_steepening(wave, options, roof, ceiling[-1])
            if not buried.all():
                fits, too_small = fitting(brief, wave, options, flow, ceiling)
                carries, overloaded = carries & fits, overloaded | too_small
            if not overloaded.any():
                break
            self.barrels[wave[overloaded]] = np.ceil(self.barrels[wave[overloaded]] * 1.1)

        row, reason = self._smallest(wave, options, carries)
        if fits is not None:
            self.least_row[wave] = np.maximum(self.least_row[wave], fits.argmax(0))
        row, reason, lowest_end, why_high = self._for_needs(wave, options, roof, ceiling, row, reason)
        at = row, np.arange(len(wave))
        size, top, flattest, steepest = rise[at], ceiling[at], options.flattest[at], options.steepest[at]

        # As shallow as cover allows. A pipe that starts deep lies flat to come back up.
        from_top, fixed_start = roof.slope_from(top), ~np.isnan(brief.start[wave])
        wish = np.where(fixed_start & np.isfinite(from_top), from_top, np.minimum(from_top, brief.shallowest[wave]))
        wish = np.where(brief.culvert[wave], brief.ground_slope[wave], wish)  # it stays on the ditch's bed
        end_crown, fixed_end = lowest_end + size, ~np.isnan(brief.end[wave])
        to_end = np.minimum((top - end_crown) / length, np.where(fixed_start, np.inf, roof.slope_to(end_crown)))
        bound = fixed_end | (to_end < wish)
        wish = np.where(bound, to_end, wish)
        slope = np.maximum(np.minimum(wish, steepest), flattest)
        crown = np.minimum(top, np.where(fixed_start, np.inf, roof.start(slope)))
        lifted = np.minimum(top, end_crown + slope * length)
        start = np.where(fixed_end, lifted, np.maximum(crown, lifted)) - size
        start = np.where(fixed_start, brief.start[wave], start)
        # Between fixed levels too close for the least slopes, drops go first, and then the slope.
        floor = brief.floor[wave]
        start = np.where(fixed_start, start, np.fmax(start, np.minimum(floor + slope * length, self._lowest[up])))
        end = np.where(fixed_end, brief.end[wave], np.fmax(start - slope * length, np.minimum(floor, start)))

        binding = {
            "min_cover": slope == wish,
            "min_slope": flattest == least_slope,
            "min_velocity": flattest == options.velocity[at],
            "capacity": flattest == options.capacity[at],
            "max_fill": flattest == options.fill[at],
        }
        cause = np.select(list(binding.values()), [_SLOPE[name] for name in binding], _SLOPE["min_cover"])
        cause = np.where(slope > flattest, np.where(slope < wish, _SLOPE["max_velocity"], _SLOPE["min_cover"]), cause)
        self.slope_reason[wave] = np.where((cause == _SLOPE["min_cover"]) & bound, why_high, cause)
        self.size_reason[wave] = reason
        conduit = options.conduit
        width, roughness = (np.broadcast_to(values, rise.shape)[at] for values in (conduit.width, conduit.roughness))
        self.diameter[wave], self.width[wave], self.invert_up[wave], self.invert_dn[wave] = size, width, start, end
        return replace(conduit, rise=size, width=width, roughness=roughness)

    def _slope_on_offer(self, wave: Array, roof: Roof, ceiling: Array, rise: Array) -> Array:
        """The slope that each size can have for nothing: the ground's, or what a fixed level below it gives."""
        brief = self.brief
        natural = np.maximum(brief.ground_slope[wave], np.minimum(brief.shallowest[wave], roof.slope_from(ceiling)))
        if np.isnan(brief.end[wave]).all():
            return np.asarray(natural)
        crown, free = brief.end[wave] + rise, np.isnan(brief.start[wave])
        fall = np.minimum((ceiling - crown) / roof.length, np.where(free, roof.slope_to(crown), np.inf))
        return np.asarray(np.where(np.isnan(fall), natural, fall))

    def _beyond_steepening(self, wave: Array, options: Options, roof: Roof, ceiling: Array) -> Array:
        """Where the largest size would scour, or lie too deep, at the slope that carries the flow."""
        brief, slope = self.brief, options.carrying[-1]
        bottom = np.minimum(ceiling, roof.start(slope)) - options.conduit.rise[-1] - slope * roof.length
        too_deep = brief.ground.level[brief.ground.last[wave]] - bottom > brief.settings.max_depth
        cannot = (slope > options.steepest[-1]) | too_deep | ~np.isnan(brief.floor[wave])
        return np.asarray(cannot & np.isnan(brief.size[wave]) & ~brief.kept_slope[wave])

    def _smallest(self, wave: Array, options: Options, carries: Array) -> tuple[Array, Array]:
        """The row of the smallest size that will do, and why no smaller one does."""
        enough = np.where(carries.any(0), carries.argmax(0), len(self._rows) - 1)
        smaller = np.maximum(enough - 1, 0), np.arange(len(wave))
        by_fill = options.fill[smaller] > options.capacity[smaller] * (1 + 1e-4)
        reason = np.where(by_fill, _SIZE["max_fill"], _SIZE["capacity"])
        scours = (options.carrying > options.steepest)[smaller]
        scours &= options.carrying[smaller] <= self.brief.ground_slope[wave]
        reason = np.where(scours, _SIZE["max_velocity"], reason)
        above = self.brief.catalogue.row_of(
            wave, self._size[self.brief.network.pipes.up[wave]] * self.brief.buried[wave]
        )
        self.least_row[wave] = np.maximum(above, self._at_least[wave])
        row = np.maximum(enough, self.least_row[wave])
        own = np.where(row > 0, reason, _SIZE["min_diameter"])
        return row, np.select([row == enough, row == above], [own, _SIZE["upstream_size"]], _SIZE["freeboard"])

    def _for_needs(
        self, wave: Array, options: Options, roof: Roof, ceiling: Array, row: Array, reason: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Change size where that keeps a pipe high enough. Also gives its lowest end, and the reason for that."""
        brief, rows, columns = self.brief, self._rows, np.arange(len(wave))
        lowest, why = np.nan_to_num(brief.end[wave], nan=NONE), np.full(len(wave), _FIXED_LEVEL)
        if not (self._must or self._should):
            return row, reason, lowest, why
        rise, slope = options.conduit.rise, options.flattest
        highest = np.where(np.isnan(brief.start[wave]), roof.start(slope), np.inf)
        chosen, cost = row, np.zeros(rise.shape)
        if self._must:
            needed = self._must.end[:, wave] + slope * roof.length + rise
            cost = self._must.short[:, wave] + np.maximum(needed - highest, 0) + 1e3 * np.maximum(needed - ceiling, 0)
            cost = np.where(rows < self.least_row[wave], np.inf, np.minimum(cost, 1e9).round(6))
            chosen = np.argmin(cost + 1e-9 * np.where(rows < row, len(rows) + row - rows, rows - row), axis=0)
            chosen, cost = np.where(self._must.apply[wave], chosen, row), np.where(self._must.apply[wave], cost, 0)
            reason = np.where(chosen != row, _FIXED_LEVEL, reason)
            lowest = np.where(self._must.apply[wave], self._must.end[chosen, wave], lowest)
        if self._should:
            meets = self._should.start[:, wave] + rise <= np.minimum(ceiling, highest) + 1e-9
            meets &= (self._should.short[:, wave] < 1e-6) & (cost <= cost[chosen, columns])
            meets &= (rows >= chosen) & (rows <= chosen + LARGER) & self._should.apply[wave]
            met, better = meets.any(0), meets.argmax(0)
            cause = np.where(np.isnan(brief.floor[wave]), _MAX_DEPTH, _FIXED_LEVEL)
            reason = np.where(met & (better != chosen), cause, reason)
            chosen = np.where(met, better, chosen)
            if self._must:
                lowest = np.where(self._must.apply[wave], self._must.end[chosen, wave], lowest)
            why = np.where(met, cause, why)
            lowest = np.where(met, np.maximum(lowest, self._should.end[chosen, wave]), lowest)
        return chosen, reason, lowest, why
