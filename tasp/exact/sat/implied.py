"""Redundant clauses. Each follows from the findings, and only spares the solver from finding it."""

from collections.abc import Iterable

from tasp.exact.problem import Fact
from tasp.exact.sat.graph import GraphVariables
from tasp.exact.sat.projection import Projection
from tasp.findings.finding import Relation
from tasp.graphs.bits import members


def state_consequences(
    graph: GraphVariables, projections: Iterable[Projection], fact: Fact, holds: int, minimal: bool
) -> None:
    """State what follows when the literal `holds` switches a fact on."""
    formula, ancestor = graph.formula, graph.ancestor
    x, y, given = fact.x, fact.y, fact.given
    ends = 1 << x | 1 << y
    if fact.relation is Relation.INSEPARABLE:
        # What a set of variables cannot separate, no subset of it can.
        for projection in projections:
            if not projection.scope & ~fact.scope and not ends & ~projection.scope:
                formula.clause(-holds, projection.joined(x, y))
        # A MAG is maximal, so an inducing path between non-adjacent nodes has a hidden noncollider.
        # Like every node of that path, it is an ancestor of an end.
        hidden = (graph.may_be_ancestors[x] | graph.may_be_ancestors[y]) & ~fact.scope
        above = (ancestor[h][end] for h in members(hidden) for end in (x, y))
        formula.clause(-holds, graph.adjacent(x, y), *above)
    if fact.relation is not Relation.SEPARATED:
        return

    if minimal:
        # The ancestors of x and y within a separator are a separator too (Tian, Paz and Pearl 1998).
        for z in members(given):
            formula.clause(-holds, ancestor[z][x], ancestor[z][y])
    for projection in projections:
        if (ends | given) & ~projection.scope:
            continue
        formula.clause(-holds, -projection.joined(x, y))
        # Two inducing paths x ... z ... y connect x and y, unless z blocks them where they meet.
        for z in members(projection.near[x] & projection.near[y]):
            unless = (-holds, -projection.joined(x, z), -projection.joined(z, y))
            if given >> z & 1:
                formula.clause(*unless, ancestor[z][x], ancestor[z][y])
            else:
                for v in members(ends | given):
                    formula.clause(*unless, -ancestor[z][v])
