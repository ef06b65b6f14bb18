"""What the runs that make up one `pump` job share."""

from __future__ import annotations

import logging
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...files.layers import Source
from ...network.table import Table
from ...request import Result
from ..steps.sewer_run import SewerRun

log = logging.getLogger("stormgis")

# Fields that describe one station, and that the setting of the same name fills.
OF_A_STATION = ("level_off", "level_on", "pump_level", "pump_curve", "duty_pumps")


class StationRun(SewerRun):
    """`station` holds for one run. So do the settings `of_the_station` that come with it, which fill its fields."""

    def load(self, sources: list[Source]) -> None:
        if not self.choices.is_new("station"):
            self.drop(["station"])
        self.of_the_station = [name for name in OF_A_STATION if self.settings.station and self.choices.is_new(name)]
        super().load(sources)

    def drop(self, names: Collection[str]) -> None:
        values = {name: value for name, value in self.settings.values.items() if name not in names}
        self.settings = replace(self.settings, values=values)

    def write(self, tables: dict[str, Table]) -> Result:
        self.drop(["station"])
        return super().write(tables)


@contextmanager
def said_once() -> Iterator[None]:
    """Each run reads the same input, so only the first tells what it has read."""
    said, thread = set(), threading.get_ident()

    def is_news(record: logging.LogRecord) -> bool:
        if record.levelno < logging.INFO or record.thread != thread:
            return True
        is_new = record.getMessage() not in said
        said.add(record.getMessage())
        return is_new

    log.addFilter(is_news)
    try:
        yield
    finally:
        log.removeFilter(is_news)
