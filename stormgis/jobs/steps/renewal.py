"""`design` with `renewal`: the network as it is, with some pipes enlarged."""

from __future__ import annotations

import logging
from collections.abc import Callable

from ...analysis.record import record_capacity
from ...analysis.solve import Storms
from ...analysis.stream import System
from ...analysis.surface import Surface
from ...network.table import known
from ...sizing.prices import Prices
from ...sizing.renewal import renew, restore
from ...spec.errors import InputError
from .analyze import conclude
from .costs import record_costs
from .existing import complete_pipes
from .sewer_run import SewerRun

log = logging.getLogger("stormgis")


def take_as_built(job: SewerRun) -> None:
    """Complete the existing pipes as `analyze` does."""
    restore(job.network.pipes)
    complete_pipes(job)
    if not System.of(job.network, job.settings).sound.any():
        raise InputError(
            "No pipe has a size and both inverts, so there is nothing to renew. "
            "Fill `diameter`, `invert_up` and `invert_dn`, or set renewal=none to design new pipes."
        )


def renew_network(job: SewerRun, storms: Storms, prices: Prices, progress: Callable[[float], None]) -> Surface | None:
    pipes, settings = job.network.pipes, job.settings
    solution = renew(job.network, storms, settings, prices, job.findings, progress)
    renewed = known(pipes.old_size)
    job.findings.add("renewed", pipes, renewed, old=pipes.old_size, new=pipes.diameter)
    length = settings.units.show(float(pipes.length[renewed].sum()), "length")
    log.info("Renewal for %s enlarges %d of %d pipes (%s).", settings.renewal, renewed.sum(), len(pipes), length)
    record_capacity(solution.system, job.findings)
    record_costs(job, prices, renewed)
    return conclude(job, solution, storms)
