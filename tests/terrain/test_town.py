"""Walls, streets, curbs, flow paths and tiles, on surfaces whose answers can be seen."""

import numpy as np
import pytest
import shapely
from affine import Affine
from pytest import approx
from scipy import ndimage
from terrain.surfaces import basins, slope, valley

from stormgis.terrain import extent, grids, window
from stormgis.terrain.dem import Dem
from stormgis.terrain.outlines import outlines
from stormgis.terrain.paths import parts_of
from stormgis.terrain.routing import drain
from stormgis.terrain.town import Town


def lines(*each):
    return np.array([shapely.LineString(points) for points in each])


def hillside(x, y):
    """It falls south, and so little west that no water turns that way unless something stops it."""
    return 10 + 0.02 * y + 0.004 * x


def rough(shape, step=1e-9, seed=5):
    random = np.random.default_rng(seed)
    level = ndimage.gaussian_filter(random.normal(size=shape), 4) * 10 + random.normal(size=shape) * 0.05
    return (level / step).round() * step


def test_a_building_sends_water_around_it(surface):
    dem, inlets = surface(hillside, 40, 60), [(9.5, 10.5), (20.5, 10.5)]
    assert basins(dem, inlets).area == approx([50, 50])
    result = basins(dem, inlets, town=Town(buildings=np.array([shapely.box(10, 30, 30, 32)])))
    # The land above the wall and the north half of the roof go around its west end, less the corner at the east.
    assert result.area[0] == approx(50 + 19 * 29, abs=30)
    assert result.area[1] == approx(21)


def test_a_roof_counts_where_the_dem_leaves_it_empty(surface):
    house = np.array([shapely.box(2, 40, 6, 44)])
    dem = surface(lambda x, y: np.where(shapely.contains_xy(house[0], x, y), np.nan, valley(x, y)), 21, 100)
    assert basins(dem, [(10.5, 20.5)], town=Town(buildings=house)).area == approx([21 * 80])


def test_a_courtyard_spills_over_its_building(surface):
    block = np.array([shapely.box(1, 40, 9, 50) - shapely.box(3, 43, 7, 47)])
    assert basins(surface(valley, 21, 100), [(10.5, 20.5)], town=Town(buildings=block)).area == approx([21 * 80])


def test_a_street_carries_the_hillside_to_an_inlet_at_its_upper_curb(surface):
    dem, inlets = surface(hillside, 100, 60), [(20.5, 23.5)]
    assert basins(dem, inlets, 1).area[0] < 120
    town = Town(streets=lines([(0, 20), (100, 20)]), street_width=8)
    # All that lies east of the inlet's reach, which is 4 to 8 m, and north of the lower curb.
    assert 84 * 44 <= basins(dem, inlets, 1, town=town).area[0] <= 89 * 45


def test_inlets_across_a_street_keep_to_their_sides(surface):
    dem = surface(lambda x, y: 0.01 * x + 0.02 * np.abs(np.abs(y - 30) - 4), 100, 60)
    result = basins(
        dem, [(20.5, 33.5), (20.5, 26.5)], 1, town=Town(streets=lines([(0, 30), (100, 30)]), street_width=8)
    )
    assert result.area[0] == approx(result.area[1])
    assert result.polygon[0].bounds[1] == approx(30)


def test_a_curb_carries_the_hillside_to_an_inlet_a_metre_off_it(surface):
    result = basins(surface(hillside, 100, 60), [(20.5, 21.5)], 2, town=Town(curbs=lines([(0, 20.5), (100, 20.5)])))
    # Columns from 18 on, and rows from the one below the curb, which falls into it. The radius misses a corner.
    assert result.area == approx([82 * 41 - 2])


def test_a_curb_in_a_street_holds_its_water_on_coarse_cells(surface):
    dem = surface(hillside, 100, 40, Affine(2, 0, 0, 0, -2, 80))
    curb, street = lines([(0, 24), (200, 36)]), lines([(0, 20), (200, 32)])
    alone, both = (
        basins(dem, [(20, 25)], 3, town=Town(streets=s, curbs=curb, street_width=8)) for s in (curb[:0], street)
    )
    # From 4 m west of the inlet: all above the curb, the gutter's lower half, and the row that falls into it.
    assert [*alone.area, *both.area] == approx([184 * (49.5 + 1.5 + 2)] * 2, rel=0.01)


def test_the_longest_path_runs_from_the_top_of_a_plane(surface):
    path = basins(surface(slope, 21, 400), [(10.5, 10.5)]).path[0]
    assert path.equals(shapely.LineString([(10.5, 399.5), (10.5, 10.5)]))


def test_the_longest_path_goes_down_a_valleys_side_and_then_along_it(surface):
    dem = surface(lambda x, y: valley(x - 30, y), 61, 200)
    assert basins(dem, [(40.5, 20.5)]).path[0].length == approx(40 + 179)


def test_a_path_crosses_a_pond_straight_and_counts_the_way_beyond_it(surface):
    def ponded(x, y):
        return np.where(np.hypot(x - 10.5, y - 100.5) < 9, -3, valley(x, y))

    assert basins(surface(ponded, 21, 200), [(10.5, 20.5)]).path[0].length == approx(10 + 179, abs=1)


def test_a_path_is_a_sheet_then_shallow_then_in_the_gutter(surface):
    dem, path = surface(hillside, 120, 120), lines([(100, 110), (100, 20), (10, 20)])
    town = Town(streets=lines([(0, 20), (120, 20)]), street_width=8)
    parts = parts_of(path, dem, town, 30, 0)
    assert parts.length.ravel() == approx([30, 56, 94])
    assert parts.fall.ravel() == approx([0.6, 1.12, 0.08 + 0.36])
    assert parts_of(path, dem, town, 100, 0).length.ravel() == approx([86, 0, 94])
    assert parts_of(path, dem, Town(), 30, 0).length.ravel() == approx([30, 150, 0])


def test_larger_cells_keep_a_valleys_area(surface):
    dem = surface(lambda x, y: valley(x - 21, y), 63, 99)
    result = basins(dem, [(31.5, 22.5)], cell_size=3.2)
    assert (result.area[0], result.cell) == approx((63 * 78, 3))


@pytest.mark.parametrize("step", [1e-9, 0.4], ids=["smooth", "terraced"])
def test_tiles_on_disk_give_the_same_answer_as_one_piece(write, load, monkeypatch, step):
    level = rough((130, 110), step)
    level[60:64, 30:50] = np.nan
    dem, inlets = load(write(level)), np.random.default_rng(1).uniform(1, 109, (25, 2))
    town = Town(np.array([shapely.box(20, 20, 45, 50)]), lines([(0, 0), (110, 120)]), street_width=6)
    whole = basins(dem, inlets, 2, town=town)
    for module, name, value in ((grids, "TILE", 1), (grids, "FEWEST_ROWS", 3), (grids, "IN_MEMORY", 0)):
        monkeypatch.setattr(module, name, value)
    monkeypatch.setattr(window, "SLAB", 700)
    tiled = basins(dem, inlets, 2, town=town)
    assert np.array_equal(tiled.area, whole.area, equal_nan=True)
    assert (tiled.lost_area, list(tiled.cut_off)) == (whole.lost_area, list(whole.cut_off))
    assert [*tiled.polygon, *tiled.path] == [*whole.polygon, *whole.path]


@pytest.mark.parametrize("step", [1e-9, 0.4], ids=["smooth", "terraced"])
def test_every_cell_is_one_step_farther_than_the_next(step):
    level = np.pad(rough((60, 70), step), 1, constant_values=np.nan)
    sink = np.zeros(level.shape, np.int32)
    sink[20, 20], sink[45, 50] = 1, 2
    drainage = drain(level, sink, np.eye(2))
    cells = np.flatnonzero(~np.isnan(level))
    below, length = drainage.below(cells), drainage.length.ravel() / 1000
    steps = np.hypot(*np.subtract(np.divmod(cells, 72), np.divmod(below, 72)))
    assert length[cells] - length[below] == approx(steps, abs=1e-3)
    assert np.count_nonzero(steps == 0) == 2


@pytest.mark.parametrize("seed", range(6))
def test_tangled_patches_stay_a_coverage(seed):
    random = np.random.default_rng(seed)
    label = ndimage.gaussian_filter(random.normal(size=(9, 90, 90)), (0, 1 + seed / 2, 2.5)).argmax(axis=0)
    label = np.pad(np.where(label > 6, 0, label), 1).astype(np.int32)
    exact, simple = outlines(label, 6)
    assert shapely.area(exact).tolist() == np.bincount(label.ravel())[1:].tolist()
    assert shapely.is_valid(simple).all()
    assert shapely.coverage_is_valid(simple)
    assert shapely.area(simple) == approx(shapely.area(exact), rel=0.02)
    assert shapely.get_num_coordinates(simple).sum() < shapely.get_num_coordinates(exact).sum()


class TestAHollowBeyondTheWindow:
    """A ridge at y = 1000 stands 1 m over the inlet's valley. Behind it a shallow hollow runs to y = 5000."""

    @pytest.fixture
    def dem(self, surface, monkeypatch):
        monkeypatch.setattr(window, "SMALL", 0)
        profile = [0, 1000, 4000, 5000, 6000], [0, 1, 0.2, 9, 0]
        return surface(lambda x, y: 0.5 * np.abs(x - 10.5) + np.interp(y, *profile), 21, 6000)

    def test_is_found(self, dem):
        result = basins(dem, [(10.5, 10.5)])
        assert result.area == approx([21 * 4990], abs=21)
        assert not result.unsure.any()

    def test_or_else_flagged(self, dem, monkeypatch):
        monkeypatch.setattr(extent, "SEARCHED", 0)
        result = basins(dem, [(10.5, 10.5)])
        assert result.area == approx([21 * 990], abs=21)
        assert result.unsure.all()


def test_a_mosaics_far_files_are_never_opened(write, load, tmp_path):
    x, y = np.meshgrid(np.arange(2400) + 0.5, np.arange(2400)[::-1] + 0.5)
    level = (100 - 0.1 * np.abs(np.hypot(x - 1200.5, y - 1200.5) - 30)).astype("float32")
    files = {(0, 0): write(level[:, :1200]), (1200, 0): write(level[:, 1200:]), (9000, 9000): "absent.tif"}
    sources = "".join(
        f'<SimpleSource><SourceFilename>{path}</SourceFilename><SourceProperties RasterXSize="1200" '
        'RasterYSize="2400" DataType="Float32"/><SrcRect xOff="0" yOff="0" xSize="1200" ySize="2400"/>'
        f'<DstRect xOff="{left}" yOff="{top}" xSize="1200" ySize="2400"/></SimpleSource>'
        for (left, top), path in files.items()
    )
    (tmp_path / "county.vrt").write_text(
        '<VRTDataset rasterXSize="60000" rasterYSize="60000"><SRS>EPSG:32631</SRS>'
        "<GeoTransform>0, 1, 0, 2400, 0, -1</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue>{sources}</VRTRasterBand>'
        "</VRTDataset>"
    )
    result = basins(load(tmp_path / "county.vrt"), [(1200.5, 1200.5)], cell_size=2)
    assert result.area == approx([np.pi * 30**2], rel=0.02)


def test_an_interrupt_stops_the_routing_between_tiles(surface, monkeypatch):
    def cancel(share):
        if share > 0.02:
            raise KeyboardInterrupt

    dem, reads, read = surface(slope, 50, 400), [], Dem.read
    monkeypatch.setattr(window, "SLAB", 500)
    monkeypatch.setattr(Dem, "read", lambda *args: reads.append(1) or read(*args))
    with pytest.raises(KeyboardInterrupt):
        basins(dem, [(10.5, 10.5)], progress=cancel)
    assert len(reads) < 20  # of 40


def test_basins_are_those_of_pyflwdir(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes longer than this grid does
    pyflwdir = pytest.importorskip("pyflwdir")
    level, transform = np.pad(rough((70, 70)), 1, constant_values=50), Affine(1, 0, 0, 0, -1, 72)
    cells = np.random.default_rng(2).choice(np.flatnonzero(level < 50), 12, replace=False)
    filled, ways = pyflwdir.dem.fill_depressions(level, idxs_pit=cells)

    # Its own directions lead to the lowest neighbour, not the steepest, so they serve only on flats.
    codes = np.array([[32, 64, 128], [16, 0, 1], [8, 4, 2]], np.uint8).ravel()
    around = np.lib.stride_tricks.sliding_window_view(np.pad(filled, 1, constant_values=99), (3, 3))
    slopes = (filled[..., None] - around.reshape(72, 72, 9)) / np.sqrt([2, 1, 2, 1, 1, 1, 2, 1, 2])
    ways = np.where((ways > 0) & (slopes.max(axis=2) > 1e-5), codes[slopes.argmax(axis=2)], ways)
    theirs = pyflwdir.from_array(ways, "d8", transform=transform).basins(idxs=cells)

    sink = np.zeros(level.shape, np.int32)
    sink.ravel()[cells] = np.arange(1, 13)
    ours = drain(np.pad(level, 1, constant_values=np.nan), np.pad(sink, 1), np.eye(2)).label[1:-1, 1:-1]
    assert np.mean(ours == theirs) > 0.999
