"""What users type and read, against the metres and seconds used inside."""

from __future__ import annotations

from dataclasses import dataclass

FOOT = 0.3048
INCH = 0.0254
ACRE = 43560 * FOOT**2
GALLON = 231 * INCH**3
MILE = 5280 * FOOT
POUND = 0.45359237 * 9.80665  # of force
PSI = POUND / INCH**2
HORSEPOWER = 550 * FOOT * POUND
MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0

# quantity: (label, size in SI) under `si`, then under `us`
QUANTITIES: dict[str, tuple[tuple[str, float], tuple[str, float]]] = {
    "": (("", 1.0), ("", 1.0)),
    "length": (("m", 1.0), ("ft", FOOT)),
    "size": (("mm", 0.001), ("in", INCH)),
    "area": (("ha", 1e4), ("acre", ACRE)),
    "section": (("m²", 1.0), ("ft²", FOOT**2)),
    "volume": (("m³", 1.0), ("ft³", FOOT**3)),
    "liquid": (("L", 0.001), ("gal", GALLON)),
    "flow": (("m³/s", 1.0), ("ft³/s", FOOT**3)),
    "water_flow": (("L/s", 0.001), ("gpm", GALLON / MINUTE)),
    "water_volume": (("m³", 1.0), ("gal", GALLON)),
    "velocity": (("m/s", 1.0), ("ft/s", FOOT)),
    "hazard": (("m²/s", 1.0), ("ft²/s", FOOT**2)),
    "shear": (("Pa", 1.0), ("lb/ft²", 0.45359237 * 9.80665 / FOOT**2)),
    "pressure": (("kPa", 1000.0), ("psi", PSI)),
    "power": (("kW", 1000.0), ("hp", HORSEPOWER)),
    "celsius": (("°C", 1.0), ("°C", 1.0)),
    "intensity": (("mm/h", 0.001 / HOUR), ("in/h", INCH / HOUR)),
    "per_capita": (("L/day", 0.001 / DAY), ("gal/day", GALLON / DAY)),
    "per_length": (("L/day/km", 1e-6 / DAY), ("gal/day/mi", GALLON / DAY / MILE)),
    "per_area": (("L/day/ha", 1e-7 / DAY), ("gal/day/acre", GALLON / DAY / ACRE)),
    "per_size": (("L/day/mm/km", 0.001 / DAY), ("gal/day/in/mi", GALLON / DAY / INCH / MILE)),
    "density": (("people/ha", 1e-4), ("people/acre", 1 / ACRE)),
    "time": (("min", MINUTE), ("min", MINUTE)),
    "years": (("years", 1.0), ("years", 1.0)),
    "angle": (("°", 1.0), ("°", 1.0)),
}

FLOW_UNITS = {
    "m3/s": ("m³/s", 1.0),
    "L/s": ("L/s", 0.001),
    "m3/min": ("m³/min", 1 / MINUTE),
    "m3/h": ("m³/h", 1 / HOUR),
    "m3/d": ("m³/d", 1 / DAY),
    "ML/d": ("ML/d", 1000 / DAY),
    "cfs": ("ft³/s", FOOT**3),
    "gpm": ("gpm", GALLON / MINUTE),
    "mgd": ("mgd", 1e6 * GALLON / DAY),
}

_LENGTHS = {"m": 1.0, "mm": 0.001, "cm": 0.01, "ft": FOOT, "in": INCH}
# For each quantity, the units that a user's column may be in, and their sizes in SI.
COLUMN_UNITS = {
    "length": _LENGTHS,
    "size": _LENGTHS,
    "area": {"ha": 1e4, "m2": 1.0, "km2": 1e6, "ac": ACRE, "ft2": FOOT**2},
    "flow": {name.lower(): size for name, (_, size) in FLOW_UNITS.items()},
    "pressure": {"kpa": 1e3, "bar": 1e5, "psi": PSI},
    "time": {"min": MINUTE, "h": HOUR, "s": 1.0},
    "": {"%": 0.01, "‰": 0.001, "ratio": 1.0},
}

WATER_FLOWS = {"si": "L/s", "us": "gpm"}


@dataclass(frozen=True)
class Units:
    """A system of units, `si` or `us`, with an optional other unit for flow.

    >>> Units("us").show(0.4572, "size")
    '18 in'
    """

    system: str = "si"
    flow: str | None = None

    @classmethod
    def of(cls, units: str, flow_unit: str | None, system: str | None) -> Units:
        """From the settings of these names. Water supply has its own usual flows."""
        return cls(units, flow_unit or (WATER_FLOWS[units] if system == "water" else None))

    def label(self, quantity: str) -> str:
        return self._unit(quantity)[0]

    def factor(self, quantity: str) -> float:
        """Multiply a user's value by this to get SI."""
        return self._unit(quantity)[1]

    def show(self, value: float, quantity: str) -> str:
        """An SI value as text for a message."""
        number = value / self.factor(quantity)
        digits = f"{number:.2f}".rstrip("0").rstrip(".") if abs(number) >= 1 else f"{number:.3g}"
        digits = f"{number:.0f}" if abs(number) >= 100_000 else digits
        return f"{digits} {self.label(quantity)}".strip()

    def _unit(self, quantity: str) -> tuple[str, float]:
        if quantity in ("flow", "water_flow") and self.flow:
            return FLOW_UNITS[self.flow]
        return QUANTITIES[quantity][self.system == "us"]


def both_labels(quantity: str) -> str:
    """The unit in both systems, for help that is written before the system is known.

    >>> both_labels("size"), both_labels("time")
    ('mm or in', 'min')
    """
    return " or ".join(dict.fromkeys(label for label, _ in QUANTITIES[quantity]))
