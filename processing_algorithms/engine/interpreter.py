"""Finding a Python that can run the engine. Nothing here imports QGIS."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from .. import ROOT
from .processes import output_of

# The dependencies in pyproject.toml, which Python 3.9 cannot read. A test keeps the two alike.
REQUIREMENTS = (
    "geopandas>=1.0", "numpy>=1.24", "pandas>=2.0", "pyogrio>=0.9", "pyproj>=3.5", "rasterio>=1.3",
    "scipy>=1.10", "shapely>=2.1", "tomli; python_version < '3.11'", "tqdm",
)  # fmt: skip
# Installed with them, but needed only for some outputs.
EXTRAS = ("defusedxml", "ezdxf>=1.1", "jinja2", "matplotlib>=3.6", "openpyxl", "six", "swmm-toolkit>=0.17", "wntr>=1.3")


@dataclass(frozen=True)
class Python:
    """An interpreter of 3.10 or later. `packages` is its private folder, which may not exist yet."""

    path: str
    packages: Path
    missing: tuple[str, ...]
    missing_extras: tuple[str, ...]
    pip: tuple[str, ...]  # the arguments that start it; none where there is no pip

    @property
    def environment(self) -> dict[str, str]:
        return _environment(self.path, self.packages if self.packages.is_dir() else None)


def find_python(private: Path) -> Python | None:
    """The first interpreter that can run the engine, or else the first that could be given the packages."""
    lacking = []
    for python in filter(None, (_probe(path, private) for path in _candidates())):
        if not python.missing:
            return python
        lacking.append(python)
    return min(lacking, key=lambda python: not python.pip, default=None)


def own_pythons(executable: Path, prefix: Path) -> list[Path]:
    """Where QGIS may keep its interpreter. On Windows and macOS, `sys.executable` is QGIS itself."""
    folder = executable.parent
    paths = [executable] if executable.name.lower().startswith("python") else []
    paths += [prefix / "python.exe", folder / "python3.exe", folder / "python.exe"]
    # In the newer macOS bundle, `python` is a script that sets the PYTHONHOME which `python3.x` beside it needs.
    paths += [folder / "bin" / "python3", prefix / "bin" / "python3", folder / "python3", folder / "python"]
    return [path for path in dict.fromkeys(paths) if path.is_file()]


def installed_pythons(variables: Mapping[str, str], root: Path = Path("/")) -> list[Path]:
    """Where python.org's installers and Homebrew put one. QGIS's PATH on Windows and macOS has none of these."""
    places = [
        (variables.get("LOCALAPPDATA"), "Programs/Python/Python3*/python.exe"),
        (variables.get("LOCALAPPDATA"), "Python/pythoncore-3*/python.exe"),
        (variables.get("PROGRAMFILES"), "Python3*/python.exe"),
        (str(root), "Library/Frameworks/Python.framework/Versions/3.*/bin/python3"),
        (str(root), "opt/homebrew/bin/python3"),
        (str(root), "usr/local/bin/python3"),
    ]
    return [path for folder, pattern in places if folder for path in sorted(Path(folder).glob(pattern))]


def _candidates() -> Iterator[str]:
    if named := os.environ.get("STORMGIS_PYTHON"):
        yield str(Path(shutil.which(named) or named).absolute())
        return
    checkout = [ROOT / ".venv" / "bin" / "python", ROOT / ".venv" / "Scripts" / "python.exe"]
    paths = [str(path) for path in (*checkout, *_own()) if path.is_file()]
    names = ["python3", "python", *(f"python3.{minor}" for minor in range(14, 9, -1))]
    paths += [*filter(None, map(shutil.which, names)), *map(str, installed_pythons(os.environ))]
    # Apple's is too old, and without the developer tools it only opens a dialog that offers them.
    yield from (path for path in dict.fromkeys(paths) if (sys.platform, path) != ("darwin", "/usr/bin/python3"))


def _own() -> list[Path]:
    return own_pythons(Path(sys.executable), Path(sys.prefix))


def _environment(path: str, packages: Path | None) -> dict[str, str]:
    """QGIS's variables suit only QGIS's own interpreter, and only with QGIS's own PROJ and GDAL."""
    unwanted: tuple[str, ...] = ()
    if Path(path) not in _own():
        unwanted = ("PYTHONPATH", "PYTHONHOME", "PROJ_", "GDAL_")
    elif packages:
        unwanted = ("PROJ_", "GDAL_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}
    # The plugin's folder comes first, so that no other copy of the engine can run.
    folders = (ROOT, packages, environment.get("PYTHONPATH"))
    search = os.pathsep.join(str(folder) for folder in folders if folder)
    return {**environment, "PYTHONPATH": search, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}


def _probe(path: str, private: Path) -> Python | None:
    command = [path, str(Path(__file__).with_name("probe.py")), str(private), *REQUIREMENTS, *EXTRAS]
    try:
        report = json.loads(output_of(command, _environment(path, None), 60).splitlines()[-1])
    except (ValueError, IndexError):
        return None
    missing, extras = (
        tuple(wanted.partition(";")[0] for wanted in group if wanted in report["missing"])
        for group in (REQUIREMENTS, EXTRAS)
    )
    return Python(path, Path(report["packages"]), missing, extras, tuple(report["pip"]))
