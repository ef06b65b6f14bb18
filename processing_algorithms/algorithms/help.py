"""The help panel of an algorithm's dialog."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape

from qgis.core import QgsProcessingParameterDefinition

from ...stormgis.spec.jobs import Job
from ..translation import tr


def job_help(job: Job, parameters: Iterable[QgsProcessingParameterDefinition], blanks: str = "") -> str:
    """What the job does, what blank gives, and what each parameter means. QGIS makes a paragraph of each line."""
    blanks = blanks or tr(
        "A blank setting takes the standard's value, or else is not applied. The manual's reference gives those of "
        "`generic`. Of two units, the first is for a CRS in metres and the second for feet, unless you set Units."
    )
    basic: list[str] = []
    advanced: list[str] = []
    for parameter in parameters:
        if parameter.help():
            hidden = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
            line = f"<b>{_html(parameter.description())}</b>: {_html(parameter.help())}"
            (advanced if hidden and not parameter.isDestination() else basic).append(line)
    heading = [f"<h3>{tr('Advanced parameters')}</h3>"] if advanced else []
    return "\n".join([_html(tr(job.help)), _html(blanks), *basic, *heading, *advanced])


def _html(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text, quote=False))
