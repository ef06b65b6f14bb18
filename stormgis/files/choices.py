"""Which setting wins: the user's, then the standard's, then those carried, then generic."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..spec.errors import InputError
from ..spec.inlets import require_whole
from ..spec.resolved import Settings
from ..spec.settings import CRITERIA, SETTINGS, SIZING, STANDARDS
from ..spec.units import Units
from .setting_values import to_si
from .standards import BY_USER, Sheet, checked, read_standard

log = logging.getLogger("stormgis")

_CRITERIA = {setting.name for setting in (*CRITERIA, *SIZING)}


def _users_own(carried: Sheet) -> Sheet:
    kept = {k: v for k, v in carried.values.items() if carried.source(k) == BY_USER or k == "units"}
    return replace(carried, values=kept)


def _read_again(standard: str) -> list[Sheet]:
    """The standard of an earlier run, for the values of another system."""
    try:
        return read_standard(standard)
    except InputError as error:
        raise InputError(f"Another `system` needs the input's standard again: name it as `standard`. {error}") from None


def storm_only(system: str, sheets: Sequence[Sheet]) -> list[str]:
    """The built-in standards among these whose criteria are for storm sewers, and so do not hold for this system."""
    if system not in ("sanitary", "foundation"):
        return []
    covering = {sheet.origin for sheet in sheets if sheet.system == system}
    return sorted({sheet.origin for sheet in sheets if sheet.origin in STANDARDS} - covering - {"generic"})


def _fitted_to(system: str, sheet: Sheet, for_storms: Sequence[str]) -> Sheet:
    """The criteria of a standard that is only `for_storms` do not hold.

    For water, no built-in standard's limits on sewers hold, and a file's flows are in L/s or gpm.
    """
    if sheet.origin in for_storms:
        return replace(sheet, values={name: value for name, value in sheet.values.items() if name not in _CRITERIA})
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
        for_storms = storm_only(system, self._sheets)
        self._named, self._sheets = (
            [_fitted_to(system, sheet, for_storms) for sheet in sheets if sheet.system in (None, system)]
            for sheets in (self._named, self._sheets)
        )

    def plain(self, name: str) -> Any:
        """A setting that has no unit, and so can be read before the units are known."""
        found = [sheet for sheet in self._sheets if name in sheet.values]
        return checked(name, found[-1].values[name], Units(), found[-1].origin) if found else None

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
                converted = checked(name, value, sheet.units or units, sheet.origin)
                _require_units(sheet, name, converted, units)
                values[name] = _laid_over(values.get(name, {}), converted, SETTINGS[name].kind)
                sources[name] = sheet.source(name)
        values["units"] = units.system
        _require_sense(values, units)
        return Settings(values, units), sources


def _laid_over(old: Any, new: Any, kind: str) -> Any:
    """A table keeps the entries that a stronger sheet does not mention. Any other value is replaced."""
    if kind == "entries":
        return old | {name: old.get(name, {}) | entry for name, entry in new.items()}
    return old | new if kind == "classes" else new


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
