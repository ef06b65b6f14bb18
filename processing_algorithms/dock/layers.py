"""Telling the layers of a result, and finding the others from its pipes."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..geopackage import open_layer
from ..layers import file_of
from ..results.origin import origin_of, same_run

# The fields by which each layer of a result is known.
_FIELDS = {
    "pipes": {
        "id",
        "from_id",
        "to_id",
        "length",
        "diameter",
        "invert_up",
        "invert_dn",
        "locked",
        "q_design",
        "derived",
    },
    "mains": {"id", "from_id", "to_id", "hw_c", "flow", "derived"},
    "manholes": {"id", "kind", "rim", "invert", "derived"},
    "profile_lines": {"run", "kind", "feature"},
    "profile_points": {"run", "kind", "feature", "station", "level"},
}


def is_a(layer: QgsMapLayer | None, name: str) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isValid() and _FIELDS[name] <= set(layer.fields().names())


def companion(pipes: QgsVectorLayer, name: str) -> QgsVectorLayer | None:
    """Another layer of the same result: from its run or its GeoPackage, or the only one that it can be."""
    layers = list(QgsProject.instance().mapLayers().values())
    found, path = same_run(pipes).get(name), file_of(pipes)
    if found is None and path and path.suffix.lower() == ".gpkg":
        # The project's own comes first, because it may hold unsaved edits.
        loaded = (one for one in layers if file_of(one) == path and f"layername={name}" in one.source().split("|"))
        found = next(loaded, None)
        found = open_layer(path, name) if found is None else found
    if found is None and name == "manholes" and not origin_of(pipes):
        ends, lines = ([one for one in layers if is_a(one, kind) and not origin_of(one)] for kind in (name, "pipes"))
        found = ends[0] if len(ends) == len(lines) == 1 else None
    return found if is_a(found, name) else None
