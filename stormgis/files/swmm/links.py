"""Structures and pipes as SWMM's nodes and links. A name with ~ is of something that only the model needs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ...analysis.pumped import fixed_rate
from ...analysis.stream import System
from ...arrays import Array, codes, greatest, leader, least, ratio, total
from ...hydraulics.culvert import ENTRANCE_K
from ...hydraulics.pumps import well_volume
from ...hydraulics.ties import foremost
from ...network.findings import Findings
from ...network.table import known
from ...spec.fields import SHAPES
from .driveways import write_driveways
from .writing import LINKS, NODES, Draft, encoded

# In the order of spec.fields.SHAPES and ENTRANCES. The culvert codes are those of SWMM's culvert.c.
_SHAPES = ("CIRCULAR", "RECT_CLOSED", "HORIZ_ELLIPSE", "ARCH", "EGG", "RECT_OPEN", "TRAPEZOIDAL", "TRIANGULAR")
_CULVERTS = (1, 2, 3, 7, 4, 5, 6, 9, 10, 11, 0)
_ELLIPSE = 1.2692  # SWMM's full area over the square of the shorter axis, whatever the longer one (xsect.c)
_MITERED = 7.0 - 0.7  # the slope factor of a mitered entrance in SWMM's culvert.c, less that of HDS-5
CULVERT_EXIT = 1.0  # HDS-5: the whole velocity head
# Our own choices.
SEALED = 200.0  # m of surcharge that a joint with no rim holds
MOST_K = 3.0  # of a structure: a loss over a very small velocity head is no coefficient
NOTABLE = 0.03  # m of headwater
WELL_RANGE, WELL_SUMP, WELL_AREA = 1.0, 0.5, 1.2  # m from off to on, m below off, and the least m²


class Links:
    """`nodes` and `pipes` are the names in the model. `host` is the node that takes each structure's load, or −1.

    Of the pipes, `conduit` marks those that are written as such, and `written` all that have a link.
    """

    def __init__(self, draft: Draft, system: System, to_map: Callable[[Array], Array], findings: Findings) -> None:
        self.draft, self.system, self.to_map, self.findings = draft, system, to_map, findings
        network = system.network
        pipes, nodes, size = network.pipes, network.nodes, len(network.nodes)
        self.nodes, self.pipes = encoded(nodes.id, draft.foreign), encoded(pipes.id, draft.foreign)
        theirs = draft.has(pipes.id, *LINKS[1:]) | (draft.has(pipes.id, "CONDUITS") & known(pipes.stands_for))
        # A structure that the import made an outfall, because it leads nowhere, is still the model's junction.
        self.is_outfall = network.is_outfall & ~(draft.imported & nodes.is_filled("kind") & ~nodes.added)
        rate = fixed_rate(network)
        self._pump_rate = np.where(known(rate), rate, nodes.pump_rate)
        self.is_well = network.is_pump & (total(pipes.up, theirs, size) == 0) & (self._pump_rate > 0)
        # The dynamic wave gains or loses water in a main that starts and stops, so our pumps deliver to its far end.
        main = network.pumped & known(pipes.diameter + pipes.invert_up + pipes.invert_dn)
        main &= draft.imported & ~self.is_well[pipes.up]
        self.conduit = (system.sound | main | draft.has(pipes.id, "XSECTIONS")) & ~theirs
        real = self.conduit | theirs
        self.present = (total(np.r_[pipes.up, pipes.dn], np.r_[real, real], size) > 0) | self.is_well
        self.present |= (self.is_outfall & network.has_pipe) | draft.imported

        # Past pipes that lack data, water goes at once to the next structure that is in the model.
        way = foremost(
            pipes.up, size, 1.0 * real, np.nan_to_num(pipes.split), np.nan_to_num(pipes.diameter), -pipes.length
        )
        host = np.where(self.present, np.arange(size), -1)
        for wave in reversed(network.order):
            at = pipes.up[wave][~self.present[pipes.up[wave]]]
            host[at] = host[pipes.dn[way[at]]]
        self.host = np.where(self.present, host, np.append(host, -1)[nodes.drains_to])
        self.skips = ~real & self.present[pipes.up] & (way[pipes.up] == np.arange(len(pipes)))
        self.written = real | self.skips
        findings.add("model_gap", pipes, ~real & ~network.pumped)

        ends = np.where(np.r_[real, real], np.r_[pipes.invert_up, pipes.invert_dn], np.nan)
        floor = np.fmin(least(np.r_[pipes.up, pipes.dn], ends, size), nodes.invert)
        self.floor = np.where(known(floor), floor, np.nan_to_num(np.fmin(nodes.tailwater, nodes.rim)))
        self._theirs = draft.has(nodes.id, "STORAGE", "DIVIDERS") | (
            draft.has(nodes.id, *NODES) & known(nodes.stands_for)
        )
        self.floor = np.where(self._theirs & known(nodes.invert), nodes.invert, self.floor)
        self._target = np.where(real, pipes.dn, host[pipes.dn])
        self._start, self._end = self.nodes[pipes.up], self.nodes[self._target]

    def write(self, turned: Array) -> None:
        """The `turned` pipes are written from `to_id` to `from_id`."""
        nodes, draft = self.system.network.nodes, self.draft
        self._outfalls()
        self._pumps()
        plain = self.present & ~self.is_outfall & ~self.is_well & ~self._theirs
        depth = np.nan_to_num(np.maximum(nodes.rim - self.floor, 0))
        sealed = np.isnan(self.system.spill) & (not draft.imported)
        rest = draft.take("JUNCTIONS", nodes.id[plain], 3)
        rest = np.where(known(rest), rest, np.where(sealed[plain], f"0 {SEALED / draft.length:.0f} 0", "0 0 0"))
        draft.add("JUNCTIONS", self.nodes[plain], self.floor[plain] / draft.length, depth[plain] / draft.length, rest)
        self.place(self.nodes[self.present], np.column_stack([nodes.x, nodes.y])[self.present])
        self._conduits(turned)
        self._sections()
        self._losses()
        write_driveways(self)

    def place(self, names: Array, xy: Array, section: str = "COORDINATES") -> None:
        drawn = np.isfinite(xy).all(1)
        self.draft.add(section, names[drawn], *self.to_map(xy[drawn]).T)

    def bend(self, names: Array, lines: Array) -> None:
        xy, line = shapely.get_coordinates(lines, return_index=True)
        inner = (np.diff(line, prepend=-1) == 0) & (np.diff(line, append=-1) == 0)
        self.place(names[line[inner]], xy[inner], "VERTICES")

    def offset(self, level: Array, floor: Array) -> Array:
        return (level if self.draft.option("LINK_OFFSETS") == "ELEVATION" else level - floor) / self.draft.length

    def _outfalls(self) -> None:
        """SWMM lets one link reach an outfall, so each further one gets an outfall of its own."""
        draft, network, rule = self.draft, self.system.network, self.system.settings.tailwater_rule
        pipes, nodes = network.pipes, network.nodes
        reaches = self.written & self.is_outfall[self._target]
        first = leader(self._target, np.where(reaches, 1.0 * self.conduit, np.nan), len(nodes))
        extra = np.flatnonzero(reaches & (first[self._target] != np.arange(len(pipes))))
        self._end[extra] += "~" + self.pipes[extra]
        own = np.flatnonzero(self.is_outfall & self.present & ~self._theirs)
        at, pipe, names = (
            np.r_[own, self._target[extra]],
            np.r_[first[own], extra],
            np.r_[self.nodes[own], self._end[extra]],
        )
        stage = nodes.tailwater[at]
        if rule not in ("critical", "normal"):
            stage = np.fmax(stage, np.append(np.where(self.conduit, pipes.hgl_dn, np.nan), np.nan)[pipe])
        before = np.r_[draft.take("OUTFALLS", nodes.id[own], 2), np.full(len(extra), "", object)]
        normal = np.array([rule == "normal" or text.upper().startswith("NORMAL") for text in before], bool)
        rest = [" ".join(text.split()[1 + text.upper().startswith("FIXED") :]) or "NO" for text in before]
        kind = np.select([known(stage), normal], ["FIXED", "NORMAL"], "FREE")
        draft.add("OUTFALLS", names, self.floor[at] / draft.length, kind, stage / draft.length, np.array(rest, object))
        self.place(self._end[extra], np.column_stack([nodes.x, nodes.y])[self._target[extra]])

    def _pumps(self) -> None:
        """A wet well with a pump of constant rate. Where no rate is known, a pump that passes on all that comes."""
        draft, network, length = self.draft, self.system.network, self.draft.length
        pipes, nodes, size, well = network.pipes, network.nodes, len(network.nodes), self.is_well
        sill = least(pipes.dn, pipes.invert_dn, size)
        on = np.where(known(nodes.level_on), nodes.level_on, nodes.level_off + WELL_RANGE)
        on = np.where(known(on), on, np.where(known(sill), sill, self.floor + WELL_RANGE + WELL_SUMP))
        off = np.where(nodes.level_off < on, nodes.level_off, on - WELL_RANGE)
        self.floor = np.where(well, np.minimum(self.floor, off - WELL_SUMP), self.floor)
        area = np.maximum(well_volume(1.0, self.system.settings.max_starts) * self._pump_rate / (on - off), WELL_AREA)
        depth = np.fmax(nodes.rim, on + WELL_RANGE) - self.floor
        draft.take("JUNCTIONS", nodes.id[well], 0)
        draft.add("STORAGE", self.nodes, self.floor / length, depth / length, "0 FUNCTIONAL 0 0", area / length**2,
                  where=well & ~self._theirs)  # fmt: skip
        self.findings.add("model_pump", nodes, well, rate=self._pump_rate, on=on, off=off, area=area)

        up, lifts = pipes.up, self.written & ~self.conduit & well[pipes.up]
        rate = ratio(self._pump_rate, total(up, lifts, size))[up] / draft.flow
        levels = ((level - self.floor)[up] / length for level in (on, off))
        draft.add("PUMPS", self.pipes, self._start, self._end, self.pipes, "OFF", *levels, where=lifts)
        draft.add("CURVES", self.pipes, "PUMP2", depth[up] / length, rate, where=lifts)
        draft.add("PUMPS", self.pipes, self._start, self._end, "* ON 0 0", where=self.skips & ~lifts)

    def _conduits(self, turned: Array) -> None:
        draft, pipes, at = self.draft, self.system.network.pipes, self.conduit
        levels, lines = np.array([pipes.invert_up, pipes.invert_dn]), pipes.geometry
        pairs = np.array([self._start, self._end]), self.offset(levels, self.floor[np.array([pipes.up, pipes.dn])])
        ends, offsets = (np.where(turned, pair[::-1], pair) for pair in pairs)
        columns = self.pipes, *ends, pipes.length / draft.length, pipes.n, *offsets
        draft.add("CONDUITS", *(column[at] for column in columns), draft.take("CONDUITS", pipes.id[at], 7))
        self.bend(self.pipes[self.written], np.where(turned, shapely.reverse(lines), lines)[self.written])

    def _sections(self) -> None:
        draft, system, pipes = self.draft, self.system, self.system.network.pipes
        at = self.conduit & ~(known(pipes.stands_for) & draft.has(pipes.id, "XSECTIONS"))
        shape, rise, span = pipes.shape, pipes.diameter, np.nan_to_num(pipes.width)
        near = np.nan_to_num(pipes.side_slope)
        far = np.where(known(pipes.far_slope), pipes.far_slope, near)
        name = np.array(_SHAPES, object)[codes(shape, SHAPES)]
        name[(shape == "elliptical") & (span < rise)] = "VERT_ELLIPSE"
        sloping = (shape == "trapezoidal") | ((shape == "triangular") & (near != far))
        name[sloping] = "TRAPEZOIDAL"
        width = np.select([np.isin(name, ("CIRCULAR", "EGG")), name == "TRIANGULAR"], [0, rise * 2 * near], span)
        width = np.where(sloping & (shape == "triangular"), 0, width) / draft.length
        columns = self.pipes, name, rise / draft.length, width, near * sloping, far * sloping, pipes.barrels
        code, theirs = np.array(_CULVERTS)[system.entrance][at], draft.take("XSECTIONS", pipes.id[at], 7)
        draft.add("XSECTIONS", *(c[at] for c in columns), np.where(code > 0, code.astype(str), theirs))
        excess = _MITERED * np.nan_to_num(system.network.slope * rise)
        mitered = at & (np.array(_CULVERTS)[system.entrance] == 5) & (excess > NOTABLE)
        self.findings.add("model_mitered", pipes, mitered, excess=excess)
        share = _ELLIPSE * np.minimum(rise, span) ** 2 / (np.pi / 4 * rise * np.where(span > 0, span, np.nan))
        odd = at & (shape == "elliptical") & (np.abs(share - 1) > 0.1)
        self.findings.add("model_ellipse", pipes, odd, share=(100 * share).round())

    def _losses(self) -> None:
        """The steady losses, as coefficients on the pipes. An imported model has its own, but for a user's `loss_k`."""
        system, draft = self.system, self.draft
        pipes, nodes, ours = system.network.pipes, system.network.nodes, not draft.imported
        head, culvert = np.nan_to_num(pipes.egl_up - pipes.hgl_up) * ours, system.entrance >= 0
        entry = np.clip(ratio(np.nan_to_num(nodes.loss), greatest(pipes.up, head, len(nodes), 0.0)), 0, MOST_K)
        entry = np.where(culvert, ENTRANCE_K[system.entrance] * ours, entry.round(3)[pipes.up])
        entry = np.where(known(nodes.loss_k[pipes.up]), nodes.loss_k[pipes.up], entry)
        leaving = np.nan_to_num(nodes.loss_k * self.is_outfall)[pipes.dn] + self._exit_coefficients() * ours
        bends = np.clip(ratio(np.nan_to_num(pipes.details.get("Hbend", 0.0)), head), 0, MOST_K).round(3)
        bends = np.where(system.network.siphon, system.settings.siphon_k * ours, bends)
        loses = self.conduit & (entry + leaving + bends > 0) & ~draft.has(pipes.id, "LOSSES")
        draft.add("LOSSES", self.pipes, entry, leaving, bends, where=loses)

    def _exit_coefficients(self) -> Array:
        """SWMM's nodes have no velocity head, so the one that a culvert takes from its pool is given as its exit loss.

        Any other pipe has the exit loss that the steady analysis found where it enters a structure.
        """
        pipes = self.system.network.pipes
        loses = known(pipes.details.get("Hexit", np.full(len(pipes), np.nan)))
        into_structure = ~self.system.is_outfall[pipes.dn] & (pipes.q_design > 0)
        exit_k = np.where(loses & into_structure, np.nan_to_num(pipes.details.get("Kexit", 0.0)), 0.0)
        return np.where(self.system.entrance >= 0, CULVERT_EXIT, exit_k)
