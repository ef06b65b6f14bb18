"""The inputs of one calculation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...arrays import Array
from ...files.choices import Choices
from ...spec.errors import InputError
from ...spec.resolved import Settings
from ...spec.units import Units

Results = dict[str, Any]


@dataclass(frozen=True)
class Given:
    """Values in SI, read as attributes. One that was left out is None."""

    values: dict[str, Any]
    units: Units

    def __getattr__(self, name: str) -> Any:
        return self.values.get(name)

    def but(self, **changes: Any) -> Given:
        return Given({**self.values, **changes}, self.units)

    def missing(self, *names: str) -> list[str]:
        return [name for name in names if self.values.get(name) is None]

    def require(self, *names: str, by: str) -> None:
        if missing := self.missing(*names):
            raise InputError(f"{by} needs {listed(missing)}. Give {'it' if len(missing) == 1 else 'them'}.")

    def refuse(self, *names: str, by: str) -> None:
        """An input that would be ignored is a mistake."""
        if extra := [name for name in names if not self.missing(name)]:
            raise InputError(f"{by} does not use {listed(extra)}. Leave {'it' if len(extra) == 1 else 'them'} out.")

    def one_of(self, *names: str) -> str:
        """Which of these alternatives was given."""
        found = [name for name in names if not self.missing(name)]
        if len(found) != 1:
            cause = f"The inputs {listed(found)} are alternatives" if found else "An input is missing"
            raise InputError(f"{cause}. Give one of {listed(list(names), 'or')}.")
        return found[0]

    def each(self, name: str, count: int, thing: str, shared: bool = True) -> Array:
        """A list as one value for each thing, and zeros if it was left out. If `shared`, one value serves all."""
        values = self.values[name] or [0.0] * count
        if len(values) != count and not (shared and len(values) == 1):
            raise InputError(
                f"The lists differ in length: {name} has {len(values)}, for {count} {thing}s. "
                f"Give one for each {thing}{', or one for all' * shared}."
            )
        return np.resize(np.array(values, float), count)

    def same_length(self, first: str, *others: str) -> None:
        count = len(self.values[first] or ())
        for name in others:
            if not self.missing(name) and len(self.values[name]) != count:
                raise InputError(
                    f"The lists differ in length: {count} in {first}, and {len(self.values[name])} in {name}. "
                    "Give as many in each."
                )


def sentences(*notes: object) -> str:
    """Those that apply, each given as `condition and "words"`.

    >>> sentences(False, "One.", None, 0, "Two.")
    'One. Two.'
    """
    return " ".join(str(note) for note in notes if note)


def listed(names: list[str], word: str = "and") -> str:
    """
    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def one(value: float | None) -> Array:
    """An input as an array of one, and NaN if it was left out."""
    return np.array([np.nan if value is None else value], float)


@cache
def generic_standard(units: str) -> Settings:
    return Choices({}, None, None).resolve(units)[0]
