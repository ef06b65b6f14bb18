"""Sizes, inverts and costs, and the grade lines in those pipes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...analysis.conduits import complete_sections
from ...analysis.record import record_capacity
from ...analysis.solve import Solution, Storms
from ...analysis.surface import Surface
from ...network.findings import Findings
from ...sizing.conflicts import name_conflicts
from ...sizing.costs import Costing
from ...sizing.design import design
from ...sizing.kept import Replaced, keeps
from ...sizing.laying import Laying
from ...sizing.least_cost import least_cost
from ...sizing.water_limits import explain_high_water
from ...spec.errors import InputError
from .analyze import conclude, has_load
from .catchments import find_catchments
from .costs import prices_of, record_costs
from .inlets import with_capture
from .loads import SOURCES, carrying, seepage, takes_rain, with_sewage
from .renewal import renew_network, take_as_built
from .run import progress
from .sewer_run import SewerRun
from .storms import Rainfall, storms_of

TRIALS = 12  # two or three are usual


def design_network(job: SewerRun, rainfall: Rainfall, major: bool = False) -> Surface | None:
    """Returns the water for the profiles. `major` says that the large storm is to follow, on the same streets."""
    network, nodes = job.network, job.network.nodes
    prices = prices_of(job)
    # Known inflows alone are a load, but areas without rain would be a silent omission.
    needs_rain = not (nodes.inflow > 0).any() or (nodes.area > 0).any() or len(job.tables["catchments"])
    if not rainfall and takes_rain(job.settings) and (needs_rain or job.settings.system == "combined"):
        raise InputError("There is no rainfall. Give an IDF table as `idf`, or set `idf_formula` to [a, b, c].")
    storms = storms_of(job, rainfall)
    if rainfall:
        find_catchments(job)
    renewing = job.settings.renewal != "none"
    if renewing:
        take_as_built(job)
    else:
        network.pipes.forget("old_size")
    storms = with_sewage(job, storms)
    if not has_load(job, storms):
        raise InputError(f"No water enters the network. {SOURCES[job.settings.system]}.")
    storms = with_capture(job, rainfall, storms, major)
    _sizing(0)
    if renewing:
        return renew_network(job, storms, prices, _sizing)
    complete_sections(network.pipes, job.settings)
    replaced = Replaced(network)
    storms = _with_own_sizes(job, storms)
    laying, solution = design(network, storms, job.settings, job.findings, _sizing)
    if job.settings.objective == "cost":
        solution = _cheapest(job, laying, solution, storms, Costing(network, prices, job.settings))
    name_conflicts(laying, job.findings)
    replaced.settle(job.findings)
    explain_high_water(laying.brief, solution, job.findings)
    record_capacity(solution.system, job.findings, reported=network.pipes.governs == "")
    record_costs(job, prices)
    network.pipes.complete("proposed", 1.0, ~network.pipes.locked)  # so that locking one keeps it in the bill
    return conclude(job, solution, storms)


def _cheapest(job: SewerRun, laying: Laying, solution: Solution, storms: Storms, costing: Costing) -> Solution:
    def cost() -> float:
        return float(sum(map(np.nansum, costing.of_design())))

    by_rule = cost()
    solution = least_cost(laying, solution, storms, costing, lambda share: _sizing(share, "Seeking the least cost"))
    least, pipes = cost(), job.network.pipes
    saving = f"{1 - least / by_rule if by_rule else 0:.1%}"
    at_outfall = job.network.is_outfall[pipes.dn]
    job.findings.add("least_cost", pipes, at_outfall, cost=f"{least:,.0f}", rule=f"{by_rule:,.0f}", saving=saving)
    return solution


def _with_own_sizes(job: SewerRun, storms: Storms) -> Storms:
    """Infiltration by diameter depends on the design, so trial designs raise it until the sizes ask for no more."""
    sewage, pipes, settings = storms.sizing.sewage, job.network.pipes, job.settings
    if sewage is None:
        return storms
    blank = pipes.take(np.arange(len(pipes)))  # the sizes that the design replaces must not count
    blank.put("diameter", np.nan, ~keeps(pipes, "diameter"))
    blank.forget("barrels", ~keeps(pipes, "diameter"))
    sewage = replace(sewage, seepage=seepage(blank, settings))
    for _ in range(TRIALS if settings.size_infiltration else 0):
        design(job.network, carrying(storms, sewage), settings, Findings(settings.units), _sizing)
        found = seepage(pipes, settings)
        if (found <= sewage.seepage).all():
            break
        sewage = replace(sewage, seepage=np.maximum(found, sewage.seepage))
    return carrying(storms, sewage)


def _sizing(share: float, text: str = "Sizing pipes") -> None:
    progress(0.55 + 0.17 * share, text)
