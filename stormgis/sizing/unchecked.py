"""Several criteria that one cause leaves unchecked."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..network.findings import Findings
from ..network.table import Table


def list_unchecked(criteria: Mapping[str, Array], table: Table, findings: Findings, cause: str, **values: Any) -> None:
    """List each criterion as not checked where its mask is true, and report the cause once for all of them."""
    findings.add(cause, table, np.any(list(criteria.values()), axis=0), **values)
    for code, where in criteria.items():
        findings.not_checked(code, table, where, cause, quiet=True, **values)
