"""Ties, settled so that the order of the rows does not matter."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network.model import Network


def pipe_ranks(network: Network) -> Array:
    """Each pipe's place by its given id, and then by where it lies."""
    pipes, nodes = network.pipes, network.nodes
    names = np.where(pipes.is_given("id"), pipes.id, "").astype(str)
    place = [values[end].round(2) for end in (pipes.up, pipes.dn) for values in (nodes.x, nodes.y)]
    return np.argsort(np.lexsort((pipes.length, *place, names)))
