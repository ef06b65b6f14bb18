"""The steel pipe chapter's Table 5.8."""

import pytest
from networks import layers, run
from validation import agrees

import stormgis

# From, to, and the length and helical size of Table 5.6; then the size that Table 5.8 prints for n = 0.012.
TABLE = [
    ("1", "2", 90, 200, 200), ("2", "3", 80, 300, 300), ("3", "4", 81, 400, 400), ("4", "5", 93, 400, 400),
    ("6", "7", 90, 200, 200), ("7", "8", 90, 200, 200), ("8", "9", 75, 300, 300), ("10", "11", 90, 300, 300),
    ("11", "12", 83, 300, 300), ("12", "13", 81, 400, 400), ("5", "9", 81, 500, 500), ("9", "13", 81, 600, 600),
    ("13", "14", 150, 600, 600), ("14", "15", 150, 600, 600), ("15", "16", 35, 700, 700), ("16", "17", 150, 800, 800),
]  # fmt: skip
SIZES = [200, 250, 300, 400, 500, 600, 700, 800, 900]  # of Table 5.3
SMOOTH = {"materials": {"smooth": {"n": 0.012}}, "other_material": "smooth", "diameters": SIZES, "min_diameter": 200}


def loss(size, n, length, factor=124.6):
    """The chapter's expression, with the g that its factor of 13 drops."""
    return ((size / 1000) ** (4 / 3) + factor * n**2 * length) / (size / 1000) ** (16 / 3)


def test_table_5_8():
    nodes = {str(number): (60 * number, 7 * number**2, {"rim": 60 - number}) for number in range(1, 18)}
    links = [
        (a, b, {"length": length, "diameter": size, "invert_up": 57 - int(a), "invert_dn": 57 - int(b)})
        for a, b, length, size, _ in TABLE
    ]
    pipes = run("analyze", nodes, links, material="helical_steel", **SMOOTH)[0]
    for (a, b, length, size, printed), pipe in zip(TABLE, pipes.itertuples()):
        assert printed == min(d for d in SIZES if loss(d, 0.012, 90, 13) <= loss(size, pipe.n, 90, 13))
        right = min(d for d in SIZES if loss(d, 0.012, length) <= loss(size, pipe.n, length))
        assert right == (700 if printed == 800 else printed)
        note = "" if right == printed else "printed as 800, by the formula that drops g"
        agrees("Steel pipe Table 5.8", f"Size of {a}-{b} at n = 0.012 (mm)", str(right), pipe.other_size, note)


NODES = {"A": (0, 0, {"rim": 10, "inflow": 0.3}), "B": (90, 0, {"rim": 9})}


def test_a_design_gives_the_sizes_in_a_rougher_material_and_the_report_shows_them(tmp_path):
    result = stormgis.design(**layers(NODES, [("A", "B", {})]), other_material="CMP", output=tmp_path / "d.gpkg")
    assert loss(525, 0.024, 90) > loss(450, 0.013, 90) > loss(600, 0.024, 90)
    assert result.pipes.loc[0, ["diameter", "other_size", "other_n"]].tolist() == [450, 600, 0.024]
    stormgis.report(tmp_path / "d.gpkg", output=tmp_path / "r.html")
    assert "Equivalent sizes in another material" in (tmp_path / "r.html").read_text("utf-8")


def test_no_size_and_no_such_material_are_reported():
    issues = run("design", NODES, [("A", "B", {})], other_material="corrugated_steel", diameters=[300, 450])[2]
    assert issues.feature[issues.code == "no_equivalent"].tolist() == ["A-B"]
    with pytest.raises(stormgis.InputError, match="other_material: 'concret' is not in the materials table"):
        run("design", NODES, [("A", "B", {})], other_material="concret")
