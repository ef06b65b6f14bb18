"""The comparison of values with a criterion, which has three outcomes: met, broken or not checked."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from .findings import Findings
from .table import Table

SLACK = 1e-6  # of rounding, in metres or as a share of the limit
SAME = 1e-4  # a value within this share of its limit meets it: the two print alike, and a solver moves it that much


class Limits:
    """Compares the features of one table with limits.

    Where a criterion `applies` and its value or limit is unknown, the feature is not checked. So NaN never means
    that a criterion does not apply. An infinite limit is no limit. Where `quiet`, a broken criterion is flagged but
    gets no point, since another finding reports the same fault. `values` are for the finding's message.
    """

    def __init__(self, table: Table, findings: Findings) -> None:
        self._table = table
        self._findings = findings

    def under(
        self,
        code: str,
        value: Array,
        limit: Array | float,
        quiet: Array | bool = False,
        *,
        applies: Array | bool,
        **values: Any,
    ) -> None:
        """Report each value that is under its minimum."""
        with np.errstate(invalid="ignore"):
            broken = value < limit - SAME * np.abs(limit) - 1e-9
        self._record(code, broken, quiet, applies, {"value": value, "limit": limit, **values})

    def over(
        self,
        code: str,
        value: Array,
        limit: Array | float,
        quiet: Array | bool = False,
        *,
        applies: Array | bool,
        **values: Any,
    ) -> None:
        """Report each value that is over its maximum."""
        broken = value > limit + SAME * np.abs(limit)
        self._record(code, broken, quiet, applies, {"value": value, "limit": limit, **values})

    def _record(
        self, code: str, broken: Array, quiet: Array | bool, applies: Array | bool, values: dict[str, Any]
    ) -> None:
        applies = applies & ~np.isinf(values["limit"])
        self._findings.add(code, self._table, broken & applies, quiet, **values)
        unknown = np.isnan(values["value"]) | np.isnan(values["limit"])
        self._findings.not_checked(code, self._table, unknown & applies)
