"""A circuit in EPANET, to be solved for one set of demands after another."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, mask_of
from ..network.names import unused
from ..spec.errors import InputError
from ..spec.resolved import Settings
from ..spec.units import FOOT, PSI, Units
from .circuit import WIDE, Circuit
from .epanet import FRICTIONS, LINK, LINK_TYPES, NODE, OPTION, WEIGHT, EpanetError, Project, weight

ROUGHNESS = {"hazen_williams": "hw_c", "colebrook": "roughness", "manning": "n"}  # the field of each law
_SMOOTH = {"hazen_williams": 140.0, "colebrook": 0.01, "manning": 0.01}  # of a stub, where it makes no difference
_FLOW_CODES = {"si": 5, "us": 1}  # L/s and gpm
_ID = re.compile(r"[!#-:<-Z\\-~]{1,31}")  # printable ASCII, with no space, quote, semicolon or opening bracket
ROOM = 1.0  # m above and below the water in a tank whose limits are unknown. Only the written model shows it
SKY = 1e4  # m: no true head is higher
OPEN_AIR = 1e7  # an emitter's coefficient, at which 10 m³/s loses under 1 mm in either system of units
ACCURACY = 1e-5  # the sum of the last changes in flow over the sum of flows: the least that an .inp file may ask


@dataclass(frozen=True)
class State:
    """Of the whole circuit. NaN where no water arrives, and everywhere if EPANET found no balance."""

    head: Array
    flow: Array


class Solver(Project):
    """It holds the parts that are fed, in the user's system of units, so that it can be saved as it is."""

    def __init__(self, circuit: Circuit, settings: Settings) -> None:
        super().__init__()
        self.circuit, self.settings = circuit, settings
        self.units = Units.of(settings.units.system, None, "water")
        self._length, self._size, self._flow = map(self.units.factor, ("length", "size", "flow"))
        self._demand, self.diameter = np.zeros(len(circuit.nodes)), np.nan_to_num(circuit.links.diameter, nan=WIDE)
        self._pressure, links = PSI if self.units.system == "us" else WEIGHT, circuit.links
        self._held = np.select([links.kind == "prv", links.kind == "psv"], [links.dn, links.up], -1)
        self._held[~circuit.joined | (links.closed == 1)] = -1
        self.call("init", self.report, "", _FLOW_CODES[self.units.system], FRICTIONS.index(settings.friction))
        self.call("setreport", "MESSAGES NO")
        for name, value in (("accuracy", ACCURACY), ("trials", 200), ("unbalanced", 20)):
            self.call("setoption", OPTION[name], float(value))
        self.call("setoption", OPTION["viscosity"], float(settings.viscosity))
        self.call("setoption", OPTION["gravity"], float(settings.specific_gravity))
        self.node, self.link = np.zeros(len(circuit.nodes), int), np.zeros(len(circuit.links), int)
        self._node_ids, self._link_ids = _legal(circuit.nodes.id, "N"), _legal(circuit.links.id, "P")
        for at in np.flatnonzero(circuit.fed & ~circuit.is_source).tolist():  # first, or sources are renumbered
            self._add_junction(at)
        on_links = mask_of([circuit.links.up[circuit.joined], circuit.links.dn[circuit.joined]], len(self.node))
        for at in np.flatnonzero(circuit.is_source & on_links).tolist():
            self._add_source(at)
        for at in np.flatnonzero(circuit.joined).tolist():
            self._add_link(at)
        if (gpv := circuit.joined & (circuit.links.kind == "gpv")).any():
            self._give_curves(np.flatnonzero(gpv))

    def _add_junction(self, at: int) -> None:
        self.node[at] = self.ask("addnode", self._node_ids[at], 0, kinds="i")
        elevation = np.nan_to_num(self.circuit.nodes.elevation[at]) / self._length
        self.call("setjuncdata", self.node[at], elevation, 0.0, "")

    def _add_source(self, at: int) -> None:
        nodes, scale = self.circuit.nodes, self._length
        head, is_tank = nodes.head[at], nodes.kind[at] == "tank"
        self.node[at] = index = self.ask("addnode", self._node_ids[at], 1 + is_tank, kinds="i")
        if not is_tank:
            self.call("setnodevalue", index, NODE["elevation"], head / scale)
            return
        low = min(np.nan_to_num(nodes.level_min[at], nan=head - ROOM), head)
        high = max(np.nan_to_num(nodes.level_max[at], nan=head + ROOM), head)
        floor = np.fmin(nodes.elevation[at], low)
        across = np.sqrt(4 / np.pi * nodes.volume[at] / (high - low)) if nodes.volume[at] > 0 and high > low else 10.0
        levels = np.array([0, head - floor, low - floor, high - floor, across]) / scale
        self.call("settankdata", index, *levels, 0.0, "")
        self.call("setnodevalue", index, NODE["elevation"], floor / scale)  # settankdata reads metres as feet here

    def _add_link(self, at: int) -> None:
        links, scale = self.circuit.links, self._length
        is_shut, kind = links.closed[at] == 1, links.kind[at]
        if kind == "altitude_valve" or (kind == "check_valve" and is_shut):
            kind = "pipe"
        ends = self._node_ids[links.up[at]], self._node_ids[links.dn[at]]
        try:
            self.link[at] = index = self.ask("addlink", self._link_ids[at], LINK_TYPES.index(kind), *ends, kinds="i")
            bore, loss = self.diameter[at] / self._size, np.nan_to_num(links.loss_k[at])
            if kind in ("pipe", "check_valve"):
                self.call("setpipedata", index, links.length[at] / scale, bore, self._roughness(at), loss)
            elif kind == "pump":
                self._set_pump(at)
            else:
                self._set(at, diameter=bore, **({"loss_k": loss} if loss else {}))  # it refuses a loss of zero
                if kind == "gpv":
                    self._curve(at)
                else:
                    self._set(at, first_setting=self._setting(at))
            if is_shut:
                self._set(at, first_status=0.0)
        except EpanetError as error:
            remedy = "Give its curve a fourth point." if kind == "pump" else "Check its values."
            raise InputError(f"EPANET refuses the {kind} {links.id[at]} ({error}). {remedy}") from None

    def _give_curves(self, valves: Array) -> None:
        """The toolkit cannot give a general purpose valve its curve. A file can."""
        text = self.text()
        for name in (self._link_ids[at] for at in valves):
            text = re.sub(rf"(?m)^( ({re.escape(name)})\s+\S+\s+\S+\s+\S+\s+GPV\s+)\S+", r"\1\2", text)
        (path := self.folder / "curved.inp").write_text(text, "utf-8")
        self.call("close")
        self.call("open", path, self.report, "")
        for what, index, names in (("node", self.node, self._node_ids), ("link", self.link, self._link_ids)):
            index[index > 0] = [self.ask(f"get{what}index", names[at], kinds="i") for at in np.flatnonzero(index)]

    def _set(self, at: int, **values: float) -> None:
        for name, value in values.items():
            self.call("setlinkvalue", self.link[at], LINK[name], float(value))

    def _roughness(self, at: int) -> float:
        law = self.settings.friction
        value = np.nan_to_num(self.circuit.links.columns[ROUGHNESS[law]][at], nan=_SMOOTH[law])
        return float(max(value, 1e-6) / (FOOT if (law, self.units.system) == ("colebrook", "us") else 1))

    def _curve(self, at: int) -> int:
        flows, heads = (self.circuit.links.points[at] / [self._flow, self._length]).T
        return self.add_curve(self._link_ids[at], flows, heads)

    def _set_pump(self, at: int) -> None:
        if self.circuit.links.points[at] is None:
            self._set(at, power=self.circuit.links.hyd_power[at] / self.units.factor("power"))
        else:
            self.call("setheadcurveindex", self.link[at], self._curve(at))

    def _setting(self, at: int) -> float:
        links = self.circuit.links
        pressure = links.p_set[at] / self._pressure
        return float(
            {"fcv": links.q_set[at] / self._flow, "tcv": np.nan_to_num(links.loss_k[at])}.get(links.kind[at], pressure)
        )

    def resize(self, diameter: Array) -> None:
        for at in np.flatnonzero((diameter != self.diameter) & (self.link > 0)).tolist():
            self._set(at, diameter=diameter[at] / self._size)
        self.diameter = diameter.copy()

    def load(self, demand: Array) -> None:
        for at in np.flatnonzero((demand != self._demand) & (self.node > 0) & ~self.circuit.is_source):
            self.call("setbasedemand", self.node[at], 1, demand[at] / self._flow)
        self._demand = demand.copy()

    def spill(self, node: int, demand: Array, pressure: float) -> float:
        """What more a node gives with this pressure left: it is raised by that much, and opened to the air."""
        self.load(demand)
        self._raise(node, pressure, OPEN_AIR)
        drawn = self.nodes("demand", [int(self.node[node])])[0] * self._flow if self.solve() else np.nan
        self._raise(node, 0.0, 0.0)
        return float(np.maximum(drawn - demand[node], 0))

    def _raise(self, node: int, pressure: float, emitter: float) -> None:
        """A valve that holds this node's pressure goes on holding the same head."""
        links, elevation = self.circuit.links, self.circuit.nodes.elevation[node] + pressure / weight(self.settings)
        self.call("setnodevalue", self.node[node], NODE["elevation"], elevation / self._length)
        self.call("setnodevalue", self.node[node], NODE["emitter"], emitter)
        for at in np.flatnonzero(self._held == node).tolist():
            self._set(at, first_setting=max(links.p_set[at] - pressure, 0) / self._pressure)

    def state(self, demand: Array) -> State:
        state, links = self._balanced(demand), self.circuit.links
        if ((state.head < np.nan_to_num(self.circuit.nodes.elevation)) | (state.head > SKY)).any():
            # EPANET forces water through a shut link, at a vast loss, where a tank is empty or a valve has closed.
            fed = self.circuit.fed_through(self.links("open", self.link.tolist()) == 1)
            if demand[self.circuit.fed & ~fed].any():
                state = self._balanced(demand * fed)
            state.head[~fed], state.flow[~fed[links.up] & ~fed[links.dn]] = np.nan, np.nan
        return state

    def _balanced(self, demand: Array) -> State:
        self.load(demand)
        if not (self.link.any() and self.solve()):
            return State(np.full(len(self.node), np.nan), np.full(len(self.link), np.nan))
        head = self.nodes("head", self.node.tolist()) * self._length
        flow = self.links("flow", self.link.tolist()) * self._flow
        return State(head, flow)

    def model(self, places: Array, lines: Array) -> str:
        """An .inp file with demands as given. `places` and `lines` are the geometry of the nodes and the pipes."""
        nodes = self.circuit.nodes
        self.load(np.nan_to_num(nodes.demand))
        spots = shapely.centroid(places[np.where(nodes.owner >= 0, nodes.owner, np.arange(len(nodes)))])
        for at in np.flatnonzero(self.node):
            self.call("setcoord", self.node[at], spots[at].x, spots[at].y)
        for at in np.flatnonzero((self.link[: len(lines)] > 0) & (shapely.get_num_points(lines) > 2)):
            x, y = shapely.get_coordinates(lines[at])[1:-1].T
            self.call("setvertices", self.link[at], x, y, len(x))
        return self.text()


def _legal(ids: Array, prefix: str) -> list[str]:
    """Ids that EPANET takes, which are the user's where they can be."""
    fresh, seen, names = unused(prefix, set(ids)), set(), []
    for given in ids:
        name = re.sub(r"\s", "_", given)
        is_free = name not in seen and (name == given or name not in ids)
        names.append(name if _ID.fullmatch(name) and is_free else next(fresh))
        seen.add(names[-1])
    return names
