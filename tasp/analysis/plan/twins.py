"""Twins: two solutions that differ on the claim, and have the same separations among some variables.

A dataset settles the claim whatever the truth is exactly if its variables have no twins. Twins for a set
are twins for its subsets, so the sets without twins are closed upwards, and the minimal ones are the
minimal hitting sets of the complements of the maximal sets with twins (Liffiton et al. 2016).
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from tasp.analysis.plan.sides import Sides
from tasp.analysis.witness import option_of
from tasp.exact.sat.search import Undecided
from tasp.exact.sat.subsets import Subsets
from tasp.graphs.bits import BitGraph, NodePair, members
from tasp.graphs.equivalence import markov_key

_TIDYING_EFFORT = 300


class Twins(NamedTuple):
    meets: BitGraph
    breaks: BitGraph

    def alike(self, scope: int) -> bool:
        return markov_key(self.meets.projected(scope)) == markov_key(self.breaks.projected(scope))

    def causes(self, x: int, y: int) -> int:
        """Count those of the two in which x causes y."""
        return sum(graph.ancestors[y] >> x & 1 for graph in self)


class TwinSearch:
    """Looks for twins, with both sides in one solver."""

    def __init__(self, sides: Sides) -> None:
        self._sides, self._budget = sides, sides.question.budget
        self._found: dict[int, list[Twins]] = {}
        self._sure: list[int] = []
        """The scopes that are known to have no twins."""

    def find(
        self, scope: int, *, denied: Sequence[NodePair] = (), revealed: Sequence[NodePair] = ()
    ) -> Twins | None:
        """Return twins for a scope that have no `denied` cause, and agree on each `revealed` one."""
        if any(not sure & ~scope for sure in self._sure):
            return None
        for twins in (t for wider, found in self._found.items() if not scope & ~wider for t in found):
            if not any(twins.causes(*p) for p in denied) and all(twins.causes(*p) != 1 for p in revealed):
                return twins
        wanted = [self._alike(scope)]
        one, other = (search.encoding.graph.ancestor for search in self._sides.searches.values())
        wanted += [-ancestor[x][y] for x, y in denied for ancestor in (one, other)]
        wanted += [self._equal(one[x][y], other[x][y]) for x, y in revealed]
        if (new := self._solve(wanted)) is not None:
            self._found.setdefault(scope, []).append(new)
        elif not (denied or revealed):
            self._sure.append(scope)
        return new

    def plain(self, scope: int, twins: Twins) -> Twins:
        """Return twins that have few edges, and differ in few."""
        wanted = [self._alike(scope)]
        one, other = (search.encoding.graph for search in self._sides.searches.values())
        formula, pairs = one.formula, list(combinations(range(one.size), 2))

        def wish(literal: int, met: bool) -> None:
            nonlocal twins
            with suppress(Undecided):
                if found := twins if met else self._solve([*wanted, literal], _TIDYING_EFFORT):
                    twins = found
                    wanted.append(literal)

        for x, y in pairs:
            absent = formula.both(-one.adjacent(x, y), -other.adjacent(x, y))
            wish(absent, all(option_of(graph, x, y) == "none" for graph in twins))
        for x, y in pairs:
            edges = [(g.directed[x][y], g.directed[y][x], g.bidirected[x][y]) for g in (one, other)]
            same = formula.both(*map(self._equal, *edges))
            wish(same, option_of(twins.meets, x, y) == option_of(twins.breaks, x, y))
        return twins

    def sure_sets(self, pool: int, most: int | None) -> Iterator[int]:
        """Yield each minimal subset of `pool` without twins, up to `most` members, the smallest first."""
        if self.find(pool) is not None:
            return
        with Subsets(pool, self._budget) as subsets:
            while (scope := subsets.smallest(most)) is not None:
                self._budget.report(f"Looking for sets of {subsets.least} that always settle it")
                if (twins := self.find(scope)) is None:
                    yield scope
                    subsets.drop_supersets(scope)
                else:
                    subsets.touch(pool & ~self._widest(scope, twins, pool))

    def _widest(self, scope: int, twins: Twins, pool: int) -> int:
        """Grow a scope within the pool for as long as it has twins."""
        for node in members(pool & ~scope):
            self._budget.check()
            wider = scope | 1 << node
            if found := twins if twins.alike(wider) else self.find(wider):
                scope, twins = wider, found
        self._found.setdefault(scope, []).append(twins)
        return scope

    def _alike(self, scope: int) -> int:
        margins = self._sides.margins(scope)
        one, other = margins.values()
        revealed = (self._equal(one.tail(*pair), other.tail(*pair)) for pair in self._sides.question.revealed)
        return one.formula.both(one.equivalent(other), *revealed)

    def _equal(self, first: int, second: int) -> int:
        formula = self._sides.searches[True].formula
        return formula.either(formula.both(first, second), formula.both(-first, -second))

    def _solve(self, wanted: Sequence[int], effort: int | None = None) -> Twins | None:
        """Each search checks only its own graph against what it deferred, so the two take turns."""
        one, other = self._sides.searches.values()
        while (meets := one.solve(wanted, effort)) is not None:
            variables = one.encoding.graph
            edges = range(variables.first_edge, variables.first_edge + len(variables.edges))
            breaks = other.solve([*wanted, *(edge if one.is_true(edge) else -edge for edge in edges)], effort)
            if breaks is not None:
                return Twins(meets, breaks)
        return None
