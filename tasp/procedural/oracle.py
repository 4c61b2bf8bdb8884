"""The first stage on an oracle. Where the printed search asks too much, separators are read off the graph.

The choice goes by a count of questions, and so is the same on every machine. Both ways give the same
skeleton. Their sepsets may differ, but only in nodes that no orientation depends on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import comb

from tasp.budget import Budget
from tasp.evidence.question import Question
from tasp.findings.answers import Answers
from tasp.findings.dsep import Hideout
from tasp.findings.search import Ranks, SkeletonSearch
from tasp.graphs.bits import BitGraph, NodePair, members
from tasp.graphs.named import ADMG

MOST_QUESTIONS = 10_000_000


class Oracle:
    """Answers questions from a graph, in the numbering of a study."""

    def __init__(self, graph: ADMG, names: Sequence[str]) -> None:
        margin = graph.to_mag([name for name in names if name in graph._index])
        bits, at = margin._bits, [names.index(name) for name in margin.nodes]
        self.mag = BitGraph.of(
            len(names),
            [(at[x], at[y]) for x, y in bits.directed_edges()],
            [(at[x], at[y]) for x, y in bits.bidirected_edges()],
        )
        self.answers = Answers(self._test, 0.5)
        self._walks: defaultdict[NodePair, list[tuple[int, int]]] = defaultdict(list)
        """For each pair, the nodes and the colliders of each walk that has connected it so far."""

    def _test(self, questions: Sequence[Question]) -> list[float]:
        neighbours = self.mag.neighbours
        return [
            float(not neighbours[x] >> y & 1 and self._separated(x, y, given)) for x, y, given in questions
        ]

    def _separated(self, x: int, y: int, given: int) -> bool:
        """A few walks stay open under nearly all the sets of a search, so the known ones are tried first."""
        known = self._walks[x, y]
        for nodes, colliders in reversed(known):
            if nodes & given == colliders:
                return False
        if walk := _open_walk(self.mag, x, y, given):
            known.append((walk, walk & given))
        return not walk

    def separable(self, x: int, y: int, room: int, given: int = 0) -> bool:
        """Tell whether `room` more nodes can make `given` a separator. One must lie on each open walk."""
        if self.mag.neighbours[x] >> y & 1:
            return False
        walk = _open_walk(self.mag, x, y, given)
        blockers = members(walk & ~(given | 1 << x | 1 << y)) if room else ()
        return not walk or any(self.separable(x, y, room - 1, given | 1 << v) for v in blockers)


def _open_walk(mag: BitGraph, x: int, y: int, given: int) -> int:
    """Return the nodes of a walk from x to y whose colliders, and no others, are given, or else 0."""
    by_head = by_tail = 1 << x
    pending = [(x, False, 1 << x)]
    for node, at_head, walk in pending:
        if node == y:
            return walk
        is_given = given >> node & 1
        heads = 0 if is_given else mag.children[node]
        tails = 0
        if at_head == is_given:  # Only an open collider, or a noncollider, may leave by an arrowhead.
            heads, tails = heads | mag.spouses[node], mag.parents[node]
        pending += [(v, True, walk | 1 << v) for v in members(heads & ~by_head)]
        pending += [(v, False, walk | 1 << v) for v in members(tails & ~by_tail)]
        by_head, by_tail = by_head | heads, by_tail | tails
    return 0


class _TooMany(Exception):
    """The printed search is sure to ask more questions than it may."""


class OracleSearch(SkeletonSearch):
    """The printed search, unless that is sure to ask more than `most` questions."""

    def __init__(
        self, oracle: Oracle, scope: int, ranks: Ranks, budget: Budget, name: str, most: int
    ) -> None:
        super().__init__(oracle.answers, scope, ranks, budget, name)
        self._oracle, self._scope, self._most = oracle, scope, most
        self._true = oracle.mag.projected(scope).neighbours
        self.read_off = self._beyond_neighbours = False

    def run(self) -> "OracleSearch":
        try:
            # An edge that stays is tried with every subset of the earlier neighbours of either end.
            staying = [(x, y) for x, y in self.edges() if self._true[x] >> y & 1]
            self._foresee(2**pool for pool in self._pools(staying))
            super().run()
        except _TooMany:
            self._read_off()
        return self

    def _pools(self, edges: Sequence[NodePair]) -> list[int]:
        """Return, for each edge of a skeleton, the most neighbours that one end offers to its sets."""
        around = BitGraph.of(len(self.past), (), edges).spouses
        return [
            max((around[end] & self.past[end] & ~(1 << x | 1 << y)).bit_count() for end in (x, y))
            for x, y in edges
        ]

    def _try_sets(self, size: int, sets: Iterable[tuple[int, int, Iterator[int]]]) -> bool:
        """Before a long round, count the next one: a pair with no separator this small will be in it."""
        if not self._beyond_neighbours:
            asked = sum(comb(pool, size) for pool in self._pools(self.edges()))
            if asked > self._most // 10:
                self._foresee([asked])
                left = [
                    (x, y) for x, y in self._watched(self.edges()) if not self._oracle.separable(x, y, size)
                ]
                self._foresee([asked, *(comb(pool, size + 1) for pool in self._pools(left))])
        return super()._try_sets(size, sets)

    def _watched(self, pairs: Iterable[NodePair]) -> Iterator[NodePair]:
        for pair in pairs:
            self.budget.check()
            yield pair

    def _families(self) -> list[tuple[int, int, Hideout]]:
        """An edge that stays is also tried with every set of its families."""
        families, self._beyond_neighbours = super()._families(), True
        staying = {(x, y): family for x, y, family in families if self._true[x] >> y & 1}
        self._foresee(count for family in staying.values() for count in self._counts(family))
        return families

    def _counts(self, family: Hideout) -> Iterator[int]:
        """Yield numbers that add up to the number of sets in a family, without building the sets."""
        pending = [(family.steps[family.root], family.steps[family.root])]
        while pending:
            self.budget.check()
            frontier, seen = pending.pop()
            for v in members(frontier):
                if new := family.steps[v] & ~seen:
                    pending += [(frontier ^ 1 << v, seen), (frontier ^ 1 << v | new, seen | new)]
                    break
            else:
                yield 2 ** frontier.bit_count()

    def _foresee(self, counts: Iterable[int]) -> None:
        total = 0
        for count in counts:
            if (total := total + count) > self._most:
                raise _TooMany

    def _try(self, questions: Iterable[Question]) -> bool:
        return super()._try(map(self._counted, questions))

    def _counted(self, question: Question) -> Question:
        if len(self.answers.known) > self._most:
            raise _TooMany
        return question

    def _read_off(self) -> None:
        self.read_off, self.neighbours = True, list(self._true)
        for x, y in combinations(members(self._scope), 2):
            if not self._true[x] >> y & 1 and (x, y) not in self.separators:
                self.budget.check()
                self.separators[x, y] = self._oracle.mag.separator(x, y, self._scope) or 0
