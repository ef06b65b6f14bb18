"""A report on a water result that is held in temporary layers."""

from pathlib import Path

from support import TEMPORARY, run


def test_temporary_water_layers_are_reported(town):
    demo = run("demo", {"SYSTEM": "water", "OUTPUT": "demo.gpkg", "OUTPUT_PIPES": TEMPORARY, "OUTPUT_NODES": TEMPORARY})
    run("report", {"PIPES": demo["OUTPUT_PIPES"], "NODES": demo["OUTPUT_NODES"], "OUTPUT": "report.html"})
    page = Path("report.html").read_text("utf-8")
    assert "water supply calculations" in page and "<h2>Fire flow</h2>" in page
    assert all(f"<td>{node['p_peak']:.1f}</td>" in page for node in demo["OUTPUT_NODES"].getFeatures("demand > 0"))
