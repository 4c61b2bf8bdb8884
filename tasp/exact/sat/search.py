"""Driving the SAT solver: find a graph, check it against what was deferred, and add what it breaks."""

from collections.abc import Sequence

from pysat.solvers import Solver

from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.exact.sat.cnf import Formula
from tasp.exact.sat.encoding import Encoding
from tasp.exact.sat.lemmas import state_lemmas
from tasp.exact.sat.separations import Separations
from tasp.graphs.bits import BitGraph, members

_SLICE = 1000
"""Conflicts between two looks at the clock."""


class Undecided(Exception):
    """A search with a limit on its effort reached that limit."""


class Search:
    """An incremental solver that holds the encoding of a problem. One `beside` another shares its solver."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        solver: str = "minisat22",
        *,
        beside: "Search | None" = None,
        loose: bool = False,
    ) -> None:
        self.problem, self.budget = problem, budget
        self._solver: Solver = beside._solver if beside else Solver(name=solver)
        self.formula: Formula = beside.formula if beside else Formula(self._solver.solver.add_clause)
        budget.report("Encoding")
        self.encoding = Encoding(problem, self.formula, budget, lazy=True)
        self.separations = Separations(
            problem.size,
            ((i, problem.facts[i]) for i in members(self.encoding.deferred | self.encoding.postponed)),
        )
        self._model: list[int] = []
        self._soft, self._has_lemmas = problem.soft, False
        self._anchor = self.encoding.first_guess() if loose or problem.is_loose else []
        """In a loose problem, the literals of the edges of a graph near which to look."""

    def solve(self, assumptions: Sequence[int] = (), effort: int | None = None) -> BitGraph | None:
        """Return a MAG under `assumptions`, or None if there is none; then `core` says why."""
        encoding, defaults = self.encoding, dict.fromkeys(self._anchor)
        while self._satisfiable_near(assumptions, defaults, effort):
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

    def _satisfiable_near(
        self, assumptions: Sequence[int], defaults: dict[int, None], effort: int | None
    ) -> bool:
        """Assume the `defaults` too, and remove those that stand in the way.

        Left to itself, a solver wanders among the many graphs of a loose problem, and each stray graph
        costs more of the deferred clauses. A refusal that needs no default is a proof as before.
        """
        for literal in assumptions if defaults else ():
            defaults.pop(literal, None)
        while not self._satisfiable([*assumptions, *defaults], effort):
            if not defaults or not (blamed := defaults.keys() & set(self.core()) - set(assumptions)):
                return False
            for literal in blamed:
                del defaults[literal]
        return True

    def add_lemmas(self) -> None:
        if not self._has_lemmas:
            state_lemmas(self.encoding, self.budget)
            self._has_lemmas = True

    def stay_near(self, graph: BitGraph) -> None:
        """Let a loose search look near this graph from now on."""
        if self._anchor:
            self._anchor = self.encoding.graph.literals_of(graph)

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
            if self.encoding.treks:
                self.add_lemmas()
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
