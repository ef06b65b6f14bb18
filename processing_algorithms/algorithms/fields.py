"""The parameters that say which column holds which field, and the engine's arguments for them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ...stormgis.spec.fields import MAINS, MANHOLES, NODES, PIPES, Field
from ...stormgis.spec.jobs import Input, Job
from ..call import Call, split_pairs
from ..translation import tr

# The fields that have a picker. FIELDS reaches every other.
_PICKED = {
    "pipes": ("id", "from_id", "to_id", "shape", "diameter", "width", "material", "invert_up", "invert_dn"),
    "manholes": ("id", "kind", "rim", "invert", "area", "runoff_c", "inflow", "population"),
    "inlets": ("id", "rim", "invert", "area"),
    "outfalls": ("id", "invert", "tailwater"),
}
_PICKED_FOR_WATER = {
    "pipes": ("id", "from_id", "to_id", "kind", "diameter", "material", "hw_c"),
    "nodes": ("id", "kind", "elevation", "demand", "head", "population"),
    "hydrants": ("id", "elevation", "fire_flow"),
    "valves": ("id", "kind", "closed"),
}


def _pickers(job: Job) -> Iterator[tuple[str, Input, Field]]:
    """Each one's name, its input and its field."""
    inputs = {source.name for source in job.inputs}
    unused = {"population"} if "loads" not in inputs else set() if "idf" in inputs else {"runoff_c"}
    picked, lines, points = (_PICKED_FOR_WATER, MAINS, NODES) if "mains" in job.layers else (_PICKED, PIPES, MANHOLES)
    for source in job.inputs:
        fields = {field.name: field for field in (lines if source.name == "pipes" else points)}
        for role in picked.get(source.name, ()):
            if role not in unused:
                yield f"FIELD_{source.name}_{role}".upper(), source, fields[role]


def field_parameters(job: Job) -> Iterator[tuple[QgsProcessingParameterDefinition, str]]:
    """Each with its help."""
    if not any(_pickers(job)):
        return
    yield (
        QgsProcessingParameterString("FIELDS", tr("Your column names"), optional=True),
        tr(
            "Columns are recognised by their names and values, and the log shows which. To choose others, use the "
            "pickers, or give ROLE=COLUMN pairs here, such as `id=ASSET_NO, diameter=DIA:in`. `id=` ignores the column."
        ),
    )
    for name, source, field in _pickers(job):
        title = tr("{layer} column: {field}").format(layer=tr(source.label), field=tr(field.label))
        yield QgsProcessingParameterField(name, title, None, source.name.upper(), optional=True), ""
    yield (
        QgsProcessingParameterFile("FIELDS_FILE", tr("Saved column names"), extension="toml", optional=True),
        tr("A mapping that an earlier run saved. The pickers and pairs win over it."),
    )
    yield (
        QgsProcessingParameterFileDestination(
            "OUTPUT_FIELDS", tr("Column names used"), "TOML (*.toml)", optional=True, createByDefault=False
        ),
        tr("Saves the mapping, to edit or to use again."),
    )


def saved_fields(call: Call) -> str | None:
    """Where the mapping is to be saved, if anywhere."""
    if not call.parameters.get("OUTPUT_FIELDS"):
        return None
    return str(Path(call.algorithm.parameterAsFileOutput(call.parameters, "OUTPUT_FIELDS", call.context)).resolve())


def field_arguments(call: Call, save_to: str | None) -> list[str]:
    pairs = split_pairs(call.text("FIELDS"))
    for pair in pairs:
        if pair.count("=") != 1:
            raise QgsProcessingException(
                tr(
                    "Your column names (FIELDS): '{pair}' is not one ROLE=COLUMN pair. "
                    "Separate pairs by commas, as in: rim=COVER_LVL, diameter=DIA"
                ).format(pair=pair)
            )
    arguments = ["--field=" + "=".join(part.strip() for part in pair.split("=")) for pair in pairs]
    arguments += [
        f"--field={source.name}.{field.name}={call.text(name)}"
        for name, source, field in _pickers(call.job)
        if call.text(name)
    ]
    if call.text("FIELDS_FILE"):
        arguments.append(f"--fields={Path(call.text('FIELDS_FILE')).resolve()}")
    return [*arguments, f"--save-fields={save_to}"] if save_to else arguments
