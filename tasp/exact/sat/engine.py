"""The SAT engine."""

from collections.abc import Iterable, Iterator

from tasp.budget import Budget
from tasp.exact.engine import Bounds, Feature, Ledger
from tasp.exact.problem import Problem
from tasp.exact.sat.backbone import Backbone
from tasp.exact.sat.repair import Repair
from tasp.exact.sat.search import Search
from tasp.graphs.bits import BitGraph
from tasp.graphs.equivalence import markov_key


class SatEngine:
    """An `Engine` on python-sat."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._search = Search(problem, budget)

    def minimise(self, bounds: Bounds, slack: int = 0) -> bool:
        return Repair(self._search, bounds, slack).run()

    def settle(self, ledger: Ledger) -> None:
        backbone = Backbone(self._search)
        try:
            backbone.settle()
        finally:
            backbone.record(ledger)

    def find(self, features: Iterable[Feature] = ()) -> BitGraph | None:
        return self._search.solve([self._search.encoding.literal(feature) for feature in features])

    def graphs(self, features: Iterable[Feature] = (), *, per_class: bool = False) -> Iterator[BitGraph]:
        search = self._search
        listing = search.formula.fresh()
        assumptions = [listing, *map(search.encoding.literal, features)]
        describe = self._class_of if per_class else self._edges_of
        try:
            while (graph := search.solve(assumptions)) is not None:
                search.formula.clause(-listing, *(-literal for literal in describe(graph)))
                yield graph
        finally:
            search.retire(listing)

    def _edges_of(self, graph: BitGraph) -> Iterator[int]:
        """Yield literals that only this graph has."""
        variables = self._search.encoding.graph
        yield from (variables.directed[x][y] for x, y in graph.directed_edges())
        yield from (variables.bidirected[x][y] for x, y in graph.bidirected_edges())
        yield from (-adjacent for x, y, adjacent in variables.pairs if not graph.neighbours[x] >> y & 1)

    def _class_of(self, graph: BitGraph) -> Iterator[int]:
        """Yield literals that only this graph's class has: its skeleton and its triples with order."""
        variables, key = self._search.encoding.graph, markov_key(graph)
        for x, y, adjacent in variables.pairs:
            yield adjacent if graph.neighbours[x] >> y & 1 else -adjacent
        yield from {-variables.directed[b][end] for a, b, c in key.colliders for end in (a, c)}
        yield from (variables.noncollider(*triple) for triple in key.noncolliders)

    def close(self) -> None:
        self._search.close()
