"""Where each input of a result was, and finding it again."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from .carried import damaged
from .layers import split_source
from .local import fingerprint, is_local


@dataclass(frozen=True)
class Location:
    """`path` is absolute, and `relative` is from the result's folder. Both are empty for an input that had no file.

    `columns` are those that its fields were read from.
    """

    path: str = ""
    relative: str = ""
    layer: str = ""
    fingerprint: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)

    def source(self, path: Path) -> str:
        """As an input, where its file now is."""
        return f"{path}|layername={self.layer}" if self.layer else str(path)

    def candidates(self, folder: Path | None) -> list[Path]:
        """The local files that it may be, for a result that is now in this folder. One that moved with it is first."""
        paths = [Path(os.path.normpath(folder / self.relative))] if folder and self.relative else []
        return [path for path in dict.fromkeys([*paths, Path(self.path)]) if is_local(path, folder)]

    def seen_from(self, folder: Path | None, path: str | Path | None = None) -> Location:
        """For a result in another folder. `path` is where the input should be, if that is not where it was."""
        try:
            relative = os.path.relpath(path or self.path, folder) if folder and self.path else ""
        except ValueError:  # another drive
            relative = ""
        return replace(self, relative=relative.replace(os.sep, "/"))


def locate(given: Any, stand_ins: Mapping[str, str]) -> Location:
    """Of an input as it was given. See `Request.stand_ins`."""
    if not isinstance(given, (str, os.PathLike)):
        return Location()
    source = stand_ins.get(os.fspath(given), given)
    name, options = split_source(source)
    if not name or set(options) - {"layername"} or name.startswith("/vsi"):  # a filter is SQL, and is not stored
        return Location()
    path, layer = Path(name).resolve(), options.get("layername", "")
    lasting = lasting_folder(path.parent, stand_ins)
    return Location(str(lasting / path.name), "", layer, fingerprint(path, layer)) if lasting else Location()


def lasting_folder(folder: Path, stand_ins: Mapping[str, str]) -> Path | None:
    """The folder that these files will be moved to, which is usually their own. None where they will be deleted."""
    lasting = stand_ins.get(str(folder.resolve()), str(folder.resolve()))
    return Path(lasting) if lasting else None


def stored_locations(locations: Mapping[str, Location]) -> dict[str, Any]:
    """As JSON."""
    return {name: {key: value for key, value in asdict(one).items() if value} for name, one in locations.items()}


def read_locations(stored: Any) -> dict[str, Location]:
    try:
        return {name: _location(entry) for name, entry in (stored or {}).items()}
    except (AttributeError, TypeError):
        raise damaged() from None


def _location(entry: Mapping[str, Any]) -> Location:
    path, relative, layer, digest = (str(entry.get(key, "")) for key in ("path", "relative", "layer", "fingerprint"))
    columns = {str(role): str(column) for role, column in entry.get("columns", {}).items()}
    return Location() if "|" in layer else Location(path, relative, layer, digest, columns)
