"""The steady values that stand for what varies with time in a SWMM model: always the highest."""

from __future__ import annotations

import math

from ...spec.wording import first_few
from ..imported import Imported
from .parsing import Model, Row


class Highest:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._series: dict[str, float] = {}

    def series(self, row: Row, place: int) -> float:
        """The highest value of the series that a row names; NaN where it is in another file, which is never opened."""
        parts = self.model.named("TIMESERIES", row, place)
        if row.key(place) not in self._series:
            outside = parts[0].key(1, "values") == "FILE"
            self._series[row.key(place)] = math.nan if outside else max(v for part in parts for v in _values(part))
        return self._series[row.key(place)]

    def _factor(self, row: Row, start: int) -> float:
        """The highest product of the patterns that a row names. A weekend's replaces the hourly one."""
        most: dict[str, float] = {}
        for place in (place for place in range(start, len(row.words)) if row.words[place]):
            first, *rest = self.model.named("PATTERNS", row, place)
            kind = first.key(1, "type")
            factors = first.numbers(2, "factor") + [v for part in rest for v in part.numbers(1, "factor")]
            whole = len(factors) >= {"MONTHLY": 12, "DAILY": 7}.get(kind, 24)  # SWMM fills the rest with 1
            most[kind] = max(factors if whole else [*factors, 1])
        return most.get("MONTHLY", 1) * most.get("DAILY", 1) * max(most.get("HOURLY", 1), most.get("WEEKEND", 0))

    def inflows(self, imported: Imported) -> dict[str, float]:
        """Each node's peak of direct inflow plus its peak in dry weather, in SI."""
        flows: dict[str, float] = {}
        varying, outside = [], []
        for row in (*self.model.sections["DWF"], *self.model.sections["INFLOWS"]):
            if row.key(1, "constituent") != "FLOW":
                continue
            if row.section == "DWF":
                flow, varies = row.number(2, "flow") * self._factor(row, 3), any(row.words[3:])
            else:
                flow = row.number(6, "baseline", 0) * self._factor(row, 7)
                peak = self.series(row, 2) * row.number(5, "scale", 1) if row.word(2, "series") else 0
                if math.isnan(peak):
                    outside.append(self.model.name(row))
                else:
                    flow += peak
                varies = bool(row.words[2]) or any(row.words[7:])
                row.represented = not varies and flow >= 0 and row.key(0) not in flows
            if varies:
                varying.append(self.model.name(row))
            flows[row.key(0)] = flows.get(row.key(0), 0) + flow * self.model.flow
        if varying:
            imported.note("peak_inflow", names=first_few(list(dict.fromkeys(varying))))
        if outside:
            imported.note("not_imported", what=f"the inflow series of {first_few(outside)}, in other files")
        return flows


def _values(row: Row) -> list[float]:
    """A row holds times and values in turn, and any time may follow a date."""
    places = [at for at, word in enumerate(row.words) if at and "/" not in word and word.count("-") < 2]
    if not places or len(places) % 2:
        raise row.fault("lacks a time or a value")
    return [row.number(place, "value") for place in places[1::2]]
