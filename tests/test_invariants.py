"""What must hold for any town, on generated ones with loops, overflows, ties and missing data, under every standard."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from networks import layers, save
from towns import terrain, town

import stormgis
from stormgis.spec.settings import STANDARDS

RAIN = {"idf_formula": {2: [700, 9, 0.78], 5: [800, 9, 0.78], 10: [900, 9, 0.78], 25: [1050, 9, 0.78]}}
RAIN["idf_formula"] |= {50: [1170, 9, 0.78], 100: [1300, 9, 0.78]}
STREET = {"long_slope": 0.01, "x_slope": 0.02}
AS_BUILT = ["id", "from_id", "to_id", "diameter", "invert_up", "invert_dn", "geometry"]
CASES = pytest.mark.parametrize(("seed", "standard"), list(enumerate(STANDARDS)))


def settings_of(standard):
    return {**RAIN, "standard": standard, "units": "si", "return_period": 10, "profiles": False}


def new_town(seed):
    """A town to design, with twin branches that tie at their junction, and a split."""
    nodes, pipes = town(seed, columns=4, rows=3)
    x, y, _ = nodes["3.2"]
    for name, side in (("north", 1), ("south", -1)):
        load = {"kind": "inlet", "area": 0.3, "runoff_c": 0.7, "inlet_time": 8.0}
        nodes[name] = (x + 40, y + side * (25 + 15 * side), load)
        pipes.append((name, "3.2", {}))
    joined = {(a, b) for a, b, _ in pipes}
    pipes.append(next(("2.1", to, {}) for to in ("1.1", "2.0") if ("2.1", to) not in joined))
    ground = terrain(seed, 0.01)
    for name, (x, y, fields) in nodes.items():
        street = STREET if name != "OUT" else {}
        nodes[name] = (x, y, {**fields, **street, "rim": round(float(ground(x, y)), 2)})
    return layers(nodes, pipes)


@cache
def old_town(seed):
    """A town as surveyed: some pipes too small, a dry overflow, and a missing rim, size and invert."""
    given, rng = new_town(seed), np.random.default_rng(seed)
    pipes = stormgis.design(**given, **settings_of("generic")).pipes[AS_BUILT].copy()
    pipes.attrs.clear()
    pipes.geometry = given["pipes"].geometry
    small, no_size, no_invert = rng.choice(len(pipes) - 3, 3, replace=False)
    pipes.loc[small, "diameter"] = 300.0
    pipes.loc[no_size, "diameter"] = np.nan if seed % 2 else pipes.diameter[no_size]
    pipes.loc[no_invert, ["invert_up", "invert_dn"]] *= np.nan if seed % 3 == 0 else 1
    manholes = given["manholes"].set_index("id")
    to = next(name for name in ("3.1", "2.2") if f"3.2-{name}" not in set(pipes.id))
    sill = manholes.rim["3.2"] - 0.35
    overflow = gpd.GeoDataFrame(
        [["overflow", "3.2", to, 300.0, sill, min(sill - 0.2, manholes.rim[to] - 0.5)]],
        columns=AS_BUILT[:-1],
        geometry=[shapely.LineString(manholes.geometry[["3.2", to]].tolist())],
        crs=pipes.crs,
    )
    manholes.loc[rng.choice(manholes.index[1:]), "rim"] = np.nan
    return {"pipes": pd.concat([pipes, overflow], ignore_index=True), "manholes": manholes.reset_index()}


def assert_same_numbers(first, second, ignoring=()):
    for name in ("pipes", "manholes"):
        tables = [pd.DataFrame(layer[name]).set_index("id").sort_index() for layer in (first, second)]
        tables = [table.drop(columns=["geometry", "derived", *ignoring], errors="ignore") for table in tables]
        tables = [table.dropna(axis=1, how="all").filter(regex="^(?!src_|terms)") for table in tables]
        assert list(tables[0]) == list(tables[1])
        pd.testing.assert_frame_equal(*tables, check_dtype=False, rtol=1e-6, atol=1e-6)


def assert_earned(result):
    pipes, manholes = result.pipes, result.manholes
    assert pipes[pipes.status == "ok"][["hgl_up", "hgl_dn", "q_design", "q_full", "cover"]].notna().all(axis=None)
    assert manholes[manholes.status == "ok"].hgl.notna().all()
    for table in (pipes, manholes):
        assert table[table.status == "ok"].unchecked.isna().all()
    assert not result.issues.code.isin(["audit_balance", "audit_flow", "unchecked_value"]).any()


TOWNS = pytest.mark.parametrize(("job", "make"), [("design", new_town), ("analyze", old_town)])


@TOWNS
@CASES
def test_the_order_of_rows_changes_nothing(job, make, seed, standard):
    given, run = make(seed), getattr(stormgis, job)
    first = run(**given, **settings_of(standard))
    assert_earned(first)
    shuffled = {name: frame.sample(frac=1, random_state=seed).reset_index(drop=True) for name, frame in given.items()}
    second = run(**shuffled, **settings_of(standard))
    assert_same_numbers(first.layers, second.layers)
    assert sorted(first.issues.message) == sorted(second.issues.message)


def copy_of(given, number):
    moved = {name: frame.set_geometry(frame.translate(yoff=500 * number)) for name, frame in given.items()}
    for frame in moved.values():
        for column in {"id", "from_id", "to_id"} & set(frame):
            frame[column] = f"{number}:" + frame[column]
    return moved


@TOWNS
@CASES
def test_each_copy_of_a_network_equals_the_single_one(job, make, seed, standard):
    run, given = getattr(stormgis, job), make(seed + 1)
    copies = [copy_of(given, number) for number in range(4)] + [copy_of(make(seed + 2), 4)]
    together = {name: pd.concat([copy[name] for copy in copies], ignore_index=True) for name in given}
    many = run(**together, **settings_of(standard))
    assert_earned(many)
    for number in (0, 3):
        part = {name: many.layers[name][many.layers[name].id.str.startswith(f"{number}:")] for name in given}
        assert_same_numbers(run(**copies[number], **settings_of(standard)).layers, part)


def only(columns, result):
    return {name: result.layers[name].reindex(columns=columns[name]) for name in columns}


@TOWNS
@CASES
def test_any_chain_of_jobs_ends_as_the_direct_run_does(tmp_path, job, make, seed, standard):
    path, settings = save(tmp_path / "town.gpkg", make(seed + 2)), settings_of(standard)
    direct = getattr(stormgis, job)(path, **settings)
    jobs = ["check", "levels", "catchments", "analyze", "inlets", "major", job]
    chain = [*map(str, np.random.default_rng(seed).choice(jobs, 3)), job]
    failing = {}
    for step, name in enumerate([job, *chain]):
        result = getattr(stormgis, name)(path, **(settings if step == 0 else {}), output=tmp_path / f"{step}.gpkg")
        path = result.path
        if name != "major":
            assert_earned(result)
        for layer in ("pipes", "manholes") if job == "analyze" else ():
            features = result.layers[layer]
            assert failing.get(layer, set()) <= set(features.id[features.status != "ok"]), (chain, name)
            failing[layer] = set(features.id[features.status == "fail"])
    columns = {name: list(direct.layers[name]) for name in ("pipes", "manholes")}
    adds_criteria = {"inlets", "major"} & set(chain)
    assert_same_numbers(direct.layers, only(columns, result), ("status", "flags", "unchecked") * bool(adds_criteria))
    assert set(direct.issues.message) <= set(result.issues.message), chain


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_rows_turns_no_pipe_of_a_bare_grid(seed):
    """Lines drawn either way, with no ids, inverts or outfall to tell the direction, and one drawn twice."""
    rng = np.random.default_rng(seed)
    nodes = {f"{x}.{y}": (50 * x, 50 * y, {}) for x in range(3) for y in range(3)}
    pairs = [(f"{x}.{y}", f"{x + dx}.{y + dy}") for x in range(3) for y in range(3) for dx, dy in ((1, 0), (0, 1))]
    pipes = [(*rng.permutation(pair), {}) for pair in pairs if pair[1] in nodes]
    given = layers(nodes, [*pipes, (*pipes[0][:2], {"id": "twin"})])
    given["pipes"] = given["pipes"].drop(columns=["from_id", "to_id"])
    first = stormgis.check(**given)
    for state in range(2):
        shuffled = {name: frame.sample(frac=1, random_state=state) for name, frame in given.items()}
        assert_same_numbers(first.layers, stormgis.check(**shuffled).layers)
