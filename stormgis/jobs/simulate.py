"""The `simulate` job: a design storm through SWMM's dynamic wave, beside the steady results."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import least, mask_of
from ..files.swmm.engine import Peaks, simulate, solver
from ..files.swmm.links import Links
from ..files.swmm.writing import Draft, words
from ..network.table import known
from ..request import Request, Result
from ..spec.errors import InputError
from .steps.analyze import analyze_network, has_load
from .steps.run import progress
from .steps.sewer_run import SewerRun
from .steps.swmm_model import ROUTING, model_of

# Our own choices.
MOST_ERROR = 0.02  # of continuity
LEAST_FLOW = 0.05  # of a pipe's capacity: a smaller difference decides nothing
LEAST_FLOOD = 0.1  # m³: less is a splash of the numerical scheme


def run(request: Request) -> Result:
    solver()
    with SewerRun(request) as job:
        storms, surface = analyze_network(job)
        if not has_load(job, storms) and not job.carried.swmm_kept:
            raise InputError("Nothing flows, so there is nothing to simulate. Give rainfall and areas, or a load.")
        links = model_of(job, storms)
        draft = links.draft
        own_rain = bool(draft.kept["SUBCATCHMENTS"])
        if draft.option("FLOW_ROUTING") not in ("DYNWAVE", "DW"):
            draft.set(**ROUTING)
        _write_nothing_else(draft)
        text = draft.text()
        say = cache(lambda percent: progress(0.73 + 0.0007 * percent, f"Simulating: {percent}%"))
        peaks = simulate(text, draft.units, links.pipes, links.nodes, lambda share: say(int(100 * share)))
        _record(job, links, peaks)
        if own_rain:
            job.findings.add("own_rain", job.network.pipes, links.written)
        else:
            _compare(job, links)
        texts = {"model": text, "engine_report": peaks.report}
        job.texts.update({name: texts[name] for name in texts if name in request.files})
        return job.finish(surface)


def _write_nothing_else(draft: Draft) -> None:
    """An imported model may name files for the engine to write, anywhere."""
    draft.kept["FILES"] = [row for row in draft.kept["FILES"] if row.name.upper().startswith("USE")]
    draft.kept["OPTIONS"] = [row for row in draft.kept["OPTIONS"] if not row.name.upper().startswith("TEMPDIR")]
    for at, row in enumerate(draft.kept["LID_USAGE"]):
        if (parts := words(row.line))[8:]:
            draft.kept["LID_USAGE"][at] = row._replace(line=" ".join([*parts[:8], "*", *parts[9:]]))


def _record(job: SewerRun, links: Links, peaks: Peaks) -> None:
    pipes, nodes, findings = job.network.pipes, job.network.nodes, job.findings
    pipes.q_sim, pipes.v_sim = peaks.flow, np.where(links.conduit, peaks.velocity, np.nan)
    # Where water is passed on at once, for lack of data below, the model computes no level.
    blind = mask_of(pipes.up[links.skips], len(nodes)) & ~links.is_well
    nodes.hgl_sim = np.where(blind | ~job.network.has_pipe, np.nan, peaks.level)
    columns = [peaks.flood_volume, peaks.flood_rate, peaks.flood_time]
    nodes.flood_vol, nodes.q_flood, nodes.flood_time = np.where(known(nodes.hgl_sim), columns, np.nan)
    findings.add("sim_flooding", nodes, nodes.flood_vol > LEAST_FLOOD, volume=nodes.flood_vol, time=nodes.flood_time)
    code = "continuity" if abs(peaks.error) < MOST_ERROR else "poor_continuity"
    findings.add(code, pipes, links.written, error=f"{peaks.error:.2%}")


def _compare(job: SewerRun, links: Links) -> None:
    """SWMM leaves out the velocity head at a structure, so a level is low only below that in the outgoing pipe.

    A steady level may stand above a rim, which the model's cannot, so it counts only as far as the rim.
    """
    pipes, nodes, settings, findings = job.network.pipes, job.network.nodes, job.settings, job.findings
    steady = np.abs(np.where(known(pipes.q_check), pipes.q_check, pipes.q_design))
    steady = steady - np.nan_to_num(pipes.q_over) * ~known(pipes.q_check)  # the model's link is the barrels alone
    allowed = np.fmax(settings.flow_tolerance * steady, LEAST_FLOW * pipes.q_full)
    level, rim = nodes.hgl, np.nan_to_num(links.system.spill, nan=np.inf)
    lowest = np.minimum(np.fmin(level, least(pipes.up, pipes.hgl_up, len(nodes))), rim)
    for way, sign, bound in (("higher", 1, level), ("lower", -1, lowest)):
        differs = links.conduit & (sign * (pipes.q_sim - steady) > allowed)
        findings.add(f"{way}_flow", pipes, differs, value=pipes.q_sim, steady=steady)
        differs = (sign * (nodes.hgl_sim - bound) > settings.level_tolerance) & known(level) & ~links.is_well
        findings.add(f"{way}_level", nodes, differs, value=nodes.hgl_sim, steady=level)
    findings.add("no_sim_flooding", nodes, (level > rim) & (nodes.flood_vol <= LEAST_FLOOD), value=nodes.hgl_sim)
