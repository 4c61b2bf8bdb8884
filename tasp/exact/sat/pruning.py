"""What can be ruled out before any clause is written. It only makes the formula smaller."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.findings.finding import Relation
from tasp.graphs.bits import mask_of, members, reachable, transpose
from tasp.study.knowledge import BeliefKind


@dataclass
class Pruning:
    """Upper bounds on every solution, as one set of nodes per node."""

    neighbours: list[int]
    descendants: list[int]
    """Without the node itself."""
    joined: dict[int, list[int]]
    """For each scope, the pairs that may be inseparable within it."""


def pruning_of(problem: Problem, budget: Budget) -> Pruning:
    """Bound the solutions by the tiers, the beliefs and the hard facts."""
    nodes = range(problem.size)
    others = [mask_of(nodes) & ~(1 << x) for x in nodes]
    pruning = Pruning(
        neighbours=list(others),
        descendants=[others[x] & ~mask_of(y for y in nodes if problem.later(x, y)) for x in nodes],
        joined={
            scope: [others[x] & scope if scope >> x & 1 else 0 for x in nodes]
            for scope in sorted({fact.scope for fact in problem.tests})
        },
    )
    for x, y in problem.apart:
        _part(pruning.neighbours, x, y)
    hard = (at for at, fact in enumerate(problem.facts) if fact.weight is None)
    for kind, x, y in problem.beliefs + problem.as_beliefs(hard):
        if kind is BeliefKind.NOT_CAUSES:
            pruning.descendants[x] &= ~(1 << y)
        elif kind is BeliefKind.EXOGENOUS:
            pruning.descendants = [below & ~(1 << x) for below in pruning.descendants]
        elif kind is BeliefKind.NOT_ADJACENT:
            _part(pruning.neighbours, x, y)

    separations = [f for f in problem.facts if f.weight is None and f.relation is Relation.SEPARATED]
    for fact in separations:
        _part(pruning.neighbours, fact.x, fact.y)
        for scope, joined in pruning.joined.items():
            if not fact.given & ~scope:
                _part(joined, fact.x, fact.y)
    for collider, unreached in _colliders(problem):
        pruning.descendants[collider] &= ~unreached

    while True:
        budget.check()
        before = list(pruning.descendants)
        # A directed path between the variables of a scope shows there as a path of inseparable pairs.
        for scope, adjacent in [(-1, pruning.neighbours), *pruning.joined.items()]:
            arcs = [near & below for near, below in zip(adjacent, pruning.descendants, strict=True)]
            for x in nodes:
                if scope >> x & 1:
                    pruning.descendants[x] &= reachable(arcs, 1 << x, pruning.descendants[x]) | ~scope
        # A directed path between separated variables passes through their separator.
        ancestors = transpose(pruning.descendants)
        for fact in separations:
            for x, y in ((fact.x, fact.y), (fact.y, fact.x)):
                if not pruning.descendants[x] & fact.given & ancestors[y]:
                    pruning.descendants[x] &= ~(1 << y)
        if pruning.descendants == before:
            return pruning


def _part(relation: list[int], x: int, y: int) -> None:
    relation[x] &= ~(1 << y)
    relation[y] &= ~(1 << x)


def _colliders(problem: Problem) -> Iterator[tuple[int, int]]:
    """Yield each z that is inseparable from x and y but not in their separator, with x, y and that set.

    Were z an ancestor of any of them, its two inducing paths would connect x and y.
    """
    hard = [fact for fact in problem.facts if fact.weight is None]
    inseparable: defaultdict[int, list[int]] = defaultdict(lambda: [0] * problem.size)
    for fact in hard:
        if fact.relation is Relation.INSEPARABLE:
            inseparable[fact.scope][fact.x] |= 1 << fact.y
            inseparable[fact.scope][fact.y] |= 1 << fact.x
    for fact in hard:
        if fact.relation is Relation.SEPARATED:
            for scope, near in inseparable.items():
                if not fact.given & ~scope:
                    for z in members(near[fact.x] & near[fact.y] & ~fact.given):
                        yield z, 1 << fact.x | 1 << fact.y | fact.given
