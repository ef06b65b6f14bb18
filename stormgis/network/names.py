"""Unique ids, and the ids of each pipe's ends."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import numpy as np

from .findings import Findings
from .table import END_IDS, Table, known


def unused(pattern: str, taken: set[str], start: int = 1) -> Iterator[str]:
    """Ids of a pattern and a number, that are not taken. Each is added to `taken`.

    >>> next(unused("MH", {"MH1"}))
    'MH2'
    """
    for number in count(start):
        if (name := f"{pattern}{number}") not in taken:
            taken.add(name)
            yield name


def name_all(table: Table, prefix: str, findings: Findings) -> None:
    """Give every feature an id of its own. `alias` keeps the user's, which other layers refer to."""
    table.alias = table.id.copy()
    taken = set(table.id)
    if len(taken) == len(table) and "" not in taken:
        return
    ids, fresh = table.id.copy(), {"": unused(prefix, taken)}
    for at, name in enumerate(table.alias):
        if name in fresh:
            ids[at] = next(fresh[name])
        else:
            fresh[name] = unused(f"{name}_", taken, 2)
    renamed = np.asarray(ids != table.alias)
    table.put("id", ids, renamed)
    findings.add("missing_id", table, table.alias == "")
    findings.add("repeated_id", table, renamed & (table.alias != ""), old=table.alias)


def name_network(pipes: Table, nodes: Table, findings: Findings) -> None:
    """Pipes refer to a structure by the id that it has in its own layer, even if it has since been renamed."""
    name_all(pipes, "P", findings)
    name_all(nodes, "N", findings)
    nodes.alias = np.where(known(nodes.own_id), nodes.own_id, nodes.alias)


def name_ends(pipes: Table, nodes: Table) -> None:
    """Make `from_id` and `to_id` those of the structures that each pipe is joined to."""
    for role, end in zip(END_IDS, (pipes.up, pipes.dn)):
        pipes.put(role, nodes.id[end], pipes.columns[role] != nodes.id[end])
