"""What a field and a layer are made of, and the fields that several layers share."""

from __future__ import annotations

from dataclasses import dataclass

from ..units import Units
from .choices import STATUSES


@dataclass(frozen=True)
class Field:
    """One column. `kind` is `real`, `integer`, `text`, `switch`, or `maybe` for a switch that can be empty.

    An `input` is read from the user's layer. A `rare` field is written only where some feature has a value.
    """

    name: str
    label: str
    help: str
    kind: str = "real"
    quantity: str = ""
    input: bool = False
    rare: bool = False
    choices: tuple[str, ...] = ()

    def alias(self, units: Units) -> str:
        unit = units.label(self.quantity)
        return f"{self.label} ({unit})" if unit else self.label


@dataclass(frozen=True)
class Layer:
    """One layer of a result. `geometry` is `point`, `line`, `polygon`, or `table` for none.

    `public` is the name that users know it by, where two kinds of result share that name.
    """

    name: str
    label: str
    geometry: str
    fields: tuple[Field, ...]
    public: str = ""

    @property
    def stored(self) -> str:
        """Its name in a result."""
        return self.public or self.name


def given(name: str, label: str, help: str, quantity: str = "", kind: str = "real", rare: bool = False) -> Field:
    return Field(name, label, help, kind, quantity, input=True, rare=rare)


def one_of(name: str, label: str, help: str, choices: tuple[str, ...], rare: bool = False) -> Field:
    return Field(name, label, help, "text", input=True, rare=rare, choices=choices)


def computed(name: str, label: str, help: str, quantity: str = "", rare: bool = False) -> Field:
    return Field(name, label, help, quantity=quantity, rare=rare)


# fmt: off
VERDICT = (
    Field("status", "Status", "The worst of this feature's findings.", "text", choices=STATUSES),
    Field("flags", "Flags", "The code of each warning and broken criterion, separated by commas.", "text"),
    Field("unchecked", "Not checked", "The criteria that apply and could not be evaluated. With any, it is not `ok`.",
          "text"),
    Field("derived", "Filled in", "The values that StormGIS filled in, and the units, as JSON.", "text"),
)

STANDS_FOR = given("stands_for", "Stands in for",
                   "What it was in an imported model, if the analysis has no such thing.", kind="text", rare=True)
# fmt: on
