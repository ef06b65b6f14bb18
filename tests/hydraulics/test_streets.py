"""Gutters, inlets and roads: against quadrature, their own inverses, and awkward arrays."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from stormgis import InputError
from stormgis.files.choices import Choices
from stormgis.files.setting_values import from_si, to_si
from stormgis.hydraulics.gutters import Gutter
from stormgis.hydraulics.inlets import Inlets
from stormgis.hydraulics.roads import Road
from stormgis.spec.settings import GUTTERS, SETTINGS
from stormgis.spec.units import FOOT, Units

pytestmark = pytest.mark.filterwarnings("error")

NAN = np.nan
STRIP = 0.56 * 8 / 3 * FOOT ** (1 / 3) * 0.01**0.5 / 0.016
# width, depression, back slope
COLUMNS = {"composite": (0.6, 0.05, NAN), "v": (NAN, NAN, 0.25), "circular": (0.3, NAN, NAN)}
BEDS = {
    "uniform": lambda x: 0.02 * x,
    "composite": lambda x: 0.02 * x + 0.05 * min(x / 0.6, 1),
    "parabolic": lambda x: 0.08 * (2 * x / 4 - (x / 4) ** 2) if x < 4 else 0.02 * x,
}


def catalogue(system="si", standard=None, **entries):
    return Choices({"inlet_types": entries}, standard, None).resolve(system)[0].inlet_types


CATALOGUE = catalogue()


def gutters(shapes, size=1):
    shapes = np.repeat(shapes, size)
    rows = [(0.01, 0.02, 0.016, *COLUMNS.get(shape, (NAN, NAN, NAN)), 4.0) for shape in shapes]
    return Gutter(np.array([GUTTERS.index(shape) for shape in shapes], int), *np.reshape(rows, (-1, 7)).T)


def inlets(name, size=1, k=NAN, clogging=0.0, types=CATALOGUE):
    return Inlets.of(types, np.full(size, name, object), np.full(size, k), np.full(size, clogging))


def strips(bed, depth, start, end, power):
    return quad(lambda x: max(depth - bed(x), 0) ** power, start, end, points=[0, 0.6, 4], limit=200)[0]


@pytest.mark.parametrize("shape", BEDS)
@pytest.mark.parametrize("spread", [0.3, 0.6, 2.5, 4.0, 7.0])
def test_a_gutter_is_the_sum_of_its_strips(shape, spread):
    gutter, bed, at = gutters([shape]), BEDS[shape], np.array([spread])
    depth = bed(spread)
    assert gutter.depth(at) == approx(depth)
    assert gutter.area(at) == approx(strips(bed, depth, 0, spread, 1))
    assert gutter.flow(at) == approx(STRIP * strips(bed, depth, 0, spread, 5 / 3), rel=1e-5)
    share = strips(bed, depth, 0, min(0.9, spread), 5 / 3) / strips(bed, depth, 0, spread, 5 / 3)
    assert gutter.frontal(gutter.depth(at), np.array([0.9])) == approx(share, rel=1e-5)


def test_a_grate_narrower_than_the_gutter_takes_its_share_by_area():
    gutter, bed = gutters(["composite"]), BEDS["composite"]
    depth = np.array([bed(2.5)])
    by_area = strips(bed, bed(2.5), 0, 0.4, 1) / strips(bed, bed(2.5), 0, 0.6, 1)
    assert gutter.frontal(depth, np.array([0.4])) == approx(gutter.frontal(depth, np.array([0.6])) * by_area)


def test_every_section_inverts_and_rises_in_one_mixed_array():
    gutter, spread = gutters(GUTTERS, 200), np.tile(np.r_[0, np.geomspace(0.01, 30, 199)], 5)
    assert gutter.spread(gutter.flow(spread)) == approx(spread, rel=1e-6)
    assert gutter.spread_at(gutter.depth(spread)) == approx(spread)
    for values in (gutter.flow(spread), gutter.area(spread), gutter.depth(spread)):
        assert (np.diff(values.reshape(5, -1)) > 0).all()


def test_columns_that_a_shape_does_not_use_are_ignored():
    plain, flow = gutters(GUTTERS), np.full(5, 0.1)
    filled = replace(
        plain, **{k: np.nan_to_num(getattr(plain, k), nan=0.2) for k in ("width", "depression", "back_slope")}
    )
    assert filled.spread(flow) == approx(plain.spread(flow))
    assert Road(filled, 0.15, 0.02).depth(30 * flow) == approx(Road(plain, 0.15, 0.02).depth(30 * flow))
    for method in (inlets("sweeper_10", 5).on_grade, inlets("sweeper_10", 5).pond):
        assert method(filled, flow) == approx(method(plain, flow))


def test_nothing_unknown_level_and_blocked():
    none, gutter, unknown = np.zeros(0), gutters(GUTTERS), np.full(5, NAN)
    empty, some = inlets("curb_5", 0), inlets("sweeper_10", 5)
    for method in (empty.on_grade, empty.pond, empty.swallow):
        assert method(gutters([]), none).shape == Road(gutters([]), 0.15, 0.02).depth(none).shape == (0,)
    for method in (some.on_grade, some.pond, some.swallow):
        assert np.isnan(method(gutter, unknown)).all()
    assert np.isnan([gutter.spread(unknown), gutter.flow(unknown), Road(gutter, 0.15, 0.02).depth(unknown)]).all()
    assert np.isinf(replace(gutter, long_slope=np.zeros(5)).spread(np.ones(5))).all()
    assert np.isinf(gutter.spread_at(inlets("grate_2x2", 5, clogging=1).pond(gutter, np.ones(5)))).all()


@pytest.mark.parametrize("shape", BEDS)
@pytest.mark.parametrize("depth", [0.03, 0.14, 0.4])
def test_a_road_is_the_sum_of_its_strips(shape, depth):
    def bed(x):
        return BEDS[shape](x) if x >= 0 else 0.15 - 0.05 * x

    road, at = Road(gutters([shape]), 0.15, 0.05), np.array([depth])
    assert road.area(at) == approx(2 * strips(bed, depth, -6, 4, 1), rel=1e-5)
    assert road.flow(at) == approx(2 * STRIP * strips(bed, depth, -6, 4, 5 / 3), rel=1e-5)


def test_a_road_inverts_and_begins_as_two_gutters():
    road, depth = Road(gutters(GUTTERS, 200), 0.15, 0.02), np.tile(np.linspace(0, 2, 200), 5)
    flow, low = road.flow(depth), depth < 0.07
    assert road.depth(flow) == approx(depth)
    assert (np.diff(flow.reshape(5, -1)) > 0).all()
    assert flow[low] == approx(2 * road.gutter.flow(road.gutter.spread_at(depth))[low])


@pytest.mark.parametrize("name", CATALOGUE)
def test_every_type_takes_more_of_more_and_inverts(name):
    gutter, flow = gutters(GUTTERS, 60), np.tile(np.r_[0, np.geomspace(1e-5, 3, 59)], 5)
    for clogging in (0, 0.5):
        inlet = inlets(name, 300, k=25, clogging=clogging)
        assert (inlet.works_on_grade | inlet.works_in_sag).all()
        if inlet.works_on_grade[0]:
            taken = inlet.on_grade(gutter, flow)
            assert ((taken >= 0) & (taken <= flow * (1 + 1e-12)) & ((taken > 0) == (flow > 0))).all()
        for street in (gutter, replace(gutter, x_slope=np.full(300, NAN))) * int(inlet.works_in_sag[0]):
            depth = inlet.pond(street, flow)
            assert inlet.swallow(street, depth) == approx(flow, rel=1e-6)
            assert (np.diff(depth.reshape(5, -1)) > 0).all() and not depth[flow == 0].any()


def test_where_each_type_works():
    names = np.array(["nonsense", "rated_grate", "type_e", "slab_top", "tilt_45_2x2", "grate_2x2"], object)
    plain, rated = (Inlets.of(CATALOGUE, names, np.full(6, k), np.zeros(6)) for k in (NAN, 25))
    assert plain.works_on_grade.tolist() == [False, False, False, False, True, True]
    assert rated.works_on_grade.tolist() == [False, True, True, False, True, True]
    assert plain.works_in_sag.tolist() == [False, False, True, True, False, True]
    assert np.isinf(inlets("wide_bar_2x2").size) and np.isinf(inlets("type_e").size)
    assert inlets("type_e", types=catalogue(standard="charlotte")).size < inlets("curb_5").size


def test_the_catalogue_is_extended_entry_by_entry_in_either_units():
    ours = catalogue("us", Ours={"kind": "rated", "grate_k": 20}, curb_5={"opening_height": 4})
    assert ours["curb_5"] == approx({**CATALOGUE["curb_5"], "opening_height": 0.1016})
    assert (inlets("ours", types=ours).grate_k, inlets("ours", k=30, types=ours).grate_k) == (20, 30)
    setting = SETTINGS["inlet_types"]
    again = to_si(setting, from_si(setting, ours, Units()), Units())
    assert all(again[name] == approx(entry) for name, entry in ours.items())


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (3, "not of the form"),
        ({"length": 1}, "'ours' has no kind"),
        ({"kind": "grat"}, "kind of ours.*Did you mean 'grate'"),
        ({"kind": "grate", "lenght": 1}, "Did you mean 'length'"),
        ({"kind": "grate", "length": 600}, "length of ours: 600 is out of range"),
        ({"kind": "grate", "length": 1}, "no grate and no width"),
        ({"kind": "curb", "length": 1}, "does not use length"),
        ({"kind": "curb", "opening_length": 1, "opening_height": 150, "depression": 50}, "no depression_w"),
        ({"kind": "rated", "perimeter": 2}, "no open_area"),
    ],
)
def test_a_bad_entry_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        catalogue(ours=entry)
