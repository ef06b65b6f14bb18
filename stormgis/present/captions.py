"""The text on a profile, in the user's units. What is unknown is left out.

The first line of each caption can stand alone, because the styles show only that when zoomed out.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network.model import Network
from ..network.table import Table
from ..spec.units import Units
from .runs import Runs

DEVICE_NAMES = {
    "pump": "Pump", "check_valve": "Check valve", "altitude_valve": "Altitude valve",
    **{kind: kind.upper() for kind in ("prv", "psv", "pbv", "fcv", "tcv", "gpv")},
}  # fmt: skip


def run_names(count: int) -> Array:
    return _texts([str(number + 1) for number in range(count)])


def titles(network: Network, runs: Runs, exaggeration: Array, has_levels: Array) -> Array:
    names, ids, pipes = run_names(len(runs)), network.nodes.id, network.pipes
    heading = "Run " + names + ": " + ids[pipes.up[runs.first]] + " to " + ids[pipes.dn[runs.last]]
    leaves = np.where(runs.leaves < 0, "", "Leaves run " + names[runs.leaves])
    joins = np.where(runs.joins < 0, "To the outfall", "Joins run " + names[runs.joins])
    scale = np.where(has_levels, numbers("Vertical ×{:.0f}", exaggeration), "No levels known")
    return _joined("\n", heading, _joined(" · ", leaves, joins, scale))


def structure_captions(ids: Array, rim: Array, invert: Array, units: Units) -> Array:
    unit = units.factor("length")
    return _joined("\n", ids, numbers("Rim {:.2f}", rim / unit), numbers("Inv {:.2f}", invert / unit))


def utility_captions(names: Array, top: Array, units: Units) -> Array:
    return _joined("\n", names, numbers("Top {:.2f}", top / units.factor("length")))


def pipe_captions(pipes: Table, units: Units) -> Array:
    size = _amounts(pipes.diameter, "size", units)
    span = numbers("{:.4g} × ", np.where(pipes.shape == "circular", np.nan, pipes.width) / units.factor("size"))
    barrels = numbers("{:.0f} of ", np.where(pipes.barrels > 1, pipes.barrels, np.nan))
    return _joined(
        "\n",
        np.where(size == "", "", barrels + span + size),
        numbers("{:.2f}%", 100 * pipes.slope),
        numbers("{:.1f} " + units.label("length"), pipes.length / units.factor("length")),
        _amounts(pipes.q_design, "flow", units),
    )


def node_captions(nodes: Table, units: Units) -> Array:
    """Of a water network. A source has its level, and any other node its pressure in the peak hour."""
    level = numbers("Level {:.2f}", nodes.head / units.factor("length"))
    pressure = numbers("{:.0f} " + units.label("pressure"), np.round(nodes.p_peak / units.factor("pressure")) + 0.0)
    return _joined("\n", nodes.id, np.where(np.isin(nodes.kind, ("reservoir", "tank")), level, pressure))


def main_captions(pipes: Table, units: Units) -> Array:
    kind = _texts([DEVICE_NAMES.get(kind, "") for kind in pipes.kind])
    rounded = np.array([float(f"{flow:.3g}") for flow in np.abs(pipes.q_peak) / units.factor("flow")])
    flow = numbers("{:.10g} " + units.label("flow"), rounded.round(6))
    return _joined("\n", kind, _amounts(pipes.diameter, "size", units), flow)


def grid_captions(values: Array, units: Units) -> Array:
    return numbers("{:.10g} " + units.label("length"), np.round(values / units.factor("length"), 3))


def numbers(pattern: str, values: Array) -> Array:
    """Each value in the pattern, and "" for NaN.

    >>> numbers("{:.1f} m", np.array([2.0, np.nan]))
    array(['2.0 m', ''], dtype=object)
    """
    distinct, which = np.unique(values, return_inverse=True)
    return np.where(np.isnan(values), "", _texts([pattern.format(v) for v in distinct.tolist()])[which])


def _amounts(values: Array, quantity: str, units: Units) -> Array:
    distinct, which = np.unique(values, return_inverse=True)
    return np.where(np.isnan(values), "", _texts([units.show(v, quantity) for v in distinct.tolist()])[which])


def _joined(separator: str, *parts: Array) -> Array:
    return _texts([separator.join(filter(None, row)) for row in zip(*parts)])


def _texts(texts: list[str]) -> Array:
    return np.array(texts, dtype=object)
