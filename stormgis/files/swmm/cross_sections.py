"""SWMM's cross-sections as our shapes. One that we lack gets a stand-in of the same height and full area."""

from __future__ import annotations

import math

import numpy as np

from ...spec.units import INCH
from ..imported import Feature
from .parsing import Model, Row

# Rise and span in inches for each size code, and full area over height squared, as SWMM 5.2 reports them.
_ELLIPSES = (
    "14x23 19x30 22x34 24x38 27x42 29x45 32x49 34x53 38x60 43x68 48x76 53x83 58x91 63x98 68x106 72x113 77x121 82x128 "
    "87x136 92x143 97x151 106x166 116x180"
)
_ARCHES = (
    "11x18 13.5x22 15.5x26 18x28.5 22.5x36.25 26.625x43.75 31.3125x51.125 36x58.5 40x65 45x73 54x88 62x102 72x115 "
    "77.5x122 87.125x138 96.875x154 106.5x168.75 13x17 15x21 18x24 20x28 24x35 29x42 33x49 38x57 43x64 47x71 52x77 "
    "57x83 31x40 36x46 41x53 46x60 51x66 55x73 59x81 63x87 67x95 71x103 75x112 79x117 83x128 87x137 91x142 55x73 "
    "57x76 59x81 61x84 63x87 65x92 67x95 69x98 71x103 73x106 75x112 77x114 79x117 81x123 83x128 85x131 87x137 89x139 "
    "91x142 93x148 95x150 97x152 100x154 101x161 103x167 105x169 107x171 109x178 111x184 113x186 115x188 118x190 "
    "119x197 121x199 112x159 114x162 116x168 118x170 120x173 122x179 124x184 126x187 128x190 130x195 132x198 134x204 "
    "136x206 138x209 140x215 142x217 144x223 146x225 148x231 150x234 152x236 154x239 156x245 158x247"
)
_AREAS = {
    "HORSESHOE": 0.8293, "GOTHIC": 0.6554, "CATENARY": 0.7028, "SEMIELLIPTICAL": 0.785, "BASKETHANDLE": 0.7862,
    "SEMICIRCULAR": 1.2697,
}  # fmt: skip
_ENTRANCES = {
    1: "square_headwall", 2: "groove_headwall", 3: "groove_projecting", 4: "metal_headwall", 5: "metal_mitered",
    6: "metal_projecting", 7: "beveled", 9: "box_flared", 10: "box_headwall", 11: "box_parallel",
}  # fmt: skip


class Sections:
    def __init__(self, model: Model) -> None:
        self.model, self.transects = model, _transects(model)

    def of(self, link: Row) -> Feature:
        """A link's section, in SI. It has `stands_for` unless the shape is ours."""
        row = self.model.named("XSECTIONS", link, 0)[-1]
        shape = row.key(1, "shape")
        exact = self._exact(shape, row)
        section = exact or {**self._stand_in(shape, row), "stands_for": f"{shape} section"}
        section.update({name: section[name] * self.model.length for name in ("diameter", "width") if name in section})
        code = 0
        if link.section == "CONDUITS" and shape not in ("IRREGULAR", "STREET"):
            section["barrels"], code = row.number(6, "barrels", 1) or 1, int(row.number(7, "culvert code", 0))
            section["entrance"] = _ENTRANCES.get(code)
        row.represented = bool(exact) and link.section == "CONDUITS" and (not code or code in _ENTRANCES)
        return section

    def _exact(self, shape: str, row: Row) -> Feature | None:
        if shape in ("CIRCULAR", "EGG"):
            return {"shape": shape.lower(), "diameter": _size(row, 2, "height")}
        if shape in ("HORIZ_ELLIPSE", "VERT_ELLIPSE", "ARCH"):
            rise, span = self._rise_and_span(shape, row)
            return {"shape": "arch" if shape == "ARCH" else "elliptical", "diameter": rise, "width": span}
        if shape in ("RECT_CLOSED", "RECT_OPEN"):
            ours = "box" if shape == "RECT_CLOSED" else "rectangular"
            return {"shape": ours, "diameter": _size(row, 2, "height"), "width": _size(row, 3, "width")}
        if shape == "TRIANGULAR":
            depth = _size(row, 2, "height")
            side = _size(row, 3, "top width") / depth / 2
            return _channel(depth, 0, side, side)
        if shape == "TRAPEZOIDAL":
            sides = row.number(4, "left slope"), row.number(5, "right slope")
            return _channel(_size(row, 2, "height"), row.number(3, "bed width"), *sides)
        return None

    def _rise_and_span(self, shape: str, row: Row) -> tuple[float, float]:
        rise, span = row.number(2, "height"), row.number(3, "width", 0)
        code = int(row.number(4, "size code", 0) if span else rise)
        if span and code <= 0:
            return _size(row, 2, "height"), span
        sizes = (_ARCHES if shape == "ARCH" else _ELLIPSES).split()
        if not 1 <= code <= len(sizes):
            raise row.fault(f"has the size code {code}", f"Give one from 1 to {len(sizes)}, or a height and a width.")
        rise, span = (float(inches) * INCH / self.model.length for inches in sizes[code - 1].split("x"))
        return (span, rise) if shape == "VERT_ELLIPSE" else (rise, span)

    def _stand_in(self, shape: str, row: Row) -> Feature:
        if shape == "DUMMY":
            return {}
        if shape == "STREET":
            return _street(self.model.named("STREETS", row, 2)[0])
        if shape == "IRREGULAR":
            if row.key(2, "transect") not in self.transects:
                raise row.fault(f"needs {row.words[2]} in [TRANSECTS], which is not there")
            start, n, values = self.transects[row.key(2)]
            stations = np.array(values[1::2]) * (start.number(8, "width factor", 0) or 1)
            return _surveyed(start, stations.tolist(), values[::2], n)
        height = _size(row, 2, "height")
        if shape == "FORCE_MAIN":
            by_c = self.model.option("FORCE_MAIN_EQUATION", ("H-W", "D-W")) == "H-W"
            return {"shape": "circular", "diameter": height, "hw_c": row.number(3, "roughness") if by_c else None}
        if shape in ("PARABOLIC", "POWER"):
            top, power = _size(row, 3, "top width"), 2 if shape == "PARABOLIC" else _size(row, 4, "exponent")
            return _open(height, height * top * power / (power + 1), top)
        if shape == "FILLED_CIRCULAR":
            if not 0 <= (silt := row.number(3, "sediment depth")) < height:
                raise row.fault("is filled to its crown", "Give less sediment.")
            return {**_closed(height - silt, math.pi * height**2 / 4 - _segment(height / 2, silt)), "silt": silt}
        return _closed(height, self._area(shape, row, height))

    def _area(self, shape: str, row: Row, height: float) -> float:
        if shape in _AREAS:
            return _AREAS[shape] * height**2
        if shape == "CUSTOM":
            depths, widths = self.model.curve(row, 3)
            at = np.linspace(0.0005, 0.9995, 1000)
            return float(np.interp(at, [0, *depths], [0, *widths]).mean()) * height**2
        if shape not in ("RECT_TRIANGULAR", "RECT_ROUND", "MODBASKETHANDLE"):
            raise row.fault(f"has the shape {row.words[1][:40]!r}, which SWMM 5.2 does not know")
        width, third = _size(row, 3, "width"), row.number(4, "third dimension")
        if shape == "RECT_TRIANGULAR":
            return width * (height - third / 2)
        radius = max(third, width / 2)
        rise = radius - math.sqrt(radius**2 - width**2 / 4)
        return width * (height - rise) + _segment(radius, rise)


def _size(row: Row, place: int, what: str) -> float:
    if (value := row.number(place, what)) <= 0:
        raise row.fault(f"has a {what} of {value:g}", "Give one above zero.")
    return value


def _segment(radius: float, rise: float) -> float:
    angle = math.acos(1 - rise / radius)
    return radius**2 * (angle - math.sin(angle) * math.cos(angle))


def _channel(depth: float, bed: float, left: float, right: float) -> Feature:
    if not left and not right:
        return {"shape": "rectangular", "diameter": depth, "width": bed}
    near, far = (left, right) if left else (right, left)
    sides = {"diameter": depth, "side_slope": near, "far_slope": None if far == near else far}
    return {"shape": "trapezoidal", "width": bed, **sides} if bed else {"shape": "triangular", **sides}


def _closed(height: float, area: float) -> Feature:
    return {"shape": "elliptical", "diameter": height, "width": 4 * area / (math.pi * height)}


def _open(depth: float, area: float, top: float) -> Feature:
    """The trapezoid that also has this top width, or else a triangle."""
    bed = 2 * area / depth - top
    if bed <= 0.01 * top:
        bed = 0.0
    side = max(round((area / depth - bed) / depth, 9), 0)
    return _channel(depth, bed, side, side)


def _surveyed(row: Row, stations: list[float], levels: list[float], n: float) -> Feature:
    """Walls rise from both ends to the highest point."""
    if len(stations) < 2 or len(stations) != len(levels) or max(levels) == min(levels) or stations[-1] <= stations[0]:
        raise row.fault("has too few points to hold water")
    depths = max(levels) - np.array(levels)
    area = float((np.diff(stations) * (depths[1:] + depths[:-1])).sum() / 2)
    return {**_open(float(depths.max()), area, stations[-1] - stations[0]), "n": n}


def _street(row: Row) -> Feature:
    crown, curb, fall = _size(row, 1, "width"), _size(row, 2, "curb height"), row.number(3, "cross slope") / 100
    dip, gutter, back = row.number(5, "depression", 0), row.number(6, "gutter", 0), row.number(8, "backing", 0)
    stations = [-back, 0, 0, gutter, crown]
    levels = [curb + dip + back * row.number(9, "back slope", 0) / 100, curb + dip, 0]
    levels += [dip + gutter * fall, dip + crown * fall]
    if row.number(7, "sides", 2) == 2:
        stations, levels = stations + [2 * crown - x for x in stations[::-1]], levels + levels[::-1]
    return _surveyed(row, stations, levels, row.number(4, "roughness"))


def _transects(model: Model) -> dict[str, tuple[Row, float, list[float]]]:
    """Each one's X1 row, the n of its main channel, and its levels and stations in turn."""
    found: dict[str, tuple[Row, float, list[float]]] = {}
    n = math.nan
    values: list[float] = []
    for row in model.sections["TRANSECTS"]:
        if row.key(0) == "NC":
            n = row.number(3, "channel roughness") or n
        elif row.key(0) == "X1":
            found[row.key(1)] = (row, n, values := [])
        else:
            values += row.numbers(1, "point")
    return found
