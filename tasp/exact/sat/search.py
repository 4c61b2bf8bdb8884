"""Driving the SAT solver: find a graph, check it against what was deferred, and add what it breaks."""

from collections.abc import Sequence

from pysat.solvers import Solver

from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.exact.sat.cnf import Formula
from tasp.exact.sat.encoding import Encoding
from tasp.exact.sat.lemmas import has_few_separators, state_lemmas
from tasp.exact.sat.separations import Separations
from tasp.graphs.bits import BitGraph, members, positions

_SLICE = 1000
"""Conflicts between two looks at the clock."""
MANY = 1000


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
        self._needs_lemmas = self.encoding.treks is not None and has_few_separators(problem)
        self._dormant: set[int] = set()
        self._broken = 0
        """The facts with no clauses yet that fail in the graph last found."""
        self._anchor = self.encoding.first_guess() if loose or problem.is_loose else []
        """In a loose problem, the literals of the edges of a graph near which to look."""

    def solve(self, assumptions: Sequence[int] = (), effort: int | None = None) -> BitGraph | None:
        """Return a MAG under `assumptions`, or None if there is none; then `core` says why."""
        encoding, defaults = self.encoding, dict.fromkeys(self._anchor)
        self._dormant = self._unwritten(assumptions) if len(assumptions) > MANY else set()
        while self._satisfiable_near([a for a in assumptions if a not in self._dormant], defaults, effort):
            self._model = self._solver.get_model()
            graph = self.encoding.graph.read(self._model)
            connected = self.separations.broken(graph) if encoding.deferred | encoding.postponed else 0
            self._broken = connected & encoding.deferred | ~connected & encoding.postponed
            if not (
                self._add_separations(self._broken & encoding.deferred)
                or self._add_maximality(graph)
                or self._add_dependences(graph, self._broken & encoding.postponed)
            ):
                return graph
        return None

    def _unwritten(self, assumptions: Sequence[int]) -> set[int]:
        """Return the assumptions that switch on a fact whose clauses are yet to come.

        A solver goes through all its assumptions at each restart, so these wait until a graph breaks them.
        """
        encoding = self.encoding
        unwritten = (
            at for at in positions(encoding.deferred | encoding.postponed) if self.problem.facts[at].given
        )
        return {encoding.holds[at] for at in unwritten}.intersection(assumptions)

    def _simplest_wanted(self, suspects: int) -> list[int]:
        """One stray path breaks many facts, and the simplest of them tend to mend the rest."""
        holds = self.encoding.holds
        wanted = [at for at in positions(suspects) if holds[at] in self._dormant or self.is_true(holds[at])]
        wanted = sorted(wanted, key=lambda at: self.problem.facts[at].given.bit_count())[:4]
        self._dormant -= {holds[at] for at in wanted}
        return wanted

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
        broken = self._simplest_wanted(suspects)
        for position in broken:
            self.encoding.separate(position)
        return bool(broken)

    def _add_dependences(self, graph: BitGraph, suspects: int) -> bool:
        encoding, broken = self.encoding, self._simplest_wanted(suspects)
        if broken and encoding.treks and not self.problem.facts[broken[0]].given:
            encoding.treks.support(graph, self.is_true)
        else:
            for position in broken:
                encoding.connect(position)
        return bool(broken)

    def _add_maximality(self, graph: BitGraph) -> bool:
        missing = list(graph.missing_edges())
        for x, y in missing:
            self.encoding.graph.maximal(x, y)
        return bool(missing)

    def violated(self, graph: BitGraph) -> list[int]:
        """Return the soft facts that fail in the graph last found."""
        encoding, facts = self.encoding, self.problem.facts
        checked, broken = set(positions(encoding.deferred | encoding.postponed)), set(positions(self._broken))
        return [
            at
            for at in self._soft
            if at in broken
            or not (at in checked or self.is_true(encoding.holds[at]) or facts[at].holds_in(graph))
        ]

    def _satisfiable(self, assumptions: Sequence[int], effort: int | None) -> bool:
        while True:
            self.budget.check()
            self._solver.conf_budget(_SLICE if effort is None else min(effort, _SLICE))
            before = self._solver.accum_stats()["propagations"]
            answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            self.budget.charge(self._solver.accum_stats()["propagations"] - before)
            if answer is not None:
                return answer
            if self._needs_lemmas:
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
