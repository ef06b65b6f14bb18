"""The mass curve of a day's demand and pumping, as a chart. matplotlib is an extra."""

from __future__ import annotations

import io

import numpy as np

from ..arrays import Array
from ..spec.units import HOUR, Units
from .charts import STYLE, require_matplotlib
from .symbols import BLUE, INK, MIST, SKY, SLATE, VERMILION


def mass_chart(hours: Array, drawn: Array, pumped: Array, units: Units, form: str) -> bytes:
    """A `png`, `svg` or `pdf` of the volumes since midnight, with the rates and the water in store below."""
    require_matplotlib()
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    unit, size = units.label("water_volume"), units.factor("water_volume")
    surplus = (pumped - drawn) / size
    with rc_context(STYLE):
        figure = Figure((7.5, 8), layout="constrained")
        mass, rates, store = axes = figure.subplots(3, sharex=True, height_ratios=[3, 1, 1])
        for volume, label, colour, dash in ((drawn, "Demand", VERMILION, "-"), (pumped, "Pumping", BLUE, "--")):
            mass.plot(hours, volume / size, color=colour, ls=dash, lw=1.8, label=label)
            rate = np.diff(volume) / np.diff(hours) / HOUR / units.factor("water_flow")
            rates.stairs(rate, hours, baseline=None, color=colour, ls=dash, lw=1.5)
        for at, name, dash in ((surplus.argmax(), "surplus", "-"), (surplus.argmin(), "shortfall", ":")):
            if abs(surplus[at]) > 1e-9 * drawn[-1] / size:
                label = f"Greatest {name}: {_amount(abs(surplus[at]))} {unit} at {_clock(hours[at])}"
                mass.vlines(hours[at], drawn[at] / size, pumped[at] / size, color=INK, ls=dash, lw=2, label=label)
        mass.legend(loc="upper left", framealpha=0.9, edgecolor=MIST)
        mass.set(title=f"Operating storage: {_amount(np.ptp(surplus))} {unit}", ylabel=f"Since midnight ({unit})")
        rates.set(ylabel=f"Rate ({units.label('water_flow')})")
        store.fill_between(hours, surplus - surplus.min(), facecolor=SKY, edgecolor=SLATE, alpha=0.6)
        store.set(ylabel=f"In store ({unit})", xlabel="Hour of the day", xlim=(0, 24), xticks=range(0, 25, 2))
        for plot in axes:
            plot.set(ylim=(0, 1.03 * max(plot.get_ylim()[1], 1e-3)), axisbelow=True)
            plot.yaxis.set_major_formatter("{x:,.10g}")
            plot.grid(color=MIST)
            plot.spines[["top", "right"]].set_visible(False)
        figure.savefig(image := io.BytesIO(), format=form, dpi=130, metadata={"Creator": "StormGIS"})
    return image.getvalue()


def _amount(volume: float) -> str:
    return f"{volume:,.0f}" if volume >= 100 else f"{round(volume, 6):.3g}"


def _clock(hour: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hour * 60), 60))
