"""The styles as XML, and in real QGIS."""

import json
import os
import re
import subprocess
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely.affinity

from stormgis.present.styles import other_styles, style
from stormgis.spec.fields import LAYERS
from stormgis.spec.units import FOOT, Units

QGIS_PYTHON = "/usr/bin/python3"
ODD_ID = "<b>A&'1\"</b>"
TYPES = {"real": "double", "integer": "integer", "text": "string", "switch": "boolean", "maybe": "boolean"}
# Each CRS with the metres in its unit.
MAPS = {"EPSG:32631": 1.0, "EPSG:2264": FOOT, "EPSG:4326": 111_000.0}
SHAPES = {
    "point": shapely.Point(0, 0),
    "line": shapely.LineString([(-40, 0), (40, 0)]),
    "polygon": shapely.box(-30, -30, 30, 30),
    "table": shapely.Point(0, 0),  # a stand-in: its style holds only aliases
}
SAMPLES = {
    "pipes": {"id": ODD_ID, "diameter": 450, "slope": 0.005, "q_design": -0.12345, "status": "fail"},
    "manholes": {"id": ODD_ID, "kind": "inlet", "rim": 12.345678, "status": "warning"},
    "mains": {"id": ODD_ID, "kind": "pump", "diameter": 150, "flow": -12.345, "velocity": 0.7, "status": "fail"},
    "nodes": {"id": ODD_ID, "kind": "hydrant", "pressure": 70.4, "q_fire": 63.21, "status": "fail", "closed": True},
    "storage": {"item": "fire"},
    "grade_lines": {"kind": "peak"},
    "catchments": {"area": 0.5, "runoff_c": 0.65},
    "flow_paths": {"length": 80.0, "slope": 0.02, "inlet_time": 6.54},
    "bypass": {"q_bypass": 0.0123},
    "new_inlets": {"inlet_type": "curb"},
    "overland": {"q_street": 0.5, "depth": 0.12, "status": "fail"},
    "ponds": {"id": "L1", "depth": 0.4},
    "overflows": {"pond": "L1"},
    "duty_points": {"pump": "PS"},
    "high_points": {"level": 12.5},
    "crossings": {"utility": "W1", "passes": "under", "gap": 0.3, "status": "ok"},
    "profile_lines": {"kind": "hgl"},
    "profile_points": {"kind": "manhole", "label": f"{ODD_ID}\nRim 12.00"},
    "bill": {"item": "pipe"},
    "issues": {"severity": "error", "code": "min_cover"},
}


def names(layer):
    return [field.name for field in LAYERS[layer].fields]


def expressions(qml):
    places = (
        (".//*[@name='expression']", "value"),
        (".//text-style", "fieldName"),
        (".//rule", "filter"),
        (".//renderer-v2", "attr"),
    )
    root = ElementTree.fromstring(qml)
    return sorted({node.get(name) for path, name in places for node in root.findall(path) if node.get(name)})


@pytest.mark.parametrize("layer", LAYERS)
def test_a_style_names_only_the_columns_that_were_written(layer):
    columns = names(layer)[::2]
    qml = style(layer, Units(), [*columns, "<theirs>"])
    assert [alias.get("field") for alias in ElementTree.fromstring(qml).iter("alias")] == columns
    assert set(re.findall(r'"(\w+)"', " ".join(expressions(qml)))) <= set(columns)


def case(layer, crs, columns, across):
    """A sample feature in the middle of a view `across` metres wide, and one with no values beside it."""
    shape, size = SHAPES[LAYERS[layer].geometry], 1 / MAPS[crs]
    qml = style(layer, Units("us" if MAPS[crs] == FOOT else "si"), columns)
    return {
        "qml": qml,
        "expressions": expressions(qml),
        "crs": crs,
        "geometry": shape.geom_type,
        "fields": {field.name: TYPES[field.kind] for field in LAYERS[layer].fields if field.name in columns},
        "features": [
            (SAMPLES[layer], shapely.affinity.affine_transform(shape, [size, 0, 0, size, 0, 0]).wkt),
            ({}, shapely.affinity.affine_transform(shape, [size, 0, 0, size, 0, 70 * size]).wkt),
        ],
        "extent": [side * across * size / 2 for side in (-1, -1, 1, 1)],
    }


@pytest.fixture(scope="module")
def in_qgis(tmp_path_factory):
    """What QGIS made of each layer's style: close up in each CRS, from afar, and with no columns."""
    profile = str(tmp_path_factory.mktemp("qgis"))
    env = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": profile}
    probe = [QGIS_PYTHON, "-c", "import qgis"]
    if not Path(QGIS_PYTHON).exists() or subprocess.run(probe, env=env, capture_output=True).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("QGIS is not installed")
    cases = {(layer, crs): case(layer, crs, names(layer), 120) for layer, crs in product(LAYERS, MAPS)}
    for layer in LAYERS:
        cases[layer, "afar"] = case(layer, "EPSG:32631", names(layer), 20_000)
        cases[layer, "bare"] = case(layer, "EPSG:32631", [], 120)
    command = [QGIS_PYTHON, Path(__file__).with_name("load_in_qgis.py")]
    given = json.dumps(list(cases.values()))
    done = subprocess.run(command, input=given, env=env, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return dict(zip(cases, json.loads(done.stdout)))


def test_qgis_loads_every_style_and_evaluates_every_expression(in_qgis):
    for key, seen in in_qgis.items():
        assert (seen["loaded"], seen["errors"], seen["plain"]) == (True, [], True), key


@pytest.mark.parametrize(
    ("layer", "renderer", "drawn"),
    [
        ("pipes", "categorizedSymbol", [["Fails"], ["No status yet"]]),
        ("manholes", "RuleRenderer", [["Inlet", "Warning or unchecked"], ["Manhole"]]),
        ("mains", "RuleRenderer", [["Fails", "Pump"], ["No status yet"]]),
        ("nodes", "RuleRenderer", [["Under 150 kPa", "Hydrant", "Closed", "Fails"], ["No pressure known"]]),
        ("grade_lines", "categorizedSymbol", [["Grade line, peak hour"], []]),
        ("issues", "categorizedSymbol", [["Error"], ["Note"]]),
        ("profile_lines", "categorizedSymbol", [["Hydraulic grade line"], []]),
    ],
)
def test_a_feature_is_drawn_in_its_class_even_with_no_values(in_qgis, layer, renderer, drawn):
    seen = in_qgis[layer, "EPSG:32631"]
    assert (seen["renderer"], seen["drawn"]) == (renderer, drawn)


@pytest.mark.parametrize("crs", MAPS)
def test_labels_are_shown_close_up_in_any_crs(in_qgis, crs):
    size, flow, area = ("in", "ft³/s", "acre") if MAPS[crs] == FOOT else ("mm", "m³/s", "ha")
    length, pressure = ("ft", "psi") if MAPS[crs] == FOOT else ("m", "kPa")
    assert {layer: in_qgis[layer, crs]["labels"] for layer in LAYERS} == {
        "pipes": [f"{ODD_ID} · 450 {size}\n0.5% · 0.123 {flow}"],
        "manholes": [f"{ODD_ID}\nRim 12.35"],
        "mains": [f"{ODD_ID} · 150 {size}\n12.3 {flow} · 0.7 {length}/s"],
        "nodes": [f"{ODD_ID}\n70 {pressure}\nFire 63.2 {flow}"],
        "storage": [],
        "grade_lines": [],
        "catchments": [f"0.5 {area}\nC 0.65"],
        "flow_paths": [f"80 {length} · 2% · 6.5 min"],
        "bypass": [f"0.0123 {flow}"],
        "new_inlets": ["curb"],
        "overland": [f"0.5 {flow} · 0.12 {length}"],
        "ponds": [f"L1\n0.4 {length} deep"],
        "overflows": [],
        "duty_points": [],
        "high_points": [f"12.5 {length}"],
        "crossings": [f"W1\nunder 0.3 {length}"],
        "bill": [],
        "profile_lines": [],
        "profile_points": [f"{ODD_ID}\nRim 12.00"],
        "issues": ["min cover"],
    }


def test_pressures_are_classed_in_the_users_units(in_qgis):
    assert in_qgis["nodes", "EPSG:2264"]["drawn"][0][0] == "60 to 80 psi"


def test_labels_are_hidden_from_afar(in_qgis):
    assert not any(in_qgis[layer, "afar"]["labels"] for layer in LAYERS)


def test_aliases_carry_the_users_units(in_qgis):
    assert in_qgis["pipes", "EPSG:32631"]["aliases"]["diameter"] == "Diameter (mm)"
    assert in_qgis["pipes", "EPSG:2264"]["aliases"]["q_design"] == "Design flow (ft³/s)"


def test_other_styles_need_their_values_and_have_the_users_units():
    def legends(layer, units, filled):
        styles = other_styles(layer, units, names(layer), filled)
        return {
            name: [rule.get("label") for rule in ElementTree.fromstring(qml).findall("renderer-v2//rule")]
            for name, qml in styles.items()
        }

    assert legends("pipes", Units("us"), {"cover", "q_full"}) == {
        "Cover": ["Under 0 ft", "0 to 3 ft", "3 to 6 ft", "6 to 10 ft", "10 ft or more", "No value"]
    }
    # 15 L/s is 54 m³/h.
    for units, first in ((Units("us", "gpm"), "250 gpm"), (Units("si", "m3/h"), "54 m³/h")):
        assert legends("nodes", units, {"q_fire"})["Fire flow available"][0] == f"Under {first}"
