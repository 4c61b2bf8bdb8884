"""Redundant clauses: the ancestry that follows from a dependence beside a separation or knowledge.

The first two rules are those of Claassen and Heskes (2011). A solver could find them only path by path.
"""

from collections import defaultdict
from collections.abc import Sequence

from tasp.exact.problem import Problem
from tasp.exact.sat.graph import GraphVariables
from tasp.findings.finding import Relation
from tasp.graphs.bits import members
from tasp.study.knowledge import BeliefKind


def state_contrasts(graph: GraphVariables, problem: Problem, holds: Sequence[int]) -> None:
    """`holds` has, for each fact, the literal that switches it on."""
    clause, ancestor = graph.formula.clause, graph.ancestor
    roots = {x for kind, x, _ in problem.beliefs if kind is BeliefKind.EXOGENOUS}
    connected: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for (relation, x, y, given, *_), on in zip(problem.facts, holds, strict=True):
        if relation is Relation.CONNECTED:
            connected[x, y, given].append(on)
            # A walk leaves an exogenous variable by a tail, and goes down until it ends or meets a collider.
            for root in roots & {x, y}:
                clause(-on, *(ancestor[root][v] for v in members((1 << x | 1 << y | given) ^ 1 << root)))
    for (relation, x, y, given, *_), on in zip(problem.facts, holds, strict=True):
        if relation is not Relation.SEPARATED or not connected:
            continue
        for z in range(graph.size):
            rest = list(members((1 << x | 1 << y | given) & ~(1 << z)))
            for other in connected.get((x, y, given ^ 1 << z), ()):
                if given >> z & 1:
                    # A member that the separator needs is an ancestor of an end or of another member.
                    clause(-on, -other, *(ancestor[z][v] for v in rest))
                else:
                    # A variable that breaks a separator is an ancestor of none of them.
                    for v in rest:
                        clause(-on, -other, -ancestor[z][v])
