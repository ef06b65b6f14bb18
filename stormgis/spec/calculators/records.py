"""What a calculator is made of, and the inputs that several subjects share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..fields import Field
from ..settings import SETTINGS, Setting
from ..units import Units


@dataclass(frozen=True)
class Value(Setting):
    """One input. `default`, like the range, is in the `si` system's units.

    Besides a setting's kinds there are `named` (numbers by name, as A:1,B:2 or a table), and `file` (one to write,
    whose suffixes are `choices`).
    """

    advanced: bool = False
    default: Any = None
    required: bool = False

    @property
    def explained(self) -> str:
        """The help, with the default."""
        if self.default is None:
            return self.help
        unit = Units().label(self.quantity)
        return f"{self.help} Default: {self.default} {unit}".strip() + "."


@dataclass(frozen=True)
class Table(Field):
    """An output that is a list of rows. Its last column may itself be a table."""

    columns: tuple[Field, ...] = ()


@dataclass(frozen=True)
class Calculator:
    """A command, a Processing algorithm and a call of `stormgis.calc`.

    An output of kind `terms` is a table of named numbers.
    """

    name: str
    title: str
    module: str
    help: str
    inputs: tuple[Value, ...]
    outputs: tuple[Field, ...]


def number(name: str, label: str, help: str, quantity: str, low: float, high: float, **more: Any) -> Value:
    return Value(name, label, help, quantity=quantity, low=low, high=high, **more)


def choice(name: str, label: str, help: str, *choices: str) -> Value:
    return Value(name, label, help, "choice", choices=choices, default=choices[0])


def setting(name: str, **changes: Any) -> Value:
    return Value(**{**vars(SETTINGS[name]), **changes})


def needed(*values: Value) -> tuple[Value, ...]:
    return tuple(replace(value, required=True) for value in values)


def list_of(value: Value, name: str, label: str, help: str) -> Value:
    return replace(value, name=name, label=label, help=help, kind="numbers")


def out(name: str, label: str, quantity: str = "", help: str = "", kind: str = "real") -> Field:
    return Field(name, label, help, kind, quantity)


def table(name: str, label: str, help: str, *columns: Field) -> Table:
    return Table(name, label, help, "table", columns=columns)


def echo(*values: Value) -> tuple[Field, ...]:
    return tuple(out(value.name, value.label, value.quantity) for value in values)


def calculator(
    name: str, title: str, module: str, help: str, inputs: tuple[Value, ...], outputs: tuple[Field, ...]
) -> Calculator:
    units = setting("units", help="Of inputs and results.", default="si", advanced=False), setting("flow_unit")
    note = out("note", "Note", help="What to know before relying on the result.", kind="text")
    return Calculator(name, title, module, help, (*inputs, *units), (*outputs, note))


# fmt: off
DIAMETER = number("diameter", "Diameter", "Inside diameter, or the rise of another shape.", "size", 10, 30000)
WIDTH = number("width", "Width", "The span, or the bed of an open channel.", "size", 10, 200000)
SIDES = number("side_slope", "Side slope", "Horizontal over vertical, of an open channel.", "", 0.01, 200)
SLOPE = number("slope", "Slope", "As a ratio: 0.005 is 0.5%.", "", 1e-7, 1)
N = number("n", "Manning's n", "At full bore.", "", 0.005, 0.5)
FLOW = number("flow", "Flow", "Of all barrels together.", "flow", 1e-6, 1e4)
VELOCITY = number("velocity", "Velocity", "The mean over the flow area.", "velocity", 0.001, 50)
DEPTH = number("depth", "Depth", "Of the water over the invert.", "length", 1e-4, 30)
LENGTH = number("length", "Length", "Of the pipe.", "length", 0.01, 1e5)
LOSS_K = number("loss_k", "Loss coefficient", "For `fixed_k`.", "", 0, 100)
C = number("runoff_c", "Runoff coefficient", "From 0 to 1.", "", 0, 1)
INTENSITY = number("intensity", "Intensity", "In place of a rainfall formula or table.", "intensity", 0.01, 3000)
PEOPLE = number("population", "Population", "Today's.", "", 1, 1e10)
# fmt: on
