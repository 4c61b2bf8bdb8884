"""What follows about ancestry in the MAGs of a Markov class, for many classes at once.

The mark at x on an edge x - y is a tail exactly when x is an ancestor of y. So only ancestry is
reasoned about, and only from these premises, none of which is an orientation rule:

- ancestry is transitive and has no cycle;
- a collider with order is an ancestor of neither neighbour, and a noncollider of at least one;
- no inducing path joins two nodes that have no edge;
- for the solutions of a study, its tiers and knowledge.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import permutations
from operator import or_
from typing import TypeAlias

from tasp.exact.listing.bit_parallel import GraphBatch
from tasp.exact.problem import Problem
from tasp.study.knowledge import BeliefKind

State: TypeAlias = list[int]
"""For each literal, the lanes in which it is known to hold."""


class Deduction:
    """Unit propagation over the classes of some MAGs. `literal ^ 1` is the negation of a literal."""

    def __init__(self, mags: GraphBatch) -> None:
        self._mags = mags
        self.known: State = [0] * (2 * mags.size**2)
        """What holds throughout each class."""
        self._chains: dict[int, list[tuple[int, int]]] = {}
        self._implied: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        units = []
        for a, b, c, collider, noncollider in mags.triples:
            units += [(self.head(b, a), collider), (self.head(b, c), collider)]
            self._either(self.tail(b, a), self.tail(b, c), noncollider)
        self.learn(units)

    def tail(self, x: int, y: int) -> int:
        """Return the literal that says x is an ancestor of y."""
        return 2 * (x * self._mags.size + y)

    def head(self, x: int, y: int) -> int:
        return self.tail(x, y) ^ 1

    def restrict(self, problem: Problem) -> None:
        """From now on, speak only of the MAGs that meet the problem's tiers and knowledge."""
        self.learn(list(self._knowledge(problem)))

    def _knowledge(self, problem: Problem) -> Iterator[tuple[int, int]]:
        every, edges = self._mags.every, self._mags.edges
        for x, y in permutations(range(problem.size), 2):
            if problem.later(x, y):
                yield self.head(x, y), every
        for kind, x, y in problem.beliefs:
            joined = edges.get((x, y), 0)
            match kind:
                case BeliefKind.CAUSES | BeliefKind.REQUIRED_DIRECTED:
                    yield self.tail(x, y), every
                case BeliefKind.NOT_CAUSES:
                    yield self.head(x, y), every
                case BeliefKind.REQUIRED_BIDIRECTED:
                    yield from ((self.head(x, y), every), (self.head(y, x), every))
                case BeliefKind.FORBIDDEN_DIRECTED:
                    yield self.head(x, y), joined
                case BeliefKind.FORBIDDEN_BIDIRECTED:
                    yield from self._not_bidirected(x, y)
                case BeliefKind.UNCONFOUNDED:
                    for v in self._mags.around[x]:
                        yield from self._not_bidirected(x, v)
                case BeliefKind.EXOGENOUS:
                    yield from ((self.tail(x, v), edges[x, v]) for v in self._mags.around[x])

    def _not_bidirected(self, x: int, y: int) -> Iterator[tuple[int, int]]:
        joined = self._mags.edges.get((x, y), 0)
        self._either(self.tail(x, y), self.tail(y, x), joined)
        yield self.tail(x, y), joined & self.known[self.head(y, x)]
        yield self.tail(y, x), joined & self.known[self.head(x, y)]

    def _either(self, one: int, other: int, lanes: int) -> None:
        if lanes:
            self._implied[one ^ 1].append((lanes, other))
            self._implied[other ^ 1].append((lanes, one))

    def learn(self, units: Iterable[tuple[int, int]]) -> None:
        """Add (literal, lanes) that hold throughout those classes."""
        contradicted = self.assume(self.known, units)
        assert not contradicted, "every class holds its own MAG"

    def assume(self, state: State, units: Iterable[tuple[int, int]]) -> int:
        """Add (literal, lanes) and what follows to `state`. Returns the lanes that end in contradiction."""
        alive = self._mags.every
        pending: dict[int, int] = {}

        def add(literal: int, lanes: int) -> None:
            before = state[literal]
            if (after := before | lanes) != before:
                state[literal] = after
                pending[literal] = pending.get(literal, 0) | after ^ before

        for literal, lanes in units:
            add(literal, lanes)
        while pending:
            # In waves, so that news about one literal is gathered before it is passed on.
            for literal in list(pending):
                news = pending.pop(literal) & alive
                if clash := news & state[literal ^ 1]:
                    alive ^= clash
                    news ^= clash
                if not news:
                    continue
                for other, implied in self._chains.get(literal) or self._chain(literal):
                    if lanes := news & state[other]:
                        add(implied, lanes)
                for where, implied in self._implied.get(literal, ()):
                    if lanes := news & where:
                        add(implied, lanes)
        return self._mags.every ^ alive

    def refute(self, state: State, units: Sequence[tuple[int, int]]) -> int:
        """Like `assume`, but an inducing path between nodes with no edge is a contradiction too."""
        mags, row = self._mags, 2 * self._mags.size
        contradicted = self.assume(state, units)
        tried = reduce(or_, (lanes for _, lanes in units)) ^ contradicted
        if not tried:
            return contradicted
        heads = {end: state[self.head(*end)] & lanes & tried for end, lanes in mags.edges.items()}
        below = [state[start : start + row : 2] for start in range(0, len(state), row)]
        return contradicted | mags.not_maximal(heads, below)

    def _chain(self, literal: int) -> list[tuple[int, int]]:
        """Return each (other, implied) such that, by transitivity, `literal` and `other` give `implied`."""
        mags, tail, head = self._mags, self.tail, self.head
        x, y = divmod(literal // 2, mags.size)
        # A directed path grows by one edge at a time, so a third node matters only next to an edge.
        thirds = range(mags.size) if (x, y) in mags.edges else sorted({*mags.around[x], *mags.around[y]})
        chain = [] if literal & 1 else [(literal, head(y, x))]
        for v in thirds:
            if v in (x, y):
                continue
            if literal & 1:
                chain += [(tail(x, v), head(v, y)), (tail(v, y), head(x, v))]
            else:
                chain += [(tail(y, v), tail(x, v)), (tail(v, x), tail(v, y))]
                chain += [(head(x, v), head(y, v)), (head(v, y), head(v, x))]
        self._chains[literal] = chain
        return chain
