"""Which of a layout's candidate trees is best: by a trial design where there are loads, and else by estimate."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...planning.trees import Tree
from ..steps.allot import allot_loads
from ..steps.design import design_network
from ..steps.land import report_doubts, share_land
from ..steps.loads import takes_rain
from ..steps.run import progress
from ..steps.sewer_run import SewerRun
from ..steps.storms import Rainfall
from .site import Site

log = logging.getLogger("stormgis")

MOST_TRIED = 20_000  # pipes in all the trial designs together, though two trees are always tried


class Trial(NamedTuple):
    """`failures` counts the pipes and structures that fail. `too_deep` marks pipes, in the tree's order."""

    failures: int
    cost: float
    too_deep: Array


class Choice(NamedTuple):
    """The best tree, its pipes that a trial design lays too deep, and the comparison as lines of text."""

    tree: Tree
    too_deep: Array | None
    report: list[str]


def choose(site: Site, trees: dict[str, Tree], theirs: Array, rainfall: Rainfall) -> Choice:
    """The tree with the fewest faults, and of those the cheapest."""
    ranked = sorted(trees, key=lambda name: trees[name].score)
    trials: dict[str, Trial] = {}
    if rainfall or (not takes_rain(site.settings) and _has_people(site)):
        tried = ranked[: max(2, MOST_TRIED // len(trees[ranked[0]].up))]
        for done, name in enumerate(tried):
            progress(0.2 + 0.6 * done / len(tried), f"Designing the tree of {name}")
            with _quiet():
                trials[name] = _trial(site.with_tree(trees[name], theirs), rainfall)
        ranked[: len(tried)] = sorted(tried, key=lambda name: trials[name][:2])
    basis = "designed cost" if trials else "length and depth, as there is no rainfall or load"
    prices = ", at illustrative prices" if trials and not site.carried.prices else ""
    report = [f"Trees compared by {basis}{prices}:"]
    report += [f"  {_line(site, name, trees[name], trials.get(name))}" for name in ranked]
    report[1] += " (chosen)"
    return Choice(trees[ranked[0]], trials[ranked[0]].too_deep if trials else None, report)


def _line(site: Site, name: str, tree: Tree, trial: Trial | None) -> str:
    (stranded, dug), length, show = tree.score, float(tree.length.sum()), site.settings.units.show
    text = f"{name}: {len(tree.up)} pipes, {show(length, 'length')}, about {show(dug / length, 'length')} deep"
    if trial:
        return f"{text}, cost {trial.cost:,.0f}, {trial.failures} failing"
    return f"{text}, {stranded} beyond gravity"


def _has_people(job: SewerRun) -> bool:
    return "loads" in job.request.inputs or (job.settings.density is not None and job.settings.system != "foundation")


def add_people(job: SewerRun) -> None:
    """Give the manholes their loads, or the land that `density` applies to, so that `design` needs neither again."""
    nodes = job.network.nodes
    if job.settings.system == "storm" or not _has_people(job):
        return
    if "loads" in job.request.inputs:
        allot_loads(job)
        return
    wanting = job.network.leaving > 0
    land = share_land(job, wanting, np.zeros(len(nodes), bool), np.empty(0, object))
    nodes.complete("sewer_area", land.area, wanting)
    report_doubts(job, land, wanting)


def _trial(job: SewerRun, rainfall: Rainfall) -> Trial:
    job.settings.values.update(objective="rules", profiles=False)
    if "loads" not in job.request.inputs:
        add_people(job)
    design_network(job, rainfall)
    tables = pipes, _ = job.network.pipes, job.network.nodes
    for table in tables:
        job.findings.judge(table)
    too_deep = np.zeros(len(pipes), bool)
    deepest = job.network.ground.height_over(pipes.invert_up, pipes.invert_dn)[1]
    too_deep[pipes.row] = (deepest > job.settings.max_depth + 1e-6) | job.network.is_pump[pipes.dn]
    failures = sum(int((table.status == "fail").sum()) for table in tables)
    return Trial(failures, sum(float(np.nansum(table.cost)) for table in tables), too_deep)


@contextmanager
def _quiet() -> Iterator[None]:
    """What a trial has to say, `design` will say of the tree that is chosen."""

    def nothing(_: logging.LogRecord) -> bool:
        return False

    log.addFilter(nothing)
    try:
        yield
    finally:
        log.removeFilter(nothing)
