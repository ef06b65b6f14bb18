"""Run a model in EPA SWMM, and read its peaks."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ...arrays import Array
from ...spec.errors import InputError
from ...spec.extras import needing
from ...spec.units import DAY, HOUR, Units

STRIDE = 60  # s of the storm between looks at the progress, and at whether the user has cancelled


@dataclass(frozen=True)
class Peaks:
    """In SI, and NaN for what is not in the model. `error` is the worse continuity error of runoff and routing."""

    flow: Array
    velocity: Array
    level: Array
    flood_volume: Array
    flood_rate: Array
    flood_time: Array
    error: float
    report: str


def solver() -> Any:
    with needing("swmm-toolkit", "A simulation", "Or `export` the model."):
        from swmm.toolkit import solver
    return solver


def simulate(
    text: str, units: Units, links: Iterable[str], nodes: Iterable[str], say: Callable[[float], None]
) -> Peaks:
    """`say` is told the share that is done. Whatever it raises stops the run."""
    engine = solver()
    with tempfile.TemporaryDirectory(prefix="stormgis-") as folder:
        model, report, results = (Path(folder) / f"model.{suffix}" for suffix in ("inp", "rpt", "out"))
        model.write_text(text, "utf-8")
        try:
            try:
                engine.swmm_open(str(model), str(report), str(results))
                of_links, of_nodes = _run(engine, links, nodes, say)
                error = max(engine.swmm_get_mass_balance()[:2], key=lambda value: np.nan_to_num(abs(value), nan=np.inf))
            finally:
                engine.swmm_close()
        except Exception as failure:
            if type(failure) is not Exception:  # the toolkit raises nothing more specific
                raise
            raise _refusal(report, failure) from None
        written = report.read_text("utf-8", "replace")
    flow, length = units.factor("flow"), units.factor("length")
    peak, velocity = (of_links * [flow, length]).T
    level, volume, rate, time = (of_nodes * [length, length**3, flow, HOUR]).T
    return Peaks(peak, velocity, level, volume, rate, time, error / 100, written)


def _run(engine: Any, links: Iterable[str], nodes: Iterable[str], say: Callable[[float], None]) -> tuple[Array, Array]:
    from swmm.toolkit.shared_enum import NodeProperty, ObjectType, TimeProperty

    engine.swmm_start(False)
    try:
        start, end = (np.datetime64("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}".format(*engine.simulation_get_datetime(when)))
                      for when in (TimeProperty.START_DATE, TimeProperty.END_DATE))  # fmt: skip
        days = (end - start) / np.timedelta64(1, "s") / DAY
        while elapsed := engine.swmm_stride(STRIDE):
            say(elapsed / days)

        def of_link(at: int) -> tuple[float, ...]:
            stats = engine.link_get_stats(at)
            return stats.maxFlow, stats.maxVeloc

        def of_node(at: int) -> tuple[float, ...]:
            stats, floor = engine.node_get_stats(at), engine.node_get_parameter(at, NodeProperty.INVERT_ELEVATION)
            return floor + stats.maxDepth, stats.volFlooded, stats.maxOverflow, stats.timeFlooded

        def read(kind: Any, names: Iterable[str], values: Callable[[int], tuple[float, ...]], count: int) -> Array:
            place = {engine.project_get_id(kind, at): at for at in range(engine.project_get_count(kind))}
            return np.array([values(place[name]) if name in place else [np.nan] * count for name in names], float)

        return read(ObjectType.LINK, links, of_link, 2), read(ObjectType.NODE, nodes, of_node, 4)
    finally:
        engine.swmm_end()


def _refusal(report: Path, failure: Exception) -> InputError:
    """The report says more than the exception: each error, and the line at fault."""
    text = report.read_text("utf-8", "replace") if report.exists() else ""
    errors = re.findall(r"ERROR \d+:.*(?:(?<=:)\n.*)?", text) or [str(failure)]
    shown = " ".join(" ".join(unquote(error).split()).rstrip(".") + "." for error in errors[:3])
    more = f" There are {len(errors)} errors in all." if errors[3:] else ""
    return InputError(f"SWMM cannot run the model. {shown}{more} Correct that, or `export` the model to look at it.")
