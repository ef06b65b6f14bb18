"""A run's pump curves: from the file, or else as an earlier result holds them."""

from __future__ import annotations

import os
from pathlib import Path

from ...files.carried import damaged
from ...files.pump_curves import Curves, read_curves
from ...files.text import decode, read_bytes
from ...spec.errors import InputError
from ...spec.units import Units
from .run import Run


def curves_of(job: Run) -> Curves | None:
    """The result holds the table as it was written, and the units that served where it states none."""
    given, units = job.request.inputs.get("curves"), job.settings.units
    held = job.carried.held.get("curves")
    if given and (held is None or "curves" not in job.recalled.found):
        path = os.fspath(given)
        text = decode(read_bytes(path, "pump curves"))
        job.hold("curves", {"name": Path(path).name, "text": text, "units": units.system, "flow_unit": units.flow})
        return read_curves(path, units)
    if held is None:
        return None
    try:
        return read_curves(held["name"], Units(held["units"], held["flow_unit"]), held["text"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise damaged() from None
