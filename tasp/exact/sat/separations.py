"""Checking thousands of separations in one graph at once: bit i of every integer belongs to fact i."""

from collections.abc import Iterable

from tasp.exact.problem import Fact
from tasp.graphs.bits import BitGraph, members


class Separations:
    """The m-connecting walks of many facts, found together in one pass over the graph."""

    def __init__(self, size: int, facts: Iterable[tuple[int, Fact]]) -> None:
        self.starts, self.ends, self.given = [0] * size, [0] * size, [0] * size
        for position, fact in facts:
            self.starts[fact.x] |= 1 << position
            self.ends[fact.y] |= 1 << position
            for node in members(fact.given):
                self.given[node] |= 1 << position
        self.free = [~given for given in self.given]

    def broken(self, graph: BitGraph) -> int:
        """Return the facts whose two variables `graph` connects."""
        free, given = self.free, self.given
        parents, children, spouses = (
            [list(members(mask)) for mask in relation]
            for relation in (graph.parents, graph.children, graph.spouses)
        )
        by_head, by_tail = [0] * len(graph), list(self.starts)
        order = sorted(range(len(graph)), key=lambda node: graph.ancestors[node].bit_count())
        stale = [True] * len(graph)
        while True in stale:
            order.reverse()
            for node in order:
                if not stale[node]:
                    continue
                stale[node] = False
                down = (by_head[node] | by_tail[node]) & free[node]
                up = by_tail[node] & free[node] | by_head[node] & given[node]
                for walks, entered, targets in (
                    (down, by_head, children[node]),
                    (up, by_head, spouses[node]),
                    (up, by_tail, parents[node]),
                ):
                    for target in targets:
                        if (grown := entered[target] | walks) != entered[target]:
                            entered[target], stale[target] = grown, True
        broken = 0
        for head, tail, ends in zip(by_head, by_tail, self.ends, strict=True):
            broken |= (head | tail) & ends
        return broken
