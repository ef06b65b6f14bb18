"""The manuals' examples of the rational method, as whole networks.

The manuals read velocities off charts. So that their travel times hold here, each pipe is a large one whose slope
gives the printed velocity at full bore.
"""

import numpy as np
from networks import FEET, METRES, run
from pytest import approx
from street import polygons
from validation import agrees


def printed(value, places):
    return approx(value, abs=0.5 * 10.0**-places)


def analyze(loads, reaches, crs=METRES, **settings):
    """`loads` is {id: (area, C, inlet time)}, and `reaches` is a list of (from, to, length, velocity)."""
    metres, size = (0.3048, 2000 / 25.4) if crs == FEET else (1, 2000)
    floors, pipes = {reaches[-1][1]: 10.0}, []
    for start, end, length, velocity in reversed(reaches):
        floors[start] = floors[end] + length * (velocity * metres * 0.013 / 0.5 ** (2 / 3)) ** 2
        levels = {"invert_up": floors[start], "invert_dn": floors[end]}
        pipes.append((start, end, {"length": length, "diameter": size, "n": 0.013, **levels}))
    nodes = {
        name: (100 * at, 10 * at**2, dict(zip(("area", "runoff_c", "inlet_time"), loads.get(name, ()))))
        for at, name in enumerate(floors)
    }
    nodes[reaches[-1][1]][2]["kind"] = "outfall"
    return run("analyze", nodes, pipes, crs, travel_velocity="full", partial_area=False, **settings)[0]


def table(path, rows):
    path.write_text("minutes,intensity\n" + "".join(f"{minutes},{rain}\n" for minutes, rain in rows.items()))
    return path


def test_charlotte_table_4_5(tmp_path):
    rows = {  # travel time as the next row implies it; then as printed: acres, minutes, in/h, ft³/s
        "I1-M1": (0.5, 2.0, 8, 6.26, 11.3),
        "I2-M1": (0.5, 3.0, 10, 5.84, 15.8),
        "M1-M2": (1.0, 5.0, 10.5, 5.76, 25.9),
        "I3-M2": (0.5, 2.5, 9, 6.04, 13.6),
        "I4-M2": (0.5, 2.5, 9, 6.04, 13.6),
        "M2-M3": (2.0, 10.0, 11.5, 5.60, 50.4),
        "I5-M3": (0.5, 2.0, 8, 6.26, 11.3),
        "I6-M3": (0.5, 2.5, 9, 6.04, 13.6),
        "M3-M4": (1.2, 14.5, 13.5, 5.27, 68.8),
        "I7-M4": (0.5, 2.0, 8, 6.26, 11.3),
        "M4-O": (1.0, 16.5, 14.7, 5.08, 75.4),
    }
    loads = {name[:2]: (row[1], 0.9, row[2]) for name, row in rows.items() if name[0] == "I"}
    reaches = [(*name.split("-"), 300 * row[0], 5) for name, row in rows.items()]
    pipes = analyze(loads, reaches, FEET, idf=table(tmp_path / "idf.csv", {row[2]: row[3] for row in rows.values()}))
    for name, (_, acres, tc, intensity, flow) in rows.items():
        pipe = pipes.loc[name]
        assert (pipe.sum_ca, pipe.tc, pipe.intensity) == approx((0.9 * acres, tc, intensity))
        agrees("Charlotte Table 4-5", f"Flow in {name} (ft³/s)", str(flow), pipe.q_design)


STEEL = {  # ha, C, m, m/s; then as printed: m³/s, and minutes at the lower end
    "1-2": (0.74, 0.35, 90, 1.03, 0.05, 11.47),
    "2-3": (1.10, 0.35, 80, 1.71, 0.12, 12.24),
    "3-4": (1.04, 0.35, 81, 1.58, 0.18, 13.09),
    "4-5": (0.83, 0.35, 93, 1.96, 0.22, 13.88),
    "6-7": (1.06, 0.35, 90, 1.47, 0.07, 11.04),
    "7-8": (0.00, 0.35, 90, 1.47, 0.07, 12.08),
    "8-9": (1.50, 0.35, 75, 2.23, 0.16, 12.64),
    "10-11": (1.80, 0.35, 90, 1.77, 0.13, 10.86),
    "11-12": (0.71, 0.35, 83, 2.32, 0.17, 11.46),
    "12-13": (0.42, 0.35, 81, 1.68, 0.19, 12.26),
    "5-9": (0.43, 0.35, 81, 1.47, 0.24, 14.80),
    "9-13": (0.53, 0.35, 81, 1.41, 0.40, 15.76),
    "13-14": (2.28, 0.35, 150, 2.32, 0.67, 16.85),
    "14-15": (0.55, 0.35, 150, 2.39, 0.69, 17.91),
    "15-16": (2.35, 0.20, 35, 1.99, 0.74, 18.19),
    "16-out": (0.00, 0.20, 150, 1.61, 0.74, 19.77),
}


def test_steel_pipe_table_5_6(tmp_path):
    """Every row is recomputed, since some printed values do not follow from the table's own columns.

    Most printed times stray from length over velocity, by up to 0.04 min. The last three flows are printed as 0.69,
    0.74 and 0.74 m³/s, from 55 and 53 mm/h, where Table 5.5 gives 53.2 and 51.3 log-log (53.7 and 51.8 linearly).
    """
    rain = {5: 105, 10: 72, 15: 57, 20: 48, 25: 42}
    loads = {name.split("-")[0]: (row[0], row[1], 10) for name, row in STEEL.items() if row[0]}
    reaches = [(*name.split("-"), *row[2:4]) for name, row in STEEL.items()]
    pipes = analyze(loads, reaches, idf=table(tmp_path / "idf.csv", rain))

    arriving = {}
    for name, (area, c, length, velocity, flow, minutes) in STEEL.items():
        start, end = name.split("-")
        sums, times, peaks = zip((area * c, 10, 0), *arriving.get(start, ()))
        intensity = np.exp(np.interp(np.log(max(times)), np.log(list(rain)), np.log(list(rain.values()))))
        peak, arrival = max(sum(sums) * intensity / 360, *peaks), max(times) + length / velocity / 60
        arriving.setdefault(end, []).append((sum(sums), arrival, peak))
        pipe = pipes.loc[name]
        assert (pipe.sum_ca, pipe.tc + pipe.travel, pipe.q_design) == approx((sum(sums), arrival, peak))
        right = {"14-15": 0.67, "15-16": 0.72, "16-out": 0.72}.get(name, flow)
        note = f"printed {flow}, from an intensity above Table 5.5's" * (right != flow)
        agrees("Steel pipe Table 5.6", f"Flow in {name} (m³/s)", f"{right:.2f}", pipe.q_design, note)
        if name in ("2-3", "3-4", "4-5", "5-9", "9-13"):
            assert pipe.tc + pipe.travel == printed(minutes, 2)


def test_textbook_single_area():
    """C = 0.35 on 1 ha, at 156 mm/h."""
    pipes = analyze({"A": (1, 0.35, 15)}, [("A", "B", 50, 1)], idf_formula=[156, 0, 0], flow_unit="m3/h")
    assert pipes.q_design["A-B"] == printed(546, 0)


def test_textbook_composite_coefficient():
    surfaces = ((0.3, 0.70, 0.95), (0.5, 0.75, 0.85), (0.2, 0.80, 0.95), (19, 0.13, 0.17))
    for column, expected in ((1, 0.16), (2, 0.21)):
        drawn = polygons(*[(0, 0, 9, 9, {"outlet": "A", "area": row[0], "runoff_c": row[column]}) for row in surfaces])
        _, manholes, _ = run("catchments", {"A": (0, 0, {}), "B": (50, 0, {})}, [("A", "B", {})], catchments=drawn)
        assert manholes.runoff_c["A"] == printed(expected, 2)


def test_textbook_two_inlets():
    """Printed from rounded coefficients, with 7.9 and 8.0 ft³/s at the inlets."""
    loads, rain = {"1": (8, (5 * 0.2 + 3 * 0.3) / 8, 12), "2": (4, 0.4, 8)}, [30, 5, 0.7]
    pipes = analyze(loads, [("1", "2", 180, 3), ("2", "out", 180, 3)], FEET, idf_formula=rain)
    alone = analyze(loads, [("2", "out", 180, 3)], FEET, idf_formula=rain)
    assert pipes.tc["2-out"] == approx(13)
    assert [pipes.intensity["1-2"], alone.intensity["2-out"]] == printed([4.13, 4.98], 2)
    flows = np.array([pipes.q_design["1-2"], alone.q_design["2-out"], pipes.q_design["2-out"]])
    for place, value, flow in zip(("pipe 1", "inlet 2", "pipe 2"), ("7.84", "7.97", "13.88"), flows):
        agrees("Textbook, two inlets", f"Flow in {place} (ft³/s)", value, flow, "printed from rounded C")


BASINS = {"1": (0.7, 0.6, 5), "2": (1.6, 0.5, 12), "3": (1.2, 0.8, 8)}
LINES = ["1-2", "2-3", "3-out"]


def test_textbook_three_lines_flows():
    """Line 3 is printed as 7.41 m³/min, from 13,000 m² for a basin of 12,000."""
    reaches = [("1", "2", 120, 0.76), ("2", "3", 200, 0.83), ("3", "out", 100, 0.98)]
    pipes = analyze(BASINS, reaches, idf_formula=[1200, 45, 1], flow_unit="m3/min").loc[LINES]
    assert pipes.tc.tolist() == printed([5, 12, 16.02], 2)
    assert pipes.intensity.tolist() == printed([24, 21.05, 19.67], 2)
    for line, value, note in zip(LINES, ("1.68", "4.28", "7.15"), ("", "", "printed 7.41, from a wrong area")):
        agrees("Textbook, three storm lines", f"Flow in {line} (m³/min)", value, pipes.q_design[line], note)


def test_textbook_three_lines_sizes():
    places = {"1": (0, 95), "2": (120, 95), "3": (320, 94.2), "out": (420, 93.9)}
    nodes = {
        name: (x, 0, {"rim": rim, **dict(zip(("area", "runoff_c", "inlet_time"), BASINS.get(name, ())))})
        for name, (x, rim) in places.items()
    }
    pipes, _, _ = run(
        "design", nodes, [(*name.split("-"), {}) for name in LINES], idf_formula=[1200, 45, 1], min_cover=1.5,
        diameters=[200, 255, 305, 380, 460, 530], min_diameter=200, min_velocity=0.75, max_velocity=3,
    )  # fmt: skip
    assert pipes.diameter.tolist() == [255, 380, 460]
    assert pipes.invert_up["1-2"] == printed(93.245, 3)


def test_sewer_lectures_question_1():
    """The drain below 900 m of sewer, whose head has a token area to start the clock.

    The printed 2.465 m³/s comes from the intensity rounded to 4.09 cm/h: 21.7 × 40.883 / 360 is 2.464.
    """
    covers = ((14, 0.9), (8, 0.8), (18, 0.15))
    drawn = polygons(*[(0, 0, 9, 9, {"outlet": "B", "area": area, "runoff_c": c}) for area, c in covers])
    nodes = {"A": (0, 0, {"rim": 100, "area": 1e-6}), "B": (900, 0, {"rim": 99.1}), "C": (1000, 0, {"rim": 99})}
    n = 0.25 ** (2 / 3) * 0.001**0.5 / 1.45
    sewer = {"length": 900, "diameter": 1000, "n": n, "invert_up": 98, "invert_dn": 97.1, "locked": True}
    pipes, manholes, _ = run(
        "design", nodes, [("A", "B", sewer), ("B", "C", {"length": 100})], catchments=drawn, inlet_time=3,
        idf_formula=[750, 5, 1], travel_velocity="full", partial_area=False, diameters=list(range(1550, 1561)),
    )  # fmt: skip
    drain = pipes.loc["B-C"]
    assert manholes.runoff_c["B"] == printed(0.5425, 4)
    assert drain.intensity / 10 == printed(4.09, 2)
    assert drain.q_design == printed(2.464, 3)
    assert (drain.diameter, drain.slope) == approx((1556, 0.001))
