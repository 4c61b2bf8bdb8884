"""Which pairs are connected given nothing, as one table that all marginal findings share.

Such a pair has a trek: a path without colliders. It is an edge `<->`, or starts at a parent of one end that
has a trek to the other. The graph is acyclic, so that recursion has just one solution.
"""

from collections.abc import Callable
from itertools import combinations

from tasp.budget import Budget
from tasp.exact.sat.cnf import FALSE, TRUE
from tasp.exact.sat.graph import GraphVariables, table
from tasp.graphs.bits import BitGraph, members, union


class Treks:
    """`trek[x][y]` is true if x and y have a trek. The converse is written pair by pair, as needed."""

    def __init__(self, graph: GraphVariables, budget: Budget) -> None:
        self._graph, formula, nodes = graph, graph.formula, range(graph.size)
        self.trek = trek = table(graph.size)
        self._unsupported = set(combinations(nodes, 2))
        for x, y in combinations(nodes, 2):
            trek[x][y] = trek[y][x] = formula.fresh()
            formula.clause(-graph.bidirected[x][y], trek[x][y])
        for x in nodes:
            trek[x][x] = TRUE
        for x in nodes:
            budget.check()
            for above in members(graph.may_be_ancestors[x]):
                unless = -graph.ancestor[above][x]
                for y in nodes:
                    if y != x:
                        formula.emit((unless, -trek[above][y], trek[x][y]))

    def support(self, found: BitGraph, is_true: Callable[[int], bool]) -> None:
        """Write the converse for each pair to which a model gives a trek that its graph lacks."""
        graph, trek = self._graph, self.trek
        sources = [above | union(found.spouses, above) for above in found.ancestors]
        for x, y in sorted(self._unsupported):
            if is_true(trek[x][y]) and not sources[x] & found.ancestors[y]:
                self._unsupported.remove((x, y))
                ways = (
                    graph.formula.both(graph.directed[parent][end], trek[parent][other])
                    for end, other in ((x, y), (y, x))
                    for parent in range(graph.size)
                    if graph.directed[parent][end] != FALSE
                )
                graph.formula.clause(-trek[x][y], graph.bidirected[x][y], *ways)
