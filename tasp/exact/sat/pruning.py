"""What can be ruled out before any clause is written. It only makes the formula smaller."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.graphs.bits import mask_of, members, reachable, transpose
from tasp.independence.findings import Relation
from tasp.study.knowledge import BeliefKind


@dataclass
class Outline:
    """Upper bounds on every solution, as one set of nodes per node."""

    neighbours: list[int]
    descendants: list[int]
    """Without the node itself."""
    joined: dict[int, list[int]]
    """For each scope, the pairs that may be inseparable within it."""


def outline_of(problem: Problem, budget: Budget) -> Outline:
    """Bound the solutions by the tiers, the beliefs and the hard facts."""
    nodes = range(problem.size)
    others = [mask_of(nodes) & ~(1 << x) for x in nodes]
    outline = Outline(
        neighbours=list(others),
        descendants=[others[x] & ~mask_of(y for y in nodes if problem.later(x, y)) for x in nodes],
        joined={
            scope: [others[x] & scope if scope >> x & 1 else 0 for x in nodes]
            for scope in sorted({fact.scope for fact in problem.facts})
        },
    )
    for x, y in problem.apart:
        _part(outline.neighbours, x, y)
    for kind, x, y in problem.beliefs:
        if kind is BeliefKind.NOT_CAUSES:
            outline.descendants[x] &= ~(1 << y)
        elif kind is BeliefKind.NOT_ADJACENT:
            _part(outline.neighbours, x, y)

    separations = [f for f in problem.facts if f.weight is None and f.relation is Relation.SEPARATED]
    for fact in separations:
        _part(outline.neighbours, fact.x, fact.y)
        for scope, joined in outline.joined.items():
            if not fact.given & ~scope:
                _part(joined, fact.x, fact.y)
    for collider, unreached in _colliders(problem):
        outline.descendants[collider] &= ~unreached

    while True:
        budget.check()
        before = list(outline.descendants)
        # A directed path between the variables of a scope shows there as a path of inseparable pairs.
        for scope, adjacent in [(-1, outline.neighbours), *outline.joined.items()]:
            arcs = [near & below for near, below in zip(adjacent, outline.descendants, strict=True)]
            for x in nodes:
                if scope >> x & 1:
                    outline.descendants[x] &= reachable(arcs, 1 << x, outline.descendants[x]) | ~scope
        # A directed path between separated variables passes through their separator.
        ancestors = transpose(outline.descendants)
        for fact in separations:
            for x, y in ((fact.x, fact.y), (fact.y, fact.x)):
                if not outline.descendants[x] & fact.given & ancestors[y]:
                    outline.descendants[x] &= ~(1 << y)
        if outline.descendants == before:
            return outline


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
