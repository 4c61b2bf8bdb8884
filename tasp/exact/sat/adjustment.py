"""Literals that can be true in exactly the graphs where adjustment fails. See `tasp.graphs.adjustment`."""

from collections.abc import Iterable, Iterator

from tasp.budget import Budget
from tasp.exact.problem import Fact
from tasp.exact.sat.cnf import FALSE, TRUE
from tasp.exact.sat.graph import GraphVariables
from tasp.exact.sat.projection import Projection
from tasp.exact.sat.walks import END, START, Step, forbid_walk, require_walk
from tasp.findings.finding import Relation
from tasp.graphs.adjustment import confoundable
from tasp.graphs.bits import members


def unamenable(graph: GraphVariables, x: int, y: int, unconfounded: int) -> int:
    """The literal that a causal path from x to y starts with an invisible edge that may be confounded."""
    formula, cases = graph.formula, []
    for step in members(confoundable(x, graph.children[x], unconfounded)):
        if (causal := _causal(graph, x, step, y)) != FALSE:
            cases.append(formula.fresh())
            formula.clause(-cases[-1], causal)
            forbid_walk(formula, cases[-1], _showing(graph, x, step))
    return formula.either(*cases)


def biased(graph: GraphVariables, projections: Iterable[Projection], x: int, y: int, given: int) -> int:
    """The literal that `given` has a forbidden member, or leaves open a path that is not causal.

    The walk runs on the projection of a dataset that measures all these nodes, if there is one, since the
    findings speak of that. A projected edge x --> w may hide a causal first step although w does not cause
    y. But a walk that starts so must turn at a collider in `given`, which is then forbidden.
    """
    formula, named = graph.formula, given | 1 << x | 1 << y
    forbidden = [
        formula.both(_causal(graph, x, step, y), _leads(graph, step, member))
        for step in members(graph.children[x])
        for member in members(given)
    ]
    covering = [seen for seen in projections if not named & ~seen.scope]
    view = min(covering, key=lambda seen: seen.scope.bit_count(), default=None) or _whole(graph)
    harmless = {edge: formula.both(edge, -_leads(graph, w, y)) for w, edge in enumerate(view.directed[x])}
    walk = view.steps(Fact(Relation.CONNECTED, x, y, given, view.scope, None))
    leaks = formula.fresh()
    require_walk(formula, leaks, ((a, b, harmless.get(edge, edge)) for a, b, edge in walk))
    return formula.either(leaks, *forbidden)


def _whole(graph: GraphVariables) -> Projection:
    """The projection that hides nothing. It has the graph's own literals."""
    return Projection(graph, (1 << graph.size) - 1, Budget(), graph.pruning.neighbours)


def _leads(graph: GraphVariables, a: int, b: int) -> int:
    return TRUE if a == b else graph.ancestor[a][b]


def _causal(graph: GraphVariables, x: int, step: int, y: int) -> int:
    return graph.formula.both(graph.directed[x][step], _leads(graph, step, y))


def _showing(graph: GraphVariables, x: int, child: int) -> Iterator[Step]:
    """A walk that makes x --> child visible: by `<->` through its parents, then to a node apart from it."""
    both, either = graph.formula.both, graph.formula.either
    yield START, x, TRUE
    for v in range(graph.size):
        if graph.children[v] >> child & 1:
            for w in members(graph.pruning.neighbours[v] & ~(1 << child)):
                yield v, w, both(graph.bidirected[v][w], graph.directed[w][child])
                yield (
                    v,
                    END,
                    both(either(graph.directed[w][v], graph.bidirected[w][v]), -graph.adjacent(w, child)),
                )
