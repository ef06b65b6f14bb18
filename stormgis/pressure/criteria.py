"""The limits on a water main's size, length, cover and valves. Water and sewerage notes, Distribution of Water."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, stepped
from ..network.findings import Findings
from ..network.table import Table, known
from ..spec.resolved import Settings
from .branches import dead_ends, reach
from .circuit import Circuit
from .network import Mains

HAIR = 1e-6  # a value this near its limit meets it


@dataclass(frozen=True)
class Shape:
    """What the layout gives each of the network's own pipes."""

    circuit: Circuit
    count: int

    def _open(self) -> tuple[Array, Array, Array, Array]:
        links = self.circuit.links
        at = np.flatnonzero(self.circuit.joined & (links.closed != 1))
        return at, links.up[at], links.dn[at], np.nan_to_num(links.length[at])

    def _own(self, at: Array, values: Array) -> Array:
        result = np.full(len(self.circuit.links), np.nan)
        result[at] = values
        return result[: self.count]

    @cached_property
    def _beyond(self) -> Array:
        """The dead end of each open link."""
        return dead_ends(*self._open()[1:], self.circuit.is_source)

    @property
    def dead_ends(self) -> Array:
        return self._own(self._open()[0], self._beyond)

    def runs(self, small: Array) -> Array:
        """Of these pipes, where they are fed from both ends: the length from branch to branch."""
        at, up, dn, length = self._open()
        looped = np.isnan(self._beyond)
        degree = np.bincount(np.concatenate([up[looped], dn[looped]]), minlength=len(self.circuit.nodes))
        part = looped & np.append(small, True)[np.minimum(at, self.count)]
        return self._own(at[part], reach(up[part], dn[part], length[part], (degree != 2) | self.circuit.is_source))

    def valve_gaps(self) -> Array:
        at, up, dn, length = self._open()
        nodes = self.circuit.nodes
        return self._own(at, reach(up, dn, length, (nodes.kind == "valve") | self.circuit.is_source))


def least_size(pipes: Table, settings: Settings) -> Array:
    classes = [pipes.main_class == "domestic", pipes.main_class == "major"]
    return np.asarray(np.select(classes, [settings.min_domestic_main, settings.min_major_main], settings.min_diameter))


def check_mains(mains: Mains, shape: Shape, settings: Settings, findings: Findings) -> None:
    pipes = mains.pipes
    size = np.where(mains.is_pipe, pipes.diameter, np.nan)

    def over(code: str, value: Array, limit: Array | float) -> None:
        findings.add(code, pipes, mains.is_pipe & (value > limit + HAIR), value=value, limit=limit)

    least, longest = least_size(pipes, settings), stepped(settings.max_run, size)
    findings.add("min_diameter", pipes, size < least - HAIR, value=size, limit=least)
    pipes.dead_end = shape.dead_ends
    over("max_dead_end", pipes.dead_end, stepped(settings.max_dead_end, size))
    over("max_run", shape.runs(np.isfinite(longest)), longest)
    findings.add(
        "min_cover", pipes, pipes.cover < settings.min_cover - HAIR, value=pipes.cover, limit=settings.min_cover
    )
    over("max_cover", pipes.cover, settings.max_cover)
    if (mains.nodes.kind == "valve").any():
        pipes.valve_gap = shape.valve_gaps()
        over("valve_spacing", pipes.valve_gap, settings.valve_spacing)
    fastest = np.fmax(pipes.velocity, pipes.v_peak)
    over("max_velocity", fastest, settings.max_velocity)
    over("fire_velocity", pipes.v_fire, settings.fire_velocity or settings.max_velocity)
    slow = known(size) & (np.fmax(fastest, pipes.v_fire) < settings.min_velocity) & (pipes.closed != 1)
    findings.add("slow_main", pipes, slow, limit=settings.min_velocity)
    _list_unchecked(mains, fastest, settings, findings)


def _list_unchecked(mains: Mains, fastest: Array, settings: Settings, findings: Findings) -> None:
    pipes, is_pipe = mains.pipes, mains.is_pipe
    no_cover = is_pipe & np.isnan(pipes.cover)
    findings.none_checked("unchecked_cover", pipes, {"max_cover": no_cover, "min_cover": no_cover})
    findings.none_checked("unchecked_valves", pipes, {"valve_spacing": is_pipe & ~(mains.nodes.kind == "valve").any()})
    unsolved = is_pipe & (pipes.closed != 1) & (np.isnan(fastest) | np.isnan(pipes.v_peak))
    no_fire = is_pipe & (pipes.closed != 1) & np.isnan(pipes.v_fire) & wants_fires(settings)
    findings.none_checked("unchecked_solution", pipes, {"fire_velocity": no_fire & unsolved, "max_velocity": unsolved})
    findings.none_checked("unchecked_fire", pipes, {"fire_velocity": no_fire & ~unsolved})


def wants_fires(settings: Settings) -> bool:
    """The criteria of a fire apply unless the user has asked for no fires."""
    return (settings.fire_nodes or "").lower() != "none" and settings.fire_flow != 0
