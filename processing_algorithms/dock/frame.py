"""The scales of the profile: from stations and levels to the screen."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, floor, log10

from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QPolygonF

from .curves import Line


@dataclass(frozen=True)
class Frame:
    """`box` shows the stations from `start` to `end`, and the levels from `low` to `high`."""

    box: QRectF
    start: float
    end: float
    low: float
    high: float

    def x(self, station: float) -> float:
        return float(self.box.left() + (station - self.start) / (self.end - self.start) * self.box.width())

    def y(self, level: float) -> float:
        return float(self.box.bottom() - (level - self.low) / (self.high - self.low) * self.box.height())

    def station(self, x: float) -> float:
        return float(self.start + (x - self.box.left()) / self.box.width() * (self.end - self.start))

    def polygon(self, line: Line) -> QPolygonF:
        return QPolygonF([QPointF(self.x(station), self.y(level)) for station, level in line])

    @property
    def exaggeration(self) -> float:
        return float(self.box.height() / (self.high - self.low) * (self.end - self.start) / self.box.width())


def ticks(low: float, high: float, most: float) -> tuple[list[float], int]:
    """Round values between two, and the decimals that they need."""
    least = (high - low) / max(most, 2)
    decade = 10.0 ** floor(log10(least))
    step = next(decade * times for times in (1, 2, 5, 10) if decade * times >= least)
    return [step * at for at in range(ceil(low / step), floor(high / step) + 1)], max(0, -floor(log10(step) + 1e-9))
