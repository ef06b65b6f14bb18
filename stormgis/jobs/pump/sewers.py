"""The gravity sewers around a pump station, analyzed again with what its pumps deliver."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.surface import Surface
from ...files.frames import frame_of
from ...files.layers import Source, read_layer
from ...network.ground import Ground
from ...network.model import Network
from ...request import Result
from ..steps.reanalysis import analyze_again
from ..steps.run import SEWER_LAYERS
from ..steps.sewer_run import SewerRun
from .runs import StationRun


class WholeNetwork(StationRun):
    """A run on the result of the stations, which is not written first."""

    known_to_hold = ("pumps",)

    def __init__(self, stations: SewerRun) -> None:
        tables, units = stations.judged_tables(), stations.settings.units
        self._held = stations.carried.held
        self._frames = {
            name: frame_of(name, table, stations.originals.get(name), stations.plane, stations.crs, units)
            for name, table in tables.items()
        }
        super().__init__(replace(stations.request, fields={}, fields_file=None))
        self.columns_used = stations.columns_used
        self.drop(self.of_the_station)

    def _layers(self) -> list[Source]:
        self.carried = replace(self.carried, held=self._held)
        self.companions = {**self.companions, **self._frames}
        roles = (role for role in SEWER_LAYERS if role in self._frames)
        return [read_layer(self._frames[role], role, SEWER_LAYERS[role]) for role in roles]

    def analyze(self) -> dict[str, float]:
        """Returns the peak inflow of each station that has no rate of the user's, by its id."""
        self._surface = analyze_again(self)
        nodes = self.network.nodes
        by_inflow = self.network.is_pump & nodes.is_filled("pump_rate")
        return dict(zip(nodes.id[by_inflow], nodes.pump_rate[by_inflow].tolist()))

    def write_with(self, mains: Network, laid: Ground | None) -> Result:
        """Write the whole network. `laid` is the invert along the force `mains`."""
        surface = self._surface
        return self.finish(_with_mains(surface, self.network, mains, laid) if surface and laid else surface)


def _with_mains(surface: Surface, network: Network, mains: Network, laid: Ground) -> Surface:
    """The sewers' water, with each force main where `pump` laid it and under the grade line of its fields."""
    ground, pipes = network.ground, network.pipes
    main = pd.Index(mains.pipes.id).get_indexer(pd.Index(pipes.id))
    straight = pipes.invert_up[ground.pipe] + (pipes.invert_dn - pipes.invert_up)[ground.pipe] * ground.along
    # Doubling the pipe's number leaves a gap between pipes, so that one interpolation serves them all.
    following = np.interp(2 * main[ground.pipe] + ground.along, 2 * laid.pipe + laid.along, laid.level)
    invert = replace(ground, level=np.where(main[ground.pipe] >= 0, following, straight))
    is_main = (main >= 0)[:, None]
    hgl, egl = (np.where(is_main, np.nan, line) for line in (surface.hgl, surface.egl))
    return Surface(surface.along, hgl, egl, invert=invert)
