"""The orientation rules R1-R4 and R8-R10 of Zhang (2008), under his numbers.

R5-R7 concern selection bias and are left out. A rule only reads the graph, and yields all that it
would orient; `close` then sets those marks at once. So the result never depends on the order of the
nodes, not even when data makes the rules contradict each other. `*` stands for any mark.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations, permutations
from typing import TypeAlias

from tasp.graphs.bits import members, union
from tasp.graphs.marked import MarkedGraph, Orientation, collider
from tasp.graphs.paths import Discriminated, discriminating_paths, uncovered_path

IsCollider: TypeAlias = Callable[[Discriminated], bool]
"""Tells whether b is a collider on a discriminating path, that is, outside the sepset of its ends."""


def r1(graph: MarkedGraph) -> Iterator[Orientation]:
    """If a *-> b o-* c, and a and c are not adjacent, then b --> c."""
    for b, heads in enumerate(graph.into):
        if heads:
            for c in members(graph.circles(b)):
                if heads & graph.apart(c):
                    yield Orientation(b, c, directed=True)


def r2(graph: MarkedGraph) -> Iterator[Orientation]:
    """If a --> b *-> c or a *-> b --> c, and a *-o c, then a *-> c."""
    for c, heads in enumerate(graph.into):
        if heads:
            for a in members(graph.circles(c)):
                if graph.children[a] & heads or graph.out[a] & graph.parents[c]:
                    yield Orientation(a, c)


def r3(graph: MarkedGraph) -> Iterator[Orientation]:
    """If a *-> b <-* c and a *-o d o-* c, a and c are not adjacent, and d *-o b, then d *-> b."""
    for b, heads in enumerate(graph.into):
        if heads:
            for d in members(graph.circles(b)):
                sides = heads & graph.circles(d)
                if any(sides & graph.apart(a) for a in members(sides)):
                    yield Orientation(d, b)


def r4(graph: MarkedGraph, is_collider: IsCollider) -> Iterator[Orientation]:
    """If (..., a, b, c) is a discriminating path for b, and b o-* c, then a <-> b <-> c or b --> c."""
    for path in discriminating_paths(graph):
        yield from discriminate(path, is_collider(path))


def discriminate(path: Discriminated, is_collider: bool) -> tuple[Orientation, ...]:
    """Return one of the two outcomes of R4."""
    if is_collider:
        return *collider(path.a, path.b, path.c), Orientation(path.b, path.c)
    return (Orientation(path.b, path.c, directed=True),)


def r8(graph: MarkedGraph) -> Iterator[Orientation]:
    """If a --> b --> c and a o-> c, then a --> c."""
    for a, children in enumerate(graph.children):
        for c in members(graph.circles(a) & graph.out[a] & union(graph.children, children)):
            yield Orientation(a, c, directed=True)


def r9(graph: MarkedGraph) -> Iterator[Orientation]:
    """If a o-> c, and (a, b, ..., c) is uncovered and possibly directed with b, c apart, then a --> c."""
    for a, around in enumerate(graph.neighbours):
        for c in members(graph.circles(a) & graph.out[a]):
            seconds = around & ~graph.into[a] & graph.apart(c)
            if any(uncovered_path(graph, a, b, 1 << c) for b in members(seconds)):
                yield Orientation(a, c, directed=True)


def r10(graph: MarkedGraph) -> Iterator[Orientation]:
    """If a o-> c and b --> c <-- d, then a --> c, given two paths from a, one to b and one to d.

    Both must be uncovered and possibly directed, and their second nodes distinct and not adjacent.
    """
    for a, around in enumerate(graph.neighbours):
        heads = [c for c in members(graph.circles(a) & graph.out[a]) if graph.parents[c].bit_count() > 1]
        if not heads:
            continue
        path = cache(partial(uncovered_path, graph, a))
        seconds = members(around & ~graph.into[a])
        forks = [(u, v) for u, v in combinations(seconds, 2) if not graph.neighbours[u] >> v & 1]
        for c in heads:
            ends = permutations(members(graph.parents[c]), 2)
            if any(path(u, 1 << b) and path(v, 1 << d) for b, d in ends for u, v in forks):
                yield Orientation(a, c, directed=True)


def close_locally(graph: MarkedGraph) -> None:
    """Apply R1-R3 until none applies."""
    while graph.orient(r1(graph)) or graph.orient(r2(graph)) or graph.orient(r3(graph)):
        pass


def close(graph: MarkedGraph, is_collider: IsCollider) -> None:
    """Apply all the rules until none applies. A rule waits until those before it have nothing to do."""
    orient = graph.orient
    close_locally(graph)
    while orient(r4(graph, is_collider)) or orient(r8(graph)) or orient(r9(graph)) or orient(r10(graph)):
        close_locally(graph)
