import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from processing_algorithms import ROOT
from processing_algorithms.engine import interpreter
from processing_algorithms.engine.interpreter import EXTRAS, REQUIREMENTS, find_python, installed_pythons, own_pythons


def test_the_plugin_asks_for_the_engines_dependencies():
    project = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert set(REQUIREMENTS) == set(project["project"]["dependencies"])
    assert set(EXTRAS) == set(project["project"]["optional-dependencies"]["all"])


# As OSGeo4W's python3 package lays them out. The standalone installer holds the same tree.
OSGEO4W = ["apps/Python312/python.exe", "apps/Python312/pythonw.exe", "bin/python.exe", "bin/python3.exe"]


def lay_out(folder, files):
    for file in (folder / name for name in files):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()


@pytest.mark.parametrize(
    ("root", "executable", "prefix", "files"),
    [
        ("OSGeo4W", "bin/qgis-bin.exe", "apps/Python312", OSGEO4W),
        ("Program Files/QGIS 3.40.5", "bin/qgis-ltr-bin.exe", "apps/Python312", OSGEO4W),
        ("Program Files/QGIS 3.40.5", "apps/qgis-ltr/bin/qgis_process.exe", "apps/Python312", OSGEO4W),
        ("QGIS-LTR.app/Contents", "MacOS/QGIS", "MacOS", ["MacOS/bin/python3", "MacOS/bin/python3.9"]),
        # `python` is the script of QGIS's platform/macos/python.in. The bare `python3.12` does not start.
        ("QGIS.app/Contents", "MacOS/QGIS", "Frameworks", ["MacOS/python", "MacOS/python3.12"]),
        ("usr", "bin/qgis", ".", ["bin/python3"]),
    ],
)
def test_python_is_found_beside_qgis_and_is_never_qgis_itself(root, executable, prefix, files, tmp_path):
    root = tmp_path / root
    lay_out(root, [executable, *files])
    found = own_pythons(root / executable, root / prefix)
    assert found[0] == root / files[0]
    assert root / executable not in found


def test_a_python_that_the_user_installed_is_found_though_it_is_not_on_qgiss_path(tmp_path):
    files = [
        "AppData/Local/Programs/Python/Python313/python.exe",
        "Program Files/Python312/python.exe",
        "Library/Frameworks/Python.framework/Versions/3.13/bin/python3",
        "opt/homebrew/bin/python3",
    ]
    lay_out(tmp_path, files)
    variables = {"LOCALAPPDATA": str(tmp_path / "AppData/Local"), "PROGRAMFILES": str(tmp_path / "Program Files")}
    assert installed_pythons(variables, tmp_path) == [tmp_path / file for file in files]


def test_a_python_that_is_too_old_is_passed_over_and_missing_extras_are_told_apart(monkeypatch, tmp_path):
    for name in ("qgis", "other"):
        venv.create(tmp_path / name, symlinks=True)
    (next(tmp_path.glob("qgis/lib/*/site-packages")) / "old.pth").write_text("import sys; sys.version_info = (3, 9)")
    monkeypatch.delenv("STORMGIS_PYTHON", raising=False)
    monkeypatch.setattr(interpreter, "ROOT", tmp_path)
    monkeypatch.setattr(interpreter, "installed_pythons", lambda _: [])
    monkeypatch.setattr(sys, "executable", str(tmp_path / "qgis/bin/qgis"))
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "qgis"))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_python(tmp_path) is None
    monkeypatch.setenv("PATH", str(tmp_path / "other/bin"))
    python = find_python(tmp_path)
    assert python.path == str(tmp_path / "other/bin/python3")
    assert python.missing_extras == EXTRAS and not set(python.missing) & set(EXTRAS)


def test_a_named_python_that_does_not_work_is_not_replaced_by_another(monkeypatch, tmp_path):
    monkeypatch.setenv("STORMGIS_PYTHON", str(tmp_path / "python"))
    assert find_python(tmp_path) is None


def test_private_packages_count_and_old_ones_do_not(monkeypatch, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    monkeypatch.setenv("STORMGIS_PYTHON", str(tmp_path / "bare" / "bin" / "python"))
    packages = find_python(tmp_path).packages
    for name, version in (("shapely", "1.8.5"), ("numpy", "1.100.0")):
        record = packages / f"{name}-{version}.dist-info" / "METADATA"
        record.parent.mkdir(parents=True)
        record.write_text(f"Name: {name}\nVersion: {version}\n")
    python = find_python(tmp_path)
    assert "shapely>=2.1" in python.missing
    assert not [name for name in python.missing if name.startswith("numpy")]
    assert python.environment["PYTHONPATH"].split(os.pathsep) == [str(ROOT), str(packages)]


def test_another_python_does_not_get_qgiss_variables(monkeypatch, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    monkeypatch.setenv("STORMGIS_PYTHON", str(tmp_path / "bare" / "bin" / "python"))
    for name in ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "GDAL_DATA"):
        monkeypatch.setenv(name, str(Path(sys.prefix, "qgis")))
    python = find_python(tmp_path)
    assert not {"PYTHONHOME", "PROJ_LIB", "GDAL_DATA"} & set(python.environment)
    command = [python.path, "-c", "import stormgis; print(stormgis.__file__)"]
    engine = subprocess.check_output(command, env=python.environment, cwd=tmp_path, text=True)
    assert Path(engine.strip()).parent == ROOT / "stormgis"
