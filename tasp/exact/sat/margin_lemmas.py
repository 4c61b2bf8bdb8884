"""Redundant clauses that tie a margin to the ancestry and the findings.

A margin has the separations and the ancestry of the whole graph, but a solver could learn that only path by
path. Where the findings are few, the paths are too many.
"""

from itertools import combinations, permutations

from tasp.exact.sat.cnf import TRUE
from tasp.exact.sat.margin import Margin
from tasp.exact.sat.search import Search
from tasp.exact.sat.walks import forbid_walk, require_walk
from tasp.findings.finding import Relation

_LARGEST = 10
"""Larger margins hide little, and would need a great many clauses."""


def state_margin_lemmas(search: Search, margin: Margin) -> None:
    formula, graph, treks = search.formula, search.encoding.graph, search.encoding.treks
    both, ancestor = formula.both, graph.ancestor
    hidden = [v for v in range(graph.size) if v not in margin.nodes]
    for x, y in combinations(margin.nodes, 2) if hidden else ():
        # An edge stays in every margin. Any other inducing path has a hidden node, which causes an end.
        formula.clause(-graph.adjacent(x, y), margin.adjacent(x, y))
        above = (ancestor[v][end] for v in hidden for end in (x, y))
        formula.clause(-margin.adjacent(x, y), graph.adjacent(x, y), *above)
    if len(margin.nodes) > _LARGEST:
        return
    for x, y in permutations(margin.nodes, 2):
        # A directed path first meets the margin at a child of x there.
        children = (z for z in margin.nodes if z not in (x, y))
        onward = (both(margin.adjacent(x, z), ancestor[x][z], ancestor[z][y]) for z in children)
        formula.clause(-ancestor[x][y], margin.adjacent(x, y), *onward)
    for x, y in combinations(margin.nodes, 2):
        search.budget.check()
        joined, others = margin.adjacent(x, y), [z for z in margin.nodes if z not in (x, y)]
        # A path without colliders is an inducing path, or holds a measured ancestor of one end.
        for v in hidden:
            between = (both(ancestor[v][z], graph.above(z, x, y)) for z in others)
            formula.clause(-ancestor[v][x], -ancestor[v][y], joined, *between)
        if treks is not None:
            trek = treks.trek
            formula.clause(-joined, trek[x][y])
            between = (both(ancestor[z][a], trek[z][b]) for z in others for a, b in ((x, y), (y, x)))
            formula.clause(-trek[x][y], joined, *between)
    for fact in search.problem.tests:
        if fact.weight is not None or (1 << fact.x | 1 << fact.y | fact.given) & ~margin.scope:
            continue
        if fact.relation is Relation.SEPARATED:
            forbid_walk(formula, TRUE, margin.connecting(fact.x, fact.y, fact.given))
        else:
            # An inseparable pair, whose `given` is empty, is dependent given nothing.
            require_walk(formula, TRUE, margin.connecting(fact.x, fact.y, fact.given))
