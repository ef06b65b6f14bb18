"""A network from another program's file, as the layers that a job reads."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from ..spec.errors import InputError
from ..spec.fields import LAYERS
from ..spec.units import FOOT, Units
from .layers import Source
from .swmm.kept import Kept

LARGEST = 200_000_000  # bytes, and our own limit
Feature = dict[str, Any]


@dataclass
class Imported:
    """Features are by layer. Each has our fields in SI, any attributes of its own, and a `geometry`.

    `map_unit` is the metres in one unit of the coordinates, which counts where there is no `crs`. `settings` are
    those that the file implies. `notes` are findings on the whole file: a code, and the values for its message.
    """

    path: str
    units: Units
    map_unit: float
    crs: CRS | None = None
    features: dict[str, list[Feature]] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    kept: tuple[Kept, ...] = ()

    def note(self, code: str, **values: str) -> None:
        self.notes.append((code, values))

    def sources(self, crs: CRS | None) -> list[Source]:
        """The pipes first. They state their units as a result does, so that nothing about them is guessed."""
        return [self._source(layer, features, crs) for layer, features in self.features.items() if features]

    def _source(self, layer: str, features: list[Feature], crs: CRS | None) -> Source:
        frame = pd.DataFrame(features)
        shapes = np.array(frame.pop("geometry"), object)
        for column in (f for f in LAYERS[layer].fields if f.kind == "real" and f.name in frame):
            frame[column.name] = (frame[column.name].astype(float) / self.units.factor(column.quantity)).round(9)
        frame = frame.dropna(axis=1, how="all")
        frame["derived"] = json.dumps({"units": self.units.system}, separators=(",", ":"))
        return Source(layer, self.path, frame, shapes, crs)


def local_crs(metres: float) -> CRS:
    """A flat grid that is nowhere on the earth.

    >>> local_crs(0.3048).name
    'Local grid (foot)'
    """
    unit = {FOOT: "foot", 1.0: "metre"}.get(metres, f"{metres:g} m")
    return CRS.from_wkt(
        f'LOCAL_CS["Local grid ({unit})",LOCAL_DATUM["Unknown",32767],UNIT["{unit}",{metres}],'
        'AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
    )


def fault(path: str, line: int, cause: str, remedy: str = "Correct it, or save the file again.") -> InputError:
    return InputError(f"{path}, line {line}: {cause}. {remedy}")


def number(text: str, path: str, line: int, what: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15 or "_" in text:
        raise fault(path, line, f"{what} is {text[:40]!r}, which is not a number", "Give one, with a decimal point.")
    return value
