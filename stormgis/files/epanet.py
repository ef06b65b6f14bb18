"""An EPANET .inp file, read by EPANET itself, as tables of its state at time zero."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..network.graph import pieces
from ..network.names import unused
from ..network.table import Table
from ..pressure.epanet import (
    CLOSED,
    FLOWS,
    FRICTIONS,
    LINK,
    LINK_TYPES,
    NODE_TYPES,
    OPEN,
    OPTION,
    US_FLOWS,
    WEIGHT,
    EpanetError,
    Project,
    survives,
)
from ..pressure.solver import ROUGHNESS, State
from ..spec.errors import InputError
from ..spec.fields import MAINS, NODES
from ..spec.units import FOOT, Units
from .imported import LARGEST
from .placing import place_rest
from .text import decode, read_bytes

_LONGEST_LINE = 1000  # bytes. EPANET reads 1024 at a time


@dataclass(frozen=True)
class Model:
    """Geometry is as the file draws it. `state` is EPANET's own solution, and `held` names what changes with time."""

    pipes: Table
    nodes: Table
    state: State
    settings: dict[str, Any]
    held: str
    is_drawn: bool


@contextmanager
def opened(path: str) -> Iterator[Project]:
    text = decode(read_bytes(path, "EPANET model", LARGEST))
    if not re.search(r"^\s*\[(PIPES|PUMPS|VALVES)\]", text, re.IGNORECASE | re.MULTILINE):
        other = " It is a SWMM model: `import` it." if "[CONDUITS]" in text.upper() else ""
        raise InputError(f"{path} is not an EPANET model, as it has no [PIPES].{other or ' Save one as .inp.'}")
    with Project() as project:
        copy = project.folder / "model.inp"
        copy.write_bytes(b"\n".join(_line(path, number, line) for number, line in enumerate(text.split("\n"), 1)))
        if not survives(copy):
            raise InputError(
                f"EPANET crashes on {path}. Look for a time with more than three parts or a very long word, and "
                "correct it."
            )
        try:
            project.call("open", copy, project.report, "")
            yield project
        except EpanetError as error:
            raise InputError(f"EPANET cannot use {path}. {_complaints(project) or error} Correct the model.") from None


def _line(path: str, number: int, line: str) -> bytes:
    """With any comment cut to fit. A model may not have EPANET read or write other files."""
    data, semicolon, comment = line.partition(";")
    if len(data.encode()) > _LONGEST_LINE or "\0" in data:
        raise InputError(f"{path}, line {number}: it is too long, or is not text. Split it, or save the model again.")
    if re.match(r'\s*"?(hydr\S*\s+"?(use|save)|file)\b', data, re.IGNORECASE):
        return b";"
    return (data + semicolon + comment[:200]).encode()[: _LONGEST_LINE + 20].decode("utf-8", "ignore").encode()


def _complaints(project: Project) -> str:
    with suppress(EpanetError):
        project.call("copyreport", project.folder / "copy.txt")
    with suppress(EpanetError):
        project.call("close")
    text = project.report.read_text("utf-8", "replace") if project.report.exists() else ""
    faults = [" ".join(fault.split()) for fault in re.split(r"(?=Error \d+)", text)[1:]]
    telling = [fault for fault in faults if not re.fullmatch(r"Error 200.*|Error \d+\W*", fault)]
    return " ".join(f"{fault[:200].rstrip('.:')}." for fault in telling[:3])


def read_epanet(path: str) -> Model:
    with opened(path) as project:
        reader = _Reader(project)
        _tie_islands(project, reader.nodes, reader.links)
        if not project.solve():
            raise InputError(f"EPANET finds no balance for {path} at time zero. Run it in EPANET to see why.")
        return reader.model()


def _tie_islands(project: Project, nodes: range, links: range) -> None:
    """EPANET solves nothing if a part has no source. A closed pipe to one, after the model's own links, lets it."""
    up, dn = np.array([project.ask("getlinknodes", at, kinds="ii") for at in links], int).reshape(-1, 2).T - 1
    sources = np.flatnonzero([project.ask("getnodetype", at, kinds="i") for at in nodes])
    part = pieces(up, dn, len(nodes))
    firsts = np.unique(part, return_index=True)[1]
    islands = firsts[~np.isin(part[firsts], part[sources]) & (len(sources) > 0)]
    for at, name in zip(islands, unused("tie", {project.ask("getlinkid", at, kinds="s") for at in links})):
        ends = (project.ask("getnodeid", end + 1, kinds="s") for end in (sources[0], at))
        tie = project.ask("addlink", name, LINK_TYPES.index("pipe"), *ends, kinds="i")
        project.call("setlinkvalue", tie, LINK["first_status"], 0.0)


def resized(path: str, diameters: dict[int, float]) -> str:
    """The whole model, with some links given these diameters."""
    with opened(path) as project:
        scale = _Reader(project).units.factor("size")
        for at, diameter in diameters.items():
            project.call("setlinkvalue", at + 1, LINK["diameter"], diameter / scale)
        return project.text()


class _Reader:
    def __init__(self, project: Project) -> None:
        self.project, code = project, project.ask("getflowunits", kinds="i")
        self.units, self.flow = Units("us" if code < len(US_FLOWS) else "si"), FLOWS[code]
        self.length = self.units.factor("length")
        self.friction = FRICTIONS[int(project.ask("getoption", OPTION["friction"]))]
        self.gravity = project.ask("getoption", OPTION["gravity"])
        self.nodes, self.links = (range(1, project.count(what) + 1) for what in ("nodes", "links"))

    def _each(self, function: str, indices: range, kinds: str) -> list[Any]:
        return [self.project.ask(function, at, kinds=kinds) for at in indices]

    def model(self) -> Model:
        project, nodes = self.project, self._nodes()
        pipes, state = self._pipes(nodes), State(nodes.head.copy(), project.links("flow", self.links) * self.flow)
        nodes.head[nodes.kind == "junction"] = np.nan
        is_drawn = self._draw(pipes, nodes)
        settings = {"units": self.units.system, "friction": self.friction}
        if self.friction == "colebrook":
            settings["viscosity"] = project.ask("getoption", OPTION["viscosity"])
        if self.gravity != 1:
            settings["specific_gravity"] = self.gravity
        held = {what: project.count(what) > 0 for what in ("patterns", "controls", "rules")}
        nodes.emits = project.nodes("emitter", self.nodes) > 0
        held["pressure-driven demands"] = project.ask("getdemandmodel", kinds="iddd")[0] == 1
        return Model(pipes, nodes, state, settings, ", ".join(what for what in held if held[what]), is_drawn)

    def _nodes(self) -> Table:
        def value(name: str) -> Array:
            return self.project.nodes(name, self.nodes)

        nodes = _table(NODES, "nodes", self._each("getnodeid", self.nodes, "s"))
        nodes.kind[:] = [NODE_TYPES[code] for code in self._each("getnodetype", self.nodes, "i")]
        is_junction, is_tank = nodes.kind == "junction", nodes.kind == "tank"
        nodes.elevation, nodes.head = value("elevation") * self.length, value("head") * self.length
        nodes.demand = np.where(is_junction, value("demand") * self.flow, np.nan)
        average = np.where(is_junction, self._average_demands() * self.flow, np.nan)
        nodes.q_average = np.where(np.isclose(average, nodes.demand, rtol=1e-9, atol=0), np.nan, average)
        low, high = (nodes.elevation + value(name) * self.length for name in ("min_level", "max_level"))
        nodes.level_min = np.where(is_tank, low, np.nan)
        nodes.level_max = np.where(is_tank & (value("overflows") != 1), high, np.nan)
        nodes.volume = np.where(is_tank, (value("max_volume") - value("min_volume")) * self.length**3, np.nan)
        nodes.lead = np.full(len(nodes), -1)
        return nodes

    def _average_demands(self) -> Array:
        """Each base demand times the mean of its pattern."""
        ask = self.project.ask
        means = [1.0, *(ask("getaveragepatternvalue", at + 1) for at in range(self.project.count("patterns")))]
        demands = [
            sum(
                ask("getbasedemand", node, each) * means[ask("getdemandpattern", node, each, kinds="i")]
                for each in range(1, ask("getnumdemands", node, kinds="i") + 1)
            )
            for node in self.nodes
        ]
        return np.asarray(np.array(demands, float) * ask("getoption", OPTION["multiplier"]))

    def _pipes(self, nodes: Table) -> Table:
        def value(name: str) -> Array:
            return self.project.links(name, self.links)

        pipes = _table(MAINS, "mains", self._each("getlinkid", self.links, "s"))
        kind = np.array([LINK_TYPES[code] for code in self._each("getlinktype", self.links, "i")], object)
        pipes.up, pipes.dn = np.array(self._each("getlinknodes", self.links, "ii")).T - 1
        pipes.from_id, pipes.to_id = nodes.id[pipes.up], nodes.id[pipes.dn]
        is_pipe, setting, state = np.isin(kind, ("pipe", "check_valve")), value("setting"), value("state")
        pipes.length = np.where(is_pipe, value("length") * self.length, np.nan)
        pipes.diameter = np.where(kind != "pump", value("diameter") * self.units.factor("size"), np.nan)
        in_mm = FOOT if (self.friction, self.units.system) == ("colebrook", "us") else 1
        pipes.columns[ROUGHNESS[self.friction]] = np.where(is_pipe, value("roughness") * in_mm, np.nan)

        # A valve that is held open or shut has no setting. One that has shut by itself keeps it.
        is_held = ~is_pipe & ~np.isin(kind, ("pump", "gpv")) & (setting == 0) & np.isin(state, (CLOSED, OPEN))
        pipes.closed[(state == CLOSED) & (is_held | np.isin(kind, ("pipe", "pump", "gpv")))] = 1
        loss = np.where((kind == "tcv") & ~is_held, setting, value("loss_k"))
        pipes.loss_k, pipes.kind = np.where(loss > 0, loss, np.nan), np.where(is_held, "tcv", kind)
        pipes.p_set = np.where(np.isin(pipes.kind, ("prv", "psv", "pbv")), setting * self._pressure(nodes), np.nan)
        pipes.q_set = np.where(pipes.kind == "fcv", setting * self.flow, np.nan)
        for at in np.flatnonzero(kind == "gpv").tolist():
            pipes.points[at] = self.project.curve(int(setting[at])) * [self.flow, self.length]
        for at in np.flatnonzero(kind == "pump").tolist():
            self._pump(pipes, at, setting[at] or 1.0)
        return pipes

    def _pressure(self, nodes: Table) -> float:
        """The model's unit of pressure, which the toolkit does not tell."""
        depth = np.nan_to_num(nodes.head - nodes.elevation)
        at, weight = int(np.abs(depth).argmax()), WEIGHT * self.gravity
        return float(depth[at] * weight / self.project.nodes("pressure", [at + 1])[0]) if depth[at] else WEIGHT

    def _pump(self, pipes: Table, at: int, speed: float) -> None:
        """At its speed, by the affinity laws."""
        if curve := self.project.ask("getheadcurveindex", at + 1, kinds="i"):
            pipes.points[at] = self.project.curve(curve) * [self.flow * speed, self.length * speed**2]
        else:
            pipes.hyd_power[at] = self.project.links("power", [at + 1])[0] * self.units.factor("power") * speed**3

    def _draw(self, pipes: Table, nodes: Table) -> bool:
        """Whether every node had a place."""
        places = {}
        for at, name in zip(self.nodes, nodes.id):
            with suppress(EpanetError):
                places[name] = tuple(self.project.ask("getcoord", at, kinds="dd"))
        is_drawn = len(places) == len(nodes)
        if not is_drawn:
            place_rest(places, nodes.id[::-1], list(zip(pipes.from_id, pipes.to_id)), 100.0)
        xy = np.array([places[name] for name in nodes.id])
        nodes.geometry = shapely.points(xy)
        pipes.geometry = shapely.linestrings(np.stack([xy[pipes.up], xy[pipes.dn]], 1))
        for at, count in enumerate(self._each("getvertexcount", self.links, "i")):
            if count:
                bends = [self.project.ask("getvertex", at + 1, each + 1, kinds="dd") for each in range(count)]
                pipes.geometry[at] = shapely.LineString([xy[pipes.up[at]], *bends, xy[pipes.dn[at]]])
        return is_drawn


def _table(fields: Any, layer: str, ids: list[str]) -> Table:
    table = Table(fields, len(ids), layer)
    table.id[:], table.row = ids, np.arange(len(ids))
    table.points, table.aside = np.full(len(ids), None, object), np.zeros(len(ids), bool)
    return table
