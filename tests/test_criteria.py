"""Every criterion of every standard is checked: each is broken in turn, beside a network that just meets it."""

import math
from collections import defaultdict
from typing import NamedTuple

import criteria as make
import geopandas as gpd
import numpy as np
import pytest
import shapely
from mains import drawn
from networks import METRES, ORIGINS, layers
from towns import manning

import stormgis
from stormgis.arrays import stepped
from stormgis.files.choices import Choices
from stormgis.spec import settings as groups
from stormgis.spec.findings import OF_SETTING
from stormgis.spec.settings import STANDARDS, SYSTEMS


class Criterion(NamedTuple):
    """`network` is made from the value `x` and the settings `s`. A limit that varies is read `at` a size or an angle.

    A limit of zero is none, unless there is a `margin` by which to miss it. With a `pair` of values that break and
    meet it, the limit is not a value of the network itself.
    """

    name: str
    is_maximum: bool
    network: object
    system: str = "storm"
    job: str = "analyze"
    at: object = 0.6
    margin: float = 0.0
    pair: tuple = ()


def minimum(name, network, *args, **more):
    return Criterion(name, False, network, *args, **more)


def maximum(name, network, *args, **more):
    return Criterion(name, True, network, *args, **more)


def of_curb(s):
    return stepped(s.curb_spread[s.curb], 10)


def in_a_fire(x, s):
    return make.water_main(pressure=x, kind="hydrant", fire_flow=0.01)


def above_a_utility(x, s):
    return make.pipe(slope=0.0001, head={"utility": 97 - 0.0025 - x})


FULL = ("max_fill", 1)  # which is `capacity`
RAIN = {"idf_formula": {period: [900, 9, 0.78] for period in (10, 25)}, "return_period": 10}
NO_LOSSES, SOME_LOSSES = {"loss_type": "none"}, {"loss_type": "fixed_k"}
# fmt: off
OF_PIPES = [
    minimum("min_diameter", lambda x, s: make.pipe(x)),
    minimum("min_cover", lambda x, s: make.pipe(depth=x + 0.6)),
    maximum("max_depth", lambda x, s: make.pipe(depth=x)),
    minimum("min_slope", lambda x, s: make.pipe(slope=x)),
    minimum("min_velocity", lambda x, s: make.half_full_at(x)),
    maximum("max_velocity", lambda x, s: make.half_full_at(x)),
    maximum("max_fill", lambda x, s: make.pipe(inflow=manning(0.6 * x, 0.6, 0.01, make.N))),
    maximum("max_spacing", lambda x, s: make.pipe(length=x)),
    minimum("min_drop", lambda x, s: make.turn(x), at=90),
]
CRITERIA = [
    *(criterion._replace(system=system) for criterion in OF_PIPES for system in ("storm", "sanitary")),
    maximum("outlet_velocity", lambda x, s: make.half_full_at(x)),
    maximum("loss_velocity", lambda x, s: make.half_full_at(x, head=NO_LOSSES)),
    maximum("drop_manhole", lambda x, s: make.turn(x)),
    minimum("utility_clearance", above_a_utility),
    minimum("freeboard", lambda x, s: make.pipe(water=-x, head=SOME_LOSSES), margin=0.05),
    minimum("freeboard_no_losses", lambda x, s: make.pipe(water=-x, head=NO_LOSSES)),
    minimum("sag_freeboard", lambda x, s: make.pipe(water=-x, head={"kind": "inlet", "sag": True}), at="local",
            margin=0.05),
    minimum("channel_freeboard", lambda x, s: make.ditch(slope=1e-5, water=-x)),
    minimum("min_channel_depth", lambda x, s: make.ditch(x)),
    maximum("max_channel_depth", lambda x, s: make.ditch(x)),
    minimum("min_channel_slope", lambda x, s: make.ditch(slope=x)),
    minimum("min_side_slope", lambda x, s: make.ditch(side_slope=x)),
    minimum("min_far_slope", lambda x, s: make.ditch(far_slope=x)),
    maximum("grass_velocity", lambda x, s: make.ditch_at(x, "grass")),
    maximum("matting_velocity", lambda x, s: make.ditch_at(x, "matting")),
    minimum("dry_pavement", lambda x, s: make.ditch(water=-0.5, head={"pavement": x}), at="local", pair=(99.4, 99.6)),
    minimum("min_culvert", lambda x, s: make.culvert(x)),
    minimum("culvert_cover", lambda x, s: make.culvert(depth=x + 0.6), margin=0.05),
    maximum("max_headwater", lambda x, s: make.culvert(water=0.6 * x - 3)),
    minimum("min_shear", lambda x, s: make.cleansed_by(x), "sanitary"),
    minimum("daily_velocity", lambda x, s: make.half_full_at(x), "sanitary"),
    minimum("daily_velocity", lambda x, s: make.half_full_at(x), "combined"),
    minimum("peak_velocity", lambda x, s: make.half_full_at(x), "sanitary"),
    minimum("basement_drop", lambda x, s: make.pipe(head={"basement": 97.6 + x}), "sanitary"),
    minimum("siphon_velocity", lambda x, s: make.siphon(x), "sanitary"),
    minimum("min_force_main", lambda x, s: make.force_main(diameter=x), "sanitary"),
    minimum("min_main_velocity", lambda x, s: make.force_main(x), "sanitary"),
    maximum("max_main_velocity", lambda x, s: make.force_main(x), "sanitary"),
    maximum("max_spread", lambda x, s: make.spreading(x + of_curb(s)), job="inlets", at="local"),
    maximum("curb_height", lambda x, s: make.spreading(x / 0.1, x_slope=0.1), job="inlets"),
    minimum("min_gutter_slope", lambda x, s: make.inlet(long_slope=x), job="inlets"),
    minimum("min_deck_slope", lambda x, s: make.inlet(long_slope=x, bridge=True), job="inlets"),
    maximum("max_inlet_spacing", lambda x, s: make.inlets_apart(x), job="inlets"),
    minimum("dry_width", lambda x, s: make.sag(x), job="inlets", at="local", pair=(0.5, 0.001)),
    maximum("max_ponding", lambda x, s: make.sag(x, road_class="yard"), job="inlets", at="yard", pair=(2, 0.001)),
    maximum("over_crown", lambda x, s: make.street("over_crown", 100, "local", x), job="major", pair=(9, 0.02)),
    maximum("street_depth", lambda x, s: make.street("street_depth", 5, "local", x), job="major", pair=(9, 0.02)),
    minimum("clear_width", lambda x, s: make.street("clear_width", 25, "arterial", x), job="major", pair=(9, 0.02)),
    maximum("max_hazard", lambda x, s: make.street("max_hazard", 100, "local", x), job="major", pair=(9, 0.02)),
    minimum("min_bep", lambda x, s: make.running_at(x), job="pump"),
    maximum("max_bep", lambda x, s: make.running_at(x), job="pump"),
    minimum("npsh_margin", lambda x, s: make.station(29, eye=x), job="pump", pair=(103, 94), margin=1),
    *(criterion._replace(system="water", job="water") for criterion in (
        minimum("min_pressure", lambda x, s: make.water_main(pressure=x)),
        maximum("max_pressure", lambda x, s: make.water_main(pressure=x)),
        minimum("fire_pressure", in_a_fire),
        minimum("min_diameter", lambda x, s: make.water_main(x)),
        minimum("min_domestic_main", lambda x, s: make.water_main(x, fields={"main_class": "domestic"})),
        minimum("min_major_main", lambda x, s: make.water_main(x, fields={"main_class": "major"})),
        minimum("min_cover", lambda x, s: make.water_main(fields={"cover": x})),
        maximum("max_cover", lambda x, s: make.water_main(fields={"cover": x})),
        maximum("max_velocity", lambda x, s: make.water_main(demand=x * math.pi * 0.15**2 / s.hour_peak)),
        maximum("max_dead_end", lambda x, s: make.water_main(0.05, x), at=0.05),
        maximum("max_run", lambda x, s: make.small_loop(x), at=0.05),
        maximum("valve_spacing", lambda x, s: make.valves_apart(x)),
    )),
]

# What a standard sets that is a load, a method, a coefficient or a rule of design, and so cannot be broken.
OTHER_GROUPS = (
    groups.AGREEMENT, groups.COST, groups.DATA, groups.DEMAND, groups.DRAWING, groups.FRICTION, groups.GRADE,
    groups.GROWTH, groups.LAYOUT, groups.LOADS, groups.OUTPUT, groups.RAIN, groups.RENEWAL, groups.REPORT,
    groups.RUNOFF, groups.SEWAGE, groups.STORM,
)
NOT_CRITERIA = {setting.name for group in OTHER_GROUPS for setting in group} | {
    "inlet_capture", "utility_z", "channel_material", "side_slope", "channel_step", "min_bed", "major_period",
    "major_c_factor", "major_c_max", "major_pipes", "verge_slope", "min_pond", "lift_stations", "siphon_k",
    "arrangement", "speed_ratio", "impeller_ratio", "hw_c", "station_k", "pump_efficiency", "suction_loss",
    "water_temp", "max_starts", "min_high_point", "cleansing", "cleansing_flow", "lamp_holes", "objective", "diameters",
    "drop_method", "gutter_rain", "curb", "curb_spread", "approach_slope", "sag_period", "road_class", "gutter",
    "inlet_types", "default_inlet", "clogging", "viscosity", "specific_gravity",
}
# fmt: on


def resolved(standard, system):
    return Choices({"system": system, "units": "si"}, standard, None).resolve(None)[0]


def values_to_try(criterion, settings):
    """One that breaks the criterion and one that meets it, or None where the standard sets no limit."""
    limit = settings.values.get(criterion.name)
    if limit is not None and criterion.job == "major":
        return criterion.pair
    if isinstance(limit, dict):
        limit = stepped(limit[criterion.at], 10)
    elif isinstance(limit, (list, tuple)):
        limit = stepped(limit, criterion.at)
    if limit is None or math.isinf(limit) or not (limit or criterion.margin) or (criterion.name, limit) == FULL:
        return None
    step = (criterion.margin or 0.08 * limit) * (1 if criterion.is_maximum else -1)
    return criterion.pair or (float(limit + step), float(limit - step))


def run_together(job, cases, **settings):
    """Each network beside the others, with its name before every id."""
    nodes, pipes, utilities = {}, [], []
    for row, (name, case) in enumerate(cases.items()):
        north = 200 * row
        for node, (x, y, fields) in case.nodes.items():
            onward = {"bypass_to": f"{name}:B"} if fields.get("bypass_to") == "B" else {}
            nodes[f"{name}:{node}"] = (x, y + north, {**fields, **onward})
            if "utility" in fields:
                line = shapely.LineString(np.array([(25, north - 9), (25, north + 9)]) + ORIGINS[METRES])
                utilities.append({"top": fields["utility"], "size": 100, "geometry": line})
        for a, b, fields in case.pipes:
            via = [(x, y + north) for x, y in fields.get("via", ())]
            pipes.append((f"{name}:{a}", f"{name}:{b}", {**fields, "via": via, "id": f"{name}:{len(pipes)}"}))
    given = drawn(nodes, pipes) if job == "water" else layers(nodes, pipes)
    if utilities:
        given["utilities"] = gpd.GeoDataFrame(utilities, crs=METRES)
    return getattr(stormgis, job)(**given, units="si", **settings)


def listed(result, name, field):
    """The codes in a field of any feature of the network with this name."""
    layers_ = [result.layers[layer] for layer in ("pipes", "manholes", "nodes") if layer in result.layers]
    cells = [cell for layer in layers_ for cell in layer[field][layer.id.str.startswith(f"{name}:")].dropna()]
    issues = result.issues[result.issues.feature.str.startswith(f"{name}:")]
    return {code for cell in cells for code in cell.split(",")} | set(issues.code if field == "flags" else ())


@pytest.fixture(scope="module")
def curves(tmp_path_factory):
    flows = np.arange(0, 101, 5) / 1000
    rows = [f"{q * 1000:g},{40 - 3000 * q * q:.4f},{80 * (1 - (q / 0.06 - 1) ** 2):.3f},4" for q in flows]
    path = tmp_path_factory.mktemp("pump") / "curves.csv"
    path.write_text("\n".join(["Flow (L/s),Head (m),Efficiency (%),NPSHr (m)", *rows]))
    return path


@pytest.mark.parametrize("standard", STANDARDS)
def test_each_criterion_fails_just_beyond_its_limit_and_passes_just_within(standard, curves):
    runs, wrong = defaultdict(dict), []
    of_system = {system: resolved(standard, system) for system in SYSTEMS}
    for criterion in CRITERIA:
        settings = of_system[criterion.system]
        for outcome, value in zip(("broken", "met"), values_to_try(criterion, settings) or ()):
            case = criterion.network(value, settings)
            runs[criterion.job, criterion.system, case.settings][f"{criterion.name} {outcome}"] = case
    for (job, system, more), cases in runs.items():
        sewers = {"system": system, "variable_n": False, **(RAIN if system == "storm" else {})}
        of_job = {"analyze": sewers, "pump": {"curves": curves}}.get(job, {})
        result = run_together(job, cases, standard=standard, **of_job, **dict(more))
        for name in cases:
            setting, outcome = name.split()
            codes = set(OF_SETTING.get(setting, (setting,)))
            found = "broken" if codes & listed(result, name, "flags") else "met"
            if found == "met" and codes & listed(result, name, "unchecked"):
                found = "not checked"
            wrong += [f"{system} {name}: {found}"] * (found != outcome)
    assert not wrong
    assert sum(map(len, runs.values())) >= 100


@pytest.mark.parametrize("standard", STANDARDS)
def test_no_setting_of_a_standard_is_left_out_of_that_test(standard):
    names = {name for system in SYSTEMS for name in resolved(standard, system).values}
    assert names - NOT_CRITERIA - {criterion.name for criterion in CRITERIA} == set()
