"""A grid of 10,000 water mains, from layers to layers."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from networks import Row
from timing import best, stormgis

SIDE, BLOCK, ORIGIN, CRS = 72, 100.0, np.array([500_000.0, 4_000_000.0]), "EPSG:32617"
WNTR = """
import sys, wntr
wntr.sim.EpanetSimulator(wntr.network.WaterNetworkModel(sys.argv[1])).run_sim(sys.argv[1] + "_wntr")
"""


def grid(path: Path, hydrants: int) -> Path:
    """Every eighth street has a large main, and four reservoirs feed them."""
    random = np.random.default_rng(0)
    places, number = np.mgrid[:SIDE, :SIDE].reshape(2, -1).T, np.arange(SIDE**2).reshape(SIDE, SIDE)
    pairs = np.vstack([np.column_stack([rows[:-1].ravel(), rows[1:].ravel()]) for rows in (number, number.T)])
    on_trunk = (places[pairs] % 8 == 0).all(1).any(1)
    kind = np.full(SIDE**2, "junction", object)
    kind[random.choice(SIDE**2, hydrants, replace=False)] = "hydrant"
    kind[number[16::40, 16::40]] = "reservoir"
    nodes = {
        "kind": kind,
        "elevation": random.uniform(0, 10, SIDE**2),
        "demand": np.where(kind == "reservoir", np.nan, random.uniform(0.05, 0.2, SIDE**2)),
        "head": np.where(kind == "reservoir", 50.0, np.nan),
    }
    xy, pipes = ORIGIN + BLOCK * places, {"diameter": np.where(on_trunk, 400, 150), "hw_c": 120}
    gpd.GeoDataFrame(pipes, geometry=shapely.linestrings(xy[pairs]), crs=CRS).to_file(path, layer="pipes")
    gpd.GeoDataFrame(nodes, geometry=shapely.points(xy), crs=CRS).to_file(path, layer="nodes")
    return path


def rows(folder: Path) -> Iterator[Row]:
    model, rest = folder / "model.inp", ("--set", "fire_flow=60", "-o", folder / "result.gpkg")
    plain = stormgis("water", grid(folder / "plain.gpkg", 0), *rest)
    best([*plain, "--inp", str(model)], runs=1)
    hydrants = stormgis("water", grid(folder / "hydrants.gpkg", 500), *rest)
    (ours, _), (theirs, _) = best(plain, [sys.executable, "-c", WNTR, str(model)], runs=2)
    [(many, _)] = best(hydrants, runs=1)
    reference = f"WNTR reads the model and runs one case: {theirs:.1f} s"
    yield "`water`, 10,224 pipes", f"{ours:.1f} s ({ours / theirs:.1f}×)", reference, "15 s", ours < 15
    yield (
        "The same, with 500 hydrants",
        f"{many:.1f} s ({many / theirs:.1f}×)",
        "The same",
        "0.25 s a hydrant",
        many < 125,
    )
