"""What a loss method is given, and what it returns. Heights are above the outgoing pipe's invert."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...arrays import Array, greatest, total
from ..friction import velocity_head
from ..ties import foremost


@dataclass(frozen=True)
class Inflows:
    """The pipes that enter. `owner` is the position of each one's junction.

    `area` is the full area. `turn` is the deflection into the outgoing pipe, in degrees: 0 is straight through,
    and the sign tells the side. `adjustment` turns a pipe's own peak into its flow in the storm of the outflow.
    """

    owner: Array
    flow: Array
    velocity: Array
    rise: Array
    area: Array
    height: Array
    turn: Array
    adjustment: Array | float = 1.0

    @cached_property
    def head(self) -> Array:
        return velocity_head(self.velocity)

    @cached_property
    def deflection(self) -> Array:
        return np.abs(self.turn)


@dataclass(frozen=True)
class Junction:
    """Structures, each with its outgoing pipe and the water just inside that pipe.

    `fast` is supercritical flow there. `rim` may be NaN. `bench` is a position in `BENCHES`, `size` is the
    chamber's diameter, and `k` and `fixed` are the user's coefficient and loss. `from_above` is the flow that
    enters from the surface, which must be given where the flows are rational peaks, since those do not add.
    """

    flow: Array
    velocity: Array
    depth: Array
    fast: Array
    rise: Array
    area: Array
    rim: Array
    is_inlet: Array
    size: Array
    bench: Array
    k: Array
    fixed: Array
    inflows: Inflows
    from_above: Array | None = None

    @cached_property
    def head(self) -> Array:
        return velocity_head(self.velocity)

    @cached_property
    def piped(self) -> Array:
        """The flow that arrives in pipes."""
        return self.sum(self.inflows.flow)

    @cached_property
    def surface(self) -> Array:
        """The flow that falls in from above."""
        rest = self.flow - self.piped if self.from_above is None else np.minimum(self.from_above, self.flow)
        return np.where(rest > 1e-9 * self.flow, rest, 0.0)

    @cached_property
    def main(self) -> Array:
        """The position of the inflow that brings the most, or -1."""
        return self.foremost(self.inflows.flow)

    def foremost(self, *rules: Array) -> Array:
        """The position of the inflow that is greatest by these rules, or -1.

        A tie goes to the greatest flow, and then to the straightest, the largest, the lowest and the fastest pipe.
        """
        pipes = self.inflows
        ties = pipes.flow, -pipes.deflection, pipes.area, pipes.rise, -pipes.height, pipes.velocity
        return foremost(pipes.owner, len(self.flow), *rules, *ties)

    def sum(self, values: Array) -> Array:
        return total(self.inflows.owner, values, len(self.flow))

    def most(self, values: Array) -> Array:
        """The greatest among each junction's inflows, and no less than zero."""
        return greatest(self.inflows.owner, values, len(self.flow), 0.0)

    def of(self, chosen: Array, values: Array, otherwise: Array | float = 0.0) -> Array:
        """The value of each junction's chosen inflow, and `otherwise` where no pipe brings any flow."""
        return np.where(self.piped > 0, np.append(values, 0.0)[chosen], otherwise)

    def of_main(self, values: Array, otherwise: Array | float = 0.0) -> Array:
        return self.of(self.main, values, otherwise)


@dataclass(frozen=True)
class Loss:
    """The water in each structure, and the tail and exit coefficient that it offers each inflow (see `passage`).

    `terms` has a value for each junction and `inflow_terms` for each inflow. A term whose name begins with H or
    E is a length; the rest have no unit. `operands` and `inflow_operands` are what those were computed
    from, for the calculation sheets, and are named as `spec.terms` says.
    """

    level: Array
    energy: Array
    tail: Array
    exit_k: float
    terms: dict[str, Array]
    inflow_terms: dict[str, Array] = field(default_factory=dict)
    operands: dict[str, Array] = field(default_factory=dict)
    inflow_operands: dict[str, Array] = field(default_factory=dict)

    def using(self, **operands: Array) -> Loss:
        return replace(self, operands={**self.operands, **operands})

    @property
    def head(self) -> Array:
        """What the outflows of a split have in common: the level that the method works on."""
        return self.level if self.exit_k == 1 else self.energy


def on_level(j: Junction, loss: Array, **terms: Array) -> Loss:
    """A loss that is added to the water level, which every inflow then meets."""
    level = j.depth + loss
    return Loss(level, level + j.head, level[j.inflows.owner], 1.0, {**terms, "H": loss})


def on_energy(j: Junction, loss: Array, each: Array, **terms: Array) -> Loss:
    """A loss that is added to the energy level: `loss` for the structure, and `each` for each inflow."""
    energy = j.depth + j.head
    return Loss(j.depth + loss, energy + loss, energy[j.inflows.owner] + each, 0.0, {**terms, "H": loss})
