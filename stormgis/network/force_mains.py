"""Each pump's force main, followed from the pump whichever way it rises or was drawn."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array, Groups, mask_of
from ..spec.errors import InputError, suggestion
from .connect import connect
from .findings import Findings
from .lines import reverse
from .model import Network
from .names import name_ends, name_network
from .repair import close_gaps, set_aside, unusable
from .table import INVERTS, Table, known

_NO_MAIN = (
    "a lift station that `design` placed raises the water into a gravity sewer, and has no force main for `pump` to "
    "solve. Choose its pumps and well for its `pump_rate` with the calculators `pump_duty` and `wet_well`."
)


class Wanted(NamedTuple):
    """One `station`, or else all. With one, `also` has the keys of further pumps, which count if they share no main."""

    station: str | None
    also: Array


def build_force_mains(
    pipes: Table, nodes: Table, snap: float, wanted: Wanted, find_rims: Callable[[Table], None], findings: Findings
) -> tuple[Network, Table]:
    """The force mains, in order from each pump, and all other pipes. The column `pump` is each main's structure."""
    is_bare = not (nodes.is_given("id") | nodes.is_given("kind")).any()
    name_network(pipes, nodes, findings)
    in_use = ~pipes.aside | (pipes.left_out == "force_main")
    if not in_use.any():
        raise InputError("Every pipe is abandoned or out of service. Check the pipe layer.")
    others = set_aside(pipes, ~in_use)
    pipes, nodes = connect(pipes.take(in_use), nodes, snap, findings)
    out = unusable(pipes, nodes, known(pipes.split), INVERTS, findings)
    others, pipes = others.joined(pipes.take(out)), pipes.take(~out)
    find_rims(nodes)

    paths = _Tracer(pipes, nodes, is_bare, findings).paths(wanted)
    order = np.array([pipe for path in paths.values() for pipe, _ in path], int)
    mains = pipes.take(order)
    mains.pump = np.repeat(list(paths), [len(path) for path in paths.values()]).astype(int)
    turned = mains.up != [start for path in paths.values() for _, start in path]
    # A level stays with its end of the line where the line's Z or the user's ids put it there.
    reverse(mains, turned, swap_inverts=mains.by_z | mains.by_ids)
    findings.add("turned", mains, turned, why="the way from its pump")
    close_gaps(mains, nodes, snap, findings)
    name_ends(mains, nodes)
    mains.derive("flow_type", "force_main")
    for table in (mains, pipes):
        table.derive("length", shapely.length(table.geometry))
    nodes.derive("kind", "pump", mask_of(mains.pump, len(nodes)))
    nodes.complete("kind", "junction", nodes.added & mask_of(mains.up, len(nodes)))
    nodes.complete("kind", "manhole")
    return Network(mains, nodes), others.joined(pipes.take(~mask_of(order, len(pipes))))


class _Tracer:
    def __init__(self, pipes: Table, nodes: Table, is_bare: bool, findings: Findings) -> None:
        self.pipes, self.nodes, self.findings = pipes, nodes, findings
        self.ends = Groups(np.concatenate([pipes.up, pipes.dn]), len(nodes))
        self.is_pump = (nodes.kind == "pump") & nodes.is_given("kind") & ~nodes.aside
        self.is_end = self.is_pump | ((nodes.kind == "outfall") & nodes.is_given("kind"))
        self.marked = (pipes.left_out == "force_main") | (pipes.flow_type == "force_main")
        self.unpumped = np.isin(pipes.flow_type, ("gravity", "siphon")) & ~self.marked
        if is_bare and not self.marked.any() and self.ends.count.max() <= 2:
            self.marked = ~self.unpumped

    def paths(self, wanted: Wanted) -> dict[int, list[tuple[int, int]]]:
        """For each pump, its pipes, each with the structure that it is entered from."""
        pipes, nodes = self.pipes, self.nodes
        paths = {pump: self._follow(pump) for pump in np.flatnonzero(self.is_pump).tolist()}
        taken = [pipe for path in paths.values() for pipe, _ in path]
        loose = self.marked & ~mask_of(taken, len(pipes))
        tips = np.bincount(np.concatenate([pipes.up[self.marked], pipes.dn[self.marked]]), minlength=len(nodes)) == 1
        for pipe in np.flatnonzero(loose & tips[pipes.up]):
            if loose[pipe] and (path := self._follow(int(pipes.up[pipe]))):
                paths[path[0][1]] = path
                loose[[one for one, _ in path]] = False
        station, names = wanted.station, {nodes.id[pump]: pump for pump in paths}
        lifts = sorted(set(nodes.id[(nodes.kind == "pump") & nodes.is_filled("kind")]) - set(names))
        if station in lifts or (lifts and not paths):
            raise InputError(f"Pump {station if station in lifts else lifts[0]}: {_NO_MAIN}")
        if not paths:
            raise InputError(
                "There is no pump or force main. Set a structure's `kind` to pump, or give the force main's line "
                "alone, drawn from the pump."
            )
        if station:
            if station not in names:
                raise InputError(f"Setting station: there is no pump '{station[:60]}'. {suggestion(station, names)}")
            paths = {at: path for at, path in paths.items() if at == names[station] or nodes.key[at] in wanted.also}
            left = set(self._sharing(paths)) - {names[station]}
            paths = {pump: path for pump, path in paths.items() if pump not in left}
        else:
            self.findings.add("no_pump", pipes, loose)
        shared = self._sharing(paths)
        self.findings.add("assumed_pump", nodes, mask_of(list(paths), len(nodes)) & ~self.is_pump)
        self.findings.add("shared_main", nodes, mask_of(shared, len(nodes)))
        self.findings.add("no_main", nodes, mask_of([pump for pump, path in paths.items() if not path], len(nodes)))
        return {pump: path for pump, path in paths.items() if path and pump not in shared}

    def _sharing(self, paths: dict[int, list[tuple[int, int]]]) -> list[int]:
        """The pumps whose main also serves another of these."""
        uses = np.bincount([pipe for path in paths.values() for pipe, _ in path], minlength=len(self.pipes))
        return [pump for pump, path in paths.items() if any(uses[pipe] > 1 for pipe, _ in path)]

    def _follow(self, node: int) -> list[tuple[int, int]]:
        """Empty where the way is in doubt."""
        pipes, nodes = self.pipes, self.nodes
        path: list[tuple[int, int]] = []
        while not (path and self.is_end[node]):
            ways = self.ends.of(np.array([node]))[1] % len(pipes)
            ways = ways[~np.isin(ways, [pipe for pipe, _ in path]) & ~self.unpumped[ways]]
            if self.marked[ways].any():
                ways = ways[self.marked[ways]]
            elif path and (self.marked[path[-1][0]] or not (nodes.kind[node] == "junction" or nodes.added[node])):
                break
            if not len(ways):
                break
            leaves = pipes.up[ways] == node
            # A lone pipe that falls into a pump is its sewer, not its main.
            feeds = not path and not self.marked[ways[0]] and pipes.invert_up[ways[0]] > pipes.invert_dn[ways[0]]
            if len(ways) > 1 or feeds or (not path and pipes.by_ids[ways[0]] and not self.marked[ways[0]]):
                ways = ways[leaves]
            if len(ways) != 1:
                return []
            path.append((int(ways[0]), node))
            node = int(pipes.up[ways[0]] + pipes.dn[ways[0]] - node)
        return path
