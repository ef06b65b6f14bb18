"""`translations.py LANGUAGE [FOLDER]` makes or updates the Qt Linguist file of a language, such as `de`."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from dataclasses import is_dataclass
from pathlib import Path
from xml.etree import ElementTree

from stormgis.spec.calculators import CALCULATORS
from stormgis.spec.fields import LAYERS
from stormgis.spec.findings import FINDINGS
from stormgis.spec.jobs import GROUPS, JOBS

PLUGIN = Path(__file__).resolve().parents[1] / "processing_algorithms"


def in_code() -> Iterator[str]:
    """The literals that are given to `tr`."""
    for path in sorted(PLUGIN.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "tr":
                if isinstance(node.args[0], ast.JoinedStr):
                    raise SystemExit(f"{path}, line {node.lineno}: fill in the names after `tr`, with `format`.")
                options = [node.args[0], *(getattr(node.args[0], part, None) for part in ("body", "orelse"))]
                yield from (option.value for option in options if isinstance(option, ast.Constant))


def in_records(record: object) -> Iterator[str]:
    if isinstance(record, tuple):
        for each in record:
            yield from in_records(each)
    elif is_dataclass(record):
        yield from (getattr(record, name, "") for name in ("title", "label", "help"))
        yield from in_records(tuple(vars(record).values()))


def in_models() -> Iterator[str]:
    for path in sorted(PLUGIN.with_name("models").glob("*.model3")):
        model = ElementTree.parse(path)
        for name in ("model_name", "ALG_DESC", "SHORT_DESCRIPTION", "description", "help"):
            yield from (option.get("value", "") for option in model.iterfind(f".//Option[@name='{name}']"))


def texts() -> list[str]:
    found = [
        *in_code(),
        *GROUPS.values(),
        *in_records((*JOBS.values(), *CALCULATORS.values())),
        *(item.label for layer in LAYERS.values() for item in (layer, *layer.fields)),
        *(finding.title for finding in FINDINGS.values()),
        *in_models(),
    ]
    return list(dict.fromkeys(filter(None, found)))


def update(path: Path, language: str) -> None:
    """Translations of the texts that are still used are kept."""
    known = {old.findtext("source"): old for old in ElementTree.parse(path).iter("message")} if path.exists() else {}
    root = ElementTree.Element("TS", version="2.1", language=language)
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "StormGIS"
    for text in texts():
        if text not in known:
            known[text] = ElementTree.Element("message")
            ElementTree.SubElement(known[text], "source").text = text
            ElementTree.SubElement(known[text], "translation", type="unfinished")
        context.append(known[text])
    ElementTree.indent(root)
    path.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)


if __name__ == "__main__":
    update(Path(sys.argv[2] if sys.argv[2:] else PLUGIN / "i18n", f"stormgis_{sys.argv[1]}.ts"), sys.argv[1])
