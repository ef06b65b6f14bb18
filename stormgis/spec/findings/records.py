"""What a finding is made of."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """`cause` is a template in which `{name:quantity}` is an SI value, shown in the user's units.
    `[pipe has|pipes have]` agrees with `{number}`, or else with `{count}`, the features that have the finding.

    `effect` is `error`, `warning`, `info`, or `no_data` for a warning that leaves the feature without results.
    `unchecked` is a warning that says why a criterion could not be evaluated, and what to supply.
    A finding that is reported `once` gets one point for all the features that it concerns.
    """

    code: str
    effect: str
    title: str
    cause: str
    remedy: str
    once: bool = False

    @property
    def severity(self) -> str:
        return "warning" if self.effect in ("no_data", "unchecked") else self.effect
