"""Bypass, sags, slopes and ponds, on streets and hollows whose answers are known."""

import numpy as np
import pytest
import shapely
from affine import Affine
from pytest import approx
from scipy import ndimage

from stormgis.terrain import grids
from stormgis.terrain.overland import Overland
from stormgis.terrain.town import Town

MIDDLE = 100.0


def section(t, half=4.0, cross=0.02):
    """A crown at t = 0, curbs 0.15 m high, and verges that rise at 4%."""
    return np.where(np.abs(t) < half, cross * (half - np.abs(t)), 0.15 + 0.04 * (np.abs(t) - half))


def grade(s):
    return 0.02 * s


def dip(s):
    """It falls to a sag at s = 0, rises 0.3 m to a crest at s = -30, and falls again."""
    return np.where(s > -30, 0.01 * np.abs(s), 0.3 + 0.02 * (s + 30))


def placed(points, degrees=0):
    """Distances along and across a street through the middle, as x and y."""
    turned = (np.array(points, float) @ [1, 1j]) * np.exp(1j * np.radians(degrees))
    return np.column_stack([turned.real, turned.imag]) + MIDDLE


@pytest.fixture
def street(surface):
    def street(profile, degrees=0, cell=0.5, noise=0.0, **shape):
        def height(x, y):
            turned = (x - MIDDLE + 1j * (y - MIDDLE)) * np.exp(-1j * np.radians(degrees))
            rough = np.random.default_rng(1).normal(0, noise, x.shape)
            return 50 + profile(turned.real) + section(turned.imag, **shape) + rough

        return surface(height, int(200 / cell), int(200 / cell), Affine(cell, 0, 0, 0, -cell, 200))

    return street


def survey(dem, xy, stops=None, radius=3.0, **options):
    """Survey, and check what must hold of any ground."""
    xy = np.array(xy, float)
    stops = np.ones(len(xy), bool) if stops is None else np.array(stops, bool)
    ground = Overland(dem, xy, stops, radius=radius, **options)
    linked, end = ground.next >= 0, np.append(ground.next, -1)
    for _ in range(len(xy).bit_length()):
        end = end[end]
    assert (end == -1).all()
    assert stops[ground.next[linked]].all()
    assert shapely.get_coordinates(shapely.get_point(ground.route[ground.on_dem], 0)) == approx(xy[ground.on_dem])
    assert shapely.get_coordinates(shapely.get_point(ground.route[linked], -1)) == approx(xy[ground.next[linked]])
    assert np.isnan(ground.spill[~ground.sag]).all()
    return ground


@pytest.mark.parametrize("degrees", [0, 17, 45, 118])
@pytest.mark.parametrize(("cell", "noise"), [(0.5, 0), (1, 0), (0.5, 0.01)])
def test_bypass_keeps_to_its_gutter_and_the_slopes_are_the_pavements(street, degrees, cell, noise):
    points = [(60, 3.7), (30, -3.7), (0, 4.8), (-30, -2.8), (-60, 3.7)]
    ground = survey(street(grade, degrees, cell, noise), placed(points, degrees))
    assert ground.next.tolist() == [2, 3, 4, -1, -1]
    assert shapely.length(ground.route[:3]) == approx(60, rel=0.03)
    assert not ground.sag.any()
    assert ground.long_slope == approx(0.02, rel=0.06)
    assert ground.x_slope == approx(0.02, rel=0.2 if noise else 0.03)
    assert not len(ground.ponds(0.1).spill)


@pytest.mark.parametrize("options", [{"radius": 9}, {"town": "streets"}])
def test_a_crown_parts_water_from_an_inlet_in_reach(street, options):
    if "town" in options:
        options = {"town": Town(streets=np.array([shapely.LineString(placed([(-99, 0), (99, 0)]))]), street_width=8)}
    xy = placed([(60, 3.7), (0, -4.6), (-60, 3.7)])
    assert survey(street(grade), xy, **options).next[0] == 2


def test_an_inlet_reaches_across_a_street_whose_crown_is_not_shown(surface):
    dem, xy = surface(lambda x, y: 0.02 * x, 200, 200), placed([(60, 3.5), (0, -3.5)])
    town = Town(streets=np.array([shapely.LineString(placed([(-99, 0), (99, 0)]))]), street_width=8)
    assert survey(dem, xy).next[0] == -1
    ground = survey(dem, xy, town=town)
    assert ground.next[0] == 1
    assert ground.long_slope == approx(0.02)
    assert np.isnan(ground.x_slope).all()


@pytest.mark.parametrize("degrees", [0, 30])
@pytest.mark.parametrize("sunk", [False, True])
def test_flanking_inlets_run_to_the_sag_and_it_overflows_past_them(street, degrees, sunk):
    xy = placed([(50, 3.7), (10, 3.7), (0, 3.7), (-10, 3.7), (-60, 3.7), (-60, -3.7), (0, -3.7)], degrees)
    curbs = np.array([shapely.LineString(placed([(-99, t), (99, t)], degrees)) for t in (-3.7, 3.7)])
    ground = survey(street(dip, degrees), xy[:6], town=Town(curbs=curbs if sunk else curbs[:0]))
    assert ground.next[[0, 1, 3]].tolist() == [1, 2, 2]
    assert ground.next[2] in (4, 5)
    assert ground.sag.tolist() == [False, False, True, False, False, False]
    assert ground.spill[2] == approx(0.3, abs=0.015)
    assert ground.long_slope[:4] == approx([0.01, 0.01, np.nan, 0.01], rel=0.05, nan_ok=True)
    ponds = ground.ponds(0.1)
    assert ponds.spill == approx([50.3], abs=0.015)
    assert ponds.point.tolist() == [2]
    assert ponds.next[0] in (4, 5)


def test_facing_sags_spill_first_over_the_crown(street):
    ground = survey(street(dip), placed([(0, 3.7), (0, -3.7)]))
    assert ground.sag.all()
    assert np.sort(ground.spill) == approx([0.07, 0.3], abs=0.01)
    assert ground.next[ground.spill.argmin()] == ground.spill.argmax()


def test_twins_share_a_sag_and_make_no_circle(street):
    ground = survey(street(dip), placed([(0.6, 3.7), (-0.6, 3.7), (60, 3.7), (60, 3.7), (60, 2.5)]))
    assert ground.sag.tolist() == [True, True, False, False, False]
    assert ground.spill[:2] == approx(0.3, abs=0.015)
    assert np.count_nonzero(ground.next < 0) == 1


def test_an_inlet_high_on_the_side_of_a_hollow_is_on_grade(street):
    ground = survey(street(lambda s: 4 * dip(s)), placed([(15, 3.7)]))
    assert not ground.sag[0]
    assert ground.long_slope[0] == approx(0.04, rel=0.03)


@pytest.mark.parametrize(("cell", "noise"), [(1, 0.03), (0.5, 0.03), (2, 0), (5, 0.02)])
def test_noise_makes_no_sag_and_no_confident_cross_slope(street, cell, noise):
    xy = placed([(s, t) for s in range(-80, 81, 16) for t in (-3.7, 3.7)], 25)
    ground = survey(street(grade, 25, cell, noise), xy)
    assert not ground.sag.any()
    assert not (np.abs(ground.x_slope - 0.02) > 0.007).any()
    assert np.nanmedian(ground.long_slope) == approx(0.02, rel=0.15)


@pytest.mark.parametrize(("half", "cross"), [(2.5, 0.03), (3.3, 0.04), (6, 0.015)])
def test_the_far_side_of_the_crown_stays_out_of_the_cross_slope(street, half, cross):
    ground = survey(street(grade, 10, half=half, cross=cross), placed([(0, half - 0.3)], 10))
    assert ground.x_slope[0] == approx(cross, rel=0.1) or (half < 3 and np.isnan(ground.x_slope[0]))


@pytest.mark.parametrize("blur", [0.5, 0.8])
def test_a_blurred_curb_stays_out_of_the_cross_slope(surface, blur):
    def height(x, y):
        turned = (x - MIDDLE + 1j * (y - MIDDLE)) * np.exp(0.1j)
        return ndimage.gaussian_filter(grade(turned.real) + section(turned.imag, 5), blur / 0.5)

    dem = surface(height, 400, 400, Affine(0.5, 0, 0, 0, -0.5, 200))
    (found,) = survey(dem, [(100, 104.7)]).x_slope
    assert found == approx(0.02, rel=0.1) or (blur > 0.5 and np.isnan(found))


def test_bypass_turns_the_corner_at_a_junction(surface):
    def height(x, y):  # a side street falls south into one that falls west
        side = np.where(y > MIDDLE, section(x - MIDDLE), 9)
        return 0.02 * x + 0.02 * np.maximum(y - 104, 0) + np.minimum(section(y - MIDDLE), side)

    dem = surface(height, 400, 400, Affine(0.5, 0, 0, 0, -0.5, 200))
    ground = survey(dem, [(96.3, 150), (50, 103.7), (70, 96.3), (100, 170)], [1, 1, 1, 0])
    assert ground.next.tolist() == [1, -1, -1, 0]
    assert ground.route[0].length == approx(46.3 + 46.3, rel=0.03)


def test_a_dem_in_feet_on_a_turned_grid(write, load):
    foot, transform = 0.3048, Affine(1.06, -1.41, 330, 1.06, 1.41, -130)
    column, row = np.meshgrid(np.arange(430) + 0.5, np.arange(320) + 0.5)
    x, y = 330 + 1.06 * column - 1.41 * row, -130 + 1.06 * column + 1.41 * row
    path = write((dip(x * foot - MIDDLE) + section(y * foot - MIDDLE)) / foot, transform, "EPSG:2222")
    ground = survey(load(path, "EPSG:2222", foot, "ft"), placed([(40, 3.7), (0, 3.7)]))
    assert ground.next.tolist() == [1, -1]
    assert ground.spill[1] == approx(0.3, abs=0.015)
    assert (ground.long_slope[0], ground.x_slope[0]) == approx((0.01, 0.02), rel=0.03)


def crater(x, y):
    """A paraboloid 0.9 m deep and 30 m in radius, in a cone that falls away."""
    away = np.hypot(x - 50.5, y - 50.5)
    return np.where(away < 30, 10 + 0.001 * away**2, 10.9 - 0.002 * (away - 30))


def test_a_bowl_holds_half_its_cylinder(surface):
    ground = survey(surface(crater, 101, 101), [(60.5, 50.5), (50.5, 50.5), (np.nan, np.nan), (500, 0)], [1, 0, 1, 1])
    assert ground.on_dem.tolist() == [True, True, False, False]
    ponds = ground.ponds(0.1)
    assert (ponds.spill[0], ponds.depth[0]) == approx((10.9, 0.9), abs=0.003)
    assert (ponds.area[0], ponds.volume[0]) == approx((np.pi * 900, np.pi * 900 * 0.45), rel=0.01)
    assert ponds.polygon[0].area == approx(np.pi * 900, rel=0.025)
    assert (ponds.point.tolist(), ponds.next.tolist()) == ([1], [-1])
    assert shapely.get_point(ponds.route[0], 0).distance(shapely.Point(50.5, 50.5)) == approx(30, abs=1.5)
    assert not len(ground.ponds(1.0).spill)


def test_bypass_does_not_climb_to_an_inlet_high_in_a_pond(surface):
    dem = surface(lambda x, y: 5 * crater(x, y), 101, 101)
    assert survey(dem, [(70.5, 60.5), (25.5, 60.5)]).next.tolist() == [-1, -1]
    assert survey(dem, [(57.5, 50.5), (25.5, 60.5)]).next.tolist() == [-1, 0]


def test_buildings_hold_no_pond_and_a_courtyard_has_no_spill(surface):
    dem, block = surface(crater, 101, 101), shapely.box(15, 15, 86, 86)
    for building in (block, block - shapely.box(40, 40, 61, 61)):
        ground = survey(dem, [(50.5, 50.5), (5, 5)], town=Town(buildings=np.array([building])))
        assert not len(ground.ponds(0.1).spill)
        assert np.isnan(ground.spill).all()
        assert ground.sag[0] == (building is not block)


@pytest.mark.parametrize("xy", [[], [(900, 900)], [(50, 50)]])
def test_nothing_to_find(surface, xy):
    ground = Overland(surface(lambda x, y: 0 * x, 99, 99), np.array(xy), np.zeros(len(xy), bool), radius=3)
    assert (ground.next == -1).all() and not ground.sag.any() and np.isnan(ground.long_slope).all()
    assert not len(ground.ponds(0.1).polygon)


@pytest.mark.parametrize("step", [1e-9, 0.05])
def test_rough_ground_fills_as_pyflwdir_finds_in_any_order_and_tiles(write, load, monkeypatch, step):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes longer than this grid does
    pyflwdir, random = pytest.importorskip("pyflwdir"), np.random.default_rng(3)
    level = ndimage.gaussian_filter(random.normal(size=(200, 200)), 5) * 12 + random.normal(0, 0.02, (200, 200))
    level = (level / step).round() * step
    dem, xy = load(write(level)), random.uniform(0, 200, (400, 2))
    ground = survey(dem, xy)
    ponds, filled = ground.ponds(0.1), pyflwdir.dem.fill_depressions(level)[0]
    column, row = shapely.get_coordinates(shapely.point_on_surface(ponds.polygon)).T
    assert len(row) > 10 and shapely.is_valid(ponds.polygon).all() and (np.diff(ponds.depth) <= 0).all()
    assert ponds.spill == approx(filled[(200 - row).astype(int), column.astype(int)], abs=1e-5)
    assert ponds.volume.sum() == approx((filled - level).sum(), rel=0.02)

    monkeypatch.setattr(grids, "TILE", 1)
    again = survey(dem, xy[::-1])
    assert np.array_equal(np.where(again.next < 0, -1, 399 - again.next)[::-1], ground.next)
    assert again.ponds(0.1).volume == approx(ponds.volume)
