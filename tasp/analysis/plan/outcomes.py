"""Outcomes that settle the claim: Markov classes over some variables that only one side has.

Take a solution of one side, and ask the other side for a solution with the same class. If there is none,
that outcome settles the claim. If there is one, rule the class out and take another. So this visits
classes over the new dataset's variables, which are few, and never the solutions behind them.
"""

from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from tasp.analysis.plan.sides import Sides
from tasp.exact.problem import Fact
from tasp.exact.sat.search import Undecided
from tasp.graphs.bits import BitGraph, members
from tasp.graphs.equivalence import markov_key
from tasp.independence.findings import Relation

_TIDYING_EFFORT = 1000


class Settling(NamedTuple):
    """A solution, and facts about it that no solution of the other side has."""

    graph: BitGraph
    facts: list[Fact]

    @property
    def named(self) -> int:
        """The variables that the facts name. A dataset of these can show them all."""
        nodes = 0
        for fact in self.facts:
            nodes |= 1 << fact.x | 1 << fact.y | fact.given
        return nodes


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
        if scope.bit_count() < 2 or any(not scope & ~unable for unable in self._unable[side]):
            return False
        return None

    def can(self, scope: int, side: bool, most: int) -> bool | None:
        """Tell whether some outcome settles the claim for this side, or None if `most` did not."""
        if (known := self.known(scope, side)) is not None:
            return known
        margins, searches = self._sides.margins(scope), self._sides.searches
        own, other = margins[side], margins[not side]
        for _ in range(most):
            if (graph := searches[side].solve([own.unseen])) is None:
                self._unable[side].append(scope)
                return False
            key = markov_key(graph.projected(scope))
            if searches[not side].solve(other.outcome(key)) is None:
                self._able[side][scope] = graph
                return True
            own.see(key)
            other.see(key)
        return None

    def clear(self) -> None:
        """Free the solvers of earlier scopes, before long work on one."""
        self._sides.clear()

    def settling(self, scope: int, side: bool) -> Settling:
        """Return few facts that settle the claim, for a scope that is known to be able to."""
        part = min((able for able in self._able[side] if not able & ~scope), key=int.bit_count)
        found = self._shrunk(self._able[side][part], part, side)
        # A pair that no variables of the scope separate is not separated by fewer, which is easier to read.
        if found.named != part and (fewer := self._shrunk(found.graph, found.named, side)).facts:
            self._able[side][found.named] = found.graph
            return fewer
        return found

    def _shrunk(self, graph: BitGraph, scope: int, side: bool) -> Settling:
        """One separator for each pair that has one fixes the class. No facts, if that settles nothing."""
        margin = self._sides.margins(scope)[not side]
        search, facts = self._sides.searches[not side], []
        for x, y in combinations(members(scope), 2):
            given = graph.separator(x, y, scope)
            relation = Relation.INSEPARABLE if given is None else Relation.SEPARATED
            facts.append(Fact(relation, x, y, given or 0, scope, None))
        ends = self._question.x, self._question.y
        facts.sort(key=lambda fact: (-(fact.x in ends) - (fact.y in ends), fact.given.bit_count()))
        kept = {margin.showing(fact): fact for fact in facts}
        if search.solve(list(kept)) is not None:
            return Settling(graph, [])
        for literal in reversed(list(kept)):
            with suppress(Undecided):
                if search.solve([other for other in kept if other != literal], _TIDYING_EFFORT) is None:
                    del kept[literal]
        return Settling(graph, list(kept.values()))
