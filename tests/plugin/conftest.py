"""Real QGIS, with the plugin unpacked from its zip into an empty profile."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
QGIS_PYTHON = "/usr/bin/python3"

collect_ignore = ["inside", "desktop"]  # these run in QGIS's Python: see test_inside.py


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("zip")
    make = ["make", "zip", f"BUILD={folder}", f"DIST={folder}", f"PYTHON={Path(sys.executable).name}"]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(make, cwd=ROOT, env={**os.environ, "PATH": path}, check=True, capture_output=True)
    return folder / "stormgis_qgis.zip"


@pytest.fixture(scope="session")
def qgis_environment(plugin_zip, tmp_path_factory) -> dict[str, str]:
    found = shutil.which("qgis_process.bin") and Path(QGIS_PYTHON).exists()
    if not found or subprocess.run([QGIS_PYTHON, "-c", "import qgis.core"], capture_output=True).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("QGIS is not installed: run `make qgis`.")
    home = tmp_path_factory.mktemp("qgis home")
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(home / "profiles" / "default" / "python" / "plugins")
    return {
        "PATH": "/usr/bin:/bin",
        "LANG": "C.UTF-8",
        "HOME": str(home),
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "QT_QPA_PLATFORM": "offscreen",
        "STORMGIS_PYTHON": sys.executable,
        **{name: os.environ[name] for name in ("STORMGIS_PIN", "STORMGIS_SCREENSHOTS") if name in os.environ},
    }


@pytest.fixture(scope="session")
def qgis_process(qgis_environment):
    def run(*arguments, cwd=None):
        command = ["qgis_process.bin", *map(str, arguments)]
        return subprocess.run(command, env=qgis_environment, cwd=cwd, capture_output=True, text=True, timeout=180)

    enabled = run("plugins", "enable", "stormgis_qgis")
    assert enabled.returncode == 0, enabled.stderr
    return run


@pytest.fixture(scope="session")
def inside_qgis(qgis_environment):
    def run(module, function, folder, town):
        script = Path(__file__).parent / "inside" / "session.py"
        command = [QGIS_PYTHON, str(script), module, function, str(town)]
        return subprocess.run(command, env=qgis_environment, cwd=folder, capture_output=True, text=True, timeout=300)

    return run


@pytest.fixture
def on_desktop(qgis_environment, plugin_zip, tmp_path_factory):
    """QGIS Desktop on a virtual screen, with an empty profile."""
    if not shutil.which("xvfb-run"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Xvfb is not installed: run `make qgis`.")
    home, here = tmp_path_factory.mktemp("desktop home"), Path(__file__).parent

    def run(module, function, folder, town):
        environment = {
            **qgis_environment,
            "HOME": str(home), "QGIS_CUSTOM_CONFIG_PATH": str(home), "QT_QPA_PLATFORM": "xcb",
            "TEST_PATH": os.pathsep.join([str(here / "desktop"), str(here / "inside")]),
            "TEST_MODULE": module, "TEST_FUNCTION": function, "TEST_ZIP": str(plugin_zip), "TEST_TOWN": str(town),
        }  # fmt: skip
        # The news feed is the one thing that QGIS would fetch by itself.
        settings = home / "global.ini"
        settings.write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
                            "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n")  # fmt: skip
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24", "timeout", "240"]
        qgis = ["qgis.bin", "--nologo", "--noversioncheck", "--globalsettingsfile", str(settings)]
        command = [*screen, *qgis, "--code", str(here / "desktop" / "window.py")]
        return subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def town(tmp_path_factory) -> Path:
    """The folder of the demo, as the command line writes it."""
    folder = tmp_path_factory.mktemp("town")
    command = [sys.executable, "-m", "stormgis", "demo", "-o", str(folder / "demo.gpkg")]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return folder
