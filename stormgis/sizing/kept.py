"""The sizes and inverts that `design` keeps, and what it says of the user's values that it keeps or replaces."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, least, mask_of
from ..network.findings import Findings
from ..network.model import Network
from ..network.table import INVERTS, Table, known
from ..network.typed import DESIGNED, is_typed, seen_mark, typed_mark

# The values of `keep` that cover each field.
_KEEP = {
    "diameter": ("size",),
    "width": ("size",),
    "invert_up": ("inverts", "invert_up"),
    "invert_dn": ("inverts", "invert_dn"),
}
_WORDS = {"diameter": "size", "invert_up": "upstream invert", "invert_dn": "downstream invert", "invert": "invert"}
_SAME = 5e-4  # m: a value that changes by less has not been replaced


def is_asked(table: Table, name: str) -> Array:
    """Where a field says that the value is to be kept."""
    asked = table.locked.copy()
    for word in _KEEP.get(name, ()):
        asked |= table.keep == word
    return asked


def _has_span(pipes: Table) -> Array:
    return np.isin(pipes.shape, ("box", "elliptical", "arch"))


def keeps(table: Table, name: str) -> Array:
    """Where `design` keeps a field's value, if it has one. The rise and the span of a closed shape go together."""
    kept = is_asked(table, name) | is_typed(table, name)
    if name == "diameter":
        kept |= is_typed(table, "width") & _has_span(table)
    return kept


def kept_values(table: Table, name: str) -> Array:
    """The values that `design` keeps, and NaN for the rest."""
    return np.where(keeps(table, name), table.columns[name], np.nan)


def fixed_floors(network: Network) -> Array:
    """The invert that `design` must meet at each structure, or NaN. The floor of a wet well binds no pipe."""
    nodes = network.nodes
    fixed = keeps(nodes, "invert") | (network.is_outfall & nodes.is_given("invert"))
    return np.where(fixed & ~network.is_pump, nodes.invert, np.nan)


class Replaced:
    """The user's own values that a design is about to replace, and NaN for all others."""

    def __init__(self, network: Network) -> None:
        self._network, pipes, nodes = network, network.pipes, network.nodes
        self._old = {name: np.where(keeps(pipes, name), np.nan, pipes.given(name)) for name in ("diameter", *INVERTS)}
        for name, depth in zip(INVERTS, (pipes.depth_up, pipes.depth_dn)):
            by_depth = known(depth) & (pipes.governs == "") & ~keeps(pipes, name)
            self._old[name] = np.where(by_depth, pipes.columns[name], self._old[name])

        # The surveyed invert of a structure goes with the as-built pipes that leave it.
        as_built = known(self._old["diameter"]) | known(self._old["invert_up"])
        stays = known(kept_values(pipes, "invert_up"))
        goes = mask_of(pipes.up[as_built], len(nodes)) & ~mask_of(pipes.up[stays], len(nodes))
        goes &= np.isnan(fixed_floors(network)) & ~network.is_pump
        self._floor = np.where(goes, nodes.given("invert"), np.nan)

    def settle(self, findings: Findings) -> None:
        """Once the pipes are designed, report what was replaced and kept, and mark the latter for the next run."""
        pipes, nodes = self._network.pipes, self._network.nodes
        changed = {name: np.abs(pipes.columns[name] - old) > _SAME for name, old in self._old.items()}
        findings.add("size_replaced", pipes, changed.pop("diameter"), old=self._old["diameter"], new=pipes.diameter)
        findings.add("invert_replaced", pipes, changed["invert_up"] | changed["invert_dn"], what=_named(changed))

        floor = least(np.r_[pipes.up, pipes.dn], np.r_[pipes.invert_up, pipes.invert_dn], len(nodes))
        moved = np.abs(floor - self._floor) > _SAME
        nodes.put("invert", floor, moved)
        findings.add("invert_replaced", nodes, moved, what="invert")

        for table in (pipes, nodes):
            for name in DESIGNED[table.name]:
                # A value that a field holds is free again once that field is cleared.
                table.filled[typed_mark(name)] = is_typed(table, name) & ~is_asked(table, name)
                table.filled[seen_mark(name)] = table.is_given(name) & ~is_typed(table, name)
            names = [name for name in DESIGNED[table.name] if name in _WORDS]
            typed = {name: keeps(table, name) & ~is_asked(table, name) for name in names}
            findings.add("typed_kept", table, np.any(list(typed.values()), axis=0), what=_named(typed))


def _named(fields: dict[str, Array]) -> Array:
    """For each feature, the words for the fields whose masks mark it."""
    code = sum(mask * 2**bit for bit, mask in enumerate(fields.values()))
    phrases = [
        " and ".join(_WORDS[name] for bit, name in enumerate(fields) if number >> bit & 1)
        for number in range(2 ** len(fields))
    ]
    return np.asarray(np.array(phrases, object)[code])
