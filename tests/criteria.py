"""For each criterion, a small network in which the value that it limits is `x`. All are in SI."""

import math
from typing import NamedTuple

from mains import KPA, junction, main, reservoir
from towns import manning

N = 0.013


class Case(NamedTuple):
    nodes: dict
    pipes: list
    settings: tuple = ()


def pipe(diameter=0.6, slope=0.01, depth=3.0, length=50.0, inflow=1e-3, water=None, head=None, **fields):
    """One pipe, `depth` under the ground from end to end. `water` is the tailwater, from the rim of its head."""
    fall = slope * length
    outfall = {"kind": "outfall", "rim": 100 - fall, "tailwater": None if water is None else 100 + water}
    nodes = {"A": (0, 0, {"rim": 100.0, "inflow": inflow, **(head or {})}), "O": (length, 0, outfall)}
    inverts = {"invert_up": 100 - depth, "invert_dn": 100 - depth - fall}
    return Case(nodes, [("A", "O", {"diameter": 1000 * diameter, "n": N, "material": "pvc", **inverts, **fields})])


def half_full_at(velocity, diameter=0.6, **fields):
    """Half full, a circle runs as fast as when it is full."""
    slope = (velocity * N / (diameter / 4) ** (2 / 3)) ** 2
    return pipe(diameter, slope, inflow=velocity * math.pi * diameter**2 / 8, **fields)


def turn(drop):
    """Two pipes at a right angle."""
    nodes = {"A": (0, 0, {"rim": 100.0, "inflow": 1e-3}), "B": (50, 0, {"rim": 100.0})}
    nodes["O"] = (50, 50, {"kind": "outfall", "rim": 100.0})
    upper = {"diameter": 600, "invert_up": 97.5, "invert_dn": 97.0}
    return Case(nodes, [("A", "B", upper), ("B", "O", {**upper, "invert_up": 97 - drop, "invert_dn": 96.5 - drop})])


def ditch(deep=1.0, side_slope=4.0, material="grass", **fields):
    return pipe(deep, depth=deep, shape="triangular", side_slope=side_slope, material=material, **fields)


def ditch_at(velocity, material):
    """A 4:1 V that runs 0.3 m deep."""
    area, radius = 4 * 0.3**2, 4 * 0.3 / (2 * math.hypot(1, 4))
    return ditch(material=material, slope=(velocity * N / radius ** (2 / 3)) ** 2, inflow=velocity * area)


def culvert(diameter=0.6, **fields):
    return pipe(diameter, length=10.0, entrance="square_headwall", **fields)


def force_main(velocity=1.0, diameter=0.2):
    rate = velocity * math.pi * diameter**2 / 4
    return pipe(diameter, inflow=1e-4, head={"kind": "pump", "pump_rate": rate}, flow_type="force_main")


def siphon(velocity):
    return pipe(0.2, inflow=velocity * math.pi * 0.2**2 / 4, flow_type="siphon")


def cleansed_by(shear):
    """Half full, the hydraulic radius is a quarter of the diameter."""
    slope = shear / (9810 * 0.6 / 4)
    return pipe(slope=slope, inflow=manning(0.3, 0.6, slope, N))._replace(settings=(("cleansing", "tractive"),))


def inlet(inflow=1e-3, length=20.0, **fields):
    street = {"kind": "inlet", "long_slope": 0.02, "x_slope": 0.02, "gutter_n": 0.016, "bypass_to": "none"}
    return pipe(inflow=inflow, length=length, head={**street, "inlet_type": "grate_2x3", **fields})


def spreading(width, x_slope=0.02):
    """HEC-22 eq. 5.2."""
    return inlet(0.376 / 0.016 * x_slope ** (5 / 3) * 0.02**0.5 * width ** (8 / 3), x_slope=x_slope)


def inlets_apart(length):
    nodes = inlet(length=length, bypass_to="B").nodes
    nodes["B"] = (length, 0, {**nodes["A"][2], "bypass_to": "none", "rim": 99.0})
    nodes["O"] = (length + 20, 0, nodes["O"][2])
    return Case(nodes, [("A", "B", {}), ("B", "O", {})])


def sag(inflow, **fields):
    return inlet(inflow, sag=True, long_slope=0.0, **fields)


def street(only, period, road, inflow):
    """A street with a useless pipe under it, and one limit in force."""
    none = {"over_crown": math.inf, "street_depth": math.inf, "clear_width": 0, "max_hazard": 100}
    settings = {**{name: value for name, value in none.items() if name != only}, "major_period": period}
    head = {"x_slope": 0.02, "long_slope": 0.01, "road_class": road}
    return pipe(0.1, inflow=inflow, head=head)._replace(settings=tuple(settings.items()))


def station(static, eye=94.5):
    """For a pump with H = 40 − 3000 Q² that is best at 0.06 m³/s, on a main that loses almost nothing."""
    well = {"kind": "pump", "level_off": 95.0, "pump_level": eye}
    nodes = {"A": (0, 0, well), "O": (10, 0, {"kind": "manhole"})}
    return Case(nodes, [("A", "O", {"diameter": 1000, "invert_up": 94.0, "invert_dn": 94 + static})])


def running_at(share):
    return station(40 - 3000 * (0.06 * share) ** 2)


def water_main(diameter=0.3, length=50.0, pressure=400e3, demand=1e-6, fields=None, **at_end):
    nodes = {"A": reservoir(pressure / 1000 / KPA), "O": junction(length, demand=1000 * demand, **at_end)}
    return Case(nodes, [main("A", "O", 1000 * diameter, **(fields or {}))])


def small_loop(length):
    """Two 50 mm lines side by side, between branches."""
    nodes = {"A": reservoir(40), "O": junction(100, demand=0.001), "P": reservoir(40, 150)}
    lines = [main("A", "O", 50, length=length), main("A", "O", via=[(50, 30)], id="big"), main("O", "P")]
    return Case(nodes, lines)


def valves_apart(length):
    nodes = {"A": reservoir(40), "V": junction(20, kind="valve"), "O": junction(20 + length, demand=0.001)}
    return Case(nodes, [main("A", "V"), main("V", "O")])
