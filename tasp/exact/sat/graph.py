"""The variables of the graph itself, and the clauses that make it ancestral and maximal."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from tasp.budget import Budget
from tasp.exact.sat.cnf import FALSE, TRUE, Formula
from tasp.exact.sat.pruning import Pruning
from tasp.exact.sat.walks import END, START, Step, forbid_walk
from tasp.graphs.bits import BitGraph, members, transpose
from tasp.study.knowledge import BeliefKind

Table = list[list[int]]
"""A literal for each ordered pair of nodes."""


def table(size: int) -> Table:
    return [[FALSE] * size for _ in range(size)]


class GraphVariables:
    """`directed[x][y]` is x --> y, `bidirected[x][y]` is x <-> y, and `ancestor[x][y]` a directed path."""

    def __init__(self, formula: Formula, pruning: Pruning, budget: Budget) -> None:
        self.formula, self.pruning = formula, pruning
        self.size = size = len(pruning.neighbours)
        self.children = [n & d for n, d in zip(pruning.neighbours, pruning.descendants, strict=True)]
        self.may_be_ancestors = transpose(pruning.descendants)
        self.directed, self.bidirected, self.ancestor = table(size), table(size), table(size)

        self.edges: list[tuple[int, int, bool]] = []
        """Each possible edge (x, y, is it directed), in the order of their variables."""
        self.first_edge = formula.variables + 1
        for x in range(size):
            for y in members(self.children[x]):
                self.directed[x][y] = formula.fresh()
                self.edges.append((x, y, True))
            for y in members(pruning.neighbours[x] & (1 << x) - 1):
                self.bidirected[x][y] = self.bidirected[y][x] = formula.fresh()
                self.edges.append((y, x, False))
        for x in range(size):
            for y in members(pruning.descendants[x]):
                self.ancestor[x][y] = formula.fresh()
        for x in range(size):
            budget.check()
            self._ancestral(x)

    def _ancestral(self, x: int) -> None:
        """Define what x is an ancestor of, and let no arrowhead point at x from any of it.

        That leaves no directed cycle, so the recursive definition has just one solution.
        """
        ancestor, directed = self.ancestor, self.directed[x]
        for y in range(self.size):
            middle = members(self.children[x] & self.may_be_ancestors[y])
            self.formula.define(ancestor[x][y], directed[y], [(directed[z], ancestor[z][y]) for z in middle])
            if ancestor[x][y] != FALSE:
                self.formula.clause(-ancestor[x][y], -ancestor[y][x])
                self.formula.clause(-ancestor[x][y], -self.bidirected[x][y])

    def adjacent(self, x: int, y: int) -> int:
        return self.formula.either(self.directed[x][y], self.directed[y][x], self.bidirected[x][y])

    @cached_property
    def pairs(self) -> list[tuple[int, int, int]]:
        """Each pair x < y that may be adjacent, with the literal that it is."""
        return [(x, y, self.adjacent(x, y)) for x, y, directed in self.edges if not directed]

    def noncollider(self, x: int, y: int, z: int) -> int:
        return self.formula.either(self.directed[y][x], self.directed[y][z])

    def above(self, node: int, x: int, y: int) -> int:
        """The literal that `node` is an ancestor of x or of y."""
        return self.formula.either(self.ancestor[node][x], self.ancestor[node][y])

    def maximal(self, x: int, y: int) -> None:
        """Join x and y if an inducing path does. Between non-adjacent nodes it is all bidirected."""
        inner = (self.may_be_ancestors[x] | self.may_be_ancestors[y]) & ~(1 << x | 1 << y)
        near, both, bidirected = self.pruning.neighbours, self.formula.both, self.bidirected

        def steps() -> Iterator[Step]:
            for v in members(inner):
                # Each node has two states: 2v has reached it, and 2v + 1 may pass it.
                yield START, 2 * v, both(bidirected[x][v], self.ancestor[v][y])
                yield 2 * v, 2 * v + 1, self.above(v, x, y)
                yield from ((2 * v + 1, 2 * w, bidirected[v][w]) for w in members(near[v] & inner))
                yield 2 * v + 1, END, bidirected[v][y]

        forbid_walk(self.formula, -self.adjacent(x, y), steps())

    def belief(self, kind: BeliefKind, x: int, y: int) -> int:
        """The literal that a piece of knowledge holds."""
        if kind is BeliefKind.EXOGENOUS:
            heads = [edge[v][x] for v in range(self.size) for edge in (self.directed, self.bidirected)]
            return -self.formula.either(*heads)
        if kind is BeliefKind.UNCONFOUNDED:
            return -self.formula.either(*self.bidirected[x])
        if kind in (BeliefKind.ADJACENT, BeliefKind.NOT_ADJACENT):
            return self.adjacent(x, y) * (TRUE if kind is BeliefKind.ADJACENT else FALSE)
        return {
            BeliefKind.CAUSES: self.ancestor[x][y],
            BeliefKind.NOT_CAUSES: -self.ancestor[x][y],
            BeliefKind.REQUIRED_DIRECTED: self.directed[x][y],
            BeliefKind.FORBIDDEN_DIRECTED: -self.directed[x][y],
            BeliefKind.REQUIRED_BIDIRECTED: self.bidirected[x][y],
            BeliefKind.FORBIDDEN_BIDIRECTED: -self.bidirected[x][y],
        }[kind]

    def literals_of(self, graph: BitGraph) -> list[int]:
        """Return, for each possible edge, the literal that it is as in `graph`."""
        return [
            variable if (graph.parents if directed else graph.spouses)[y] >> x & 1 else -variable
            for variable, (x, y, directed) in enumerate(self.edges, self.first_edge)
        ]

    def read(self, model: Sequence[int]) -> BitGraph:
        """Return the graph of a model, in which variable v is at position v - 1."""
        first = self.first_edge
        chosen = [self.edges[v - first] for v in model[first - 1 : first - 1 + len(self.edges)] if v > 0]
        return BitGraph.of(
            self.size,
            [(x, y) for x, y, directed in chosen if directed],
            [(x, y) for x, y, directed in chosen if not directed],
        )
