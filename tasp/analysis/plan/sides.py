"""The two sides of an open claim, each a copy of the encoding: the solutions that meet it, and the others."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace

from tasp.analysis.claims import Claim
from tasp.analysis.witness import meeting
from tasp.exact.engine import Bounds, Feature, Ledger, Trait
from tasp.exact.optimum import Optimum
from tasp.exact.sat.margin import Margin
from tasp.exact.sat.margin_lemmas import state_margin_lemmas
from tasp.exact.sat.repair import CostMinimiser
from tasp.exact.sat.search import Search
from tasp.graphs.bits import NodePair

_GROWTH = 2
"""Each margin slows every later call, so the copies are built anew once they have grown this many times."""
_LEAST_ROOM = 1000
_SHRINK_EFFORT = 30


class Question:
    """An open claim about the solutions that an engine has reached."""

    def __init__(self, optimum: Optimum, claim: Claim, revealed: Sequence[NodePair] = ()) -> None:
        self.revealed = revealed
        """The pairs of which the new dataset, a trial, shows whether the first causes the second."""
        self.claim, self.budget = claim, optimum.budget
        self._cost, self._slack = optimum.bounds.upper, optimum.slack
        problem, ledger = optimum.problem, Ledger()
        if problem.soft:
            optimum.engine.settle(ledger)
        # What no solution gives up may as well be hard. Each copy is then small, and its cost easy to prove.
        facts = (
            fact._replace(weight=None) if Feature(Trait.DROPPED, at) in ledger.impossible else fact
            for at, fact in enumerate(problem.facts)
        )
        self.problem = replace(problem, facts=tuple(facts))
        self.x, self.y = problem.names.index(claim.x), problem.names.index(claim.y)

    def narrow(self, search: Search, side: bool) -> None:
        """Leave a search only the solutions that meet the claim, or only those that do not."""
        if self.problem.soft:
            CostMinimiser(search, Bounds(upper=self._cost), self._slack, _SHRINK_EFFORT).run()
        features = meeting(self.claim if side else self.claim.opposite(), self.problem.names)
        search.formula.clause(*map(search.encoding.literal, features))


class Sides(AbstractContextManager["Sides"]):
    """`searches[True]` has the solutions that meet the claim. `joint` puts both in one solver."""

    def __init__(self, question: Question, *, joint: bool) -> None:
        self.question, self._joint = question, joint
        self.searches: dict[bool, Search] = {}
        self._margins: dict[int, dict[bool, Margin]] = {}
        self._stack, self._room = ExitStack(), 0

    def margins(self, scope: int) -> dict[bool, Margin]:
        """Return each side's margin over a scope. Asking for a new scope may replace `searches`."""
        if scope not in self._margins:
            if not self.searches or self.searches[True].formula.variables > self._room:
                self._build()
            self._margins[scope] = {side: Margin(search, scope) for side, search in self.searches.items()}
            for side, search in self.searches.items():
                state_margin_lemmas(search, self._margins[scope][side])
        return self._margins[scope]

    def clear(self) -> None:
        self._stack.close()
        self.searches, self._margins = {}, {}

    def _build(self) -> None:
        self.clear()
        question, beside = self.question, None
        for side in (True, False):
            self.searches[side] = search = Search(question.problem, question.budget, beside=beside)
            self._stack.callback(search.close)
            question.narrow(search, side)
            beside = search if self._joint else None
        self._room = _GROWTH * self.searches[True].formula.variables + _LEAST_ROOM

    def __exit__(self, *_: object) -> None:
        self.clear()
