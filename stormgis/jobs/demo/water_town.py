"""Water mains for the demo's town: looped streets, a pump at the river and a tower at the head of the valley."""

from __future__ import annotations

from itertools import pairwise, product
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...files.water import text_of
from ...spec.fields import NODES
from ...spec.units import Units
from .town import CRS, SIDE_STREETS

PATH = "River, Tower"
CURVE = np.array([[0, 60], [0.015, 47], [0.026, 26]])  # m³/s and m
# In SI units, and all made up.
RIVER = {"kind": "reservoir", "head": 41.0}
TOWER = {"kind": "tank", "head": 86.0, "level_min": 81.0, "level_max": 88.0, "volume": 4000.0}
FLATS_FIRE, HOUSES_FIRE = 0.075, 0.03
COVER = 1.2
SETBACK = 14.0  # m: from a junction to the valve of a branch


def layers(sewers: dict[str, gpd.GeoDataFrame], units: Units) -> dict[str, gpd.GeoDataFrame]:
    """Pipes and nodes in the streets of these sewers, as an engineer would draw them: no sizes, levels or demands."""
    place = dict(zip(sewers["manholes"].id, sewers["manholes"].geometry))
    count, streets = len(SIDE_STREETS), [line.reverse() for line in sewers["pipes"].geometry]
    place["Pump"] = place.pop("OUT")
    place["River"] = shapely.Point(place["Pump"].x + 35, place["Pump"].y - 12)
    place["Tower"] = shapely.Point(place["M1"].x - 60, place["M1"].y - 8)

    def joining(*names: str) -> shapely.LineString:
        return shapely.LineString([place[name] for name in names])

    loops = [joining(f"{side}{a}2", f"{side}{b}2") for side, (a, b) in product("NS", pairwise(range(1, count + 1)))]
    main_street = shapely.multilinestrings(streets[: count + 1])
    branches = [line for line in streets[count + 1 :] if line.distance(main_street) < 0.01]
    valves = [line.interpolate(SETBACK) for line in (*streets[:count], *branches, *loops)]
    lines = [joining("River", "Pump"), *streets, *loops, joining("M1", "Tower")]

    rows: dict[str, dict[str, Any]] = {name: {"kind": "junction"} for name in place}
    rows |= {"River": RIVER, "Tower": TOWER, "Pump": {"kind": "pump", "curve": text_of(CURVE, units)}}
    for number, lengths in enumerate(SIDE_STREETS, 1):
        rows[f"M{number}"] = {"kind": "hydrant", "fire_flow": FLATS_FIRE}
        rows |= {
            f"{side}{number}{last}": {"kind": "hydrant", "fire_flow": HOUSES_FIRE} for side, last in zip("NS", lengths)
        }
    rows |= {f"V{number + 1}": {"kind": "valve"} for number in range(len(valves))}
    nodes = gpd.GeoDataFrame(
        [{"id": name, **row} for name, row in rows.items()], geometry=[*place.values(), *valves], crs=CRS
    )
    for field in (field for field in NODES if field.quantity and field.name in nodes):
        nodes[field.name] = (nodes[field.name] / units.factor(field.quantity)).map(lambda value: float(f"{value:.4g}"))
    pipes = {"id": [f"P{number + 1}" for number in range(len(lines))], "material": "pvc"}
    cover = round(COVER / units.factor("length"), 1)
    return {"pipes": gpd.GeoDataFrame({**pipes, "cover": cover}, geometry=lines, crs=CRS), "nodes": nodes}
