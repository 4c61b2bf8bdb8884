"""Outcomes that settle the claim: Markov classes over some variables that only one side has.

Take a solution of one side, and ask the other side for a solution with the same class. If there is none,
that outcome settles the claim. If there is one, rule the class out and take another. So this visits
classes over the new dataset's variables, which are few, and never the solutions behind them.
"""

from contextlib import suppress
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from tasp.analysis.plan.sides import Sides
from tasp.exact.problem import Fact
from tasp.exact.sat.search import Undecided
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph, members

_EFFORT = 5000
_TIDYING_EFFORT = 1000


class Settling(NamedTuple):
    """A solution, and facts about it within a scope, that no solution of the other side has."""

    graph: BitGraph
    scope: int
    facts: list[Fact]


class OutcomeSearch:
    """Whether a dataset can confirm the claim (side True) or refute it (side False). Answers are kept."""

    def __init__(self, sides: Sides) -> None:
        self._sides, self._question = sides, sides.question
        self._able: dict[bool, dict[int, BitGraph]] = {True: {}, False: {}}
        self._unable: dict[bool, list[int]] = {True: [], False: []}

    def known(self, scope: int, side: bool) -> bool | None:
        """What a set can do, so can every set that holds it."""
        if any(not able & ~scope for able in self._able[side]):
            return True
        blind = scope.bit_count() < 2 and not self._question.revealed
        if blind or any(not scope & ~unable for unable in self._unable[side]):
            return False
        return None

    def can(self, scope: int, side: bool, most: int, *, patient: bool = False) -> bool | None:
        """Tell whether some outcome settles the claim for this side.

        Return None if `most` outcomes did not, or, unless it is `patient`, if one was too hard to judge.
        """
        if (known := self.known(scope, side)) is not None:
            return known
        margins, searches = self._sides.margins(scope), self._sides.searches
        own, other = margins[side], margins[not side]
        effort = None if patient else _EFFORT
        with suppress(Undecided):
            for _ in range(most):
                if (graph := searches[side].solve([own.unseen], effort)) is None:
                    self._unable[side].append(scope)
                    return False
                outcome = other.outcome(graph, self._question.revealed)
                if searches[not side].solve(outcome, effort) is None:
                    self._able[side][scope] = graph
                    return True
                own.see(own.outcome(graph, self._question.revealed))
                other.see(outcome)
        return None

    def clear(self) -> None:
        """Free the solvers of earlier scopes, before long work on one."""
        self._sides.clear()

    def settling(self, scope: int, side: bool) -> Settling:
        """Return few facts that settle the claim, for a scope that is known to be able to."""
        part = min((able for able in self._able[side] if not able & ~scope), key=int.bit_count)
        graph = self._able[side][part]
        facts = self._shrunk(self._literals(graph, part, side), side)
        named = part & reduce(or_, (1 << fact.x | 1 << fact.y | fact.given for fact in facts))
        # What the same solution shows among just those variables is easier to read, and often enough.
        if named != part:
            fewer = self._literals(graph, named, side)
            with suppress(Undecided):
                if self._sides.searches[not side].solve(list(fewer), _EFFORT) is None:
                    self._able[side][named] = graph
                    return Settling(graph, named, self._shrunk(fewer, side))
        return Settling(graph, part, facts)

    def _literals(self, graph: BitGraph, scope: int, side: bool) -> dict[int, Fact]:
        """Return facts that fix a margin's class, the most welcome first, by the other side's literals."""
        margin, facts = self._sides.margins(scope)[not side], []
        for x, y in combinations(members(scope), 2):
            given = graph.separator(x, y, scope)
            relation = Relation.INSEPARABLE if given is None else Relation.SEPARATED
            facts.append(Fact(relation, x, y, given or 0, scope, None))
        for x, y in self._question.revealed:
            relation = Relation.CAUSES if graph.ancestors[y] >> x & 1 else Relation.NOT_CAUSES
            facts.append(Fact(relation, x, y, 0, 0, None))
        ends = self._question.x, self._question.y
        facts.sort(key=lambda fact: (-(fact.x in ends) - (fact.y in ends), fact.given.bit_count()))
        return {margin.showing(fact): fact for fact in facts}

    def _shrunk(self, kept: dict[int, Fact], side: bool) -> list[Fact]:
        """Leave out each fact without which the other side is still soon refuted."""
        search = self._sides.searches[not side]
        for literal in reversed(list(kept)):
            with suppress(Undecided):
                if search.solve([other for other in kept if other != literal], _TIDYING_EFFORT) is None:
                    del kept[literal]
        return list(kept.values())
