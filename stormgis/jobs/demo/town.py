"""A made-up town in a valley, for the demo."""

from __future__ import annotations

from itertools import product
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...arrays import Array, only
from ...spec.fields import MANHOLES
from ...spec.units import Units

CRS = "EPSG:32617"
ORIGIN = np.array([500_000.0, 4_000_000.0])
CELL, WEST, NORTH, COLUMNS, ROWS = 2.0, -100.0, 300.0, 400, 300
BLOCK, LOT = 95.0, 62.0  # between side streets, and between the inlets along them
# Side streets, from the top of the main street down: how many inlets each has, north and south.
SIDE_STREETS = ((2, 2), (3, 2), (3, 3), (3, 3), (3, 2), (2, 3))
OUTFALL_X = (len(SIDE_STREETS) + 0.55) * BLOCK
CREEK_DEPTH, BANK_SLOPE = 2.8, 3.0  # m, and horizontal over vertical
# The main street's, and the side streets'. Each point stands for an inlet at both curbs.
STREETS: dict[str, tuple[Any, Any]] = {
    "sides": (2, 2), "x_slope": (0.04, 0.03), "street_w": (12.0, 8.0), "gutter_w": (0.9, 0.6), "gutter_a": (50.0, 25.0),
    "inlet_type": ("sweeper_15", "grate_2x2"),
}  # fmt: skip


def _valley(x: Array) -> Array:
    """Where the main street runs."""
    return np.asarray(22 * np.sin(x / 120))


def _side_street(number: int, offset: Array) -> Array:
    x = number * BLOCK + 9 * np.sin(offset / 70 + number) - 9 * np.sin(number) - 0.06 * np.abs(offset)
    return np.column_stack([x, _valley(np.asarray(number * BLOCK)) + offset])


def layers(units: Units, rain: bool = True) -> dict[str, gpd.GeoDataFrame]:
    """Pipes and manholes as an engineer would draw them: no sizes, and no levels."""
    nodes, lines = [], []
    count = len(SIDE_STREETS)
    for number in range(count + 1):
        x = np.linspace(number * BLOCK, min((number + 1) * BLOCK, OUTFALL_X), 5)
        lines.append(np.column_stack([x, _valley(x)]))
        nodes.append((f"M{number + 1}", "inlet", 0.75, lines[-1][0]))
    nodes.append(("OUT", "outfall", np.nan, lines[-1][-1]))
    for number, lengths in enumerate(SIDE_STREETS):
        for side, sign, length in zip("NS", (1, -1), lengths):
            for step in range(length, 0, -1):
                lines.append(_side_street(number, sign * LOT * np.linspace(step, step - 1, 3)))
                nodes.append((f"{side}{number + 1}{step}", "inlet", 0.65 - 0.07 * step, lines[-1][0]))
    ids, kinds, coefficients, places = zip(*nodes)
    attributes = {"id": ids, "kind": kinds, "runoff_c": np.round(coefficients, 2)}
    attributes["inlet_time"] = np.where(np.isnan(coefficients), np.nan, 10.0)
    is_inlet = np.array(kinds) == "inlet"
    for name, (on_main, on_side) in STREETS.items():
        values = np.where(np.char.startswith(ids, "M"), on_main, on_side)
        if quantity := next(field.quantity for field in MANHOLES if field.name == name):
            values = (values * Units().factor(quantity) / units.factor(quantity)).round(1)
        attributes[name] = only(is_inlet, values).tolist()
    if not rain:
        attributes = {"id": ids, "kind": np.where(is_inlet, "manhole", "outfall")}
    pipes = {"id": [f"P{number + 1}" for number in range(len(lines))]}
    return {
        "pipes": gpd.GeoDataFrame(pipes, geometry=[shapely.LineString(line + ORIGIN) for line in lines], crs=CRS),
        "manholes": gpd.GeoDataFrame(attributes, geometry=shapely.points(np.array(places) + ORIGIN), crs=CRS),
    }


def buildings(streets: Array) -> gpd.GeoDataFrame:
    """Houses along the side streets, and flats along the main street, with the people in each."""
    rows: list[tuple[int, shapely.Polygon]] = []
    for number, street in enumerate(streets[: len(SIDE_STREETS)].tolist() + streets[len(SIDE_STREETS) + 1 :].tolist()):
        is_main = number < len(SIDE_STREETS)
        for side, share in product((-1, 1), (0.5,) if is_main else (0.1, 0.35, 0.6)):
            middle = street.offset_curve(side * 16).interpolate(share, normalized=True)
            people = 180 + 40 * (number % 3) if is_main else 3 + len(rows) % 4
            rows.append((people, middle.buffer(9 if is_main else 5, cap_style="square")))
    population, shapes = zip(*rows)
    return gpd.GeoDataFrame({"population": population}, geometry=list(shapes), crs=CRS)


def ground(streets: Array, has_creek: bool) -> Array:
    """Heights of the DEM's cells: a valley that falls east between ridges, with streets sunk into it.

    A creek crosses the foot of the valley, for a storm sewer to come out at.
    """
    from scipy import ndimage

    x, y = np.meshgrid(WEST + CELL * (np.arange(COLUMNS) + 0.5), NORTH - CELL * (np.arange(ROWS) + 0.5))
    points = shapely.get_coordinates(shapely.segmentize(streets, CELL / 2)) - ORIGIN
    along = (points - [WEST, NORTH]) / [CELL, -CELL]
    unpaved = np.ones(x.shape, bool)
    unpaved[tuple(along[:, ::-1].T.astype(int))] = False
    away = ndimage.distance_transform_edt(unpaved) * CELL
    across = np.abs(y - _valley(x))
    land = (
        48
        - 0.011 * x
        + 0.35 * np.sin(x / 75)
        + across * (0.017 + 0.008 * np.sin(x / 170 + np.sign(y)) * np.tanh(across / 60))
    )
    rolling = 0.12 * np.sin(x / 23 + y / 41) * np.sin(y / 29 - x / 53) * np.tanh(away / 25)
    if has_creek:
        land -= np.clip((x - OUTFALL_X) / BANK_SLOPE + CREEK_DEPTH + 0.5, 0, CREEK_DEPTH)
    # Beyond the last lots the land falls away from the town.
    return np.asarray(land + rolling + 0.028 * np.minimum(away, 58) - 0.05 * np.maximum(away - 58, 0))


def rainfall(units: Units) -> str:
    """A made-up IDF table."""
    unit = units.factor("intensity") / Units().factor("intensity")
    periods = (2, 5, 10, 25, 100)
    rows = [["minutes", *periods]]
    rows += [
        [t, *(round(420 * period**0.19 / (t + 8) ** 0.76 / unit, 2) for period in periods)]
        for t in (5, 10, 15, 30, 60, 120)
    ]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
