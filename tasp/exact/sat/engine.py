"""The SAT engine."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from tasp.budget import Budget
from tasp.exact.engine import Bounds, Feature, Ledger
from tasp.exact.problem import Problem
from tasp.exact.sat.backbone import Backbone
from tasp.exact.sat.portfolio import portfolio
from tasp.exact.sat.repair import CostMinimiser
from tasp.exact.sat.search import Search
from tasp.graphs.bits import BitGraph
from tasp.graphs.equivalence import markov_key

# The time to prove an optimum swings widely with such details, so each core tries its own.
_STYLES = (("minisat22", 30), ("glucose4", 300), ("glucose4", 10), ("minisat22", 1000))


class SatEngine:
    """An `Engine` on python-sat."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._search = Search(problem, budget, _STYLES[0][0])
        self._bounds, self._slack = Bounds(), 0

    def minimise(self, bounds: Bounds, slack: int = 0) -> bool:
        self._bounds, self._slack = bounds, slack
        known = [replace(bounds) for _ in _STYLES]
        winners: list[tuple[Search, bool]] = []

        def race(member: int, budget: Budget) -> None:
            winners.append(self._repaired(member, budget, known[member]))

        try:
            with portfolio(self._budget, race) as budget:
                race(0, budget)
        finally:
            for found in known:
                bounds.lower = max(bounds.lower, found.lower)
                if found.upper is not None and (bounds.upper is None or found.upper < bounds.upper):
                    bounds.upper, bounds.best = found.upper, found.best
        self._search, feasible = winners[0]
        self._search.budget = self._budget
        return feasible

    def _repaired(self, member: int, budget: Budget, bounds: Bounds) -> tuple[Search, bool]:
        """Return a member's search, narrowed to the admitted graphs, and whether there are any."""
        solver, effort = _STYLES[member]
        search = Search(self._problem, budget, solver) if member else self._search
        search.budget = budget
        return search, CostMinimiser(search, bounds, self._slack, effort).run()

    def settle(self, ledger: Ledger) -> None:
        backbone = Backbone(self._search)

        def join(member: int, budget: Budget) -> None:
            search, _ = self._repaired(member, budget, replace(self._bounds, lower=0))
            if backbone.anchor is not None:
                search.stay_near(backbone.anchor)
            backbone.work(search, member)

        try:
            backbone.begin()
            with portfolio(self._budget, join) as self._search.budget:
                backbone.work(self._search)
        finally:
            self._search.budget = self._budget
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
