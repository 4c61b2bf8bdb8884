"""Redundant clauses: the ancestry that follows from a dependence beside a separation or knowledge.

The first two rules are those of Claassen and Heskes (2011). A solver could find them only path by path.
"""

from collections import defaultdict
from collections.abc import Sequence

from tasp.exact.problem import Problem
from tasp.exact.sat.graph import GraphVariables
from tasp.findings.finding import Relation
from tasp.graphs.bits import members


def state_contrasts(graph: GraphVariables, problem: Problem, holds: Sequence[int]) -> None:
    """`holds` has, for each fact, the literal that switches it on."""
    clause, ancestor = graph.formula.clause, graph.ancestor
    unconfounded = problem.unconfounded
    connected: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for (relation, x, y, given, *_), on in zip(problem.facts, holds, strict=True):
        if relation is Relation.CONNECTED:
            connected[x, y, given].append(on)
            # A walk leaves a variable with no hidden cause for a parent that is not given, or else by a
            # tail. Then it goes down until it ends or meets a collider.
            for root in members(unconfounded & (1 << x | 1 << y)):
                parents = (graph.directed[v][root] for v in range(graph.size) if not given >> v & 1)
                below = (ancestor[root][v] for v in members((1 << x | 1 << y | given) ^ 1 << root))
                clause(-on, *parents, *below)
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
