"""A script for a candidate interpreter: `probe.py PRIVATE_FOLDER REQUIREMENT...` prints what it lacks.

It reads versions without importing the packages, which would take as long as a small design.
"""

from __future__ import annotations

import json
import re
import sys
import sysconfig
from importlib import metadata, util
from pathlib import Path


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", version))


def _satisfied(requirement: str) -> bool:
    """For `name`, `name>=version` and either followed by `; python_version < 'version'`."""
    package, _, before = requirement.partition(";")
    if before and sys.version_info[:2] >= _numbers(before):
        return True
    name, _, least = package.partition(">=")
    try:
        return _numbers(metadata.version(name)) >= _numbers(least)
    except metadata.PackageNotFoundError:
        return False


def _pip() -> list[str]:
    """The arguments that start pip. Where it is not installed, it runs from the wheel that `ensurepip` would use."""
    if util.find_spec("pip"):
        return ["-m", "pip"]
    folders = [sysconfig.get_config_var("WHEEL_PKG_DIR"), Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")]
    wheels = [wheel for folder in folders if folder for wheel in Path(folder).glob("pip-*.whl")]
    return [str(wheel / "pip") for wheel in wheels[:1]]


def main(private: str, *requirements: str) -> None:
    if sys.version_info[:2] < _numbers("3.10"):
        sys.exit("The engine needs Python 3.10 or later.")
    # Compiled packages fit one version of Python on one platform.
    packages = Path(private, f"{sys.implementation.cache_tag}-{sysconfig.get_platform()}")
    sys.path.insert(0, str(packages))
    missing = [requirement for requirement in requirements if not _satisfied(requirement)]
    print(json.dumps({"packages": str(packages), "missing": missing, "pip": _pip()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
