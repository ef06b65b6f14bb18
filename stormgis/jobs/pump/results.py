"""Solved pump stations, as fields, layers and findings."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import shapely

from ...analysis.station import Station
from ...arrays import Array, least, mask_of
from ...hydraulics.friction import velocity_head
from ...hydraulics.pumps import Duty, air_pressure, input_power, npsh_available, vapour_pressure, well_volume
from ...network.findings import Findings
from ...network.model import Network
from ...network.table import Table
from ...sizing.unchecked import list_unchecked
from ...spec.fields import DUTY_POINTS, HIGH_POINTS
from ...spec.resolved import Settings

CLEAR = 0.01  # m: a grade line this little below the crown is on it


def record(
    network: Network, solved: Sequence[tuple[Station, int, Array]], settings: Settings, findings: Findings
) -> dict[str, Table]:
    """`solved` holds each station with its structure and its pipes. Returns the new layers."""
    layers = {"duty_points": [Table(DUTY_POINTS)], "high_points": [Table(HIGH_POINTS)]}
    for station, pump, own in solved:
        results = _Results(network, station, pump, own, settings, findings)
        layers["duty_points"].append(results.of_pumps())
        layers["high_points"].append(results.of_main())
    for parts in layers.values():
        parts[0].geometry = np.empty(0, object)
    return {name: reduce(Table.joined, parts) for name, parts in layers.items()}


def report_unsolved_mains(pipes: Table, unsolved: Array, pump: Array | str, findings: Findings) -> None:
    """A main without a flow is not checked for its velocities or its grade line."""
    criteria = dict.fromkeys(("min_main_velocity", "max_main_velocity", "below_pipe"), unsolved)
    list_unchecked(criteria, pipes, findings, "main_unsolved", pump=pump)


class _Results:
    def __init__(
        self, network: Network, station: Station, pump: int, own: Array, settings: Settings, findings: Findings
    ) -> None:
        self.pipes, self.nodes, self.station, self.pump, self.own = network.pipes, network.nodes, station, pump, own
        self.settings, self.findings, self.has_dem = settings, findings, network.along_dem is not None

    def _flag(self, code: str, broken: Any, **values: Any) -> None:
        self.findings.add(code, self.nodes.take(np.array([self.pump])), np.array([bool(broken)]), **values)

    def of_pumps(self) -> Table:
        station, settings, design = self.station, self.settings, self.station.duties[0]
        table = reduce(Table.joined, [self._rows(duty) for duty in station.duties])
        power = np.array([self._power(duty).sum() for duty in station.duties])
        spare = table.npsh_a - table.npsh_r
        worst = np.argmin(np.nan_to_num(spare if np.isfinite(spare).any() else table.npsh_a, nan=np.inf))
        # The pumps that start first cycle fastest, at the high level.
        lead = np.max([duty.flow for duty in station.duties if len(duty.pumps) < 2 or station.series])
        values = {
            "q_pump": design.flow, "tdh": design.head, "static_max": station.statics[0],
            "static_min": station.statics[-1], "efficiency": input_power(design.flow, design.head, 1.0) / power[0],
            "power": power.max(), "npsh_a": table.npsh_a[worst], "npsh_r": table.npsh_r[worst],
            "well_vol": well_volume(lead, settings.max_starts), "hgl": station.levels[0],
        }  # fmt: skip
        for name, value in values.items():
            self.nodes.columns[name][self.pump] = value

        for state, code in (("cannot_lift", "cannot_lift"), ("left", "off_curve"), ("right", "off_curve")):
            for duty in [duty for duty in station.duties if duty.state == state][:1]:
                side = "less flow than the first" if state == "left" else "more flow than the last"
                self._flag(code, True, static=duty.static, head=duty.shutoff, side=side, pumps=len(duty.pumps))
        shutoff, summit = min(d.shutoff for d in station.duties), np.fmax.reduce(station.crown) - station.levels[0]
        self._flag("cannot_fill", design.static < shutoff <= summit, static=float(summit), head=shutoff)
        self._flag("no_lift", design.head <= 0, head=design.head)
        self._flag("short_of_rate", design.flow < station.rate * (1 - 1e-6), value=design.flow, limit=station.rate)
        low, high = float(np.fmin.reduce(table.bep_share)), float(np.fmax.reduce(table.bep_share))
        self._flag("min_bep", low < settings.min_bep, value=f"{low:.0%}", limit=f"{settings.min_bep:.0%}")
        self._flag("max_bep", high > settings.max_bep, value=f"{high:.0%}", limit=f"{settings.max_bep:.0%}")
        needed = float(table.npsh_r[worst] + settings.npsh_margin)
        self._flag("npsh_margin", table.npsh_a[worst] < needed, value=float(table.npsh_a[worst]), limit=needed)
        self._list_unchecked(table)
        assumed = any(not duty.pumps or np.isnan(duty.each("power")).any() for duty in station.duties if duty.flow > 0)
        self._flag("assumed_efficiency", assumed, value=f"{settings.pump_efficiency:.0%}")
        return table

    def _list_unchecked(self, duty_points: Table) -> None:
        """The criteria that the station's data, or its lack of a duty point, leave open."""
        station, node = self.station, self.nodes.take(np.array([self.pump]))
        unsolved = np.isnan(duty_points.flow).any()
        no_range = unsolved or np.isnan(duty_points.bep_share).any()
        no_margin = unsolved or np.isnan(duty_points.npsh_a - duty_points.npsh_r).any()
        open_criteria = {
            "min_bep": no_range and self.settings.min_bep > 0,
            "max_bep": no_range,
            "npsh_margin": no_margin,
            "short_of_rate": station.rate > 0 and np.isnan(station.duties[0].flow),
            "cannot_fill": station.pumps and np.isnan(station.crown).any(),
        }
        unknowns = {
            "the range about its best efficiency": no_range,
            "its margin of NPSH": no_margin,
            "the summit of its main": open_criteria["cannot_fill"],
        }
        what = " or ".join(text for text, is_unknown in unknowns.items() if is_unknown)
        criteria = {code: np.array([bool(is_open)]) for code, is_open in open_criteria.items()}
        list_unchecked(criteria, node, self.findings, "pump_unchecked", what=what)

    def _power(self, duty: Duty) -> Array:
        """Of each pump. One that is held shut draws a power that its efficiency cannot tell."""
        flows, heads = (duty.flows, duty.heads) if duty.pumps else (np.array([duty.flow]), np.array([duty.head]))
        assumed = np.where((flows > 0) & (heads > 0), input_power(flows, heads, self.settings.pump_efficiency), np.nan)
        return np.where(np.isnan(duty.each("power")), assumed, duty.each("power")) if duty.pumps else assumed

    def _rows(self, duty: Duty) -> Table:
        """A row for each kind of pump that runs."""
        station, settings = self.station, self.settings
        table = Table(DUTY_POINTS, len(duty.pumps) or 1)
        level, eye = station.outlet - duty.static, self.nodes.pump_level[self.pump]
        pressures = air_pressure(level), vapour_pressure(settings.water_temp)
        table.geometry = np.full(len(table), shapely.Point(self.nodes.x[self.pump], self.nodes.y[self.pump]), object)
        table.pump[:], table.well_level[:], table.static[:] = station.name, level, duty.static
        table.q_total[:], table.tdh[:], table.power = duty.flow, duty.head, self._power(duty)
        table.npsh_a[:] = npsh_available(level - eye, settings.suction_loss, *pressures)
        table.flow[:], table.head[:] = (duty.flows, duty.heads) if duty.pumps else (duty.flow, duty.head)
        table.efficiency = input_power(table.flow, table.head, 1.0) / table.power
        if not duty.pumps:
            return table
        table.running[:], table.curve[:] = len(duty.pumps), [pump.name for pump in duty.pumps]
        table.bep_share, table.npsh_r = duty.best_share, duty.each("npsh")
        if station.series:  # each pump is fed by the one before
            table.npsh_a[1:] += np.cumsum(duty.heads)[:-1]
        return table.take(np.sort(np.unique(table.curve, return_index=True)[1]))

    def of_main(self) -> Table:
        station, settings, pipes, own = self.station, self.settings, self.pipes, self.own
        main, ground, flow = station.main, station.route.ground, station.duties[0].flow
        (up, down), velocity = station.grade(flow), main.velocity(flow)
        head, first, last = velocity_head(velocity), station.invert[ground.first], station.invert[ground.last]
        cover = least(ground.pipe, ground.level - station.crown, len(own)) - station.route.wall
        is_own = mask_of(own, len(pipes))
        was_sized = np.isnan(pipes.diameter[own])
        # A size that no flow has tested is no result, and neither are the inverts that go with it.
        untested = was_sized & np.isnan(station.flows).all()
        for name, values in (("diameter", main.diameter), ("invert_up", first), ("invert_dn", last)):
            column = pipes.columns[name].copy()
            column[own] = np.where(untested, np.nan, values)
            pipes.complete(name, column, is_own)
        pipes.complete("shape", "circular", is_own)
        for name, values in {
            "q_design": np.full(len(own), flow), "velocity": velocity, "cover": cover,
            "headloss": main.friction(flow) + main.minor(flow),
            "hgl_up": up, "hgl_dn": down, "egl_up": up + head, "egl_dn": down + head,
        }.items():  # fmt: skip
            pipes.columns[name][own] = values
        self.nodes.hgl[pipes.dn[own]], self.nodes.egl[pipes.dn[own]] = down, down + head

        part, add = pipes.take(own), self.findings.add
        least_flow = float(np.fmin.reduce(station.flows))
        slow, fast = main.velocity(least_flow), main.velocity(np.fmax.reduce(station.flows))
        add("min_main_velocity", part, slow < settings.min_main_velocity, value=slow, limit=settings.min_main_velocity)
        add("max_main_velocity", part, fast > settings.max_main_velocity, value=fast, limit=settings.max_main_velocity)
        report_unsolved_mains(part, np.full(len(own), np.isnan(flow)), station.name, self.findings)
        add("main_cover", part, cover < settings.min_cover - CLEAR, value=cover, limit=settings.min_cover)
        guessed = np.isnan(station.route.invert_up + station.route.invert_dn) & (not self.has_dem)
        no_crown = np.bincount(ground.pipe, np.isnan(station.crown)) > 0
        no_ground = np.bincount(ground.pipe, np.isnan(ground.level)) > 0
        no_profile = guessed | no_crown
        list_unchecked({"high_point": no_profile, "below_pipe": no_profile}, part, self.findings, "main_levels")
        self.findings.not_checked("main_cover", part, no_crown | no_ground, "main_ground")
        add("main_follows", part, (ground.count > 2) & ~part.locked)
        pressure = station.pressure_head(least_flow)
        lowest = np.lexsort((np.nan_to_num(pressure, nan=np.inf), ground.pipe))[ground.first]
        add("below_pipe", part, pressure[lowest] < -CLEAR, value=-pressure[lowest], at=station.chainage[lowest])

        peaks = station.high_points(settings.min_high_point)
        table, on = Table(HIGH_POINTS, len(peaks)), ground.pipe[peaks]
        table.geometry = shapely.line_interpolate_point(part.geometry[on], ground.along[peaks], normalized=True)
        table.pump[:], table.pipe, table.station = station.name, part.id[on], station.chainage[peaks]
        table.level, table.head = station.crown[peaks], pressure[peaks]
        count = np.bincount(on, minlength=len(own))
        add("high_point", part, count > 0, number=count)
        return table
