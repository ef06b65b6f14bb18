"""What a design must work with: the catalogue, the ground, and what the user has fixed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..analysis.conduits import Materials, conduit_of, entrances
from ..arrays import Array, least, stepped, total
from ..hydraulics.channel import economical_bed
from ..hydraulics.conduit import Conduit
from ..network.findings import Findings
from ..network.graph import pieces, spread
from ..network.ground import Ground
from ..network.model import Network, waves
from ..network.table import INVERTS
from ..spec.errors import InputError
from ..spec.resolved import Settings
from .catalogue import MARGIN, Catalogue, in_steps
from .criteria import required_cover, required_freeboard
from .daylight import last_stretch
from .drops import required_drop
from .duty import mains_at_duty
from .kept import fixed_floors, keeps, kept_values
from .roof import Roof
from .sewers import highest_crown, self_cleansing_slope

OPEN_AIR = 100.0  # m above the ground: a limit on a crown that binds nothing
NEAR = 0.001  # m: distances that differ by less are equal


@dataclass(frozen=True)
class Options:
    """Each catalogue size (rows) of some pipes (columns), with the slopes that its limits set."""

    conduit: Conduit
    capacity: Array
    fill: Array
    velocity: Array
    steepest: Array
    flattest: Array

    @property
    def carrying(self) -> Array:
        """The least slope that carries the flow."""
        return np.maximum(self.capacity, self.fill)


class Brief:
    """`size`, `start` and `end` are a pipe's fixed diameter and inverts, or NaN.

    `floor` is the highest fixed invert downstream, `drop` the least drop into the next pipe, and `layable` is
    false where there is no ground to lay a pipe under. A link that is not `buried` is a `ditch`, a `culvert`, or
    `pressed`: a force main or a `siphon`. No level below an `unbound` pipe binds those above it. `daily` is the flow
    that must cleanse each pipe, as last laid. `crown_depth` is the least from the ground down to each crown.
    A pipe that `daylights` needs no cover on its last stretch. The user has fixed the slope of a `kept_slope`.
    """

    def __init__(self, network: Network, settings: Settings, findings: Findings) -> None:
        pipes, nodes = network.pipes, network.nodes
        self.network, self.settings = network, settings
        self.conduit, self._materials = conduit_of(pipes, settings), Materials(pipes, settings)
        self.entrance = entrances(pipes)
        self.ditch, self.culvert = self.conduit.is_open, self.entrance >= 0
        self.siphon, self.pressed = network.siphon, network.siphon | network.pumped
        self.buried = ~(self.ditch | self.culvert | self.pressed)
        self.pumps = network.is_pump
        self.unbound = self.pressed | self.pumps[pipes.up]
        self.catalogue = Catalogue(settings, self.ditch, self.culvert, self.pressed)
        self.daily = np.zeros(len(pipes))
        grade = np.where(self.ditch, max(settings.min_slope, settings.min_channel_slope), settings.min_slope)
        self.least_slope = np.maximum(grade, 1e-5) * (1 + MARGIN)

        held = fixed_floors(network)
        self.at_duty = mains_at_duty(network)
        self.size, start, end = (
            np.where(self.at_duty, pipes.columns[name], kept_values(pipes, name)) for name in ("diameter", *INVERTS)
        )
        self.start = np.where(np.isnan(start), held[pipes.up], start)
        self.kept_slope = (keeps(pipes, "invert_up") | keeps(pipes, "invert_dn")) & ~np.isnan(self.start)
        self.piece = pieces(pipes.up, pipes.dn, len(nodes))[pipes.up]
        self._fix_ends(np.where(np.isnan(end), np.where(network.is_outfall, held, np.nan)[pipes.dn], end))
        self.kept_slope &= ~np.isnan(self.end)
        self.daylights = np.zeros(len(pipes), bool)

        self._round = pipes.shape == "circular"
        self._upright = pipes.shape == "rectangular"
        self.free_bed = np.isnan(pipes.width) & (self._upright | (pipes.shape == "trapezoidal"))
        self._aspect = np.nan_to_num(pipes.width / pipes.diameter, nan=1.0)
        self.scour = self._materials.scouring_velocity
        self._at_outfall = network.is_outfall[pipes.dn]
        self.drop = required_drop(network, settings)

        self.ground, self.layable = self._ground(findings)
        level = self.ground.level
        self.crown_depth = np.where(self.ditch, 0.0, required_cover(pipes, settings) + pipes.wall + 1e-9)
        self.basements = highest_crown(network, self.ground, settings) - 1e-9
        self._set_roof()
        self.ground_slope = (level[self.ground.first] - level[self.ground.last]) / pipes.length

    def _fix_ends(self, end: Array) -> None:
        self.end = end
        self.whole = ~np.isnan(self.size + self.start + self.end)
        self.floor = self._floor()

    def _set_roof(self) -> None:
        ground, length = self.ground, self.network.pipes.length
        highest = ground.level - self.crown_depth[ground.pipe]
        if self.daylights.any():  # the longest that the last stretch can be, which is that of a level pipe
            stretch = last_stretch(ground, length, self.end, self.end, np.full(len(length), np.inf))
            highest = np.where(stretch & self.daylights[ground.pipe], ground.level + OPEN_AIR, highest)
        highest = np.fmin(highest, np.where(self.buried[ground.pipe], self.basements, np.nan))
        under_crest = np.where(self.culvert, self.network.pipes.crest - self.crown_depth, np.nan)
        highest = np.fmin(highest, under_crest[ground.pipe])
        self.roof = Roof.under(ground, np.where(np.isnan(ground.level), np.nan, highest), length)
        self.open_roof = self.roof  # with no utility
        self.shallowest = self.roof.shallowest()

    def let_daylight(self, daylights: Array, end: Array) -> None:
        """From now on these pipes need no cover on their last stretch, and these are the fixed ends of all."""
        self.daylights = daylights
        self._fix_ends(end)
        self._set_roof()

    def summed(self, values: Array) -> Array:
        """For each pipe, the sum over its own network. No choice may rest on another network in the file."""
        return np.asarray(total(self.piece, values, len(self.network.nodes))[self.piece])

    def anywhere(self, mask: Array) -> Array:
        """The pipes of each network that has one of these."""
        return self.summed(mask) > 0

    def roof_under(self, pipes: Array, crossing: Array, owner: Array) -> Roof:
        """The roof of each of `pipes`, which may repeat, where entry `owner[i]` passes under `crossing[i]`."""
        crossings = self.network.crossings
        crown = crossings.low[crossing] - self.network.pipes.wall[crossings.pipe[crossing]] - 1e-9
        return self.open_roof.take(pipes).lowered(owner, crossings.along[crossing], crown)

    def _floor(self) -> Array:
        pipes = self.network.pipes
        floor, below = self.end.copy(), np.full(len(self.network.nodes), np.nan)
        if np.isnan(self.end).all() and np.isnan(self.start).all():
            return floor
        for wave in reversed(self.network.order):
            floor[wave] = np.where(np.isnan(floor[wave]), below[pipes.dn[wave]], floor[wave])
            wave = wave[~self.unbound[wave]]
            np.fmax.at(below, pipes.up[wave], np.where(np.isnan(self.start[wave]), floor[wave], self.start[wave]))
        return floor

    def _ground(self, findings: Findings) -> tuple[Ground, Array]:
        """The ground, with each missing rim taken from the nearest known one along the pipes."""
        pipes, nodes = self.network.pipes, self.network.nodes
        rim, a, b = nodes.rim.copy(), np.r_[pipes.up, pipes.dn], np.r_[pipes.dn, pipes.up]
        missing = np.isnan(rim) & self.network.has_pipe
        if missing.any():
            length = np.tile(pipes.length, 2)
            distance, _ = spread(a, b, length, ~np.isnan(rim))
            # Of several that are as near, the lowest counts.
            nearest = missing[b] & np.isfinite(distance[a]) & (distance[a] + length <= distance[b] + NEAR)
            links = np.flatnonzero(nearest & (distance[a] < distance[b]))
            for wave in waves(a[links], b[links], len(rim)):
                np.fmin.at(rim, b[links[wave]], rim[a[links[wave]]])
        layable = ~np.isnan(rim[pipes.up]) | self.whole
        if not layable.any():
            raise InputError("There are no ground levels to lay the pipes under. Give a DEM, or fill `rim`.")
        findings.add("no_ground", pipes, ~layable)
        used = least(a, np.tile(self.whole * 1.0, 2), len(rim), 1.0) == 0
        given_outfall = self.network.is_outfall & nodes.is_given("invert")
        findings.add("no_rim", nodes, missing & used & ~np.isnan(rim) & ~given_outfall)
        rim = np.nan_to_num(rim)
        return self.network.ground.with_ends(rim[pipes.up], rim[pipes.dn]), layable

    @cached_property
    def highest_water(self) -> Array:
        """The level that each structure allows, or NaN."""
        return np.asarray(self.network.nodes.rim - required_freeboard(self.network, self.settings))

    def conduit_at(self, which: Array, rise: Array, barrels: Array) -> Conduit:
        """A closed shape keeps its proportions, and an open channel its bed or else the economical one."""
        base, settings = self.conduit.take(which), self.settings
        width = base.width if base.all_circles else np.where(base.is_open, base.width, self._aspect[which] * rise)
        if self.free_bed[which].any():
            bed = economical_bed(rise - settings.channel_freeboard, base.side_slope * ~self._upright[which])
            bed = in_steps(np.maximum(bed, settings.min_bed), settings.channel_step)
            width = np.where(self.free_bed[which], bed, width)
        roughness = self._materials.n(which, rise) if base.law.field == "n" else base.roughness
        return replace(base, rise=rise, width=width, barrels=barrels, roughness=roughness)

    def options(self, which: Array, flow: Array, barrels: Array) -> Options:
        rise = np.where(np.isnan(self.size[which]), self.catalogue.sizes(which), self.size[which])
        settings, conduit = self.settings, self.conduit_at(which, rise, barrels)
        full, roughness = conduit.full, conduit.roughness
        capacity = conduit.law.slope(full.radius, flow / full.area, roughness) * (1 + MARGIN)
        fill = capacity
        part_full = min(step[1] for step in settings.max_fill) < 1
        if part_full or not conduit.all_circles:
            bank = np.maximum(rise - settings.channel_freeboard, rise / 100)
            depth = np.where(conduit.is_open, bank, stepped(settings.max_fill, rise) * rise)
            fill = conduit.friction_slope(flow, depth) * (1 + 10 * MARGIN)
            fill = np.where(part_full | ~self._round[which], fill, capacity)
        if self.culvert[which].any():  # the headwater drives the flow, and not the slope
            capacity, fill = capacity * ~self.culvert[which], fill * ~self.culvert[which]
        velocity = self_cleansing_slope(conduit, self.daily[which], flow, settings) * (1 + MARGIN)

        fastest = self.scour[which] + 0 * rise
        if settings.outlet_velocity:
            outlet = stepped(settings.outlet_velocity, rise)
            fastest = np.where(self._at_outfall[which], np.minimum(fastest, outlet), fastest)
        area = flow / fastest
        steepest = conduit.friction_slope(flow, conduit.depth_of_area(area)) * (1 - 100 * MARGIN)
        steepest = np.where(flow == 0, np.inf, steepest * (area < full.area))
        flattest = np.maximum(np.maximum(capacity, fill), np.maximum(velocity, self.least_slope[which]))
        return Options(conduit, capacity, fill, velocity, steepest, flattest)
