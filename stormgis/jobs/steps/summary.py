"""What a run says when it ends."""

from __future__ import annotations

import logging
from collections import Counter

import numpy as np

from ...network.table import Table, known
from ...spec.fields import SEVERITIES, STATUSES
from ...spec.findings import FINDINGS, worded
from ...spec.prices import ILLUSTRATIVE
from ...spec.units import Units

log = logging.getLogger("stormgis")


def summarise(tables: dict[str, Table], units: Units) -> None:
    """A line for each layer, then one for each cause: the most severe first, and then the most common."""
    pipes, nodes = ("mains", "nodes") if "mains" in tables else ("pipes", "manholes")
    length = units.show(float(np.nansum(tables[pipes].length)), "length")
    for name, extra in ((pipes, f" ({length})"), (nodes, "")):
        counts = Counter(tables[name].status)
        states = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        if unchecked := int(known(tables[name].unchecked).sum()):
            states += f". Not fully checked: {unchecked}"
        log.info("%d %s%s: %s", len(tables[name]), name, extra, states)
    if "bill" in tables:
        _total(tables)
    issues = tables["issues"]
    ranked = sorted(Counter(issues.code).most_common(), key=lambda item: SEVERITIES.index(FINDINGS[item[0]].severity))
    for code, count in ranked:
        finding, first = worded(code, "mains" in tables), np.flatnonzero(issues.code == code)[:3]
        if count == 1:
            text = issues.message[first[0]]
        elif finding.once and count <= len(first):  # each has a count of its own, such as of pipes and of structures
            each = (message.removesuffix(finding.remedy) for message in issues.message[first])
            text = "".join(each) + finding.remedy
        else:
            causes = {message.partition(": ")[2] for message in issues.message[issues.code == code][:1000]}
            alike = len(causes) == 1 and count <= 1000 and not finding.once
            rest = f": {causes.pop()}" if alike else f". {finding.remedy}"
            text = f"{finding.title} ({', '.join(issues.feature[first])}{', ...' * (count > 3)}){rest}"
        level = logging.INFO if finding.severity == "info" else logging.WARNING
        log.log(level, "%-7s %5d × %s: %s", finding.severity, count, code, text)


def _total(tables: dict[str, Table]) -> None:
    bill, pipes, nodes = (tables[name] for name in ("bill", "pipes", "manholes"))
    text = "Cost {:,.0f}: pipes {:,.0f}, structures {:,.0f}.".format(*(np.nansum(t.cost) for t in (bill, pipes, nodes)))
    if len(bill) and np.isnan(bill.cost).all():
        text = "The cost is unknown."
    if any(ILLUSTRATIVE in note for note in bill.note):
        text += " The prices are illustrative, and no estimate: give your own as `prices`."
    lacking = int(np.isnan(pipes.cost).sum()), int(np.isnan(nodes.cost).sum())
    if any(lacking):
        text += " It leaves out {} pipes and {} structures that have no cost.".format(*lacking)
    log.info(text)
