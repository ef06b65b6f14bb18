"""Runoff coefficients from what covers the land."""

from __future__ import annotations

import logging
import os

import numpy as np
import shapely

from ...arrays import Array, only, ratio, total
from ...files.land_use import coefficients_of
from ...spec.errors import InputError
from ...terrain.land_cover import impervious, overlay
from ...terrain.polygons import without
from .land import read_surroundings
from .land_classes import classify_land
from .run import progress
from .sewer_run import SewerRun

log = logging.getLogger("stormgis")

COVERS = ("land_use", "imperviousness")
SHARES = 2.0  # a raster with no greater value holds shares, which resampling may have left a little over 1
GAPS = 0.01  # of a catchment: less than this is slivers between polygons, and takes the mean of the rest


def cover_c(job: SewerRun, shapes: Array, outlet: Array, wanted: Array) -> Array:
    """The C of each wanted shape by HEC-22 eq. 4.2, or NaN where nothing is known of its cover.

    Land use comes first, then imperviousness, and what neither covers takes the setting.
    """
    progress(0.52, "Weighting runoff coefficients")
    nodes, settings, inputs = job.network.nodes, job.settings, job.request.inputs
    area = np.nan_to_num(shapely.area(shapes))
    covered, weighted, rest = np.zeros(len(shapes)), np.zeros(len(shapes)), shapes
    if "land_use" in inputs:
        covered, weighted, rest = _by_land_use(job, shapes, outlet, wanted)
    if "imperviousness" in inputs:
        share, paved = _paved(job, shapes)
        whole, read, hard = (_by_outlet(job, outlet, area * v) for v in (1, share, share * np.nan_to_num(paved)))
        nodes.derive("imperv", np.where(read >= (1 - GAPS) * whole, ratio(hard, read), np.nan), whole > 0)
        if rest is not shapes:
            share, paved = _paved(job, rest, scale_of=shapes)
        seen = share * np.nan_to_num(shapely.area(rest))
        c = settings.pervious_c + (settings.impervious_c - settings.pervious_c) * np.nan_to_num(paved)
        covered, weighted = covered + seen, weighted + seen * c

    bare = np.where(wanted & (area - covered > GAPS * area), area - covered, 0.0)
    fallback, lacking = settings.values.get("runoff_c", settings.default_c), _by_outlet(job, outlet, bare)
    job.findings.add("no_cover", nodes, lacking > 0, area=float(lacking.sum()), value=fallback)
    return np.where(wanted & (covered > 0), ratio(weighted + bare * fallback, covered + bare), np.nan)


def _by_outlet(job: SewerRun, outlet: Array, values: Array) -> Array:
    return total(outlet + 1, values, len(job.network.nodes) + 1)[1:]


def _by_land_use(job: SewerRun, shapes: Array, outlet: Array, wanted: Array) -> tuple[Array, Array, Array]:
    """The area of each shape that has a C, the sum of C times area, and what is left of the shape."""
    source, polygons = read_surroundings(job, "land_use", job.network.nodes)
    c, names = coefficients_of(source, job.settings)
    shape, polygon, pieces = overlay(shapes, polygons, np.nan_to_num(c, nan=-1))
    area, has = shapely.area(pieces), ~np.isnan(c[polygon])
    classify_land(job, outlet[shape], names[polygon], area)
    unknown = ~has & wanted[shape]
    listed = [f"'{name}'" for name in np.unique(names[polygon[unknown]])]
    job.findings.add(
        "unknown_land_use",
        job.network.nodes,
        _by_outlet(job, outlet[shape], unknown) > 0,
        names=", ".join(listed[:8] + ["..."] * (len(listed) > 8)),
        layer=source.label,
        lookup=job.settings.runoff_table,
    )
    covered, weighted = (total(shape[has], values[has], len(shapes)) for values in (area, area * c[polygon]))
    rest = only(covered < (1 - GAPS) * shapely.area(shapes), shapes)
    cut = np.flatnonzero(has & ~shapely.is_missing(rest)[shape])
    return covered, weighted, without(rest, pieces, np.array([shape[cut], cut]))


def _paved(job: SewerRun, shapes: Array, scale_of: Array | None = None) -> tuple[Array, Array]:
    """The share of each shape that the raster covers, and how much of that is impervious."""
    path = os.fspath(job.request.inputs["imperviousness"])
    # A part is read together with its whole, so that the same values tell percentages from shares.
    share, mean, most = impervious(path, np.append(shapes, () if scale_of is None else scale_of), job.plane, job.crs)
    if scale_of is None:
        if np.isnan(mean).all():
            raise InputError(
                f"The imperviousness raster '{path}' has no values from 0 to 100 under the catchments. "
                "Check that it covers them, and that it has the right CRS."
            )
        log.info("The imperviousness is read as %s.", "percentages" if most > SHARES else "shares, from 0 to 1")
    return share[: len(shapes)], (mean[: len(shapes)] / (100 if most > SHARES else 1)).clip(0, 1)
