"""What the DEM shows of the streets: routed in this run, or else as an earlier result holds it."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array
from ...files.places import Places, point_marks, read_places
from .land import SHAPED_BY, lacking_inputs, town_of
from .run import progress
from .sewer_run import SewerRun

if TYPE_CHECKING:
    from ...terrain.overland import Overland
    from ...terrain.ponds import Ponds

_BLANKS = {"on_dem": 0, "next": -1, "route": None, "sag": 0, "spill": np.nan, "long_slope": np.nan, "x_slope": np.nan}


@dataclass(frozen=True)
class StreetGround:
    """The values of `Overland` for each structure. `routed` is None where they are an earlier result's."""

    job: SewerRun
    routed: Overland | None
    on_dem: Array
    next: Array
    route: Array
    sag: Array
    spill: Array
    long_slope: Array
    x_slope: Array

    def ponds(self, least_depth: float) -> Ponds:
        """The hollows among the structures that are at least this deep, deepest first."""
        from ...terrain.ponds import Ponds, no_ponds  # rasterio is slow to import

        job, names = self.job, [field.name for field in fields(Ponds)]
        nodes = job.network.nodes
        marks = point_marks(nodes.x, nodes.y)
        if self.routed:
            found = self.routed.ponds(least_depth)
            values = {name: getattr(found, name) for name in names} | {"least_depth": np.array([least_depth])}
            job.hold("ponds", Places(marks, values).stored(job.plane))
            return found
        held = read_places(job.carried.held.get("ponds"), job.plane, [*names, "least_depth"])
        is_short = held is None or least_depth < held.values["least_depth"][0] * (1 - 1e-9)
        job.findings.add("no_pond_search", nodes, (self.sag | job.network.is_outfall) & is_short)
        job.findings.not_checked("trapped", nodes, self.sag & is_short, explained=True)
        if held is None:
            return no_ponds()
        values = {name: held.values[name][held.values["depth"] >= least_depth * (1 - 1e-9)] for name in names}
        now = _positions_now(held, marks)
        return Ponds(**values | {name: now[values[name].astype(int)] for name in ("point", "next")})


def street_ground(job: SewerRun, stops: Array) -> StreetGround | None:
    """None where there neither is nor was a DEM to follow the streets on. The `stops` take water."""
    nodes = job.network.nodes
    marks = point_marks(nodes.x, nodes.y)
    shaping = {*lacking_inputs(job, job.tables["catchments"], "dem"), *(job.lost & {*SHAPED_BY["dem"]})}
    lacking = sorted(shaping) if job.dem else ["dem"]
    held = read_places(job.carried.held.get("streets"), job.plane, _BLANKS) if lacking else None
    if held:
        at = held.find(marks)
        values = {name: np.append(held.values[name], [blank])[at] for name, blank in _BLANKS.items()}
        values["next"] = _positions_now(held, marks)[values["next"].astype(int)]
        _report_moved(job, at < 0, lacking)
        # One whose water went to a structure that has moved keeps its `bypass_to`.
        led_away = (np.append(held.values["next"], -1)[at] >= 0) & (values["next"] < 0)
        values["route"][led_away] = None
        return StreetGround(
            job, None, **values | {"on_dem": (values["on_dem"] > 0) & ~led_away, "sag": values["sag"] > 0}
        )
    if not job.dem:
        if rims := read_places(job.carried.held.get("rims"), job.plane):
            _report_moved(job, rims.find(marks) < 0, lacking)
        return None
    routed = _route(job, stops)
    values = {name: getattr(routed, name) for name in _BLANKS}
    if lacking:
        job.findings.add("street_without", nodes, stops & ~job.network.is_outfall, inputs=", ".join(lacking))
    else:
        job.hold("streets", Places(marks, values).stored(job.plane))
    return StreetGround(job, routed, **values)


def _route(job: SewerRun, stops: Array) -> Overland:
    from ...terrain.overland import Overland  # rasterio is slow to import

    nodes, settings = job.network.nodes, job.settings
    say = cache(lambda percent: progress(0.55 + percent / 100, "Following the streets on the DEM"))
    return Overland(
        job.needed_dem,
        np.column_stack([nodes.x, nodes.y]),
        stops,
        radius=settings.capture_radius,
        town=town_of(job),
        cell_size=settings.cell_size,
        progress=lambda share: say(int(10 * share)),
    )


def _positions_now(held: Places, marks: Array) -> Array:
    """The position in this run of each structure that is held, or −1, with a last −1 for none."""
    return np.append(Places(marks, {}).find(held.marks), -1)


def _report_moved(job: SewerRun, moved: Array, lacking: list[str]) -> None:
    nodes = job.network.nodes
    stale = moved & ~np.isnan(nodes.x) & (nodes.is_filled("long_slope") | nodes.is_filled("bypass_to"))
    inputs = " and ".join("the DEM" if role == "dem" else f"`{role}`" for role in lacking)
    job.findings.add("stale_street", nodes, stale, inputs=inputs)
    job.findings.not_checked("max_spread", nodes, stale & (nodes.kind == "inlet"), explained=True)
