"""The graph as one dataset sees it: the latent projection onto the variables that it measures.

The projection has the same separations among those variables as the whole graph (Verma and Pearl
1990). It is defined once per dataset and is sparse, so each finding needs only a few clauses.
"""

from collections.abc import Iterator

from tasp.budget import Budget
from tasp.exact.problem import Fact
from tasp.exact.sat.cnf import FALSE, TRUE
from tasp.exact.sat.graph import GraphVariables, table
from tasp.exact.sat.walks import END, START, Step
from tasp.findings.finding import Relation
from tasp.graphs.bits import members, reachable, transpose, union


class Projection:
    """Literals for the projected edges. Unlike a MAG, it may join a pair by both kinds of edge."""

    def __init__(
        self, graph: GraphVariables, scope: int, budget: Budget, near: list[int] | None = None
    ) -> None:
        self.graph, self.scope, self.formula = graph, scope, graph.formula
        self.near = graph.pruning.joined[scope] if near is None else near
        """The pairs that may be inseparable. It must be given for a scope that no fact has."""
        self.hidden = (1 << graph.size) - 1 & ~scope
        self.directed = table(graph.size)
        """A directed path from any node to a measured one, with only hidden nodes inside."""
        self.bidirected = table(graph.size)
        """A path with arrowheads at two measured ends, and only hidden noncolliders inside."""
        self._joined = table(graph.size)
        self._sources = [0] * graph.size
        """For each measured node, the hidden nodes that may have a `directed` path to it."""

        parents = transpose(graph.children)
        for target in members(scope):
            budget.check()
            above = self.hidden & graph.may_be_ancestors[target]
            self._sources[target] = reachable(parents, 1 << target, above) & self.hidden
            self._define_directed(target)
        for target in members(scope):
            budget.check()
            self._define_bidirected(target)

    def _define_directed(self, target: int) -> None:
        graph, directed, sources = self.graph, self.directed, self._sources[target]
        inner = [graph.children[node] & sources for node in range(graph.size)]
        for node in members(sources | self.near[target] & graph.may_be_ancestors[target]):
            directed[node][target] = self.formula.fresh() if inner[node] else graph.directed[node][target]
        for node in range(graph.size):
            if node != target and inner[node]:
                steps = [(graph.directed[node][h], directed[h][target]) for h in members(inner[node])]
                self.formula.define(directed[node][target], graph.directed[node][target], steps)
                self.formula.clause(-directed[node][target], graph.ancestor[node][target])

    def _define_bidirected(self, b: int) -> None:
        """Define the projected a <-> b for each a < b. Going from a, it has one of these forms:

        a <-> b,    a <-> h --> b,    a <-- h --> b,    a <-- h <-> b,    a <-- h <-> h --> b.
        """
        graph, formula, directed = self.graph, self.formula, self.directed
        spouses, earlier = graph.pruning.neighbours, self.scope & (1 << b) - 1

        def confounded(node: int) -> list[tuple[int, int]]:
            partners = members(spouses[node] & self._sources[b])
            return [(graph.bidirected[node][h], directed[h][b]) for h in partners]

        onward = [FALSE] * graph.size
        for h in members(union(self._sources, earlier)):
            onward[h] = formula.either(directed[h][b], graph.bidirected[h][b])
            if steps := confounded(h):
                onward[h], short = formula.fresh(), onward[h]
                formula.define(onward[h], short, steps)
        for a in members(earlier):
            steps = confounded(a)
            steps += [(directed[h][a], onward[h]) for h in members(self._sources[a]) if onward[h] != FALSE]
            edge = graph.bidirected[a][b]
            if steps:
                edge = formula.fresh() if self.near[b] >> a & 1 else FALSE
                formula.define(edge, graph.bidirected[a][b], steps)
            self.bidirected[a][b] = self.bidirected[b][a] = edge

    def head(self, x: int, y: int) -> int:
        """The literal that a projected edge from x has an arrowhead at y."""
        return self.formula.either(self.directed[x][y], self.bidirected[x][y])

    def link(self, x: int, y: int) -> int:
        """The literal that a projected edge joins x and y."""
        return self.formula.either(self.directed[x][y], self.directed[y][x], self.bidirected[x][y])

    def steps(self, fact: Fact) -> Iterator[Step]:
        """The steps of the walk that a fact is about: an inducing path, or an m-connecting walk."""
        if fact.relation is Relation.INSEPARABLE:
            return self._inducing(fact.x, fact.y)
        return self._connecting(fact.x, fact.y, fact.given)

    def _inducing(self, x: int, y: int) -> Iterator[Step]:
        """Every inner node is a collider and an ancestor of x or y. 2v reaches v; 2v + 1 passes it."""
        graph = self.graph
        yield START, END, self.link(x, y)
        inner = self.scope & (graph.may_be_ancestors[x] | graph.may_be_ancestors[y]) & ~(1 << x | 1 << y)
        inner &= reachable(self.near, 1 << x, inner) & reachable(self.near, 1 << y, inner)
        for v in members(inner):
            yield START, 2 * v, self.head(x, v)
            yield 2 * v, 2 * v + 1, graph.above(v, x, y)
            yield from ((2 * v + 1, 2 * w, self.bidirected[v][w]) for w in members(self.near[v] & inner))
            yield 2 * v + 1, END, self.head(y, v)

    def _connecting(self, x: int, y: int, given: int) -> Iterator[Step]:
        """The colliders of the walk, and no other nodes, are given.

        State 2v may leave v by an arrowhead at v, and state 2v + 1 by a tail.
        """
        for v in members(self.scope & ~(1 << y)):
            by_head, by_tail = (START, START) if v == x else (2 * v, 2 * v + 1)
            if v != x and not given >> v & 1:
                yield by_head, by_tail, TRUE
            for w in members(self.near[v] & ~(1 << x)):
                with_head = END if w == y else 2 * w if given >> w & 1 else 2 * w + 1
                yield by_tail, with_head, self.directed[v][w]
                yield by_head, with_head, self.bidirected[v][w]
                if not given >> w & 1:
                    yield by_head, END if w == y else 2 * w, self.directed[w][v]

    def joined(self, x: int, y: int) -> int:
        """A literal that may stand for x and y being inseparable; only redundant clauses use it."""
        if self._joined[x][y] == FALSE and self.near[x] >> y & 1:
            self._joined[x][y] = self._joined[y][x] = self.formula.fresh()
            self.formula.clause(-self.link(x, y), self._joined[x][y])
        return self._joined[x][y]
