import ast
import configparser
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import stormgis

ROOT = Path(__file__).resolve().parents[2]
PB_TOOL = "from pb_tool.pb_tool import cli; cli()"


def files_in(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}


def test_pb_tool_packs_the_same_files(plugin_zip, tmp_path):
    ignored = shutil.ignore_patterns(".*", "build", "dist", "tests")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=ignored)
    subprocess.run([sys.executable, "-c", PB_TOOL, "zip", "--quick"], cwd=clone, check=True, capture_output=True)
    ours, theirs = files_in(plugin_zip), files_in(clone / "stormgis_qgis.zip")
    assert set(ours) == set(theirs)
    assert {name for name in ours if ours[name] != theirs[name]} <= {"stormgis_qgis/metadata.txt"}  # it adds a date


def test_the_zip_keeps_the_plugin_repositorys_rules(plugin_zip):
    files = files_in(plugin_zip)
    assert {Path(name).parts[0] for name in files} == {"stormgis_qgis"}
    assert b"GNU GENERAL PUBLIC LICENSE" in files["stormgis_qgis/LICENSE"]
    assert plugin_zip.stat().st_size < 25e6
    for name, data in files.items():
        assert name.endswith((".png", ".qm")) or "\0" not in data.decode("utf-8"), name
        assert not any(part.startswith(".") for part in Path(name).parts), name


def test_the_plugin_has_the_engines_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == stormgis.__version__
    required = ("name", "description", "about", "author", "email", "homepage", "repository", "tracker", "license")
    assert all(metadata["general"][key] for key in required)
    assert (metadata["general"]["qgisMinimumVersion"], metadata["general"]["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert (ROOT / metadata["general"]["icon"]).is_file()


def test_what_qgis_loads_is_python_3_9():
    loaded = [
        "__init__.py",
        "processing_algorithms/**/*.py",
        "stormgis/disk.py",
        "stormgis/request.py",
        "stormgis/__init__.py",
        "stormgis/spec/**/*.py",
    ]
    for path in (path for pattern in loaded for path in ROOT.glob(pattern)):
        ast.parse(path.read_text(encoding="utf-8"), path.name, feature_version=(3, 9))
