"""Many graphs at once: a statement about them is one integer, with a bit (a lane) for each graph.

One `&` or `|` then does the same step of reasoning for thousands of graphs.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, TypeAlias

from tasp.graphs.bits import BitGraph, NodePair

Marks: TypeAlias = Mapping[NodePair, int]
"""For each end (x, y) of an edge, the lanes with some mark at x."""


class Triple(NamedTuple):
    """The lanes in which a - b - c, with a < c, has some one order, and is a collider or is not."""

    a: int
    b: int
    c: int
    collider: int
    noncollider: int


class GraphBatch:
    """Mixed graphs over the same nodes. The first graph has the highest bit."""

    def __init__(self, size: int, count: int, edges: Marks, tails: Marks) -> None:
        self.size, self.count, self.every = size, count, (1 << count) - 1
        self.edges = edges
        """The lanes in which x and y are adjacent, for each (x, y) that some lane joins."""
        self.tails = tails
        """The lanes with x --> y, with the keys of `edges`."""
        self.heads = {end: lanes ^ tails[end] for end, lanes in edges.items()}
        """The lanes with x <-* y."""
        self.around: list[list[int]] = [[] for _ in range(size)]
        for x, y in sorted(edges):
            self.around[x].append(y)

    @classmethod
    def of(cls, graphs: Sequence[BitGraph]) -> "GraphBatch":
        size = len(graphs[0])
        tails = _sliced([graph.parents for graph in graphs], size)
        edges = defaultdict(int, _sliced([graph.spouses for graph in graphs], size))
        for (x, y), lanes in tails.items():
            edges[x, y] |= lanes
            edges[y, x] |= lanes
        ends = sorted(edges)
        return cls(size, len(graphs), {e: edges[e] for e in ends}, {e: tails.get(e, 0) for e in ends})

    @cached_property
    def pairs(self) -> list[NodePair]:
        return sorted((x, y) for x, y in self.edges if x < y)

    def apart(self, x: int, y: int) -> int:
        return self.every ^ self.edges.get((x, y), 0)

    def bidirected(self, x: int, y: int) -> int:
        return self.heads.get((x, y), 0) & self.heads.get((y, x), 0)

    @cached_property
    def descendants(self) -> list[list[int]]:
        """For each x and y, the lanes with a directed path from x to y."""
        steps = [{y: self.tails[x, y] for y in ys if self.tails[x, y]} for x, ys in enumerate(self.around)]
        return [_spread(steps[x], steps) for x in range(self.size)]

    @cached_property
    def triples(self) -> list[Triple]:
        """The triples with order, by order and then by position; `markov_key` gives the definition."""
        edges, heads = self.edges, self.heads
        found: list[Triple] = []
        ordered: defaultdict[tuple[int, int, int], int] = defaultdict(int)
        colliders: defaultdict[NodePair, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))
        noncolliders: defaultdict[NodePair, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))
        fresh = {
            (a, b, c): edges[a, b] & edges[b, c] & self.apart(a, c)
            for b, around in enumerate(self.around)
            for a, c in combinations(around, 2)
        }
        while fresh:
            changed = set()
            for (a, b, c), lanes in sorted(fresh.items()):
                if lanes := lanes ^ lanes & ordered[a, b, c]:
                    ordered[a, b, c] |= lanes
                    collider = lanes & heads[b, a] & heads[b, c]
                    found.append(Triple(a, b, c, collider, lanes ^ collider))
                    for start, end in ((a, c), (c, a)):
                        colliders[start, b][end] |= collider
                        noncolliders[start, b][end] |= lanes ^ collider
                        changed.add((start, b))
            fresh = defaultdict(int)
            for q, a in changed:
                for b, collider in colliders[q, a].items():
                    for c, noncollider in noncolliders[q, a].items():
                        if lanes := collider & noncollider & edges.get((b, c), 0):
                            fresh[min(a, c), b, max(a, c)] |= lanes
        return found

    def not_ancestral(self) -> int:
        """Return the lanes in which an arrowhead points at an ancestor, or an edge has two tails."""
        wrong = 0
        for (x, y), head in self.heads.items():
            wrong |= head & self.descendants[x][y] | self.tails[x, y] & self.tails[y, x]
        return wrong

    def not_maximal(self, heads: Marks, below: Sequence[Sequence[int]]) -> int:
        """Return the lanes in which these arrowheads and descendants make an inducing path with no edge."""
        spouses = [
            {y: lanes for y in ys if (lanes := heads[x, y] & heads[y, x])} for x, ys in enumerate(self.around)
        ]
        # In an ancestral graph such a path is bidirected, and leaves each end for an ancestor of the other.
        leaves: defaultdict[NodePair, int] = defaultdict(int)
        for x in range(self.size):
            for v, lanes in spouses[x].items():
                for y, path in enumerate(below[v]):
                    if path:
                        leaves[x, y] |= lanes & path
        wrong = 0
        for (x, y), lanes in leaves.items():
            if x < y and (lanes := lanes & leaves.get((y, x), 0) & self.apart(x, y)):
                allowed = [row[x] | row[y] for row in below]
                allowed[y] = lanes
                wrong |= _spread({x: lanes}, spouses, allowed)[y]
        return wrong

    def rows(self, *planes: Iterable[int]) -> list[str]:
        """Return a text per lane. Its i-th hex digit holds that lane's bit in the i-th item of each plane."""
        digits = []
        for items in zip(*planes, strict=True):
            nibbles = 0
            for lanes in items:
                # Read as hexadecimal, a binary numeral has room for three more bits beside each one.
                nibbles = nibbles << 1 | int(f"{lanes:b}", 16)
            digits.append(f"{nibbles:0{self.count}x}")
        text = "".join(digits)
        return [text[lane :: self.count] for lane in range(self.count)]

    def positions(self, lanes: int) -> Iterator[tuple[int, int]]:
        """Yield the position of each of these lanes' graphs, with the lane itself."""
        while lanes:
            top = lanes.bit_length()
            yield self.count - top, 1 << top - 1
            lanes ^= 1 << top - 1


def _sliced(relations: Sequence[Sequence[int]], size: int) -> dict[NodePair, int]:
    """Return, for each (x, y), the lanes in whose relation the y-th set holds x."""
    sliced = {}
    for y, sets in enumerate(zip(*relations, strict=True)):
        numerals = {nodes: f"{nodes:0{size}b}" for nodes in set(sets)}
        text = "".join(map(numerals.__getitem__, sets))
        for x in range(size):
            if lanes := int(text[size - 1 - x :: size], 2):
                sliced[x, y] = lanes
    return sliced


def _spread(
    start: Mapping[int, int], steps: Sequence[Mapping[int, int]], allowed: Sequence[int] | None = None
) -> list[int]:
    """Return the lanes in which each node is reached from `start`, entering only `allowed` nodes."""
    reached, pending = [start.get(node, 0) for node in range(len(steps))], set(start)
    while pending:
        node = pending.pop()
        for following, step in steps[node].items():
            lanes = reached[node] & step
            if allowed is not None:
                lanes &= allowed[following]
            before = reached[following]
            if (lanes := lanes | before) != before:
                reached[following] = lanes
                pending.add(following)
    return reached
