"""Pumped flows that a network cannot rely on: a duty point that is out of date, and a force main that is left out."""

from __future__ import annotations

import numpy as np

from ...analysis.conduits import Materials
from ...analysis.pumped import fixed_rate, has_duty
from ...arrays import Array, mask_of
from ...files.fingerprints import row_digests
from ...network.findings import Findings
from ...network.graph import reachable
from ...network.limits import Limits
from ...network.model import Network
from ...network.table import Table, known
from ...sizing.duty import has_same_head
from ...spec.resolved import Settings


def _asked(table: Table, name: str, setting: float | str | None) -> Array:
    """What `pump` would take for a field: the user's value, or else the setting, or else what it took before."""
    column = table.columns[name]
    return column if setting is None else np.where(table.is_given(name), column, setting).astype(column.dtype)


def duty_keys(network: Network, settings: Settings) -> Array:
    """For each pump, a digest of what its duty flow rests on, apart from its curves and its `system_head`."""
    pipes, nodes = network.pipes, network.nodes
    materials, has_c = Materials(pipes, settings), pipes.is_given("hw_c")
    of_pipe = {
        "hw_c": _asked(pipes, "hw_c", settings.hw_c),
        "material": np.where(has_c | materials.unknown, np.nan, materials.hw_c),
        "loss_k": np.where(network.is_pump[pipes.up], np.nan, nodes.loss_k[pipes.up]),
    }
    own, main = row_digests(of_pipe, len(pipes)), np.zeros(len(nodes), np.uint64)
    for wave in (wave[network.pumped[wave]] for wave in reversed(network.order)):
        np.add.at(main, pipes.up[wave], own[wave] + main[pipes.dn[wave]] * ~network.is_pump[pipes.dn[wave]])

    on_curve = {
        "main": main.astype(str).astype(object),
        "duty_pumps": np.nan_to_num(_asked(nodes, "duty_pumps", settings.duty_pumps), nan=1),
        "loss_k": _asked(nodes, "loss_k", settings.station_k),
        **{name: _asked(nodes, name, getattr(settings, name)) for name in ("pump_curve", "level_off")},
        **{
            name: np.full(len(nodes), settings.values.get(name, np.nan), float)
            for name in ("speed_ratio", "impeller_ratio", "outlet_level")
        },
        "series": np.full(len(nodes), settings.arrangement == "series"),
    }
    by_rate = {"pump_rate": np.full(len(nodes), settings.pump_rate or np.nan)}
    digests = np.where(known(nodes.duty_head), row_digests(on_curve, len(nodes)), row_digests(by_rate, len(nodes)))
    keys = np.full(len(nodes), "", object)
    keys[network.is_pump] = [f"k{one:016x}" for one in digests[network.is_pump].tolist()]
    return keys


def check_pumped_flows(network: Network, settings: Settings, findings: Findings) -> None:
    _check_duty(network, settings, findings)
    _check_missing_mains(network, findings)


def _check_duty(network: Network, settings: Settings, findings: Findings) -> None:
    """A duty point holds only for the pumps, the main and the wet well that it was found with."""
    nodes, solved = network.nodes, has_duty(network)
    if not solved.any():
        return
    on_curve = known(nodes.duty_head)
    changed = (on_curve | known(nodes.duty_key)) & (nodes.duty_key != duty_keys(network, settings))
    stale = solved & (changed | (on_curve & ~has_same_head(network)))
    is_peak_inflow = nodes.is_filled("pump_rate")  # a typed rate is checked against the inflow elsewhere
    limits = Limits(nodes, findings)
    limits.over("pump_rate", nodes.pump_rate, nodes.duty_flow, applies=solved & ~stale & is_peak_inflow)
    rate = _asked(nodes, "pump_rate", settings.pump_rate or np.nan)
    short = solved & ~stale & (nodes.duty_flow < rate * (1 - 1e-6))
    findings.add("short_of_rate", nodes, short, value=nodes.duty_flow, limit=rate)
    findings.not_checked("pump_rate", nodes, stale, "stale_duty", flow=nodes.duty_flow)
    findings.not_checked("short_of_rate", nodes, stale & known(rate), explained=True)
    _doubt_flows(network, mask_of(network.pipes.dn[stale[network.pipes.up]], len(nodes)), "below_stale_duty", findings)
    for code in ("min_main_velocity", "max_main_velocity"):
        mains = stale[network.pipes.up] & network.pumped
        findings.not_checked(code, network.pipes, mains, "below_stale_duty", quiet=True)


def _check_missing_mains(network: Network, findings: Findings) -> None:
    """The sewers below a force main that is left out lack its flow, until that is typed as an `inflow`."""
    nodes = network.nodes
    lacks = nodes.columns.get("lacks_main", False) & ~(nodes.given("inflow") > 0)
    if lacks.any():
        findings.add("missing_main", nodes, lacks)
        _doubt_flows(network, lacks, "below_missing_main", findings)


def _doubt_flows(network: Network, sources: Array, cause: str, findings: Findings) -> None:
    """List what is not checked from these structures down, as far as a pump that sends a rate of its own."""
    pipes, nodes = network.pipes, network.nodes
    passes = ~(network.is_pump & known(fixed_rate(network)))[pipes.up]
    reached = reachable(pipes.up[passes], pipes.dn[passes], sources)
    below = reached[pipes.up] & passes
    findings.not_checked("capacity", pipes, below & ~network.pumped, cause)
    for code in ("min_main_velocity", "max_main_velocity"):
        findings.not_checked(code, pipes, below & network.pumped, cause, quiet=True)
    can_flood = reached & ~network.is_outfall & (nodes.kind != "junction")
    for code, where in (("flooding", can_flood), ("freeboard", can_flood), ("pump_rate", reached & network.is_pump)):
        findings.not_checked(code, nodes, where, explained=True)
