"""The `layout` job: pipes and manholes from streets and the ground."""

from __future__ import annotations

import logging

import numpy as np
import shapely

from ...arrays import Array, mask_of
from ...files.standards import BY_USER
from ...network.graph import reachable
from ...planning.noding import Streets, node_streets
from ...planning.reaches import LONGEST_OUTLET, Reaches, follow_ground, join_outfalls, space_out
from ...planning.trees import Planner, Rules, Tree
from ...request import Request, Result
from ...spec.errors import InputError
from ...spec.resolved import Settings
from ..steps.costs import prices_of
from ..steps.loads import refuse_storm_loads
from ..steps.run import progress
from ..steps.sewer_run import SewerRun
from ..steps.storms import Rainfall, rain_on_pipes
from .comparison import Choice, add_people, choose
from .site import Site

log = logging.getLogger("stormgis")

SETBACK = 5.0  # m from a junction to the head of a street that would close a loop. Our own choice
RELIEFS, MOST_RELIEVED = 3, 2000  # rounds of further outfalls, and the most pipes for which there is time
PLANNING_N = 0.013  # for the least slope of a pipe that has no material yet


def run(request: Request) -> Result:
    with Site(request) as site:
        rainfall = rain_on_pipes(site)
        prices_of(site)  # read now, so that the result carries them
        if site.sources["along_pipes"] != BY_USER:  # a bare DEM would lead the runoff across the streets
            site.settings.values["along_pipes"], site.sources["along_pipes"] = True, "The layout"
        refuse_storm_loads(site)
        progress(0.05, "Joining the streets")
        streets = node_streets(*site.centrelines(), site.settings.street_snap)
        progress(0.1, "Placing manholes")
        planner, theirs = _plan(site, streets)
        trees = {name: tree for name, tree in planner.candidates().items() if len(tree.up)}
        if not trees:
            raise InputError(f"The streets of {site.streets.label} are too short for a pipe. Check the layer's CRS.")
        choice = choose(site, trees, theirs, rainfall)
        if not len(theirs) and not site.settings.lift_stations:
            choice = _relieved(site, planner, choice, rainfall)
        tree, too_deep, report = choice
        for line in report:
            log.info("%s", line)
        job = site.with_tree(tree, theirs)
        add_people(job)
        _report_crossings(job, streets)
        _report_gravity(job, tree, too_deep)
        nodes = job.network.nodes
        proposed = job.network.is_outfall & (nodes.row < len(np.setdiff1d(np.r_[tree.up, tree.dn], theirs)))
        job.findings.add("proposed_outfall", nodes, proposed)
        return job.finish()


def _plan(site: Site, streets: Streets) -> tuple[Planner, Array]:
    """Also the manholes that are the user's outfalls."""
    settings, reaches = site.settings, Reaches.along(streets.lines)
    if not len(reaches.a):
        raise InputError(f"No street of {site.streets.label} is longer than `street_snap`. Check that, and the CRS.")
    if np.isnan(site.needed_dem.sample(reaches.xy)).all():
        raise InputError(
            f"The DEM {site.request.inputs['dem']} has no heights under the streets. "
            "Check that it covers them, and that both have the right CRS."
        )
    xy, inverts = site.outfalls()
    reaches, nodes = join_outfalls(reaches, xy, max(settings.street_snap, 2 * settings.snap))
    if len(nodes) and (nodes < 0).all():
        raise InputError(
            f"No outfall of {site.given[0].label} is within {settings.units.show(LONGEST_OUTLET, 'length')} of a "
            "street. Check its CRS, or leave it out to have outfalls proposed."
        )
    passing = np.vstack([streets.marked, streets.unshared])
    reaches = follow_ground(reaches, site.needed_dem.sample, passing)
    reaches = space_out(reaches, _spacing(settings), passing)
    planner = Planner(reaches, site.ground, nodes[nodes >= 0], inverts[nodes >= 0], _rules(settings))
    planner.propose_outfalls(for_stranded=not len(nodes) and not settings.lift_stations)
    return planner, nodes[nodes >= 0]


def _relieved(site: Site, planner: Planner, choice: Choice, rainfall: Rainfall) -> Choice:
    """With further outfalls where the trial design lies too deep, for as long as they help."""
    for _ in range(RELIEFS if len(choice.tree.up) <= MOST_RELIEVED else 0):
        if choice.too_deep is None or not choice.too_deep.any():
            break
        planner.relieve(choice.tree, choice.too_deep)
        trees = {name: tree for name, tree in planner.candidates().items() if len(tree.up)}
        better = choose(site, trees, np.zeros(0, int), rainfall) if trees else choice
        if better.too_deep is None or better.too_deep.sum() >= choice.too_deep.sum():
            break
        choice = better
    return choice


def _spacing(settings: Settings) -> float:
    """The least that any size in use allows, as sizes are not known yet."""
    sizes, spacings = np.array(settings.max_spacing).T
    spacing = float(spacings[np.r_[sizes[1:] > settings.min_diameter + 1e-9, True]].min())
    if spacing < 2 * max(SETBACK, 3 * settings.snap):
        raise InputError("`max_spacing` leaves no room between manholes. Raise it, or lower `snap`.")
    return spacing


def _rules(settings: Settings) -> Rules:
    size = settings.min_diameter or min(settings.diameters)
    cleansing = (settings.min_velocity * (settings.manning_n or PLANNING_N) / (size / 4) ** (2 / 3)) ** 2
    depth = settings.min_cover + settings.wall + size
    return Rules(max(settings.min_slope, cleansing, 1e-6), depth, settings.max_depth, max(SETBACK, 3 * settings.snap))


def _report_crossings(job: SewerRun, streets: Streets) -> None:
    pipes = job.network.pipes
    index = shapely.STRtree(pipes.geometry)
    for code, xy in (("overpass", streets.marked), ("assumed_overpass", streets.unshared)):
        nearest = index.query_nearest(shapely.points(xy), all_matches=False)[1]
        job.findings.add(code, pipes, mask_of(nearest, len(pipes)))
    nodes = job.network.nodes
    at = shapely.STRtree(nodes.geometry).query_nearest(shapely.points(streets.assumed), all_matches=False)[1]
    job.findings.add("assumed_junction", nodes, mask_of(at, len(nodes)))


def _report_gravity(job: SewerRun, tree: Tree, too_deep: Array | None) -> None:
    """A trial design knows better than the estimate, which takes every pipe to be of the smallest size."""
    pipes, stranded = job.network.pipes, tree.shortfall > 0
    if too_deep is not None:
        stranded &= reachable(tree.dn, tree.up, mask_of(tree.up[too_deep], len(tree.xy)))[tree.up]
        job.findings.add("deep_route", pipes, (too_deep & ~stranded)[pipes.row] & (not job.settings.lift_stations))
    code = "needs_lift" if job.settings.lift_stations else "no_gravity"
    job.findings.add(code, pipes, stranded[pipes.row], short=tree.shortfall[pipes.row], limit=job.settings.max_depth)
