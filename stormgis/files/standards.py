"""Where settings come from, and which wins: the user's, then the standard's, then those carried, then generic."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..spec.errors import InputError, suggestion
from ..spec.inlets import require_whole
from ..spec.resolved import Settings
from ..spec.settings import SETTINGS, STANDARDS, SYSTEMS
from ..spec.units import Units
from .checking import to_si
from .text import decode, read_bytes
from .toml import LONGEST, parse_toml

log = logging.getLogger("stormgis")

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
    system = _checked("units", values.pop("units"), Units(), name) if "units" in values else None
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
    return sheets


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


def _checked(name: str, value: Any, units: Units, origin: str) -> Any:
    _require_known(name, origin)
    try:
        return to_si(SETTINGS[name], value, units)
    except InputError as error:
        raise InputError(f"Setting {name}{_where(origin)}: {error}") from None


def _users_own(carried: Sheet) -> Sheet:
    kept = {k: v for k, v in carried.values.items() if carried.source(k) == BY_USER or k == "units"}
    return replace(carried, values=kept)


def _read_again(standard: str) -> list[Sheet]:
    """The standard of an earlier run, for the values of another system."""
    try:
        return read_standard(standard)
    except InputError as error:
        raise InputError(f"Another `system` needs the input's standard again: name it as `standard`. {error}") from None


def _for(system: str, sheet: Sheet) -> Sheet:
    """For water, a built-in standard's limits on sewers do not hold, and a file's flows are in L/s or gpm."""
    if system != "water":
        return sheet
    if sheet.origin in STANDARDS:
        return sheet if sheet.system or sheet.origin == "generic" else replace(sheet, values={})
    return replace(sheet, units=sheet.units and Units.of(sheet.units.system, sheet.units.flow, system))


class Choices:
    """The sheets of one run, weakest first."""

    def __init__(
        self, given: Mapping[str, Any], standard: str | None, carried: Sheet | None, earlier: str = "generic"
    ) -> None:
        """`earlier` is the standard that the carried settings were made under."""
        self._named = read_standard(standard) if standard else []
        self._generic = read_standard("generic")
        whole = carried
        if carried and standard:  # what the earlier standard set must not leak into this one
            carried = _users_own(carried)
        self.given = Sheet(BY_USER, {name: value for name, value in given.items() if value is not None})
        self._sheets = [*self._generic, *([carried] if carried else []), *self._named, self.given]
        system = self.plain("system")
        if whole and not standard and whole.values.get("system", system) != system:  # nor one system's into another
            base = [*self._generic, *_read_again(earlier)]
            self._sheets = [*base, _users_own(whole), self.given]
            own = {name for sheet in base if sheet.system == system for name in sheet.values}
            if kept := sorted(own & {*self._sheets[-2].values} - {*self.given.values}):
                log.warning("What you set before still holds for this %s system: %s.", system, ", ".join(kept))
        self._named, self._sheets = (
            [_for(system, sheet) for sheet in sheets if sheet.system in (None, system)]
            for sheets in (self._named, self._sheets)
        )

    def plain(self, name: str) -> Any:
        """A setting that has no unit, and so can be read before the units are known."""
        found = [sheet for sheet in self._sheets if name in sheet.values]
        return _checked(name, found[-1].values[name], Units(), found[-1].origin) if found else None

    def is_new(self, name: str) -> bool:
        """Whether this run's own options or standard set it."""
        return any(name in sheet.values for sheet in (*self._named, self.given))

    def resolve(self, system: str | None) -> tuple[Settings, dict[str, str]]:
        """The values and their sources. `system` is what the data implies, if anything."""
        standard = (self._named or self._generic)[-1].assumes or Units()
        units = Units.of(self.plain("units") or system or standard.system, *map(self.plain, ("flow_unit", "system")))
        values: dict[str, Any] = {}
        sources = {}
        for sheet in (sheet for sheet in self._sheets if sheet.only in (None, units.system)):
            for name, value in sheet.values.items():
                converted = _checked(name, value, sheet.units or units, sheet.origin)
                _require_units(sheet, name, converted, units)
                if SETTINGS[name].kind == "entries":
                    old = values.get(name, {})
                    converted = {
                        **old,
                        **{kind: {**old.get(kind, {}), **new} for kind, new in converted.items()},
                    }
                elif SETTINGS[name].kind == "classes":
                    converted = {**values.get(name, {}), **converted}
                values[name], sources[name] = converted, sheet.source(name)
        values["units"] = units.system
        _require_sense(values, units)
        return Settings(values, units), sources


def _require_units(sheet: Sheet, name: str, converted: Any, units: Units) -> None:
    """A file that states no units is read in the run's, unless its parent's would give another value."""
    if sheet.units or not sheet.assumes or sheet.assumes.system == units.system:
        return
    try:
        same = to_si(SETTINGS[name], sheet.values[name], sheet.assumes) == converted
    except InputError:
        same = True  # only one reading is in range
    if not same:
        raise InputError(
            f'The standard {sheet.origin} does not say which units {name} is in. Add units = "si" or "us".'
        )


def _require_sense(values: dict[str, Any], units: Units) -> None:
    for low, high, quantity in (
        ("min_velocity", "max_velocity", "velocity"),
        ("min_cover", "max_depth", "length"),
        ("min_pressure", "max_pressure", "pressure"),
    ):
        if values[low] >= values[high]:
            least, most = (units.show(values[name], quantity) for name in (low, high))
            raise InputError(f"Setting {low} ({least}) is not below {high} ({most}). Change one of them.")
    for name, material in values["materials"].items():
        if "n" not in material:
            raise InputError(f"Setting materials: '{name}' is new, and has no n. Give it one.")
    for name, entry in values["inlet_types"].items():
        require_whole(entry, f"Setting inlet_types: '{name}'")
