"""A connected network, and the order in which it is computed."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array, Groups, total
from .bearings import Bearings
from .crossings import Crossings
from .ground import Ground
from .table import Table


@dataclass
class Network:
    """Pipes and structures, with the fields of `spec.fields` and these working columns.

    pipes: `up` and `dn` (positions in `nodes`) and `geometry` (a line on the plane, from `up` to `dn`).
    nodes: `x` and `y` on the plane. A structure may have no pipe; `drains_to` is the one that takes its load.

    Once oriented, the pipes hold no directed cycle and every path ends at an outfall.
    """

    pipes: Table
    nodes: Table
    along_dem: Ground | None = None
    crossings: Crossings = field(default_factory=Crossings)

    @property
    def ground(self) -> Ground:
        """Rims at the ends of each pipe and, between them, the DEM if there is one."""
        ends = self.nodes.rim[self.pipes.up], self.nodes.rim[self.pipes.dn]
        return Ground.straight(*ends) if self.along_dem is None else self.along_dem.with_ends(*ends)

    @property
    def slope(self) -> Array:
        """Of each pipe, by its inverts as they now are. NaN where one is unknown."""
        return np.asarray((self.pipes.invert_up - self.pipes.invert_dn) / self.pipes.length)

    @property
    def is_outfall(self) -> Array:
        """Where flow leaves the network."""
        return np.asarray((self.nodes.kind == "outfall") & (self.leaving == 0))

    @property
    def is_pump(self) -> Array:
        return np.asarray((self.nodes.kind == "pump") & (self.leaving > 0))

    @cached_property
    def pumped(self) -> Array:
        """The force mains."""
        return np.asarray(self.pipes.flow_type == "force_main")

    @cached_property
    def siphon(self) -> Array:
        return np.asarray(self.pipes.flow_type == "siphon")

    @property
    def leaving(self) -> Array:
        """How many pipes leave each structure."""
        return np.bincount(self.pipes.up, minlength=len(self.nodes))

    @property
    def has_pipe(self) -> Array:
        return np.bincount(np.concatenate([self.pipes.up, self.pipes.dn]), minlength=len(self.nodes)) > 0

    def part(self, which: Array) -> tuple[Network, Array]:
        """A copy of some pipes with their structures, and the positions of those structures here."""
        pipes = self.pipes.take(which)
        nodes, ends = np.unique(np.concatenate([pipes.up, pipes.dn]), return_inverse=True)
        pipes.up, pipes.dn = np.split(ends, 2)
        return Network(pipes, self.nodes.take(nodes)), nodes

    @cached_property
    def order(self) -> list[Array]:
        """The pipes in waves, from the heads down."""
        return waves(self.pipes.up, self.pipes.dn, len(self.nodes))

    @cached_property
    def on_loop(self) -> Array:
        """The pipes whose flow depends on how splits divide: those that carry another load when they do."""
        up, dn, size = self.pipes.up, self.pipes.dn, len(self.nodes)
        if self.leaving.max() < 2:
            return np.zeros(len(up), bool)
        weights = np.random.default_rng(0).uniform(1, 2, (len(up), 2))
        shares = weights / np.column_stack([total(up, column, size) for column in weights.T])[up]
        load, carried = np.zeros((size, 2)), np.zeros((len(up), 2))
        load[self.leaving > 1] = 1.0
        for wave in self.order:
            carried[wave] = load[up[wave]] * shares[wave]
            np.add.at(load, dn[wave], carried[wave])
        return ~np.isclose(carried[:, 0], carried[:, 1], rtol=1e-10, atol=0)

    @cached_property
    def bearings(self) -> Bearings:
        return Bearings.of(self.pipes.geometry)


def waves(up: Array, dn: Array, nodes: int) -> list[Array]:
    """Pipes in batches, each after every pipe upstream of it. Those in or below a cycle are left out.

    The pipes that leave one structure are in the same batch.

    >>> waves(np.array([2, 0, 1]), np.array([3, 2, 2]), 4)
    [array([1, 2]), array([0])]
    """
    leaving = Groups(up, nodes)
    waiting = np.bincount(dn, minlength=nodes)
    result = []
    _, wave = leaving.of(np.flatnonzero(waiting == 0))
    while len(wave):
        result.append(wave)
        reached = dn[wave]
        np.subtract.at(waiting, reached, 1)
        _, wave = leaving.of(np.unique(reached[waiting[reached] == 0]))
    return result
