"""A run that starts from streets, and has a network only once it is given a tree."""

from __future__ import annotations

import logging
from copy import copy
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...arrays import Array
from ...files.centrelines import read_storeys
from ...files.layers import Source, read_layer
from ...files.mapping import with_saved
from ...files.reading import read_tables
from ...files.values import texts
from ...network.findings import Findings
from ...network.names import unused
from ...network.plane import unit_of
from ...planning.trees import Tree
from ...spec.errors import InputError
from ..steps.sewer_run import SewerRun

log = logging.getLogger("stormgis")

LONGEST_STREET = 200_000.0  # m: a longer one has a stray vertex


class Site(SewerRun):
    """`given` holds the layer of outfalls, if there is one."""

    def _layers(self) -> list[Source]:
        inputs = self.request.inputs
        if "network" in inputs:
            raise InputError("`layout` makes a network, and takes none. Give the centrelines as `streets`.")
        for role, what in (("streets", "their centrelines"), ("dem", "the ground")):
            if role not in inputs:
                raise InputError(f"`layout` needs `{role}`. Give {what}.")
        streets = read_layer(inputs["streets"], "streets", "line")
        if not (shapely.length(streets.shapes) > 0).any():
            raise InputError(f"The street layer {streets.label} has no lines. Draw them, or check its filter.")
        return [streets, *([read_layer(inputs["outfalls"], "outfalls", "point")] if "outfalls" in inputs else [])]

    def load(self, sources: list[Source]) -> None:
        self.streets, self.given = sources[0], [source for source in sources[1:] if len(source.shapes)]

    def centrelines(self) -> tuple[Array, Array]:
        """Single lines on the plane, with any Z in metres, and the storey of each."""
        parts, row = shapely.get_parts(self.streets.shapes, return_index=True)
        parts, within = shapely.get_parts(parts, return_index=True)
        is_line = (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(parts)
        parts, row = parts[is_line], row[within][is_line]
        xyz, line = shapely.get_coordinates(parts, include_z=bool(shapely.has_z(parts).any()), return_index=True)
        xyz[:, :2] = self.plane.xy_from(self.crs, xyz[:, :2])
        xyz[:, 2:] *= unit_of(self.crs) if self.crs.is_projected else 1.0
        with np.errstate(invalid="ignore"):
            lines = np.asarray(shapely.linestrings(xyz, indices=line))
            usable = (shapely.length(lines) > 0) & (shapely.length(lines) < LONGEST_STREET)
        if len(bad := np.setdiff1d(np.arange(len(self.streets.shapes)), row[usable])):
            text = "%d features of %s are not usable lines, and are left out. The first is number %d."
            log.warning(text, len(bad), self.streets.label, bad[0] + 1)
        if not usable.any():
            raise InputError(f"No feature of {self.streets.label} is a usable line. Check the layer and its CRS.")
        return lines[usable], read_storeys(self.streets)[row[usable]]

    def outfalls(self) -> tuple[Array, Array]:
        """Where the user's outfalls are on the plane, and their inverts."""
        if not self.given:
            return np.empty((0, 2)), np.empty(0)
        no_pipes = Source("pipes", "the layout", pd.DataFrame(), np.empty(0, object), self.crs)
        fields = with_saved(self.request.fields_file, self.request.fields)
        reading = read_tables([no_pipes, *self.given], fields, self.plane, self.crs, Findings(self.settings.units))
        table = reading.tables["manholes"]
        points = shapely.centroid(table.geometry)
        points[shapely.is_empty(points) | table.aside] = None
        return np.column_stack([shapely.get_x(points), shapely.get_y(points)]), table.invert

    def ground(self, xy: Array) -> Array:
        """Levels to plan by. Off the DEM they are those of the nearest point that is on it."""
        level = self.needed_dem.sample(xy)
        off = np.isnan(level)
        if off.any() and not off.all():
            level[off] = level[~off][KDTree(xy[~off]).query(xy[off])[1]]
        return level

    def with_tree(self, tree: Tree, theirs: Array) -> SewerRun:
        """A run of its own on this tree, whose pipes keep their order. `theirs` are the user's outfalls in it."""
        ours = np.r_[tree.up, np.setdiff1d(tree.dn, np.r_[tree.up, theirs])]
        is_outfall = ~np.isin(ours, tree.up)
        taken = {text for source in self.given for _, column in source.attributes.items() for text in texts(column)}
        names = np.full(len(tree.xy), "", object)
        for prefix, nodes in (("MH", tree.up), ("OUT", ours[is_outfall])):
            names[nodes] = list(islice(unused(prefix, taken), len(nodes)))
        number = range(1, len(tree.up) + 1)
        pipes = pd.DataFrame({"id": [f"P{n}" for n in number], "from_id": names[tree.up], "to_id": names[tree.dn]})
        manholes = pd.DataFrame({"id": names[ours], "kind": np.where(is_outfall, "outfall", "manhole")})
        lines = shapely.linestrings(np.stack([tree.xy[tree.up], tree.xy[tree.dn]], axis=1))
        made = (("pipes", pipes, lines), ("manholes", manholes, shapely.points(tree.xy[ours])))
        sources = [
            Source(role, "the layout", frame, self.plane.shapes_to(self.crs, np.asarray(shapes)), self.crs)
            for role, frame, shapes in made
        ]
        job = copy(self)
        inputs = {role: given for role, given in self.request.inputs.items() if role != "streets"}
        job.request = replace(self.request, inputs=inputs)  # so that a trial finds the catchments that `design` will
        job.findings, job.settings = Findings(self.settings.units), self.settings.but()
        SewerRun.load(job, sources + self.given)
        return job
