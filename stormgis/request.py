"""What a job is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .spec.errors import InputError
from .spec.jobs import Job

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True)
class Request:
    """`inputs` are paths or GeoDataFrames by name, `network` among them. `settings` are in the user's units.

    `files` are the further outputs that are asked for, by name.

    The last two are for a caller that works on copies, as QGIS does. `stand_ins` gives the source that a temporary
    input stands for, and the folder that a temporary folder's files will be moved to: empty where there is none.
    `companions` are the layers that belong with the pipes, by name, where they are not in the pipes' own file.
    """

    job: Job
    inputs: Mapping[str, Any]
    output: Path | None = None
    standard: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    fields: Mapping[str, str] = field(default_factory=dict)
    fields_file: Path | None = None
    save_fields: Path | None = None
    files: Mapping[str, Path] = field(default_factory=dict)
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    companions: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        model = self.job.model
        if model and "network" in self.inputs:
            if model.name in self.inputs:
                raise InputError(f"The {model.name} is given twice. Give one file.")
            renamed = {model.name if role == "network" else role: given for role, given in self.inputs.items()}
            object.__setattr__(self, "inputs", renamed)


@dataclass(frozen=True)
class Result:
    """The layers that a job made, by name and in the user's units, and the file they were written to, if any.

    `fields` is the column that each role was read from, for each input. `files` are the further outputs.
    """

    layers: Mapping[str, GeoDataFrame] = field(repr=False)
    path: Path | None
    fields: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    files: Mapping[str, Path] = field(default_factory=dict)

    @property
    def pipes(self) -> GeoDataFrame:
        return self.layers["pipes"]

    @property
    def manholes(self) -> GeoDataFrame:
        return self.layers["manholes"]

    @property
    def nodes(self) -> GeoDataFrame:
        return self.layers["nodes"]

    @property
    def issues(self) -> GeoDataFrame:
        return self.layers["issues"]

    @property
    def ok(self) -> bool:
        """Whether no finding is an error."""
        return "issues" not in self.layers or not (self.issues["severity"] == "error").any()

    @property
    def complete(self) -> bool:
        """Whether flows were computed, and every criterion that applies was evaluated. It may still have failed."""
        pipes = self.layers.get("pipes")
        if pipes is None or not any(pipes[name].notna().any() for name in ("q_design", "flow") if name in pipes):
            return False
        points = [self.layers[name] for name in ("manholes", "nodes") if name in self.layers]
        # A result from before there was such a field cannot say.
        is_checked = all("unchecked" in layer and layer["unchecked"].isna().all() for layer in (pipes, *points))
        return is_checked and not any((layer["status"] == "no_data").any() for layer in map(_in_use, (pipes, *points)))


def _in_use(layer: GeoDataFrame) -> GeoDataFrame:
    return layer[layer["left_out"].isna()] if "left_out" in layer else layer
