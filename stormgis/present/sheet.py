"""The frame of each profile: its scales, its grid and its place beside the town."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, spans

# Metres on the plane. They leave room for the labels at the scales where the styles show them.
MARGIN = 30.0
HEADROOM = 46.0
FOOTROOM = 56.0
GUTTER = 70.0
LEVEL_SPACING = 18.0
STATION_SPACING = 50.0

EXAGGERATIONS = np.array([1, 2, 5, 10, 20])


@dataclass(frozen=True)
class Sheet:
    """One frame for each run, from level `low` to `high`. Station 0 at level `low` is drawn at `x`, `y`.

    Stations are drawn `shrink` times shorter than they are, and levels `exaggeration` times taller.
    """

    x: Array
    y: Array
    length: Array
    low: Array
    high: Array
    exaggeration: Array
    level_step: Array
    shrink: float = 1.0

    @property
    def margin(self) -> float:
        """The stations that a frame adds at each end."""
        return MARGIN * self.shrink

    @property
    def floor(self) -> Array:
        """The lowest level that is drawn in each frame."""
        return np.asarray(self.low + FOOTROOM / self.exaggeration)

    def place(self, run: Array, station: Array, level: Array) -> Array:
        """Rows of x and y on the plane."""
        height = (level - self.low[run]) * self.exaggeration[run]
        return np.column_stack([self.x[run] + station / self.shrink, self.y[run] + height])

    def levels(self) -> tuple[Array, Array]:
        """The run and the level of each horizontal grid line."""
        return _multiples(self.low, self.high, self.level_step)

    def stations(self, pipes: Array, unit: float) -> tuple[Array, Array]:
        """The run and the station of each vertical grid line: no more than the run's pipes warrant."""
        step = round_step(np.maximum(self.length / np.maximum(pipes, 10), STATION_SPACING * self.shrink), unit)
        return _multiples(np.zeros(len(step)), self.length, step)


def lay_out(
    length: Array, low: Array, high: Array, unit: float, beside: tuple[float, float, float, float], shrink: float = 1.0
) -> Sheet:
    """Frames for runs of these lengths and ranges of level, east of `beside`. `unit` is a metre or a foot."""
    low, high = np.nan_to_num(low), np.nan_to_num(high)
    # A frame wider than it is tall suits a screen, but a short run still needs some height.
    tallest = np.maximum(0.4 * length / shrink, 100.0)
    fits = (high - low)[:, None] * EXAGGERATIONS[1:] <= tallest[:, None]
    exaggeration = EXAGGERATIONS[fits.sum(axis=1)]
    step = round_step(np.maximum(LEVEL_SPACING / exaggeration, (high - low) / 12), unit)
    low, high = low - FOOTROOM / exaggeration, high + HEADROOM / exaggeration
    height = (high - low) * exaggeration
    left, down = _rows(length / shrink + 2 * MARGIN + GUTTER, height + GUTTER)
    west, _, east, north = beside
    x = east + 2 * GUTTER + 0.05 * (east - west) + left + MARGIN
    return Sheet(x, north - down - height, length, low, high, exaggeration, step, shrink)


def round_step(least: Array, unit: float) -> Array:
    """The smallest of 1, 2, 5, 10, 20... times `unit`, or their tenths, that is at least `least`.

    >>> round_step(np.array([0.15, 1.0, 60.0]), 1.0).tolist()
    [0.2, 1.0, 100.0]
    """
    decade = unit * 10 ** np.floor(np.log10(least / unit))
    steps = np.array([1, 2, 5, 10])
    return np.asarray(decade * steps[np.searchsorted(steps, least / decade - 1e-9)])


def _multiples(low: Array, high: Array, step: Array) -> tuple[Array, Array]:
    first, last = np.ceil(low / step).astype(int), np.floor(high / step + 1e-9).astype(int)
    run, multiple = spans(first, last - first + 1)
    return run, multiple * step[run]


def _rows(width: Array, height: Array) -> tuple[Array, Array]:
    """Boxes set like words on a landscape page: how far right and down each one's top left corner is."""
    page = max(width.max(initial=0), np.sqrt(1.6 * np.sum(width * height)))
    corners = []
    left = top = bottom = 0.0
    for wide, tall in zip(width.tolist(), height.tolist()):
        if left + wide > page:
            left, top = 0.0, bottom
        corners.append((left, top))
        left, bottom = left + wide, max(bottom, top + tall)
    right, down = np.reshape(corners, (-1, 2)).T
    return right, down
