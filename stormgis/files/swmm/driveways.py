"""Driveways as SWMM's weirs. Its transverse weir is reduced for submergence as ours is."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analysis.driveways import crest_lengths, has_crest
from ...hydraulics.overtopping import BROAD_WEIR

if TYPE_CHECKING:
    from .links import Links

LEAST_OPENING = 0.1  # m over a crest, where the rim leaves less: our own choice


def write_driveways(links: Links) -> None:
    """A weir beside each culvert that has a `crest`. One that ends at an outfall gets an outfall of its own."""
    system, draft = links.system, links.draft
    network, pipes, nodes = system.network, system.network.pipes, system.network.nodes
    at = np.flatnonzero(has_crest(network) & links.conduit)
    if not len(at):
        return
    up, dn, crest = pipes.up[at], pipes.dn[at], pipes.crest[at]
    names, leaves = links.pipes[at] + "~crest", links.is_outfall[dn]
    ends = np.where(leaves, links.nodes[dn] + "~" + names, links.nodes[dn])
    coefficient = BROAD_WEIR / draft.length**0.5
    draft.add("WEIRS", names, links.nodes[up], ends, "TRANSVERSE", links.offset(crest, links.floor[up]), coefficient)
    opening = np.fmax(system.spill[up] - crest, LEAST_OPENING)
    length = crest_lengths(network, system.conduit)[at]
    draft.add("XSECTIONS", names, "RECT_OPEN", opening / draft.length, length / draft.length, "0 0")
    stage = nodes.tailwater[dn]
    kind = np.where(np.isnan(stage), "FREE", "FIXED")
    draft.add("OUTFALLS", ends, links.floor[dn] / draft.length, kind, stage / draft.length, "NO", where=leaves)
    links.place(ends[leaves], np.column_stack([nodes.x, nodes.y])[dn[leaves]])
