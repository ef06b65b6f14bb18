"""What a setting is made of, and the choices that fields share with settings."""

from __future__ import annotations

from dataclasses import dataclass

STANDARDS = ("generic", "hec22", "charlotte", "conndot", "steel_pipe", "india", "textbook")
SYSTEMS = ("storm", "sanitary", "combined", "foundation", "water")
PEAKING = ("harmon", "babbitt", "babbitt_industrial")
LOSS_METHODS = (
    "none", "fixed_k", "fixed_loss", "hec22", "hec22_approx", "conndot", "charlotte", "charlotte_junction",
    "steel_pipe", "pipe_junction",
)  # fmt: skip
FRICTION_LAWS = ("manning", "chezy", "bazin", "kutter", "hazen_williams", "crimp_burges", "colebrook")
ROAD_CLASSES = ("local", "collector", "arterial", "yard")
GUTTERS = ("uniform", "composite", "v", "circular", "parabolic")
CURBS = ("none", "valley", "standard")
BENCHES = ("flat", "depressed", "half", "full", "improved")


@dataclass(frozen=True)
class Setting:
    """One setting.

    `kind` is `number`, `switch`, `choice` or `text`; or one of these, which are typed as TOML:
    `factor` (a number, or one of `choices`),
    `numbers` (a list), `steps` (a number, or a list of [from this `by`, value] pairs), `formula`,
    `levels`, `entries` (a table that each standard adds to) and `classes` (steps, or a table of them by `choices`).
    `low` and `high` are in the `si` system's units (mm for a size).
    """

    name: str
    label: str
    help: str
    kind: str = "number"
    quantity: str = ""
    low: float = 0.0
    high: float = 1e6
    choices: tuple[str, ...] = ()
    by: str = ""
    advanced: bool = True


def choice(name: str, label: str, help: str, *choices: str) -> Setting:
    return Setting(name, label, help, "choice", choices=choices)


def switch(name: str, label: str, help: str) -> Setting:
    return Setting(name, label, help, "switch")


def length(name: str, label: str, help: str, high: float, low: float = 0.0, advanced: bool = True) -> Setting:
    return Setting(name, label, help, quantity="length", low=low, high=high, advanced=advanced)


def by_class(name: str, label: str, help: str, quantity: str = "length", low: float = 0.0) -> Setting:
    help += " A number, pairs of [from this return period, value], or a table of either by road class."
    return Setting(name, label, help, "classes", quantity, low, float("inf"), ROAD_CLASSES, "years")


def period(name: str, label: str, help: str, advanced: bool = True) -> Setting:
    return Setting(name, label, help, quantity="years", low=0.01, high=10000, advanced=advanced)
