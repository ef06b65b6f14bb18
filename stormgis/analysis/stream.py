"""A network with flows in it: the step up through a pipe, and the step up through the structure above it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Groups, codes, ratio, total
from ..hydraulics.conduit import Conduit
from ..hydraulics.culvert import ENTRANCE_K, Headwater, inlet_control, outlet_control
from ..hydraulics.friction import velocity_head
from ..hydraulics.losses import METHODS, hec22
from ..hydraulics.losses.junction import Inflows, Junction, Loss
from ..hydraulics.passage import OUTLET_RULES, PROFILE_METHODS, Passage
from ..hydraulics.siphon import head_needed
from ..hydraulics.ties import foremost
from ..hydraulics.varied import Reach
from ..network.bearings import turn
from ..network.model import Network
from ..network.table import known
from ..spec.resolved import Settings
from ..spec.settings import BENCHES
from .conduits import conduit_of, entrances, is_ditch, missing_size
from .flows import Entering
from .pumped import high_water

METHOD_NAMES = tuple(METHODS)
_CULVERT = -1  # in place of a structure's method


def loss_methods(network: Network, settings: Settings) -> Array:
    """Each structure's position in METHOD_NAMES: its `loss_type`, else what its fields imply, else the run's.

    The run's method is for chambers, so it does not apply where only ditches leave.
    """
    nodes, ditches = network.nodes, total(network.pipes.up, is_ditch(network.pipes), len(network.nodes))
    in_ditch = (ditches > 0) & (ditches == network.leaving)
    method = np.select(
        [known(nodes.fixed_loss), known(nodes.loss_k), in_ditch, np.isin(nodes.kind, ("junction", "lamp_hole"))],
        [METHOD_NAMES.index(name) for name in ("fixed_loss", "fixed_k", "none", METHODS[settings.loss_method].bare)],
        METHOD_NAMES.index(settings.loss_method),
    )
    own = known(nodes.loss_type)
    method[own] = codes(nodes.loss_type[own], METHOD_NAMES)
    method[network.is_outfall | network.is_pump] = METHOD_NAMES.index("none")
    method[network.pipes.up[network.siphon]] = METHOD_NAMES.index("none")
    return method


def has_entrance(network: Network, method: Array) -> Array:
    """The structures where inlet control holds unless the user says otherwise: the chambers whose losses count."""
    return np.asarray((method != METHOD_NAMES.index("none")) & (network.nodes.kind != "junction"))


@dataclass(frozen=True)
class System:
    """What stays the same whatever flows. `sound` marks the pipes that have a size and both inverts.

    `varied` marks those that get a true profile. Pipes on a loop always do: a shortcut's level jumps as the flow
    changes, so that no division of the flow may balance. So do ditches and culverts, for which the shortcuts are not
    meant. `entrance` is a culvert's position in ENTRANCES, or −1.

    For each structure: its loss `method` (a position in METHOD_NAMES) and that method's inputs, the
    level at which it can `spill`, whether `inlet_control` holds there, and the high level of its wet `well`.
    """

    network: Network
    settings: Settings
    conduit: Conduit
    sound: Array
    varied: Array
    entrance: Array
    is_outfall: Array
    is_inlet: Array
    method: Array
    bench: Array
    size: Array
    k: Array
    fixed: Array
    spill: Array
    inlet_control: Array
    well: Array

    @classmethod
    def of(cls, network: Network, settings: Settings) -> System:
        pipes, nodes = network.pipes, network.nodes
        sound = (missing_size(pipes) == "") & known(pipes.invert_up) & known(pipes.invert_dn) & ~network.pumped
        method = loss_methods(network, settings)
        bench = np.array([BENCHES.index(settings.bench), *range(len(BENCHES))])[codes(nodes.bench, ("", *BENCHES))]
        size, k, fixed = (
            np.where(known(nodes.columns[name]), nodes.columns[name], settings.values[name])
            for name in ("mh_size", "loss_k", "fixed_loss")
        )
        conduit, entrance = conduit_of(pipes, settings), entrances(pipes)
        varied = network.on_loop | (settings.profile_method == "gvf") | conduit.is_open | (entrance >= 0)
        varied &= ~network.siphon
        spill = np.where(network.is_outfall | (nodes.kind == "junction"), np.nan, np.fmax(nodes.rim, nodes.pavement))
        controlled = has_entrance(network, method)
        if settings.inlet_control is not None:
            controlled[:] = settings.inlet_control
        return cls(
            network, settings, conduit, sound, varied, entrance, network.is_outfall, nodes.kind == "inlet", method,
            bench, size, k, fixed, spill, controlled, high_water(network),
        )  # fmt: skip

    @property
    def capacity(self) -> Array:
        """Of each pipe when just full. NaN where it is not sound."""
        return np.where(self.sound, self.conduit.capacity(np.nan_to_num(self.network.slope)), np.nan)


class Step(NamedTuple):
    """The loss in the structures above some pipes, which share a method.

    `part` is those pipes' positions among the ones asked for. Each of the `inflows` has its `owner` in `part`.
    """

    part: Array
    owner: Array
    inflows: Array
    loss: Loss

    @property
    def offers(self) -> Array:
        """The sum of the tails that each structure offers its inflows."""
        return total(self.owner, self.loss.tail, len(self.part))


class Stream:
    """Each pipe seen in the direction of its flow, from `src` to `dst`. Levels are elevations."""

    def __init__(
        self, system: System, flow: Array, backwards: Array, tailwater: Array, entering: Entering | None = None
    ) -> None:
        """`flow` is not negative; it runs from `dn` to `up` where `backwards`. Without `entering`, flows add up."""
        pipes, nodes, bearings = system.network.pipes, system.network.nodes, system.network.bearings
        self.system, self.flow, self.backwards, self.tailwater = system, flow, backwards, tailwater
        self.entering = entering

        def directed(at_up: Array, at_dn: Array) -> Array:
            return np.where(backwards, [at_dn, at_up], [at_up, at_dn])

        self.src, self.dst = directed(pipes.up, pipes.dn)
        self.invert_in, self.invert_out = np.nan_to_num(directed(pipes.invert_up, pipes.invert_dn))
        self._bearing_in, self._bearing_out = directed(bearings.start, bearings.end) + 180 * backwards
        slope = np.where(system.sound, (self.invert_in - self.invert_out) / pipes.length, 0.01)
        self.reach = Reach.of(system.conduit, flow, pipes.length, slope)
        self._uniform = self.reach.uniform
        self._share = ratio(flow, total(self.src, flow, len(nodes))[self.src])
        self._has_outflow = total(self.src, flow * system.sound, len(nodes)) > 0
        self._inflows = Groups(self.dst, len(nodes))
        self.curve_k = METHODS[system.settings.loss_method].curve(bearings.curve)

        depth = OUTLET_RULES[system.settings.tailwater_rule](self.reach)
        if system.settings.tailwater_rule != "critical":  # a ditch has no crown for a rule to go by
            depth = np.where(system.conduit.is_open, self._uniform, depth)
        rule = self.invert_out + depth * (flow > 0)
        self.at_outfall = system.is_outfall[self.dst]
        self.in_well = np.nan_to_num(system.well, nan=-np.inf)[self.dst]
        self.outlet = np.where(self.at_outfall, np.fmax(rule, tailwater[self.dst]), self.in_well)
        self.outlet_k = np.where(self.at_outfall, 1 + np.nan_to_num(nodes.loss_k)[self.dst], 1.0)

    @property
    def signature(self) -> Array:
        """Rows of all that a design may change about each pipe."""
        conduit = self.system.conduit
        sections = conduit.rise, conduit.width, conduit.barrels, conduit.roughness
        shares = (self.entering.surface[self.src], self.entering.adjustment) if self.entering else (self.flow,) * 2
        return np.array([self.flow, self.invert_in, self.invert_out, *sections, *shares])

    def leads(self, which: Array, needs: Array, offers: Array) -> Array:
        """Of these pipes, the one from each structure that sets what its inflows meet.

        That is the largest outflow. A tie goes to the lowest pipe, then to the one that `needs` the highest level, and
        then to the one that `offers` the inflows the highest. All the wet pipes of a structure must be among these.
        """
        src, flow = self.src[which], self.flow[which]
        able = ~self.system.is_outfall[src] & ((flow > 0) | ~self._has_outflow[src])
        places, group = np.unique(src, return_inverse=True)
        rules = np.where(able, flow, np.nan), -self.invert_in[which], needs, offers, self.system.conduit.rise[which]
        return np.asarray(foremost(group, len(places), *rules)[group] == np.arange(len(which)))

    def through_pipe(self, which: Array, tail: Array, exit_k: Array) -> tuple[Passage, Array]:
        """The water at both ends of these pipes, and the loss in their bends, which is in the inlet's depth."""
        settings = self.system.settings
        depth = np.maximum(tail - self.invert_out[which], 0)
        varied, given = self.system.varied[which], (self.reach.take(which), depth, exit_k, settings.tailwater_rule)
        water = PROFILE_METHODS["gvf" if varied.all() else settings.profile_method](*given)
        if varied.any() and not varied.all():
            water = Passage._make(np.where(varied, *pair) for pair in zip(PROFILE_METHODS["gvf"](*given), water))
        if (dips := self.system.network.siphon[which]).any():
            water = Passage._make(np.where(dips, *pair) for pair in zip(self._siphon(which, depth), water))
        bend = self.curve_k[which] * ~dips * velocity_head(water.velocity_in) * ~water.fast
        return water._replace(depth_in=water.depth_in + bend), bend

    def _siphon(self, which: Array, tail: Array) -> Passage:
        """Full from chamber to chamber. Its inverts are their sills, which the water crosses at critical depth."""
        reach = self.reach.take(which)
        head = head_needed(reach.conduit, reach.flow, reach.length, self.system.settings.siphon_k)
        out, velocity = np.maximum(tail, reach.critical), reach.flow / reach.conduit.full.area
        inlet = np.maximum(out + head - reach.slope * reach.length, reach.critical)
        fast = np.zeros(len(which), bool)
        return Passage(inlet, velocity, out, velocity, fast, inlet > reach.critical, tail > reach.critical)

    def through_structure(self, which: Array, water: Passage) -> Iterator[Step]:
        """A step for each loss method above these pipes."""
        method = np.where(self.system.entrance[which] < 0, self.system.method[self.src[which]], _CULVERT)
        full_bore = ~self.system.varied[which] & (self.system.settings.profile_method == "full_flow")
        for code in np.unique(method):
            part = np.flatnonzero(method == code)
            junction, inflows = self.junction(
                which[part], water.depth_in[part], water.velocity_in[part], water.fast[part], full_bore[part]
            )
            if code == _CULVERT:
                loss = self._headwater(which[part], junction)
            else:
                loss = METHODS[METHOD_NAMES[code]].structure(junction)
                if METHOD_NAMES[code] != "hec22":  # which has inlet control among its own steps
                    out = which[part]
                    holds = self.system.inlet_control[self.src[out]] & ~self.system.conduit.is_open[out]
                    loss = _with_inlet_control(loss, junction, holds)
            yield Step(part, junction.inflows.owner, inflows, loss.using(v_out=junction.velocity, y_out=junction.depth))

    def _headwater(self, out: Array, j: Junction) -> Loss:
        """The pool above these culverts. A structure's own `loss_k` takes the place of the entrance's."""
        entrance, own = self.system.entrance[out], self.system.network.nodes.loss_k[self.src[out]]
        k = np.where(known(own), own, ENTRANCE_K[entrance])
        headwater = Headwater(
            inlet_control(self.system.conduit.take(out), j.flow, self.reach.slope[out], entrance),
            outlet_control(j.depth, j.velocity, j.fast, k),
        )
        level = headwater.depth
        lost = np.maximum(level - j.depth - j.head, 0)
        terms = {"HWi": headwater.inlet, "HWo": headwater.outlet, "HW": level, "Ke": k, "H": lost}
        return Loss(level, level, level[j.inflows.owner], 1.0, terms).using(y_still=j.head)

    def junction(
        self, out: Array, depth: Array, velocity: Array, fast: Array, full_bore: Array
    ) -> tuple[Junction, Array]:
        """The structures above these pipes, and the pipes that enter them.

        At a split, each outgoing pipe sees its own share of the inflows.
        """
        system, conduit, at = self.system, self.system.conduit, self.src[out]
        owner, pipe = self._inflows.of(at)
        rise, area, floor = conduit.rise, conduit.full.area, self.invert_in[out]
        lead, sound = out[owner], system.sound[pipe]
        # A pipe that lacks data is taken to be like the one that it drains to.
        like = np.where(sound, pipe, lead)
        height = (self.invert_out[pipe] - floor[owner]) * sound
        velocity = np.where(full_bore, self.flow[out] / area[out], velocity)
        wetted = np.where(full_bore[owner], rise[like], np.maximum(depth[owner] - height, self._uniform[like]))
        speed = self.flow[pipe] / conduit.take(like).wet(wetted).area
        angle = turn(self._bearing_out[pipe], self._bearing_in[lead])
        share = self._share[lead]
        adjustment = self.entering.adjustment[pipe] if self.entering else 1.0
        inflows = Inflows(
            owner, self.flow[pipe] * share, speed, rise[like], area[like] * _whole(share), height, angle, adjustment
        )
        from_above = self.entering.surface[at] * self._share[out] if self.entering else None
        junction = Junction(
            self.flow[out], velocity, depth, fast, rise[out], area[out], system.network.nodes.rim[at] - floor,
            system.is_inlet[at], system.size[at], system.bench[at], system.k[at], system.fixed[at], inflows,
            from_above,
        )  # fmt: skip
        return junction, pipe


def _whole(share: Array) -> Array:
    return np.where(share > 0, share, 1.0)


def _with_inlet_control(loss: Loss, j: Junction, holds: Array) -> Loss:
    """The water stands no lower than by HEC-22 eq. 9.17 and 9.18. `Hinlet` is what that adds to the method's loss."""
    if not holds.any():
        return loss
    intensity, submerged, unsubmerged = hec22.inlet_depths(j.flow, j.area, j.rise)
    lift = np.maximum(np.maximum(submerged, unsubmerged) - loss.level, 0) * holds
    governing = {"DI": intensity, "Eais": submerged, "Eaiu": unsubmerged, "Hinlet": lift}
    terms = {name: np.where(lift > 0, values, np.nan) for name, values in governing.items()}
    return replace(
        loss,
        level=loss.level + lift,
        energy=loss.energy + lift,
        tail=loss.tail + lift[j.inflows.owner],
        terms={**loss.terms, **terms, "H": loss.terms["H"] + lift},
    ).using(y_loss=np.where(lift > 0, loss.terms["H"], np.nan))
