"""The sizes of a whole network in another material: the steel pipe chapter's equivalent alternatives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..analysis.conduits import conduit_of, entrances, is_ditch, material_named, missing_size
from ..arrays import Array, stepped
from ..hydraulics.conduit import Conduit
from ..hydraulics.friction import LAWS, velocity_head
from ..network.findings import Findings
from ..network.model import Network
from ..spec.errors import InputError, suggestion
from ..spec.resolved import Settings

JUNCTION_K = 1.0  # the chapter's average loss at a structure, in velocity heads
ROUNDING = 1e-6


def record_equivalents(network: Network, settings: Settings, findings: Findings) -> None:
    """Set `other_size`: the smallest catalogue size of `other_material` that loses no more head, flowing full.

    Both losses go as the square of the flow, so the size holds for any flow. A closed shape keeps its proportions.
    """
    if not settings.other_material:
        return
    name = material_named(settings.other_material, settings.materials)
    if not name:
        hint = suggestion(settings.other_material, settings.materials)
        raise InputError(f"Setting other_material: '{settings.other_material}' is not in the materials table. {hint}")
    pipes = network.pipes
    sewer = ~is_ditch(pipes) & (entrances(pipes) < 0) & ~network.pumped & ~network.siphon & (missing_size(pipes) == "")
    own = replace(conduit_of(pipes, settings), law=LAWS["manning"], roughness=pipes.n)
    allowed = _loss(own, pipes.length) * (1 + ROUNDING)
    pipes.other_size = np.full(len(pipes), np.nan)
    for size in sorted(settings.diameters, reverse=True):
        if size >= settings.min_diameter * (1 - ROUNDING):
            rise = np.full(len(pipes), size)
            n = stepped(settings.materials[name]["n"], rise)
            other = replace(own, rise=rise, width=own.width * size / own.rise, roughness=n)
            fits = sewer & (_loss(other, pipes.length) <= allowed)
            pipes.other_size[fits] = size
    pipes.other_n = np.where(
        np.isnan(pipes.other_size), np.nan, stepped(settings.materials[name]["n"], pipes.other_size)
    )
    findings.add("no_equivalent", pipes, sewer & np.isnan(pipes.other_size), material=name)


def _loss(conduit: Conduit, length: Array) -> Array:
    """The head that a unit flow loses in each pipe and its structure."""
    velocity = 1 / conduit.full.area
    friction = conduit.law.slope(conduit.full.radius, velocity, conduit.roughness) * length
    return np.asarray(friction + JUNCTION_K * velocity_head(velocity))
