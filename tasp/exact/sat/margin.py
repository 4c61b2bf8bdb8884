"""What a dataset that does not yet exist would show: the MAG of a solution over its variables.

That MAG joins the pairs that none of the variables separate, and has the solution's ancestry
(Richardson and Spirtes 2002). Its Markov class is the outcome of measuring them together.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, permutations

from tasp.exact.problem import Fact
from tasp.exact.sat.cnf import FALSE, TRUE
from tasp.exact.sat.projection import Projection
from tasp.exact.sat.search import Search
from tasp.exact.sat.walks import END, START, Step, forbid_walk, require_walk
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph, NodePair, members
from tasp.graphs.equivalence import markov_key


class Margin:
    """Literals for the MAG over `scope`. They are only defined, so a search loses no graph by them."""

    def __init__(self, search: Search, scope: int) -> None:
        self.scope, self.formula, self._graph = scope, search.formula, search.encoding.graph
        self._budget = search.budget
        self.nodes = list(members(scope))
        self.unseen = self.formula.fresh()
        self._equivalent: dict[Margin, int] = {}
        self._adjacent: dict[tuple[int, int], int] = {}
        for fact in search.problem.facts:
            if fact.weight is None and not (1 << fact.x | 1 << fact.y) & ~scope:
                if fact.relation is Relation.SEPARATED and not fact.given & ~scope:
                    self._adjacent[fact.x, fact.y] = FALSE
                elif fact.relation is Relation.INSEPARABLE and not scope & ~fact.scope:
                    self._adjacent[fact.x, fact.y] = TRUE
        near = [scope & ~(1 << x) if scope >> x & 1 else 0 for x in range(self._graph.size)]
        for (x, y), literal in self._adjacent.items():
            if literal == FALSE:
                near[x] &= ~(1 << y)
                near[y] &= ~(1 << x)
        projection = Projection(self._graph, scope, search.budget, near)
        for x, y in combinations(self.nodes, 2):
            search.budget.check()
            if scope.bit_count() == self._graph.size:
                self._adjacent[x, y] = self._graph.adjacent(x, y)
            elif (x, y) not in self._adjacent:
                self._adjacent[x, y] = joined = self.formula.fresh()
                steps = list(projection.steps(Fact(Relation.INSEPARABLE, x, y, 0, scope, None)))
                require_walk(self.formula, joined, steps)
                forbid_walk(self.formula, -joined, steps)

    def adjacent(self, x: int, y: int) -> int:
        return self._adjacent[min(x, y), max(x, y)]

    def tail(self, x: int, y: int) -> int:
        """The literal that the edge between x and y, if there is one, is x --> y."""
        return self._graph.ancestor[x][y]

    def collider(self, x: int, y: int, z: int) -> int:
        return self.formula.both(-self.tail(y, x), -self.tail(y, z))

    def outcome(self, graph: BitGraph, revealed: Sequence[NodePair] = ()) -> list[int]:
        """Return literals that all hold in exactly the graphs whose margin is of the class of this graph's.

        They also agree with it on whether the first of each `revealed` pair causes the second.
        """
        key = markov_key(graph.projected(self.scope))
        return [
            *(joined if key.neighbours[x] >> y & 1 else -joined for (x, y), joined in self._adjacent.items()),
            *(self.collider(*triple) for triple in sorted(key.colliders)),
            *(-self.collider(*triple) for triple in sorted(key.noncolliders)),
            *(self.tail(x, y) * (TRUE if graph.ancestors[y] >> x & 1 else FALSE) for x, y in revealed),
        ]

    def see(self, outcome: Sequence[int]) -> None:
        """Rule out an outcome, under the assumption `unseen`."""
        self.formula.clause(-self.unseen, *(-literal for literal in outcome))

    def showing(self, fact: Fact) -> int:
        """Return a literal that forces a cause, a separation, or that a pair is inseparable in the scope."""
        if fact.relation.belief:
            return self._graph.belief(fact.relation.belief, fact.x, fact.y)
        if fact.relation is Relation.INSEPARABLE:
            return self.adjacent(fact.x, fact.y)
        forbid_walk(self.formula, holds := self.formula.fresh(), self.connecting(fact.x, fact.y, fact.given))
        self.formula.clause(-holds, -self.adjacent(fact.x, fact.y))
        return holds

    def connecting(self, x: int, y: int, given: int) -> Iterator[Step]:
        """The steps of a walk whose colliders, and no other nodes, are given.

        State 2v has entered v at an arrowhead, and 2v + 1 at a tail.
        """
        yield from ((START, 2 * x + 1, TRUE), (2 * y, END, TRUE), (2 * y + 1, END, TRUE))
        for v, w in permutations(self.nodes, 2):
            if v == y or w == x:
                continue
            forwards, backwards = self.tail(v, w), self.tail(w, v)
            joined = partial(self.formula.both, self.adjacent(v, w))
            # An edge with an arrowhead at v must come after a tail there, unless v is given.
            state = 2 * v if given >> v & 1 else 2 * v + 1
            yield state, 2 * w + 1, joined(backwards)
            yield state, 2 * w, joined(-forwards, -backwards)
            if not given >> v & 1:
                yield from ((entered, 2 * w, joined(forwards)) for entered in (2 * v, 2 * v + 1))

    def equivalent(self, other: "Margin") -> int:
        """Return a literal that forces Markov equivalence with a margin of the same scope and formula.

        The two then have the same adjacencies and unshielded colliders, and a path that discriminates a
        node in both makes it a collider in both or in neither (Spirtes and Richardson 1996).
        """
        if other in self._equivalent:
            return self._equivalent[other]
        formula = self.formula
        same = self._equivalent[other] = formula.fresh()

        def alike(first: int, second: int, *unless: int) -> None:
            formula.clause(-same, *unless, -first, second)
            formula.clause(-same, *unless, first, -second)

        for x, z in combinations(self.nodes, 2):
            self._budget.check()
            alike(self.adjacent(x, z), other.adjacent(x, z))
            for y in self.nodes:
                if y not in (x, z):
                    shielded = self.adjacent(x, z), -self.adjacent(x, y), -self.adjacent(y, z)
                    if TRUE not in shielded:
                        alike(self.collider(x, y, z), other.collider(x, y, z), *shielded)
        for end in self.nodes:
            self._budget.check()
            forbid_walk(formula, same, _discriminating(self, other, end))
        return same


def _discriminating(one: Margin, other: Margin, end: int) -> Iterator[Step]:
    """A walk u *-> v <-> ... <-> w <-* b through parents of `end`, which is adjacent to b but not to u.

    It is in both margins, and b --> end in only one. A state is a collider of the walk.
    """
    both, either = one.formula.both, one.formula.either
    for v, w in permutations((node for node in one.nodes if node != end), 2):
        parent = both(one.adjacent(v, end), one.tail(v, end), other.tail(v, end))
        if parent == FALSE:
            continue
        into = both(parent, one.adjacent(v, w), -one.tail(v, w), -other.tail(v, w))
        tails = one.tail(w, end), other.tail(w, end)
        differ = both(either(*tails), -both(*tails))
        yield START, v, both(into, -one.adjacent(w, end))
        yield v, w, both(into, -one.tail(w, v), -other.tail(w, v))
        yield v, END, both(into, one.adjacent(w, end), differ)
