"""What became of each criterion: where it is broken, and where it was not checked."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from ...spec.findings import FINDINGS, OF_SETTING, worded
from ...spec.studies import LARGE_STORM, PUMPS, STREETS, Study
from .links import layer
from .model import Column, Facts, Section, text


def studies_not_run(facts: Facts) -> list[Study]:
    """The further jobs whose criteria bear on this network, and whose results it does not hold."""
    if facts.is_water:
        return []
    nodes, rains = facts.layers["manholes"], facts.settings.system in ("storm", "combined")
    has_inlets = rains and bool((nodes.kind == "inlet").any())
    is_lift = layer(facts, "manholes")["flags"].str.contains("lift_station").to_numpy(bool)  # it has no force main
    was_tried = nodes.reindex(columns=["static_max"]).static_max.notna() | (nodes.status == "no_data")
    of_streets = [study for study in (STREETS, LARGE_STORM) if has_inlets and study.fields["manholes"][0] not in nodes]
    return [*of_streets, PUMPS] if ((nodes.kind == "pump") & ~is_lift & ~was_tried).any() else of_streets


def _listing(facts: Facts, field: str) -> pd.DataFrame:
    """A row for each code that a feature lists in this field."""
    features = pd.concat([layer(facts, name)[["id", field]] for name in facts.network])
    features = features[features[field] != ""]
    return features.assign(code=features[field].str.split(",")).explode("code")


def outcomes(facts: Facts, settings: pd.Series) -> list[str]:
    """For each setting, how many features break it and how many were not checked for it."""
    broken, unchecked = (Counter(_listing(facts, field).code) for field in ("flags", "unchecked"))

    def outcome(setting: str) -> str:
        if setting == "utility_clearance" and not facts.is_water and "crossings" not in facts.layers:
            return "Not checked: no utilities were given"
        codes = OF_SETTING.get(setting, (setting,))
        if setting not in codes:  # it shares a finding with other settings
            return ", ".join(f"See {code}" for code in codes if broken[code] or unchecked[code])
        counts = {"Broken": max(broken[code] for code in codes), "Not checked": max(unchecked[code] for code in codes)}
        return ". ".join(f"{word} at {count:,}" for word, count in counts.items() if count)

    return [outcome(setting) for setting in settings]


def not_checked(facts: Facts) -> list[Section]:
    """Each criterion that could not be evaluated somewhere, and those of the jobs that were not run."""
    rows = []
    for code, features in _listing(facts, "unchecked").groupby("code").id:
        title = worded(str(code), facts.is_water).title if code in FINDINGS else ""
        first = ", ".join(features[:6]) + ", …" * (len(features) > 6)
        rows.append((code, title, float(len(features)), first, "warning"))
    notes = ["The findings above say what to supply for these."] if rows else []
    for study in studies_not_run(facts):
        notes.append(f"Run `{study.job}` to check {study.title}: {', '.join(study.criteria)}.")
    columns = (
        text("code", "Criterion"), text("title", "Fault looked for"), Column("count", "Count", digits=0),
        text("where", "Where"),
    )  # fmt: skip
    table = pd.DataFrame(rows, columns=[*(column.name for column in columns), "status"])
    return [Section("Not checked", "What was not checked", notes, columns, table)] if notes else []
