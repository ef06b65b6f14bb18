"""Write docs/reference.md from the records in `stormgis.spec`: python tools/reference.py"""

from collections.abc import Iterable
from pathlib import Path

from stormgis.files.standards import read_standard
from stormgis.spec.fields import LAYERS
from stormgis.spec.findings import FINDINGS
from stormgis.spec.jobs import JOBS
from stormgis.spec.settings import SETTINGS, STANDARDS
from stormgis.spec.units import both_labels

INTRODUCTION = """# Reference

Generated from the code by `python tools/reference.py`.

Fields and settings are in the run's `units`; slopes are ratios. `--set` wins over `--standard`, and that over the
settings that an input result carries. Every input field is optional: a filled one wins over a derived value, and
`derived` records what StormGIS filled in, so that a later job derives it again unless you have edited it. Where a
result changes a column of yours, the original is kept with the prefix `src_`.

Exit status: 0 when the job ran, 1 for errors among the findings under `--strict`, 2 for bad input, and 3 for a fault
in StormGIS itself.

A standard file is TOML. A value may be plain, or carry its source; a `[us]` or `[si]` table applies in those
units alone, and a `[storm]`, `[sanitary]`, `[combined]`, `[foundation]` or `[water]` table to that `system`
alone. Its flows are in its own `flow_unit`, if it states one.

```toml
extends = "hec22"
units = "si"
min_cover = { value = 1.2, source = "Town design guide, 4.3" }
diameters = [300, 375, 450, 600]
```
"""


def table(title: str, heads: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [heads.split(", "), ["---"] * len(heads.split(", ")), *rows]
    return f"\n{title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def listed(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def shown(value: object) -> str:
    return "see the file" if isinstance(value, dict) or len(str(value)) > 60 else f"`{value}`".lower()


def page() -> str:
    generic = read_standard("generic")[0].values
    jobs = ((f"`{j.name}`", j.help, listed(given.name for given in j.inputs)) for j in JOBS.values())
    settings = (
        (f"`{name}`", both_labels(s.quantity) or listed(s.choices), shown(generic[name]) if name in generic else "",
         f"{s.label}. {s.help}")
        for name, s in SETTINGS.items()
    )  # fmt: skip
    text = INTRODUCTION + table("## Jobs", "Job, Does, Inputs", jobs)
    text += table("## Settings", "Setting, Unit or choices, In `generic` (SI), Meaning", settings)
    for name in STANDARDS:
        sheets = read_standard(name)
        for sheet in [*sheets[: name != "generic"], *(sheet for sheet in sheets if sheet.system)]:
            rows = ((f"`{key}`", shown(value), sheet.source(key)) for key, value in sheet.values.items())
            title = f"### Standard `{name}`{f', {sheet.system}' * bool(sheet.system)}"
            text += table(f"{title} ({sheet.units.system.upper()} units)", "Setting, Value, Source", rows)
    for layer in LAYERS.values():
        is_water = layer.name in ("mains", "nodes")
        rows = (
            (
                f"`{f.name}`",
                "in" if f.input else "out",
                both_labels("water_flow" if is_water and f.quantity == "flow" else f.quantity) or listed(f.choices),
                f"{f.label}. {f.help}",
            )
            for f in layer.fields
        )
        text += table(f"## {layer.label}: layer `{layer.stored}`", "Field, In or out, Unit or choices, Meaning", rows)
    findings = ((f"`{f.code}`", f.severity, f.title, f.remedy) for f in FINDINGS.values())
    return text + table("## Findings", "Code, Severity, Fault, Remedy", findings)


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs" / "reference.md").write_text(page(), "utf-8")
