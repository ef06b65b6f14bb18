"""What a report is made of. A `Form` is a declaration, and `fill` makes it a `Section` for either format."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_lowercase

import numpy as np
import pandas as pd

from ...hydraulics.friction import GRAVITY
from ...hydraulics.loops import FORMS
from ...hydrology.runoff import rational_factor
from ...pressure.epanet import weight
from ...spec.resolved import Settings
from ...spec.units import DAY

_DIGITS = {
    "length": 3, "size": 0, "area": 3, "section": 4, "velocity": 2, "intensity": 2, "time": 2, "angle": 0,
    "pressure": 1,
}  # fmt: skip
TEXT = "text"
_LACKING = (
    "This result was stored without some of the operands of this sheet. An empty cell may be unknown rather than 0, "
    "and the equations that need those operands are left out. Run its jobs on the result again, and report on that."
)


@dataclass(frozen=True)
class Facts:
    """A stored result. Its layers are in the user's units."""

    layers: Mapping[str, pd.DataFrame]
    settings: Settings
    _made: dict[Callable[[Facts], pd.DataFrame], pd.DataFrame] = field(default_factory=dict, repr=False, compare=False)

    def once(self, rows: Callable[[Facts], pd.DataFrame]) -> pd.DataFrame:
        """Rows that several forms start from. The caller must not change them."""
        if rows not in self._made:
            self._made[rows] = rows(self)
        return self._made[rows]

    @property
    def is_water(self) -> bool:
        return bool(self.settings.system == "water")

    @property
    def network(self) -> tuple[str, str]:
        """The layers of its lines and its points."""
        return ("mains", "nodes") if self.is_water else ("pipes", "manholes")

    def constants(self) -> dict[str, float]:
        """What a rule may name besides columns, in the user's units."""
        size = self.settings.units.factor
        rational = rational_factor(self.settings.units, self.settings.exact_rational)
        law = FORMS["epanet"]
        return {
            "2g": 2 * GRAVITY / size("length"),
            "rational": rational * size("area") * size("intensity") / size("flow"),
            "to_volume": size("flow") / size("volume"),
            "to_daily": size("flow") * DAY / size("liquid"),
            "per_head": size("per_capita") / size("flow"),
            "to_length": size("size") / size("length"),
            "manning": size("length") ** (-1 / 3),
            "hazen_williams": law.factor * size("flow") ** law.power / size("size") ** law.size_power,
            "to_store": size("flow") / size("water_volume"),
            "to_velocity": 4 / np.pi * size("flow") / size("size") ** 2 / size("velocity"),
            "to_pressure": weight(self.settings) * size("length") / size("pressure"),
            "trade_rate": (self.settings.trade_rate or 0) * size("area") / size("flow"),
            **{name: self.settings.values[name] for name in ("day_peak", "hour_peak", "emergency_share")},
        }


@dataclass(frozen=True)
class Column:
    """`name` is a column of the form's rows, and `quantity` is TEXT or gives the unit.

    `rule` says how a reader checks it, with other columns and constants in braces. It may be a function of the
    result. A column that is `added` to a manual's form is lettered, and one that is `spare` is left out where it is
    empty, as are its terms in rules.
    """

    name: str
    label: str
    quantity: str = ""
    rule: str | Callable[[Facts], str] = ""
    digits: int | None = None
    added: bool = False
    spare: bool = False
    note: str = ""
    unit: str = ""
    mark: str = ""


def text(name: str, label: str, added: bool = False, spare: bool = False) -> Column:
    return Column(name, label, TEXT, added=added, spare=spare)


def spare(name: str, label: str, quantity: str, note: str = "") -> Column:
    return Column(name, label, quantity, added=True, spare=True, note=note)


@dataclass(frozen=True)
class Form:
    """`tab` names its worksheet. It has no `rows` unless the result has data for it, and `needs` says what would
    give some. It is shown under these values of the settings `forms` and `system`: where empty, any for sewers.

    `lacks` gives the columns whose operands the result does not hold. No equation is printed that needs one.
    """

    tab: str
    title: str
    note: str
    rows: Callable[[Facts], pd.DataFrame]
    columns: tuple[Column, ...]
    needs: str = ""
    styles: tuple[str, ...] = ()
    systems: tuple[str, ...] = ()
    figures: Callable[[Facts], Sequence[str]] = lambda facts: ()
    lacks: Callable[[Facts], Collection[str]] = lambda facts: ()

    def suits(self, settings: Settings) -> bool:
        of_system = settings.system in self.systems if self.systems else settings.system != "water"
        return of_system and settings.forms in (self.styles or [settings.forms])


@dataclass(frozen=True)
class Section:
    """A heading, with any of notes, SVG figures and a table. `rules` are in the marks of its columns."""

    tab: str
    title: str
    notes: Sequence[str] = ()
    columns: Sequence[Column] = ()
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    rules: Sequence[str] = ()
    figures: Sequence[str] = ()
    is_form: bool = False


@dataclass(frozen=True)
class Report:
    """`state` is `fail`, `warning` or `ok`, and `verdict` says it in words."""

    title: str
    byline: str
    state: str
    verdict: str
    sections: Sequence[Section]


def fill(form: Form, facts: Facts) -> Section | None:
    """The form with its rows, units and column numbers, or None if the result has nothing for it."""
    rows = form.rows(facts)
    if rows.empty:
        return None
    rows = rows.reindex(columns=list(dict.fromkeys([*(column.name for column in form.columns), "status"])))
    gone = {c.name for c in form.columns if c.spare and not rows[c.name].dropna().astype(bool).any()}
    kept = [column for column in form.columns if column.name not in gone]
    marks, numbers, letters = {}, iter(range(1, 100)), iter(ascii_lowercase)
    columns = []
    for column in kept:
        mark = f"({next(letters if column.added else numbers)})"
        marks[column.name] = mark
        unit = column.unit or ("" if column.quantity == TEXT else facts.settings.units.label(column.quantity))
        rule = column.rule if isinstance(column.rule, str) else column.rule(facts)
        columns.append(replace(column, rule=rule, mark=mark, unit=unit, digits=_digits(column, rows[column.name])))
    words = {**{name: f"{value:.6g}" for name, value in facts.constants().items()}, **marks}

    def spelled(rule: str) -> str:
        rule = re.sub(r"\{(\w+)\} or ", lambda term: "" if term[1] in gone else term[0], rule)
        rule = re.sub(r" (?:[+−×/]|or) \{(\w+)\}", lambda term: "" if term[1] in gone else term[0], rule)
        rule = re.sub(r"\{(\w+)\}", lambda name: words[name[1]], re.sub(r"\((\{\w+\})\)", r"\1", rule))
        return re.sub(r"(?:(?<== )|(?<=\())1 × | [×/] 1(?![\d.])", "", rule)

    lacking = {column.name for column in form.columns} & set(form.lacks(facts))
    ruled = [c for c in columns if c.rule and not lacking & {c.name, *re.findall(r"\{(\w+)\}", str(c.rule))}]
    rules = [spelled(f"{column.mark} = {column.rule}") for column in ruled]
    notes = [form.note, *[_LACKING] * bool(lacking), *(f"{c.mark} {c.note}" for c in columns if c.note)]
    return Section(form.tab, form.title, notes, columns, rows, rules, form.figures(facts), is_form=True)


def _digits(column: Column, values: pd.Series) -> int:
    """Decimal places. Flows, whose units vary most, get three figures for all but the smallest."""
    if column.digits is not None:
        return column.digits
    if column.quantity != "flow":
        return _DIGITS.get(column.quantity, 3)
    sizes = values[values.abs() > 1e-9].abs()
    return int(np.clip(2 - np.floor(np.log10(sizes.quantile(0.2))), 1, 6)) if len(sizes) else 2
