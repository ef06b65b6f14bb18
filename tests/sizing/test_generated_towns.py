"""Every criterion, recomputed from the written layers without the engine."""

import math

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from networks import layers, save_dem, seeded
from scipy.interpolate import RegularGridInterpolator
from towns import circle, manning, normal_depth, terrain, town

import stormgis

SIZES = [300, 375, 450, 525, 600, 750, 900, 1050, 1200, 1500, 1800, 2100]
RULES = {
    "idf_formula": [1100, 9, 0.78], "diameters": SIZES, "min_diameter": 300, "min_cover": 1.2, "wall": 50,
    "max_depth": 12, "min_slope": 0.001, "min_velocity": 0.8, "max_velocity": 3.5, "manning_n": 0.013,
    "min_tc": 6, "min_drop": 0.02, "profiles": False, "partial_area": False,
}  # fmt: skip


class Written:
    """A generated town's design, read back from its file."""

    def __init__(self, folder, seed, fall, outfall=None, **changes):
        self.rules = {**RULES, **changes}
        nodes, pipes = town(seed)
        height = terrain(seed, fall)
        if outfall is not None:
            nodes["OUT"][2]["invert"] = self.outfall = height(-40.0, 0.0) - outfall
        dem = save_dem(folder / "dem.tif", height, (-60, -40, 320, 180), 4.0)
        stormgis.design(**layers(nodes, pipes), dem=dem, output=folder / "out.gpkg", **self.rules)
        self.pipes = gpd.read_file(folder / "out.gpkg", layer="pipes")
        self.nodes = gpd.read_file(folder / "out.gpkg", layer="manholes").set_index("id")
        with rasterio.open(dem) as raster:
            xs = raster.bounds.left + 4.0 * (np.arange(raster.width) + 0.5)
            ys = raster.bounds.top - 4.0 * (np.arange(raster.height) + 0.5)
            self.ground = RegularGridInterpolator((xs, ys), raster.read(1).T)

    def above(self, pipe):
        return list(self.pipes[self.pipes.to_id == pipe.from_id].itertuples())

    def depths(self, pipe):
        along = np.linspace(0, 1, 1500)
        xy = shapely.get_coordinates(shapely.line_interpolate_point(pipe.geometry, along, normalized=True))
        return self.ground(xy) - (pipe.invert_up + along * (pipe.invert_dn - pipe.invert_up))

    def velocity(self, pipe, flow):
        size, slope = pipe.diameter / 1000, (pipe.invert_up - pipe.invert_dn) / pipe.geometry.length
        return flow / circle(normal_depth(flow, size, slope, 0.013), size)[0]

    def hydrology(self, pipe):
        """ΣCA, time and flow at the head of a pipe, and the time at its foot."""
        node, above = self.nodes.loc[pipe.from_id], [self.hydrology(other) for other in self.above(pipe)]
        sum_ca = node["area"] * node.runoff_c + sum(other[0] for other in above)
        time = max([node.inlet_time, *(other[3] for other in above)])
        a, b, c = self.rules["idf_formula"]
        flow = max([sum_ca * a / (max(time, 6) + b) ** c / 360, *(other[2] for other in above)])
        return sum_ca, time, flow, time + pipe.geometry.length / self.velocity(pipe, flow) / 60

    def broken(self, pipe):
        """The criteria that a pipe breaks, after checking the numbers written on it."""
        rules, size = self.rules, pipe.diameter / 1000
        slope = (pipe.invert_up - pipe.invert_dn) / pipe.geometry.length
        sum_ca, time, flow, _ = self.hydrology(pipe)
        capacity, depths = manning(size, size, slope, 0.013), self.depths(pipe)
        cover = depths.min() - size - 0.05
        written = pipe.sum_ca, pipe.tc, pipe.q_design, pipe.q_full, pipe.velocity, pipe.slope
        assert written == pytest.approx((sum_ca, max(time, 6), flow, capacity, self.velocity(pipe, flow), slope), 1e-5)
        if pipe.to_id == "OUT" and depths[-1] <= size + 0.05:  # it daylights, and `test_outlets` checks its cover
            assert cover - 0.002 <= pipe.cover <= depths[0] - size - 0.05 + 0.002
            cover = pipe.cover
        assert pipe.cover == pytest.approx(cover, abs=0.002)
        assert pipe.diameter in SIZES
        assert pipe.q_design <= pipe.q_full
        for other in self.above(pipe):
            assert pipe.diameter >= other.diameter
            assert pipe.invert_up <= other.invert_dn - 0.02 + 1e-9
            assert pipe.invert_up + size <= other.invert_dn + other.diameter / 1000 + 1e-9
        checks = {
            "min_cover": cover < rules["min_cover"] - 0.002,
            "max_depth": depths.max() > rules["max_depth"] + 0.002,
            "min_slope": slope < rules["min_slope"],
            "min_velocity": capacity / (math.pi / 4 * size**2) < rules["min_velocity"],
            "max_velocity": self.velocity(pipe, flow) > rules["max_velocity"],
            "max_fill": normal_depth(flow, size, slope, 0.013) > size * rules.get("max_fill", 1),
        }
        return {name for name, broken in checks.items() if broken}


towns = {"seed": st.integers(0, 10_000), "fall": st.sampled_from([-0.003, 0.0, 0.004, 0.02, 0.07])}


@pytest.mark.parametrize("objective", ["rules", "cost"])
@seeded(12)
@given(**towns, max_fill=st.sampled_from([1, 0.7]))
def test_a_design_meets_every_criterion(tmp_path_factory, objective, seed, fall, max_fill):
    design = Written(tmp_path_factory.mktemp("town"), seed, fall, max_fill=max_fill, objective=objective)
    for pipe in design.pipes.itertuples():
        assert design.broken(pipe) == set()
        assert pipe.status == "ok" or pipe.flags == "partial_area_greater"  # the flows here are of whole areas
        assert pipe.egl_up >= pipe.egl_dn
    inlets = design.nodes.drop("OUT")
    assert (inlets.rim - inlets.hgl >= 0.15 - 1e-6).all()


@pytest.mark.parametrize("standard", ["generic", "steel_pipe"])
def test_analyze_finds_the_levels_of_a_design_that_was_enlarged(tmp_path, standard):
    """Enlarging lays and computes only what changed, while `analyze` starts afresh."""
    dem = save_dem(tmp_path / "dem.tif", terrain(3, 0.01), (-60, -40, 320, 180), 4.0)
    tailwater = float(terrain(3, 0.01)(-40.0, 0.0)) - 0.3
    settings = {"idf_formula": [2500, 9, 0.78], "tailwater": tailwater, "standard": standard}
    designed = stormgis.design(**layers(*town(3)), dem=dem, output=tmp_path / "d.gpkg", **settings).pipes
    analyzed = stormgis.analyze(tmp_path / "d.gpkg").pipes
    assert designed.governs.str.startswith("freeboard").any()
    for name in ("q_design", "tc", "hgl_up", "egl_dn"):
        assert designed[name].tolist() == pytest.approx(analyzed[name].tolist(), abs=1e-4)


@seeded(12)
@given(**towns)
def test_no_pipe_is_larger_or_deeper_than_it_must_be(tmp_path_factory, seed, fall):
    design = Written(tmp_path_factory.mktemp("town"), seed, fall, loss_method="none")
    for pipe in design.pipes.itertuples():
        above, size = design.above(pipe), pipe.diameter / 1000
        spare = [design.depths(pipe).min() - size - 0.05 - 1.2]
        spare += [min(o.invert_dn + (o.diameter / 1000 - size), o.invert_dn - 0.02) - pipe.invert_up for o in above]
        assert min(spare) < 0.002
        if pipe.diameter > max([300, *(other.diameter for other in above)]):
            smaller = SIZES[SIZES.index(pipe.diameter) - 1] / 1000
            ground = (design.nodes.rim[pipe.from_id] - design.nodes.rim[pipe.to_id]) / pipe.geometry.length
            own = max(0.001, (0.8 * 0.013 / (smaller / 4) ** (2 / 3)) ** 2)
            scours = pipe.q_design / circle(0.82 * smaller, smaller)[0] > 3.5
            assert scours or manning(smaller, smaller, max(ground, own), 0.013) < pipe.q_design


@seeded(12)
@given(**towns, outfall=st.sampled_from([1.0, 2.6, 3.2, 5.0]))
def test_a_fixed_outfall_is_met_and_only_cover_gives_way(tmp_path_factory, seed, fall, outfall):
    design = Written(tmp_path_factory.mktemp("town"), seed, fall, outfall)
    assert design.pipes.invert_dn[design.pipes.to_id == "OUT"].item() == design.outfall
    for pipe in design.pipes.itertuples():
        broken = design.broken(pipe)
        assert broken <= {"min_cover"}
        assert broken <= set(str(pipe.flags).split(","))


@seeded(10)
@given(**towns, outfall=st.sampled_from([None, 2.6, 3.2]), standard=st.sampled_from(["generic", "steel_pipe"]))
def test_the_least_cost_is_no_dearer_and_breaks_nothing_more(tmp_path_factory, seed, fall, outfall, standard):
    folder, same = tmp_path_factory.mktemp("town"), {"standard": standard, "units": "si", "min_tc": 6}
    same |= {"travel_velocity": "normal"}
    rule, cheap = (Written(folder, seed, fall, outfall, objective=aim, **same) for aim in ("rules", "cost"))
    assert cheap.pipes.cost.sum() + cheap.nodes.cost.sum() <= rule.pipes.cost.sum() + rule.nodes.cost.sum()
    for ours, theirs in zip(cheap.pipes.itertuples(), rule.pipes.itertuples()):
        assert cheap.broken(ours) <= rule.broken(theirs)
    assert ((cheap.nodes.status == "fail") <= (rule.nodes.status == "fail")).all()


@seeded(12)
@given(**towns)
def test_an_outfall_level_that_some_design_reaches_is_reached(tmp_path_factory, seed, fall):
    """The witness is a design that starts from larger pipes, and so lies flatter."""
    folder = tmp_path_factory.mktemp("town")
    witness = Written(folder, seed, fall, min_diameter=525, loss_method="none")
    depth = terrain(seed, fall)(-40.0, 0.0) - witness.nodes.invert["OUT"]
    design = Written(folder, seed, fall, depth + 0.02, loss_method="none")
    assert [design.broken(pipe) for pipe in design.pipes.itertuples()] == [set()] * len(design.pipes)
