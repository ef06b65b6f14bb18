"""What the charts share. matplotlib is an extra."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from ..spec.extras import needing

STYLE: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 9, "svg.fonttype": "none"}


def require_matplotlib() -> None:
    with needing("matplotlib", "A chart", "Or ask for no chart."):
        import_module("matplotlib")
