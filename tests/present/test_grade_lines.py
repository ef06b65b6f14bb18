"""A profile calls nothing an HGL that is an EGL."""

import ezdxf
import pytest
import shapely
from networks import layers

import stormgis


def analyzed(folder, method):
    nodes = {"A": (0, 0, {"inflow": 0.5, "rim": 15}), "B": (60, 0, {"rim": 15})}
    nodes["O"] = (120, 0, {"kind": "outfall", "rim": 15, "tailwater": 12})
    pipes = [
        ("A", "B", {"diameter": 600, "invert_up": 10.4, "invert_dn": 10.2}),
        ("B", "O", {"diameter": 600, "invert_up": 10.2, "invert_dn": 10.0}),
    ]
    return stormgis.analyze(**layers(nodes, pipes), loss_method=method, output=folder / "a.gpkg")


@pytest.mark.parametrize("method", ["hec22", "fixed_k"])
def test_the_band_names_what_was_computed(tmp_path, method):
    result = analyzed(tmp_path, method)
    drawing = ezdxf.readfile(stormgis.profile(result.path, output=tmp_path / "a.dxf").path)
    texts = [(round(text.get_placement()[1].y, 2), text.dxf.text) for text in drawing.modelspace().query("TEXT")]
    rows = {name: {words for y, words in texts if y == height} for height, name in texts if "GL " in name}
    pipes, structure = result.pipes.set_index("id"), result.manholes.set_index("id").loc["B"]
    assert f"{pipes.hgl_dn['A-B']:.3f}" in rows["HGL in (m)"] and f"{pipes.hgl_up['B-O']:.3f}" in rows["HGL out (m)"]
    assert f"{structure.egl:.3f}" in rows["Structure EGL (m)"]
    assert (f"{structure.hgl:.3f}" in rows.get("Structure HGL (m)", ())) == (method == "fixed_k")


def test_the_line_of_the_hgl_does_not_rise_to_a_structures_egl(tmp_path):
    lines = analyzed(tmp_path, "hec22").layers["profile_lines"].query("feature == 'A-B'").set_index("kind").geometry
    hgl, egl = (shapely.get_coordinates(lines[kind])[:, 1] for kind in ("hgl", "egl"))
    assert hgl[0] < egl[1] < egl[0]
