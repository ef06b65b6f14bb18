"""The way through a network that a selection of pipes asks for."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Path:
    """`pipes` run downstream. `missed` counts the selected pipes that are not among them.

    Those `join` the path at some structures, and at `splits` the flow has another way to go.
    """

    pipes: list[int] = field(default_factory=list)
    missed: int = 0
    joins: list[str] = field(default_factory=list)
    splits: list[str] = field(default_factory=list)
    loops: bool = False


class Links:
    """Which pipe leads to which, from each one's feature id, its two structures and its flow."""

    def __init__(self, rows: Iterable[tuple[int, str, str, float]]) -> None:
        self.ends: dict[int, tuple[str, str]] = {}
        self._leaving: dict[str, list[int]] = defaultdict(list)
        for pipe, up, dn, _ in sorted(rows, key=lambda row: -row[3]):  # so that a split's greater flow is first
            self.ends[pipe] = up, dn
            if up:
                self._leaving[up].append(pipe)

    def after(self, pipe: int) -> list[int]:
        return self._leaving.get(self.ends[pipe][1], [])

    def path(self, selection: Collection[int]) -> Path:
        """The way that passes most of the selection. From a single pipe, it goes on to the outfall."""
        selected = {pipe for pipe in selection if pipe in self.ends}
        if not selected:
            return Path()
        best = self._best_ways(selected)
        pipes = [max(sorted(selected), key=lambda pipe: best[pipe][:2])]
        count = best[pipes[0]][0]
        while (following := best[pipes[-1]][2]) is not None and (count == 1 or best[following][0]):
            pipes.append(following)
        shown, missed = set(pipes), selected.difference(pipes)
        nodes = [self.ends[pipe][1] for pipe in pipes]
        entered = Counter(self.ends[pipe][1] for pipe in best if pipe not in shown)
        return Path(
            pipes,
            len(missed),
            joins=[node for node in nodes if node and entered[node]] if missed else [],
            splits=[node for node in nodes[:-1] if len(self._leaving[node]) > 1],
            loops=not shown.isdisjoint(self.after(pipes[-1])),
        )

    def _best_ways(self, selected: set[int]) -> dict[int, tuple[int, int, int | None]]:
        """For each pipe at or below the selection: the selected pipes on its best way, all pipes on it, and the next.

        A depth-first search with its own stack, because trunks are thousands of pipes long. A pipe that is
        still open when it is met again closes a loop, and is not followed.
        """
        best: dict[int, tuple[int, int, int | None]] = {}
        opened: set[int] = set()
        stack = [(pipe, False) for pipe in sorted(selected, reverse=True)]
        while stack:
            pipe, is_done = stack.pop()
            if is_done:
                onward = [other for other in self.after(pipe) if other in best]
                following = max(onward, key=lambda other: best[other][0], default=None)
                count, length, _ = (0, 0, None) if following is None else best[following]
                best[pipe] = count + (pipe in selected), length + 1, following
            elif pipe not in opened:
                opened.add(pipe)
                stack += [(pipe, True), *((other, False) for other in reversed(self.after(pipe)))]
        return best
