"""Driving the SAT solver: find a graph, check it against what was deferred, and add what it breaks."""

from collections.abc import Sequence

from pysat.solvers import Solver

from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.exact.sat.cnf import Formula
from tasp.exact.sat.encoding import Encoding
from tasp.exact.sat.separations import Separations
from tasp.graphs.bits import BitGraph, members

_SLICE = 1000
"""Conflicts between two looks at the clock."""


class Undecided(Exception):
    """A search with a limit on its effort reached that limit."""


class Search:
    """An incremental solver that holds the encoding of a problem. One `beside` another shares its solver."""

    def __init__(
        self, problem: Problem, budget: Budget, solver: str = "minisat22", *, beside: "Search | None" = None
    ) -> None:
        self.problem, self.budget = problem, budget
        self._solver: Solver = beside._solver if beside else Solver(name=solver)
        self.formula: Formula = beside.formula if beside else Formula(self._solver.solver.add_clause)
        budget.report("Encoding")
        self.encoding = Encoding(problem, self.formula, budget, lazy=True)
        self._solver.set_phases(self.encoding.likely())
        self.separations = Separations(
            problem.size,
            ((i, problem.facts[i]) for i in members(self.encoding.deferred | self.encoding.postponed)),
        )
        self._model: list[int] = []
        self._soft = problem.soft

    def solve(self, assumptions: Sequence[int] = (), effort: int | None = None) -> BitGraph | None:
        """Return a MAG under `assumptions`, or None if there is none; then `core` says why."""
        encoding = self.encoding
        while self._satisfiable(assumptions, effort):
            self._model = self._solver.get_model()
            graph = self.encoding.graph.read(self._model)
            connected = self.separations.broken(graph) if encoding.deferred | encoding.postponed else 0
            if not (
                self._add_separations(connected & encoding.deferred)
                or self._add_maximality(graph)
                or self._add_dependences(graph, ~connected & encoding.postponed)
            ):
                return graph
        return None

    def _add_separations(self, suspects: int) -> bool:
        encoding = self.encoding
        broken = [position for position in members(suspects) if self.is_true(encoding.holds[position])]
        # One stray path breaks many separations, and the simplest of them tend to mend the rest.
        broken.sort(key=lambda position: self.problem.facts[position].given.bit_count())
        for position in broken[:4]:
            encoding.separate(position)
        return bool(broken)

    def _add_dependences(self, graph: BitGraph, suspects: int) -> bool:
        encoding, facts = self.encoding, self.problem.facts
        broken = [position for position in members(suspects) if self.is_true(encoding.holds[position])]
        broken.sort(key=lambda position: facts[position].given.bit_count())
        if broken and encoding.treks and not facts[broken[0]].given:
            encoding.treks.support(graph, self.is_true)
        else:
            for position in broken[:4]:
                encoding.connect(position)
        return bool(broken)

    def _add_maximality(self, graph: BitGraph) -> bool:
        missing = list(graph.missing_edges())
        for x, y in missing:
            self.encoding.graph.maximal(x, y)
        return bool(missing)

    def violated(self, graph: BitGraph) -> list[int]:
        """Return the soft facts that fail in the graph last found."""
        holds, facts = self.encoding.holds, self.problem.facts
        return [i for i in self._soft if not self.is_true(holds[i]) and not facts[i].holds_in(graph)]

    def _satisfiable(self, assumptions: Sequence[int], effort: int | None) -> bool:
        while True:
            self.budget.check()
            self._solver.conf_budget(_SLICE if effort is None else min(effort, _SLICE))
            before = self._solver.accum_stats()["propagations"]
            answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            self.budget.charge(self._solver.accum_stats()["propagations"] - before)
            if answer is not None:
                return answer
            if effort is not None and (effort := effort - _SLICE) <= 0:
                raise Undecided

    def is_true(self, literal: int) -> bool:
        """Read the last model. A variable that it lacks is in no clause, and counts as false."""
        return (abs(literal) <= len(self._model) and self._model[abs(literal) - 1] > 0) == (literal > 0)

    def core(self) -> list[int]:
        """Return assumptions of the last search that cannot all hold."""
        return list(self._solver.get_core() or ())

    def shrunk(self, core: list[int], effort: int) -> list[int]:
        """Drop literals from a core, first to last, where `effort` conflicts prove them needless."""
        needed: list[int] = []
        while core and len(needed) + len(core) > 1:
            literal, *core = core
            try:
                if self._satisfiable([*needed, *core], effort):
                    needed.append(literal)
                else:
                    kept = set(self.core())
                    core = [other for other in core if other in kept]
            except Undecided:
                needed.append(literal)
        return needed + core

    def retire(self, switch: int) -> None:
        """Drop the clauses that hold only under the assumption `switch`."""
        if self._solver.solver is not None:
            self.formula.clause(-switch)

    def close(self) -> None:
        self._solver.delete()
