"""What the dock says of a section, and of the place under the pointer. All of it is plain text."""

from __future__ import annotations

from html import escape

from ...stormgis.spec.findings import FINDINGS
from ..translation import tr
from .path import Path
from .section import Node, Pipe, Row, Section
from .values import figures, known, written

Readout = tuple[str, list[tuple[str, str]], Row]


def invitation(has_result: bool, is_water: bool, is_reading: bool) -> str:
    """In place of an empty profile."""
    if is_reading:
        return tr("Reading the network…")
    if is_water:
        return tr("This is a water network. Its grade line is on the map, in the result's profile layers.")
    if has_result:
        return tr("Select a pipe on the map to see it down to its outfall, or several to see the path through them.")
    return tr("Click the Pipes layer of a StormGIS result in the Layers panel, then select a pipe on the map.")


def title(section: Section) -> str:
    length = f"{written(section.length, 0)} {section.units.label('length')}"
    ends = {"first": section.nodes[0].word("id") or "?", "last": section.nodes[-1].word("id") or "?"}
    return tr("{first} to {last}, {length}").format(length=length, **ends)


def notes(section: Section, path: Path, has_manholes: bool) -> str:
    """What is left out, and how true the lines are."""
    said = []
    if path.joins:
        said.append(tr("The selection branches at {nodes}.").format(nodes=_some(path.joins)))
    if path.missed:
        said.append(tr("Selected pipes that are off this path: {count}.").format(count=path.missed))
    if path.splits:
        said.append(tr("The flow splits at {nodes}.").format(nodes=_some(path.splits)))
    if path.loops:
        said.append(tr("The path ends in a loop."))
    if not has_manholes:
        said.append(tr("The result's manholes were not found."))
    for kind, words in {
        "ground": (tr("Ground as in the result's profile."), tr("Ground straight from rim to rim."),
                   tr("Ground partly straight from rim to rim.")),
        "hgl": (tr("Grade lines as computed along each pipe."), tr("Grade lines straight between pipe ends."),
                tr("Grade lines partly straight between pipe ends.")),
    }.items():  # fmt: skip
        truth = {pipe.is_true(kind) for pipe in section.pipes if pipe.lines[kind]}
        said += [words[2 if len(truth) > 1 else 0 if True in truth else 1]] if truth else []
    return " ".join(said)


def flag_titles(row: Row) -> list[str]:
    """The findings, and then the criteria that were not checked."""
    flags, unchecked = (row.word(name).replace(",", " ").split() for name in ("flags", "unchecked"))
    titles = [tr(FINDINGS[code].title) if code in FINDINGS else code for code in flags]
    return [*titles, tr("Not checked: {criteria}").format(criteria=", ".join(unchecked))] if unchecked else titles


def findings(row: Row) -> str | None:
    """As a tool tip, which Qt reads as HTML."""
    return f"<p>{'<br>'.join(map(escape, flag_titles(row)))}</p>" if flag_titles(row) else None


def pipe_size(pipe: Pipe, section: Section) -> str:
    size = written(pipe["diameter"], 2, trim=True)
    size = f"{written(pipe['width'], 2, trim=True)}×{size}" if pipe["width"] > 0 else size
    size = f"{written(pipe['barrels'], 0)} × {size}" if pipe["barrels"] > 1 else size
    return f"{size} {section.units.label('size')}"


def of_pipe(pipe: Pipe, station: float, section: Section) -> Readout:
    unit = section.units.label
    names = {"ground": tr("Ground"), "egl": tr("EGL"), "hgl": tr("HGL"), "crown": tr("Crown"), "invert": tr("Invert")}
    rows = _levels(section, [(tr("Station"), station), *((name, pipe.level(k, station)) for k, name in names.items())])
    if known(pipe["q_design"]):
        flow = tr("{flow} of {capacity} {unit}")
        rows.append(
            (
                tr("Flow"),
                flow.format(flow=figures(pipe["q_design"]), capacity=figures(pipe["q_full"]), unit=unit("flow")),
            )
        )
    return f"{pipe.word('id')} · {pipe_size(pipe, section)}", rows, pipe


def of_node(node: Node, section: Section) -> Readout:
    names = {"rim": tr("Rim"), "egl": tr("EGL"), "hgl": tr("HGL"), "freeboard": tr("Freeboard")}
    if node.has_energy_only:
        names = {"rim": names["rim"], "egl": tr("EGL, taken as the water level"), "freeboard": names["freeboard"]}
    levels = [(tr("Station"), node.station), *((name, node[key]) for key, name in names.items())]
    return node.word("id"), _levels(section, [*levels, (tr("Invert"), node.floor)]), node


def _levels(section: Section, levels: list[tuple[str, float]]) -> list[tuple[str, str]]:
    return [(name, f"{written(value, 2)} {section.units.label('length')}") for name, value in levels if known(value)]


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + ("…" if len(names) > 3 else "")
