"""A conflict names its cause."""

import pytest
from networks import run


def conflicts(code, size, outfall, **settings):
    nodes = {name: (100 * at, 0, {"rim": 20 - 0.5 * at}) for at, name in enumerate("ABC")}
    nodes["A"][2]["inflow"], nodes["O"] = 0.2, (300, 0, {"kind": "outfall", "rim": 18.5, **outfall})
    pipes = [("A", "B", {}), ("B", "C", {"diameter": size, "keep": "size"} if size else {}), ("C", "O", {})]
    issues = run("design", nodes, pipes, **settings)[2]
    return " ".join(issues.message[issues.code == code])


@pytest.mark.parametrize(
    "code, outfall, settings", [("level_conflict", {"invert": 16}, {}), ("depth_conflict", {}, {"max_depth": 4})]
)
def test_a_kept_size_that_needs_too_much_fall_is_named(code, outfall, settings):
    """By Manning, 0.2 m³/s fills 300 mm at 4.28%."""
    assert "the kept size of pipe B-C, which needs a slope of 4.28%" in conflicts(code, 300, outfall, **settings)
    assert not conflicts(code, None, outfall, **settings)


def test_an_ample_kept_size_is_not_blamed():
    message = conflicts("level_conflict", 600, {"invert": 18.4})
    assert "the cover" in message and "kept size" not in message
