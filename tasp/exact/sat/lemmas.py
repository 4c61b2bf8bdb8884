"""Redundant clauses that take an induction over paths, which a solver can do only by cases.

They are many, and pay where few tiers or findings are fixed: in a sweep, in an explanation, and with
firm findings.
"""

from itertools import permutations

from tasp.budget import Budget
from tasp.exact.problem import Fact, Problem
from tasp.exact.sat.cnf import FALSE
from tasp.exact.sat.encoding import Encoding
from tasp.exact.sat.graph import GraphVariables, Table
from tasp.findings.finding import Relation
from tasp.graphs.bits import members


def has_few_separators(problem: Problem) -> bool:
    return sum(f.relation is Relation.SEPARATED and bool(f.given) for f in problem.facts) <= 5 * problem.size


def state_lemmas(encoding: Encoding, budget: Budget) -> None:
    """Add the lemmas to an encoding. They change none of its graphs."""
    graph, ancestor = encoding.graph, encoding.graph.ancestor
    below = graph.pruning.descendants
    for x, y in permutations(range(graph.size), 2):
        budget.check()
        if below[x] >> y & 1:
            for z in members(below[y] & ~(1 << x)):
                encoding.formula.clause(-ancestor[x][y], -ancestor[y][z], ancestor[x][z])
    trek = encoding.treks.trek if encoding.treks and has_few_separators(encoding.problem) else None
    for fact, holds in zip(encoding.problem.facts, encoding.holds, strict=True):
        budget.check()
        if fact.relation is Relation.SEPARATED:
            _blocked(graph, fact, holds)
            if trek and fact.given:
                _treks_blocked(graph, trek, fact, holds)


def _blocked(graph: GraphVariables, fact: Fact, holds: int) -> None:
    """A separator blocks each directed path, and each pair of them from a common cause."""
    formula, ancestor, x, y = graph.formula, graph.ancestor, fact.x, fact.y
    blockers = list(members(fact.given))
    for a, b in ((x, y), (y, x)):
        if ancestor[a][b] != FALSE:
            between = (formula.both(ancestor[a][z], ancestor[z][b]) for z in blockers)
            formula.clause(-holds, -ancestor[a][b], *between)
    for v in members(graph.may_be_ancestors[x] & graph.may_be_ancestors[y] & ~fact.given):
        formula.clause(-holds, -ancestor[v][x], -ancestor[v][y], *(ancestor[v][z] for z in blockers))


def _treks_blocked(graph: GraphVariables, trek: Table, fact: Fact, holds: int) -> None:
    """No node with an open way down to one end has an open walk to the other: a trek, or two that meet."""
    clause, both, ancestor = graph.formula.clause, graph.formula.both, graph.ancestor
    blockers = list(members(fact.given))

    def closed(a: int, b: int, among: list[int]) -> list[int]:
        """Literals of which one is true unless a and b have a trek that avoids the nodes `among`."""
        sides = ((a, b), (b, a))
        return [-trek[a][b], *(both(ancestor[z][end], trek[z][far]) for z in among for end, far in sides)]

    for a, b in ((fact.x, fact.y), (fact.y, fact.x)):
        ways_down = [(a, [FALSE])]
        for v in members(graph.may_be_ancestors[a] & ~fact.given & ~(1 << b)):
            between = (both(ancestor[v][z], ancestor[z][a]) for z in blockers)
            ways_down += [(v, [-graph.directed[v][a]]), (v, [-ancestor[v][a], *between])]
        for v, no_way in ways_down:
            clause(-holds, *no_way, *closed(v, b, blockers))
            for z in blockers:
                # A trek to z from a node that is not below it ends in an arrowhead, so z is a collider.
                rest = [other for other in blockers if other != z]
                clause(
                    -holds, *no_way, ancestor[z][v], ancestor[z][b], *closed(v, z, rest), *closed(b, z, rest)
                )
