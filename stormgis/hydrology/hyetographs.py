"""Design storms from an IDF curve, and catchments that answer them with the rational peak."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array

Depth = Callable[[Array], Array]  # of rain, by duration

NEAREST = 0.98  # a reservoir only approaches the greatest intensity, so this share of it must do: our own choice


def alternating_block(depth: Depth, edges: Array, peak: float) -> Array:
    """The curve's increments, the largest at the peak and the others on alternate sides of it.

    >>> alternating_block(lambda t: np.interp(t, range(6), [0, 5, 9, 12, 14, 15]), np.arange(6), 0.5).tolist()
    [1.0, 3.0, 5.0, 4.0, 2.0]
    """
    increments = np.sort(np.diff(depth(edges)))[::-1]
    away = np.arange(len(increments)) - min(int(peak * len(increments)), len(increments) - 1)
    blocks = np.empty(len(increments))
    blocks[np.argsort(np.where(away < 0, -away / peak, away / (1 - peak) - 1e-9), kind="stable")] = increments
    return blocks


def chicago(depth: Depth, edges: Array, peak: float) -> Array:
    """Every window with the share `peak` of itself before the peak holds the curve's depth for its duration."""
    away = edges - peak * edges[-1]
    share = np.where(away < 0, -peak, 1 - peak)
    return np.diff(share * depth(away / share))


SHAPES = {"alternating_block": alternating_block, "chicago": chicago}


@dataclass(frozen=True)
class Hyetograph:
    """The `intensity` in each block of `step` seconds."""

    step: float
    intensity: Array

    @classmethod
    def of(cls, curve: Callable[[Array], Array], shape: str, duration: float, step: float, peak: float) -> Hyetograph:
        """`curve` is the intensity by duration. Where its depth would fall with time, no rain falls."""
        edges = step * np.arange(np.ceil(duration / step - 1e-9) + 1)
        fine = np.linspace(0, edges[-1], 60 * (len(edges) - 1) + 1)
        depths = np.maximum.accumulate(curve(fine) * fine)
        return cls(step, SHAPES[shape](lambda time: np.interp(time, fine, depths), edges, peak) / step)

    @property
    def duration(self) -> float:
        return self.step * len(self.intensity)

    def reservoir_for(self, peak: Array) -> Array:
        """The α at which a sheet of water, with dy/dt = i − α y^(5/3), peaks at this outflow per unit area.

        A peak that is out of reach is neared in the first of the heaviest blocks, so that steady rain all runs off.
        """
        alpha = np.geomspace(1e-4, 1e2, 200)
        level, outflow, parts = np.zeros(len(alpha)), [], int(np.ceil(self.step / 2))
        for rain in self.intensity:
            for _ in range(parts):  # implicit in the outflow's slope, so that a quick catchment stays stable
                drain = alpha * level ** (2 / 3)
                level = level + (rain - drain * level) / (parts / self.step + 5 / 6 * drain)
            outflow.append(alpha * level ** (5 / 3))
        top = self.intensity.max()
        first = outflow[np.argmax(np.isclose(self.intensity, top, rtol=1e-6, atol=0))]
        fitted = np.interp(peak, np.maximum.accumulate(np.max(outflow, axis=0)), np.log(alpha))
        quickest = np.interp(NEAREST * top, np.maximum.accumulate(first), np.log(alpha))
        return np.asarray(np.exp(np.where(peak < NEAREST * top, fitted, quickest)))
