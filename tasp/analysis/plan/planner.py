"""Judging one set of variables, and searching for the sets worth measuring."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from tasp.analysis.plan.outcomes import OutcomeSearch
from tasp.analysis.plan.result import Design, Outcome
from tasp.analysis.plan.sides import Question
from tasp.analysis.plan.twins import Twins, TwinSearch
from tasp.exact.verdicts import Holds
from tasp.findings.finding import Finding
from tasp.graphs.bits import members
from tasp.graphs.named import MAG

SIDES = (True, False)
_GLANCE = 30
"""The outcomes of a set that are visited before other sets get their turn."""
_PATIENCE = 2000
"""The outcomes after which a question is left open, if the verdict does not hang on it."""
_MOST_SETS = 300
"""The sets that one pass tries."""
_SMALL = 4
"""Larger sets that always settle the claim can take long to find, so they come last."""
_MOST_LISTED = 5
"""The sets that may confirm the claim, and those that may refute it, after which the search ends."""


class Planner:
    """Sets are masks. `costs` has one entry for each variable."""

    def __init__(
        self, question: Question, twins: TwinSearch, outcomes: OutcomeSearch, costs: Sequence[float]
    ) -> None:
        self._twins, self._outcomes, self._costs = twins, outcomes, costs
        self._names, self._budget = question.problem.names, question.budget
        self._ends = 1 << question.x | 1 << question.y
        self.reach: float | None = None
        """The least cost of a set that `worthwhile` skipped or left undecided."""

    def judge(self, scope: int) -> Iterator[Design]:
        """Yield ever fuller accounts of one set."""
        yield self.design(scope)
        # Small parts have few outcomes, and theirs are the easiest to read. A large set's would drown them.
        for part in islice(self._by_cost(scope, scope & self._ends), _MOST_SETS):
            self._budget.report(f"Trying the outcomes of {part.bit_count()} variables")
            for side in SIDES:
                if self._outcomes.known(scope, side) is None and self._outcomes.can(part, side, _GLANCE):
                    yield self.design(scope)
        self._decide(scope, None)
        yield self.design(scope)
        yield (design := self.with_outcomes(scope))
        yield self.with_twins(design, scope)

    def design(self, scope: int) -> Design:
        """Return what is known of a set so far."""
        confirms, refutes = known = [self._outcomes.known(scope, side) for side in SIDES]
        if (twins := self._twins.find(scope)) is None:
            return Design(self._variables(scope), "always", self._cost(scope), True, True)
        settles: Holds = "sometimes" if True in known else "undecided" if None in known else "never"
        design = Design(self._variables(scope), settles, self._cost(scope), confirms, refutes)
        return replace(design, twins=self._named(twins))

    def with_outcomes(self, scope: int) -> Design:
        self._budget.report("Finding an outcome that settles it each way")
        confirming, refuting = (self._outcome(scope, side) for side in SIDES)
        return replace(self.design(scope), confirming=confirming, refuting=refuting)

    def with_twins(self, design: Design, scope: int) -> Design:
        """Replace the twins of a design by some that are easy to read."""
        self._budget.report("Finding two plain solutions that look alike")
        twins = self._twins.find(scope)
        return replace(design, twins=twins and self._named(self._twins.plain(scope, twins)))

    def worthwhile(self, pool: int, most: int | None, *, persist: bool) -> Iterator[int]:
        """Yield every minimal set that always settles the claim, and some that can confirm or refute it.

        If none is found, all of `pool` is judged: to the end if it must `persist`, or else for a while.
        """
        yield from self._twins.sure_sets(pool, min(most or _SMALL, _SMALL))
        outcomes = self._outcomes
        found: dict[bool, list[int]] = {s: [] for s in SIDES if outcomes.can(pool, s, _GLANCE) is not False}
        yield from self._cheapest(self._by_cost(pool, 0, most), found)
        if self.reach is not None:
            yield from self._cheapest(self._by_cost(pool, pool & self._ends, most), found)
        yield from self._twins.sure_sets(pool, most)
        self._decide(pool, None if persist else _PATIENCE)
        for side, scopes in found.items():
            if not scopes and self.reach is not None and outcomes.known(pool, side):
                least = self._least(outcomes.settling(pool, side).scope, side)
                if most is None or least.bit_count() <= most:
                    yield least
        if not any(outcomes.known(pool, side) is not False for side in SIDES):
            self.reach = None

    def _cheapest(self, scopes: Iterator[int], found: dict[bool, list[int]]) -> Iterator[int]:
        """Try sets in turn, and add to `found` a minimal part of each that can settle it for a side."""
        for tried, scope in enumerate(scopes):
            if not (sides := [side for side, listed in found.items() if len(listed) < _MOST_LISTED]):
                return
            if tried == _MOST_SETS:
                self._skip(scope)
                return
            self._budget.report(f"Looking for sets of {scope.bit_count()} that may settle it", tried)
            for side in sides:
                if any(not listed & ~scope for listed in found[side]):
                    continue
                if (able := self._outcomes.can(scope, side, _PATIENCE)) is None:
                    self._skip(scope)
                elif able:
                    found[side].append(least := self._least(scope, side))
                    yield least

    def _decide(self, scope: int, most: int | None) -> None:
        """Visit up to `most` outcomes, of both sides in turn, until one settles the claim or none is left."""
        outcomes, visited = self._outcomes, 0
        while None in (known := [outcomes.known(scope, side) for side in SIDES]) and True not in known:
            if most is not None and visited >= most:
                return
            if not visited:
                outcomes.clear()
            self._budget.report("Trying the outcomes", visited)
            for side in SIDES:
                if outcomes.can(scope, side, _GLANCE, patient=most is None):
                    return
                visited += _GLANCE

    def _least(self, scope: int, side: bool) -> int:
        """Leave out each variable that the set can do without, the dearest first."""
        for node in sorted(members(scope), key=lambda node: -self._costs[node]):
            if (able := self._outcomes.can(part := scope & ~(1 << node), side, _PATIENCE)) is None:
                self._skip(part)
            elif able:
                scope = part
        return scope

    def _skip(self, scope: int) -> None:
        self.reach = self._cost(scope) if self.reach is None else min(self.reach, self._cost(scope))

    def _by_cost(self, pool: int, base: int, most: int | None = None) -> Iterator[int]:
        """Yield the sets between `base` and `pool` of at most `most` members, the cheapest first."""
        spare = sorted(members(pool & ~base), key=self._costs.__getitem__)
        waiting = [(self._cost(base), base.bit_count(), 0, base)]
        while waiting:
            _, size, following, scope = heapq.heappop(waiting)
            if most is None or size <= most:
                yield scope
                for place in range(following, len(spare)):
                    wider = scope | 1 << spare[place]
                    heapq.heappush(waiting, (self._cost(wider), size + 1, place + 1, wider))

    def _cost(self, scope: int) -> float:
        return round(sum(self._costs[node] for node in members(scope)), 9)

    def _variables(self, scope: int) -> tuple[str, ...]:
        return tuple(self._names[node] for node in members(scope))

    def _outcome(self, scope: int, side: bool) -> Outcome | None:
        if not self._outcomes.can(scope, side, _PATIENCE):
            return None
        graph, _, facts = self._outcomes.settling(scope, side)
        names, named = self._names, self._variables
        findings = (
            Finding(f.relation, names[f.x], names[f.y], named(f.given), named(f.scope), ()) for f in facts
        )
        return Outcome(tuple(findings), MAG._from_bits(graph, names))

    def _named(self, twins: Twins) -> tuple[MAG, MAG]:
        return MAG._from_bits(twins.meets, self._names), MAG._from_bits(twins.breaks, self._names)
