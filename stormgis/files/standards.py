"""Standards, built in or in a file, as sheets of settings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..spec.errors import InputError, suggestion
from ..spec.settings import SETTINGS, STANDARDS, SYSTEMS
from ..spec.units import Units
from .setting_values import to_si
from .text import decode, read_bytes
from .toml import LONGEST, parse_toml

BY_USER = "Set for this run"
MOST_EXTENDED = 20


@dataclass(frozen=True)
class Sheet:
    """Settings as they were typed, in `units` (None for the run's), and where each came from.

    `only` is a system of units that the sheet is for alone. `assumes` is that of the standard it extends.
    `system` is the kind of network that it is for alone.
    """

    origin: str
    values: Mapping[str, Any]
    sources: Mapping[str, str] = field(default_factory=dict)
    units: Units | None = None
    only: str | None = None
    assumes: Units | None = None
    system: str | None = None

    def source(self, name: str) -> str:
        return self.sources.get(name, self.origin)


def parse_value(text: str) -> Any:
    """TOML, or else the text itself.

    >>> parse_value("[250, 300]"), parse_value("false"), parse_value(".5"), parse_value("0.8d")
    ([250, 300], False, 0.5, '0.8d')
    """
    if len(text) > LONGEST:
        raise InputError(f"The value {text[:40]}... is over {LONGEST:,} characters. Check what was pasted.")
    try:
        parsed = parse_toml(f"value = {text}")
        return parsed["value"] if len(parsed) == 1 else text
    except ValueError:
        try:
            return float(text)
        except ValueError:
            return text.strip()


def read_standard(name: str, seen: tuple[Path, ...] = ()) -> list[Sheet]:
    """A built-in standard or a file, after those that it extends. `generic` is there only if it is named."""
    if name.lower() in STANDARDS:
        name, path = name.lower(), None
        text = files("stormgis.spec").joinpath("standards").joinpath(f"{name}.toml").read_text("utf-8")
    else:
        if not Path(name).suffix and "/" not in name and "\\" not in name:
            raise InputError(f"There is no standard '{name[:60]}'. {suggestion(name, STANDARDS)} Or name a .toml file.")
        name = str(seen[-1].parent / name) if seen else name
        text, path = decode(read_bytes(name, "standard", LONGEST)), Path(name).resolve()
        if path in seen:
            raise InputError(f"The standard {name} extends itself. Remove an `extends`.")
        if not text.strip():
            raise InputError(f"The standard {name} is empty. Save it again, or name `generic`.")
        if len(seen) >= MOST_EXTENDED:
            raise InputError(f"The standard {seen[0]} extends over {MOST_EXTENDED - 1} files. Merge some of them.")
    try:
        table = parse_toml(text)
    except ValueError as error:
        raise InputError(f"The standard {name} is not valid TOML: {error}. Correct that line.") from None

    parent = table.pop("extends", None)
    if not isinstance(parent, (str, type(None))):
        raise InputError(f"In the standard {name}, `extends` must be the name of one standard, in quotes.")
    sheets = read_standard(parent, (*seen, path) if path else seen) if parent else []
    variants, by_system = _tables(table, "si", "us"), _tables(table, *SYSTEMS)
    values, sources = _split(table, name)
    system = checked("units", values.pop("units"), Units(), name) if "units" in values else None
    inherited = sheets[-1].assumes if sheets else Units()
    units = Units(system) if system else None
    sheets.append(Sheet(name, values, sources, units, assumes=units or inherited))
    for only, entries in variants.items():
        sheets.append(Sheet(name, *_split(entries, name), Units(only), only, units or inherited))
    if name == "generic" and not path:
        inlets = parse_toml(files("stormgis.spec").joinpath("inlets.toml").read_text("utf-8"))
        typed_in = Units(inlets.pop("units"))
        sheets.append(Sheet(name, *_split(inlets, name), typed_in, assumes=units))
    for kind, entries in by_system.items():
        sheets.extend(_for_system(Sheet(name, {}, {}, units, None, units or inherited, kind), entries))
    own = [sheet for sheet in sheets if sheet.origin == name]
    return [_with_flow_unit(sheet, own) if sheet.origin == name else sheet for sheet in sheets]


def _with_flow_unit(sheet: Sheet, own: list[Sheet]) -> Sheet:
    """A file's flows are in the `flow_unit` that it states, in their table or one around it."""
    around = (s for s in own if s.only in (None, sheet.only) and s.system in (None, sheet.system))
    stated = [s.values["flow_unit"] for s in around if "flow_unit" in s.values]
    if not (stated and sheet.units):
        return sheet
    return replace(sheet, units=Units(sheet.units.system, checked("flow_unit", stated[-1], Units(), sheet.origin)))


def _tables(table: dict[str, Any], *names: str) -> dict[str, dict[str, Any]]:
    """Take out those of these that are tables."""
    return {name: table.pop(name) for name in names if isinstance(table.get(name), dict)}


def _for_system(blank: Sheet, table: dict[str, Any]) -> Iterator[Sheet]:
    """A table such as [sanitary], then its [sanitary.si] and [sanitary.us]."""
    variants = _tables(table, "si", "us")
    for only, entries in ((None, table), *variants.items()):
        values, sources = _split(entries, blank.origin)
        if misplaced := {"system", "units"} & {*values}:
            raise InputError(
                f"In the standard {blank.origin}, `{min(misplaced)}` is under [{blank.system}]. Move it to the top."
            )
        yield replace(blank, values=values, sources=sources, units=Units(only) if only else blank.units, only=only)


def _split(table: dict[str, Any], origin: str) -> tuple[dict[str, Any], dict[str, str]]:
    """An entry is a value, or a table of `value` and `source`."""
    for name in table:
        _require_known(name, origin, "extends")
    cited = {k: v for k, v in table.items() if isinstance(v, dict) and "value" in v and {*v} <= {"value", "source"}}
    values = {**table, **{name: entry["value"] for name, entry in cited.items()}}
    return values, {name: str(entry.get("source", origin)) for name, entry in cited.items()}


def _where(origin: str) -> str:
    return "" if origin == BY_USER else f" in {origin}"


def _require_known(name: str, origin: str, *other_keys: str) -> None:
    if name not in SETTINGS:
        hint = suggestion(name, [*SETTINGS, *other_keys])
        raise InputError(f"Unknown setting '{name[:60]}'{_where(origin)}. {hint}")


def checked(name: str, value: Any, units: Units, origin: str) -> Any:
    """In SI. An error names the setting and the sheet that it came from."""
    _require_known(name, origin)
    try:
        return to_si(SETTINGS[name], value, units)
    except InputError as error:
        raise InputError(f"Setting {name}{_where(origin)}: {error}") from None
