"""The `design_sanitary` job: `design`, for a system that takes no rain."""

from __future__ import annotations

from dataclasses import replace

from ..request import Request, Result
from ..spec.errors import InputError
from . import design


def run(request: Request) -> Result:
    system = request.settings.get("system") or "sanitary"
    if str(system).lower() in ("storm", "combined"):
        raise InputError(f"A {system} system takes rain. Use `design` for it.")
    return design.run(replace(request, settings={**request.settings, "system": system}))
