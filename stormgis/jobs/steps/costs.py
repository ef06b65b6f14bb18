"""The prices of a run, and the cost of its design."""

from __future__ import annotations

import logging
import os
from dataclasses import replace
from importlib import resources
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...files.carried import PriceText
from ...files.prices import parse_prices
from ...files.text import decode, read_bytes
from ...network.table import Table, known
from ...sizing.bill import bill
from ...sizing.costs import Costing
from ...sizing.prices import Prices
from ...sizing.quantities import Line, mean_level, water_test_loss
from ...spec.prices import ITEMS
from ...spec.units import Units
from .sewer_run import SewerRun

log = logging.getLogger("stormgis")


def prices_of(job: SewerRun) -> Prices:
    """The table that is given, else the one that the network carries, else the illustrative one."""
    table = _text_of(job)
    return parse_prices(table.text, table.name, Units(table.units), job.settings.materials)


def _text_of(job: SewerRun) -> PriceText:
    if "prices" in job.request.inputs:
        path = os.fspath(job.request.inputs["prices"])
        text = decode(read_bytes(path, "price table", 2_000_000))
        job.carried = replace(job.carried, prices=PriceText(text, job.settings.units.system, Path(path).name))
    default = resources.files("stormgis.spec") / "prices.csv"
    return job.carried.prices or PriceText(default.read_text("utf-8"), "si", "of StormGIS")


def record_costs(job: SewerRun, prices: Prices, new: Array | None = None) -> None:
    """Write `cost` and the quantities of the `new` pipes (unless given, those proposed or not locked), and the bill."""
    network = job.network
    pipes, nodes, costing = network.pipes, network.nodes, Costing(network, prices, job.settings, new)
    lines = costing.lines()
    costs = costing.of_design(lines)
    pipes.cost, nodes.cost = costs[0], np.where(network.has_pipe, costs[1], np.nan)
    pipes.trench_w = np.where(costing.new, costing.quantities.trench_widths(pipes), np.nan)
    pipes.test_loss = np.where(costing.new, water_test_loss(network), np.nan)
    job.tables["bill"] = bill(costing, lines, costs)
    for table, of_layer in zip((pipes, nodes), lines):
        _report_unpriced(job, costing, table, of_layer)
    groundless = np.isnan(mean_level(network.ground)) & known(pipes.diameter + pipes.invert_up + pipes.invert_dn)
    job.findings.add("no_trench_depth", pipes, groundless & np.isnan(pipes.cost))
    used = {line.item for of_layer in lines for line in of_layer if (line.amount > 0).any()}
    if included := [name for name, item in ITEMS.items() if name in used and item.extra and not prices.has(name)]:
        log.warning(
            "The price table %s has no row for %s, which its other prices are taken to include.",
            prices.name, ", ".join(included),
        )  # fmt: skip
    if "price_table" in job.request.files:
        job.texts["price_table"] = _text_of(job).text


def _report_unpriced(job: SewerRun, costing: Costing, table: Table, lines: list[Line]) -> None:
    """A feature whose size or levels are unknown has a finding already."""
    item, (size, depth) = np.full(len(table), "", object), np.full((2, len(table)), np.nan)
    for line in reversed(lines):
        lacks = np.isnan(costing.rate(line.item, line.material)(line.size, line.depth)) & known(line.size + line.depth)
        at = np.arange(len(table))[line.at][lacks]
        item[at], size[at], depth[at] = f"{line.material} {line.item}".strip(), line.size[lacks], line.depth[lacks]
    job.findings.add("no_price", table, known(size), item=item, size=size, depth=depth)
