"""The manual's commands run and print what it quotes, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from stormgis.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(("name", "least"), [("README.md", 4), ("docs/tutorial.md", 11)])
def test_the_examples_run_in_order_and_print_what_is_quoted(name, least, tmp_path, monkeypatch, capsys):
    """`$` marks a command among its output. A `text` block is the output of the Python before it."""
    monkeypatch.chdir(tmp_path)
    page, variables, printed, ran = (ROOT / name).read_text("utf-8"), {}, [], 0
    for block in BLOCK.finditer(page):
        language, text = block.groups()
        if language == "toml":
            Path(re.findall(r"`(\w+\.toml)`", page[: block.start()])[-1]).write_text(text, "utf-8")
        elif language == "python":
            exec(text, variables)
            printed, ran = capsys.readouterr().out.splitlines(), ran + 1
        else:
            for line in text.splitlines():
                if language == "sh" and line.startswith("make "):
                    assert f"\n{line.split()[1]}:" in (ROOT / "Makefile").read_text("utf-8")
                elif language == "sh" or line.startswith("$ "):
                    program, *words = shlex.split(line.removeprefix("$ "), comments=True)
                    assert program == "stormgis" and main(words) == 0, line
                    printed, ran = "".join(capsys.readouterr()).splitlines(), ran + 1
                else:
                    assert line in printed
    assert ran >= least


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_resolve(page):
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / path if path else page
        assert target.is_file(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    linked = {page: {(page.parent / path).resolve() for path, _ in LINK.findall(prose(page))} for page in PAGES}
    assert set(PAGES[1:]) <= linked[PAGES[0]]
    assert set((ROOT / "docs" / "images").iterdir()) <= set().union(*linked.values())
