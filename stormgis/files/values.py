"""A column as plain text or numbers, and what a value can be at all."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..arrays import Array

# In SI, and our own limits. Where zero is outside them, it stands for none.
_RANGES = {
    "length": (1e-3, 1e5), "diameter": (0.01, 30), "height": (0.01, 30), "width": (0.01, 200),
    "side_slope": (0, 200), "far_slope": (0, 200),
    "barrels": (1, 100), "n": (0.004, 1), "roughness": (0, 1000), "wall": (0, 2),
    "split": (0, 1), "area": (0, 1e10), "runoff_c": (0, 1), "imperv": (0, 1), "inlet_time": (0, 2e5),
    "inflow": (0, 1e5), "pump_rate": (1e-6, 1e3),
    "mh_size": (0.05, 100), "loss_k": (0, 1000), "mains.loss_k": (0, 1e12), "fixed_loss": (0, 100),
    "depth_up": (0.01, 100), "depth_dn": (0.01, 100), "rec_depth": (0.01, 100), "rec_slope": (1e-6, 1e4),
    "grate_k": (0.1, 1000), "clogging": (0, 1), "sides": (1, 2),
    "long_slope": (0, 0.35), "x_slope": (0.001, 0.35), "spill": (0, 100),
    "curve_k": (0.1, 1e4), "street_w": (1, 100), "gutter_w": (0.01, 30), "gutter_a": (0, 1), "gutter_n": (0.005, 0.5),
    "hw_c": (20, 250), "duty_pumps": (1, 20),
    "back_slope": (0.001, 10),
    "population": (0, 1e8), "sewer_area": (0, 1e10), "trade_flow": (0, 1e3), "trade_area": (0, 1e10),
    "basements": (0, 1e7), "old_size": (0.01, 30),
    "demand": (-100, 100), "q_average": (-100, 100), "per_capita": (0, 1e-3), "fire_flow": (0, 10), "q_set": (0, 100),
    "floor_area": (1, 1e7), "storeys": (1, 200), "fire_c": (0.1, 5), "volume": (0, 1e9), "cover": (0.01, 100),
    "hyd_power": (1, 1e9), "p_set": (0, 5e7),
}  # fmt: skip
ON_EARTH = (-2000, 9000)  # m: any level
_NINES = [999, 9999, 99999, 999999, 999.9, 999.99, 999.999, 9999.9, 9999.99, 9999.999, 99999.9, 99999.99]


def limits(role: str, layer: str = "") -> tuple[float, float]:
    return _RANGES.get(f"{layer}.{role}") or _RANGES.get(role, ON_EARTH)


def is_nines(values: Array) -> Array:
    """The values that people and programs write for "unknown": 999, -9999 and their like, and -99."""
    return np.asarray(np.isin(np.abs(values), _NINES) | (values == -99) | (np.abs(values) > 1e30))


def mostly(facts: Array, share: float = 0.5) -> bool:
    """Whether there are facts, and at least this share of them holds."""
    return bool(len(facts) and facts.mean() >= share)


def middle(values: Array) -> float:
    """The median of the known values, or NaN."""
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else np.nan


def texts(column: pd.Series) -> Array:
    """Trimmed text, with "" for null. A whole number has no decimals, so that 7.0 and "7" are one id.

    >>> texts(pd.Series([7.0, None, 7.5])).tolist(), texts(pd.Series([" a ", None, 7])).tolist()
    (['7', '', '7.5'], ['a', '', '7'])
    """
    if column.dtype.kind == "f":
        code, distinct = pd.factorize(column.to_numpy(float, na_value=np.nan))  # NaN has the code −1
        return np.asarray(np.array([*map("{:.15g}".format, distinct.tolist()), ""], object)[code])
    result, filled = np.full(len(column), "", object), column.notna().to_numpy()
    result[filled] = list(map(str.strip, map(str, column.to_numpy(object)[filled])))
    return result


def numbers(column: pd.Series) -> Array:
    """Floats, with NaN for null and for what is no plain number."""
    if column.dtype.kind not in "fiub":
        code, distinct = pd.factorize(texts(column))
        return np.asarray(pd.to_numeric(distinct, errors="coerce")[code], float)
    return np.array(column.to_numpy(float, na_value=np.nan))
