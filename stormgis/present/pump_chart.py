"""Pump and system curves, as a chart. matplotlib is an extra."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from ..analysis.station import Station
from ..hydraulics.pumps import Pump, combined
from ..spec.units import Units
from .charts import STYLE, require_matplotlib
from .symbols import BLUE, GREEN, INK, MIST, ORANGE, PURPLE, SLATE, VERMILION, WHITE

_LINES = ((BLUE, "-"), (VERMILION, "--"), (GREEN, "-."), (PURPLE, ":"), (ORANGE, (0, (5, 1, 1, 1, 1, 1))))


def pump_chart(stations: Sequence[Station], units: Units, best_range: tuple[float, float], form: str) -> bytes:
    """A `png`, `svg` or `pdf` with a panel for each station. `best_range` is in shares of the best flow."""
    require_matplotlib()
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    across = min(len(stations), 3) or 1
    down = -(-len(stations) // across) or 1
    with rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((7.5 * across, 7.5 * down), layout="constrained")
        for panel, station in zip(figure.subfigures(down, across, squeeze=False).flat, stations):
            _draw(panel, station, units, best_range)
        if not stations:
            figure.text(0.5, 0.5, "No station was solved. See the issues.", ha="center")
        figure.savefig(image := io.BytesIO(), format=form, dpi=130, metadata={"Creator": "StormGIS"})
    return image.getvalue()


def _draw(panel: Any, station: Station, units: Units, best_range: tuple[float, float]) -> None:
    by_flow, by_length = units.factor("flow"), units.factor("length")
    pumps = list({pump.name: pump for pump in station.pumps}.values())
    lower = [
        (curve, label, size)
        for curve, label, size in (
            ("efficiency", "Efficiency (%)", 0.01),
            ("power", f"Power ({units.label('power')})", units.factor("power")),
            ("npsh", f"NPSHr ({units.label('length')})", by_length),
        )
        if any(np.isfinite(getattr(pump, curve)).any() for pump in pumps)
    ]
    axes = panel.subplots(1 + len(lower), sharex=True, squeeze=False, height_ratios=[4] + [1] * len(lower))[:, 0]
    top, styles = axes[0], {}
    curves = [combined(group, station.series) for group in station.groups]
    for group, (flow, head), (colour, dash) in zip(station.groups, curves, cycle(_LINES)):
        top.plot(flow / by_flow, head / by_length, color=colour, ls=dash, lw=1.8, label=_title(group, station.series))
        styles[group[0].name] = colour, dash
    most = 1.05 * np.nanmax(
        [station.rate * 1.4, *(pump.flow[-1] for pump in pumps), *(q.max(initial=0) for q, _ in curves)]
    )
    flows = np.linspace(0, most, 200)
    system = [(static + station.main.loss(flows)) / by_length for static in station.statics]
    statics = " to ".join(units.show(static, "length") for static in station.statics[::-1])
    top.fill_between(flows / by_flow, system[0], system[-1], color=MIST)
    for at, line in enumerate(system):
        top.plot(flows / by_flow, line, color=SLATE, lw=1.2, label=None if at else f"System, static head {statics}")
    heads, design = np.array([duty.head for duty in station.duties]), station.duties[0]
    if np.isfinite(heads).any():
        top.plot(station.flows / by_flow, heads / by_length, "o", color=INK, mfc=WHITE, label="Duty points")
    if design.state == "ok":
        label = f"Design: {units.show(design.flow, 'flow')} at {units.show(design.head, 'length')}"
        top.plot(design.flow / by_flow, design.head / by_length, "o", color=INK, label=label)
    highest = np.nanmax([*station.statics, *heads, *(head.max(initial=0) for _, head in curves), 1.0])
    top.set(xlim=(0, most / by_flow), ylim=(min(0, system[-1][0]), 1.25 * highest / by_length))
    top.set(title=f"Pump station {station.name}", ylabel=f"Head ({units.label('length')})")
    top.legend(framealpha=0.9, edgecolor=MIST)

    for plot, (curve, label, size) in zip(axes[1:], lower):
        for pump, spare in zip(pumps, cycle(_LINES)):
            colour, dash = styles.get(pump.name, spare)
            plot.plot(pump.flow / by_flow, getattr(pump, curve) / size, color=colour, ls=dash, lw=1.5)
            if curve == "efficiency" and np.isfinite(best := pump.best_flow / by_flow):
                span = f"{best_range[0]:.0%} to {best_range[1]:.0%} of best flow"
                plot.axvspan(best_range[0] * best, best_range[1] * best, color=colour, alpha=0.12, lw=0, label=span)
                plot.legend(loc="lower right", frameon=False)
        for duty in station.duties:
            plot.plot(duty.flows / by_flow, duty.each(curve) / size, "o", color=INK, mfc=WHITE, ms=4)
        plot.set(ylabel=label, ylim=(0, 1.1 * plot.get_ylim()[1]))
    for plot in axes:
        plot.grid(color=MIST)
        plot.spines[["top", "right"]].set_visible(False)
    axes[-1].set_xlabel(f"Flow ({units.label('flow')})" + ". The lower curves are for one pump" * bool(lower))


def _title(group: Sequence[Pump], series: bool) -> str:
    names = " + ".join(dict.fromkeys(pump.name for pump in group))
    count = f"{len(group)} pumps in {'series' if series else 'parallel'}" if len(group) > 1 else "1 pump"
    return f"{count}: {names}" if names else count
