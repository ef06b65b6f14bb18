"""Runs each test of the folders `inside` and `desktop` in a QGIS of its own, so that a crash fails only that test."""

import os
import re
from pathlib import Path

import pytest


def found_in(folder):
    return [
        (path.stem, name)
        for path in sorted(Path(__file__).with_name(folder).glob("*.py"))
        for name in re.findall(r"^def (test_\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


@pytest.mark.parametrize(("module", "function"), found_in("inside"))
def test_in_qgis(module, function, inside_qgis, town, tmp_path):
    done = inside_qgis(module, function, tmp_path, town)
    if done.returncode == 77 and not os.environ.get("CI"):  # a program that it needs is absent
        pytest.skip(done.stdout)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(("module", "function"), found_in("desktop"))
def test_on_desktop(module, function, on_desktop, town, tmp_path):
    done = on_desktop(module, function, tmp_path, town)
    assert done.returncode == 0, done.stdout + done.stderr
