"""The standard and settings of a run, as the engine's arguments."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingException

from ...stormgis.spec.settings import Setting
from ..call import Call
from ..translation import tr

_SWITCHES = {"yes": "true", "no": "false"}


def setting_arguments(call: Call) -> list[str]:
    return [*_standard(call), *set_arguments(call)]


def set_arguments(call: Call) -> list[str]:
    values = {setting.name: _value(call, setting) for setting in call.job.settings}
    return [f"--set={name}={value}" for name, value in values.items() if value]


def _standard(call: Call) -> list[str]:
    name, file = call.text("STANDARD"), call.text("STANDARD_FILE")
    if name and file:
        raise QgsProcessingException(
            tr(
                "Two standards are given, '{name}' and {file}. Leave one of them blank. "
                'To build on the first, write extends = "{name}" in the file.'
            ).format(name=name, file=file)
        )
    if file or name.lower().endswith(".toml"):
        name = str(Path(file or name).resolve())
    return [f"--standard={name}"] if name else []


def _value(call: Call, setting: Setting) -> str:
    """A setting as TOML. Empty where it is blank."""
    given = call.parameters.get(setting.name.upper())
    if isinstance(given, (list, tuple, dict)):  # from a script; QGIS would read these as blank
        return _toml(given)
    text = call.text(setting.name.upper())
    if setting.kind == "switch":
        return _SWITCHES.get(text.lower(), text)
    if setting.kind in ("choice", "text"):
        return _toml(text) if text else ""
    with suppress(ValueError):
        return repr(float(text))  # TOML has no ".5"
    return text


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, (str, bool)) else str(value)
