"""The text of a SWMM input file: its names, its units, and its lines among those kept from an import."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...arrays import Array
from ...spec.units import Units
from .kept import Kept

MARK = "StormGIS"  # in a title, it says that names are percent-encoded
FLOWS = {
    "CMS": Units("si", "m3/s"), "LPS": Units("si", "L/s"), "MLD": Units("si", "ML/d"),
    "CFS": Units("us", "cfs"), "GPM": Units("us", "gpm"), "MGD": Units("us", "mgd"),
}  # fmt: skip
NODES, LINKS = ("JUNCTIONS", "OUTFALLS", "DIVIDERS", "STORAGE"), ("CONDUITS", "PUMPS", "ORIFICES", "WEIRS", "OUTLETS")
# In the order of writing. SWMM needs a node before its links, and a street or a transect before its sections.
_HEADINGS = {
    "TITLE": "", "OPTIONS": "", "RAINGAGES": "Name Format Interval Catch Source",
    "SUBCATCHMENTS": "Name Gage Outlet Area %Imperv Width %Slope CurbLength",
    "SUBAREAS": "Name N-Imperv N-Perv S-Imperv S-Perv %Zero RouteTo", "INFILTRATION": "",
    "JUNCTIONS": "Name Invert MaxDepth InitDepth SurDepth Ponded", "OUTFALLS": "Name Invert Type Stage",
    "DIVIDERS": "", "STORAGE": "Name Invert MaxDepth InitDepth Shape",
    "CONDUITS": "Name From To Length Roughness InOffset OutOffset", "PUMPS": "Name From To Curve Status On Off",
    "ORIFICES": "", "WEIRS": "", "OUTLETS": "", "TRANSECTS": "",
    "STREETS": "Name Crown Curb %Cross Roughness Depression Gutter Sides BackWidth %Back BackRoughness",
    "XSECTIONS": "Link Shape Geom1 Geom2 Geom3 Geom4 Barrels Culvert", "LOSSES": "Link Entry Exit Along",
    "INLETS": "", "INLET_USAGE": "Link Inlet Node Number %Clogged MaxFlow Depression Width Placement",
}  # fmt: skip
_DRAWING = ("COORDINATES", "VERTICES", "POLYGONS")


def flow_word(units: Units) -> str:
    """SWMM's flow unit that is the user's, or else the usual one of their system."""
    own = (word for word, known in FLOWS.items() if known == units)
    return next(own, "CFS" if units.system == "us" else "CMS")


def clock(seconds: float) -> str:
    """Hours, minutes and seconds.

    >>> clock(90061)
    '25:01:01'
    """
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def encoded(ids: Iterable[str], foreign: bool = False) -> Array:
    """Names that SWMM can read and tell apart: it ends one at a space or a semicolon, and ignores case.

    A `foreign` model's kept lines use its own names, so only what SWMM cannot read at all is changed.

    >>> encoded(["MH 1;a", "Ö%", "b", "B", "[x]"]).tolist()
    ['MH%201%3Ba', '%C3%96%25', '%62', 'B', '%5Bx]']
    """

    def escaped(found: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in found[0].encode())

    unsafe = re.compile(r'[\x00-\x20;"]|^\[' if foreign else r'[^!-~]|[;"%]|^\[')
    names = [unsafe.sub(escaped, name) for name in ids]
    alike = Counter(name.encode().upper() for name in names)
    return np.array([re.sub("[a-z]", escaped, n) if alike[n.encode().upper()] > 1 else n for n in names], object)


def words(line: str) -> list[str]:
    return re.findall(r'"[^"]*"|\S+', line.partition(";")[0])


class Draft:
    """A model being written. Values are added in the model's own units: divide SI by `length`, `flow` and so on."""

    def __init__(self, kept: Iterable[Kept], units: Units) -> None:
        self.kept: dict[str, list[Kept]] = defaultdict(list)
        for row in kept:
            self.kept[row.section].append(row)
        self.imported = bool(self.kept)
        self.foreign = self.imported and not any(MARK in row.line for row in self.kept["TITLE"])
        self.lines: dict[str, list[str]] = defaultdict(list)
        if not self.imported:
            self.set(FLOW_UNITS=flow_word(units), LINK_OFFSETS="DEPTH")
        self.units = FLOWS.get(self.option("FLOW_UNITS"), FLOWS["CFS"])
        self.length, self.flow = self.units.factor("length"), self.units.factor("flow")

    def option(self, name: str) -> str:
        rows = [row for row in (words(row.line.upper()) for row in self.kept["OPTIONS"]) if row[:1] == [name]]
        return rows[-1][1] if rows and rows[-1][1:] else ""

    def set(self, **options: object) -> None:
        self.kept["OPTIONS"] = [row for row in self.kept["OPTIONS"] if row.name.upper() not in options]
        self.kept["OPTIONS"] += [Kept("OPTIONS", name, f"{name:20} {value}") for name, value in options.items()]

    def has(self, ids: Array, *sections: str) -> Array:
        """Which of these features have kept lines in these sections."""
        names = {row.name for section in sections for row in self.kept[section]}
        return np.fromiter((name in names for name in ids), bool, len(ids))

    def take(self, section: str, ids: Array, start: int) -> Array:
        """Remove these features' kept lines. Returns each one's words from `start` on, to follow those of ours."""
        wanted = set(ids)
        rest = {row.name: " ".join(words(row.line)[start:]) for row in self.kept[section] if row.name in wanted}
        self.kept[section] = [row for row in self.kept[section] if row.name not in wanted]
        return np.array([rest.get(name, "") for name in ids], object)

    def add(self, section: str, *columns: Any, where: Array | None = None) -> None:
        """A line for each row of the columns. One that is not an array is the same in all. NaN is left out."""
        arrays = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns))
        texts = [_texts(column if where is None else column[where]) for column in arrays]
        self.lines[section] += [_line(row) for row in zip(*texts)]

    def text(self) -> str:
        others = [name for name in (*self.kept, *self.lines) if name not in _DRAWING]
        parts = []
        for section in dict.fromkeys([*_HEADINGS, *others, *_DRAWING]):
            ours, theirs = self.lines[section], [row.line for row in self.kept[section]]
            heading = [_line(f";;{_HEADINGS[section]}".split())] if _HEADINGS.get(section) else []
            if ours or theirs:
                parts.append("\n".join([f"[{section}]", *heading, *ours, *theirs]))
        return "\n\n".join(parts) + "\n"


def _line(cells: Iterable[str]) -> str:
    return " ".join(f"{cell:12}" for cell in cells if cell).rstrip()


def _texts(column: Array) -> list[str]:
    if column.dtype.kind != "f":
        return [str(value) for value in column.tolist()]
    return ["" if math.isnan(value) else f"{value + 0.0:.12g}" for value in column.round(9).tolist()]
