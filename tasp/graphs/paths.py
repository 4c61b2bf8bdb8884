"""The paths that the orientation rules look for. Definitions follow Zhang (2008)."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from tasp.graphs.bits import members, reachable, union
from tasp.graphs.marked import MarkedGraph


class Discriminated(NamedTuple):
    """A discriminating path (start, ..., a, b, c) for b."""

    start: int
    a: int
    b: int
    c: int


def discriminating_paths(graph: MarkedGraph) -> Iterator[Discriminated]:
    """Yield the ends of every discriminating path whose last edge is b o-* c."""
    spouses = graph.settled().spouses
    for b in range(len(graph)):
        for c in members(graph.circles(b)):
            for a in members(graph.parents[c] & graph.out[b]):
                colliders = reachable(spouses, 1 << a, graph.parents[c])
                for start in members(union(graph.into, colliders) & graph.apart(c)):
                    yield Discriminated(start, a, b, c)


def uncovered_walks(graph: MarkedGraph, path: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Yield `path`, and then a shortest walk to each edge that a walk can go on to.

    The walks are uncovered and possibly directed. They never return to `path`, but may cross
    themselves after it.
    """
    neighbours, into = graph.neighbours, graph.into
    avoided = sum(1 << node for node in path)
    taken: dict[int, int] = {}
    queue = deque([path])
    while queue:
        walk = queue.popleft()
        yield walk
        before, last = walk[-2:]
        done = taken.get(last, avoided)
        if onward := neighbours[last] & ~(into[last] | neighbours[before] | 1 << before | done):
            taken[last] = done | onward
            queue.extend((*walk, node) for node in members(onward))


def uncovered_path(graph: MarkedGraph, first: int, second: int, ends: int) -> tuple[int, ...] | None:
    """Return an uncovered possibly directed path (first, second, ...) that stops in `ends`, if any.

    Every path is a walk, and the shortest walk is nearly always a path. Only when it crosses itself
    are the next steps tried one by one.
    """
    pending: list[tuple[int, ...]] = [(first, second)]
    while pending:
        path = pending.pop()
        steps, crossed = [], False
        for walk in uncovered_walks(graph, path):
            if ends >> walk[-1] & 1:
                if len(set(walk)) == len(walk):
                    return walk
                crossed = True
            elif len(walk) == len(path) + 1:
                steps.append(walk)
        if crossed:
            pending += steps
    return None
