"""Solve each case, and record and judge what it gives."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..analysis.audit import FLOW_SHARE, LEAST_FLOW
from ..arrays import Array, mask_of, total
from ..hydraulics.friction import bore_velocity
from ..network.findings import Findings
from ..network.table import known
from .cases import Cases, available, peaked
from .circuit import IN_LINE
from .criteria import wants_fires
from .epanet import weight
from .network import Mains
from .solver import Solver, State

AGREE = 0.05  # m: by which a head may differ from that of the model as EPANET runs it
LOWEST_HEAD = 1000.0  # m below a node. A higher head is shown, since it tells how far short the mains are
SLACK = 1.0  # Pa: a pressure this near its limit meets it


class Results:
    def __init__(self, mains: Mains, solver: Solver, findings: Findings) -> None:
        self.mains, self.solver, self.findings = mains, solver, findings
        self.circuit, self.settings = solver.circuit, solver.settings
        self._pipes, self._nodes = slice(len(mains.pipes)), slice(len(mains.nodes))
        links = self.circuit.links
        self._devices = np.flatnonzero((links.owner == links.dn) & (links.up >= len(mains.nodes)))  # those at a point
        self._cut_off = np.zeros(len(mains.nodes), bool)
        self._reported = {code: np.zeros(len(links), bool) for code in ("pump_stopped", "past_curve")}

    def _solve(self, demand: Array, case: str) -> State:
        state = self.solver.state(demand)
        if (unbalanced := self._unbalanced(state, demand)).any():
            self.findings.add("audit_demand", self.mains.nodes, unbalanced[self._nodes], case=case)
            state = State(np.full(len(state.head), np.nan), np.full(len(state.flow), np.nan))
        elif np.isnan(state.head).all() and self.solver.link.any():
            self.findings.add("not_converged", self.mains.nodes, self.circuit.fed[self._nodes], case=case)
        else:
            self._cut_off |= (np.isnan(state.head) & (self.solver.node > 0))[self._nodes]
            self._check_pumps(state, case)
        return state

    def _unbalanced(self, state: State, demand: Array) -> Array:
        """The audit of a case: the junctions where the flows in and out do not add up to the demand."""
        links, size, flow = self.circuit.links, len(state.head), np.nan_to_num(state.flow)
        drawn = total(links.dn, flow, size) - total(links.up, flow, size)
        allowed = FLOW_SHARE * max(np.abs(demand).sum(), np.abs(flow).max(initial=0)) + LEAST_FLOW
        return np.asarray(known(state.head) & ~self.circuit.is_source & (np.abs(drawn - demand) > allowed))

    def _pressure(self, state: State) -> Array:
        return np.asarray(((state.head - self.circuit.nodes.elevation) * weight(self.settings))[self._nodes])

    def _velocity(self, state: State) -> Array:
        speed = bore_velocity(state.flow, self.solver.diameter)[self._pipes]
        return np.where(known(self.mains.pipes.diameter) & (self.mains.pipes.kind != "pump"), speed, np.nan)

    def record_days(self, model: State | None) -> Array:
        """The demands as given, the average day, the maximum day and the peak hour. Returns the maximum day's heads.

        `model` is the solution of the user's own file, which stands for the first if every demand is reached.
        """
        pipes, nodes, circuit, settings = self.mains.pipes, self.mains.nodes, self.circuit, self.settings
        demand, average = np.nan_to_num(circuit.nodes.demand), peaked(circuit, 1)
        given = self._solve(demand, "with demands as given")
        # In a model, EPANET forces a demand that is cut off through a shut link, and so loads the pipes before it.
        if model and not demand[np.isnan(given.head)].any():
            head, flow = given.head[self._nodes], given.flow[self._pipes]
            self.findings.add("model_differs", nodes, np.abs(head - model.head) > AGREE, value=head, model=model.head)
            np.copyto(head, model.head, where=known(head))
            np.copyto(flow, model.flow, where=known(flow))
        self._record_given(given)
        if not np.allclose(demand, average, rtol=1e-9, atol=0):
            nodes.p_average = self._pressure(self._solve(average, "on the average day"))
        peak = self._solve(peaked(circuit, settings.hour_peak), "in the peak hour")
        pipes.q_peak, pipes.v_peak = peak.flow[self._pipes], self._velocity(peak)
        nodes.h_peak, nodes.p_peak = peak.head[self._nodes], self._pressure(peak)
        nodes.h_peak_in = self._before_devices(peak)
        day = self._solve(peaked(circuit, settings.day_peak), "on the maximum day")
        nodes.p_day = self._pressure(day)
        return day.head

    def _record_given(self, state: State) -> None:
        pipes, nodes, links = self.mains.pipes, self.mains.nodes, self.circuit.links
        pipes.flow, pipes.velocity = state.flow[self._pipes], self._velocity(state)
        fall = (state.head[links.up] - state.head[links.dn])[self._pipes]
        pipes.headloss = np.where(pipes.flow == 0, 0.0, np.where(pipes.kind == "pump", fall, np.abs(fall)))
        nodes.put("head", state.head[self._nodes], ~self.mains.is_source)
        nodes.pressure = self._pressure(state)
        flow, size = np.nan_to_num(state.flow), len(state.head)
        gives = (total(links.up, flow, size) - total(links.dn, flow, size))[self._nodes]
        nodes.q_supply = np.where(self.mains.is_source & known(state.head[self._nodes]), gives, np.nan)
        nodes.q_supply[links.dn[self._devices]] = state.flow[self._devices]
        nodes.head_in = self._before_devices(state)

    def _before_devices(self, state: State) -> Array:
        links, heads = self.circuit.links, np.full(len(self.mains.nodes), np.nan)
        heads[links.dn[self._devices]] = state.head[links.up[self._devices]]
        return heads

    def record_fires(self, cases: Cases, tried: Array, heads: Array, progress: Callable[[float], None]) -> None:
        """`tried` are the nodes to give the available flow of, and `heads` those of the maximum day."""
        pipes, nodes = self.mains.pipes, self.mains.nodes
        for at in range(1, len(cases)):
            progress(0.3 * at / len(cases))
            case = cases[at]
            name = nodes.id[case.fire]
            state = self._solve(case.demand, f"with a fire at {name}")
            pressure = self._pressure(state)
            lower = known(pressure) & ~(pressure >= nodes.p_fire)
            nodes.p_fire[lower], nodes.fire_at[lower] = pressure[lower], name
            pipes.v_fire = np.fmax(pipes.v_fire, self._velocity(state))
        for batch in np.array_split(np.arange(len(tried)), len(tried) // 20 + 1):
            nodes.q_fire[tried[batch]] = available(self.solver, tried[batch], heads)
            progress(0.3 + 0.7 * batch.max(initial=0) / max(len(tried), 1))

    def _check_pumps(self, state: State, case: str) -> None:
        links = self.circuit.links
        running = (links.kind == "pump") & (links.closed != 1)
        last = np.full(len(links), np.inf)  # EPANET extends one point to twice its flow, and three to no head
        for at in np.flatnonzero(running):
            if (points := links.points[at]) is not None:
                last[at] = points[-1, 0] * (2 if len(points) == 1 else 1)
        lifts = self.circuit.fed[links.up] & (state.head[links.dn] > state.head[links.up])
        for code, where in (("pump_stopped", lifts & (state.flow <= 0)), ("past_curve", state.flow > last * 1.001)):
            if (new := running & where & ~self._reported[code]).any():
                self._reported[code] |= new
                self.findings.add(code, self.mains.pipes, new[self._pipes], case=case, flow=state.flow[self._pipes])
                owned, count = new & (links.owner >= 0), len(self.mains.nodes)
                flow = total(links.owner[owned], state.flow[owned], count)
                self.findings.add(code, self.mains.nodes, mask_of(links.owner[owned], count), case=case, flow=flow)

    def check_supply(self) -> None:
        pipes, nodes, findings = self.mains.pipes, self.mains.nodes, self.findings
        present = ~np.isnan(nodes.x) & ~(nodes.aside & (self.mains.degree == 0))
        dry = (~self.circuit.fed[self._nodes] | self._cut_off) & present
        draws = self.circuit.is_served[self._nodes]
        alone = (self.mains.degree == 0) & (nodes.lead < 0) & present
        why = np.select(
            [alone, self._cut_off], [", as it is on no pipe", ", as a tank is empty or a valve has shut"], ""
        )
        findings.add("no_source", nodes, dry & draws, why=why)
        findings.add("dry", nodes, dry & ~alone & ~draws, why=why)
        acts = (np.isin(nodes.kind, IN_LINE) | ((nodes.kind == "valve") & (nodes.closed == 1))) & alone
        findings.add("loose_device", nodes, acts, kind=np.where(nodes.kind == "valve", "closed valve", nodes.kind))
        findings.add("unconnected", nodes, alone & ~draws & ~acts, load="")
        findings.add("dry", pipes, dry[pipes.up] & dry[pipes.dn], True, why="")
        is_tap = mask_of(nodes.lead, len(nodes)) & ~draws
        findings.add(
            "no_elevation", nodes, present & ~(dry | is_tap | self.mains.is_source) & np.isnan(nodes.elevation)
        )

    def check_pressures(self) -> None:
        nodes, settings, findings = self.mains.nodes, self.settings, self.findings
        names = np.array(["with demands as given", "on the average day", "on the maximum day", "in the peak hour"])
        each = np.array([nodes.pressure, nodes.p_average, nodes.p_day, nodes.p_peak])
        low, high = np.fmin.reduce(each), np.fmax.reduce(each)
        when_low, when_high = names[(each == low).argmax(0)], names[(each == high).argmax(0)]
        draws, negative = self.circuit.is_served[self._nodes], (low < -SLACK) & ~self.mains.is_source
        absurd = (low < -LOWEST_HEAD * weight(settings)) & ~self.mains.is_source
        findings.add("negative_pressure", nodes, negative, absurd, value=low, case=when_low)
        too_low = draws & (low < settings.min_pressure - SLACK)
        too_high = draws & (high > settings.max_pressure + SLACK)
        findings.add("min_pressure", nodes, too_low, negative, value=low, case=when_low, limit=settings.min_pressure)
        findings.add("max_pressure", nodes, too_high, value=high, case=when_high, limit=settings.max_pressure)
        limit = np.where(draws | (nodes.fire_at == nodes.id), settings.fire_pressure, 0.0)
        starved = (nodes.p_fire < limit - SLACK) & ~self.mains.is_source
        weak = (nodes.q_fire < nodes.fire_flow) & (starved | (nodes.q_fire < 0.999 * nodes.fire_flow))
        findings.add("fire_flow", nodes, weak, value=nodes.q_fire, limit=nodes.fire_flow)
        findings.add(
            "fire_pressure", nodes, starved, weak | negative, node=nodes.fire_at, value=nodes.p_fire, limit=limit
        )

        unsolved = draws & np.isnan(each[[0, 2, 3]]).any(0)
        no_fire = draws & np.isnan(nodes.p_fire) & wants_fires(settings)
        of_solution = {
            "fire_flow": (nodes.fire_flow > 0) & np.isnan(nodes.q_fire) & ~self.mains.is_source & wants_fires(settings),
            "fire_pressure": no_fire & unsolved,
            "max_pressure": unsolved,
            "min_pressure": unsolved,
        }
        findings.none_checked("unchecked_solution", nodes, of_solution)
        findings.none_checked("unchecked_fire", nodes, {"fire_pressure": no_fire & ~unsolved})
        self._withhold(absurd, when_low)

    def _withhold(self, absurd: Array, case: Array) -> None:
        """Blank the heads and pressures that are too low to mean anything. The nodes have failed already."""
        nodes, lowest = self.mains.nodes, -LOWEST_HEAD * weight(self.settings)
        self.findings.add("audit_head", nodes, absurd, limit=LOWEST_HEAD, case=case)
        for head, pressure in (("head", "pressure"), ("h_peak", "p_peak")):
            nodes.columns[head][absurd & (nodes.columns[pressure] < lowest)] = np.nan
        nodes.filled["head"] = nodes.is_filled("head") & known(nodes.head)
        for name in ("pressure", "p_average", "p_day", "p_peak", "p_fire"):
            nodes.columns[name] = np.where(absurd & (nodes.columns[name] < lowest), np.nan, nodes.columns[name])
