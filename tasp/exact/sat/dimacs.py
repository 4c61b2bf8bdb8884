"""The whole CNF of a problem, for other SAT solvers."""

import json

from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.exact.sat.cnf import Formula
from tasp.exact.sat.encoding import Encoding
from tasp.exact.sat.sums import weigh_at_most
from tasp.graphs.bits import members


def dimacs(problem: Problem, cost_bound: int | None, budget: Budget) -> str:
    """Return clauses whose models, projected on the edge variables, are the MAGs within `cost_bound`."""
    lines: list[str] = []
    formula = Formula(lambda clause: lines.append(" ".join(map(str, (*clause, 0)))))
    encoding = Encoding(problem, formula, budget)
    graph = encoding.graph
    for position in members(encoding.deferred):
        budget.check()
        encoding.separate(position)
    for y in range(problem.size):
        for x in range(y):
            budget.check()
            graph.maximal(x, y)
    if cost_bound is not None:
        weights = {-encoding.holds[i]: problem.facts[i].weight or 0 for i in problem.soft}
        formula.clause(weigh_at_most(formula, weights, cost_bound, budget))

    names = [json.dumps(name) for name in problem.names]
    edges = dict(enumerate(graph.edges, graph.first_edge))
    header = [
        "c Each solution is one assignment to the edge variables below; the others are auxiliary.",
        "c An edge that has no variable is in no solution.",
        *(f"c edge {v} {names[x]} {'-->' if arc else '<->'} {names[y]}" for v, (x, y, arc) in edges.items()),
        " ".join(map(str, ("c p show", *edges, 0))),
        f"p cnf {formula.variables} {len(lines)}",
    ]
    return "\n".join([*header, *lines, ""])
