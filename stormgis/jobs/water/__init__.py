"""The `water` job: demands, sizes, pressures and fire flows of a pressure network."""

from __future__ import annotations

import numpy as np

from ...analysis.conduits import material_named
from ...arrays import Array, mask_of
from ...files.epanet import resized
from ...files.pump_curves import Curves, key
from ...files.values import middle, numbers
from ...files.water import text_of
from ...network.table import known
from ...pressure.cases import Cases, peaked
from ...pressure.circuit import circuit_of, find_sources
from ...pressure.criteria import Shape, check_mains
from ...pressure.epanet import library
from ...pressure.results import Results
from ...pressure.sizing import Sizer
from ...pressure.solver import ROUGHNESS, Solver
from ...request import Request, Result
from ...spec.errors import InputError, suggestion
from ...spec.fields import MAINS
from ...spec.wording import first_few
from ..steps.curves import curves_of
from ..steps.run import progress
from .demand import find_demands, fire_flows, storage
from .water_run import WaterRun

TRIALS = 200_000  # links times the junctions that stand for hydrants, where none is marked. Our own choice
CURVE_POINTS = 21  # taken from a maker's smoothed curve, between which EPANET draws straight lines

SMALLEST_SIZE, LARGEST_SIZE = 0.02, 3000  # in meters, and in millimeters


def run(request: Request) -> Result:
    library()
    with WaterRun(request) as job:
        return solve_water(job)


def solve_water(job: WaterRun) -> Result:
    mains, settings, findings = job.mains, job.settings, job.findings
    find_sources(mains, findings)
    find_demands(job)
    _find_roughness(job)
    _find_curves(job)
    free = _to_size(job)
    progress(0.25, "Solving with EPANET")
    solver = job.enter_context(Solver(circuit_of(mains, findings), settings))
    shape = Shape(solver.circuit, len(mains.pipes))
    sizer = Sizer(solver, mains.pipes, free, shape) if free.any() else None
    tried = _fire_nodes(job, solver)
    fire_flows(job, tried)
    burning = np.flatnonzero(tried & (mains.nodes.fire_flow > 0))
    cases = Cases(solver, burning, mains.nodes.fire_flow[burning])
    if sizer:
        _size(job, sizer, cases)
    results = Results(mains, solver, findings)
    heads = results.record_days(job.model.state if job.model and not sizer else None)
    results.record_fires(cases, np.flatnonzero(tried), heads, lambda done: progress(0.5 + 0.3 * done, "Trying fires"))
    results.check_supply()
    results.check_pressures()
    check_mains(mains, shape, settings, findings)
    job.tables["storage"] = storage(job)
    if "inp" in job.request.files:
        job.texts["inp"] = _model(job, solver, free)
    return job.finish()


def _find_roughness(job: WaterRun) -> None:
    pipes, settings, is_pipe = job.mains.pipes, job.settings, job.mains.is_pipe
    field = ROUGHNESS[settings.friction]
    if (unmeasured := is_pipe & np.isnan(pipes.length)).any():
        raise InputError(f"Pipe {pipes.id[unmeasured][0]} has no length. Fill its `length`, or draw it.")
    texts, code = np.unique(pipes.material.astype(str), return_inverse=True)
    kinds = (settings.materials.get(material_named(text, settings.materials), {}) for text in texts)
    by_material = np.array([kind.get("hw_c", np.nan) if field == "hw_c" else np.nan for kind in kinds])[code]
    name = "manning_n" if field == "n" else field
    lacking = is_pipe & ~pipes.is_given(field) & np.isnan(by_material)
    if lacking.any() and name not in settings.values:
        raise InputError(f"Pipe {pipes.id[lacking][0]} has no `{field}`. Fill it, or set `{name}`.")
    pipes.derive(field, np.where(lacking, settings.values.get(name, np.nan), by_material), is_pipe)
    job.findings.add("assumed_roughness", pipes, lacking, field=field, value=float(settings.values.get(name, 0)))


def _find_curves(job: WaterRun) -> None:
    """A pump that names a curve gets its points, so that the result needs the file no more."""
    curves = curves_of(job)
    for table in (job.mains.pipes, job.mains.nodes):
        named = (table.kind == "pump") & ~table.is_given("curve") & np.isnan(table.hyd_power) & bool(curves)
        if curves:
            for at in np.flatnonzero(named):
                table.points[at] = _points(curves, table.pump_curve[at], table.id[at])
            job.findings.add("curve_units", table, named & bool(curves.assumed), units=curves.assumed)
        for at in np.flatnonzero([points is not None for points in table.points]):
            table.curve[at] = text_of(table.points[at], job.settings.units)
        table.filled["curve"] = (table.is_filled("curve") | named) & known(table.curve)


def _points(curves: Curves, asked: str, pump: str) -> Array:
    name = key(asked) if asked or len(curves.pumps) > 1 else next(iter(curves.pumps))
    if name not in curves.pumps:
        raise InputError(f"Pump {pump}: `curves` has no curve '{asked}'. {suggestion(name, curves.pumps)}")
    curve = curves.pumps[name]
    flows = np.linspace(curve.flow[0], curve.flow[-1], CURVE_POINTS)
    return np.column_stack([flows, np.interp(flows, curve.flow, curve.head)])


def _to_size(job: WaterRun) -> Array:
    pipes, wanted = job.mains.pipes, job.settings.size_pipes
    blank = np.isnan(pipes.diameter)
    again = pipes.is_filled("diameter") if wanted is None else wanted
    return np.asarray(job.mains.is_pipe & (blank | (again & ~pipes.locked)))


def _size(job: WaterRun, sizer: Sizer, cases: Cases) -> None:
    pipes, sizes = job.mains.pipes, job.settings.diameters
    progress(0.3, "Sizing the pipes")
    free, had_sizes = mask_of(sizer.free, len(pipes)), pipes.is_given("diameter")[job.mains.is_pipe].any()
    job.findings.add("sizing_cut_short", pipes, free & (not sizer.size(cases)))
    for table, at in zip((job.mains.nodes, pipes), sizer.beyond_cure()):
        job.findings.add("beyond_sizing", table, mask_of(at, len(table)), size=float(max(sizes)))
    pipes.put("diameter", sizer.apply()[: len(pipes)], free)
    pipes.governs[:] = ""
    pipes.governs[sizer.free] = sizer.governs
    job.findings.add("sized_main", pipes, free & had_sizes & (not job.settings.size_pipes), value=pipes.diameter)
    if not had_sizes and not job.settings.size_pipes and (columns := _possible_sizes(job)):
        job.findings.add("unread_sizes", pipes, free, columns=first_few(columns))


def _possible_sizes(job: WaterRun) -> list[str]:
    """The user's columns of the pipes that were not read, and whose numbers could be diameters in some unit."""
    if "mains" not in job.originals:
        return []
    read = {field.name for field in MAINS} | {used.lower() for used in job.columns_used.get("pipes", {}).values()}
    unread = (column for name, column in job.originals["mains"].attributes.items() if name.lower() not in read)
    return [str(column.name) for column in unread if SMALLEST_SIZE <= middle(numbers(column)) <= LARGEST_SIZE]


def _fire_nodes(job: WaterRun, solver: Solver) -> Array:
    nodes, asked, own = job.mains.nodes, job.settings.fire_nodes or "", slice(len(job.mains.nodes))
    able = (solver.node[own] > 0) & ~job.mains.is_source
    if asked.lower() in ("all", "none"):
        return np.asarray(able & np.isin(nodes.kind, ("junction", "hydrant")) & (asked.lower() == "all"))
    if asked:
        return np.asarray(able & mask_of(job.nodes_named("fire_nodes"), len(nodes)))
    marked = (nodes.kind == "hydrant") | (nodes.is_given("fire_flow") & (nodes.fire_flow > 0)) | known(nodes.floor_area)
    if marked.any():
        return np.asarray(able & marked)
    heads = solver.state(peaked(solver.circuit, job.settings.day_peak)).head[own]
    draws = able & (nodes.kind == "junction") & (nodes.average > 0)
    pressure = np.where(draws if draws.any() else able & (nodes.kind == "junction"), heads - nodes.elevation, np.nan)
    weakest = np.argsort(pressure, kind="stable")[: max(TRIALS // len(job.mains.pipes), 10)]
    tried = mask_of(weakest, len(nodes)) & known(pressure)
    job.findings.add("no_hydrants", nodes, tried)
    return np.asarray(tried)


def _model(job: WaterRun, solver: Solver, sized: Array) -> str:
    pipes, nodes = job.mains.pipes, job.mains.nodes
    if job.model:
        return resized(job.model_path, {int(at): pipes.diameter[at] for at in np.flatnonzero(sized)})
    return solver.model(*(job.plane.shapes_to(job.crs, table.geometry) for table in (nodes, pipes)))
