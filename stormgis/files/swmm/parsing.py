"""A SWMM input file as rows of words, each with its line: for messages, and to be kept as it was written."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from dataclasses import dataclass
from urllib.parse import unquote

from ...spec.errors import InputError
from ...spec.units import Units
from ..imported import LARGEST, fault, number
from ..placing import Point
from ..text import decode, read_bytes
from .writing import FLOWS, LINKS, MARK

# SWMM knows a section by its first letters.
_STEMS = {
    "TITLE": "TITLE", "OPTION": "OPTIONS", "JUNC": "JUNCTIONS", "OUTFALL": "OUTFALLS", "STORAGE": "STORAGE",
    "DIVIDER": "DIVIDERS", "CONDUIT": "CONDUITS", "PUMP": "PUMPS", "ORIFICE": "ORIFICES", "WEIR": "WEIRS",
    "OUTLET": "OUTLETS", "XSECT": "XSECTIONS", "TRANSECT": "TRANSECTS", "STREET": "STREETS", "LOSS": "LOSSES",
    "SUBCATCHMENT": "SUBCATCHMENTS", "INFLOW": "INFLOWS", "PATTERN": "PATTERNS", "CURVE": "CURVES",
    "COORDINATE": "COORDINATES", "POLYGON": "POLYGONS",
}  # fmt: skip
_OF_EPANET = ("PIPES", "RESERVOIRS", "TANKS", "VALVES")
_HEADING = re.compile(r"\[(\w+)\]")
_WORD = re.compile(r'"([^"]*)"?|(\S+)')
CUT_SHORT = "Correct it, or get the whole file if it was cut short."


@dataclass
class Row:
    """One line. It is `represented` once the layers hold all that it says."""

    path: str
    at: int
    section: str
    line: str
    words: list[str]
    represented: bool = False

    def fault(self, cause: str, remedy: str = CUT_SHORT) -> InputError:
        return fault(self.path, self.at, f"{self.words[0][:60]} in [{self.section}] {cause}", remedy)

    def word(self, place: int, what: str, default: str | None = None) -> str:
        if place < len(self.words):
            return self.words[place]
        if default is None:
            raise self.fault(f"has no {what}")
        return default

    def key(self, place: int, what: str = "name", default: str | None = None) -> str:
        """A word as SWMM compares it: only ASCII letters lose their case."""
        return self.word(place, what, default).encode().upper().decode()

    def number(self, place: int, what: str, default: float | None = None) -> float:
        if place >= len(self.words) and default is not None:
            return default
        return number(self.word(place, what), self.path, self.at, f"the {what} of {self.words[0][:60]}")

    def numbers(self, start: int, what: str) -> list[float]:
        return [self.number(place, what) for place in range(start, len(self.words))]


class Model:
    """`length` and `flow` are the SI sizes of the model's units."""

    def __init__(self, path: str) -> None:
        self.path, self.rows = path, _rows(path, decode(read_bytes(path, "model", LARGEST)))
        self.sections: dict[str, list[Row]] = defaultdict(list)
        self._groups: dict[str, dict[str, list[Row]]] = {}
        for row in self.rows:
            self.sections[row.section].append(row)
        stated = FLOWS[self.option("FLOW_UNITS", tuple(sorted(FLOWS)))]  # CFS comes first
        self.units, self.flow = Units(stated.system), stated.factor("flow")
        self.length = self.units.factor("length")
        self.by_elevation = self.option("LINK_OFFSETS", ("DEPTH", "ELEVATION")) == "ELEVATION"
        self.is_ours = any(row.line.lstrip().startswith(MARK) for row in self.sections["TITLE"])

    def option(self, name: str, choices: tuple[str, ...], section: str = "OPTIONS") -> str:
        """The first choice is SWMM's default."""
        for row in self.groups(section).get(name, [])[-1:]:
            if row.key(1, "value") not in choices:
                raise row.fault(f"is {row.words[1][:40]!r}", f"Give one of {', '.join(choices)}.")
            return row.key(1)
        return choices[0]

    def name(self, row: Row) -> str:
        return unquote(row.words[0]) if self.is_ours else row.words[0]

    def groups(self, section: str) -> dict[str, list[Row]]:
        """A section's rows, by the name that they start with."""
        if section not in self._groups:
            self._groups[section] = {}
            for row in self.sections[section]:
                self._groups[section].setdefault(row.key(0), []).append(row)
        return self._groups[section]

    def named(self, section: str, row: Row, place: int) -> list[Row]:
        """The rows of a section that a word of another row refers to."""
        if found := self.groups(section).get(row.key(place, f"name from [{section}]")):
            return found
        raise row.fault(f"needs {row.words[place][:60]} in [{section}], which is not there")

    def objects(self, sections: tuple[str, ...]) -> dict[str, Row]:
        """The rows of sections in which no name may repeat."""
        found: dict[str, Row] = {}
        for row in (row for section in sections for row in self.sections[section]):
            if (first := found.setdefault(row.key(0), row)) is not row:
                raise row.fault(f"has the name of line {first.at}", "Make the names unique.")
        return found

    def points(self, section: str, key: str) -> list[Point]:
        """An object's rows in a section of coordinates, which the layers then represent."""
        rows = self.groups(section).get(key, [])
        for row in rows:
            row.represented = True
        return [(row.number(1, "x"), row.number(2, "y")) for row in rows]

    def curve(self, row: Row, place: int) -> tuple[list[float], list[float]]:
        """The x and y of the curve that a row names. A curve's first row also has its type."""
        values: list[float] = []
        for part in self.named("CURVES", row, place):
            values += part.numbers(2 if part.word(1, "values")[:1].isalpha() else 1, "value")
        if not values or len(values) % 2:
            raise part.fault("lacks a value")
        return values[::2], values[1::2]


def _rows(path: str, text: str) -> list[Row]:
    rows, section = [], ""
    foreign = "This is not a SWMM 5 model. Give the .inp file that SWMM saves."
    for at, line in enumerate(io.StringIO(text), 1):
        data = line.partition(";")[0].strip(" \t\n\x1a\xa0")
        if not data.split():
            continue
        if heading := _HEADING.match(data):
            section = heading[1].upper()
            if section in _OF_EPANET:
                raise fault(path, at, f"[{section}] belongs to an EPANET model", "Give a SWMM model.")
            section = next((name for stem, name in _STEMS.items() if section.startswith(stem)), section)
        elif not section:
            raise fault(path, at, f"{data[:40]!r} comes before any [SECTION]", foreign)
        elif data[0] == "[" and "]" not in data and section != "TITLE":
            raise fault(path, at, f"the heading {data[:40]!r} is not closed", CUT_SHORT)
        else:
            words = [quoted or bare for quoted, bare in _WORD.findall(data)] if '"' in data else data.split()
            rows.append(Row(path, at, section, line.rstrip(), words))
    if not any(row.section in LINKS for row in rows):
        raise fault(path, text.rstrip().count("\n") + 1, "the file ends with no conduit or other link", CUT_SHORT)
    return rows
