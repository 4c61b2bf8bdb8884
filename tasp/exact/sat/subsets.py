"""Proposing sets of nodes, the smallest first, to a search that learns from counterexamples."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

from pysat.solvers import Solver

from tasp.budget import Budget
from tasp.exact.sat.cnf import FALSE, TRUE, Formula
from tasp.exact.sat.sums import Totalizer
from tasp.exact.sat.walks import END, START, Step, forbid_walk
from tasp.graphs.bits import BitGraph, mask_of, members

_SLICE = 1000


class Subsets(AbstractContextManager["Subsets"]):
    """The subsets of `pool` that meet every demand so far."""

    def __init__(self, pool: int, budget: Budget) -> None:
        self._pool, self._budget = pool, budget
        self._solver = Solver(name="minisat22")
        self._formula = Formula(self._solver.add_clause)
        self._has = {node: self._formula.fresh() for node in members(pool)}
        self._count = Totalizer(self._formula, [*self._has.values()] or [FALSE])
        self.least = 0
        """No set that is left has fewer members."""

    def avoid(self, nodes: int) -> None:
        """Keep the sets with none of these nodes."""
        for node in members(nodes & self._pool):
            self._formula.clause(-self._has[node])

    def touch(self, nodes: int) -> None:
        """Keep the sets with one of these nodes."""
        self._formula.clause(*(self._has[node] for node in members(nodes & self._pool)))

    def drop_supersets(self, nodes: int) -> None:
        self._formula.clause(*(-self._has[node] for node in members(nodes)))

    def separate(self, graph: BitGraph, x: int, y: int) -> None:
        """Keep the sets that m-separate x and y in `graph`."""

        def steps() -> Iterator[Step]:
            # State 2v has entered v at an arrowhead, and 2v + 1 at a tail.
            yield START, 2 * x + 1, TRUE
            yield from ((2 * y, END, TRUE), (2 * y + 1, END, TRUE))
            for v in range(len(graph)):
                given = self._has.get(v, FALSE)
                for w in members(graph.neighbours[v]):
                    entered = 2 * w + (graph.parents[v] >> w & 1)
                    yield 2 * v + 1, entered, -given
                    yield 2 * v, entered, -given if graph.children[v] >> w & 1 else given

        forbid_walk(self._formula, TRUE, steps())

    def smallest(self, most: int | None = None) -> int | None:
        """Return the first in order of the smallest sets left, unless none is left within `most` members."""
        if self._model(()) is None:
            return None
        while most is None or self.least <= most:
            wanted = [-self._count.at_least(self.least + 1)]
            if (found := self._model(wanted)) is not None:
                for node, has in self._has.items():
                    if not found >> node & 1 and len(wanted) <= self.least:
                        found = self._model([*wanted, has]) or found
                    if found >> node & 1:
                        wanted.append(has)
                return found
            self.least += 1
        return None

    def _model(self, assumptions: Sequence[int]) -> int | None:
        while True:
            self._budget.check()
            self._solver.conf_budget(_SLICE)
            if (answer := self._solver.solve_limited(assumptions, expect_interrupt=True)) is not None:
                break
        if not answer:
            return None
        true = set(self._solver.get_model())
        return mask_of(node for node, has in self._has.items() if has in true)

    def __exit__(self, *_: object) -> None:
        self._solver.delete()
