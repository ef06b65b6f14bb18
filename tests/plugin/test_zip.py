import ast
import configparser
import zipfile
from pathlib import Path

import stormgis

ROOT = Path(__file__).resolve().parents[2]


def test_the_zip_holds_what_pb_tool_lists_in_one_folder(plugin_zip):
    config = configparser.ConfigParser()
    config.read(ROOT / "pb_tool.cfg")
    listed = " ".join(config["files"].values()).split()
    with zipfile.ZipFile(plugin_zip) as archive:
        paths = [Path(name) for name in archive.namelist() if not name.endswith("/")]
    assert {path.parts[0] for path in paths} == {"stormgis_qgis"}
    assert {path.parts[1] for path in paths} == set(listed)
    assert Path("stormgis_qgis/stormgis/spec/standards/generic.toml") in paths
    assert not [path for path in paths if path.suffix == ".pyc"]


def test_the_plugin_has_the_engines_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == stormgis.__version__
    assert (ROOT / metadata["general"]["icon"]).is_file()


def test_what_qgis_loads_is_python_3_9():
    loaded = [
        "__init__.py",
        "processing_algorithms/*.py",
        "stormgis/request.py",
        "stormgis/__init__.py",
        "stormgis/spec/**/*.py",
    ]
    for path in (path for pattern in loaded for path in ROOT.glob(pattern)):
        ast.parse(path.read_text(encoding="utf-8"), path.name, feature_version=(3, 9))
