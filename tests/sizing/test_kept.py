"""Sizes and inverts that are typed into a result, or kept one by one."""

import geopandas as gpd
import numpy as np
import pytest
from networks import FEET, METRES, layers

import stormgis

LAID = ["diameter", "invert_up", "invert_dn"]
BUILT = {"diameter": 600, "invert_up": 17.0, "invert_dn": 16.0}


def line(middle=None, manhole=None, crs=METRES):
    nodes = {name: (100 * at, 0, {"rim": 21.0 - at}) for at, name in enumerate("ABCD")}
    nodes["A"][2]["inflow"] = 0.05
    nodes["B"][2].update(manhole or {})
    return layers(nodes, [("A", "B", {}), ("B", "C", middle or {}), ("C", "D", {})], crs)


def first(*args, **fields):
    return stormgis.design(**line(*args, **fields), profiles=False)


def again(result, job=stormgis.design, manhole=None, settings=None, **typed):
    """A job on a result, with values typed into its middle pipe and into manhole B."""
    pipes, manholes = result.pipes.copy(), result.manholes.copy()
    for frame, values in ((pipes, typed), (manholes, manhole or {})):
        for name, value in values.items():
            frame.loc[1, name] = value
    return job(pipes=pipes, manholes=manholes, profiles=False, **(settings or {}))


def middle(result):
    return result.pipes.loc[1, LAID].tolist()


def said(result, code):
    return result.issues.message[result.issues.code == code].tolist()


@pytest.mark.parametrize("objective", ["rules", "cost"])
def test_a_typed_size_is_kept_through_any_jobs_and_its_inverts_are_designed(objective):
    settings = {"objective": objective}
    result = again(first(), diameter=600, settings=settings)
    for job in (stormgis.design, stormgis.analyze, stormgis.levels):
        result = again(again(result, job), settings=settings)
        assert middle(result) == pytest.approx([600, 20 - 1.6, 19 - 1.6])
    assert result.pipes.diameter.tolist() == [300, 600, 600]
    assert "kept its size" in said(result, "typed_kept")[0]
    assert middle(again(result, diameter=np.nan)) == pytest.approx(middle(first()))


def test_a_typed_size_is_kept_in_a_file_in_feet(tmp_path):
    paths = [tmp_path / f"{number}.gpkg" for number in range(3)]
    stormgis.design(**line(crs=FEET), output=paths[0], profiles=False)
    pipes = gpd.read_file(paths[0], layer="pipes")
    pipes.loc[1, "diameter"] = 21
    pipes.to_file(paths[0], layer="pipes")
    for source, output in zip(paths, paths[1:]):
        assert stormgis.design(source, output=output).pipes.diameter.tolist() == [12, 21, 21]


@pytest.mark.parametrize(("name", "value"), [("invert_up", 18.2), ("invert_dn", 17.0)])
def test_one_typed_invert_is_kept_and_the_size_still_follows_the_flow(name, value):
    result = again(again(first(), **{name: value}))
    assert (result.pipes[name][1], result.pipes.diameter[1]) == (value, 300)
    wetter = again(result, manhole={"inflow": 0.2})
    assert wetter.pipes[name][1] == value
    assert wetter.pipes.diameter[1] > 300
    assert set(wetter.pipes.status) == {"ok"}
    assert middle(again(result, **{name: np.nan})) == pytest.approx(middle(first()))


def test_a_typed_size_that_is_too_small_for_typed_inverts_fails():
    result = again(first(manhole={"inflow": 0.2}), diameter=300, invert_up=18.4, invert_dn=17.5)
    assert middle(result) == [300, 18.4, 17.5]
    assert "capacity" in result.pipes["flags"][1]


def test_an_invert_typed_into_a_results_manhole_is_met():
    result = again(again(first(), manhole={"invert": 18.0}))
    assert result.pipes.invert_up[1] == result.manholes.invert[1] == 18.0
    assert middle(again(result, manhole={"invert": np.nan})) == pytest.approx(middle(first()))


def test_a_typed_span_keeps_the_size_of_a_box():
    result = again(again(first({"shape": "box"}), width=900))
    assert result.pipes.loc[1, ["diameter", "width"]].tolist() == [300, 900]


@pytest.mark.parametrize(
    ("keep", "kept"),
    [("size", ["diameter"]), ("inverts", LAID[1:]), ("invert_up", ["invert_up"]), ("invert_dn", ["invert_dn"])],
)
def test_keep_fixes_only_what_it_names_until_it_is_cleared(keep, kept):
    result = first({**BUILT, "keep": keep})
    for run in (result, again(result)):
        assert [name for name in LAID if run.pipes[name][1] == BUILT[name]] == kept
    assert middle(again(result, keep=None)) == pytest.approx(middle(first()))


def test_an_unlocked_pipe_is_designed_again_but_for_what_is_typed_as_it_is_unlocked():
    locked = first({**BUILT, "locked": True})
    assert middle(again(locked, locked=False)) == pytest.approx(middle(first()))
    assert middle(again(again(locked, stormgis.analyze), locked=False, diameter=450)) == pytest.approx(
        [450, 18.55, 17.55]
    )
    typed_and_locked = again(first(), diameter=450, locked=True)
    assert middle(again(typed_and_locked, locked=False)) == pytest.approx(middle(first()))


def test_as_built_values_are_replaced_and_the_result_says_so():
    direct = first(BUILT, {"invert": 17.0})
    for result in (direct, again(stormgis.analyze(**line(BUILT, {"invert": 17.0})))):
        assert middle(result) == pytest.approx(middle(first()))
        assert result.manholes.invert[1] == pytest.approx(result.pipes.invert_up[1])
        assert "its size of 600 mm with 300 mm" in said(result, "size_replaced")[0]
        assert len(said(result, "invert_replaced")) == 2
        assert set(result.pipes.status) == {"ok"}
    assert not said(again(direct), "size_replaced")


def test_renewal_leaves_a_kept_size():
    built = {"diameter": 300, "invert_up": 18.0, "invert_dn": 17.9}
    for keep, grows in ((None, True), ("size", False)):
        frames = line({**built, "keep": keep}, {"inflow": 0.1})
        assert (stormgis.design(**frames, renewal="surcharge", profiles=False).pipes.diameter[1] > 300) == grows
