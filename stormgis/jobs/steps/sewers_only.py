"""Water mains read as sewers would give numbers that look right, so the jobs for sewers refuse them."""

from __future__ import annotations

import pandas as pd

from ...files.carried import Carried
from ...spec.errors import InputError
from ...spec.jobs import Job

_REMEDIES = {
    "profile": "Run `water` with `profile_path` set, and open its layers `profile_lines` and `profile_points`.",
    "export": "For an EPANET model, run `water` with `--inp`.",
    "simulate": "Run `water`. For a run over time, write its model with `--inp`, and open that in EPANET.",
}


def is_water(carried: Carried) -> bool:
    return carried.sheet is not None and carried.sheet.values.get("system") == "water"


def are_mains(pipes: pd.DataFrame) -> bool:
    """Whether `water` wrote this layer. It may have lost its settings, as a shapefile does."""
    return {"derived", "headloss", "v_peak"} <= {name.lower() for name in pipes}


def water_refused(job: Job) -> InputError:
    if job.name == "report":
        return InputError(
            "A water network is reported only as `water` stored it. Run `water`, and give its GeoPackage alone, or "
            "its whole layers as `pipes` and `nodes`."
        )
    remedy = _REMEDIES.get(job.name, "Run `water`.")
    return InputError(f"`{job.name}` is for sewers, and this system is water. {remedy}")
