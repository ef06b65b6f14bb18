"""Loss methods, by name. Each is one function from a `Junction` to a `Loss`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from . import charlotte, conndot, hec22, steel
from .junction import Junction, Loss, on_level


def none(j: Junction) -> Loss:
    """The water level is continuous."""
    return on_level(j, 0 * j.head)


def fixed_k(j: Junction) -> Loss:
    """K V²/2g of the outgoing pipe, added to the water level."""
    return on_level(j, j.k * j.head, K=j.k)


def fixed_loss(j: Junction) -> Loss:
    """A given rise of the water level, wherever water flows."""
    return on_level(j, j.fixed * (j.flow > 0)).using(y_fixed=np.where(j.flow > 0, j.fixed, np.nan))


class Method(NamedTuple):
    """`curve` is K for the degrees that a pipe turns along its length. `bare` is the method for a `junction`."""

    structure: Callable[[Junction], Loss]
    curve: Callable[[Array], Array] = np.zeros_like
    bare: str = "none"


METHODS = {
    "none": Method(none),
    "fixed_k": Method(fixed_k),
    "fixed_loss": Method(fixed_loss),
    "hec22": Method(hec22.access_hole, hec22.curve_coefficient, "pipe_junction"),
    "hec22_approx": Method(hec22.approximate, hec22.curve_coefficient, "pipe_junction"),
    "pipe_junction": Method(hec22.pipe_junction, hec22.curve_coefficient, "pipe_junction"),
    "conndot": Method(conndot.structure, hec22.curve_coefficient, "pipe_junction"),
    "charlotte": Method(charlotte.form, bare="charlotte"),
    "charlotte_junction": Method(charlotte.junction, bare="charlotte_junction"),
    "steel_pipe": Method(steel.structure, steel.curve_coefficient, "steel_pipe"),
}
