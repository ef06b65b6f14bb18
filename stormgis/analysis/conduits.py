"""The pipes as hydraulic conduits: shapes, materials and roughness."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array, codes, stepped
from ..hydraulics.conduit import Conduit
from ..hydraulics.friction import LAWS
from ..network.findings import Findings
from ..network.table import Table
from ..spec.errors import InputError, suggestion
from ..spec.fields import CHANNELS, ENTRANCES, SHAPES
from ..spec.resolved import Settings


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower())


def material_named(text: str, materials: dict[str, dict[str, Any]]) -> str:
    """The material whose name, or longest code, is among the words of a description; "" if there is none.

    >>> material_named("Concrete (Non-Reinforced)", {"pvc": {}, "concrete": {"codes": ["rcp"]}})
    'concrete'
    """
    words = f" {' '.join(_words(text))} "
    found = [
        (len(code), name)
        for name, material in materials.items()
        for code in (name, *material.get("codes", ()))
        if f" {' '.join(_words(code))} " in words
    ]
    return max(found, default=(0, ""))[1]


def is_ditch(pipes: Table) -> Array:
    """The open channels."""
    return np.asarray(codes(pipes.shape, SHAPES) >= SHAPES.index(CHANNELS[0]))


def entrances(pipes: Table) -> Array:
    """Each culvert's position in ENTRANCES, and −1 for any other link."""
    entrance = codes(pipes.entrance, ("", *ENTRANCES)) - 1
    return np.where(is_ditch(pipes), -1, entrance) if (entrance >= 0).any() else entrance


def _default_material(settings: Settings, setting: str) -> str:
    text = settings.values[setting]
    if name := material_named(text, settings.materials):
        return name
    hint = suggestion(text, settings.materials)
    raise InputError(f"Setting {setting}: '{text}' is not in the materials table. {hint}")


class Materials:
    """What each pipe's material gives it."""

    def __init__(self, pipes: Table, settings: Settings) -> None:
        self._pipes, self._settings = pipes, settings
        code, texts = pd.factorize(pipes.material)
        names = [material_named(text, settings.materials) for text in texts]
        named = np.array([bool(name) for name in names], bool)[code]
        self.unknown = np.array([bool(text) for text in texts], bool)[code] & ~named
        # A ditch with sloping sides, and a culvert with a metal entrance, are not of the pipes' material.
        defaults = [_default_material(settings, name) for name in ("material", "channel_material")]
        sloping = codes(pipes.shape, SHAPES) > SHAPES.index("rectangular")
        metal = np.array([name.startswith("metal") for name in (*ENTRANCES, "")])[entrances(pipes)]
        self._code = np.where(named, code, len(names) + sloping + 2 * metal)
        self._names = [*(name or defaults[0] for name in names), *defaults, "corrugated_steel"]
        self._kinds = [settings.materials[name] for name in self._names]
        self._given = np.where(pipes.is_given("n"), pipes.n, settings.manning_n or np.nan)

    @property
    def names(self) -> Array:
        """Each pipe's entry in the materials table."""
        return np.asarray(np.array(self._names, object)[self._code])

    def n(self, which: Array, diameter: Array) -> Array:
        """Manning's n of these pipes at these sizes: the field, else the setting, else the material's."""
        n, code = self._given[which] + 0 * diameter, self._code[which]
        if np.isnan(self._given[which]).any():
            for kind in np.unique(code):
                n = np.where(np.isnan(n) & (code == kind), stepped(self._kinds[kind]["n"], diameter), n)
        return np.asarray(n)

    @property
    def hw_c(self) -> Array:
        """The Hazen-Williams C of each pipe's material, or NaN."""
        return np.asarray(np.array([kind.get("hw_c", np.nan) for kind in self._kinds])[self._code])

    @property
    def scouring_velocity(self) -> Array:
        own = np.array([kind.get("max_velocity", np.inf) for kind in self._kinds])[self._code]
        return np.asarray(np.minimum(own, self._settings.max_velocity))


def complete_sections(pipes: Table, settings: Settings) -> None:
    """Fill in what the description of a section leaves to convention."""
    pipes.derive("shape", "circular")
    pipes.complete("barrels", 1.0)  # those that `design` added stay
    pipes.derive("wall", settings.wall)
    by_material = Materials(pipes, settings).hw_c if settings.friction == "hazen_williams" else np.nan
    pipes.derive("roughness", by_material if settings.roughness is None else settings.roughness)
    if LAWS[settings.friction].field == "roughness" and np.isnan(pipes.roughness).any():
        raise InputError(
            f"Pipe {pipes.id[np.isnan(pipes.roughness)][0]} has no coefficient for the {settings.friction} law. "
            "Set `roughness`, or fill that field."
        )


def complete_roughness(pipes: Table, settings: Settings, findings: Findings | None = None) -> None:
    materials = Materials(pipes, settings)
    pipes.derive("n", materials.n(np.arange(len(pipes)), np.nan_to_num(pipes.diameter)))
    if findings and not settings.manning_n:
        assumed = materials.unknown & pipes.is_filled("n")
        names = ", ".join(sorted(set(pipes.material[assumed]))[:8])
        taken = " or ".join(sorted(set(materials.names[assumed])))
        findings.add("assumed_material", pipes, assumed, names=names, material=taken)


def missing_size(pipes: Table) -> Array:
    """What each pipe's section lacks, in words, or ""."""
    shape = codes(pipes.shape, SHAPES)
    needs_width = np.isin([*SHAPES, ""], ("box", "elliptical", "arch", "rectangular", "trapezoidal"))[shape]
    needs_sides = np.isin([*SHAPES, ""], ("trapezoidal", "triangular"))[shape]
    lacks = [
        np.isnan(pipes.diameter),
        needs_width & ~(pipes.width > 0),
        needs_sides & ~(pipes.side_slope > 0),
    ]
    return np.asarray(np.array(["", "diameter", "width", "side slope"], object)[np.select(lacks, [1, 2, 3])])


def report_missing(pipes: Table, findings: Findings, reported: Array | bool = False) -> None:
    """Mark the pipes that lack a size or an invert. Where no pipe has either, that is one fault."""
    size, up, dn = missing_size(pipes), np.isnan(pipes.invert_up), np.isnan(pipes.invert_dn)
    lacking = (size != "") | up | dn
    if np.isnan(pipes.diameter).all() and up.all() and dn.all():
        findings.add("undesigned", pipes, lacking)
    elif lacking.any():
        levels = np.select([up & dn, up, dn], ["inverts", "upstream invert", "downstream invert"], "")
        missing = np.array([" and no ".join(filter(None, pair)) for pair in zip(size, levels)])
        findings.add("no_data", pipes, lacking, reported | pipes.unread, missing=missing)


def conduit_of(pipes: Table, settings: Settings) -> Conduit:
    """All pipes. A missing dimension is a stand-in, so the caller must not use that pipe's results."""
    law = LAWS[settings.friction]
    # Unequal sides have the area and top width of their mean.
    sides = np.where(np.isnan(pipes.far_slope), pipes.side_slope, (pipes.side_slope + pipes.far_slope) / 2)
    rise, width, sides = (np.where(v > 0, v, 1.0) for v in (pipes.diameter, pipes.width, sides))
    shape = codes(pipes.shape, SHAPES)
    return Conduit(shape, rise, width, sides, pipes.barrels, pipes.columns[law.field], law, settings.variable_n)
