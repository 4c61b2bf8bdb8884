"""The minimal sets that are valid in every solution, found by counterexamples.

Propose the smallest set that is valid in the solutions seen so far, and ask the engine for a solution in
which it is not. If there is none, the set is valid, and minimal since each smaller one fails in a solution
seen. If no set is left to propose, the solutions seen show that none serves. No solutions are listed.
"""

from collections import deque
from collections.abc import Iterable, Iterator

from tasp.analysis.witness import plainer
from tasp.budget import Budget
from tasp.exact.engine import Engine, Feature, Trait
from tasp.exact.problem import Problem
from tasp.exact.sat.subsets import Subsets
from tasp.graphs.adjustment import back_door_graph, forbidden, invisible_steps
from tasp.graphs.bits import BitGraph


class SetSearch:
    """Questions about adjusting the effect of x on y, put to an engine that has reached the least cost."""

    def __init__(self, engine: Engine, problem: Problem, x: int, y: int, budget: Budget) -> None:
        self._engine, self.x, self.y, self._budget = engine, x, y, budget
        self._pool = (1 << problem.size) - 1 & ~(1 << x | 1 << y)
        self._unconfounded = problem.unconfounded
        self.seen: list[BitGraph] = []
        """The counterexamples so far."""

    def counterexample(self, given: int, *, plain: bool = False) -> BitGraph | None:
        """Return a solution in which `given` is not valid. A `plain` one has few edges."""
        flaws = [] if self._unconfounded >> self.x & 1 else [Feature(Trait.UNAMENABLE, self.x, self.y)]
        for flaw in (*flaws, Feature(Trait.BIASED, self.x, self.y, given)):
            if (graph := self._engine.find([flaw])) is not None:
                return deque(plainer(self._engine, [flaw]), maxlen=1)[0] if plain else graph
        return None

    def sets(self, *, plain: bool = False) -> Iterator[int]:
        """Yield each minimal set, the smallest first."""
        self.seen = []
        with Subsets(self._pool, self._budget) as subsets:
            while (given := subsets.smallest()) is not None:
                self._budget.report(f"Trying sets of {subsets.least}", len(self.seen))
                if (graph := self.counterexample(given, plain=plain)) is None:
                    yield given
                    subsets.drop_supersets(given)
                else:
                    self.seen.append(graph)
                    self._keep_valid(subsets, graph)

    def needed(self) -> list[BitGraph]:
        """Once no set is left, return counterexamples that leave none, of which each is needed."""
        kept = list(self.seen)
        for graph in reversed(self.seen):
            if self.smallest_for(others := [other for other in kept if other != graph]) is None:
                kept = others
        return kept

    def smallest_for(self, graphs: Iterable[BitGraph]) -> int | None:
        """Return a smallest set that is valid in all of a few graphs. It takes no notice of the time."""
        with Subsets(self._pool, Budget()) as subsets:
            for graph in graphs:
                self._keep_valid(subsets, graph)
            return subsets.smallest()

    def doubtful_steps(self, graph: BitGraph) -> list[int]:
        """Return the second node of each causal path whose first edge may be confounded."""
        return invisible_steps(graph, self.x, self.y, self._unconfounded)

    def _keep_valid(self, subsets: Subsets, graph: BitGraph) -> None:
        if self.doubtful_steps(graph):
            subsets.touch(0)
        subsets.avoid(forbidden(graph, self.x, self.y))
        subsets.separate(back_door_graph(graph, self.x, self.y), self.x, self.y)
